/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The BFD sessions that the module runs. Owners with the same key share one. */
#ifndef FIB_BFD_H
#define FIB_BFD_H

#include "fib/next_hop.h"

struct bfd_key {
	/* As in struct fib_bfd. */
	int ifindex;
	int vrf;
	bool is_echo;
	struct addr local;
	struct addr peer;

	struct addr egress; /* multihop: the primary egress that it tests */
};

/* Only bfd.c writes it, and adopt.c when it is new. */
struct bfd_session {
	LIST_ENTRY(bfd_session) link;
	struct task task;
	struct bfd_key key;
	unsigned int refs;
	usec_t keep_until; /* even with no reference */
	enum bfd_status status;
	usec_t changed_at;
	bool is_fast; /* while it is Up: the peer has agreed to detect quickly */
	int error; /* why the module refused it, or 0 */

	struct fib_bfd wanted;
	uint64_t installed;

	/* A multihop session travels in one of the LSPs that it watches. */
	struct bfd_session **rider; /* the slot that supplies @way, or NULL */
	struct fib_next_hop way;
	struct next_hop next_hop; /* that has @way */
	unsigned int responders; /* users that are content with IP routing */
};

/*
 * Points @slot at the session for @key, with a reference, and drops the one
 * that it held. A NULL @key, or settings with no interval, empties it.
 */
void bfd_assign(struct fib *fib, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings);
void bfd_hold(struct bfd_session *session);
void bfd_put(struct bfd_session *session);
/* Keeps the session a while, so that an LSP that returns finds it Up. */
void bfd_linger(struct bfd_session *session);

/*
 * Like bfd_assign(), for a session whose packets may take @way. Of all who
 * offer one, the first decides. A NULL @way empties the slot.
 */
void bfd_ride(struct fib *fib, struct bfd_session **slot,
	      const struct bfd_key *key, const struct bfd_settings *settings,
	      const struct fib_next_hop *way);

/* Like bfd_assign(), for the end of a multihop session that answers by IP routing. */
void bfd_answer(struct fib *fib, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings);

/*
 * Another daemon has multihop sessions Up with @peers, which one of ours would bring
 * down. So none is started between us and such a router. Takes over the array.
 */
void bfd_reserve_peers(struct fib *fib, struct addr *peers, size_t n);
/* One to which a session was refused for that reason, or NULL. */
const struct addr *bfd_refused_peer(const struct fib *fib);

/* False for one that only lingers, or that this agent does not know. */
bool bfd_is_used(const struct fib *fib, uint32_t id);

static inline bool bfd_is_up(const struct bfd_session *session)
{
	return session && session->status == BFD_STATUS_UP;
}

#endif
