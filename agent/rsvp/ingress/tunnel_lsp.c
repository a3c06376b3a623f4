// SPDX-License-Identifier: GPL-2.0-or-later
/* Starts and judges the LSPs of a tunnel, and learns from their failures. */
#include <stdio.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/head.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/shared.h"
#include "rsvp/protect/status.h"

#define FIRST_RETRY (500 * MSEC)
#define MAX_RETRY (30 * SEC)
#define AVOID_TIME (60 * SEC)
#define SPARE_LSP_IDS 256
/* How long a new LSP may take to become as well protected as the old one. */
#define PROTECTION_WAIT (3 * SEC)

struct ingress *tunnel_lsp_create(struct core *core, struct tunnel *tunnel,
				  const struct route_plan *plan)
{
	size_t size = plan->n_hops * sizeof(*plan->hops);
	struct ingress *ingress = zalloc(sizeof(*ingress) + size);

	if (!ingress)
		return NULL;
	ingress->tunnel = tunnel;
	ingress->started_at = core->tasks->now;
	ingress->up_at = NEVER;
	ingress->is_known = plan->is_known;
	ingress->stands_in = plan->stands_in;
	ingress->loose = plan->loose;
	ingress->n_hops = plan->n_hops;
	memcpy(ingress->hops, plan->hops, size);
	ingress->signature = tunnel_signature(core, ingress);
	return ingress;
}

/* Once in each round of the counter. Near its end, some LSPs must share an ID. */
static void find_used_lsp_ids(struct core *core)
{
	unsigned int count = 0;
	struct lsp *lsp;

	memset(core->used_lsp_ids, 0, sizeof(core->used_lsp_ids));
	RB_FOREACH(lsp, lsp_tree, &core->lsps) {
		if (!lsp->ingress ||
		    isset(core->used_lsp_ids, lsp->key.sender.lsp_id))
			continue;
		setbit(core->used_lsp_ids, lsp->key.sender.lsp_id);
		count++;
	}
	if (count > UINT16_MAX - SPARE_LSP_IDS)
		memset(core->used_lsp_ids, 0, sizeof(core->used_lsp_ids));
}

uint16_t tunnel_lsp_new_lsp_id(struct core *core)
{
	do {
		if (!++core->last_lsp_id)
			find_used_lsp_ids(core);
	} while (!core->last_lsp_id ||
		 isset(core->used_lsp_ids, core->last_lsp_id));
	return core->last_lsp_id;
}

struct lsp *tunnel_lsp_start(struct core *core, struct ingress *ingress,
			     const struct sender *sender)
{
	struct lsp_key key = { ingress->tunnel->session, *sender, 0 };
	struct lsp *lsp;

	lsp = lsp_find(core, &key) ? NULL : lsp_create(core, &key);
	if (!lsp) {
		free(ingress);
		return NULL;
	}
	lsp->ingress = ingress;
	setbit(core->used_lsp_ids, sender->lsp_id);
	if (!tunnel_write_path(core, lsp))
		tunnel_lsp_drop(core, &lsp);
	return lsp;
}

void tunnel_lsp_drop(struct core *core, struct lsp **slot)
{
	if (*slot)
		lsp_delete(core, *slot, false);
	*slot = NULL;
}

void tunnel_note_problem(struct core *core, struct tunnel *tunnel,
			 const char *text)
{
	if (tunnel->problem && !strcmp(tunnel->problem, text))
		return;
	if (tunnel->head && addr_is_set(&tunnel->session.destination))
		core_log(core, LOG_WARNING, "tunnel %s, leaf %s: %s",
			 tunnel->settings->name,
			 addr_str(&tunnel->session.destination), text);
	else
		core_log(core, LOG_WARNING, "tunnel %s: %s",
			 tunnel->settings->name, text);
	set_text(&tunnel->problem, "%s", text);
}

void tunnel_clear_problem(struct tunnel *tunnel)
{
	tunnel->refused_move &= tunnel->n_avoided > 0;
	if (!tunnel->refused_move)
		clear_text(&tunnel->problem);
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
	tunnel->avoid_until = core->tasks->now + AVOID_TIME;
}

