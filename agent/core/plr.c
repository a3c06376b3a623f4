// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/plr.h"

#include "core/backup.h"
#include "core/interface.h"

struct bfd_session *plr_watch(const struct plr *plr, enum watch watch)
{
	if (watch == WATCH_NEIGHBOR)
		return plr->lsp->downstream ? plr->lsp->downstream->bfd : NULL;
	return watch == WATCH_SEGMENT ? plr->segment_bfd : plr->ce_bfd;
}

/* Runs a session inside the LSP, or with a NULL @key, none. */
static void ride_lsp(struct core *core, struct plr *plr,
		     struct bfd_session **slot, const struct bfd_key *key,
		     const struct bfd_settings *settings, uint32_t inner_label)
{
	struct bfd_session *before = *slot;
	const struct lsp *lsp = plr->lsp;
	struct dp_path path;

	/* The session outlives this call, since only its own task frees it. */
	bfd_assign(core, slot, key, settings);
	if (before != *slot)
		bfd_withdraw_path(core, before, plr);
	if (!key || !*slot)
		return;
	path = path_through(lsp->downstream, lsp->resv->flow.label, inner_label);
	bfd_offer_path(core, *slot, plr, &path);
}

static bool ce_binds(const struct ce_settings *ce, const struct rsvp_msg *path)
{
	struct span name = path->attribute.name;

	if (!addr_equal(&ce->lsp_destination, &path->session.destination))
		return false;
	if (name.len)
		name.len = strnlen((const char *)name.data, name.len);
	for (size_t i = 0; name.len && i < ce->n_lsp_names; i++)
		if (strlen(ce->lsp_names[i]) == name.len &&
		    !memcmp(ce->lsp_names[i], name.data, name.len))
			return true;
	return !ce->n_lsp_names;
}

static void stop_watching(struct core *core, struct plr *plr)
{
	ride_lsp(core, plr, &plr->segment_bfd, NULL, NULL, LABEL_NONE);
	ride_lsp(core, plr, &plr->ce_bfd, NULL, NULL, LABEL_NONE);
}

static void watch_beyond_neighbor(struct core *core, struct plr *plr,
				  const struct rsvp_msg *path)
{
	const struct protection_settings *settings = &core->settings->protection;
	struct bfd_key key = { .peer = plr->primary_egress,
			       .egress = plr->primary_egress };

	if (!plr->lsp->resv || !plr->backup) {
		stop_watching(core, plr);
		return;
	}
	key.local = *core_router_id(core, key.peer.family);
	ride_lsp(core, plr, &plr->segment_bfd, plr->is_remote ? &key : NULL,
		 &settings->segment_bfd, LABEL_NONE);

	for (size_t i = 0; i < settings->n_ces; i++) {
		const struct ce_settings *ce = &settings->ces[i];

		if (!ce_binds(ce, path))
			continue;
		key.peer = ce->address;
		key.local = addr_is_set(&ce->local) ?
				    ce->local :
				    *core_router_id(core, ce->address.family);
		ride_lsp(core, plr, &plr->ce_bfd, &key, &ce->bfd,
			 ce->service_label);
		return;
	}
	ride_lsp(core, plr, &plr->ce_bfd, NULL, NULL, LABEL_NONE);
}

/*
 * A session counts once it is Up, since one that is still starting says nothing
 * about the primary. From then on it stays.
 */
static struct monitors choose_monitors(const struct plr *plr)
{
	const struct neighbor *backup_hop = backup_next_hop(plr->backup);
	struct monitors monitors = {
		.primary_link = plr->lsp->out_ifindex,
		.backup_link = backup_hop->ifindex,
		.backup = bfd_is_up(backup_hop->bfd) ? backup_hop->bfd : NULL,
	};

	for (int i = 0; i < N_WATCHES; i++) {
		struct bfd_session *session = plr_watch(plr, i);

		if (bfd_is_up(session) ||
		    (plr->group && plr->group->monitors.primary[i] == session))
			monitors.primary[i] = session;
	}
	return monitors;
}

