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

/* Keeps rivals together. */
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

struct tree *tree_of_origin(struct core *core, const struct session *session,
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

struct tree *tree_next_rival(const struct tree *tree, struct tree *rival)
{
	if (rival) {
		rival = RB_NEXT(tree_set, NULL, rival);
	} else {
		rival = (struct tree *)tree;
		while (is_of_lsp(RB_PREV(tree_set, NULL, rival), tree))
			rival = RB_PREV(tree_set, NULL, rival);
	}
	if (rival == tree)
		rival = RB_NEXT(tree_set, NULL, rival);
	return is_of_lsp(rival, tree) ? rival : NULL;
}

void tree_note_change(struct core *core, struct tree *tree)
{
	tree->shape++;
	task_wake(&tree->task);
	for (struct tree *rival = NULL; (rival = tree_next_rival(tree, rival));)
		task_wake(&rival->task);
}

static void tree_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct tree *tree = container_of(task, struct tree, task);
	bool has_rival = tree_next_rival(tree, NULL);
	struct member *member;

	if (tree->entry.label && tree_install(core, tree, &tree->entry))
		task_retry(task);
	LIST_FOREACH(member, &tree->members, in_tree) {
		struct lsp *lsp = member->lsp;

		/* One without a fork may have been refused a place. */
		if (!lsp->egress && (has_rival || !member->fork ||
				     (lsp->plr && lsp->plr->s2l.is_wanted)))
			task_wake(&lsp->task);
	}
}

void tree_change_label(struct core *core, struct tree *tree)
{
	struct member *member;

	entry_release(&core->owner, &tree->entry);
	LIST_FOREACH(member, &tree->members, in_tree)
		task_wake(&member->lsp->task);
}

void tree_leave(struct core *core, struct lsp *lsp)
{
	struct member *member = lsp->member;
	struct tree *tree = member ? member->tree : NULL;

	if (!tree)
		return;
	fork_leave(core, lsp);
	LIST_REMOVE(member, in_tree);
	member->tree = NULL;
	member->installed = 0;
	tree_note_change(core, tree);
	if (!LIST_EMPTY(&tree->members))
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
	struct member *member = lsp->member;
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
	if (lsp->origin && lsp->origin->tunnel->backup)
		return true;
	if (lsp->upstream) {
		key.ifindex = lsp->upstream->ifindex;
		key.upstream = lsp->upstream->addr;
	}
	if (member->tree && !memcmp(&member->tree->key, &key, sizeof(key)))
		return true;
	/* The mirror knows a leaf by its tree's label. */
	egress_leave(core, lsp);
	tree_leave(core, lsp);
	member->tree = tree_for(core, &key);
	if (!member->tree) {
		task_retry(&lsp->task);
		return false;
	}
	member->tree->entry.cookie = cookie_of_tree(&lsp->key, &key.upstream);
	LIST_INSERT_HEAD(&member->tree->members, member, in_tree);
	return true;
}
