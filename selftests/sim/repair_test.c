// SPDX-License-Identifier: GPL-2.0-or-later
/* Failures, local repair and the return. RFC 8400 section 5.4.4. */
#include <stdio.h>

#include "sim/lab.h"

#define LIFETIME (158 * SEC)
#define CE_BFD \
	"customer-edge $ce { lsp-destination $shared; service-label 1001; bfd { interval 3.3ms; multiplier 3; } }"

static const char *const methods[] = { "facility", "one-to-one" };
static const int families[] = { AF_INET, AF_INET6 };
static const char *const egress_labels[] = { "implicit-null", "explicit-null",
					     "real" };
static const char *const namers[] = { "ingress", "egress", "nobody" };
static const char *const branches[] = { "r3", "r2", "r1" };

#define N_COMBINATIONS (2 * 2 * 3 * 3 * 3)

static const char *pick(const char *const *choices, int count, int *index)
{
	const char *choice = choices[*index % count];

	*index /= count;
	return choice;
}

static void protected_lab(const char *plr_settings)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_config("r3", "protection { %s }", plr_settings);
	lab_start();
	lab_watch();
	assert_protection("r3", 1, STATE_PROTECTED, "$la is ready");
}

START_TEST(every_combination)
{
	int index = _i / 2;
	const char *method = pick(methods, 2, &index);
	const char *label = pick(egress_labels, 3, &index);
	const char *namer = pick(namers, 3, &index);
	const char *branch = pick(branches, 3, &index);
	char wish[128];

	lab_begin(families[_i % 2]);
	snprintf(wish, sizeof(wish),
		 "egress-protection { method %s; branch-node $%s; %s }", method,
		 branch, strcmp(namer, "ingress") ? "" : "backup-egress $la;");
	lab_tunnel(1, wish);
	sim_config(branch, "protection { " SEGMENT_BFD " }");
	sim_config("l1", "egress-label %s; protection { " SEGMENT_BFD " %s }",
		   label,
		   strcmp(namer, "egress") ? "" : "announce-backup-egress $la;");
	lab_start();
	lab_watch();
	assert_traffic_at("l1");
	ck_assert_str_eq(protection_method_name(sim_lsp(branch, 1)
							->protection.method),
			 method);
	assert_protection(branch, 1, STATE_PROTECTED, "$la is ready.");
	ck_assert_ptr_null(strstr(sim_lsp(branch, 1)->protection.reason, "BFD"));
	assert_protection("r1", 1, STATE_PROTECTED, "ready");
	assert_protection("l1", 1, STATE_PROTECTED, "$la");
	assert_protection("la", SIM_BACKUP, STATE_PROTECTED, "$l1");

	sim_kill("l1");
	sim_run(LIFETIME + 10 * SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
	assert_protection(branch, 1, STATE_REPAIRED, "$l1 answers");
	assert_protection("r1", 1, STATE_REPAIRED, "");

	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(90 * SEC);
	ck_assert_uint_eq(sim_outage(), 0);
	assert_traffic_at("l1");
	assert_protection(branch, 1, STATE_PROTECTED, "$la is ready.");

	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
}
END_TEST

START_TEST(upstream_lives_and_downstream_goes)
{
	uint16_t lsp_id;

	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_interfaces(NULL, SIM_BFD "refresh-reduction off;");
	lab_start();
	lab_watch();
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	sim_forget();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_NOTIFY,
					   NOTIFY_LOCALLY_REPAIRED),
			  1);
	assert_addr(&sim_last("r2", "r1", RSVP_PATH_ERR)->error.node, "$r3");
	ck_assert_uint_eq(sim_count("r3", "l1", RSVP_PATH_TEAR), 1);
	ck_assert(sim_lsp("r1", 1)->recorded[2].protection_in_use);
	ck_assert(sim_logged("r3", "is repaired"));

	sim_run(5 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_RESV_TEAR), 0);
	ck_assert_uint_gt(sim_count("r3", "r4", RSVP_PATH), 10);
	for (size_t i = 0; i < sim_count("r3", "r4", RSVP_PATH); i++)
		assert_addr(&sim_nth("r3", "r4", RSVP_PATH, i)->msg.sender.address,
			    "$r3");
}
END_TEST

START_TEST(module_switches_with_agents_stopped)
{
	static const char *const routers[] = { "r1", "r2", "r3", "r4", "la" };

	protected_lab("");
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		sim_freeze_agent(routers[i], true);
	sim_kill("l1");
	sim_run(5 * SEC);
	assert_traffic_at("la");
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		sim_freeze_agent(routers[i], false);
	sim_run(LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_protection("r1", 1, STATE_REPAIRED, "$r3");
}
END_TEST

START_TEST(link_to_egress_fails)
{
	protected_lab("");
	sim_set_link("r3", "l1", _i ? LINK_NO_CARRIER : LINK_SILENT);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), _i ? 0 : SIM_DETECT_TIME);
	assert_traffic_at("la");
	sim_set_link("r3", "l1", LINK_WORKS);
	sim_run(29 * SEC);
	assert_traffic_at("la");
	assert_protection("r3", 1, STATE_REPAIRED, "after wait-to-restore");
	assert_protection("l1", 1, STATE_REPAIRED, "$r3 has moved the traffic");
	sim_run(10 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert_str_eq(sim_lsp("r1", 1)->problem, "");
}
END_TEST

