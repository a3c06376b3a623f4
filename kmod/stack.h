/* SPDX-License-Identifier: GPL-2.0-only */
/* Label stack entries (RFC 3032 section 2.1) and the IP header below them. */
#ifndef MPP_STACK_H
#define MPP_STACK_H

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/mpls.h>
#include <linux/udp.h>
#include <net/dsfield.h>
#include <net/ipv6.h>
#include <net/mpls.h>

#include "main.h"

#define MPP_MAX_TTL 255

s64 mpp_lse_peek_paged(const struct sk_buff *skb, unsigned int index);

/* Entry number @index of the stack at skb->data, which the caller has pulled. */
static inline u32 mpp_lse_get(const struct sk_buff *skb, unsigned int index)
{
	return ntohl(((const __be32 *)skb->data)[index]);
}

/* The same for one that may be in a page; or a negative value if the packet ends first. */
static __always_inline s64 mpp_lse_peek(const struct sk_buff *skb,
					unsigned int index)
{
	if (likely(skb_headlen(skb) >= (index + 1) * MPLS_HLEN))
		return mpp_lse_get(skb, index);
	return mpp_lse_peek_paged(skb, index);
}

static inline void mpp_lse_set(struct sk_buff *skb, unsigned int index, u32 lse)
{
	((__be32 *)skb->data)[index] = htonl(lse);
}

static inline u32 mpp_lse(u32 label, u8 tc, u8 ttl)
{
	return label << MPLS_LS_LABEL_SHIFT | tc << MPLS_LS_TC_SHIFT | ttl;
}

static inline u32 mpp_lse_label(u32 lse)
{
	return lse >> MPLS_LS_LABEL_SHIFT;
}

static inline u8 mpp_lse_tc(u32 lse)
{
	return (lse & MPLS_LS_TC_MASK) >> MPLS_LS_TC_SHIFT;
}

static inline u8 mpp_lse_ttl(u32 lse)
{
	return lse & MPLS_LS_TTL_MASK;
}

static inline void mpp_lower_label_ttl(__be32 *entry, u8 ttl)
{
	u32 lse = ntohl(*entry);

	if (ttl < mpp_lse_ttl(lse))
		*entry = htonl((lse & ~MPLS_LS_TTL_MASK) | ttl);
}

/* Returns the place after the last label. */
static inline __be32 *mpp_stack_write(__be32 *at, const struct mpp_stack *stack,
				      u8 tc, u8 ttl)
{
	u32 i;

	for (i = 0; i < stack->count; i++)
		*at++ = htonl(mpp_lse(stack->label[i], tc, ttl));
	return at;
}

/* The number of labels at skb->data, all pulled; 0 if it is cut short or too deep. */
static inline unsigned int mpp_stack_depth(struct sk_buff *skb)
{
	unsigned int depth;

	for (depth = 1; depth <= MPLS_PROTECT_MAX_DEPTH; depth++) {
		if (!pskb_may_pull(skb, depth * MPLS_HLEN))
			break;
		if (mpp_lse_get(skb, depth - 1) & MPLS_LS_S_MASK)
			return depth;
	}
	return 0;
}

/* The type of the IP packet at @offset, whose fixed header is then pulled; or 0. */
static inline __be16 mpp_ip_protocol(struct sk_buff *skb, unsigned int offset)
{
	if (!pskb_may_pull(skb, offset + sizeof(struct iphdr)))
		return 0;
	if (skb->data[offset] >> 4 == 4)
		return htons(ETH_P_IP);
	if (skb->data[offset] >> 4 == 6 &&
	    pskb_may_pull(skb, offset + sizeof(struct ipv6hdr)))
		return htons(ETH_P_IPV6);
	return 0;
}

/*
 * Whether an unlabelled packet is plainly for neither UDP port, nor for the one
 * after the even @port. Other traffic pays for this alone. What is unusual is left
 * to the full checks.
 */
