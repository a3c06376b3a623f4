// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/mesh.h"

#include <stdlib.h>

#include "base/clock.h"
#include "te/graph.h"

/* A tunnel outlasts a restart of bgpd, and a reboot of the router at its end. */
#define LINGER (600 * SEC)

/* A line such as " 192.0.2.11 valid [IGP metric 20], #paths 4". A mere peer has none. */
static bool read_next_hop(const char *line, struct addr *address)
{
	const char *paths = strstr(line, "#paths ");
	char word[INET6_ADDRSTRLEN];

	return paths && strtoul(paths + strlen("#paths "), NULL, 10) &&
	       sscanf(line, " %45[0-9a-f.:]", word) == 1 &&
	       addr_parse(word, address);
}

/* FRR 8.4 has no JSON form of this. */
static void on_next_hops(struct frr_poll *poll, const char *text)
{
	struct mesh *mesh = container_of(poll, struct mesh, poll);
	char *copy = text ? strdup(text) : NULL, *rest = copy;
	struct addr address, *grown;

	mesh->needs_review = true;
	if (copy)
		mesh->n_next_hops = 0;
	while (rest) {
		if (!read_next_hop(strsep(&rest, "\n"), &address))
			continue;
		grown = reallocarray(mesh->next_hops, mesh->n_next_hops + 1,
				     sizeof(*grown));
		if (!grown)
			break;
		grown[mesh->n_next_hops++] = address;
		mesh->next_hops = grown;
	}
	free(copy);
}

static int target_cmp(const void *a, const void *b)
{
	const struct mesh_target *x = a, *y = b;

	return addr_cmp(&x->address, &y->address);
}

static struct mesh_target *find(const struct mesh *mesh,
				const struct addr *address)
{
	const struct mesh_target key = { .address = *address };

	return mesh->n_targets ? bsearch(&key, mesh->targets, mesh->n_targets,
					 sizeof(key), target_cmp) :
				 NULL;
}

static bool add(struct mesh *mesh, const struct mesh_target *target)
{
	struct mesh_target *all =
		reallocarray(mesh->targets, mesh->n_targets + 1, sizeof(*all));

	if (!all)
		return false;
	mesh->targets = all;
	all[mesh->n_targets++] = *target;
	qsort(all, mesh->n_targets, sizeof(*all), target_cmp);
	return true;
}

static const struct addr *own_address(const struct config *config, int family)
{
	return family == AF_INET6 ? &config->core.router_ipv6 :
				    &config->core.router_ipv4;
}

static bool is_ours(const struct config *config, const struct ted *ted,
		    const struct addr *address)
{
	const struct services_settings *services = &config->services;

	for (size_t i = 0; i < services->n_primaries; i++)
		if (addr_is_among(address, services->primaries[i].shared,
				  services->primaries[i].n_shared))
			return true;
	return ted_holds(ted, own_address(config, address->family), address);
}

/* A route to the address of a link would take the link's own traffic. */
static bool sight(struct mesh *mesh, const struct ted *ted,
		  const struct addr *address, usec_t now)
{
	const struct config *config = *mesh->poll.config;
	struct mesh_target seen = { .address = *address, .seen_at = now };
	struct mesh_target *known = find(mesh, address);
	const struct ted_holder *holders;
	size_t n_holders = ted_holders(ted, address, &holders);
	struct addr router;
	bool is_news;

	if (!n_holders || !addr_is_set(own_address(config, address->family)) ||
	    is_ours(config, ted, address) ||
	    (ted_is_link_address(ted, address) &&
	     !(ted_router_of(ted, address, &router) &&
	       addr_equal(&router, address))))
		return false;
	/* When one holder fails, the protection is needed most. */
	seen.is_shared = n_holders > 1 || (known && known->is_shared);
	if (!known)
		return add(mesh, &seen);
	is_news = seen.is_shared != known->is_shared;
	*known = seen;
	return is_news;
}

static bool expire(struct mesh *mesh, const struct ted *ted, usec_t now)
{
	const struct config *config = *mesh->poll.config;
	size_t before = mesh->n_targets;

	mesh->n_targets = 0;
	for (size_t i = 0; i < before; i++) {
		const struct mesh_target *target = &mesh->targets[i];

		if (config->daemon.mesh.is_on &&
		    now < target->seen_at + LINGER &&
		    !is_ours(config, ted, &target->address))
			mesh->targets[mesh->n_targets++] = *target;
	}
	return mesh->n_targets != before;
}

bool mesh_run(struct mesh *mesh, const struct ted *ted, usec_t now)
{
	const struct mesh_settings *settings =
		&(*mesh->poll.config)->daemon.mesh;
	bool has_changed = mesh->is_unapplied;

	if (!settings->is_on)
		return expire(mesh, ted, now);
	frr_poll_run(&mesh->poll);
	if (!mesh->needs_review || !ted)
		return false;
	mesh->needs_review = false;
	for (size_t i = 0; i < mesh->n_next_hops; i++)
		has_changed |= sight(mesh, ted, &mesh->next_hops[i], now);
	for (size_t i = 0; i < ted->n_holders; i++)
		if (mesh_has_in_range(settings, &ted->holders[i].address))
			has_changed |= sight(mesh, ted,
					     &ted->holders[i].address, now);
	return expire(mesh, ted, now) || has_changed;
}

