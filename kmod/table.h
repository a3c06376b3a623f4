/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_TABLE_H
#define MPP_TABLE_H

#include <linux/mpls.h>

#include "leg.h"

struct mpp_service {
	struct mpp_leg leg;
	struct rcu_head rcu;
};

struct mpp_table_counters {
	unsigned long misses;
	unsigned long defaults;
};

/* A context table. Written under mpp_net.lock and freed after a grace period. */
struct mpp_table {
	struct xarray labels;
	struct mpp_service __rcu *fallback; /* the default service, or NULL */
	struct mpp_table_counters __percpu *counters;
	u32 id;
	u32 entries;
	u32 users;
	/* Never both, so tables form no cycle. */
	u32 nested_users; /* those users that are in context tables */
	u32 nesting_legs; /* its own legs that lead to a table */
	u64 cookie;
	struct rcu_head rcu;
};

static inline bool mpp_label_is_explicit_null(u32 label)
{
	return label == MPLS_LABEL_IPV4NULL || label == MPLS_LABEL_IPV6NULL;
}

/*
 * The table that @attr names with one more user, or an ERR_PTR. @home is the
 * context table that the user is in, or NULL. All of these need mpp_net.lock.
 */
struct mpp_table *mpp_table_get(struct mpp_net *mn, const struct nlattr *attr,
				struct mpp_table *home,
				struct netlink_ext_ack *extack);
void mpp_table_put(struct mpp_table *table, struct mpp_table *home);
void mpp_table_flush(struct mpp_net *mn);

#endif
