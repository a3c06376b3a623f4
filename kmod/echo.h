/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_ECHO_H
#define MPP_ECHO_H

#include <linux/in.h>
#include <linux/ip.h>
#include <net/ipv6.h>

#include "forward.h"

#define MPP_ECHO_PORT 3503

/* RFC 8029 section 4.3. @header is a whole fixed IP header of type @protocol. */
static inline bool mpp_has_echo_address(const void *header, __be16 protocol)
{
	const struct ipv6hdr *ip6 = header;
	const struct iphdr *ip4 = header;

	if (protocol == htons(ETH_P_IP))
		return ipv4_is_loopback(ip4->daddr);
	return ip6->daddr.s6_addr32[2] == htonl(0xffff) &&
	       ipv6_addr_v4mapped(&ip6->daddr) &&
	       ipv4_is_loopback(ip6->daddr.s6_addr32[3]);
}

/*
 * Each is for a packet that goes no further, and still has all its labels. If
 * it is an echo request, they give it to the agent and consume it.
 */

/* It has expired, or @leg would have taken it out of its LSP. */
bool mpp_echo_take(const struct mpp_cursor *at, const struct mpp_leg *leg,
		   struct sk_buff *skb);
/* It drops any other packet. @leg may be NULL. */
void mpp_echo_or_drop(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb, enum mpls_protect_drop reason);
/* It has come without a label. */
bool mpp_echo_receive(struct mpp_net *mn, struct sk_buff *skb);

void mpp_echo_net_init(struct mpp_net *mn);

#endif
