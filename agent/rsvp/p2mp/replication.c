// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The entry of a tree. Whatever states its sub-LSPs are in, no leaf may get two
 * copies, so the legs are always derived from all of them at once.
 */
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"

/* Legs with one target are the same to the leaves. */
struct target {
	struct addr addr;
	uint8_t side; /* a next hop, a merge point, or the egress that is replaced */
	uint32_t label; /* that arrives there */
};

struct legs {
	size_t count;
	bool overflows;
	struct fib_leg legs[TREE_MAX_LEGS];
	struct target targets[TREE_MAX_LEGS];
};

/* Returns the leg that stands for @leg, or NULL if there is no room. */
static struct fib_leg *add_leg(struct legs *all, const struct fib_leg *leg,
			       struct target target)
{
	for (size_t i = 0; i < all->count; i++)
		if (all->targets[i].label == target.label &&
		    all->targets[i].side == target.side &&
		    addr_equal(&all->targets[i].addr, &target.addr))
			return &all->legs[i];
	if (all->count == TREE_MAX_LEGS) {
		all->overflows = true;
		return NULL;
	}
	all->targets[all->count] = target;
	all->legs[all->count] = *leg;
	return &all->legs[all->count++];
}

static const struct sub_lsp *deliverer_of(const struct tree *tree)
{
	const struct sub_lsp *sub_lsp, *found = NULL;

	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree)
		if (sub_lsp->delivers && !sub_lsp->stands_in &&
		    (!found || found->is_spare))
			found = sub_lsp;
	return found;
}

bool tree_is_spare_copy(const struct tree *tree)
{
	const struct sub_lsp *sub_lsp = deliverer_of(tree);

	for (struct tree *re_merge_peer = NULL;
	     sub_lsp && sub_lsp->is_spare &&
	     (re_merge_peer = tree_next_re_merge_peer(tree, re_merge_peer));) {
		const struct sub_lsp *other = deliverer_of(re_merge_peer);

		if (other && !other->is_spare &&
		    !memcmp(&other->delivery, &sub_lsp->delivery,
			    sizeof(sub_lsp->delivery)))
			return true;
	}
	return false;
}

static bool add_delivery(struct legs *all, const struct tree *tree)
{
	const struct sub_lsp *sub_lsp = deliverer_of(tree);

	return sub_lsp && !tree_is_spare_copy(tree) &&
	       add_leg(all, &sub_lsp->delivery, (struct target){ 0 });
}

static bool delivers_alike(const struct sub_lsp *a, const struct sub_lsp *b)
{
	if (a->device >= 0 || b->device >= 0)
		return a->device == b->device;
	return a->delivery.context == b->delivery.context;
}

/* Each leaf that this router stands in for may have a site of its own, or not. */
static void add_stand_ins(struct legs *all, const struct tree *tree)
{
	const struct sub_lsp *own = all->count ? deliverer_of(tree) : NULL;
	const struct sub_lsp *sub_lsp, *other;

	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree) {
		if (!sub_lsp->delivers || !sub_lsp->stands_in ||
		    (own && delivers_alike(own, sub_lsp)))
			continue;
		LIST_FOREACH(other, &tree->sub_lsps, in_tree)
			if (other->delivers && other->stands_in &&
			    delivers_alike(other, sub_lsp))
				break;
		if (other == sub_lsp)
			add_leg(all, &sub_lsp->delivery,
				(struct target){
					sub_lsp->lsp->key.session.destination,
					N_SIDES, 0 });
	}
}

static bool is_live(const struct lsp *lsp)
{
	return lsp->resv && !plr_is_repairing(lsp->plr);
}

/* Whether the group can only switch for a failure that all of a branch share. */
static bool monitors_just_next_hop(const struct group *group)
{
	return !group->monitors.bfd[SIDE_PRIMARY][MONITOR_SEGMENT] &&
	       !group->monitors.bfd[SIDE_PRIMARY][MONITOR_CE];
}

/* A bud and the leaves beyond it have different groups, and one next hop. */
static enum force force_of(const struct branch *branch)
{
	bool is_forced = false, is_free = false, is_bound = false;
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		const struct plr *plr = sub_lsp->lsp->plr;

