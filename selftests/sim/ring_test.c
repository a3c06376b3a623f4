// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A provider's ring, in which l1 and la are neighbours and protect each other:
 *
 *	r1 --- r2 --- l1
 *	 |             |
 *	 +---- r4 --- la
 */
#include "rsvp/inspect.h"
#include "sim/lab.h"
#include "sim/model.h"

#define PAIR(peer, statements) \
	"egress-pair " peer " { authentication none; all-vrfs; " statements " }"
#define ON_L1 PAIR("$la", "own-address $shared;")
#define ON_LA PAIR("$l1", "shared-address $shared;")
#define REROUTES "protection { fast-reroute on; " SEGMENT_BFD " }"

/* The cost of the shared address on la is less than the way round the ring. */
static void ring(void)
{
	sim_begin(AF_INET);
	sim_link("r1", "r2", 10);
	sim_link("r2", "l1", 10);
	sim_link("l1", "la", 10);
	sim_link("r4", "la", 15);
	sim_link("r1", "r4", 10);
	sim_share_address("l1", 1);
	sim_share_address("la", 9);
	sim_vpn_label("l1", RED_LABEL, "red");
	sim_vpn_label("l1", BLUE_LABEL, "blue");
	sim_vpn_label("la", RED_LABEL, "blue");
	sim_vpn_label("la", BLUE_LABEL, "red");
	sim_interfaces(NULL, "");
	sim_config("l1", ON_L1);
	sim_config("la", ON_LA);
	lab_tunnel(1, "egress-protection;");
}

static void start(void)
{
	lab_start();
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
	sim_watch("r1", LAB_LABEL, BLUE_LABEL, "blue");
}

static void assert_way(const char *first_hop)
{
	assert_addr(&sim_lsp("r1", 1)->next_hop, first_hop);
}

static size_t count_sessions(const char *name, bool is_echo)
{
	const struct object *object;
	size_t count = 0;

	LIST_FOREACH(object, &router_named(name)->kinds[FIB_BFD], in_kind)
		count += object->bfd.is_echo == is_echo;
	return count;
}

START_TEST(echo_detects_a_failure_with_no_statement)
{
	ring();
	start();
	assert_protection("r1", 1, STATE_PROTECTED, "");
	ck_assert_uint_eq(count_sessions("r2", true), 1);
	ck_assert_uint_eq(sim_count_objects("r1", FIB_BFD) +
				  sim_count_objects("l1", FIB_BFD),
			  0);
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(the_lsp_reaches_l1_through_la)
{
	ring();
	for (int i = 0; _i && i < 2; i++)
		sim_config(i ? "l1" : "r2", REROUTES);
	start();
	sim_set_link("r2", "l1", LINK_SILENT);
	sim_run(SEC);
	sim_converge();
	sim_run(20 * SEC);
	assert_traffic_at("l1");
	assert_way("$r4/r1");
	assert_protection("r1", 1, STATE_PROTECTED, "$la");

	sim_kill("l1");
	sim_run(SEC);
	sim_converge();
	sim_run(20 * SEC);
	assert_traffic_at("la");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(a_drained_router_is_left_and_taken_again)
{
	ring();
	start();
	core_drain(sim_core("r2"), true);
	sim_run(5 * SEC);
	assert_way("$r4/r1");
	ck_assert_uint_eq(sim_count_errors("r2", "r1", ERROR_NOTIFY,
					   NOTIFY_NODE_MAINTENANCE),
			  1);
	/* The ingress tries it again every minute. */
	for (int i = 0; i < 200; i++) {
		sim_run(SEC);
		assert_way("$r4/r1");
	}
	core_drain(sim_core("r2"), false);
	sim_run(65 * SEC);
	assert_way("$r2/r1");
	assert_traffic_at("l1");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* Sites that only l1 has matter more than the drain. */
START_TEST(a_drain_never_costs_the_only_way)
{
	ring();
	sim_set_link("l1", "la", LINK_NO_CARRIER);
	sim_converge();
	start();
	core_drain(sim_core("r2"), true);
	for (int i = 0; i < 150; i++) {
		sim_run(SEC);
		assert_traffic_at("l1");
	}
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_bfd_block_gives_way_to_bfdd)
{
	ring();
	sim_interfaces(NULL, SIM_BFD);
	sim_claim_bfd("r2", BFD_CLAIM_UNKNOWN);
	start();
	ck_assert_uint_eq(sim_count_objects("r2", FIB_BFD), 0);
	sim_claim_bfd("r2", _i ? BFD_CLAIM_TAKEN : BFD_CLAIM_FREE);
	sim_run(10 * SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "");
	ck_assert_uint_eq(count_sessions("r2", _i), 2);
	ck_assert_uint_eq(count_sessions("r2", !_i), 0);
	ck_assert_int_eq(sim_logged("r2", "bfdd runs BFD to $l1/r2 too"), _i);

	/* One that is Up stays, since the peer would take its end for a shutdown. */
	sim_claim_bfd("r2", BFD_CLAIM_TAKEN);
	sim_run(10 * SEC);
	ck_assert_uint_eq(count_sessions("r2", _i), 2);
	assert_traffic_at("l1");
}
END_TEST

static void give_targets(const char *name, uint64_t red, uint64_t blue)
{
	const struct route_target targets[] = {
		{ "red", red }, { "blue", blue }, { "red", 7 }, { "red", red }
	};
	struct router *router = router_named(name);

	ck_assert_int_eq(services_set_route_targets(router->services, targets,
						    ARRAY_SIZE(targets) -
							    !strcmp(name, "la")),
			 0);
	router->due = 0;
}

static void assert_only_red_arrives(void)
{
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), "la red");
	ck_assert_ptr_null(strstr(sim_trace("r1", LAB_LABEL, BLUE_LABEL),
				  "blue"));
}

START_TEST(a_vrf_with_other_route_targets_is_dropped)
{
	ring();
	start();
	give_targets("l1", 1, 2);
	give_targets("la", 1, 3);
	sim_run(10 * SEC);
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  "VRF \"blue\" exports other route targets");
	give_targets("la", 1, 2);
	sim_run(10 * SEC);
	assert_protection("r1", 1, STATE_PROTECTED, "");

	give_targets("l1", 1, 4);
	sim_run(SEC);
	sim_kill("l1");
	sim_run(SEC);
	assert_only_red_arrives();
	/* Its next agent cannot ask l1. */
	sim_kill_agent("la");
	sim_start_agent("la");
	sim_run(30 * SEC);
	assert_only_red_arrives();
}
END_TEST

