// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/plr.h"

#include <errno.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/policy.h"

/* Linux gives it this index in every namespace, and it never loses carrier. */
#define LOOPBACK_IFINDEX 1

const char *plr_state_name(const struct plr *plr)
{
	if (!plr)
		return "none";
	if (plr_is_repairing(plr))
		return plr_is_on(plr, SIDE_BYPASS) ? "on-bypass" : "on-backup";
	return plr_is_armed(plr) ? "armed" : "idle";
}

bool plr_side_is_ready(const struct plr *plr, enum fib_side side)
{
	if (side == SIDE_BACKUP && plr->is_forbidden)
		return false;
	return (side == SIDE_BACKUP && plr->context) ||
	       backup_first_hop(plr_backup(plr, side));
}

/*
 * A session counts once it is Up, since one that is still starting says nothing
 * about the way that it watches. From then on it stays.
 */
static void add_monitor(const struct plr *plr, struct monitors *monitors,
			enum fib_side side, enum monitor monitor,
			struct bfd_session *session)
{
	if (bfd_is_up(session) ||
	    (plr->group && plr->group->monitors.bfd[side][monitor] == session))
		monitors->bfd[side][monitor] = session;
}

/* Puts the backup of the side @of on the group's side @side. */
static void add_side(const struct plr *plr, struct monitors *monitors,
		     enum fib_side of, enum fib_side side)
{
	const struct neighbor *first_hop = backup_first_hop(plr_backup(plr, of));

	if (!plr_side_is_ready(plr, of))
		return;
	if (of == SIDE_BACKUP && plr->context)
		monitors->link[side] = LOOPBACK_IFINDEX;
	if (!first_hop)
		return;
	monitors->link[side] = first_hop->ifindex;
	/* Beside a backup egress, a session here that is Up means "egress alive". */
	if (of == SIDE_BYPASS && plr_side_is_ready(plr, SIDE_BACKUP))
		add_monitor(plr, monitors, side, MONITOR_SEGMENT,
			    plr->egress_bfd);
	else if (bfd_is_up(first_hop->bfd))
		monitors->bfd[side][MONITOR_NEIGHBOR] = first_hop->bfd;
}

/* False if there is nothing to switch to. */
static bool choose_monitors(const struct plr *plr, struct monitors *monitors)
{
	*monitors = (struct monitors){ 0 };
	add_side(plr, monitors, SIDE_BACKUP, SIDE_BACKUP);
	/* On the bypass, that is what the backup egress now protects. */
	if (plr_is_repairing(plr)) {
		add_side(plr, monitors, SIDE_BYPASS, SIDE_PRIMARY);
		return plr_is_on(plr, SIDE_BYPASS) &&
		       monitors->link[SIDE_PRIMARY] &&
		       monitors->link[SIDE_BACKUP];
	}
	add_side(plr, monitors, SIDE_BYPASS, SIDE_BYPASS);
	monitors->link[SIDE_PRIMARY] = plr->lsp->out_ifindex;
	for (int i = 0; i < N_MONITORS; i++)
		add_monitor(plr, monitors, SIDE_PRIMARY, i, plr_monitor(plr, i));
	return monitors->link[SIDE_BYPASS] || monitors->link[SIDE_BACKUP];
}

bool plr_is_troubled(const struct core *core, const struct plr *plr)
{
	return group_has_lost_session(plr->group) ||
	       !interface_is_running(core->speaker,
				     plr->group->monitors.link[SIDE_PRIMARY]);
}

static void disarm(struct core *core, struct plr *plr)
{
	/* A failure that was left to the module is now ours to act on. */
	if (plr->group)
		task_wake(&plr->lsp->task);
	group_release(&plr->group);
}

static bool has_lost_a_side(const struct plr *plr, const struct monitors *now)
{
	for (int side = SIDE_BYPASS; side < N_SIDES; side++)
		if (plr_has_side(plr, side) && !now->link[side])
			return true;
	return false;
}

