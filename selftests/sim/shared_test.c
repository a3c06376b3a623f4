// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An LSP to the shared address that reaches la, whose own table has l1's labels
 * the other way round. A watched flow fails the test if it is ever misread.
 */
#include "sim/lab.h"

#define LA_BLOCK(statements)                                                               \
	"primary-egress $l1 { authentication none; service red; service blue; " statements \
	" }"
#define MAP(to, vrf) \
	"oob-mapping { ingress $r1; " to " tunnel-id 1; vrf " vrf "; }"
#define UNNAMED "egress-protection;"

static void start(const char *on_la, const char *on_tunnel)
{
	sim_config("l1", MIRROR_TO_LA);
	sim_config("la", "%s", on_la);
	lab_tunnel(1, on_tunnel);
	lab_start();
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
}

static void lose_l1(void)
{
	sim_kill("l1");
	sim_run(SEC);
	sim_converge();
	sim_run(60 * SEC);
}

static void restart(const char *name)
{
	sim_kill(name);
	sim_vpn_label(name, RED_LABEL, "blue");
	sim_boot(name);
}

static const char *const requests[] = { BY_LA, UNNAMED, "" };
static const char *const incomplete[] = { LA_BLOCK(""),
					  LA_BLOCK("shared-address $ce;") };

START_TEST(without_shared_address_the_repair_stays)
{
	lab_bare(AF_INET);
	if (_i / 4)
		sim_without_topology_on("la");
	start(incomplete[_i % 2], requests[_i / 2 % 2]);
	lose_l1();
	assert_protection("r1", 1, STATE_REPAIRED, "moved the traffic");
	assert_traffic_at("la");
	ck_assert_uint_le(sim_outage(), SIM_DETECT_TIME);
	ck_assert(sim_logged("la", "shared-address"));
}
END_TEST

/* Neither the SERO nor the ingress helps la here. */
START_TEST(la_remembers_the_other_holder)
{
	lab_bare(AF_INET6);
	start("", "anycast;");
	sim_kill("l1");
	sim_converge();
	if (_i)
		restart("la");
	sim_run(60 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(sim_logged("la", "$shared is an address of $l1 too"));
}
END_TEST

/* And here la knows nothing at all. */
START_TEST(the_ingress_remembers_the_primary_egress)
{
	lab_bare(AF_INET);
	sim_without_topology_on("la");
	start("", _i == 4 ? "path $r2 $r3;" : requests[1 + _i % 2]);
	sim_kill("l1");
	sim_converge();
	if (_i / 2 == 1)
		restart("r1");
	sim_run(60 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(sim_logged("r1", "read as those of $la, not of $l1"));
	ck_assert(sim_holds_route("r1") && !sim_count_routes("r1"));

	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_converge();
	sim_run(120 * SEC);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(being_the_cheapest_holder_is_not_enough)
{
	lab_bare(AF_INET);
	lab_tunnel(1, requests[1 + _i]);
	sim_start();
	sim_run(10 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(sim_logged("l1", "nothing says which is its primary egress"));
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA), NULL);
	sim_run(120 * SEC);
	ck_assert(sim_lsp("r1", 1)->up);
}
END_TEST

/* Two routers that protected each other, until la lost its primary-egress. */
START_TEST(mirroring_to_l1_is_no_claim_on_its_address)
{
	const char *to_l1 = "backup-egress $l1 { authentication none; }";

	lab_bare(AF_INET);
	sim_config("la", "%s", _i ? PROTECT_L1 : "");
	start(to_l1, "anycast;");
	ck_assert_pstr_eq(sim_reload("la", "%s", to_l1), NULL);
	lose_l1();
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert(sim_logged("la", "$shared is an address of $l1 too"));
}
END_TEST

START_TEST(a_reload_in_a_repair_may_only_drop)
{
	lab_bare(AF_INET);
	sim_without_topology_on("la");
	start(PROTECT_L1, requests[_i % 3]);
	lose_l1();
	assert_traffic_at("la");
	ck_assert_pstr_eq(sim_reload("la", "%s", _i / 3 ? "" : LA_BLOCK("")),
			  NULL);
	sim_run(60 * SEC);
	ck_assert(!sim_lsp("r1", 1)->up);
	ck_assert_pstr_eq(sim_reload("la", PROTECT_L1), NULL);
	sim_run(60 * SEC);
	/* The labels of l1 went with its block. */
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL),
			 _i / 3 ? "r1 lost" : "la red");
}
END_TEST

START_TEST(an_address_under_the_wrong_primary_is_refused)
{
	lab_bare(AF_INET);
	sim_vpn_label("r2", RED_LABEL, "blue");
	sim_config("r2", MIRROR_TO_LA);
	start(LA_BLOCK("") "primary-egress $r2 { authentication none; shared-address $shared; service blue; }",
	      BY_LA);
	lose_l1();
	assert_protection("r1", 1, STATE_REPAIRED, "moved the traffic");
	ck_assert(sim_logged("la", "but seems to be that of $l1"));
}
END_TEST

