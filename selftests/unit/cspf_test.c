// SPDX-License-Identifier: GPL-2.0-or-later
/* CSPF: chosen cases, and random graphs against a search of every route. */
#include "suite.h"
#include "te/cspf.h"
#include "te/graph.h"
#include "text_fixtures.h"

/* The cheap way from a to c is the long one, and only c leads to d. */
static const char square[] =
	"router a { address 192.0.2.1 2001:db8::1; }"
	"router b { address 192.0.2.2; shared-address 192.0.2.100 cost 50; }"
	"router c { address 192.0.2.3 2001:db8::3; shared-address 192.0.2.100 cost 5; }"
	"router d { address 192.0.2.4; }"
	"link a 10.0.12.1 b 10.0.12.2 { metric 1; colours 1; }"
	"link b 10.0.23.2 c 10.0.23.3 { metric 1; colours 1; }"
	"link a 10.0.13.1 c 10.0.13.3 { metric 9; bandwidth 1M; }"
	"link a 2001:db8:13::1 c 2001:db8:13::3 { metric 1; }"
	"link c 10.0.34.3 d 10.0.34.4 { metric 1; colours 1; }";

static struct ted *ted;
static struct cspf_constraints limits;
static struct cspf_route route;

static void load_square(void)
{
	ted = ted_parse("t", square, strlen(square), &test_log);
	ck_assert_str_eq(logged, "");
	limits = (struct cspf_constraints){};
}

static void unload(void)
{
	ted_free(ted);
}

/* The far ends of the links, or the reason why there is no route. */
static const char *compute(const char *from, const char *to)
{
	enum cspf_result result = cspf_compute(ted, IP(from), IP(to), &limits,
					       &route);
	static char text[256];
	size_t len = 0;

	if (result != CSPF_OK)
		return cspf_result_text(result);
	for (size_t i = 0; i < route.n_hops; i++)
		len += snprintf(text + len, sizeof(text) - len, " %s",
				addr_str(&route.hops[i].link));
	return text + 1;
}

START_TEST(a_hop_limit_takes_the_dearer_way_to_a_transit_router)
{
	ck_assert_str_eq(compute("192.0.2.1", "192.0.2.4"),
			 "10.0.12.2 10.0.23.3 10.0.34.4");
	limits.max_links = 2;
	ck_assert_str_eq(compute("192.0.2.1", "192.0.2.4"),
			 "10.0.13.3 10.0.34.4");
	limits.bandwidth = 1000001;
	ck_assert_str_eq(compute("192.0.2.1", "192.0.2.4"),
			 "no route is within the hop limit");
}
END_TEST

START_TEST(a_route_keeps_to_the_family_of_its_destination)
{
	ck_assert_str_eq(compute("192.0.2.1", "2001:db8::3"), "2001:db8:13::3");
	assert_addr(&route.hops[0].router, "2001:db8::3");
	ck_assert_str_eq(compute("192.0.2.2", "2001:db8::3"),
			 "the topology has no route to the destination");
}
END_TEST

START_TEST(a_shared_address_is_reached_at_another_router)
{
	ck_assert_str_eq(compute("192.0.2.1", "192.0.2.100"),
			 "10.0.12.2 10.0.23.3");
	ck_assert_uint_eq(route.cost, 7);
	ck_assert_str_eq(compute("192.0.2.3", "192.0.2.100"), "10.0.23.2");
}
END_TEST

START_TEST(unknown_ends_are_told_apart)
{
	ck_assert_str_eq(compute("192.0.2.9", "192.0.2.1"),
			 "this router is not in the topology");
	ck_assert_str_eq(compute("192.0.2.1", "192.0.2.9"),
			 "the destination is not in the topology");
	ck_assert_int_eq(cspf_compute(NULL, IP("192.0.2.1"), IP("192.0.2.2"),
				      &limits, &route),
			 CSPF_UNKNOWN_SOURCE);
}
END_TEST

START_TEST(a_route_in_use_is_checked_against_new_constraints)
{
	const struct addr *b_on_another_link = IP("10.0.23.2"),
			  *link = IP("10.0.23.3");

	compute("192.0.2.1", "192.0.2.4");
#define MEETS(database, ...)                                 \
	cspf_route_meets(database, route.hops, route.n_hops, \
			 &(struct cspf_constraints){ __VA_ARGS__ })
	ck_assert(MEETS(ted, .max_links = 3, .bandwidth = UINT64_MAX,
			.affinities.include_all = 1));
	ck_assert(!MEETS(ted, .max_links = 2));
	ck_assert(!MEETS(ted, .affinities.exclude_any = 1));
	ck_assert(MEETS(NULL, .affinities.exclude_any = 1));
	ck_assert(!MEETS(ted, .avoid_routers = b_on_another_link,
			 .n_avoid_routers = 1));
	ck_assert(!MEETS(ted, .avoid_links = link, .n_avoid_links = 1));
	ck_assert(MEETS(ted, .avoid_links = b_on_another_link,
			.n_avoid_links = 1));
	route.hops[0].link = ip("10.9.9.9");
	ck_assert(cspf_route_meets(ted, route.hops, 1,
				   &(struct cspf_constraints){
					   .affinities.include_all = 2 }));
}
END_TEST

