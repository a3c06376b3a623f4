/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_VRF_DIRECT_H
#define MPP_VRF_DIRECT_H

#include "main.h"

/*
 * For a plain IP packet that is ready to be sent on its VRF device, skb->dev.
 * They return false, with @skb unchanged, if it must be.
 */
bool mpp_vrf_send_ipv4_directly(struct mpp_net *mn, struct sk_buff *skb);
bool mpp_vrf_send_ipv6_directly(struct mpp_net *mn, struct sk_buff *skb);

#endif