START_TEST(the_operator_may_say_it_is_anycast)
{
	lab_bare(AF_INET);
	sim_config("l1", "protection { own-address $shared; }");
	sim_config("la", "protection { own-address $shared; }");
	lab_tunnel(1, "anycast;");
	lab_start();
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 main");
	lose_l1();
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la main");
	ck_assert(!sim_holds_route("r1"));
}
END_TEST

START_TEST(only_a_shared_address_is_held)
{
	lab_begin(AF_INET);
	sim_config("r1", "lsp own { to $l1; tunnel-id 2; " BY_LA " }");
	lab_tunnel(1, requests[_i]);
	lab_start();
	ck_assert(sim_holds_route("r1"));
	sim_kill("l1");
	sim_kill("la");
	sim_converge();
	sim_run(200 * SEC);
	ck_assert(sim_holds_route("r1"));
	ck_assert_uint_eq(sim_count_routes("r1"), 0);
	ck_assert_pstr_eq(sim_reload("r1", " "), NULL);
	ck_assert(!sim_holds_route("r1"));
}
END_TEST

static const char *const la_mappings[] = { "", MAP("", "blue"),
					   MAP("to $la;", "blue") };

START_TEST(a_mapped_lsp_stays_on_its_repair)
{
	lab_begin(AF_INET);
	sim_config("l1", MAP("", "red"));
	sim_config("la", "%s", la_mappings[_i]);
	sim_config("r1",
		   "lsp other { to $la; tunnel-id 1; local-label 900002; oob-mapping required; }");
	lab_tunnel(1, "oob-mapping required;" BY_LA);
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	lose_l1();
	ck_assert_uint_le(sim_outage(), SIM_DETECT_TIME);
	ck_assert_str_eq(sim_trace("r1", 900002, NO_VPN),
			 _i ? "la blue" : "la lost");
	ck_assert(sim_logged("la",
			     "no oob-mapping here is for its destination"));
}
END_TEST

START_TEST(a_mapping_for_the_shared_address_lets_it_move)
{
	lab_begin(AF_INET);
	sim_config("l1", MAP("", "red"));
	sim_config("la", MAP("", "blue") MAP("to $shared;", "red"));
	lab_tunnel(1, "oob-mapping required;" BY_LA);
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	lose_l1();
	ck_assert_uint_le(sim_outage(), SIM_DETECT_TIME);
	assert_protection("r1", 1, STATE_UNPROTECTED,
			  "ends at the backup egress");
}
END_TEST

START_TEST(las_mapping_must_agree_with_l1s)
{
	lab_begin(AF_INET);
	sim_config("l1", MAP("", "red"));
	sim_config("la", MAP("to $shared;", "red"));
	lab_tunnel(1, "oob-mapping required;" BY_LA);
	lab_start();
	ck_assert_pstr_eq(sim_reload("l1", MIRROR_TO_LA "%s",
				     _i ? MAP("", "blue") : ""),
			  NULL);
	sim_run(10 * SEC);
	sim_watch("r1", LAB_LABEL, NO_VPN, "blue");
	lose_l1();
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN),
			 _i ? "la blue" : "la lost");
}
END_TEST

START_TEST(one_mapping_does_not_serve_two_sessions)
{
	lab_begin(AF_INET);
	sim_config("l1", MAP("", "red"));
	lab_tunnel(1, "oob-mapping required;");
	lab_start();
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 red");
	ck_assert_pstr_eq(sim_reload("r1",
				     TUNNEL_FORMAT
				     "lsp other { to $l1; tunnel-id 1; local-label 900002; oob-mapping required; }",
				     1, LAB_LABEL, "oob-mapping required;"),
			  NULL);
	sim_watch("r1", 900002, NO_VPN, "blue");
	sim_run(10 * SEC);
	ck_assert(sim_logged("l1", "its oob-mapping needs \"to\""));
	ck_assert_pstr_eq(sim_reload("l1", MAP("to $shared;", "red")
						   MAP("to $l1;", "blue")),
			  NULL);
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 red");
	ck_assert_str_eq(sim_trace("r1", 900002, NO_VPN), "l1 blue");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("shared");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, without_shared_address_the_repair_stays, 0,
			    8);
	tcase_add_loop_test(cases, la_remembers_the_other_holder, 0, 2);
	tcase_add_loop_test(cases, the_ingress_remembers_the_primary_egress, 0,
			    5);
	tcase_add_loop_test(cases, mirroring_to_l1_is_no_claim_on_its_address,
			    0, 2);
	tcase_add_loop_test(cases, being_the_cheapest_holder_is_not_enough, 0,
			    2);
	tcase_add_loop_test(cases, las_mapping_must_agree_with_l1s, 0, 2);
	tcase_add_loop_test(cases, a_reload_in_a_repair_may_only_drop, 0, 6);
	tcase_add_test(cases, an_address_under_the_wrong_primary_is_refused);
	tcase_add_test(cases, the_operator_may_say_it_is_anycast);
	tcase_add_loop_test(cases, only_a_shared_address_is_held, 0, 3);
	tcase_add_loop_test(cases, a_mapped_lsp_stays_on_its_repair, 0, 3);
	tcase_add_test(cases, a_mapping_for_the_shared_address_lets_it_move);
	tcase_add_test(cases, one_mapping_does_not_serve_two_sessions);
	suite_add_tcase(suite, cases);
	return suite;
}
