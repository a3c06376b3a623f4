// SPDX-License-Identifier: GPL-2.0-or-later
/* What the neighbours do while a router's agent is away. RFC 3473 section 9.3. */
#include "sim/lab.h"

START_TEST(no_path_goes_to_an_awaited_neighbour)
{
	lab_begin(AF_INET);
	sim_interfaces(NULL,
		       SIM_BFD "hello-interval 1s; refresh-reduction off;");
	sim_config("r2", "refresh-interval 1s;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	sim_kill_agent("r3");
	sim_run(5 * SEC);
	sim_forget();
	sim_run(20 * SEC);
	ck_assert_uint_eq(sim_count("r2", "r3", RSVP_PATH), 0);
	sim_start_agent("r3");
	sim_run(SEC);
	ck_assert_uint_eq(sim_count_lsps("r3", false), 1);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* l1 complains of a Path that r3 has passed on as plain IP. Or r3 itself does. */
START_TEST(only_the_next_hop_can_find_the_first_hop_wrong)
{
	struct error_spec error = { .code = ERROR_ROUTING,
				    .value = ROUTING_BAD_INITIAL_SUBOBJECT };
	const struct rsvp_msg *path;
	uint8_t bytes[256];
	struct writer writer = WRITER_ON(bytes);

	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	path = sim_last("r2", "r3", RSVP_PATH);
	error.node = sim_addr(_i ? "$r3/r2" : "$l1/r3");
	message_begin(&writer, RSVP_PATH_ERR);
	put_session(&writer, &path->session);
	put_error_spec(&writer, &error);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, &path->sender);
	ck_assert(message_end(&writer));
	sim_inject_routed("r3", "r2", &error.node, written(&writer));
	sim_run(10 * MSEC);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", error.code, error.value),
			  _i);
}
END_TEST

/* With implicit null and no BFD, the module has no object to show for the LSP. */
START_TEST(an_egress_without_entries_is_helped_too)
{
	lab_bare(AF_INET);
	sim_interfaces(NULL, "hello-interval 1s;");
	sim_config("r1", "lsp t { to $l1; tunnel-id 1; local-label %d; }",
		   LAB_LABEL);
	lab_start();
	sim_watch("r1", LAB_LABEL, RED_LABEL, "red");
	ck_assert_uint_eq(sim_count_objects("l1", FIB_ENTRY), 0);
	sim_kill_agent("l1");
	sim_run(SEC);
	sim_start_agent("l1");
	sim_run(300 * SEC);
	ck_assert_uint_eq(sim_count_lsps("l1", false), 1);
	ck_assert_uint_eq(sim_count(NULL, NULL, RSVP_PATH_ERR), 0);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("absence");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_test(cases, no_path_goes_to_an_awaited_neighbour);
	tcase_add_loop_test(cases,
			    only_the_next_hop_can_find_the_first_hop_wrong, 0,
			    2);
	tcase_add_test(cases, an_egress_without_entries_is_helped_too);
	suite_add_tcase(suite, cases);
	return suite;
}
