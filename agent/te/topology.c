// SPDX-License-Identifier: GPL-2.0-or-later
/* The topology file, which docs/topology.md describes. */
#include <string.h>

#include "syntax/unique.h"
#include "syntax/value.h"
#include "te/graph.h"

#define ROUTER_NAME_SIZE 64
#define DEFAULT_METRIC 10

struct shared_statement {
	struct addr address;
	uint32_t cost;
};

struct router {
	char name[ROUTER_NAME_SIZE];
	struct addr *addresses;
	size_t n_addresses;
	struct shared_statement *shared;
	size_t n_shared;
	struct ted_router own; /* the first of @addresses in each family */
};

struct link_end {
	char router[ROUTER_NAME_SIZE];
	struct addr address;
	struct position at;
};

struct direction {
	uint32_t metric;
	uint32_t colours;
	uint64_t bandwidth;
};

struct link_statement {
	struct link_end ends[2];
	struct direction forward;
	struct direction reverse;
};

struct topology {
	struct router *routers;
	size_t n_routers;
	struct link_statement *links;
	size_t n_links;
};

/* Who used an address first. */
struct address_claim {
	const struct router *router;
	bool shared;
	struct position at;
};

struct builder {
	struct document document;
	struct topology topology;
	struct unique_set names;
	struct unique_set claims;
	struct unique_set links;
	struct ted *ted;
};

static bool shared_read(struct cursor *cursor, void *value)
{
	struct shared_statement *shared = value;
	uint64_t cost = 0;

	if (!read_address(cursor, &shared->address) ||
	    (cursor_accept(cursor, "cost") &&
	     !read_number(cursor, 0, UINT32_MAX, &cost)))
		return false;
	shared->cost = cost;
	return true;
}

static bool ends_read(struct cursor *cursor, void *value)
{
	struct link_end *ends = value;

	for (size_t i = 0; i < 2; i++) {
		if (!read_name(cursor, ends[i].router, sizeof(ends[i].router)))
			return false;
		ends[i].at = cursor->last->at;
		if (!read_address(cursor, &ends[i].address))
			return false;
	}
	return true;
}

static const struct value_type shared_type = { .read = shared_read };
static const struct value_type ends_type = { .read = ends_read };

static const struct link_statement link_defaults = {
	.forward = { .metric = DEFAULT_METRIC, .bandwidth = TED_UNLIMITED },
};

/* clang-format off */
static const struct keyword router_table[] = {
	{ "address", ARRAY(struct router, addresses, n_addresses),
	  .type = &address_type, .flags = KEYWORD_SERIES | KEYWORD_REQUIRED },
	{ "shared-address", ARRAY(struct router, shared, n_shared),
	  .type = &shared_type, .flags = KEYWORD_ARRAY },
	{}
};

static const struct keyword reverse_table[] = {
	{ "metric", FIELD(struct direction, metric), NUMBER(0, UINT32_MAX) },
	{ "bandwidth", FIELD(struct direction, bandwidth), .type = &bandwidth_type },
	{ "colours", FIELD(struct direction, colours), .type = &mask_type },
	{}
};

static const struct keyword link_table[] = {
	{ "metric", FIELD(struct link_statement, forward.metric), NUMBER(0, UINT32_MAX) },
	{ "bandwidth", FIELD(struct link_statement, forward.bandwidth), .type = &bandwidth_type },
	{ "colours", FIELD(struct link_statement, forward.colours), .type = &mask_type },
	{ "reverse", FIELD(struct link_statement, reverse), .block = reverse_table },
	{}
};

static const struct keyword file_table[] = {
	{ "router", ARRAY(struct topology, routers, n_routers), .flags = KEYWORD_ARRAY,
	  .type = &name_type, VALUE_IN(struct router, name), .block = router_table },
	{ "link", ARRAY(struct topology, links, n_links), .flags = KEYWORD_ARRAY,
	  .type = &ends_type, VALUE_IN(struct link_statement, ends), .block = link_table,
	  .defaults = &link_defaults },
	{}
};
/* clang-format on */

