// SPDX-License-Identifier: GPL-2.0-only
/*
 * From a VRF's table straight to the neighbour.
 *
 * The VRF device and the output path take most of a delivery's time, and usually do
 * no more than that. Wherever they might, the packet is left to them. The flow is the
 * one that the VRF driver would look up.
 */
#include <linux/if_vlan.h>
#include <linux/netfilter.h>
#include <net/fib_rules.h>
#include <net/gso.h>
#include <net/ip6_route.h>
#include <net/ip_fib.h>
#include <net/nexthop.h>
#include <net/sch_generic.h>
#include <net/xfrm.h>

#include "neighbour.h"
#include "vrf_direct.h"

/* Ours have nothing against a plain packet that stays on its VRF's own links. */
static bool has_only_our_hook(const struct nf_hook_entries *entries)
{
	return !entries || (entries->num_hook_entries == 1 &&
			    entries->hooks[0].priv == MPP_OUR_HOOK);
}

static bool has_no_firewall(struct nf_hook_entries __rcu *const *hooks)
{
	return has_only_our_hook(rcu_dereference(hooks[NF_INET_LOCAL_OUT])) &&
	       has_only_our_hook(rcu_dereference(hooks[NF_INET_POST_ROUTING]));
}

static bool has_no_ipsec(const struct net *net)
{
	return !READ_ONCE(net->xfrm.policy_count[XFRM_POLICY_OUT]) &&
	       READ_ONCE(net->xfrm.policy_default[XFRM_POLICY_OUT]) ==
		       XFRM_USERPOLICY_ACCEPT;
}

/* No filter, queueing discipline or tap. */
static __always_inline bool is_bare(struct net_device *vrf)
{
#ifdef CONFIG_NETFILTER_EGRESS
	if (rcu_access_pointer(vrf->nf_hooks_egress))
		return false;
#endif
	return !netif_has_tc_egress(vrf) &&
	       !rcu_dereference(vrf->qdisc)->enqueue &&
	       vrf->real_num_tx_queues == 1 && !dev_nit_active(vrf);
}

/* A tunnel lowers a route's MTU, and a classifier reads its realm. A VLAN only passes it on. */
static __always_inline bool needs_route(const struct net_device *dev)
{
	for (; is_vlan_dev(dev); dev = vlan_dev_priv(dev)->real_dev)
		if (rcu_dereference(dev->qdisc)->enqueue ||
		    netif_has_tc_egress(dev))
			return true;
	return !(dev->priv_flags & IFF_XMIT_DST_RELEASE);
}

/* Of those that all families have. The driver's flow has the user ID 0. */
static __always_inline bool has_no_selector(const struct fib_rule *rule)
{
	return !READ_ONCE(rule->iifindex) && !READ_ONCE(rule->oifindex) &&
	       !rule->mark_mask && !rule->tun_id && !rule->flags &&
	       uid_eq(rule->uid_range.start, GLOBAL_ROOT_UID) &&
	       rule->suppress_ifgroup == -1 && rule->suppress_prefixlen == -1;
}

/*
 * Whether the rules begin as Linux sets them up: the local table, unless the operator
 * has moved it back, and then the VRF's. Asking the kernel would cost as much as both
 * lookups. The caller tries the local table in any case, and gives up on a match.
 */
static __always_inline bool has_plain_rules(struct fib_rules_ops *ops,
					    struct flowi *flow, int flags)
{
	struct fib_rule *rule;

	list_for_each_entry_rcu(rule, &ops->rules_list, list) {
		if (rule->action != FR_ACT_TO_TBL)
			return false;
		if (rule->l3mdev)
			return has_no_selector(rule) &&
			       ops->match(rule, flow, flags);
		if (rule->table != RT_TABLE_LOCAL)
			return false;
	}
	return false;
}

static __always_inline struct neighbour *find_hop(const struct sk_buff *skb,
						  struct net_device *out,
						  const struct mpp_addr *gateway,
						  unsigned int mtu)
{
	if (netdev_master_upper_dev_get_rcu(out) != skb->dev ||
	    needs_route(out) || skb_headroom(skb) < LL_RESERVED_SPACE(out))
		return NULL;
	if (skb_is_gso(skb) ? !skb_gso_validate_network_len(skb, mtu) :
			      skb->len > mtu)
		return NULL;
	return mpp_neighbour_find(gateway, out);
}

/* Whether the kernel would choose among several next hops or routes. */
static bool has_choice(const struct fib_result *route)
{
	return fib_info_num_path(route->fi) > 1 ||
	       (!route->prefixlen && route->table->tb_num_default > 1);
}

static u32 table_of(const struct net_device *vrf)
{
	return vrf->l3mdev_ops->l3mdev_fib_table(vrf);
}

/* A table that does not exist has no match. fib_get_table() is not for modules. */
static __always_inline int look_up_ipv4(struct net *net, u32 id,
					const struct flowi4 *flow,
					struct fib_result *route)
{
	struct hlist_head *tables =
		&net->ipv4.fib_table_hash[id % FIB_TABLE_HASHSZ];
	struct fib_table *table;

