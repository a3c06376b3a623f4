// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/random_lab.h"

struct node nodes[MAX_NODES];
int n_nodes;
static int reroute_percent;
static unsigned short random_state[3];

int below(int limit)
{
	return (int)(erand48(random_state) * limit);
}

bool chance(int percent)
{
	return below(100) < percent;
}

#define one_of(...)                                                           \
	((const char *[]){                                                    \
		__VA_ARGS__ }[below(sizeof((const char *[]){ __VA_ARGS__ }) / \
				    sizeof(char *))])

void tell(const char *fmt, ...)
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

struct router *node_router(const struct node *node)
{
	return router_named(node->name);
}

static bool has_address(const struct router *router, const struct addr *addr)
{
	for (size_t i = 0; i < router->n_ports; i++)
		if (addr_equal(&router->ports[i].address.addr, addr))
			return true;
	return addr_equal(&router->address, addr);
}

/* A route that was recovered without the topology names links. */
struct node *node_at(const struct addr *addr)
{
	struct node *node = nodes;

	while (node < nodes + n_nodes && !has_address(node_router(node), addr))
		node++;
	ck_assert_msg(node < nodes + n_nodes, "no router has %s",
		      addr_str(addr));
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

		if (may_link(node_router(a), node_router(b)))
			add_link(a, b);
	}
	sim_share_address("l1", 0);
	sim_share_address("la", 1000);
}

const char *mapped_vrf(const struct node *node)
{
	return (node - nodes) % 2 ? "red" : "blue";
}

/* A route from l1 outwards, breadth first, in which some links are left out. */
static bool find_ways(const struct node *goal,
		      const struct port *ways[MAX_NODES], int skip_percent)
{
	const struct node *queue[MAX_NODES] = { &nodes[PRIMARY] };
	size_t n_queued = 1;

	memset(ways, 0, MAX_NODES * sizeof(void *));
	for (size_t at = 0; at < n_queued; at++) {
		const struct router *router = node_router(queue[at]);

		for (size_t i = 0; i < router->n_ports; i++) {
			const struct port *port = &router->ports[i];
			struct node *next =
				node_at(&port->peer->router->address);

			if (next == queue[0] || ways[next - nodes] ||
			    chance(skip_percent))
				continue;
			ways[next - nodes] = port;
			queue[n_queued++] = next;
		}
	}
	return ways[goal - nodes];
}

/* The ingress cannot move such an LSP, so its repairs last. */
static void pin_path(FILE *out, struct node *ingress)
{
	const struct port *ways[MAX_NODES];
	const struct node *node = ingress;

	if (!find_ways(ingress, ways, 20))
		find_ways(ingress, ways, 0);
	fputs("path", out);
	while (node != &nodes[PRIMARY]) {
		const struct port *port = ways[node - nodes];

		if (chance(20))
			ingress->branch = node;
		fprintf(out, " %s", addr_str(&port->address.addr));
		node = node_at(&port->router->address);
	}
	fputs("; ", out);
}

/* A wrong address: that of any router but @node and @right. */
static const char *wrong_name(const struct node *node, const struct node *right)
{
	const struct node *other;

	do {
		other = &nodes[below(n_nodes)];
	} while (other == node || other == right || other == node->branch);
	return other->name;
}

static void name_egresses(FILE *out, const struct node *node)
{
	int mistake = node->is_mistaken ? below(2) : -1;

	if (mistake == 0)
		fprintf(out, "backup-egress $%s;",
			wrong_name(node, &nodes[BACKUP]));
	else if (mistake == 1)
		fprintf(out, "primary-egress $%s;",
			wrong_name(node, &nodes[PRIMARY]));
	else
		fprintf(out, "%s%s", one_of("", "backup-egress $la;"),
			one_of("", "primary-egress $l1;"));
}

