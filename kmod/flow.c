// SPDX-License-Identifier: GPL-2.0-only
/*
 * The flow hash of a labelled packet. The kernel's own stops at the labels, which
 * gives all MPLS one CPU under RPS, one link of a bond and one queue of fq_codel.
 */
#include <linux/jhash.h>
#include <net/ip.h>

#include "flow.h"
#include "stack.h"

/* The ports below eight labels and any IP header. */
#define REACH (8 * MPLS_HLEN + 60 + sizeof(u32))

static u32 seed __read_mostly;

void __init mpp_flow_init(void)
{
	seed = get_random_u32();
}

static __always_inline u32 read_ports(const void *at, const void *end,
				      u8 protocol)
{
	if ((protocol != IPPROTO_TCP && protocol != IPPROTO_UDP) ||
	    at + sizeof(u32) > end)
		return 0;
	return *(const u32 *)at;
}

static noinline void hash_other(struct sk_buff *skb, const struct ipv6hdr *ip,
				const void *end, u32 hash)
{
	u32 ports = 0;

	if ((const void *)(ip + 1) <= end && ip->version == 6 &&
	    ntohs(ip->payload_len) < skb->len) {
		ports = read_ports(ip + 1, end, ip->nexthdr);
		hash = jhash2((__force const u32 *)&ip->addrs,
			      sizeof(ip->addrs) / sizeof(u32), hash);
	}
	__skb_set_sw_hash(skb, jhash_1word(ports, hash), ports);
}

/*
 * The bottom label tells apart two VPNs with the same addresses. An IP version alone
 * could be a pseudowire's data (RFC 4928), so the length must be possible too.
 */
static __always_inline void hash_headers(struct sk_buff *skb, const void *at,
					 const void *end)
{
	const struct iphdr *ip;
	u32 lse, hash, ports;

	do {
		if (unlikely(at + 2 * MPLS_HLEN > end))
			return;
		lse = ntohl(*(const __be32 *)at);
		at += MPLS_HLEN;
		/* The ingress has named the flow. RFC 6790 section 4.3. */
		if (unlikely(mpp_lse_label(lse) == MPLS_LABEL_ENTROPY)) {
			lse = ntohl(*(const __be32 *)at);
			hash = jhash_1word(mpp_lse_label(lse), seed);
			return __skb_set_sw_hash(skb, hash, true);
		}
	} while (!(lse & MPLS_LS_S_MASK));

	ip = at;
	hash = seed + mpp_lse_label(lse);
	if (unlikely(at + sizeof(*ip) > end || ip->version != 4 ||
		     ntohs(ip->tot_len) > skb->len))
		return hash_other(skb, at, end, hash);
	ports = ip_is_fragment(ip) ?
			0 :
			read_ports(at + ip->ihl * 4, end, ip->protocol);
	hash = jhash_3words((__force u32)ip->saddr, (__force u32)ip->daddr,
			    ports, hash);
	__skb_set_sw_hash(skb, hash, ports);
}

/* Many drivers leave in a page whatever the kernel's own dissector does not reach. */
static noinline void hash_paged(struct sk_buff *skb, unsigned int offset)
{
	unsigned int length = min_t(unsigned int, skb->len - offset, REACH);
	u32 headers[REACH / sizeof(u32)];

	if (!skb_copy_bits(skb, offset, headers, length))
		hash_headers(skb, headers, (void *)headers + length);
}

void __mpp_flow_hash(struct sk_buff *skb, unsigned int offset)
{
	hash_headers(skb, skb->data + offset, skb->data + skb_headlen(skb));
	/* A hash with the ports in it has had all that it needs. */
	if (unlikely(!skb->l4_hash && skb_is_nonlinear(skb)))
		hash_paged(skb, offset);
}
