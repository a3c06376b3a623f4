// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/transit.h"

#include <stdio.h>

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/plr.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

const struct reservation *transit_reservation(const struct lsp *lsp)
{
	return plr_is_repairing(lsp->plr) ? lsp->plr->repair.resv : lsp->resv;
}

uint32_t transit_mtu(const struct core *core, const struct lsp *lsp)
{
	return MIN(reservation_mtu(transit_reservation(lsp)),
		   interface_mtu(core->speaker, lsp->out_ifindex));
}

uint32_t transit_carries(const struct core *core, const struct lsp *lsp)
{
	return transit_mtu(core, lsp) -
	       label_cost(transit_reservation(lsp)->flow.label);
}

void transit_drop_resv(struct lsp *lsp)
{
	reservation_clear(&lsp->resv);
	received_retire(&lsp->resv_in);
}

static void lose_resv(struct core *core, struct lsp *lsp, enum fib_side side,
		      const char *cause)
{
	if (side != SIDE_PRIMARY)
		plr_repair(core, lsp, side, cause);
	else if (!lsp->problem && !plr_is_repairing(lsp->plr))
		set_text(&lsp->problem, "%s", cause);
	/* A group is no use without a primary, and must not switch any more. */
	if (plr_is_armed(lsp->plr))
		group_release(&lsp->plr->group);
	transit_drop_resv(lsp);
	branch_note_sub_lsp(core, lsp);
	task_wake(&lsp->task);
}

/* The leaves beyond a next hop share its label, so they leave it together. */
static void divert_branch(struct core *core, const struct branch *branch)
{
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		struct lsp *lsp = sub_lsp->lsp;
		enum fib_side side = plr_repair_side(lsp->plr, LOSS_SEEN);

		if (lsp->resv && side != SIDE_PRIMARY)
			lose_resv(core, lsp, side,
				  "the other leaves have left their next hop");
	}
}

void transit_lose_resv(struct core *core, struct lsp *lsp, enum loss loss,
		       const char *cause)
{
	enum fib_side side = plr_repair_side(lsp->plr, loss);

	if (!lsp->resv)
		return;
	lose_resv(core, lsp, side, cause);
	if (side == SIDE_BYPASS && branch_count(lsp, TRAIT_ANY))
		divert_branch(core, lsp->sub_lsp->branch);
}

static void leave_next_hop(struct core *core, struct lsp *lsp)
{
	branch_leave(core, lsp);
	withdraw_path(core, lsp);
	transit_drop_resv(lsp);
	received_forget(&lsp->resv_in);
	admission_release(core, lsp);
	neighbor_release(core->speaker, &lsp->downstream);
	lsp->out_ifindex = 0;
	lsp->next_hop = (struct addr){ 0 };
}

void transit_leave(struct core *core, struct lsp *lsp)
{
	plr_leave(core, lsp);
	leave_next_hop(core, lsp);
}

/* A failure that we saw ourselves, and that the ingress can route around. */
static void downstream_failed(struct core *core, struct lsp *lsp,
			      enum loss loss, const char *what)
{
	char cause[REASON_SIZE];

	snprintf(cause, sizeof(cause), "%s %s", what,
		 addr_str(&lsp->downstream->addr));
	transit_lose_resv(core, lsp, loss, cause);
	if (!plr_is_repairing(lsp->plr))
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE, "%s",
			   cause);
}

/* Then the next hop lives, and has only lost this leaf. */
static bool others_are_answered(const struct core *core, const struct lsp *lsp)
{
	const struct sub_lsp *sub_lsp;

	if (!branch_count(lsp, TRAIT_ANY))
		return false;
	LIST_FOREACH(sub_lsp, &lsp->sub_lsp->branch->sub_lsps, in_branch) {
		const struct received_state *received = &sub_lsp->lsp->resv_in;

		if (sub_lsp->lsp->resv &&
		    received->expires >
			    core->tasks->now + received->lifetime / 2)
			return true;
	}
	return false;
}

/* Its ingress hears of the failure, and decides whether it has anything better. */
static void outlast_blip(struct core *core, struct lsp *lsp,
			 const struct rsvp_msg *path)
{
	struct neighbor *next_hop = lsp->downstream;

	next_hop->failed_at = next_hop->failed_at ?: core->tasks->now;
	if (lsp->sub_lsp ||
	    !(path_is_backup(path) || path_is_bypass(path) ||
	      path_is_from_plr(path)) ||
	    task_due(&lsp->task, next_hop->failed_at + BLIP_TIME))
		downstream_failed(core, lsp, LOSS_SEEN, "BFD went down to");
	else
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "BFD went down to %s", addr_str(&next_hop->addr));
}