		if (!is_live(sub_lsp->lsp))
			continue;
		if (!plr_is_armed(plr) || plr->group->mode == GROUP_LOCKED_OUT)
			is_bound = true;
		else if (plr->group->mode == GROUP_FORCED)
			is_forced = true;
		else
			is_free = true;
	}
	if (is_forced && is_bound)
		return FORCE_IGNORED;
	return is_forced && is_free ? FORCE_ALL : FORCE_NONE;
}

enum force branch_force(const struct lsp *lsp)
{
	return branch_count(lsp, TRAIT_ANY) ? force_of(lsp->sub_lsp->branch) :
					      FORCE_NONE;
}

/* The group that may turn the next hop off: only once no sub-LSP needs it. */
static uint32_t group_of_branch(const struct branch *branch)
{
	const struct group *only = NULL, *common = NULL;
	const struct sub_lsp *sub_lsp;
	bool differ = false;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		const struct plr *plr = sub_lsp->lsp->plr;

		if (!is_live(sub_lsp->lsp))
			continue;
		if (!plr_is_armed(plr))
			return 0;
		differ |= only && only != plr->group;
		only = plr->group;
		if (monitors_just_next_hop(only))
			common = only;
	}
	if (differ)
		only = common;
	return only ? only->id : 0;
}

static int add_next_hop(struct core *core, struct legs *all,
			const struct branch *branch)
{
	enum force force = force_of(branch);
	uint32_t group = force ? 0 : group_of_branch(branch);
	const struct sub_lsp *sub_lsp;

	if (force == FORCE_ALL)
		return 0;
	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		struct lsp *lsp = sub_lsp->lsp;
		struct fib_leg leg = { .group = group };
		int err;

		if (!is_live(lsp))
			continue;
		err = neighbor_install_next_hop(core->speaker, lsp->downstream);
		if (err)
			return err;
		leg.next_hop = lsp->downstream->next_hop.now.id;
		leg.label = label_to_push(lsp->resv->flow.label);
		add_leg(all, &leg,
			(struct target){ lsp->downstream->addr, SIDE_PRIMARY,
					 leg.label });
	}
	return 0;
}

/* False as soon as a failure is known, though a sub-LSP may not have run yet. */
static bool next_hop_is_fed(const struct core *core, const struct branch *branch)
{
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		const struct lsp *lsp = sub_lsp->lsp;

		if (is_live(lsp) &&
		    lsp->downstream_failures == lsp->downstream->failures &&
		    !(plr_is_armed(lsp->plr) && lsp->plr->group->cause))
			return interface_is_running(core->speaker,
						    branch->ifindex);
	}
	return false;
}

/* Whether a next hop that is fed for other leaves already serves this one. */
static bool repair_is_redundant(const struct plr *plr)
{
	if (plr_is_on(plr, SIDE_BYPASS) && !plr_bypass(plr)->avoids_node)
		return true;
	return plr->lsp->resv && !plr_awaited_monitor(plr);
}

static struct target target_of(const struct plr *plr, enum fib_side side,
			       uint32_t label)
{
	const struct backup *backup = plr_backup(plr, side);

	if (side == SIDE_BYPASS)
		return (struct target){ plr_bypass(plr)->merge_point, side,
					label };
	/* A graft on its first hop would share its label. */
	if (backup && backup->method == METHOD_S2L)
		return (struct target){ backup->first_hop->addr, SIDE_PRIMARY,
					backup->next_hop.now.labels[0] };
	return (struct target){ plr->primary_egress, side, label };
}

