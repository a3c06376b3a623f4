// SPDX-License-Identifier: GPL-2.0-or-later
/* Segment routing in FRR's answers. frr/README describes the network. */
#include "suite.h"
#include "te/frr.h"
#include "te/graph.h"
#include "te/segments.h"
#include "text_fixtures.h"

#define R2 "192.0.2.2"
#define R3 "192.0.2.3"
#define L1 "192.0.2.11"
#define LA "192.0.2.12"
#define SHARED "192.0.2.100"

enum {
	ISIS_8,
	ISIS_10,
	OSPF_10,
	OSPF_8,
	N_CAPTURES
};

static char *answers;
static const struct frr_igp *igp;
static struct ted *ted;

static struct ted *parse(void)
{
	struct frr_memory memory = {};
	const char *problem;
	struct ted *parsed = ted_from_frr(igp, answers, &memory, 0, &problem);

	frr_memory_clear(&memory);
	ck_assert_pstr_eq(problem, NULL);
	return parsed;
}

static void tear_down(void)
{
	ted_free(ted);
	free(answers);
	ted = NULL;
	answers = NULL;
}

static void load(int capture)
{
	static const char *const names[] = { "isis-8", "isis-10", "ospf-10",
					     "ospf-8" };
	char path[64];

	tear_down();
	snprintf(path, sizeof(path), "selftests/unit/frr/sr-%s.txt",
		 names[capture]);
	answers = read_text(path);
	igp = capture < OSPF_10 ? &frr_isis : &frr_ospf_externals;
	ted = parse();
}

/* Replaces the first @old after @mark. Returns whether ted_equal() sees that. */
static bool edit(const char *mark, const char *old, const char *text)
{
	char *at = strstr(answers, mark), *edited;
	struct ted *before = ted;
	bool differs;

	at = at ? strstr(at, old) : NULL;
	ck_assert_msg(at, "the answers lack '%s' after '%s'", old, mark);
	ck_assert_int_gt(asprintf(&edited, "%.*s%s%s", (int)(at - answers),
				  answers, text, at + strlen(old)),
			 0);
	free(answers);
	answers = edited;
	ted = parse();
	differs = !ted_equal(before, ted);
	ted_free(before);
	return differs;
}

#define expect_label(router, prefix, label) \
	ck_assert_uint_eq(ted_sid_label(ted, IP(router), IP(prefix)), label)
#define expect_cost(from, to, holder, cost) \
	ck_assert_uint_eq(ted_igp_cost(ted, IP(from), IP(to), holder), cost)

/* The gateway and the labels, or "none". */
static const char *bypass(const char *from, const char *to, const char *avoid)
{
	struct bypass_request request = { .from = ip(from),
					  .to = ip(to),
					  .avoid = ip(avoid) };
	struct bypass_way way;
	static char text[128];
	int len;

	if (ted_bypass(ted, &request, &way))
		return "none";
	len = sprintf(text, "%s", addr_str(&way.gateway));
	for (size_t i = 0; i < way.n_labels; i++)
		len += sprintf(text + len, " %u", way.labels[i]);
	return text;
}

START_TEST(each_router_expects_its_own_label)
{
	load(_i);
	expect_label(R3, LA, 16012);
	expect_label("10.0.4.2", LA, 20012);
	expect_label(LA, LA, 30012);
	expect_label(L1, L1, LABEL_IMPLICIT_NULL);
	expect_label(R2, R2, LABEL_IPV4_NULL);
	expect_label(R2, R3, igp == &frr_isis ? 16003 : 20003);
	expect_label(R2, "192.0.2.99", LABEL_NONE);
	expect_label("192.0.2.99", R2, LABEL_NONE);
	/* ospfd gives no SID to what it redistributes. */
	expect_label(R2, SHARED, igp == &frr_isis ? 20100 : LABEL_NONE);
}
END_TEST

