/* SPDX-License-Identifier: GPL-2.0-only */
/* A device's carrier as a source of health. */
#ifndef MPP_CARRIER_H
#define MPP_CARRIER_H

#include <linux/if_vlan.h>

#include "source.h"

/* Written under mpp_net.lock and freed after a grace period. */
struct mpp_carrier {
	struct mpp_source source;
	struct net_device *dev; /* NULL once it has vanished */
	u32 users;
	struct list_head node; /* in mpp_net.carriers */
	struct rcu_head rcu;
};

/*
 * The kernel may announce a lost carrier a second late, and a VLAN only learns
 * of it from that announcement. So this reads the bits themselves. Needs RCU or
 * mpp_net.lock.
 */
static inline bool mpp_carrier_ok(const struct mpp_source *source)
{
	const struct mpp_carrier *carrier =
		container_of(source, struct mpp_carrier, source);
	const struct net_device *dev = READ_ONCE(carrier->dev);

	if (!dev || !netif_running(dev) || !netif_carrier_ok(dev))
		return false;
	return !is_vlan_dev(dev) || netif_carrier_ok(vlan_dev_real_dev(dev));
}

/* The source for the device that @attr names, or an ERR_PTR. These need mpp_net.lock. */
struct mpp_source *mpp_carrier_get(struct mpp_net *mn, const struct nlattr *attr,
				   struct netlink_ext_ack *extack);
void mpp_carrier_put(struct mpp_source *source);

void mpp_carrier_dev_changed(struct mpp_net *mn, struct net_device *dev);
void mpp_carrier_dev_gone(struct mpp_net *mn, struct net_device *dev);

#endif
