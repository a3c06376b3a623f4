// SPDX-License-Identifier: GPL-2.0-or-later
/* Protection of P2MP LSPs. RFC 8400, and RFC 4875 section 15. */
#include <stdio.h>

#include "sim/tree_lab.h"

#define LIFETIME (158 * SEC)
#define N_METHODS 3

static const int families[] = { AF_INET, AF_INET6 };
static const char *const methods[] = { "facility", "one-to-one", "s2l" };

static const char *with_method(int method, const char *rest)
{
	static char text[512];

	snprintf(text, sizeof(text), "egress-protection { method %s; } %s",
		 methods[method % N_METHODS], rest);
	return text;
}

START_TEST(each_leaf_fails_and_returns)
{
	bool is_mapped = _i / N_METHODS % 2;

	tree_lab_begin(families[_i / N_METHODS / 2]);
	sim_config("r3", QUICK_RETURN);
	tree_lab_start(with_method(_i, is_mapped ? MAPPED BACKED_LEAVES :
						   "device tv0;" BACKED_LEAVES),
		       is_mapped ? "red" : "main");
	sim_add_receiver("l1", "la");
	sim_add_receiver("l2", "lb");
	assert_leaf("r1", "$l1", STATE_PROTECTED, "$r3 has a backup");
	assert_leaf("l2", "$l2", STATE_PROTECTED, "$r5 has a backup");
	ck_assert_str_eq(protection_method_name(sim_leaf("r3", "$l1")
							->protection.method),
			 methods[_i % N_METHODS]);
	ck_assert_uint_eq(sim_copies_on("r3", "la"), 0);

	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
	assert_no_outage("l2");
	sim_kill("l2");
	sim_run(SEC);
	assert_brief_outage("l2");
	sim_converge();
	sim_run(2 * LIFETIME);
	assert_leaves("la lb");
	assert_leaf("r1", "$l2", STATE_REPAIRED, "$r5");

	sim_boot("l1");
	sim_converge();
	sim_run(30 * SEC);
	assert_leaves("l1 lb");
	assert_leaf("r1", "$l1", STATE_PROTECTED, "$r3 has a backup");
	assert_no_outage("l1");
	assert_no_outage("l2");
}
END_TEST

START_TEST(the_link_to_the_leaf_or_to_its_ce_fails)
{
	tree_lab_begin(AF_INET);
	sim_config("r3",
		   "protection { wait-to-restore 5s; customer-edge $ce { lsp-destination $l1; } }");
	tree_lab_start(with_method(_i, MAPPED BACKED_LEAVES), "red");
	sim_add_receiver("l1", "la");
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(SEC);
	assert_brief_outage("l1");
	sim_set_link("r3", "l1", LINK_WORKS);
	sim_run(30 * SEC);
	assert_leaves("l1 l2");

	sim_set_ce_link("l1", false);
	sim_run(30 * SEC);
	assert_brief_outage("l1");
	assert_leaves("l2 la");
	sim_set_ce_link("l1", true);
	sim_run(30 * SEC);
	assert_leaves("l1 l2");
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_bud_node_fails_and_returns)
{
	tree_lab_begin(families[_i / N_METHODS]);
	sim_config("r3", QUICK_RETURN);
	tree_lab_start(with_method(_i, MAPPED BACKED_LEAVES
				   "leaf $l3 { path $r2/r1 $r3/r2 $l1/r3 $l3/l1; }"),
		       "red");
	sim_add_receiver("l1", "la");
	sim_add_receiver("l3", NULL);
	ck_assert_uint_eq(sim_copies_on("r3", "r6"), 0);
	sim_kill("l1");
	sim_run(SEC);
	sim_converge();
	sim_run(5 * LIFETIME);
	assert_brief_outage("l1");
	assert_brief_outage("l3");
	assert_leaves("l2 l3 la");

	sim_boot("l1");
	sim_converge();
	sim_run(30 * SEC);
	assert_leaves("l1 l2 l3");
	assert_no_outage("l1");
	assert_no_outage("l3");
	ck_assert_uint_eq(sim_copies_on("r3", "r6"), 0);
}
END_TEST