static void add_backups(struct core *core, struct legs *all,
			const struct branch *branch, bool delivers)
{
	enum force force = force_of(branch);
	bool is_fed = force != FORCE_ALL && next_hop_is_fed(core, branch);
	const struct sub_lsp *sub_lsp;

	LIST_FOREACH(sub_lsp, &branch->sub_lsps, in_branch) {
		const struct plr *plr = sub_lsp->lsp->plr;
		struct fib_leg legs[N_SIDES] = { 0 };
		enum fib_side sides[N_SIDES];
		size_t count = plr_legs(plr, legs, sides);

		if (force == FORCE_IGNORED && plr_is_armed(plr) &&
		    plr->group->mode == GROUP_FORCED)
			continue;
		if (force == FORCE_ALL && plr_is_armed(plr) && count) {
			legs[0].group = 0;
			legs[0].side = SIDE_PRIMARY;
			count = 1;
		}
		for (size_t i = 0; i < count; i++) {
			bool in_use = plr_is_on(plr, sides[i]);
			struct fib_leg *kept;

			if ((in_use && is_fed && repair_is_redundant(plr)) ||
			    (legs[i].action == LEG_CONTEXT && delivers))
				continue;
			kept = add_leg(all, &legs[i],
				       target_of(plr, sides[i], legs[i].label));
			if (kept && in_use && !is_fed)
				*kept = legs[i];
		}
	}
}

static uint32_t tree_mtu(const struct tree *tree)
{
	const struct sub_lsp *sub_lsp;
	uint32_t mtu = UINT32_MAX;

	LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree) {
		const struct reservation *resv =
			transit_reservation(sub_lsp->lsp);

		if (resv)
			mtu = MIN(mtu, reservation_mtu(resv));
	}
	return mtu;
}

int tree_install(struct core *core, struct tree *tree, struct entry *entry)
{
	const struct sub_lsp *sub_lsp;
	const struct branch *branch;
	struct legs all;
	bool delivers;
	int err = 0;

	all.count = 0;
	all.overflows = false;
	delivers = add_delivery(&all, tree);
	add_stand_ins(&all, tree);
	LIST_FOREACH(branch, &tree->branches, link)
		if (!err && !branch_re_merges(tree, branch))
			err = add_next_hop(core, &all, branch);
	LIST_FOREACH(branch, &tree->branches, link)
		if (!branch_re_merges(tree, branch))
			add_backups(core, &all, branch, delivers);
	if (all.overflows && !tree->lacks_room) {
		core->speaker->counters.too_many_legs++;
		core_log(core, LOG_ERR,
			 "P2MP tunnel %u from %s needs more than %d legs here, so some backups are left out",
			 tree->key.session.tunnel_id,
			 addr_str(&tree->key.sender), TREE_MAX_LEGS);
	}
	if (tree->lacks_room != all.overflows)
		LIST_FOREACH(sub_lsp, &tree->sub_lsps, in_tree)
			task_wake(&sub_lsp->lsp->task);
	tree->lacks_room = all.overflows;
	if (err || !all.count) {
		entry_uninstall(&core->owner, entry);
		return err;
	}
	if (entry != &tree->entry)
		entry_set_mtu(entry, tree_mtu(tree));
	return entry_install(&core->owner, entry, all.legs, all.count);
}

static uint64_t part_of(const struct sub_lsp *sub_lsp)
{
	const struct lsp *lsp = sub_lsp->lsp;
	struct fib_leg legs[N_SIDES] = { 0 };
	enum fib_side sides[N_SIDES];
	uint64_t facts[] = {
		sub_lsp->delivers,
		sub_lsp->device,
		sub_lsp->traits,
		plr_is_armed(lsp->plr) ? lsp->plr->group->mode : GROUP_AUTO,
		sub_lsp->tree->entry.label,
		lsp->resv ? lsp->resv->flow.label : LABEL_NONE,
		lsp->downstream ? lsp->downstream->next_hop.now.id : 0,
		plr_is_repairing(lsp->plr) && plr_awaited_monitor(lsp->plr),
	};

	plr_legs(lsp->plr, legs, sides);
	legs[N_SIDES - 1] = sub_lsp->delivery;
	return fingerprint(fingerprint(0, facts, sizeof(facts)), legs,
			   sizeof(legs));
}

int tree_update(struct core *core, struct lsp *lsp)
{
	struct sub_lsp *sub_lsp = lsp->sub_lsp;
	struct tree *tree = sub_lsp->tree;
	int err;

	if (!tree || !tree->entry.label ||
	    (sub_lsp->installed == part_of(sub_lsp) + fib_epoch(core->fib) &&
	     tree->entry.installed > 1))
		return 0;
	err = tree_install(core, tree, &tree->entry);
	sub_lsp->installed = err ? 0 : part_of(sub_lsp) + fib_epoch(core->fib);
	return err;
}
