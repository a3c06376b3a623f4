// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads ospfd's router, network, opaque and external LSAs, in that order. It takes
 * the text, since the JSON of FRR 8.4 leaves a TE LSA undecoded.
 */
#include <stdlib.h>

#include "te/frr.h"
#include "te/frr_ospf_sr.h"
#include "te/lsdb.h"

/* A withdrawn LSA has this age, RFC 2328 section 14.1. */
#define MAX_AGE 3600
/* RFC 6987 section 3. */
#define MAX_LINK_METRIC 0xffff
/* A router LSA can report a lost neighbour this long after the TE LSA has gone. */
#define LSA_DELAY (15 * SEC)
/* An external route with this metric is unreachable, RFC 2328 section 16.4. */
#define LS_INFINITY 0xffffff

/* The Link TLV of RFC 3630 section 2.4.2. */
struct te_lsa {
	struct te_lsa *next; /* not in struct frr_memory */
	struct lsdb_id router;
	struct addr router_address;
	struct lsdb_id link_id;
	struct addr local;
	struct addr remote;
	struct lsdb_te te;
	usec_t forget_at;
};

struct reader {
	struct lsdb *lsdb;
	struct addr self;
	uint32_t area;
	struct te_lsa *te_lsas;
	size_t n_te_lsas;
	struct unique_set routers; /* a node of each, by its ID in no area */
	struct unique_set stubs; /* the hosts that router LSAs have */

	/* The LSA that is being read. */
	struct lsa_state {
		enum {
			LSA_OTHER,
			LSA_ROUTER,
			LSA_NETWORK,
			LSA_OPAQUE,
			LSA_SEGMENTS, /* an opaque one that is not of TE */
			LSA_EXTERNAL,
		} type;
		bool is_withdrawn;
		struct lsdb_id id;
		struct lsdb_node *node;
		struct lsdb_end *end; /* NULL for a stub network */
		bool is_virtual;
		struct prefix stub;
		struct te_lsa *te_lsa;
		struct addr *listed; /* where a list's first address goes */
		struct sr_lsa sr;
		uint32_t metric;
		bool is_type_2;
	} lsa;
};

static uint32_t to_number(const char *dotted)
{
	struct addr addr = lsdb_address(dotted, AF_INET);
	uint32_t number;

	memcpy(&number, addr.bytes, sizeof(number));
	return number;
}

static void begin_body(struct reader *reader, const char *router)
{
	struct lsdb_id id = lsdb_id(reader->area, router, "");
	struct lsdb_id name = lsdb_id(0, router, "");
	struct lsa_state *lsa = &reader->lsa;
	struct lsdb_node *node;

	if (lsa->is_withdrawn || lsa->type == LSA_OTHER ||
	    lsa->type == LSA_SEGMENTS)
		return;
	if (lsa->type == LSA_OPAQUE) {
		/* The opaque type of TE, RFC 3630 section 2.2. */
		if (!lsdb_field(lsa->id.name, "1."))
			lsa->type = LSA_SEGMENTS;
		lsa->node = lsdb_find(reader->lsdb, &id);
		return;
	}
	if (lsa->type == LSA_EXTERNAL) {
		lsa->node = (struct lsdb_node *)unique_owner(&reader->routers,
							     &name,
							     sizeof(name));
		return;
	}
	node = lsdb_add_node(reader->lsdb);
	if (!node)
		return;
	lsa->node = node;
	node->is_network = lsa->type == LSA_NETWORK;
	if (node->is_network) {
		id = lsdb_id(reader->area, lsa->id.name, OSPF_NETWORK);
		node->designated = lsdb_id(reader->area, router, "");
	} else {
		node->own[LSDB_IPV4] = lsdb_address(router, AF_INET);
		node->is_self = addr_equal(&node->own[LSDB_IPV4], &reader->self);
		unique_claim(&reader->routers, reader->lsdb->arena, &name,
			     sizeof(name), node);
	}
	lsdb_set_id(reader->lsdb, node, id);
}

