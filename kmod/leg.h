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
	union {
		struct mpp_path *path; /* forward, neighbor */
		struct mpp_table *table; /* context */
		struct mpp_target *target; /* deliver; NULL for the main table */
	};
	u8 action;
	u8 side;
	u8 payload;
	struct mpp_stack labels;
};

enum mpp_leg_place {
	MPP_LEG_MAIN_TABLE,
	MPP_LEG_CONTEXT_TABLE,
	MPP_LEG_DEFAULT_SERVICE,
};

/* All of these need mpp_net.lock. */
int mpp_leg_parse(struct mpp_net *mn, const struct nlattr *attr,
		  enum mpp_leg_place place, struct mpp_leg *leg,
		  struct netlink_ext_ack *extack);
void mpp_leg_release(const struct mpp_leg *leg);
int mpp_leg_put(struct sk_buff *skb, int type, const struct mpp_leg *leg);
void mpp_leg_dev_gone(struct mpp_net *mn, struct net_device *dev);

#endif
