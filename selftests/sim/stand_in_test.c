// SPDX-License-Identifier: GPL-2.0-or-later
/* A tree's site has one copy for as long as either of its egresses can deliver. */
#include <stdio.h>

#include "rsvp/events.h"
#include "sim/model.h"
#include "sim/tree_lab.h"

#define N_METHODS 3
#define L1 "leaf $l1 { backup-egress $la; }"
#define BUD "leaf $l3 { path $r2/r1 $r3/r2 $l1/r3 $l3/l1; }"
#define MAP_TO_BLUE \
	"oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; vrf blue; }"
#define MIRROR(to) "backup-egress $" to " { authentication none; }"
#define PROTECTS(leaf, services) \
	"primary-egress $" leaf " { authentication none; " services " }"

static const char *with_method(int method, const char *rest)
{
	static const char *const methods[] = { "facility", "one-to-one", "s2l" };
	static char text[512];

	snprintf(text, sizeof(text), "egress-protection { method %s; } %s",
		 methods[method % N_METHODS], rest);
	return text;
}

/* Beyond N_METHODS, in IPv6. */
static void begin(int variant)
{
	tree_lab_begin(variant / N_METHODS % 2 ? AF_INET6 : AF_INET);
	sim_config("r1", QUICK_RETURN);
	sim_config("r3", QUICK_RETURN);
}

static void start(int method, const char *leaves)
{
	char text[256];

	snprintf(text, sizeof(text), MAPPED "%s", leaves);
	tree_lab_start(with_method(method, text), "red");
	sim_add_receiver("l1", "la");
}

static void reload_root(int method, const char *leaves)
{
	char text[256];

	snprintf(text, sizeof(text), MAPPED "%s", leaves);
	ck_assert_pstr_eq(sim_reload("r1", QUICK_RETURN TREE_FORMAT,
				     with_method(method, text)),
			  NULL);
}

/* Both ways to r3, so that the tree has no other route. */
static void cut_off_r3(void)
{
	sim_set_link("r2", "r3", LINK_NO_CARRIER);
	sim_set_link("r5", "r3", LINK_NO_CARRIER);
	sim_run(SEC);
	sim_set_link("r2", "r3", LINK_WORKS);
	sim_set_link("r5", "r3", LINK_WORKS);
}

static void l1_returns(const char *leaves)
{
	sim_receiver_outage("l1");
	sim_boot("l1");
	sim_converge();
	sim_run(60 * SEC);
	assert_leaves(leaves);
	assert_leaf("r1", "$l1", STATE_PROTECTED, "has a backup");
	assert_no_outage("l1");
}

START_TEST(the_core_flaps_while_the_leaf_is_dead)
{
	begin(_i);
	start(_i, BACKED_LEAVES);
	sim_add_receiver("l2", "lb");
	sim_kill("l1");
	sim_run(3 * SEC);
	if (_i / N_METHODS / 2)
		sim_converge();
	cut_off_r3();
	sim_run(10 * SEC);
	assert_leaves("l2 la");
	assert_leaf("r1", "$l1", STATE_REPAIRED, "$la stands in for $l1");
	sim_receiver_outage("l1");
	sim_run(600 * SEC);
	assert_no_outage("l1");
	l1_returns("l1 l2");
	assert_no_outage("l2");
}
END_TEST

START_TEST(a_channel_is_added_while_the_leaf_is_dead)
{
	bool is_mapped = _i / N_METHODS / 2;

	begin(_i);
	sim_start();
	sim_run(10 * SEC);
	sim_kill("l1");
	sim_run(60 * SEC);
	/* Only the module remembers the mapping then. */
	sim_kill_agent("la");
	sim_start_agent("la");
	sim_run(300 * SEC);
	ck_assert_pstr_eq(sim_reload("r1", QUICK_RETURN TREE_FORMAT,
				     with_method(_i, is_mapped ?
							     MAPPED L1 :
							     "device tv0;" L1)),
			  NULL);
	sim_watch_tree("r1", "tv0", is_mapped ? "red" : "main");
	sim_add_receiver("l1", "la");
	sim_run(3 * SEC);
	assert_leaves("la");
	l1_returns("l1");
}
END_TEST

