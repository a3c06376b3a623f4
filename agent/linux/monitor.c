// SPDX-License-Identifier: GPL-2.0-or-later
/* Follows links, addresses, our routes and the kernel's own MPLS table. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/mpls.h>

#include "linux/internal.h"

#define DATAGRAMS_PER_WAKEUP 256
#define EVENT_QUEUE_SIZE (4 << 20)

static uint32_t first_label(const struct nlattr *stack)
{
	return ntohl(mnl_attr_get_u32(stack)) >> MPLS_LS_LABEL_SHIFT;
}

struct reading {
	struct mpls_route route;
	struct label_route hops; /* those with a gateway, and one label at most */
};

static void add_next_hop(struct reading *reading, int ifindex,
			 const void *attrs, size_t len)
{
	const struct nlattr *labels = rtnl_find(attrs, len, RTA_NEWDST);
	struct label_hop hop = { ifindex,
				 rtnl_via(rtnl_find(attrs, len, RTA_VIA)),
				 labels ? first_label(labels) :
					  LABEL_IMPLICIT_NULL };
	struct mpls_route *route = &reading->route;

	if (addr_is_set(&hop.gateway) &&
	    reading->hops.n_hops < LABEL_ROUTE_MAX_HOPS &&
	    (!labels || mnl_attr_get_payload_len(labels) == LABEL_SIZE))
		reading->hops.hops[reading->hops.n_hops++] = hop;
	route->swaps |= hop.label != LABEL_IMPLICIT_NULL;
	if (route->ifindex) {
		route->multipath = true;
		return;
	}
	route->ifindex = ifindex;
	route->via = hop.gateway;
}

static void add_next_hops(struct reading *reading, const struct nlattr *list)
{
	struct rtnexthop *hop = mnl_attr_get_payload(list);
	int left = mnl_attr_get_payload_len(list);

	while (left >= (int)sizeof(*hop) && RTNH_OK(hop, left)) {
		add_next_hop(reading, hop->rtnh_ifindex, RTNH_DATA(hop),
			     hop->rtnh_len - sizeof(*hop));
		left -= RTNH_ALIGN(hop->rtnh_len);
		hop = RTNH_NEXT(hop);
	}
}

/* False unless it is about an unreserved label. */
static bool read_route(const struct nlmsghdr *message, struct reading *reading)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	const void *attrs = mnl_nlmsg_get_payload_offset(message, sizeof(*rtm));
	size_t len = mnl_nlmsg_get_payload_len(message) - sizeof(*rtm);
	const struct nlattr *label = rtnl_find(attrs, len, RTA_DST);
	const struct nlattr *hops = rtnl_find(attrs, len, RTA_MULTIPATH);

	if (rtm->rtm_family != AF_MPLS || !label)
		return false;
	reading->hops.n_hops = 0;
	reading->route = (struct mpls_route){
		.label = first_label(label),
		/* "ip route" gives one of these two, unless it is told otherwise. */
		.by_daemon = rtm->rtm_protocol != RTPROT_BOOT &&
			     rtm->rtm_protocol != RTPROT_STATIC,
	};
	if (hops)
		add_next_hops(reading, hops);
	else
		add_next_hop(reading, rtnl_u32(rtnl_find(attrs, len, RTA_OIF)),
			     attrs, len);
	return reading->route.label >= LABEL_FIRST_UNRESERVED;
}

static void route_message(struct kernel *kernel, const struct nlmsghdr *message)
{
	struct reading reading;

	if (message->nlmsg_type == RTM_DELROUTE)
		route_was_deleted(kernel, message);
	if (!read_route(message, &reading))
		return;
	if (message->nlmsg_type == RTM_DELROUTE)
		kernel->listener->mpls_route_removed(kernel->listener_arg,
						     reading.route.label);
	else
		kernel->listener->mpls_route_changed(kernel->listener_arg,
						     &reading.route,
						     &reading.hops);
}

static int on_sought_route(void *arg, const struct nlmsghdr *message)
{
	struct reading reading, *sought = arg;

	if (read_route(message, &reading) &&
	    reading.route.label == sought->route.label)
		*sought = reading;
	return 0;
}

int kernel_read_label(struct kernel *kernel, uint32_t label,
		      struct label_route *route)
{
	const struct rtmsg routes = { .rtm_family = AF_MPLS };
	struct reading sought = { .route.label = label };
	int err;

	rtnl_begin(&kernel->rtnl, RTM_GETROUTE, NLM_F_DUMP, &routes,
		   sizeof(routes));
	err = rtnl_commit(&kernel->rtnl, on_sought_route, &sought);
	if (!err)
		*route = sought.hops;
	return err;
}

