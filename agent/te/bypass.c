// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Finds the labels that take a packet around a router.
 *
 * A node SID is safe from a router if none of the shortest paths crosses the router
 * to avoid, or the one that repairs. Those paths then stay the shortest when the
 * former dies, so it does not matter who has noticed that. Each router on them must
 * also have a label for the SID. Both conditions are one number, a router's room:
 * the size of its SRGB, or 0 for those two.
 *
 * This router may be the first to notice the death, while the others still forward
 * as before. So the links that the dead router last claimed go on counting.
 *
 * The search goes by rounds. Round k starts from the routers that k labels reach
 * and fewer do not, and asks whether one more label ends the way from there.
 */
#include <stdlib.h>

#include "base/text.h"
#include "te/array.h"
#include "te/graph.h"
#include "te/segments.h"
#include "te/spf.h"

/*
 * Trying the node SIDs from a router takes an SPF. A round does that for so many
 * routers, the most promising first. In a larger network the way is as safe, but a
 * better one may be missed.
 */
#define SPFS_PER_ROUND 64

/* The best way so far to one router. */
struct stop {
	const struct ted_link *first; /* NULL if there is none */
	uint32_t router;
	uint64_t cost;
	uint64_t rest; /* no way on from here costs less */
	size_t n_adjacencies;
	size_t n_labels;
	uint32_t labels[BYPASS_MAX_LABELS];
};

struct search {
	const struct ted *ted;
	const struct igp *igp;
	const struct ted_router *source;
	uint32_t from, to, avoid;
	uint32_t *room;
	struct stop *stops; /* by router */
	struct stop *round; /* copies of those that it starts from */
	struct spf *inward; /* to @to */
	struct spf *spf;
};

static bool is_barred(const struct search *search, uint32_t router)
{
	return router == search->from || router == search->avoid;
}

/* RFC 5286 section 3.5: a repair keeps off a router that asks for no transit. */
static bool takes_transit(const struct igp *igp, uint32_t index)
{
	const struct igp_router *router = &igp->routers[index];

	for (size_t i = 0; i < router->n_links; i++) {
		const struct igp_link *link =
			&igp->links[router->first_link + i];

		if (!link->max_metric && !link->is_lapsed)
			return !router->is_overloaded;
	}
	return false;
}

/* A node SID is the better one, since an adjacency's changes when its link flaps. */
static int stop_cmp(const struct stop *a, const struct stop *b)
{
	int order = ORDER(a->n_labels, b->n_labels) ?: ORDER(a->cost, b->cost);

	return order ?: ORDER(a->n_adjacencies, b->n_adjacencies);
}

static void offer(struct search *search, const struct stop *stop)
{
	struct stop *known = &search->stops[stop->router];

	if (known->first && stop_cmp(known, stop) <= 0)
		return;
	if (stop->router == search->to ||
	    (!is_barred(search, stop->router) &&
	     takes_transit(search->igp, stop->router)))
		*known = *stop;
}

static void add_segment(struct search *search, const struct stop *start,
			uint32_t end, uint64_t cost, uint32_t label)
{
	struct stop stop = *start;

	if (label == LABEL_NONE)
		return;
	stop.router = end;
	stop.cost += cost;
	stop.labels[stop.n_labels++] = label;
	offer(search, &stop);
}

/* @paths are the shortest ones from @start to @end. */
static void add_node_segment(struct search *search, const struct stop *start,
			     uint32_t end, const struct spf_node *paths)
{
	const struct igp_router *routers = search->igp->routers;
	const struct sid *sid = routers[end].node_sid;

	if (!sid || paths->cost == IGP_UNREACHED ||
	    paths->room < sid_room(sid) || !routers[end].srgb.size ||
	    (end == search->to && sid->no_php))
		return;
	/* The end needs a label of its own only if it is sent one. */
	if (sid->no_php && routers[end].srgb.size < sid_room(sid))
		return;
	add_segment(search, start, end, paths->cost,
		    sid_label(sid, &routers[start->router].srgb));
}

static void add_adjacencies(struct search *search, const struct stop *start)
{
	const struct igp_router *router = &search->igp->routers[start->router];
	struct stop counted = *start;

	counted.n_adjacencies++;
	for (size_t i = 0; i < router->n_links; i++) {
		const struct igp_link *link =
			&search->igp->links[router->first_link + i];

		add_segment(search, &counted, link->to, link->metric,
			    link->label);
	}
}

static void add_nodes(struct search *search, const struct stop *start)
{
	spf_run(search->spf, start->router, SPF_FROM_ROOT, search->room);
	for (size_t end = 0; end < search->igp->n_routers; end++)
		add_node_segment(search, start, end, &search->spf->nodes[end]);
}

/* The first link needs both its addresses, so it is one of the TE links. */
static void add_neighbors(struct search *search)
{
	const struct ted *ted = search->ted;

	for (size_t i = 0; i < search->source->n_links; i++) {
		const struct ted_link *link =
			&ted->links[search->source->first_link + i];
		struct stop stop = { .first = link,
				     .router = ted->routers[link->to].igp,
				     .cost = link->igp_metric };

		if (link->remote.family == AF_INET &&
		    stop.router != TED_NO_ROUTER)
			offer(search, &stop);
	}
}