START_TEST(an_anycast_sid_has_each_holders_flags)
{
	load(_i);
	expect_label(L1, SHARED, LABEL_IMPLICIT_NULL);
	expect_label(LA, SHARED, 30100);
	ck_assert(edit("l1.00-00", "Index: 100", "Index: 101"));
	expect_label(R2, SHARED, LABEL_NONE);
	expect_label(LA, SHARED, 30100);
	ck_assert(edit("Index: 101", "Algorithm: 0", "Algorithm: 128"));
	expect_label(R2, SHARED, 20100);
	expect_label(L1, SHARED, LABEL_NONE);
	ck_assert(edit("r2.00-00", "Range: 1000", "Range: 100"));
	expect_label(R2, SHARED, LABEL_NONE);
}
END_TEST

START_TEST(costs_are_the_igps_and_not_those_of_te)
{
	bool is_isis = _i < OSPF_10;
	struct addr other;

	load(_i);
	ck_assert_uint_eq(ted->links[0].metric, 7);
	ck_assert_uint_eq(ted->links[0].igp_metric, 15);
	expect_cost(R3, "10.0.3.12", NULL, 20);
	expect_cost(R3, R2, NULL, is_isis ? 25 : 15);
	expect_cost(R3, SHARED, NULL, 11);
	expect_cost(R2, SHARED, IP(L1), 21);
	expect_cost(R2, SHARED, IP(LA),
		    is_isis ? 1010 : ((0xffffffULL + 1000) << 32) + 10);
	expect_cost(R2, SHARED, IP(R3), UINT64_MAX);
	expect_cost(R2, SHARED, IP("192.0.2.99"), UINT64_MAX);
	ck_assert(ted_holds(ted, IP(L1), IP(SHARED)));
	ck_assert(ted_other_holder(ted, IP(SHARED), IP(L1), &other));
	assert_addr(&other, LA);
}
END_TEST

START_TEST(an_external_counts_only_where_ospf_would_use_it)
{
	load(OSPF_10);
	edit("AS-external-LSA", "Address: 0.0.0.0", "Address: 10.0.1.9");
	expect_cost(R3, SHARED, IP(L1), UINT64_MAX);
	edit("AS-external-LSA", "Metric: 1000", "Metric: 16777215");
	expect_cost(R3, SHARED, NULL, UINT64_MAX);
	load(OSPF_10);
	edit("Router Link States", "Net: 192.0.2.2", "Net: " SHARED);
	expect_cost(R3, SHARED, NULL, 15);
	ck_assert(ted_holds(ted, IP(L1), IP(SHARED)));
}
END_TEST

START_TEST(an_overloaded_router_is_only_an_end)
{
	load(ISIS_8);
	ck_assert(edit("l1.00-00", "0/0/0", "0/0/1"));
	expect_cost(R3, "10.0.3.12", NULL, 25);
	expect_cost(R3, SHARED, NULL, 11);
	expect_cost(L1, SHARED, IP(LA), 1010);
}
END_TEST

START_TEST(a_neighbour_needs_both_ends)
{
	struct addr neighbor;

	load(ISIS_8);
	ck_assert(ted_neighbor_at(ted, IP(L1), 0, &neighbor));
	assert_addr(&neighbor, R3);
	ck_assert(ted_neighbor_at(ted, IP(L1), 1, &neighbor));
	assert_addr(&neighbor, LA);
	ck_assert(!ted_neighbor_at(ted, IP(L1), 2, &neighbor));
	edit("la.00-00", "0000.0000.0011.00", "0000.0000.0099.00");
	ck_assert(!ted_neighbor_at(ted, IP(L1), 1, &neighbor));
	ck_assert(!ted_neighbor_at(NULL, IP(L1), 0, &neighbor));
}
END_TEST

START_TEST(a_bypass_is_made_of_the_advertised_sids)
{
	static const char *const to_la[] = { "10.0.4.2 15000", "10.0.4.2 15000",
					     "10.0.4.2 15001", "none" };
	static const char *const to_r2[] = { "10.0.1.3 15001", "10.0.1.3 15001",
					     "10.0.1.3 15003", "none" };

	load(_i);
	ck_assert_str_eq(bypass(R3, LA, L1), to_la[_i]);
	ck_assert_str_eq(bypass(L1, R2, LA), to_r2[_i]);
	ck_assert_str_eq(bypass(LA, R3, L1),
			 igp == &frr_isis ? "10.0.3.2 16003" : "10.0.3.2 20003");
}
END_TEST

