// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Routers of another make, in each role. A watched flow fails the test if it is
 * ever misread.
 */
#include "rsvp/inspect.h"
#include "rsvp/wire/route.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"
#include "source_tree.h"

#define HELLO SIM_BFD "hello-interval 1s;"
#define ONE_TO_ONE "egress-protection { method one-to-one; backup-egress $la; }"
/* As the router on which these habits were seen. */
#define FOREIGN                                                        \
	(STRIPS_SEROS | STRIPS_FAST_REROUTE | STRIPS_RECORDED_LABELS | \
	 RECORDS_TWO_ADDRESSES | GOES_BY_ERO_ALONE | TEARS_DOWN_ON_REPAIR)
#define POLICY "protect-egress $shared;"
#define NAMED_POLICY \
	"protect-egress $shared { primary-egress $l1; backup-egress $la; }"
#define PROTECT_R2 \
	"primary-egress $r2 { mirror off; service blue; label 1001 service blue; }"
#define PINNED "path $r2/r1 $r3/r2 $l1/r3;"

static int family_of(int run)
{
	return run % 2 ? AF_INET6 : AF_INET;
}

static void assert_ero_ends(const char *from, const char *to, const char *end)
{
	struct span ero = sim_last(from, to, RSVP_PATH)->ero;
	struct subobject hop = { 0 };
	struct addr wanted = sim_addr(end);
	int mentions = 0;

	while (subobject_next(&ero, &hop))
		mentions += addr_equal(&hop.prefix.addr, &wanted);
	assert_addr(&hop.prefix.addr, end);
	ck_assert_int_eq(mentions, 1);
}

static const char *const paths[] = {
	"",
	"path $r2;",
	"path $r2 $r3;",
	"path $r2 $r3 $l1/r3;",
	"path $r2 loose $shared;",
};

START_TEST(an_ero_finishes_with_the_destination)
{
	lab_begin(family_of(_i));
	sim_set_habits("r3", GOES_BY_ERO_ALONE);
	sim_set_habits("l1", GOES_BY_ERO_ALONE);
	lab_tunnel(1, paths[_i / 2]);
	lab_start();
	assert_traffic_at("l1");
	assert_ero_ends("r1", "r2", "$shared");
	assert_ero_ends("r2", "r3", "$shared");
}
END_TEST

START_TEST(a_path_without_an_ero_gets_one)
{
	lab_begin(family_of(_i));
	sim_set_habits("r1", SENDS_NO_ERO);
	sim_set_habits("r3", GOES_BY_ERO_ALONE);
	lab_tunnel(1, "");
	lab_start();
	assert_traffic_at("l1");
}
END_TEST

START_TEST(the_ero_of_a_backup_or_a_leaf_does_too)
{
	tree_lab_begin(AF_INET);
	sim_config("r1",
		   "p2mp-lsp tv { p2mp-id 7; tunnel-id 1; " MAPPED
		   "egress-protection; leaf $l1 { path $r2 $r3 $l1/r3; backup-egress $la; } }");
	lab_start();
	assert_ero_ends("r3", "l1", "$l1");
	assert_ero_ends("r3", "la", "$la");
}
END_TEST

/* The next hop returns the ERO with the hop that was added to the planned ones. */
START_TEST(an_ingress_restarts_with_the_same_lsp)
{
	uint16_t lsp_id;

	lab_begin(AF_INET);
	sim_interfaces(NULL, HELLO);
	if (_i % 2)
		sim_without_topology_on("r1");
	lab_tunnel(1, paths[1 + _i / 2]);
	lab_start();
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	sim_kill_agent("r1");
	sim_start_agent("r1");
	sim_run(200 * SEC);
	ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
}
END_TEST

static void assert_repaired(void)
{
	sim_outage();
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	assert_protection("r3", 1, STATE_REPAIRED, "$la");
}