/* The link that failed is the one that leaves the router that complains. */
static void avoid_link_after(struct core *core, const struct ingress *ingress,
			     const struct addr *node)
{
	for (size_t i = 0; i < ingress->n_hops; i++) {
		const struct cspf_hop *before = i ? &ingress->hops[i - 1] : NULL;

		if (before ? addr_equal(node, &before->router) ||
				     addr_equal(node, &before->link) :
			     addr_is_local(core->speaker, node))
			avoid_link(core, ingress->tunnel,
				   &ingress->hops[i].link);
	}
}

static bool uses_link(const struct ingress *ingress, const struct addr *link)
{
	for (size_t i = 0; i < ingress->n_hops; i++)
		if (addr_equal(&ingress->hops[i].link, link))
			return true;
	return false;
}

/*
 * Silence names no link. Those of a working LSP are not to blame; without one,
 * each link is left out in turn, the last first.
 */
static void avoid_silent_route(struct core *core, const struct ingress *ingress)
{
	struct tunnel *tunnel = ingress->tunnel;
	const struct lsp *working =
		tunnel->current && transit_reservation(tunnel->current) ?
			tunnel->current :
			NULL;
	size_t left_out = ingress->n_hops - 1 -
			  tunnel->failures % ingress->n_hops;

	for (size_t i = 0; i < ingress->n_hops; i++) {
		const struct addr *link = &ingress->hops[i].link;

		if (working ? !uses_link(working->ingress, link) : i == left_out)
			avoid_link(core, tunnel, link);
	}
}

/*
 * A new LSP through a router that drains is given up, if the tunnel has another. One
 * that is in use stays so until there is a better one. RFC 4736.
 */
static void avoid_router(struct core *core, struct lsp *lsp,
			 const struct addr *node, const char *text)
{
	struct tunnel *tunnel = lsp->ingress->tunnel;
	struct addr router;

	if (lsp == tunnel->old || !ted_router_of(core->ted, node, &router))
		return;
	avoid_link(core, tunnel, &router);
	tunnel->reconsider = true;
	task_wake(&tunnel->task);
	if (lsp == tunnel->next && tunnel->current) {
		set_text(&lsp->problem, "%s", text);
		lsp->ingress->failed = true;
	}
}

void tunnel_note_error(struct core *core, struct lsp *lsp,
		       const struct error_spec *error, const char *text)
{
	struct tunnel *tunnel = lsp->ingress->tunnel;
	bool is_routing = error->code == ERROR_ROUTING;
	bool lacks_backup = is_routing && !tunnel->backup &&
			    error->value == ROUTING_SEGMENT_PROTECTION_FAILED;

	if (error->code == ERROR_NOTIFY &&
	    error->value == NOTIFY_NODE_MAINTENANCE) {
		avoid_router(core, lsp, &error->node, text);
		return;
	}
	/* A repair is logged as a change of protection. */
	if ((lacks_backup || (error->code == ERROR_NOTIFY &&
			      error->value != NOTIFY_LOCALLY_REPAIRED)) &&
	    (!lsp->problem || strcmp(lsp->problem, text) != 0))
		log_peer(core->speaker, "tunnel %s: %s", tunnel->settings->name,
			 text);
	set_text(&lsp->problem, "%s", text);
	task_wake(&tunnel->task);
	if (error->code == ERROR_NOTIFY) {
		tunnel->reconsider |= error->value == NOTIFY_LOCALLY_REPAIRED;
		return;
	}
	if (lacks_backup) {
		lsp->ingress->refused_at = core->tasks->now;
		task_wake(&lsp->task);
		return;
	}
	lsp->ingress->failed = true;
	if (is_routing && tunnel->backup && error->value >= ROUTING_RE_MERGE &&
	    error->value <= ROUTING_ERO_RE_MERGES) {
		tunnel->backup->has_re_merged = true;
		backup_wake_users(core, tunnel->backup);
	}
	if (is_routing && tunnel->head && error->value == ROUTING_RE_MERGE)
		tunnel->head->has_re_merged = true;
	if ((is_routing || error->code == ERROR_ADMISSION ||
	     error->code == ERROR_POLICY) &&
	    lsp != tunnel->old)
		avoid_link_after(core, lsp->ingress, &error->node);
}

