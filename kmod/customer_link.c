// SPDX-License-Identifier: GPL-2.0-only
/*
 * An egress as the PLR for its links to customers (RFC 8679 section 6).
 *
 * A VPN label stands for a whole VRF, so only a packet's route tells whether it needs
 * the link that has failed. The entry's first leg delivers. Each of the others leads to
 * the backup egress, instead of one link. There the packet is in a context table, which
 * never leads into an LSP, so it cannot come back.
 */
#include "customer_link.h"
#include "netlink.h"
#include "stack.h"
#include "vrf_route.h"

static bool delivers_to_vrf(const struct mpp_leg *leg)
{
	return leg->action == MPLS_PROTECT_ACTION_DELIVER && !leg->group &&
	       leg->target && netif_is_l3_master(leg->target->dev);
}

int mpp_customer_link_arrange(struct mpp_entry *entry,
			      struct netlink_ext_ack *extack)
{
	unsigned int i, others = 0, other = 0;
	struct mpp_leg delivery;

	for (i = 0; i < entry->count; i++) {
		if (!entry->legs[i].instead_of) {
			others++;
			other = i;
		}
	}
	if (others == entry->count)
		return 0;
	if (entry->choice != MPP_CHOICE_ALL)
		return mpp_refuse(extack, NULL, -EINVAL,
				  "An entry with instead-of cannot balance");
	if (others != 1 || !delivers_to_vrf(&entry->legs[other]))
		return mpp_refuse(extack, NULL, -EINVAL,
				  "Instead-of needs one other leg, into a VRF and without a group");

	delivery = entry->legs[other];
	memmove(&entry->legs[1], &entry->legs[0], other * sizeof(delivery));
	entry->legs[0] = delivery;
	entry->choice = MPP_CHOICE_BY_ROUTE;
	return 0;
}

/* The first active leg from @leg on that is instead of @ifindex, or of any if that is 0. */
static __always_inline const struct mpp_leg *
find_active(const struct mpp_entry *entry, const struct mpp_leg *leg,
	    u32 ifindex)
{
	for (; leg < entry->legs + entry->count; leg++)
		if ((!ifindex || leg->instead_of == ifindex) &&
		    leg->side == mpp_group_active(leg->group))
			return leg;
	return NULL;
}

/* @first is the first active leg after the one that delivers. */
static noinline const struct mpp_leg *
choose_by_route(const struct mpp_cursor *at, const struct mpp_entry *entry,
		const struct mpp_leg *first, struct sk_buff *skb)
{
	const struct mpp_leg *delivery = entry->legs, *leg;
	const struct net_device *vrf = READ_ONCE(delivery->target->dev);
	unsigned int offset = at->used * MPLS_HLEN;
	struct dst_entry *dst;
	__be16 protocol;

	/* Whatever no unicast route would carry meets the same end as ever. */
	protocol = at->bottom ? mpp_ip_protocol(skb, offset) : 0;
	if (!vrf || !netif_running(vrf) || !protocol ||
	    !mpp_leg_takes_payload(delivery, protocol) ||
	    !mpp_is_routable_unicast(skb->data + offset, protocol))
		return delivery;

	/*
	 * A link's routes go soon after it fails. What is left for its site is nothing,
	 * or a route to another PE, and no longer tells which link it was.
	 */
	dst = mpp_vrf_route_packet(vrf, skb->data + offset, protocol, skb->mark);
	if (!dst)
		return first;
	leg = find_active(entry, first, dst->dev->ifindex);
	if (!leg)
		leg = mpp_route_enters_lsp(dst) ? first : delivery;
	dst_release(dst);
	return leg;
}

const struct mpp_leg *mpp_customer_link_choose(const struct mpp_cursor *at,
					       const struct mpp_entry *entry,
					       struct sk_buff *skb)
{
	const struct mpp_leg *first = find_active(entry, &entry->legs[1], 0);

	return likely(!first) ? entry->legs :
				choose_by_route(at, entry, first, skb);
}
