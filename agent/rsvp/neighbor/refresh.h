/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Keeps soft state alive in both directions. With a peer that does RFC 2961, a
 * message is repeated until it is acknowledged, and from then on only its ID is
 * refreshed, together with all the others. With any other peer the message
 * itself is refreshed, as in RFC 2205.
 */
#ifndef RSVP_NEIGHBOR_REFRESH_H
#define RSVP_NEIGHBOR_REFRESH_H

#include "rsvp/neighbor/peer.h"

struct sent_id {
	RB_ENTRY(sent_id) node;
	struct peer *peer; /* NULL unless the message had an ID */
	struct task *owner;
	uint32_t id;
	bool is_state; /* a Path or a Resv */
	bool acked;
	bool refused; /* the peer has lost the state */
};

/* State that we keep alive on a peer. */
struct refresh {
	uint64_t sent; /* a fingerprint, or 0 if the peer has nothing */
	usec_t sent_at;
	usec_t period; /* with its jitter */
	uint8_t unanswered;
	struct sent_id track;
};

/* State that a peer keeps alive here. */
struct received_state {
	RB_ENTRY(received_state) node;
	struct peer *peer; /* NULL unless the message had an ID */
	uint32_t id;
	uint32_t epoch;
	bool is_retired; /* the state is gone, and @id still tells what is older */
	usec_t lifetime;
	usec_t expires;
};

/* What the owner of some state wants the peer to have. */
struct intent {
	struct task *owner;
	uint64_t content; /* a fingerprint */
	bool awaits_answer; /* so it is repeated soon, acknowledged or not */
};

/* If not, the owner will run again when it is. */
bool refresh_is_due(struct speaker *speaker, struct refresh *refresh,
		    const struct intent *intent);
/* @peer may be NULL, which loses the message. */
void refresh_send(struct speaker *speaker, struct refresh *refresh,
		  const struct intent *intent, struct peer *peer,
		  struct outgoing *message);
void refresh_stop(struct refresh *refresh);
/* For a tear, an error or a summary, which leaves no state. */
void send_reliably(struct speaker *speaker, struct peer *peer,
		   struct outgoing *message);

usec_t state_lifetime(usec_t refresh_interval);
/* Whether @msg was overtaken by the one that made @received. */
bool received_is_newer(const struct received_state *received,
		       const struct arrival *arrival,
		       const struct rsvp_msg *msg);
void received_update(struct speaker *speaker, struct received_state *received,
		     const struct arrival *arrival, const struct rsvp_msg *msg);
/* For state that has failed, which a message that is late must not bring back. */
void received_retire(struct received_state *received);
void received_forget(struct received_state *received);

/* For every valid message, before anything else looks at it. */
void refresh_receive(struct speaker *speaker, const struct arrival *arrival,
		     const struct rsvp_msg *msg);
/* For the peer's task. */
void refresh_run(struct speaker *speaker, struct peer *peer);
void refresh_forget_peer(struct speaker *speaker, struct peer *peer);

#endif