void tunnel_back_off(struct core *core, struct tunnel *tunnel,
		     const struct lsp *lsp)
{
	usec_t delay;

	/* An LSP that keeps failing just after it is up backs off too. */
	if (lsp && lsp->ingress->up_at != NEVER &&
	    core->tasks->now - lsp->ingress->up_at > MAX_RETRY)
		tunnel->failures = 0;
	/* The first retry is at once: it often knows of a link to avoid. */
	delay = tunnel->failures ?
			FIRST_RETRY << MIN(tunnel->failures - 1, 8U) :
			0;
	tunnel->failures++;
	tunnel->retry_at = core->tasks->now + MIN(delay, MAX_RETRY);
}

/* RFC 6511 sections 2.1 and 2.2. */
static bool lacks_attribute(const struct tunnel *tunnel, const struct lsp *lsp,
			    char why[REASON_SIZE])
{
	const struct tunnel_settings *settings = tunnel->settings;
	uint32_t confirmed = reservation_attributes(transit_reservation(lsp));
	const char *missing = NULL;

	if (settings->non_php == ATTRIBUTE_REQUIRED &&
	    !(confirmed & ATTRIBUTE_NON_PHP))
		missing = "non-PHP behaviour";
	if (settings->oob_mapping == ATTRIBUTE_REQUIRED &&
	    !(confirmed & ATTRIBUTE_OOB_MAPPING))
		missing = "out-of-band mapping";
	if (missing)
		snprintf(why, REASON_SIZE,
			 "the egress does not confirm %s, which is required",
			 missing);
	return missing;
}

/* Another make of router may end an LSP where its route ends, as one of its own. */
static bool is_confirmed_stand_in(const struct lsp *lsp)
{
	struct sero sero;

	return reservation_sero(transit_reservation(lsp), &sero) &&
	       sero_is_of_stand_in(&sero);
}

/* Judges an LSP that has been up, or has had an error. */
static bool is_unusable(struct core *core, const struct tunnel *tunnel,
			const struct lsp *lsp, char why[REASON_SIZE])
{
	if (lsp->ingress->failed || !transit_reservation(lsp)) {
		snprintf(why, REASON_SIZE, "%s",
			 lsp->problem ? lsp->problem :
					"its reservation is gone");
		return true;
	}
	if (tunnel->backup)
		return backup_rejects(core, tunnel->backup, lsp, why);
	if (stands_in(lsp) && !is_confirmed_stand_in(lsp)) {
		snprintf(why, REASON_SIZE,
			 "%s does not confirm that it stands in",
			 addr_str(&tunnel->choice->backup_egress));
		return true;
	}
	if (!tunnel->head && !tunnel->settings->is_anycast &&
	    shared_rejects(core, lsp, why))
		return true;
	/* New settings are not held against an LSP that never asked for them. */
	return lacks_attribute(tunnel, lsp, why) &&
	       lsp->ingress->signature == tunnel_signature(core, lsp->ingress);
}

uint8_t tunnel_lsp_protection_flags(const struct lsp *lsp)
{
	struct rro_hop egress;

	rro_count_hops(transit_reservation(lsp)->flow.rro, &egress);
	return (egress.flags | plr_egress_flags(lsp->plr)) &
	       (RRO_PROTECTION_AVAILABLE | RRO_PROTECTION_IN_USE);
}

bool tunnel_lsp_has_failed(struct core *core, struct task *task,
			   struct lsp *lsp, char why[REASON_SIZE])
{
	struct ingress *ingress = lsp->ingress;

	if (ingress->failed || transit_reservation(lsp) ||
	    ingress->up_at != NEVER) {
		if (is_unusable(core, ingress->tunnel, lsp, why))
			return true;
		ingress->up_at = MIN(ingress->up_at, core->tasks->now);
		return false;
	}
	if (!task_due(task, ingress->started_at + SETUP_TIMEOUT))
		return false;
	avoid_silent_route(core, ingress);
	snprintf(why, REASON_SIZE, "no Resv came within %u s",
		 (unsigned int)(SETUP_TIMEOUT / SEC));
	return true;
}

