// SPDX-License-Identifier: GPL-2.0-or-later
/* Changes of the configuration, with LSPs up. */
#include <errno.h>

#include "sim/lab.h"

#define BY_R3 "path $r2/r1 $r3/r2 $l1/r3;"
#define BY_R4 "path $r4/r1 $r3/r4 $l1/r3;"

START_TEST(removing_a_tunnel_tears_it_down)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "route 10.9.0.0/16; route 10.8.0.0/16;");
	lab_start();
	ck_assert_uint_eq(sim_count_routes("r1"), 2);
	sim_reload("r1", "%s", "");
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_count_routes("r1"), 0);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 0);
}
END_TEST

START_TEST(make_before_break)
{
	const struct rsvp_msg *resv;
	struct flow_descriptor flow = { 0 };
	struct span rest;
	size_t senders = 0;

	lab_begin(_i ? AF_INET6 : AF_INET);
	lab_tunnel(1, BY_R3 BY_LA);
	lab_start();
	lab_watch();
	lab_reload_tunnel(BY_R4 BY_LA);
	sim_run(100 * MSEC);
	resv = sim_last("l1", "r3", RSVP_RESV);
	ck_assert_uint_eq(resv->style, STYLE_SHARED_EXPLICIT);
	for (rest = resv->objects; flow_descriptor_next(&rest, &flow);)
		senders++;
	ck_assert_uint_eq(senders, 2);

	sim_run(5 * SEC);
	ck_assert_str_eq(sim_lsp("r1", 1)->out_interface, "r4");
	ck_assert_uint_eq(sim_count_lsps("l1", false), 1);
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert(!sim_logged("r1", "is unprotected"));
}
END_TEST

START_TEST(a_bad_new_route_leaves_the_old_one)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_R3);
	lab_start();
	lab_watch();
	lab_reload_tunnel("path $r2/r1 10.99.0.1 $l1;");
	sim_run(300 * SEC);
	ck_assert_uint_eq(sim_outage(), 0);
	assert_contains(sim_lsp("r1", 1)->problem,
			"$r2 reports: bad strict node");
	/* Retries back off to two a minute. */
	ck_assert_uint_lt(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_BAD_STRICT_NODE),
			  30);
}
END_TEST

START_TEST(an_unchanged_reload_sends_nothing)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA "route 10.8.0.0/16;");
	lab_start();
	sim_forget();
	lab_reload_tunnel(BY_LA "route 10.9.0.0/16;");
	sim_converge();
	sim_run(SEC);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH), 0);
}
END_TEST

START_TEST(reload_refuses_a_label_in_use)
{
	uint32_t label;

	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	label = sim_lsp("r2", 1)->in_label;
	assert_contains(sim_reload("r2", TUNNEL_FORMAT, 7, label, ""),
			"another LSP is using local-label");
	ck_assert_int_eq(core_reoptimize(sim_core("r2"), "t7"), -ENOENT);
	sim_run(SEC);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(an_abandoned_reload_leaves_no_trace)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	sim_forget();
	sim_replace_config("r1", TUNNEL_FORMAT, 2, LAB_LABEL, "");
	sim_abandon_reload("r1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH), 0);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_TEAR), 0);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("reload");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, removing_a_tunnel_tears_it_down);
	tcase_add_loop_test(cases, make_before_break, 0, 2);
	tcase_add_test(cases, a_bad_new_route_leaves_the_old_one);
	tcase_add_test(cases, an_unchanged_reload_sends_nothing);
	tcase_add_test(cases, reload_refuses_a_label_in_use);
	tcase_add_test(cases, an_abandoned_reload_leaves_no_trace);
	suite_add_tcase(suite, cases);
	return suite;
}