START_TEST(the_root_learns_a_backup_egress_that_the_leaf_names)
{
	begin(_i);
	sim_config("l1", "protection { announce-backup-egress $la; }");
	start(_i, "leaf $l1;");
	sim_kill("l1");
	sim_run(3 * SEC);
	cut_off_r3();
	sim_run(10 * SEC);
	assert_leaves("la");
	l1_returns("l1");
}
END_TEST

START_TEST(any_agent_restarts_meanwhile)
{
	static const char *const routers[] = { "r1", "r2", "r3", "la" };

	begin(0);
	start(0, BACKED_LEAVES);
	sim_kill("l1");
	sim_run(3 * SEC);
	cut_off_r3();
	sim_run(10 * SEC);
	sim_receiver_outage("l1");
	sim_kill_agent(routers[_i]);
	sim_run(SEC);
	sim_start_agent(routers[_i]);
	sim_run(400 * SEC);
	assert_no_outage("l1");
	l1_returns("l1 l2");
}
END_TEST

/* The watch fails the test if the tree, which is blue's by now, reaches red. */
START_TEST(a_mapping_that_the_backup_egress_missed_is_not_used)
{
	begin(_i);
	start(_i, BACKED_LEAVES);
	sim_cut_mirror(true);
	ck_assert_pstr_eq(sim_reload("l1", MIRROR("la") MAP_TO_BLUE), NULL);
	ck_assert_pstr_eq(sim_reload("l2", MIRROR("lb") MAP_TO_BLUE), NULL);
	sim_watch_tree("r1", "none", "blue");
	sim_run(60 * SEC);
	sim_watch_tree("r1", "tv0", "blue");
	assert_leaves("l1 l2");
	sim_kill("l1");
	sim_converge();
	sim_run(300 * SEC);
	assert_leaves("l2");
}
END_TEST

START_TEST(a_stand_in_ends_when_the_leaf_forbids_it)
{
	begin(0);
	start(0, L1);
	sim_set_fault("l1", VRF_DOWN, true);
	sim_run(10 * SEC);
	assert_leaves("la");
	sim_cut_mirror(true);
	ck_assert_pstr_eq(sim_reload("l1",
				     MIRROR("la") "oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; vrf missing; }"),
			  NULL);
	sim_run(30 * SEC);
	assert_leaves("");
}
END_TEST

START_TEST(a_leaf_that_returns_before_its_mirror_loses_nothing)
{
	begin(0);
	start(_i, BACKED_LEAVES);
	sim_kill("l1");
	sim_run(3 * SEC);
	cut_off_r3();
	sim_run(10 * SEC);
	sim_cut_mirror(true);
	sim_receiver_outage("l1");
	sim_boot("l1");
	sim_run(400 * SEC);
	assert_leaves("l1 l2");
	assert_no_outage("l1");
}
END_TEST

START_TEST(with_revert_off_it_stays_until_the_operator_moves_it)
{
	tree_lab_begin(AF_INET);
	sim_config("r1", "protection { revert off; }");
	start(0, L1);
	sim_set_fault("l1", VRF_DOWN, true);
	sim_run(10 * SEC);
	sim_set_fault("l1", VRF_DOWN, false);
	sim_run(200 * SEC);
	assert_leaf("r1", "$l1", STATE_REPAIRED, "reoptimize");
	sim_receiver_outage("l1");
	core_reoptimize(sim_core("r1"), "tv");
	sim_run(10 * SEC);
	assert_leaves("l1");
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_mapping_that_was_removed_is_not_used)
{
	begin(_i);
	if (_i / N_METHODS)
		sim_config("la", MAP_TO_RED);
	start(_i, L1);
	ck_assert_pstr_eq(sim_reload("l1", MIRROR("la")), NULL);
	sim_run(600 * SEC);
	assert_leaves("");
	sim_kill("l1");
	sim_run(3 * SEC);
	cut_off_r3();
	sim_run(100 * SEC);
	assert_leaves("");
}
END_TEST

START_TEST(a_stand_in_that_is_not_confirmed_gets_nothing)
{
	begin(0);
	start(0, L1);
	sim_kill("l1");
	sim_converge();
	reload_root(0, "leaf $l2;");
	sim_run(10 * SEC);
	reload_root(0, "leaf $l2;" L1);
	/* From the Resv alone, once the Path has passed. */
	while (!sim_count_lsps("la", false))
		sim_run(MSEC);
	sim_strip_seros("r3", true);
	sim_run(SEC);
	ck_assert(!sim_logged("r1", "stands in"));
	assert_leaves("l2");
}
END_TEST

