// SPDX-License-Identifier: GPL-2.0-only
/*
 * Netfilter hooks that keep a packet in its VRF.
 *
 * NAT and marks have the kernel route a packet again, so only its last route counts.
 * These hooks come after the last lookup, and drop a packet whose route is not the
 * VRF's own. They judge what the module has delivered into a VRF, the kernel's answers
 * to that, and what goes from a VRF to an lsp device. All else passes, if it fits.
 */
#include <linux/etherdevice.h>
#include <linux/icmpv6.h>
#include <linux/netfilter.h>
#include <net/arp.h>
#include <net/gso.h>
#include <net/icmp.h>
#include <net/ip6_route.h>
#include <net/ndisc.h>
#include <net/xfrm.h>

#include "guard.h"
#include "head.h"
#include "icmp.h"
#include "stack.h"
#include "vrf.h"
#include "vrf_route.h"

static bool is_ipv4(const struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_IP);
}

static unsigned int drop(const struct nf_hook_state *state, struct sk_buff *skb,
			 enum mpls_protect_drop reason)
{
	mpp_drop(mpp_net(state->net), skb, reason);
	return NF_STOLEN;
}

/* The route for the packet's own header, where IPsec is about to add another. */
static const struct dst_entry *route_of(const struct sk_buff *skb)
{
	const struct dst_entry *dst = skb_dst(skb);

	return dst_xfrm(dst) ? ((const struct xfrm_dst *)dst)->route : dst;
}

static bool falls_out(const struct sk_buff *skb, const struct net_device *vrf)
{
	struct mpp_addr to;

	mpp_ip_destination(skb, &to);
	return !mpp_vrf_owns_route(vrf, route_of(skb), &to);
}

static noinline bool answer_would_fall_out(const struct sk_buff *skb,
					   const struct net_device *vrf)
{
	u32 mark = is_ipv4(skb) ? IP4_REPLY_MARK(dev_net(vrf), skb->mark) :
				  IP6_REPLY_MARK(dev_net(vrf), skb->mark);
	struct mpp_addr from;

	mpp_ip_source(skb, &from);
	return mpp_vrf_find_route(vrf, &from, mark) == MPP_VRF_ROUTE_FOREIGN;
}

static bool next_hop_is_resolved(const struct sk_buff *skb)
{
	const struct dst_entry *dst = route_of(skb);
	const struct rtable *rt4 = container_of(dst, struct rtable, dst);
	const struct rt6_info *rt6 = container_of(dst, struct rt6_info, dst);
	const struct neighbour *neigh;
	const void *gateway;
	__be32 gateway4;

	if (is_ipv4(skb) && rt4->rt_gw_family != AF_INET6) {
		gateway4 = rt_nexthop(rt4, ip_hdr(skb)->daddr);
		neigh = __ipv4_neigh_lookup_noref(dst->dev,
						  (__force u32)gateway4);
	} else {
		gateway = is_ipv4(skb) ?
				  &rt4->rt_gw6 :
				  rt6_nexthop(rt6, &ipv6_hdr(skb)->daddr);
		neigh = __ipv6_neigh_lookup_noref(dst->dev, gateway);
	}
	return neigh && READ_ONCE(neigh->nud_state) & NUD_VALID;
}

/*
 * If the neighbour never answers, the kernel sends an error seconds later, by the table
 * of the outgoing device. It sends none about a frame that was for another host.
 */
static void prevent_late_error(struct sk_buff *skb, const struct net_device *vrf)
{
	const struct net_device *out = route_of(skb)->dev;

	if (likely(out->flags & (IFF_NOARP | IFF_LOOPBACK) ||
		   next_hop_is_resolved(skb)))
		return;
	if (l3mdev_master_dev_rcu(out) != vrf || answer_would_fall_out(skb, vrf))
		skb->pkt_type = PACKET_OTHERHOST;
}

/* The MTU if @skb exceeds it and may not be fragmented, or else 0. */
static unsigned int exceeded_mtu(struct sk_buff *skb)
{
	unsigned int mtu = is_ipv4(skb) ? ip_skb_dst_mtu(NULL, skb) :
					  ip6_skb_dst_mtu(skb);

	if (likely(skb->len <= mtu) || skb->ignore_df ||
	    (is_ipv4(skb) && !(ip_hdr(skb)->frag_off & htons(IP_DF))) ||
	    (skb_is_gso(skb) && skb_gso_validate_network_len(skb, mtu)))
		return 0;
	return mtu;
}

