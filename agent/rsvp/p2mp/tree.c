// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/p2mp/tree.h"

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/egress.h"
#include "rsvp/protect/plr.h"
#include "rsvp/restart/cookie.h"

static int lsp_name_cmp(const struct tree_key *a, const struct tree_key *b)
{
	return session_cmp(&a->session, &b->session)	?:
		       addr_cmp(&a->sender, &b->sender) ?:
							  a->lsp_id - b->lsp_id;
}

/* Keeps re-merge peers together. */
static int tree_cmp(const struct tree *a, const struct tree *b)
{
	return lsp_name_cmp(&a->key, &b->key) ?:
		       memcmp(&a->key, &b->key, sizeof(a->key));
}

RB_PROTOTYPE(tree_set, tree, node, tree_cmp)
RB_GENERATE(tree_set, tree, node, tree_cmp)

static struct tree *tree_find(struct core *core, const struct tree_key *key)
{
	struct tree wanted = { .key = *key };

	return RB_FIND(tree_set, &core->trees, &wanted);
}

struct tree *tree_at_ingress(struct core *core, const struct session *session,
			     uint16_t lsp_id)
{
	return tree_find(core, &(struct tree_key){
				       .session = session_of_tree(session),
				       .sender = session->extended_id,
				       .lsp_id = lsp_id,
			       });
}

static bool is_of_lsp(const struct tree *other, const struct tree *tree)
{
	return other && !lsp_name_cmp(&other->key, &tree->key);
}

struct tree *tree_next_re_merge_peer(const struct tree *tree,
				     struct tree *re_merge_peer)
{
	if (re_merge_peer) {
		re_merge_peer = RB_NEXT(tree_set, NULL, re_merge_peer);
	} else {
		re_merge_peer = (struct tree *)tree;
		while (is_of_lsp(RB_PREV(tree_set, NULL, re_merge_peer), tree))
			re_merge_peer = RB_PREV(tree_set, NULL, re_merge_peer);
	}
	if (re_merge_peer == tree)
		re_merge_peer = RB_NEXT(tree_set, NULL, re_merge_peer);
	return is_of_lsp(re_merge_peer, tree) ? re_merge_peer : NULL;
}

void tree_note_change(struct core *core, struct tree *tree)
{
	tree->shape++;
	task_wake(&tree->task);
	for (struct tree *re_merge_peer = NULL;
	     (re_merge_peer = tree_next_re_merge_peer(tree, re_merge_peer));) {
		re_merge_peer->shape++;
		task_wake(&re_merge_peer->task);
	}
}

static void tree_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct tree *tree = container_of(task, struct tree, task);
	bool has_re_merge_peer = tree_next_re_merge_peer(tree, NULL);
	struct sub_lsp *sub_lsp;

	if (tree->entry.label && tree_install(core, tree, &tree->entry))
		task_retry(task);
	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree) {
		struct lsp *lsp = sub_lsp->lsp;

		/* One without a branch may have been refused a place. */
		if (lsp->egress ? sub_lsp->is_spare :
				  has_re_merge_peer || !sub_lsp->branch ||
					  (lsp->plr && lsp->plr->s2l.is_wanted))
			task_wake(&lsp->task);
	}
}

void tree_change_label(struct core *core, struct tree *tree)
{
	struct sub_lsp *sub_lsp;

	entry_release(&core->owner, &tree->entry);
	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree)
		task_wake(&sub_lsp->lsp->task);
}

void tree_leave(struct core *core, struct lsp *lsp)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	struct tree *tree = sub_lsp ? sub_lsp->tree : NULL;

	if (!tree)
		return;
	branch_leave(core, lsp);
	LIST_REMOVE(sub_lsp, in_tree);
	sub_lsp->tree = NULL;
	sub_lsp->installed = 0;
	tree_note_change(core, tree);
	if (!LIST_EMPTY(&tree->sub_lsps))
		return;
	entry_release(&core->owner, &tree->entry);
	task_cancel(&tree->task);
	RB_REMOVE(tree_set, &core->trees, tree);
	free(tree);
}

static struct tree *tree_for(struct core *core, const struct tree_key *key)
{
	struct tree *tree = tree_find(core, key);

	if (tree)
		return tree;
	tree = zalloc(sizeof(*tree));
	if (!tree)
		return NULL;
	task_init(&tree->task, core->tasks, tree_run, core);
	tree->key = *key;
	RB_INSERT(tree_set, &core->trees, tree);
	return tree;
}

bool tree_join(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	struct tree_key key = {
		.session = session_of_tree(&lsp->key.session),
		.sender = lsp->key.sender.address,
		.lsp_id = lsp->key.sender.lsp_id,
	};

	if (path->lsp_attributes & ATTRIBUTE_LSP_INTEGRITY) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_LSP_INTEGRITY,
			   "it asks that all its leaves fail together, which is not supported");
		return false;
	}
	if (lsp->ingress && lsp->ingress->tunnel->backup)
		return true;
	if (lsp->upstream) {
		key.ifindex = lsp->upstream->ifindex;
		key.upstream = lsp->upstream->addr;
	}
	if (sub_lsp->tree && !memcmp(&sub_lsp->tree->key, &key, sizeof(key)))
		return true;
	/* The mirror knows a leaf by its tree's label. */
	egress_leave(core, lsp);
	tree_leave(core, lsp);
	sub_lsp->tree = tree_for(core, &key);
	if (!sub_lsp->tree) {
		task_retry(&lsp->task);
		return false;
	}
	sub_lsp->tree->entry.cookie = cookie_of_tree(&lsp->key, &key.upstream);
	LIST_INSERT_HEAD(&sub_lsp->tree->sub_lsps, sub_lsp, in_tree);
	return true;
}
