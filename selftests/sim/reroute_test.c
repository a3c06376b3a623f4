// SPDX-License-Identifier: GPL-2.0-or-later
/* Fast reroute around links and transit routers. RFC 4090. */
#include <stdio.h>

#include "sim/lab.h"

#define LIFETIME (158 * SEC)
#define PLR "protection { fast-reroute on; " SEGMENT_BFD " }"
#define PINNED "path $r2/r1 $r3/r2 $l1/r3;"

#define assert_reroute(name, wanted, part)                                   \
	do {                                                                 \
		const struct fast_reroute_status *is =                       \
			&sim_lsp(name, 1)->fast_reroute;                     \
                                                                             \
		ck_assert_msg(is->state == (wanted), "%s is %s: %s", name,   \
			      protection_state_name(is->state), is->reason); \
		assert_contains(is->reason, part);                           \
	} while (0)

static const int families[] = { AF_INET, AF_INET6 };
static const char *const methods[] = { "facility", "one-to-one" };
static const char *const routers[] = { "r1", "r2", "r3", "r4", "l1" };

/* A router, or the link from the first to the second. */
static const struct failure {
	const char *a;
	const char *b;
	const char *egress;
} failures[] = {
	{ "r1", "r2", "l1 red" }, { "r2", NULL, "l1 red" },
	{ "r2", "r3", "l1 red" }, { "r3", NULL, "l1 red" },
	{ "r3", "l1", "l1 red" }, { "l1", NULL, "la red" },
};

/* r4 reaches every router, and so can carry each bypass. */
static void begin(int family)
{
	lab_begin(family);
	sim_link("r4", "l1", 40);
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		sim_config(routers[i], PLR);
}

static void start(const char *wish, const char *method)
{
	char statements[160];

	snprintf(statements, sizeof(statements), PINNED "%s method %s; }", wish,
		 method);
	lab_tunnel(1, statements);
	lab_start();
	lab_watch();
}

static void break_it(const struct failure *failure)
{
	if (failure->b)
		sim_set_link(failure->a, failure->b, LINK_SILENT);
	else
		sim_kill(failure->a);
}

static void mend_it(const struct failure *failure)
{
	if (failure->b)
		sim_set_link(failure->a, failure->b, LINK_WORKS);
	else if (strcmp(failure->a, "l1") != 0)
		sim_boot(failure->a);
	else
		lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_converge();
}

START_TEST(each_failure_in_turn)
{
	uint16_t lsp_id;

	begin(families[_i % 2]);
	sim_config("l1", "egress-label %s;", _i / 4 ? "real" : "implicit-null");
	start("egress-protection { backup-egress $la;", methods[_i / 2 % 2]);
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	for (const struct failure *failure = failures;
	     failure < failures + ARRAY_SIZE(failures); failure++) {
		assert_reroute("r1", STATE_PROTECTED,
			       "to $r3 is ready, and avoids $r2");
		assert_reroute("r2", STATE_PROTECTED,
			       "to $l1 is ready, and avoids $r3");
		assert_reroute("r3", STATE_PROTECTED, "avoids the link to $l1");
		assert_protection("r1", 1, STATE_PROTECTED, "$r3");
		sim_forget();
		break_it(failure);
		sim_run(5 * SEC);
		ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
		ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL),
				 failure->egress);
		assert_contains(sim_lsp("r1", 1)->problem, "repaired");

		sim_converge();
		sim_run(3 * LIFETIME);
		ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL),
				 failure->egress);
		mend_it(failure);
		sim_run(1000 * SEC);
		ck_assert_uint_eq(sim_outage(), 0);
		ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
	}
}
END_TEST

START_TEST(igp_is_faster_than_bfd)
{
	const struct failure *failure = &failures[_i / 2];

	begin(AF_INET);
	start("egress-protection {", methods[_i % 2]);
	break_it(failure);
	sim_converge();
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), failure->egress);
}
END_TEST