/* In the last two runs, the routers before l1 do not record a node ID either. */
START_TEST(two_addresses_are_one_router)
{
	const struct lsp_status *lsp;

	lab_begin(family_of(_i));
	sim_set_habits("l1", RECORDS_TWO_ADDRESSES);
	sim_set_habits("r2", _i / 2 ? RECORDS_TWO_ADDRESSES : 0);
	sim_set_habits("r3", _i / 2 ? RECORDS_TWO_ADDRESSES : 0);
	lab_tunnel(1, "path $r2 $r3 $l1;" BY_LA);
	lab_start();
	lab_watch();
	lsp = sim_lsp("r1", 1);
	ck_assert_uint_eq(lsp->n_recorded, 3);
	assert_addr(&lsp->recorded[2].addr, "$l1");
	assert_addr(&lsp->protection.branch_node, "$r3");
	assert_repaired();
	sim_converge();
	sim_run(10 * SEC);
	assert_addr(&sim_lsp("r1", 1)->protection.branch_node, "$r3");
}
END_TEST

START_TEST(an_address_before_a_node_id_is_another_router)
{
	lab_begin(AF_INET);
	sim_set_habits("r3", RECORDS_TWO_ADDRESSES);
	lab_tunnel(1, "");
	lab_start();
	assert_addr(&sim_lsp("r2", 1)->recorded[0].addr, "$r3");
	assert_addr(&sim_lsp("r2", 1)->recorded[1].addr, "$l1");
}
END_TEST

START_TEST(a_bypass_avoids_a_router_with_two_addresses)
{
	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	sim_set_habits("r3", RECORDS_TWO_ADDRESSES);
	sim_config("r2", "protection { fast-reroute on; }");
	lab_tunnel(1, "fast-reroute;");
	lab_start();
	ck_assert(sim_lsp("r2", 1)->fast_reroute.avoids_node);
	sim_kill("r3");
	sim_run(2 * SIM_DETECT_TIME);
	assert_traffic_at("l1");
}
END_TEST

/* With no BFD, the IGP is the first to know. */
START_TEST(the_backup_outlasts_the_topology)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL, "bfd-echo-interval 0;");
	sim_set_habits("l1", _i ? SENDS_NO_RRO : RECORDS_TWO_ADDRESSES);
	lab_tunnel(1, "path $r2 $r3 $l1;" BY_LA);
	lab_start();
	lab_watch();
	sim_freeze_agent("r1", true);
	sim_kill("l1");
	sim_converge();
	sim_run(10 * SEC);
	sim_set_link("r3", "l1", LINK_NO_CARRIER);
	sim_run(SEC);
	assert_traffic_at("la");
}
END_TEST

/* In the last two runs the SERO is lost too, and r3 has only the flags to go by. */
START_TEST(a_transit_router_may_strip_the_request)
{
	lab_begin(family_of(_i));
	sim_set_habits("r2", _i / 2 ? FOREIGN : FOREIGN & ~STRIPS_SEROS);
	lab_tunnel(1, ONE_TO_ONE);
	lab_start();
	lab_watch();
	ck_assert(!rsvp_has(sim_last("r2", "r3", RSVP_PATH),
			    CLASS_FAST_REROUTE));
	assert_protection("r1", 1, STATE_UNPROTECTED, "leaves the RRO out");
	assert_protection("r3", 1, STATE_PROTECTED, "");
	assert_repaired();
}
END_TEST

START_TEST(the_topology_stands_in_for_the_rro)
{
	lab_begin(family_of(_i));
	sim_set_habits("l1", SENDS_NO_RRO);
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	assert_protection("r3", 1, STATE_UNPROTECTED, "ready but unproven");
	assert_repaired();
}
END_TEST

/* la protects l1 and l1 protects la, so a mistake about the egress would be confirmed. */
START_TEST(a_holder_on_the_way_is_not_the_egress)
{
	lab_begin(AF_INET);
	sim_link("la", "l1", 10);
	sim_config("l1",
		   "primary-egress $la { mirror off; service red; label 1002 service red; }");
	sim_config("l1", "protection { own-address $shared; }");
	sim_set_habits("r4", STRIPS_RECORDED_LABELS);
	sim_link("r4", "l1", 100);
	sim_set_habits("r2", STRIPS_SEROS);
	lab_tunnel(1, "path $r2 $r4 $la $l1;" BY_LA);
	lab_start();
	assert_traffic_at("l1");
	ck_assert_int_eq(sim_lsp("r4", 1)->protection.role,
			 PROTECTION_ROLE_NONE);
}
END_TEST

