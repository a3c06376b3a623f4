// SPDX-License-Identifier: GPL-2.0-only
/* The last step of every packet: the neighbour and the link header. */
#include "neighbour.h"
#include "nexthop.h"
#include "stack.h"

static __always_inline struct neighbour *
get_neighbour(const struct mpp_addr *gateway, struct net_device *dev)
{
	struct neighbour *neigh = mpp_neighbour_find(gateway, dev);

	if (likely(neigh))
		return neigh;
	neigh = __neigh_create(gateway->family == AF_INET ? &arp_tbl : &nd_tbl,
			       &gateway->v6, dev, false);
	return IS_ERR(neigh) ? NULL : neigh;
}

enum mpls_protect_path_state mpp_nexthop_state(const struct mpp_nexthop *nh,
					       bool kick)
{
	struct net_device *dev = mpp_nexthop_dev(nh);
	struct neighbour *neigh;

	if (!dev)
		return nh->dev ? MPLS_PROTECT_PATH_STATE_DOWN :
				 MPLS_PROTECT_PATH_STATE_DEAD;

	neigh = kick ? get_neighbour(&nh->gateway, dev) :
		       mpp_neighbour_find(&nh->gateway, dev);
	if (neigh && kick)
		neigh_event_send(neigh, NULL);
	if (neigh && READ_ONCE(neigh->nud_state) & NUD_VALID)
		return MPLS_PROTECT_PATH_STATE_READY;
	return MPLS_PROTECT_PATH_STATE_UNRESOLVED;
}

bool mpp_nexthop_xmit(struct mpp_net *mn, const struct mpp_nexthop *nh,
		      struct net_device *dev, struct sk_buff *skb)
{
	struct neighbour *neigh = get_neighbour(&nh->gateway, dev);

	if (unlikely(!neigh)) {
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_NO_NEIGHBOR);
		return false;
	}
	if (likely(mpp_neighbour_is_ready(neigh)))
		return mpp_neighbour_xmit(mn, neigh, skb);
	skb->dev = dev;
	skb_clear_tstamp(skb);
	return mpp_was_queued(mn, neigh_output(neigh, skb, true));
}

bool mpp_nexthop_send_ip(struct mpp_net *mn, const struct mpp_nexthop *nh,
			 const struct mpp_stack *inner, struct sk_buff *skb)
{
	unsigned int depth = nh->outer.count + inner->count;
	struct net_device *dev = mpp_nexthop_dev(nh);
	u8 tc = mpp_ip_tc(skb->data, skb->protocol);

	if (!dev ||
	    skb_cow_head(skb, LL_RESERVED_SPACE(dev) + depth * MPLS_HLEN)) {
		kfree_skb(skb);
		return false;
	}

	if (depth) {
		__be32 *at = skb_push(skb, depth * MPLS_HLEN);

		at = mpp_stack_write(at, &nh->outer, tc, MPP_MAX_TTL);
		at = mpp_stack_write(at, inner, tc, MPP_MAX_TTL);
		at[-1] |= htonl(MPLS_LS_S_MASK);
		skb_reset_network_header(skb);
		skb->protocol = htons(ETH_P_MPLS_UC);
	}
	return mpp_nexthop_xmit(mn, nh, dev, skb);
}
