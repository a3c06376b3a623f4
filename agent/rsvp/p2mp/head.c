// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/p2mp/head.h"

#include "rsvp/restart/recovery.h"

#define SETTLE_TIME (10 * SEC)

struct tunnel *head_next_leaf(const struct p2mp_head *head,
			      struct tunnel *tunnel)
{
	do {
		tunnel = RB_NEXT(tunnel_tree, NULL, tunnel);
		if (!tunnel ||
		    tunnel_name_cmp(&tunnel->session, &head->tunnel->session))
			return NULL;
	} while (!tunnel->head);
	return tunnel;
}

bool head_attach(struct core *core, struct tunnel *tunnel)
{
	struct session whole = session_of_tree(&tunnel->session);
	const struct tunnel *owner = tunnel_find(core, &whole);
	struct p2mp_head *head = owner ? owner->head : zalloc(sizeof(*head));

	if (!head)
		return false;
	if (owner) {
		tunnel->choice = zalloc(sizeof(*tunnel->choice));
		if (!tunnel->choice)
			return false;
	} else {
		head->tunnel = tunnel;
		head->current_id = tunnel_lsp_new_lsp_id(core);
	}
	head->refs++;
	tunnel->head = head;
	/* Its sub-group gives it a sub-group. */
	tunnel->sender.originator = tunnel->sender.address;
	return true;
}

void head_detach(struct core *core, struct tunnel *tunnel)
{
	struct p2mp_head *head = tunnel->head;

	if (tunnel->choice)
		clear_text(&tunnel->choice->why);
	free(tunnel->choice);
	if (head->tunnel == tunnel)
		head->tunnel = NULL;
	if (head->tunnel)
		task_wake(&head->tunnel->task);
	if (!--head->refs)
		free(head);
}

struct tree *head_tree(struct core *core, const struct p2mp_head *head)
{
	for_each_leaf(leaf, head)
		if (is_up(leaf->current))
			return tree_at_ingress(core, &leaf->session,
					       head->current_id);
	return NULL;
}

struct lsp *head_start_sub_lsp(struct core *core, struct ingress *ingress,
			       uint16_t lsp_id)
{
	struct sender sender = ingress->tunnel->sender;

	sender.lsp_id = lsp_id;
	return tunnel_lsp_start(core, ingress, &sender);
}

static void abandon_next(struct core *core, struct p2mp_head *head)
{
	for_each_leaf(leaf, head)
		tunnel_lsp_drop(core, &leaf->next);
	head->next_id = 0;
}

void head_plan_again(struct core *core, struct p2mp_head *head)
{
	abandon_next(core, head);
	head->tunnel->reconsider = true;
}

/* The leaf cannot answer for a repair, whose branch node probes the backup. */
static bool needs_proof(const struct tunnel *leaf)
{
	return is_up(leaf->current) && !is_repaired(leaf->next);
}

/* Returns whether the next tree has lost a leaf that the current one reaches. */
static bool review_leaf(struct core *core, struct p2mp_head *head,
			struct tunnel *leaf)
{
	struct tunnel *whole = head->tunnel;
	char why[REASON_SIZE];

	if (leaf->old && core->tasks->now >= whole->old_until)
		tunnel_lsp_drop(core, &leaf->old);
	tunnel_review_avoided(core, &whole->task, leaf);
	whole->reconsider |= leaf->reconsider;
	leaf->reconsider = false;
	leaf->resignal = false;

	if (leaf->current &&
	    tunnel_lsp_has_failed(core, &whole->task, leaf->current, why)) {
		stand_in_note_failure(core, leaf, leaf->current, why);
		tunnel_note_problem(core, leaf, why);
		tunnel_back_off(core, leaf, leaf->current);
		if (leaf->current->ingress->up_at != NEVER)
			leaf->lost_route = leaf->current->ingress->signature;
		tunnel_lsp_drop(core, &leaf->current);
	} else if (is_up(leaf->current) &&
		   leaf->current->ingress->up_at == core->tasks->now) {
		clear_text(&leaf->problem);
	}
	if (!leaf->next ||
	    !(needs_proof(leaf) ?
		      tunnel_next_has_failed(core, &whole->task, leaf, why) :
		      tunnel_lsp_has_failed(core, &whole->task, leaf->next, why)))
		return false;
	if (stand_in_note_failure(core, leaf, leaf->next, why)) {
		head_plan_again(core, head);
		return false;
	}
	tunnel_note_problem(core, leaf, why);
	tunnel_lsp_drop(core, &leaf->next);
	if (!is_up(leaf->current))
		tunnel_back_off(core, leaf, NULL);
	return is_up(leaf->current);
}

