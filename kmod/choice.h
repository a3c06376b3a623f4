/* SPDX-License-Identifier: GPL-2.0-only */
/* For entries whose choice is not MPP_CHOICE_ALL. These need RCU. */
#ifndef MPP_CHOICE_H
#define MPP_CHOICE_H

#include "entry.h"
#include "forward.h"

/*
 * The leg for @skb, or NULL if none is active. The label of @entry is the last that
 * @at has used.
 */
const struct mpp_leg *mpp_choose(const struct mpp_cursor *at,
				 const struct mpp_entry *entry,
				 struct sk_buff *skb);
/* Counts and consumes @skb if it can take a short cut by that leg. */
bool mpp_choice_short_cut(const struct mpp_cursor *at,
			  const struct mpp_entry *entry,
			  const struct mpp_leg *leg, struct sk_buff *skb);

#endif
