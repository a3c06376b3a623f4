// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Random networks under random failures. Whatever happens, no packet may loop
 * or reach the wrong VPN, and the network must mend and clean up by itself.
 *
 * CHAOS_SEED is the first seed and CHAOS_RUNS their number. A seed replays
 * exactly; with SIM_LOG=1 it shows its events among the routers' logs.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/state.h"
#include "sim/lab.h"
#include "sim/model.h"

#define QUICK_RUNS 30
#define MAX_NODES 50
#define MAX_TUNNELS 4
#define EVENTS 40
/* The longest wait-to-restore, after stale state has timed out. */
#define SETTLE_TIME (1400 * SEC)
/* Stale state times out one router after the other. */
#define CLEAN_UP_TIME (1400 * SEC)

/* The first nodes have these roles; the next MAX_TUNNELS may be ingresses. */
enum {
	PRIMARY,
	BACKUP,
	FIRST_INGRESS
};

enum wish {
	WISH_EGRESS_PROTECTION,
	WISH_FAST_REROUTE,
	WISH_NOTHING
};

struct node {
	char name[IFNAMSIZ];
	bool reroutes;
	/* Only on an ingress. Each has tunnel 1, so only its address tells. */
	bool has_tunnel;
	bool is_mapped;
	enum wish wish;
	char statements[200];
};

static struct node nodes[MAX_NODES];
static int n_nodes;
static int reroute_percent;
static unsigned short random_state[3];

static int below(int limit)
{
	return (int)(erand48(random_state) * limit);
}

static bool chance(int percent)
{
	return below(100) < percent;
}

#define one_of(...)                                                           \
	((const char *[]){                                                    \
		__VA_ARGS__ }[below(sizeof((const char *[]){ __VA_ARGS__ }) / \
				    sizeof(char *))])

static PRINTF_LIKE(1, 2) void tell(const char *fmt, ...)
{
	va_list args;

	if (!getenv("SIM_LOG"))
		return;
	fprintf(stderr, "# %10.3f == ", (double)sim_now() / SEC);
	va_start(args, fmt);
	vfprintf(stderr, fmt, args);
	va_end(args);
	fputc('\n', stderr);
}

static struct router *router_of(const struct node *node)
{
	return router_named(node->name);
}

static struct node *node_at(const struct addr *addr)
{
	struct node *node = nodes;

	while (router_of(node) != router_at(addr))
		node++;
	return node;
}

static void add_link(const struct node *a, const struct node *b)
{
	int metric = 1 + below(20);

	tell("link %s %s, metric %d", a->name, b->name, metric);
	sim_link(a->name, b->name, metric);
}

static bool may_link(const struct router *a, const struct router *b)
{
	for (size_t i = 0; i < a->n_ports; i++)
		if (a->ports[i].peer->router == b)
			return false;
	return a != b && a->n_ports < MAX_PORTS && b->n_ports < MAX_PORTS;
}

/* A ring with chords, so there is a way around every link and router. */
static void make_topology(void)
{
	int ring[MAX_NODES] = { 0 };

	n_nodes = 6 + below(chance(25) ? MAX_NODES - 5 : 8);
	for (int i = 0; i < n_nodes; i++) {
		int place = below(i + 1);

		snprintf(nodes[i].name, IFNAMSIZ, "r%d", i);
		ring[i] = ring[place];
		ring[place] = i;
	}
	strcpy(nodes[PRIMARY].name, "l1");
	strcpy(nodes[BACKUP].name, "la");
	for (int i = 0; i < n_nodes; i++)
		add_link(&nodes[ring[i]], &nodes[ring[(i + 1) % n_nodes]]);
	for (int chords = n_nodes / 3 + below(n_nodes); chords; chords--) {
		const struct node *a = &nodes[below(n_nodes)];
		const struct node *b = &nodes[below(n_nodes)];

		if (may_link(router_of(a), router_of(b)))
			add_link(a, b);
	}
	sim_share_address("l1", 0);
	sim_share_address("la", 1000);
}

/* All but l1 swap the labels, so a label that is read too early shows. */
static void give_vpn_labels(const struct node *node)
{
	bool swaps = node != &nodes[PRIMARY];

	sim_vpn_label(node->name, RED_LABEL, swaps ? "blue" : "red");
	sim_vpn_label(node->name, BLUE_LABEL, swaps ? "red" : "blue");
}

static const char *mapped_vrf(const struct node *node)
{
	return (node - nodes) % 2 ? "red" : "blue";
}

