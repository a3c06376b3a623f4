// SPDX-License-Identifier: GPL-2.0-or-later
/* Makes a tree out of the best routes to its leaves. */
#include "rsvp/p2mp/head.h"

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

struct ingress *reach_plan(struct core *core, struct reach *reach,
			   struct tunnel *leaf)
{
	const struct tunnel_settings *settings = leaf->settings;
	struct route_plan plan;
	struct ingress *ingress;
	char why[REASON_SIZE];
	bool planned = tunnel_plan(core, leaf, &plan, why);

	if (!planned && leaf->n_avoided && !leaf->current) {
		leaf->n_avoided = 0;
		planned = tunnel_plan(core, leaf, &plan, why);
	}
	if (!planned) {
		tunnel_note_problem(core, leaf, why);
		return NULL;
	}
	if (plan.is_known && !settings->n_path &&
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
