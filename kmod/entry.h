/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_ENTRY_H
#define MPP_ENTRY_H

#include <linux/u64_stats_sync.h>

#include "leg.h"

struct mpp_counters {
	struct {
		u64_stats_t packets;
		u64_stats_t bytes;
	} side[MPLS_PROTECT_SIDE_COUNT];
	struct u64_stats_sync sync;
};

/*
 * A label entry. It never changes: a set publishes a new one, which inherits
 * the counters. The legs of one group are adjacent, so that a packet reads the
 * group once and is neither lost nor doubled by a switch.
 */
struct mpp_entry {
	struct mpp_counters __percpu *counters;
	u16 count;
	bool pipe;
	/* For each side, 1 + the index of its leg if that is a lone swap; else 0. */
	u8 swap[MPLS_PROTECT_SIDE_COUNT];
	/*
	 * Only netlink reads these, and never of a removed entry. The overlap
	 * leaves room in the first cache line for what a swap needs of legs[0].
	 */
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

/*
 * As xa_load(), at a quarter of its cost: labels have no sibling entries, and
 * the caller is under RCU already.
 */
static __always_inline const struct mpp_entry *
mpp_entry_find(struct xarray *labels, u32 label)
{
	void *slot = rcu_dereference(labels->xa_head);
	const struct xa_node *node;
	unsigned int shift;

	if (!xa_is_node(slot))
		return label ? NULL : xa_load(labels, 0);
	node = xa_to_node(slot);
	shift = node->shift;
	if (label >> shift > XA_CHUNK_MASK)
		return NULL;
	/* To read a lower node's own shift would cost another cache line. */
	for (;; shift -= XA_CHUNK_SHIFT) {
		slot = rcu_dereference(node->slots[label >> shift &
						   XA_CHUNK_MASK]);
		if (!xa_is_internal(slot))
			return slot;
		/* The tree is shrinking under us. */
		if (unlikely(!xa_is_node(slot)))
			return xa_load(labels, label);
		node = xa_to_node(slot);
	}
}

/* Deletes every entry of @table, or of table 0 if that is NULL. */
void mpp_entry_flush(struct mpp_net *mn, struct mpp_table *table);

#endif
