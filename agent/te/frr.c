// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Turns the claims of a link-state database into routers and links.
 *
 * What a dead router said stays in the IGP for up to an hour. So, as in the IGP's
 * own computation, a link counts only if both ends claim it, and if such links lead
 * to it from this router (RFC 2328 section 16.1).
 */
#include "te/frr.h"

#include "te/lsdb.h"

struct importer {
	struct lsdb lsdb;
	struct ted *ted;
	struct unique_set routers; /* their indices, by own address */
	struct unique_set addresses; /* of routers and of their links */
	struct unique_set links; /* by local and remote address */
	struct lsdb_node *last_reached;
};

static const struct addr *either(const struct addr *a, const struct addr *b)
{
	return addr_is_set(a) ? a : b;
}

static const struct addr *any_family(const struct addr addrs[LSDB_FAMILIES])
{
	return either(&addrs[LSDB_IPV4], &addrs[LSDB_IPV6]);
}

static void note_address(struct importer *importer, const struct addr *addr)
{
	unique_claim(&importer->addresses, importer->lsdb.arena, addr,
		     sizeof(*addr), importer);
}

/* A router has a node in each of its areas. */
static bool add_router(struct importer *importer, struct lsdb_node *node)
{
	const struct addr *own = any_family(node->own);
	uint32_t *index;

	if (!addr_is_set(own))
		return false;
	node->router = unique_owner(&importer->routers, own, sizeof(*own));
	if (node->router)
		return true;
	index = arena_alloc(importer->lsdb.arena, 1, sizeof(*index));
	if (!index)
		return false;
	*index = ted_add_router(importer->ted, &node->own[LSDB_IPV4],
				&node->own[LSDB_IPV6]);
	node->router = index;
	unique_claim(&importer->routers, importer->lsdb.arena, own,
		     sizeof(*own), index);
	for (size_t i = 0; i < LSDB_FAMILIES; i++)
		note_address(importer, &node->own[i]);
	return true;
}

static void add_link(struct importer *importer, const struct lsdb_end *out,
		     const struct lsdb_end *back, const struct addr ends[2])
{
	/* A link's two directions seldom differ, so one may speak for both. */
	const struct lsdb_te *te = out->te.is_advertised ? &out->te : &back->te;
	struct ted_link link = {
		.local = ends[0],
		.remote = ends[1],
		.metric = te->has_metric ? te->metric : out->metric,
		.igp_metric = out->metric,
		.colours = te->colours,
		.no_transit = out->node->is_overloaded || !out->node->has_te,
		.max_metric = out->has_max_metric,
		.no_te = !te->is_advertised,
	};

	if (!add_router(importer, out->node) ||
	    !add_router(importer, back->node) ||
	    out->node->router == back->node->router ||
	    unique_claim(&importer->links, importer->lsdb.arena, ends,
			 2 * sizeof(*ends), out))
		return;
	link.from = *out->node->router;
	link.to = *back->node->router;
	/* Setting max-rsv-bw in zebra does not lower the unreserved figures. */
	for (size_t i = 0; i < TED_PRIORITIES; i++)
		link.unreserved[i] = MIN(te->unreserved[i], te->reservable);
	ted_add_link(importer->ted, &link);
	note_address(importer, &link.local);
}

/* Notes that the far end of @out is unknown, if there are addresses to say so. */
static void note_lost(struct importer *importer, const struct lsdb_end *out,
		      const struct lsdb_node *far)
{
	const struct addr *there = either(any_family(far->own),
					  any_family(out->remote));
	const struct addr *here = either(any_family(out->local),
					 any_family(out->node->own));

	if (!addr_is_set(there) || !addr_is_set(here))
		return;
	importer->ted->lost_link[0] = *there;
	importer->ted->lost_link[1] = *here;
}

/*
 * Adds the direction from @out to @back, in each family. FRR can leave out any of
 * the addresses, but where there are @only_two routers, each gives the other's too.
 */
static void add_links(struct importer *importer, const struct lsdb_end *out,
		      const struct lsdb_end *back, bool only_two)
{
	bool has_far_end = false, lacks_far_end = false;

	if (!out->node->has_te && !back->node->has_te)
		return;
	for (size_t i = 0; i < LSDB_FAMILIES; i++) {
		struct addr ends[] = { out->local[i], back->local[i] };

		if (!addr_is_set(&out->node->own[i]) ||
		    !addr_is_set(&back->node->own[i]))
			continue;
		if (only_two) {
			ends[0] = *either(&ends[0], &back->remote[i]);
			ends[1] = *either(&ends[1], &out->remote[i]);
		}
		if (addr_is_set(&ends[1]))
			has_far_end = true;
		else if (addr_is_set(&ends[0]))
			lacks_far_end = true;
		if (addr_is_set(&ends[0]) && addr_is_set(&ends[1]))
			add_link(importer, out, back, ends);
	}
	if (out->te.is_advertised && (lacks_far_end || !has_far_end))
		note_lost(importer, out, back->node);
}

/* Whether @end names @addr as its far end, or has it in its subnet. */
static bool faces(const struct lsdb_end *end, const struct addr *addr, size_t i)
{
	const struct prefix *subnet = NULL;

	if (!addr_is_set(addr))
		return false;
	if (addr_equal(&end->remote[i], addr))
		return true;
	for (const struct lsdb_prefix *entry = end->node->prefixes; entry;
	     entry = entry->next)
		if (prefix_contains(&entry->prefix, &end->local[i]) &&
		    (!subnet || entry->prefix.len > subnet->len))
			subnet = &entry->prefix;
	return subnet && prefix_contains(subnet, addr);
}

