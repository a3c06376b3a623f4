// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The root's choice between a leaf and its backup egress. A local repair lasts only
 * as long as its sub-LSP, so a new sub-LSP for a leaf that is dead must end at the
 * backup egress. It keeps the leaf as its destination, and its SERO names the router
 * that stands in.
 *
 * The egress that is not in use is tried by a sub-LSP with an LSP ID of its own, which
 * no packet enters. The whole tree then moves by make-before-break, so that no site
 * gets a packet from both.
 *
 * The sub-LSP in use    The trial goes to   Once that is lit, the root changes
 * is down or dark       the other egress    at once
 * stands in, and is lit the leaf            after wait-to-restore
 */
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/status.h"

/* For a Resv, before the other egress is tried too. */
#define PATIENCE (2 * SEC)
#define FIRST_RETRY SEC
#define MAX_RETRY_SHIFT 4U
#define CALM_TIME (30 * SEC)

/* Of a sub-LSP. */
enum leaf_state {
	LEAF_DOWN,
	LEAF_LIT, /* the router at which it ends delivers it */
	LEAF_DARK, /* that router does not, or is drained */
	LEAF_REPAIRED,
};

static struct assessment assessment_of(const struct lsp *lsp)
{
	struct assessment said;
	struct rro_hop egress;

	rro_count_hops(transit_reservation(lsp)->flow.rro, &egress);
	assessment_read(plr_verdict(lsp->plr).len ? plr_verdict(lsp->plr) :
						    egress.assessment,
			&said);
	return said;
}

/* The root asks this of every leaf whenever any changes, so it is remembered. */
static enum leaf_state state_of(const struct lsp *lsp)
{
	struct ingress *ingress = lsp ? lsp->ingress : NULL;
	uint8_t flags;

	if (!is_up(lsp))
		return LEAF_DOWN;
	if (ingress->judged_for == transit_reservation(lsp)->fingerprint &&
	    !(lsp->plr && lsp->plr->method))
		return ingress->leaf_state;
	ingress->judged_for = lsp->plr && lsp->plr->method ?
				      0 :
				      transit_reservation(lsp)->fingerprint;
	ingress->is_learnt_from = false;
	flags = assessment_of(lsp).flags;
	ingress->leaf_state = flags & ASSESSED_DARK ? LEAF_DARK : LEAF_LIT;
	if (!ingress->stands_in &&
	    (flags & ASSESSED_IN_USE ||
	     tunnel_lsp_protection_flags(lsp) & RRO_PROTECTION_IN_USE))
		ingress->leaf_state = LEAF_REPAIRED;
	return ingress->leaf_state;
}

bool is_repaired(const struct lsp *lsp)
{
	return state_of(lsp) == LEAF_REPAIRED;
}

static bool is_dark(const struct lsp *lsp)
{
	return state_of(lsp) == LEAF_DARK;
}

static bool is_lit(const struct lsp *lsp)
{
	return state_of(lsp) == LEAF_LIT;
}

static bool has_backup(const struct tunnel *leaf)
{
	return addr_is_set(&leaf->choice->backup_egress) &&
	       !leaf->choice->is_forbidden;
}

/* Whether the backup egress has the leaf's traffic now. */
static bool is_on_backup(const struct tunnel *leaf)
{
	return is_repaired(leaf->current) ||
	       (stands_in(leaf->current) && is_lit(leaf->current));
}

static void learn_from(struct leaf_choice *choice, const struct lsp *lsp)
{
	struct assessment said;
	struct rro_hop egress;
	struct sero sero;

	if (state_of(lsp) == LEAF_DOWN || stands_in(lsp) ||
	    lsp->ingress->is_learnt_from)
		return;
	lsp->ingress->is_learnt_from = true;
	said = assessment_of(lsp);
	if (said.flags & ASSESSED_VERDICT && !said.fault[0] &&
	    said.router.family == lsp->key.session.destination.family)
		choice->backup_egress = said.router;
	rro_count_hops(transit_reservation(lsp)->flow.rro, &egress);
	if (egress.flags & RRO_NODE_ID)
		choice->primary_egress = egress.addr;
	/* The Resv of a repaired LSP is from before the failure. */
	if (is_repaired(lsp))
		return;
	choice->is_forbidden = reservation_sero(transit_reservation(lsp),
						&sero) &&
			       sero_forbids_backup(&sero);
	if (is_dark(lsp))
		set_text(&choice->why, "%s",
			 addr_equal(&said.router, &choice->primary_egress) &&
					 said.fault[0] ?
				 said.fault :
				 "it is drained, or cannot deliver the tree");
}