START_TEST(link_to_ce_fails)
{
	protected_lab(CE_BFD);
	sim_set_ce_link("l1", false);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_traffic_at("la");
	assert_protection("r3", 1, STATE_REPAIRED,
			  "BFD to the customer edge is up");
	sim_set_ce_link("l1", true);
	sim_run(35 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(ce_session_outlives_the_lsp_that_it_rides)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_config("l1", "egress-label real;");
	sim_config("r3", "protection { " CE_BFD " }");
	lab_start();
	lab_watch();
	ck_assert_int_eq(core_reoptimize(sim_core("r1"), "t1"), 0);
	sim_run(10 * SEC);
	ck_assert(!sim_logged("r3", "is repaired"));
	sim_set_ce_link("l1", false);
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(egress_agent_stops)
{
	protected_lab("");
	sim_stop_agent("l1");
	sim_run(LIFETIME);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), 0);
	assert_protection("r3", 1, STATE_REPAIRED, "withdrew its reservation");
}
END_TEST

START_TEST(without_bfd_the_timeout_repairs)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_interfaces(NULL, "bfd-echo-interval 0;");
	lab_start();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "a silent failure would be repaired slowly");
	sim_kill("l1");
	sim_run(LIFETIME);
	assert_traffic_at("la");
}
END_TEST

START_TEST(non_revertive)
{
	protected_lab("revert off;");
	sim_kill("l1");
	sim_run(SEC);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_forget();
	sim_run(2 * LIFETIME);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_count("r3", "l1", RSVP_PATH), 0);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);

	ck_assert_int_eq(core_reoptimize(sim_core("r1"), "t1"), 0);
	sim_run(10 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

static usec_t time_to_return(void)
{
	usec_t began = sim_now();

	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(SEC);
	assert_traffic_at("la");
	sim_set_link("r3", "l1", LINK_WORKS);
	while (sim_lsp("r3", 1)->protection.state == STATE_REPAIRED &&
	       sim_now() - began < 1000 * SEC)
		sim_run(SEC);
	/* Less the two seconds until it signals again, and one for the step. */
	return (sim_now() - began) / SEC - 3;
}

START_TEST(flaps_are_damped)
{
	protected_lab("wait-to-restore 10s; max-wait-to-restore 60s;");
	ck_assert_uint_eq(time_to_return(), 10);
	ck_assert_uint_eq(time_to_return(), 20);
	ck_assert_uint_eq(time_to_return(), 40);
	ck_assert_uint_eq(time_to_return(), 60);
	sim_run(61 * SEC);
	ck_assert_uint_eq(time_to_return(), 10);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(hold_off_absorbs_a_flap)
{
	protected_lab("hold-off 1s;");
	sim_set_link("r3", "l1", _i ? LINK_NO_CARRIER : LINK_SILENT);
	sim_run(100 * MSEC);
	sim_set_link("r3", "l1", LINK_WORKS);
	sim_run(5 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
	ck_assert_uint_eq(sim_outage(), 100 * MSEC);

	sim_kill("l1");
	sim_run(5 * SEC);
	ck_assert_uint_eq(sim_outage(), SEC + SIM_DETECT_TIME);
}
END_TEST

START_TEST(reboot_with_swapped_labels)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_kill("l1");
	sim_run(5 * SEC);
	lab_reboot_l1(BLUE_LABEL, RED_LABEL);

	/* BGP may keep the old routes for its hold time, and l1 is not used. */
	for (int second = 0; second < 170; second++) {
		sim_run(SEC);
		ck_assert_ptr_null(strstr(sim_trace("r1", LAB_LABEL, RED_LABEL),
					  "blue"));
	}
	ck_assert(!sim_lsp("l1", 1)->up);
	sim_run(60 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), "l1 red");
}
END_TEST

START_TEST(ingress_moves_to_the_backup_egress_and_back)
{
	protected_lab("");
	sim_kill("l1");
	sim_run(5 * SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	sim_converge();
	sim_run(LIFETIME);
	assert_traffic_at("la");
	assert_protection("la", 1, STATE_REPAIRED, "instead of at $l1");
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  "ends at the backup egress");
	ck_assert(sim_logged("r1",
			     "is unprotected. The primary egress $l1 is gone"));
	ck_assert_uint_eq(sim_count_lsps("r3", true), 0);

	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_converge();
	sim_run(20 * SEC);
	assert_traffic_at("l1");
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(backup_is_rerouted_during_repair)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "path $r2/r1 $r3/r2 $l1/r3; " BY_LA);
	lab_start();
	lab_watch();
	sim_kill("l1");
	sim_run(5 * SEC);
	sim_set_link("r3", "r4", LINK_SILENT);
	sim_run(LIFETIME);
	assert_traffic_at("la");
	ck_assert_str_eq(sim_lsp("r3", SIM_BACKUP)->out_interface, "r2");
	ck_assert_uint_lt(sim_outage(), 2 * SIM_DETECT_TIME);
}
END_TEST

