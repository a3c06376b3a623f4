// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/plr.h"

#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"

/* The routers that the tree is known to cross. Without @list, it only counts. */
struct routers {
	const struct core *core;
	struct addr *list;
	size_t count;
};

static void add(struct routers *routers, const struct addr *addr)
{
	if (!addr_is_set(addr) || addr_is_local(routers->core->speaker, addr))
		return;
	if (routers->list)
		routers->list[routers->count] = router_of(routers->core, addr);
	routers->count++;
}

static void add_route(struct routers *routers, struct span route)
{
	struct subobject sub;

	while (subobject_next(&route, &sub))
		add(routers, &sub.prefix.addr);
}

static void add_sub_lsps(struct routers *routers, const struct plr *own,
			 const struct tree *tree)
{
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree) {
		const struct reservation *resv =
			transit_reservation(sub_lsp->lsp);
		const struct plr *plr = sub_lsp->lsp->plr;

		add(routers, &sub_lsp->lsp->next_hop);
		if (resv)
			add_route(routers, resv->flow.rro);
		for (size_t i = 0; plr && plr != own && i < plr->s2l.n_hops; i++)
			add(routers, &plr->s2l.hops[i].addr);
	}
}

/* Branches that only cross here share the next hop's label too. */
static void add_tree(struct routers *routers, const struct plr *own,
		     const struct rsvp_msg *path)
{
	const struct tree *tree = own->lsp->sub_lsp->tree;

	add_route(routers, path->rro);
	add_sub_lsps(routers, own, tree);
	for (struct tree *peer = NULL;
	     (peer = tree_next_re_merge_peer(tree, peer));)
		add_sub_lsps(routers, own, peer);
}

static bool is_among(const struct routers *routers, const struct addr *addr)
{
	struct addr router = router_of(routers->core, addr);

	for (size_t i = 0; i < routers->count; i++)
		if (addr_equal(&routers->list[i], &router))
			return true;
	return false;
}

/* Turns one hop of the request into strict ones. False after setting a problem. */
static bool follow(const struct routers *tree,
		   const struct backup_request *request,
		   const struct path_hop *wanted, struct s2l_plan *plan)
{
	const struct core *core = tree->core;
	const struct addr *from =
		plan->n_hops ? &plan->hops[plan->n_hops - 1].addr :
			       router_id(core->speaker, wanted->addr.family);
	struct cspf_constraints constraints = {
		.bandwidth = request->bandwidth,
		.priority = request->setup_priority,
		.max_links = request->max_links,
		.affinities = request->affinities,
		.avoid_routers = tree->list,
		.n_avoid_routers = tree->count,
	};
	struct cspf_route route = { .n_hops = 1, .hops[0].link = wanted->addr };
	struct addr here = router_of(core, from);
	struct addr there = router_of(core, &wanted->addr);
	enum cspf_result result = CSPF_OK;

	if (is_among(tree, &wanted->addr)) {
		set_text(&plan->problem, "%s is on the tree",
			 addr_str(&wanted->addr));
		return false;
	}
	if (addr_equal(&here, &there))
		return true;
	if (wanted->loose)
		result = cspf_compute(core->ted, from, &wanted->addr,
				      &constraints, &route);
	/* The ingress's route may end on a link that we cannot name. */
	if (plan->n_hops && (result == CSPF_UNKNOWN_SOURCE ||
			     result == CSPF_UNKNOWN_DESTINATION))
		return true;
	if (result == CSPF_OK && plan->n_hops + route.n_hops > ROUTE_MAX_HOPS)
		result = CSPF_HOP_LIMIT;
	if (result != CSPF_OK) {
		set_text(&plan->problem, "%s",
			 result == CSPF_EXCLUDED ?
				 "every route to the backup egress touches the tree" :
				 cspf_result_text(result));
		return false;
	}
	for (size_t i = 0; i < route.n_hops; i++)
		plan->hops[plan->n_hops++] =
			(struct path_hop){ route.hops[i].link, false };
	return true;
}

