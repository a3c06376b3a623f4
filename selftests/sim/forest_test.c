// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Trees on random networks, through random grafts, prunes and failures.
 *
 * FOREST_SEED is the first seed and FOREST_RUNS their number.
 */
#include <stdio.h>
#include <stdlib.h>

#include "sim/model.h"
#include "sim/seeds.h"
#include "sim/tree_lab.h"

#define QUICK_RUNS 3
#define LEAVES_PER_HUB 10
#define MAX_LEAVES 1000
#define SETTLE_TIME (400 * SEC)

/*
 * Transit routers form a ring with chords. Each leaf hangs on two of them, so
 * that no single failure cuts it off. Some have a backup egress.
 */
static struct {
	unsigned int seed;
	int n_hubs;
	int n_leaves;
	const char *method;
	bool is_grafted[MAX_LEAVES];
	bool is_backed[MAX_LEAVES];
} forest;

static int below(int limit)
{
	return rand_r(&forest.seed) % limit;
}

static const char *name(char kind, int number)
{
	static char names[8][IFNAMSIZ];
	static size_t turn;
	char *text = names[turn++ % ARRAY_SIZE(names)];

	snprintf(text, IFNAMSIZ, "%c%d", kind, number);
	return text;
}

static const char *hub(int number)
{
	return name('h', number % forest.n_hubs);
}

static void add_leaf(int number)
{
	int home = number % forest.n_hubs;

	sim_link(hub(home), name('l', number), 10);
	sim_link(hub(home + 1), name('l', number), 200);
	sim_config(name('l', number), MAP_TO_RED);
	forest.is_backed[number] = number < forest.n_hubs;
	if (!forest.is_backed[number])
		return;
	sim_link(hub(home), name('b', number), 10);
	sim_config(name('l', number),
		   "backup-egress $%s { authentication none; }",
		   name('b', number));
	sim_config(name('b', number),
		   "primary-egress $%s { authentication none; service red; }",
		   name('l', number));
}

static void make_network(int n_leaves, int n_hubs)
{
	static const char *const methods[] = { "facility", "one-to-one", "s2l" };
	int stride = n_hubs > 20 ? 10 : 2;

	forest.n_hubs = n_hubs;
	forest.n_leaves = n_leaves;
	forest.method = methods[below(ARRAY_SIZE(methods))];
	sim_begin(below(2) ? AF_INET : AF_INET6);
	sim_seed(forest.seed);
	sim_link("r1", hub(0), 10);
	sim_link("r1", hub(n_hubs / 2), 10);
	for (int i = 0; i < n_hubs; i++) {
		sim_link(hub(i), hub(i + 1), 5 + below(10));
		sim_link(hub(i), hub(i + stride), 5 + below(10));
	}
	for (int i = 0; i < n_hubs; i++)
		sim_config(hub(i), REROUTES);
	for (int i = 0; i < n_leaves; i++)
		add_leaf(i);
}

static const char *tunnel_text(void)
{
	static char text[MAX_LEAVES * 48];
	size_t len = sprintf(text, MAPPED "egress-protection { method %s; }",
			     forest.method);

	for (int i = 0; i < forest.n_leaves; i++) {
		if (forest.is_grafted[i] && forest.is_backed[i])
			len += sprintf(text + len,
				       "leaf $l%d { backup-egress $b%d; }", i,
				       i);
		else if (forest.is_grafted[i])
			len += sprintf(text + len, "leaf $l%d;", i);
	}
	return text;
}

static void reload(void)
{
	ck_assert_pstr_eq(sim_reload("r1", REROUTES TREE_FORMAT, tunnel_text()),
			  NULL);
}

/* The first half of the leaves are always on the tree. */
static int n_steady(void)
{
	return forest.n_leaves / 2;
}

static void start(void)
{
	for (int i = 0; i < forest.n_leaves; i++)
		forest.is_grafted[i] = true;
	sim_config("r1", REROUTES);
	tree_lab_start(tunnel_text(), "red");
	for (int i = 0; i < n_steady(); i++)
		sim_add_receiver(name('l', i),
				 forest.is_backed[i] ? name('b', i) : NULL);
}

static void graft_and_prune(void)
{
	for (int i = n_steady(); i < forest.n_leaves; i++)
		if (!below(4))
			forest.is_grafted[i] = !forest.is_grafted[i];
	reload();
}

static void assert_each_leaf_has_one_copy(void)
{
	for (int i = 0; i < forest.n_leaves; i++)
		ck_assert_msg(sim_copies_at(name('l', i)) ==
				      forest.is_grafted[i],
			      "l%d gets %u copies", i,
			      sim_copies_at(name('l', i)));
}

static void assert_outages_at_most(usec_t limit)
{
	for (int i = 0; i < n_steady(); i++) {
		usec_t outage = sim_receiver_outage(name('l', i));

		ck_assert_msg(outage <= limit,
			      "l%d had nothing for %.3f s before %.3f", i,
			      (double)outage / SEC, (double)sim_now() / SEC);
	}
}

static struct port *random_hub_port(void)
{
	struct router *router = router_named(hub(below(forest.n_hubs)));

	return &router->ports[below((int)router->n_ports)];
}

static void set_link(const struct port *port, enum link_condition state)
{
	if (getenv("SIM_LOG"))
		fprintf(stderr, "# link %s %s: %d\n", port->router->name,
			port->peer->router->name, state);
	sim_set_link(port->router->name, port->peer->router->name, state);
}

