// SPDX-License-Identifier: GPL-2.0-or-later
/* Setting protection up, and saying why it is missing. RFC 8400 section 5. */
#include "sim/edit.h"
#include "sim/lab.h"

#define ONE_TO_ONE "egress-protection { method one-to-one; backup-egress $la; }"
#define BY_ANYONE "egress-protection { method facility; }"
#define PROTECTION_FLAGS \
	(RRO_PROTECTION_AVAILABLE | RRO_PROTECTION_IN_USE | RRO_NODE_PROTECTION)

static const int families[] = { AF_INET, AF_INET6 };

static uint8_t egress_flags(const char *from, const char *to)
{
	struct rro_hop egress;

	rro_count_hops(sim_last(from, to, RSVP_RESV)->rro, &egress);
	assert_addr(&egress.addr, "$l1");
	return egress.flags & PROTECTION_FLAGS;
}

static void assert_sero(const struct rsvp_msg *msg, const char *branch)
{
	ck_assert_uint_eq(msg->sero.flags, EGRESS_LOCAL_PROTECTION);
	assert_addr(&msg->sero.branch_node, branch);
	assert_addr(&msg->sero.primary_egress, "$l1");
	assert_addr(&msg->sero.backup_egress, "$la");
}

START_TEST(ingress_sets_the_flags)
{
	const uint8_t wanted = WANT_LABEL_RECORDING | WANT_NODE_PROTECTION;
	const struct rsvp_msg *path;

	lab_begin(AF_INET);
	lab_tunnel(1, _i ? ONE_TO_ONE : BY_LA);
	lab_start();
	path = &sim_nth("r1", "r2", RSVP_PATH, 0)->msg;
	ck_assert_uint_eq(path->attribute.flags & wanted, wanted);
	ck_assert_uint_eq(path->frr.flags, _i ? FRR_ONE_TO_ONE : FRR_FACILITY);
}
END_TEST

START_TEST(three_seros)
{
	const struct rsvp_msg *first, *passed, *backup, *last;

	lab_begin(families[_i]);
	lab_tunnel(1, BY_LA);
	lab_start();
	first = sim_last("r1", "r2", RSVP_PATH);
	passed = sim_last("r2", "r3", RSVP_PATH);
	backup = sim_last("r4", "la", RSVP_PATH);
	last = sim_last("r3", "l1", RSVP_PATH);

	assert_sero(first, "$r3");
	ck_assert(!addr_is_set(&first->sero.backup_lsp.destination));
	ck_assert_uint_eq(passed->sero_object.len, first->sero_object.len);
	ck_assert_mem_eq(passed->sero_object.data, first->sero_object.data,
			 first->sero_object.len);
	assert_sero(backup, "$r3");
	assert_addr(&backup->session.destination, "$la");
	assert_addr(&backup->session.extended_id, "$r3");
	ck_assert_uint_eq(backup->lsp_attributes, ATTRIBUTE_NON_PHP);
	assert_sero(last, "$r3");
	ck_assert_int_eq(session_cmp(&last->sero.backup_lsp, &backup->session),
			 0);
}
END_TEST

START_TEST(rro_flags_follow_the_backup)
{
	const uint8_t ready = RRO_PROTECTION_AVAILABLE | RRO_NODE_PROTECTION;

	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_uint_eq(egress_flags("l1", "r3"), 0);
	ck_assert_uint_eq(egress_flags("r2", "r1"), ready);

	sim_kill("la");
	sim_run(SEC);
	ck_assert_uint_eq(egress_flags("r2", "r1"), 0);
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "The backup LSP to $la is not up");
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  "$r3 reports: The backup LSP to $la is not up");
	assert_protection("l1", 1, STATE_UNPROTECTED, "$la");
	sim_run(3 * SEC);
	ck_assert(sim_logged("r3", "is unprotected"));
	ck_assert(sim_logged("r1", "is unprotected"));

	sim_boot("la");
	sim_run(60 * SEC);
	ck_assert_uint_eq(egress_flags("r2", "r1"), ready);
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(egress_flags("r2", "r1"),
			  ready | RRO_PROTECTION_IN_USE);
}
END_TEST