static void disarm(struct core *core, struct plr *plr)
{
	/* A failure that was left to the module is now ours to act on. */
	if (plr->group)
		task_wake(core, &plr->lsp->task);
	group_release(core, &plr->group);
}

static void arm(struct core *core, struct plr *plr)
{
	struct monitors monitors;
	int err;

	if (!plr->backup || !backup_next_hop(plr->backup)) {
		disarm(core, plr);
		return;
	}
	/* A fresh group would undo a switch that we have not heard of yet. */
	if (plr->group && group_is_troubled(core, plr->group))
		return;
	monitors = choose_monitors(plr);
	err = group_assign(core, &plr->group, &monitors);
	if (err) {
		set_text(&plr->problem,
			 "the module refused its protection group: %s",
			 strerror(-err));
		task_retry(core, &plr->lsp->task);
	}
}

static void follow_demand(struct core *core, struct lsp *lsp,
			  const struct rsvp_msg *path)
{
	struct demand demand;
	char *problem = NULL;
	enum demand_verdict verdict = demand_read(core, lsp, path, &demand,
						  &problem);
	struct plr *plr;

	if (verdict == DEMAND_NONE) {
		plr_leave(core, lsp);
		return;
	}
	if (!lsp->plr)
		lsp->plr = must_zalloc(sizeof(*plr));
	plr = lsp->plr;
	plr->lsp = lsp;
	free(plr->problem);
	plr->problem = problem;
	plr->method = demand.method;
	plr->primary_egress = demand.primary_egress;
	plr->backup_egress = demand.backup_egress;
	plr->overruled = demand.overruled;
	plr->egress_label = demand.egress_label;
	plr->is_remote = demand.n_segment > 1;
	if (verdict == DEMAND_CLEAR)
		backup_join(core, plr, &demand);
	else
		backup_leave(core, plr);
	arm(core, plr);
}

void plr_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path)
{
	if (plr_is_repairing(lsp->plr)) {
		watch_beyond_neighbor(core, lsp->plr, path);
		plr_review_repair(core, lsp->plr);
		if (plr_is_repairing(lsp->plr))
			return;
	}
	follow_demand(core, lsp, path);
	if (lsp->plr)
		watch_beyond_neighbor(core, lsp->plr, path);
}

void plr_leave(struct core *core, struct lsp *lsp)
{
	struct plr *plr = lsp->plr;

	if (!plr)
		return;
	disarm(core, plr);
	stop_watching(core, plr);
	backup_leave(core, plr);
	plr_end_repair(plr);
	free(plr->problem);
	free(plr);
	lsp->plr = NULL;
}

uint8_t plr_rro_flags(const struct plr *plr)
{
	uint8_t flags = RRO_PROTECTION_AVAILABLE | RRO_NODE_PROTECTION;

	if (plr_is_repairing(plr))
		flags |= RRO_PROTECTION_IN_USE;
	else if (!plr_is_armed(plr))
		return 0;
	return plr->bandwidth ? flags | RRO_BANDWIDTH_PROTECTION : flags;
}

bool plr_backup_leg(const struct plr *plr, struct dp_leg *leg)
{
	if ((!plr_is_armed(plr) && !plr_is_repairing(plr)) ||
	    !backup_next_hop(plr->backup))
		return false;
	leg->action = LEG_FORWARD;
	leg->path = plr->backup->path;
	/* RFC 8400 sections 5.4.1 and 5.4.2. */
	leg->label = plr->method == METHOD_FACILITY ?
			     label_to_push(plr->egress_label) :
			     LABEL_NONE;
	if (plr->group) {
		leg->group = plr->group->id;
		leg->side = SIDE_BACKUP;
	}
	return true;
}

bool plr_onward_sero(const struct core *core, const struct plr *plr,
		     const struct rsvp_msg *path, struct sero *sero)
{
	if (!plr || !plr->backup)
		return false;
	*sero = path->sero;
	sero->flags |= EGRESS_LOCAL_PROTECTION;
	sero->branch_node = *core_router_id(core, plr->primary_egress.family);
	sero->primary_egress = plr->primary_egress;
	sero->backup_lsp = plr->backup->tunnel->session;
	sero->backup_egress = plr->backup_egress;
	return true;
}