static void read_header(struct reader *reader, const char *line)
{
	const char *type = lsdb_field(line, "LS Type: ");
	const char *id = lsdb_field(line, "Link State ID: ");
	const char *router = lsdb_field(line, "Advertising Router: ");

	if (id)
		reader->lsa.id = lsdb_id(reader->area, id, "");
	else if (router)
		begin_body(reader, router);
	else if (type && lsdb_field(type, "router-LSA"))
		reader->lsa.type = LSA_ROUTER;
	else if (type && lsdb_field(type, "network-LSA"))
		reader->lsa.type = LSA_NETWORK;
	else if (type && lsdb_field(type, "Area-Local Opaque-LSA"))
		reader->lsa.type = LSA_OPAQUE;
	else if (type && lsdb_field(type, "AS-external-LSA"))
		reader->lsa.type = LSA_EXTERNAL;
}

static void add_end(struct reader *reader, const char *name, const char *suffix)
{
	struct lsa_state *lsa = &reader->lsa;

	lsa->end = lsdb_add_end(reader->lsdb, lsa->node,
				lsdb_id(reader->area, name, suffix));
	if (lsa->end && lsa->is_virtual)
		lsa->end->kind = END_VIRTUAL;
}

/* RFC 2328 section 12.4.1. */
static void read_router_link(struct reader *reader, const char *line)
{
	const char *type = lsdb_field(line, "Link connected to: ");
	const char *metric = lsdb_field(line, "TOS 0 Metric: ");
	const char *value = strstr(line, ": ");
	struct lsa_state *lsa = &reader->lsa;

	if (!value)
		return;
	value += 2;
	if (type) {
		lsa->end = NULL;
		lsa->stub = (struct prefix){};
		lsa->is_virtual = strstr(type, "Virtual");
	} else if (lsdb_field(line, "(Link ID) Neighboring Router")) {
		add_end(reader, value, "");
	} else if (lsdb_field(line, "(Link ID) Designated Router")) {
		add_end(reader, value, OSPF_NETWORK);
	} else if (lsdb_field(line, "(Link ID) Net")) {
		lsa->stub.addr = lsdb_address(value, AF_INET);
	} else if (lsdb_field(line, "(Link Data) Network Mask")) {
		lsa->stub.len = __builtin_popcount(to_number(value));
	} else if (lsa->end && lsdb_field(line, "(Link Data) ")) {
		/* An unnumbered link has its ifIndex here, which is no address. */
		if (!lsdb_field(value, "0."))
			lsa->end->local[LSDB_IPV4] = lsdb_address(value,
								  AF_INET);
	} else if (lsa->end && metric) {
		lsa->end->metric = strtoul(metric, NULL, 10);
		lsa->end->has_max_metric = lsa->end->metric == MAX_LINK_METRIC;
	} else if (metric && addr_is_set(&lsa->stub.addr)) {
		lsdb_add_prefix(reader->lsdb, lsa->node, &lsa->stub,
				strtoul(metric, NULL, 10));
		if (lsa->stub.len == 32)
			unique_claim(&reader->stubs, reader->lsdb->arena,
				     &lsa->stub.addr, sizeof(lsa->stub.addr),
				     reader);
	}
}

/*
 * RFC 2328 section 16.4: a route inside the area beats an external one, and with a
 * forwarding address the packets do not go to the router that advertises it.
 */
static void read_external(struct reader *reader, const char *line)
{
	struct lsa_state *lsa = &reader->lsa;
	struct lsdb_prefix *entry;

	if (lsdb_field(line, "Network Mask: "))
		lsa->stub.len = lsdb_number(line, "/") == 32 ? 32 : 0;
	else if (lsdb_field(line, "Metric Type: "))
		lsa->is_type_2 = lsdb_number(line, ": ") != 1;
	else if (lsdb_field(line, "Metric: "))
		lsa->metric = lsdb_number(line, ": ");
	if (!lsdb_field(line, "Forward Address: 0.0.0.0"))
		return;
	lsa->stub.addr = lsdb_address(lsa->id.name, AF_INET);
	if (!addr_is_set(&lsa->stub.addr) || !lsa->stub.len ||
	    lsa->metric >= LS_INFINITY)
		return;
	/* It still counts, as the dearest: the primary egress has such a route. */
	if (unique_owner(&reader->stubs, &lsa->stub.addr,
			 sizeof(lsa->stub.addr)))
		lsa->is_type_2 = true;
	/* Type 1 beats type 2, whatever their metrics. */
	entry = lsdb_add_prefix(reader->lsdb, lsa->node, &lsa->stub,
				lsa->metric +
					(lsa->is_type_2 ? LS_INFINITY : 0));
	if (entry)
		entry->is_type_2 = lsa->is_type_2;
}