static void check_resv(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path)
{
	if (!lsp->resv)
		return;
	if (task_due(&lsp->task,
		     MAX(lsp->resv_in.expires, lsp->downstream->help_until))) {
		downstream_failed(core, lsp,
				  others_are_answered(core, lsp) ?
					  LOSS_SIGNALLED :
					  LOSS_SEEN,
				  "no Resv came in time from");
	} else if (lsp->downstream_resets != lsp->downstream->resets) {
		downstream_failed(core, lsp, LOSS_SEEN, "Hello went down to");
	} else if (plr_is_armed(lsp->plr)) {
		/* The module judges: it knows of hold-off and lock-out. */
		if (!plr_is_troubled(core, lsp->plr))
			lsp->downstream_failures = lsp->downstream->failures;
	} else if (!interface_is_running(core->speaker, lsp->out_ifindex)) {
		downstream_failed(core, lsp, LOSS_SEEN, "the link went down to");
	} else if (lsp->downstream_failures != lsp->downstream->failures) {
		outlast_blip(core, lsp, path);
	}
}

/*
 * An LSP that is up keeps its next hop whatever the IP routes do, since only
 * the ingress can move it without loss. A repaired one keeps it too: once the
 * IGP has converged, a shared address leads to the backup egress.
 */
static void choose_next_hop(struct core *core, struct lsp *lsp,
			    struct onward_route *onward)
{
	uint64_t ero = ero_fingerprint(onward);
	bool same_ero = !onward->error && ero == lsp->routed_for;
	struct addr next_hop;
	int ifindex;

	if (same_ero && transit_reservation(lsp) &&
	    rsvp_interface(core->speaker, lsp->out_ifindex))
		return;
	if (!ero_next_hop(core, onward, &ifindex, &next_hop)) {
		transit_lose_resv(core, lsp,
				  same_ero ? LOSS_SEEN : LOSS_SIGNALLED,
				  onward->problem);
		if (plr_is_repairing(lsp->plr))
			return;
		leave_next_hop(core, lsp);
		lsp_report(core, lsp, ERROR_ROUTING, onward->error, "%s",
			   onward->problem);
		return;
	}
	if (ifindex != lsp->out_ifindex ||
	    !addr_equal(&next_hop, &lsp->next_hop)) {
		transit_lose_resv(core, lsp,
				  same_ero ? LOSS_SEEN : LOSS_SIGNALLED,
				  "its route changed");
		if (plr_is_repairing(lsp->plr) && same_ero &&
		    !addr_equal(&next_hop, &lsp->next_hop))
			return;
		leave_next_hop(core, lsp);
		lsp->out_ifindex = ifindex;
		lsp->next_hop = next_hop;
	}
	lsp->routed_for = ero;
}

int transit_install(struct core *core, const struct lsp *lsp,
		    struct entry *entry)
{
	struct fib_leg legs[ENTRY_MAX_LEGS] = { 0 };
	enum fib_side sides[N_SIDES];
	size_t n_legs = 0;

	if (!plr_is_repairing(lsp->plr)) {
		int err = neighbor_install_next_hop(core->speaker,
						    lsp->downstream);

		if (err) {
			entry_uninstall(&core->owner, entry);
			return err;
		}
		legs[0].next_hop = lsp->downstream->next_hop.now.id;
		legs[0].label = label_to_push(lsp->resv->flow.label);
		legs[0].group = plr_is_armed(lsp->plr) ? lsp->plr->group->id : 0;
		n_legs++;
	}
	n_legs += plr_legs(lsp->plr, &legs[n_legs], sides);
	if (lsp->ingress)
		entry_set_mtu(entry, reservation_mtu(transit_reservation(lsp)));
	if (n_legs)
		return entry_install(&core->owner, entry, legs, n_legs);
	entry_uninstall(&core->owner, entry);
	return 0;
}

