// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/p2mp/head.h"

#include "rsvp/lsp/transit.h"
#include "rsvp/restart/recovery.h"

#define SETTLE_TIME (10 * SEC)

/* Its leaves follow the whole tree's tunnel, among our S2L backups for it. */
static struct tunnel *next_leaf(const struct root *root, struct tunnel *tunnel)
{
	do {
		tunnel = RB_NEXT(tunnel_tree, NULL, tunnel);
		if (!tunnel ||
		    tunnel_name_cmp(&tunnel->session, &root->tunnel->session))
			return NULL;
	} while (!tunnel->root);
	return tunnel;
}

#define for_each_leaf(leaf, root)                                              \
	for (struct tunnel * (leaf) = next_leaf(root, (root)->tunnel); (leaf); \
	     (leaf) = next_leaf(root, leaf))

bool root_attach(struct core *core, struct tunnel *tunnel)
{
	struct session whole = session_of_tree(&tunnel->session);
	const struct tunnel *owner = tunnel_find(core, &whole);
	struct root *root = owner ? owner->root : zalloc(sizeof(*root));

	if (!root)
		return false;
	if (!owner) {
		root->tunnel = tunnel;
		root->current_id = origin_new_lsp_id(core);
	}
	root->refs++;
	tunnel->root = root;
	/* Its batch gives it a sub-group. */
	tunnel->sender.originator = tunnel->sender.address;
	return true;
}

void root_detach(struct core *core, struct tunnel *tunnel)
{
	struct root *root = tunnel->root;

	if (root->tunnel == tunnel)
		root->tunnel = NULL;
	if (root->tunnel)
		task_wake(&root->tunnel->task);
	if (!--root->refs)
		free(root);
}

static bool is_up(const struct lsp *lsp)
{
	return lsp && forward_reservation(lsp);
}

struct tree *root_tree(struct core *core, const struct root *root)
{
	for_each_leaf(leaf, root)
		if (is_up(leaf->current))
			return tree_of_origin(core, &leaf->session,
					      root->current_id);
	return NULL;
}

static struct lsp *start(struct core *core, struct origin *origin,
			 uint16_t lsp_id)
{
	struct sender sender = origin->tunnel->sender;

	sender.lsp_id = lsp_id;
	return origin_start(core, origin, &sender);
}

static void abandon_next(struct core *core, struct root *root)
{
	for_each_leaf(leaf, root)
		origin_drop(core, &leaf->next);
	root->next_id = 0;
}

/* Returns whether the next tree has lost a leaf that the current one reaches. */
static bool review_leaf(struct core *core, struct root *root,
			struct tunnel *leaf)
{
	struct tunnel *whole = root->tunnel;
	char why[REASON_SIZE];

	if (leaf->old && core->tasks->now >= whole->old_until)
		origin_drop(core, &leaf->old);
	tunnel_review_avoided(core, &whole->task, leaf);
	whole->reconsider |= leaf->reconsider;
	leaf->reconsider = false;
	leaf->resignal = false;

	if (leaf->current &&
	    origin_has_failed(core, &whole->task, leaf->current, why)) {
		tunnel_note_problem(core, leaf, why);
		tunnel_back_off(core, leaf, leaf->current);
		if (leaf->current->origin->up_at != NEVER)
			leaf->lost_route = leaf->current->origin->signature;
		origin_drop(core, &leaf->current);
	} else if (is_up(leaf->current) &&
		   leaf->current->origin->up_at == core->tasks->now) {
		clear_text(&leaf->problem);
	}
	if (!leaf->next ||
	    !origin_has_failed(core, &whole->task, leaf->next, why))
		return false;
	tunnel_note_problem(core, leaf, why);
	origin_drop(core, &leaf->next);
	if (!is_up(leaf->current))
		tunnel_back_off(core, leaf, NULL);
	return is_up(leaf->current);
}

static struct lsp **slot_of(const struct root *root, struct tunnel *leaf)
{
	return root->next_id ? &leaf->next : &leaf->current;
}

