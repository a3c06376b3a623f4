/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The short cuts that most packets from a link can take.
 *
 * A short cut does what lookup.c and the files behind it would, for a packet that is
 * plain in every way. It changes nothing until it is sure, and drops nothing.
 */
#ifndef MPP_SHORT_CUT_H
#define MPP_SHORT_CUT_H

#include "arrival.h"
#include "edge.h"
#include "flow.h"
#include "qos.h"
#include "table.h"
#include "transit.h"
#include "vrf.h"

static __always_inline bool mpp_is_plain_buffer(const struct sk_buff *skb)
{
	return !skb_cloned(skb) && !skb_shinfo(skb)->gso_size &&
	       skb_headlen(skb) >= 2 * MPLS_HLEN + sizeof(struct iphdr);
}

/* The type of the IP packet below the last of @depth labels, or 0. */
static __always_inline __be16 mpp_plain_payload(const struct sk_buff *skb,
						const struct mpp_leg *leg,
						unsigned int depth)
{
	const struct iphdr *ip = (const void *)(skb->data + depth * MPLS_HLEN);
	__be16 protocol = htons(ETH_P_IP);

	if (ip->version == 6 &&
	    skb_headlen(skb) >= depth * MPLS_HLEN + sizeof(struct ipv6hdr))
		protocol = htons(ETH_P_IPV6);
	else if (ip->version != 4)
		return 0;
	if (leg->payload != MPLS_PROTECT_PAYLOAD_ANY_IP ||
	    !mpp_edge_is_plain(ip, protocol))
		return 0;
	return protocol;
}

static __always_inline bool mpp_short_plan(struct mpp_transit *plan,
					   const struct sk_buff *skb,
					   const struct mpp_leg *leg, u32 lse)
{
	return mpp_transit_plan(plan, leg, lse, skb->len, false) &&
	       skb_headroom(skb) >= LL_RESERVED_SPACE(plan->neigh->dev);
}

static __always_inline void mpp_short_send(struct mpp_net *mn,
					   struct sk_buff *skb,
					   const struct mpp_transit *plan,
					   u32 lse)
{
	skb_reset_network_header(skb);
	mpp_qos_prioritise(mn, skb, mpp_lse_tc(lse));
	mpp_neighbour_xmit(mn, plan->neigh, skb);
}

static __always_inline bool mpp_short_forward(struct mpp_net *mn,
					      struct sk_buff *skb,
					      const struct mpp_entry *entry,
					      const struct mpp_leg *leg, u32 lse)
{
	struct mpp_transit plan;
	__be16 protocol;

	if (!mpp_short_plan(&plan, skb, leg, lse))
		return false;
	if (!plan.growth) {
		mpp_entry_count(entry, leg->side, 1, skb->len);
		*(__be32 *)skb->data = mpp_swapped(leg, lse);
		mpp_flow_hash(skb, 0);
	} else if (!(lse & MPLS_LS_S_MASK)) {
		mpp_entry_count(entry, leg->side, 1, skb->len);
		__skb_pull(skb, MPLS_HLEN);
		if (!entry->pipe)
			mpp_lower_label_ttl((__be32 *)skb->data,
					    mpp_lse_ttl(lse) - 1);
		mpp_flow_hash(skb, 0);
	} else {
		protocol = mpp_plain_payload(skb, leg, 1);
		if (!protocol)
			return false;
		mpp_entry_count(entry, leg->side, 1, skb->len);
		__skb_pull(skb, MPLS_HLEN);
		if (!entry->pipe)
			mpp_ip_lower_ttl(skb->data, protocol,
					 mpp_lse_ttl(lse) - 1);
		skb->protocol = protocol;
		skb_clear_hash_if_not_l4(skb);
	}
	mpp_short_send(mn, skb, &plan, lse);
	return true;
}

/* Global unicast or unique local. */
static inline bool mpp_is_plain_address(const struct in6_addr *addr)
{
	return (addr->s6_addr[0] & 0xe0) == 0x20 ||
	       (addr->s6_addr[0] & 0xfe) == 0xfc;
}

static __always_inline bool mpp_is_plain_unicast(const void *header,
						 __be16 protocol,
						 unsigned int length)
{
	const struct ipv6hdr *ip6 = header;
	const struct iphdr *ip4 = header;

	if (protocol == htons(ETH_P_IP))
		return ip4->ihl == 5 && ntohs(ip4->tot_len) == length &&
		       !mpp_ipv4_is_martian(ip4) &&
		       !ipv4_is_multicast(ip4->daddr) && !ip_fast_csum(ip4, 5);
	return sizeof(*ip6) + ntohs(ip6->payload_len) == length &&
	       mpp_is_plain_address(&ip6->saddr) &&
	       mpp_is_plain_address(&ip6->daddr) && ipv6_mod_enabled();
}

/* For a VRF's label, alone or below a context label. */
static __always_inline bool mpp_short_deliver(struct mpp_net *mn,
					      struct sk_buff *skb,
					      const struct mpp_entry *top,
					      const struct mpp_leg *top_leg,
					      u32 lse)
{
	const struct mpp_entry *entry = top;
	const struct mpp_leg *leg = top_leg;
	u8 ttl = mpp_lse_ttl(lse), ip_ttl;
	unsigned int depth = 1;
	struct net_device *vrf;
	__be16 protocol;
	void *header;

	if (leg->action == MPLS_PROTECT_ACTION_CONTEXT &&
	    !(lse & MPLS_LS_S_MASK)) {
		lse = mpp_lse_get(skb, depth++);
		ttl = top->pipe ? mpp_lse_ttl(lse) : min(ttl, mpp_lse_ttl(lse));
		entry = mpp_xa_find(&leg->table->labels, mpp_lse_label(lse));
		leg = entry ? mpp_entry_lone_leg(entry) : NULL;
	}
	if (!leg || leg->action != MPLS_PROTECT_ACTION_DELIVER ||
	    !leg->target || !(lse & MPLS_LS_S_MASK))
		return false;
	vrf = READ_ONCE(leg->target->dev);
	protocol = mpp_plain_payload(skb, leg, depth);
	header = skb->data + depth * MPLS_HLEN;
	if (!vrf || !netif_is_l3_master(vrf) || !netif_running(vrf) ||
	    !protocol || skb_headroom(skb) < ETH_HLEN ||
	    !mpp_is_plain_unicast(header, protocol,
				  skb->len - depth * MPLS_HLEN))
		return false;
	ip_ttl = mpp_ip_ttl(header, protocol);
	if (min(ttl, ip_ttl) <= 1)
		return false;

	if (depth > 1)
		mpp_entry_count(top, top_leg->side, 1, skb->len);
	mpp_entry_count(entry, leg->side, 1, skb->len);
	mpp_ip_lower_ttl(header, protocol,
			 (entry->pipe ? ip_ttl : min(ttl, ip_ttl)) - 1);
	__skb_pull(skb, depth * MPLS_HLEN);
	mpp_arrive_on(skb, vrf, protocol);
	mpp_vrf_send(mn, skb, protocol, depth > 1, true);
	return true;
}

#endif
