// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a packet returns to the kernel's receive path.
 *
 * netif_rx() always works, but its queue has a lock, and a queued packet needs a
 * reference to a route that all CPUs use. So the hook accepts a changed packet that
 * stays on its link. The kernel then goes on from the device's receive handler, in
 * the same RCU section.
 */
#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <linux/netfilter.h>
#include <net/dst.h>

#include "arrival.h"
#include "rp_filter.h"
#include "stack.h"

void mpp_arrive_frame(struct sk_buff *skb)
{
	const struct net_device *dev = skb->dev;
	struct ethhdr *eth;

	skb_reset_mac_header(skb);
	if (dev->type == ARPHRD_ETHER || dev->type == ARPHRD_LOOPBACK) {
		skb_set_mac_header(skb, -ETH_HLEN);
		eth = eth_hdr(skb);
		ether_addr_copy(eth->h_dest, dev->dev_addr);
		eth_zero_addr(eth->h_source);
		eth->h_proto = skb->protocol;
	}
	skb_reset_mac_len(skb);
}

bool mpp_arrive(const struct mpp_cursor *at, struct sk_buff *skb,
		struct net_device *dev, __be16 protocol)
{
	if (skb_cow(skb, ETH_HLEN)) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_MEMORY);
		return false;
	}
	__skb_pull(skb, at->used * MPLS_HLEN);
	skb_orphan(skb);
	mpp_arrive_on(skb, dev, protocol);
	mpp_arrive_frame(skb);
	return true;
}

/* The guard's hook is no firewall: it leaves the main table's packets alone. */
static bool has_prerouting_firewall(const struct mpp_net *mn)
{
	const struct nf_hook_entries *hooks =
		rcu_dereference(mn->net->nf.hooks_ipv4[NF_INET_PRE_ROUTING]);

	return hooks && hooks->num_hook_entries > READ_ONCE(mn->is_guarded);
}

/*
 * Whether the kernel's own lookup could end otherwise than ours: in rp_filter, in
 * a redirect, or in another table because a firewall has marked the packet.
 */
static bool route_must_stay(const struct mpp_net *mn, const struct sk_buff *skb)
{
	return mpp_rp_filter_applies(skb->dev) ||
	       skb_dst(skb)->dev == skb->dev || has_prerouting_firewall(mn);
}

/*
 * A receive handler, such as MACsec's, may queue the packet, and can appear at
 * any moment. So the route needs a reference. That is a write to memory that all
 * CPUs share, so we would rather have the kernel find the route again.
 */
static bool secure_route(const struct mpp_net *mn, struct sk_buff *skb)
{
	if (!skb_dst_is_noref(skb))
		return true;
	if (route_must_stay(mn, skb))
		return skb_dst_force(skb);
	skb_dst_drop(skb);
	return true;
}

void mpp_enqueue(struct mpp_net *mn, struct sk_buff *skb)
{
	if (!skb_dst(skb) || skb_dst_force(skb))
		netif_rx(skb);
	else
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_NO_ROUTE);
}

void mpp_hand_over(const struct mpp_cursor *at, struct sk_buff *skb,
		   struct net_device *link)
{
	if (skb != at->pass->original || skb->dev != link)
		mpp_enqueue(at->pass->mn, skb);
	else if (secure_route(at->pass->mn, skb))
		at->pass->handed_back = true;
	else
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_ROUTE);
}
