/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The routers of a recorded route. The node-ID flag is only recommended (RFC 4561
 * section 3), and without it only the topology tells where one router's addresses end.
 */
#ifndef RSVP_LSP_RRO_H
#define RSVP_LSP_RRO_H

#include "rsvp/wire/route.h"
#include "te/ted.h"

/* As rro_next_hop(). A router with several addresses has its own as @hop->addr. */
bool rro_next_router(const struct ted *ted, struct span *rro,
		     struct rro_hop *hop);
/* As rro_count_hops(). */
size_t rro_count_routers(const struct ted *ted, struct span rro,
			 struct rro_hop *last);

#endif
