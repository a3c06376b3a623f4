/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Constrained shortest paths over the TE database. */
#ifndef TE_CSPF_H
#define TE_CSPF_H

#include "base/session.h"
#include "te/ted.h"

#define ROUTE_MAX_HOPS 32

struct cspf_constraints {
	uint64_t bandwidth; /* bits a second */
	uint8_t priority; /* whose unreserved bandwidth counts, 0 to 7 */
	uint8_t max_links; /* 0 for ROUTE_MAX_HOPS */
	struct affinities affinities;
	/* Addresses that the database does not know exclude nothing. */
	const struct addr *avoid_routers;
	size_t n_avoid_routers;
	/* A link is named by the address of its far end. */
	const struct addr *avoid_links;
	size_t n_avoid_links;
};

struct cspf_hop {
	struct addr link; /* the far end of the link */
	struct addr router; /* the own address of the router there */
};

struct cspf_route {
	uint64_t cost;
	size_t n_hops;
	struct cspf_hop hops[ROUTE_MAX_HOPS];
};

enum cspf_result {
	CSPF_OK,
	CSPF_UNKNOWN_SOURCE,
	CSPF_UNKNOWN_DESTINATION,
	CSPF_DISCONNECTED, /* no route, even with no constraint */
	CSPF_NO_TRANSIT, /* every route crosses a router that takes none */
	CSPF_EXCLUDED, /* every route crosses something to avoid */
	CSPF_AFFINITIES,
	CSPF_BANDWIDTH,
	CSPF_HOP_LIMIT,
	CSPF_NO_MEMORY,
};

/*
 * Finds the cheapest route that meets @constraints, over links that have
 * addresses in the family of @to. A shared @to is reached at the holder, other
 * than @from, with the least sum of route and address cost. Equal inputs give
 * equal routes. A link of last resort is taken only where no route has fewer of
 * them. A failure names the first constraint, in the order of enum cspf_result,
 * that leaves no route.
 */
enum cspf_result cspf_compute(const struct ted *ted, const struct addr *from,
			      const struct addr *to,
			      const struct cspf_constraints *constraints,
			      struct cspf_route *route);

/*
 * Whether a route in use meets the hop limit, exclusions and affinities.
 * Bandwidth is not checked, since the route already holds its own, and a link
 * that has left the database breaks no affinity.
 */
bool cspf_route_meets(const struct ted *ted, const struct cspf_hop *hops,
		      size_t n_hops, const struct cspf_constraints *constraints);

/* A lower-case clause, such as "no route has enough bandwidth". */
const char *cspf_result_text(enum cspf_result result);

#endif