#define ORIGIN(builder, field) origin_of((builder)->document.origins, field)
#define ERROR(builder, ...) \
	report_error((builder)->document.report, __VA_ARGS__)

/* An address that two routers hold by accident would name neither. */
static void claim_address(struct builder *builder, const struct addr *address,
			  struct address_claim claim)
{
	struct arena *arena = builder->document.arena;
	struct address_claim *copy = arena_alloc(arena, 1, sizeof(*copy));
	const struct address_claim *first;

	if (!copy)
		return;
	*copy = claim;
	first = unique_claim(&builder->claims, arena, address, sizeof(*address),
			     copy);
	if (!first)
		return;
	if (first->router != claim.router && !(first->shared && claim.shared))
		ERROR(builder, claim.at,
		      "%s also belongs to router '%s' on line %u; only a 'shared-address' may be held by several",
		      addr_str(address), first->router->name, first->at.line);
	else if (first->shared != claim.shared)
		ERROR(builder, claim.at,
		      "%s cannot be both shared and the router's own; see line %u",
		      addr_str(address), first->at.line);
}

/* An address that could not be read may be the missing one. */
static void check_family(struct builder *builder, const struct router *router,
			 const struct addr *address, struct position at)
{
	if (!router->n_addresses ||
	    addr_is_set(ted_own_address(&router->own, address->family)))
		return;
	for (size_t i = 0; i < router->n_addresses; i++)
		if (!addr_is_set(&router->addresses[i]))
			return;
	ERROR(builder, at,
	      "router '%s' needs an %s 'address' of its own to use %s",
	      router->name, family_name(address), addr_str(address));
}

static void add_shared(struct builder *builder, const struct router *router,
		       uint32_t index)
{
	struct unique_set held = {};

	for (size_t i = 0; i < router->n_shared; i++) {
		const struct shared_statement *shared = &router->shared[i];
		const struct origin *origin = ORIGIN(builder, *shared), *first;

		if (origin->invalid)
			continue;
		first = unique_claim(&held, builder->document.arena,
				     &shared->address, sizeof(shared->address),
				     origin);
		if (first)
			ERROR(builder, origin->at,
			      "shared-address: %s is already given on line %u",
			      addr_str(&shared->address), first->at.line);
		check_family(builder, router, &shared->address, origin->at);
		claim_address(builder, &shared->address,
			      (struct address_claim){ router, true,
						      origin->at });
		ted_add_address(builder->ted, index, &shared->address,
				shared->cost);
	}
}

static void add_router(struct builder *builder, struct router *router)
{
	const struct origin *origin = ORIGIN(builder, *router);
	const struct router *first = NULL;
	uint32_t index;

	if (!origin->invalid)
		first = unique_claim(&builder->names, builder->document.arena,
				     router->name, strlen(router->name), router);
	if (first)
		ERROR(builder, origin->at,
		      "router '%s' is already defined on line %u", router->name,
		      ORIGIN(builder, *first)->at.line);

	for (size_t i = router->n_addresses; i-- > 0;) {
		if (router->addresses[i].family == AF_INET)
			router->own.ipv4 = router->addresses[i];
		else if (router->addresses[i].family == AF_INET6)
			router->own.ipv6 = router->addresses[i];
	}
	index = ted_add_router(builder->ted, &router->own.ipv4,
			       &router->own.ipv6);
	for (size_t i = 0; i < router->n_addresses; i++) {
		const struct addr *address = &router->addresses[i];

		origin = ORIGIN(builder, *address);
		if (origin->invalid)
			continue;
		claim_address(builder, address,
			      (struct address_claim){ router, false,
						      origin->at });
		ted_add_address(builder->ted, index, address, 0);
	}
	add_shared(builder, router, index);
}