/* Router or link end number @n, in network @net. */
static struct addr numbered(uint8_t net, size_t n)
{
	return addr_from_bytes(AF_INET, (uint8_t[]){ 10, net, 0, n });
}

#define ROUTER(n) ((struct addr[]){ numbered(0, n) })

START_TEST(a_route_has_at_most_32_links)
{
	ted = ted_new();
	for (uint32_t i = 0; i <= ROUTE_MAX_HOPS + 1; i++) {
		ted_add_router(ted, ROUTER(i), &(struct addr){});
		if (i)
			ted_add_link(ted, &(struct ted_link){
						  .from = i - 1,
						  .to = i,
						  .local = numbered(1, i),
						  .remote = numbered(2, i),
						  .metric = UINT32_MAX });
	}
	ted = ted_seal(ted);
	limits = (struct cspf_constraints){ .max_links = 255 };
	ck_assert_int_eq(cspf_compute(ted, ROUTER(0), ROUTER(32), &limits,
				      &route),
			 CSPF_OK);
	ck_assert_uint_eq(route.cost, 32 * (uint64_t)UINT32_MAX);
	ck_assert_int_eq(cspf_compute(ted, ROUTER(0), ROUTER(33), &limits,
				      &route),
			 CSPF_HOP_LIMIT);
	ted_free(ted);
}
END_TEST

#define N_ROUTERS 7
#define LINKS_MAX 30
#define NOT_HELD UINT32_MAX

/* Router 0 is the source. */
struct problem {
	struct ted_link links[LINKS_MAX];
	size_t n_links;
	uint32_t target_cost[N_ROUTERS];
	uint32_t avoided_router; /* past the end for none */
	size_t avoided_link;
	struct cspf_constraints limits;
};

struct verdict {
	enum cspf_result result;
	uint64_t cost;
	size_t n_hops;
	size_t n_last_resorts;
};

static uint32_t pick(uint32_t n)
{
	static unsigned short state[3] = { 8, 4, 0 };

	return nrand48(state) % n;
}

static void invent(struct problem *problem)
{
	*problem = (struct problem){
		.n_links = 8 + pick(LINKS_MAX - 7),
		.avoided_router = 1 + pick(2 * N_ROUTERS),
		.avoided_link = pick(LINKS_MAX),
		.limits = { .bandwidth = pick(3),
			    .priority = pick(8),
			    .max_links = pick(5) },
	};
	if (pick(2))
		problem->limits.affinities =
			(struct affinities){ pick(2) * 8, pick(8), pick(3) };
	for (size_t i = 0; i < problem->n_links; i++) {
		struct ted_link *link = &problem->links[i];

		link->from = pick(N_ROUTERS);
		link->to = (link->from + 1 + pick(N_ROUTERS - 1)) % N_ROUTERS;
		link->local = numbered(1, i);
		link->remote = numbered(2, i);
		link->metric = pick(6);
		link->colours = pick(3) ? 7 : pick(16);
		link->no_transit = !pick(8);
		link->max_metric = !pick(8);
		link->no_te = !pick(16);
		for (size_t j = 0; j < TED_PRIORITIES; j++)
			link->unreserved[j] = pick(8);
	}
	for (size_t i = 0; i < N_ROUTERS; i++)
		problem->target_cost[i] = pick(8) ? NOT_HELD : pick(6);
	problem->target_cost[pick(N_ROUTERS)] = pick(6);
}

static struct ted *build(const struct problem *problem, bool backwards)
{
	struct ted *built = ted_new();
	uint32_t index[N_ROUTERS];

	for (size_t n = 0; n < N_ROUTERS; n++) {
		size_t i = backwards ? N_ROUTERS - 1 - n : n;

		index[i] = ted_add_router(built, ROUTER(i), &(struct addr){});
		if (problem->target_cost[i] != NOT_HELD)
			ted_add_address(built, index[i], ROUTER(100),
					problem->target_cost[i]);
	}
	for (size_t n = 0; n < problem->n_links; n++) {
		struct ted_link link =
			problem->links[backwards ? problem->n_links - 1 - n : n];

		link.from = index[link.from];
		link.to = index[link.to];
		ted_add_link(built, &link);
	}
	return ted_seal(built);
}

/* The first constraint that link @i breaks; CSPF_NO_MEMORY stands for none. */
static enum cspf_result first_broken(const struct problem *problem, size_t i)
{
	const struct affinities *want = &problem->limits.affinities;
	const struct ted_link *link = &problem->links[i];

	if (link->no_transit && link->from)
		return CSPF_NO_TRANSIT;
	if (i == problem->avoided_link || link->to == problem->avoided_router)
		return CSPF_EXCLUDED;
	if ((link->no_te ? UINT32_MAX : link->colours) & want->exclude_any ||
	    want->include_all & ~link->colours ||
	    (want->include_any && !(link->colours & want->include_any)))
		return CSPF_AFFINITIES;
	if (problem->limits.bandwidth >
	    link->unreserved[problem->limits.priority])
		return CSPF_BANDWIDTH;
	return CSPF_NO_MEMORY;
}

