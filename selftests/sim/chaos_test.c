// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Random networks under random failures and mistakes. Whatever happens, no
 * packet may loop or reach the wrong VPN, and at each quiet moment "protected"
 * must be true. Once the causes are gone, the network must mend and clean up by
 * itself.
 *
 * CHAOS_SEED is the first seed and CHAOS_RUNS their number. A seed replays
 * exactly; with SIM_LOG=1 it shows its events among the routers' logs.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rsvp/lsp/core.h"
#include "sim/random_lab.h"
#include "sim/seeds.h"

#define QUICK_RUNS 30
#define EVENTS 40
/* The longest wait-to-restore, after stale state has timed out. */
#define SETTLE_TIME (1400 * SEC)
/* Until then, what is left of an LSP may still be given new detours. */
#define CLEAN_UP_TIME (1200 * SEC)
/* Longer than a state's lifetime, and than an unused BFD session lingers. */
#define EXPIRY_TIME (200 * SEC)

/* The time that the manual gives a fault to show. */
#define QUIET_TIME (15 * SEC)
/* The longest hold-off of a random network, and detection. */
#define SWITCH_TIME (50 * MSEC + SIM_DETECT_TIME + MSEC)

/* Neither a backup nor a bypass, which have other IDs, nor a detour. */
static bool is_primary(const struct lsp_key *key)
{
	return key->session.tunnel_id == 1 &&
	       addr_equal(&key->sender.address, &key->session.extended_id);
}

static size_t count_primary_lsps(const struct node *node)
{
	struct lsp_cursor cursor = { 0 };
	struct lsp_status status;
	size_t count = 0;

	while (core_next_lsp(sim_core(node->name), &cursor, &status))
		count += is_primary(&status.key);
	return count;
}

/* The LSP that the tunnel of @ingress uses, as @node sees it. */
static bool find_lsp(const struct node *node, const struct node *ingress,
		     struct lsp_status *status)
{
	const struct addr *sender = &node_router(ingress)->address;
	struct core *core = sim_core(node->name);
	struct lsp_cursor cursor = { 0 };

	while (core && core_next_lsp(core, &cursor, status))
		if (is_primary(&status->key) && !status->standby &&
		    addr_equal(&status->key.sender.address, sender))
			return true;
	return false;
}

/* In a large network, most routers would make no difference. */
static struct node *choose_victim(void)
{
	struct node *ingress = &nodes[FIRST_INGRESS + below(MAX_TUNNELS)];
	struct lsp_status status;

	if (chance(60) && find_lsp(ingress, ingress, &status) &&
	    status.n_recorded)
		return node_at(&status.recorded[below(status.n_recorded)].addr);
	return &nodes[below(chance(40) ? FIRST_INGRESS + MAX_TUNNELS : n_nodes)];
}

static void set_link(const struct port *port, enum link_condition state)
{
	static const char *const words[] = {
		[LINK_WORKS] = "works",
		[LINK_SILENT] = "is silent",
		[LINK_NO_CARRIER] = "has no carrier",
	};

	tell("link %s %s %s", port->router->name, port->peer->router->name,
	     words[state]);
	sim_set_link(port->router->name, port->peer->router->name, state);
}

static void kill_node(const struct node *node)
{
	tell("kill %s", node->name);
	sim_kill(node->name);
}

static void mend(const struct node *node)
{
	const struct router *router = node_router(node);

	for (size_t i = 0; i < router->n_ports; i++)
		if (router->ports[i].state != LINK_WORKS)
			set_link(&router->ports[i], LINK_WORKS);
	if (router->core)
		return;
	if (router->alive && chance(50)) {
		tell("start the agent of %s", node->name);
		sim_start_agent(node->name);
		return;
	}
	tell("boot %s", node->name);
	give_vpn_labels(node);
	sim_boot(node->name);
}

static void mend_some(int percent)
{
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		if (chance(percent))
			mend(node);
}

static bool loses_messages;

static void disturb_messages(int limit)
{
	int loss = below(limit), delay = below(limit), duplicate = below(limit);

	tell("messages: %d%% lost, %d%% late, %d%% twice", loss, delay,
	     duplicate);
	loses_messages = loss;
	sim_lose_messages(loss);
	sim_disorder_messages(delay, duplicate);
}