START_TEST(egress_names_the_backup_in_its_resv)
{
	lab_begin(families[_i]);
	lab_tunnel(1, BY_ANYONE);
	sim_config("l1", "protection { announce-backup-egress $la; }");
	sim_without_topology();
	lab_start();
	ck_assert(!addr_is_set(&sim_last("r1", "r2", RSVP_PATH)
					->sero.backup_egress));
	assert_sero(sim_last("l1", "r3", RSVP_RESV), "$r3");
	for (size_t i = 0; i < sim_count("r3", "r2", RSVP_RESV); i++)
		ck_assert(!rsvp_has(&sim_nth("r3", "r2", RSVP_RESV, i)->msg,
				    CLASS_SERO));
	assert_sero(sim_last("r3", "l1", RSVP_PATH), "$r3");
	assert_protection("r3", 1, STATE_PROTECTED, "$la");
}
END_TEST

START_TEST(ingress_wins_a_conflict)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_config("l1", "protection { announce-backup-egress $r4; }");
	lab_start();
	assert_addr(&sim_lsp("r3", 1)->protection.backup_egress, "$la");
	assert_protection("r3", 1, STATE_PROTECTED, "names $r4 instead");
}
END_TEST

START_TEST(facility_shares_what_suits)
{
	uint16_t shared;

	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_tunnel(2, BY_ANYONE);
	lab_tunnel(3, "egress-protection { hop-limit 5; }");
	lab_start();
	ck_assert_uint_eq(sim_count_lsps("r3", true), 1);

	sim_reload("r1",
		   "lsp t1 { to $shared; tunnel-id 1; " BY_LA " }"
		   "lsp b { to $shared; tunnel-id 2; egress-protection { hop-limit 1; } }"
		   "lsp c { to $shared; tunnel-id 3; egress-protection { bandwidth 10M; } }"
		   "lsp d { to $shared; tunnel-id 4; egress-protection { hop-limit 0; } }");
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_count_lsps("r3", true), 3);
	shared = sim_lsp("r3", 1)->protection.backup.tunnel_id;
	ck_assert_uint_eq(sim_lsp("r3", 2)->protection.backup.tunnel_id, shared);
	ck_assert_uint_eq(sim_lsp("la",
				  sim_lsp("r3", 3)->protection.backup.tunnel_id)
				  ->bandwidth,
			  10000000);
	assert_protection("r3", 4, STATE_UNPROTECTED,
			  cspf_result_text(CSPF_HOP_LIMIT));

	sim_reload("r1", "lsp a { to $shared; tunnel-id 1; }");
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_count_lsps("r3", true), 0);
	ck_assert_uint_eq(sim_count_lsps("la", true), 0);
	ck_assert_uint_eq(sim_count_objects("r3", FIB_GROUP), 0);
}
END_TEST

START_TEST(one_to_one_shares_nothing)
{
	lab_begin(AF_INET);
	lab_tunnel(1, ONE_TO_ONE);
	lab_tunnel(2, ONE_TO_ONE);
	lab_tunnel(3, BY_LA);
	lab_start();
	ck_assert_uint_eq(sim_count_lsps("la", true), 3);
}
END_TEST

START_TEST(backup_follows_explicit_hops)
{
	lab_begin(AF_INET);
	lab_tunnel(1,
		   "egress-protection { backup-egress $la; via $r2/r3 $r4/r2; }");
	if (_i)
		sim_without_topology();
	lab_start();
	ck_assert_str_eq(sim_lsp("r3", SIM_BACKUP)->out_interface, "r2");
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
}
END_TEST

