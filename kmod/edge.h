/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_EDGE_H
#define MPP_EDGE_H

#include "stack.h"

/*
 * Each enabled interface and each multihop session holds the filter, so a namespace
 * that does not use the module pays nothing. These need mpp_net.lock.
 */
int mpp_edge_get(struct mpp_net *mn);
void mpp_edge_put(struct mpp_net *mn);

bool mpp_edge_age_rsvp(struct sk_buff *skb, unsigned int offset,
		       __be16 protocol);

/* Whether the packet with this whole fixed IP header is surely no RSVP. */
static __always_inline bool mpp_edge_is_plain(const void *header,
					      __be16 protocol)
{
	const struct ipv6hdr *ip6 = header;
	const struct iphdr *ip4 = header;

	if (protocol == htons(ETH_P_IP))
		return ip4->protocol != IPPROTO_RSVP;
	return ip6->nexthdr == IPPROTO_TCP || ip6->nexthdr == IPPROTO_UDP;
}

/*
 * For an IP packet that leaves an LSP, with its fixed header pulled at @offset.
 * It may move skb->data. If it returns false, the caller drops the packet.
 */
static __always_inline bool mpp_edge_pass_payload(struct sk_buff *skb,
						  unsigned int offset,
						  __be16 protocol)
{
	return likely(mpp_edge_is_plain(skb->data + offset, protocol)) ||
	       mpp_edge_age_rsvp(skb, offset, protocol);
}

#endif
