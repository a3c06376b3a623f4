// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Small random forests, in which the faults last. Whenever the network has settled,
 * each site that either of its egresses could serve has one copy, and no more.
 *
 * SITE_SEED is the first seed and SITE_RUNS their number. With SIM_LOG, SITE_TRACE
 * names a router whose messages are logged too.
 */
#include <stdio.h>
#include <stdlib.h>

#include "rsvp/events.h"
#include "sim/model.h"
#include "sim/seeds.h"
#include "sim/tree_lab.h"

#define QUICK_RUNS 40
#define N_HUBS 4
#define N_LEAVES 4
#define N_ROUNDS 3
#define SETTLE_TIME (240 * SEC)

static const char *const hubs[] = { "h0", "h1", "h2", "h3" };
static const char *const leaves[] = { "l0", "l1", "l2", "l3" };
static const char *const backups[] = { "b0", "b1", "b2", "b3" };

/*
 * The hubs form a ring. Each egress hangs on one, and may have a dearer link to
 * another. A leaf may hang on the one before it instead, which is then a bud, and
 * may share that one's backup egress.
 */
static struct {
	unsigned int seed;
	const char *method;
	int backup_of[N_LEAVES];
	bool is_grafted[N_LEAVES];
	uint32_t forced_group;
	const char *forced_on;
} forest;

static int below(int limit)
{
	return rand_r(&forest.seed) % limit;
}

static void note(const char *what, const char *name)
{
	if (getenv("SIM_LOG"))
		fprintf(stderr, "# %.3f ==== %s %s\n", (double)sim_now() / SEC,
			what, name);
}

static void add_link(const char *a, const char *b, int metric)
{
	if (getenv("SIM_LOG"))
		fprintf(stderr, "# link %s %s %d\n", a, b, metric);
	sim_link(a, b, metric);
}

static void add_site(int number)
{
	int home = below(N_HUBS),
	    other = (home + 1 + below(N_HUBS - 1)) % N_HUBS;
	int backup = number && !below(3) ? forest.backup_of[number - 1] : number;

	if (number && !below(3)) {
		add_link(leaves[number - 1], leaves[number], 1);
		add_link(hubs[home], leaves[number], 60);
	} else {
		add_link(hubs[home], leaves[number], 10);
	}
	if (!below(3))
		add_link(hubs[other], leaves[number], 100);
	if (backup == number)
		add_link(hubs[below(2) ? home : other], backups[backup], 10);
	forest.backup_of[number] = backup;
	forest.is_grafted[number] = !number || below(4);
	sim_config(leaves[number],
		   MAP_TO_RED QUICK_RETURN
		   "backup-egress $%s { authentication none; }",
		   backups[backup]);
	sim_config(backups[backup],
		   "primary-egress $%s { authentication none; service red; }",
		   leaves[number]);
}

static const char *tunnel_text(void)
{
	static char text[512];
	size_t len = sprintf(text, MAPPED "egress-protection { method %s; }",
			     forest.method);

	for (int i = 0; i < N_LEAVES; i++)
		if (forest.is_grafted[i])
			len += sprintf(text + len,
				       "leaf $%s { backup-egress $%s; }",
				       leaves[i], backups[forest.backup_of[i]]);
	return text;
}

static void start(void)
{
	static const char *const methods[] = { "facility", "one-to-one", "s2l",
					       "s2l" };

	forest.method = methods[below(ARRAY_SIZE(methods))];
	forest.forced_on = NULL;
	sim_begin(below(2) ? AF_INET : AF_INET6);
	sim_seed(forest.seed);
	add_link("r1", hubs[0], 10);
	add_link("r1", hubs[N_HUBS / 2], 10);
	for (int i = 0; i < N_HUBS; i++) {
		add_link(hubs[i], hubs[(i + 1) % N_HUBS], 5 + below(20));
		sim_config(hubs[i], "%s", below(2) ? REROUTES : QUICK_RETURN);
	}
	for (int i = 0; i < N_LEAVES; i++)
		add_site(i);
	sim_config("r1", QUICK_RETURN);
	tree_lab_start(tunnel_text(), "red");
	if (getenv("SITE_TRACE"))
		core_debug(sim_core(getenv("SITE_TRACE")), "tv",
			   &(struct addr){ 0 });
	sim_run(10 * SEC);
}

static void flap(void)
{
	struct router *hub = router_named(hubs[below(N_HUBS)]);
	const struct port *port = &hub->ports[below((int)hub->n_ports)];

	note("a flap on", hub->name);
	note("towards", port->peer->router->name);
	sim_set_link(hub->name, port->peer->router->name,
		     below(2) ? LINK_SILENT : LINK_NO_CARRIER);
	sim_run(SEC << below(3));
	sim_set_link(hub->name, port->peer->router->name, LINK_WORKS);
}

