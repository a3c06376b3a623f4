// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds the IP next hop for signalling. */
#include <errno.h>

#include "linux/internal.h"

struct found_route {
	int ifindex;
	struct addr gateway;
	uint8_t type;
	uint8_t prefix_len;
	uint32_t metric;
};

static int on_route(void *arg, const struct nlmsghdr *message)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	const struct nlattr *gateway = rtnl_attr(message, sizeof(*rtm),
						 RTA_GATEWAY);
	struct found_route *route = arg;

	route->ifindex = rtnl_u32(rtnl_attr(message, sizeof(*rtm), RTA_OIF));
	route->metric = rtnl_u32(rtnl_attr(message, sizeof(*rtm), RTA_PRIORITY));
	route->type = rtm->rtm_type;
	route->prefix_len = rtm->rtm_dst_len;
	if (gateway)
		route->gateway = addr_from_bytes(rtm->rtm_family,
						 mnl_attr_get_payload(gateway));
	else
		route->gateway =
			rtnl_via(rtnl_attr(message, sizeof(*rtm), RTA_VIA));
	return 0;
}

/* With @ifindex, the kernel passes over the routes of every other device. */
static bool lookup(struct kernel *kernel, const struct addr *destination,
		   int ifindex, unsigned int flags, struct found_route *route)
{
	const struct rtmsg rtm = {
		.rtm_family = destination->family,
		.rtm_dst_len = 8 * family_size(destination->family),
		.rtm_flags = flags,
	};
	struct nlmsghdr *request = rtnl_begin(&kernel->rtnl, RTM_GETROUTE, 0,
					      &rtm, sizeof(rtm));

	*route = (struct found_route){};
	rtnl_put_addr(request, RTA_DST, destination);
	if (ifindex)
		mnl_attr_put_u32(request, RTA_OIF, ifindex);
	return !rtnl_commit(&kernel->rtnl, on_route, route) &&
	       route->type == RTN_UNICAST;
}

/* The RSVP interface with the longest match and then the lowest metric, or 0. */
static int best_interface(struct kernel *kernel, const struct addr *destination)
{
	struct found_route route, best = {};
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links) {
		int ifindex = link->state.interface.ifindex;

		/* A plain lookup would assume that all is on the link. */
		if (!link->state.rsvp || !lookup(kernel, destination, ifindex,
						 RTM_F_FIB_MATCH, &route))
			continue;
		if (!best.ifindex || route.prefix_len > best.prefix_len ||
		    (route.prefix_len == best.prefix_len &&
		     route.metric < best.metric)) {
			best = route;
			best.ifindex = ifindex;
		}
	}
	return best.ifindex;
}

int kernel_route(struct kernel *kernel, const struct addr *destination,
		 int *ifindex, struct addr *gateway)
{
	struct found_route route;
	const struct link *link;

	if (!lookup(kernel, destination, 0, 0, &route))
		return -ENETUNREACH;
	/* Once a tunnel is up, the best route to its end is the tunnel. */
	link = link_by_index(kernel, route.ifindex);
	if (!link || !link->state.rsvp) {
		int best = best_interface(kernel, destination);

		if (!best || !lookup(kernel, destination, best, 0, &route))
			return -ENETUNREACH;
	}
	*ifindex = route.ifindex;
	*gateway = addr_is_set(&route.gateway) ? route.gateway : *destination;
	return 0;
}
