// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns the claims of a link-state database into the IGP's own graph. */
#include "te/array.h"
#include "te/lsdb.h"

static int name_cmp(const void *left, const void *right)
{
	const struct lsdb_node *a = *(struct lsdb_node *const *)left;
	const struct lsdb_node *b = *(struct lsdb_node *const *)right;

	return strcmp(a->id.name, b->id.name) ?: ORDER(a->id.area, b->id.area);
}

/* A router has a node in each of its areas, all with the same name. */
static void add_routers(struct igp *igp, struct lsdb_node **nodes, size_t n)
{
	array_sort(nodes, n, sizeof(struct lsdb_node *), name_cmp);
	for (size_t i = 0; i < n;) {
		const char *name = nodes[i]->id.name;
		struct igp_router router = {};

		for (; i < n && !strcmp(nodes[i]->id.name, name); i++) {
			struct lsdb_node *node = nodes[i];

			node->igp_router = igp->n_routers;
			router.is_overloaded |= node->is_overloaded;
			if (node->router && !addr_is_set(&router.own))
				router.own = node->own[LSDB_IPV4];
			if (!router.srgb.size && lsdb_is_srgb(&node->srgb))
				router.srgb = node->srgb;
		}
		igp_add_router(igp, &router);
	}
}

static uint32_t adjacency_label(const struct lsdb_end *end,
				const struct lsdb_node *far, bool is_broadcast)
{
	const struct lsdb_adjacency *best = NULL;

	for (const struct lsdb_adjacency *sid = end->adjacencies; sid;
	     sid = sid->next) {
		if (is_broadcast &&
		    strcmp(sid->neighbor.name, far->id.name) != 0)
			continue;
		/* A protected one may be repaired through the router to avoid. */
		if (!best || sid->is_protected < best->is_protected ||
		    (sid->is_protected == best->is_protected &&
		     sid->label < best->label))
			best = sid;
	}
	return best ? best->label : LABEL_NONE;
}

static void add_link(struct igp *igp, const struct lsdb_end *end,
		     const struct lsdb_node *far, bool is_broadcast,
		     bool is_mutual)
{
	struct igp_link link = {
		.from = end->node->igp_router,
		.to = far->igp_router,
		.metric = end->metric,
		.label = LABEL_NONE,
		.max_metric = end->has_max_metric,
		.is_lapsed = !is_mutual || !end->node->is_reached,
	};

	if (far->is_network || link.from == link.to)
		return;
	if (!link.is_lapsed)
		link.label = adjacency_label(end, far, is_broadcast);
	igp_add_link(igp, &link);
	if (is_mutual)
		return;
	link.to = link.from;
	link.from = far->igp_router;
	igp_add_link(igp, &link);
}

static void add_links(struct igp *igp, struct lsdb *lsdb,
		      const struct lsdb_end *end)
{
	const struct lsdb_node *next = lsdb_find(lsdb, &end->neighbor);
	bool is_mutual = lsdb_neighbor(lsdb, end);

	if (!next || end->kind == END_MULTI_TOPOLOGY)
		return;
	if (!next->is_network) {
		add_link(igp, end, next, false, is_mutual);
		return;
	}
	for (const struct lsdb_end *member = next->ends; member;
	     member = member->next) {
		const struct lsdb_node *far = lsdb_find(lsdb, &member->neighbor);

		if (far)
			add_link(igp, end, far, true,
				 is_mutual && lsdb_neighbor(lsdb, member));
	}
}

static void add_hosts(struct igp *igp, const struct lsdb_node *node)
{
	for (const struct lsdb_prefix *entry = node->prefixes; entry;
	     entry = entry->next) {
		struct igp_host host = { .address = entry->prefix.addr,
					 .router = node->igp_router,
					 .cost = entry->cost };

		if (entry->prefix.len != 8 * family_size(host.address.family))
			continue;
		if (entry->is_type_2)
			host.cost <<= 32;
		if (lsdb_is_sid(&entry->sid))
			host.sid = entry->sid;
		igp_add_host(igp, &host);
	}
}

void lsdb_to_igp(struct lsdb *lsdb, struct igp *igp)
{
	struct lsdb_node **nodes, *node;
	size_t n = 0;

	for (node = lsdb->nodes; node; node = node->next)
		n++;
	nodes = arena_alloc(lsdb->arena, n + 1, sizeof(struct lsdb_node *));
	if (!nodes)
		return;
	n = 0;
	for (node = lsdb->nodes; node; node = node->next)
		if (!node->is_network)
			nodes[n++] = node;
	add_routers(igp, nodes, n);
	for (size_t i = 0; i < n; i++) {
		add_hosts(igp, nodes[i]);
		for (const struct lsdb_end *end = nodes[i]->ends; end;
		     end = end->next)
			add_links(igp, lsdb, end);
	}
}