static void arm(struct core *core, struct plr *plr)
{
	struct monitors monitors;
	int err;

	clear_text(&plr->group_problem);
	if (!choose_monitors(plr, &monitors)) {
		disarm(core, plr);
		return;
	}
	/* A fresh group would undo a switch that we have not heard of yet. */
	if (plr->group && plr_is_troubled(core, plr)) {
		if (!has_lost_a_side(plr, &monitors))
			return;
		/* It would not know of the failure either, so hold-off ends here. */
		plr->must_switch = plr->group->mode != GROUP_LOCKED_OUT;
		task_wake(&plr->lsp->task);
	}
	monitors.hold_off = core->settings->protection.hold_off;
	err = group_assign(&core->owner, &plr->group, &monitors);
	if (!err)
		return;
	set_text(&plr->group_problem,
		 "the module refused its protection group: %s", strerror(-err));
	task_retry(&plr->lsp->task);
	if (has_lost_a_side(plr, &monitors))
		disarm(core, plr);
}

static bool take_role(struct core *core, struct lsp *lsp)
{
	if (lsp->plr)
		return true;
	lsp->plr = zalloc(sizeof(*lsp->plr));
	if (!lsp->plr) {
		task_retry(&lsp->task);
		return false;
	}
	lsp->plr->lsp = lsp;
	lsp->plr->backup.lsp = lsp;
	return true;
}

static void release_context(struct core *core, struct plr *plr)
{
	if (plr->context)
		service_put_context(core->env.services, plr->context);
	plr->context = 0;
}

/* With no LSP between us and ourselves, a leg leads straight to the table. */
static void back_up_here(struct core *core, struct plr *plr)
{
	const struct addr *primary = &plr->primary_egress;
	uint32_t context;
	int err;

	if (plr->context)
		return;
	err = service_get_context(core->env.services, primary, NULL, &context);
	if (!err)
		plr->context = context;
	else if (err == -ENOENT)
		set_text(&plr->problem,
			 "%s is not configured here as a primary-egress",
			 addr_str(primary));
	else
		set_text(&plr->problem, "the labels of %s have not arrived",
			 addr_str(primary));
}

static bool has_lost_primary_egress(const struct plr *plr)
{
	return plr_is_on(plr, SIDE_BACKUP) &&
	       plr->repair.awaited & BIT(MONITOR_SEGMENT) &&
	       !bfd_is_up(plr->egress_bfd);
}

/* Where a router in between might drop a refusal, it takes consent. */
static void hear_primary_egress(struct plr *plr)
{
	const struct reservation *resv = plr->lsp->resv;
	struct sero sero;

	/* What comes through a bypass has no order, so it ends no refusal. */
	if (plr_is_on(plr, SIDE_BYPASS) &&
	    reservation_sero(plr->repair.resv, &sero) &&
	    sero_forbids_backup(&sero))
		plr->is_forbidden = true;
	if (resv && reservation_sero(resv, &sero))
		plr->is_forbidden = sero_forbids_backup(&sero);
	/* While it cannot be reached, a Resv is some repair's, and says nothing for it. */
	else if (resv && !has_lost_primary_egress(plr))
		plr->is_forbidden = plr->is_remote;
}

/* False if this router has nothing to do for the LSP. */
static bool follow_request(struct core *core, struct lsp *lsp,
			   const struct rsvp_msg *path)
{
	const char *problem = NULL;
	struct backup_request request;
	enum request_verdict verdict = backup_request_read(core, lsp, path,
							   &request, &problem);
	struct plr *plr;

	if ((verdict == REQUEST_NONE && !bypass_is_wanted(core, lsp, path)) ||
	    !take_role(core, lsp)) {
		clear_text(&problem);
		return false;
	}
	plr = lsp->plr;
	clear_text(&plr->problem);
	plr->problem = problem;
	verdict = s2l_review_request(core, plr, path, &request, verdict);
	plr->method = verdict == REQUEST_NONE ? METHOD_NONE : request.method;
	if (verdict != REQUEST_HERE ||
	    !addr_equal(&plr->primary_egress, &request.protects))
		release_context(core, plr);
	plr->primary_egress = request.protects;
	plr->backup_egress = request.tail;
	plr->overruled = request.overruled;
	plr->keeps_label = request.keeps_label;
	plr->is_unasked = !path_wants_egress_protection(path);
	plr->route = request.route;
	plr->egress_label = request.egress_label;
	plr->is_remote = request.n_segment > 1;
	hear_primary_egress(plr);
	if (verdict == REQUEST_HERE)
		back_up_here(core, plr);
	if (verdict != REQUEST_CLEAR)
		backup_leave(core, &plr->backup);
	else if (!backup_join(core, &plr->backup, &request))
		set_text(&plr->problem, "there is no room for another tunnel");
	return true;
}

