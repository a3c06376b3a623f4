// SPDX-License-Identifier: GPL-2.0-or-later
/* An LSP in repair, and its return. RFC 8400 section 5.4.4. */
#include "rsvp/lsp/send.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"
#include "rsvp/restart/recovery.h"

#define TEAR_DELAY (100 * MSEC)
/* Lets the PathTear clear the old state before the first new Path. */
#define RESIGNAL_DELAY (2 * SEC)
/* Lets a broken backup find another route before the LSP is given up. */
#define BACKUP_GRACE (10 * SEC)
#define MAX_FLAPS 16

enum fib_side plr_repair_side(const struct plr *plr, enum loss loss)
{
	if (!plr_is_armed(plr))
		return SIDE_PRIMARY;
	if (plr->group->cause)
		return plr->group->active;
	if (plr_has_side(plr, SIDE_BACKUP))
		return SIDE_BACKUP;
	return loss == LOSS_SEEN ? SIDE_BYPASS : SIDE_PRIMARY;
}

/* From the bypass on to the backup egress. */
static void escalate(struct core *core, struct plr *plr, const char *cause)
{
	set_text(&plr->repair.cause, "%s", cause);
	bypass_withdraw(core, plr);
	plr->repair.side = SIDE_BACKUP;
	plr->repair.backup_lost_at = NEVER;
	group_release(&plr->group);
}

void plr_follow_module(struct core *core, struct lsp *lsp)
{
	struct plr *plr = lsp->plr;
	const char *cause = plr && plr->group ? plr->group->cause : NULL;

	if (plr && plr->must_switch && plr_is_armed(plr))
		cause = cause ?: "a monitor went down";
	if (plr)
		plr->must_switch = false;
	if (cause && plr_is_repairing(plr))
		escalate(core, plr, cause);
	else if (cause)
		transit_lose_resv(core, lsp, LOSS_SEEN, cause);
}

static void notify_ingress(struct core *core, struct lsp *lsp)
{
	struct error_spec error = lsp_error(core, lsp, ERROR_NOTIFY,
					    NOTIFY_LOCALLY_REPAIRED);

	if (lsp->ingress)
		tunnel_note_error(core, lsp, &error, "repaired by this router");
	/* An ingress that expects no repair may take the news for a failure. */
	else if (!lsp->is_orphan &&
		 !(lsp->plr->is_unasked && plr_is_on(lsp->plr, SIDE_BACKUP)))
		send_lsp_error(core, lsp, &error, NULL);
}

void plr_repair(struct core *core, struct lsp *lsp, enum fib_side side,
		const char *cause)
{
	usec_t calm = core->settings->protection.max_wait_to_restore;
	struct plr *plr = lsp->plr;
	struct repair *repair = &plr->repair;
	const struct group *group = plr->group;
	bool has_switched = group && group->cause;

	repair->resv = lsp->resv;
	lsp->resv = NULL;
	repair->side = side;
	set_text(&repair->cause, "%s", has_switched ? group->cause : cause);
	repair->began = has_switched ?
				MIN(group->switched_at, core->tasks->now) :
				core->tasks->now;
	repair->backup_lost_at = NEVER;
	repair->restore_at = NEVER;
	repair->awaited = 0;
	for (int i = 0; i < N_MONITORS; i++)
		if (!group || group->monitors.bfd[SIDE_PRIMARY][i])
			repair->awaited |= BIT(i);
	if (plr->restored_at && core->tasks->now - plr->restored_at < calm)
		plr->flaps = MIN(plr->flaps + 1, MAX_FLAPS);
	else
		plr->flaps = 0;

	group_release(&plr->group);
	notify_ingress(core, lsp);
	/* A merge point must keep its state, so only an egress is torn down. */
	repair->must_tear = side == SIDE_BACKUP;
	if (!plr->bypass)
		return;
	plr->bypass->is_answered = false;
	plr->bypass->resv_expires =
		MAX(lsp->resv_in.expires,
		    core->tasks->now +
			    state_lifetime(core->settings->refresh_interval));
}

void plr_end_repair(struct core *core, struct plr *plr)
{
	bypass_withdraw(core, plr);
	if (plr->bypass)
		plr->bypass->is_in_doubt = false;
	group_release(&plr->group);
	reservation_clear(&plr->repair.resv);
	clear_text(&plr->repair.cause);
}

