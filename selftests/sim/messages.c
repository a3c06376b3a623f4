// SPDX-License-Identifier: GPL-2.0-or-later
/* Carries RSVP messages over the links, and remembers them for the tests. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/model.h"

#define LINK_DELAY MSEC
/* Long enough to be overtaken by two retransmissions. */
#define MAX_LATENESS (2 * SEC)

struct message {
	STAILQ_ENTRY(message) link;
	const struct port *from;
	struct addr source;
	struct addr destination; /* unset unless it is routed or labelled */
	uint32_t label;
	uint8_t ttl; /* as it arrives */
	bool forgotten;
	struct sighting sighting;
	uint8_t bytes[];
};

STAILQ_HEAD(message_queue, message);

static struct message_queue in_flight = STAILQ_HEAD_INITIALIZER(in_flight);
static struct message_queue history = STAILQ_HEAD_INITIALIZER(history);

/* Held back at their last link, in the order of their sightings. */
static struct message_queue late = STAILQ_HEAD_INITIALIZER(late);
static uint8_t doomed_type;
static int doomed_count;

static struct message *record(const struct port *from, struct span bytes)
{
	struct message *message = calloc(1, sizeof(*message) + bytes.len);
	struct sighting *sighting = &message->sighting;
	enum rsvp_verdict verdict;

	memcpy(message->bytes, bytes.data, bytes.len);
	message->from = from;
	sighting->when = sim.now;
	sighting->bytes = (struct span){ message->bytes, bytes.len };
	verdict = rsvp_parse(sighting->bytes, &sighting->msg);
	if (verdict == RSVP_MALFORMED ||
	    (verdict == RSVP_REFUSED && !from->router->speaks_drafts))
		ck_abort_msg("sent a bad message: %s", sighting->msg.problem);
	return message;
}

static void send_packet(void *arg, const struct rsvp_packet *packet)
{
	struct message *message =
		record(port_of(arg, packet->ifindex),
		       (struct span){ packet->data, packet->len });
	uint8_t type = message->sighting.msg.type;
	bool needs_alert = type == RSVP_PATH || type == RSVP_PATH_TEAR ||
			   type == RSVP_RESV_CONF;

	capture_packet(packet, &message->sighting.msg);
	message->source = packet->source;
	message->label = packet->label;
	if (!packet->router_alert &&
	    !addr_equal(&packet->destination, &packet->next_hop))
		message->destination = packet->destination;
	message->ttl = packet->ttl - addr_is_set(&message->destination);
	if (!addr_equal(&packet->next_hop, &message->from->peer->address.addr))
		ck_abort_msg("sent to %s, which is not on the link",
			     addr_str(&packet->next_hop));
	if (packet->router_alert != (needs_alert && !packet->label))
		ck_abort_msg("the Router Alert option is wrong");
	STAILQ_INSERT_TAIL(&in_flight, message, link);
}

static int find_route(void *arg, const struct addr *destination, int *ifindex,
		      struct addr *gateway)
{
	static const struct cspf_constraints none = { .priority = 7 };
	struct router *router = arg;
	struct cspf_route route;

	if (cspf_compute(sim.ted, &router->address, destination, &none,
			 &route) != CSPF_OK ||
	    !route.n_hops)
		return -ENETUNREACH;
	*gateway = route.hops[0].link;
	*ifindex = port_towards(router, router_at(&route.hops[0].router)->name)
			   ->ifindex;
	return 0;
}

static enum bfd_claim find_bfd_claim(void *arg, int ifindex,
				     const struct addr *peer)
{
	return ((struct router *)arg)->bfd_claim;
}

void sim_claim_bfd(const char *name, enum bfd_claim claim)
{
	struct router *router = router_named(name);

	router->bfd_claim = claim;
	if (router->core)
		core_bfd_claims_known(sim_core(name));
}

const struct network_ops sim_network_ops = { send_packet, find_route,
					     find_bfd_claim };

