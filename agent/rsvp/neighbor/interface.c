// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/interface.h"

#include <errno.h>

#include "rsvp/ingress/tunnel.h"
#include "rsvp/protect/shared.h"

struct interface *find_interface(const struct core *core, int ifindex)
{
	struct interface *interface;

	LIST_FOREACH(interface, &core->interfaces, link)
		if (interface->state.ifindex == ifindex)
			return interface;
	return NULL;
}

const struct interface *rsvp_interface(const struct core *core, int ifindex)
{
	const struct interface *interface = find_interface(core, ifindex);

	return interface && interface->settings ? interface : NULL;
}

bool interface_is_running(const struct core *core, int ifindex)
{
	const struct interface *interface = rsvp_interface(core, ifindex);

	return interface && interface->state.running;
}

static const struct prefix *subnet_of(const struct interface *interface,
				      const struct addr *addr)
{
	for (size_t i = 0; i < interface->state.n_addresses; i++)
		if (prefix_contains(&interface->state.addresses[i], addr))
			return &interface->state.addresses[i];
	return NULL;
}

uint32_t interface_mtu(const struct core *core, int ifindex)
{
	const struct interface *interface = find_interface(core, ifindex);

	return interface ? interface->state.mtu : UINT32_MAX;
}

bool is_on_link(const struct core *core, int ifindex, const struct addr *addr)
{
	const struct interface *interface = find_interface(core, ifindex);

	return interface &&
	       (addr_is_link_local(addr) || subnet_of(interface, addr));
}

const struct interface *interface_towards(const struct core *core,
					  const struct addr *addr)
{
	const struct interface *interface, *best = NULL;
	int best_len = -1;

	/* Every link has that subnet, so it tells nothing. */
	if (addr_is_link_local(addr))
		return NULL;
	LIST_FOREACH(interface, &core->interfaces, link) {
		const struct prefix *subnet = subnet_of(interface, addr);

		if (interface->settings && subnet && subnet->len > best_len) {
			best = interface;
			best_len = subnet->len;
		}
	}
	return best;
}

struct addr interface_address(const struct core *core, int ifindex,
			      const struct addr *peer)
{
	const struct interface *interface = find_interface(core, ifindex);
	struct addr best = *core_router_id(core, peer->family);
	int best_rank = 0;

	for (size_t i = 0; interface && i < interface->state.n_addresses; i++) {
		const struct prefix *own = &interface->state.addresses[i];
		int rank = 2;

		/*
		 * A global address wins even towards a link-local peer, so
		 * that both ends name their BFD session by the same pair.
		 */
		if (addr_is_link_local(&own->addr))
			rank = 1;
		else if (prefix_contains(own, peer))
			rank = 3;
		if (own->addr.family == peer->family && rank > best_rank) {
			best = own->addr;
			best_rank = rank;
		}
	}
	return best;
}

enum dialect dialect_on(const struct core *core, int ifindex,
			const struct addr *neighbor)
{
	const struct interface *interface = rsvp_interface(core, ifindex);
	enum dialect dialect = DIALECT_RFC8400;

	for (size_t i = 0; interface && i < interface->settings->n_dialects;
	     i++) {
		const struct dialect_settings *rule =
			&interface->settings->dialects[i];

		if (addr_equal(&rule->neighbor, neighbor))
			return rule->dialect;
		if (!addr_is_set(&rule->neighbor))
			dialect = rule->dialect;
	}
	return dialect;
}

bool prefix_is_local(const struct core *core, const struct prefix *prefix)
{
	const struct interface *interface;

	if (!addr_is_set(&prefix->addr))
		return false;
	if (prefix_contains(prefix, core_router_id(core, prefix->addr.family)))
		return true;
	LIST_FOREACH(interface, &core->interfaces, link)
		for (size_t i = 0; i < interface->state.n_addresses; i++)
			if (prefix_contains(prefix,
					    &interface->state.addresses[i].addr))
				return true;
	return false;
}

bool addr_is_local(const struct core *core, const struct addr *addr)
{
	const struct interface *interface;

	if (!addr_is_set(addr))
		return false;
	if (addr_equal(addr, core_router_id(core, addr->family)))
		return true;
	LIST_FOREACH(interface, &core->interfaces, link)
		for (size_t i = 0; i < interface->state.n_addresses; i++)
			if (addr_equal(addr,
				       &interface->state.addresses[i].addr))
				return true;
	return false;
}

static void apply_settings(struct core *core, struct interface *interface)
{
	const struct settings *settings = core->settings;

	interface->settings = NULL;
	for (size_t i = 0; i < settings->n_interfaces; i++)
		if (!strcmp(settings->interfaces[i].name, interface->state.name))
			interface->settings = &settings->interfaces[i];
}

void interfaces_apply_settings(struct core *core)
{
	struct interface *interface;

	LIST_FOREACH(interface, &core->interfaces, link)
		apply_settings(core, interface);
}

static bool state_equal(const struct interface_state *a,
			const struct interface_state *b)
{
	return !strcmp(a->name, b->name) && a->running == b->running &&
	       a->mtu == b->mtu && a->n_addresses == b->n_addresses &&
	       (!a->n_addresses ||
		!memcmp(a->addresses, b->addresses,
			a->n_addresses * sizeof(*a->addresses)));
}

static void interfaces_changed(struct core *core)
{
	neighbors_wake(core);
	lsps_wake(core);
	tunnels_reconsider(core);
}

int core_set_interface(struct core *core, const struct interface_state *state)
{
	struct interface *interface = find_interface(core, state->ifindex);
	struct prefix *addresses;

	if (interface && state_equal(&interface->state, state))
		return 0;
	addresses = duplicate(state->addresses,
			      state->n_addresses * sizeof(*addresses));
	if (addresses && !interface) {
		interface = zalloc(sizeof(*interface));
		if (interface)
			LIST_INSERT_HEAD(&core->interfaces, interface, link);
	}
	if (!addresses || !interface) {
		free(addresses);
		return -ENOMEM;
	}
	free((void *)interface->state.addresses);
	interface->state = *state;
	interface->state.addresses = addresses;
	apply_settings(core, interface);
	for (size_t i = 0; i < state->n_addresses; i++)
		shared_review_address(core, &addresses[i].addr);
	interfaces_changed(core);
	return 0;
}

static void interface_free(struct interface *interface)
{
	LIST_REMOVE(interface, link);
	free((void *)interface->state.addresses);
	free(interface);
}

void core_remove_interface(struct core *core, int ifindex)
{
	struct interface *interface = find_interface(core, ifindex);
	struct lsp *lsp;

	if (!interface)
		return;
	/* The same index may come back, with nothing booked. */
	RB_FOREACH(lsp, lsp_tree, &core->lsps)
		if (lsp->booking.ifindex == ifindex)
			admission_release(core, lsp);
	interface_free(interface);
	interfaces_changed(core);
}

void interfaces_free(struct core *core)
{
	struct interface *interface, *next;

	LIST_FOREACH_SAFE(interface, &core->interfaces, link, next)
		interface_free(interface);
}
