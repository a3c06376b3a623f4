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
};

struct interface_state {
	int ifindex;
	char name[IFNAMSIZ];
	bool running; /* up, with carrier */
	uint32_t mtu;
	const struct prefix *addresses; /* usable ones, with host bits */
	size_t n_addresses;
};

#endif
