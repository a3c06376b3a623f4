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
#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/tree.h"

struct p2mp_head {
	struct tunnel *tunnel; /* of the whole tree; NULL once that is deleted */
	unsigned int refs;
	uint16_t current_id;
	uint16_t next_id; /* 0 unless it is moving */
	usec_t settles_at; /* after a restart */
	bool cannot_move; /* the last attempt failed */
	bool has_re_merged; /* a leaf has just been refused for that */
	/* stand_in.c: leaves that are dead, dark or drained, and so no good as buds. */
	struct addr away[MAX_AVOIDED_LINKS];
	size_t n_away;
	uint64_t backups_routed_for; /* a fingerprint of the topology and the routes */
};

/* Only stand_in.c writes it. */
struct leaf_choice {
	struct addr primary_egress;
	struct addr backup_egress; /* unset while none is known */
	bool uses_backup; /* for its next sub-LSP */
	bool is_forbidden; /* by the primary egress, in its last Resv */
	usec_t forbidden_at; /* while a stand-in is in use, or 0 */
	bool has_been_lit; /* by the primary egress */
	bool is_away; /* its traffic was on the backup egress when it last was up */
	usec_t down_since; /* or 0 */
	const char *why; /* that one is not used */
	struct lsp *trial; /* to the egress that is not in use */
	usec_t trial_lit_at; /* or 0 */
	uint32_t tried_in; /* the topology's version */
	usec_t retry_at;
	unsigned int failures;
};

/* Its leaves follow the whole tree's tunnel, among our S2L backups for it. */
struct tunnel *head_next_leaf(const struct p2mp_head *head,
			      struct tunnel *tunnel);

#define for_each_leaf(leaf, head)                                           \
	for (struct tunnel * (leaf) = head_next_leaf(head, (head)->tunnel); \
	     (leaf); (leaf) = head_next_leaf(head, leaf))

static inline bool is_up(const struct lsp *lsp)
{
	return lsp && transit_reservation(lsp);
}

/* The leaf's place in the newest tree. */
static inline struct lsp **newest_of(struct tunnel *leaf)
{
	return leaf->head->next_id ? &leaf->next : &leaf->current;
}

/* Takes over @ingress. */
struct lsp *head_start_sub_lsp(struct core *core, struct ingress *ingress,
			       uint16_t lsp_id);
/* Gives up the next tree, if there is one, and plans another. */
void head_plan_again(struct core *core, struct p2mp_head *head);
/* One that none of its trees has. */
uint16_t head_new_lsp_id(struct core *core, const struct p2mp_head *head);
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

/* Whether any router has repaired a sub-LSP that is up. */
bool is_diverted(const struct lsp *lsp);
/* Without memory it forgets some, and a re-merge will be reported instead. */
void reach_add(struct reach *reach, const struct ingress *ingress);
void reach_free(struct reach *reach);
/* A route for @leaf that leaves the tree only once. NULL after noting why not. */
struct ingress *reach_plan(struct core *core, struct reach *reach,
			   struct tunnel *leaf);

/* chen-10 section 3.1: the routes of S2L backups that the operator has left open. */
void head_route_backups(struct core *core, struct p2mp_head *head);

/* In stand_in.c. */

static inline bool stands_in(const struct lsp *lsp)
{
	return lsp && lsp->ingress->stands_in;
}

/* By a branch node, which the operator may have forced. */
bool is_repaired(const struct lsp *lsp);
/* Its route, to the egress that it should use. */
bool stand_in_plan(struct core *core, struct tunnel *leaf,
		   struct route_plan *plan, char why[REASON_SIZE]);
/* Whether @planned would only replace a local repair that works. */
bool stand_in_is_needless(const struct tunnel *leaf,
			  const struct ingress *planned);
/* Whether the next tree would take its site from an egress that delivers. */
bool stand_in_holds_back(const struct tunnel *leaf);
/* Whether its site gains so much by the next tree that protection may lag. */
bool stand_in_is_urgent(const struct tunnel *leaf);
/* For after it has got a new sub-LSP. */
void stand_in_follow(struct tunnel *leaf);
/* Before a sub-LSP is dropped. Returns whether the other egress will do instead. */
bool stand_in_note_failure(struct core *core, struct tunnel *leaf,
			   const struct lsp *lsp, const char *why);
void stand_in_resume(struct tunnel *leaf, const struct sero *sero);
/* Tries the other egress where that is called for, and changes over to it. */
void stand_ins_review(struct core *core, struct p2mp_head *head);
void stand_in_describe(const struct core *core, const struct lsp *lsp,
		       struct protection_status *status);

/* The leaves of a P2MP tunnel share its label. */
static inline const struct entry *tunnel_entry(const struct tunnel *tunnel)
{
	return &(tunnel->head ? tunnel->head->tunnel : tunnel)->entry;
}

#endif