static const struct {
	enum router_fault fault;
	const char *words;
} faults[] = {
	{ VRF_DOWN, "red is down" },
	{ NO_MROUTE, "no multicast route leads from red" },
	{ N_ROUTER_FAULTS, "no oob-mapping" },
};

static void set_fault_on_l1(int kind, bool is_present)
{
	if (faults[kind].fault != N_ROUTER_FAULTS)
		sim_set_fault("l1", faults[kind].fault, is_present);
	else if (is_present)
		sim_replace_config("l1", MIRROR("la"));
	else
		ck_assert_pstr_eq(sim_reload("l1", MAP_TO_RED MIRROR("la")),
				  NULL);
}

START_TEST(a_leaf_that_returns_dark_gets_no_traffic)
{
	int kind = _i / N_METHODS % 3;
	bool is_stood_in_for = _i / N_METHODS / 3;

	begin(0);
	start(_i, BACKED_LEAVES);
	sim_kill("l1");
	sim_run(3 * SEC);
	if (is_stood_in_for)
		cut_off_r3();
	sim_run(10 * SEC);
	sim_receiver_outage("l1");
	set_fault_on_l1(kind, true);
	sim_boot("l1");
	sim_run(200 * SEC);
	/* Nor when the whole tree is signalled again. */
	core_reoptimize(sim_core("r1"), "tv");
	sim_run(100 * SEC);
	assert_leaves("l2 la");
	assert_no_outage("l1");
	ck_assert_int_eq(sim_leaf("r1", "$l1")->protection.state,
			 STATE_REPAIRED);

	set_fault_on_l1(kind, false);
	sim_run(60 * SEC);
	assert_leaves("l1 l2");
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_leaf_that_returns_dark_and_remapped_is_not_served_the_old_way)
{
	begin(0);
	start(_i, L1);
	sim_kill("l1");
	sim_run(3 * SEC);
	sim_replace_config("l1",
			   MIRROR("la") "oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; vrf missing; }");
	sim_boot("l1");
	sim_run(10 * SEC);
	assert_leaves("");
}
END_TEST

START_TEST(a_leaf_that_goes_dark_loses_the_traffic)
{
	int kind = _i / N_METHODS;

	begin(0);
	start(_i, BACKED_LEAVES);
	set_fault_on_l1(kind, true);
	sim_run(20 * SEC);
	assert_leaves("l2 la");
	assert_leaf("r1", "$l1", STATE_REPAIRED, faults[kind].words);
	sim_receiver_outage("l1");
	set_fault_on_l1(kind, false);
	sim_run(20 * SEC);
	assert_leaves("l1 l2");
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_leaf_that_the_topology_lacks_holds_up_no_other)
{
	begin(0);
	sim_config("r5", QUICK_RETURN);
	start(0, BACKED_LEAVES);
	sim_kill("l2");
	sim_converge();
	sim_run(10 * SEC);
	sim_boot("l2");
	sim_run(100 * SEC);
	assert_leaves("l1 l2");
	sim_set_fault("l1", VRF_DOWN, true);
	sim_run(5 * SEC);
	assert_leaves("l2 la");
}
END_TEST

START_TEST(a_tree_with_no_receivers_is_no_fault)
{
	begin(0);
	start(_i, L1);
	sim_set_fault("l1", NO_MROUTE, true);
	sim_run(SEC);
	sim_set_fault("la", NO_MROUTE, true);
	sim_run(100 * SEC);
	assert_leaf("r1", "$l1", STATE_PROTECTED, "has a backup");
}
END_TEST

START_TEST(a_backup_egress_that_would_drop_is_named_and_gets_nothing)
{
	int kind = _i / N_METHODS;

	begin(0);
	start(_i, L1);
	if (kind < 2)
		sim_set_fault("la", faults[kind].fault, true);
	else
		ck_assert_pstr_eq(sim_reload("la",
					     PROTECTS("l1", "service blue;")),
				  NULL);
	sim_run(2 * SEC);
	assert_leaf("r1", "$l1", STATE_UNPROTECTED,
		    kind < 2 ? faults[kind].words :
			       "service red of $l1 has no counterpart");
	core_drain(sim_core("l1"), true);
	sim_run(60 * SEC);
	assert_leaves("l1");
	assert_no_outage("l1");
}
END_TEST