START_TEST(an_s2l_backup_avoids_the_tree)
{
	tree_lab_begin(AF_INET);
	sim_link("r6", "lc", 10);
	sim_link("l1", "lc", 1);
	sim_config("lc", MAP_TO_RED
		   "primary-egress $l1 { authentication none; service red; }");
	sim_config("l1", "backup-egress $lc { authentication none; }");
	sim_config("r6", MAP_TO_RED);
	tree_lab_start(with_method(2, MAPPED "leaf $l1 { backup-egress $lc; }"),
		       "red");
	sim_add_receiver("l1", "lc");
	ck_assert_int_eq(sim_leaf("r3", "$l1")->protection.method, METHOD_S2L);
	ck_assert(sim_last("r3", "r6", RSVP_PATH)->session.is_p2mp);
	assert_leaves("l1");

	/* The tree grows onto the only way to the backup egress. */
	tree_lab_reload(with_method(2, MAPPED
				    "leaf $l1 { backup-egress $lc; } leaf $r6;"));
	sim_run(10 * SEC);
	assert_leaves("l1 r6");
	assert_leaf("r3", "$l1", STATE_PROTECTED,
		    "every route to the backup egress touches the tree");
	ck_assert_int_eq(sim_leaf("r3", "$l1")->protection.method,
			 METHOD_ONE_TO_ONE);
	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
}
END_TEST

/* The branch node cannot see that another branch also leads from r5 to l2. */
START_TEST(an_s2l_backup_that_re_merges_gives_way)
{
	tree_lab_begin(AF_INET);
	sim_link("l2", "lc", 10);
	sim_config("lc",
		   "primary-egress $l1 { authentication none; service red; }");
	sim_config("l1", "backup-egress $lc { authentication none; }");
	sim_config("r5", "re-merge persist;");
	tree_lab_start(with_method(2, MAPPED
				   "leaf $l1 { backup-egress $lc; } leaf $l2;"),
		       "red");
	sim_add_receiver("l1", "lc");
	assert_leaf("r3", "$l1", STATE_PROTECTED, "met another branch");
	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
}
END_TEST

/* r3 cannot see that r5's branch will share the way from x to y with its backup. */
static void begin_with_shared_way(void)
{
	tree_lab_begin(AF_INET);
	sim_link("r3", "x", 10);
	sim_link("r5", "x", 10);
	sim_link("x", "y", 10);
	sim_link("y", "lc", 10);
	sim_config("y", MAP_TO_RED);
	sim_config("lc", MAP_TO_RED
		   "primary-egress $l1 { authentication none; service red; }");
	sim_config("l1", "backup-egress $lc { authentication none; }");
}

#define L1_BY_LC MAPPED "leaf $l1 { backup-egress $lc; }"
#define BY_X "path $r4/r1 $r5/r4 $x/r5 $y/x"

START_TEST(an_s2l_backup_gives_way_to_a_later_leaf)
{
	const char *leaf = _i / 2 ? "lc" : "y";

	begin_with_shared_way();
	sim_config("x", "re-merge %s;", _i % 2 ? "persist" : "signal");
	tree_lab_start(with_method(2, L1_BY_LC), "red");
	ck_assert_int_eq(sim_leaf("r3", "$l1")->protection.method, METHOD_S2L);
	tree_lab_reload(with_method(2, _i / 2 ? L1_BY_LC "leaf $lc { " BY_X
							 " $lc/y; }" :
						L1_BY_LC "leaf $y { " BY_X
							 "; }"));
	sim_run(10 * SEC);
	ck_assert_uint_eq(sim_copies_at(leaf), 1);
	assert_leaf("r3", "$l1", STATE_PROTECTED, "met another branch");
	sim_add_receiver(leaf, NULL);
	sim_kill("l1");
	sim_run(SEC);
	assert_leaves(_i / 2 ? "lc" : "y lc");
	assert_no_outage(leaf);
}
END_TEST

START_TEST(a_leaf_in_a_transit_routers_sub_group_is_no_spare)
{
	const struct rsvp_msg *path;

	tree_lab_begin(AF_INET);
	sim_link("r5", "la", 50);
	sim_config("r5", MAP_TO_RED);
	sim_config("la", MAP_TO_RED);
	sim_set_mtu("r4", "r5", 100);
	tree_lab_start(with_method(_i, MAPPED
				   "leaf $l1 { backup-egress $la; } leaf $r5;"),
		       "red");
	tree_lab_reload(with_method(_i, MAPPED
				    "leaf $l1 { backup-egress $la; } leaf $r5;"
				    "leaf $la { path $r4/r1 $r5/r4 $la/r5; }"));
	sim_run(10 * SEC);
	path = sim_last("r5", "la", RSVP_PATH);
	assert_addr(&path->sender.originator, "$r4");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_copies_at("la"), 1);
}
END_TEST

