/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_ENTRY_H
#define MPP_ENTRY_H

#include "counters.h"
#include "group.h"
#include "leg.h"

/* Which of an entry's active legs a packet takes. */
enum mpp_choice {
	MPP_CHOICE_ALL,
	MPP_CHOICE_BY_FLOW, /* balance.c */
	MPP_CHOICE_BY_ROUTE, /* customer_link.c */
};

/*
 * A label entry. It never changes: a set publishes a new one, which inherits
 * the counters. The legs of one group are adjacent, so that a packet reads the
 * group once and is neither lost nor doubled by a switch.
 */
struct mpp_entry {
	struct mpp_counters *counters;
	u32 __percpu *batches; /* of @counters, which most packets need not read */
	u16 count;
	bool pipe;
	/* For each side, 1 + the index of the only leg that its packets take; or 0. */
	u8 lone[MPLS_PROTECT_SIDE_COUNT];
	u8 choice; /* an enum mpp_choice */
	bool is_shadow; /* see shadow.c */
	/* Only netlink reads these, and never of a removed entry. */
	union {
		struct {
			u32 label;
			u32 table;
			u64 cookie;
		};
		struct rcu_head rcu;
	};
	struct mpp_leg legs[];
};

static __always_inline void mpp_entry_count(const struct mpp_entry *entry,
					    u8 side, unsigned int packets,
					    unsigned int bytes)
{
	if (!mpp_batch_add(entry->batches, side, packets, bytes))
		mpp_counters_fold(entry->counters, side, packets, bytes);
}

/* The leg that a packet takes now, or NULL unless there is just one. */
static __always_inline const struct mpp_leg *
mpp_entry_lone_leg(const struct mpp_entry *entry)
{
	const struct mpp_group *group = entry->legs[0].group;
	u8 lone;

	if (!group)
		return entry->count == 1 ? entry->legs : NULL;
	lone = entry->lone[mpp_group_active(group)];
	return lone ? &entry->legs[lone - 1] : NULL;
}

/* These need mpp_net.lock. @table is that of @entry, or NULL for table 0. */
void mpp_entry_delete(struct mpp_net *mn, struct mpp_table *table,
		      struct mpp_entry *entry);
/* Deletes every entry of @table, or of table 0 if that is NULL. */
void mpp_entry_flush(struct mpp_net *mn, struct mpp_table *table);

#endif
