// SPDX-License-Identifier: GPL-2.0-only
/* The last step of every packet: the neighbour and the link header. */
#include <linux/etherdevice.h>
#include <net/arp.h>
#include <net/ndisc.h>

#include "nexthop.h"
#include "stack.h"

/* A stale entry is left out: the neighbour code must see it used, to probe it. */
#define NUD_NO_ACTION (NUD_CONNECTED | NUD_DELAY | NUD_PROBE)

static __always_inline struct neighbour *
find_neighbour(const struct mpp_addr *gateway, struct net_device *dev)
{
	if (gateway->family == AF_INET)
		return __ipv4_neigh_lookup_noref(dev, (__force u32)gateway->v4);
	return __ipv6_neigh_lookup_noref(dev, &gateway->v6);
}

static __always_inline struct neighbour *
get_neighbour(const struct mpp_addr *gateway, struct net_device *dev)
{
	struct neighbour *neigh = find_neighbour(gateway, dev);

	if (likely(neigh))
		return neigh;
	neigh = __neigh_create(gateway->family == AF_INET ? &arp_tbl : &nd_tbl,
			       &gateway->v6, dev, false);
	return IS_ERR(neigh) ? NULL : neigh;
}

enum mpls_protect_path_state mpp_nexthop_state(const struct mpp_nexthop *nh,
					       bool kick)
{
	struct net_device *dev = mpp_nexthop_dev(nh);
	struct neighbour *neigh;

	if (!dev)
		return nh->dev ? MPLS_PROTECT_PATH_STATE_DOWN :
				 MPLS_PROTECT_PATH_STATE_DEAD;

	neigh = kick ? get_neighbour(&nh->gateway, dev) :
		       find_neighbour(&nh->gateway, dev);
	if (neigh && kick)
		neigh_event_send(neigh, NULL);
	if (neigh && READ_ONCE(neigh->nud_state) & NUD_VALID)
		return MPLS_PROTECT_PATH_STATE_READY;
	return MPLS_PROTECT_PATH_STATE_UNRESOLVED;
}

/* The neighbour's cached header has the wrong type, and its slow path costs a third more. */
static void push_ethernet(struct sk_buff *skb, struct neighbour *neigh)
{
	struct ethhdr *eth = __skb_push(skb, ETH_HLEN);
	unsigned int seq;

	do {
		seq = read_seqbegin(&neigh->ha_lock);
		ether_addr_copy(eth->h_dest, neigh->ha);
	} while (read_seqretry(&neigh->ha_lock, seq));
	ether_addr_copy(eth->h_source, skb->dev->dev_addr);
	eth->h_proto = skb->protocol;
}

bool mpp_nexthop_xmit(struct mpp_net *mn, const struct mpp_nexthop *nh,
		      struct net_device *dev, struct sk_buff *skb)
{
	struct neighbour *neigh = get_neighbour(&nh->gateway, dev);
	int result;

	if (unlikely(!neigh)) {
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_NO_NEIGHBOR);
		return false;
	}

	skb->dev = dev;
	skb_clear_tstamp(skb);
	if (likely(dev->type == ARPHRD_ETHER &&
		   READ_ONCE(neigh->nud_state) & NUD_NO_ACTION)) {
		push_ethernet(skb, neigh);
		result = dev_queue_xmit(skb);
	} else {
		result = neigh_output(neigh, skb, true);
	}

	if (unlikely(net_xmit_eval(result))) {
		mpp_count_drop(mn, MPLS_PROTECT_DROP_TRANSMIT);
		return false;
	}
	return true;
}

bool mpp_nexthop_send_ip(struct mpp_net *mn, const struct mpp_nexthop *nh,
			 const struct mpp_stack *inner, struct sk_buff *skb)
{
	unsigned int depth = nh->outer.count + inner->count;
	struct net_device *dev = mpp_nexthop_dev(nh);
	u8 tc = mpp_ip_tc(skb->data, skb->protocol);

	if (!dev ||
	    skb_cow_head(skb, LL_RESERVED_SPACE(dev) + depth * MPLS_HLEN)) {
		kfree_skb(skb);
		return false;
	}

	if (depth) {
		skb_push(skb, depth * MPLS_HLEN);
		mpp_stack_write(skb, 0, &nh->outer, tc, MPP_MAX_TTL);
		mpp_stack_write(skb, nh->outer.count, inner, tc, MPP_MAX_TTL);
		mpp_lse_set(skb, depth - 1,
			    mpp_lse_get(skb, depth - 1) | MPLS_LS_S_MASK);
		skb_reset_network_header(skb);
		skb->protocol = htons(ETH_P_MPLS_UC);
	}
	return mpp_nexthop_xmit(mn, nh, dev, skb);
}
