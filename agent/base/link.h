/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A network interface, as the kernel describes it. */
#ifndef BASE_LINK_H
#define BASE_LINK_H

#include <net/if.h>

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
	/* These two change with no word to those who hold a copy. */
	int vrf; /* the ifindex of the one that it is enslaved to, or 0 */
	uint32_t is_down;
};

struct interface_state {
	int ifindex;
	char name[IFNAMSIZ];
	bool running; /* up, with carrier */
	bool is_ip_only; /* such as WireGuard, which carries no labels */
	bool lacks_mpls_input; /* so the kernel's own MPLS table gets nothing from it */
	uint32_t mtu;
	const struct prefix *addresses; /* usable ones, with host bits */
	size_t n_addresses;
};

#endif
