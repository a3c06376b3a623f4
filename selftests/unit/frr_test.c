// SPDX-License-Identifier: GPL-2.0-or-later
/* The reading of FRR's answers. frr/README describes the network. */
#include "suite.h"
#include "te/cspf.h"
#include "te/frr.h"
#include "te/graph.h"
#include "text_fixtures.h"

#define R1 "192.0.2.1"
#define R2 "192.0.2.2"
#define R3 "192.0.2.3"
#define R4 "192.0.2.4"
#define SHARED "192.0.2.100"

static const char *const captures[] = { "ospf-8", "ospf-10", "isis-8",
					"isis-10" };

static const struct frr_igp *igp;
static char answers[65536];
static struct frr_memory memory;
static const char *problem;
static struct ted *ted;

static void tear_down(void)
{
	ted_free(ted);
	ted = NULL;
	frr_memory_clear(&memory);
}

static void use(const struct frr_igp *source, const char *text)
{
	igp = source;
	ck_assert_uint_lt(strlen(text), sizeof(answers));
	snprintf(answers, sizeof(answers), "%s", text);
}

static void load(const char *capture, const char *state)
{
	char path[64], *text;

	snprintf(path, sizeof(path), "selftests/unit/frr/%s%s.txt", capture,
		 state);
	text = read_text(path);
	use(capture[0] == 'o' ? &frr_ospf : &frr_isis, text);
	free(text);
}

static char *find(char *from, const char *text)
{
	char *at = strstr(from, text);

	ck_assert_msg(at, "the answers lack '%s'", text);
	return at;
}

static char *replace_at(char *at, size_t len, const char *text)
{
	size_t new_len = strlen(text);

	ck_assert_uint_lt(strlen(answers) + new_len, sizeof(answers));
	memmove(at + new_len, at + len, strlen(at + len) + 1);
	return mempcpy(at, text, new_len);
}

/* Replaces the first @old that follows each @mark. */
static void edit(const char *mark, const char *old, const char *text)
{
	for (char *at = find(answers, mark); at; at = strstr(at, mark))
		at = replace_at(find(at, old), strlen(old), text);
}

static void replace(const char *old, const char *text)
{
	edit(old, old, text);
}

/* Gives the TE LSA that has this local address the greatest age. */
static void withdraw(const char *local)
{
	char mark[64], *at;

	snprintf(mark, sizeof(mark),
		 "Local Interface IP Address(es): 1\n    #0: %s\n", local);
	at = find(answers, mark);
	while (strncmp(at, "LS age: ", 8) != 0)
		at--;
	replace_at(at + 8, 0, "3600 ");
}

static void poll_at(int seconds)
{
	ted_free(ted);
	ted = ted_from_frr(igp, answers, &memory, seconds * SEC, &problem);
}

static void expect_links(size_t n)
{
	poll_at(0);
	ck_assert_pstr_eq(problem, NULL);
	ck_assert_uint_eq(ted->n_links, n);
}

/* IS-IS has each link in both families. */
static void expect_cables(size_t n)
{
	expect_links((igp == &frr_isis ? 4 : 2) * n);
	ck_assert(!addr_is_set(&ted->lost_link[0]));
}

/* Gives the negative result if there is no route. */
static int64_t cost(const char *from, const char *to,
		    struct cspf_constraints limits)
{
	struct cspf_route route;
	enum cspf_result result = cspf_compute(ted, IP(from), IP(to), &limits,
					       &route);

	return result == CSPF_OK ? (int64_t)route.cost : -(int64_t)result;
}

#define assert_cost(expected, from, to, ...)                             \
	ck_assert_int_eq(cost(from, to,                                  \
			      (struct cspf_constraints){ __VA_ARGS__ }), \
			 expected)

