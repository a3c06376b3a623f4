// SPDX-License-Identifier: GPL-2.0-only
/*
 * ICMP errors about labelled packets.
 *
 * A router inside an LSP may have no route to the sender, or a route to another
 * customer's host of the same address. So the error takes the packet's own
 * labels and goes on to the end of the LSP, where it is routed back (RFC 3032
 * section 2.3.2).
 */
#include <linux/icmp.h>
#include <linux/icmpv6.h>
#include <linux/inetdevice.h>
#include <linux/jhash.h>
#include <net/addrconf.h>
#include <net/ip.h>
#include <net/ip6_checksum.h>

#include "echo.h"
#include "head.h"
#include "icmp.h"
#include "stack.h"

#define ERROR_BURST 10
#define ERROR_COST_MS 10
#define ERROR_TTL 64
#define ERROR_TOS (IPTOS_PREC_INTERNETCONTROL)

/* RFC 4884 section 5.1 pads a shorter quotation to this length. */
#define QUOTE_LENGTH 128
#define EXTENSION_VERSION 2
/* RFC 4950 section 7. */
#define CLASS_LABEL_STACK 1
#define CTYPE_INCOMING_STACK 1
/* RFC 7600 section 4.8: the source for a router that has no IPv4 address. */
#define DUMMY_ADDRESS 0xc0000008

struct error {
	const struct sk_buff *cause;
	unsigned int labels_length;
	unsigned int mtu; /* 0 for an expired packet */
};

/* RFC 1812 section 4.3.2.7. */
static bool may_answer_ipv4(const struct sk_buff *skb, unsigned int offset)
{
	const struct iphdr *ip = (const struct iphdr *)(skb->data + offset);
	u8 type;

	if (ip->ihl < 5 || ip->frag_off & htons(IP_OFFSET) ||
	    ipv4_is_multicast(ip->daddr) || ipv4_is_lbcast(ip->daddr) ||
	    ipv4_is_multicast(ip->saddr) || ipv4_is_lbcast(ip->saddr) ||
	    ipv4_is_zeronet(ip->saddr) || ipv4_is_loopback(ip->saddr))
		return false;
	if (ip->protocol != IPPROTO_ICMP)
		return true;
	return !skb_copy_bits(skb, offset + ip->ihl * 4, &type, 1) &&
	       !icmp_is_err(type);
}

/* RFC 4443 section 2.4 (e). */
static bool may_answer_ipv6(const struct sk_buff *skb, unsigned int offset)
{
	const struct ipv6hdr *ip = (const struct ipv6hdr *)(skb->data + offset);
	u8 next = ip->nexthdr, type;
	__be16 fragment;
	int start;

	if (ipv6_addr_is_multicast(&ip->daddr) ||
	    ipv6_addr_is_multicast(&ip->saddr) || ipv6_addr_any(&ip->saddr))
		return false;
	start = ipv6_skip_exthdr(skb, offset + sizeof(*ip), &next, &fragment);
	if (start < 0 || next != IPPROTO_ICMPV6)
		return start >= 0;
	return !skb_copy_bits(skb, start, &type, 1) &&
	       type & ICMPV6_INFOMSG_MASK;
}

static void put_quote(struct sk_buff *skb, const struct error *error, bool pad)
{
	unsigned int length = min(error->cause->len - error->labels_length,
				  QUOTE_LENGTH + 0U);

	skb_copy_bits(error->cause, error->labels_length,
		      skb_put_zero(skb, pad ? QUOTE_LENGTH : length), length);
}

static void put_extension(struct sk_buff *skb, const struct error *error)
{
	struct icmp_ext_hdr *header = skb_put_zero(skb, sizeof(*header));
	struct icmp_extobj_hdr *object = skb_put(skb, sizeof(*object));

	header->version = EXTENSION_VERSION;
	object->length = htons(sizeof(*object) + error->labels_length);
	object->class_num = CLASS_LABEL_STACK;
	object->class_type = CTYPE_INCOMING_STACK;
	skb_put_data(skb, error->cause->data, error->labels_length);
	header->checksum =
		ip_compute_csum(header, skb_tail_pointer(skb) - (u8 *)header);
}

/*
 * An error from the head end comes back through that same router, which would
 * take one of its own addresses for a forgery.
 */
static __be32 ipv4_source(const struct net_device *dev)
{
	if (mpp_is_head(dev))
		return htonl(DUMMY_ADDRESS);
	return inet_select_addr(dev, 0, RT_SCOPE_UNIVERSE) ?:
							     htonl(DUMMY_ADDRESS);
}