/*
 * Routers beyond a failure still hold the leaf, and would feed it from any
 * sub-LSP that shares their label. So a leaf that was up takes another route
 * only with the whole tree, under another LSP ID, unless the tree cannot move.
 */
static bool needs_new_tree(const struct root *root, const struct origin *origin)
{
	uint64_t lost = origin->tunnel->lost_route;

	return lost && lost != origin->signature && !root->next_id &&
	       !root->cannot_move;
}

/* Signals the leaves that the newest tree lacks. True if one needs a new tree. */
static bool graft(struct core *core, struct root *root)
{
	struct task *task = &root->tunnel->task;
	bool is_surveyed = false, must_move = false;
	struct reach reach = { 0 };

	/* The operator's routes come first, so that the others can join them. */
	for (int computed = 0; computed < 2; computed++) {
		for_each_leaf(leaf, root) {
			struct lsp **slot = slot_of(root, leaf);
			struct origin *origin;

			if (*slot || computed == !!leaf->settings->n_path ||
			    !task_due(task, leaf->retry_at))
				continue;
			if (!is_surveyed)
				for_each_leaf(other, root)
					if (*slot_of(root, other))
						reach_add(&reach,
							  (*slot_of(root, other))
								  ->origin);
			is_surveyed = true;
			origin = reach_plan(core, &reach, leaf);
			/* Only a change can bring a route, and it will wake us. */
			if (!origin) {
				leaf->retry_at = leaf->reconsider ? 0 : NEVER;
			} else if (needs_new_tree(root, origin)) {
				must_move = true;
				free(origin);
			} else {
				*slot = start(core, origin,
					      root->next_id ?: root->current_id);
				if (*slot)
					reach_add(&reach, origin);
				else
					task_retry(task);
			}
		}
	}
	reach_free(&reach);
	return must_move;
}

enum verdict {
	VERDICT_SAME,
	VERDICT_DIFFERENT,
	VERDICT_WORSE, /* it would lose a leaf that is up */
};

static enum verdict compare(const struct root *root, struct origin **origins)
{
	enum verdict verdict = VERDICT_SAME;

	for_each_leaf(leaf, root) {
		const struct lsp *lsp = *slot_of(root, leaf);
		const struct origin *origin = *origins++;

		if (!origin && is_up(leaf->current))
			return VERDICT_WORSE;
		if (lsp && origin && lsp->origin->signature != origin->signature)
			verdict = VERDICT_DIFFERENT;
	}
	return verdict;
}

static void plan_all(struct core *core, const struct root *root,
		     struct origin **origins)
{
	struct reach reach = { 0 };

	for (int computed = 0; computed < 2; computed++) {
		struct origin **origin = origins;

		for_each_leaf(leaf, root) {
			if (computed != !!leaf->settings->n_path) {
				*origin = reach_plan(core, &reach, leaf);
				if (*origin)
					reach_add(&reach, *origin);
			}
			origin++;
		}
	}
	reach_free(&reach);
}

static uint16_t new_lsp_id(struct core *core, const struct root *root)
{
	uint16_t id = origin_new_lsp_id(core);

	return id == root->current_id ? origin_new_lsp_id(core) : id;
}

/* Plans the tree from nothing, and starts to move if that one is another. */
static void reconsider(struct core *core, struct root *root, bool must_move)
{
	struct origin **origins = zalloc(root->refs * sizeof(struct origin *));
	struct origin **origin = origins;
	struct tunnel *whole = root->tunnel;
	enum verdict verdict;
	bool moves;

	if (!origins) {
		task_retry(&whole->task);
		return;
	}
	plan_all(core, root, origins);
	verdict = compare(root, origins);
	root->cannot_move = verdict == VERDICT_WORSE;
	moves = !root->cannot_move &&
		(verdict == VERDICT_DIFFERENT || must_move ||
		 (whole->resignal && !root->next_id));
	whole->reconsider = false;
	whole->resignal = false;
	if (moves) {
		abandon_next(core, root);
		root->next_id = new_lsp_id(core, root);
	}
	for_each_leaf(leaf, root) {
		if (*origin && is_up(leaf->current))
			clear_text(&leaf->problem);
		if (moves && *origin)
			leaf->next = start(core, *origin, root->next_id);
		else
			free(*origin);
		origin++;
	}
	free(origins);
}

