// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The entry of a tree. Whatever states its members are in, no leaf may get two
 * copies, so the legs are always derived from all of them at once.
 */
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"

/* Legs with one target and one label are the same to the leaves. */
struct target {
	struct addr addr;
	uint8_t side; /* a next hop, a merge point, or the egress that is replaced */
};

struct legs {
	size_t count;
	bool overflows;
	struct dp_leg legs[TREE_MAX_LEGS];
	struct target targets[TREE_MAX_LEGS];
};

/* Returns the leg that stands for @leg, or NULL if there is no room. */
static struct dp_leg *add_leg(struct legs *all, const struct dp_leg *leg,
			      struct target target)
{
	for (size_t i = 0; i < all->count; i++)
		if (all->legs[i].label == leg->label &&
		    !memcmp(&all->targets[i], &target, sizeof(target)))
			return &all->legs[i];
	if (all->count == TREE_MAX_LEGS) {
		all->overflows = true;
		return NULL;
	}
	all->targets[all->count] = target;
	all->legs[all->count] = *leg;
	return &all->legs[all->count++];
}

static const struct member *deliverer_of(const struct tree *tree)
{
	const struct member *member, *found = NULL;

	LIST_FOREACH(member, &tree->members, in_tree)
		if (member->delivers && (!found || found->is_spare))
			found = member;
	return found;
}

/* A router that is a leaf in its own right has no use for a backup's copy. */
static bool add_delivery(struct legs *all, const struct tree *tree)
{
	const struct member *member = deliverer_of(tree);

	if (!member)
		return false;
	for (struct tree *rival = NULL;
	     member->is_spare && (rival = tree_next_rival(tree, rival));) {
		const struct member *other = deliverer_of(rival);

		if (other && !other->is_spare &&
		    !memcmp(&other->delivery, &member->delivery,
			    sizeof(member->delivery)))
			return false;
	}
	return add_leg(all, &member->delivery, (struct target){ 0 });
}

static bool is_live(const struct lsp *lsp)
{
	return lsp->resv && !plr_is_repairing(lsp->plr);
}

/* Whether the group can only switch for a failure that all of a fork share. */
static bool watches_just_next_hop(const struct group *group)
{
	return !group->monitors.bfd[SIDE_PRIMARY][WATCH_SEGMENT] &&
	       !group->monitors.bfd[SIDE_PRIMARY][WATCH_CE];
}

/* The group that may turn the next hop off: only once no member needs it. */
static uint32_t group_of_fork(const struct fork *fork)
{
	const struct group *only = NULL, *common = NULL;
	const struct member *member;
	bool differ = false;

	LIST_FOREACH(member, &fork->members, in_fork) {
		const struct plr *plr = member->lsp->plr;

		if (!is_live(member->lsp))
			continue;
		if (!plr_is_armed(plr))
			return 0;
		differ |= only && only != plr->group;
		only = plr->group;
		if (watches_just_next_hop(only))
			common = only;
	}
	if (differ)
		only = common;
	return only ? only->id : 0;
}

static int add_next_hop(struct core *core, struct legs *all,
			const struct fork *fork)
{
	uint32_t group = group_of_fork(fork);
	const struct member *member;

	LIST_FOREACH(member, &fork->members, in_fork) {
		struct lsp *lsp = member->lsp;
		struct dp_leg leg = { .group = group };
		int err;

		if (!is_live(lsp))
			continue;
		err = neighbor_install_next_hop(core->speaker, lsp->downstream);
		if (err)
			return err;
		leg.path = lsp->downstream->next_hop.now.id;
		leg.label = label_to_push(lsp->resv->flow.label);
		add_leg(all, &leg,
			(struct target){ lsp->downstream->addr, SIDE_PRIMARY });
	}
	return 0;
}

/* False as soon as a failure is known, though a member may not have run yet. */
static bool next_hop_is_fed(const struct core *core, const struct fork *fork)
{
	const struct member *member;

	LIST_FOREACH(member, &fork->members, in_fork) {
		const struct lsp *lsp = member->lsp;

		if (is_live(lsp) &&
		    lsp->downstream_failures == lsp->downstream->failures &&
		    !(plr_is_armed(lsp->plr) && lsp->plr->group->cause))
			return interface_is_running(core->speaker,
						    fork->ifindex);
	}
	return false;
}

