/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tells the backbone's messages from an outsider's, on a link without keys. */
#ifndef RSVP_PROVENANCE_H
#define RSVP_PROVENANCE_H

#include "rsvp/lsp/core.h"
#include "rsvp/neighbor/peer.h"

/* Whether @packet is beyond doubt from the link: it is signed, or has TTL 255. */
bool provenance_is_certain(const struct core *core,
			   const struct rsvp_packet *packet);
/*
 * Says why @msg, which came in @packet, is taken for an outsider's, in words that
 * follow "a Path that". Or it gives NULL and sets @arrival->is_from_afar. It keeps
 * no state.
 */
const char *provenance_doubt(struct core *core, const struct rsvp_packet *packet,
			     const struct rsvp_msg *msg,
			     struct arrival *arrival);
/* Learns the habits of the sender of a message that was accepted. */
void provenance_note(const struct core *core, const struct rsvp_packet *packet,
		     const struct rsvp_msg *msg, struct peer *peer);

#endif