static void toggle_life(struct router *router)
{
	note(router->alive ? "kill" : "boot", router->name);
	if (router->alive)
		sim_kill(router->name);
	else
		sim_boot(router->name);
}

static void toggle_force(const char *leaf)
{
	struct lsp_status status;

	if (forest.forced_on) {
		note("clear on", forest.forced_on);
		sim_set_mode(forest.forced_on, GROUP_AUTO);
		forest.forced_on = NULL;
		return;
	}
	for (int i = 0; i < N_HUBS && !forest.forced_on; i++) {
		struct lsp_cursor cursor = { 0 };

		while (!forest.forced_on &&
		       core_next_lsp(sim_core(hubs[i]), &cursor, &status)) {
			if (!addr_equal(&status.key.session.destination,
					&router_named(leaf)->address) ||
			    status.protection.state != STATE_PROTECTED ||
			    !status.protection.group)
				continue;
			note("force for", leaf);
			forest.forced_on = hubs[i];
			sim_force(hubs[i], status.protection.group, true);
		}
	}
}

static void do_anything(void)
{
	int number = below(N_LEAVES);
	struct router *leaf = router_named(leaves[number]);
	enum router_fault fault = below(2) ? VRF_DOWN : NO_MROUTE;

	switch (below(10)) {
	case 0:
	case 1:
	case 2:
		toggle_life(leaf);
		break;
	case 3:
	case 4:
		flap();
		break;
	case 5:
		note(leaf->faults[fault] ? "mend" : "darken", leaf->name);
		sim_set_fault(leaf->name, fault, !leaf->faults[fault]);
		break;
	case 6:
		note("drain or undrain", leaf->name);
		if (leaf->core)
			core_drain(leaf->core, !core_is_draining(leaf->core));
		break;
	case 7:
		toggle_force(leaf->name);
		break;
	case 8:
		note("graft or prune", leaf->name);
		forest.is_grafted[number] = !number ||
					    !forest.is_grafted[number];
		ck_assert_pstr_eq(sim_reload("r1", QUICK_RETURN TREE_FORMAT,
					     tunnel_text()),
				  NULL);
		break;
	default:
		note("converge", "");
		sim_converge();
	}
}

/* A backup egress delivers once, however many of its leaves do not. */
static void assert_one_copy(void)
{
	bool is_needed[N_LEAVES] = { 0 };

	for (int i = 0; i < N_LEAVES; i++) {
		unsigned int copies = sim_copies_at(leaves[i]);

		ck_assert_msg(copies <= forest.is_grafted[i],
			      "%s gets %u copies at %.0f", leaves[i], copies,
			      (double)sim_now() / SEC);
		is_needed[forest.backup_of[i]] |= forest.is_grafted[i] &&
						  !copies;
	}
	for (int i = 0; i < N_LEAVES; i++)
		ck_assert_msg(forest.backup_of[i] != i ||
				      sim_copies_at(backups[i]) == is_needed[i],
			      "%s gets %u copies at %.0f, and the tree reaches \"%s\"",
			      backups[i], sim_copies_at(backups[i]),
			      (double)sim_now() / SEC, sim_leaves());
}

static void mend_all(void)
{
	note("mend", "all");
	if (forest.forced_on)
		toggle_force(NULL);
	for (int i = 0; i < N_LEAVES; i++) {
		struct router *leaf = router_named(leaves[i]);

		sim_set_fault(leaf->name, VRF_DOWN, false);
		sim_set_fault(leaf->name, NO_MROUTE, false);
		if (!leaf->alive)
			sim_boot(leaf->name);
		core_drain(leaf->core, false);
	}
	sim_converge();
}

START_TEST(each_site_has_one_copy)
{
	forest.seed = _i;
	start();
	assert_one_copy();
	for (int round = 0; round < N_ROUNDS; round++) {
		for (int steps = 1 + below(4); steps; steps--) {
			do_anything();
			sim_run(MSEC << below(15));
		}
		sim_run(SETTLE_TIME);
		assert_one_copy();
	}
	mend_all();
	sim_run(2 * SETTLE_TIME);
	for (int i = 0; i < N_LEAVES; i++)
		ck_assert_msg(sim_copies_at(leaves[i]) == forest.is_grafted[i],
			      "%s has not got its traffic back", leaves[i]);
	assert_one_copy();
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("site");

	add_seeded_test(suite, each_site_has_one_copy, "SITE", QUICK_RUNS);
	return suite;
}
