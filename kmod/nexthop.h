/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_NEXTHOP_H
#define MPP_NEXTHOP_H

#include "main.h"

/* Where packets are sent. Only @dev ever changes, to NULL when it vanishes. */
struct mpp_nexthop {
	struct net_device *dev;
	struct mpp_addr gateway;
	struct mpp_stack outer;
	u32 ifindex;
	struct rcu_head rcu;
};

/* The device, if it can send. All of these need RCU, with bottom halves off. */
static inline struct net_device *mpp_nexthop_dev(const struct mpp_nexthop *nh)
{
	struct net_device *dev = READ_ONCE(nh->dev);

	return dev && netif_running(dev) && netif_carrier_ok(dev) ? dev : NULL;
}

/* Starts or renews the resolution of the gateway if @kick, and tells its state. */
enum mpls_protect_path_state mpp_nexthop_state(const struct mpp_nexthop *nh,
					       bool kick);

/*
 * Adds the link header, for which @skb has private headroom, and sends it on
 * @dev. Consumes @skb and returns whether it was queued.
 */
bool mpp_nexthop_xmit(struct mpp_net *mn, const struct mpp_nexthop *nh,
		      struct net_device *dev, struct sk_buff *skb);

/*
 * Sends a locally made IP packet under @inner and the next hop's labels, which
 * get TTL 255 and the traffic class of its DSCP. Otherwise as above.
 */
bool mpp_nexthop_send_ip(struct mpp_net *mn, const struct mpp_nexthop *nh,
			 const struct mpp_stack *inner, struct sk_buff *skb);

#endif
