/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compression of explicit and recorded routes. RFC 4875 section 4.5. The
 * first leaf's route is whole. Any other may start at a hop of another's.
 */
#ifndef RSVP_WIRE_LEAF_ROUTE_H
#define RSVP_WIRE_LEAF_ROUTE_H

#include "rsvp/wire/route.h"

/* Writes the whole of @routes[@index]. */
void leaf_route_expand(struct writer *writer, const struct span *routes,
		       size_t count, size_t index, bool is_recorded);
/*
 * Gives the shortest end of @whole[@index] that expands to all of it, when it
 * follows the routes @sent, which are the earlier ones as this function cut them.
 */
struct span leaf_route_compress(const struct span *whole,
				const struct span *sent, size_t index,
				bool is_recorded);

#endif
