// SPDX-License-Identifier: GPL-2.0-or-later
/* Signalling of P2MP LSPs. RFC 4875. */
#include <stdio.h>

#include "rsvp/wire/p2mp.h"
#include "sim/edit.h"
#include "sim/tree_lab.h"

#define LIFETIME (158 * SEC)
#define THREE_LEAVES MAPPED TWO_LEAVES "leaf $l3;"
#define FAN_SIZE 12

static const int families[] = { AF_INET, AF_INET6 };

static size_t count_leaves(const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct addr leaf;
	size_t count = 0;

	while (leaf_next(&rest, &leaf))
		count++;
	return count;
}

START_TEST(each_link_carries_one_copy)
{
	tree_lab_begin(families[_i]);
	tree_lab_start(THREE_LEAVES, "red");
	assert_leaves("l1 l2 l3");
	ck_assert_uint_eq(sim_copies_on("r1", "r2"), 1);
	ck_assert_uint_eq(sim_copies_on("r3", "l1"), 1);
	ck_assert_uint_eq(sim_copies_on("r3", "r6"), 0);
	ck_assert_uint_eq(count_leaves(sim_last("r1", "r2", RSVP_PATH)), 2);
	ck_assert_uint_eq(count_leaves(sim_last("r2", "r1", RSVP_RESV)), 2);
	ck_assert_uint_eq(count_leaves(sim_last("l1", "l3", RSVP_PATH)), 1);
	ck_assert_uint_eq(sim_leaf("r1", "$l3")->n_recorded, 4);
	ck_assert(sim_leaf("r1", "$l3")->oob_mapping);

	sim_add_receiver("l3", NULL);
	sim_run(5 * LIFETIME);
	assert_no_outage("l3");
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
}
END_TEST

START_TEST(lives_without_refresh_reduction_or_topology)
{
	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, "refresh-reduction off;");
	sim_without_topology();
	tree_lab_start(THREE_LEAVES, "red");
	sim_add_receiver("l3", NULL);
	sim_run(3 * LIFETIME);
	assert_leaves("l1 l2 l3");
	assert_no_outage("l3");
}
END_TEST

START_TEST(grafts_and_prunes_disturb_nobody)
{
	uint16_t lsp_id;

	tree_lab_begin(families[_i]);
	tree_lab_start(MAPPED "leaf $l1;", "red");
	lsp_id = sim_leaf("r1", "$l1")->key.sender.lsp_id;
	sim_add_receiver("l1", NULL);
	tree_lab_reload(THREE_LEAVES);
	sim_run(SEC);
	assert_leaves("l1 l2 l3");
	assert_no_outage("l1");

	sim_add_receiver("l3", NULL);
	tree_lab_reload(MAPPED "leaf $l3;");
	sim_run(SEC);
	assert_leaves("l3");
	assert_no_outage("l3");
	ck_assert_uint_eq(sim_copies_on("r1", "r4"), 0);
	ck_assert_uint_eq(sim_count_lsps("r5", false), 0);
	ck_assert_uint_eq(sim_count_lsps("r3", false), 1);
	ck_assert_uint_eq(sim_leaf("r1", "$l3")->key.sender.lsp_id, lsp_id);
}
END_TEST

