// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The routes into tunnels. Of several tunnels with one prefix, the one that
 * came up first has the route, and the next takes over when it goes. With none
 * left, a route that is held stays without a label, and the device drops.
 */
#include <errno.h>
#include <linux/lwtunnel.h>
#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>
#include <stdlib.h>

#include "linux/internal.h"

/* What Linux makes of a metric of 0. */
#define IPV6_DEFAULT_METRIC 1024
#define ROUTES_PER_WAKEUP 16
/* Beyond so many routes, route_scope() spreads them. */
#define FEW_ROUTES 256

/* Link-local, as the head-end device's own address is. Nothing answers to them. */
static const struct addr placeholder_gateways[] = {
	{ AF_INET, { 169, 254, 0, 47 } },
	{ AF_INET6, { 0xfe, 0x80, [15] = 0x47 } },
};

/* A tunnel that wants a route. Thousands can share one destination. */
struct route_claim {
	RB_ENTRY(route_claim) node;
	TAILQ_ENTRY(route_claim) in_line;
	uint32_t label;
};

struct tunnel_route {
	RB_ENTRY(tunnel_route) node;
	struct prefix prefix;
	RB_HEAD(claim_tree, route_claim) claims;
	TAILQ_HEAD(, route_claim) line; /* the kernel has the first */
	struct route_queue *queue; /* one of the kernel's two, or NULL */
	TAILQ_ENTRY(tunnel_route) in_queue;
	/* In the kernel, which may have refused a change. */
	uint32_t metric;
	uint32_t label;
	int ifindex;
	uint32_t n_holds;
	bool has_gateway;
	bool is_inherited; /* the kernel has it as an earlier agent left it */
};

static int route_cmp(const struct tunnel_route *a, const struct tunnel_route *b)
{
	return memcmp(&a->prefix, &b->prefix, sizeof(a->prefix));
}

RB_PROTOTYPE(route_tree, tunnel_route, node, route_cmp)
RB_GENERATE(route_tree, tunnel_route, node, route_cmp)

static int claim_cmp(const struct route_claim *a, const struct route_claim *b)
{
	return (int)a->label - (int)b->label;
}

RB_PROTOTYPE(claim_tree, route_claim, node, claim_cmp)
RB_GENERATE(claim_tree, route_claim, node, claim_cmp)

static bool is_claimed(const struct tunnel_route *route)
{
	return !TAILQ_EMPTY(&route->line);
}

static uint32_t wanted_label(const struct tunnel_route *route)
{
	return is_claimed(route) ? TAILQ_FIRST(&route->line)->label : LABEL_NONE;
}

static void enqueue(struct tunnel_route *route, struct route_queue *queue)
{
	if (route->queue)
		TAILQ_REMOVE(route->queue, route, in_queue);
	route->queue = queue;
	if (queue)
		TAILQ_INSERT_TAIL(queue, route, in_queue);
}

static void repair_later(struct kernel *kernel, struct tunnel_route *route)
{
	enqueue(route, &kernel->doubted_routes);
	kernel_repair_later(kernel);
}

static uint32_t wanted_metric(const struct kernel *kernel,
			      const struct prefix *prefix)
{
	uint32_t metric = kernel->settings.route_metric;

	return metric || prefix->addr.family != AF_INET6 ? metric :
							   IPV6_DEFAULT_METRIC;
}

/*
 * Linux compares a new IPv4 route with all that have its hash, which leaves the labels
 * out. Of what it takes in, only the scope is ours to vary, and any between these two
 * forwards alike. Next-hop objects would do too, but then a device that goes down
 * has the kernel walk all its tables once for each of them.
 */
static uint8_t route_scope(const struct kernel *kernel, uint32_t label)
{
	return kernel->n_routes <= FEW_ROUTES ?
		       RT_SCOPE_LINK :
		       RT_SCOPE_LINK -
			       label % (RT_SCOPE_LINK - RT_SCOPE_UNIVERSE);
}