/* The kernel routes an error by the table of skb->dev, which is still the VRF here. */
static noinline void send_too_big(struct sk_buff *skb, unsigned int mtu)
{
	if (answer_would_fall_out(skb, skb->dev))
		return;
	if (is_ipv4(skb))
		icmp_send(skb, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, htonl(mtu));
	else
		icmpv6_send(skb, ICMPV6_PKT_TOOBIG, 0, mtu);
}

static unsigned int check_size(const struct nf_hook_state *state,
			       struct sk_buff *skb)
{
	unsigned int mtu = exceeded_mtu(skb);

	if (!mtu)
		return NF_ACCEPT;
	send_too_big(skb, mtu);
	return drop(state, skb, MPLS_PROTECT_DROP_TOO_BIG);
}

/*
 * The packet comes through the output hooks again, unless it is for an address of that
 * VRF. The receive path could then no longer tell that we had delivered it.
 */
static noinline unsigned int check_next_vrf(const struct nf_hook_state *state,
					    struct sk_buff *skb,
					    struct net_device *next)
{
	struct mpp_addr to;

	mpp_ip_destination(skb, &to);
	if (mpp_vrf_find_route(next, &to, 0) == MPP_VRF_ROUTE_LOCAL)
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	mpp_vrf_progress_to(next);
	return NF_ACCEPT;
}

static noinline unsigned int check_delivered(const struct nf_hook_state *state,
					     struct sk_buff *skb)
{
	struct net_device *out = route_of(skb)->dev;

	if (falls_out(skb, skb->dev))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	if (unlikely(out != skb->dev && netif_is_l3_master(out)))
		return check_next_vrf(state, skb, out);
	if (skb->skb_iif == MPP_IIF_CONTEXT &&
	    mpp_would_loop(mpp_net(state->net), skb, route_of(skb)))
		return drop(state, skb, MPLS_PROTECT_DROP_CONTEXT_LOOP);
	if (check_size(state, skb) != NF_ACCEPT)
		return NF_STOLEN;
	prevent_late_error(skb, skb->dev);
	return NF_ACCEPT;
}

/* By another table's route, a customer's packet would get another's labels. */
static unsigned int check_head_end(const struct nf_hook_state *state,
				   struct sk_buff *skb)
{
	if (!mpp_is_head(route_of(skb)->dev))
		return NF_ACCEPT;
	if (falls_out(skb, skb->dev))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	return check_size(state, skb);
}

/* An ICMP error or reply, or a firewall's reset; not a tunnel's packet or a solicitation. */
static bool is_answer(const struct nf_hook_state *state,
		      const struct sk_buff *skb)
{
	u8 protocol = is_ipv4(skb) ? ip_hdr(skb)->protocol :
				     ipv6_hdr(skb)->nexthdr;
	u8 type;

	if (protocol == IPPROTO_TCP)
		return !state->sk;
	if (is_ipv4(skb))
		return protocol == IPPROTO_ICMP;
	return protocol == IPPROTO_ICMPV6 &&
	       !skb_copy_bits(skb, sizeof(struct ipv6hdr), &type, 1) &&
	       (!(type & ICMPV6_INFOMSG_MASK) || type == ICMPV6_ECHO_REPLY);
}

/* Nothing in an answer names its cause, but that is still being delivered. */
static unsigned int check_local(const struct nf_hook_state *state,
				struct sk_buff *skb)
{
	const struct net_device *vrf = mpp_vrf_in_progress();

	if (vrf && net_eq(dev_net(vrf), state->net) && is_answer(state, skb) &&
	    falls_out(skb, vrf))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	return NF_ACCEPT;
}

static bool is_transformed(const struct sk_buff *skb)
{
	return is_ipv4(skb) ? IPCB(skb)->flags & IPSKB_XFRM_TRANSFORMED :
			      IP6CB(skb)->flags & IP6SKB_XFRM_TRANSFORMED;
}

static unsigned int guard_output(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	/* The VRF driver runs these hooks before IP has set this. */
	skb->protocol = htons(state->pf == NFPROTO_IPV4 ? ETH_P_IP : ETH_P_IPV6);
	if (!skb->skb_iif)
		return check_local(state, skb);
	/* A packet that IPsec has transformed was here before. */
	if (!skb->dev || !netif_is_l3_master(skb->dev) || is_transformed(skb))
		return NF_ACCEPT;
	return skb->skb_iif < 0 ? check_delivered(state, skb) :
				  check_head_end(state, skb);
}

/* Multicast follows the VRF's multicast routes, which name their incoming device. */
static bool is_unicast_in_vrf(const struct sk_buff *skb)
{
	return netif_is_l3_master(skb->dev) &&
	       !mpp_ip_is_multicast(skb_network_header(skb), skb->protocol);
}