/* In the last run la cannot confirm, and trust does not replace a context label. */
START_TEST(a_backup_lsp_may_lose_its_rro)
{
	lab_begin(AF_INET);
	sim_set_habits("r4", _i ? FOREIGN : FOREIGN & ~STRIPS_SEROS);
	sim_config("r3", "protection { trust-backup-egress $la; }");
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  _i ? "no context label is recorded" :
			       "on the way to $la leaves the RRO out");
	if (!_i) {
		assert_repaired();
		return;
	}
	sim_kill("l1");
	sim_run(SEC);
}
END_TEST

/* la is not configured, and has no topology to warn it. */
START_TEST(an_ingress_without_an_rro_still_guards_the_shared_address)
{
	lab_bare(AF_INET);
	sim_without_topology_on("la");
	sim_config("l1", "protection { own-address $shared; }");
	sim_set_habits("r2", FOREIGN);
	sim_set_habits("r4", FOREIGN);
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	assert_traffic_at("l1");
	sim_kill("l1");
	sim_converge();
	sim_run(60 * SEC);
	ck_assert(sim_logged("r1", "read as those of $la, not of $l1"));
}
END_TEST

/* The manual's block, with the addresses of the lab. */
static void configure_la_by_hand(void)
{
	static const char *const names[][2] = {
		{ "192.0.2.11", "$l1" },
		{ "192.0.2.100", "$shared" },
	};
	char *block = read_example("docs/other-vendors.md");

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char *at = strstr(block, names[i][0]);

		ck_assert_ptr_nonnull(at);
		memset(at, ' ', strlen(names[i][0]));
		memcpy(at, names[i][1], strlen(names[i][1]));
	}
	sim_config("la", "%s", block);
	free(block);
}

static void begin_with_foreign_l1(int family)
{
	lab_bare(family);
	sim_set_habits("l1", FOREIGN);
	sim_config("l1",
		   "egress-label real; protection { own-address $shared; }");
	configure_la_by_hand();
}

static void watch_vpns(void)
{
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "blue");
}

START_TEST(the_label_of_a_foreign_egress_is_swapped)
{
	begin_with_foreign_l1(family_of(_i));
	lab_tunnel(1, _i / 2 ? ONE_TO_ONE : BY_LA);
	lab_start();
	watch_vpns();
	ck_assert_uint_ge(sim_lsp("r3", 1)->out_label, LABEL_FIRST_UNRESERVED);
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  "unproven: $l1 does not report");
	assert_repaired();
}
END_TEST

/* The Resv that comes through the bypass brings the label once more. */
START_TEST(it_is_swapped_after_a_bypass_too)
{
	begin_with_foreign_l1(AF_INET);
	sim_link("r4", "l1", 40);
	sim_config("r3", "protection { fast-reroute on; }");
	lab_tunnel(1, PINNED BY_LA);
	lab_start();
	watch_vpns();
	sim_stop_agent("la");
	sim_run(SEC);
	sim_set_link("r3", "l1", LINK_NO_CARRIER);
	sim_converge();
	sim_run(SEC);
	sim_start_agent("la");
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	sim_kill("l1");
	sim_set_link("r4", "l1", LINK_NO_CARRIER);
	sim_run(5 * SEC);
	assert_traffic_at("la");
}
END_TEST

/* Without its label, the packet would go to the default-service. */
START_TEST(a_label_that_names_a_service_is_kept)
{
	lab_bare(AF_INET);
	sim_set_habits("l1", STRIPS_SEROS);
	sim_config("l1",
		   "protection { own-address $shared; } oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_config("la",
		   "primary-egress $l1 { mirror off; service blue; default-service blue; }");
	lab_tunnel(1, "oob-mapping required;" BY_LA);
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la lost");
}
END_TEST

/* A label under the backup's shows in what that can carry. */
START_TEST(the_label_of_an_rfc_8400_egress_is_kept)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;
	struct backup_room room;

	lab_begin(AF_INET);
	sim_config("l1", "egress-label real;");
	lab_tunnel(1, BY_LA);
	lab_start();
	do {
		ck_assert(core_next_lsp(sim_core("r3"), &cursor, &status));
	} while (status.is_backup);
	ck_assert(core_lsp_backup_room(sim_core("r3"), &cursor, SIDE_BACKUP,
				       &room));
	ck_assert_uint_eq(room.backup_mtu - room.backup_carries, 2 * LABEL_SIZE);
}
END_TEST

