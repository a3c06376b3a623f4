// SPDX-License-Identifier: GPL-2.0-only
/* Legs that send a packet to a next hop: its new labels, its TTL and its size. */
#include <net/gso.h>

#include "echo.h"
#include "edge.h"
#include "flow.h"
#include "icmp.h"
#include "qos.h"
#include "transit.h"

/* Makes the first @length bytes private, with room in front for labels and a link header. */
static bool make_writable(struct sk_buff *skb, unsigned int length,
			  unsigned int headroom)
{
	if (unlikely(!pskb_may_pull(skb, length)))
		return false;
	if (likely(skb_headroom(skb) >= headroom &&
		   (!skb_cloned(skb) || skb_clone_writable(skb, length))))
		return true;
	return !skb_cow(skb, headroom);
}

__be16 mpp_payload_check(const struct mpp_cursor *at, const struct mpp_leg *leg,
			 struct sk_buff *skb)
{
	__be16 protocol;

	if (unlikely(!at->bottom)) {
		mpp_echo_or_drop(at, leg, skb, MPLS_PROTECT_DROP_NOT_BOTTOM);
		return 0;
	}
	protocol = mpp_ip_protocol(skb, at->used * MPLS_HLEN);
	if (unlikely(!protocol || !mpp_leg_takes_payload(leg, protocol))) {
		/* An echo request has the family of the signalling. */
		if (!mpp_echo_take(at, leg, skb))
			mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NOT_IP);
		return 0;
	}
	if (unlikely(!mpp_edge_pass_payload(skb, at->used * MPLS_HLEN,
					    protocol))) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_OUTSIDER_RSVP);
		return 0;
	}
	return protocol;
}

/* The outgoing TTL (RFC 3443 section 3.5), 0 if it has run out. */
static u8 outgoing_ttl(const struct mpp_cursor *at, const struct mpp_leg *leg,
		       const struct sk_buff *skb, __be16 protocol)
{
	u8 ttl = at->ttl;

	if (leg->action == MPLS_PROTECT_ACTION_NEIGHBOR) {
		const void *header = skb->data + at->used * MPLS_HLEN;
		u8 ip_ttl = mpp_ip_ttl(header, protocol);

		/* Not every router gives its echo requests a TTL of 1. */
		if (unlikely(mpp_has_echo_address(header, protocol)))
			return 0;
		ttl = at->pipe ? ip_ttl : min(ttl, ip_ttl);
	}
	/* At the head end, IP forwarding has counted this hop already. */
	return ttl && !at->pass->from_head ? ttl - 1 : ttl;
}

static bool fits(const struct sk_buff *skb, unsigned int room)
{
	return skb->len <= room ||
	       (skb_is_gso(skb) && skb_gso_validate_network_len(skb, room));
}

static void lower_exposed_ttl(struct sk_buff *skb, __be16 protocol, u8 ttl)
{
	if (protocol == htons(ETH_P_MPLS_UC))
		mpp_lower_label_ttl((__be32 *)skb->data, ttl);
	else
		mpp_ip_lower_ttl(skb->data, protocol, ttl);
}

/* How much of the header that the pop exposes is to be written. */
static unsigned int exposed_length(__be16 protocol)
{
	if (protocol == htons(ETH_P_MPLS_UC))
		return MPLS_HLEN;
	return protocol ? sizeof(struct iphdr) : 0;
}

static noinline void lose_path(const struct mpp_cursor *at,
			       const struct mpp_leg *leg, struct sk_buff *skb)
{
	if (leg->action == MPLS_PROTECT_ACTION_NEIGHBOR)
		mpp_echo_or_drop(at, leg, skb, MPLS_PROTECT_DROP_PATH_DOWN);
	else
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_PATH_DOWN);
}

static noinline void expire(const struct mpp_cursor *at,
			    const struct mpp_leg *leg, struct sk_buff *skb)
{
	if (mpp_echo_take(at, leg, skb))
		return;
	mpp_icmp_expired(at, leg, skb);
	mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TTL_EXPIRED);
}

void mpp_transmit(const struct mpp_cursor *at, const struct mpp_leg *leg,
		  struct sk_buff *skb)
{
	const struct mpp_nexthop *nh = rcu_dereference(leg->path->nexthop);
	unsigned int pushed = (nh->outer.count + leg->labels.count) * MPLS_HLEN;
	bool to_neighbor = leg->action == MPLS_PROTECT_ACTION_NEIGHBOR;
	struct net_device *dev = mpp_nexthop_dev(nh);
	unsigned int popped = at->used * MPLS_HLEN;
	__be16 exposed = 0;
	unsigned int room;
	u8 ttl;

	if (unlikely(!dev))
		return lose_path(at, leg, skb);
	if (unlikely(to_neighbor && pushed))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_LABELLED_PATH);

	if (to_neighbor || (at->bottom && !pushed)) {
		exposed = mpp_payload_check(at, leg, skb);
		if (!exposed)
			return;
	} else if (!leg->labels.count && !at->bottom) {
		exposed = htons(ETH_P_MPLS_UC);
	}
	if (unlikely(skb->len < popped + exposed_length(exposed)))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_MALFORMED);

	ttl = outgoing_ttl(at, leg, skb, exposed);
	if (unlikely(!ttl))
		return expire(at, leg, skb);
	room = max(min(READ_ONCE(dev->mtu), leg->mtu) + popped, pushed) - pushed;
	if (unlikely(!fits(skb, room)))
		return mpp_oversize(at, leg, skb, room);

	if (unlikely(!make_writable(skb, popped + exposed_length(exposed),
				    LL_RESERVED_SPACE(dev) +
					    max(pushed, popped) - popped)))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_MEMORY);
	__skb_pull(skb, popped);
	if (exposed && (to_neighbor || !at->pipe))
		lower_exposed_ttl(skb, exposed, ttl);
	if (pushed)
		mpp_write_labels(__skb_push(skb, pushed), at, leg, nh, ttl,
				 at->pass->from_head);
	else
		skb->protocol = exposed;
	if (skb->protocol == htons(ETH_P_MPLS_UC))
		mpp_flow_hash(skb, 0);
	else
		skb_clear_hash_if_not_l4(skb);
	skb_reset_network_header(skb);
	mpp_qos_prioritise(at->pass->mn, skb, at->tc);
	mpp_nexthop_xmit(at->pass->mn, nh, dev, skb);
}