static struct nlmsghdr *begin(struct rtnl *rtnl, uint16_t type, uint16_t flags,
			      const struct prefix *prefix, uint32_t metric,
			      uint8_t scope)
{
	const struct rtmsg rtm = {
		.rtm_family = prefix->addr.family,
		.rtm_dst_len = prefix->len,
		.rtm_table = RT_TABLE_MAIN,
		.rtm_protocol = RTPROT_RSVPTED,
		.rtm_scope = scope,
		.rtm_type = RTN_UNICAST,
	};
	struct nlmsghdr *request = rtnl_begin(rtnl, type, flags, &rtm,
					      sizeof(rtm));

	rtnl_put_addr(request, RTA_DST, &prefix->addr);
	mnl_attr_put_u32(request, RTA_PRIORITY, metric);
	return request;
}

static void put_label(struct nlmsghdr *request, uint32_t label)
{
	struct nlattr *encap;

	mnl_attr_put_u16(request, RTA_ENCAP_TYPE, LWTUNNEL_ENCAP_MPLS);
	encap = mnl_attr_nest_start(request, RTA_ENCAP);
	mnl_attr_put_u32(request, MPLS_IPTUNNEL_DST,
			 htonl(label << MPLS_LS_LABEL_SHIFT | MPLS_LS_S_MASK));
	mnl_attr_nest_end(request, encap);
}

static int write_route(struct kernel *kernel, struct tunnel_route *route,
		       uint32_t metric, uint16_t flags)
{
	struct nlmsghdr *request =
		begin(&kernel->rtnl, RTM_NEWROUTE, NLM_F_CREATE | flags,
		      &route->prefix, metric,
		      route->has_gateway ?
			      RT_SCOPE_UNIVERSE :
			      route_scope(kernel, wanted_label(route)));
	struct rtmsg *rtm = mnl_nlmsg_get_payload(request);
	int err;

	if (route->has_gateway) {
		bool is_ipv6 = rtm->rtm_family == AF_INET6;

		rtm->rtm_flags = is_ipv6 ? 0 : RTNH_F_ONLINK;
		rtnl_put_addr(request, RTA_GATEWAY,
			      &placeholder_gateways[is_ipv6]);
	}
	mnl_attr_put_u32(request, RTA_OIF, kernel->head_ifindex);
	if (is_claimed(route))
		put_label(request, wanted_label(route));
	err = rtnl_commit(&kernel->rtnl, NULL, NULL);
	if (!err) {
		route->label = wanted_label(route);
		route->ifindex = kernel->head_ifindex;
	}
	return err;
}

static int report(struct kernel *kernel, const struct tunnel_route *route,
		  int err)
{
	if (err)
		log_printf(kernel->log, LOG_ERR,
			   "cannot route %s into its tunnel: %s",
			   prefix_str(&route->prefix),
			   err == -EEXIST ?
				   "another route has the same prefix and metric" :
				   kernel->rtnl.error);
	return err;
}

/* The protocol is part of the match, so this never hits another's route. */
static int delete_route(struct rtnl *rtnl, const struct prefix *prefix,
			uint32_t metric)
{
	int err;

	begin(rtnl, RTM_DELROUTE, 0, prefix, metric, RT_SCOPE_NOWHERE);
	err = rtnl_commit(rtnl, NULL, NULL);
	return err == -ESRCH ? 0 : err;
}

static struct tunnel_route *find(struct kernel *kernel,
				 const struct prefix *prefix)
{
	struct tunnel_route key = { .prefix = *prefix };

	return RB_FIND(route_tree, &kernel->routes, &key);
}

static struct route_claim *claim_find(struct tunnel_route *route, uint32_t label)
{
	struct route_claim key = { .label = label };

	return RB_FIND(claim_tree, &route->claims, &key);
}

