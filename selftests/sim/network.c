// SPDX-License-Identifier: GPL-2.0-or-later
/* Routers, links, addresses and the topology that the IGP sees. */
#include <ctype.h>
#include <stdlib.h>

#include "sim/model.h"

#define TEXTS_IN_USE 16

static char *texts[TEXTS_IN_USE];

static struct addr make_addr(const char *ipv4, const char *ipv6, size_t a,
			     size_t b)
{
	char text[INET6_ADDRSTRLEN];
	struct addr addr;

	snprintf(text, sizeof(text), sim.family == AF_INET ? ipv4 : ipv6, a, b);
	ck_assert(addr_parse(text, &addr));
	return addr;
}

static struct router *find_router(const char *name)
{
	for_each_router(router)
		if (!strcmp(router->name, name))
			return router;
	return NULL;
}

struct router *router_named(const char *name)
{
	struct router *router = find_router(name);

	if (!router)
		ck_abort_msg("there is no router %s", name);
	return router;
}

struct router *router_at(const struct addr *addr)
{
	size_t last = family_size(addr->family) - 1;

	for_each_router(router)
		if (router->address.bytes[last] == addr->bytes[last] &&
		    addr_equal(&router->address, addr))
			return router;
	return NULL;
}

struct port *port_towards(struct router *router, const char *peer)
{
	for (size_t i = 0; i < router->n_ports; i++)
		if (!strcmp(router->ports[i].peer->router->name, peer))
			return &router->ports[i];
	ck_abort_msg("%s has no link to %s", router->name, peer);
	return NULL;
}

struct port *port_of(struct router *router, int ifindex)
{
	size_t index = ifindex - FIRST_PORT_IFINDEX;

	return index < router->n_ports ? &router->ports[index] : NULL;
}

bool port_delivers(const struct port *port)
{
	return port && port->state == LINK_WORKS && port->peer->router->alive;
}

static struct port *add_port(const char *name, size_t end, int metric)
{
	struct router *router = find_router(name);
	struct port *port;

	if (!router) {
		ck_assert_uint_lt(sim.n_routers, MAX_ROUTERS - 1);
		router = calloc(1, sizeof(*router));
		sim.routers[sim.n_routers++] = router;
		snprintf(router->name, sizeof(router->name), "%s", name);
		router->address = make_addr("192.0.%zu.%zu", "2001:db8::%zu:%zu",
					    2, sim.n_routers % 100);
		if (sim.n_routers >= 100)
			router->address = make_addr("198.18.%zu.%zu",
						    "2001:db8::f%zu:%zu",
						    sim.n_routers / 100,
						    sim.n_routers % 100 + 1);
		router->shared_cost = -1;
		router->log_stream = open_memstream(&router->log,
						    &router->log_size);
	}
	ck_assert_uint_lt(router->n_ports, MAX_PORTS);
	port = &router->ports[router->n_ports];
	port->router = router;
	port->ifindex = FIRST_PORT_IFINDEX + (int)router->n_ports++;
	port->address.addr = make_addr("10.0.%zu.%zu", "2001:db8:%zu::%zu",
				       sim.n_links % 256, end);
	port->address.addr.bytes[sim.family == AF_INET ? 1 : 7] = sim.n_links /
								  256;
	port->address.len = sim.family == AF_INET ? 24 : 64;
	port->metric = metric;
	port->mtu = 1500 + 100 * metric;
	return port;
}

void sim_link(const char *a, const char *b, int metric)
{
	struct port *near, *far;

	sim.n_links++;
	near = add_port(a, 1, metric);
	far = add_port(b, 2, metric);
	near->peer = far;
	far->peer = near;
}

void sim_share_address(const char *name, int cost)
{
	router_named(name)->shared_cost = cost;
}

static const char *take_word(const char *text, char word[IFNAMSIZ])
{
	size_t len = 0;

	while (isalnum((unsigned char)*text) && len < IFNAMSIZ - 1)
		word[len++] = *text++;
	word[len] = '\0';
	return text;
}

