// SPDX-License-Identifier: GPL-2.0-or-later
/* A neighbour that sends more LSPs and messages than it may. */
#include <bsd/string.h>
#include <stdio.h>

#include "sim/edit.h"
#include "sim/lab.h"
#include "sim/tree_lab.h"

#define LIFETIME (158 * SEC)

static void flood(const struct rsvp_msg *path, uint16_t count)
{
	for (uint16_t i = 0; i < count; i++) {
		struct session session = path->session;
		uint8_t bytes[32];
		struct writer writer = WRITER_ON(bytes);

		session.tunnel_id = i + 2;
		put_session(&writer, &session);
		inject_edited("r1", "r2", path, CLASS_SESSION, written(&writer));
	}
}

START_TEST(a_flood_spares_hellos_and_refreshes)
{
	const struct rsvp_msg *path;

	lab_begin(AF_INET);
	sim_interfaces(NULL,
		       _i ? "refresh-reduction off;" : "hello-interval 100ms;");
	sim_config("r1", "refresh-interval 1s;");
	sim_config("r2", "max-neighbor-lsps 1; max-message-rate 100;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	path = &sim_nth("r1", "r2", RSVP_PATH, 0)->msg;
	for (int i = 0; i < 10000; i++) {
		flood(path, 1);
		sim_run(MSEC);
	}
	ck_assert_uint_gt(core_counters(sim_core("r2"))
				  ->dropped[DROP_MESSAGE_RATE],
			  8000);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* Each gets an answer, at twice the pace that r2 keeps towards r1. */
START_TEST(answers_to_a_flood_delay_no_refresh)
{
	uint8_t type = _i ? RSVP_CHALLENGE : RSVP_HELLO, bytes[64];
	struct writer writer = WRITER_ON(bytes);

	lab_begin(AF_INET);
	sim_interfaces(NULL, _i ? "key 1 hmac-md5 key-file \"k\";" : "");
	sim_config("r2", "refresh-interval 200ms; max-message-rate 6000;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	message_begin(&writer, type);
	if (type == RSVP_HELLO)
		put_hello(&writer, &(struct hello){ .source_instance = 1 });
	else
		put_challenge(&writer, &(struct challenge){ 1, 1 });
	bytes[0] |= RSVP_REFRESH_REDUCTION;
	ck_assert(message_end(&writer));
	for (int i = 0; i < 4000 * 8; i++) {
		sim_inject("r1", "r2", written(&writer));
		sim_run(MSEC / 8);
	}
	ck_assert_uint_eq(sim_outage(), 0);
	/* Of 32,000, a burst of 6,000 and 24,000 more are allowed. */
	ck_assert_uint_gt(core_counters(sim_core("r2"))
				  ->dropped[DROP_MESSAGE_RATE],
			  1800);
}
END_TEST

static struct span padding(uint8_t class, size_t size)
{
	static uint8_t bytes[RSVP_MAX_SIZE];
	struct writer writer = WRITER_ON(bytes);
	size_t start = object_begin(&writer, class, 1);

	while (writer.len < size)
		put_u32(&writer, 0);
	object_end(&writer, start);
	return written(&writer);
}

START_TEST(an_lsp_has_only_so_many_bytes)
{
	const char *from = _i ? "r3" : "r1", *onward = _i ? "r1" : "r3";
	uint8_t type = _i ? RSVP_RESV : RSVP_PATH;
	const struct rsvp_msg *msg;

	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	msg = sim_last(from, "r2", type);
	sim_forget();
	/* It would take the refusal for one of its own message. */
	sim_freeze_agent(from, true);
	inject_edited(from, "r2", msg, CLASS_POLICY_DATA,
		      padding(CLASS_POLICY_DATA, 8192));
	sim_run(SEC);
	ck_assert_uint_eq(core_counters(sim_core("r2"))->too_large, 1);
	ck_assert_uint_eq(sim_count_errors("r2", from, ERROR_SYSTEM, 0), 1);
	for (size_t i = 0; i < sim_count("r2", onward, type); i++)
		ck_assert_uint_lt(sim_nth("r2", onward, type, i)->bytes.len,
				  8192);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_flood_of_errors_is_not_passed_on_whole)
{
	struct error_spec error = { .code = ERROR_NOTIFY, .value = 99 };
	const struct core_counters *counters;
	struct rsvp_msg path_err;
	uint8_t bytes[32];
	struct writer writer = WRITER_ON(bytes);

	lab_begin(AF_INET);
	sim_interfaces(NULL, "refresh-reduction off;");
	sim_config("r2", "refresh-interval 200ms;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	counters = core_counters(sim_core("r2"));
	error.node = sim_addr("$r3");
	put_error_spec(&writer, &error);
	path_err = *sim_last("r2", "r3", RSVP_PATH);
	path_err.type = RSVP_PATH_ERR;
	for (int i = 0; i < 10000; i++)
		inject_edited("r3", "r2", &path_err, CLASS_HOP,
			      written(&writer));
	sim_run(5 * SEC);
	/* The burst of 32, and a queue of 256 and 4 for the one LSP. */
	ck_assert_uint_eq(counters->not_relayed, 10000 - 32 - 260);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_neighbour_has_limits)
{
	const struct core_counters *counters;

	lab_begin(AF_INET);
	sim_config("r2", "max-neighbor-lsps 2; max-message-rate 100;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	counters = core_counters(sim_core("r2"));
	flood(&sim_nth("r1", "r2", RSVP_PATH, 0)->msg, 200);
	ck_assert_uint_eq(sim_count_lsps("r2", false), 2);
	ck_assert_uint_eq(counters->dropped[DROP_TOO_MANY_LSPS], 99);
	ck_assert_uint_eq(counters->dropped[DROP_MESSAGE_RATE], 100);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_count_errors("r2", "r1", 23, 0), 99);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

static void send_from_made_up_hops(const struct rsvp_msg *path, uint16_t count)
{
	struct rsvp_msg tear = *path;

	tear.type = RSVP_PATH_TEAR;
	for (uint16_t i = 0; i < count; i++) {
		uint8_t address[] = { 198, 18, i >> 8, i }, bytes[32];
		struct rsvp_hop hop = { addr_from_bytes(AF_INET, address), 0 };
		struct writer writer = WRITER_ON(bytes);

		put_hop(&writer, &hop);
		inject_edited("r1", "r2", &tear, CLASS_HOP, written(&writer));
	}
}

START_TEST(made_up_senders_share_the_limits_of_their_link)
{
	const struct core_counters *counters;

	lab_begin(AF_INET);
	sim_config("r2", "max-message-rate 100;");
	lab_tunnel(1, "");
	lab_start();
	lab_watch();
	counters = core_counters(sim_core("r2"));
	send_from_made_up_hops(&sim_nth("r1", "r2", RSVP_PATH, 0)->msg, 5000);
	/* r1 itself has one of the 1,024 places. */
	ck_assert_uint_eq(counters->dropped[DROP_TOO_MANY_NEIGHBORS],
			  5000 - 1023);
	ck_assert_uint_eq(counters->dropped[DROP_MESSAGE_RATE], 1023 - 100);
	ck_assert_pstr_eq(sim_reload("r4", TUNNEL_FORMAT, 2, TUNNEL_LABEL + 2,
				     "path $r2/r4 $r3/r2 $l1/r3;"),
			  NULL);
	sim_run(SEC);
	ck_assert(sim_lsp("r4", 2)->up);
	sim_run(2 * LIFETIME);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

/* r2 reaches each leaf directly and through r3, and its backup through r4. */
static void start_star(int n_leaves, bool protected)
{
	char text[64 * 48] = MAPPED, leaf[IFNAMSIZ], backup[IFNAMSIZ];

	sim_begin(AF_INET);
	sim_link("r1", "r2", 10);
	sim_link("r2", "r3", 10);
	sim_link("r2", "r4", 10);
	sim_config("r2", REROUTES);
	if (protected)
		strlcat(text, "egress-protection { }", sizeof(text));
	for (int i = 0; i < n_leaves; i++) {
		size_t len = strlen(text);

		snprintf(leaf, sizeof(leaf), "l%d", i);
		snprintf(backup, sizeof(backup), "b%d", i);
		sim_link("r2", leaf, 10);
		sim_config(leaf, MAP_TO_RED);
		snprintf(text + len, sizeof(text) - len,
			 protected ? "leaf $%s { backup-egress $%s; }" :
				     "leaf $%s;",
			 leaf, backup);
		if (!protected)
			continue;
		sim_link("r3", leaf, 10);
		sim_link("r4", backup, 10);
		sim_config(leaf, "backup-egress $%s { authentication none; }",
			   backup);
		sim_config(backup,
			   "primary-egress $%s { authentication none; service red; }",
			   leaf);
	}
	tree_lab_start(text, "red");
}

static size_t count_served_leaves(void)
{
	size_t count = 0;

	for (const char *at = sim_leaves(); *at; at++)
		count += *at == 'l';
	return count;
}

START_TEST(a_tree_has_only_so_many_next_hops)
{
	start_star(61, false);
	ck_assert_uint_eq(count_served_leaves(), 60);
	ck_assert_uint_gt(core_counters(sim_core("r2"))->too_many_next_hops, 0);
	ck_assert_uint_gt(sim_count_errors("r2", "r1", ERROR_ROUTING,
					   ROUTING_UNABLE_TO_BRANCH),
			  0);
}
END_TEST

/* Each leaf has three legs: to itself, round its link, and to its backup. */
START_TEST(backups_give_way_when_a_tree_has_too_many_legs)
{
	start_star(42 + _i, true);
	ck_assert_uint_eq(count_served_leaves(), 42 + _i);
	ck_assert_uint_eq(core_counters(sim_core("r2"))->too_many_legs, _i);
}
END_TEST

START_TEST(a_message_has_only_so_many_leaves)
{
	static uint8_t bytes[1025 * 8];
	struct writer writer = WRITER_ON(bytes);
	const struct rsvp_msg *path;
	struct session session;

	start_star(1, false);
	path = sim_last("r1", "r2", RSVP_PATH);
	session = path->session;
	for (int i = 0; i < 1025; i++) {
		uint8_t address[] = { 198, 18, i >> 8, i };

		session.destination = addr_from_bytes(AF_INET, address);
		put_leaf(&writer, &session);
	}
	inject_edited("r1", "r2", path, CLASS_S2L_SUB_LSP, written(&writer));
	sim_run(SEC);
	ck_assert_uint_eq(core_counters(sim_core("r2"))->too_many_leaves, 1);
	assert_leaves("l0");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("flood");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, a_flood_spares_hellos_and_refreshes, 0, 2);
	tcase_add_loop_test(cases, answers_to_a_flood_delay_no_refresh, 0, 2);
	tcase_add_loop_test(cases, an_lsp_has_only_so_many_bytes, 0, 2);
	tcase_add_test(cases, a_flood_of_errors_is_not_passed_on_whole);
	tcase_add_test(cases, a_neighbour_has_limits);
	tcase_add_test(cases, made_up_senders_share_the_limits_of_their_link);
	tcase_add_test(cases, a_tree_has_only_so_many_next_hops);
	tcase_add_loop_test(cases,
			    backups_give_way_when_a_tree_has_too_many_legs, 0,
			    2);
	tcase_add_test(cases, a_message_has_only_so_many_leaves);
	suite_add_tcase(suite, cases);
	return suite;
}
