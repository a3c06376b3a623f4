// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Another vendor's path-specific detours, on the network of RFC 4090 section
 * 7.1.2.1. The test plays the PLRs r2 and r3.
 *
 *	      r7 --- r8 --- r9 ---+
 *	      |      |      |     |
 *	r1 -- r2 --- r3 --- r4 -- r5 -- r6
 */
#include <stdio.h>

#include "sim/sim.h"

#define LABEL 900001

static void start(int family)
{
	static const char *const links[][2] = {
		{ "r1", "r2" }, { "r2", "r3" }, { "r3", "r4" }, { "r4", "r5" },
		{ "r5", "r6" }, { "r2", "r7" }, { "r7", "r8" }, { "r8", "r9" },
		{ "r3", "r8" }, { "r9", "r4" }, { "r9", "r5" },
	};

	sim_begin(family);
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		sim_link(links[i][0], links[i][1], i < 5 ? 10 : 20);
	sim_config("r1",
		   "lsp t { to $r6; tunnel-id 1; local-label %d; fast-reroute { method one-to-one; } }",
		   LABEL);
	sim_start();
	sim_run(5 * SEC);
}

static void put_named(struct writer *writer, const char *fmt, const char *a,
		      const char *b, bool as_hop)
{
	char text[32];
	struct addr addr;

	snprintf(text, sizeof(text), fmt, a, b);
	addr = sim_addr(text);
	if (as_hop)
		put_ero_hop(writer, &addr, false);
	else
		put_addr(writer, &addr);
}

/* @route starts at the PLR. A PathTear is like any other LSP's. */
static void send_detour(uint8_t type, const char *const *route,
			const char *avoid)
{
	const struct rsvp_msg *path = &sim_nth("r1", "r2", RSVP_PATH, 0)->msg;
	uint8_t bytes[1024];
	struct writer writer = WRITER_ON(bytes);
	size_t start;

	message_begin(&writer, type);
	put_objects_of(&writer, path, CLASS_SESSION);
	start = object_begin(&writer, CLASS_HOP,
			     ctype_for(CTYPE_IPV4, &path->hop.addr));
	put_named(&writer, "$%s/%s", route[0], route[1], false);
	put_u32(&writer, 0);
	object_end(&writer, start);
	if (type == RSVP_PATH) {
		put_word_object(&writer, CLASS_TIME_VALUES, 3600000);
		start = object_begin(&writer, CLASS_ERO, CTYPE_ONLY);
		for (size_t i = 1; route[i]; i++)
			put_named(&writer, "$%s/%s", route[i], route[i - 1],
				  true);
		object_end(&writer, start);
		put_objects_of(&writer, path, CLASS_LABEL_REQUEST);
		start = object_begin(&writer, 63, ctype_for(7, &path->hop.addr));
		put_named(&writer, "$%s%s", route[0], "", false);
		put_named(&writer, "$%s%s", avoid, "", false);
		object_end(&writer, start);
	}
	put_objects_of(&writer, path, CLASS_SENDER_TEMPLATE);
	put_objects_of(&writer, path, CLASS_SENDER_TSPEC);
	ck_assert(message_end(&writer));
	sim_inject(route[0], route[1], written(&writer));
	sim_run(SEC);
}

static uint32_t label_given(const char *from, const char *to)
{
	struct span rest = sim_last(from, to, RSVP_RESV)->objects;
	struct flow_descriptor flow = { 0 };

	ck_assert(flow_descriptor_next(&rest, &flow));
	return flow.label;
}

static const char *const of_r2[] = { "r2", "r7", "r8", "r9",
				     "r4", "r5", "r6", NULL };
static const char *const of_r3[] = { "r3", "r8", "r9", "r5", "r6", NULL };

START_TEST(a_detour_merges_into_its_lsp)
{
	start(_i ? AF_INET6 : AF_INET);
	sim_watch("r1", LABEL, LABEL_NONE, "main");
	send_detour(RSVP_PATH, of_r2, "r3");
	ck_assert_uint_eq(label_given("r4", "r9"), label_given("r4", "r3"));
	ck_assert_str_eq(sim_trace("r7", label_given("r7", "r2"), LABEL_NONE),
			 "r6 main");
	ck_assert(!sim_last("r4", "r5", RSVP_PATH)->detour.data);

	send_detour(RSVP_PATH_TEAR, of_r2, NULL);
	ck_assert_uint_eq(sim_count_lsps("r4", true), 0);
	ck_assert_uint_eq(sim_count("r4", "r5", RSVP_PATH_TEAR), 0);
	ck_assert_uint_eq(sim_outage(), 0);
}
END_TEST

START_TEST(a_detour_keeps_its_lsp_alive)
{
	uint32_t label;

	start(AF_INET);
	send_detour(RSVP_PATH, of_r2, "r3");
	label = label_given("r7", "r2");
	sim_kill("r3");
	sim_run(400 * SEC);
	ck_assert_str_eq(sim_trace("r7", label, LABEL_NONE), "r6 main");
}
END_TEST

START_TEST(detours_merge_into_the_one_that_suits_both)
{
	size_t pair = 8;

	start(AF_INET);
	send_detour(RSVP_PATH, _i ? of_r2 : of_r3, _i ? "r3" : "r4");
	send_detour(RSVP_PATH, _i ? of_r3 : of_r2, _i ? "r4" : "r3");
	ck_assert_uint_eq(sim_last("r8", "r9", RSVP_PATH)->detour.len, 2 * pair);
	ck_assert_uint_eq(sim_count_lsps("r4", true), 0);
	ck_assert_uint_eq(label_given("r8", "r7"), label_given("r8", "r3"));
	ck_assert_str_eq(sim_trace("r7", label_given("r7", "r2"), LABEL_NONE),
			 "r6 main");

	/* The one that is left takes over, and no tear goes before it. */
	send_detour(RSVP_PATH_TEAR, of_r3, NULL);
	ck_assert_uint_eq(sim_count("r8", "r9", RSVP_PATH_TEAR), 0);
	ck_assert_uint_eq(sim_last("r8", "r9", RSVP_PATH)->detour.len, pair);
	ck_assert_uint_eq(sim_count_lsps("r4", true), 1);
	ck_assert_str_eq(sim_trace("r7", label_given("r7", "r2"), LABEL_NONE),
			 "r6 main");
	send_detour(RSVP_PATH_TEAR, of_r2, NULL);
	ck_assert_uint_eq(sim_count_lsps("r9", false), 0);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("detour");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, a_detour_merges_into_its_lsp, 0, 2);
	tcase_add_test(cases, a_detour_keeps_its_lsp_alive);
	tcase_add_loop_test(cases, detours_merge_into_the_one_that_suits_both,
			    0, 2);
	suite_add_tcase(suite, cases);
	return suite;
}