static int append(struct tunnel_route *route, uint32_t label)
{
	struct route_claim *claim;

	if (label == LABEL_NONE) {
		route->n_holds++;
		return 0;
	}
	if (claim_find(route, label))
		return 0;
	claim = malloc(sizeof(*claim));
	if (!claim)
		return -ENOMEM;
	claim->label = label;
	RB_INSERT(claim_tree, &route->claims, claim);
	TAILQ_INSERT_TAIL(&route->line, claim, in_line);
	return 0;
}

static void claim_free(struct tunnel_route *route, struct route_claim *claim)
{
	RB_REMOVE(claim_tree, &route->claims, claim);
	TAILQ_REMOVE(&route->line, claim, in_line);
	free(claim);
}

static void route_free(struct kernel *kernel, struct tunnel_route *route)
{
	struct route_claim *claim, *next;

	enqueue(route, NULL);
	RB_REMOVE(route_tree, &kernel->routes, route);
	kernel->n_routes--;
	TAILQ_FOREACH_SAFE(claim, &route->line, in_line, next)
		free(claim);
	free(route);
}

static struct tunnel_route *route_new(struct kernel *kernel,
				      const struct prefix *prefix,
				      uint32_t metric)
{
	struct tunnel_route *route = calloc(1, sizeof(*route));

	if (route) {
		route->prefix = *prefix;
		route->metric = metric;
		TAILQ_INIT(&route->line);
		RB_INSERT(route_tree, &kernel->routes, route);
		kernel->n_routes++;
	}
	return route;
}

/* The prefix is never unrouted. After a failure the old route stays. */
static int change_metric(struct kernel *kernel, struct tunnel_route *route)
{
	uint32_t metric = wanted_metric(kernel, &route->prefix);
	int err;

	if (metric == route->metric)
		return 0;
	err = write_route(kernel, route, metric, NLM_F_EXCL);
	if (report(kernel, route, err))
		return err;
	delete_route(&kernel->rtnl, &route->prefix, route->metric);
	route->metric = metric;
	return 0;
}

static int replace(struct kernel *kernel, struct tunnel_route *route)
{
	if (!route->queue && route->ifindex == kernel->head_ifindex &&
	    route->label == wanted_label(route))
		return 0;
	return report(kernel, route,
		      write_route(kernel, route, route->metric, NLM_F_REPLACE));
}

static int take_over(struct kernel *kernel, struct tunnel_route *route)
{
	int err = replace(kernel, route);

	if (err) {
		claim_free(route, TAILQ_FIRST(&route->line));
		return err;
	}
	route->is_inherited = false;
	if (change_metric(kernel, route))
		repair_later(kernel, route);
	return 0;
}

int kernel_add_route(struct kernel *kernel, const struct prefix *prefix,
		     uint32_t label, bool has_gateway)
{
	struct tunnel_route *route = find(kernel, prefix);
	int err;

	if (route && route->has_gateway != has_gateway) {
		route->has_gateway = has_gateway;
		route->ifindex = 0;
		if (is_claimed(route) && replace(kernel, route))
			repair_later(kernel, route);
	}
	if (route && (is_claimed(route) || label == LABEL_NONE))
		return append(route, label);
	if (route)
		return append(route, label) ?: take_over(kernel, route);
	route = route_new(kernel, prefix, wanted_metric(kernel, prefix));
	if (!route)
		return -ENOMEM;
	route->has_gateway = has_gateway;
	err = append(route, label);
	if (!err)
		err = report(kernel, route,
			     write_route(kernel, route, route->metric,
					 NLM_F_EXCL));
	if (err)
		route_free(kernel, route);
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	return err;
}

int route_add(void *arg, const struct prefix *prefix, uint32_t label)
{
	const struct tunnel_route *route = find(arg, prefix);

	return kernel_add_route(arg, prefix, label, route && route->has_gateway);
}

