/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A P2MP tunnel that starts here. RFC 4875.
 *
 * All its sub-LSPs in use have one LSP ID, and are in the @current of their
 * leaves' tunnels, up or not. A leaf is grafted onto them and pruned from them
 * without the others noticing. To change a route, the whole tree is signalled
 * again under another ID, in each @next, and then takes over: section 14.1.
 */
#ifndef RSVP_P2MP_HEAD_H
#define RSVP_P2MP_HEAD_H

#include "rsvp/ingress/tunnel.h"
#include "rsvp/p2mp/tree.h"

struct p2mp_head {
	struct tunnel *tunnel; /* of the whole tree; NULL once that is deleted */
	unsigned int refs;
	uint16_t current_id;
	uint16_t next_id; /* 0 unless it is moving */
	usec_t settles_at; /* after a restart */
	bool cannot_move; /* the last attempt failed */
};

/* For a new tunnel with a P2MP session. The whole tree's comes first. */
bool head_attach(struct core *core, struct tunnel *tunnel);
void head_detach(struct core *core, struct tunnel *tunnel);
/* The task of each of its tunnels. */
void head_run(struct core *core, struct tunnel *tunnel);
/* The tree in use, if any leaf of it is up. */
struct tree *head_tree(struct core *core, const struct p2mp_head *head);

/* In head_route.c. */

/* The routers that a tree reaches, and the way to each. */
struct reach {
	RB_HEAD(reached_tree, reached) routers;
};

/* Without memory it forgets some, and a re-merge will be reported instead. */
void reach_add(struct reach *reach, const struct ingress *ingress);
void reach_free(struct reach *reach);
/* A route for @leaf that leaves the tree only once. NULL after noting why not. */
struct ingress *reach_plan(struct core *core, struct reach *reach,
			   struct tunnel *leaf);

/* The leaves of a P2MP tunnel share its label. */
static inline const struct entry *tunnel_entry(const struct tunnel *tunnel)
{
	return &(tunnel->head ? tunnel->head->tunnel : tunnel)->entry;
}

#endif