/* The link header of mpp_arrive(), whose source is no station's. */
static bool has_our_header(const struct sk_buff *skb)
{
	return skb->mac_len == ETH_HLEN && skb_mac_header_was_set(skb) &&
	       is_zero_ether_addr(eth_hdr(skb)->h_source);
}

/*
 * Multicast, and what is for the VRF's own addresses, take the receive path, where DNAT
 * can turn them elsewhere. That path resets skb_iif.
 */
static bool was_delivered(const struct sk_buff *skb)
{
	int iif = is_ipv4(skb) ? IPCB(skb)->iif : IP6CB(skb)->iif;
	const struct net_device *in;

	if (has_our_header(skb))
		return true;
	in = dev_get_by_index_rcu(dev_net(skb->dev), iif);
	return in && mpp_is_head(in);
}

/*
 * ip6_forward() routes its Packet Too Big by the table of the outgoing device, and that
 * of lsp0 is not the VRF's. This takes a packet past that check, to guard_forward().
 */
static void defer_size_check(struct sk_buff *skb)
{
	if (!is_ipv4(skb) && skb->len > IPV6_MIN_MTU)
		skb->ignore_df = 1;
}

/* A packet that netfilter has reassembled has the flag too, and keeps it. */
static bool resume_size_check(struct sk_buff *skb)
{
	if (is_ipv4(skb) || !skb->ignore_df || IP6CB(skb)->frag_max_size)
		return false;
	skb->ignore_df = 0;
	return true;
}

/*
 * The router may answer at any time, so it gets nothing whose answer would fall out.
 * The errors of a router inside an LSP have such a source, but draw no answer.
 */
static unsigned int guard_prerouting(void *priv, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	if (!is_unicast_in_vrf(skb))
		return NF_ACCEPT;
	if (has_our_header(skb) && !mpp_icmp_is_lsp_error(skb) &&
	    answer_would_fall_out(skb, skb->dev))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	defer_size_check(skb);
	return NF_ACCEPT;
}

static unsigned int guard_forward(void *priv, struct sk_buff *skb,
				  const struct nf_hook_state *state)
{
	if (!is_unicast_in_vrf(skb))
		return NF_ACCEPT;
	if (resume_size_check(skb) && check_size(state, skb) != NF_ACCEPT)
		return NF_STOLEN;
	if (mpp_is_head(route_of(skb)->dev) || !was_delivered(skb))
		return check_head_end(state, skb);
	if (falls_out(skb, skb->dev))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	prevent_late_error(skb, skb->dev);
	return NF_ACCEPT;
}

static unsigned int guard_input(void *priv, struct sk_buff *skb,
				const struct nf_hook_state *state)
{
	if (is_unicast_in_vrf(skb) && was_delivered(skb) &&
	    falls_out(skb, skb->dev))
		return drop(state, skb, MPLS_PROTECT_DROP_NO_ROUTE);
	return NF_ACCEPT;
}

#define HOOK(family, number, function, order)                        \
	{                                                            \
		.hook = function, .priv = MPP_OUR_HOOK,              \
		.pf = NFPROTO_##family, .hooknum = NF_INET_##number, \
		.priority = order                                    \
	}

/* After the output chains, which can route again. Before all others, which may answer. */
static const struct nf_hook_ops hooks[] = {
	HOOK(IPV4, LOCAL_OUT, guard_output, INT_MAX),
	HOOK(IPV6, LOCAL_OUT, guard_output, INT_MAX),
	HOOK(IPV4, PRE_ROUTING, guard_prerouting, INT_MIN),
	HOOK(IPV6, PRE_ROUTING, guard_prerouting, INT_MIN),
	HOOK(IPV4, FORWARD, guard_forward, INT_MIN),
	HOOK(IPV6, FORWARD, guard_forward, INT_MIN),
	HOOK(IPV4, LOCAL_IN, guard_input, INT_MIN),
	HOOK(IPV6, LOCAL_IN, guard_input, INT_MIN),
};

int mpp_guard_start(struct mpp_net *mn)
{
	int err = 0;

	if (!mn->is_guarded)
		err = nf_register_net_hooks(mn->net, hooks, ARRAY_SIZE(hooks));
	WRITE_ONCE(mn->is_guarded, !err);
	return err;
}

int mpp_guard_dev_added(struct mpp_net *mn, const struct net_device *dev)
{
	mn->had_vrf |= netif_is_l3_master(dev);
	mn->had_head |= mpp_is_head(dev);
	return mn->had_vrf && mn->had_head ? mpp_guard_start(mn) : 0;
}

void mpp_guard_stop(struct mpp_net *mn)
{
	if (mn->is_guarded)
		nf_unregister_net_hooks(mn->net, hooks, ARRAY_SIZE(hooks));
	WRITE_ONCE(mn->is_guarded, false);
}
