/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The traffic engineering database, struct ted: routers, their addresses and
 * the one-way links between them. A source builds a database whole and never
 * changes it afterwards; a new topology is a new database.
 *
 * Any address that one router alone holds names that router. A shared address
 * is held by several, each at its own cost. Every query takes a NULL database
 * as an empty one.
 *
 *   ted.c, graph.h     the queries, and the structures inside the database
 *   cspf.c             finds a struct cspf_route under struct cspf_constraints
 *   igp.c              holds the IGP's own graph and its SIDs, as struct igp
 *   spf.c              finds every equal-cost path in that graph
 *   segments.c         answers from it: labels, costs and neighbours
 *   bypass.c           finds a struct bypass_way around a router, in labels
 *   source.c           keeps the database current, from a file or from FRR
 *   topology.c         reads the topology file
 *   frr_ospf.c         reads ospfd's LSAs into a struct lsdb
 *   frr_ospf_sr.c      reads those of segment routing for it
 *   frr_isis.c         does the same with isisd's LSPs
 *   lsdb.c             holds what those two have in common
 *   frr.c              finds the routers and links in a struct lsdb
 *   frr_igp.c          finds the struct igp in it
 *   array.h            grows and sorts the arrays of both graphs
 *   vty.c              sends one command to an FRR daemon, without waiting
 */
#ifndef TE_TED_H
#define TE_TED_H

#include "base/addr.h"
#include "base/log.h"

struct ted;

/*
 * Reads the text of a topology file. Reports every error to @errors, as
 * "@name:line:column: ...", and then returns NULL.
 */
struct ted *ted_parse(const char *name, const char *text, size_t len,
		      const struct logger *errors);
void ted_free(struct ted *ted);

/*
 * Gives the own address, in the family of @addr, of the router that @addr
 * names. Fails for an unknown or a shared address.
 */
bool ted_router_of(const struct ted *ted, const struct addr *addr,
		   struct addr *router);
/* The same for the router at which the link to the address @far_end starts. */
bool ted_router_before(const struct ted *ted, const struct addr *far_end,
		       struct addr *router);

/*
 * Gives the own address, in the family of @shared, of the cheapest holder of
 * @shared other than the router that @except names.
 */
bool ted_other_holder(const struct ted *ted, const struct addr *shared,
		      const struct addr *except, struct addr *router);

/*
 * Whether several routers hold @shared. If so, @cheapest is the own address of
 * the one with the least cost, or unset if two have that.
 */
bool ted_is_shared(const struct ted *ted, const struct addr *shared,
		   struct addr *cheapest);

/* Whether the router that @router names is a holder of @address. */
bool ted_holds(const struct ted *ted, const struct addr *router,
	       const struct addr *address);
bool ted_is_link_address(const struct ted *ted, const struct addr *address);

#endif