static void converge(void)
{
	tell("converge");
	sim_converge();
}

static void freeze_for_a_while(const struct node *node)
{
	tell("freeze %s", node->name);
	sim_freeze_agent(node->name, true);
	sim_run(MSEC << below(19));
	tell("thaw %s", node->name);
	sim_freeze_agent(node->name, false);
}

static void restart_agent(const struct node *node)
{
	if (!node_router(node)->core)
		return;
	tell("kill the agent of %s", node->name);
	sim_kill_agent(node->name);
	sim_run(MSEC << below(19));
	tell("start the agent of %s", node->name);
	sim_start_agent(node->name);
}

static void reconfigure(struct node *node, bool is_mistaken)
{
	node->is_mistaken = is_mistaken;
	if (node->has_tunnel)
		choose_tunnel(node);
	configure_node(node);
}

static void lose_agent(const struct node *node)
{
	if (chance(50)) {
		tell("kill the agent of %s for good", node->name);
		sim_kill_agent(node->name);
		return;
	}
	kill_node(node);
	sim_run(MSEC << below(14));
	tell("boot %s without its agent", node->name);
	give_vpn_labels(node);
	sim_boot_without_agent(node->name);
}

static void cut_mirror(bool is_cut)
{
	tell("the mirror %s", is_cut ? "is cut" : "works");
	sim_cut_mirror(is_cut);
}

static void end_mistakes(void)
{
	cut_mirror(false);
	node_router(&nodes[BACKUP])->lacks_topology = false;
	for (struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (node->is_mistaken)
			reconfigure(node, false);
		if (!(node_router(node)->habits & STRIPS_SEROS))
			continue;
		/* As for an upgrade. */
		kill_node(node);
		sim_strip_seros(node->name, false);
	}
}

static void do_something(void)
{
	struct node *node = choose_victim();
	const struct router *router = node_router(node);
	const struct port *port = &router->ports[below(router->n_ports)];

	switch (below(20)) {
	case 0:
	case 1:
		set_link(port, chance(50) ? LINK_SILENT : LINK_NO_CARRIER);
		break;
	case 2:
		kill_node(node);
		break;
	case 3:
		kill_node(node);
		sim_run(MSEC << below(14));
		mend(node);
		break;
	case 4:
	case 5:
		mend_some(60);
		break;
	case 6:
		disturb_messages(chance(70) ? 40 : 1);
		break;
	case 7:
		reconfigure(node, false);
		break;
	case 8:
		tell("reoptimize %s", node->name);
		if (router->core)
			core_reoptimize(router->core, "t1");
		break;
	case 9:
		tell("stop the agent of %s", node->name);
		sim_stop_agent(node->name);
		break;
	case 10:
		freeze_for_a_while(node);
		break;
	case 11:
	case 12:
		restart_agent(node);
		break;
	case 13:
	case 14:
		reconfigure(&nodes[below(FIRST_INGRESS +
					 chance(30) * MAX_TUNNELS)],
			    chance(70));
		break;
	case 15:
		relabel_vpns();
		break;
	case 16:
		cut_mirror(chance(70));
		break;
	case 17:
		lose_agent(chance(40) ? &nodes[PRIMARY] : node);
		break;
	case 18:
		kill_node(&nodes[PRIMARY]);
		break;
	default:
		converge();
	}
}

/* Whether la can be reached from @node without the rest of the LSP. */
static bool can_branch(const struct node *node, const struct lsp_status *status)
{
	const struct addr *backup = &node_router(&nodes[BACKUP])->address;
	struct addr segment[ROUTE_MAX_HOPS];
	struct cspf_constraints constraints = {
		.priority = 7,
		.avoid_routers = segment,
		.n_avoid_routers = status->n_recorded,
	};
	struct cspf_route route;

	for (size_t i = 0; i < status->n_recorded; i++)
		segment[i] = status->recorded[i].addr;
	if (node == &nodes[BACKUP])
		return !status->oob_mapping;
	return cspf_compute(sim.ted, &node_router(node)->address, backup,
			    &constraints, &route) == CSPF_OK;
}