static __always_inline bool mpp_is_surely_other(const struct sk_buff *skb,
						u16 port, u16 other_port)
{
	const struct ipv6hdr *ip6 = (const struct ipv6hdr *)skb->data;
	const struct iphdr *ip4 = (const struct iphdr *)skb->data;
	bool is_ipv4 = skb->protocol == htons(ETH_P_IP);
	unsigned int offset = is_ipv4 ? sizeof(*ip4) : sizeof(*ip6);
	const struct udphdr *udp = (const struct udphdr *)(skb->data + offset);

	if (skb_headlen(skb) < offset + sizeof(*udp) ||
	    (is_ipv4 ? ip4->ihl != 5 : ip6->nexthdr == IPPROTO_HOPOPTS))
		return false;
	return (is_ipv4 ? ip4->protocol : ip6->nexthdr) != IPPROTO_UDP ||
	       ((udp->dest & ~htons(1)) != htons(port) &&
		udp->dest != htons(other_port));
}

static inline u8 mpp_ip_dsfield(const void *header, __be16 protocol)
{
	if (protocol == htons(ETH_P_IP))
		return ipv4_get_dsfield(header);
	return ipv6_get_dsfield(header);
}

/* The traffic class of a packet of our own is the class selector of its DSCP. */
static inline u8 mpp_ip_tc(const void *header, __be16 protocol)
{
	return mpp_ip_dsfield(header, protocol) >> 5;
}

static inline u8 mpp_ip_ttl(const void *header, __be16 protocol)
{
	if (protocol == htons(ETH_P_IP))
		return ((const struct iphdr *)header)->ttl;
	return ((const struct ipv6hdr *)header)->hop_limit;
}

static inline bool mpp_ip_is_multicast(const void *header, __be16 protocol)
{
	if (protocol == htons(ETH_P_IP))
		return ipv4_is_multicast(((const struct iphdr *)header)->daddr);
	return ipv6_addr_is_multicast(&((const struct ipv6hdr *)header)->daddr);
}

static inline bool mpp_ipv4_is_martian(const struct iphdr *ip)
{
	return ipv4_is_loopback(ip->saddr) || ipv4_is_zeronet(ip->saddr) ||
	       ipv4_is_multicast(ip->saddr) || ipv4_is_lbcast(ip->saddr) ||
	       ipv4_is_loopback(ip->daddr) || ipv4_is_zeronet(ip->daddr) ||
	       ipv4_is_lbcast(ip->daddr) || ipv4_is_local_multicast(ip->daddr);
}

/* These two are for a packet without labels. */
static inline void mpp_ip_source(const struct sk_buff *skb,
				 struct mpp_addr *addr)
{
	if (skb->protocol == htons(ETH_P_IP))
		*addr = (struct mpp_addr){ .family = AF_INET,
					   .v4 = ip_hdr(skb)->saddr };
	else
		*addr = (struct mpp_addr){ .family = AF_INET6,
					   .v6 = ipv6_hdr(skb)->saddr };
}

static inline void mpp_ip_destination(const struct sk_buff *skb,
				      struct mpp_addr *addr)
{
	if (skb->protocol == htons(ETH_P_IP))
		*addr = (struct mpp_addr){ .family = AF_INET,
					   .v4 = ip_hdr(skb)->daddr };
	else
		*addr = (struct mpp_addr){ .family = AF_INET6,
					   .v6 = ipv6_hdr(skb)->daddr };
}

/* Never raises it: a head end in pipe mode must not let an IP loop live for ever. */
static inline void mpp_ip_lower_ttl(void *header, __be16 protocol, u8 ttl)
{
	struct ipv6hdr *ip6 = header;
	struct iphdr *ip4 = header;

	if (ttl >= mpp_ip_ttl(header, protocol))
		return;
	if (protocol == htons(ETH_P_IP)) {
		csum_replace2(&ip4->check, htons(ip4->ttl << 8),
			      htons(ttl << 8));
		ip4->ttl = ttl;
	} else {
		ip6->hop_limit = ttl;
	}
}

#endif