START_TEST(links_have_their_te_attributes)
{
	load(captures[_i], "");
	replace("[0]: 1.25e+08", "[0]: 2e+08");
	expect_cables(4);
	assert_cost(102, R1, R2);
	assert_cost(301, R3, R1);
	assert_cost(10, R2, R3);
	assert_cost(103 + 304, R1, R4);
	assert_cost(102, R1, R2, .affinities.include_all = 0x80000001);
	assert_cost(-CSPF_AFFINITIES, R1, R2, .affinities.include_all = 2);
	assert_cost(102, R1, R2, .priority = 7, .bandwidth = 100000000);
	assert_cost(-CSPF_BANDWIDTH, R1, R2, .priority = 7,
		    .bandwidth = 100000001);
	assert_cost(102, R1, R2, .priority = 0, .bandwidth = 1000000000);
	assert_cost(-CSPF_BANDWIDTH, R1, R2, .priority = 0,
		    .bandwidth = 1000000001);
	if (igp == &frr_isis)
		assert_cost(103 + 304, "2001:db8::1", "2001:db8::4");
}
END_TEST

START_TEST(a_shared_address_has_both_holders)
{
	struct addr router;

	load(captures[_i], "");
	expect_cables(4);
	ck_assert(!ted_router_of(ted, IP(SHARED), &router));
	ck_assert(ted_other_holder(ted, IP(SHARED), IP(R2), &router));
	assert_addr(&router, R3);
	assert_cost(102 + 20, R1, SHARED);
	assert_cost(10 + 30, R2, SHARED);
}
END_TEST

START_TEST(a_dead_router_keeps_no_links)
{
	struct addr router;

	load(captures[_i], "-dead");
	expect_cables(2);
	assert_cost(-CSPF_DISCONNECTED, R1, R2);
	assert_cost(103 + 30, R1, SHARED);
	ck_assert(ted_router_of(ted, IP("10.0.23.2"), &router));
	assert_addr(&router, R2);
}
END_TEST

START_TEST(a_broadcast_network_must_list_its_routers)
{
	load(captures[_i], "");
	if (igp == &frr_ospf)
		replace("Attached Router: " R4, "");
	else
		replace("Reachability: 0000.0000.0004.00", "");
	expect_cables(3);
}
END_TEST

START_TEST(an_igp_cost_is_exact)
{
	load(captures[_i], "");
	if (igp == &frr_ospf)
		edit("address: 10.0.23.2", "Metric: 10", "Metric: 257");
	else
		replace("0003.00 (Metric: 10)", "0003.00 (Metric: 257)");
	expect_cables(4);
	assert_cost(257, R2, R3);
}
END_TEST

START_TEST(an_overloaded_router_carries_no_transit)
{
	load(captures[_i], "");
	edit("\nr3.00-00", "/0/0", "/0/1");
	expect_cables(4);
	assert_cost(-CSPF_NO_TRANSIT, R1, R4);
	assert_cost(103, R1, R3);
	assert_cost(304, R3, R4);
}
END_TEST

START_TEST(max_metric_is_a_last_resort)
{
	load(captures[_i], "");
	edit("address: 10.0.13.1", "Metric: 10", "Metric: 65535");
	edit("address: 10.0.34.3", "Metric: 10", "Metric: 65535");
	expect_cables(4);
	assert_cost(102 + 10, R1, R3);
	assert_cost(102 + 10 + 304, R1, R4);
}
END_TEST

START_TEST(an_ospf_link_needs_both_router_lsas)
{
	load("ospf-8", "");
	replace("ID: " R2
		"\n     (Link Data) Router Interface address: 10.0.23.3",
		"ID: 192.0.2.9");
	expect_cables(3);
	assert_cost(201 + 103, R2, R3);
}
END_TEST

START_TEST(one_te_lsa_speaks_for_both_directions)
{
	load("ospf-10", "");
	withdraw("10.0.12.1");
	expect_cables(4);
	assert_cost(201, R1, R2, .affinities.include_all = 0x80000002);
}
END_TEST