START_TEST(a_backup_egress_that_lacks_one_channel_gets_nothing)
{
	begin(0);
	start(_i, L1);
	sim_set_fault("la", FEWER_MROUTES, true);
	sim_run(SEC);
	assert_leaf("r1", "$l1", STATE_PROTECTED, "has a backup");
	sim_run(5 * SEC);
	assert_leaf("r1", "$l1", STATE_UNPROTECTED, "fewer multicast routes");
	core_drain(sim_core("l1"), true);
	sim_run(60 * SEC);
	assert_leaves("l1");
}
END_TEST

START_TEST(two_vpns_that_meet_on_the_backup_egress_are_named)
{
	begin(0);
	sim_config("l1",
		   "oob-mapping { ingress $r1; p2mp-id 8; tunnel-id 2; vrf blue; }");
	start(_i, L1);
	ck_assert_pstr_eq(sim_reload("la",
				     PROTECTS("l1",
					      "service red vrf blue; service blue;")),
			  NULL);
	sim_run(2 * SEC);
	assert_leaf("r1", "$l1", STATE_UNPROTECTED, "is another VPN on $l1");
}
END_TEST

START_TEST(a_missing_device_on_the_root_is_named)
{
	begin(0);
	start(0, L1);
	ck_assert(!sim_leaf("r1", "$l1")->is_impaired);
	tree_lab_reload(with_method(0,
				    "oob-mapping required; device missing;" L1));
	sim_run(SEC);
	ck_assert(sim_leaf("r1", "$l1")->is_impaired);
	assert_contains(sim_leaf("r1", "$l1")->problem, "no lsp device missing");
}
END_TEST

START_TEST(a_failure_in_the_core_leaves_a_healthy_leaf_its_traffic)
{
	begin(0);
	start(_i, L1);
	sim_set_link("r1", "r2", LINK_NO_CARRIER);
	sim_run(SEC);
	assert_leaves("l1");
}
END_TEST

START_TEST(the_tree_leaves_a_dead_bud_that_the_topology_still_has)
{
	begin(0);
	start(_i, L1 "leaf $l3;");
	ck_assert_int_eq(sim_leaf("r3", "$l1")->fast_reroute.method,
			 METHOD_NONE);
	sim_kill("l1");
	sim_run(5 * SEC);
	cut_off_r3();
	sim_run(5 * SEC);
	assert_leaves("l3 la");
}
END_TEST

START_TEST(each_tree_is_judged_by_itself)
{
	char text[256];

	begin(0);
	sim_config("l1",
		   "oob-mapping { ingress $r1; p2mp-id 8; tunnel-id 2; vrf blue; }");
	snprintf(text, sizeof(text), "%s",
		 with_method(_i, "oob-mapping required;" L1));
	sim_config("r1",
		   "p2mp-lsp other { p2mp-id 8; tunnel-id 2; local-label 900002; %s }",
		   text);
	start(_i, L1);
	core_drain(sim_core("l1"), true);
	sim_run(60 * SEC);
	assert_leaves("la");
	assert_no_outage("l1");
	ck_assert_str_eq(sim_trace("r1", 900002, NO_VPN), "l1 blue");
}
END_TEST

START_TEST(one_backup_egress_stands_in_for_two_leaves)
{
	tree_lab_bare(_i / N_METHODS ? AF_INET6 : AF_INET);
	sim_link("r5", "la", 25);
	sim_config("r1", QUICK_RETURN);
	sim_config("l1", MAP_TO_RED MIRROR("la"));
	sim_config("l2", MAP_TO_RED MIRROR("la"));
	sim_config("la", PROTECTS("l1", "service red;")
				 PROTECTS("l2", "service red;"));
	tree_lab_start(with_method(_i,
				   MAPPED L1 "leaf $l2 { backup-egress $la; }"),
		       "red");
	sim_kill("l1");
	sim_run(10 * SEC);
	sim_add_receiver("la", NULL);
	sim_allow_duplicates();
	sim_kill("l2");
	sim_run(60 * SEC);
	assert_leaves("la");
	ck_assert_uint_le(sim_allow_duplicates(), 50 * MSEC);

	sim_boot("l1");
	sim_run(60 * SEC);
	assert_leaves("l1 la");
	assert_no_outage("la");
	sim_boot("l2");
	sim_run(60 * SEC);
	assert_leaves("l1 l2");
	ck_assert_uint_eq(sim_allow_duplicates(), 0);
}
END_TEST