char *expand(const char *text)
{
	char *result, name[IFNAMSIZ], peer[IFNAMSIZ];
	size_t size;
	FILE *out = open_memstream(&result, &size);

	while (*text) {
		struct addr addr;

		if (*text != '$') {
			fputc(*text++, out);
			continue;
		}
		text = take_word(text + 1, name);
		if (!strcmp(name, "shared")) {
			addr = make_addr("192.0.%zu.%zu", "2001:db8::%zu:%zu",
					 2, 100);
		} else if (!strcmp(name, "ce")) {
			addr = make_addr("198.51.%zu.%zu",
					 "2001:db8:ce::%zu:%zu", 100, 1);
		} else if (*text == '/') {
			text = take_word(text + 1, peer);
			addr = port_towards(router_named(name), peer)
				       ->address.addr;
		} else {
			addr = router_named(name)->address;
		}
		fputs(addr_str(&addr), out);
	}
	fclose(out);
	return result;
}

const char *sim_text(const char *text)
{
	static size_t turn;
	char **slot = &texts[turn++ % TEXTS_IN_USE];
	char *result = expand(text);

	free(*slot);
	*slot = result;
	return result;
}

struct addr sim_addr(const char *text)
{
	struct addr addr;

	ck_assert(addr_parse(sim_text(text), &addr));
	return addr;
}

static void write_topology(FILE *out)
{
	for_each_router(router) {
		if (!router->alive)
			continue;
		fprintf(out, "router %s { address %s; ", router->name,
			addr_str(&router->address));
		if (router->shared_cost >= 0)
			fprintf(out, "shared-address %s cost %d; ",
				sim_text("$shared"), router->shared_cost);
		fprintf(out, "}\n");
		for (size_t i = 0; i < router->n_ports; i++) {
			const struct port *port = &router->ports[i];

			if (port_delivers(port) &&
			    addr_cmp(&port->address.addr,
				     &port->peer->address.addr) < 0)
				fprintf(out,
					"link %s %s %s %s { metric %d; bandwidth 1G; }\n",
					router->name,
					addr_str(&port->address.addr),
					port->peer->router->name,
					addr_str(&port->peer->address.addr),
					port->metric);
		}
	}
}

static void fail_on_error(void *arg, int level, const char *text)
{
	ck_abort_msg("%s", text);
}

void sim_converge(void)
{
	static const struct logger errors = { fail_on_error, NULL };
	struct ted *old = sim.ted;
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	write_topology(out);
	fclose(out);
	sim.ted = ted_parse("topology", text, size, &errors);
	free(text);
	for_each_router(router)
		if (router->core && !sim.hide_topology &&
		    !router->lacks_topology)
			core_set_ted(router->core, sim.ted);
	ted_free(old);
}

void report_port(const struct port *port)
{
	struct interface_state state = {
		.ifindex = port->ifindex,
		.running = port->state != LINK_NO_CARRIER,
		.lacks_mpls_input = port->router->faults[NO_MPLS_INPUT],
		.fits_patterns = true,
		.mtu = port->mtu,
		.addresses = &port->address,
		.n_addresses = 1,
	};

	memcpy(state.name, port->peer->router->name, IFNAMSIZ);
	if (port->router->core)
		core_set_interface(port->router->core, &state);
}

void sim_set_link(const char *a, const char *b, enum link_condition state)
{
	struct port *port = port_towards(router_named(a), b);

	port->state = state;
	port->peer->state = state;
	report_port(port);
	report_port(port->peer);
	sim.changed = true;
}

void sim_drop_labels(const char *from, const char *to, bool drops)
{
	port_towards(router_named(to), from)->drops_labels = drops;
	sim.changed = true;
}

void sim_set_mtu(const char *a, const char *b, uint32_t mtu)
{
	struct port *port = port_towards(router_named(a), b);

	port->mtu = mtu;
	port->peer->mtu = mtu;
	sim_set_link(a, b, port->state);
}

void network_free(void)
{
	for_each_router(router) {
		fclose(router->log_stream);
		free(router->log);
		free(router->config_text);
		free(router->saved_labels);
		free(router);
	}
	ted_free(sim.ted);
}