enum {
	WITH_IPV6 = BIT(0),
	WITH_NAMES = BIT(1),
	WITHOUT_RRO = BIT(2),
	WITH_FOREIGN_L1 = BIT(3),
	N_VARIANTS = BIT(4),
};

/* r1 and r2 are foreign, and r1 asks for nothing. */
static void begin_policy(int variant, const char *tunnel)
{
	if (variant & WITH_FOREIGN_L1)
		begin_with_foreign_l1(family_of(variant));
	else
		lab_begin(family_of(variant));
	sim_set_habits("r1",
		       FOREIGN | (variant & WITHOUT_RRO ? SENDS_NO_RRO : 0));
	sim_set_habits("r2", FOREIGN);
	if (variant & WITHOUT_RRO && variant & WITH_FOREIGN_L1)
		sim_set_habits("l1", FOREIGN | SENDS_NO_RRO);
	sim_config("r3", variant & WITH_NAMES ? NAMED_POLICY : POLICY);
	lab_tunnel(1, tunnel);
}

START_TEST(policy_protects_an_lsp_that_does_not_ask)
{
	enum protection_state state = _i & WITH_FOREIGN_L1 ? STATE_UNPROTECTED :
							     STATE_PROTECTED;
	const struct protection_status *status;
	uint16_t lsp_id;

	begin_policy(_i, PINNED);
	lab_start();
	watch_vpns();
	lsp_id = sim_lsp("r1", 1)->key.sender.lsp_id;
	assert_protection("r3", 1, state, "ready");
	status = &sim_lsp("r3", 1)->protection;
	ck_assert_int_eq(status->role, PROTECTION_ROLE_PLR);
	ck_assert_int_eq(status->method, METHOD_ONE_TO_ONE);
	assert_addr(&status->primary_egress, "$l1");
	assert_protection("la", SIM_BACKUP, state, "");
	if (!(_i & WITH_FOREIGN_L1))
		assert_protection("l1", 1, STATE_PROTECTED, "$r3");
	ck_assert(!sim_last("r3", "r2", RSVP_RESV)->rro.data ==
		  !!(_i & WITHOUT_RRO));

	assert_repaired();
	sim_run(200 * SEC);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	assert_protection("r3", 1, state, "ready");
	ck_assert_uint_eq(sim_outage(), 0);
	ck_assert_uint_eq(sim_count("r3", "r2", RSVP_PATH_ERR), 0);
	ck_assert_uint_eq(sim_lsp("r1", 1)->key.sender.lsp_id, lsp_id);
}
END_TEST

START_TEST(only_the_last_router_acts_on_a_policy)
{
	begin_policy(_i ? WITHOUT_RRO : 0, PINNED);
	sim_set_habits("r2", 0);
	sim_config("r2", POLICY);
	sim_config("r1", "lsp t2 { to $l1; tunnel-id 2; }");
	lab_start();
	ck_assert_int_eq(sim_lsp("r2", 1)->protection.role,
			 PROTECTION_ROLE_NONE);
	ck_assert_int_eq(sim_lsp("r3", 2)->protection.role,
			 PROTECTION_ROLE_NONE);
	assert_protection("r3", 1, STATE_PROTECTED, "");
}
END_TEST

START_TEST(a_request_comes_before_the_policy)
{
	lab_begin(AF_INET);
	sim_config("r3", "protect-egress $shared { backup-egress $r4; }");
	lab_tunnel(1, BY_LA);
	lab_start();
	lab_watch();
	ck_assert_int_eq(sim_lsp("r3", 1)->protection.method, METHOD_FACILITY);
	assert_repaired();
	ck_assert_uint_eq(sim_count_errors("r3", "r2", ERROR_NOTIFY,
					   NOTIFY_LOCALLY_REPAIRED),
			  1);
}
END_TEST

