/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Signs messages and checks them. RFC 2747. */
#ifndef RSVP_NEIGHBOR_INTEGRITY_H
#define RSVP_NEIGHBOR_INTEGRITY_H

#include "rsvp/neighbor/peer.h"

/* NULL if messages on the interface are not signed. */
const struct integrity_key *integrity_send_key(const struct speaker *speaker,
					       int ifindex);
/* Writes the object with an empty digest, and returns the digest's offset. */
size_t integrity_begin(struct speaker *speaker, struct writer *writer,
		       const struct integrity_key *key);
/* Fills the digest into a finished message. */
bool integrity_sign(struct writer *writer, const struct integrity_key *key,
		    size_t digest_at);

/* Says why the message is not authentic, or gives NULL. It keeps no state. */
const char *integrity_verify(const struct speaker *speaker, int ifindex,
			     const struct rsvp_msg *msg);
/*
 * Whether an authentic message is new; it counts those that are not. It also runs
 * the handshake, whose own messages need nothing further. A Response can confirm
 * earlier messages, which it adds to @confirmed, for the caller to take and free.
 */
bool integrity_admit(struct speaker *speaker, const struct arrival *arrival,
		     const struct rsvp_msg *msg,
		     struct held_messages *confirmed);
void integrity_forget_peer(struct peer *peer);

#endif
