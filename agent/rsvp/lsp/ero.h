/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where a Path goes from here. RFC 3209 section 4.3.4. */
#ifndef RSVP_LSP_ERO_H
#define RSVP_LSP_ERO_H

#include "rsvp/lsp/core.h"

struct onward_route {
	bool ends_here;
	struct addr end; /* as path_end() gives it */
	/* What is left after our own hops, without a last loose hop to @end. */
	struct span ero;
	struct subobject target; /* its first hop, or else @end */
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
/* Whether @hop, the last of an ERO, says no more than that the LSP goes on to @end. */
bool ero_hop_is_implied(const struct subobject *hop, const struct addr *end);
/* Writes an ERO of @first, unless that is NULL, then @hops, and at last @end. */
void put_ero(struct writer *writer, const struct addr *first, struct span hops,
	     const struct addr *end);
/* Writes the ERO for @next_hop. */
void put_onward_ero(struct writer *writer, const struct onward_route *onward,
		    const struct addr *next_hop);

#endif