static int on_message(void *arg, const struct nlmsghdr *message)
{
	switch (message->nlmsg_type) {
	case RTM_NEWLINK:
	case RTM_DELLINK:
		return link_message(arg, message);
	case RTM_NEWADDR:
	case RTM_DELADDR:
		return address_message(arg, message);
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		route_message(arg, message);
		return 0;
	default:
		return 0;
	}
}

static int dump(struct kernel *kernel, uint16_t type, const void *header,
		size_t len)
{
	rtnl_begin(&kernel->rtnl, type, NLM_F_DUMP, header, len);
	return rtnl_commit(&kernel->rtnl, on_message, kernel);
}

static int dump_all(struct kernel *kernel)
{
	const struct rtmsg routes = { .rtm_family = AF_MPLS };
	const struct ifaddrmsg addresses = {};
	const struct ifinfomsg links = {};
	int err;

	/* What is queued is older than the dump, and has a hole in it. */
	do {
		err = rtnl_read_events(&kernel->rtnl_events, NULL, NULL);
	} while (!err || err == -ENOBUFS);

	kernel->listener->resync_begins(kernel->listener_arg);
	links_forget(kernel);
	err = dump(kernel, RTM_GETLINK, &links, sizeof(links));
	if (!err)
		err = dump(kernel, RTM_GETADDR, &addresses, sizeof(addresses));
	if (err)
		return err;
	links_report(kernel);
	/* Without mpls_router, the kernel answers for every other family. */
	err = dump(kernel, RTM_GETROUTE, &routes, sizeof(routes));
	if (!err)
		kernel->listener->resync_ends(kernel->listener_arg);
	return err;
}

int monitor_resync(struct kernel *kernel)
{
	int err = -EINTR;

	routes_doubt(kernel);
	for (int i = 0; i < DUMP_ATTEMPTS && err == -EINTR; i++) {
		kernel->rtnl_stale = false;
		err = dump_all(kernel);
	}
	if (err) {
		log_printf(kernel->log, LOG_ERR,
			   "cannot read the interfaces and the MPLS table: %s",
			   kernel->rtnl.error);
		kernel_request_resync(kernel);
	}
	return err;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct kernel *kernel = watcher->data;
	int err = 0;

	for (int i = 0; i < DATAGRAMS_PER_WAKEUP && !err; i++)
		err = rtnl_read_events(&kernel->rtnl_events, on_message, kernel);
	if (err && err != -EAGAIN) {
		log_printf(kernel->log, LOG_WARNING,
			   "missed changes to interfaces or labels (%s); reading them again",
			   kernel->rtnl_events.error);
		kernel_request_resync(kernel);
	}
	if (kernel->rtnl_stale)
		monitor_resync(kernel);
	else
		links_report(kernel);
}

#define HEADER(field) offsetof(struct nlmsghdr, field)
#define ROUTE(field) (NLMSG_HDRLEN + offsetof(struct rtmsg, field))

/* Of IP routes only ours get through, or BGP's churn would fill the queue. */
static int filter_routes(struct rtnl *rtnl)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, HEADER(nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ, htons(RTM_NEWROUTE), 3, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ, htons(RTM_DELROUTE), 0, 4),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, ROUTE(rtm_protocol)),
		BPF_JUMP(BPF_JMP | BPF_JEQ, RTPROT_RSVPTED, 2, 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, ROUTE(rtm_family)),
		BPF_JUMP(BPF_JMP | BPF_JEQ, AF_MPLS, 0, 1),
		BPF_STMT(BPF_RET, UINT32_MAX),
		BPF_STMT(BPF_RET, 0),
	};
	const struct sock_fprog program = { ARRAY_SIZE(code), code };

	return setsockopt(mnl_socket_get_fd(rtnl->sock), SOL_SOCKET,
			  SO_ATTACH_FILTER, &program, sizeof(program)) ?
		       -errno :
		       0;
}

int monitor_open(struct kernel *kernel)
{
	static const int groups[] = { RTNLGRP_LINK,	   RTNLGRP_IPV4_IFADDR,
				      RTNLGRP_IPV6_IFADDR, RTNLGRP_IPV4_ROUTE,
				      RTNLGRP_IPV6_ROUTE,  RTNLGRP_MPLS_ROUTE };
	int err = rtnl_open(&kernel->rtnl_events) ?:
			  filter_routes(&kernel->rtnl_events);

	for (size_t i = 0; i < ARRAY_SIZE(groups) && !err; i++)
		err = rtnl_subscribe(&kernel->rtnl_events, groups[i],
				     EVENT_QUEUE_SIZE);
	if (err)
		return err;
	ev_io_init(&kernel->rtnl_watcher, on_readable,
		   mnl_socket_get_fd(kernel->rtnl_events.sock), EV_READ);
	kernel->rtnl_watcher.data = kernel;
	return 0;
}