static void learn(struct core *core, struct tunnel *leaf)
{
	const struct egress_protection_settings *wish =
		&leaf->settings->protection;
	struct leaf_choice *choice = leaf->choice;

	if (!addr_is_set(&choice->primary_egress))
		choice->primary_egress = router_of(core, &leaf->settings->to);
	if (wish->method) {
		learn_from(choice, choice->trial);
		learn_from(choice, leaf->current);
		learn_from(choice, leaf->next);
	}
	if (addr_is_set(&wish->primary_egress))
		choice->primary_egress = wish->primary_egress;
	if (addr_is_set(&wish->backup_egress))
		choice->backup_egress = wish->backup_egress;
	if (!wish->method ||
	    addr_is_local(core->speaker, &choice->backup_egress))
		choice->backup_egress = (struct addr){ 0 };
	if (is_up(leaf->current))
		choice->is_away = is_on_backup(leaf) || is_dark(leaf->current);
	choice->down_since = is_up(*newest_of(leaf)) ? 0 :
			     choice->down_since	     ?:
						       core->tasks->now;
	choice->has_been_lit |= is_lit(leaf->current) &&
				!stands_in(leaf->current);
}

/* Around the leaves that are away, if there is such a route. */
static bool plan_to(struct core *core, struct tunnel *leaf, bool stands_in,
		    struct route_plan *plan, char why[REASON_SIZE])
{
	typeof(tunnel_plan) *find = stands_in ? tunnel_plan_stand_in :
						tunnel_plan;
	size_t n_away = leaf->head->n_away;
	bool is_planned;

	if (find(core, leaf, plan, why))
		return true;
	leaf->head->n_away = 0;
	is_planned = n_away && find(core, leaf, plan, why);
	leaf->head->n_away = n_away;
	return is_planned;
}

/* A link that has failed lately is better than none. */
static bool plan_backup(struct core *core, struct tunnel *leaf,
			struct route_plan *plan)
{
	size_t n_avoided = leaf->n_avoided;
	char why[REASON_SIZE];
	bool is_planned;

	if (!has_backup(leaf))
		return false;
	if (plan_to(core, leaf, true, plan, why))
		return true;
	leaf->n_avoided = 0;
	is_planned = n_avoided && plan_to(core, leaf, true, plan, why);
	leaf->n_avoided = n_avoided;
	return is_planned;
}

/* Whether its traffic is on the backup egress, and a new tree can keep it there. */
static bool may_stay_on_backup(struct core *core, struct tunnel *leaf)
{
	struct route_plan plan;

	return is_on_backup(leaf) && plan_backup(core, leaf, &plan);
}

bool stand_in_plan(struct core *core, struct tunnel *leaf,
		   struct route_plan *plan, char why[REASON_SIZE])
{
	if (leaf->choice->uses_backup && plan_backup(core, leaf, plan))
		return true;
	if (plan_to(core, leaf, false, plan, why))
		return true;
	/* Otherwise a trial comes first, since a graft is fed before we see its Resv. */
	if (!is_on_backup(leaf))
		return false;
	set_text(&leaf->choice->why, "%s", why);
	return plan_backup(core, leaf, plan);
}

bool stand_in_is_needless(const struct tunnel *leaf,
			  const struct ingress *planned)
{
	return planned->stands_in && !leaf->choice->uses_backup &&
	       !leaf->next && is_repaired(leaf->current);
}

bool stand_in_holds_back(const struct tunnel *leaf)
{
	return is_dark(leaf->next) && is_on_backup(leaf);
}

bool stand_in_is_urgent(const struct tunnel *leaf)
{
	return is_up(leaf->next) && !is_dark(leaf->next) &&
	       (is_dark(leaf->current) || leaf->choice->forbidden_at ||
		(stands_in(leaf->next) && !stands_in(leaf->current)));
}

void stand_in_follow(struct tunnel *leaf)
{
	const struct lsp *lsp = *newest_of(leaf);

	/* Beside a local repair, each new plan tries the leaf first. */
	if (lsp && !(stands_in(lsp) && is_repaired(leaf->current)))
		leaf->choice->uses_backup = stands_in(lsp);
}

bool stand_in_note_failure(struct core *core, struct tunnel *leaf,
			   const struct lsp *lsp, const char *why)
{
	struct leaf_choice *choice = leaf->choice;

	if (stands_in(lsp)) {
		/* One that has worked is tried again first. */
		choice->uses_backup = stands_in(leaf->current) &&
				      leaf->current->ingress->up_at != NEVER;
		return false;
	}
	set_text(&choice->why, "%s", why);
	if (lsp != leaf->next || !may_stay_on_backup(core, leaf))
		return false;
	choice->uses_backup = true;
	return true;
}

