// SPDX-License-Identifier: GPL-2.0-or-later
/* The clock. */
#include "sim/model.h"

/* More rounds than this at one instant mean that a task never settles. */
#define MAX_ROUNDS 20000

struct sim sim;

void sim_begin(int family)
{
	sim = (struct sim){ .family = family, .now = 1000 * SEC, .seed = 1 };
	sim.ce = sim_addr("$ce");
}

void sim_seed(unsigned int seed)
{
	sim.seed = seed;
}

void sim_without_topology(void)
{
	sim.hide_topology = true;
}

void sim_without_topology_on(const char *name)
{
	router_named(name)->lacks_topology = true;
}

void sim_interfaces(const char *name, const char *statements)
{
	for_each_router(router)
		if (!name || !strcmp(name, router->name))
			router->interface_text = statements;
}

void sim_start(void)
{
	for_each_router(router)
		router->alive = true;
	sim_converge();
	for_each_router(router)
		sim_boot(router->name);
}

usec_t sim_now(void)
{
	return sim.now;
}

/* Asking a thousand idle agents in every round would take most of the time. */
static usec_t deadline_of(struct router *router)
{
	if (!router->due)
		router->due = !router->core || router->frozen ?
				      NEVER :
				      MIN(core_deadline(router->core),
					  services_deadline(router->services));
	return router->due;
}

static void forget_deadlines(void)
{
	for_each_router(router)
		router->due = 0;
}

static usec_t agents_deadline(void)
{
	usec_t next = NEVER;

	for_each_router(router) {
		usec_t due = deadline_of(router);

		next = MIN(next, due);
	}
	return next;
}

static void run_agents(void)
{
	for_each_router(router) {
		if (deadline_of(router) > sim.now)
			continue;
		if (services_deadline(router->services) <= sim.now)
			services_run(router->services, sim.now);
		if (core_deadline(router->core) <= sim.now)
			core_run(router->core, sim.now);
		router->due = 0;
	}
}

/* Returns when the next thing happens. */
static usec_t run_round(usec_t *monitors_due)
{
	usec_t next, streams_due, answers_due;

	if (sim.changed || *monitors_due <= sim.now) {
		sim.changed = false;
		*monitors_due = monitors_run();
		flows_check();
		receivers_check();
		forget_deadlines();
	}
	run_agents();
	streams_due = streams_pump();
	next = messages_deliver();
	answers_due = probes_deliver();
	if (sim.changed)
		return sim.now;
	return MIN(MIN(next, MIN(streams_due, answers_due)),
		   MIN(*monitors_due, agents_deadline()));
}

void sim_run(usec_t duration)
{
	usec_t end = sim.now + duration, monitors_due = 0;
	unsigned int rounds = 0;

	for (;;) {
		usec_t next = run_round(&monitors_due);

		if (next > end)
			break;
		rounds = next > sim.now ? 0 : rounds + 1;
		if (rounds > MAX_ROUNDS)
			ck_abort_msg("the network never settles");
		sim.now = MAX(sim.now, next);
	}
	sim.now = end;
}

void sim_end(void)
{
	flows_clear();
	receivers_clear();
	for_each_router(router) {
		agent_end(router, true);
		for (int kind = FIB_ENTRY; kind <= FIB_NEXT_HOP; kind++)
			ck_assert_msg(!sim_count_objects(router->name, kind),
				      "%s left an object of kind %d",
				      router->name, kind);
		ck_assert(LIST_EMPTY(&router->kinds[OBJECT_ROUTE]));
		ck_assert(LIST_EMPTY(&router->kinds[OBJECT_DEVICE]));
		module_clear(router);
	}
	messages_free();
	probes_free();
	network_free();
}
