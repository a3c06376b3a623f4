// SPDX-License-Identifier: GPL-2.0-only
/*
 * One leg for each flow, by highest random weight (rendezvous hashing).
 *
 * The legs of a group are one candidate, and a leg without a group is another. A
 * candidate's weight depends on the flow and on its place in the entry, but not on its
 * active side. So a switch moves no flow between candidates, and one that drops out
 * gives up its own flows and disturbs no others.
 */
#include <linux/jhash.h>

#include "balance.h"
#include "flow.h"
#include "path.h"

struct draw {
	const struct mpp_leg *leg;
	u64 weight;
};

/* The kernel's multipath routes pass over a link without a carrier too. */
static bool can_send(const struct mpp_leg *leg)
{
	return !mpp_leg_has_path(leg) ||
	       mpp_nexthop_dev(rcu_dereference(leg->path->nexthop));
}

/* A leg that cannot send wins only among its like, and then accounts for the drop. */
static void enter(struct draw *draw, const struct mpp_leg *leg, u32 hash)
{
	u64 weight = (u64)can_send(leg) << 32 | hash;

	if (!draw->leg || weight > draw->weight)
		*draw = (struct draw){ leg, weight };
}

/* Enters the candidate that begins at @leg, and returns the leg after it. */
static const struct mpp_leg *enter_candidate(struct draw *all,
					     const struct mpp_leg *leg,
					     const struct mpp_leg *end,
					     u32 flow, u32 salt)
{
	const struct mpp_group *group = leg->group;
	u8 active = group ? mpp_group_active(group) : MPLS_PROTECT_SIDE_PRIMARY;
	u32 shares = 0, rivals = 0, i;
	struct draw own = {};

	do {
		shares += leg->side == MPLS_PROTECT_SIDE_PRIMARY;
		if (leg->side == active)
			enter(&own, leg, jhash_2words(flow, ~rivals++, salt));
	} while (++leg < end && group && leg->group == group);

	/* Two links to one router share a group, and are still two next hops. */
	for (i = 0; own.leg && i < (shares ?: 1); i++)
		enter(all, own.leg, jhash_2words(flow, i, salt));
	return leg;
}

const struct mpp_leg *mpp_balance_choose(const struct mpp_net *mn,
					 const struct mpp_entry *entry,
					 struct sk_buff *skb, unsigned int depth)
{
	const struct mpp_leg *leg = entry->legs, *end = leg + entry->count;
	/* Whoever chose as the last router or label did would use one leg only. */
	u32 salt = mn->balance_salt + depth * MPLS_PROTECT_MAX_LEGS;
	u32 flow = mpp_flow_rehash(skb);
	struct draw all = {};

	while (leg < end)
		leg = enter_candidate(&all, leg, end, flow, salt++);
	return all.leg;
}