/*
 * Routers beyond a failure still hold the leaf, and would feed it from any
 * sub-LSP that shares their label. So a leaf that was up takes another route
 * only with the whole tree, under another LSP ID, unless the tree cannot move.
 */
static bool needs_new_tree(const struct p2mp_head *head,
			   const struct ingress *ingress)
{
	uint64_t lost = ingress->tunnel->lost_route;

	return lost && lost != ingress->signature && !head->next_id &&
	       !head->cannot_move;
}

static bool has_fixed_route(const struct tunnel *leaf)
{
	return leaf->settings->n_path && !leaf->choice->uses_backup;
}

/* Signals the leaves that the newest tree lacks. True if one needs a new tree. */
static bool graft(struct core *core, struct p2mp_head *head)
{
	struct task *task = &head->tunnel->task;
	bool is_surveyed = false, must_move = false;
	struct reach reach = { 0 };

	/* The operator's routes come first, so that the others can join them. */
	for (int computed = 0; computed < 2; computed++) {
		for_each_leaf(leaf, head) {
			struct lsp **newest = newest_of(leaf);
			struct ingress *ingress;

			if (*newest || computed == has_fixed_route(leaf) ||
			    !task_due(task, leaf->retry_at))
				continue;
			if (!is_surveyed)
				for_each_leaf(other, head)
					if (*newest_of(other))
						reach_add(&reach,
							  (*newest_of(other))
								  ->ingress);
			is_surveyed = true;
			ingress = reach_plan(core, &reach, leaf);
			/* Only a change can bring a route, and it will wake us. */
			if (!ingress) {
				leaf->retry_at = leaf->reconsider ? 0 : NEVER;
			} else if (needs_new_tree(head, ingress)) {
				must_move = true;
				free(ingress);
			} else {
				*newest =
					head_start_sub_lsp(core, ingress,
							   head->next_id ?:
								   head->current_id);
				if (*newest)
					reach_add(&reach, ingress);
				else
					task_retry(task);
				stand_in_follow(leaf);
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

/* Its fixed path has left the topology, so only the bypass that it is on reaches it. */
static bool lives_on_bypass(const struct lsp *lsp, const struct ingress *planned)
{
	return lsp->ingress->is_known && !planned->is_known && is_diverted(lsp);
}

static enum verdict compare(const struct p2mp_head *head,
			    struct ingress **planned)
{
	enum verdict verdict = VERDICT_SAME;

	for_each_leaf(leaf, head) {
		const struct lsp *lsp = *newest_of(leaf);
		const struct ingress *ingress = *planned++;

		if (is_up(leaf->current) &&
		    (!ingress || lives_on_bypass(leaf->current, ingress)))
			return VERDICT_WORSE;
		if (lsp && ingress &&
		    lsp->ingress->signature != ingress->signature &&
		    !stand_in_is_needless(leaf, ingress))
			verdict = VERDICT_DIFFERENT;
	}
	return verdict;
}

static void plan_all(struct core *core, const struct p2mp_head *head,
		     struct ingress **planned)
{
	struct reach reach = { 0 };

	for (int computed = 0; computed < 2; computed++) {
		struct ingress **ingress = planned;

		for_each_leaf(leaf, head) {
			if (computed != has_fixed_route(leaf)) {
				*ingress = reach_plan(core, &reach, leaf);
				if (*ingress)
					reach_add(&reach, *ingress);
			}
			ingress++;
		}
	}
	reach_free(&reach);
}

uint16_t head_new_lsp_id(struct core *core, const struct p2mp_head *head)
{
	uint16_t id;

	do {
		id = tunnel_lsp_new_lsp_id(core);
	} while (id == head->current_id || id == head->next_id);
	return id;
}

/* Plans the tree from nothing, and starts to move if that one is another. */
static void reconsider(struct core *core, struct p2mp_head *head, bool must_move)
{
	struct ingress **planned = zalloc(head->refs * sizeof(struct ingress *));
	struct ingress **ingress = planned;
	struct tunnel *whole = head->tunnel;
	enum verdict verdict;
	bool moves;

	if (!planned) {
		task_retry(&whole->task);
		return;
	}
	plan_all(core, head, planned);
	verdict = compare(head, planned);
	head->cannot_move = verdict == VERDICT_WORSE;
	moves = !head->cannot_move &&
		(verdict == VERDICT_DIFFERENT || must_move ||
		 (whole->resignal && !head->next_id));
	whole->reconsider = false;
	whole->resignal = false;
	if (moves) {
		abandon_next(core, head);
		head->next_id = head_new_lsp_id(core, head);
	}
	for_each_leaf(leaf, head) {
		if (*ingress && is_up(leaf->current))
			tunnel_clear_problem(leaf);
		if (moves && *ingress)
			leaf->next = head_start_sub_lsp(core, *ingress,
							head->next_id);
		else
			free(*ingress);
		if (moves)
			stand_in_follow(leaf);
		ingress++;
	}
	free(planned);
}

static bool next_is_ready(struct core *core, const struct p2mp_head *head)
{
	bool any_up = false, is_better = false, lags = false;

	for_each_leaf(leaf, head) {
		/* Only one tree drains at a time, and none is cut short. */
		if (leaf->old || (is_up(leaf->current) && !is_up(leaf->next)) ||
		    stand_in_holds_back(leaf))
			return false;
		if (needs_proof(leaf) &&
		    proof_compare(core, &head->tunnel->task, leaf->current,
				  leaf->next) != PROOF_PASSED)
			return false;
		any_up |= is_up(leaf->next);
		is_better |= stand_in_is_urgent(leaf);
		if (is_up(leaf->current))
			lags |= tunnel_lsp_awaits_protection(core,
							     &head->tunnel->task,
							     leaf->current,
							     leaf->next);
		else
			is_better |= is_up(leaf->next);
	}
	return any_up && (is_better || !lags);
}

static void promote_next(struct core *core, struct p2mp_head *head)
{
	struct tunnel *whole = head->tunnel;

	core_log(core, LOG_INFO, "tunnel %s moves to LSP %u",
		 whole->settings->name, head->next_id);
	for_each_leaf(leaf, head) {
		if (leaf->current && leaf->next)
			tunnel_lsp_take_over(core, leaf->current, leaf->next);
		leaf->refused_move = false;
		if (is_up(leaf->next))
			clear_text(&leaf->problem);
		if (leaf->next)
			task_wake(&leaf->next->task);
		leaf->old = leaf->current;
		leaf->current = leaf->next;
		leaf->next = NULL;
		leaf->lost_route = 0;
	}
	head->current_id = head->next_id;
	head->next_id = 0;
	for_each_leaf(leaf, head)
		stand_in_follow(leaf);
	whole->old_until = core->tasks->now + DRAIN_TIME;
}

/* After a restart. A Path must have all leaves of its sub-group, so it waits. */
static bool resume(struct core *core, struct p2mp_head *head)
{
	struct tunnel *whole = head->tunnel;
	uint16_t lsp_id;

	if (whole->has_resumed)
		return true;
	if (resume_must_wait(core, whole))
		return false;
	whole->has_resumed = true;
	lsp_id = resume_find_lsp_id(core, &whole->session);
	if (!lsp_id)
		return true;
	head->current_id = lsp_id;
	for_each_leaf(leaf, head) {
		leaf->current = resume_tunnel(core, leaf, lsp_id);
		stand_in_follow(leaf);
	}
	/* Until their Resvs are back, a new tree would seem to lose nothing. */
	head->settles_at = core->tasks->now + SETTLE_TIME;
	return true;
}

static void run_whole(struct core *core, struct p2mp_head *head)
{
	struct tunnel *whole = head->tunnel;
	bool next_has_failed = false;

	if (!resume(core, head))
		return;
	for_each_leaf(leaf, head)
		next_has_failed |= review_leaf(core, head, leaf);
	if (next_has_failed) {
		head_plan_again(core, head);
		tunnel_back_off(core, whole, NULL);
		head->cannot_move = true;
	}
	stand_ins_review(core, head);
	if (whole->reconsider &&
	    task_due(&whole->task, MAX(whole->retry_at, head->settles_at)))
		reconsider(core, head, false);
	if (graft(core, head)) {
		reconsider(core, head, true);
		graft(core, head);
	}
	if (head->next_id && next_is_ready(core, head)) {
		promote_next(core, head);
		whole->failures = 0;
	}
	task_due(&whole->task, whole->old_until);
	tunnel_steer(core, whole);
	head_route_backups(core, head);
	for_each_leaf(leaf, head) {
		struct lsp *lsps[] = { leaf->current, leaf->next,
				       leaf->choice->trial };

		for (size_t i = 0; i < ARRAY_SIZE(lsps); i++)
			if (lsps[i] && !tunnel_write_path(core, lsps[i]))
				task_retry(&whole->task);
	}
}

void head_run(struct core *core, struct tunnel *tunnel)
{
	struct p2mp_head *head = tunnel->head;

	if (tunnel == head->tunnel)
		run_whole(core, head);
	else if (head->tunnel)
		task_wake(&head->tunnel->task);
}
