// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns FRR's vertices and edges into routers and links. */
#include "te/frr.h"

#include <arpa/inet.h>
#include <jansson.h>
#include <stdlib.h>

#include "syntax/unique.h"
#include "te/graph.h"

/* A router LSA can report a lost neighbour this long after the TE link has gone. */
#define LSA_DELAY (15 * SEC)

struct vertex {
	uint32_t router;
	struct ted_router own;
};

struct frr_edge {
	const struct vertex *from; /* not in struct frr_memory */
	json_int_t vertex_id;
	struct ted_link link;
	usec_t withdrawn_at; /* NEVER while it is advertised */
	bool lost_adjacency; /* since both ends last advertised a working link */
};

struct importer {
	const struct frr_igp *igp;
	struct arena *arena;
	struct ted *ted;
	struct unique_set vertices; /* by vertex ID */
	struct unique_set router_ids; /* vertices, as struct frr_host names them */
	struct unique_set addresses; /* of routers and of their links */
	struct unique_set adjacent; /* link addresses that have a neighbour */
	struct unique_set advertised; /* the local addresses of such edges */
	struct unique_set ends; /* edges, by local and remote address */
	struct frr_edge *edges;
	size_t n_edges;
};

static struct addr get_address(const json_t *object, const char *key, int family)
{
	const char *text = json_string_value(json_object_get(object, key));
	struct addr addr;

	if (!text || !addr_parse(text, &addr) || addr.family != family ||
	    addr_is_zero(&addr) || addr_is_link_local(&addr))
		return (struct addr){};
	return addr;
}