START_TEST(a_backup_egress_that_is_a_leaf_stands_in)
{
	static const char leaves[] = "leaf $la { backup-egress $lb; }";
	char text[128];

	begin(0);
	sim_config("la", MAP_TO_RED MIRROR("lb"));
	sim_config("lb", PROTECTS("la", "service red;"));
	snprintf(text, sizeof(text), "%s%s", _i / N_METHODS ? leaves : L1,
		 _i / N_METHODS ? L1 : leaves);
	tree_lab_start(with_method(_i, MAPPED L1), "red");
	sim_kill("l1");
	sim_run(3 * SEC);
	cut_off_r3();
	sim_run(10 * SEC);
	sim_add_receiver("la", NULL);
	reload_root(_i, text);
	sim_run(100 * SEC);
	assert_leaves("la");
	assert_leaf("r1", "$l1", STATE_REPAIRED, "stands in");
	assert_leaf("r1", "$la", STATE_PROTECTED, "has a backup");
	assert_no_outage("la");
}
END_TEST

START_TEST(two_leaves_keep_their_own_services_on_it)
{
	tree_lab_bare(AF_INET);
	sim_link("r5", "la", 25);
	sim_config("l1", MAP_TO_RED MIRROR("la"));
	sim_config("l2", MAP_TO_RED MIRROR("la"));
	sim_config("la", PROTECTS("l1", "service red;")
				 PROTECTS("l2", "service red vrf blue;"));
	sim_config("r1", TREE_FORMAT,
		   with_method(_i, MAPPED L1 "leaf $l2 { backup-egress $la; }"));
	sim_start();
	sim_run(10 * SEC);
	sim_kill("l1");
	sim_kill("l2");
	sim_run(60 * SEC);
	ck_assert_uint_eq(object_find(router_named("la"), FIB_ENTRY,
				      sim_leaf("la", "$l1")->in_label)
				  ->n_legs,
			  2);
}
END_TEST

START_TEST(a_bud_is_drained)
{
	begin(_i);
	start(_i, L1 BUD);
	sim_add_receiver("l3", NULL);
	core_drain(sim_core("l1"), true);
	sim_allow_duplicates();
	sim_run(200 * SEC);
	assert_leaves("l3 la");
	/* Its fixed path keeps the tree from moving, so the branch node has to switch. */
	ck_assert_uint_le(sim_allow_duplicates(), 5 * MSEC);
	core_drain(sim_core("l1"), false);
	sim_run(60 * SEC);
	assert_leaves("l1 l3");
	ck_assert_uint_le(sim_allow_duplicates(), 5 * MSEC);
	assert_no_outage("l3");
	ck_assert_uint_le(sim_receiver_outage("l1"), 5 * MSEC);
}
END_TEST

START_TEST(a_bud_that_the_tree_can_leave_is_drained)
{
	begin(_i);
	start(_i, L1 "leaf $l3;");
	sim_add_receiver("l3", NULL);
	ck_assert_uint_eq(sim_copies_on("l1", "l3"), 1);
	core_drain(sim_core("l1"), true);
	sim_run(200 * SEC);
	assert_leaves("l3 la");
	ck_assert_uint_eq(sim_copies_on("r3", "l1"), 0);
	core_drain(sim_core("l1"), false);
	sim_run(100 * SEC);
	assert_leaves("l1 l3");
	assert_no_outage("l1");
	assert_no_outage("l3");
}
END_TEST

START_TEST(a_bud_is_forced)
{
	bool has_way_round = _i / N_METHODS / 2;
	uint32_t group;

	begin(0);
	if (!has_way_round)
		sim_set_link("r6", "l3", LINK_NO_CARRIER);
	start(_i, _i / N_METHODS % 2 ? L1 BUD : BUD L1);
	sim_converge();
	sim_run(10 * SEC);
	sim_add_receiver("l3", NULL);
	group = sim_leaf("r3", "$l1")->protection.group;
	sim_allow_duplicates();
	sim_force("r3", group, true);
	sim_run(100 * SEC);
	assert_leaves(has_way_round ? "l3 la" : "l1 l3");
	assert_leaf("r3", "$l1",
		    has_way_round ? STATE_REPAIRED : STATE_UNPROTECTED,
		    has_way_round ? "has forced" : "force has no effect");
	sim_force("r3", group, false);
	sim_run(10 * SEC);
	assert_leaves("l1 l3");
	ck_assert_uint_le(sim_allow_duplicates(), MSEC);
	ck_assert_uint_le(sim_receiver_outage("l1"), MSEC);
	ck_assert_uint_le(sim_receiver_outage("l3"), MSEC);
}
END_TEST

