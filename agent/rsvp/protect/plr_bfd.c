// SPDX-License-Identifier: GPL-2.0-or-later
/* A PLR's BFD sessions to its next hop, the primary egress and the customer edge. */
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"
#include "rsvp/protect/plr.h"

#define ECHO_MULTIPLIER 3

struct bfd_session *plr_monitor(const struct plr *plr, enum monitor monitor)
{
	const struct neighbor *next_hop = plr->lsp->downstream;

	if (monitor == MONITOR_NEIGHBOR)
		return next_hop && next_hop->bfd ? next_hop->bfd : plr->echo;
	if (monitor == MONITOR_SEGMENT)
		return plr->is_remote ? plr->egress_bfd : NULL;
	return plr->ce_bfd;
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

static void stop_riding(struct core *core, struct plr *plr)
{
	bfd_ride(core->fib, &plr->egress_bfd, NULL, NULL, NULL);
	bfd_ride(core->fib, &plr->ce_bfd, NULL, NULL, NULL);
}

static void stop_echo(struct core *core, struct plr *plr)
{
	bfd_assign(core->fib, &plr->echo, NULL, NULL);
}

void plr_stop_bfd(struct core *core, struct plr *plr)
{
	stop_riding(core, plr);
	bfd_linger(plr->echo);
	stop_echo(core, plr);
}

/* It needs nothing of the neighbour, and clashes with no daemon's session. RFC 9747. */
static void run_echo(struct core *core, struct plr *plr)
{
	const struct neighbor *next_hop = plr->lsp->downstream;
	const struct interface *interface =
		next_hop ? rsvp_interface(core->speaker, next_hop->ifindex) :
			   NULL;
	struct bfd_settings settings = { .multiplier = ECHO_MULTIPLIER };
	struct bfd_key key;

	if (!interface || interface->settings->bfd.interval) {
		stop_echo(core, plr);
		return;
	}
	/* A link that is down may have lost its addresses for the moment. */
	if (!interface->state.running)
		return;
	key = neighbor_bfd_key(core->speaker, next_hop, true);
	settings.interval = interface->settings->echo_interval;
	bfd_assign(core->fib, &plr->echo, &key, &settings);
	if (settings.interval && !plr->echo)
		task_retry(&plr->lsp->task);
}

static void run_bfd_to_egress(struct core *core, struct plr *plr)
{
	const struct backup *bypass = plr_backup(plr, SIDE_BYPASS);
	const struct lsp *lsp = plr->lsp;
	const struct fib_next_hop *way = NULL;
	struct bfd_key key = {
		.local = *router_id(core->speaker, plr->primary_egress.family),
		.peer = plr->primary_egress,
		.egress = plr->primary_egress,
	};
	struct fib_next_hop in_lsp;

	if (plr->is_remote && lsp->resv) {
		in_lsp = neighbor_way(lsp->downstream, lsp->resv->flow.label,
				      LABEL_NONE);
		way = &in_lsp;
	} else if (!plr->is_remote && backup_first_hop(bypass)) {
		/* It tells a dead link from a dead egress: RFC 8400 5.4.4. */
		way = &bypass->next_hop.now;
	}
	bfd_ride(core->fib, &plr->egress_bfd, &key,
		 &core->settings->protection.segment_bfd, way);
}

static void run_bfd_to_ce(struct core *core, struct plr *plr,
			  const struct rsvp_msg *path)
{
	const struct protection_settings *settings = &core->settings->protection;
	struct bfd_key key = { .egress = plr->primary_egress };
	const struct lsp *lsp = plr->lsp;

	plr->lacks_ce_bfd = false;
	for (size_t i = 0; lsp->resv && i < settings->n_ces; i++) {
		const struct ce_settings *ce = &settings->ces[i];
		struct fib_next_hop way;

		if (!ce_binds(ce, path))
			continue;
		/* A bud has one label for its own site and for the leaves beyond. */
		plr->lacks_ce_bfd = branch_count(lsp, TRAIT_ANY) > 1;
		if (plr->lacks_ce_bfd)
			break;
		key.peer = ce->address;
		key.local = addr_is_set(&ce->local) ?
				    ce->local :
				    *router_id(core->speaker,
					       ce->address.family);
		way = neighbor_way(lsp->downstream, lsp->resv->flow.label,
				   ce->service_label);
		bfd_ride(core->fib, &plr->ce_bfd, &key, &ce->bfd, &way);
		return;
	}
	bfd_ride(core->fib, &plr->ce_bfd, NULL, NULL, NULL);
}

void plr_run_bfd(struct core *core, struct plr *plr, const struct rsvp_msg *path)
{
	run_echo(core, plr);
	if (!plr_has_backup(plr)) {
		stop_riding(core, plr);
		return;
	}
	run_bfd_to_egress(core, plr);
	run_bfd_to_ce(core, plr, path);
}
