// SPDX-License-Identifier: GPL-2.0-or-later
/* The reading of FRR's answers. frr/README describes the network. */
#include "suite.h"
#include "te/cspf.h"
#include "te/frr.h"
#include "te/graph.h"
#include "text_fixtures.h"

#define CAPTURE(name) "selftests/unit/frr/" name

static const struct capture {
	const struct frr_igp *igp;
	const char *te;
	const char *hosts;
	size_t n_links;
} captures[] = {
	{ &frr_ospf, CAPTURE("ospf-te.json"), CAPTURE("ospf-routers.json"), 6 },
	{ &frr_isis, CAPTURE("isis-te.json"), CAPTURE("isis-database.txt"), 16 },
};

static struct ted *read_once(const struct frr_igp *igp, const char *te,
			     const char *hosts, const char **problem)
{
	struct frr_memory memory = {};
	struct ted *ted = ted_from_frr(igp, te, hosts, &memory, 0, problem);

	frr_memory_clear(&memory);
	return ted;
}

static struct ted *import(const struct capture *capture)
{
	char *te = read_text(capture->te), *hosts = read_text(capture->hosts);
	const char *problem;
	struct ted *ted = read_once(capture->igp, te, hosts, &problem);

	ck_assert_pstr_eq(problem, NULL);
	ck_assert_uint_eq(ted->n_links, capture->n_links);
	free(te);
	free(hosts);
	return ted;
}

/* Gives 0 if there is no route. */
static uint64_t cost(const struct ted *ted, const char *from, const char *to,
		     struct cspf_constraints limits)
{
	struct cspf_route route;

	return cspf_compute(ted, IP(from), IP(to), &limits, &route) == CSPF_OK ?
		       route.cost :
		       0;
}

#define COST(from, to, ...) \
	cost(ted, from, to, (struct cspf_constraints){ __VA_ARGS__ })

START_TEST(links_have_their_te_attributes)
{
	struct ted *ted = import(&captures[_i]);
	const char *r1 = "192.0.2.1", *r2 = "192.0.2.2", *r3 = "192.0.2.3";

	ck_assert_uint_eq(COST(r1, r2), 102);
	ck_assert_uint_eq(COST(r3, r1), 301);
	ck_assert_uint_eq(COST(r2, r3), 10);
	ck_assert_uint_eq(COST(r1, r2, .affinities.include_all = 0x80000001),
			  102);
	ck_assert_uint_eq(COST(r1, r2, .affinities.include_all = 2), 0);
	ck_assert_uint_eq(COST(r1, r2, .priority = 7, .bandwidth = 100000000),
			  102);
	ck_assert_uint_eq(COST(r1, r2, .priority = 7, .bandwidth = 100000001),
			  0);
	ck_assert_uint_eq(COST(r1, r2, .priority = 3, .bandwidth = 1000000000),
			  102);
	ck_assert_uint_eq(COST(r1, r2, .priority = 3, .bandwidth = 1000000001),
			  0);
	ted_free(ted);
}
END_TEST

START_TEST(a_shared_address_has_both_holders)
{
	struct ted *ted = import(&captures[_i]);
	struct addr router;

	ck_assert(!ted_router_of(ted, IP("192.0.2.100"), &router));
	ck_assert(ted_other_holder(ted, IP("192.0.2.100"), IP("192.0.2.2"),
				   &router));
	assert_addr(&router, "192.0.2.3");
	ck_assert_uint_eq(COST("192.0.2.1", "192.0.2.100"), 102 + 20);
	ck_assert_uint_eq(COST("192.0.2.2", "192.0.2.100"), 10 + 30);
	ted_free(ted);
}
END_TEST

START_TEST(isis_gives_ipv6_and_broadcast_links)
{
	struct ted *ted = import(&captures[1]);

	ck_assert_uint_eq(COST("2001:db8::1", "2001:db8::4"), 103 + 304);
	ted_free(ted);
}
END_TEST

START_TEST(a_dead_router_keeps_no_links)
{
	struct ted *ted = import(&(struct capture){
		&frr_ospf, CAPTURE("ospf-te-dead.json"),
		CAPTURE("ospf-routers.json"), 2 });

	ck_assert_uint_eq(COST("192.0.2.1", "192.0.2.2"), 0);
	ck_assert_uint_eq(COST("192.0.2.1", "192.0.2.100"), 103 + 30);
	ted_free(ted);
}
END_TEST

START_TEST(a_te_link_needs_an_ospf_adjacency)
{
	char *te = read_text(captures[0].te),
	     *hosts = read_text(captures[0].hosts);
	const char *problem;
	struct ted *ted;

	/* r3's router LSA no longer lists its link to r2. */
	*strstr(hosts, "10.0.23.3") = '9';
	ted = read_once(&frr_ospf, te, hosts, &problem);
	ck_assert_uint_eq(ted->n_links, 4);
	ck_assert_uint_eq(COST("192.0.2.2", "192.0.2.3"), 201 + 103);
	ted_free(ted);
	free(te);
	free(hosts);
}
END_TEST

enum {
	WITHDRAWN = 1,
	NOT_ADJACENT = 2,
};

/* The cost from r2 to r3, when that has happened to their link. */
static uint64_t poll_at(struct frr_memory *memory, int seconds, int state)
{
	char *te = read_text(captures[0].te),
	     *hosts = read_text(captures[0].hosts);
	const char *problem;
	struct ted *ted;
	uint64_t result;

	if (state & WITHDRAWN)
		*strstr(te, "remote-address\":\"10.0.23.2") = 'x';
	if (state & NOT_ADJACENT)
		*strstr(hosts, "10.0.23.3") = '9';
	ted = ted_from_frr(&frr_ospf, te, hosts, memory, seconds * SEC,
			   &problem);
	result = COST("192.0.2.2", "192.0.2.3");
	ted_free(ted);
	free(te);
	free(hosts);
	return result;
}