static bool runs_bfd_to_ce(void)
{
	const struct object *session;

	LIST_FOREACH(session, &router_named("r3")->kinds[FIB_BFD], in_kind)
		if (addr_equal(&session->bfd.peer, &sim.ce))
			return true;
	return false;
}

START_TEST(no_bfd_to_a_buds_customer_reaches_other_leaves)
{
	tree_lab_begin(AF_INET);
	sim_config("r3",
		   "protection { customer-edge $ce { lsp-destination $l1; } }");
	start(_i, L1);
	ck_assert(runs_bfd_to_ce());
	reload_root(_i, L1 BUD);
	sim_run(10 * SEC);
	ck_assert(!runs_bfd_to_ce());
	assert_leaves("l1 l3");
	assert_leaf("r1", "$l1", STATE_UNPROTECTED,
		    "No BFD runs to the customer edge");
}
END_TEST

/* The backup of r3 passes r5, and then takes the same hop as that of r5. */
START_TEST(two_s2l_backups_share_a_hop)
{
	sim_begin(AF_INET);
	sim_link("r1", "r3", 10);
	sim_link("r1", "r5", 10);
	sim_link("r3", "l1", 10);
	sim_link("r5", "l2", 10);
	sim_link("r3", "r5", 30);
	sim_link("r5", "x", 10);
	sim_link("x", "la", 10);
	sim_link("x", "lb", 10);
	sim_config("l1", MAP_TO_RED MIRROR("la"));
	sim_config("l2", MAP_TO_RED MIRROR("lb"));
	sim_config("la", PROTECTS("l1", "service red;"));
	sim_config("lb", PROTECTS("l2", "service red;"));
	start(2, BACKED_LEAVES);
	sim_add_receiver("l2", "lb");
	sim_kill(_i ? "l2" : "l1");
	sim_run(60 * SEC);
	assert_leaves(_i ? "l1 lb" : "l2 la");
	assert_brief_outage(_i ? "l2" : "l1");
}
END_TEST

#define L2_BY_LB "leaf $l2 { path $r5/r1 $l2/r5; backup-egress $lb; }"
#define CROSSING "leaf $l1 { path $r3/r1 $r5/r3 $x/r5 $l1/x; }"

/* The other branch is there from the start, comes later, or comes during a repair. */
START_TEST(an_s2l_backup_shares_a_hop_with_a_crossing_branch)
{
	sim_begin(AF_INET);
	sim_link("r1", "r3", 10);
	sim_link("r1", "r5", 10);
	sim_link("r3", "r5", 30);
	sim_link("r5", "l2", 10);
	sim_link("r5", "x", 10);
	sim_link("x", "l1", 10);
	sim_link("x", "lb", 10);
	sim_config("l1", MAP_TO_RED);
	sim_config("l2", MAP_TO_RED MIRROR("lb"));
	sim_config("lb", PROTECTS("l2", "service red;"));
	tree_lab_start(with_method(2, _i ? MAPPED L2_BY_LB :
					   MAPPED L2_BY_LB CROSSING),
		       "red");
	sim_add_receiver("l1", NULL);
	sim_add_receiver("l2", "lb");
	if (_i == 2)
		sim_kill("l2");
	sim_run(10 * SEC);
	reload_root(2, L2_BY_LB CROSSING);
	sim_run(10 * SEC);
	if (_i != 2) {
		assert_leaves("l2 l1");
		sim_kill("l2");
	}
	sim_run(100 * SEC);
	assert_leaves("l1 lb");
	assert_brief_outage("l2");
}
END_TEST