/* Where the route of @next first leaves that of @current. */
static const struct addr *first_new_hop(const struct ingress *current,
					const struct ingress *next)
{
	for (size_t i = 0; i < next->n_hops; i++)
		if (!uses_link(current, &next->hops[i].link))
			return &next->hops[i].link;
	return &next->tunnel->session.destination;
}

bool tunnel_next_has_failed(struct core *core, struct task *task,
			    struct tunnel *tunnel, char why[REASON_SIZE])
{
	struct lsp *current = tunnel->current, *next = tunnel->next;

	if (tunnel_lsp_has_failed(core, task, next, why))
		return true;
	if (!current || !transit_reservation(current) ||
	    !transit_reservation(next) ||
	    proof_compare(core, task, current, next) != PROOF_FAILED)
		return false;
	avoid_silent_route(core, next->ingress);
	tunnel->refused_move = true;
	tunnel->refused_link = *first_new_hop(current->ingress, next->ingress);
	snprintf(why, REASON_SIZE,
		 "a new LSP by way of %s came up but passed no probe, so the traffic stays on the old one",
		 addr_str(&tunnel->refused_link));
	return true;
}

bool tunnel_lsp_is_suspect(const struct lsp *lsp)
{
	const struct tunnel *tunnel = lsp->ingress->tunnel;

	return lsp == tunnel->current && addr_is_set(&tunnel->refused_link) &&
	       !lsp->ingress->proof.passed_at && transit_reservation(lsp) &&
	       uses_link(lsp->ingress, &tunnel->refused_link);
}

void tunnel_review_suspect(struct core *core, struct tunnel *tunnel)
{
	struct lsp *lsp = tunnel->current;
	char why[REASON_SIZE];

	if (!lsp || !addr_is_set(&tunnel->refused_link) ||
	    !uses_link(lsp->ingress, &tunnel->refused_link))
		return;
	if (lsp->ingress->proof.passed_at) {
		tunnel->refused_link = (struct addr){ 0 };
		tunnel->refused_move = false;
		tunnel_clear_problem(tunnel);
		task_wake(&lsp->task);
	}
	if (!tunnel_lsp_is_suspect(lsp))
		return;
	proof_maintain(core, &tunnel->task, lsp);
	if (proof_state_of(lsp) != PROOF_FAILED || tunnel->n_avoided)
		return;
	snprintf(why, sizeof(why),
		 "its LSP by way of %s passes no probe, and carries the traffic for want of another",
		 addr_str(&tunnel->refused_link));
	tunnel_note_problem(core, tunnel, why);
	avoid_link(core, tunnel, &tunnel->refused_link);
	task_at(&tunnel->task, tunnel->avoid_until);
	tunnel->refused_move = true;
	tunnel->reconsider = true;
}

static bool is_protected(struct core *core, const struct lsp *lsp)
{
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	return protection_state_of(core, lsp, &path) == STATE_PROTECTED;
}

bool tunnel_lsp_awaits_protection(struct core *core, struct task *task,
				  const struct lsp *current,
				  const struct lsp *next)
{
	return tunnel_lsp_protection_flags(current) ==
		       RRO_PROTECTION_AVAILABLE &&
	       (!tunnel_lsp_protection_flags(next) ||
		(is_protected(core, current) && !is_protected(core, next))) &&
	       !task_due(task, next->ingress->up_at + PROTECTION_WAIT);
}

void tunnel_lsp_take_over(struct core *core, const struct lsp *current,
			  struct lsp *next)
{
	if (current->logged_state != STATE_REPAIRED)
		next->logged_state = current->logged_state;
}

void tunnel_review_avoided(struct core *core, struct task *task,
			   struct tunnel *tunnel)
{
	if (tunnel->n_avoided && task_due(task, tunnel->avoid_until)) {
		tunnel->n_avoided = 0;
		tunnel->reconsider = true;
	}
}
