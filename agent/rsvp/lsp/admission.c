// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/lsp.h"

#include "rsvp/ingress/tunnel.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/restart/recovery.h"

#define LOWEST_PRIORITY (N_PRIORITIES - 1)

/*
 * Adds to each priority's total, or takes from it, what a session holds at that
 * priority or better. Shared LSPs count once, which lets make-before-break use
 * the bandwidth of the LSP that it replaces. So do the leaves of a P2MP tunnel.
 */
static void account(struct core *core, const struct session *session,
		    int ifindex, bool add)
{
	uint64_t shared[N_PRIORITIES] = { 0 }, own[N_PRIORITIES] = { 0 };
	struct interface *interface = find_interface(core->speaker, ifindex);
	struct lsp *lsp, *next;

	if (!interface)
		return;
	for_each_lsp_of_tunnel(lsp, next, core, session) {
		const struct booking *booking = &lsp->booking;

		for (int p = booking->priority;
		     booking->ifindex == ifindex && p < N_PRIORITIES; p++) {
			if (booking->is_shared)
				shared[p] = MAX(shared[p], booking->bandwidth);
			else
				own[p] += booking->bandwidth;
		}
	}
	for (int p = 0; p < N_PRIORITIES; p++)
		interface->booked[p] += add ? shared[p] + own[p] :
					      -(shared[p] + own[p]);
}

static void book(struct core *core, struct lsp *lsp, int ifindex,
		 const struct booking *booking)
{
	const struct booking *held = &lsp->booking;

	if (held->ifindex == booking->ifindex &&
	    held->priority == booking->priority &&
	    held->is_shared == booking->is_shared &&
	    held->bandwidth == booking->bandwidth)
		return;
	account(core, &lsp->key.session, ifindex, false);
	lsp->booking = *booking;
	account(core, &lsp->key.session, ifindex, true);
}

void admission_release(struct core *core, struct lsp *lsp)
{
	if (lsp->booking.ifindex)
		book(core, lsp, lsp->booking.ifindex, &(struct booking){ 0 });
}

static void preempt(struct core *core, struct lsp *lsp)
{
	admission_release(core, lsp);
	lsp->booking.was_preempted = true;
	task_wake(&lsp->task);
}

/* They would not have been admitted, had the agent not restarted. */
static void preempt_newcomers(struct core *core,
			      const struct interface *interface,
			      uint8_t priority)
{
	struct lsp *lsp;

	RB_FOREACH(lsp, lsp_tree, &core->lsps) {
		if (interface->booked[priority] <=
		    interface->settings->bandwidth)
			return;
		if (lsp->booking.is_newcomer &&
		    lsp->booking.ifindex == interface->state.ifindex &&
		    lsp->booking.priority <= priority &&
		    lsp->booking.setup_priority >= priority)
			preempt(core, lsp);
	}
}

static void preempt_for(struct core *core, const struct lsp *winner,
			const struct interface *interface, uint8_t priority)
{
	for (int p = LOWEST_PRIORITY; p > priority; p--) {
		struct lsp *lsp;

		RB_FOREACH(lsp, lsp_tree, &core->lsps) {
			if (interface->booked[LOWEST_PRIORITY] <=
			    interface->settings->bandwidth)
				return;
			if (lsp == winner ||
			    lsp->booking.ifindex != winner->out_ifindex ||
			    lsp->booking.priority != p)
				continue;
			/* The LSP that it replaces holds the same bandwidth. */
			if (lsp->booking.is_shared &&
			    winner->booking.is_shared &&
			    !tunnel_name_cmp(&lsp->key.session,
					     &winner->key.session) &&
			    lsp->booking.bandwidth <= winner->booking.bandwidth)
				continue;
			preempt(core, lsp);
		}
	}
}

/* A backup is always signalled anew, though it may stand in for an old one. */
static bool is_newcomer(const struct core *core, const struct lsp *lsp)
{
	return core->recovery && !(lsp->ingress && lsp->ingress->tunnel->backup);
}

static bool fits(struct core *core, struct lsp *lsp,
		 const struct interface *interface, const struct rsvp_msg *path)
{
	bool has_priorities = rsvp_has(path, CLASS_SESSION_ATTRIBUTE);
	uint8_t setup = has_priorities ? path->attribute.setup_priority :
					 LOWEST_PRIORITY;
	uint64_t limit = interface->settings->bandwidth;
	struct booking wanted = {
		.ifindex = lsp->out_ifindex,
		/* Holding worse than it sets up would let two LSPs take turns. */
		.priority = MIN(setup, path->attribute.hold_priority),
		.setup_priority = setup,
		.is_shared = lsp->sub_lsp ||
			     path->attribute.flags & WANT_SHARED_EXPLICIT,
		.bandwidth = rate_to_bits(path->tspec.rate),
	};
	bool is_new = lsp->booking.ifindex != wanted.ifindex ||
		      lsp->booking.bandwidth < wanted.bandwidth;
	bool is_returning;

	if (!wanted.bandwidth || lsp->booking.ifindex != wanted.ifindex)
		admission_release(core, lsp);
	if (!wanted.bandwidth)
		return true;
	is_returning = !lsp->booking.ifindex && resume_has_old_entry(core, lsp);
	wanted.is_newcomer = lsp->booking.ifindex ?
				     lsp->booking.is_newcomer :
				     !is_returning && is_newcomer(core, lsp);
	book(core, lsp, wanted.ifindex, &wanted);
	if (!limit || interface->booked[LOWEST_PRIORITY] <= limit)
		return true;
	/* If the limit was lowered, those that hold best stay. */
	if (!is_new || is_returning)
		setup = wanted.priority;
	if (is_returning)
		preempt_newcomers(core, interface, setup);
	if (interface->booked[setup] > limit)
		return false;
	preempt_for(core, lsp, interface, setup);
	return true;
}

/* RFC 3209 section 4.7.4. */
static bool has_right_colors(uint32_t groups, const struct affinities *wanted)
{
	return !(groups & wanted->exclude_any) &&
	       (!wanted->include_any || groups & wanted->include_any) &&
	       (groups & wanted->include_all) == wanted->include_all;
}

bool admission_request(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path)
{
	const struct interface *interface = rsvp_interface(core->speaker,
							   lsp->out_ifindex);
	const char *name;

	if (!interface)
		return true;
	name = interface->state.name;
	if (lsp->booking.was_preempted) {
		lsp->booking.was_preempted = false;
		lsp_report(core, lsp, ERROR_POLICY, POLICY_PREEMPTED,
			   "an LSP of better priority took its bandwidth on %s",
			   name);
	} else if (interface->settings->admin_groups &&
		   !has_right_colors(interface->settings->admin_groups,
				     &path->attribute.affinities)) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_NO_ROUTE,
			   "the admin-groups of %s do not meet its affinities",
			   name);
	} else if (!fits(core, lsp, interface, path)) {
		lsp_report(core, lsp, ERROR_ADMISSION, ADMISSION_NO_BANDWIDTH,
			   "%s has too little bandwidth left at its priority",
			   name);
	} else {
		return true;
	}
	return false;
}