START_TEST(backup_never_crosses_the_primary_egress)
{
	lab_begin(AF_INET);
	sim_link("l1", "la", 1);
	lab_tunnel(1, BY_LA);
	if (_i)
		sim_without_topology();
	lab_start();
	if (_i)
		assert_protection("r3", 1, STATE_UNPROTECTED, "crosses $l1");
	else
		ck_assert_str_eq(sim_lsp("r3", SIM_BACKUP)->out_interface, "r4");
}
END_TEST

START_TEST(backup_moves_with_the_topology)
{
	lab_begin(AF_INET);
	sim_link("r3", "la", 1);
	lab_tunnel(1, BY_LA);
	sim_set_link("r3", "la", LINK_SILENT);
	lab_start();
	lab_watch();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_lsp("r3", SIM_BACKUP)->out_interface, "r4");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	sim_freeze_agent("r1", true);
	sim_set_link("r3", "la", LINK_WORKS);
	sim_converge();
	sim_run(5 * SEC);
	ck_assert_str_eq(sim_lsp("r3", SIM_BACKUP)->out_interface, "la");
	ck_assert_uint_eq(sim_count_lsps("r4", true), 0);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(losing_the_topology_tears_nothing_down)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	core_set_ted(sim_core("r1"), NULL);
	core_set_ted(sim_core("r3"), NULL);
	sim_run(100 * SEC);
	ck_assert_uint_eq(sim_outage(), 0);
	assert_protection("r3", 1, STATE_PROTECTED, "$la");
}
END_TEST

START_TEST(backup_egress_must_know_the_primary)
{
	lab_bare(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_uint_gt(sim_count_errors("la", "r4", ERROR_ROUTING,
					   ROUTING_SEGMENT_PROTECTION_FAILED),
			  0);
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "$la reports: cannot protect that egress");
	ck_assert(sim_logged("la", "$l1 is not configured here"));
	assert_traffic_at("l1");
}
END_TEST

START_TEST(backup_waits_for_the_labels)
{
	lab_bare(AF_INET);
	sim_config("la", PROTECT_L1);
	lab_tunnel(1, BY_LA);
	lab_start();
	ck_assert_uint_eq(sim_count("la", "r4", RSVP_RESV), 0);
	assert_protection("la", SIM_BACKUP, STATE_UNPROTECTED,
			  "waiting for the labels of $l1");
	assert_protection("l1", 1, STATE_UNPROTECTED, "$la");
	sim_reload("l1", MIRROR_TO_LA);
	sim_run(3 * SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
}
END_TEST

START_TEST(unmapped_service_is_reported)
{
	lab_bare(AF_INET);
	sim_config("l1", MIRROR_TO_LA);
	sim_config("la",
		   "primary-egress $l1 { authentication none; service red; }");
	lab_tunnel(1, BY_LA);
	lab_start();
	assert_protection("la", SIM_BACKUP, STATE_UNPROTECTED, "blue");
	assert_protection("l1", 1, STATE_UNPROTECTED,
			  "$la has no counterpart for service \"blue\"");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), "la red");
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), "la lost");
}
END_TEST

START_TEST(no_backup_egress_anywhere)
{
	lab_begin(AF_INET);
	sim_config("r1", "lsp a { to $l1; tunnel-id 1; " BY_ANYONE " }");
	lab_start();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "no backup egress is named");
}
END_TEST

START_TEST(another_egress_than_the_named_one)
{
	lab_begin(AF_INET);
	sim_link("r3", "l2", 10);
	sim_config("r1",
		   "lsp a { to $l2; tunnel-id 1; egress-protection { primary-egress $l1; backup-egress $la; } }");
	lab_start();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "it ends at $l2, not at the primary egress $l1");
	ck_assert_uint_eq(sim_count_lsps("r3", true), 0);
}
END_TEST

START_TEST(branch_node_switched_off)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	sim_config("r3", "protection { branch-node off; }");
	lab_start();
	assert_sero(sim_last("r3", "l1", RSVP_PATH), "$r3");
	ck_assert_uint_eq(sim_count_lsps("r3", true), 0);
	assert_protection("l1", 1, STATE_UNPROTECTED, "No branch node");
}
END_TEST

