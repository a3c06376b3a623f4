// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/ingress/tunnel.h"

#include <errno.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/shared.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

static int tunnel_cmp(const struct tunnel *a, const struct tunnel *b)
{
	int order = session_cmp(&a->session, &b->session);

	return order ?: ORDER(a->detour_id, b->detour_id);
}

RB_GENERATE(tunnel_tree, tunnel, node, tunnel_cmp)

struct session tunnel_session(const struct settings *router,
			      const struct tunnel_settings *settings)
{
	return (struct session){
		.destination = settings->to,
		.extended_id = settings->to.family == AF_INET ?
				       router->router_ipv4 :
				       router->router_ipv6,
		.tunnel_id = settings->tunnel_id,
	};
}

struct tunnel *tunnel_from(struct core *core, const struct session *session)
{
	struct tunnel wanted = { .session = *session };

	return RB_NFIND(tunnel_tree, &core->tunnels, &wanted);
}

struct tunnel *tunnel_find(struct core *core, const struct session *session)
{
	struct tunnel *tunnel = tunnel_from(core, session);

	return tunnel && !tunnel->detour_id &&
			       !session_cmp(&tunnel->session, session) ?
		       tunnel :
		       NULL;
}

static void reconsider_now(struct tunnel *tunnel)
{
	tunnel->reconsider = true;
	tunnel->retry_at = 0;
	tunnel->failures = 0;
}

static void promote_next(struct core *core, struct tunnel *tunnel)
{
	bool is_urgent = tunnel->current && tunnel->current->ingress->failed;
	struct lsp *next = tunnel->next;

	if (is_urgent)
		tunnel_lsp_drop(core, &tunnel->old);
	if (tunnel->current && !is_urgent &&
	    (proof_compare(core, &tunnel->task, tunnel->current, next) !=
		     PROOF_PASSED ||
	     tunnel_lsp_awaits_protection(core, &tunnel->task, tunnel->current,
					  next)))
		return;
	/* Only one LSP drains at a time, and none is cut short. */
	if (tunnel->current && tunnel->old)
		return;
	core_log(core, LOG_INFO, "tunnel %s %s LSP %u", tunnel->settings->name,
		 tunnel->current ? "moves to" : "is up on",
		 next->key.sender.lsp_id);
	if (tunnel->current) {
		tunnel_lsp_take_over(core, tunnel->current, next);
		tunnel->old = tunnel->current;
		tunnel->old_until = core->tasks->now + DRAIN_TIME;
		task_at(&tunnel->task, tunnel->old_until);
	}
	task_wake(&next->task);
	tunnel->current = next;
	tunnel->next = NULL;
	tunnel->has_moved = true;
	tunnel->refused_move = false;
	tunnel_clear_problem(tunnel);
}

static void review_next(struct core *core, struct tunnel *tunnel)
{
	char why[REASON_SIZE];

	if (!tunnel_next_has_failed(core, &tunnel->task, tunnel, why)) {
		if (transit_reservation(tunnel->next))
			promote_next(core, tunnel);
		return;
	}
	tunnel_note_problem(core, tunnel, why);
	tunnel_lsp_drop(core, &tunnel->next);
	tunnel->reconsider = true;
	tunnel_back_off(core, tunnel, NULL);
}

/* The failure may be over already, and a tear would only make it longer. */
static bool is_kept(struct core *core, struct tunnel *tunnel, struct lsp *lsp)
{
	struct ingress *ingress = lsp->ingress;
	char why[REASON_SIZE];

	if (!tunnel->backup || !lsp->resv || !ingress->failed ||
	    !backup_is_last_way(tunnel->backup) ||
	    backup_rejects(core, tunnel->backup, lsp, why))
		return false;
	if (!ingress->kept_until) {
		ingress->kept_until = core->tasks->now + BLIP_TIME;
		reconsider_now(tunnel);
		backup_wake_users(core, tunnel->backup);
	}
	return !task_due(&tunnel->task, ingress->kept_until);
}

/* Returns the LSP if it is lost, to be torn down once nothing feeds it. */
static struct lsp *review_current(struct core *core, struct tunnel *tunnel)
{
	struct lsp *lsp = tunnel->current;
	char why[REASON_SIZE];

