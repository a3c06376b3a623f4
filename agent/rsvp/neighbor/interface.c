// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/neighbor/interface.h"

#include <errno.h>

struct interface *find_interface(const struct speaker *speaker, int ifindex)
{
	struct interface *interface;

	LIST_FOREACH(interface, &speaker->interfaces, link)
		if (interface->state.ifindex == ifindex)
			return interface;
	return NULL;
}

const struct interface *rsvp_interface(const struct speaker *speaker,
				       int ifindex)
{
	const struct interface *interface = find_interface(speaker, ifindex);

	return interface && interface->settings ? interface : NULL;
}

bool interface_is_running(const struct speaker *speaker, int ifindex)
{
	const struct interface *interface = rsvp_interface(speaker, ifindex);

	return interface && interface->state.running;
}

uint32_t interface_mtu(const struct speaker *speaker, int ifindex)
{
	const struct interface *interface = find_interface(speaker, ifindex);

	return interface ? interface->state.mtu : UINT32_MAX;
}

bool is_on_link(const struct speaker *speaker, int ifindex,
		const struct addr *addr)
{
	const struct interface *interface = find_interface(speaker, ifindex);

	return interface && (addr_is_link_local(addr) ||
			     interface_subnet(&interface->state, addr));
}

const struct interface *interface_towards(const struct speaker *speaker,
					  const struct addr *addr)
{
	const struct interface *interface, *best = NULL;
	int best_len = -1;

	/* Every link has that subnet, so it tells nothing. */
	if (addr_is_link_local(addr))
		return NULL;
	LIST_FOREACH(interface, &speaker->interfaces, link) {
		const struct prefix *subnet =
			interface_subnet(&interface->state, addr);

		if (interface->settings && subnet && subnet->len > best_len) {
			best = interface;
			best_len = subnet->len;
		}
	}
	return best;
}

struct addr interface_address(const struct speaker *speaker, int ifindex,
			      const struct addr *peer)
{
	const struct interface *interface = find_interface(speaker, ifindex);
	struct addr best = *router_id(speaker, peer->family);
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

enum dialect dialect_on(const struct speaker *speaker, int ifindex,
			const struct addr *neighbor)
{
	const struct interface *interface = rsvp_interface(speaker, ifindex);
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

bool prefix_is_local(const struct speaker *speaker, const struct prefix *prefix)
{
	const struct interface *interface;

	if (!addr_is_set(&prefix->addr))
		return false;
	if (prefix_contains(prefix, router_id(speaker, prefix->addr.family)))
		return true;
	LIST_FOREACH(interface, &speaker->interfaces, link)
		for (size_t i = 0; i < interface->state.n_addresses; i++)
			if (prefix_contains(prefix,
					    &interface->state.addresses[i].addr))
				return true;
	return false;
}

bool addr_is_local(const struct speaker *speaker, const struct addr *addr)
{
	const struct interface *interface;

	if (!addr_is_set(addr))
		return false;
	if (addr_equal(addr, router_id(speaker, addr->family)))
		return true;
	LIST_FOREACH(interface, &speaker->interfaces, link)
		for (size_t i = 0; i < interface->state.n_addresses; i++)
			if (addr_equal(addr,
				       &interface->state.addresses[i].addr))
				return true;
	return false;
}

static void apply_settings(struct speaker *speaker, struct interface *interface)
{
	const struct speaker_settings *settings = &speaker->settings;
	const struct interface_settings *best = NULL;

	for (size_t i = 0; i < settings->n_interfaces; i++) {
		const struct interface_settings *each = &settings->interfaces[i];

		if (interface_is_named(&interface->state, each->name) &&
		    (!best || is_more_specific(each->name, best->name)))
			best = each;
	}
	interface->settings = best;
}

void interfaces_apply_settings(struct speaker *speaker)
{
	struct interface *interface;

	LIST_FOREACH(interface, &speaker->interfaces, link)
		apply_settings(speaker, interface);
}

static bool state_equal(const struct interface_state *a,
			const struct interface_state *b)
{
	return !strcmp(a->name, b->name) && a->running == b->running &&
	       a->is_ip_only == b->is_ip_only &&
	       a->fits_patterns == b->fits_patterns &&
	       a->lacks_mpls_input == b->lacks_mpls_input && a->mtu == b->mtu &&
	       a->n_addresses == b->n_addresses &&
	       (!a->n_addresses ||
		!memcmp(a->addresses, b->addresses,
			a->n_addresses * sizeof(*a->addresses)));
}

int interface_set(struct speaker *speaker, const struct interface_state *state)
{
	struct interface *interface = find_interface(speaker, state->ifindex);
	struct prefix *addresses;

	if (interface && state_equal(&interface->state, state))
		return 0;
	addresses = duplicate(state->addresses,
			      state->n_addresses * sizeof(*addresses));
	if (addresses && !interface) {
		interface = zalloc(sizeof(*interface));
		if (interface)
			LIST_INSERT_HEAD(&speaker->interfaces, interface, link);
	}
	if (!addresses || !interface) {
		free(addresses);
		return -ENOMEM;
	}
	free((void *)interface->state.addresses);
	interface->state = *state;
	interface->state.addresses = addresses;
	apply_settings(speaker, interface);
	return 1;
}

void interface_free(struct interface *interface)
{
	LIST_REMOVE(interface, link);
	free((void *)interface->state.addresses);
	free(interface);
}

void interfaces_free(struct speaker *speaker)
{
	struct interface *interface, *next;

	LIST_FOREACH_SAFE(interface, &speaker->interfaces, link, next)
		interface_free(interface);
}