/* An ingress that knows nothing of RFC 8400, and asks for node protection. */
START_TEST(path_without_sero)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_freeze_agent("r1", true);
	inject_edited("r1", "r2", sim_last("r1", "r2", RSVP_PATH), CLASS_SERO,
		      (struct span){ 0 });
	sim_run(10 * SEC);
	ck_assert(!rsvp_has(sim_last("r2", "r3", RSVP_PATH), CLASS_SERO));
	assert_sero(sim_last("r3", "l1", RSVP_PATH), "$r3");
	assert_protection("r3", 1, STATE_PROTECTED, "$la");
}
END_TEST

START_TEST(one_backup_egress_for_two_primaries)
{
	lab_begin(AF_INET);
	sim_link("r3", "l2", 10);
	sim_vpn_label("l2", RED_LABEL, "blue");
	sim_config("l2", MIRROR_TO_LA);
	sim_config("la",
		   "primary-egress $l2 { authentication none; service blue; }");
	lab_tunnel(1, BY_LA);
	sim_config("r1",
		   "lsp b { to $l2; tunnel-id 2; local-label 900002; " BY_LA
		   " }");
	lab_start();
	sim_kill("l2");
	sim_run(SEC);
	assert_traffic_at("l1");
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
	ck_assert_str_eq(sim_trace("r1", 900002, RED_LABEL), "la blue");
}
END_TEST

START_TEST(egresses_protect_each_other)
{
	lab_begin(AF_INET);
	sim_config("la", "backup-egress $l1 { authentication none; }");
	sim_config("l1",
		   "primary-egress $la { authentication none; service red; service blue; }");
	lab_tunnel(1, BY_LA);
	sim_config("r1",
		   "lsp b { to $la; tunnel-id 2; local-label 900002; egress-protection { backup-egress $l1; } }");
	lab_start();
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
	assert_protection("r1", 2, STATE_PROTECTED, "$r4");
	sim_kill("la");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", 900002, RED_LABEL), "l1 blue");
	assert_traffic_at("l1");
}
END_TEST

START_TEST(module_refuses_the_group)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_break_module("r3", true);
	sim_reload("r3", "protection { hold-off 1ms; }");
	sim_run(SEC);
	assert_protection("r3", 1, STATE_PROTECTED, "$la");
	sim_break_module("r3", false);
	sim_run(SEC);
	lab_watch();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME + MSEC);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("protection");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, ingress_sets_the_flags, 0, 2);
	tcase_add_loop_test(cases, three_seros, 0, 2);
	tcase_add_test(cases, rro_flags_follow_the_backup);
	tcase_add_loop_test(cases, egress_names_the_backup_in_its_resv, 0, 2);
	tcase_add_test(cases, ingress_wins_a_conflict);
	tcase_add_test(cases, facility_shares_what_suits);
	tcase_add_test(cases, one_to_one_shares_nothing);
	tcase_add_loop_test(cases, backup_follows_explicit_hops, 0, 2);
	tcase_add_loop_test(cases, backup_never_crosses_the_primary_egress, 0,
			    2);
	tcase_add_test(cases, backup_moves_with_the_topology);
	tcase_add_test(cases, losing_the_topology_tears_nothing_down);
	tcase_add_test(cases, backup_egress_must_know_the_primary);
	tcase_add_test(cases, backup_waits_for_the_labels);
	tcase_add_test(cases, unmapped_service_is_reported);
	tcase_add_test(cases, no_backup_egress_anywhere);
	tcase_add_test(cases, another_egress_than_the_named_one);
	tcase_add_test(cases, branch_node_switched_off);
	tcase_add_test(cases, path_without_sero);
	tcase_add_test(cases, one_backup_egress_for_two_primaries);
	tcase_add_test(cases, egresses_protect_each_other);
	tcase_add_test(cases, module_refuses_the_group);
	suite_add_tcase(suite, cases);
	return suite;
}