/* SIM_MESSAGES=1 in the environment shows each message as it arrives. */
static void show(const struct port *from, struct span bytes)
{
	struct flow_descriptor flow = { 0 };
	struct rsvp_msg msg;
	struct span rest;

	if (!getenv("SIM_MESSAGES") || rsvp_parse(bytes, &msg) != RSVP_VALID)
		return;
	fprintf(stderr, "# %10.3f %s > %s: %s", (double)sim.now / SEC,
		from->router->name, from->peer->router->name,
		rsvp_type_name(msg.type));
	if (rsvp_has(&msg, CLASS_SESSION)) {
		rest = msg.objects;
		flow.sender = msg.sender;
		flow_descriptor_next(&rest, &flow);
		fprintf(stderr, " %u/%u from %s, ID %u, %zu hops recorded",
			msg.session.tunnel_id, flow.sender.lsp_id,
			addr_str(&flow.sender.address), msg.message_id.id,
			rro_count_hops(msg.rro, NULL));
	}
	fputc('\n', stderr);
}

static void hand_over(const struct port *from, const struct addr *source,
		      uint8_t ttl, struct span bytes)
{
	static uint8_t edited[RSVP_MAX_SIZE];
	const struct port *to = from->peer;
	struct rsvp_packet packet = { .ifindex = to->ifindex,
				      .source = *source,
				      .ttl = ttl };

	if (from->router->habits || to->router->habits) {
		bytes = apply_habits(from, bytes, edited);
		if (!bytes.len)
			return;
	}
	packet.data = bytes.data;
	packet.len = bytes.len;
	show(from, bytes);
	to->router->due = 0;
	if (to->router->core && !to->router->frozen)
		core_receive(to->router->core, sim.now, &packet);
}

/* The port by which a message reaches its router, or NULL if it is lost. */
static const struct port *last_port(const struct message *message)
{
	const struct port *port = message->from;
	struct router *goal = router_at(&message->destination);
	struct addr gateway;
	int ifindex;

	if (message->label) {
		struct delivery delivery = send_into_lsp(port->router,
							 message->label);

		return delivery.table && delivery.router == goal ?
			       delivery.port :
			       NULL;
	}
	while (port_delivers(port) && goal && port->peer->router != goal) {
		if (find_route(port->peer->router, &goal->address, &ifindex,
			       &gateway))
			return NULL;
		port = port_of(port->peer->router, ifindex);
	}
	return port_delivers(port) ? port : NULL;
}

static bool is_lost(uint8_t type)
{
	if (type && type == doomed_type && doomed_count) {
		doomed_count--;
		return true;
	}
	return rand_r(&sim.seed) % 100 < sim.loss_percent;
}

bool ip_arrives(struct router *from, struct router *to)
{
	struct message message = { .destination = to->address };
	struct addr gateway;
	int ifindex;

	if (find_route(from, &to->address, &ifindex, &gateway))
		return false;
	message.from = port_of(from, ifindex);
	return last_port(&message) && !is_lost(0);
}

static void remember(struct message *message)
{
	const struct rsvp_msg *msg = &message->sighting.msg;
	struct span rest = msg->objects, inner;

	STAILQ_INSERT_TAIL(&history, message, link);
	while (msg->type == RSVP_BUNDLE && bundle_next(&rest, &inner)) {
		struct message *part = record(message->from, inner);

		STAILQ_INSERT_TAIL(&history, part, link);
	}
}

static bool happens(int percent)
{
	return percent && rand_r(&sim.seed) % 100 < percent;
}

static void hold_back(const struct message *message, const struct port *port)
{
	struct message *copy = record(port, message->sighting.bytes);
	struct message *other, *before = NULL;
	/* Mostly brief, since most races are between neighbouring messages. */
	usec_t limit = MAX_LATENESS >> rand_r(&sim.seed) % 10;

	copy->source = message->source;
	copy->ttl = message->ttl;
	copy->sighting.when += 1 + rand_r(&sim.seed) % limit;
	STAILQ_FOREACH(other, &late, link)
		if (other->sighting.when <= copy->sighting.when)
			before = other;
	if (before)
		STAILQ_INSERT_AFTER(&late, before, copy, link);
	else
		STAILQ_INSERT_HEAD(&late, copy, link);
}

