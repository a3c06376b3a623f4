/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The inside of the TE database, for those who build it and search it. */
#ifndef TE_GRAPH_H
#define TE_GRAPH_H

#include "te/igp.h"
#include "te/ted.h"

#define TED_PRIORITIES 8
#define TED_UNLIMITED UINT64_MAX
#define TED_NO_ROUTER UINT32_MAX

/* Routers are referred to by their index. */
struct ted_router {
	struct addr ipv4;
	struct addr ipv6;
	/* The links that leave it; set by ted_seal(). */
	uint32_t first_link;
	uint32_t n_links;
	uint32_t igp; /* its index in struct igp, or TED_NO_ROUTER; likewise */
};

/* One direction, in one family. */
struct ted_link {
	uint32_t from;
	uint32_t to;
	struct addr local;
	struct addr remote;
	uint32_t metric;
	uint32_t igp_metric;
	uint32_t colours;
	uint64_t unreserved[TED_PRIORITIES]; /* bits a second */
	bool no_transit; /* only a route that starts at @from may take it */
	/* Either of these makes it a last resort. */
	bool max_metric; /* RFC 6987 */
	bool no_te; /* only the IGP has it, so its colours are unknown */
};

struct ted_holder {
	struct addr address;
	uint32_t router;
	uint32_t cost;
};

/*
 * Sealing sorts each array, so that neither a route nor a comparison depends on
 * the order in which the source listed things.
 */
struct ted {
	struct ted_router *routers;
	size_t n_routers;
	struct ted_link *links;
	size_t n_links;
	struct ted_holder *holders;
	size_t n_holders;
	/* If the source leaves it empty, sealing makes it from the IPv4 links. */
	struct igp igp;
	/* The ends of a link that the IGP has, and of which the first is unusable. */
	struct addr lost_link[2];
	struct search *searches[32]; /* only cspf.c uses these */
	bool failed; /* an addition found no memory */
};

struct ted *ted_new(void);
/* Takes the router's own addresses, of which one may be unset. */
uint32_t ted_add_router(struct ted *ted, const struct addr *ipv4,
			const struct addr *ipv6);
/* Of a router's several claims to an address, the cheapest counts. */
void ted_add_address(struct ted *ted, uint32_t router,
		     const struct addr *address, uint32_t cost);
/* Both routers need an own address in its family. They gain its addresses. */
void ted_add_link(struct ted *ted, const struct ted_link *link);
/* Ends the building. If memory ran out, frees @ted and returns NULL. */
struct ted *ted_seal(struct ted *ted);

/* In cspf.c, for ted_free(). */
void cspf_forget(struct ted *ted);

bool ted_equal(const struct ted *a, const struct ted *b);

/* Gives the number of routers that hold @address, and the first of them. */
size_t ted_holders(const struct ted *ted, const struct addr *address,
		   const struct ted_holder **first);
/* The router that @address names, or TED_NO_ROUTER. */
uint32_t ted_find_router(const struct ted *ted, const struct addr *address);
/* The same in struct igp, where a host route also names a router without TE. */
uint32_t ted_find_igp_router(const struct ted *ted, const struct addr *address);

static inline const struct addr *ted_own_address(const struct ted_router *router,
						 int family)
{
	return family == AF_INET6 ? &router->ipv6 : &router->ipv4;
}

#endif
