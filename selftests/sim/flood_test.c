// SPDX-License-Identifier: GPL-2.0-or-later
/* A neighbour that sends more LSPs and messages than it may. */
#include "sim/edit.h"
#include "sim/lab.h"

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

Suite *test_suite(void)
{
	Suite *suite = suite_create("flood");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, a_flood_spares_hellos_and_refreshes, 0, 2);
	tcase_add_test(cases, a_neighbour_has_limits);
	suite_add_tcase(suite, cases);
	return suite;
}