static json_int_t get_integer(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static void index_address(struct importer *importer, struct unique_set *set,
			  const struct addr *addr, const struct vertex *vertex)
{
	if (addr_is_set(addr))
		unique_claim(set, importer->arena, addr, sizeof(*addr), vertex);
}

static void add_vertex(struct importer *importer, const json_t *json)
{
	struct vertex *vertex = arena_alloc(importer->arena, 1, sizeof(*vertex));
	json_int_t id = get_integer(json, "vertex-id");
	struct ted_router *own;

	if (!vertex)
		return;
	own = &vertex->own;
	own->ipv4 = get_address(json, "router-id", AF_INET);
	own->ipv6 = get_address(json, "router-id-v6", AF_INET6);
	if (!addr_is_set(&own->ipv4) && !addr_is_set(&own->ipv6))
		return;
	vertex->router = ted_add_router(importer->ted, &own->ipv4, &own->ipv6);
	unique_claim(&importer->vertices, importer->arena, &id, sizeof(id),
		     vertex);
	index_address(importer, &importer->addresses, &own->ipv4, vertex);
	index_address(importer, &importer->addresses, &own->ipv6, vertex);

	if (importer->igp->vertex_is_router_id) {
		uint32_t bytes = htonl(id);
		struct addr router_id = addr_from_bytes(AF_INET, &bytes);

		index_address(importer, &importer->router_ids, &router_id,
			      vertex);
	} else {
		index_address(importer, &importer->router_ids, &own->ipv4,
			      vertex);
		index_address(importer, &importer->router_ids, &own->ipv6,
			      vertex);
	}
}

/* The IGPs count bytes a second. What is not advertised sets no limit. */
static uint64_t to_bits(const json_t *rate)
{
	double bits = 8 * json_number_value(rate);

	if (!json_is_number(rate) || bits >= (double)TED_UNLIMITED)
		return TED_UNLIMITED;
	return bits > 0 ? (uint64_t)bits : 0;
}

static struct ted_link read_attributes(const json_t *edge,
				       const json_t *attributes)
{
	const json_t *unreserved = json_object_get(attributes,
						   "unreserved-bandwidth");
	uint64_t reservable =
		to_bits(json_object_get(attributes, "max-resv-link-bandwidth"));
	struct ted_link link = {
		.metric = get_integer(attributes, "te-metric"),
		.colours = get_integer(attributes, "admin-group"),
	};

	/* FRR keeps 8 bits of the IGP's metric, so a large one can read 0. */
	if (!json_object_get(attributes, "te-metric"))
		link.metric = (uint32_t)get_integer(edge, "metric") ?: 256;
	/* Setting max-rsv-bw in zebra does not lower the unreserved figures. */
	for (size_t i = 0; i < TED_PRIORITIES; i++) {
		json_t *entry = json_array_get(unreserved, i);
		uint64_t bits =
			to_bits(json_object_iter_value(json_object_iter(entry)));

		link.unreserved[i] = MIN(bits, reservable);
	}
	return link;
}

static void note_edge(struct importer *importer, const json_t *json, int family)
{
	const json_t *attributes = json_object_get(json, "edge-attributes");
	json_int_t id = get_integer(json, "local-vertex-id");
	const struct vertex *from = unique_owner(&importer->vertices, &id,
						 sizeof(id));
	bool ipv6 = family == AF_INET6;
	struct addr ends[] = {
		get_address(attributes,
			    ipv6 ? "local-address-v6" : "local-address", family),
		get_address(attributes,
			    ipv6 ? "remote-address-v6" : "remote-address",
			    family),
	};
	struct frr_edge *edge = &importer->edges[importer->n_edges];

	if (!from || !addr_is_set(ted_own_address(&from->own, family)) ||
	    !addr_is_set(&ends[0]) || !addr_is_set(&ends[1]))
		return;
	*edge = (struct frr_edge){ .from = from,
				   .vertex_id = id,
				   .link = read_attributes(json, attributes),
				   .withdrawn_at = NEVER };
	edge->link.local = ends[0];
	edge->link.remote = ends[1];
	index_address(importer, &importer->addresses, &ends[0], from);
	index_address(importer, &importer->advertised, &ends[0], from);
	if (!unique_claim(&importer->ends, importer->arena, ends, sizeof(ends),
			  edge))
		importer->n_edges++;
}

static void recall_edge(struct importer *importer, const struct frr_edge *old,
			usec_t now)
{
	struct addr ends[] = { old->link.local, old->link.remote };
	const struct frr_edge *current = unique_owner(&importer->ends, ends,
						      sizeof(ends));
	struct frr_edge *edge = &importer->edges[importer->n_edges];

	if (current) {
		edge = &importer->edges[current - importer->edges];
		edge->lost_adjacency = old->lost_adjacency;
		return;
	}
	*edge = *old;
	edge->withdrawn_at = MIN(old->withdrawn_at, now);
	edge->from = unique_owner(&importer->vertices, &old->vertex_id,
				  sizeof(old->vertex_id));
	if (!edge->from ||
	    !addr_is_set(ted_own_address(&edge->from->own, ends[0].family)) ||
	    unique_owner(&importer->advertised, &ends[0], sizeof(ends[0])) ||
	    (!edge->lost_adjacency && now - edge->withdrawn_at > LSA_DELAY))
		return;
	index_address(importer, &importer->addresses, &ends[0], edge->from);
	unique_claim(&importer->ends, importer->arena, ends, sizeof(ends), edge);
	importer->n_edges++;
}

/* If memory runs out, the earlier edges stay. */
static void remember_edges(const struct importer *importer,
			   struct frr_memory *memory)
{
	size_t n = importer->n_edges;
	struct frr_edge *edges = calloc(n + 1, sizeof(*edges));

	if (!edges)
		return;
	for (size_t i = 0; i < n; i++) {
		edges[i] = importer->edges[i];
		edges[i].from = NULL;
	}
	frr_memory_clear(memory);
	*memory = (struct frr_memory){ edges, n };
}

void frr_memory_clear(struct frr_memory *memory)
{
	free(memory->edges);
	*memory = (struct frr_memory){};
}

static bool is_advertised(const struct frr_edge *edge)
{
	return edge->withdrawn_at == NEVER;
}

static bool counts(const struct frr_edge *edge)
{
	return is_advertised(edge) || edge->lost_adjacency;
}

/* The ospfd of FRR 8.4 goes on advertising a TE link after it has lost the neighbour. */
static bool are_adjacent(struct importer *importer, const struct addr ends[2])
{
	return unique_owner(&importer->adjacent, &ends[0], sizeof(*ends)) &&
	       unique_owner(&importer->adjacent, &ends[1], sizeof(*ends));
}

/*
 * A link counts only while both ends advertise it: what a dead router said
 * stays in the IGP for up to an hour.
 */
static void add_link(struct importer *importer, struct frr_edge *edge)
{
	struct addr ends[] = { edge->link.remote, edge->link.local };
	const struct frr_edge *back = unique_owner(&importer->ends, ends,
						   sizeof(ends));

	if (is_advertised(edge) && (!back || !counts(back)) &&
	    are_adjacent(importer, ends))
		memcpy(importer->ted->lost_link, ends, sizeof(ends));
	if (importer->igp->reports_adjacencies && !are_adjacent(importer, ends)) {
		edge->lost_adjacency = true;
		return;
	}
	if (!back || back->from == edge->from || !counts(edge) || !counts(back))
		return;
	if (is_advertised(edge) && is_advertised(back))
		edge->lost_adjacency = false;
	edge->link.from = edge->from->router;
	edge->link.to = back->from->router;
	ted_add_link(importer->ted, &edge->link);
}

static void add_host(void *arg, const struct frr_host *host)
{
	struct importer *importer = arg;
	const struct vertex *vertex = unique_owner(&importer->router_ids,
						   &host->router,
						   sizeof(host->router));

	if (vertex && host->adjacent) {
		index_address(importer, &importer->adjacent, &host->address,
			      vertex);
		return;
	}
	/* A router may advertise its neighbour's end of a link as a host. */
	if (vertex && !unique_owner(&importer->addresses, &host->address,
				    sizeof(host->address)))
		ted_add_address(importer->ted, vertex->router, &host->address,
				host->cost);
}

/* Gives the problem, or NULL. */
static const char *import(struct importer *importer, const json_t *database,
			  const char *hosts, struct frr_memory *memory,
			  usec_t now)
{
	const json_t *vertices = json_object_get(database, "vertices");
	const json_t *edges = json_object_get(database, "edges");

	if (!json_is_object(database))
		return "its answer is not a TE database";
	importer->edges =
		arena_alloc(importer->arena,
			    2 * json_array_size(edges) + memory->n_edges,
			    sizeof(*importer->edges));
	if (!importer->edges)
		return "out of memory";
	for (size_t i = 0; i < json_array_size(vertices); i++)
		add_vertex(importer, json_array_get(vertices, i));
	for (size_t i = 0; i < json_array_size(edges); i++) {
		note_edge(importer, json_array_get(edges, i), AF_INET);
		note_edge(importer, json_array_get(edges, i), AF_INET6);
	}
	for (size_t i = 0; i < memory->n_edges; i++)
		recall_edge(importer, &memory->edges[i], now);
	if (importer->n_edges &&
	    !importer->igp->read_hosts(hosts, add_host, importer))
		return "its link-state database cannot be read";
	for (size_t i = 0; i < importer->n_edges; i++)
		add_link(importer, &importer->edges[i]);

	if (arena_failed(importer->arena) || importer->ted->failed)
		return "out of memory";
	if (importer->n_edges)
		remember_edges(importer, memory);
	/* A daemon that has just restarted knows less than we do. */
	if (!importer->ted->n_links)
		return "its TE database has no link that both ends advertise; are 'mpls-te' and 'link-params' on?";
	return NULL;
}

struct ted *ted_from_frr(const struct frr_igp *igp, const char *te,
			 const char *hosts, struct frr_memory *memory,
			 usec_t now, const char **problem)
{
	struct importer importer = { .igp = igp,
				     .arena = arena_new(),
				     .ted = ted_new() };
	json_t *root = json_loads(te, 0, NULL);
	struct ted *ted;

	*problem = "out of memory";
	if (importer.arena && importer.ted)
		*problem = import(&importer, json_object_get(root, "ted"),
				  hosts, memory, now);
	json_decref(root);
	arena_free(importer.arena);
	if (*problem) {
		ted_free(importer.ted);
		return NULL;
	}
	ted = ted_seal(importer.ted);
	if (!ted)
		*problem = "out of memory";
	return ted;
}