/* No route here costs 1000. */
static uint64_t rank(const struct verdict *verdict)
{
	return (verdict->n_last_resorts * 1000 + verdict->cost) * N_ROUTERS +
	       verdict->n_hops;
}

/* Keeps the route that gets furthest through the constraints, then the best. */
static void try_all(const struct problem *problem, uint32_t at, uint32_t visited,
		    struct verdict so_far, struct verdict *best)
{
	struct verdict here = so_far;

	here.cost += problem->target_cost[at];
	if (problem->limits.max_links && here.n_hops > problem->limits.max_links)
		here.result = MIN(here.result, CSPF_HOP_LIMIT);
	if (at && problem->target_cost[at] != NOT_HELD &&
	    (here.result > best->result ||
	     (here.result == best->result && rank(&here) < rank(best))))
		*best = here;

	for (size_t i = 0; i < problem->n_links; i++) {
		const struct ted_link *link = &problem->links[i];
		struct verdict next = {
			MIN(so_far.result, first_broken(problem, i)),
			so_far.cost + link->metric, so_far.n_hops + 1,
			so_far.n_last_resorts + (link->max_metric || link->no_te)
		};

		if (link->from == at && !(visited & BIT(link->to)))
			try_all(problem, link->to, visited | BIT(link->to),
				next, best);
	}
}

static void assert_route_is(const struct problem *problem,
			    const struct verdict *best)
{
	uint64_t cost = 0;
	uint32_t at = 0;

	for (size_t hop = 0; hop < route.n_hops; hop++) {
		size_t i = route.hops[hop].link.bytes[3];

		ck_assert_uint_eq(problem->links[i].from, at);
		ck_assert_int_eq(first_broken(problem, i), CSPF_NO_MEMORY);
		at = problem->links[i].to;
		ck_assert(addr_equal(&route.hops[hop].router, ROUTER(at)));
		cost += problem->links[i].metric;
	}
	ck_assert_uint_eq(cost + problem->target_cost[at], best->cost);
	ck_assert_uint_eq(route.cost, best->cost);
	ck_assert_uint_eq(route.n_hops, best->n_hops);
}

static enum cspf_result compare_with_oracle(const struct problem *problem)
{
	struct ted *forwards = build(problem, false),
		   *backwards = build(problem, true);
	struct addr avoided_link = numbered(2, problem->avoided_link);
	struct addr avoided_router = numbered(0, problem->avoided_router);
	struct verdict best = { .result = CSPF_DISCONNECTED };
	struct cspf_constraints constraints = problem->limits;
	enum cspf_result result;
	struct cspf_route again;

	constraints.avoid_routers = &avoided_router;
	constraints.avoid_links = &avoided_link;
	constraints.n_avoid_routers = 1;
	constraints.n_avoid_links = 1;
	try_all(problem, 0, BIT(0),
		(struct verdict){ .result = CSPF_NO_MEMORY }, &best);
	result = cspf_compute(forwards, ROUTER(0), ROUTER(100), &constraints,
			      &route);
	ck_assert_int_eq(result,
			 best.result == CSPF_NO_MEMORY ? CSPF_OK : best.result);
	if (result == CSPF_OK) {
		assert_route_is(problem, &best);
		ck_assert(cspf_route_meets(forwards, route.hops, route.n_hops,
					   &constraints));
		cspf_compute(backwards, ROUTER(0), ROUTER(100), &constraints,
			     &again);
		ck_assert_mem_eq(route.hops, again.hops, sizeof(route.hops));
	}
	ted_free(forwards);
	ted_free(backwards);
	return result;
}

START_TEST(random_graphs_agree_with_a_search_of_every_route)
{
	size_t seen[CSPF_NO_MEMORY] = {};
	struct problem problem;

	for (size_t i = 0; i < 10000; i++) {
		invent(&problem);
		seen[compare_with_oracle(&problem)]++;
	}
	ck_assert_uint_gt(seen[CSPF_OK], 2000);
	for (size_t result = CSPF_DISCONNECTED; result <= CSPF_HOP_LIMIT;
	     result++)
		ck_assert_uint_gt(seen[result], 100);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("cspf");
	TCase *chosen = tcase_create("chosen"),
	      *generated = tcase_create("generated");

	tcase_add_checked_fixture(chosen, load_square, unload);
	tcase_add_test(chosen,
		       a_hop_limit_takes_the_dearer_way_to_a_transit_router);
	tcase_add_test(chosen, a_route_keeps_to_the_family_of_its_destination);
	tcase_add_test(chosen, a_shared_address_is_reached_at_another_router);
	tcase_add_test(chosen, unknown_ends_are_told_apart);
	tcase_add_test(chosen,
		       a_route_in_use_is_checked_against_new_constraints);
	tcase_add_test(generated, a_route_has_at_most_32_links);
	tcase_add_test(generated,
		       random_graphs_agree_with_a_search_of_every_route);
	suite_add_tcase(suite, chosen);
	suite_add_tcase(suite, generated);
	return suite;
}