START_TEST(an_error_costs_one_leaf)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(MAPPED TWO_LEAVES
		       "leaf $l3 { path $r2/r1 $r3/r2 10.9.9.9; }",
		       "red");
	assert_leaves("l1 l2");
	ck_assert(!sim_leaf("r1", "$l3")->up);
	assert_contains(sim_leaf("r1", "$l3")->problem,
			"$r3 reports: bad strict node");
	ck_assert_uint_eq(count_leaves(sim_last("r2", "r1", RSVP_PATH_ERR)), 1);
	sim_add_receiver("l1", NULL);
	sim_run(LIFETIME);
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_relayed_error_does_not_claim_that_state_is_gone)
{
	struct error_spec error = { .flags = ERROR_PATH_STATE_REMOVED,
				    .code = ERROR_SYSTEM };
	uint8_t bytes[32];
	struct writer writer = WRITER_ON(bytes);

	tree_lab_bare(AF_INET);
	tree_lab_start(MAPPED "leaf $l1;", "red");
	/* The leaf has no mapping, and says so. */
	sim_run(60 * SEC);
	error.node = sim_addr("$r3");
	put_error_spec(&writer, &error);
	inject_edited("r3", "r2", sim_last("r3", "r2", RSVP_PATH_ERR),
		      CLASS_ERROR_SPEC, written(&writer));
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_last("r2", "r1", RSVP_PATH_ERR)->error.code,
			  ERROR_SYSTEM);
	ck_assert_uint_eq(sim_last("r2", "r1", RSVP_PATH_ERR)->error.flags, 0);
}
END_TEST

START_TEST(each_leaf_waits_for_its_own_mapping)
{
	tree_lab_bare(AF_INET);
	sim_config("l3", MAP_TO_RED);
	sim_config("l2", "oob-mapping { ingress $r1; tunnel-id 1; vrf blue; }");
	tree_lab_start(THREE_LEAVES, "red");
	/* l1 passes it on, and l2 has only mapped the P2P tunnel of that ID. */
	assert_leaves("l3");
	sim_run(60 * SEC);
	assert_contains(sim_leaf("r1", "$l1")->problem, "error 25/12");
	ck_assert_str_eq(sim_leaf("r1", "$l3")->problem, "");
	ck_assert(rsvp_has(sim_last("l3", "l1", RSVP_RESV),
			   CLASS_LSP_ATTRIBUTES));
}
END_TEST

START_TEST(the_tree_moves_without_loss)
{
	tree_lab_begin(families[_i]);
	tree_lab_start(THREE_LEAVES, "red");
	sim_add_receiver("l1", NULL);
	sim_add_receiver("l2", NULL);
	sim_add_receiver("l3", NULL);
	tree_lab_reload("exclude $r2;" THREE_LEAVES);
	sim_run(5 * SEC);
	ck_assert_uint_eq(sim_copies_on("r5", "r3"), 1);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 0);
	ck_assert_int_eq(core_reoptimize(sim_core("r1"), "tv"), 0);
	sim_run(5 * SEC);
	assert_no_outage("l1");
	assert_no_outage("l2");
	assert_no_outage("l3");
	ck_assert_uint_eq(sim_count_lsps("r4", false), 3);
}
END_TEST

START_TEST(cut_off_leaves_find_another_way)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(THREE_LEAVES, "red");
	sim_add_receiver("l1", NULL);
	sim_add_receiver("l2", NULL);
	sim_add_receiver("l3", NULL);
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_run(LIFETIME * 2);
	ck_assert_uint_lt(sim_receiver_outage("l3"), SEC);
	ck_assert_uint_lt(sim_receiver_outage("l1"), SEC);
	assert_no_outage("l2");
}
END_TEST

START_TEST(leaves_share_their_bandwidth)
{
	tree_lab_begin(AF_INET);
	sim_interfaces(NULL, "bandwidth 15M;");
	sim_config("r1",
		   "lsp other { to $r2; tunnel-id 2; bandwidth 5M; path $r2/r1; }");
	tree_lab_start("bandwidth 10M;" THREE_LEAVES, "red");
	assert_leaves("l1 l2 l3");
	ck_assert(sim_lsp("r1", 2)->up);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
}
END_TEST

/* l3 comes to r3 by r5, and goes on to l1 like the branch that came by r2. */
#define RE_MERGING_LEAF "leaf $l3 { path $r4/r1 $r5/r4 $r3/r5 $l1/r3 $l3/l1; }"