	if (!tunnel_lsp_has_failed(core, &tunnel->task, lsp, why))
		return NULL;
	tunnel_note_problem(core, tunnel, why);
	if (is_kept(core, tunnel, lsp))
		return NULL;
	tunnel_back_off(core, tunnel, lsp);
	tunnel->current = NULL;
	return lsp;
}

static bool is_signalled_as(const struct lsp *lsp, const struct ingress *ingress)
{
	return lsp && lsp->ingress->signature == ingress->signature;
}

static void try_later(struct core *core, struct tunnel *tunnel)
{
	tunnel->reconsider = true;
	task_retry(&tunnel->task);
}

static void start_lsp(struct core *core, struct tunnel *tunnel,
		      struct ingress *ingress)
{
	struct lsp_key key = { tunnel->session, tunnel->sender, 0 };

	if (!tunnel->detour_id) {
		do {
			key.sender.lsp_id = tunnel_lsp_new_lsp_id(core);
		} while (lsp_find(core, &key));
	}
	tunnel->sender = key.sender;
	/* The detour that this one replaces may not be gone yet. */
	tunnel->next = tunnel_lsp_start(core, ingress, &key.sender);
	if (!tunnel->next)
		try_later(core, tunnel);
}

static void seek_route(struct core *core, struct tunnel *tunnel)
{
	struct route_plan plan;
	struct ingress *ingress;
	char why[REASON_SIZE];
	bool planned = tunnel_plan(core, tunnel, &plan, why);
	bool works = tunnel->current && !tunnel->current->ingress->failed;

	/* One that is under way is not replaced, or two drained routers would take turns. */
	if (!planned && tunnel->n_avoided && !works && !tunnel->next) {
		tunnel->n_avoided = 0;
		planned = tunnel_plan(core, tunnel, &plan, why);
	}
	tunnel->reconsider = false;
	if (!planned) {
		/* Only a change can bring a route, and it will wake us. */
		if (!tunnel->n_avoided)
			tunnel_note_problem(core, tunnel, why);
		tunnel->retry_at = tunnel->current || tunnel->next ? 0 : NEVER;
		tunnel->resignal = false;
		return;
	}
	ingress = tunnel_lsp_create(core, tunnel, &plan);
	if (!ingress) {
		try_later(core, tunnel);
		return;
	}
	if (is_signalled_as(tunnel->next, ingress)) {
		free(ingress);
		return;
	}
	tunnel_lsp_drop(core, &tunnel->next);
	if (works && is_signalled_as(tunnel->current, ingress) &&
	    !tunnel->resignal) {
		tunnel_clear_problem(tunnel);
		free(ingress);
		return;
	}
	tunnel->resignal = false;
	/* A detour has one LSP ID, so it cannot make before it breaks. */
	if (tunnel->detour_id && tunnel->current &&
	    backup_is_in_use(tunnel->backup)) {
		free(ingress);
		return;
	}
	if (tunnel->detour_id)
		tunnel_lsp_drop(core, &tunnel->current);
	start_lsp(core, tunnel, ingress);
}

/* After a restart. False while it should not look for a route of its own. */
static bool resume(struct core *core, struct tunnel *tunnel)
{
	uint16_t lsp_id;

	if (!core->recovery || tunnel->current || tunnel->backup)
		return true;
	/* Other routers may have repaired it, so it is tried before any other. */
	if (tunnel->has_resumed)
		return !tunnel->next || tunnel->failures;
	lsp_id = resume_find_lsp_id(core, &tunnel->session);
	if (!lsp_id)
		return !resume_must_wait(core, tunnel);
	tunnel_lsp_drop(core, &tunnel->next);
	tunnel->next = resume_tunnel(core, tunnel, lsp_id);
	tunnel->has_resumed = true;
	tunnel->failures = 0;
	return !tunnel->next;
}