/* A link, a transit router or a protected leaf fails, and is mended. */
static void fail_once(void)
{
	const struct port *port = random_hub_port();
	struct router *victim = NULL;

	if (below(2))
		victim = below(2) ?
				 port->router :
				 router_named(name('l', below(MIN(forest.n_hubs,
								  n_steady()))));
	if (victim)
		sim_kill(victim->name);
	else
		set_link(port, below(2) ? LINK_SILENT : LINK_NO_CARRIER);
	sim_run(SEC);
	sim_converge();
	sim_run(5 * SEC);
	if (victim)
		sim_boot(victim->name);
	else
		set_link(port, LINK_WORKS);
	sim_converge();
	sim_run(40 * SEC);
}

static void hold_tree(int rounds)
{
	start();
	assert_each_leaf_has_one_copy();
	for (int i = 0; i < rounds; i++) {
		graft_and_prune();
		sim_run(5 * SEC);
		assert_outages_at_most(0);
		assert_each_leaf_has_one_copy();
		fail_once();
		assert_outages_at_most(SIM_DETECT_TIME);
		assert_each_leaf_has_one_copy();
	}
}

START_TEST(a_thousand_leaves)
{
	forest.seed = 1;
	make_network(MAX_LEAVES, MAX_LEAVES / LEAVES_PER_HUB);
	hold_tree(2);
}
END_TEST

START_TEST(one_failure_at_a_time)
{
	forest.seed = _i;
	make_network(20, 7);
	hold_tree(6);
}
END_TEST

static void restart_agent(const struct router *router)
{
	if (!router->core)
		return;
	sim_kill_agent(router->name);
	sim_run(MSEC << below(16));
	sim_start_agent(router->name);
}

/* The failure lasts, and meanwhile each other agent restarts in turn. */
START_TEST(restarts_during_a_repair)
{
	const struct port *port;

	forest.seed = _i;
	make_network(20, 7);
	start();
	port = random_hub_port();
	if (below(3))
		sim_kill(below(2) ? port->router->name :
				    name('l', below(forest.n_hubs)));
	else
		set_link(port, LINK_SILENT);
	sim_run(SEC);
	sim_converge();
	sim_run(5 * SEC);
	assert_outages_at_most(SIM_DETECT_TIME);
	for (int i = 0; i < 3; i++) {
		restart_agent(router_named(below(5) ? hub(below(forest.n_hubs)) :
						      "r1"));
		sim_run(200 * SEC);
		assert_outages_at_most(0);
	}
}
END_TEST

static void boot_some(void)
{
	for_each_router(router)
		if (!router->core && below(2))
			sim_boot(router->name);
}

static void do_anything(void)
{
	const struct port *port = random_hub_port();
	struct router *router = port->peer->router;

	switch (below(9)) {
	case 0:
	case 1:
		set_link(port, below(3));
		break;
	case 2:
		if (strcmp(router->name, "r1") != 0)
			sim_kill(router->name);
		break;
	case 3:
		boot_some();
		break;
	case 4:
		graft_and_prune();
		break;
	case 5:
		sim_lose_messages(below(30));
		sim_disorder_messages(below(30), below(30));
		break;
	case 6:
		core_reoptimize(sim_core("r1"), "tv");
		break;
	case 7:
		restart_agent(router);
		break;
	default:
		sim_converge();
	}
}

/* Copies may be lost or doubled meanwhile, but all must mend, and nothing leak. */
START_TEST(everything_at_once)
{
	forest.seed = _i;
	make_network(20, 7);
	start();
	sim_allow_duplicates();
	for (int i = 0; i < 40; i++) {
		do_anything();
		sim_run(MSEC << below(16));
	}
	sim_lose_messages(0);
	sim_disorder_messages(0, 0);
	for_each_router(router) {
		for (size_t i = 0; i < router->n_ports; i++)
			if (router->ports[i].state != LINK_WORKS)
				set_link(&router->ports[i], LINK_WORKS);
		if (!router->core)
			sim_boot(router->name);
	}
	sim_converge();
	sim_run(3 * SETTLE_TIME);
	assert_each_leaf_has_one_copy();
	for (int i = 0; i < forest.n_hubs; i++) {
		ck_assert_uint_eq(sim_copies_at(name('b', i)), 0);
		assert_leaf("r1", addr_str(&router_named(name('l', i))->address),
			    STATE_PROTECTED, "");
	}

	ck_assert_pstr_eq(sim_reload("r1", "%s", ""), NULL);
	sim_run(SETTLE_TIME);
	for_each_router(router)
		ck_assert_msg(!sim_count_lsps(router->name, false) &&
				      !sim_count_objects(router->name,
							 FIB_ENTRY),
			      "%s still has an LSP", router->name);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("forest");

	if (!getenv("FOREST_SEED")) {
		TCase *large = tcase_create("large");

		/* It takes two minutes of a core, and may have to share that. */
		tcase_set_timeout(large, 1200);
		tcase_add_checked_fixture(large, NULL, sim_end);
		tcase_add_test(large, a_thousand_leaves);
		suite_add_tcase(suite, large);
	}
	add_seeded_test(suite, one_failure_at_a_time, "FOREST", QUICK_RUNS);
	add_seeded_test(suite, restarts_during_a_repair, "FOREST", 1);
	add_seeded_test(suite, everything_at_once, "FOREST", QUICK_RUNS);
	return suite;
}