static void choose_tunnel(struct node *node)
{
	const char *method = one_of("facility", "one-to-one");
	FILE *out = fmemopen(node->statements, sizeof(node->statements), "w");

	node->wish = chance(65) ? WISH_EGRESS_PROTECTION :
		     chance(80) ? WISH_FAST_REROUTE :
				  WISH_NOTHING;
	if (node->is_mapped)
		fputs("oob-mapping required; ", out);
	else if (chance(20))
		fputs("non-php required; ", out);
	if (chance(30))
		fputs("bandwidth 1M; ", out);
	if (node->wish == WISH_EGRESS_PROTECTION) {
		fprintf(out, "egress-protection { method %s; %s", method,
			one_of("", "backup-egress $la;"));
		fprintf(out, "%s }", one_of("", "primary-egress $l1;"));
	} else if (node->wish == WISH_FAST_REROUTE) {
		fprintf(out, "fast-reroute { method %s; node-protection %s; }",
			method, one_of("on", "off"));
	}
	fclose(out);
}

static void put_egress_config(FILE *out, const struct node *egress)
{
	fputs(egress == &nodes[PRIMARY] ? MIRROR_TO_LA : PROTECT_L1, out);
	fprintf(out, " egress-label %s; ",
		one_of("implicit-null", "explicit-null", "real"));
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		if (node->is_mapped)
			fprintf(out,
				"oob-mapping { ingress $%s; tunnel-id 1; vrf %s; } ",
				node->name, mapped_vrf(node));
}

/* A router that is down reads it when it boots. */
static void configure(struct node *node)
{
	struct router *router = router_of(node);
	size_t size;
	FILE *out;

	free(router->config_text);
	out = open_memstream(&router->config_text, &size);
	node->reroutes = chance(reroute_percent);
	fprintf(out, "protection { fast-reroute %s; " SEGMENT_BFD " %s",
		node->reroutes ? "on" : "off",
		one_of("", "wait-to-restore 2s;", "hold-off 50ms;"));
	if (node == &nodes[PRIMARY] && chance(50))
		fputs(" announce-backup-egress $la;", out);
	fputs(" } ", out);
	if (node < &nodes[FIRST_INGRESS])
		put_egress_config(out, node);
	if (node->has_tunnel)
		fprintf(out, TUNNEL_FORMAT, 1, LAB_LABEL, node->statements);
	fclose(out);
	tell("configure %s: %s", node->name, router->config_text);
	if (router->core)
		sim_reload_interfaces(node->name);
}

static void watch(const struct node *node)
{
	if (node->is_mapped) {
		sim_watch(node->name, LAB_LABEL, NO_VPN, mapped_vrf(node));
	} else {
		sim_watch(node->name, LAB_LABEL, RED_LABEL, "red");
		sim_watch(node->name, LAB_LABEL, NO_VPN, "main");
	}
}

static void build(unsigned int seed)
{
	int n_tunnels;

	/* Seeds that are neighbours would start with like numbers. */
	random_state[0] = seed;
	random_state[1] = seed >> 16;
	for (int i = 0; i < 4; i++)
		below(1);
	sim_begin(chance(50) ? AF_INET : AF_INET6);
	sim_seed(seed);
	make_topology();
	reroute_percent = 50 * below(3);
	n_tunnels = 1 + below(MAX_TUNNELS);
	for (int i = FIRST_INGRESS; i < FIRST_INGRESS + n_tunnels; i++) {
		nodes[i].has_tunnel = true;
		nodes[i].is_mapped = chance(35);
		choose_tunnel(&nodes[i]);
	}
	sim_interfaces(NULL, one_of(SIM_BFD, SIM_BFD "refresh-reduction off;",
				    SIM_BFD "key 1 hmac-md5 key-file k;",
				    SIM_BFD "hello-interval 9s;",
				    "hello-interval 9s;"));
	tell("interfaces: %s", router_of(nodes)->interface_text);
	for (struct node *node = nodes; node < nodes + n_nodes; node++) {
		give_vpn_labels(node);
		configure(node);
	}
	sim_start();
	for (int i = FIRST_INGRESS; i < FIRST_INGRESS + n_tunnels; i++)
		watch(&nodes[i]);
}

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
	const struct addr *sender = &router_of(ingress)->address;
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

static void set_link(const struct port *port, enum link_state state)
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
	const struct router *router = router_of(node);

	for (size_t i = 0; i < router->n_ports; i++)
		if (router->ports[i].state != LINK_WORKS)
			set_link(&router->ports[i], LINK_WORKS);
	if (router->core)
		return;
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

static void disturb_messages(int limit)
{
	int loss = below(limit), delay = below(limit), duplicate = below(limit);

	tell("messages: %d%% lost, %d%% late, %d%% twice", loss, delay,
	     duplicate);
	sim_lose_messages(loss);
	sim_disorder_messages(delay, duplicate);
}

static void converge(void)
{
	tell("converge");
	sim_converge();
}

static void do_something(void)
{
	struct node *node = choose_victim();
	const struct router *router = router_of(node);
	const struct port *port = &router->ports[below(router->n_ports)];

	switch (below(10)) {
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
		if (node->has_tunnel)
			choose_tunnel(node);
		configure(node);
		break;
	case 8:
		tell("reoptimize %s", node->name);
		if (router->core)
			core_reoptimize(router->core, "t1");
		break;
	default:
		converge();
	}
}

