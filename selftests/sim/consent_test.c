// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A backup is used only if both egresses agree to it, and la delivers only what
 * l1 would. A watched flow fails the test if it is ever misread.
 */
#include "sim/edit.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"

#define REMOTE "egress-protection { backup-egress $la; branch-node $r2; }"
#define ROOT_LABELS(first, second)                                             \
	"tunnel-root $r1 { service red; service blue; label 16 service " first \
	"; label 17 service " second "; }"
#define MAP_TO_ROOT \
	"oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; upstream-labels; }"
#define LA_BLOCK \
	"primary-egress $l1 { authentication none; service red; service blue; service upstream-labels upstream-labels $r1; }"

static const char *const methods[] = { "facility", "one-to-one", "s2l" };

/* Whether r3 would switch, whatever it thinks of the outcome. */
static bool is_armed(void)
{
	const struct lsp_status *lsp = sim_lsp("r1", 1);

	return lsp->recorded[lsp->n_recorded - 1].protection_available;
}

static void swap_labels(void)
{
	sim_vpn_label("l1", RED_LABEL, "blue");
	sim_vpn_label("l1", BLUE_LABEL, "red");
}

START_TEST(an_automatic_label_misses)
{
	lab_begin(AF_INET);
	sim_auto_label("l1", RED_LABEL, "red");
	lab_tunnel(1, BY_LA);
	lab_start();
	assert_protection("l1", 1, STATE_UNPROTECTED,
			  "service \"red\" is unprotected");
	assert_protection("la", SIM_BACKUP, STATE_UNPROTECTED,
			  "has not pinned 1 of its labels");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), "la lost");
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), "la blue");
}
END_TEST

START_TEST(a_reassigned_label_forbids_the_backup)
{
	lab_begin(AF_INET);
	sim_config("r2", "protection { " SEGMENT_BFD " }");
	sim_config("l1", "protection { " SEGMENT_BFD " }");
	lab_tunnel(1, _i % 2 ? REMOTE : BY_LA);
	lab_start();
	sim_cut_mirror(true);
	sim_run(60 * SEC);
	assert_protection("r1", 1, STATE_UNPROTECTED, "$l1 is down");
	ck_assert(is_armed());
	swap_labels();
	sim_run(10 * MSEC);
	ck_assert(!is_armed());
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "red");
	assert_protection("r1", 1, STATE_UNPROTECTED, "$l1 forbids the backup");
	assert_protection("l1", 1, STATE_UNPROTECTED,
			  "has a new meaning, which $la has not acknowledged");
	if (_i / 2) {
		sim_kill("l1");
		sim_converge();
		sim_run(60 * SEC);
		ck_assert(!sim_lsp("r1", 1)->up);
		ck_assert(sim_logged("r1", "labels of $l1 may be out of date"));
		return;
	}
	sim_cut_mirror(false);
	sim_run(200 * SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), "la red");
}
END_TEST

START_TEST(a_refusal_ends_a_repair)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(SEC);
	sim_set_link("r3", "l1", LINK_WORKS);
	sim_cut_mirror(true);
	sim_run(5 * SEC);
	assert_traffic_at("la");
	swap_labels();
	sim_run(10 * MSEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), "l1 red");
}
END_TEST

START_TEST(a_late_resv_does_not_end_a_refusal)
{
	uint8_t old[1500];
	struct span resv;

	lab_begin(AF_INET);
	lab_tunnel(1, "path $r2 $r3 $l1;" BY_LA);
	lab_start();
	resv = sim_nth("l1", "r3", RSVP_RESV,
		       sim_count("l1", "r3", RSVP_RESV) - 1)
		       ->bytes;
	resv.data = memcpy(old, resv.data, resv.len);
	sim_cut_mirror(true);
	swap_labels();
	sim_run(10 * MSEC);
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "red");
	sim_freeze_agent("r2", true);
	sim_kill("l1");
	sim_run(100 * MSEC);
	sim_inject("l1", "r3", resv);
	sim_run(10 * MSEC);
	ck_assert(!sim_lsp("r3", 1)->up);
}
END_TEST

/* The next agent has another mistake: it no longer mirrors to la. */
START_TEST(a_refusal_outlasts_the_agent)
{
	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	sim_cut_mirror(true);
	swap_labels();
	sim_run(SEC);
	sim_kill_agent("l1");
	if (_i)
		sim_replace_config("l1", " ");
	sim_start_agent("l1");
	sim_run(200 * SEC);
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "$l1 reports: The backup may not be used");
	ck_assert(!is_armed());
	ck_assert_pstr_eq(sim_reload("l1",
				     "protection { trust-backup-egress $la; }"),
			  NULL);
	sim_run(SEC);
	ck_assert(is_armed());
}
END_TEST

