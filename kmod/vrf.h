/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_VRF_H
#define MPP_VRF_H

#include <net/ip.h>

#include "forward.h"
#include "vrf_direct.h"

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

void mpp_vrf_transmit(struct mpp_net *mn, struct sk_buff *skb);

/*
 * The last step, for a checked packet that has its new TTL and has arrived on the VRF.
 * A plain one is no RSVP, and has no options or extension headers, and a source.
 */
static __always_inline void mpp_vrf_send(struct mpp_net *mn,
					 struct sk_buff *skb, __be16 protocol,
					 bool from_context, bool is_plain)
{
	bool is_ipv4 = protocol == htons(ETH_P_IP);

	skb_set_transport_header(skb, !is_ipv4 ? sizeof(struct ipv6hdr) :
				      is_plain ? sizeof(struct iphdr) :
						 ip_hdrlen(skb));
	skb->skb_iif = from_context ? MPP_IIF_CONTEXT : MPP_IIF_LABEL;
	if (!is_plain || !(is_ipv4 ? mpp_vrf_send_ipv4_directly(mn, skb) :
				     mpp_vrf_send_ipv6_directly(mn, skb)))
		mpp_vrf_transmit(mn, skb);
}

/* For multicast from a link, after mpp_arrive(). */
void mpp_vrf_receive(struct sk_buff *skb, struct net_device *vrf);

/* The VRF into which this CPU is in the middle of delivering a packet, or NULL. */
struct net_device *mpp_vrf_in_progress(void);
/* A route takes that packet, if there is one, on into @vrf. */
void mpp_vrf_progress_to(struct net_device *vrf);

#endif
