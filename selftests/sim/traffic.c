// SPDX-License-Identifier: GPL-2.0-or-later
/* Follows a packet through the modules' entries, in no time at all. */
#include "sim/model.h"

#define MAX_DEPTH 8
#define MAX_STEPS 255

/* What became of all copies of a packet. */
struct fate {
	struct delivery best; /* one that was delivered, if any was */
	unsigned int delivered;
	const char *vrf; /* if set, copies are counted, and must end up there */
	arrived_fn *arrived; /* for a probe */
	void *arg;
};

struct packet {
	struct fate *fate;
	int steps;
	struct router *router;
	const struct port *port;
	uint32_t context; /* 0 for the main table */
	uint32_t labels[MAX_DEPTH]; /* the top one last */
	size_t depth;
	bool is_lost; /* on a link */
	bool has_ended; /* where an egress would take an echo request */
	const char *table; /* once delivered */
};

struct flow {
	const char *ingress;
	uint32_t local_label;
	uint32_t vpn_label;
	const char *vrf;
	usec_t lost_since; /* or NEVER */
};

static struct flow flows[MAX_FLOWS];
static size_t n_flows;
static usec_t longest_outage;

static void push(struct packet *packet, uint32_t label)
{
	if (label == LABEL_IMPLICIT_NULL || packet->depth == MAX_DEPTH)
		ck_abort_msg("%s pushed label %u", packet->router->name, label);
	else if (label != LABEL_NONE)
		packet->labels[packet->depth++] = label;
}

/* Each of these returns whether the packet goes on. */
static bool cross_link(struct packet *packet, uint32_t path_id)
{
	const struct fib_next_hop *path =
		&object_find(packet->router, FIB_NEXT_HOP, path_id)->path;
	struct port *port = port_of(packet->router, path->ifindex);

	for (size_t i = path->n_labels; i > 0; i--)
		push(packet, path->labels[i - 1]);
	packet->is_lost = !port_delivers(port) ||
			  !addr_equal(&path->gateway,
				      &port->peer->address.addr) ||
			  (packet->depth && port->peer->drops_labels);
	if (packet->is_lost)
		return false;
	packet->router = port->peer->router;
	packet->port = port;
	port->copies += !!packet->fate->vrf;
	return true;
}

static bool deliver(struct packet *packet, int ifindex)
{
	packet->has_ended = true;
	if (packet->depth || (ifindex && !vrf_delivers(packet->router, ifindex)))
		return false;
	packet->table = "main";
	if (ifindex)
		packet->table = ifindex == RED_IFINDEX ? "red" : "blue";
	return false;
}

static bool step_in_context(struct packet *packet)
{
	const struct object *found = object_find(packet->router, OBJECT_TABLE,
						 packet->context);

	packet->has_ended = true;
	if (packet->depth) {
		uint32_t label = packet->labels[--packet->depth];

		if (label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL)
			return true;
		found = object_find(packet->router, OBJECT_TABLE_ENTRY,
				    table_entry_id(packet->context, label));
	}
	if (found && found->target.action == CONTEXT_DELIVER)
		return deliver(packet, found->target.ifindex);
	if (found && found->target.action == CONTEXT_TABLE) {
		packet->context = found->target.context;
		return true;
	}
	return found && found->target.action == CONTEXT_POP;
}

static bool follow_leg(struct packet *packet, const struct fib_leg *leg)
{
	switch (leg->action) {
	case LEG_FORWARD:
		push(packet, leg->label);
		return cross_link(packet, leg->next_hop);
	case LEG_CONTEXT:
		packet->context = leg->context;
		return true;
	case LEG_DELIVER:
		if (leg->device.name[0] && !leg->device.ifindex)
			return false;
		return deliver(packet, leg->device.ifindex);
	default:
		return true;
	}
}

static void end_journey(const struct packet *packet)
{
	struct fate *fate = packet->fate;

	if (packet->has_ended && !packet->is_lost && !packet->depth &&
	    fate->arrived)
		fate->arrived(fate->arg,
			      (struct delivery){ packet->router, packet->port,
						 packet->table },
			      packet->context);
	if (!fate->best.router || (packet->table && !fate->best.table))
		fate->best = (struct delivery){ packet->router, packet->port,
						packet->table };
	if (!packet->table)
		return;
	fate->delivered++;
	if (fate->vrf && strcmp(packet->table, fate->vrf) != 0)
		ck_abort_msg("multicast for %s reached %s on %s", fate->vrf,
			     packet->table, packet->router->name);
	packet->router->copies += !!fate->vrf;
}

static void travel(struct packet *packet);

