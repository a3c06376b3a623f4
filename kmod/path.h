/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_PATH_H
#define MPP_PATH_H

#include "main.h"

/* Where a path leads. Replaced whole; only @dev changes, to NULL when it vanishes. */
struct mpp_nexthop {
	struct net_device *dev;
	struct mpp_addr gateway;
	struct mpp_stack outer;
	u32 ifindex;
	struct rcu_head rcu;
};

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
	path->users--;
}

/*
 * Sends a locally made IP packet under @inner and the path's labels, which get
 * TTL 255 and the traffic class of its DSCP. skb->data is the network header
 * and skb->protocol is set. Consumes @skb and returns whether it was queued.
 * Needs RCU, with bottom halves off.
 */
bool mpp_path_send_ip(struct mpp_net *mn, const struct mpp_path *path,
		      const struct mpp_stack *inner, struct sk_buff *skb);

/* The same for a next hop of the caller's own, such as a single-hop BFD peer. */
bool mpp_nexthop_send_ip(struct mpp_net *mn, const struct mpp_nexthop *nh,
			 const struct mpp_stack *inner, struct sk_buff *skb);

void mpp_path_net_init(struct mpp_net *mn);
void mpp_path_dev_event(struct mpp_net *mn, struct net_device *dev, unsigned long event);
void mpp_path_flush(struct mpp_net *mn);

#endif
