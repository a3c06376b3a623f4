// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Dijkstra's algorithm cannot honour a hop limit: the cheapest way to a router
 * may be too long to go on from. So the search is Bellman and Ford's, in which
 * round k finds the cheapest routes of k links, and each round visits only the
 * routers that the one before improved. A route must be strictly cheaper to
 * replace another, so it has no loop, and of equal ones the shortest wins.
 *
 * A search finds the routes to all routers, and many LSPs ask the same question.
 * So the database keeps the last few searches, which are as immutable as it is.
 */
#include "te/cspf.h"

#include <stdlib.h>
#include <string.h>

#include "te/graph.h"

#define UNREACHED UINT64_MAX
/* Added for a link of last resort. It exceeds the metrics of any whole route. */
#define LAST_RESORT ((uint64_t)1 << 40)

struct node {
	uint64_t cost; /* the least so far */
	uint32_t round; /* in which it was found */
	uint32_t step; /* that found it */
	bool avoided;
	uint8_t obstacle; /* if it is unreached, the enum cspf_result for that */
};

/* A route: its last link, and the step that holds the rest. */
struct step {
	const struct ted_link *link; /* NULL for the source */
	uint64_t cost;
	uint32_t router;
	uint32_t previous;
};

struct search {
	const struct ted *ted;
	struct cspf_constraints constraints; /* its lists follow the search */
	int family;
	uint32_t source;
	struct node *nodes;
	/* In the order of the rounds; each adds at most one for a router. */
	struct step *steps;
	size_t n_steps;
	struct addr lists[];
};

static size_t link_limit(const struct cspf_constraints *constraints)
{
	if (!constraints->max_links)
		return ROUTE_MAX_HOPS;
	return MIN(constraints->max_links, ROUTE_MAX_HOPS);
}

static bool is_listed(const struct addr *addr, const struct addr *list, size_t n)
{
	for (size_t i = 0; i < n; i++)
		if (addr_equal(addr, &list[i]))
			return true;
	return false;
}

/* RFC 3209 section 4.7.4. */
static bool colours_fit(uint32_t colours, const struct affinities *affinities)
{
	return !(colours & affinities->exclude_any) &&
	       (!affinities->include_any || colours & affinities->include_any) &&
	       (colours & affinities->include_all) == affinities->include_all;
}

/* The first constraint that rules @link out, or CSPF_OK. */
static enum cspf_result objection(const struct search *search,
				  const struct ted_link *link)
{
	const struct cspf_constraints *constraints = &search->constraints;
	size_t priority = MIN(constraints->priority, TED_PRIORITIES - 1);

	if (link->remote.family != search->family)
		return CSPF_DISCONNECTED;
	if (link->no_transit && link->from != search->source)
		return CSPF_NO_TRANSIT;
	if (search->nodes[link->to].avoided ||
	    is_listed(&link->remote, constraints->avoid_links,
		      constraints->n_avoid_links))
		return CSPF_EXCLUDED;
	if (!colours_fit(link->colours, &constraints->affinities) ||
	    (link->no_te && constraints->affinities.exclude_any))
		return CSPF_AFFINITIES;
	if (link->unreserved[priority] < constraints->bandwidth)
		return CSPF_BANDWIDTH;
	return CSPF_OK;
}

static void restart(struct search *search)
{
	for (size_t i = 0; i < search->ted->n_routers; i++) {
		search->nodes[i].cost = UNREACHED;
		search->nodes[i].round = 0;
	}
	search->nodes[search->source].cost = 0;
	search->steps[0] = (struct step){ .router = search->source };
	search->n_steps = 1;
}

static void extend(struct search *search, uint32_t from, uint32_t round)
{
	const struct step *step = &search->steps[from];
	const struct ted_router *router = &search->ted->routers[step->router];

	for (size_t i = 0; i < router->n_links; i++) {
		const struct ted_link *link =
			&search->ted->links[router->first_link + i];
		struct node *node = &search->nodes[link->to];
		uint64_t cost = step->cost + link->metric;

		/* RFC 6987 section 4: such a link is better than no route. */
		if (link->max_metric || link->no_te)
			cost += LAST_RESORT;
		if (cost >= node->cost || objection(search, link) != CSPF_OK)
			continue;
		if (node->round != round)
			node->step = search->n_steps++;
		node->round = round;
		node->cost = cost;
		search->steps[node->step] = (struct step){ link, cost, link->to,
							   from };
	}
}

static void find_routes(struct search *search)
{
	size_t limit = link_limit(&search->constraints), next = 0;

	restart(search);
	for (uint32_t round = 1; round <= limit; round++)
		for (size_t end = search->n_steps; next < end; next++)
			extend(search, next, round);
}