static void advertise(struct core *core, struct lsp *lsp,
		      const struct rsvp_msg *path,
		      const struct reservation *from)
{
	struct rro_hop own = { .label = lsp_entry(lsp)->label,
			       .flags = plr_own_flags(lsp->plr) };
	struct writer rro = WRITER_ON(core->out);
	struct reservation resv = *from;
	struct sero sero;

	resv.flow.label = own.label;
	if (!path->rro.data) {
		resv.flow.rro = (struct span){ 0 };
	} else if (from->flow.rro.len) {
		put_own_resv_hop(core, &rro, lsp, path, &own);
		/* RFC 8400 section 5.4.3 has the flags on the egress's hop. */
		put_rro_flagging_last(&rro, from->flow.rro,
				      plr_egress_flags(lsp->plr),
				      plr_verdict(lsp->plr));
		resv.flow.rro = rro.overflow ? (struct span){ 0 } :
					       written(&rro);
	}
	/* Section 5.4. One with the flag clear asks nothing, and is for the ingress. */
	if (lsp->plr && lsp->plr->method && reservation_sero(from, &sero) &&
	    sero.flags & EGRESS_LOCAL_PROTECTION)
		resv.flow.sero_object = (struct span){ 0 };
	advertise_resv(core, lsp, &resv);
}

/* A label goes upstream only once the module forwards it. */
static void serve_upstream(struct core *core, struct lsp *lsp,
			   const struct rsvp_msg *path)
{
	const struct reservation *resv = transit_reservation(lsp);
	int err;

	if (!resv) {
		if (lsp->sub_lsp)
			tree_update(core, lsp);
		entry_uninstall(&core->owner, &lsp->entry);
		withdraw_resv(core, lsp);
		return;
	}
	if (!lsp->sub_lsp && !lsp->entry.label)
		lsp->entry.cookie = cookie_of_transit(&lsp->key);
	if (!entry_allocate(&core->owner, lsp_entry(lsp))) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_LABEL,
			   "the label range is used up");
		withdraw_resv(core, lsp);
		return;
	}
	err = lsp->sub_lsp ? tree_update(core, lsp) :
			     transit_install(core, lsp, &lsp->entry);
	if (err) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_LABEL,
			   "the module refused its label: %s", strerror(-err));
		withdraw_resv(core, lsp);
		task_retry(&lsp->task);
		return;
	}
	if (!lsp->advertised) {
		clear_text(&lsp->problem);
		lsp->logged_error = 0;
	}
	advertise(core, lsp, path, resv);
}

/* The LSP goes on working until its ingress has moved it. RFC 4736. */
static void ask_to_leave(struct core *core, struct lsp *lsp)
{
	struct error_spec error;

	if (!core->is_draining || lsp->ingress || lsp->is_orphan ||
	    lsp->is_asked_to_leave)
		return;
	lsp->is_asked_to_leave = true;
	error = lsp_error(core, lsp, ERROR_NOTIFY, NOTIFY_NODE_MAINTENANCE);
	send_lsp_error(core, lsp, &error, NULL);
}

/*
 * The order matters:
 *
 * 1. A switch in the module comes first. It has happened already, and the later
 *    steps would take it for a loss with no repair.
 * 2. An earlier agent's repair is taken over before anything is signalled.
 * 3. The Resv is judged before the next hop is chosen, since an LSP that is up or in
 *    repair keeps its next hop. Bandwidth and the branch need that next hop.
 * 4. The PLR acts before anything is sent, since both messages carry its flags, and
 *    the entry has its legs. The branch then learns what it did.
 * 5. The entry is written before its label goes upstream.
 * 6. The egress is torn down last, once no leg leads to it.
 */
void transit_run(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path, struct onward_route *onward)
{
	ask_to_leave(core, lsp);
	plr_follow_module(core, lsp);
	if (!resume_repair(core, lsp, path, onward))
		return;
	check_resv(core, lsp, path);
	choose_next_hop(core, lsp, onward);
	if (!admission_request(core, lsp, path) || !branch_join(core, lsp, path))
		transit_leave(core, lsp);
	plr_run(core, lsp, path, onward);
	branch_note_sub_lsp(core, lsp);
	if (lsp->out_ifindex && !onward->error && plr_lets_path_pass(core, lsp))
		refresh_path(core, lsp, path, onward);
	if (lsp->ingress)
		task_wake(&lsp->ingress->tunnel->task);
	else
		serve_upstream(core, lsp, path);
	plr_tear_downstream(core, lsp);
}
