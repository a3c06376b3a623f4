/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What an LSP demands of this router as its branch node, read from its Path,
 * its Resv and the topology. RFC 8400 section 5.4.
 */
#ifndef CORE_DEMAND_H
#define CORE_DEMAND_H

#include "core/lsp.h"

struct demand {
	enum protection_method method;
	struct addr primary_egress;
	struct addr backup_egress;
	/* Named by the primary egress, and overruled by the ingress. */
	struct addr overruled;
	uint32_t egress_label; /* what the primary egress gave its neighbour */
	bool oob_mapping;

	/* The routers from here to the primary egress, which is the last. */
	struct addr segment[ROUTE_MAX_HOPS];
	size_t n_segment;
	/* Explicit hops of the backup, which end at the backup egress. */
	struct path_hop hops[ROUTE_MAX_HOPS];
	size_t n_hops;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t max_links;
	uint64_t bandwidth;
	struct affinities affinities;
};

enum demand_verdict {
	DEMAND_NONE, /* we are not its branch node */
	DEMAND_UNMET, /* @problem says why; @demand has what is known */
	DEMAND_CLEAR,
};

enum demand_verdict demand_read(const struct core *core, const struct lsp *lsp,
				const struct rsvp_msg *path,
				struct demand *demand, char **problem);

#endif
