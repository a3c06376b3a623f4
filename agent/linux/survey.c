// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads the routes that the status depends on: those of the VRFs that services lead
 * to, those into the tunnels, and the multicast routes out of the trees.
 *
 * Events cannot keep a copy right, since IPv4 routes vanish with their link
 * unannounced, and BGP's would swamp the agent. So an event only rings a bell, and the
 * tables are then dumped again, a datagram at a time and with pauses.
 */
#include <errno.h>
#include <linux/lwtunnel.h>
#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/ip.h"
#include "linux/inspect.h"
#include "linux/internal.h"

#define MIN_PAUSE (250 * MSEC)
#define MAX_PAUSE (10 * SEC)
/* A pause is so many times as long as the survey before it. */
#define PAUSE_FACTOR 50
/* For the changes that ring no bell. */
#define IDLE_INTERVAL (30 * SEC)

struct survey {
	struct kernel *kernel;
	struct rtnl bell;
	struct rtnl dump;
	ev_io bell_watcher;
	ev_io dump_watcher; /* active during a survey */
	ev_timer timer;
	usec_t began_at;
	usec_t not_before;
	bool is_due;

	/* The dump in hand: of a VRF's table, or of the head-end device's routes. */
	struct vrf_routes vrf;
	uint32_t table; /* 0 for that device */
	int family;
	bool has_failed;
	uint8_t *uses;
	int *mrouted; /* the link from which each multicast route leads */
	size_t n_mrouted;
};

struct hop {
	int ifindex;
	unsigned int flags;
	const void *attrs;
	size_t len;
};

static void note_use(struct survey *survey, const struct hop *hop)
{
	const struct nlattr *encap = rtnl_find(hop->attrs, hop->len, RTA_ENCAP);
	const struct nlattr *type = rtnl_find(hop->attrs, hop->len,
					      RTA_ENCAP_TYPE);
	const struct nlattr *stack;
	struct span labels;
	uint8_t use = USE_PLAIN_IP;

	if (hop->ifindex != survey->vrf.ifindex || !encap || !type ||
	    mnl_attr_get_u16(type) != LWTUNNEL_ENCAP_MPLS)
		return;
	stack = rtnl_find(mnl_attr_get_payload(encap),
			  mnl_attr_get_payload_len(encap), MPLS_IPTUNNEL_DST);
	if (!stack)
		return;
	labels = (struct span){ mnl_attr_get_payload(stack),
				mnl_attr_get_payload_len(stack) };
	/* An explicit null, as of 6PE, names no service. */
	if (labels.len > LSE_SIZE && get_u32(labels.data + LSE_SIZE) >>
					     MPLS_LS_LABEL_SHIFT >=
					     LABEL_FIRST_UNRESERVED)
		use = survey->family == AF_INET ? USE_VPN_IPV4 : USE_VPN_IPV6;
	survey->uses[get_u32(labels.data) >> MPLS_LS_LABEL_SHIFT] |= use;
}

/* Of several next hops, one that works is enough. */
static void note_way(struct survey *survey, const struct hop *hop,
		     struct vrf_route *route)
{
	const struct link *link = link_by_index(survey->kernel, hop->ifindex);
	const struct nlattr *attr = rtnl_find(hop->attrs, hop->len, RTA_GATEWAY);
	struct addr gateway =
		attr ? addr_from_bytes(survey->family,
				       mnl_attr_get_payload(attr)) :
		       rtnl_via(rtnl_find(hop->attrs, hop->len, RTA_VIA));

	if (!link || link->state.kind == LINK_LSP ||
	    (!link->state.in_vrf && link->state.kind != LINK_VRF))
		return;
	route->kind = addr_is_set(&gateway) ? ROUTE_GATEWAY : ROUTE_CONNECTED;
	route->is_live |=
		!(hop->flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN)) &&
		(!addr_is_set(&gateway) ||
		 gateway_answers(survey->kernel, hop->ifindex, &gateway));
}

static bool is_multicast(int family)
{
	return family == RTNL_FAMILY_IPMR || family == RTNL_FAMILY_IP6MR;
}