/* Notes @last on the routers to which no route, however long, meets it. */
static void find_obstacle(struct search *search, enum cspf_result last)
{
	const struct ted *ted = search->ted;

	restart(search);
	for (size_t next = 0; next < search->n_steps; next++) {
		const struct ted_router *router =
			&ted->routers[search->steps[next].router];

		for (size_t i = 0; i < router->n_links; i++) {
			const struct ted_link *link =
				&ted->links[router->first_link + i];
			enum cspf_result reason = objection(search, link);

			if (search->nodes[link->to].cost != UNREACHED ||
			    (reason != CSPF_OK && reason <= last))
				continue;
			search->nodes[link->to].cost = 0;
			search->steps[search->n_steps++].router = link->to;
		}
	}
	for (size_t i = 0; i < ted->n_routers; i++)
		if (search->nodes[i].cost == UNREACHED &&
		    !search->nodes[i].obstacle)
			search->nodes[i].obstacle = last;
}

static void run(struct search *search)
{
	const struct cspf_constraints *constraints = &search->constraints;
	const struct ted *ted = search->ted;
	struct step *used;

	for (size_t i = 0; i < constraints->n_avoid_routers; i++) {
		uint32_t router =
			ted_find_router(ted, &constraints->avoid_routers[i]);

		if (router != TED_NO_ROUTER)
			search->nodes[router].avoided = true;
	}
	for (int last = CSPF_DISCONNECTED; last < CSPF_HOP_LIMIT; last++)
		find_obstacle(search, last);
	find_routes(search);
	used = reallocarray(search->steps, search->n_steps, sizeof(*used));
	if (used)
		search->steps = used;
}

static bool same_list(const struct addr *a, size_t n_a, const struct addr *b,
		      size_t n_b)
{
	return n_a == n_b && (!n_a || !memcmp(a, b, n_a * sizeof(*a)));
}

static bool same_constraints(const struct cspf_constraints *a,
			     const struct cspf_constraints *b)
{
	return a->bandwidth == b->bandwidth && a->priority == b->priority &&
	       a->max_links == b->max_links &&
	       !memcmp(&a->affinities, &b->affinities, sizeof(a->affinities)) &&
	       same_list(a->avoid_routers, a->n_avoid_routers, b->avoid_routers,
			 b->n_avoid_routers) &&
	       same_list(a->avoid_links, a->n_avoid_links, b->avoid_links,
			 b->n_avoid_links);
}

static void search_free(struct search *search)
{
	if (!search)
		return;
	free(search->nodes);
	free(search->steps);
	free(search);
}

void cspf_forget(struct ted *ted)
{
	for (size_t i = 0; i < ARRAY_SIZE(ted->searches); i++)
		search_free(ted->searches[i]);
}

static struct search *search_new(const struct ted *ted, uint32_t source,
				 int family,
				 const struct cspf_constraints *wanted)
{
	size_t n_routers = wanted->n_avoid_routers,
	       n_links = wanted->n_avoid_links;
	struct search *search =
		calloc(1, sizeof(*search) +
				  (n_routers + n_links) * sizeof(struct addr));

	if (!search)
		return NULL;
	search->ted = ted;
	search->family = family;
	search->source = source;
	search->constraints = *wanted;
	search->constraints.avoid_routers = search->lists;
	search->constraints.avoid_links = &search->lists[n_routers];
	for (size_t i = 0; i < n_routers + n_links; i++)
		search->lists[i] = i < n_routers ?
					   wanted->avoid_routers[i] :
					   wanted->avoid_links[i - n_routers];
	search->nodes = calloc(ted->n_routers, sizeof(*search->nodes));
	search->steps = reallocarray(NULL, ted->n_routers * link_limit(wanted),
				     sizeof(*search->steps));
	if (!search->nodes || !search->steps) {
		search_free(search);
		return NULL;
	}
	run(search);
	return search;
}

/* The one that was used last comes first. */
static const struct search *search_for(const struct ted *ted, uint32_t source,
				       int family,
				       const struct cspf_constraints *wanted)
{
	struct search **kept = ((struct ted *)ted)->searches, *search;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(ted->searches) - 1 && kept[i]; i++)
		if (kept[i]->source == source && kept[i]->family == family &&
		    same_constraints(&kept[i]->constraints, wanted))
			break;
	search = kept[i];
	if (!search || i == ARRAY_SIZE(ted->searches) - 1) {
		search = search_new(ted, source, family, wanted);
		if (!search)
			return NULL;
		search_free(kept[i]);
	}
	memmove(&kept[1], &kept[0], i * sizeof(struct search *));
	kept[0] = search;
	return search;
}

