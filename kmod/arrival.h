/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_ARRIVAL_H
#define MPP_ARRIVAL_H

#include "forward.h"

/*
 * Removes the used labels, and makes @skb look as if it had arrived so on @dev.
 * Its Ethernet header, if it has one, has a source of zero, by which guard.c knows it.
 * On failure it drops @skb.
 */
bool mpp_arrive(const struct mpp_cursor *at, struct sk_buff *skb,
		struct net_device *dev, __be16 protocol);

/*
 * Gives the kernel a packet that was on @link before mpp_arrive(). A route on it
 * needs no reference.
 */
void mpp_hand_over(const struct mpp_cursor *at, struct sk_buff *skb,
		   struct net_device *link);
/* The same for a buffer that the hook cannot hand back. */
void mpp_enqueue(struct mpp_net *mn, struct sk_buff *skb);

/* The two halves of mpp_arrive(), for a private buffer that has lost its labels. */
static inline void mpp_arrive_on(struct sk_buff *skb, struct net_device *dev,
				 __be16 protocol)
{
	skb_reset_network_header(skb);
	skb_scrub_packet(skb, false);
	skb_clear_hash_if_not_l4(skb);
	skb->dev = dev;
	skb->skb_iif = dev->ifindex;
	skb->protocol = protocol;
}

void mpp_arrive_frame(struct sk_buff *skb);

#endif
