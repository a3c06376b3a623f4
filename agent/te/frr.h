/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What FRR's ospfd and isisd tell about the network.
 *
 * The source is the IGP's own link-state database. FRR's TE database would be
 * easier to read, but it drops a link that lacks an address, keeps 8 bits of a
 * metric and one router for each prefix, and knows nothing of overload.
 */
#ifndef TE_FRR_H
#define TE_FRR_H

#include "base/util.h"
#include "te/ted.h"

struct lsdb;

/*
 * The TE LSAs of earlier answers. When the ospfd of FRR 10 loses a neighbour on a
 * link that stays up, it withdraws the link's TE LSA for good. Only this then holds
 * the link's colours, and after the router's last link, that it takes part in TE.
 */
struct frr_memory {
	struct te_lsa *lsas;
	size_t n_lsas;
};

struct frr_igp {
	const char *daemon;
	const char *commands[5]; /* up to a NULL */
	void (*read)(struct lsdb *lsdb, const char *answers,
		     struct frr_memory *memory, usec_t now);
};

extern const struct frr_igp frr_ospf;
/* The same, and a router also holds the host routes that it redistributes. */
extern const struct frr_igp frr_ospf_externals;
extern const struct frr_igp frr_isis;

/* Leaves it empty, as zeroing makes it. */
void frr_memory_clear(struct frr_memory *memory);

/*
 * Takes the answers to the commands, one after another. Gives NULL, and a
 * constant clause in @problem, if they hold nothing to use.
 */
struct ted *ted_from_frr(const struct frr_igp *igp, const char *answers,
			 struct frr_memory *memory, usec_t now,
			 const char **problem);

#endif
