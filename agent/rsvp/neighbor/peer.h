/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A router that we exchange messages with. This layer knows nothing of LSPs: it
 * paces, bundles and signs what goes out (peer.c, integrity.c), and makes it
 * reliable where the peer can do RFC 2961 (refresh.c).
 */
#ifndef RSVP_NEIGHBOR_PEER_H
#define RSVP_NEIGHBOR_PEER_H

#include "rsvp/neighbor/interface.h"

/* The longest IP header, INTEGRITY and MESSAGE_ID that we put before objects. */
#define MESSAGE_OVERHEAD (48 + RSVP_HEADER_SIZE + 52 + 12)
#define MAX_PEERS 4096
/* So that the made-up senders on one link leave room for those on the others. */
#define MAX_PEERS_PER_LINK 1024
/* A longer queue takes no more of the errors that another router sets off. */
#define MAX_QUEUED_ERRORS 256
#define MAX_PENDING_ACKS 64

/* What the peer last signed with one key. */
struct sequence_window {
	bool is_known;
	uint64_t key_id;
	uint64_t highest;
	uint8_t *seen; /* a ring of bits for the numbers up to @highest; owned */
};

/* An authentic message whose number waits for the handshake to confirm it. */
struct held_message {
	STAILQ_ENTRY(held_message) link;
	int ifindex;
	uint64_t key_id;
	uint64_t sequence;
	size_t len;
	uint8_t bytes[];
};

STAILQ_HEAD(held_messages, held_message);
RB_HEAD(sent_tree, sent_id);
RB_HEAD(received_tree, received_state);

struct peer {
	LIST_ENTRY(peer) link;
	struct task task;
	int ifindex; /* 0 if it is on no subnet of ours */
	struct addr addr;
	int first_heard_on; /* 0 if we wrote first */
	usec_t active_at;
	usec_t heard_at; /* or 0 */
	struct allowance allowance;
	size_t returned_bytes; /* of its RecoveryPaths that are kept */
	uint8_t greetings; /* sent to it in a recovery */
	uint32_t hello_instance; /* ours, towards it */
	uint32_t greeted_by; /* its instance in a greeting, until that is confirmed */
	usec_t next_probe_at; /* see hello.c */
	usec_t full_ttl_until; /* see provenance.c */

	STAILQ_HEAD(, outgoing) queue;
	size_t n_queued;
	usec_t busy_until; /* as if all that was sent had left evenly */

	bool reduces_refresh; /* both of us do */
	bool epoch_is_known;
	uint32_t epoch;
	struct sent_tree sent;
	struct received_tree received;
	uint32_t newest_sent;
	uint32_t newest_acked;
	usec_t acked_at; /* of that one, or 0 */
	usec_t summary_at;
	size_t n_acks;
	struct message_id acks[MAX_PENDING_ACKS]; /* the flags hold the C-Type */

	struct sequence_window windows[MAX_INTEGRITY_KEYS];
	struct challenge challenge; /* a zero cookie: none is out */
	usec_t challenged_at;
	uint64_t challenged_above; /* its highest number when the cookie was new */
	struct held_messages held;
	size_t held_bytes;
};

/* A message on its way out. In @packet, the data are its objects. */
struct outgoing {
	STAILQ_ENTRY(outgoing) link;
	uint8_t type;
	uint32_t id; /* for its MESSAGE_ID, or 0 */
	const struct integrity_key *key; /* never queued; NULL for the usual one */
	struct rsvp_packet packet;
};

/* How a message came in. */
struct arrival {
	int ifindex;
	struct addr sender; /* its RSVP_HOP, or else its IP source */
	struct peer *peer;
	bool is_from_afar; /* unsigned and forwarded: only a repair may use it */
};

/* Enough of a peer to answer it with peer_send_now(), without keeping it. */
struct peer peer_in_passing(const struct speaker *speaker, int ifindex,
			    const struct addr *addr);
struct peer *peer_find(struct speaker *speaker, int ifindex,
		       const struct addr *addr);
/* Finds or makes it. NULL when there are too many, or no memory. */
struct peer *peer_get(struct speaker *speaker, int ifindex,
		      const struct addr *addr);
/* The same for the sender of a message, which also counts against its link. */
struct peer *peer_admit(struct speaker *speaker, int ifindex,
			const struct addr *addr);
/* Addresses @packet to a neighbour, or by IP routing to a router further off. */
bool address_packet(struct speaker *speaker, int ifindex, const struct addr *to,
		    struct rsvp_packet *packet);
/* Returns about when it will leave. */
usec_t peer_send(struct speaker *speaker, struct peer *peer,
		 const struct outgoing *message);
/*
 * Ahead of the queue, for what must not wait behind a burst. It does not delay
 * the queue either, or a peer could stop it by asking for answers.
 */
void peer_send_now(struct speaker *speaker, struct peer *peer, uint8_t type,
		   struct span objects, const struct integrity_key *key);
struct outgoing *outgoing_copy(const struct outgoing *message);
void peers_apply_settings(struct speaker *speaker);
/* Sends what is still queued. Comes after the LSPs are gone. */
void peers_free(struct speaker *speaker);

#endif
