/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a Path goes from here. RFC 3209 section 4.3.4. */
#ifndef RSVP_LSP_ERO_H
#define RSVP_LSP_ERO_H

#include "rsvp/lsp/core.h"

struct onward_route {
	bool ends_here;
	struct span ero; /* what is left after our own hops; may be empty */
	struct subobject target; /* its first hop, or else the destination */
	/* An enum routing_error and its explanation, or 0. */
	uint16_t error;
	char problem[REASON_SIZE];
};

bool route_passes_here(const struct core *core, struct span rro);
/* The ERO of a Path that starts here does not begin with this router. */
void ero_read(const struct core *core, const struct rsvp_msg *path,
	      bool starts_here, struct onward_route *onward);
uint64_t ero_fingerprint(const struct onward_route *onward);
/* Finds the neighbour, or sets the error. */
bool ero_next_hop(struct core *core, struct onward_route *onward, int *ifindex,
		  struct addr *next_hop);
/* Writes the ERO for @next_hop, if one is needed. */
void put_onward_ero(struct writer *writer, const struct onward_route *onward,
		    const struct addr *next_hop);

#endif