static void build_ipv4(struct sk_buff *skb, const struct error *error)
{
	const struct iphdr *cause =
		(const void *)(error->cause->data + error->labels_length);
	struct iphdr *ip = skb_put_zero(skb, sizeof(*ip));
	struct icmphdr *icmp = skb_put_zero(skb, sizeof(*icmp));

	icmp->type = error->mtu ? ICMP_DEST_UNREACH : ICMP_TIME_EXCEEDED;
	icmp->code = error->mtu ? ICMP_FRAG_NEEDED : ICMP_EXC_TTL;
	icmp->un.frag.mtu = htons(error->mtu);
	icmp->un.reserved[1] = QUOTE_LENGTH / sizeof(u32);
	put_quote(skb, error, true);
	put_extension(skb, error);
	icmp->checksum = ip_compute_csum(icmp, skb->len - sizeof(*ip));

	ip->version = 4;
	ip->ihl = sizeof(*ip) / 4;
	ip->tos = ERROR_TOS;
	ip->tot_len = htons(skb->len);
	ip->frag_off = htons(IP_DF);
	ip->ttl = ERROR_TTL;
	ip->protocol = IPPROTO_ICMP;
	ip->saddr = ipv4_source(error->cause->dev);
	ip->daddr = cause->saddr;
	ip_send_check(ip);
}

static void build_ipv6(struct sk_buff *skb, const struct error *error)
{
	const struct ipv6hdr *cause =
		(const void *)(error->cause->data + error->labels_length);
	struct ipv6hdr *ip = skb_put_zero(skb, sizeof(*ip));
	struct icmp6hdr *icmp = skb_put_zero(skb, sizeof(*icmp));
	struct net_device *dev = error->cause->dev;
	unsigned int length;

	/* Packet Too Big has no field for the length that an extension needs. */
	put_quote(skb, error, !error->mtu);
	if (error->mtu) {
		icmp->icmp6_type = ICMPV6_PKT_TOOBIG;
		icmp->icmp6_mtu = htonl(error->mtu);
	} else {
		icmp->icmp6_type = ICMPV6_TIME_EXCEED;
		icmp->icmp6_datagram_len = QUOTE_LENGTH / sizeof(u64);
		put_extension(skb, error);
	}
	length = skb->len - sizeof(*ip);

	ip6_flow_hdr(ip, ERROR_TOS, 0);
	ip->payload_len = htons(length);
	ip->nexthdr = IPPROTO_ICMPV6;
	ip->hop_limit = ERROR_TTL;
	ip->daddr = cause->saddr;

	/*
	 * The core of a 6VPE network may have no IPv6 address. An IPv4-mapped one
	 * (RFC 4798 section 2) would not pass the VRF driver of a Linux egress, so
	 * the IPv4 address goes into the dummy prefix, 100:0:0:1::/64.
	 */
	if (!ipv6_mod_enabled() ||
	    ipv6_dev_get_saddr(dev_net(dev), dev, &ip->daddr, 0, &ip->saddr) ||
	    ipv6_addr_type(&ip->saddr) &
		    (IPV6_ADDR_LINKLOCAL | IPV6_ADDR_LOOPBACK))
		ipv6_addr_set(&ip->saddr, htonl(0x01000000), htonl(1), 0,
			      ipv4_source(dev));
	icmp->icmp6_cksum = csum_ipv6_magic(&ip->saddr, &ip->daddr, length,
					    IPPROTO_ICMPV6,
					    csum_partial(icmp, length, 0));
}

static struct sk_buff *build(const struct error *error, __be16 protocol)
{
	unsigned int headroom = LL_MAX_HEADER + error->labels_length;
	struct sk_buff *skb;
	unsigned int i;

	skb = alloc_skb(headroom + sizeof(struct ipv6hdr) +
				sizeof(struct icmp6hdr) + QUOTE_LENGTH +
				sizeof(struct icmp_ext_hdr) +
				sizeof(struct icmp_extobj_hdr) +
				error->labels_length,
			GFP_ATOMIC);
	if (!skb)
		return NULL;
	skb_reserve(skb, headroom);
	if (protocol == htons(ETH_P_IP))
		build_ipv4(skb, error);
	else
		build_ipv6(skb, error);

