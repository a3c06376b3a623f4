// SPDX-License-Identifier: GPL-2.0-only
/*
 * Legs that give a packet to the kernel. Unicast for a VRF goes on in vrf.c. Multicast,
 * and all that is for the main table, takes the receive path like any other packet.
 */
#include <linux/inetdevice.h>
#include <net/inet_dscp.h>
#include <net/ip6_route.h>
#include <net/route.h>
#include <net/xfrm.h>

#include "arrival.h"
#include "echo.h"
#include "head.h"
#include "icmp.h"
#include "rp_filter.h"
#include "stack.h"
#include "vrf.h"
#include "vrf_route.h"

/* The checks below return a drop reason, or this. */
#define ROUTED MPLS_PROTECT_DROP_COUNT

bool mpp_would_loop(struct mpp_net *mn, const struct sk_buff *skb,
		    const struct dst_entry *dst)
{
	return mpp_route_enters_lsp(dst) && !mpp_icmp_may_return(mn, skb);
}

static __always_inline bool ipv6_is_martian(const struct ipv6hdr *ip)
{
	int types = ipv6_addr_type(&ip->saddr) | ipv6_addr_type(&ip->daddr);
	int local = IPV6_ADDR_LOOPBACK | IPV6_ADDR_LINKLOCAL;

	if (likely(!(types & (local | IPV6_ADDR_MAPPED))))
		return false;
	return types & local || mpp_has_echo_address(ip, htons(ETH_P_IPV6));
}

bool mpp_is_routable_unicast(const void *header, __be16 protocol)
{
	if (mpp_ip_is_multicast(header, protocol))
		return false;
	if (protocol == htons(ETH_P_IP))
		return !mpp_ipv4_is_martian(header);
	return ipv6_mod_enabled() && !ipv6_is_martian(header);
}

static int ipv4_route_input(struct sk_buff *skb, struct in_device *in_dev)
{
	const struct iphdr *ip = ip_hdr(skb);
	int err;

	if (IN_DEV_RPFILTER(in_dev))
		mpp_rp_filter_exempt(skb);
	/* As the VRF driver would, so that groups joined on the VRF count. */
	skb->dev = l3mdev_master_dev_rcu(in_dev->dev) ?: in_dev->dev;
	err = ip_route_input_noref(skb, ip->daddr, ip->saddr,
				   inet_dsfield_to_dscp(ip->tos), in_dev->dev);
	skb->dev = in_dev->dev;
	secpath_reset(skb);
	return err;
}

static enum mpls_protect_drop ipv4_route(const struct mpp_cursor *at,
					 struct sk_buff *skb)
{
	struct in_device *in_dev = __in_dev_get_rcu(skb->dev);
	int err;

	if (!in_dev)
		return MPLS_PROTECT_DROP_NO_ROUTE;

	err = ipv4_route_input(skb, in_dev);
	if (err == -ENOMEM)
		return MPLS_PROTECT_DROP_NO_MEMORY;
	if (err || skb_rtable(skb)->rt_type == RTN_UNREACHABLE)
		return MPLS_PROTECT_DROP_NO_ROUTE;
	if (at->context && mpp_would_loop(at->pass->mn, skb, skb_dst(skb)))
		return MPLS_PROTECT_DROP_CONTEXT_LOOP;
	return ROUTED;
}

/* This only checks. With its route attached, the packet would draw a redirect. */
static enum mpls_protect_drop ipv6_route(const struct mpp_cursor *at,
					 struct sk_buff *skb)
{
	enum mpls_protect_drop verdict = ROUTED;
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	struct flowi6 flow = {
		.flowi6_iif = skb->dev->ifindex,
		.flowi6_mark = skb->mark,
		.flowi6_proto = ip->nexthdr,
		.flowlabel = ip6_flowinfo(ip),
		.daddr = ip->daddr,
		.saddr = ip->saddr,
	};
	int flags = RT6_LOOKUP_F_HAS_SADDR | RT6_LOOKUP_F_DST_NOREF;
	struct dst_entry *dst;

