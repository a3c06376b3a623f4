/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Echo requests, into the module and out of it, on sockets of their own. */
#ifndef OAM_MODULE_H
#define OAM_MODULE_H

#include "linux/genl.h"
#include "oam/echo.h"
#include "rsvp/oam.h"

struct echo_hop {
	enum mpls_protect_action action;
	int ifindex;
	struct addr gateway;
	struct label_stack stack; /* with an implicit null for a pop */
	uint32_t mtu;
};

struct echo_arrival {
	struct span packet;
	bool labelled;
	int ifindex;
	size_t used; /* labels that the module found */
	uint32_t context; /* in which it ended, or 0 */
	bool is_dropped; /* other traffic would be too, for @reason */
	enum mpls_protect_drop reason;
	size_t n_hops;
	struct echo_hop hops[ECHO_MAX_DOWNSTREAMS];
};

int echo_subscribe(struct genl *genl);
/* As genl_next(). @arrival borrows from @genl. */
int echo_receive(struct genl *genl, struct echo_arrival *arrival);
int echo_transmit(struct genl *genl, const struct probe_route *route,
		  struct span packet);

#endif
