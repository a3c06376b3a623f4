// SPDX-License-Identifier: GPL-2.0-or-later
/* Makes a tree out of the best routes to its leaves. */
#include "rsvp/p2mp/head.h"

#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/plr.h"

struct reached {
	RB_ENTRY(reached) node;
	struct addr router;
	const struct ingress *ingress;
	size_t n_hops; /* of its route, up to and with the router */
};

static int reached_cmp(const struct reached *a, const struct reached *b)
{
	return addr_cmp(&a->router, &b->router);
}

RB_PROTOTYPE(reached_tree, reached, node, reached_cmp)
RB_GENERATE(reached_tree, reached, node, reached_cmp)

static const struct reached *find(struct reach *reach, const struct addr *router)
{
	struct reached wanted = { .router = *router };

	return RB_FIND(reached_tree, &reach->routers, &wanted);
}

void reach_add(struct reach *reach, const struct ingress *ingress)
{
	for (size_t i = 0; ingress->is_known && i < ingress->n_hops; i++) {
		const struct addr *router = &ingress->hops[i].router;
		struct reached *reached;

		reached = find(reach, router) ? NULL : zalloc(sizeof(*reached));
		if (!reached)
			continue;
		reached->router = *router;
		reached->ingress = ingress;
		reached->n_hops = i + 1;
		RB_INSERT(reached_tree, &reach->routers, reached);
	}
}

void reach_free(struct reach *reach)
{
	struct reached *reached, *next;

	RB_FOREACH_SAFE(reached, reached_tree, &reach->routers, next) {
		RB_REMOVE(reached_tree, &reach->routers, reached);
		free(reached);
	}
}

/* Up to the last router that it shares with the tree, it must follow the tree. */
static bool splice(struct reach *reach, struct route_plan *plan,
		   size_t max_links)
{
	for (size_t i = plan->n_hops; i > 0; i--) {
		const struct reached *trunk = find(reach,
						   &plan->hops[i - 1].router);
		size_t rest = plan->n_hops - i;

		if (!trunk)
			continue;
		if (trunk->n_hops + rest > max_links)
			return false;
		memmove(&plan->hops[trunk->n_hops], &plan->hops[i],
			rest * sizeof(*plan->hops));
		memcpy(plan->hops, trunk->ingress->hops,
		       trunk->n_hops * sizeof(*plan->hops));
		plan->n_hops = trunk->n_hops + rest;
		break;
	}
	return true;
}

bool is_diverted(const struct lsp *lsp)
{
	struct span rro = transit_reservation(lsp)->flow.rro;
	struct rro_hop hop;

	while (rro_next_hop(&rro, &hop))
		if (hop.flags & RRO_PROTECTION_IN_USE)
			return true;
	return plr_is_repairing(lsp->plr);
}

/* A leaf that works, though the topology lacks it, must not hold up the others. */
static bool keep_route(const struct core *core, const struct tunnel *leaf,
		       struct route_plan *plan)
{
	const struct ingress *ingress;
	struct addr router;

	if (!is_up(leaf->current) || is_diverted(leaf->current) ||
	    stands_in(leaf->current) ||
	    ted_router_of(core->ted, &leaf->settings->to, &router))
		return false;
	ingress = leaf->current->ingress;
	*plan = (struct route_plan){ .n_hops = ingress->n_hops,
				     .loose = ingress->loose,
				     .is_known = ingress->is_known };
	memcpy(plan->hops, ingress->hops, ingress->n_hops * sizeof(*plan->hops));
	return true;
}

struct ingress *reach_plan(struct core *core, struct reach *reach,
			   struct tunnel *leaf)
{
	const struct tunnel_settings *settings = leaf->settings;
	struct route_plan plan;
	struct ingress *ingress;
	char why[REASON_SIZE];
	bool planned = stand_in_plan(core, leaf, &plan, why) ||
		       keep_route(core, leaf, &plan);

