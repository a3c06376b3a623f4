/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_QOS_H
#define MPP_QOS_H

#include "stack.h"

void mpp_qos_reset(struct mpp_net *mn);
/* The class of @skb, which enters an LSP with the IP header @header. */
u8 mpp_qos_classify(const struct mpp_net *mn, struct sk_buff *skb,
		    const void *header, __be16 protocol);

static inline void mpp_qos_prioritise(const struct mpp_net *mn,
				      struct sk_buff *skb, u8 tc)
{
	u32 priority = READ_ONCE(mn->priorities[tc]);

	if (priority)
		skb->priority = priority;
}

#endif
