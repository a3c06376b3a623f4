// SPDX-License-Identifier: GPL-2.0-only
/*
 * A VRF's routes, and whether a route is a VRF's own.
 *
 * To Linux a VRF is one routing rule among others. The local table comes before
 * it, as may a rule for a mark, and a miss goes on to the main table. So a lookup
 * in a VRF can return the route of any table.
 */
#include <net/ip6_route.h>
#include <net/ip_fib.h>
#include <net/lwtunnel.h>
#include <net/nexthop.h>
#include <net/route.h>

#include "vrf_route.h"

/* An IPv4 route does not name its table, so look for its next hop in the VRF's. */
static bool table_has_ipv4(struct net *net, u32 id, const struct dst_entry *dst,
			   __be32 to)
{
	struct fib_table *table = fib_new_table(net, id);
	struct flowi4 flow = { .daddr = to };
	const struct fib_nh_common *hop;
	struct fib_result result;
	unsigned int i;

	if (!table || fib_table_lookup(table, &flow, &result, FIB_LOOKUP_NOREF))
		return false;
	for (i = 0; i < fib_info_num_path(result.fi); i++) {
		hop = fib_info_nhc(result.fi, i);
		/* Two VPNs' routes may differ in nothing but their labels. */
		if (hop && hop->nhc_dev == dst->dev &&
		    (hop->nhc_lwtstate == dst->lwtstate ||
		     !lwtunnel_cmp_encap(hop->nhc_lwtstate, dst->lwtstate)))
			return true;
	}
	return false;
}

static bool table_has_ipv6(u32 id, const struct dst_entry *dst)
{
	const struct rt6_info *rt = container_of(dst, struct rt6_info, dst);
	const struct fib6_info *from = rcu_dereference(rt->from);

	return from && from->fib6_table->tb6_id == id;
}

bool mpp_vrf_owns_route(const struct net_device *vrf,
			const struct dst_entry *dst, const struct mpp_addr *to)
{
	u32 id;

	if (l3mdev_master_dev_rcu(dst->dev) == vrf)
		return true;
	/* The driver made this table with the VRF, so fib_new_table() only finds it. */
	id = l3mdev_fib_table_rcu(vrf);
	if (to->family == AF_INET)
		return table_has_ipv4(dev_net(vrf), id, dst, to->v4);
	return table_has_ipv6(id, dst);
}

static struct dst_entry *find_ipv4(const struct net_device *vrf, __be32 to,
				   u32 mark)
{
	struct flowi4 flow = {
		.flowi4_oif = vrf->ifindex,
		.flowi4_mark = mark,
		.daddr = to,
	};
	struct rtable *rt = ip_route_output_key(dev_net(vrf), &flow);

	return IS_ERR(rt) ? NULL : &rt->dst;
}

static struct dst_entry *find_ipv6(const struct net_device *vrf,
				   const struct in6_addr *to, u32 mark)
{
	struct flowi6 flow = {
		.flowi6_oif = vrf->ifindex,
		.flowi6_mark = mark,
		.daddr = *to,
	};

	return ip6_route_output(dev_net(vrf), NULL, &flow);
}

enum mpp_vrf_route mpp_vrf_find_route(const struct net_device *vrf,
				      const struct mpp_addr *to, u32 mark)
{
	enum mpp_vrf_route found;
	struct dst_entry *dst;

	dst = to->family == AF_INET ? find_ipv4(vrf, to->v4, mark) :
				      find_ipv6(vrf, &to->v6, mark);
	if (!dst || dst->error)
		found = MPP_VRF_ROUTE_NONE;
	else if (dst->dev == vrf)
		found = MPP_VRF_ROUTE_LOCAL;
	else if (mpp_vrf_owns_route(vrf, dst, to))
		found = MPP_VRF_ROUTE_OWN;
	else
		found = MPP_VRF_ROUTE_FOREIGN;
	dst_release(dst);
	return found;
}

/* These two flows are the VRF driver's, so a multipath route gives the same next hop. */
static struct dst_entry *route_ipv4(const struct net_device *vrf,
				    const struct iphdr *ip, struct mpp_addr *to)
{
	struct flowi4 flow = {
		.flowi4_l3mdev = vrf->ifindex,
		.flowi4_iif = LOOPBACK_IFINDEX,
		.flowi4_flags = FLOWI_FLAG_ANYSRC,
		.flowi4_proto = ip->protocol,
		.daddr = ip->daddr,
		.saddr = ip->saddr,
	};
	struct rtable *rt;

	*to = (struct mpp_addr){ .family = AF_INET, .v4 = ip->daddr };
	flowi4_set_dsfield(&flow, ip->tos);
	rt = __ip_route_output_key(dev_net(vrf), &flow);
	return IS_ERR(rt) ? NULL : &rt->dst;
}

static struct dst_entry *route_ipv6(const struct net_device *vrf,
				    const struct ipv6hdr *ip, u32 mark,
				    struct mpp_addr *to)
{
	struct flowi6 flow = {
		.flowi6_l3mdev = vrf->ifindex,
		.flowi6_iif = LOOPBACK_IFINDEX,
		.flowi6_mark = mark,
		.flowi6_proto = ip->nexthdr,
		.flowlabel = ip6_flowinfo(ip),
		.daddr = ip->daddr,
		.saddr = ip->saddr,
	};

	*to = (struct mpp_addr){ .family = AF_INET6, .v6 = ip->daddr };
	return ip6_route_output(dev_net(vrf), NULL, &flow);
}

struct dst_entry *mpp_vrf_route_packet(const struct net_device *vrf,
				       const void *header, __be16 protocol,
				       u32 mark)
{
	struct dst_entry *dst;
	struct mpp_addr to;

	dst = protocol == htons(ETH_P_IP) ? route_ipv4(vrf, header, &to) :
					    route_ipv6(vrf, header, mark, &to);
	if (dst && !dst->error && mpp_vrf_owns_route(vrf, dst, &to))
		return dst;
	dst_release(dst);
	return NULL;
}
