/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the ways of a forward leg share: transmit.c, which serves every packet, and the
 * short cuts of short_cut.h and xdp.c, for a lone leg to a neighbour that is known.
 */
#ifndef MPP_TRANSIT_H
#define MPP_TRANSIT_H

#include "entry.h"
#include "forward.h"
#include "neighbour.h"
#include "path.h"
#include "stack.h"

struct mpp_transit {
	const struct mpp_nexthop *nh;
	struct neighbour *neigh;
	int growth; /* in bytes */
};

/*
 * @length counts the labels, the first of which is @lse. Unless it @may_push, the plan
 * is a swap or a pop.
 */
static __always_inline bool mpp_transit_plan(struct mpp_transit *plan,
					     const struct mpp_leg *leg, u32 lse,
					     unsigned int length, bool may_push)
{
	unsigned int count = leg->labels.count;
	struct net_device *dev;

	if (leg->action != MPLS_PROTECT_ACTION_FORWARD || mpp_lse_ttl(lse) <= 1)
		return false;
	plan->nh = rcu_dereference(leg->path->nexthop);
	if (may_push)
		count += plan->nh->outer.count;
	else if (count > 1 || plan->nh->outer.count)
		return false;
	plan->growth = (count - 1) * MPLS_HLEN;
	dev = mpp_nexthop_dev(plan->nh);
	if (!dev || length + plan->growth > min(READ_ONCE(dev->mtu), leg->mtu))
		return false;
	plan->neigh = mpp_neighbour_find(&plan->nh->gateway, dev);
	return plan->neigh && mpp_neighbour_is_ready(plan->neigh);
}

/* What a leg with one label makes of @lse, at any hop but the first. */
static inline __be32 mpp_swapped(const struct mpp_leg *leg, u32 lse)
{
	return htonl(mpp_lse(leg->labels.label[0], 0, 0) |
		     ((lse & ~MPLS_LS_LABEL_MASK) - 1));
}

/* The labels of @nh and of @leg, of which there is one at least, from @top on. */
static __always_inline void mpp_write_labels(__be32 *top,
					     const struct mpp_cursor *at,
					     const struct mpp_leg *leg,
					     const struct mpp_nexthop *nh,
					     u8 ttl, bool from_head)
{
	u8 tunnel_ttl = at->pipe ? MPP_MAX_TTL : ttl;
	__be32 *end = mpp_stack_write(top, &nh->outer, at->tc, tunnel_ttl);
	u32 lse;

	end = mpp_stack_write(end, &leg->labels, at->tc, tunnel_ttl);
	/* The leg's innermost label is swapped, not pushed, except where the LSP begins. */
	lse = ntohl(end[-1]);
	if (leg->labels.count && !from_head)
		lse = (lse & ~MPLS_LS_TTL_MASK) | ttl;
	end[-1] = htonl(at->bottom ? lse | MPLS_LS_S_MASK : lse);
}

#endif