/* Chooses the holder of the destination that is cheapest to reach. */
static enum cspf_result read_route(const struct search *search,
				   const struct ted_holder *holders,
				   size_t n_holders, struct cspf_route *route)
{
	enum cspf_result obstacle = CSPF_DISCONNECTED;
	const struct node *best = NULL;
	const struct step *step;

	for (size_t i = 0; i < n_holders; i++) {
		const struct node *node = &search->nodes[holders[i].router];
		uint64_t cost = node->cost + holders[i].cost;

		if (holders[i].router == search->source)
			continue;
		if (node->cost == UNREACHED) {
			obstacle =
				MAX(obstacle,
				    (enum cspf_result)(node->obstacle ?:
							       CSPF_HOP_LIMIT));
		} else if (!best || cost < route->cost ||
			   (cost == route->cost && node->round < best->round)) {
			best = node;
			route->cost = cost;
		}
	}
	if (!best)
		return obstacle;

	route->cost %= LAST_RESORT;
	route->n_hops = best->round;
	step = &search->steps[best->step];
	for (size_t i = route->n_hops; i-- > 0;
	     step = &search->steps[step->previous])
		route->hops[i] = (struct cspf_hop){
			step->link->remote,
			*ted_own_address(&search->ted->routers[step->router],
					 search->family),
		};
	return CSPF_OK;
}

enum cspf_result cspf_compute(const struct ted *ted, const struct addr *from,
			      const struct addr *to,
			      const struct cspf_constraints *constraints,
			      struct cspf_route *route)
{
	uint32_t source = ted_find_router(ted, from);
	const struct ted_holder *holders;
	const struct search *search;
	size_t n_holders;

	*route = (struct cspf_route){};
	if (source == TED_NO_ROUTER)
		return CSPF_UNKNOWN_SOURCE;
	n_holders = ted_holders(ted, to, &holders);
	if (!n_holders)
		return CSPF_UNKNOWN_DESTINATION;
	search = search_for(ted, source, to->family, constraints);
	return search ? read_route(search, holders, n_holders, route) :
			CSPF_NO_MEMORY;
}

static bool hop_is_avoided(const struct ted *ted, const struct cspf_hop *hop,
			   const struct cspf_constraints *constraints)
{
	uint32_t router = ted_find_router(ted, &hop->router);

	if (router == TED_NO_ROUTER)
		router = ted_find_router(ted, &hop->link);
	for (size_t i = 0; i < constraints->n_avoid_routers; i++) {
		const struct addr *avoid = &constraints->avoid_routers[i];

		if (addr_equal(avoid, &hop->router) ||
		    addr_equal(avoid, &hop->link) ||
		    (router != TED_NO_ROUTER &&
		     router == ted_find_router(ted, avoid)))
			return true;
	}
	return is_listed(&hop->link, constraints->avoid_links,
			 constraints->n_avoid_links);
}

/*
 * On a LAN several links end at one address, and @from tells them apart. Where
 * it is not known, any of them that fits will do.
 */
static bool hop_colours_fit(const struct ted *ted, uint32_t from,
			    const struct cspf_hop *hop,
			    const struct affinities *affinities)
{
	size_t first = 0, n = ted->n_links;
	bool known = false;

	if (from != TED_NO_ROUTER) {
		first = ted->routers[from].first_link;
		n = ted->routers[from].n_links;
	}
	for (size_t i = first; i < first + n; i++) {
		if (!addr_equal(&ted->links[i].remote, &hop->link) ||
		    ted->links[i].no_te)
			continue;
		if (colours_fit(ted->links[i].colours, affinities))
			return true;
		known = true;
	}
	return !known;
}

bool cspf_route_meets(const struct ted *ted, const struct cspf_hop *hops,
		      size_t n_hops, const struct cspf_constraints *constraints)
{
	const struct affinities *affinities = &constraints->affinities;
	bool coloured = ted &&
			(affinities->exclude_any || affinities->include_any ||
			 affinities->include_all);
	uint32_t from = TED_NO_ROUTER;

	if (n_hops > link_limit(constraints))
		return false;
	for (size_t i = 0; i < n_hops; i++) {
		if (hop_is_avoided(ted, &hops[i], constraints) ||
		    (coloured &&
		     !hop_colours_fit(ted, from, &hops[i], affinities)))
			return false;
		from = ted_find_router(ted, &hops[i].router);
	}
	return true;
}

const char *cspf_result_text(enum cspf_result result)
{
	static const char *const texts[] = {
		[CSPF_OK] = "a route was found",
		[CSPF_UNKNOWN_SOURCE] = "this router is not in the topology",
		[CSPF_UNKNOWN_DESTINATION] =
			"the destination is not in the topology",
		[CSPF_DISCONNECTED] =
			"the topology has no route to the destination",
		[CSPF_NO_TRANSIT] =
			"every route crosses a router that is overloaded or has no TE",
		[CSPF_EXCLUDED] =
			"every route crosses a router or link to avoid",
		[CSPF_AFFINITIES] = "no route has the right link colours",
		[CSPF_BANDWIDTH] = "no route has enough bandwidth",
		[CSPF_HOP_LIMIT] = "no route is within the hop limit",
		[CSPF_NO_MEMORY] = "there is no memory to compute a route",
	};

	return texts[result];
}