static bool step(struct packet *packet)
{
	struct router *router = packet->router;
	const struct object *entry;
	uint32_t label;

	if (packet->context)
		return step_in_context(packet);
	if (!packet->depth)
		return deliver(packet, 0);
	label = packet->labels[--packet->depth];
	entry = object_find(router, FIB_ENTRY, label);
	for (size_t i = 0; entry && i < entry->n_legs; i++) {
		const struct fib_leg *leg = &entry->legs[i];
		struct packet copy = *packet;

		copy.steps++;
		if (leg->group &&
		    group_side(object_find(router, FIB_GROUP, leg->group)) !=
			    leg->side)
			continue;
		if (follow_leg(&copy, leg))
			travel(&copy);
		else
			end_journey(&copy);
	}
	for (size_t i = 0; !entry && i < router->n_vpn_labels; i++)
		if (router->vpn_labels[i].label == label &&
		    !router->faults[NO_MPLS_INPUT])
			return deliver(packet, router->vpn_labels[i].ifindex);
	return false;
}

static void travel(struct packet *packet)
{
	while (packet->steps < MAX_STEPS && step(packet))
		packet->steps++;
	if (packet->steps >= MAX_STEPS)
		ck_abort_msg("a packet loops at %s", packet->router->name);
	end_journey(packet);
}

struct delivery send_over_path(struct router *router, uint32_t path)
{
	struct fate fate = { 0 };
	struct packet packet = { .router = router, .fate = &fate };

	if (!cross_link(&packet, path))
		return (struct delivery){ .router = router };
	travel(&packet);
	return fate.best;
}

static void send_labelled(struct router *router, uint32_t label,
			  uint32_t inner_label, struct fate *fate)
{
	struct packet packet = { .router = router, .fate = fate };

	push(&packet, inner_label);
	push(&packet, label);
	travel(&packet);
}

static struct delivery send_unicast(struct router *router, uint32_t label,
				    uint32_t inner_label)
{
	struct fate fate = { 0 };

	send_labelled(router, label, inner_label, &fate);
	if (fate.delivered > 1)
		ck_abort_msg("a packet from %s arrived twice", router->name);
	return fate.best;
}

struct delivery send_into_lsp(struct router *router, uint32_t label)
{
	return send_unicast(router, label, LABEL_NONE);
}

void send_probe_into(struct router *router, uint32_t label, arrived_fn *arrived,
		     void *arg)
{
	struct fate fate = { .arrived = arrived, .arg = arg };

	send_labelled(router, label, LABEL_NONE, &fate);
}

static struct delivery send_into(const char *ingress, uint32_t local_label,
				 uint32_t vpn_label)
{
	return send_unicast(router_named(ingress), local_label, vpn_label);
}

void spread(struct router *router, uint32_t label, uint32_t inner_label,
	    const char *vrf)
{
	struct fate fate = { .vrf = vrf };

	send_labelled(router, label, inner_label, &fate);
}

const char *sim_trace(const char *ingress, uint32_t local_label,
		      uint32_t vpn_label)
{
	struct delivery delivery = send_into(ingress, local_label, vpn_label);
	static char text[32];

	snprintf(text, sizeof(text), "%s %s", delivery.router->name,
		 delivery.table ? delivery.table : "lost");
	return text;
}

void flows_check(void)
{
	for (struct flow *flow = flows; flow < flows + n_flows; flow++) {
		struct delivery delivery = send_into(flow->ingress,
						     flow->local_label,
						     flow->vpn_label);

		if (delivery.table && strcmp(delivery.table, flow->vrf) != 0)
			ck_abort_msg("traffic for %s reached %s on %s",
				     flow->vrf, delivery.table,
				     delivery.router->name);
		if (flow->lost_since != NEVER)
			longest_outage = MAX(longest_outage,
					     sim.now - flow->lost_since);
		/* Even a loss within one instant counts. */
		if (!delivery.table)
			longest_outage = MAX(longest_outage, 1);
		flow->lost_since = delivery.table ?
					   NEVER :
					   MIN(flow->lost_since, sim.now);
	}
}

void sim_watch(const char *ingress, uint32_t local_label, uint32_t vpn_label,
	       const char *vrf)
{
	ck_assert_uint_lt(n_flows, MAX_FLOWS);
	flows[n_flows++] = (struct flow){ ingress, local_label, vpn_label, vrf,
					  NEVER };
	flows_check();
}

usec_t sim_outage(void)
{
	usec_t outage;

	ck_assert_uint_gt(n_flows, 0);
	flows_check();
	outage = longest_outage;
	longest_outage = 0;
	for (size_t i = 0; i < n_flows; i++)
		if (flows[i].lost_since != NEVER)
			flows[i].lost_since = sim.now;
	return outage;
}

void flows_forget(const char *ingress)
{
	size_t count = 0;

	for (size_t i = 0; i < n_flows; i++)
		if (strcmp(flows[i].ingress, ingress) != 0)
			flows[count++] = flows[i];
	n_flows = count;
}

void flows_clear(void)
{
	n_flows = 0;
	longest_outage = 0;
}