START_TEST(detour_is_replaced_at_once)
{
	begin(AF_INET);
	sim_set_link("r4", "l1", LINK_NO_CARRIER);
	start("fast-reroute {", "one-to-one");
	assert_reroute("r2", STATE_PROTECTED, "avoids the link to $r3");
	sim_set_link("r4", "l1", LINK_WORKS);
	sim_converge();
	sim_run(20 * MSEC);
	assert_reroute("r2", STATE_PROTECTED, "avoids $r3");
}
END_TEST

START_TEST(link_protection_alone)
{
	begin(AF_INET);
	start("fast-reroute { node-protection off;", methods[_i]);
	assert_reroute("r2", STATE_PROTECTED,
		       "to $r3 is ready, and avoids the link to $r3");
	ck_assert(sim_lsp("r1", 1)->recorded[0].protection_available);
	ck_assert(!sim_lsp("r1", 1)->recorded[0].node_protection);
	ck_assert(!sim_lsp("r1", 1)->recorded[2].protection_available);
	ck_assert_int_eq(sim_lsp("l1", 1)->protection.role,
			 PROTECTION_ROLE_NONE);

	sim_set_link("r2", "r3", LINK_NO_CARRIER);
	sim_converge();
	sim_run(3 * LIFETIME);
	assert_reroute("r2", STATE_REPAIRED, "Traffic takes the");
	ck_assert(sim_lsp("r1", 1)->recorded[0].protection_in_use);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(link_protection_where_the_node_cannot_be_avoided)
{
	lab_begin(AF_INET);
	sim_config("r2", PLR);
	start("fast-reroute {", methods[_i]);
	assert_reroute("r2", STATE_PROTECTED, "avoids the link to $r3");
}
END_TEST

START_TEST(no_way_around_is_explained)
{
	lab_begin(AF_INET);
	sim_config("r3", "protection { fast-reroute on; branch-node off; }");
	start("fast-reroute {", methods[_i]);
	assert_reroute("r3", STATE_UNPROTECTED, cspf_result_text(CSPF_EXCLUDED));
}
END_TEST

START_TEST(path_through_the_bypass)
{
	const struct rsvp_msg *path;
	struct subobject first, last;
	struct span ero;

	begin(AF_INET);
	start("fast-reroute {", "facility");
	sim_forget();
	sim_kill("r3");
	sim_run(12 * MSEC);
	path = &sim_nth("r2", "r4", RSVP_PATH, 0)->msg;
	assert_addr(&path->session.extended_id, "$r1");
	assert_addr(&path->sender.address, "$r2");
	assert_addr(&path->hop.addr, "$r2");
	ck_assert_uint_eq(path->sender.lsp_id,
			  sim_lsp("r1", 1)->key.sender.lsp_id);
	ck_assert_uint_eq(path->attribute.flags,
			  WANT_SHARED_EXPLICIT | WANT_LABEL_RECORDING);
	ero = path->ero;
	ck_assert(subobject_next(&ero, &first));
	assert_addr(&first.prefix.addr, "$l1");
	ck_assert(subobject_next(&ero, &last));
	assert_addr(&last.prefix.addr, "$shared");
	ck_assert_uint_eq(ero.len, 0);
	ck_assert_uint_eq(sim_count("r2", NULL, RSVP_PATH_TEAR), 0);
}
END_TEST

START_TEST(bypass_is_shared_and_detours_are_not)
{
	begin(AF_INET);
	lab_tunnel(2, _i ? "fast-reroute { method one-to-one; }" :
			   "fast-reroute;");
	start("fast-reroute {", methods[_i]);
	ck_assert_uint_eq(sim_count_lsps("r1", true), _i ? 2 : 1);
	ck_assert_uint_eq(sim_count_objects("r1", FIB_GROUP), 1);
}
END_TEST

START_TEST(teardown_leaves_nothing)
{
	begin(AF_INET);
	start("egress-protection { backup-egress $la;", methods[_i % 2]);
	if (_i / 2) {
		sim_set_link("r2", "r3", LINK_SILENT);
		sim_converge();
		sim_run(2 * LIFETIME);
	}
	sim_reload("r1", PLR);
	sim_run(5 * SEC);
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++) {
		ck_assert_uint_eq(sim_count_lsps(routers[i], false) +
					  sim_count_lsps(routers[i], true),
				  0);
		ck_assert_uint_eq(sim_count_objects(routers[i], FIB_ENTRY), 0);
	}
}
END_TEST