static void note_hop(struct survey *survey, const struct hop *hop,
		     struct vrf_route *route)
{
	const struct link_id *link = link_id_by_index(survey->kernel,
						      hop->ifindex);

	if (is_multicast(survey->family))
		route->is_live |= link && !link->is_down;
	else if (survey->table)
		note_way(survey, hop, route);
	else
		note_use(survey, hop);
}

static void note_hops(struct survey *survey, const struct nlmsghdr *message,
		      struct vrf_route *route)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	const struct nlattr *list = rtnl_attr(message, sizeof(*rtm),
					      RTA_MULTIPATH);
	struct rtnexthop *next = list ? mnl_attr_get_payload(list) : NULL;
	int left = list ? mnl_attr_get_payload_len(list) : 0;

	if (!list)
		note_hop(survey,
			 &(struct hop){
				 (int)rtnl_u32(rtnl_attr(message, sizeof(*rtm),
							 RTA_OIF)),
				 rtm->rtm_flags,
				 mnl_nlmsg_get_payload_offset(message,
							      sizeof(*rtm)),
				 mnl_nlmsg_get_payload_len(message) -
					 sizeof(*rtm) },
			 route);
	while (left >= (int)sizeof(*next) && RTNH_OK(next, left)) {
		note_hop(survey,
			 &(struct hop){ next->rtnh_ifindex, next->rtnh_flags,
					RTNH_DATA(next),
					next->rtnh_len - sizeof(*next) },
			 route);
		left -= RTNH_ALIGN(next->rtnh_len);
		next = RTNH_NEXT(next);
	}
}

static int keep_route(struct vrf_routes *vrf, const struct vrf_route *route)
{
	if (powerof2(vrf->n_routes)) {
		struct vrf_route *grown =
			reallocarray(vrf->routes, MAX(2 * vrf->n_routes, 1),
				     sizeof(*grown));

		if (!grown)
			return -ENOMEM;
		vrf->routes = grown;
	}
	vrf->routes[vrf->n_routes++] = *route;
	return 0;
}

static int on_mroute(void *arg, const struct nlmsghdr *message)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	struct survey *survey = arg;
	struct vrf_route route = {};

	if (rtm->rtm_family == survey->family)
		note_hops(survey, message, &route);
	if (!route.is_live)
		return 0;
	if (powerof2(survey->n_mrouted)) {
		int *grown = reallocarray(survey->mrouted,
					  MAX(2 * survey->n_mrouted, 1),
					  sizeof(*grown));

		if (!grown)
			return -ENOMEM;
		survey->mrouted = grown;
	}
	survey->mrouted[survey->n_mrouted++] =
		(int)rtnl_u32(rtnl_attr(message, sizeof(*rtm), RTA_IIF));
	return 0;
}

static void publish_mroutes(struct survey *survey)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &survey->kernel->links)
		link->id.n_mroutes = 0;
	for (size_t i = 0; i < survey->n_mrouted; i++) {
		link = link_by_index(survey->kernel, survey->mrouted[i]);
		if (link)
			link->id.n_mroutes++;
	}
}

static int on_route(void *arg, const struct nlmsghdr *message)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	const struct nlattr *destination = rtnl_attr(message, sizeof(*rtm),
						     RTA_DST);
	struct vrf_route route = { .prefix = { { rtm->rtm_family },
					       rtm->rtm_dst_len } };
	struct survey *survey = arg;
	struct vrf_routes *vrf = &survey->vrf;

	if (rtm->rtm_family != survey->family ||
	    rtm->rtm_protocol == RTPROT_RSVPTED ||
	    rtm->rtm_flags & RTNH_F_DEAD ||
	    (rtm->rtm_type != RTN_UNICAST && rtm->rtm_type != RTN_BLACKHOLE &&
	     rtm->rtm_type != RTN_UNREACHABLE && rtm->rtm_type != RTN_PROHIBIT))
		return 0;
	if (destination)
		route.prefix.addr =
			addr_from_bytes(rtm->rtm_family,
					mnl_attr_get_payload(destination));
	/* The routes to one prefix come together, the best first. */
	if (addr_is_link_local(&route.prefix.addr) ||
	    (vrf->n_routes && !memcmp(&vrf->routes[vrf->n_routes - 1].prefix,
				      &route.prefix, sizeof(route.prefix))))
		return 0;
	if (rtm->rtm_type == RTN_UNICAST)
		note_hops(survey, message, &route);
	return survey->table ? keep_route(vrf, &route) : 0;
}

