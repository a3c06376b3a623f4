/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_BALANCE_H
#define MPP_BALANCE_H

#include "entry.h"

/*
 * The leg for the flow of @skb, or NULL if none is active. @depth counts the labels
 * down to that of @entry. Needs RCU, and replaces the hash of @skb.
 */
const struct mpp_leg *mpp_balance_choose(const struct mpp_net *mn,
					 const struct mpp_entry *entry,
					 struct sk_buff *skb,
					 unsigned int depth);

#endif