/* The one fault that a random network keeps to its end. */
static bool is_excused(const char *reason)
{
	return !vpns_are_pinned() && strstr(reason, "pinned");
}

static void assert_hop_is_protected(const struct node *node,
				    const struct node *ingress, bool is_last)
{
	struct lsp_status status;
	bool branches;

	ck_assert_msg(find_lsp(node, ingress, &status) && status.up,
		      "%s lacks the LSP of %s", node->name, ingress->name);
	branches = ingress->wish == WISH_EGRESS_PROTECTION &&
		   (ingress->branch ? node == ingress->branch : is_last) &&
		   can_branch(node, &status);
	if (branches)
		ck_assert_msg(status.protection.state == STATE_PROTECTED ||
				      is_excused(status.protection.reason),
			      "the LSP of %s on %s: %s", ingress->name,
			      node->name, status.protection.reason);
	/* Further from the egress, the backup egress covers the next hop too. */
	if (node->reroutes && ingress->wish != WISH_NOTHING &&
	    (is_last || !branches))
		ck_assert_msg(status.fast_reroute.state == STATE_PROTECTED,
			      "the LSP of %s on %s: %s", ingress->name,
			      node->name, status.fast_reroute.reason);
}

static const char *fate_of(const struct node *ingress)
{
	return sim_trace(ingress->name, LAB_LABEL,
			 ingress->is_mapped ? NO_VPN : red_label());
}

static bool arrives_at(const char *egress, const struct node *ingress)
{
	char wanted[16];

	snprintf(wanted, sizeof(wanted), "%s %s", egress,
		 ingress->is_mapped ? mapped_vrf(ingress) : "red");
	return !strcmp(fate_of(ingress), wanted);
}

/* In a copy of the network. */
static bool survives_l1(const struct node *ingress)
{
	pid_t copy = fork();
	int status;

	if (!copy) {
		tell("in a copy, for %s:", ingress->name);
		kill_node(&nodes[PRIMARY]);
		sim_run(SWITCH_TIME);
		tell("its traffic ends: %s", fate_of(ingress));
		_exit(!arrives_at("la", ingress));
	}
	ck_assert_int_eq(waitpid(copy, &status, 0), copy);
	return !status;
}

/* News needs the agents on its way. Without one, it waits for state to expire. */
static bool news_can_pass(const struct lsp_status *status)
{
	for (size_t i = 0; i + 1 < status->n_recorded; i++)
		if (!node_router(node_at(&status->recorded[i].addr))->core)
			return false;
	return true;
}

/* No probe takes the primary path, so a break before l1 shows only by signalling. */
static bool reaches_l1(const struct node *ingress)
{
	return !strncmp(fate_of(ingress), "l1 ", 3);
}

static void assert_protected_is_true(usec_t quiet)
{
	struct lsp_status status;

	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		if (quiet >= QUIET_TIME && !loses_messages &&
		    node->has_tunnel && find_lsp(node, node, &status) &&
		    status.protection.state == STATE_PROTECTED &&
		    (quiet >= EXPIRY_TIME ||
		     (news_can_pass(&status) && reaches_l1(node))))
			ck_assert_msg(survives_l1(node),
				      "at %.3f s, %s is wrong: %s",
				      (double)sim_now() / SEC, node->name,
				      status.protection.reason);
}

/* Returns the number of routers that the LSP is on. */
static size_t assert_tunnel_is_whole(const struct node *ingress)
{
	const struct node *node = ingress;
	struct lsp_status status;

	ck_assert(find_lsp(ingress, ingress, &status));
	ck_assert_msg(status.up, "the LSP of %s is down: %s", ingress->name,
		      status.problem);
	ck_assert(arrives_at("l1", ingress));
	for (size_t i = 0; i < status.n_recorded; i++) {
		assert_hop_is_protected(node, ingress,
					i + 1 == status.n_recorded);
		node = node_at(&status.recorded[i].addr);
	}
	return status.n_recorded + 1;
}