START_TEST(both_egresses_die)
{
	protected_lab("");
	sim_kill("l1");
	sim_run(_i * SEC);
	sim_kill("la");
	sim_run(15 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert_uint_eq(sim_count_routes("r1"), 0);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_boot("la");
	sim_run(200 * SEC);
	assert_traffic_at("l1");
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
}
END_TEST

START_TEST(segment_is_protected_as_a_whole)
{
	lab_begin(AF_INET);
	lab_tunnel(1,
		   "egress-protection { method facility; backup-egress $la; branch-node $r2; }");
	sim_config("r2", "protection { " SEGMENT_BFD " }");
	sim_config("r3", "protection { branch-node off; }");
	sim_config("l1", "protection { " SEGMENT_BFD " }");
	lab_start();
	lab_watch();
	ck_assert_str_eq(sim_lsp("r2", SIM_BACKUP)->out_interface, "r4");
	sim_kill("r3");
	sim_run(2 * LIFETIME);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	sim_boot("r3");
	sim_run(90 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(backup_egress_is_the_branch_node)
{
	lab_begin(families[_i]);
	sim_link("la", "l1", 10);
	sim_config("l1", "egress-label real;");
	lab_tunnel(1, "path $r4/r1 $la/r4 $l1/la; " BY_LA);
	lab_start();
	lab_watch();
	assert_protection("la", 1, STATE_PROTECTED, "also the backup egress");
	assert_protection("l1", 1, STATE_PROTECTED, "$la");
	assert_protection("r1", 1, STATE_PROTECTED, "$la");
	sim_kill("l1");
	sim_run(2 * LIFETIME);
	assert_traffic_at("la");
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(a_thousand_lsps_switch_as_one)
{
	lab_begin(AF_INET);
	sim_config("l1", "egress-label real;");
	for (int number = 1; number <= 1000; number++)
		lab_tunnel(number, BY_LA);
	lab_start();
	ck_assert_uint_eq(sim_count_lsps("r3", true), 1);
	ck_assert_uint_eq(sim_count_objects("r3", FIB_GROUP), 1);
	sim_freeze_agent("r3", true);
	sim_kill("l1");
	sim_run(SIM_DETECT_TIME);
	for (int number = 1; number <= 1000; number++)
		ck_assert_str_eq(sim_trace("r1", TUNNEL_LABEL + number,
					   RED_LABEL),
				 "la red");
	sim_freeze_agent("r3", false);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_NOTIFY,
					   NOTIFY_LOCALLY_REPAIRED),
			  1000);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("repair");
	TCase *matrix = tcase_create("matrix"), *cases = tcase_create("cases");

	tcase_add_checked_fixture(matrix, NULL, sim_end);
	tcase_add_loop_test(matrix, every_combination, 0, N_COMBINATIONS);
	suite_add_tcase(suite, matrix);

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, upstream_lives_and_downstream_goes);
	tcase_add_test(cases, module_switches_with_agents_stopped);
	tcase_add_loop_test(cases, link_to_egress_fails, 0, 2);
	tcase_add_test(cases, link_to_ce_fails);
	tcase_add_test(cases, ce_session_outlives_the_lsp_that_it_rides);
	tcase_add_test(cases, egress_agent_stops);
	tcase_add_test(cases, without_bfd_the_timeout_repairs);
	tcase_add_test(cases, non_revertive);
	tcase_add_test(cases, flaps_are_damped);
	tcase_add_loop_test(cases, hold_off_absorbs_a_flap, 0, 2);
	tcase_add_test(cases, reboot_with_swapped_labels);
	tcase_add_test(cases, ingress_moves_to_the_backup_egress_and_back);
	tcase_add_test(cases, backup_is_rerouted_during_repair);
	tcase_add_loop_test(cases, both_egresses_die, 0, 2);
	tcase_add_test(cases, segment_is_protected_as_a_whole);
	tcase_add_loop_test(cases, backup_egress_is_the_branch_node, 0, 2);
	tcase_add_test(cases, a_thousand_lsps_switch_as_one);
	suite_add_tcase(suite, cases);
	return suite;
}