START_TEST(a_link_withdrawn_with_its_adjacency_returns_with_it)
{
	struct frr_memory memory = {};

	ck_assert_uint_eq(poll_at(&memory, 0, 0), 10);
	ck_assert_uint_eq(poll_at(&memory, 2, WITHDRAWN), 304);
	ck_assert_uint_eq(poll_at(&memory, 6, WITHDRAWN | NOT_ADJACENT), 304);
	ck_assert_uint_eq(poll_at(&memory, 600, WITHDRAWN), 10);
	ck_assert_uint_eq(poll_at(&memory, 9000, WITHDRAWN), 10);
	frr_memory_clear(&memory);
}
END_TEST

START_TEST(a_link_that_the_operator_withdraws_stays_away)
{
	struct frr_memory memory = {};

	ck_assert_uint_eq(poll_at(&memory, 0, NOT_ADJACENT), 304);
	ck_assert_uint_eq(poll_at(&memory, 2, 0), 10);
	ck_assert_uint_eq(poll_at(&memory, 4, WITHDRAWN), 304);
	ck_assert_uint_eq(poll_at(&memory, 60, WITHDRAWN | NOT_ADJACENT), 304);
	ck_assert_uint_eq(poll_at(&memory, 62, WITHDRAWN), 304);
	frr_memory_clear(&memory);
}
END_TEST

START_TEST(a_link_that_only_the_igp_has_is_noted)
{
	char *te = read_text(captures[0].te),
	     *hosts = read_text(captures[0].hosts);
	const char *problem;
	struct ted *ted;

	if (_i & WITHDRAWN)
		*strstr(te, "remote-address\":\"10.0.23.2") = 'x';
	if (_i & NOT_ADJACENT)
		*strstr(hosts, "10.0.23.3") = '9';
	ted = read_once(&frr_ospf, te, hosts, &problem);
	ck_assert_int_eq(addr_is_set(&ted->lost_link[0]), _i == WITHDRAWN);
	if (_i == WITHDRAWN)
		ck_assert_str_eq(addr_str(&ted->lost_link[0]), "10.0.23.3");
	ted_free(ted);
	free(te);
	free(hosts);
}
END_TEST

static void log_host(void *arg, const struct frr_host *host)
{
	log_printf(&test_log, LOG_INFO, "%s %s %u", addr_str(&host->router),
		   addr_str(&host->address), host->cost);
}

START_TEST(an_isis_fragment_belongs_to_its_own_system)
{
	ck_assert(frr_isis.read_hosts(
		"pe-1.00-00  *  99\n"
		"  TE Router ID: 192.0.2.1\n"
		"  IPv6 TE Router ID: 2001:db8::1\n\n"
		"pe-1.00-01     99\n"
		"  IPv6 Reachability: 2001:db8::100/128 (Metric: 7)\n"
		"  Extended IP Reachability: 10.0.0.0/24 (Metric: 7)\n"
		"  Extended IP Reachability: 10.0.0.8/32 (Metric: 7) Down\n\n"
		"pe-2.00-01     99\n"
		"  Extended IP Reachability: 10.0.0.9/32 (Metric: 7)\n",
		log_host, NULL));
	ck_assert_str_eq(logged, "192.0.2.1 2001:db8::100 7");
}
END_TEST

static const char *const useless[][2] = {
	{ "{\"ted\":{\"vertices\":[", "not a TE database" },
	{ "[]", "not a TE database" },
	{ "{\"ted\":{}}", "no link" },
	{ "{\"ted\":{\"vertices\":[1,{\"router-id\":7}],\"edges\":[null,{\"edge-attributes\":[]}]}}",
	  "no link" },
};

START_TEST(a_useless_answer_is_explained)
{
	const char *problem;

	ck_assert_ptr_null(read_once(&frr_ospf, useless[_i][0], "", &problem));
	ck_assert_ptr_nonnull(strstr(problem, useless[_i][1]));
}
END_TEST

START_TEST(links_without_the_host_routes_are_not_used)
{
	char *te = read_text(captures[_i].te);
	const char *problem;

	ck_assert_ptr_null(read_once(captures[_i].igp, te, "% not running\n",
				     &problem));
	ck_assert_str_eq(problem, "its link-state database cannot be read");
	free(te);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("frr");
	TCase *tests = tcase_create("frr");

	tcase_add_loop_test(tests, links_have_their_te_attributes, 0,
			    ARRAY_SIZE(captures));
	tcase_add_loop_test(tests, a_shared_address_has_both_holders, 0,
			    ARRAY_SIZE(captures));
	tcase_add_test(tests, isis_gives_ipv6_and_broadcast_links);
	tcase_add_test(tests, a_dead_router_keeps_no_links);
	tcase_add_test(tests, a_te_link_needs_an_ospf_adjacency);
	tcase_add_test(tests,
		       a_link_withdrawn_with_its_adjacency_returns_with_it);
	tcase_add_test(tests, a_link_that_the_operator_withdraws_stays_away);
	tcase_add_loop_test(tests, a_link_that_only_the_igp_has_is_noted, 0, 4);
	tcase_add_test(tests, an_isis_fragment_belongs_to_its_own_system);
	tcase_add_loop_test(tests, a_useless_answer_is_explained, 0,
			    ARRAY_SIZE(useless));
	tcase_add_loop_test(tests, links_without_the_host_routes_are_not_used,
			    0, ARRAY_SIZE(captures));
	suite_add_tcase(suite, tests);
	return suite;
}