static bool ask(struct survey *survey, int family)
{
	const struct rtmsg rtm = { .rtm_family = family };
	struct nlmsghdr *request = rtnl_begin(&survey->dump, RTM_GETROUTE,
					      NLM_F_DUMP, &rtm, sizeof(rtm));

	survey->family = family;
	if (!is_multicast(family))
		mnl_attr_put_u32(request, survey->table ? RTA_TABLE : RTA_OIF,
				 survey->table ?: (uint32_t)survey->vrf.ifindex);
	return !rtnl_send(&survey->dump);
}

static void schedule(struct survey *survey)
{
	if (ev_is_active(&survey->dump_watcher))
		return;
	timer_set_deadline(survey->kernel->loop, &survey->timer,
			   survey->not_before +
				   (survey->is_due ? 0 : IDLE_INTERVAL));
}

static void end(struct survey *survey)
{
	struct kernel *kernel = survey->kernel;
	usec_t now = clock_now(),
	       pause = (now - survey->began_at) * PAUSE_FACTOR;

	ev_io_stop(kernel->loop, &survey->dump_watcher);
	kernel->listener->survey_ends(kernel->listener_arg,
				      survey->has_failed ? NULL : survey->uses);
	free(survey->uses);
	survey->uses = NULL;
	survey->is_due |= survey->has_failed;
	survey->not_before = now + MIN(MAX(pause, MIN_PAUSE), MAX_PAUSE);
	schedule(survey);
}

static bool is_wanted(struct survey *survey, const struct link *link)
{
	struct kernel *kernel = survey->kernel;
	int ifindex = link->state.interface.ifindex;

	if (link->state.kind == LINK_VRF)
		return kernel->listener->wants_routes(kernel->listener_arg,
						      ifindex);
	if (ifindex != kernel->head_ifindex || RB_EMPTY(&kernel->routes))
		return false;
	/* Only the pages of labels that are in use are ever written. */
	survey->uses = survey->uses ?: calloc(LABEL_MAX + 1, 1);
	return survey->uses;
}

static void next_link(struct survey *survey)
{
	struct link key = { .state.interface.ifindex = survey->vrf.ifindex + 1 };
	struct link *link = RB_NFIND(link_tree, &survey->kernel->links, &key);

	while (link && !is_wanted(survey, link))
		link = RB_NEXT(link_tree, NULL, link);
	free(survey->vrf.routes);
	survey->vrf = (struct vrf_routes){};
	if (link && !survey->has_failed) {
		const char *name = link->state.interface.name;

		survey->table = link->table;
		survey->vrf.ifindex = link->state.interface.ifindex;
		survey->vrf.forwards[0] = inspect_forwarding(AF_INET, name);
		survey->vrf.forwards[1] = inspect_forwarding(AF_INET6, name);
		if (ask(survey, AF_INET))
			return;
		survey->has_failed = true;
	}
	end(survey);
}

static void on_dump(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct survey *survey = container_of(watcher, struct survey,
					     dump_watcher);
	const struct kernel *kernel = survey->kernel;
	bool done;
	int err = rtnl_read(&survey->dump,
			    is_multicast(survey->family) ? on_mroute : on_route,
			    survey, &done);

	/* A VRF has no table in a family until it has a route in it. */
	survey->has_failed |= err && err != -ENOENT && err != -EOPNOTSUPP;
	if (!done)
		return;
	if (survey->family == AF_INET || survey->family == RTNL_FAMILY_IPMR) {
		if (ask(survey, survey->family == AF_INET ? AF_INET6 :
							    RTNL_FAMILY_IP6MR))
			return;
		survey->has_failed = true;
	}
	if (is_multicast(survey->family) && !survey->has_failed)
		publish_mroutes(survey);
	else if (survey->table && !survey->has_failed)
		kernel->listener->vrf_surveyed(kernel->listener_arg,
					       &survey->vrf);
	next_link(survey);
}

