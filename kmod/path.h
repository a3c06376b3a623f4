/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_PATH_H
#define MPP_PATH_H

#include "nexthop.h"

/* Written under mpp_net.lock and freed after a grace period. */
struct mpp_path {
	struct mpp_nexthop __rcu *nexthop;
	u32 id;
	u32 users;
	u64 cookie;
	enum mpls_protect_path_state announced;
	struct rcu_head rcu;
};

/* The path that @attr names with one more user, or an ERR_PTR. Needs mpp_net.lock. */
struct mpp_path *mpp_path_get(struct mpp_net *mn, const struct nlattr *attr,
			      struct netlink_ext_ack *extack);

/* Needs mpp_net.lock. RCU readers may go on using @path until they finish. */
static inline void mpp_path_put(struct mpp_path *path)
{
	if (path)
		path->users--;
}

void mpp_path_net_init(struct mpp_net *mn);
void mpp_path_resolve_soon(struct mpp_net *mn);
void mpp_path_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_path_flush(struct mpp_net *mn);

#endif