void stand_in_resume(struct tunnel *leaf, const struct sero *sero)
{
	leaf->choice->primary_egress = sero->primary_egress;
	leaf->choice->backup_egress = sero->backup_egress;
	leaf->choice->has_been_lit = true;
}

static void end_trial(struct core *core, struct leaf_choice *choice)
{
	tunnel_lsp_drop(core, &choice->trial);
	choice->trial_lit_at = 0;
}

static void back_off(struct core *core, struct leaf_choice *choice)
{
	choice->retry_at = core->tasks->now +
			   (FIRST_RETRY
			    << MIN(choice->failures, MAX_RETRY_SHIFT));
	choice->failures++;
}

static void change_over(struct core *core, struct tunnel *leaf, bool uses_backup)
{
	struct leaf_choice *choice = leaf->choice;

	if (uses_backup)
		core_log(core, LOG_WARNING,
			 "tunnel %s, leaf %s: its backup egress %s stands in",
			 leaf->settings->name, addr_str(&leaf->settings->to),
			 addr_str(&choice->backup_egress));
	end_trial(core, choice);
	choice->uses_backup = uses_backup;
	if (core->tasks->now > choice->retry_at + CALM_TIME)
		choice->failures = 0;
	back_off(core, choice);
	leaf->retry_at = 0;
	leaf->n_avoided = uses_backup ? leaf->n_avoided : 0;
	/* Under its old LSP ID, a late Resv would seem to come from the new egress. */
	if (leaf->current && !is_up(leaf->current)) {
		leaf->lost_route = leaf->current->ingress->signature;
		tunnel_lsp_drop(core, &leaf->current);
	}
	if (leaf->current || leaf->next)
		head_plan_again(core, leaf->head);
}

static bool is_overdue(struct task *task, const struct lsp *lsp)
{
	return !is_up(lsp) &&
	       task_due(task, lsp->ingress->started_at + PATIENCE);
}

static bool wants_trial(struct core *core, struct tunnel *leaf)
{
	struct task *task = &leaf->head->tunnel->task;
	const struct lsp *lsp = *newest_of(leaf);

	if (!has_backup(leaf) || is_repaired(lsp) ||
	    (lsp && stands_in(lsp) != leaf->choice->uses_backup))
		return false;
	if (is_lit(lsp))
		return stands_in(lsp) && (core->settings->protection.revert ||
					  !leaf->choice->has_been_lit);
	if (is_lit(leaf->current))
		return false;
	if (is_dark(lsp))
		return true;
	/* After a failure in the core, another route to the leaf comes first. */
	return leaf->choice->down_since &&
	       (leaf->choice->is_away ||
		task_due(task, leaf->choice->down_since + PATIENCE));
}

static void start_trial(struct core *core, struct tunnel *leaf)
{
	struct leaf_choice *choice = leaf->choice;
	struct ingress *ingress;
	struct route_plan plan;
	char why[REASON_SIZE];

	if (!choice->uses_backup ? !plan_backup(core, leaf, &plan) :
				   !plan_to(core, leaf, false, &plan, why)) {
		if (choice->uses_backup && !leaf->n_avoided)
			set_text(&choice->why, "%s", why);
		back_off(core, choice);
		task_at(&leaf->head->tunnel->task, choice->retry_at);
		return;
	}
	ingress = tunnel_lsp_create(core, leaf, &plan);
	if (ingress)
		choice->trial =
			head_start_sub_lsp(core, ingress,
					   head_new_lsp_id(core, leaf->head));
	if (!choice->trial)
		task_retry(&leaf->head->tunnel->task);
}

/* A dead router is silent, so a trial waits for as long as it takes. */
static bool is_unanswered(const struct lsp *lsp)
{
	return !lsp->ingress->failed && lsp->ingress->up_at == NEVER &&
	       !is_up(lsp);
}

static void run_trial(struct core *core, struct tunnel *leaf)
{
	struct task *task = &leaf->head->tunnel->task;
	struct leaf_choice *choice = leaf->choice;
	usec_t now = core->tasks->now;
	char why[REASON_SIZE];

	if (choice->tried_in != core->ted_version) {
		choice->tried_in = core->ted_version;
		choice->retry_at = 0;
		if (!is_up(choice->trial))
			end_trial(core, choice);
	}
	if (choice->trial && stands_in(choice->trial) == choice->uses_backup)
		end_trial(core, choice);
	if (choice->trial && !is_unanswered(choice->trial) &&
	    tunnel_lsp_has_failed(core, task, choice->trial, why)) {
		if (!stands_in(choice->trial))
			set_text(&choice->why, "%s", why);
		back_off(core, choice);
		end_trial(core, choice);
	}
	if (!choice->trial && task_due(task, choice->retry_at))
		start_trial(core, leaf);
	if (choice->uses_backup && choice->trial && is_unanswered(choice->trial))
		clear_text(&choice->why);
	if (!is_lit(choice->trial)) {
		choice->trial_lit_at = 0;
		return;
	}
	choice->trial_lit_at = choice->trial_lit_at ?: now;
	if (!is_on_backup(leaf) || !choice->has_been_lit ||
	    task_due(task, choice->trial_lit_at +
				   core->settings->protection.wait_to_restore))
		change_over(core, leaf, !choice->uses_backup);
}