static uint32_t resolve_end(struct builder *builder, const struct link_end *end)
{
	const struct router *router = unique_owner(&builder->names, end->router,
						   strlen(end->router));

	if (!router) {
		ERROR(builder, end->at, "link: no router is named '%s'",
		      end->router);
		return TED_NO_ROUTER;
	}
	check_family(builder, router, &end->address, end->at);
	claim_address(builder, &end->address,
		      (struct address_claim){ router, false, end->at });
	return router - builder->topology.routers;
}

static void check_link(struct builder *builder,
		       const struct link_statement *link,
		       const struct origin *origin)
{
	const struct link_end *a = &link->ends[0], *b = &link->ends[1];
	bool swap = addr_cmp(&a->address, &b->address) > 0;
	struct addr key[] = { link->ends[swap].address,
			      link->ends[!swap].address };
	const struct origin *first;

	if (!strcmp(a->router, b->router))
		ERROR(builder, b->at, "link: both ends are on router '%s'",
		      a->router);
	if (a->address.family != b->address.family)
		ERROR(builder, b->at,
		      "link: one end is IPv4 and the other IPv6; give each family its own 'link'");
	first = unique_claim(&builder->links, builder->document.arena, key,
			     sizeof(key), origin);
	if (first)
		ERROR(builder, origin->at,
		      "link: already given on line %u; one statement covers both directions",
		      first->at.line);
}

static void add_direction(struct builder *builder,
			  const struct link_statement *link,
			  const uint32_t routers[2], int from,
			  const struct direction *direction)
{
	struct ted_link one_way = {
		.from = routers[from],
		.to = routers[!from],
		.local = link->ends[from].address,
		.remote = link->ends[!from].address,
		.metric = direction->metric,
		.igp_metric = direction->metric,
		.colours = direction->colours,
	};

	for (size_t i = 0; i < TED_PRIORITIES; i++)
		one_way.unreserved[i] = direction->bandwidth;
	ted_add_link(builder->ted, &one_way);
}

static void add_link(struct builder *builder, const struct link_statement *link)
{
	const struct origin *origin = ORIGIN(builder, *link);
	struct direction reverse = link->forward;
	uint32_t routers[2];

	if (origin->invalid)
		return;
	check_link(builder, link, origin);
	routers[0] = resolve_end(builder, &link->ends[0]);
	routers[1] = resolve_end(builder, &link->ends[1]);
	if (routers[0] == TED_NO_ROUTER || routers[1] == TED_NO_ROUTER)
		return;

	if (ORIGIN(builder, link->reverse.metric))
		reverse.metric = link->reverse.metric;
	if (ORIGIN(builder, link->reverse.colours))
		reverse.colours = link->reverse.colours;
	if (ORIGIN(builder, link->reverse.bandwidth))
		reverse.bandwidth = link->reverse.bandwidth;
	add_direction(builder, link, routers, 0, &link->forward);
	add_direction(builder, link, routers, 1, &reverse);
}

static void build(struct builder *builder, const char *text, size_t len)
{
	struct topology *topology = &builder->topology;

	if (!schema_read(&builder->document, file_table, text, len, topology))
		return;
	for (size_t i = 0; i < topology->n_routers; i++)
		add_router(builder, &topology->routers[i]);
	for (size_t i = 0; i < topology->n_links; i++)
		add_link(builder, &topology->links[i]);
	builder->ted = ted_seal(builder->ted);
}

struct ted *ted_parse(const char *name, const char *text, size_t len,
		      const struct logger *errors)
{
	struct report report = { .name = name };
	struct unique_set origins = {};
	struct arena *arena = arena_new();
	struct builder builder = {
		.document = { arena, &report, &origins },
		.ted = ted_new(),
	};

	if (arena && builder.ted)
		build(&builder, text, len);
	if (!arena || arena_failed(arena) || !builder.ted)
		report.out_of_memory = true;
	arena_free(arena);
	if (report_finish(&report, errors))
		return builder.ted;
	ted_free(builder.ted);
	return NULL;
}
