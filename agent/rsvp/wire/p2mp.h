/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Messages about several leaves of a P2MP LSP. RFC 4875 sections 4.5, 5.1 and
 * 6.1. The core only reads and writes messages about one leaf, whose route is
 * whole: these functions convert between the two.
 */
#ifndef RSVP_WIRE_P2MP_H
#define RSVP_WIRE_P2MP_H

#include "rsvp/wire/message.h"
#include "rsvp/wire/route.h"

/* In one Path, or one flow descriptor. No MTU has room for as many. */
#define P2MP_MAX_LEAVES 1024

struct leaf_reader {
	/* Gives one name to all addresses of a router, as far as it can. */
	struct addr (*router_of)(void *arg, const struct addr *addr);
	void (*take)(void *arg, struct span objects);
	void *arg;
	struct writer scratch; /* holds what @take is given */
};

/*
 * Splits a valid Path, or a message with flow descriptors. A flow descriptor
 * that names no leaf gives one message that names none. False if there are too
 * many leaves.
 */
bool p2mp_split(const struct rsvp_msg *msg, const struct leaf_reader *reader);

struct sub_lsp_list {
	uint8_t type; /* RSVP_PATH or RSVP_RESV */
	struct sender sender; /* to put in place of theirs */
	const struct span *sub_lsps; /* the objects of each one's own message */
	size_t count;
	size_t model; /* the one that supplies what they have in common */
	size_t max_size;
	/* The leaves may only take this part of the room, as in 3 for a third. */
	unsigned int share;
};

/* Returns how many it has joined: the first ones, and at least one. */
size_t p2mp_join(struct writer *writer, const struct sub_lsp_list *list);

/* Takes the next leaf off the rest of a message's objects. */
bool leaf_next(struct span *objects, struct addr *leaf);
bool names_leaf(const struct rsvp_msg *msg, const struct addr *leaf);

/*
 * leaf_route.c: the compression of explicit and recorded routes. RFC 4875 section 4.5. The
 * first leaf's route is whole. Any other may start at a hop of another's.
 */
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