/* Whether a next hop that is fed for other leaves already serves this one. */
static bool repair_is_redundant(const struct plr *plr)
{
	if (plr_is_on(plr, SIDE_BYPASS) && !plr->bypass.avoids_node)
		return true;
	return plr->lsp->resv && !plr_awaited_watch(plr);
}

static struct target target_of(const struct plr *plr, enum dp_side side)
{
	const struct backup *backup = plr_backup(plr, side);

	if (side == SIDE_BYPASS)
		return (struct target){ plr->bypass.merge_point, side };
	/* A graft on its first hop would share its label. */
	if (backup && backup->method == METHOD_S2L)
		return (struct target){ backup->first_hop->addr, SIDE_PRIMARY };
	return (struct target){ plr->primary_egress, side };
}

static void add_backups(struct core *core, struct legs *all,
			const struct fork *fork, bool delivers)
{
	bool is_fed = next_hop_is_fed(core, fork);
	const struct member *member;

	LIST_FOREACH(member, &fork->members, in_fork) {
		const struct plr *plr = member->lsp->plr;
		struct dp_leg legs[N_SIDES] = { 0 };
		enum dp_side sides[N_SIDES];
		size_t count = plr_legs(plr, legs, sides);

		for (size_t i = 0; i < count; i++) {
			bool in_use = plr_is_on(plr, sides[i]);
			struct dp_leg *kept;

			if ((in_use && is_fed && repair_is_redundant(plr)) ||
			    (legs[i].action == LEG_CONTEXT && delivers))
				continue;
			kept = add_leg(all, &legs[i], target_of(plr, sides[i]));
			if (kept && in_use && !is_fed)
				*kept = legs[i];
		}
	}
}

static uint32_t tree_mtu(const struct tree *tree)
{
	const struct member *member;
	uint32_t mtu = UINT32_MAX;

	LIST_FOREACH(member, &tree->members, in_tree) {
		const struct reservation *resv =
			forward_reservation(member->lsp);

		if (resv)
			mtu = MIN(mtu, reservation_mtu(resv));
	}
	return mtu;
}

int tree_install(struct core *core, struct tree *tree, struct entry *entry)
{
	const struct fork *fork;
	struct legs all;
	bool delivers;
	int err = 0;

	all.count = 0;
	all.overflows = false;
	delivers = add_delivery(&all, tree);
	LIST_FOREACH(fork, &tree->forks, link)
		if (!err && !fork_re_merges(tree, fork))
			err = add_next_hop(core, &all, fork);
	LIST_FOREACH(fork, &tree->forks, link)
		if (!fork_re_merges(tree, fork))
			add_backups(core, &all, fork, delivers);
	if (all.overflows && !tree->lacks_room) {
		core->speaker->counters.too_many_legs++;
		core_log(core, LOG_ERR,
			 "P2MP tunnel %u from %s needs more than %d legs here, so some backups are left out",
			 tree->key.session.tunnel_id,
			 addr_str(&tree->key.sender), TREE_MAX_LEGS);
	}
	tree->lacks_room = all.overflows;
	if (err || !all.count) {
		entry_uninstall(&core->owner, entry);
		return err;
	}
	if (entry != &tree->entry)
		entry_set_mtu(entry, tree_mtu(tree));
	return entry_install(&core->owner, entry, all.legs, all.count);
}

static uint64_t part_of(const struct member *member)
{
	const struct lsp *lsp = member->lsp;
	struct dp_leg legs[N_SIDES] = { 0 };
	enum dp_side sides[N_SIDES];
	uint64_t facts[] = {
		member->delivers,
		member->traits,
		member->tree->entry.label,
		lsp->resv ? lsp->resv->flow.label : LABEL_NONE,
		lsp->downstream ? lsp->downstream->next_hop.now.id : 0,
		plr_is_repairing(lsp->plr) && plr_awaited_watch(lsp->plr),
	};

	plr_legs(lsp->plr, legs, sides);
	legs[N_SIDES - 1] = member->delivery;
	return fingerprint(fingerprint(0, facts, sizeof(facts)), legs,
			   sizeof(legs));
}

int tree_update(struct core *core, struct lsp *lsp)
{
	struct member *member = lsp->member;
	struct tree *tree = member->tree;
	int err;

	if (!tree || !tree->entry.label ||
	    (member->installed == part_of(member) && tree->entry.installed > 1))
		return 0;
	err = tree_install(core, tree, &tree->entry);
	member->installed = err ? 0 : part_of(member);
	return err;
}