static void read_sysctls(struct kernel *kernel)
{
	bool has_changed = false;
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links) {
		struct interface_state *interface = &link->state.interface;
		bool lacks = link->state.rsvp &&
			     !inspect_mpls_input(interface->name);

		if (lacks == interface->lacks_mpls_input)
			continue;
		interface->lacks_mpls_input = lacks;
		link->changed = true;
		has_changed = true;
	}
	/* monitor.c reports them, as it does every other change of a link. */
	if (has_changed)
		ev_feed_event(kernel->loop, &kernel->rtnl_watcher, EV_READ);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct survey *survey = container_of(timer, struct survey, timer);
	int err;

	do {
		err = rtnl_read_events(&survey->bell, NULL, NULL);
	} while (!err || err == -ENOBUFS);
	ev_io_start(loop, &survey->bell_watcher);
	ev_io_start(loop, &survey->dump_watcher);
	survey->is_due = false;
	survey->has_failed = false;
	survey->began_at = clock_now();
	survey->vrf.ifindex = 0;
	survey->n_mrouted = 0;
	read_sysctls(survey->kernel);
	if (ask(survey, RTNL_FAMILY_IPMR))
		return;
	survey->has_failed = true;
	end(survey);
}

void survey_soon(void *kernel)
{
	struct survey *survey = ((struct kernel *)kernel)->survey;

	survey->is_due = true;
	schedule(survey);
}

static void on_bell(struct ev_loop *loop, ev_io *watcher, int events)
{
	ev_io_stop(loop, watcher);
	survey_soon(container_of(watcher, struct survey, bell_watcher)->kernel);
}

int survey_open(struct kernel *kernel)
{
	static const int groups[] = {
		RTNLGRP_LINK,	      RTNLGRP_IPV4_IFADDR,
		RTNLGRP_IPV4_ROUTE,   RTNLGRP_IPV6_ROUTE,
		RTNLGRP_NEXTHOP,      RTNLGRP_IPV4_NETCONF,
		RTNLGRP_IPV6_NETCONF, RTNLGRP_MPLS_NETCONF,
		RTNLGRP_IPV4_MROUTE,  RTNLGRP_IPV6_MROUTE,
	};
	struct survey *survey = calloc(1, sizeof(*survey));
	int err;

	if (!survey)
		return -ENOMEM;
	kernel->survey = survey;
	survey->kernel = kernel;
	ev_init(&survey->timer, on_timer);
	err = rtnl_open(&survey->bell) ?: rtnl_open(&survey->dump);
	/* With the smallest queue, the kernel soon stops copying events into it. */
	for (size_t i = 0; i < ARRAY_SIZE(groups) && !err; i++)
		err = rtnl_subscribe(&survey->bell, groups[i], 0);
	if (err)
		return err;
	ev_io_init(&survey->bell_watcher, on_bell,
		   mnl_socket_get_fd(survey->bell.sock), EV_READ);
	ev_io_init(&survey->dump_watcher, on_dump,
		   mnl_socket_get_fd(survey->dump.sock), EV_READ);
	survey_soon(kernel);
	return 0;
}

void survey_close(struct kernel *kernel)
{
	struct survey *survey = kernel->survey;

	if (!survey)
		return;
	ev_io_stop(kernel->loop, &survey->bell_watcher);
	ev_io_stop(kernel->loop, &survey->dump_watcher);
	ev_timer_stop(kernel->loop, &survey->timer);
	rtnl_close(&survey->bell);
	rtnl_close(&survey->dump);
	free(survey->vrf.routes);
	free(survey->uses);
	free(survey->mrouted);
	free(survey);
}