static void tunnel_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct tunnel *tunnel = container_of(task, struct tunnel, task);
	struct lsp *lost = NULL;

	if (tunnel->head) {
		head_run(core, tunnel);
		return;
	}
	if (tunnel->backup && !backup_is_wanted(core, tunnel->backup))
		return;
	if (!tunnel->backup)
		shared_review_tunnel(core, tunnel);
	tunnel->has_moved = false;
	if (tunnel->old && task_due(task, tunnel->old_until))
		tunnel_lsp_drop(core, &tunnel->old);
	tunnel_review_avoided(core, task, tunnel);
	if (tunnel->current)
		lost = review_current(core, tunnel);
	if (tunnel->next)
		review_next(core, tunnel);
	if (!tunnel->backup)
		tunnel_review_suspect(core, tunnel);
	if (resume(core, tunnel) &&
	    (tunnel->reconsider || (!tunnel->current && !tunnel->next)) &&
	    task_due(task, tunnel->retry_at) && setup_queue_admit(core, tunnel))
		seek_route(core, tunnel);
	setup_queue_review(core, tunnel);

	if (tunnel->backup)
		backup_follow_tunnel(core, tunnel->backup);
	else
		tunnel_steer(core, tunnel);
	tunnel_lsp_drop(core, &lost);
	if ((tunnel->current && !tunnel_write_path(core, tunnel->current)) ||
	    (tunnel->next && !tunnel_write_path(core, tunnel->next)))
		task_retry(task);
}

struct tunnel *tunnel_create(struct core *core, const struct session *session,
			     const struct tunnel_settings *settings,
			     const struct sender *sender)
{
	struct tunnel *tunnel = zalloc(sizeof(*tunnel));

	if (!tunnel)
		return NULL;
	task_init(&tunnel->task, core->tasks, tunnel_run, core);
	tunnel->settings = settings;
	tunnel->session = *session;
	tunnel->entry.cookie = cookie_of_tunnel(session);
	if (sender) {
		tunnel->sender = *sender;
		tunnel->detour_id = fib_new_id(core->fib);
	} else {
		tunnel->sender.address = session->extended_id;
		if (session->is_p2mp && !head_attach(core, tunnel)) {
			free(tunnel);
			return NULL;
		}
	}
	RB_INSERT(tunnel_tree, &core->tunnels, tunnel);
	task_wake(&tunnel->task);
	return tunnel;
}

void tunnel_drop_lsps(struct core *core, struct tunnel *tunnel)
{
	tunnel_lsp_drop(core, &tunnel->next);
	tunnel_lsp_drop(core, &tunnel->current);
	tunnel_lsp_drop(core, &tunnel->old);
	if (tunnel->choice)
		tunnel_lsp_drop(core, &tunnel->choice->trial);
}

void tunnel_delete(struct core *core, struct tunnel *tunnel)
{
	tunnel_hold_route(core, tunnel, false);
	tunnel_release_label(core, tunnel);
	tunnel_drop_lsps(core, tunnel);
	if (tunnel->backup)
		backup_free(core, tunnel->backup);
	if (tunnel->head)
		head_detach(core, tunnel);
	setup_queue_leave(core, tunnel);
	task_cancel(&tunnel->task);
	RB_REMOVE(tunnel_tree, &core->tunnels, tunnel);
	if (RB_EMPTY(&core->tunnels))
		entry_release(&core->owner, &core->probe_entry);
	free(tunnel->avoided);
	clear_text(&tunnel->problem);
	free(tunnel);
}

static void reconsider(struct core *core, struct tunnel *tunnel)
{
	reconsider_now(tunnel);
	tunnel->n_avoided = 0;
	task_wake(&tunnel->task);
}

void tunnels_reconsider(struct core *core)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
		reconsider(core, tunnel);
}

void tunnels_end_back_off(struct core *core)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
		if (!tunnel->current && !tunnel->head && tunnel->failures)
			reconsider(core, tunnel);
}

int core_reoptimize(struct core *core, const char *name)
{
	struct tunnel *tunnel;
	int err = -ENOENT;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels) {
		if (strcmp(tunnel->settings->name, name) != 0)
			continue;
		tunnel->resignal = !tunnel->next;
		reconsider(core, tunnel);
		err = 0;
	}
	return err;
}