START_TEST(a_re_merge_is_refused)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(MAPPED "leaf $l1 { path $r2/r1 $r3/r2 $l1/r3; }", "red");
	sim_add_receiver("l1", NULL);
	tree_lab_reload(MAPPED
			"leaf $l1 { path $r2/r1 $r3/r2 $l1/r3; }" RE_MERGING_LEAF);
	sim_run(10 * SEC);
	assert_leaves("l1");
	assert_no_outage("l1");
	assert_contains(sim_leaf("r1", "$l3")->problem, "error 24/25");
	/* It names the other branch too, all the way to where the two part. */
	ck_assert_uint_eq(count_leaves(sim_last("r4", "r1", RSVP_PATH_ERR)), 2);
}
END_TEST

START_TEST(the_router_that_makes_a_re_merge_says_so)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(MAPPED
		       "leaf $l1 { path $r2/r1 $r3/r2 $l1/r3; }"
		       "leaf $l3 { path $r2/r1 $r4/r2 $r5/r4 $r3/r5 $l1/r3 $l3/l1; }",
		       "red");
	assert_leaves("l1");
	assert_contains(sim_leaf("r1", "$l3")->problem,
			"$r2 reports: the explicit route makes");
}
END_TEST

START_TEST(a_re_merge_may_persist)
{
	tree_lab_begin(AF_INET);
	sim_config("r3", "re-merge persist;");
	tree_lab_start(MAPPED
		       "leaf $l1 { path $r2/r1 $r3/r2 $l1/r3; }" RE_MERGING_LEAF,
		       "red");
	assert_leaves("l1 l3");
	ck_assert_uint_eq(sim_copies_on("r5", "r3"), 1);
	ck_assert_uint_eq(sim_copies_on("r3", "l1"), 1);
	tree_lab_reload(MAPPED RE_MERGING_LEAF);
	sim_run(SEC);
	assert_leaves("l3");
}
END_TEST

START_TEST(branches_may_cross)
{
	tree_lab_begin(AF_INET);
	tree_lab_start(MAPPED
		       "leaf $l1 { path $r2/r1 $r3/r2 $l1/r3; }"
		       "leaf $l3 { path $r4/r1 $r5/r4 $r3/r5 $r6/r3 $l3/r6; }",
		       "red");
	assert_leaves("l1 l3");
}
END_TEST

START_TEST(lsp_integrity_is_refused)
{
	uint8_t bytes[16];
	struct writer writer = WRITER_ON(bytes);

	tree_lab_begin(AF_INET);
	tree_lab_start(THREE_LEAVES, "red");
	put_lsp_attributes(&writer, 0x10000000);
	inject_edited("r4", "r5", sim_last("r4", "r5", RSVP_PATH),
		      CLASS_LSP_ATTRIBUTES, written(&writer));
	sim_run(2 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r5", "r4", 24, 24), 1);
}
END_TEST

START_TEST(the_ingress_enforces_the_least_mtu)
{
	tree_lab_begin(AF_INET);
	sim_set_mtu("l1", "l3", 1400);
	tree_lab_start(THREE_LEAVES, "red");
	ck_assert_uint_eq(sim_entry_mtu("r1", TREE_LABEL), 1400);
}
END_TEST

/* r1 - r2 - r3, and many leaves at the end of long branches from there. */
static void start_fan(int family, uint32_t mtu)
{
	char text[FAN_SIZE * 16] = "device tv0;", from[16], to[16];

	sim_begin(family);
	sim_link("r1", "r2", 75);
	sim_link("r2", "r3", 10);
	sim_set_mtu("r2", "r3", mtu);
	for (int i = 0; i < FAN_SIZE; i++) {
		snprintf(from, sizeof(from), "r3");
		for (int depth = 0; depth < 8; depth++) {
			snprintf(to, sizeof(to), "%c%d", 'a' + depth, i);
			sim_link(from, to, 10);
			memcpy(from, to, sizeof(to));
		}
		sprintf(text + strlen(text), "leaf $%s;", to);
	}
	tree_lab_start(text, "main");
}

static void assert_all_fit(const char *from, const char *to, uint8_t type,
			   size_t mtu)
{
	ck_assert_uint_gt(sim_count(from, to, type), 1);
	for (size_t i = 0; i < sim_count(from, to, type); i++)
		ck_assert_uint_le(sim_nth(from, to, type, i)->bytes.len + 48,
				  mtu);
}

START_TEST(a_transit_router_splits_what_outgrows_the_mtu)
{
	uint32_t mtu = _i ? 1280 : 700;

	start_fan(families[_i], mtu);
	ck_assert_uint_eq(sim_count_up("r1"), FAN_SIZE);
	ck_assert_uint_eq(sim_copies_at("h11"), 1);
	ck_assert_uint_eq(sim_copies_on("r2", "r3"), 1);
	ck_assert_uint_eq(count_leaves(sim_last("r1", "r2", RSVP_PATH)),
			  FAN_SIZE);
	assert_all_fit("r2", "r3", RSVP_PATH, mtu);
	assert_all_fit("r3", "r2", RSVP_RESV, mtu);
	assert_addr(&sim_leaf("r3", "$h11")->key.sender.originator, "$r2");
	assert_addr(&sim_last("r2", "r1", RSVP_RESV)->session.extended_id,
		    "$r1");

	/* An error finds its way back into the ingress's sub-group. */
	sim_add_receiver("h0", NULL);
	sim_set_link("g11", "h11", LINK_NO_CARRIER);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count_up("r1"), FAN_SIZE - 1);
	ck_assert_uint_gt(sim_count_errors("r2", "r1", 24, 5), 0);
	assert_no_outage("h0");
}
END_TEST