START_TEST(a_changed_mapping_forbids_the_backup)
{
	lab_begin(AF_INET);
	sim_config("l1", "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	lab_tunnel(1, "oob-mapping required;" BY_LA);
	lab_start();
	sim_cut_mirror(true);
	sim_run(_i % 2 * 60 * SEC);
	ck_assert_pstr_eq(sim_reload("l1",
				     "%s oob-mapping { ingress $r1; tunnel-id 1; vrf blue; }",
				     _i / 2 ? "" : MIRROR_TO_LA),
			  NULL);
	sim_run(10 * MSEC);
	sim_watch("r1", LAB_LABEL, NO_VPN, "blue");
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "$l1 reports: The backup may not be used");
	ck_assert(!is_armed());
	sim_kill("l1");
	sim_run(SEC);
}
END_TEST

START_TEST(a_new_label_does_not_cut_a_repair_short)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "path $r2 $r3 $l1; non-php required;" BY_LA);
	lab_start();
	sim_cut_mirror(true);
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(200 * SEC);
	sim_set_link("r3", "l1", LINK_WORKS);
	sim_run(20 * SEC);
	assert_traffic_at("la");
	sim_run(30 * SEC);
	assert_traffic_at("l1");
	assert_protection("l1", 1, STATE_UNPROTECTED,
			  "has not acknowledged the LSP's label");
}
END_TEST

START_TEST(a_backup_needs_confirming)
{
	lab_begin(_i % 2 ? AF_INET6 : AF_INET);
	sim_config("la", "egress-label real;");
	sim_strip_seros("r4", true);
	lab_tunnel(1,
		   _i / 2 ?
			   "egress-protection { method one-to-one; backup-egress $la; }" :
			   BY_LA);
	lab_start();
	lab_watch();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  "$la is not up: that router has not confirmed that it is a backup egress");
	sim_kill("l1");
	sim_run(10 * SEC);
}
END_TEST

/* Only the Resv loses its SERO, as if la were another vendor's. */
START_TEST(the_operator_may_vouch_for_it)
{
	lab_begin(AF_INET);
	sim_config("r3", "protection { trust-backup-egress %s; }",
		   _i ? "$la" : "$r4");
	lab_tunnel(1, BY_LA);
	lab_start();
	inject_edited("r4", "r3", sim_last("r4", "r3", RSVP_RESV), CLASS_SERO,
		      (struct span){ 0 });
	sim_run(1);
	assert_protection("r3", 1, _i ? STATE_PROTECTED : STATE_UNPROTECTED, "");
}
END_TEST

START_TEST(a_remote_branch_node_needs_consent)
{
	lab_begin(AF_INET);
	sim_strip_seros("r3", true);
	sim_config("r3", "protection { branch-node off; }");
	lab_tunnel(1, REMOTE);
	lab_start();
	assert_protection("r2", 1, STATE_UNPROTECTED,
			  "$l1 has not agreed to it");
}
END_TEST

START_TEST(la_refuses_a_sero_without_a_primary)
{
	uint8_t bytes[128];
	struct writer writer = WRITER_ON(bytes);
	const struct rsvp_msg *path;
	struct sero sero;

	lab_begin(AF_INET);
	lab_tunnel(1, BY_LA);
	lab_start();
	path = sim_last("r4", "la", RSVP_PATH);
	sero = path->sero;
	sero.primary_egress = _i ? sim_addr("$la") : (struct addr){ 0 };
	put_sero(&writer, &sero);
	sim_forget();
	inject_edited("r4", "la", path, CLASS_SERO, written(&writer));
	sim_run(MSEC);
	ck_assert_uint_eq(sim_count("la", "r4", RSVP_PATH_ERR), 1);
	ck_assert_uint_eq(sim_count("la", "r4", RSVP_RESV), 0);
}
END_TEST

START_TEST(a_removed_mapping_stays_removed)
{
	lab_begin(AF_INET);
	sim_config("l1", "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_config("r1",
		   "lsp t1 { to $shared; tunnel-id 1; local-label %d; oob-mapping required; egress-protection { method %s; } }",
		   LAB_LABEL, methods[_i]);
	lab_start();
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA), NULL);
	sim_run(SEC);
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la lost");
}
END_TEST

static void start_tree(int method, const char *statements)
{
	sim_config("r1",
		   "p2mp-lsp tv { p2mp-id 7; tunnel-id 1; local-label 900001; %s "
		   "egress-protection { method %s; } leaf $l1 { backup-egress $la; } }",
		   statements, methods[method]);
	sim_start();
	sim_run(10 * SEC);
}

