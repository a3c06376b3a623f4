// SPDX-License-Identifier: GPL-2.0-or-later
/* An LSP in repair, and its return. RFC 8400 section 5.4.4. */
#include "core/backup.h"
#include "core/forward.h"
#include "core/interface.h"
#include "core/plr.h"
#include "core/send.h"

/* Lets the PathTear clear the old state before the first new Path. */
#define RESIGNAL_DELAY (2 * SEC)
/* Lets a broken backup find another route before the LSP is given up. */
#define BACKUP_GRACE (10 * SEC)
#define MAX_FLAPS 16

void plr_follow_module(struct core *core, struct lsp *lsp)
{
	if (plr_is_armed(lsp->plr) && lsp->plr->group->cause)
		forward_lose_resv(core, lsp, lsp->plr->group->cause);
}

static void notify_ingress(struct core *core, struct lsp *lsp)
{
	struct error_spec error = {
		.node = *core_router_id(core,
					lsp->key.session.destination.family),
		.code = ERROR_NOTIFY,
		.value = NOTIFY_LOCALLY_REPAIRED,
	};
	struct rsvp_msg path;

	if (lsp->origin) {
		tunnel_note_error(core, lsp, &error, "repaired by this router");
		return;
	}
	lsp_read_path(lsp, &path);
	send_path_err(core, lsp->upstream->ifindex, &path, &error);
}

void plr_repair(struct core *core, struct lsp *lsp, const char *cause)
{
	usec_t calm = core->settings->protection.max_wait_to_restore;
	struct plr *plr = lsp->plr;
	struct repair *repair = &plr->repair;
	const struct group *group = plr->group;

	reservation_store(&repair->resv, lsp->resv);
	set_text(&repair->cause, "%s", group->cause ? group->cause : cause);
	repair->began = group->cause ? MIN(group->switched_at, core->now) :
				       core->now;
	repair->backup_lost_at = NEVER;
	repair->restore_at = NEVER;
	repair->watches = 0;
	for (int i = 0; i < N_WATCHES; i++)
		if (group->monitors.primary[i])
			repair->watches |= BIT(i);
	if (plr->restored_at && core->now - plr->restored_at < calm)
		plr->flaps = MIN(plr->flaps + 1, MAX_FLAPS);
	else
		plr->flaps = 0;

	group_release(core, &plr->group);
	notify_ingress(core, lsp);
	withdraw_path(core, lsp);
}

void plr_end_repair(struct plr *plr)
{
	reservation_clear(&plr->repair.resv);
	clear_text(&plr->repair.cause);
}

bool plr_lets_path_pass(struct core *core, struct lsp *lsp)
{
	if (!plr_is_repairing(lsp->plr))
		return true;
	if (!backup_next_hop(lsp->plr->backup))
		return true;
	if (core->settings->protection.revert)
		return task_due(core, &lsp->task,
				lsp->plr->repair.began + RESIGNAL_DELAY);
	withdraw_path(core, lsp);
	reservation_clear(&lsp->resv);
	return false;
}

const char *plr_awaited_watch(const struct plr *plr)
{
	static const char *const names[] = {
		[WATCH_NEIGHBOR] = "the next hop",
		[WATCH_SEGMENT] = "the primary egress",
		[WATCH_CE] = "the customer edge",
	};

	for (int i = 0; i < N_WATCHES; i++) {
		const struct bfd_session *session = plr_watch(plr, i);

		if (plr->repair.watches & BIT(i) && session &&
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

void plr_review_repair(struct core *core, struct plr *plr)
{
	struct repair *repair = &plr->repair;
	struct lsp *lsp = plr->lsp;
	/* A primary egress answers only once it has its service labels back. */
	bool primary_whole = lsp->resv && !plr_awaited_watch(plr);
	bool over;

	if (!primary_whole)
		repair->restore_at = NEVER;
	else if (repair->restore_at == NEVER)
		repair->restore_at = core->now + wait_to_restore(core, plr);

	if (backup_next_hop(plr->backup)) {
		repair->backup_lost_at = NEVER;
		over = core->settings->protection.revert &&
		       task_due(core, &lsp->task, repair->restore_at);
	} else {
		repair->backup_lost_at = MIN(repair->backup_lost_at, core->now);
		over = lsp->resv ||
		       task_due(core, &lsp->task,
				repair->backup_lost_at + BACKUP_GRACE);
	}
	if (!over)
		return;
	if (!lsp->resv)
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "its backup failed too, after %s", repair->cause);
	plr->restored_at = core->now;
	plr_end_repair(plr);
}