/*
 * Each backup LSP brings its egress a copy, and that cannot tell which are in use.
 * An S2L backup that is in use keeps other branches off its first hop.
 */
static bool repair_is_in_the_way(struct p2mp_head *head,
				 const struct tunnel *leaf)
{
	if (head->has_re_merged &&
	    leaf->settings->protection.method == METHOD_S2L)
		return true;
	for_each_leaf(other, head)
		if (other != leaf &&
		    addr_equal(&other->choice->backup_egress,
			       &leaf->choice->backup_egress) &&
		    is_on_backup(other))
			return true;
	return false;
}

/* For a leaf whose traffic is on the backup egress already. */
static bool must_stand_in(struct tunnel *leaf)
{
	const struct lsp *next = leaf->next;

	if (!next)
		return is_repaired(leaf->current) &&
		       repair_is_in_the_way(leaf->head, leaf);
	/* The new tree must not wait for a leaf that is still away. */
	return !stands_in(next) &&
	       (is_dark(next) || is_overdue(&leaf->head->tunnel->task, next));
}

/*
 * The backup egress may have missed a change of the leaf's mapping. Mostly the mirror
 * is only slow to return, so the tree has a moment to move without loss.
 */
static void end_forbidden_stand_in(struct core *core, struct tunnel *leaf)
{
	struct leaf_choice *choice = leaf->choice;

	if (!choice->is_forbidden || !stands_in(leaf->current)) {
		choice->forbidden_at = 0;
		return;
	}
	choice->forbidden_at = choice->forbidden_at ?: core->tasks->now;
	if (!task_due(&leaf->head->tunnel->task,
		      choice->forbidden_at + PATIENCE))
		return;
	leaf->lost_route = leaf->current->ingress->signature;
	tunnel_lsp_drop(core, &leaf->current);
}

static void review(struct core *core, struct tunnel *leaf)
{
	struct leaf_choice *choice = leaf->choice;
	struct p2mp_head *head = leaf->head;

	if (is_lit(leaf->current) && !stands_in(leaf->current) && !leaf->next)
		choice->uses_backup = false;
	if (choice->uses_backup &&
	    (!has_backup(leaf) || head->tunnel->resignal)) {
		change_over(core, leaf, false);
	} else if (!choice->uses_backup && is_on_backup(leaf) &&
		   must_stand_in(leaf) && may_stay_on_backup(core, leaf)) {
		change_over(core, leaf, true);
	}
	end_forbidden_stand_in(core, leaf);
	if (wants_trial(core, leaf))
		run_trial(core, leaf);
	else
		end_trial(core, choice);
}

void stand_ins_review(struct core *core, struct p2mp_head *head)
{
	uint64_t before = fingerprint(0, head->away,
				      head->n_away * sizeof(*head->away));

	head->n_away = 0;
	for_each_leaf(leaf, head) {
		learn(core, leaf);
		if (leaf->choice->is_away &&
		    head->n_away < ARRAY_SIZE(head->away))
			head->away[head->n_away++] =
				leaf->choice->primary_egress;
	}
	head->tunnel->reconsider |=
		before !=
		fingerprint(0, head->away, head->n_away * sizeof(*head->away));
	for_each_leaf(leaf, head)
		review(core, leaf);
	head->has_re_merged = false;
}

void stand_in_describe(const struct core *core, const struct lsp *lsp,
		       struct protection_status *status)
{
	const struct leaf_choice *choice = lsp->ingress->tunnel->choice;
	struct assessment said = assessment_of(lsp);
	const char *why = choice->why ?: "it does not answer";

	status->method = lsp->ingress->tunnel->settings->protection.method;
	if (is_dark(lsp))
		say(status, "%s reports: %s ", addr_str(&said.router),
		    said.fault);
	else
		status->state = STATE_REPAIRED;
	say(status, "The backup egress %s stands in for %s",
	    addr_str(&status->backup_egress), addr_str(&status->primary_egress));
	if (!core->settings->protection.revert && choice->has_been_lit)
		say(status, " until \"rsvpctl reoptimize\".");
	else if (choice->trial_lit_at)
		say(status, ", which returns after wait-to-restore.");
	else
		say(status, ": %s%s", why,
		    why[strlen(why) - 1] == '.' ? "" : ".");
}
