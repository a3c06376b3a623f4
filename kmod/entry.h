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
	u32 label;
	u32 table;
	u16 count;
	bool pipe;
	u32 mtu; /* 0 for none */
	u64 cookie;
	struct rcu_head rcu;
	struct mpp_leg legs[];
};

/* Deletes every entry of @table, or of table 0 if that is NULL. */
void mpp_entry_flush(struct mpp_net *mn, struct mpp_table *table);

#endif
