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

struct link_id {
	int ifindex;
	char name[IFNAMSIZ];
	enum link_kind kind;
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
