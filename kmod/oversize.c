// SPDX-License-Identifier: GPL-2.0-only
/* Packets that are too big for the next link (RFC 3032 sections 3.4 and 3.5). */
#include <net/gso.h>
#include <net/ip.h>

#include "forward.h"
#include "icmp.h"
#include "stack.h"

/* The smallest fragment carries eight bytes. */
#define MIN_FRAGMENT_DATA 8

/* One packet being cut up. Each piece gets @labels back and takes the leg again. */
struct cutting {
	const struct mpp_cursor *at;
	const struct mpp_leg *leg;
	__be32 labels[MPLS_PROTECT_MAX_DEPTH];
	unsigned int labels_length;
	unsigned int ip_room;
};

static void send_piece(const struct cutting *cut, struct sk_buff *skb)
{
	if (skb_cow_head(skb, cut->labels_length))
		return mpp_cursor_drop(cut->at, skb,
				       MPLS_PROTECT_DROP_NO_MEMORY);
	memcpy(skb_push(skb, cut->labels_length), cut->labels,
	       cut->labels_length);
	skb_reset_network_header(skb);
	skb->protocol = htons(ETH_P_MPLS_UC);
	mpp_transmit(cut->at, cut->leg, skb);
}

/* Only the first fragment keeps the options that lack the copy flag (RFC 791). */
static void blank_options(struct iphdr *ip)
{
	u8 *option = (u8 *)(ip + 1), *end = (u8 *)ip + ip->ihl * 4;
	unsigned int length;

	for (; option + 1 < end && *option != IPOPT_END; option += length) {
		length = *option == IPOPT_NOOP ?
				 1 :
				 clamp_t(unsigned int, option[1], 2,
					 end - option);
		if (!IPOPT_COPIED(*option))
			memset(option, IPOPT_NOOP, length);
	}
	ip_send_check(ip);
}

static void fragment(const struct cutting *cut, struct sk_buff *skb)
{
	unsigned int header = ip_hdrlen(skb);
	struct ip_frag_state state;
	struct sk_buff *piece;

	if (skb->len <= cut->ip_room)
		return send_piece(cut, skb);
	if (skb->ip_summed == CHECKSUM_PARTIAL && skb_checksum_help(skb))
		return mpp_cursor_drop(cut->at, skb,
				       MPLS_PROTECT_DROP_NO_MEMORY);

	ip_frag_init(skb, header, LL_MAX_HEADER + cut->labels_length,
		     cut->ip_room - header, false, &state);
	while (state.left) {
		piece = ip_frag_next(skb, &state);
		if (IS_ERR(piece))
			return mpp_cursor_drop(cut->at, skb,
					       MPLS_PROTECT_DROP_NO_MEMORY);
		if (ip_hdr(piece)->frag_off & htons(IP_OFFSET))
			blank_options(ip_hdr(piece));
		send_piece(cut, piece);
	}
	consume_skb(skb);
}

static void segment_and_fragment(const struct cutting *cut, struct sk_buff *skb)
{
	struct sk_buff *segments = skb_gso_segment(skb, 0);
	struct sk_buff *segment, *next;

	if (IS_ERR_OR_NULL(segments))
		return mpp_cursor_drop(cut->at, skb,
				       MPLS_PROTECT_DROP_NO_MEMORY);
	consume_skb(skb);
	skb_list_walk_safe(segments, segment, next) {
		skb_mark_not_on_list(segment);
		fragment(cut, segment);
	}
}

static void cut_up(struct cutting *cut, struct sk_buff *skb)
{
	unsigned int header, length;

	memcpy(cut->labels, skb->data, cut->labels_length);
	skb_pull(skb, cut->labels_length);
	skb_reset_network_header(skb);
	skb->protocol = htons(ETH_P_IP);

	header = ip_hdrlen(skb);
	length = skb_is_gso(skb) ? skb->len : ntohs(ip_hdr(skb)->tot_len);
	if (header < sizeof(struct iphdr) || length < header ||
	    length > skb->len || !pskb_may_pull(skb, header) ||
	    ip_fast_csum(skb->data, header / 4))
		return mpp_cursor_drop(cut->at, skb,
				       MPLS_PROTECT_DROP_MALFORMED);
	if (cut->ip_room < header + MIN_FRAGMENT_DATA)
		return mpp_cursor_drop(cut->at, skb, MPLS_PROTECT_DROP_TOO_BIG);
	if (pskb_trim(skb, length))
		return mpp_cursor_drop(cut->at, skb,
				       MPLS_PROTECT_DROP_NO_MEMORY);

	if (skb_is_gso(skb))
		segment_and_fragment(cut, skb);
	else
		fragment(cut, skb);
}

void mpp_oversize(const struct mpp_cursor *at, const struct mpp_leg *leg,
		  struct sk_buff *skb, unsigned int room)
{
	unsigned int labels_length = mpp_stack_depth(skb) * MPLS_HLEN;
	struct cutting cut = { .at = at,
			       .leg = leg,
			       .labels_length = labels_length };
	const struct iphdr *ip4;
	__be16 protocol;

	protocol = labels_length ? mpp_ip_protocol(skb, labels_length) : 0;
	if (!protocol || room <= labels_length)
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TOO_BIG);
	cut.ip_room = room - labels_length;

	/* A piece comes back here only if the link has shrunk meanwhile. It is not cut again. */
	ip4 = (const struct iphdr *)(skb->data + labels_length);
	if (protocol == htons(ETH_P_IP) && !(ip4->frag_off & htons(IP_DF)) &&
	    !at->pass->cutting) {
		at->pass->cutting = true;
		cut_up(&cut, skb);
		at->pass->cutting = false;
		return;
	}
	mpp_icmp_too_big(at, leg, skb, cut.ip_room);
	mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TOO_BIG);
}