START_TEST(a_policy_comes_and_goes_without_loss)
{
	begin_policy(WITHOUT_RRO, PINNED);
	sim_replace_config("r3", " ");
	lab_start();
	watch_vpns();
	ck_assert_pstr_eq(sim_reload("r3", POLICY), NULL);
	sim_run(SEC);
	assert_protection("r3", 1, STATE_PROTECTED, "");
	ck_assert_pstr_eq(sim_reload("r3",
				     _i ? POLICY
					     "protection { branch-node off; }" :
					  " "),
			  NULL);
	sim_run(5 * SEC);
	ck_assert_uint_eq(sim_count_lsps("la", true), 0);
	ck_assert_int_eq(sim_lsp("l1", 1)->protection.role,
			 PROTECTION_ROLE_NONE);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_policy_that_cannot_work_says_why)
{
	begin_policy(WITH_FOREIGN_L1 | WITHOUT_RRO, PINNED);
	if (_i)
		sim_without_topology_on("r3");
	else
		sim_replace_config("r3",
				   "protect-egress $shared { primary-egress $r4; }");
	lab_start();
	assert_protection("r3", 1, STATE_UNPROTECTED,
			  _i ? "the topology does not show" :
			       "not at the primary egress $r4 that protect-egress names");
	ck_assert_uint_eq(sim_count_lsps("r3", true), 0);
}
END_TEST

START_TEST(the_primary_egress_may_forbid_a_policys_backup)
{
	begin_policy(WITHOUT_RRO, PINNED);
	lab_start();
	sim_cut_mirror(true);
	sim_vpn_label("l1", RED_LABEL, "blue");
	sim_run(SEC);
	sim_watch("r1", LAB_LABEL, RED_LABEL, "blue");
	assert_protection("r3", 1, STATE_UNPROTECTED, "may not be used");
	sim_kill("l1");
	sim_run(SEC);
}
END_TEST