START_TEST(a_bud_with_two_next_hops_fails)
{
	tree_lab_begin(AF_INET);
	sim_link("l1", "l4", 10);
	sim_link("r6", "l4", 20);
	sim_config("l4", MAP_TO_RED);
	tree_lab_start(with_method(_i, MAPPED BACKED_LEAVES
				   "leaf $l3 { path $r2/r1 $r3/r2 $l1/r3 $l3/l1; }"
				   "leaf $l4 { path $r2/r1 $r3/r2 $l1/r3 $l4/l1; }"),
		       "red");
	sim_add_receiver("l1", "la");
	sim_add_receiver("l3", NULL);
	sim_add_receiver("l4", NULL);
	sim_kill("l1");
	sim_run(SEC);
	sim_converge();
	sim_run(5 * LIFETIME);
	assert_brief_outage("l1");
	assert_brief_outage("l3");
	assert_brief_outage("l4");
}
END_TEST

START_TEST(a_backup_egress_that_is_a_leaf_delivers_one_copy)
{
	bool is_mapped = _i / N_METHODS % 2;
	/* It is a leaf by way of the branch node, or by another branch. */
	const char *path = _i / N_METHODS / 2 ? "$r4/r1 $r5/r4 $la/r5" :
						"$r2/r1 $r3/r2 $la/r3";
	const char *start = is_mapped ? MAPPED : "device tv0;";
	char text[256];

	tree_lab_begin(AF_INET);
	sim_link("r5", "la", 50);
	sim_config("la", MAP_TO_RED);
	snprintf(text, sizeof(text),
		 "%s leaf $l1 { backup-egress $la; } leaf $la { path %s; }",
		 start, path);
	tree_lab_start(with_method(_i, text), is_mapped ? "red" : "main");
	sim_add_receiver("la", NULL);
	assert_leaf("r3", "$l1", STATE_PROTECTED, "ready");
	sim_kill("l1");
	sim_run(10 * SEC);
	assert_leaves("la");
	assert_no_outage("la");

	/* Once it is no leaf itself, it delivers for l1. */
	snprintf(text, sizeof(text), "%s leaf $l1 { backup-egress $la; }",
		 start);
	tree_lab_reload(with_method(_i, text));
	sim_run(10 * SEC);
	assert_leaves("la");
}
END_TEST

#define ROOT_LABELS                                                             \
	"tunnel-root $r1 { service red; service blue; label 1001 service red; " \
	"label 1002 service blue; }"

START_TEST(upstream_assigned_labels_mean_the_same_on_both)
{
	tree_lab_bare(AF_INET);
	sim_vpn_label("l1", 1001, "blue");
	sim_vpn_label("la", 1001, "blue");
	sim_config("l1", ROOT_LABELS
		   "backup-egress $la { authentication none; }"
		   "oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; upstream-labels on; service tv; }");
	sim_config("la", ROOT_LABELS
		   "primary-egress $l1 { authentication none; service blue; service tv upstream-labels $r1; }");
	tree_lab_start(with_method(_i,
				   "oob-mapping required; device tv0 label 1001; leaf $l1 { backup-egress $la; }"),
		       "red");
	sim_add_receiver("l1", "la");
	assert_leaves("l1");
	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
	assert_leaves("la");
}
END_TEST

START_TEST(a_far_branch_node_needs_the_segment_to_itself)
{
	tree_lab_begin(AF_INET);
	sim_link("r2", "la", 50);
	sim_config("r2", "protection { segment-bfd { interval 3.3ms; } }");
	sim_config("l1", "protection { segment-bfd { interval 3.3ms; } }");
	tree_lab_start(with_method(0, MAPPED
				   "leaf $l1 { backup-egress $la; branch-node $r2; }"),
		       "red");
	assert_leaf("r2", "$l1", STATE_PROTECTED, "ready");
	tree_lab_reload(with_method(
		0, MAPPED
		"leaf $l1 { backup-egress $la; branch-node $r2; } leaf $l3;"));
	sim_run(5 * SEC);
	assert_leaf("r2", "$l1", STATE_UNPROTECTED, "other leaves share");
}
END_TEST

static const char *const failures[][2] = {
	{ "r1", "r2" }, { "r2", NULL }, { "r2", "r3" }, { "r3", NULL },
	{ "r3", "l1" }, { "l1", "l3" }, { "r4", NULL },
};

