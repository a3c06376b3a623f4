// SPDX-License-Identifier: GPL-2.0-only
/*
 * Entries that give a packet to one leg, which depends on the packet.
 *
 * They have their own copy of the short cuts. With a second one in receive.c, the
 * compiler stops inlining what the two share, and every other entry pays for that.
 */
#include "balance.h"
#include "choice.h"
#include "customer_link.h"
#include "short_cut.h"

const struct mpp_leg *mpp_choose(const struct mpp_cursor *at,
				 const struct mpp_entry *entry,
				 struct sk_buff *skb)
{
	if (entry->choice == MPP_CHOICE_BY_ROUTE)
		return mpp_customer_link_choose(at, entry, skb);
	return mpp_balance_choose(at->pass->mn, entry, skb, at->used);
}

bool mpp_choice_short_cut(const struct mpp_cursor *at,
			  const struct mpp_entry *entry,
			  const struct mpp_leg *leg, struct sk_buff *skb)
{
	struct mpp_net *mn = at->pass->mn;

	/* They serve the top label of a packet from a link. */
	if (skb != at->pass->original || at->used != 1 ||
	    !mpp_is_plain_buffer(skb))
		return false;
	if (leg->action == MPLS_PROTECT_ACTION_FORWARD)
		return mpp_short_forward(mn, skb, entry, leg,
					 mpp_lse_get(skb, 0));
	return mpp_short_deliver(mn, skb, entry, leg, mpp_lse_get(skb, 0));
}