/* @fault is what r3 must know beforehand, or NULL. */
static const char *after_l1_dies(uint32_t inner_label, const char *fault)
{
	assert_leaf("r3", "$l1", fault ? STATE_UNPROTECTED : STATE_PROTECTED,
		    fault ?: "");
	sim_kill("l1");
	sim_run(SEC);
	return sim_trace("r1", TREE_LABEL, inner_label);
}

/* In the last run, la has a mapping of its own. */
START_TEST(a_trees_removed_mapping_stays_removed)
{
	tree_lab_begin(AF_INET);
	if (_i == 3)
		sim_config("la", MAP_TO_RED);
	start_tree(MIN(_i, 2), MAPPED);
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA), NULL);
	sim_run(10 * SEC);
	ck_assert_str_eq(after_l1_dies(NO_VPN, "out-of-band mapping"),
			 "la lost");
}
END_TEST

START_TEST(a_trees_new_mapping_overrules_las_own)
{
	tree_lab_begin(AF_INET);
	sim_config("la", MAP_TO_RED);
	start_tree(2, MAPPED);
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA
				     "oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; vrf blue; }"),
			  NULL);
	sim_run(10 * SEC);
	/* la has no service blue. */
	ck_assert_str_eq(after_l1_dies(NO_VPN, "no counterpart"), "la lost");
}
END_TEST

START_TEST(a_trees_inner_label_is_not_a_vpn_label)
{
	tree_lab_bare(AF_INET);
	sim_vpn_label("l1", BLUE_LABEL, "blue");
	sim_config("l1", MIRROR_TO_LA);
	sim_config("la",
		   "primary-egress $l1 { authentication none; service blue; service main main; default-service main; }");
	start_tree(_i % 3, "device tv0;");
	ck_assert_str_eq(sim_trace("r1", TREE_LABEL, BLUE_LABEL), "l1 lost");
	ck_assert_str_eq(after_l1_dies(BLUE_LABEL, NULL), "la lost");
	if (_i / 3) {
		sim_kill_agent("la");
		sim_start_agent("la");
		sim_run(10 * SEC);
	}
	ck_assert_str_eq(sim_trace("r1", TREE_LABEL, BLUE_LABEL), "la lost");
	ck_assert_str_eq(sim_trace("r1", TREE_LABEL, NO_VPN), "la main");
}
END_TEST

/* In the last two runs, la has a mapping of its own. */
START_TEST(a_roots_labels_must_be_the_same_on_both)
{
	bool differ = _i % 2;

	tree_lab_bare(AF_INET);
	sim_config("l1", MIRROR_TO_LA MAP_TO_ROOT ROOT_LABELS("red", "blue"));
	sim_config("la", LA_BLOCK "%s %s", _i / 2 == 3 ? MAP_TO_ROOT : "",
		   differ ? ROOT_LABELS("blue", "red") :
			    ROOT_LABELS("red", "blue"));
	start_tree(MIN(_i / 2, 2), MAPPED);
	ck_assert_str_eq(sim_trace("r1", TREE_LABEL, 16), "l1 red");
	ck_assert_int_eq(sim_logged("l1",
				    "no counterpart for service \"upstream-labels\""),
			 differ);
	ck_assert_str_eq(after_l1_dies(16, differ ? "no counterpart" : NULL),
			 differ ? "la lost" : "la red");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("consent");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, an_automatic_label_misses);
	tcase_add_loop_test(cases, a_reassigned_label_forbids_the_backup, 0, 4);
	tcase_add_test(cases, a_refusal_ends_a_repair);
	tcase_add_test(cases, a_late_resv_does_not_end_a_refusal);
	tcase_add_loop_test(cases, a_refusal_outlasts_the_agent, 0, 2);
	tcase_add_loop_test(cases, a_changed_mapping_forbids_the_backup, 0, 4);
	tcase_add_test(cases, a_new_label_does_not_cut_a_repair_short);
	tcase_add_test(cases, a_trees_new_mapping_overrules_las_own);
	tcase_add_loop_test(cases, a_backup_needs_confirming, 0, 4);
	tcase_add_loop_test(cases, the_operator_may_vouch_for_it, 0, 2);
	tcase_add_test(cases, a_remote_branch_node_needs_consent);
	tcase_add_loop_test(cases, la_refuses_a_sero_without_a_primary, 0, 2);
	tcase_add_loop_test(cases, a_removed_mapping_stays_removed, 0, 2);
	tcase_add_loop_test(cases, a_trees_removed_mapping_stays_removed, 0, 4);
	tcase_add_loop_test(cases, a_trees_inner_label_is_not_a_vpn_label, 0, 6);
	tcase_add_loop_test(cases, a_roots_labels_must_be_the_same_on_both, 0,
			    8);
	suite_add_tcase(suite, cases);
	return suite;
}
