// SPDX-License-Identifier: GPL-2.0-or-later
/* Bandwidth, priorities and affinities. RFC 3209 section 4.7. */
#include "sim/lab.h"

#define PINNED "path $r2/r1 $r3/r2 $l1/r3;"
#define LSP(number, statements)                             \
	"lsp t" #number " { to $shared; tunnel-id " #number \
	"; local-label 90000" #number "; " statements " }"
#define WEAK LSP(1, PINNED "bandwidth 40M; setup-priority 7;")
#define MIDDLING LSP(2, PINNED "bandwidth 40M; setup-priority 5;")

static void start(const char *r2_interfaces, const char *tunnels)
{
	lab_begin(AF_INET);
	sim_interfaces("r2", r2_interfaces);
	sim_config("r1", "%s", tunnels);
	lab_start();
}

static void reload(const char *tunnels)
{
	ck_assert_pstr_eq(sim_reload("r1", "%s", tunnels), NULL);
	sim_run(40 * SEC);
}

START_TEST(a_full_link_refuses)
{
	start("bandwidth 100M;", WEAK MIDDLING);
	reload(WEAK MIDDLING LSP(3, PINNED "bandwidth 21M;")
		       LSP(4, PINNED "bandwidth 20M;") LSP(5, PINNED));
	ck_assert_uint_eq(sim_count_up("r1"), 4);
	assert_contains(sim_lsp("r1", 3)->problem,
			"$r2 reports: not enough bandwidth (error 1/2)");
	reload(MIDDLING LSP(3, PINNED "bandwidth 21M;"));
	ck_assert(sim_lsp("r1", 3)->up);
}
END_TEST

/* r4 gets to the restarted r2 first, since r1 is slow. */
START_TEST(an_old_lsp_gets_its_bandwidth_back_after_a_restart)
{
	bool may_preempt = _i;

	start("bandwidth 100M;",
	      LSP(2, PINNED "bandwidth 80M; setup-priority 5;"));
	sim_watch("r1", TUNNEL_LABEL + 2, RED_LABEL, "red");
	sim_freeze_agent("r1", true);
	sim_kill_agent("r2");
	sim_start_agent("r2");
	ck_assert_pstr_eq(sim_reload("r4",
				     LSP(3,
					 "path $r2/r4 $r3/r2 $l1/r3; bandwidth 80M; setup-priority %d; hold-priority 0;"),
				     may_preempt ? 4 : 5),
			  NULL);
	sim_run(10 * SEC);
	ck_assert(sim_lsp("r4", 3)->up);
	sim_freeze_agent("r1", false);
	sim_run(200 * SEC);
	ck_assert_int_eq(sim_lsp("r4", 3)->up, may_preempt);
	ck_assert_int_eq(sim_outage() > 0, may_preempt);
	ck_assert_uint_eq(sim_count_errors("r2", "r4", 2, 5), !may_preempt);
}
END_TEST

START_TEST(only_the_weakest_is_preempted)
{
	start("bandwidth 100M;", WEAK MIDDLING);
	sim_watch("r1", TUNNEL_LABEL + 2, RED_LABEL, "red");
	reload(WEAK MIDDLING LSP(3, PINNED "bandwidth 50M; setup-priority 0;"));
	ck_assert(sim_lsp("r1", 3)->up);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", 2, 5), 1);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 2);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(nothing_is_preempted_in_vain)
{
	start("bandwidth 100M;", WEAK MIDDLING);
	reload(WEAK MIDDLING
		       LSP(3, PINNED
			   "bandwidth 70M; setup-priority 5; hold-priority 0;"));
	ck_assert(!sim_lsp("r1", 3)->up);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", 2, 5), 0);
}
END_TEST

START_TEST(make_before_break_shares_bandwidth)
{
	start("bandwidth 100M;", LSP(1, PINNED "bandwidth 80M;"));
	lab_watch();
	reload(LSP(1, PINNED "bandwidth 100M; setup-priority 3;"));
	ck_assert_uint_eq(sim_lsp("l1", 1)->bandwidth, 100000000);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
	reload(LSP(1, PINNED "bandwidth 101M;"));
	ck_assert_uint_eq(sim_lsp("l1", 1)->bandwidth, 100000000);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_computed_route_goes_around_a_full_link)
{
	start("bandwidth 10M;", LSP(1, "bandwidth 20M;"));
	assert_traffic_at("l1");
	ck_assert_str_eq(sim_lsp("r1", 1)->out_interface, "r4");
}
END_TEST

START_TEST(a_lowered_limit_sheds_the_weakest)
{
	start("bandwidth 100M;", WEAK MIDDLING);
	sim_interfaces("r2", "bandwidth 50M;");
	sim_reload_interfaces("r2");
	sim_run(SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(!sim_logged("r1", "tunnel t2: "));
}
END_TEST

START_TEST(the_ingress_admits_too)
{
	lab_begin(AF_INET);
	sim_interfaces("r1", "bandwidth 10M;");
	sim_config("r1", WEAK);
	lab_start();
	assert_contains(sim_lsp("r1", 1)->problem,
			"r2 has too little bandwidth");
	ck_assert_uint_eq(sim_count("r1", NULL, RSVP_PATH), 0);
}
END_TEST

START_TEST(affinities_are_checked_on_the_way)
{
	start("admin-groups 0x6;",
	      LSP(1, PINNED "exclude-any 0x1; include-any 0x3; include-all 0x6;")
		      LSP(2, PINNED "exclude-any 0x2;")
			      LSP(3, PINNED "include-any 0x9;")
				      LSP(4, PINNED "include-all 0x3;"));
	ck_assert(sim_lsp("r1", 1)->up);
	ck_assert_uint_eq(sim_count_up("r1"), 1);
	ck_assert(sim_logged("r2",
			     "the admin-groups of r3 do not meet its affinities"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("admission");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, a_full_link_refuses);
	tcase_add_loop_test(cases,
			    an_old_lsp_gets_its_bandwidth_back_after_a_restart,
			    0, 2);
	tcase_add_test(cases, only_the_weakest_is_preempted);
	tcase_add_test(cases, nothing_is_preempted_in_vain);
	tcase_add_test(cases, make_before_break_shares_bandwidth);
	tcase_add_test(cases, a_computed_route_goes_around_a_full_link);
	tcase_add_test(cases, a_lowered_limit_sheds_the_weakest);
	tcase_add_test(cases, the_ingress_admits_too);
	tcase_add_test(cases, affinities_are_checked_on_the_way);
	suite_add_tcase(suite, cases);
	return suite;
}
