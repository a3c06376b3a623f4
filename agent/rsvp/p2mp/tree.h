/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the sub-LSPs of a P2MP LSP share on this router. RFC 4875.
 *
 * Each leaf is signalled, protected and repaired as an LSP of its own. Those that
 * come from one neighbour form a tree, and have its label. Those that also leave for
 * one next hop form a branch. Trees of one LSP that come from different neighbours
 * are re-merge peers. They may cross, but must not share a next hop: section 18.
 *
 *   tree.c         struct tree, and struct sub_lsp, whose delivery the egress sets
 *   branch.c       struct branch, and re-merges
 *   replication.c  the tree's entry: all their legs, less those of a second copy
 *   sub_group.c    joins their messages, which receive.c splits
 *   head.c         struct p2mp_head: a tree that starts here; with head_route.c
 *   stand_in.c     struct leaf_choice: at which egress the root ends each sub-LSP
 *   leaf.c         whether a leaf is fit for the traffic
 */
#ifndef RSVP_P2MP_TREE_H
#define RSVP_P2MP_TREE_H

#include "rsvp/p2mp/sub_group.h"

/* The module's limit. It leaves each branch room for a backup. */
#define TREE_MAX_LEGS 128
#define TREE_MAX_BRANCHES 60

/* What the other sub-LSPs of a branch must know about one. */
enum trait {
	TRAIT_ANY,
	TRAIT_REAL, /* it is no S2L backup */
	TRAIT_LIVE, /* its traffic goes to the next hop */
	TRAIT_GUARDS_NEXT_HOP, /* which is its leaf, and has a backup egress */
	TRAIT_NEEDS_NEXT_HOP, /* no bypass could avoid that router */
	N_TRAITS,
};

struct branch {
	LIST_ENTRY(branch) link;
	LIST_HEAD(, sub_lsp) sub_lsps;
	uint32_t id; /* greater for a later one */
	int ifindex;
	struct addr next_hop;
	unsigned int counts[N_TRAITS];
};

struct tree_key {
	struct session session;
	struct addr sender;
	struct addr upstream; /* unset at the ingress */
	uint16_t lsp_id;
	int ifindex;
};

struct tree {
	RB_ENTRY(tree) node;
	struct task task;
	struct tree_key key;
	LIST_HEAD(, sub_lsp) sub_lsps;
	LIST_HEAD(, branch) branches;
	unsigned int n_branches;
	struct entry entry; /* at the ingress, the tunnel's is used instead */
	uint32_t shape; /* changes with the routes of its sub-LSPs */
	bool lacks_room; /* for some backup legs */
};

struct sub_lsp {
	struct lsp *lsp;
	struct tree *tree; /* NULL while merged, and for an S2L backup of ours */
	LIST_ENTRY(sub_lsp) in_tree;
	struct branch *branch;
	LIST_ENTRY(sub_lsp) in_branch;
	bool is_backup;
	unsigned int traits; /* a bit for each that its branch has counted */
	uint64_t route; /* a fingerprint of its Resv */
	uint64_t installed; /* a fingerprint of what it gave the entry */

	/* If the leaf is this router. */
	bool delivers;
	bool is_spare; /* a branch node may have added it as a backup */
	bool stands_in; /* for another router, which is the leaf */
	struct fib_leg delivery;
	int device; /* the ifindex that it leads to, 0 for the main table, or -1 */

	struct sub_group_slot *path_slot;
	struct sub_group_slot *resv_slot;
	struct sub_group_slot *bypass_slot;
};

struct other_leaves;

/* Puts a sub-LSP into the right tree. False if it cannot be served. */
bool tree_join(struct core *core, struct lsp *lsp, const struct rsvp_msg *path);
/* The tree of an LSP that starts here, or NULL. */
struct tree *tree_at_ingress(struct core *core, const struct session *session,
			     uint16_t lsp_id);
/* The other trees of the same LSP. Start with NULL. */
struct tree *tree_next_re_merge_peer(const struct tree *tree,
				     struct tree *re_merge_peer);
/* Its sub-LSPs must advertise another. */
void tree_change_label(struct core *core, struct tree *tree);
/* Has the re-merge peers and the S2L backups look at it again. */
void tree_note_change(struct core *core, struct tree *tree);

/* These do nothing for an LSP that is in no tree. */

void tree_leave(struct core *core, struct lsp *lsp);
/* In branch.c. Puts it into the branch to its next hop, or reports why not. */
bool branch_join(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path);
void branch_leave(struct core *core, struct lsp *lsp);
/* Comes after each run. */
void branch_note_sub_lsp(struct core *core, struct lsp *lsp);
/* The sub-LSPs of its branch, itself included, that have @trait. */
unsigned int branch_count(const struct lsp *lsp, enum trait trait);

/* A re-merge peer's branch whose traffic makes that of @branch a second copy, or NULL. */
const struct branch *branch_re_merges(const struct tree *tree,
				      const struct branch *branch);
void tree_name_re_merge_peers(const struct lsp *lsp,
			      struct other_leaves *others);

/* In replication.c. */

/* What the operator's force of some group comes to, for all of a branch. */
enum force {
	FORCE_NONE, /* or the module sees to it */
	FORCE_ALL,
	FORCE_IGNORED, /* some sub-LSP has no other way */
};

enum force branch_force(const struct lsp *lsp);
/* A router that is a leaf in its own right has no use for a backup's copy. */
bool tree_is_spare_copy(const struct tree *tree);
int tree_install(struct core *core, struct tree *tree, struct entry *entry);
/* Installs the tree's own entry, if the sub-LSP's part in it has changed. */
int tree_update(struct core *core, struct lsp *lsp);

#endif
