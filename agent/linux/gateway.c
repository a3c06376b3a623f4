// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether the customers' routers answer ARP or Neighbor Discovery. A backup egress
 * sends them nothing until a repair, so the kernel would never find out by itself.
 */
#include <linux/neighbour.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "linux/internal.h"

/* The kernel gives up after three unanswered probes, a second apart. */
#define ASK_INTERVAL (4 * SEC)
#define ANSWER_TIME (250 * MSEC)
/* Twice the time between two surveys. */
#define UNUSED_TIME (60 * SEC)

#define NUD_ANSWERS                                                          \
	(NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_STALE | NUD_DELAY | \
	 NUD_PROBE)

struct gateway {
	RB_ENTRY(gateway) node;
	int ifindex;
	struct addr addr;
	usec_t used_at;
	bool answers;
};

struct neighbor_entry {
	uint16_t state; /* NUD_NONE if there is none */
	bool is_managed; /* by the kernel or a daemon, whose flag a change would clear */
};

static int gateway_cmp(const struct gateway *a, const struct gateway *b)
{
	return ORDER(a->ifindex, b->ifindex) ?: addr_cmp(&a->addr, &b->addr);
}

RB_PROTOTYPE(gateway_tree, gateway, node, gateway_cmp)
RB_GENERATE(gateway_tree, gateway, node, gateway_cmp)

static int on_entry(void *arg, const struct nlmsghdr *message)
{
	const struct ndmsg *ndm = mnl_nlmsg_get_payload(message);
	struct neighbor_entry *entry = arg;

	entry->state = ndm->ndm_state;
	entry->is_managed =
		ndm->ndm_flags & NTF_EXT_LEARNED ||
		rtnl_u32(rtnl_attr(message, sizeof(*ndm), NDA_FLAGS_EXT));
	return 0;
}

/* A request that fails leaves the entry as it was, which is then the answer. */
static void request(struct kernel *kernel, const struct gateway *gateway,
		    uint16_t type, uint16_t flags, struct ndmsg ndm,
		    struct neighbor_entry *entry)
{
	ndm.ndm_family = gateway->addr.family;
	ndm.ndm_ifindex = gateway->ifindex;
	rtnl_put_addr(rtnl_begin(&kernel->rtnl, type, flags, &ndm, sizeof(ndm)),
		      NDA_DST, &gateway->addr);
	rtnl_commit(&kernel->rtnl, entry ? on_entry : NULL, entry);
}

/* An entry goes on forwarding while it is being probed. */
static void examine(struct kernel *kernel, struct gateway *gateway, bool asks)
{
	struct neighbor_entry entry = {};

	request(kernel, gateway, RTM_GETNEIGH, 0, (struct ndmsg){}, &entry);
	gateway->answers = entry.state & NUD_ANSWERS;
	if (!asks || entry.is_managed ||
	    entry.state &
		    (NUD_PERMANENT | NUD_NOARP | NUD_PROBE | NUD_INCOMPLETE))
		return;
	if (gateway->answers)
		request(kernel, gateway, RTM_NEWNEIGH, 0,
			(struct ndmsg){ .ndm_state = NUD_PROBE }, NULL);
	else
		request(kernel, gateway, RTM_NEWNEIGH, NLM_F_CREATE,
			(struct ndmsg){ .ndm_flags = NTF_USE }, NULL);
}

static void gateway_free(struct kernel *kernel, struct gateway *gateway)
{
	RB_REMOVE(gateway_tree, &kernel->gateways, gateway);
	free(gateway);
}

/* It asks them all, and soon afterwards looks at those that had not answered. */
static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct kernel *kernel = container_of(timer, struct kernel,
					     gateway_timer);
	usec_t now = clock_now();
	bool asks = now >= kernel->gateways_asked_at + ASK_INTERVAL,
	     awaits = false;
	struct gateway *gateway, *next;

	RB_FOREACH_SAFE(gateway, gateway_tree, &kernel->gateways, next) {
		bool answered = gateway->answers;

		if (now > gateway->used_at + UNUSED_TIME) {
			gateway_free(kernel, gateway);
			continue;
		}
		if (asks || !answered)
			examine(kernel, gateway, asks);
		if (gateway->answers != answered)
			survey_soon(kernel);
		awaits |= asks && !gateway->answers;
	}
	if (asks)
		kernel->gateways_asked_at = now;
	if (!RB_EMPTY(&kernel->gateways))
		timer_set_deadline(loop, timer,
				   awaits ? now + ANSWER_TIME :
					    kernel->gateways_asked_at +
						    ASK_INTERVAL);
}

bool gateway_answers(void *arg, int ifindex, const struct addr *addr)
{
	struct gateway key = { .ifindex = ifindex, .addr = *addr }, *gateway;
	struct kernel *kernel = arg;
	const struct link *link = link_by_index(kernel, ifindex);

	if (!link || link->lacks_neighbors)
		return link;
	gateway = RB_FIND(gateway_tree, &kernel->gateways, &key);
	if (!gateway) {
		gateway = duplicate(&key, sizeof(key));
		if (!gateway)
			return false;
		RB_INSERT(gateway_tree, &kernel->gateways, gateway);
		examine(kernel, gateway, true);
		ev_set_cb(&kernel->gateway_timer, on_timer);
		timer_set_deadline(kernel->loop, &kernel->gateway_timer,
				   clock_now() + ANSWER_TIME);
	}
	gateway->used_at = clock_now();
	return gateway->answers;
}

bool kernel_next_customer_link(struct kernel *kernel, int ifindex,
			       struct customer_link_state *state)
{
	struct link key = { .state.interface.ifindex = ifindex + 1 };
	struct link *link = RB_NFIND(link_tree, &kernel->links, &key);
	struct gateway first = {}, *gateway;
	unsigned int n_ipv4 = 0;

	while (link && !(link->state.in_vrf && link->state.kind == LINK_OTHER &&
			 link_id_by_index(kernel, link->master)))
		link = RB_NEXT(link_tree, NULL, link);
	if (!link)
		return false;
	*state = (struct customer_link_state){
		.interface = &link->state.interface,
		.vrf = link_id_by_index(kernel, link->master),
	};
	first.ifindex = link->state.interface.ifindex;
	for (gateway = RB_NFIND(gateway_tree, &kernel->gateways, &first);
	     gateway && gateway->ifindex == first.ifindex;
	     gateway = RB_NEXT(gateway_tree, NULL, gateway)) {
		state->has_gateways = true;
		if (gateway->addr.family == AF_INET)
			state->gateway = n_ipv4++ ? first.addr : gateway->addr;
	}
	return true;
}

void gateways_free(struct kernel *kernel)
{
	struct gateway *gateway, *next;

	ev_timer_stop(kernel->loop, &kernel->gateway_timer);
	RB_FOREACH_SAFE(gateway, gateway_tree, &kernel->gateways, next)
		gateway_free(kernel, gateway);
}