/* In the capture, r2 has lost both of its neighbours for a while. */
START_TEST(a_link_withdrawn_with_its_adjacency_returns_with_it)
{
	load("ospf-10", "");
	poll_at(0);
	load("ospf-10", "-dead");
	poll_at(2);
	use(igp, "% OSPF is not enabled\n");
	poll_at(4);
	load("ospf-10", "-back");
	for (int seconds = 600; seconds < 9000; seconds *= 3) {
		poll_at(seconds);
		assert_cost(102, R1, R2, .affinities.include_all = 0x80000001);
		assert_cost(201, R2, R1);
		assert_cost(102 + 10, R1, R3, .avoid_links = IP("10.0.13.3"),
			    .n_avoid_links = 1);
	}
}
END_TEST

START_TEST(an_agent_that_starts_after_the_loss_still_reaches_the_router)
{
	load("ospf-10", "-back");
	expect_cables(4);
	assert_cost(10, R1, R2);
	assert_cost(10 + 304, R2, R4);
}
END_TEST

START_TEST(a_link_without_te_is_a_last_resort)
{
	load("ospf-10", "");
	withdraw("10.0.12.1");
	withdraw("10.0.12.2");
	withdraw("10.0.34.3");
	withdraw("10.0.34.4");
	expect_cables(4);
	assert_cost(103 + 302, R1, R2);
	assert_cost(103 + 10, R1, R4);
	assert_cost(10 + 301, R4, R1);
	assert_cost(-CSPF_AFFINITIES, R1, R4, .affinities.exclude_any = 8);
}
END_TEST

START_TEST(a_router_that_leaves_te_loses_its_transit)
{
	load("ospf-10", "");
	poll_at(0);
	withdraw("10.0.12.2");
	withdraw("10.0.23.2");
	poll_at(14);
	assert_cost(102 + 10, R1, R3, .avoid_links = IP("10.0.13.3"),
		    .n_avoid_links = 1);
	poll_at(16);
	assert_cost(-CSPF_EXCLUDED, R1, R3, .avoid_links = IP("10.0.13.3"),
		    .n_avoid_links = 1);
	ck_assert_uint_eq(memory.n_lsas, 6);
}
END_TEST

#define LOCAL(address) "    Local Interface IP Address(es): " address "\n"
#define REMOTE(address) "    Remote Interface IP Address(es): " address "\n"

static const struct {
	const char *missing[2];
	const char *lost;
} gaps[] = {
	{ { REMOTE("10.0.12.1"), REMOTE("10.0.12.2") }, NULL },
	{ { LOCAL("10.0.12.1"), LOCAL("10.0.12.2") }, NULL },
	{ { LOCAL("10.0.12.2"), REMOTE("10.0.12.1") }, NULL },
	{ { LOCAL("10.0.34.3"), LOCAL("10.0.34.4") }, NULL },
	{ { LOCAL("10.0.12.2"), REMOTE("10.0.12.2") }, R2 },
};

START_TEST(an_isis_address_comes_from_either_end)
{
	load("isis-10", "");
	replace(gaps[_i].missing[0], "");
	replace(gaps[_i].missing[1], "");
	if (!gaps[_i].lost) {
		expect_cables(4);
		return;
	}
	expect_links(14);
	assert_addr(&ted->lost_link[0], gaps[_i].lost);
	assert_addr(&ted->lost_link[1], "10.0.12.1");
}
END_TEST

START_TEST(neighbours_tell_equal_hostnames_apart)
{
	load("isis-10", "");
	replace("r2", "r1");
	replace("r3", "r1");
	expect_cables(4);
	assert_cost(102, R1, R2);
}
END_TEST

/* What Linux calls a machine that nobody has named. A purged LSP has brackets too. */
START_TEST(a_hostname_may_have_brackets)
{
	load("isis-10", "");
	replace("r1", "(none)");
	replace("r2", "(none)");
	expect_cables(4);
	assert_cost(102, R1, R2);
}
END_TEST