START_TEST(a_bypass_allows_for_routers_that_have_not_noticed)
{
	load(ISIS_8);
	edit("la.00-00", "NODE NO-PHP", "NODE PHP");
	edit("r2.00-00", "(Metric: 10)", "(Metric: 35)");
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 15000");
	edit("r3.00-00", "0000.0000.0011.00", "0000.0000.0099.00");
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 15000");
	edit("la.00-00", "0000.0000.0011.00", "0000.0000.0099.00");
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 15000");
	ck_assert_str_eq(bypass(R3, LA, "192.0.2.99"), "10.0.4.2 20012");
	expect_cost(R3, SHARED, NULL, 1050);
}
END_TEST

START_TEST(an_adjacency_sid_leads_to_the_designated_router)
{
	load(OSPF_10);
	ck_assert(edit("Address: " R3 "/32", "Flags: 0x0", "Flags: 0x40"));
	ck_assert_str_eq(bypass(LA, R3, L1), "10.0.3.2 15003");
	ck_assert(edit("Link Type: 0x2", "ID: 10.0.4.3", "ID: 10.0.4.9"));
	ck_assert_str_eq(bypass(LA, R3, L1), "none");
}
END_TEST

START_TEST(an_adjacency_sid_of_ipv6_is_not_used)
{
	load(ISIS_10);
	ck_assert(edit("r2.00-00", "SID: 15000", "SID: 15007"));
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 15007");
	ck_assert(edit("r2.00-00", "F:0", "F:1"));
	ck_assert_str_eq(bypass(R3, LA, L1), "none");
}
END_TEST

START_TEST(a_router_without_te_still_carries_the_igps_paths)
{
	struct addr own;

	load(ISIS_8);
	for (int i = 0; i < 2; i++) {
		edit("l1.00-00", "Local Interface", "x");
		edit("l1.00-00", "Remote Interface", "x");
		edit("l1.00-00", "Traffic Engineering", "x");
	}
	ck_assert(!ted_router_of(ted, IP(L1), &own));
	expect_cost(R3, "10.0.3.12", NULL, 20);
	edit("r3.00-00", "(Metric: 15)", "(Metric: 30)");
	edit("r2.00-00", "(Metric: 15)", "(Metric: 30)");
	edit("la.00-00", "NODE NO-PHP", "NODE PHP");
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 20012");
	/* Now r2 would send la's SID back through r3 and l1. */
	edit("r2.00-00", "(Metric: 10)", "(Metric: 50)");
	ck_assert_str_eq(bypass(R3, LA, L1), "10.0.4.2 15000");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("segments");
	TCase *tests = tcase_create("segments");

	tcase_add_checked_fixture(tests, NULL, tear_down);
	tcase_add_loop_test(tests, each_router_expects_its_own_label, 0,
			    N_CAPTURES);
	tcase_add_loop_test(tests, an_anycast_sid_has_each_holders_flags, 0,
			    OSPF_10);
	tcase_add_loop_test(tests, costs_are_the_igps_and_not_those_of_te, 0,
			    N_CAPTURES);
	tcase_add_test(tests, an_external_counts_only_where_ospf_would_use_it);
	tcase_add_test(tests, an_overloaded_router_is_only_an_end);
	tcase_add_test(tests, a_neighbour_needs_both_ends);
	tcase_add_loop_test(tests, a_bypass_is_made_of_the_advertised_sids, 0,
			    N_CAPTURES);
	tcase_add_test(tests, a_bypass_allows_for_routers_that_have_not_noticed);
	tcase_add_test(tests, an_adjacency_sid_leads_to_the_designated_router);
	tcase_add_test(tests, an_adjacency_sid_of_ipv6_is_not_used);
	tcase_add_test(tests, a_router_without_te_still_carries_the_igps_paths);
	suite_add_tcase(suite, tests);
	return suite;
}