START_TEST(live_leaves_change_sub_group_without_loss)
{
	start_fan(AF_INET, 9000);
	sim_add_receiver("h11", NULL);
	sim_set_mtu("r2", "r3", 700);
	sim_run(5 * SEC);
	assert_addr(&sim_leaf("r3", "$h11")->key.sender.originator, "$r2");
	ck_assert_uint_eq(sim_count_lsps("r3", false), FAN_SIZE);
	sim_run(2 * LIFETIME);
	assert_no_outage("h11");
}
END_TEST

START_TEST(a_name_is_one_word_in_the_log)
{
	tree_lab_begin(AF_INET);
	sim_config("r1",
		   "p2mp-lsp \"tv (9/9 from\" { p2mp-id 7; tunnel-id 1; local-label 900001; egress-protection; " MAPPED
			   BACKED_LEAVES " }");
	sim_start();
	sim_run(10 * SEC);
	ck_assert(sim_logged("r3", "LSP tv\\040(9/9\\040from (1/"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("tree");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, each_link_carries_one_copy, 0, 2);
	tcase_add_test(cases, lives_without_refresh_reduction_or_topology);
	tcase_add_loop_test(cases, grafts_and_prunes_disturb_nobody, 0, 2);
	tcase_add_test(cases, an_error_costs_one_leaf);
	tcase_add_test(cases, a_relayed_error_does_not_claim_that_state_is_gone);
	tcase_add_test(cases, each_leaf_waits_for_its_own_mapping);
	tcase_add_loop_test(cases, the_tree_moves_without_loss, 0, 2);
	tcase_add_test(cases, cut_off_leaves_find_another_way);
	tcase_add_test(cases, leaves_share_their_bandwidth);
	tcase_add_test(cases, a_re_merge_is_refused);
	tcase_add_test(cases, the_router_that_makes_a_re_merge_says_so);
	tcase_add_test(cases, a_re_merge_may_persist);
	tcase_add_test(cases, branches_may_cross);
	tcase_add_test(cases, lsp_integrity_is_refused);
	tcase_add_test(cases, the_ingress_enforces_the_least_mtu);
	tcase_add_loop_test(cases,
			    a_transit_router_splits_what_outgrows_the_mtu, 0, 2);
	tcase_add_test(cases, live_leaves_change_sub_group_without_loss);
	tcase_add_test(cases, a_name_is_one_word_in_the_log);
	suite_add_tcase(suite, cases);
	return suite;
}
