// SPDX-License-Identifier: GPL-2.0-or-later
/* Ordinary trouble, which must cost no more than it has to. */
#include "rsvp/events.h"
#include "sim/edit.h"
#include "sim/lab.h"

#define LIFETIME (158 * SEC)
#define BLIP (20 * MSEC)
#define BY_R3 "path $r2/r1 $r3/r2 $l1/r3; "

/* r3's backup has no other way than through r4. */
static void repair_on_one_way(void)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_R3 BY_LA);
	lab_start();
	sim_set_link("r2", "r4", LINK_NO_CARRIER);
	sim_set_link("r1", "r4", LINK_NO_CARRIER);
	sim_converge();
	sim_run(5 * SEC);
	lab_watch();
	sim_kill("l1");
	sim_run(5 * SEC);
	assert_traffic_at("la");
	sim_outage();
}

START_TEST(a_blip_costs_a_blip)
{
	const char *far = _i % 2 ? "la" : "r3";

	repair_on_one_way();
	for (int i = 0; i < 8; i++) {
		sim_set_link("r4", far, LINK_SILENT);
		sim_run(BLIP);
		sim_set_link("r4", far, LINK_WORKS);
		sim_run(_i / 2 ? 300 * MSEC : 10 * SEC);
		assert_traffic_at("la");
		ck_assert_msg(sim_outage() <= BLIP + MSEC, "blip %d", i);
	}
	sim_run(SEC);
	assert_protection("r1", 1, STATE_REPAIRED, "");
}
END_TEST

START_TEST(a_back_off_ends_with_its_cause)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_R3);
	lab_start();
	sim_set_link("r1", "r2", LINK_SILENT);
	sim_run(5 * SEC + _i * 13 * SEC);
	sim_set_link("r1", "r2", LINK_WORKS);
	sim_run(2 * SEC);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(a_backup_that_stays_dead_is_given_up)
{
	repair_on_one_way();
	sim_set_link("r4", _i ? "la" : "r3", LINK_SILENT);
	sim_run(3 * SEC);
	assert_protection("r3", 1, STATE_UNPROTECTED, "");
}
END_TEST

/* r2 bypasses its link to r3, which has lost l1 too. */
START_TEST(a_merge_point_in_repair_restarts)
{
	lab_begin(AF_INET);
	sim_config("r2", "protection { fast-reroute on; }");
	lab_tunnel(1, BY_R3 BY_LA);
	lab_start();
	lab_watch();
	sim_kill("l1");
	sim_run(SEC);
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_run(SEC);
	sim_converge();
	sim_run(LIFETIME + 10 * SEC);
	assert_traffic_at("la");
	sim_outage();

	sim_kill_agent("r3");
	sim_run(SEC);
	sim_start_agent("r3");
	sim_run(3 * LIFETIME);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_shutdown_goes_step_by_step)
{
	const char *name = _i ? "r2" : "r1";
	size_t left = 200;

	lab_begin(AF_INET);
	for (size_t number = 1; number <= left; number++)
		lab_tunnel(number, BY_R3);
	lab_start();
	ck_assert(core_wind_down(sim_core(name), sim_now()));
	left = sim_count_lsps(name, false);
	ck_assert_uint_gt(left, 100);
	ck_assert_uint_lt(left, 200);
	sim_run(5 * SEC);
	ck_assert_uint_le(sim_count_lsps(name, false), left);
	while (core_wind_down(sim_core(name), sim_now()))
		;
	ck_assert_uint_eq(sim_count_lsps(name, false), 0);
}
END_TEST

START_TEST(a_strict_hop_is_refused_where_it_is_no_neighbour)
{
	lab_begin(AF_INET);
	if (_i)
		sim_without_topology_on("r2");
	lab_tunnel(1, "path $r2/r1 $l1;");
	lab_start();
	ck_assert_uint_gt(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_BAD_STRICT_NODE),
			  0);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_BAD_INITIAL_SUBOBJECT),
			  0);
	ck_assert_uint_eq(!sim_count("r2", "r3", RSVP_PATH), !_i);
}
END_TEST

/* RFC 8400 section 5.4. The router that it names still drops the Path. */
START_TEST(a_sero_for_another_router_passes_unread)
{
	uint8_t bytes[256];
	struct writer sero = WRITER_ON(bytes);
	const struct rsvp_msg *path;

	lab_begin(AF_INET);
	lab_tunnel(1, BY_R3 "egress-protection { primary-egress $l1; "
			    "backup-egress $la; branch-node $r3; }");
	lab_start();
	path = sim_last("r1", "r2", RSVP_PATH);
	put_span(&sero, path->sero_object);
	/* The length of the first subobject inside the egress protection one. */
	patch_u8(&sero, path->sero.received.data + 1 - path->sero_object.data,
		 3);
	inject_edited("r1", "r2", path, CLASS_SERO, written(&sero));
	sim_run(2 * MSEC);
	path = sim_last("r2", "r3", RSVP_PATH);
	ck_assert_ptr_nonnull(memmem(path->objects.data, path->objects.len,
				     sero.data, sero.len));
	ck_assert(!sim_logged("r2", "malformed"));
	ck_assert(sim_logged("r3",
			     "SECONDARY_EXPLICIT_ROUTE object is malformed"));
}
END_TEST

START_TEST(two_drained_routers_do_not_take_turns)
{
	sim_begin(AF_INET);
	sim_link("r1", "r2", 10);
	sim_link("r1", "r3", 10);
	sim_link("r2", "r4", 10);
	sim_link("r3", "r4", 10);
	sim_start();
	core_drain(sim_core("r2"), true);
	core_drain(sim_core("r3"), true);
	ck_assert_pstr_eq(sim_reload("r1", "lsp t { to $r4; local-label %d; }",
				     LAB_LABEL),
			  NULL);
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "r4 main");
	ck_assert_uint_le(sim_count("r1", NULL, RSVP_PATH), 10);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("bad_day");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_set_timeout(cases, 120);
	tcase_add_loop_test(cases, a_blip_costs_a_blip, 0, 4);
	tcase_add_loop_test(cases, a_back_off_ends_with_its_cause, 0, 8);
	tcase_add_loop_test(cases, a_backup_that_stays_dead_is_given_up, 0, 2);
	tcase_add_test(cases, a_merge_point_in_repair_restarts);
	tcase_add_loop_test(cases, a_shutdown_goes_step_by_step, 0, 2);
	tcase_add_loop_test(cases,
			    a_strict_hop_is_refused_where_it_is_no_neighbour, 0,
			    2);
	tcase_add_test(cases, two_drained_routers_do_not_take_turns);
	tcase_add_test(cases, a_sero_for_another_router_passes_unread);
	suite_add_tcase(suite, cases);
	return suite;
}