static void arrive(const struct message *message)
{
	const struct port *port = last_port(message);

	if (!port || is_lost(message->sighting.msg.type))
		return;
	if (happens(sim.duplicate_percent))
		hold_back(message, port);
	if (happens(sim.delay_percent))
		hold_back(message, port);
	else
		hand_over(port, &message->source, message->ttl,
			  message->sighting.bytes);
}

static usec_t deliver_late(void)
{
	struct message *message;

	while ((message = STAILQ_FIRST(&late))) {
		if (message->sighting.when > sim.now)
			return message->sighting.when;
		STAILQ_REMOVE_HEAD(&late, link);
		hand_over(message->from, &message->source, message->ttl,
			  message->sighting.bytes);
		free(message);
	}
	return NEVER;
}

usec_t messages_deliver(void)
{
	struct message *message;
	usec_t next;

	while ((message = STAILQ_FIRST(&in_flight)) &&
	       message->sighting.when + LINK_DELAY <= sim.now) {
		STAILQ_REMOVE_HEAD(&in_flight, link);
		remember(message);
		arrive(message);
	}
	next = deliver_late();
	message = STAILQ_FIRST(&in_flight);
	return message ? MIN(next, message->sighting.when + LINK_DELAY) : next;
}

void sim_disorder_messages(int delay_percent, int duplicate_percent)
{
	sim.delay_percent = delay_percent;
	sim.duplicate_percent = duplicate_percent;
}

void sim_lose_next(uint8_t type, int count)
{
	doomed_type = type;
	doomed_count = count;
}

void sim_inject(const char *from, const char *to, struct span bytes)
{
	const struct port *port = port_towards(router_named(from), to);

	hand_over(port, &port->address.addr, RSVP_SEND_TTL, bytes);
}

void sim_inject_routed(const char *from, const char *to,
		       const struct addr *source, struct span bytes)
{
	hand_over(port_towards(router_named(from), to), source, RSVP_SEND_TTL,
		  bytes);
}

void sim_lose_messages(int percent)
{
	sim.loss_percent = percent;
}

static bool matches(const struct message *message, const char *from,
		    const char *to, uint8_t type)
{
	return !message->forgotten && message->sighting.msg.type == type &&
	       (!from || !strcmp(message->from->router->name, from)) &&
	       (!to || !strcmp(message->from->peer->router->name, to));
}

size_t sim_count(const char *from, const char *to, uint8_t type)
{
	const struct message *message;
	size_t count = 0;

	STAILQ_FOREACH(message, &history, link)
		count += matches(message, from, to, type);
	return count;
}

const struct sighting *sim_nth(const char *from, const char *to, uint8_t type,
			       size_t index)
{
	const struct message *message;

	STAILQ_FOREACH(message, &history, link)
		if (matches(message, from, to, type) && !index--)
			return &message->sighting;
	ck_abort_msg("there is no such %s", rsvp_type_name(type));
	return NULL;
}

const struct rsvp_msg *sim_last(const char *from, const char *to, uint8_t type)
{
	return &sim_nth(from, to, type, sim_count(from, to, type) - 1)->msg;
}

size_t sim_count_errors(const char *from, const char *to, uint8_t code,
			uint16_t value)
{
	const struct message *message;
	size_t count = 0;

	STAILQ_FOREACH(message, &history, link) {
		const struct error_spec *error = &message->sighting.msg.error;

		if (matches(message, from, to, RSVP_PATH_ERR) ||
		    matches(message, from, to, RSVP_RESV_ERR))
			count += error->code == code && error->value == value;
	}
	return count;
}

/* They stay allocated, since a test may still point into one. */
void sim_forget(void)
{
	struct message *message;

	STAILQ_FOREACH(message, &history, link)
		message->forgotten = true;
}

void messages_free(void)
{
	struct message *message, *next;

	STAILQ_CONCAT(&history, &in_flight);
	STAILQ_CONCAT(&history, &late);
	STAILQ_FOREACH_SAFE(message, &history, link, next)
		free(message);
	STAILQ_INIT(&history);
}