static void assert_hop_is_protected(const struct node *node,
				    const struct node *ingress, bool is_last)
{
	struct lsp_status status;

	ck_assert_msg(find_lsp(node, ingress, &status) && status.up,
		      "%s lacks the LSP of %s", node->name, ingress->name);
	if (node->reroutes && ingress->wish != WISH_NOTHING)
		ck_assert_msg(status.fast_reroute.state == STATE_PROTECTED,
			      "the LSP of %s on %s: %s", ingress->name,
			      node->name, status.fast_reroute.reason);
	/* A backup egress cannot be its own branch node. */
	if (is_last && ingress->wish == WISH_EGRESS_PROTECTION &&
	    node != &nodes[BACKUP])
		ck_assert_msg(status.protection.state == STATE_PROTECTED,
			      "the LSP of %s on %s: %s", ingress->name,
			      node->name, status.protection.reason);
}

/* Returns the number of routers that the LSP is on. */
static size_t assert_tunnel_is_whole(const struct node *ingress)
{
	const struct node *node = ingress;
	struct lsp_status status;
	char wanted[16];

	ck_assert(find_lsp(ingress, ingress, &status));
	ck_assert_msg(status.up, "the LSP of %s is down: %s", ingress->name,
		      status.problem);
	snprintf(wanted, sizeof(wanted), "l1 %s",
		 ingress->is_mapped ? mapped_vrf(ingress) : "red");
	ck_assert_str_eq(sim_trace(ingress->name, LAB_LABEL,
				   ingress->is_mapped ? NO_VPN : RED_LABEL),
			 wanted);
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
	static const uint8_t none[LABEL_BITMAP_SIZE];

	return memcmp(core->used_labels, none, sizeof(none)) != 0;
}

static void assert_nothing_is_left(const struct node *node)
{
	struct router *router = router_of(node);
	size_t lsps = sim_count_lsps(node->name, false) +
		      sim_count_lsps(node->name, true);
	/* The explicit nulls belong to no LSP. */
	size_t nulls = !!object_find(router, DP_ENTRY, LABEL_IPV4_NULL) +
		       !!object_find(router, DP_ENTRY, LABEL_IPV6_NULL);

	ck_assert_msg(!lsps, "%s still has %zu LSPs", node->name, lsps);
	for (int kind = DP_ENTRY; kind <= DP_PATH; kind++)
		ck_assert_msg(sim_count_objects(node->name, kind) ==
				      (kind == DP_ENTRY ? nulls : 0),
			      "%s still has an object of kind %d", node->name,
			      kind);
	ck_assert_uint_eq(sim_count_routes(node->name), 0);
	ck_assert_msg(!holds_a_label(router->core), "%s still holds a label",
		      node->name);
}

START_TEST(survives)
{
	build(_i);
	sim_run(chance(80) ? 10 * SEC : 5 * MSEC);
	for (int i = 0; i < EVENTS; i++) {
		do_something();
		/* From within one signalling round to beyond a state's life. */
		sim_run((MSEC << below(19)) + below(MSEC));
		if (chance(25))
			converge();
	}

	mend_some(100);
	disturb_messages(1);
	sim_run(MSEC << below(16));
	converge();
	sim_run(SETTLE_TIME);
	assert_all_is_whole();

	/* The labels of the tunnels are free for any use from here on. */
	flows_clear();
	disturb_messages(chance(50) ? 30 : 1);
	for (struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (!node->has_tunnel)
			continue;
		node->has_tunnel = false;
		configure(node);
	}
	sim_run(CLEAN_UP_TIME);
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		assert_nothing_is_left(node);
}
END_TEST

static int from_environment(const char *name, int fallback)
{
	const char *text = getenv(name);

	return text ? (int)strtol(text, NULL, 10) : fallback;
}

Suite *test_suite(void)
{
	int first = from_environment("CHAOS_SEED", 0);
	int runs = from_environment("CHAOS_RUNS",
				    getenv("CHAOS_SEED") ? 1 : QUICK_RUNS);
	Suite *suite = suite_create("chaos");
	static char(*names)[20];

	names = calloc(runs, sizeof(*names));
	/* A case each, so that the report names the seed. Check keeps the name. */
	for (int i = first; i < first + runs; i++) {
		TCase *cases;

		snprintf(names[i - first], sizeof(*names), "seed %d", i);
		cases = tcase_create(names[i - first]);
		/* A storm of messages shows as a run that never ends. */
		tcase_set_timeout(cases, 60);
		tcase_add_checked_fixture(cases, NULL, sim_end);
		tcase_add_loop_test(cases, survives, i, i + 1);
		suite_add_tcase(suite, cases);
	}
	return suite;
}