	if (!planned && leaf->n_avoided && !leaf->current && !leaf->next) {
		leaf->n_avoided = 0;
		planned = stand_in_plan(core, leaf, &plan, why);
	}
	if (!planned) {
		tunnel_note_problem(core, leaf, why);
		return NULL;
	}
	if (plan.is_known && (!settings->n_path || plan.stands_in) &&
	    !splice(reach, &plan, settings->max_links ?: ROUTE_MAX_HOPS)) {
		tunnel_note_problem(core, leaf,
				    "along the tree, its route has too many links");
		return NULL;
	}
	ingress = tunnel_lsp_create(core, leaf, &plan);
	if (!ingress) {
		leaf->reconsider = true;
		task_retry(&leaf->task);
	}
	return ingress;
}

static bool needs_backup_route(const struct core *core, const struct lsp *lsp)
{
	const struct ingress *ingress = lsp->ingress;
	const struct egress_protection_settings *wish =
		&ingress->tunnel->settings->protection;
	const struct interface *first =
		interface_towards(core->speaker, &ingress->hops[0].link);

	return wish->method == METHOD_S2L && !wish->n_via &&
	       addr_is_set(&wish->backup_egress) && ingress->is_known &&
	       !ingress->stands_in && first &&
	       dialect_on(core->speaker, first->state.ifindex,
			  &ingress->hops[0].link) == DIALECT_CHEN_10;
}

/* @taken has every router of the tree, and gets those of this backup. */
static void route_backup(struct core *core, struct ingress *ingress,
			 struct addr *taken, size_t *n_taken)
{
	const struct tunnel *leaf = ingress->tunnel;
	const struct egress_protection_settings *wish =
		&leaf->settings->protection;
	const struct addr *from =
		ingress->n_hops > 1 ?
			&ingress->hops[ingress->n_hops - 2].router :
			&leaf->session.extended_id;
	struct cspf_constraints constraints = {
		.bandwidth = leaf->settings->bandwidth,
		.priority = leaf->settings->setup_priority,
		.max_links = wish->hop_limit < ROUTE_MAX_HOPS ?
				     wish->hop_limit + 1 :
				     0,
		.affinities = wish->affinities,
		.avoid_routers = taken,
	};
	struct cspf_route route;
	size_t n_others = 0;

	for (size_t i = 0; i < *n_taken; i++) {
		struct addr router = taken[i];

		if (addr_equal(&router, from))
			continue;
		taken[i] = taken[n_others];
		taken[n_others++] = router;
	}
	constraints.n_avoid_routers = n_others;
	free(ingress->via);
	ingress->via = NULL;
	ingress->n_via = 0;
	if (cspf_compute(core->ted, from, &wish->backup_egress, &constraints,
			 &route) == CSPF_OK &&
	    route.n_hops < ROUTE_MAX_HOPS)
		ingress->via = calloc(route.n_hops + 1, sizeof(*ingress->via));
	for (; ingress->via && ingress->n_via < route.n_hops; ingress->n_via++) {
		ingress->via[ingress->n_via] = route.hops[ingress->n_via].link;
		taken[(*n_taken)++] = route.hops[ingress->n_via].router;
	}
}

/* Where there is no route or no memory, the branch node still looks for itself. */
void head_route_backups(struct core *core, struct p2mp_head *head)
{
	uint64_t question = core->ted_version;
	size_t room = 1, n_taken = 0;
	bool is_needed = false;
	struct addr *taken;

	for_each_leaf(leaf, head) {
		const struct lsp *lsp = *newest_of(leaf);

		if (!lsp)
			continue;
		is_needed |= needs_backup_route(core, lsp);
		question = fingerprint(question + lsp->ingress->started_at,
				       &lsp->ingress->signature,
				       sizeof(uint64_t));
		room += lsp->ingress->n_hops + ROUTE_MAX_HOPS;
	}
	if (!is_needed || question == head->backups_routed_for)
		return;
	taken = calloc(room, sizeof(*taken));
	if (!taken)
		return;
	head->backups_routed_for = question;
	taken[n_taken++] = head->tunnel->session.extended_id;
	for_each_leaf(leaf, head) {
		const struct lsp *lsp = *newest_of(leaf);

		for (size_t i = 0; lsp && i < lsp->ingress->n_hops; i++)
			taken[n_taken++] = lsp->ingress->hops[i].router;
	}
	for_each_leaf(leaf, head) {
		const struct lsp *lsp = *newest_of(leaf);

		if (lsp && needs_backup_route(core, lsp))
			route_backup(core, lsp->ingress, taken, &n_taken);
	}
	free(taken);
}