static void assert_all_is_whole(void)
{
	size_t needed = 0, held = 0;

	for (const struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (node->has_tunnel)
			needed += assert_tunnel_is_whole(node);
		held += count_primary_lsps(node);
	}
	ck_assert_uint_eq(held, needed);
}

static bool holds_a_label(const struct core *core)
{
	for (uint32_t label = core->settings->first_label;
	     label <= core->settings->last_label; label++)
		if (label_is_used(core->fib, label))
			return true;
	return false;
}

static void assert_nothing_is_left(const struct node *node)
{
	struct router *router = node_router(node);
	size_t lsps = sim_count_lsps(node->name, false) +
		      sim_count_lsps(node->name, true);
	/* The explicit nulls belong to no LSP. */
	size_t nulls = !!object_find(router, FIB_ENTRY, LABEL_IPV4_NULL) +
		       !!object_find(router, FIB_ENTRY, LABEL_IPV6_NULL);

	ck_assert_msg(!lsps, "%s still has %zu LSPs", node->name, lsps);
	for (int kind = FIB_ENTRY; kind <= FIB_NEXT_HOP; kind++)
		ck_assert_msg(sim_count_objects(node->name, kind) ==
				      (kind == FIB_ENTRY ? nulls : 0),
			      "%s still has an object of kind %d", node->name,
			      kind);
	ck_assert(LIST_EMPTY(&router->kinds[OBJECT_ROUTE]));
	ck_assert_msg(!holds_a_label(router->core), "%s still holds a label",
		      node->name);
}

static size_t count_all_lsps(void)
{
	size_t count = 0;

	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		count += sim_count_lsps(node->name, false) +
			 sim_count_lsps(node->name, true);
	return count;
}

/* Where tears are lost, state times out one router after the other. */
static void run_while_lsps_expire(void)
{
	size_t before;

	sim_run(CLEAN_UP_TIME);
	do {
		before = count_all_lsps();
		sim_run(EXPIRY_TIME);
	} while (count_all_lsps() < before);
}

static void run_seed(int seed)
{
	random_lab_start(seed);
	sim_run(chance(80) ? 10 * SEC : 5 * MSEC);
	for (int i = 0; i < EVENTS; i++) {
		usec_t pause;

		do_something();
		/* From within one signalling round to beyond a state's life. */
		pause = (MSEC << below(19)) + below(MSEC);
		sim_run(pause);
		assert_protected_is_true(pause);
		resume_traffic();
		if (chance(25))
			converge();
	}

	end_mistakes();
	mend_some(100);
	disturb_messages(1);
	sim_run(MSEC << below(16));
	converge();
	sim_run(SETTLE_TIME);
	assert_all_is_whole();
	assert_protected_is_true(SETTLE_TIME);

	/* The labels of the tunnels are free for any use from here on. */
	flows_clear();
	disturb_messages(chance(50) ? 30 : 1);
	for (struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (!node->has_tunnel)
			continue;
		node->has_tunnel = false;
		configure_node(node);
	}
	run_while_lsps_expire();
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		assert_nothing_is_left(node);
}

START_TEST(survives)
{
	run_seed(_i);
}
END_TEST

static const int rare_seeds[] = {
	6033, /* a PLR restarts on a detour, and resumes on a bypass */
	7789, /* an ingress names la as its primary-egress for a while */
	8155, /* the same, and it reboots afterwards */
	9545, /* a detour's Resv, without its SERO, reaches a remote PLR in repair */
	11153, /* l1 refuses an LSP while its PLR is recovering */
	16513, /* la is named so, and itself names a third router */
	18439, /* a PLR restarts on its bypass while l1 forbids the backup */
	19721, /* it restarts while l1 forbids the backup, and l1 then dies */
};

START_TEST(survives_rare_events)
{
	run_seed(rare_seeds[_i]);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("chaos");
	TCase *rare = tcase_create("rare");

	tcase_set_timeout(rare, 60);
	tcase_add_checked_fixture(rare, NULL, sim_end);
	tcase_add_loop_test(rare, survives_rare_events, 0,
			    ARRAY_SIZE(rare_seeds));
	suite_add_tcase(suite, rare);
	add_seeded_test(suite, survives, "CHAOS", QUICK_RUNS);
	return suite;
}