	if (ipv6_addr_is_multicast(&ip->daddr))
		return ROUTED;

	dst = ip6_route_input_lookup(dev_net(skb->dev), skb->dev, &flow, skb,
				     flags);
	if (dst->error)
		verdict = MPLS_PROTECT_DROP_NO_ROUTE;
	else if (at->context && mpp_would_loop(at->pass->mn, skb, dst))
		verdict = MPLS_PROTECT_DROP_CONTEXT_LOOP;
	ip6_rt_put_flags(container_of(dst, struct rt6_info, dst), flags);
	return verdict;
}

static struct net_device *arrival_device(const struct mpp_cursor *at,
					 const struct mpp_leg *leg,
					 const struct sk_buff *skb)
{
	if (leg->target)
		return READ_ONCE(leg->target->dev);

	/* The main table is meant, even if the link is in a VRF. */
	return netif_is_l3_slave(skb->dev) ? at->pass->mn->net->loopback_dev :
					     skb->dev;
}

static void receive(const struct mpp_cursor *at, struct sk_buff *skb,
		    struct net_device *dev, struct net_device *vrf,
		    __be16 protocol)
{
	struct net_device *link = skb->dev;
	enum mpls_protect_drop verdict;

	if (!mpp_arrive(at, skb, dev, protocol))
		return;

	/* IP forwarding counts this hop, and answers if the TTL runs out. */
	if (!at->pipe)
		mpp_ip_lower_ttl(skb->data, protocol, at->ttl);
	verdict = protocol == htons(ETH_P_IP) ? ipv4_route(at, skb) :
						ipv6_route(at, skb);
	if (unlikely(verdict != ROUTED))
		return mpp_cursor_drop(at, skb, verdict);
	/* The caller of an lsp device may hold locks that the receive path needs. */
	if (vrf && !at->pass->from_head)
		mpp_vrf_receive(skb, vrf);
	else
		mpp_hand_over(at, skb, link);
}

void mpp_deliver(const struct mpp_cursor *at, const struct mpp_leg *leg,
		 struct sk_buff *skb)
{
	struct net_device *dev = arrival_device(at, leg, skb), *vrf;
	const void *header;
	__be16 protocol;

	if (unlikely(!dev || !netif_running(dev)))
		return mpp_echo_or_drop(at, leg, skb,
					MPLS_PROTECT_DROP_PATH_DOWN);
	if (unlikely(!at->ttl))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TTL_EXPIRED);
	protocol = mpp_payload_check(at, leg, skb);
	if (!protocol)
		return;
	header = skb->data + at->used * MPLS_HLEN;
	if (unlikely(protocol == htons(ETH_P_IP) ? mpp_ipv4_is_martian(header) :
						   ipv6_is_martian(header))) {
		if (!mpp_echo_take(at, leg, skb))
			mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_MARTIAN);
		return;
	}

	vrf = leg->target ? l3mdev_master_dev_rcu(dev) : NULL;
	if (unlikely((!vrf && mpp_head_serves_vpn(dev)) ||
		     (protocol == htons(ETH_P_IPV6) && !ipv6_mod_enabled())))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	if (unlikely(vrf && !netif_running(vrf)))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_PATH_DOWN);

	if (mpp_is_head(dev))
		dev_sw_netstats_rx_add(dev, skb->len - at->used * MPLS_HLEN);
	if (vrf && !mpp_ip_is_multicast(header, protocol))
		mpp_vrf_deliver(at, leg, skb, vrf, protocol);
	else
		receive(at, skb, dev, vrf, protocol);
}

void mpp_deliver_labelled(const struct mpp_cursor *at, struct sk_buff *skb)
{
	if (at->pass->from_head)
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_UNKNOWN_LABEL);
	if (!pskb_may_pull(skb, (at->used + 1) * MPLS_HLEN))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_MEMORY);
	if (!mpp_arrive(at, skb, skb->dev, htons(ETH_P_MPLS_UC)))
		return;

	if (!at->pipe)
		mpp_lower_label_ttl((__be32 *)skb->data, at->ttl);
	mpp_hand_over(at, skb, skb->dev);
}
