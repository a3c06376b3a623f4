/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A network interface, as the kernel describes it. */
#ifndef BASE_LINK_H
#define BASE_LINK_H

#include <fnmatch.h>
#include <net/if.h>
#include <string.h>

#include "base/addr.h"

enum link_kind {
	LINK_OTHER,
	LINK_VRF,
	LINK_LOOPBACK,
	LINK_LSP,
};

/* It has no padding. */
struct link_id {
	int ifindex;
	char name[IFNAMSIZ];
	enum link_kind kind;
	/* Tells it from an earlier link with its index, which the module has let go of. */
	uint32_t serial;
	/* These change with no word to those who hold a copy. */
	int vrf; /* the ifindex of the one that it is enslaved to, or 0 */
	uint32_t is_down;
	uint32_t n_mroutes; /* multicast routes from it to a link that is up */
};

struct interface_state {
	int ifindex;
	char name[IFNAMSIZ];
	bool running; /* up, with carrier */
	bool is_ip_only; /* such as WireGuard, which carries no labels */
	bool lacks_mpls_input; /* so the kernel's own MPLS table gets nothing from it */
	bool fits_patterns; /* it has a subnet, and is no port of another device */
	uint32_t mtu;
	const struct prefix *addresses; /* usable ones, with host bits */
	size_t n_addresses;
};

#define LABEL_ROUTE_MAX_HOPS 16

/* What the kernel's own MPLS table does with a label that it swaps or pops. */
struct label_route {
	size_t n_hops;
	struct label_hop {
		int ifindex;
		struct addr gateway;
		uint32_t label; /* or LABEL_IMPLICIT_NULL */
	} hops[LABEL_ROUTE_MAX_HOPS];
};

/* A link in a VRF. The pointers last until the next event. */
struct customer_link_state {
	const struct interface_state *interface;
	const struct link_id *vrf;
	bool has_gateways;
	struct addr gateway; /* in IPv4; unset unless the routes have just one there */
};

/* The interface's own address in the subnet that has @addr, or NULL. */
static inline const struct prefix *
interface_subnet(const struct interface_state *interface,
		 const struct addr *addr)
{
	for (size_t i = 0; i < interface->n_addresses; i++)
		if (prefix_contains(&interface->addresses[i], addr))
			return &interface->addresses[i];
	return NULL;
}

static inline bool is_pattern(const char *name)
{
	return strpbrk(name, "*?[");
}

static inline bool interface_is_named(const struct interface_state *interface,
				      const char *name)
{
	return !strcmp(name, interface->name) ||
	       (interface->fits_patterns && !fnmatch(name, interface->name, 0));
}

/* A name comes before a pattern, and a longer pattern before a shorter one. */
static inline bool is_more_specific(const char *name, const char *other)
{
	if (is_pattern(name) != is_pattern(other))
		return is_pattern(other);
	return (ORDER(strlen(name), strlen(other)) ?: strcmp(other, name)) > 0;
}

#endif
