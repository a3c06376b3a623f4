/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_LEG_H
#define MPP_LEG_H

#include "main.h"

/* A device that legs deliver to. They share it, so that one write disowns it. */
struct mpp_target {
	struct net_device *dev; /* NULL once it has vanished */
	u32 ifindex;
	u32 users;
	struct list_head node; /* in mpp_net.targets */
	struct rcu_head rcu;
};

/* Never changes. It counts as a user of each object that it points to. */
struct mpp_leg {
	struct mpp_group *group;
	u8 side;
	u8 action;
	u8 payload;
	u32 mtu; /* its entry's, or U32_MAX */
	union {
		struct mpp_path *path; /* forward, neighbor */
		struct mpp_table *table; /* context */
		struct mpp_target *target; /* deliver; NULL for the main table */
	};
	struct mpp_stack labels;
	u32 instead_of; /* an ifindex, which may outlive its device; or 0 */
};

static inline bool mpp_leg_has_path(const struct mpp_leg *leg)
{
	return leg->action == MPLS_PROTECT_ACTION_FORWARD ||
	       leg->action == MPLS_PROTECT_ACTION_NEIGHBOR;
}

/* @protocol is that of IPv4 or IPv6. */
static inline bool mpp_leg_takes_payload(const struct mpp_leg *leg,
					 __be16 protocol)
{
	return leg->payload != (protocol == htons(ETH_P_IP) ?
					MPLS_PROTECT_PAYLOAD_IPV6 :
					MPLS_PROTECT_PAYLOAD_IPV4);
}

/* All of these need mpp_net.lock. @home is the leg's context table, or NULL. */
int mpp_leg_parse(struct mpp_net *mn, const struct nlattr *attr,
		  struct mpp_table *home, bool is_default, struct mpp_leg *leg,
		  struct netlink_ext_ack *extack);
void mpp_leg_release(const struct mpp_leg *leg, struct mpp_table *home);
int mpp_leg_put(struct sk_buff *skb, int type, const struct mpp_leg *leg);
void mpp_leg_dev_gone(struct mpp_net *mn, struct net_device *dev);

#endif
