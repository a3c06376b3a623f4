/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Protection groups in the module. LSPs that are watched by the same monitors
 * share one, so a single switch moves them all. A group is used once: after it
 * has switched, its LSPs leave it, and they return to a fresh one.
 */
#ifndef FIB_GROUP_H
#define FIB_GROUP_H

#include "fib/bfd.h"

struct monitors {
	int link[N_SIDES]; /* 0 for a side that it lacks */
	struct bfd_session *bfd[N_SIDES][SIDE_MAX_BFD]; /* each may be NULL */
	usec_t hold_off;
};

/* Only group.c writes it. */
struct group {
	LIST_ENTRY(group) link;
	struct fib_owner *owner;
	struct task task;
	uint32_t id;
	unsigned int refs;
	struct monitors monitors;
	const char *cause; /* set once it has switched */
	enum fib_side active;
	usec_t switched_at;
	enum group_mode mode; /* as the operator has set it in the module */
};

/* Points @slot at a group for @monitors. On failure @slot is unchanged. */
int group_assign(struct fib_owner *owner, struct group **slot,
		 const struct monitors *monitors);
void group_release(struct group **slot);
/* Whether a session of the primary is Down, so that a switch may be under way. */
bool group_has_lost_session(const struct group *group);

#endif