static void begin_link_tlv(struct reader *reader)
{
	struct te_lsa *te_lsa = arena_alloc(reader->lsdb->arena, 1,
					    sizeof(*te_lsa));

	if (!te_lsa)
		return;
	*te_lsa = (struct te_lsa){ .next = reader->te_lsas,
				   .router = reader->lsa.node->id,
				   .te = lsdb_no_te };
	te_lsa->te.is_advertised = true;
	reader->te_lsas = te_lsa;
	reader->lsa.te_lsa = te_lsa;
	reader->n_te_lsas++;
}

static void read_te_tlv(struct reader *reader, const char *line)
{
	const char *router = lsdb_field(line, "Router-Address: ");
	const char *link_id = lsdb_field(line, "Link-ID: ");
	const char *first = lsdb_field(line, "#0: ");
	struct lsa_state *lsa = &reader->lsa;
	struct te_lsa *te_lsa = lsa->te_lsa;

	lsa->node->has_te = true;
	if (router && to_number(router))
		lsa->node->own[LSDB_IPV4] = lsdb_address(router, AF_INET);
	else if (lsdb_field(line, "Link: "))
		begin_link_tlv(reader);
	else if (!te_lsa)
		return;
	else if (link_id)
		te_lsa->link_id = lsdb_id(reader->area, link_id, "");
	else if (lsdb_field(line, "Local Interface IP"))
		lsa->listed = &te_lsa->local;
	else if (lsdb_field(line, "Remote Interface IP"))
		lsa->listed = &te_lsa->remote;
	else if (first && lsa->listed)
		*lsa->listed = lsdb_address(first, AF_INET);
	else
		lsdb_read_te(&te_lsa->te, line);
}

static void read_line(struct reader *reader, const char *line)
{
	const char *self = lsdb_field(line, "OSPF Router with ID (");
	const char *attached = lsdb_field(line, "Attached Router: ");
	const char *age = lsdb_field(line, "LS age: ");
	const char *area = strstr(line, " (Area ");
	struct lsa_state *lsa = &reader->lsa;

	if (self)
		reader->self = lsdb_address(self, AF_INET);
	else if (area)
		reader->area = to_number(area + strlen(" (Area "));
	else if (age)
		*lsa = (struct lsa_state){
			.is_withdrawn = strtoul(age, NULL, 10) >= MAX_AGE,
		};
	else if (!lsa->node)
		read_header(reader, line);
	else if (lsa->type == LSA_ROUTER)
		read_router_link(reader, line);
	else if (lsa->type == LSA_OPAQUE)
		read_te_tlv(reader, line);
	else if (lsa->type == LSA_SEGMENTS)
		ospf_read_sr(reader->lsdb, lsa->node, &lsa->sr, line);
	else if (lsa->type == LSA_EXTERNAL)
		read_external(reader, line);
	else if (attached)
		add_end(reader, attached, "");
}

/* An unnumbered link is known by its neighbour alone. */
static struct lsdb_end *described_end(const struct lsdb_node *node,
				      const struct te_lsa *lsa)
{
	struct lsdb_end *unnumbered = NULL;

	for (struct lsdb_end *end = node->ends; end; end = end->next) {
		const struct addr *local = &end->local[LSDB_IPV4];

		if (end->kind == END_VIRTUAL)
			continue;
		if (addr_is_set(local) && addr_equal(local, &lsa->local))
			return end;
		if (!addr_is_set(local) && !end->te.is_advertised &&
		    !strcmp(end->neighbor.name, lsa->link_id.name))
			unnumbered = end;
	}
	return unnumbered;
}

/*
 * Gives a link its attributes, and returns whether @lsa is worth remembering. One
 * that went with its adjacency is kept for good. One that went while the adjacency
 * stayed was withdrawn by the operator.
 */
