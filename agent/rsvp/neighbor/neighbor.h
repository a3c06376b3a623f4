/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Adjacent routers with which we share an LSP. */
#ifndef RSVP_NEIGHBOR_NEIGHBOR_H
#define RSVP_NEIGHBOR_NEIGHBOR_H

#include "fib/bfd.h"
#include "rsvp/neighbor/peer.h"
#include "rsvp/neighbor/speaker.h"
#include "rsvp/wire/drafts/dialect.h"

struct hello_state {
	uint32_t peer_instance; /* 0 while it is not heard */
	usec_t sent_at;
	usec_t heard_at;
	bool was_lost;
	usec_t restart_time; /* that it asked for */
	bool is_awaited; /* it is silent, and may be restarting */
};

struct neighbor {
	LIST_ENTRY(neighbor) link;
	struct task task;
	unsigned int refs;
	int ifindex; /* 0 for a PLR at the far end of a bypass */
	struct addr addr; /* from its RSVP_HOP */
	struct next_hop next_hop; /* with no labels */
	struct bfd_session *bfd; /* or NULL */
	bool yields_bfd; /* to a daemon's session, so that ours is an echo */
	/* An LSP compares these with what it saw, so that it misses no flap. */
	uint32_t failures; /* of BFD */
	usec_t failed_at; /* 0 until an LSP has seen the last; an event has no time */
	uint32_t resets; /* of Hello */
	uint32_t recoveries;
	struct hello_state hello;
	/* While it restarts. RFC 3473 sections 9.3 and 9.5.3. */
	usec_t help_until; /* no state that we share times out before this */
	usec_t restarted_at;
	bool restart_is_certain; /* we knew its last instance */
	bool wants_paths_back;
	uint32_t n_lsps; /* that come from it */
};

static inline bool neighbor_is(const struct neighbor *neighbor, int ifindex,
			       const struct addr *addr)
{
	return neighbor && neighbor->ifindex == ifindex &&
	       addr_equal(&neighbor->addr, addr);
}

struct neighbor *neighbor_find(const struct speaker *speaker, int ifindex,
			       const struct addr *addr);
/*
 * Points @slot at a neighbour, with a reference, and drops the one it held.
 * Without memory it changes nothing and returns false.
 */
bool neighbor_assign(struct speaker *speaker, struct neighbor **slot,
		     int ifindex, const struct addr *addr);
void neighbor_release(struct speaker *speaker, struct neighbor **slot);
/* RFC 8400's if @neighbor is NULL. */
const struct dialect_rules *neighbor_dialect(const struct speaker *speaker,
					     const struct neighbor *neighbor);
int neighbor_install_next_hop(struct speaker *speaker,
			      struct neighbor *neighbor);
/* As next_hop_through(). */
struct fib_next_hop neighbor_way(const struct neighbor *neighbor,
				 uint32_t outer, uint32_t inner);

struct bfd_key neighbor_bfd_key(const struct speaker *speaker,
				const struct neighbor *neighbor, bool is_echo);
/* Comes before the session takes its new status. */
void neighbors_note_bfd(struct speaker *speaker,
			const struct bfd_session *session,
			enum bfd_status status);
void neighbors_wake(struct speaker *speaker);
void neighbors_free(struct speaker *speaker);

/* Whether it has restarted since @heard_at, and is still recovering. */
static inline bool neighbor_has_forgotten(const struct speaker *speaker,
					  const struct neighbor *neighbor,
					  usec_t heard_at)
{
	return neighbor && heard_at < neighbor->restarted_at &&
	       speaker->tasks->now < neighbor->help_until;
}

/* In hello.c. */
/* Tells the peers that have not answered yet that we have restarted. */
void hello_greet_peers(struct speaker *speaker);
void hello_run(struct speaker *speaker, struct neighbor *neighbor);
void hello_send_overdue(struct speaker *speaker);
/* Whether it has our instance, which an outsider cannot know. */
bool hello_is_confirmed(struct speaker *speaker, const struct arrival *arrival,
			const struct hello *hello);
/* Answers one that has not, and believes nothing of it. It needs no peer. */
void hello_question(struct speaker *speaker, const struct arrival *arrival,
		    const struct hello *hello);
void hello_receive(struct speaker *speaker, const struct arrival *arrival,
		   const struct rsvp_msg *msg);

#endif