/* teas-08 section 5.4.2. In a repair too, since a reboot may change them. */
static void relay_labels(struct core *core, struct plr *plr,
			 const struct rsvp_msg *path)
{
	const struct lsp *lsp = plr->lsp;
	struct sero offered;

	if (!path->sero.opaque.data || !lsp->resv ||
	    !neighbor_dialect(core->speaker, lsp->downstream)->relays_labels ||
	    !reservation_sero(lsp->resv, &offered) || !offered.opaque.len ||
	    !addr_equal(&offered.primary_egress, &plr->primary_egress))
		return;
	if (plr->backup.backup)
		backup_carry_labels(core, &plr->backup, offered.opaque);
	else if (addr_is_local(core->speaker, &plr->backup_egress))
		service_import_labels(core->env.services, &plr->primary_egress,
				      offered.opaque.data, offered.opaque.len);
}

/* Repairs downstream change the route meanwhile, which must not cost the backup. */
static bool is_in_hold_off(const struct core *core, const struct plr *plr)
{
	return plr_is_armed(plr) && plr->group->mode != GROUP_LOCKED_OUT &&
	       plr_is_troubled(core, plr);
}

void plr_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path,
	     const struct onward_route *onward)
{
	if (plr_is_repairing(lsp->plr)) {
		hear_primary_egress(lsp->plr);
		plr_run_bfd(core, lsp->plr, path);
		plr_review_repair(core, lsp->plr, path, onward);
	}
	if (!plr_is_repairing(lsp->plr)) {
		if (!is_in_hold_off(core, lsp->plr) &&
		    !follow_request(core, lsp, path)) {
			plr_leave(core, lsp);
			return;
		}
		plr_run_bfd(core, lsp->plr, path);
		bypass_follow_request(core, lsp->plr, path, onward);
	}
	relay_labels(core, lsp->plr, path);
	arm(core, lsp->plr);
	if (plr_has_side(lsp->plr, SIDE_BACKUP))
		policy_note_primary(core, path, &lsp->plr->primary_egress);
	plr_give_verdict(core, lsp->plr, path);
}

bool plr_take_over(struct core *core, struct lsp *lsp,
		   const struct rsvp_msg *path,
		   const struct onward_route *onward, enum fib_side side,
		   const char *cause)
{
	if (!follow_request(core, lsp, path))
		return false;
	bypass_follow_request(core, lsp->plr, path, onward);
	if (side == SIDE_BACKUP ? !plr_has_backup(lsp->plr) :
				  !plr_bypass(lsp->plr)->user.backup)
		return false;
	plr_repair(core, lsp, side, cause);
	return true;
}

void plr_leave(struct core *core, struct lsp *lsp)
{
	struct plr *plr = lsp->plr;

	if (!plr)
		return;
	disarm(core, plr);
	plr_end_repair(core, plr);
	plr_stop_bfd(core, plr);
	release_context(core, plr);
	backup_leave(core, &plr->backup);
	bypass_free(core, plr);
	clear_text(&plr->problem);
	s2l_forget(plr);
	clear_text(&plr->group_problem);
	free((void *)plr->verdict.data);
	free(plr);
	lsp->plr = NULL;
}

uint32_t plr_lsp_carries(const struct core *core, const struct plr *plr)
{
	/* The path MTU covers the link on which it arrives with our label. */
	return plr->lsp->upstream ? transit_mtu(core, plr->lsp) - LABEL_SIZE :
				    transit_carries(core, plr->lsp);
}