START_TEST(a_named_service_needs_no_agreement)
{
	ring();
	start();
	give_targets("l1", 1, 2);
	give_targets("la", 1, 3);
	sim_reload("la", PAIR("$l1", "shared-address $shared; service blue;"));
	sim_run(10 * SEC);
	sim_kill("l1");
	sim_run(SEC);
	assert_traffic_at("la");
}
END_TEST

START_TEST(ldp_keeps_the_routes_of_plain_tunnels)
{
	ring();
	sim_config("r1",
		   "lsp plain { to $la; } lsp routed { to $r4; route $r4; }");
	start();
	ck_assert_uint_eq(sim_count_routes("r1"), 3);
	core_set_ldp(sim_core("r1"), true);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_routes("r1"), 2);
	assert_traffic_at("l1");
	core_set_ldp(sim_core("r1"), false);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_routes("r1"), 3);
}
END_TEST

START_TEST(a_name_comes_before_a_pattern)
{
	struct interface_status status;

	ring();
	sim_config("r1", "interface r? { bandwidth 1; } interface x*;");
	start();
	assert_traffic_at("l1");
	for (size_t i = 0; i < 2; i++) {
		ck_assert(core_interface_at(sim_core("r1"), i, &status));
		ck_assert(status.state && !status.settings->bandwidth);
	}
	ck_assert(core_interface_at(sim_core("r1"), 2, &status));
	ck_assert(!status.state && !strcmp(status.name, "x*"));
	ck_assert(!core_interface_at(sim_core("r1"), 3, &status));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("ring");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, echo_detects_a_failure_with_no_statement);
	tcase_add_loop_test(cases, the_lsp_reaches_l1_through_la, 0, 2);
	tcase_add_test(cases, a_drained_router_is_left_and_taken_again);
	tcase_add_test(cases, a_drain_never_costs_the_only_way);
	tcase_add_loop_test(cases, a_bfd_block_gives_way_to_bfdd, 0, 2);
	tcase_add_test(cases, a_vrf_with_other_route_targets_is_dropped);
	tcase_add_test(cases, a_named_service_needs_no_agreement);
	tcase_add_test(cases, ldp_keeps_the_routes_of_plain_tunnels);
	tcase_add_test(cases, a_name_comes_before_a_pattern);
	suite_add_tcase(suite, cases);
	return suite;
}
