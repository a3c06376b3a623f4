/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_VRF_H
#define MPP_VRF_H

#include "forward.h"

/*
 * The skb_iif of a packet that was sent into a VRF. No device has these indexes.
 * Unlike the control block, the field survives queues and a route into another VRF.
 */
#define MPP_IIF_LABEL (-1)
#define MPP_IIF_CONTEXT (-2)

/* For a unicast packet that still has its labels, above an IP header of type @protocol. */
void mpp_vrf_deliver(const struct mpp_cursor *at, const struct mpp_leg *leg,
		     struct sk_buff *skb, struct net_device *vrf,
		     __be16 protocol);

/* For multicast from a link, after mpp_arrive(). */
void mpp_vrf_receive(struct sk_buff *skb, struct net_device *vrf);

/* The VRF into which this CPU is in the middle of delivering a packet, or NULL. */
struct net_device *mpp_vrf_in_progress(void);
/* A route takes that packet, if there is one, on into @vrf. */
void mpp_vrf_progress_to(struct net_device *vrf);

#endif
