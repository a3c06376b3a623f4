/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_HEAD_H
#define MPP_HEAD_H

#include "main.h"

struct mpp_head {
	struct net_device *dev;
	/* One word, so that no packet gets half of an old binding. */
	atomic64_t binding; /* written under mpp_net.lock */
	bool serves_vpn; /* it is or has been in a VRF; written under RTNL */
};

extern struct rtnl_link_ops mpp_head_link_ops;

static inline bool mpp_is_head(const struct net_device *dev)
{
	return dev->rtnl_link_ops == &mpp_head_link_ops;
}

/* Deleting a VRF leaves its devices up, and in the main table. */
static inline bool mpp_head_serves_vpn(const struct net_device *dev)
{
	const struct mpp_head *head = netdev_priv(dev);

	return mpp_is_head(dev) && READ_ONCE(head->serves_vpn);
}

bool mpp_head_has_inner_label(const struct net_device *dev);
void mpp_head_upper_changed(struct net_device *dev,
			    const struct netdev_notifier_changeupper_info *info);
void mpp_head_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_head_flush(struct mpp_net *mn);
int mpp_head_register(void);
void mpp_head_unregister(void);

#endif
