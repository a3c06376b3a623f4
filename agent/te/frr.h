/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What FRR's ospfd and isisd tell about the network.
 *
 * Their TE database keeps one record for each prefix, so it cannot show that
 * two routers hold a shared address. The host routes therefore come from a
 * second reply, the IGP's own database.
 */
#ifndef TE_FRR_H
#define TE_FRR_H

#include "base/util.h"
#include "te/ted.h"

struct frr_host {
	struct addr router; /* its OSPF router ID, or its TE router ID in IS-IS */
	struct addr address;
	uint32_t cost;
	bool adjacent; /* no host route: the router's end of a working link */
};

typedef void frr_host_fn(void *arg, const struct frr_host *host);

struct frr_igp {
	const char *daemon;
	const char *te_command;
	const char *hosts_command;
	/* Returns false if @text is no answer to @hosts_command. */
	bool (*read_hosts)(const char *text, frr_host_fn *found, void *arg);
	bool vertex_is_router_id;
	bool reports_adjacencies; /* of every link, and not just of some */
};

extern const struct frr_igp frr_ospf;
extern const struct frr_igp frr_isis;

/*
 * The TE links of earlier answers. When the ospfd of FRR 10 loses a neighbour on a
 * link that stays up, it withdraws the TE link for good. Such a link counts again
 * once the adjacency is back. One that is withdrawn at another time does not.
 */
struct frr_memory {
	struct frr_edge *edges;
	size_t n_edges;
};

/* Leaves it empty, as zeroing makes it. */
void frr_memory_clear(struct frr_memory *memory);

/*
 * Takes the answers to the two commands. Gives NULL, and a constant clause in
 * @problem, if they hold nothing to use.
 */
struct ted *ted_from_frr(const struct frr_igp *igp, const char *te,
			 const char *hosts, struct frr_memory *memory,
			 usec_t now, const char **problem);

#endif
