// SPDX-License-Identifier: GPL-2.0-or-later
/* The labels and LSP IDs that a router gives out. */
#include "rsvp/inspect.h"
#include "rsvp/lsp/core.h"
#include "sim/lab.h"

#define FIRST 2000
#define RANGE "label-range 2000 2003;"
#define PATH "path $r2/r1 $r3/r2 $l1/r3;"
#define TUNNELS 300

static void add_tunnel(int id)
{
	sim_config("r1",
		   "lsp t%d { to $l1; tunnel-id %d; local-label %d; " PATH " }",
		   id, id, TUNNEL_LABEL + id);
}

static uint32_t label_on(const char *name)
{
	const struct lsp_status *lsp = sim_lsp(name, 1);

	return lsp->up ? lsp->in_label : 0;
}

/* With four labels, chance alone would give an old one in most runs. */
START_TEST(a_label_rests_across_a_restart)
{
	uint32_t old[3];

	lab_bare(AF_INET);
	sim_seed(_i);
	sim_config("r3", RANGE);
	add_tunnel(1);
	lab_start();
	for (size_t i = 0; i < ARRAY_SIZE(old); i++) {
		old[i] = label_on("r3");
		core_reoptimize(sim_core("r1"), "t1");
		sim_run(5 * SEC);
	}
	if (_i % 2)
		sim_kill("r3");
	else
		sim_stop_agent("r3");
	sim_boot("r3");
	for (int second = 0; second < 150; second++) {
		sim_run(SEC);
		for (size_t i = 0; i < ARRAY_SIZE(old); i++)
			ck_assert(!label_is_used(sim_core("r3")->fib, old[i]));
	}
	sim_run(100 * SEC);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL), "l1 red");
}
END_TEST

START_TEST(no_label_shadows_a_kernel_route)
{
	lab_bare(AF_INET);
	sim_seed(_i);
	sim_config("r3", RANGE);
	for (uint32_t label = FIRST; label < FIRST + 3; label++)
		sim_vpn_label("r3", label, "blue");
	add_tunnel(1);
	lab_start();
	ck_assert_uint_eq(label_on("r3"), FIRST + 3);
}
END_TEST

START_TEST(a_label_yields_to_a_new_kernel_route)
{
	const char *name = _i ? "l1" : "r3";
	uint32_t label;

	lab_begin(AF_INET);
	lab_tunnel(1, "non-php required;" BY_LA);
	lab_start();
	label = label_on(name);
	sim_vpn_label(name, label, "blue");
	ck_assert_str_eq(sim_trace(name, label, NO_VPN),
			 _i ? "l1 blue" : "r3 blue");
	sim_run(SEC);
	ck_assert_uint_ne(label_on(name), label);
	assert_traffic_at("l1");
}
END_TEST

START_TEST(a_local_label_waits_for_the_kernel_route_to_go)
{
	lab_begin(AF_INET);
	lab_tunnel(1, "");
	lab_start();
	sim_vpn_label("r1", LAB_LABEL, "blue");
	sim_run(MSEC);
	ck_assert_uint_eq(sim_count_routes("r1"), 0);
	ck_assert_str_eq(sim_trace("r1", LAB_LABEL, NO_VPN), "r1 blue");
	sim_remove_vpn_label("r1", LAB_LABEL);
	sim_run(5 * SEC);
	assert_traffic_at("l1");
}
END_TEST

static void assert_lsp_ids_differ(void)
{
	uint8_t seen[(UINT16_MAX + 1) / 8] = { 0 };
	struct lsp_cursor cursor = { 0 };
	struct lsp_status lsp;

	ck_assert_uint_eq(sim_count_up("r1"), TUNNELS);
	while (core_next_lsp(sim_core("r1"), &cursor, &lsp)) {
		ck_assert(isclr(seen, lsp.key.sender.lsp_id));
		setbit(seen, lsp.key.sender.lsp_id);
	}
}

START_TEST(lsp_ids_are_unique_on_the_router)
{
	struct core *core;

	lab_bare(AF_INET);
	for (int id = 1; id <= TUNNELS; id++)
		add_tunnel(id);
	lab_start();
	assert_lsp_ids_differ();
	/* As if the counter had gone round to the IDs that are in use. */
	core = sim_core("r1");
	core->last_lsp_id -= TUNNELS / 2;
	core_reoptimize(core, "t1");
	sim_run(5 * SEC);
	assert_lsp_ids_differ();
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("label");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, NULL, sim_end);
	tcase_add_loop_test(cases, a_label_rests_across_a_restart, 0, 4);
	tcase_add_loop_test(cases, no_label_shadows_a_kernel_route, 0, 4);
	tcase_add_loop_test(cases, a_label_yields_to_a_new_kernel_route, 0, 2);
	tcase_add_test(cases, a_local_label_waits_for_the_kernel_route_to_go);
	tcase_add_test(cases, lsp_ids_are_unique_on_the_router);
	suite_add_tcase(suite, cases);
	return suite;
}
