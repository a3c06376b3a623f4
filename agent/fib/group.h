/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Protection groups in the module. LSPs that are watched by the same monitors
 * share one, so a single switch moves them all. A group is used once: after it
 * has switched, its LSPs leave it, and they return to a fresh one.
 */
#ifndef FIB_GROUP_H
#define FIB_GROUP_H

#include "fib/bfd.h"

enum watch {
	WATCH_NEIGHBOR,
	WATCH_SEGMENT,
	WATCH_CE,
	N_WATCHES,
};

struct monitors {
	int link[N_SIDES]; /* 0 for a side that it lacks */
	struct bfd_session *bfd[N_SIDES][N_WATCHES]; /* each may be NULL */
};

struct group {
	LIST_ENTRY(group) link;
	struct task task;
	uint32_t id;
	unsigned int refs;
	struct monitors monitors;
	usec_t hold_off;
	const char *cause; /* set once it has switched */
	enum dp_side active;
	usec_t switched_at;
};

/* Points @slot at a group for @monitors. On failure @slot is unchanged. */
int group_assign(struct core *core, struct group **slot,
		 const struct monitors *monitors);
void group_release(struct core *core, struct group **slot);
/* Whether a monitor of the primary is down, so that a switch may be under way. */
bool group_is_troubled(const struct core *core, const struct group *group);
void groups_free(struct core *core);

#endif
