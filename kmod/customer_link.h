/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_CUSTOMER_LINK_H
#define MPP_CUSTOMER_LINK_H

#include "entry.h"
#include "forward.h"

/*
 * For an unpublished entry that has all its legs. If any has instead-of, this checks
 * the others and makes it an MPP_CHOICE_BY_ROUTE. Fails with a message.
 */
int mpp_customer_link_arrange(struct mpp_entry *entry,
			      struct netlink_ext_ack *extack);
/* As mpp_choose(), but there is always a leg. */
const struct mpp_leg *mpp_customer_link_choose(const struct mpp_cursor *at,
					       const struct mpp_entry *entry,
					       struct sk_buff *skb);

#endif