uint32_t plr_backup_carries(const struct core *core, const struct plr *plr,
			    enum fib_side side)
{
	const struct backup *backup = plr_backup(plr, side);
	uint32_t inner = side == SIDE_BYPASS ? plr_bypass(plr)->merge_label :
					       plr->egress_label;

	return transit_carries(core, backup->tunnel->current) -
	       (backup->method == METHOD_FACILITY ? label_cost(inner) : 0);
}

static uint8_t flags_of(const struct plr *plr, enum fib_side side,
			const struct backup_user *user, bool avoids_node)
{
	uint8_t flags = RRO_PROTECTION_AVAILABLE;

	/* RFC 4090 section 6: a backup that has failed is neither. */
	if (plr_is_on(plr, side) && plr->repair.backup_lost_at != NEVER)
		return 0;
	if (plr_is_on(plr, side))
		flags |= RRO_PROTECTION_IN_USE;
	else if (!plr_has_side(plr, side))
		return 0;
	if (avoids_node)
		flags |= RRO_NODE_PROTECTION;
	return user->bandwidth ? flags | RRO_BANDWIDTH_PROTECTION : flags;
}

uint8_t plr_egress_flags(const struct plr *plr)
{
	return plr ? flags_of(plr, SIDE_BACKUP, &plr->backup, true) : 0;
}

uint8_t plr_own_flags(const struct plr *plr)
{
	if (!plr)
		return 0;
	return plr_egress_flags(plr) |
	       flags_of(plr, SIDE_BYPASS, &plr_bypass(plr)->user,
			plr_bypass(plr)->avoids_node);
}

/* A facility backup keeps the label that the router at its end expects. */
static uint32_t inner_label(const struct plr *plr, enum fib_side side)
{
	if (plr_backup(plr, side)->method != METHOD_FACILITY)
		return LABEL_NONE;
	return label_to_push(side == SIDE_BYPASS ? plr_bypass(plr)->merge_label :
						   plr->egress_label);
}

size_t plr_legs(const struct plr *plr, struct fib_leg *legs,
		enum fib_side *sides)
{
	size_t count = 0;

	for (int side = SIDE_BYPASS; side < N_SIDES; side++) {
		bool in_use = plr_is_on(plr, side);

		if ((!in_use && !plr_has_side(plr, side)) ||
		    !plr_side_is_ready(plr, side) ||
		    (side == SIDE_BYPASS && plr_bypass(plr)->is_in_doubt))
			continue;
		if (side == SIDE_BACKUP && plr->context) {
			legs[count].action = LEG_CONTEXT;
			legs[count].context = plr->context;
			legs[count].label = LABEL_NONE;
		} else {
			legs[count].next_hop =
				plr_backup(plr, side)->next_hop.now.id;
			legs[count].label = inner_label(plr, side);
		}
		legs[count].group = plr->group ? plr->group->id : 0;
		legs[count].side = in_use ? SIDE_PRIMARY : side;
		sides[count++] = side;
	}
	return count;
}

bool plr_onward_sero(const struct core *core, const struct plr *plr,
		     const struct rsvp_msg *path, struct sero *sero)
{
	if (!plr || !plr_has_backup(plr))
		return false;
	*sero = path->sero;
	sero->flags |= EGRESS_LOCAL_PROTECTION;
	sero->branch_node = *router_id(core->speaker,
				       plr->primary_egress.family);
	sero->primary_egress = plr->primary_egress;
	/* With the flag and an ID, the egress knows that S2L was not to be had. */
	if (plr->s2l.is_wanted)
		sero->flags |= EGRESS_S2L_BACKUP;
	if (plr->method == METHOD_S2L)
		sero->backup_lsp = (struct session){ 0 };
	/* The egress looks for an ID. Ours names a tunnel from here to here. */
	else if (plr->context)
		sero->backup_lsp = (struct session){
			.destination = sero->branch_node,
			.extended_id = sero->branch_node,
		};
	else
		sero->backup_lsp = plr->backup.backup->tunnel->session;
	sero->backup_egress = plr->backup_egress;
	return true;
}
