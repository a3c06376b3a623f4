// SPDX-License-Identifier: GPL-2.0-or-later
/* The core with allocations that fail. This zalloc() replaces its own. */
#include "base/alloc.h"
#include "sim/lab.h"

static const char *const routers[] = { "r1", "r2", "r3", "r4", "l1" };
static unsigned int seed, failures;
static int failing_percent;

void *zalloc(size_t size)
{
	if (rand_r(&seed) % 100 >= failing_percent)
		return calloc(1, MAX(size, 1));
	failures++;
	return NULL;
}

START_TEST(all_is_well_once_memory_returns)
{
	seed = _i;
	lab_begin(AF_INET);
	sim_link("r4", "l1", 40);
	for (size_t i = 0; i < ARRAY_SIZE(routers); i++)
		sim_config(routers[i],
			   "protection { fast-reroute on; " SEGMENT_BFD " }");
	sim_config("l1", "egress-label real;");
	lab_tunnel(1,
		   _i % 2 ? BY_LA : "egress-protection { method one-to-one; }");
	sim_start();
	lab_watch();

	failing_percent = 5 + _i;
	sim_run(30 * SEC);
	sim_set_link("r3", "l1", LINK_SILENT);
	sim_run(30 * SEC);
	sim_set_link("r3", "l1", LINK_WORKS);
	core_reoptimize(sim_core("r1"), "t1");
	sim_run(30 * SEC);
	failing_percent = 0;
	ck_assert_uint_gt(failures, 0);

	sim_run(400 * SEC);
	assert_traffic_at("l1");
	assert_protection("r1", 1, STATE_PROTECTED, "$r3");
	sim_outage();
	sim_kill("l1");
	sim_run(SEC);
	ck_assert_uint_eq(sim_outage(), SIM_DETECT_TIME);
}
END_TEST

START_TEST(a_reload_is_all_or_nothing)
{
	const char *refusal;

	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	seed = _i;
	failing_percent = 50;
	refusal =
		sim_reload("r1",
			   "lsp a { to $l1; tunnel-id 2; } lsp b { to $l1; tunnel-id 3; }");
	failing_percent = 0;
	sim_run(SEC);
	ck_assert(!refusal || !strcmp(refusal, OUT_OF_MEMORY));
	ck_assert_uint_eq(sim_count_up("r1"), refusal ? 1 : 2);
	ck_assert_uint_eq(sim_count_lsps("r1", false), refusal ? 1 : 2);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("memory");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, all_is_well_once_memory_returns, 0, 40);
	tcase_add_loop_test(cases, a_reload_is_all_or_nothing, 0, 6);
	suite_add_tcase(suite, cases);
	return suite;
}