static void make_plan(struct core *core, struct plr *plr,
		      const struct rsvp_msg *path,
		      const struct backup_request *request)
{
	struct path_hop tail = { request->tail, true };
	const struct path_hop *hops = request->n_hops ? request->hops : &tail;
	struct routers tree = { core, NULL, 0 };
	struct s2l_plan *plan = &plr->s2l;

	add_tree(&tree, plr, path);
	tree = (struct routers){ core, zalloc(tree.count * sizeof(*tree.list)),
				 0 };
	if (!plan->hops)
		plan->hops = zalloc(ROUTE_MAX_HOPS * sizeof(*plan->hops));
	plan->n_hops = 0;
	clear_text(&plan->problem);
	if (!tree.list || !plan->hops) {
		set_text(&plan->problem, OUT_OF_MEMORY);
		plan->asked = 0;
		task_retry(&plr->lsp->task);
	} else {
		add_tree(&tree, plr, path);
		for (size_t i = 0; i < MAX(request->n_hops, 1); i++)
			if (!follow(&tree, request, &hops[i], plan))
				break;
	}
	free(tree.list);
}

static uint64_t question(const struct core *core, const struct plr *plr)
{
	uint64_t facts[] = { core->ted_version, plr->lsp->sub_lsp->tree->shape,
			     plr->s2l.refused_in };

	return fingerprint(fingerprint(0, facts, sizeof(facts)),
			   plr->lsp->path.data, plr->lsp->path.len);
}

static void review_plan(struct core *core, struct plr *plr,
			const struct rsvp_msg *path,
			const struct backup_request *request)
{
	const struct backup *backup = plr->backup.backup;
	struct s2l_plan *plan = &plr->s2l;

	if (backup && backup->method == METHOD_S2L && backup->has_re_merged)
		plan->refused_in = core->ted_version + 1;
	if (plan->asked == question(core, plr))
		return;
	plan->asked = question(core, plr);
	if (plan->refused_in == core->ted_version + 1)
		set_text(&plan->problem,
			 "its route met another branch of the tree");
	else
		make_plan(core, plr, path, request);
	if (plan->problem)
		plan->n_hops = 0;
}

void s2l_forget(struct plr *plr)
{
	clear_text(&plr->s2l.problem);
	free(plr->s2l.hops);
	plr->s2l = (struct s2l_plan){ 0 };
}

enum request_verdict s2l_review_request(struct core *core, struct plr *plr,
					const struct rsvp_msg *path,
					struct backup_request *request,
					enum request_verdict verdict)
{
	const struct lsp *lsp = plr->lsp;
	struct s2l_plan *plan = &plr->s2l;

	if (request->method != METHOD_S2L || verdict != REQUEST_CLEAR) {
		s2l_forget(plr);
		return verdict;
	}
	if (!plan->is_wanted)
		plan->id = fib_new_id(core->fib);
	plan->is_wanted = true;
	/* It carries the tree's traffic, and must look like the tree. */
	request->bandwidth = rate_to_bits(path->tspec.rate);
	review_plan(core, plr, path, request);
	if (plan->problem &&
	    neighbor_dialect(core->speaker, lsp->downstream)->only_s2l) {
		set_text(&plr->problem,
			 "%s, and its dialect has only S2L backup",
			 plan->problem);
		return REQUEST_UNMET;
	}
	if (plan->problem) {
		backup_request_use_method(path, request, METHOD_ONE_TO_ONE);
		return verdict;
	}
	memcpy(request->hops, plan->hops, plan->n_hops * sizeof(*plan->hops));
	request->n_hops = plan->n_hops;
	request->detour = (struct lsp_key){ lsp->key.session, lsp->key.sender,
					    0 };
	request->detour.session.destination = request->tail;
	request->detour.sender.originator = *router_id(core->speaker,
						       request->tail.family);
	request->detour.sender.sub_group = plan->id;
	return verdict;
}