void choose_tunnel(struct node *node)
{
	const char *method = one_of("facility", "one-to-one");
	FILE *out = fmemopen(node->statements, sizeof(node->statements), "w");

	node->wish = chance(65) ? WISH_EGRESS_PROTECTION :
		     chance(80) ? WISH_FAST_REROUTE :
				  WISH_NOTHING;
	node->branch = NULL;
	/* The stream leaves the old text if nothing is written to it. */
	node->statements[0] = '\0';
	if (chance(50))
		pin_path(out, node);
	if (node->is_mapped)
		fputs("oob-mapping required; ", out);
	else if (chance(20))
		fputs("non-php required; ", out);
	if (chance(30))
		fputs("bandwidth 1M; ", out);
	if (node->wish == WISH_EGRESS_PROTECTION) {
		fprintf(out, "egress-protection { method %s; ", method);
		if (node->branch)
			fprintf(out, "branch-node $%s;", node->branch->name);
		name_egresses(out, node);
		fputs(" }", out);
	} else if (node->wish == WISH_FAST_REROUTE) {
		fprintf(out, "fast-reroute { method %s; node-protection %s; }",
			method, one_of("on", "off"));
	}
	fclose(out);
}

static void put_mapping(FILE *out, const struct node *ingress, const char *to,
			const char *vrf)
{
	fprintf(out, "oob-mapping { ingress $%s; tunnel-id 1; %s vrf %s; } ",
		ingress->name, to, vrf);
}

static void put_primary_config(FILE *out, const struct node *l1)
{
	if (!l1->is_mistaken || chance(30))
		fputs(MIRROR_TO_LA, out);
	else if (chance(50))
		fprintf(out, "backup-egress $%s { authentication none; }",
			wrong_name(l1, &nodes[BACKUP]));
	for (const struct node *node = nodes; node < nodes + n_nodes; node++)
		if (node->is_mapped && (!l1->is_mistaken || chance(50)))
			put_mapping(out, node, one_of("", "to $shared;"),
				    mapped_vrf(node));
}

/* It may map a tunnel of the same ID to its own address, for another VPN. */
static void put_backup_config(FILE *out, const struct node *la)
{
	if (!la->is_mistaken)
		fputs(PROTECT_L1, out);
	else if (chance(75))
		fprintf(out,
			"primary-egress $%s { authentication none; %s %s %s }",
			chance(75) ? "l1" : wrong_name(la, &nodes[PRIMARY]),
			one_of("", "shared-address $ce;",
			       "shared-address $shared;"),
			one_of("", "service red;", "service red; service blue;"),
			one_of("",
			       "service internet main; default-service internet;"));
	for (const struct node *node = nodes; node < nodes + n_nodes; node++) {
		if (node->is_mapped && chance(60))
			put_mapping(out, node, one_of("", "to $la;"),
				    mapped_vrf(node + 1));
		if (node->is_mapped && chance(20))
			put_mapping(out, node, "to $shared;", mapped_vrf(node));
	}
}

static void put_egress_config(FILE *out, const struct node *egress)
{
	if (egress == &nodes[PRIMARY])
		put_primary_config(out, egress);
	else
		put_backup_config(out, egress);
	fprintf(out, " egress-label %s; ",
		one_of("implicit-null", "explicit-null", "real"));
}

/* A router that is down reads it when it boots. */
void configure_node(struct node *node)
{
	struct router *router = node_router(node);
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

static void choose_old_routers(void)
{
	for (int i = FIRST_INGRESS; i < n_nodes; i++) {
		if (!chance(25))
			continue;
		tell("%s drops SEROs", nodes[i].name);
		sim_strip_seros(nodes[i].name, true);
	}
}

void random_lab_start(unsigned int seed)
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
		nodes[i].is_mistaken = chance(5);
		choose_tunnel(&nodes[i]);
	}
	sim_interfaces(NULL, one_of(SIM_BFD, SIM_BFD "refresh-reduction off;",
				    SIM_BFD "key 1 hmac-md5 key-file k;",
				    SIM_BFD "hello-interval 9s;",
				    "hello-interval 9s;"));
	tell("interfaces: %s", node_router(nodes)->interface_text);
	if (!strstr(node_router(nodes)->interface_text, "key") && chance(30))
		choose_old_routers();
	nodes[PRIMARY].is_mistaken = chance(5);
	nodes[BACKUP].is_mistaken = chance(20);
	if (chance(30)) {
		tell("la has no topology");
		sim_without_topology_on("la");
	}
	vpns_begin();
	for (struct node *node = nodes; node < nodes + n_nodes; node++) {
		give_vpn_labels(node);
		configure_node(node);
	}
	sim_start();
	for (int i = FIRST_INGRESS; i < FIRST_INGRESS + n_tunnels; i++)
		watch_traffic(&nodes[i]);
}