/* An egress that lives still gets the packets that were on their way to it. */
void plr_tear_downstream(struct core *core, struct lsp *lsp)
{
	struct plr *plr = lsp->plr;

	if (!plr_is_repairing(plr) || !plr->repair.must_tear)
		return;
	/* A bud that is still fed delivers a second copy until it hears. */
	if (!branch_count(lsp, TRAIT_LIVE) &&
	    !task_due(&lsp->task, plr->repair.began + TEAR_DELAY))
		return;
	plr->repair.must_tear = false;
	withdraw_path(core, lsp);
	transit_drop_resv(lsp);
	task_wake(&lsp->task);
}

bool plr_lets_path_pass(struct core *core, struct lsp *lsp)
{
	if (plr_is_repairing(lsp->plr) && lsp->plr->repair.must_tear)
		return false;
	if (!plr_is_on(lsp->plr, SIDE_BACKUP) ||
	    !plr_side_is_ready(lsp->plr, SIDE_BACKUP))
		return true;
	if (core->settings->protection.revert)
		return task_due(&lsp->task,
				lsp->plr->repair.began + RESIGNAL_DELAY);
	withdraw_path(core, lsp);
	transit_drop_resv(lsp);
	return false;
}

const char *plr_awaited_monitor(const struct plr *plr)
{
	static const char *const names[] = {
		[MONITOR_NEIGHBOR] = "the next hop",
		[MONITOR_SEGMENT] = "the primary egress",
		[MONITOR_CE] = "the customer edge",
	};

	for (int i = 0; i < N_MONITORS; i++) {
		const struct bfd_session *session = plr_monitor(plr, i);

		if (plr->repair.awaited & BIT(i) && session &&
		    !bfd_is_up(session))
			return names[i];
	}
	return NULL;
}

static usec_t wait_to_restore(const struct core *core, const struct plr *plr)
{
	const struct protection_settings *settings = &core->settings->protection;

	return MAX(settings->wait_to_restore,
		   MIN(settings->wait_to_restore << plr->flaps,
		       settings->max_wait_to_restore));
}

void plr_review_repair(struct core *core, struct plr *plr,
		       const struct rsvp_msg *path,
		       const struct onward_route *onward)
{
	struct repair *repair = &plr->repair;
	struct lsp *lsp = plr->lsp;
	/* A primary egress answers only once it has its service labels back. */
	bool primary_whole = lsp->resv && !repair->must_tear &&
			     !plr_awaited_monitor(plr);
	bool merged = !plr_is_on(plr, SIDE_BYPASS) ||
		      bypass_sustain(core, plr, path, onward);
	bool over;

	if (plr_is_on(plr, SIDE_BYPASS) &&
	    (!merged || plr_bypass(plr)->is_in_doubt ||
	     !backup_first_hop(plr_bypass(plr)->user.backup)) &&
	    plr_side_is_ready(plr, SIDE_BACKUP)) {
		escalate(core, plr,
			 "the bypass no longer leads to the primary egress");
		merged = true;
	}
	if (!primary_whole)
		repair->restore_at = NEVER;
	else if (repair->restore_at == NEVER)
		repair->restore_at = core->tasks->now +
				     wait_to_restore(core, plr);

	/* Once the next hop is fed for any leaf, it serves all that it knows. */
	if (!merged || (primary_whole && branch_count(lsp, TRAIT_LIVE))) {
		over = true;
	} else if (plr_side_is_ready(plr, repair->side) &&
		   !backup_is_failing(plr_backup(plr, repair->side))) {
		repair->backup_lost_at = NEVER;
		over = core->settings->protection.revert &&
		       task_due(&lsp->task, repair->restore_at);
	} else if (resume_has_old_entry(core, lsp)) {
		/* The old backup forwards while the new one is signalled. */
		over = lsp->resv;
	} else {
		repair->backup_lost_at = MIN(repair->backup_lost_at,
					     core->tasks->now);
		over = lsp->resv ||
		       task_due(&lsp->task,
				repair->backup_lost_at + BACKUP_GRACE);
	}
	if (!over)
		return;
	if (!lsp->resv)
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "its backup failed too, after %s", repair->cause);
	plr->restored_at = core->tasks->now;
	plr_end_repair(core, plr);
}
