/* SPDX-License-Identifier: GPL-2.0-only */
/* The Ethernet header for a neighbour. All of these need RCU, with bottom halves off. */
#ifndef MPP_NEIGHBOUR_H
#define MPP_NEIGHBOUR_H

#include <linux/etherdevice.h>
#include <net/arp.h>
#include <net/ndisc.h>

#include "main.h"

static __always_inline struct neighbour *
mpp_neighbour_find(const struct mpp_addr *gateway, struct net_device *dev)
{
	if (gateway->family == AF_INET)
		return __ipv4_neigh_lookup_noref(dev, (__force u32)gateway->v4);
	return __ipv6_neigh_lookup_noref(dev, &gateway->v6);
}

/* A stale entry is not: the neighbour code must see it used, to probe it. */
static inline bool mpp_neighbour_is_ready(const struct neighbour *neigh)
{
	return neigh->dev->type == ARPHRD_ETHER &&
	       READ_ONCE(neigh->nud_state) &
		       (NUD_CONNECTED | NUD_DELAY | NUD_PROBE);
}

/* The neighbour's cached header may have another type, and its slow path costs a third more. */
static __always_inline void mpp_neighbour_address(struct neighbour *neigh,
						  struct ethhdr *eth,
						  __be16 protocol)
{
	unsigned int seq;

	do {
		seq = read_seqbegin(&neigh->ha_lock);
		ether_addr_copy(eth->h_dest, neigh->ha);
	} while (read_seqretry(&neigh->ha_lock, seq));
	ether_addr_copy(eth->h_source, neigh->dev->dev_addr);
	eth->h_proto = protocol;
}

static inline bool mpp_was_queued(struct mpp_net *mn, int result)
{
	if (likely(!net_xmit_eval(result)))
		return true;
	mpp_count_drop(mn, MPLS_PROTECT_DROP_TRANSMIT);
	return false;
}

/* As mpp_nexthop_xmit(), to a neighbour that is ready. */
static __always_inline bool mpp_neighbour_xmit(struct mpp_net *mn,
					       struct neighbour *neigh,
					       struct sk_buff *skb)
{
	skb->dev = neigh->dev;
	skb_clear_tstamp(skb);
	mpp_neighbour_address(neigh, __skb_push(skb, ETH_HLEN), skb->protocol);
	return mpp_was_queued(mn, dev_queue_xmit(skb));
}

#endif