START_TEST(a_chen_root_computes_the_route_of_an_s2l_backup)
{
	const struct rsvp_msg *path;
	struct rsvp_object object;
	struct subobject hop;
	struct span rest;

	tree_lab_begin(_i ? AF_INET6 : AF_INET);
	sim_link("r6", "lc", 10);
	sim_link("l1", "lc", 1);
	sim_config("l1", MIRROR("lc"));
	sim_config("lc", PROTECTS("l1", "service red;"));
	sim_interfaces(NULL, SIM_BFD "dialect chen-10;");
	tree_lab_start(with_method(2, MAPPED "leaf $l1 { backup-egress $lc; }"),
		       "red");
	path = sim_last("r1", "r2", RSVP_PATH);
	rest = path->objects;
	while (object_next(&rest, &object) &&
	       (object.class != CLASS_SERO || object.ctype != 3))
		;
	ck_assert_int_eq(object.class, CLASS_SERO);
	rest = object.body;
	ck_assert(subobject_next(&rest, &hop));
	assert_addr(&hop.prefix.addr, "$r3");
	ck_assert(subobject_next(&rest, &hop) && !hop.loose);
	assert_addr(&hop.prefix.addr, "$r6/r3");
	ck_assert(subobject_next(&rest, &hop) && !hop.loose);
	assert_addr(&hop.prefix.addr, "$lc/r6");
	sim_add_receiver("l1", "lc");
	sim_kill("l1");
	sim_run(SEC);
	assert_brief_outage("l1");
}
END_TEST

Suite *test_suite(void)
{
	static const struct {
		const TTest **test;
		int variants;
	} tests[] = {
		{ &the_core_flaps_while_the_leaf_is_dead, 4 * N_METHODS },
		{ &a_channel_is_added_while_the_leaf_is_dead, 4 * N_METHODS },
		{ &the_root_learns_a_backup_egress_that_the_leaf_names,
		  N_METHODS },
		{ &any_agent_restarts_meanwhile, 4 },
		{ &a_mapping_that_the_backup_egress_missed_is_not_used,
		  N_METHODS },
		{ &a_stand_in_ends_when_the_leaf_forbids_it, 1 },
		{ &a_leaf_that_returns_before_its_mirror_loses_nothing,
		  N_METHODS },
		{ &with_revert_off_it_stays_until_the_operator_moves_it, 1 },
		{ &a_mapping_that_was_removed_is_not_used, 2 * N_METHODS },
		{ &a_stand_in_that_is_not_confirmed_gets_nothing, 1 },
		{ &a_leaf_that_returns_dark_gets_no_traffic, 6 * N_METHODS },
		{ &a_leaf_that_returns_dark_and_remapped_is_not_served_the_old_way,
		  N_METHODS },
		{ &a_leaf_that_goes_dark_loses_the_traffic, 2 * N_METHODS },
		{ &a_leaf_that_the_topology_lacks_holds_up_no_other, 1 },
		{ &a_tree_with_no_receivers_is_no_fault, N_METHODS },
		{ &a_backup_egress_that_would_drop_is_named_and_gets_nothing,
		  3 * N_METHODS },
		{ &a_backup_egress_that_lacks_one_channel_gets_nothing,
		  N_METHODS },
		{ &two_vpns_that_meet_on_the_backup_egress_are_named,
		  N_METHODS },
		{ &a_missing_device_on_the_root_is_named, 1 },
		{ &a_failure_in_the_core_leaves_a_healthy_leaf_its_traffic,
		  N_METHODS },
		{ &the_tree_leaves_a_dead_bud_that_the_topology_still_has,
		  N_METHODS },
		{ &each_tree_is_judged_by_itself, N_METHODS },
		{ &one_backup_egress_stands_in_for_two_leaves, 2 * N_METHODS },
		{ &a_backup_egress_that_is_a_leaf_stands_in, 2 * N_METHODS },
		{ &two_leaves_keep_their_own_services_on_it, N_METHODS },
		{ &a_bud_is_drained, N_METHODS },
		{ &a_bud_that_the_tree_can_leave_is_drained, N_METHODS },
		{ &a_bud_is_forced, 4 * N_METHODS },
		{ &no_bfd_to_a_buds_customer_reaches_other_leaves, N_METHODS },
		{ &two_s2l_backups_share_a_hop, 2 },
		{ &an_s2l_backup_shares_a_hop_with_a_crossing_branch, 3 },
		{ &a_chen_root_computes_the_route_of_an_s2l_backup, 2 },
	};
	Suite *suite = suite_create("stand_in");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	for (size_t i = 0; i < ARRAY_SIZE(tests); i++)
		tcase_add_loop_test(cases, *tests[i].test, 0, tests[i].variants);
	suite_add_tcase(suite, cases);
	return suite;
}