static size_t count_ends(const struct lsdb_node *node,
			 const struct lsdb_node *neighbor,
			 enum lsdb_end_kind kind)
{
	size_t n = 0;

	for (const struct lsdb_end *end = node->ends; end; end = end->next)
		n += lsdb_leads_to(end, neighbor) && end->kind == kind;
	return n;
}

/* Only their addresses tell parallel links apart. */
static void add_point_to_point(struct importer *importer,
			       const struct lsdb_end *out,
			       const struct lsdb_node *far)
{
	size_t n_out = count_ends(out->node, far, out->kind);
	size_t n_back = count_ends(far, out->node, out->kind);

	for (const struct lsdb_end *back = far->ends; back; back = back->next) {
		bool fits = n_out == 1 && n_back == 1;

		if (!lsdb_leads_to(back, out->node) || back->kind != out->kind)
			continue;
		for (size_t i = 0; !fits && i < LSDB_FAMILIES; i++)
			fits = faces(out, &back->local[i], i) ||
			       faces(back, &out->local[i], i);
		if (fits) {
			add_links(importer, out, back, true);
			return;
		}
	}
	if (n_out <= n_back && out->te.is_advertised)
		note_lost(importer, out, far);
}

static void add_broadcast(struct importer *importer, const struct lsdb_end *out,
			  const struct lsdb_node *network)
{
	size_t n_routers = 0;

	for (const struct lsdb_end *member = network->ends; member;
	     member = member->next)
		n_routers++;
	for (const struct lsdb_end *member = network->ends; member;
	     member = member->next) {
		const struct lsdb_node *far = lsdb_find(&importer->lsdb,
							&member->neighbor);

		if (!far || far == out->node)
			continue;
		for (const struct lsdb_end *back = far->ends; back;
		     back = back->next)
			if (lsdb_leads_to(back, network) &&
			    back->kind == out->kind)
				add_links(importer, out, back, n_routers == 2);
	}
}

static void reach(struct importer *importer, struct lsdb_node *node)
{
	if (node->is_reached)
		return;
	node->is_reached = true;
	if (importer->last_reached)
		importer->last_reached->next_reached = node;
	importer->last_reached = node;
}

static void visit(struct importer *importer, const struct lsdb_node *node)
{
	for (const struct lsdb_end *end = node->ends; end; end = end->next) {
		struct lsdb_node *far = lsdb_neighbor(&importer->lsdb, end);

		if (!far)
			continue;
		reach(importer, far);
		if (node->is_network || end->kind == END_VIRTUAL)
			continue;
		if (far->is_network)
			add_broadcast(importer, end, far);
		else
			add_point_to_point(importer, end, far);
	}
}

/* An LSP's recorded route may still name a link that no longer counts. */
static void add_link_addresses(struct importer *importer,
			       const struct lsdb_node *node)
{
	for (const struct lsdb_end *end = node->ends; end; end = end->next)
		for (size_t i = 0; i < LSDB_FAMILIES; i++) {
			if (!addr_is_set(&node->own[i]))
				continue;
			note_address(importer, &end->local[i]);
			ted_add_address(importer->ted, *node->router,
					&end->local[i], 0);
		}
}

/* A router may advertise its neighbour's end of a link as a host. */
static void add_hosts(struct importer *importer, const struct lsdb_node *node)
{
	for (const struct lsdb_prefix *entry = node->prefixes; entry;
	     entry = entry->next) {
		const struct addr *addr = &entry->prefix.addr;

		if (entry->prefix.len == 8 * family_size(addr->family) &&
		    !unique_owner(&importer->addresses, addr, sizeof(*addr)))
			ted_add_address(importer->ted, *node->router, addr,
					entry->cost);
	}
}

/* Gives the problem, or NULL. */
static const char *import(struct importer *importer)
{
	struct lsdb *lsdb = &importer->lsdb;
	struct lsdb_node *node;

	for (node = lsdb->nodes; node; node = node->next) {
		if (node->has_te)
			add_router(importer, node);
		if (!node->is_self || node->is_reached)
			continue;
		reach(importer, node);
		for (struct lsdb_node *at = node; at; at = at->next_reached)
			visit(importer, at);
	}
	for (node = lsdb->nodes; node; node = node->next)
		if (node->router)
			add_link_addresses(importer, node);
	for (node = lsdb->nodes; node; node = node->next)
		if (node->router)
			add_hosts(importer, node);
	lsdb_to_igp(lsdb, &importer->ted->igp);

	if (arena_failed(lsdb->arena) || importer->ted->failed)
		return "out of memory";
	/* A daemon that has just restarted knows less than we do. */
	if (!importer->last_reached || !lsdb_has_others(lsdb))
		return "its link-state database lacks this router or has no other";
	if (!importer->ted->n_routers)
		return "its link-state database has no TE link, for which FRR needs 'mpls-te' and 'link-params'";
	return NULL;
}

struct ted *ted_from_frr(const struct frr_igp *igp, const char *answers,
			 struct frr_memory *memory, usec_t now,
			 const char **problem)
{
	struct importer importer = { .lsdb.arena = arena_new(),
				     .ted = ted_new() };
	struct ted *ted;

	*problem = "out of memory";
	if (importer.lsdb.arena && importer.ted) {
		igp->read(&importer.lsdb, answers, memory, now);
		*problem = import(&importer);
	}
	arena_free(importer.lsdb.arena);
	if (*problem) {
		ted_free(importer.ted);
		return NULL;
	}
	ted = ted_seal(importer.ted);
	if (!ted)
		*problem = "out of memory";
	return ted;
}