	hlist_for_each_entry_rcu(table, tables, tb_hlist)
		if (table->tb_id == id)
			return fib_table_lookup(table, flow, route,
						FIB_LOOKUP_NOREF);
	return -EAGAIN;
}

static __always_inline struct neighbour *route_ipv4(struct net *net,
						    const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);
	struct mpp_addr gateway = { .family = AF_INET, .v4 = ip->daddr };
	struct flowi4 flow = {
		.flowi4_l3mdev = skb->dev->ifindex,
		.flowi4_iif = LOOPBACK_IFINDEX,
		.flowi4_proto = ip->protocol,
		.daddr = ip->daddr,
		.saddr = ip->saddr,
	};
	const struct fib_nh_common *hop;
	struct fib_result route;
	unsigned int mtu;

	flowi4_set_dsfield(&flow, ip->tos);
	if (!has_plain_rules(net->ipv4.rules_ops, flowi4_to_flowi(&flow), 0) ||
	    look_up_ipv4(net, RT_TABLE_LOCAL, &flow, &route) != -EAGAIN ||
	    look_up_ipv4(net, table_of(skb->dev), &flow, &route) ||
	    route.type != RTN_UNICAST || has_choice(&route))
		return NULL;

	/* An exception holds a redirect, or a path MTU that was learnt. */
	hop = route.nhc;
	if (hop->nhc_lwtstate || rcu_access_pointer(hop->nhc_exceptions))
		return NULL;
	if (hop->nhc_gw_family && hop->nhc_scope == RT_SCOPE_LINK) {
		gateway.family = hop->nhc_gw_family;
		gateway.v6 = hop->nhc_gw.ipv6;
	}
	mtu = min_not_zero(READ_ONCE(hop->nhc_dev->mtu), route.fi->fib_mtu);
	return find_hop(skb, hop->nhc_dev, &gateway, mtu);
}

static __always_inline struct rt6_info *look_up_ipv6(struct net *net,
						     struct fib6_table *table,
						     struct flowi6 *flow)
{
	return table ? ip6_pol_route(net, table, 0, flow, NULL,
				     RT6_LOOKUP_F_HAS_SADDR |
					     RT6_LOOKUP_F_DST_NOREF) :
		       NULL;
}

static __always_inline struct neighbour *route_ipv6(struct net *net,
						    const struct sk_buff *skb)
{
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	struct mpp_addr gateway = { .family = AF_INET6 };
	struct flowi6 flow = {
		.flowi6_l3mdev = skb->dev->ifindex,
		.flowi6_iif = LOOPBACK_IFINDEX,
		.flowi6_mark = skb->mark,
		.flowi6_proto = ip->nexthdr,
		.flowlabel = ip6_flowinfo(ip),
		.daddr = ip->daddr,
		.saddr = ip->saddr,
	};
	struct rt6_info *rt;

	if (!has_plain_rules(net->ipv6.fib6_rules_ops, flowi6_to_flowi(&flow),
			     RT6_LOOKUP_F_HAS_SADDR) ||
	    look_up_ipv6(net, net->ipv6.fib6_local_tbl, &flow) !=
		    net->ipv6.ip6_null_entry)
		return NULL;
	rt = look_up_ipv6(net, fib6_get_table(net, table_of(skb->dev)), &flow);
	if (!rt || rt->dst.error || rt->dst.lwtstate ||
	    rt->rt6i_flags & (RTF_LOCAL | RTF_ANYCAST) || !rt->rt6i_idev ||
	    READ_ONCE(rt->rt6i_idev->cnf.disable_ipv6))
		return NULL;
	gateway.v6 = *rt6_nexthop(rt, &ip->daddr);
	return find_hop(skb, rt->dst.dev, &gateway, dst_mtu(&rt->dst));
}

static __always_inline bool send(struct mpp_net *mn, struct sk_buff *skb,
				 __be16 protocol)
{
	bool is_ipv4 = protocol == htons(ETH_P_IP);
	struct net_device *vrf = skb->dev;
	struct net *net = mn->net;
	struct neighbour *neigh;

	if (!has_no_firewall(is_ipv4 ? net->nf.hooks_ipv4 : net->nf.hooks_ipv6) ||
	    !has_no_ipsec(net) || !is_bare(vrf))
		return false;
	neigh = is_ipv4 ? route_ipv4(net, skb) : route_ipv6(net, skb);
	if (!neigh || !mpp_neighbour_is_ready(neigh))
		return false;

	netif_vrf_count_tx(vrf, skb->len + ETH_HLEN);
	mpp_neighbour_xmit(mn, neigh, skb);
	return true;
}

bool mpp_vrf_send_ipv4_directly(struct mpp_net *mn, struct sk_buff *skb)
{
	return send(mn, skb, htons(ETH_P_IP));
}

bool mpp_vrf_send_ipv6_directly(struct mpp_net *mn, struct sk_buff *skb)
{
	return send(mn, skb, htons(ETH_P_IPV6));
}