static bool is_wanted(const struct tunnel_route *route)
{
	return is_claimed(route) || route->n_holds;
}

/* What the kernel has is no longer wanted. */
static int pass_on(struct kernel *kernel, struct tunnel_route *route)
{
	struct prefix prefix = route->prefix;
	uint32_t metric = route->metric;

	if (is_wanted(route) && !replace(kernel, route))
		return 0;
	/* Whatever failed, the route must not keep a label that will be reused. */
	if (is_wanted(route))
		repair_later(kernel, route);
	else
		route_free(kernel, route);
	return delete_route(&kernel->rtnl, &prefix, metric);
}

int route_remove(void *arg, const struct prefix *prefix, uint32_t label)
{
	struct kernel *kernel = arg;
	struct tunnel_route *route = find(kernel, prefix);
	struct route_claim *claim = route ? claim_find(route, label) : NULL;
	bool was_first;

	if (route && label == LABEL_NONE) {
		route->n_holds--;
		return is_wanted(route) || route->is_inherited ?
			       0 :
			       pass_on(kernel, route);
	}
	if (!claim)
		return 0;
	was_first = claim == TAILQ_FIRST(&route->line);
	claim_free(route, claim);
	return was_first ? pass_on(kernel, route) : 0;
}

/* The prefix is never unrouted. */
static int repair(struct kernel *kernel, struct tunnel_route *route)
{
	/* An earlier agent's may still carry traffic, so it is never replaced. */
	bool moves = route->ifindex != kernel->head_ifindex &&
		     !route->is_inherited;
	int err;

	if (!is_wanted(route)) {
		route->ifindex = 0;
		return 0;
	}
	err = write_route(kernel, route, route->metric,
			  moves ? NLM_F_REPLACE : NLM_F_EXCL);
	if (err != -EEXIST && report(kernel, route, err))
		return err;
	if (!err && !moves)
		log_printf(kernel->log, LOG_NOTICE,
			   "the route to %s was gone, and is back",
			   prefix_str(&route->prefix));
	return route->is_inherited ? 0 : change_metric(kernel, route);
}

static void repair_some(struct kernel *kernel)
{
	for (int i = 0; i < ROUTES_PER_WAKEUP; i++) {
		struct tunnel_route *route = TAILQ_FIRST(&kernel->due_routes);

		if (!route) {
			heads_sweep(kernel);
			return;
		}
		enqueue(route, NULL);
		if (repair(kernel, route))
			repair_later(kernel, route);
	}
	ev_timer_start(kernel->loop, &kernel->route_timer);
}

static void on_route_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	repair_some(timer->data);
}

void routes_init(struct kernel *kernel)
{
	TAILQ_INIT(&kernel->doubted_routes);
	TAILQ_INIT(&kernel->due_routes);
	ev_timer_init(&kernel->route_timer, on_route_timer, 0, 0);
	kernel->route_timer.data = kernel;
}

void routes_doubt(struct kernel *kernel)
{
	struct tunnel_route *route;

	RB_FOREACH(route, route_tree, &kernel->routes)
		repair_later(kernel, route);
}

void routes_repair(struct kernel *kernel, int ifindex)
{
	struct tunnel_route *route;

	if (ifindex != kernel->head_ifindex ||
	    kernel->settings.route_metric != kernel->route_metric)
		routes_doubt(kernel);
	kernel->head_ifindex = ifindex;
	kernel->route_metric = kernel->settings.route_metric;
	while ((route = TAILQ_FIRST(&kernel->doubted_routes)))
		enqueue(route, &kernel->due_routes);
	repair_some(kernel);
}