#define DATABASE "IS-IS Level-2 link-state database:\n"
#define LSP(n, own)                                 \
	"0000.0000.000" #n ".00-00 " own " 0/0/0\n" \
	"  TE Router ID: 192.0.2." #n "\n"
#define TO(n, metric)                                                       \
	"  Extended Reachability: 0000.0000.000" #n ".00 (Metric: " #metric \
	")\n"
#define PREFIX(text) "  Extended IP Reachability: " text "\n"

/* clang-format off */
START_TEST(subnets_tell_parallel_links_apart)
{
	use(&frr_isis, DATABASE
	    LSP(1, "*") TO(2, 5) LOCAL("10.0.1.1") TO(2, 7) LOCAL("10.0.2.1")
	    PREFIX("10.0.0.0/8") PREFIX("10.0.1.0/24") PREFIX("10.0.2.0/24")
	    LSP(2, "") TO(1, 7) LOCAL("10.0.2.2") TO(1, 5) LOCAL("10.0.1.2"));
	expect_links(4);
	assert_cost(7, R1, R2, .avoid_links = IP("10.0.1.2"), .n_avoid_links = 1);

	replace(TO(1, 5) LOCAL("10.0.1.2"), "");
	expect_links(2);
	ck_assert(!addr_is_set(&ted->lost_link[0]));
}
END_TEST

START_TEST(parallel_links_that_nothing_tells_apart_are_noted)
{
	use(&frr_isis, DATABASE
	    LSP(1, "*") TO(2, 5) LOCAL("10.0.1.1") TO(2, 7) LOCAL("10.0.2.1")
	    LSP(2, "") TO(1, 7) LOCAL("10.0.2.2") TO(1, 5) LOCAL("10.0.1.2"));
	expect_links(0);
	ck_assert(addr_is_set(&ted->lost_link[0]));
}
END_TEST

START_TEST(an_isis_router_without_te_is_left_out_and_noted)
{
	use(&frr_isis, DATABASE
	    LSP(1, "*") TO(2, 5) LOCAL("10.0.1.1") REMOTE("10.0.1.2")
	    LSP(2, "") TO(1, 5));
	expect_links(0);
	ck_assert_uint_eq(ted->n_routers, 1);
	assert_addr(&ted->lost_link[0], "10.0.1.2");
}
END_TEST

/* No news of r3 reaches an area that r1 is cut off from. */
START_TEST(an_area_counts_as_far_as_it_is_reached)
{
	use(&frr_isis, DATABASE
	    LSP(1, "*") TO(2, 5) LOCAL("10.0.1.1")
	    LSP(2, "") TO(1, 5) LOCAL("10.0.1.2")
	    DATABASE
	    LSP(1, "*") TO(2, 9) LOCAL("10.0.2.1")
	    LSP(2, "") TO(1, 9) LOCAL("10.0.2.2") TO(3, 1) LOCAL("10.0.3.2")
	    LSP(3, "") TO(2, 1) LOCAL("10.0.3.3"));
	expect_links(6);
	assert_cost(5 + 1, R1, R3);

	replace(TO(2, 9) LOCAL("10.0.2.1"), "");
	expect_links(2);
}
END_TEST