	skb_push(skb, error->labels_length);
	for (i = 0; i < error->labels_length / MPLS_HLEN; i++)
		mpp_lse_set(skb, i, mpp_lse_get(error->cause, i) | MPP_MAX_TTL);
	skb_reset_network_header(skb);
	skb->protocol = htons(ETH_P_MPLS_UC);
	skb->dev = error->cause->dev;
	return skb;
}

/*
 * A bucket holds the time by which its errors are paid for. Two CPUs that race may
 * send one too many.
 */
static bool take_turn(struct mpp_net *mn, enum mpp_icmp_kind kind, u32 hash)
{
	u32 *paid_at = &mn->icmp_buckets[kind][hash % MPP_ICMP_BUCKETS];
	u32 now = jiffies_to_msecs(jiffies);
	u32 debt = READ_ONCE(*paid_at) - now;

	if (debt > ERROR_BURST * ERROR_COST_MS)
		debt = 0;
	if (debt > (ERROR_BURST - 1) * ERROR_COST_MS)
		return false;
	WRITE_ONCE(*paid_at, now + debt + ERROR_COST_MS);
	return true;
}

/* They name the LSP and the VPN, and no customer can choose them. */
static u32 hash_labels(const struct sk_buff *skb, unsigned int depth)
{
	u32 hash = 0, label = 0;
	unsigned int i;

	for (i = 0; i < depth; i++) {
		if (label == MPLS_LABEL_ENTROPY)
			label = 0;
		else
			label = mpp_lse_label(mpp_lse_get(skb, i));
		hash = jhash_1word(label, hash);
	}
	return hash;
}

static void send_error(const struct mpp_cursor *from, const struct mpp_leg *leg,
		       struct sk_buff *cause, unsigned int mtu)
{
	unsigned int offset = mpp_stack_depth(cause) * MPLS_HLEN;
	struct error error = { .cause = cause,
			       .labels_length = offset,
			       .mtu = mtu };
	__be16 protocol = offset ? mpp_ip_protocol(cause, offset) : 0;
	struct mpp_cursor at = *from;
	struct sk_buff *skb;

	if (!protocol ||
	    !(protocol == htons(ETH_P_IP) ? may_answer_ipv4(cause, offset) :
					    may_answer_ipv6(cause, offset)))
		return;
	/* The error would carry an echo request on, perhaps into a VRF. */
	if (mpp_has_echo_address(cause->data + offset, protocol))
		return;
	if (!take_turn(at.pass->mn, mtu ? MPP_ICMP_TOO_BIG : MPP_ICMP_EXPIRED,
		       hash_labels(cause, offset / MPLS_HLEN)))
		return;
	skb = build(&error, protocol);
	if (!skb)
		return;
	at.ttl = MPP_MAX_TTL;
	mpp_run_leg(&at, leg, skb);
}

void mpp_icmp_expired(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb)
{
	send_error(at, leg, skb, 0);
}

void mpp_icmp_too_big(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb, unsigned int mtu)
{
	send_error(at, leg, skb, mtu);
}

bool mpp_icmp_is_lsp_error(const struct sk_buff *skb)
{
	struct icmphdr icmp;

	if (skb->protocol == htons(ETH_P_IPV6))
		return ipv6_hdr(skb)->nexthdr == IPPROTO_ICMPV6 &&
		       !skb_copy_bits(skb, sizeof(struct ipv6hdr), &icmp,
				      sizeof(icmp)) &&
		       (icmp.type == ICMPV6_PKT_TOOBIG ||
			icmp.type == ICMPV6_TIME_EXCEED);

	if (ip_hdr(skb)->protocol != IPPROTO_ICMP ||
	    ip_is_fragment(ip_hdr(skb)) ||
	    skb_copy_bits(skb, ip_hdrlen(skb), &icmp, sizeof(icmp)))
		return false;
	return icmp.type == ICMP_TIME_EXCEEDED ||
	       (icmp.type == ICMP_DEST_UNREACH && icmp.code == ICMP_FRAG_NEEDED);
}

/*
 * An error about a packet on a backup LSP comes out of a context table, and its
 * way home is another LSP. Were it refused, path MTU discovery would stop at a
 * switch. The pace bounds what a loop of such errors can cost.
 */
bool mpp_icmp_may_return(struct mpp_net *mn, const struct sk_buff *skb)
{
	return mpp_icmp_is_lsp_error(skb) &&
	       take_turn(mn, MPP_ICMP_RETURNED, skb->dev->ifindex);
}