/* Of the routers along one way, the furthest is the likeliest to end it. */
static int promise_cmp(const void *left, const void *right)
{
	const struct stop *a = left, *b = right;
	int order = ORDER(a->cost + a->rest, b->cost + b->rest);

	order = order ?: ORDER(a->rest, b->rest);
	return order ?: ORDER(a->router, b->router);
}

static size_t begin_round(struct search *search, size_t n_labels)
{
	size_t n = 0;

	spf_run(search->spf, search->to, SPF_TO_ROOT_AROUND, search->room);
	for (size_t i = 0; i < search->igp->n_routers; i++) {
		struct stop *stop = &search->stops[i];

		stop->rest = search->spf->nodes[i].cost;
		if (stop->first && stop->n_labels == n_labels &&
		    search->room[i] && stop->rest != IGP_UNREACHED)
			search->round[n++] = *stop;
	}
	array_sort(search->round, n, sizeof(*search->round), promise_cmp);
	return n;
}

static void use_segments(struct search *search)
{
	const struct stop *goal = &search->stops[search->to];

	for (size_t i = 0; i < search->igp->n_routers; i++)
		search->room[i] = is_barred(search, i) ?
					  0 :
					  search->igp->routers[i].srgb.size;
	spf_run(search->inward, search->to, SPF_TO_ROOT, search->room);
	for (size_t k = 0; k < BYPASS_MAX_LABELS && !goal->first; k++) {
		size_t n = begin_round(search, k);

		if (!n)
			return;
		for (size_t i = 0; i < n; i++) {
			const struct stop *start = &search->round[i];

			add_node_segment(search, start, search->to,
					 &search->inward->nodes[start->router]);
			add_adjacencies(search, start);
		}
		if (goal->first || k + 1 == BYPASS_MAX_LABELS)
			return;
		for (size_t i = 0; i < MIN(n, SPFS_PER_ROUND); i++)
			add_nodes(search, &search->round[i]);
	}
}

/* RFC 5286 section 3.2. Returns why there is no way, or NULL. */
static const char *use_ldp(struct search *search,
			   const struct bypass_request *request)
{
	const struct addr *fec = &search->igp->routers[search->to].own;
	bool is_connected = false, is_loop_free = false;

	for (size_t i = 0; i < search->igp->n_routers; i++)
		search->room[i] = !is_barred(search, i);
	spf_run(search->inward, search->to, SPF_TO_ROOT, search->room);
	for (size_t i = 0, n = begin_round(search, 0); i < n; i++) {
		const struct stop *start = &search->round[i];
		const struct spf_node *paths =
			&search->inward->nodes[start->router];
		uint32_t label = LABEL_NONE;

		is_connected = true;
		if (!paths->room)
			continue;
		is_loop_free = true;
		if (request->ldp_label)
			label = request->ldp_label(request->arg,
						   &search->igp
							    ->routers[start->router]
							    .own,
						   fec);
		/* A null label would bare the one below to the wrong router. */
		if (label >= LABEL_FIRST_UNRESERVED)
			add_segment(search, start, search->to, paths->cost,
				    label);
	}
	if (search->stops[search->to].first)
		return NULL;
	if (!is_connected)
		return "the topology has no route around the router to avoid";
	if (!is_loop_free)
		return "no neighbour is loop-free, and no SIDs lead around the router to avoid";
	return "no loop-free neighbour has an LDP label, and no SIDs lead around the router to avoid";
}

static const char *find_way(struct search *search,
			    const struct bypass_request *request,
			    struct bypass_way *way)
{
	const struct stop *goal = &search->stops[search->to];
	const char *problem;

	add_neighbors(search);
	if (!goal->first)
		use_segments(search);
	problem = goal->first ? NULL : use_ldp(search, request);
	if (!goal->first)
		return problem;
	way->local = goal->first->local;
	way->gateway = goal->first->remote;
	way->n_labels = goal->n_labels;
	memcpy(way->labels, goal->labels, sizeof(way->labels));
	return NULL;
}

const char *ted_bypass(const struct ted *ted,
		       const struct bypass_request *request,
		       struct bypass_way *way)
{
	uint32_t source = ted_find_router(ted, &request->from);
	struct search search = {
		.ted = ted,
		.from = ted_find_igp_router(ted, &request->from),
		.to = ted_find_igp_router(ted, &request->to),
		.avoid = ted_find_igp_router(ted, &request->avoid),
	};
	const char *problem = OUT_OF_MEMORY;
	size_t n;

	*way = (struct bypass_way){};
	if (source == TED_NO_ROUTER || search.from == TED_NO_ROUTER)
		return "this router is not in the topology";
	if (search.to == TED_NO_ROUTER)
		return "the destination is not in the topology";
	if (is_barred(&search, search.to))
		return "the destination is this router or the one to avoid";

	search.igp = &ted->igp;
	search.source = &ted->routers[source];
	n = ted->igp.n_routers;
	search.room = calloc(n, sizeof(*search.room));
	search.stops = calloc(n, sizeof(*search.stops));
	search.round = calloc(n, sizeof(*search.round));
	search.inward = spf_new(search.igp, search.avoid);
	search.spf = spf_new(search.igp, search.avoid);
	if (search.room && search.stops && search.round && search.inward &&
	    search.spf)
		problem = find_way(&search, request, way);
	free(search.room);
	free(search.stops);
	free(search.round);
	free(search.inward);
	free(search.spf);
	return problem;
}