static bool next_is_ready(struct core *core, const struct root *root)
{
	bool any_up = false, is_better = false, lags = false;

	for_each_leaf(leaf, root) {
		/* Only one tree drains at a time, and none is cut short. */
		if (leaf->old || (is_up(leaf->current) && !is_up(leaf->next)))
			return false;
		any_up |= is_up(leaf->next);
		if (is_up(leaf->current))
			lags |= origin_awaits_protection(core,
							 &root->tunnel->task,
							 leaf->current,
							 leaf->next);
		else
			is_better |= is_up(leaf->next);
	}
	return any_up && (is_better || !lags);
}

static void promote_next(struct core *core, struct root *root)
{
	struct tunnel *whole = root->tunnel;

	core_log(core, LOG_INFO, "tunnel %s moves to LSP %u",
		 whole->settings->name, root->next_id);
	for_each_leaf(leaf, root) {
		if (leaf->current && leaf->next)
			origin_take_over(core, leaf->current, leaf->next);
		if (is_up(leaf->next))
			clear_text(&leaf->problem);
		leaf->old = leaf->current;
		leaf->current = leaf->next;
		leaf->next = NULL;
		leaf->lost_route = 0;
	}
	root->current_id = root->next_id;
	root->next_id = 0;
	whole->old_until = core->tasks->now + DRAIN_TIME;
}

/* After a restart. A Path must have all leaves of its sub-group, so it waits. */
static bool resume(struct core *core, struct root *root)
{
	struct tunnel *whole = root->tunnel;
	uint16_t lsp_id;

	if (whole->has_resumed)
		return true;
	if (resume_must_wait(core, whole))
		return false;
	whole->has_resumed = true;
	lsp_id = resume_find_lsp_id(core, &whole->session);
	if (!lsp_id)
		return true;
	root->current_id = lsp_id;
	for_each_leaf(leaf, root)
		leaf->current = resume_tunnel(core, leaf, lsp_id);
	/* Until their Resvs are back, a new tree would seem to lose nothing. */
	root->settles_at = core->tasks->now + SETTLE_TIME;
	return true;
}

static void run_whole(struct core *core, struct root *root)
{
	struct tunnel *whole = root->tunnel;
	bool next_has_failed = false;

	if (!resume(core, root))
		return;
	for_each_leaf(leaf, root)
		next_has_failed |= review_leaf(core, root, leaf);
	if (next_has_failed) {
		abandon_next(core, root);
		tunnel_back_off(core, whole, NULL);
		root->cannot_move = true;
		whole->reconsider = true;
	}
	if (whole->reconsider &&
	    task_due(&whole->task, MAX(whole->retry_at, root->settles_at)))
		reconsider(core, root, false);
	if (graft(core, root)) {
		reconsider(core, root, true);
		graft(core, root);
	}
	if (root->next_id && next_is_ready(core, root)) {
		promote_next(core, root);
		whole->failures = 0;
	}
	task_due(&whole->task, whole->old_until);
	tunnel_feed(core, whole);
	for_each_leaf(leaf, root)
		if ((leaf->current && !tunnel_write_path(core, leaf->current)) ||
		    (leaf->next && !tunnel_write_path(core, leaf->next)))
			task_retry(&whole->task);
}

void root_run(struct core *core, struct tunnel *tunnel)
{
	struct root *root = tunnel->root;

	if (tunnel == root->tunnel)
		run_whole(core, root);
	else if (root->tunnel)
		task_wake(&root->tunnel->task);
}
