// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/tunnel.h"

#include <errno.h>
#include <stdio.h>

#include "core/backup.h"
#include "core/forward.h"
#include "core/interface.h"

#define SETUP_TIMEOUT (30 * SEC)
#define FIRST_RETRY (500 * MSEC)
#define MAX_RETRY (30 * SEC)
#define AVOID_TIME (60 * SEC)
/* For the packets that are still inside the old LSP. */
#define DRAIN_TIME SEC
/* How long a new LSP may take to become as well protected as the old one. */
#define PROTECTION_WAIT (3 * SEC)

static int tunnel_cmp(const struct tunnel *a, const struct tunnel *b)
{
	int order = session_cmp(&a->session, &b->session);

	return order ? order :
		       (a->detour_id > b->detour_id) -
			       (a->detour_id < b->detour_id);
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

static void drop_lsp(struct core *core, struct lsp **slot)
{
	if (*slot)
		lsp_delete(core, *slot, false);
	*slot = NULL;
}

static void note_problem(struct core *core, struct tunnel *tunnel,
			 const char *text)
{
	if (tunnel->problem && !strcmp(tunnel->problem, text))
		return;
	core_log(core, LOG_WARNING, "tunnel %s: %s", tunnel->settings->name,
		 text);
	set_text(&tunnel->problem, "%s", text);
}

static void avoid_link(struct core *core, struct tunnel *tunnel,
		       const struct addr *link)
{
	if (!tunnel->avoided)
		tunnel->avoided = zalloc(MAX_AVOIDED_LINKS * sizeof(*link));
	if (!tunnel->avoided)
		return;
	for (size_t i = 0; i < tunnel->n_avoided; i++)
		if (addr_equal(&tunnel->avoided[i], link))
			return;
	if (tunnel->n_avoided < MAX_AVOIDED_LINKS)
		tunnel->avoided[tunnel->n_avoided++] = *link;
	tunnel->avoid_until = core->now + AVOID_TIME;
}

/* The link that failed is the one that leaves the router that complains. */
static void avoid_link_after(struct core *core, const struct origin *origin,
			     const struct addr *node)
{
	for (size_t i = 0; i < origin->n_hops; i++) {
		const struct cspf_hop *before = i ? &origin->hops[i - 1] : NULL;

		if (before ? addr_equal(node, &before->router) ||
				     addr_equal(node, &before->link) :
			     addr_is_local(core, node))
			avoid_link(core, origin->tunnel, &origin->hops[i].link);
	}
}

static bool uses_link(const struct origin *origin, const struct addr *link)
{
	for (size_t i = 0; i < origin->n_hops; i++)
		if (addr_equal(&origin->hops[i].link, link))
			return true;
	return false;
}

/*
 * Silence names no link. Those of a working LSP are not to blame; without one,
 * each link is left out in turn, the last first.
 */
static void avoid_silent_route(struct core *core, const struct origin *origin)
{
	struct tunnel *tunnel = origin->tunnel;
	size_t turn = origin->n_hops - 1 - tunnel->failures % origin->n_hops;

	for (size_t i = 0; i < origin->n_hops; i++) {
		const struct addr *link = &origin->hops[i].link;

		if (tunnel->current ? !uses_link(tunnel->current->origin, link) :
				      i == turn)
			avoid_link(core, tunnel, link);
	}
}

void tunnel_note_error(struct core *core, struct lsp *lsp,
		       const struct error_spec *error, const char *text)
{
	struct tunnel *tunnel = lsp->origin->tunnel;
	bool is_routing = error->code == ERROR_ROUTING;

	/* A repair is logged as a change of protection. */
	if (error->code == ERROR_NOTIFY &&
	    error->value != NOTIFY_LOCALLY_REPAIRED &&
	    (!lsp->problem || strcmp(lsp->problem, text) != 0))
		core_log_peer(core, "tunnel %s: %s", tunnel->settings->name,
			      text);
	set_text(&lsp->problem, "%s", text);
	task_wake(core, &tunnel->task);
	if (error->code == ERROR_NOTIFY) {
		tunnel->reconsider |= error->value == NOTIFY_LOCALLY_REPAIRED;
		return;
	}
	if (is_routing && error->value == ROUTING_SEGMENT_PROTECTION_FAILED &&
	    !tunnel->backup)
		return;
	lsp->origin->failed = true;
	if ((is_routing || error->code == ERROR_ADMISSION ||
	     error->code == ERROR_POLICY) &&
	    lsp != tunnel->old)
		avoid_link_after(core, lsp->origin, &error->node);
}

static void back_off(struct core *core, struct tunnel *tunnel)
{
	/* The first retry is at once: it often knows of a link to avoid. */
	usec_t delay = tunnel->failures ?
			       FIRST_RETRY << MIN(tunnel->failures - 1, 8U) :
			       0;

	tunnel->failures++;
	tunnel->retry_at = core->now + MIN(delay, MAX_RETRY);
}

/* RFC 6511 sections 2.1 and 2.2. */
static bool lacks_attribute(const struct tunnel *tunnel, const struct lsp *lsp,
			    char why[REASON_SIZE])
{
	const struct tunnel_settings *settings = tunnel->settings;
	const char *missing = NULL;
	struct rro_hop egress;

	rro_count_hops(forward_reservation(lsp)->flow.rro, &egress);
	if (settings->non_php == ATTRIBUTE_REQUIRED &&
	    !(egress.attributes & ATTRIBUTE_NON_PHP))
		missing = "non-PHP behaviour";
	if (settings->oob_mapping == ATTRIBUTE_REQUIRED &&
	    !(egress.attributes & ATTRIBUTE_OOB_MAPPING))
		missing = "out-of-band mapping";
	if (missing)
		snprintf(why, REASON_SIZE,
			 "the egress does not confirm %s, which is required",
			 missing);
	return missing;
}

/* Judges an LSP that has been up, or has had an error. */
static bool is_unusable(struct core *core, const struct tunnel *tunnel,
			const struct lsp *lsp, char why[REASON_SIZE])
{
	if (lsp->origin->failed || !forward_reservation(lsp)) {
		snprintf(why, REASON_SIZE, "%s",
			 lsp->problem ? lsp->problem :
					"its reservation is gone");
		return true;
	}
	if (tunnel->backup)
		return backup_rejects(core, tunnel->backup, lsp, why);
	/* New settings are not held against an LSP that never asked for them. */
	return lsp->origin->signature == tunnel_signature(core, lsp->origin) &&
	       lacks_attribute(tunnel, lsp, why);
}

static uint8_t protection_flags(const struct lsp *lsp)
{
	struct rro_hop egress;

	rro_count_hops(forward_reservation(lsp)->flow.rro, &egress);
	return (egress.flags | plr_egress_flags(lsp->plr)) &
	       (RRO_PROTECTION_AVAILABLE | RRO_PROTECTION_IN_USE);
}

static void promote_next(struct core *core, struct tunnel *tunnel)
{
	struct lsp *next = tunnel->next;

	next->origin->up_at = MIN(next->origin->up_at, core->now);
	if (tunnel->current &&
	    protection_flags(tunnel->current) == RRO_PROTECTION_AVAILABLE &&
	    !protection_flags(next) &&
	    !task_due(core, &tunnel->task,
		      next->origin->up_at + PROTECTION_WAIT))
		return;
	/* Only one LSP drains at a time, and none is cut short. */
	if (tunnel->current && tunnel->old)
		return;
	core_log(core, LOG_INFO, "tunnel %s %s LSP %u", tunnel->settings->name,
		 tunnel->current ? "moves to" : "is up on",
		 next->key.sender.lsp_id);
	if (tunnel->current) {
		/* So that a move to an unprotected LSP is logged as a loss. */
		if (next->logged_state == STATE_UNPROTECTED)
			next->logged_state = tunnel->current->logged_state;
		task_wake(core, &next->task);
		tunnel->old = tunnel->current;
		tunnel->old_until = core->now + DRAIN_TIME;
		task_at(core, &tunnel->task, tunnel->old_until);
	}
	tunnel->current = next;
	tunnel->next = NULL;
	tunnel->has_moved = true;
	clear_text(&tunnel->problem);
}

static void review_next(struct core *core, struct tunnel *tunnel)
{
	const struct origin *origin = tunnel->next->origin;
	char why[REASON_SIZE];

	if (origin->failed || forward_reservation(tunnel->next) ||
	    origin->up_at != NEVER) {
		if (!is_unusable(core, tunnel, tunnel->next, why)) {
			promote_next(core, tunnel);
			return;
		}
	} else if (task_due(core, &tunnel->task,
			    origin->started_at + SETUP_TIMEOUT)) {
		avoid_silent_route(core, origin);
		snprintf(why, sizeof(why), "no Resv came within %u s",
			 (unsigned int)(SETUP_TIMEOUT / SEC));
	} else {
		return;
	}
	note_problem(core, tunnel, why);
	drop_lsp(core, &tunnel->next);
	tunnel->reconsider = true;
	back_off(core, tunnel);
}

/* Returns the LSP if it is lost, to be torn down once nothing feeds it. */
static struct lsp *review_current(struct core *core, struct tunnel *tunnel)
{
	struct lsp *lsp = tunnel->current;
	char why[REASON_SIZE];

	if (!is_unusable(core, tunnel, lsp, why))
		return NULL;
	note_problem(core, tunnel, why);
	/* An LSP that keeps failing just after it is up backs off too. */
	if (core->now - lsp->origin->up_at > MAX_RETRY)
		tunnel->failures = 0;
	back_off(core, tunnel);
	tunnel->current = NULL;
	return lsp;
}

static struct origin *origin_create(struct core *core, struct tunnel *tunnel,
				    const struct route_plan *plan)
{
	size_t size = plan->n_hops * sizeof(*plan->hops);
	struct origin *origin = zalloc(sizeof(*origin) + size);

	if (!origin)
		return NULL;
	origin->tunnel = tunnel;
	origin->started_at = core->now;
	origin->up_at = NEVER;
	origin->is_known = plan->is_known;
	origin->loose = plan->loose;
	origin->n_hops = plan->n_hops;
	memcpy(origin->hops, plan->hops, size);
	origin->signature = tunnel_signature(core, origin);
	return origin;
}

static bool is_signalled_as(const struct lsp *lsp, const struct origin *origin)
{
	return lsp && lsp->origin->signature == origin->signature;
}

static void try_later(struct core *core, struct tunnel *tunnel)
{
	tunnel->reconsider = true;
	task_retry(core, &tunnel->task);
}

static void start_lsp(struct core *core, struct tunnel *tunnel,
		      struct origin *origin)
{
	struct lsp_key key = { tunnel->session, tunnel->sender };

	if (!tunnel->detour_id) {
		do {
			key.sender.lsp_id++;
		} while (!key.sender.lsp_id || lsp_find(core, &key));
	}
	tunnel->sender = key.sender;
	/* The detour that this one replaces may not be gone yet. */
	tunnel->next = lsp_find(core, &key) ? NULL : lsp_create(core, &key);
	if (tunnel->next)
		tunnel->next->origin = origin;
	else
		free(origin);
	if (!tunnel->next || !tunnel_write_path(core, tunnel->next)) {
		drop_lsp(core, &tunnel->next);
		try_later(core, tunnel);
	}
}

static void seek_route(struct core *core, struct tunnel *tunnel)
{
	struct route_plan plan;
	struct origin *origin;
	char why[REASON_SIZE];
	bool planned = tunnel_plan(core, tunnel, &plan, why);

	if (!planned && tunnel->n_avoided && !tunnel->current) {
		tunnel->n_avoided = 0;
		planned = tunnel_plan(core, tunnel, &plan, why);
	}
	tunnel->reconsider = false;
	if (!planned) {
		/* Only a change can bring a route, and it will wake us. */
		if (!tunnel->n_avoided)
			note_problem(core, tunnel, why);
		tunnel->retry_at = tunnel->current ? 0 : NEVER;
		tunnel->resignal = false;
		return;
	}
	origin = origin_create(core, tunnel, &plan);
	if (!origin) {
		try_later(core, tunnel);
		return;
	}
	if (is_signalled_as(tunnel->next, origin)) {
		free(origin);
		return;
	}
	drop_lsp(core, &tunnel->next);
	if (is_signalled_as(tunnel->current, origin) && !tunnel->resignal) {
		clear_text(&tunnel->problem);
		free(origin);
		return;
	}
	tunnel->resignal = false;
	/* A detour has one LSP ID, so it cannot make before it breaks. */
	if (tunnel->detour_id && tunnel->current &&
	    backup_is_in_use(tunnel->backup)) {
		free(origin);
		return;
	}
	if (tunnel->detour_id)
		drop_lsp(core, &tunnel->current);
	start_lsp(core, tunnel, origin);
}

static void tunnel_run(struct core *core, struct task *task)
{
	struct tunnel *tunnel = container_of(task, struct tunnel, task);
	struct lsp *lost = NULL;

	if (tunnel->backup && !backup_is_wanted(core, tunnel->backup))
		return;
	tunnel->has_moved = false;
	if (tunnel->old && task_due(core, task, tunnel->old_until))
		drop_lsp(core, &tunnel->old);
	if (tunnel->n_avoided && task_due(core, task, tunnel->avoid_until)) {
		tunnel->n_avoided = 0;
		tunnel->reconsider = true;
	}
	if (tunnel->current)
		lost = review_current(core, tunnel);
	if (tunnel->next)
		review_next(core, tunnel);
	if ((tunnel->reconsider || (!tunnel->current && !tunnel->next)) &&
	    task_due(core, task, tunnel->retry_at))
		seek_route(core, tunnel);

	if (tunnel->backup)
		backup_follow_tunnel(core, tunnel->backup);
	else
		tunnel_feed(core, tunnel);
	drop_lsp(core, &lost);
	if ((tunnel->current && !tunnel_write_path(core, tunnel->current)) ||
	    (tunnel->next && !tunnel_write_path(core, tunnel->next)))
		task_retry(core, task);
}

struct tunnel *tunnel_create(struct core *core, const struct settings *router,
			     const struct tunnel_settings *settings,
			     const struct lsp_key *detour)
{
	struct tunnel *tunnel = zalloc(sizeof(*tunnel));

	if (!tunnel)
		return NULL;
	tunnel->task.run = tunnel_run;
	tunnel->settings = settings;
	if (detour) {
		tunnel->session = detour->session;
		tunnel->sender = detour->sender;
		tunnel->detour_id = core_new_id(core);
	} else {
		tunnel->session = tunnel_session(router, settings);
		tunnel->sender.address = tunnel->session.extended_id;
		/* Other routers may still hold the LSPs from before a restart. */
		tunnel->sender.lsp_id = core_random(core, UINT16_MAX);
	}
	RB_INSERT(tunnel_tree, &core->tunnels, tunnel);
	task_wake(core, &tunnel->task);
	return tunnel;
}

void tunnel_drop_lsps(struct core *core, struct tunnel *tunnel)
{
	drop_lsp(core, &tunnel->next);
	drop_lsp(core, &tunnel->current);
	drop_lsp(core, &tunnel->old);
}

void tunnel_delete(struct core *core, struct tunnel *tunnel)
{
	tunnel_release_label(core, tunnel);
	tunnel_drop_lsps(core, tunnel);
	if (tunnel->backup)
		backup_free(core, tunnel->backup);
	task_cancel(core, &tunnel->task);
	RB_REMOVE(tunnel_tree, &core->tunnels, tunnel);
	free(tunnel->avoided);
	clear_text(&tunnel->problem);
	free(tunnel);
}

static void reconsider(struct core *core, struct tunnel *tunnel)
{
	tunnel->reconsider = true;
	tunnel->retry_at = 0;
	tunnel->failures = 0;
	tunnel->n_avoided = 0;
	task_wake(core, &tunnel->task);
}

void tunnels_reconsider(struct core *core)
{
	struct tunnel *tunnel;

	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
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
