// SPDX-License-Identifier: GPL-2.0-only
/* Where a labelled packet comes in, and takes a short cut if its entry has a lone leg. */
#include <linux/netfilter.h>

#include "short_cut.h"

static __always_inline unsigned int take_for(u8 action, struct mpp_net *mn,
					     struct sk_buff *skb,
					     const struct mpp_entry *entry,
					     u32 lse)
{
	const struct mpp_leg *leg = mpp_entry_lone_leg(entry);

	/* Over a veth it is still its sender's, and from a tunnel it has that one's metadata. */
	skb_forward_csum(skb);
	skb_orphan(skb);
	skb_dst_drop(skb);
	if (likely(leg && mpp_is_plain_buffer(skb)) &&
	    (action == MPLS_PROTECT_ACTION_FORWARD ?
		     mpp_short_forward(mn, skb, entry, leg, lse) :
		     mpp_short_deliver(mn, skb, entry, leg, lse)))
		return NF_STOLEN;
	return mpp_take(mn, skb, entry, lse) ? NF_STOLEN : NF_ACCEPT;
}

/* Two copies, so that neither role pays for the other's registers. */
static noinline unsigned int take_transit(struct mpp_net *mn,
					  struct sk_buff *skb,
					  const struct mpp_entry *entry, u32 lse)
{
	return take_for(MPLS_PROTECT_ACTION_FORWARD, mn, skb, entry, lse);
}

static noinline unsigned int take_egress(struct mpp_net *mn, struct sk_buff *skb,
					 const struct mpp_entry *entry, u32 lse)
{
	return take_for(MPLS_PROTECT_ACTION_DELIVER, mn, skb, entry, lse);
}

static __always_inline unsigned int take(struct mpp_net *mn, struct sk_buff *skb,
					 const struct mpp_entry *entry, u32 lse)
{
	if (entry->legs[0].action == MPLS_PROTECT_ACTION_FORWARD)
		return take_transit(mn, skb, entry, lse);
	return take_egress(mn, skb, entry, lse);
}

/* Whoever else holds @skb must find it unchanged. */
static noinline unsigned int take_copy(struct mpp_net *mn, struct sk_buff *skb,
				       const struct mpp_entry *entry, u32 lse)
{
	struct sk_buff *copy = pskb_copy(skb, GFP_ATOMIC);

	if (!copy) {
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_NO_MEMORY);
		return NF_STOLEN;
	}
	consume_skb(skb);
	if (take(mn, copy, entry, lse) == NF_ACCEPT)
		mpp_enqueue(mn, copy);
	return NF_STOLEN;
}

static __always_inline unsigned int receive(struct mpp_net *mn,
					    struct sk_buff *skb, u32 lse)
{
	const struct mpp_entry *entry = mpp_xa_find(&mn->labels,
						    mpp_lse_label(lse));

	if (!entry)
		return NF_ACCEPT;
	if (unlikely(skb_shared(skb)))
		return take_copy(mn, skb, entry, lse);
	return take(mn, skb, entry, lse);
}

static noinline unsigned int receive_paged(struct mpp_net *mn,
					   struct sk_buff *skb)
{
	s64 lse = mpp_lse_peek_paged(skb, 0);

	return lse < 0 ? NF_ACCEPT : receive(mn, skb, lse);
}

/* The kernel's own packets pay for this function, so it does nothing else. */
unsigned int mpp_receive(struct mpp_net *mn, struct sk_buff *skb)
{
	if (unlikely(skb_headlen(skb) < MPLS_HLEN))
		return receive_paged(mn, skb);
	return receive(mn, skb, mpp_lse_get(skb, 0));
}

void mpp_inject(struct mpp_net *mn, struct sk_buff *skb)
{
	const struct mpp_entry *entry = NULL;
	const struct mpp_leg *leg;
	struct mpp_transit plan;
	u32 lse;

	/* Multicast routing leaves a received checksum in place. */
	skb_forward_csum(skb);
	if (mpp_is_plain_buffer(skb)) {
		lse = mpp_lse_get(skb, 0);
		entry = mpp_xa_find(&mn->labels, mpp_lse_label(lse));
	}
	leg = entry ? mpp_entry_lone_leg(entry) : NULL;
	if (!leg || !mpp_short_plan(&plan, skb, leg, lse) || plan.growth)
		return mpp_start(mn, skb);

	/* IP forwarding has counted this hop already. */
	mpp_entry_count(entry, leg->side, 1, skb->len);
	mpp_lse_set(skb, 0,
		    mpp_lse(leg->labels.label[0], 0,
			    entry->pipe ? MPP_MAX_TTL : 0) |
			    (lse & ~MPLS_LS_LABEL_MASK));
	mpp_flow_hash(skb, 0);
	mpp_short_send(mn, skb, &plan, lse);
}