/* Returns false for any route but ours. */
static bool read_prefix(const struct nlmsghdr *message, struct prefix *prefix)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(message);
	const struct nlattr *dst = rtnl_attr(message, sizeof(*rtm), RTA_DST);

	if (rtm->rtm_protocol != RTPROT_RSVPTED ||
	    rtm->rtm_table != RT_TABLE_MAIN ||
	    (rtm->rtm_family != AF_INET && rtm->rtm_family != AF_INET6))
		return false;
	*prefix = (struct prefix){ .addr.family = rtm->rtm_family,
				   .len = rtm->rtm_dst_len };
	if (dst)
		prefix->addr = addr_from_bytes(rtm->rtm_family,
					       mnl_attr_get_payload(dst));
	return true;
}

void route_was_deleted(struct kernel *kernel, const struct nlmsghdr *message)
{
	struct tunnel_route *route;
	struct prefix prefix;

	route = read_prefix(message, &prefix) ? find(kernel, &prefix) : NULL;
	if (route)
		repair_later(kernel, route);
}

/* LABEL_NONE if it has none. */
static uint32_t read_label(const struct nlmsghdr *message)
{
	const struct nlattr *type, *encap, *stack;

	type = rtnl_attr(message, sizeof(struct rtmsg), RTA_ENCAP_TYPE);
	encap = rtnl_attr(message, sizeof(struct rtmsg), RTA_ENCAP);
	if (!type || !encap || mnl_attr_get_u16(type) != LWTUNNEL_ENCAP_MPLS)
		return LABEL_NONE;
	stack = rtnl_find(mnl_attr_get_payload(encap),
			  mnl_attr_get_payload_len(encap), MPLS_IPTUNNEL_DST);
	return stack ? ntohl(rtnl_u32(stack)) >> MPLS_LS_LABEL_SHIFT :
		       LABEL_NONE;
}

static int inherit_route(void *arg, const struct nlmsghdr *message)
{
	uint32_t metric = rtnl_u32(rtnl_attr(message, sizeof(struct rtmsg),
					     RTA_PRIORITY));
	struct kernel *kernel = arg;
	struct tunnel_route *route;
	struct prefix prefix;

	if (!read_prefix(message, &prefix))
		return 0;
	route = find(kernel, &prefix);
	/* An agent that died while it changed the metric has left two. */
	if (route && route->metric != metric)
		delete_route(&kernel->rtnl, &prefix, metric);
	if (route)
		return 0;
	route = route_new(kernel, &prefix, metric);
	if (!route)
		return -ENOMEM;
	route->is_inherited = true;
	route->has_gateway = rtnl_attr(message, sizeof(struct rtmsg),
				       RTA_GATEWAY);
	route->label = read_label(message);
	route->ifindex =
		rtnl_u32(rtnl_attr(message, sizeof(struct rtmsg), RTA_OIF));
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	return leftover_add_route(kernel, &prefix, route->label);
}

/* Finds the routes of an earlier agent, on whatever device. */
int routes_inherit(struct kernel *kernel)
{
	static const int families[] = { AF_INET, AF_INET6 };
	struct rtnl rtnl = {};
	int err = rtnl_open(&rtnl);

	for (size_t i = 0; i < ARRAY_SIZE(families) && !err; i++) {
		const struct rtmsg filter = { .rtm_family = families[i],
					      .rtm_protocol = RTPROT_RSVPTED };

		rtnl_begin(&rtnl, RTM_GETROUTE, NLM_F_DUMP, &filter,
			   sizeof(filter));
		err = rtnl_commit(&rtnl, inherit_route, kernel);
	}
	rtnl_close(&rtnl);
	return err;
}

void route_drop_inherited(struct kernel *kernel, const struct prefix *prefix)
{
	struct tunnel_route *route = find(kernel, prefix);

	if (!route || !route->is_inherited)
		return;
	route->is_inherited = false;
	pass_on(kernel, route);
}

void routes_free(struct kernel *kernel)
{
	struct tunnel_route *route, *next;

	ev_timer_stop(kernel->loop, &kernel->route_timer);
	RB_FOREACH_SAFE(route, route_tree, &kernel->routes, next)
		route_free(kernel, route);
}
