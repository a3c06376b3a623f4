/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_FLOW_H
#define MPP_FLOW_H

#include "main.h"

void mpp_flow_init(void);
void __mpp_flow_hash(struct sk_buff *skb, unsigned int offset);

/*
 * Gives @skb the hash of the flow below the label stack at @offset, unless a card
 * or a socket has done so. It writes nothing but the hash.
 */
static inline void mpp_flow_hash(struct sk_buff *skb, unsigned int offset)
{
	if (!skb->l4_hash)
		__mpp_flow_hash(skb, offset);
}

/*
 * The same for the stack at skb->data, whatever hash @skb has, and returns it. A
 * socket changes its hash after a timeout, and two cards may not agree.
 */
static inline u32 mpp_flow_rehash(struct sk_buff *skb)
{
	skb_clear_hash(skb);
	__mpp_flow_hash(skb, 0);
	return skb_get_hash_raw(skb);
}

#endif
