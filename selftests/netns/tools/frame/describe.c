// SPDX-License-Identifier: GPL-2.0-or-later
#include <netinet/icmp6.h>
#include <netinet/if_ether.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>
#include <stdio.h>

#include "frame.h"

#define ICMP_HEADER 8
/* RFC 4884 section 7: the extension's header, and that of its first object. */
#define EXTENSION_HEADERS 8

/* Returns what follows the stack. */
static const uint8_t *print_labels(const uint8_t *at, const uint8_t *end)
{
	uint32_t entry = 0;

	for (; !(entry & BOTTOM_OF_STACK) && at + LABEL_SIZE <= end;
	     at += LABEL_SIZE) {
		entry = get32(at);
		printf(" %u/%u/%u", entry >> 12, entry >> 9 & 7,
		       entry & UINT8_MAX);
	}
	return at;
}

static void print_icmp(const uint8_t *icmp, const uint8_t *end, bool ipv6)
{
	bool too_big = ipv6 ? icmp[0] == ICMP6_PACKET_TOO_BIG :
			      icmp[0] == ICMP_DEST_UNREACH &&
				       icmp[1] == ICMP_FRAG_NEEDED;
	size_t quoted = ipv6 ? icmp[4] * 8 : icmp[5] * 4;
	const uint8_t *extension = icmp + ICMP_HEADER + quoted;

	printf(" icmp=%u/%u", icmp[0], icmp[1]);
	if (too_big)
		printf(" mtu=%u", get16(icmp + 6));
	if (!quoted || extension + EXTENSION_HEADERS > end)
		return;
	printf(add_up(0, extension, end - extension) == UINT16_MAX ?
		       " about" :
		       " bad-extension");
	print_labels(extension + EXTENSION_HEADERS, end);
}

static void print_ip(const uint8_t *ip, const uint8_t *end)
{
	bool ipv6 = *ip >> 4 == 6;
	const uint8_t *payload = ip + (ipv6 ? IPV6_HEADER : IPV4_HEADER);
	unsigned int protocol, tos, sum;

	if (payload + UDP_HEADER > end || (!ipv6 && *ip != 0x45)) {
		printf(" other size=%td", end - ip);
		return;
	}
	protocol = ip[ipv6 ? 6 : 9];
	tos = ipv6 ? get16(ip) >> 4 & UINT8_MAX : ip[1];
	printf(" %s ttl=%u", ipv6 ? "ipv6" : "ipv4", ip[ipv6 ? 7 : 8]);
	if (tos)
		printf(" tos=%#x", tos);
	printf(" size=%td", end - ip);
	if (!ipv6 && add_up(0, ip, IPV4_HEADER) != UINT16_MAX)
		printf(" bad-header");
	if (!ipv6 && get16(ip + 6) & (IP_MF | IP_OFFMASK)) {
		printf(" offset=%u", (get16(ip + 6) & IP_OFFMASK) * 8);
		return;
	}

	sum = protocol == IPPROTO_ICMP ?
		      0 :
		      pseudo_header(ip, protocol, end - payload);
	if (add_up(sum, payload, end - payload) != UINT16_MAX)
		printf(" bad-sum");
	if (protocol == IPPROTO_ICMP || protocol == IPPROTO_ICMPV6)
		print_icmp(payload, end, ipv6);
}

/* ARP, neighbour discovery and multicast group reports. */
static bool is_housekeeping(const uint8_t *frame, size_t size)
{
	const uint8_t *ip = frame + ETH_HLEN;
	uint16_t type = get16(ip - 2);

	if (type == ETH_P_IPV6 && size > ETH_HLEN + IPV6_HEADER)
		return ip[6] == IPPROTO_HOPOPTS ||
		       (ip[6] == IPPROTO_ICMPV6 &&
			ip[IPV6_HEADER] >= ND_ROUTER_SOLICIT);
	if (type == ETH_P_IP && size >= ETH_HLEN + IPV4_HEADER)
		return ip[9] == IPPROTO_IGMP;
	return type != ETH_P_MPLS_UC;
}

void frame_describe(const char *device, const uint8_t *frame, size_t size,
		    bool with_bytes)
{
	const uint8_t *at = frame + ETH_HLEN, *end = frame + size;
	uint16_t type;

	if (size <= ETH_HLEN || is_housekeeping(frame, size))
		return;
	type = get16(at - 2);
	fputs(device, stdout);
	if (type == ETH_P_MPLS_UC)
		at = print_labels(at, end);
	else if ((type == ETH_P_IPV6) != (*at >> 4 == 6))
		printf(" bad-type");
	print_ip(at, end);
	if (with_bytes)
		putchar(' ');
	for (size_t i = 0; with_bytes && i < size; i++) {
		putchar_unlocked("0123456789abcdef"[frame[i] >> 4]);
		putchar_unlocked("0123456789abcdef"[frame[i] & 15]);
	}
	putchar('\n');
}
