// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Routers of another make, in each role. A watched flow fails the test if it is
 * ever misread.
 */
#include "rsvp/wire/route.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"

#define HELLO SIM_BFD "hello-interval 1s;"

static int family_of(int run)
{
	return run % 2 ? AF_INET6 : AF_INET;
}

static void assert_ero_ends(const char *from, const char *to, const char *end)
{
	struct span ero = sim_last(from, to, RSVP_PATH)->ero;
	struct subobject hop = { 0 };
	struct addr wanted = sim_addr(end);
	int mentions = 0;

	while (subobject_next(&ero, &hop))
		mentions += addr_equal(&hop.prefix.addr, &wanted);
	assert_addr(&hop.prefix.addr, end);
	ck_assert_int_eq(mentions, 1);
}

static const char *const paths[] = {
	"",
	"path $r2;",
	"path $r2 $r3;",
	"path $r2 $r3 $l1/r3;",
	"path $r2 loose $shared;",
};

START_TEST(an_ero_finishes_with_the_destination)
{
	lab_begin(family_of(_i));
	sim_set_habits("r3", GOES_BY_ERO_ALONE);
	sim_set_habits("l1", GOES_BY_ERO_ALONE);
	lab_tunnel(1, paths[_i / 2]);
	lab_start();
	assert_traffic_at("l1");
	assert_ero_ends("r1", "r2", "$shared");
	assert_ero_ends("r2", "r3", "$shared");
}
END_TEST

START_TEST(a_path_without_an_ero_gets_one)
{
	lab_begin(family_of(_i));
	sim_set_habits("r1", SENDS_NO_ERO);
	sim_set_habits("r3", GOES_BY_ERO_ALONE);
	lab_tunnel(1, "");
	lab_start();
	assert_traffic_at("l1");
}
END_TEST

START_TEST(the_ero_of_a_backup_or_a_leaf_does_too)
{
	tree_lab_begin(AF_INET);
	sim_config("r1",
		   "p2mp-lsp tv { p2mp-id 7; tunnel-id 1; " MAPPED
		   "egress-protection; leaf $l1 { path $r2 $r3 $l1/r3; backup-egress $la; } }");
	lab_start();
	assert_ero_ends("r3", "l1", "$l1");
	assert_ero_ends("r3", "la", "$la");
}
END_TEST

/* The next hop returns the ERO with the hop that was added to the planned ones. */
START_TEST(an_ingress_restarts_with_the_same_lsp)
{
	uint16_t lsp_id;

	lab_begin(AF_INET);
	sim_interfaces(NULL, HELLO);
	if (_i % 2)
		sim_without_topology_on("r1");
	lab_tunnel(1, paths[1 + _i / 2]);
	lab_start();
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	sim_kill_agent("r1");
	sim_start_agent("r1");
	sim_run(200 * SEC);
	ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("vendor");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, an_ero_finishes_with_the_destination, 0,
			    2 * ARRAY_SIZE(paths));
	tcase_add_loop_test(cases, a_path_without_an_ero_gets_one, 0, 2);
	tcase_add_test(cases, the_ero_of_a_backup_or_a_leaf_does_too);
	tcase_add_loop_test(cases, an_ingress_restarts_with_the_same_lsp, 0,
			    2 * (ARRAY_SIZE(paths) - 1));
	suite_add_tcase(suite, cases);
	return suite;
}