START_TEST(links_and_transit_routers_are_protected)
{
	const char *const *failure = failures[_i / 2];
	static const char *const routers[] = { "r1", "r2", "r3",
					       "r4", "r5", "l1" };
	static const char *const leaves[] = { "l1", "l2", "l3", "la" };

	tree_lab_begin(AF_INET);
	sim_link("r2", "la", 50);
	sim_link("r2", "l1", 50);
	sim_config("la", MAP_TO_RED);
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		sim_config(routers[i], REROUTES);
	tree_lab_start(_i % 2 ?
			       "fast-reroute { method one-to-one; bandwidth 1M; }" MAPPED
				       TWO_LEAVES "leaf $l3; leaf $la;" :
			       "fast-reroute { }" MAPPED TWO_LEAVES
			       "leaf $l3; leaf $la;",
		       "red");
	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++)
		sim_add_receiver(leaves[i], NULL);
	if (failure[1])
		sim_set_link(failure[0], failure[1], LINK_SILENT);
	else
		sim_kill(failure[0]);
	sim_run(SEC);
	sim_converge();
	sim_run(2 * LIFETIME);
	if (failure[1])
		sim_set_link(failure[0], failure[1], LINK_WORKS);
	else
		sim_boot(failure[0]);
	sim_converge();
	sim_run(LIFETIME);
	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++)
		ck_assert_uint_le(sim_receiver_outage(leaves[i]),
				  SIM_DETECT_TIME);
	ck_assert_uint_eq(sim_copies_on("r2", "r3"), 1);
}
END_TEST

/* No route avoids r3 on the way to la, so a copy must reach r3 itself. */
START_TEST(leaves_beyond_a_next_hop_are_protected_alike)
{
	tree_lab_begin(AF_INET);
	sim_link("r2", "l1", 50);
	sim_config("la", MAP_TO_RED);
	sim_config("r2", REROUTES);
	tree_lab_start("fast-reroute { }" MAPPED "leaf $l1;", "red");
	ck_assert(sim_leaf("r2", "$l1")->fast_reroute.avoids_node);
	tree_lab_reload("fast-reroute { }" MAPPED "leaf $l1; leaf $la;");
	sim_run(5 * SEC);
	ck_assert(!sim_leaf("r2", "$l1")->fast_reroute.avoids_node);
	sim_add_receiver("l1", NULL);
	sim_add_receiver("la", NULL);
	sim_set_link("r2", "r3", LINK_SILENT);
	sim_run(SEC);
	assert_brief_outage("l1");
	assert_brief_outage("la");

	/* Without the IGP's help, both come back to the link at one instant. */
	sim_set_link("r2", "r3", LINK_WORKS);
	sim_run(30 * SEC);
	ck_assert_uint_eq(sim_copies_on("r2", "r3"), 1);
	assert_no_outage("l1");
	assert_no_outage("la");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("leaf");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, each_leaf_fails_and_returns, 0,
			    4 * N_METHODS);
	tcase_add_loop_test(cases, the_link_to_the_leaf_or_to_its_ce_fails, 0,
			    N_METHODS);
	tcase_add_loop_test(cases, a_bud_node_fails_and_returns, 0,
			    2 * N_METHODS);
	tcase_add_loop_test(cases, a_bud_with_two_next_hops_fails, 0, N_METHODS);
	tcase_add_loop_test(cases, an_s2l_backup_gives_way_to_a_later_leaf, 0,
			    4);
	tcase_add_loop_test(cases,
			    a_leaf_in_a_transit_routers_sub_group_is_no_spare,
			    0, N_METHODS);
	tcase_add_test(cases, an_s2l_backup_avoids_the_tree);
	tcase_add_test(cases, an_s2l_backup_that_re_merges_gives_way);
	tcase_add_loop_test(cases,
			    a_backup_egress_that_is_a_leaf_delivers_one_copy, 0,
			    4 * N_METHODS);
	tcase_add_loop_test(cases,
			    upstream_assigned_labels_mean_the_same_on_both, 0,
			    N_METHODS);
	tcase_add_test(cases, a_far_branch_node_needs_the_segment_to_itself);
	tcase_add_loop_test(cases, links_and_transit_routers_are_protected, 0,
			    2 * ARRAY_SIZE(failures));
	tcase_add_test(cases, leaves_beyond_a_next_hop_are_protected_alike);
	suite_add_tcase(suite, cases);
	return suite;
}