START_TEST(a_policy_keeps_a_mapped_lsp_in_its_service)
{
	lab_begin(AF_INET);
	sim_config("l1", "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_config("r3", POLICY);
	lab_tunnel(1, PINNED "oob-mapping required;");
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	assert_protection("r3", 1, STATE_PROTECTED, "");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la red");
}
END_TEST

START_TEST(a_drain_hands_a_policys_lsp_over)
{
	begin_policy(_i ? WITHOUT_RRO : 0, PINNED);
	lab_start();
	watch_vpns();
	core_drain(sim_core("l1"), true);
	sim_run(60 * SEC);
	assert_traffic_at("la");
	core_drain(sim_core("l1"), false);
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

enum moment {
	WHILE_ARMED,
	IN_REPAIR,
	BEFORE_THE_FAILURE,
	N_MOMENTS,
};

static void restart_at(const char *plr, enum moment moment)
{
	if (moment == IN_REPAIR) {
		sim_kill("l1");
		sim_run(SEC);
		/* A reload must not empty the state file. */
		sim_reload_interfaces(plr);
		sim_run(SEC);
	}
	sim_kill_agent(plr);
	if (moment == BEFORE_THE_FAILURE)
		sim_kill("l1");
	sim_run(SEC);
	sim_converge();
	sim_outage();
	sim_start_agent(plr);
	sim_run(200 * SEC);
	ck_assert_uint_eq(sim_outage(), 0);
	if (moment == WHILE_ARMED) {
		sim_kill("l1");
		sim_run(SEC);
	}
	assert_traffic_at("la");
	assert_protection(plr, 1, STATE_REPAIRED, "$la");
	ck_assert_uint_eq(sim_count(plr, NULL, RSVP_PATH_ERR), 0);

	sim_outage();
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_converge();
	sim_run(20 * SEC);
	assert_traffic_at("la");
	sim_run(60 * SEC);
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}

static const struct {
	int variant;
	bool returns_paths; /* or else only the policy or the state file names l1 */
} restarts[] = {
	{ 0, true },
	{ WITH_IPV6 | WITHOUT_RRO, false },
	{ WITH_FOREIGN_L1, false },
	{ WITH_FOREIGN_L1 | WITHOUT_RRO | WITH_NAMES, false },
};

START_TEST(a_plr_with_a_policy_restarts_without_loss)
{
	begin_policy(restarts[_i / N_MOMENTS].variant,
		     "anycast; path $r2/r1 $r3/r2 $l1/r3 $l1;");
	if (restarts[_i / N_MOMENTS].returns_paths)
		sim_interfaces(NULL, HELLO);
	else
		sim_set_habits("r4", RETURNS_NO_PATHS);
	/* l1 does not answer this BFD, which a branch node further up would await. */
	sim_config("r3", "protection { " SEGMENT_BFD " }");
	lab_start();
	watch_vpns();
	restart_at("r3", _i % N_MOMENTS);
}
END_TEST

START_TEST(the_backup_egress_may_have_the_policy)
{
	begin_with_foreign_l1(AF_INET);
	sim_link("la", "l1", 10);
	sim_config("la", POLICY);
	lab_tunnel(1, "path $r4/r1 $la/r4 $l1/la;");
	lab_start();
	watch_vpns();
	restart_at("la", _i);
}
END_TEST

/* r2's labels are crossed with l1's. */
START_TEST(an_edited_policy_does_not_take_a_repair_over)
{
	begin_with_foreign_l1(AF_INET);
	sim_link("la", "l1", 10);
	sim_config("la", PROTECT_R2);
	lab_tunnel(1, "path $r4/r1 $la/r4 $l1/la;");
	sim_config("la", POLICY);
	lab_start();
	watch_vpns();
	sim_kill("l1");
	sim_run(SEC);
	sim_kill_agent("la");
	sim_replace_config("la", PROTECT_R2
			   "protect-egress $shared { primary-egress $r2; backup-egress $la; }");
	configure_la_by_hand();
	sim_start_agent("la");
	sim_run(200 * SEC);
}
END_TEST

START_TEST(the_ingress_may_have_the_policy)
{
	begin_with_foreign_l1(AF_INET);
	sim_link("r1", "l1", 10);
	sim_config("r1", POLICY);
	lab_tunnel(1, "path $l1/r1;");
	lab_start();
	watch_vpns();
	restart_at("r1", _i);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("vendor");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, an_ero_finishes_with_the_destination, 0,
			    2 * ARRAY_SIZE(paths));
	tcase_add_loop_test(cases, a_path_without_an_ero_gets_one, 0, 2);
	tcase_add_test(cases, the_ero_of_a_backup_or_a_leaf_does_too);
	tcase_add_loop_test(cases, an_ingress_restarts_with_the_same_lsp, 0,
			    2 * (ARRAY_SIZE(paths) - 1));
	tcase_add_loop_test(cases, two_addresses_are_one_router, 0, 4);
	tcase_add_test(cases, an_address_before_a_node_id_is_another_router);
	tcase_add_test(cases, a_bypass_avoids_a_router_with_two_addresses);
	tcase_add_loop_test(cases, the_backup_outlasts_the_topology, 0, 2);
	tcase_add_loop_test(cases, a_transit_router_may_strip_the_request, 0, 4);
	tcase_add_loop_test(cases, the_topology_stands_in_for_the_rro, 0, 2);
	tcase_add_test(cases, a_holder_on_the_way_is_not_the_egress);
	tcase_add_loop_test(cases, a_backup_lsp_may_lose_its_rro, 0, 2);
	tcase_add_test(cases,
		       an_ingress_without_an_rro_still_guards_the_shared_address);
	tcase_add_loop_test(cases, the_label_of_a_foreign_egress_is_swapped, 0,
			    4);
	tcase_add_test(cases, it_is_swapped_after_a_bypass_too);
	tcase_add_test(cases, a_label_that_names_a_service_is_kept);
	tcase_add_test(cases, the_label_of_an_rfc_8400_egress_is_kept);
	tcase_add_loop_test(cases, policy_protects_an_lsp_that_does_not_ask, 0,
			    N_VARIANTS);
	tcase_add_loop_test(cases, only_the_last_router_acts_on_a_policy, 0, 2);
	tcase_add_test(cases, a_request_comes_before_the_policy);
	tcase_add_loop_test(cases, a_policy_comes_and_goes_without_loss, 0, 2);
	tcase_add_loop_test(cases, a_policy_that_cannot_work_says_why, 0, 2);
	tcase_add_test(cases, the_primary_egress_may_forbid_a_policys_backup);
	tcase_add_test(cases, a_policy_keeps_a_mapped_lsp_in_its_service);
	tcase_add_loop_test(cases, a_drain_hands_a_policys_lsp_over, 0, 2);
	tcase_add_loop_test(cases, a_plr_with_a_policy_restarts_without_loss, 0,
			    N_MOMENTS * ARRAY_SIZE(restarts));
	tcase_add_loop_test(cases, the_backup_egress_may_have_the_policy, 0,
			    N_MOMENTS);
	tcase_add_test(cases, an_edited_policy_does_not_take_a_repair_over);
	tcase_add_loop_test(cases, the_ingress_may_have_the_policy, 0,
			    N_MOMENTS);
	suite_add_tcase(suite, cases);
	return suite;
}