START_TEST(an_isis_fragment_belongs_to_its_own_system)
{
	use(&frr_isis,
	    "2      0000.0000.0002 a-name-of-over-14-2\n"
	    "     * 0000.0000.0001 a-name-of-over-14-1\n" DATABASE
	    "a-name-of-over.00-00 *  99  0/0/0\n"
	    "  Hostname: a-name-of-over-14-1\n"
	    "  TE Router ID: " R1 "\n" TO(2, 5) LOCAL("10.0.1.1")
	    "a-name-of-over.00-00    99  0/0/0\n"
	    "  Hostname: a-name-of-over-14-2\n"
	    "  TE Router ID: " R2 "\n"
	    "a-name-of-over.00-01    99  0/0/1\n" TO(1, 5) LOCAL("10.0.1.2")
	    PREFIX("10.0.0.7/32 (Metric: 7)")
	    PREFIX("10.0.0.8/32 (Metric: 7) Down")
	    PREFIX("10.0.9.0/24 (Metric: 7)")
	    "pe-3.00-01              99  0/0/0\n"
	    PREFIX("10.0.0.9/32 (Metric: 7)"));
	expect_links(2);
	ck_assert(!ted->links[1].no_transit);
	assert_cost(5 + 7, R1, "10.0.0.7");
	assert_cost(-CSPF_UNKNOWN_DESTINATION, R1, "10.0.0.8");
	assert_cost(-CSPF_UNKNOWN_DESTINATION, R1, "10.0.9.0");
	assert_cost(-CSPF_UNKNOWN_DESTINATION, R1, "10.0.0.9");
}
END_TEST

static const char *const useless[][2] = {
	{ "", "lacks this router" },
	{ "% not running\n", "lacks this router" },
	{ DATABASE LSP(1, "*") TO(2, 5) LOCAL("10.0.1.1"), "has no other" },
	{ DATABASE LSP(1, "*") TO(2, 5) LSP(2, "") TO(1, 5), "no TE link" },
};
/* clang-format on */

START_TEST(a_useless_answer_is_explained)
{
	use(&frr_isis, useless[_i][0]);
	poll_at(0);
	ck_assert_ptr_null(ted);
	ck_assert_ptr_nonnull(strstr(problem, useless[_i][1]));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("frr");
	TCase *tests = tcase_create("frr");
	const int isis = 2, all = ARRAY_SIZE(captures);

	tcase_add_checked_fixture(tests, NULL, tear_down);
	tcase_add_loop_test(tests, links_have_their_te_attributes, 0, all);
	tcase_add_loop_test(tests, a_shared_address_has_both_holders, 0, all);
	tcase_add_loop_test(tests, a_dead_router_keeps_no_links, 0, all);
	tcase_add_loop_test(tests, a_broadcast_network_must_list_its_routers, 0,
			    all);
	tcase_add_loop_test(tests, an_igp_cost_is_exact, 0, all);
	tcase_add_loop_test(tests, an_overloaded_router_carries_no_transit,
			    isis, all);
	tcase_add_loop_test(tests, max_metric_is_a_last_resort, 0, isis);
	tcase_add_test(tests, an_ospf_link_needs_both_router_lsas);
	tcase_add_test(tests, one_te_lsa_speaks_for_both_directions);
	tcase_add_test(tests,
		       a_link_withdrawn_with_its_adjacency_returns_with_it);
	tcase_add_test(tests,
		       an_agent_that_starts_after_the_loss_still_reaches_the_router);
	tcase_add_test(tests, a_link_without_te_is_a_last_resort);
	tcase_add_test(tests, a_router_that_leaves_te_loses_its_transit);
	tcase_add_loop_test(tests, an_isis_address_comes_from_either_end, 0,
			    ARRAY_SIZE(gaps));
	tcase_add_test(tests, neighbours_tell_equal_hostnames_apart);
	tcase_add_test(tests, a_hostname_may_have_brackets);
	tcase_add_test(tests, subnets_tell_parallel_links_apart);
	tcase_add_test(tests, parallel_links_that_nothing_tells_apart_are_noted);
	tcase_add_test(tests, an_isis_router_without_te_is_left_out_and_noted);
	tcase_add_test(tests, an_area_counts_as_far_as_it_is_reached);
	tcase_add_test(tests, an_isis_fragment_belongs_to_its_own_system);
	tcase_add_loop_test(tests, a_useless_answer_is_explained, 0,
			    ARRAY_SIZE(useless));
	suite_add_tcase(suite, tests);
	return suite;
}