static bool apply(struct lsdb *lsdb, struct te_lsa *lsa, usec_t now)
{
	struct lsdb_node *node = lsdb_find(lsdb, &lsa->router);
	struct lsdb_end *end = node ? described_end(node, lsa) : NULL;

	if (!node || (end && (end->te.is_advertised || now > lsa->forget_at)))
		return false;
	if (!node->has_te)
		node->own[LSDB_IPV4] = lsa->router_address;
	node->has_te = true;
	lsa->router_address = node->own[LSDB_IPV4];
	if (end) {
		end->te = lsa->te;
		end->remote[LSDB_IPV4] = lsa->remote;
	}
	/* If the router is cut off, only its neighbour can report that. */
	if (!end || !lsdb_neighbor(lsdb, end))
		lsa->forget_at = NEVER;
	return true;
}

/* Whether @lsa is the first to speak of its link. */
static bool is_first(struct unique_set *links, struct arena *arena,
		     const struct te_lsa *lsa)
{
	struct {
		struct lsdb_id router;
		struct lsdb_id link_id;
		struct addr local;
	} __attribute__((packed))
	key = { lsa->router, lsa->link_id, lsa->local };

	return !unique_claim(links, arena, &key, sizeof(key), lsa);
}

static void apply_te_lsas(struct reader *reader, struct frr_memory *memory,
			  usec_t now)
{
	struct te_lsa *kept = calloc(reader->n_te_lsas + memory->n_lsas + 1,
				     sizeof(*kept));
	struct lsdb *lsdb = reader->lsdb;
	struct unique_set links = {};
	size_t n = 0;

	for (struct te_lsa *lsa = reader->te_lsas; lsa; lsa = lsa->next) {
		lsa->forget_at = now + LSA_DELAY;
		if (is_first(&links, lsdb->arena, lsa) &&
		    apply(lsdb, lsa, now) && kept)
			kept[n++] = *lsa;
	}
	for (size_t i = 0; i < memory->n_lsas; i++) {
		struct te_lsa *lsa = &memory->lsas[i];

		if (is_first(&links, lsdb->arena, lsa) &&
		    apply(lsdb, lsa, now) && kept)
			kept[n++] = *lsa;
	}
	/* If memory has run out, the earlier LSAs stay. */
	if (!kept || arena_failed(lsdb->arena)) {
		free(kept);
		return;
	}
	frr_memory_clear(memory);
	*memory = (struct frr_memory){ kept, n };
}

void frr_memory_clear(struct frr_memory *memory)
{
	free(memory->lsas);
	*memory = (struct frr_memory){};
}

/* The routers' own addresses stand for the ends of an unnumbered link. */
static void number_ends(struct lsdb *lsdb, struct lsdb_node *node)
{
	for (struct lsdb_end *end = node->ends; end; end = end->next) {
		const struct lsdb_node *neighbor = lsdb_find(lsdb,
							     &end->neighbor);

		if (!neighbor || addr_is_set(&end->local[LSDB_IPV4]))
			continue;
		end->local[LSDB_IPV4] = node->own[LSDB_IPV4];
		end->remote[LSDB_IPV4] = neighbor->own[LSDB_IPV4];
	}
}

static void read_ospf(struct lsdb *lsdb, const char *answers,
		      struct frr_memory *memory, usec_t now)
{
	struct reader reader = { .lsdb = lsdb };
	char line[LSDB_LINE_SIZE];

	while (lsdb_next_line(&answers, line))
		read_line(&reader, line);
	if (lsdb_has_others(lsdb))
		apply_te_lsas(&reader, memory, now);
	for (struct lsdb_node *node = lsdb->nodes; node; node = node->next)
		if (!node->is_network)
			number_ends(lsdb, node);
}

const struct frr_igp frr_ospf = {
	.daemon = "ospfd",
	.commands = { "show ip ospf database router",
		      "show ip ospf database network",
		      "show ip ospf database opaque-area" },
	.read = read_ospf,
};

const struct frr_igp frr_ospf_externals = {
	.daemon = "ospfd",
	.commands = { "show ip ospf database router",
		      "show ip ospf database network",
		      "show ip ospf database opaque-area",
		      "show ip ospf database external" },
	.read = read_ospf,
};
