/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where the IGP itself sends packets, and the labels of segment routing (RFC 8660).
 * All of it is IPv4. A router is named by any address that ted_router_of() takes.
 */
#ifndef TE_SEGMENTS_H
#define TE_SEGMENTS_H

#include "base/label.h"
#include "te/ted.h"

#define BYPASS_MAX_LABELS 4

/*
 * The label that @router expects on top of a packet for @prefix: SRGB plus index,
 * or LABEL_IMPLICIT_NULL or explicit null where @router advertises the SID so.
 * LABEL_NONE if it is unknown, or if the holders of @prefix disagree.
 */
uint32_t ted_sid_label(const struct ted *ted, const struct addr *router,
		       const struct addr *prefix);

/*
 * The IGP's cost from @from to @to, with the address's own cost at @holder, which
 * may be NULL for the nearest. UINT64_MAX if there is no way. It honours overload.
 * An OSPF external of type 2 has its metric above bit 32, and so sorts as in OSPF.
 */
uint64_t ted_igp_cost(const struct ted *ted, const struct addr *from,
		      const struct addr *to, const struct addr *holder);

/*
 * Gives the own address of @router's neighbour number @index, each once, and false
 * after the last. A link counts only if both ends claim it.
 */
bool ted_neighbor_at(const struct ted *ted, const struct addr *router,
		     size_t index, struct addr *neighbor);
/* The same for the routers that advertise @address, which may be of IPv6, at @cost. */
bool ted_holder_at(const struct ted *ted, const struct addr *address,
		   size_t index, struct addr *router, uint64_t *cost);
/* The own IPv4 address of the router that @address names, or else @address. */
struct addr ted_ipv4_of(const struct ted *ted, const struct addr *address);

struct bypass_request {
	struct addr from;
	struct addr to;
	struct addr avoid; /* may be unset, unknown or unreachable */
	/* May be NULL. It gives LABEL_NONE if @neighbor has no label for @fec. */
	uint32_t (*ldp_label)(void *arg, const struct addr *neighbor,
			      const struct addr *fec);
	void *arg;
};

struct bypass_way {
	/* The two ends of the first link. */
	struct addr local;
	struct addr gateway;
	size_t n_labels;
	uint32_t labels[BYPASS_MAX_LABELS]; /* outermost first */
};

/*
 * Finds a way to the router @to that no equal-cost choice takes through @avoid or
 * back through @from, whether or not the IGP has noticed that @avoid is dead. The
 * last label is popped before @to. It has the fewest SIDs, and then the least cost;
 * if SIDs give none, it is a neighbour's LDP label. Equal inputs give equal ways.
 *
 * Returns NULL, or a lower-case clause that says why there is none.
 */
const char *ted_bypass(const struct ted *ted,
		       const struct bypass_request *request,
		       struct bypass_way *way);

#endif