START_TEST(egress_dies_while_on_the_bypass)
{
	begin(AF_INET);
	start("egress-protection { backup-egress $la;", "facility");
	sim_freeze_agent("r3", _i);
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(5 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	sim_kill("l1");
	sim_run(5 * SEC);
	assert_traffic_at("la");
	sim_freeze_agent("r3", false);
	sim_run(2 * LIFETIME);
	assert_protection("r3", 1, STATE_REPAIRED, "$la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(without_bfd_in_the_bypass_the_backup_egress_wins)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	sim_config("r3", "protection { fast-reroute on; }");
	start("egress-protection { backup-egress $la;", "facility");
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(SEC);
	assert_traffic_at("la");
}
END_TEST

START_TEST(a_failure_further_on_is_not_repaired)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	sim_config("r1", PLR);
	sim_config("r3", "protection { branch-node off; }");
	start("fast-reroute {", methods[_i]);
	sim_kill("l1");
	sim_run(SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(!sim_logged("r1", "is repaired"));
}
END_TEST

START_TEST(merge_point_loses_the_lsp)
{
	lab_begin(AF_INET);
	sim_config("r1", PLR);
	sim_config("r3", "protection { branch-node off; }");
	start("fast-reroute {", methods[_i]);
	sim_kill("r2");
	sim_converge();
	sim_run(5 * SEC);
	assert_traffic_at("l1");
	sim_kill("l1");
	sim_run(15 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
}
END_TEST

START_TEST(ingress_moves_off_the_bypass)
{
	begin(AF_INET);
	lab_tunnel(1, _i ? "fast-reroute { method one-to-one; }" :
			   "fast-reroute;");
	lab_start();
	lab_watch();
	sim_kill("r3");
	sim_run(2 * SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	sim_converge();
	sim_run(10 * SEC);
	ck_assert(!sim_lsp("r1", 1)->recorded[0].protection_in_use);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* Overwriting each other's FLOWSPEC, they would keep each other sending. */
START_TEST(lsps_in_one_resv_keep_their_own_flowspec)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;

	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	lab_tunnel(1, PINNED);
	lab_start();
	lab_reload_tunnel("path $r2/r1 $r4/r2 $l1/r4;");
	sim_run(100 * MSEC);
	ck_assert_uint_eq(sim_count_up("r1"), 2);
	while (core_next_lsp(sim_core("r1"), &cursor, &status))
		ck_assert_uint_eq(status.path_mtu, status.standby ? 2400 : 2500);
}
END_TEST

/* Its implicit null would show the VPN label to the new merge point. */
START_TEST(former_merge_point_is_ignored)
{
	begin(AF_INET);
	sim_vpn_label("r3", RED_LABEL, "blue");
	start("fast-reroute {", "facility");
	sim_set_link("r2", "r3", LINK_NO_CARRIER);
	sim_run(SEC);
	assert_reroute("r2", STATE_REPAIRED, "bypass to $l1");
	sim_set_link("r2", "r3", LINK_WORKS);
	sim_run(25 * SEC);
	sim_lose_next(RSVP_PATH_TEAR, 1);
	sim_run(10 * SEC);

	sim_set_link("r4", "l1", LINK_NO_CARRIER);
	sim_converge();
	sim_run(5 * SEC);
	sim_set_link("r2", "r3", LINK_NO_CARRIER);
	sim_converge();
	sim_run(2 * LIFETIME);
	assert_reroute("r2", STATE_REPAIRED, "bypass to $r3");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* The PLR signals under its own address, which has a mapping of its own. */
START_TEST(restarted_egress_maps_by_the_ingress)
{
	begin(AF_INET);
	sim_config("l1", "oob-mapping { ingress $r1; tunnel-id 1; vrf blue; }"
			 "oob-mapping { ingress $r2; tunnel-id 1; vrf red; }");
	lab_tunnel(1,
		   _i ? PINNED
			   "oob-mapping required; fast-reroute { method one-to-one; }" :
			PINNED "oob-mapping required; fast-reroute;");
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "blue");
	sim_kill("r3");
	sim_converge();
	sim_run(SEC);
	sim_kill("l1");
	sim_run(SEC);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(LIFETIME);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 blue");
}
END_TEST

START_TEST(branch_node_in_repair_is_not_bypassed)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	sim_config("r2", PLR);
	sim_config("r3",
		   "protection { customer-edge $ce { lsp-destination $shared; service-label %d; " SIM_BFD
		   " } }",
		   RED_LABEL);
	start("egress-protection { backup-egress $la;", methods[_i]);
	sim_set_ce_link("l1", false);
	sim_run(5 * SEC);
	assert_traffic_at("la");
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_run(SEC);
	assert_traffic_at("la");
	sim_converge();
	sim_run(2 * LIFETIME);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(branch_node_without_a_backup_takes_the_bypass)
{
	begin(AF_INET);
	sim_set_link("r4", "la", LINK_NO_CARRIER);
	sim_config("l1", "egress-label real;");
	start("egress-protection { branch-node $r2; backup-egress $la;",
	      methods[_i]);
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_run(SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);

	sim_set_link("r4", "la", LINK_WORKS);
	sim_converge();
	sim_run(10 * SEC);
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
}
END_TEST

/* With its VPN labels swapped, or as they were. */
START_TEST(egress_restarts_under_a_bypass)
{
	begin(AF_INET);
	start("egress-protection { backup-egress $la;", methods[_i % 2]);
	sim_kill("r3");
	sim_converge();
	sim_run(SEC);
	sim_kill("l1");
	sim_run(SEC);
	if (_i / 2)
		lab_reboot_l1(BLUE_LABEL, RED_LABEL);
	else
		lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(30 * SEC);
	ck_assert_int_eq(!strstr(sim_trace("r1", LAB_LABEL, RED_LABEL), "lost"),
			 _i < 2);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("reroute");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, each_failure_in_turn, 0, 8);
	tcase_add_loop_test(cases, igp_is_faster_than_bfd, 0,
			    2 * ARRAY_SIZE(failures));
	tcase_add_test(cases, detour_is_replaced_at_once);
	tcase_add_loop_test(cases, link_protection_alone, 0, 2);
	tcase_add_loop_test(cases,
			    link_protection_where_the_node_cannot_be_avoided, 0,
			    2);
	tcase_add_loop_test(cases, no_way_around_is_explained, 0, 2);
	tcase_add_test(cases, path_through_the_bypass);
	tcase_add_loop_test(cases, bypass_is_shared_and_detours_are_not, 0, 2);
	tcase_add_loop_test(cases, teardown_leaves_nothing, 0, 4);
	tcase_add_loop_test(cases, egress_dies_while_on_the_bypass, 0, 2);
	tcase_add_test(cases, without_bfd_in_the_bypass_the_backup_egress_wins);
	tcase_add_loop_test(cases, a_failure_further_on_is_not_repaired, 0, 2);
	tcase_add_loop_test(cases, merge_point_loses_the_lsp, 0, 2);
	tcase_add_loop_test(cases, ingress_moves_off_the_bypass, 0, 2);
	tcase_add_test(cases, lsps_in_one_resv_keep_their_own_flowspec);
	tcase_add_test(cases, former_merge_point_is_ignored);
	tcase_add_loop_test(cases, restarted_egress_maps_by_the_ingress, 0, 2);
	tcase_add_loop_test(cases, branch_node_in_repair_is_not_bypassed, 0, 2);
	tcase_add_loop_test(cases,
			    branch_node_without_a_backup_takes_the_bypass, 0, 2);
	tcase_add_loop_test(cases, egress_restarts_under_a_bypass, 0, 4);
	suite_add_tcase(suite, cases);
	return suite;
}
