// SPDX-License-Identifier: GPL-2.0-or-later
/* Non-PHP behaviour and out-of-band mapping. RFC 6511. */
#include <errno.h>
#include <stdio.h>

#include "sim/edit.h"
#include "sim/lab.h"

#define MAP_TO_BLUE "oob-mapping { ingress $r1; tunnel-id 1; vrf blue; }"
#define ETHERTYPE_UNKNOWN 0x1234

static const int families[] = { AF_INET, AF_INET6 };

static struct rro_hop recorded_egress(void)
{
	struct rro_hop egress;

	rro_count_hops(sim_last("r2", "r1", RSVP_RESV)->rro, &egress);
	return egress;
}

START_TEST(non_php_gives_a_real_label)
{
	lab_begin(families[_i % 2]);
	sim_config("l1", "egress-label %s;",
		   _i / 2 ? "explicit-null" : "implicit-null");
	lab_tunnel(1, "non-php required;");
	lab_start();
	ck_assert_uint_eq(sim_last("r3", "l1", RSVP_PATH)->lsp_attributes,
			  0x01000000);
	ck_assert_uint_eq(recorded_egress().attributes, 0x01000000);
	ck_assert_uint_ge(recorded_egress().label, LABEL_FIRST_UNRESERVED);
	ck_assert(sim_lsp("r1", 1)->non_php);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(nothing_is_forwarded_before_the_mapping)
{
	struct oob_mapping mapping = { .tunnel_id = 1,
				       .service = "red",
				       .vrf = "red" };

	lab_begin(families[_i]);
	lab_tunnel(1, "oob-mapping required;");
	lab_start();
	ck_assert_uint_eq(sim_last("r3", "l1", RSVP_PATH)->lsp_attributes,
			  0x01800000);
	ck_assert_uint_eq(recorded_egress().attributes, 0x01800000);
	ck_assert(sim_lsp("r1", 1)->up);
	ck_assert_uint_eq(sim_count_objects("l1", FIB_ENTRY), 0);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 lost");

	mapping.ingress = sim_addr("$r1");
	ck_assert_int_eq(core_add_oob_mapping(sim_core("l1"), &mapping), 0);
	sim_run(100 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 red");
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);

	ck_assert_int_eq(core_remove_oob_mapping(sim_core("l1"), &mapping), 0);
	ck_assert_int_eq(core_remove_oob_mapping(sim_core("l1"), &mapping),
			 -ENOENT);
	sim_run(MSEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 lost");
}
END_TEST

START_TEST(missing_mapping_is_reported_after_a_minute)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "oob-mapping desired;");
	sim_start();
	sim_run(60 * SEC);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", 25, 12), 1);
	assert_contains(sim_lsp("r1", 1)->problem, "no out-of-band mapping");
	ck_assert(sim_logged("r1", "no out-of-band mapping"));

	sim_reload("l1", MAP_TO_BLUE);
	sim_run(MSEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 blue");
}
END_TEST

START_TEST(mapping_overrides_the_l3pid)
{
	lab_begin(AF_INET);
	lab_tunnel(1, _i ? "oob-mapping desired;" : "");
	sim_config("l1", MAP_TO_BLUE);
	lab_start();
	inject_with_word("r3", "l1", sim_last("r3", "l1", RSVP_PATH),
			 CLASS_LABEL_REQUEST, CTYPE_ONLY, ETHERTYPE_UNKNOWN);
	sim_run(MSEC);
	ck_assert_uint_eq(sim_count_errors("l1", "r3", ERROR_ROUTING,
					   ROUTING_BAD_L3PID),
			  !_i);
	ck_assert_int_eq(sim_lsp("l1", 1)->up, _i);
}
END_TEST

START_TEST(ingress_may_insist_on_the_echo)
{
	static const char *const wishes[] = { "non-php desired;",
					      "oob-mapping desired;",
					      "non-php required;",
					      "oob-mapping required;" };
	bool required = _i >= 2;

	lab_begin(AF_INET);
	lab_tunnel(1, wishes[_i]);
	lab_start();
	/* An egress that does not know the flags does not echo them. */
	inject_edited("r3", "l1", sim_last("r3", "l1", RSVP_PATH),
		      CLASS_LSP_ATTRIBUTES, (struct span){ 0 });
	sim_run(4 * MSEC);
	ck_assert_uint_eq(sim_count("r1", "r2", RSVP_PATH_TEAR), required);
	ck_assert_int_eq(sim_logged("r1", "does not confirm"), required);
	ck_assert(!sim_lsp("r1", 1)->non_php);
}
END_TEST

START_TEST(mapped_lsp_is_protected)
{
	char statements[128];

	lab_begin(families[_i % 2]);
	snprintf(statements, sizeof(statements),
		 "oob-mapping required; egress-protection { method %s; backup-egress $la; }",
		 _i / 2 ? "one-to-one" : "facility");
	lab_tunnel(1, statements);
	sim_config("l1", MAP_TO_BLUE);
	lab_start();
	sim_watch("r1", LAB_LABEL, NO_VPN, "blue");
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
	sim_kill("l1");
	sim_run(200 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la blue");
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
	lab_reboot_l1(RED_LABEL, BLUE_LABEL);
	sim_run(60 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 blue");
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(changed_mapping_reaches_the_backup_egress)
{
	char statements[128];

	lab_begin(AF_INET);
	snprintf(statements, sizeof(statements),
		 "oob-mapping required; egress-protection { method %s; backup-egress $la; }",
		 _i ? "one-to-one" : "facility");
	lab_tunnel(1, statements);
	sim_config("l1", MAP_TO_BLUE);
	lab_start();
	sim_reload("l1", MIRROR_TO_LA
		   "oob-mapping { ingress $r1; tunnel-id 1; vrf red; }");
	sim_run(SEC);
	sim_watch("r1", LAB_LABEL, NO_VPN, "red");
	sim_run(60 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "l1 red");
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "la red");
}
END_TEST

/* The egresses still bind its old backup LSP to the old tunnel's service. */
START_TEST(restarted_branch_node_names_its_backups_anew)
{
	static const char wish[] =
		"oob-mapping required; egress-protection { method one-to-one; backup-egress $la; }";

	lab_begin(AF_INET);
	sim_config("l1", MAP_TO_BLUE
		   "oob-mapping { ingress $r1; tunnel-id 2; vrf red; }");
	lab_tunnel(1, wish);
	lab_start();
	sim_kill("r3");
	sim_reload("r1", TUNNEL_FORMAT, 2, TUNNEL_LABEL + 2, wish);
	sim_watch("r1", TUNNEL_LABEL + 2, NO_VPN, "red");
	sim_boot("r3");
	sim_run(10 * SEC);
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_str_eq(sim_trace("r1", TUNNEL_LABEL + 2, NO_VPN), "la red");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("oob");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, non_php_gives_a_real_label, 0, 4);
	tcase_add_loop_test(cases, nothing_is_forwarded_before_the_mapping, 0,
			    2);
	tcase_add_test(cases, missing_mapping_is_reported_after_a_minute);
	tcase_add_loop_test(cases, mapping_overrides_the_l3pid, 0, 2);
	tcase_add_loop_test(cases, ingress_may_insist_on_the_echo, 0, 4);
	tcase_add_loop_test(cases, mapped_lsp_is_protected, 0, 4);
	tcase_add_loop_test(cases, changed_mapping_reaches_the_backup_egress, 0,
			    2);
	tcase_add_test(cases, restarted_branch_node_names_its_backups_anew);
	suite_add_tcase(suite, cases);
	return suite;
}