static struct tunnel_settings tunnel_to(const struct mesh_target *target,
					const struct mesh_settings *mesh)
{
	struct tunnel_settings tunnel = TUNNEL_SETTINGS_DEFAULTS;

	snprintf(tunnel.name, sizeof(tunnel.name), "to-%s",
		 addr_str(&target->address));
	tunnel.to = target->address;
	tunnel.tunnel_id = config_tunnel_id(tunnel.name);
	tunnel.affinities = mesh->affinities;
	tunnel.is_set_aside = mesh_has_in_range(mesh, &target->address);
	if (target->is_shared) {
		tunnel.protection.method = mesh->method;
		tunnel.protection.affinities = mesh->affinities;
	} else {
		tunnel.fast_reroute = (struct fast_reroute_settings){
			.method = mesh->method,
			.node_protection = true,
			.hop_limit = UINT8_MAX,
			.affinities = mesh->affinities,
		};
	}
	return tunnel;
}

bool mesh_take_wishes(struct mesh *mesh, const struct protector *protector)
{
	struct tunnel_wish wishes[MAX_WISHES];
	size_t n = protector_tunnel_wishes(protector, wishes, MAX_WISHES);

	if (n == mesh->n_wishes &&
	    !memcmp(wishes, mesh->wishes, n * sizeof(*wishes)))
		return false;
	memcpy(mesh->wishes, wishes, n * sizeof(*wishes));
	mesh->n_wishes = n;
	return true;
}

/* @wish is a copy that lasts as long as the tunnel's settings. */
static struct tunnel_settings tunnel_for(struct tunnel_wish *wish)
{
	struct tunnel_settings tunnel = TUNNEL_SETTINGS_DEFAULTS;

	snprintf(tunnel.name, sizeof(tunnel.name), "bypass-%.15s-to-%.15s",
		 addr_is_set(&wish->avoid) ? addr_str(&wish->avoid) : "links",
		 addr_str(&wish->to));
	tunnel.to = wish->to;
	tunnel.tunnel_id = config_tunnel_id(tunnel.name);
	tunnel.exclude = &wish->avoid;
	tunnel.n_exclude = addr_is_set(&wish->avoid);
	return tunnel;
}

struct settings *mesh_settings(const struct mesh *mesh,
			       const struct config *config)
{
	const struct settings *written = &config->core;
	size_t n = config->daemon.mesh.is_on ? mesh->n_targets : 0;
	size_t room = n || mesh->n_wishes ?
			      written->n_tunnels + n + mesh->n_wishes :
			      0;
	struct settings *settings = malloc(sizeof(*settings) +
					   room * sizeof(*settings->tunnels) +
					   sizeof(mesh->wishes));
	struct tunnel_wish *wishes;
	bool *has_lsp = calloc(n + 1, sizeof(*has_lsp));

	if (!settings || !has_lsp) {
		free(settings);
		free(has_lsp);
		return NULL;
	}
	*settings = *written;
	if (room)
		settings->tunnels = (struct tunnel_settings *)(settings + 1);
	/* An "lsp" block takes the place of the mesh's tunnel to its destination. */
	for (size_t i = 0; room && i < written->n_tunnels; i++) {
		const struct mesh_target *target =
			find(mesh, &written->tunnels[i].to);

		settings->tunnels[i] = written->tunnels[i];
		if (target)
			has_lsp[target - mesh->targets] = true;
	}
	for (size_t i = 0; i < n; i++)
		if (!has_lsp[i] &&
		    addr_is_set(own_address(config,
					    mesh->targets[i].address.family)))
			settings->tunnels[settings->n_tunnels++] =
				tunnel_to(&mesh->targets[i],
					  &config->daemon.mesh);
	wishes = memcpy((struct tunnel_settings *)(settings + 1) + room,
			mesh->wishes, sizeof(mesh->wishes));
	for (size_t i = 0; i < mesh->n_wishes; i++)
		settings->tunnels[settings->n_tunnels++] =
			tunnel_for(&wishes[i]);
	free(has_lsp);
	return settings;
}

json_t *mesh_save(const struct mesh *mesh)
{
	json_t *saved = json_object();

	for (size_t i = 0; i < mesh->n_targets; i++) {
		const struct mesh_target *target = &mesh->targets[i];

		if (json_object_set_new(saved, addr_str(&target->address),
					json_boolean(target->is_shared))) {
			json_decref(saved);
			return NULL;
		}
	}
	return saved;
}

bool mesh_init(struct mesh *mesh, struct ev_loop *loop,
	       struct config *const *config, const json_t *saved)
{
	struct mesh_target target = { .seen_at = clock_now() };
	const json_t *is_shared;
	const char *address;

	*mesh = (struct mesh){ .poll = { "bgpd", "show bgp nexthop",
					 on_next_hops } };
	frr_poll_init(&mesh->poll, loop, config);
	json_object_foreach((json_t *)saved, address, is_shared) {
		target.is_shared = json_is_true(is_shared);
		if (addr_parse(address, &target.address) &&
		    !find(mesh, &target.address) && !add(mesh, &target))
			return false;
	}
	return true;
}

void mesh_release(struct mesh *mesh)
{
	frr_poll_stop(&mesh->poll);
	free(mesh->next_hops);
	free(mesh->targets);
}
