// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/network.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>

#define IPV4_ALERT 4
#define IPV6_ALERT_RSVP 1 /* RFC 2711 section 2.1 */

struct slice {
	size_t offset;
	size_t len;
	bool more;
	uint32_t id;
};

static void put_ipv4_header(struct writer *out, const struct rsvp_packet *packet,
			    const struct slice *slice, size_t header)
{
	put_u8(out, IPVERSION << 4 | header / 4);
	put_u8(out, IPTOS_CLASS_CS6);
	put_u16(out, header + slice->len);
	/* The kernel would replace a zero, differently in each fragment. */
	put_u16(out, slice->id % UINT16_MAX + 1);
	put_u16(out,
		slice->offset / IP_FRAGMENT_UNIT | (slice->more ? IP_MF : 0));
	put_u8(out, packet->ttl);
	put_u8(out, IPPROTO_RSVP);
	put_u16(out, 0);
	put_addr(out, &packet->source);
	put_addr(out, &packet->destination);
	if (packet->router_alert) {
		/* RFC 2113 section 2.1 */
		put_u8(out, IPOPT_RA);
		put_u8(out, IPV4_ALERT);
		put_u16(out, 0);
	}
	patch_u16(out, offsetof(struct iphdr, check), ip_checksum(written(out)));
}

static void put_ipv6_header(struct writer *out, const struct rsvp_packet *packet,
			    const struct slice *slice, size_t header)
{
	bool fragment = slice->offset || slice->more;
	uint8_t next = fragment ? IPPROTO_FRAGMENT : IPPROTO_RSVP;

	put_u32(out, 6U << 28 | IPTOS_CLASS_CS6 << 20);
	put_u16(out, header - IPV6_HEADER + slice->len);
	put_u8(out, packet->router_alert ? IPPROTO_HOPOPTS : next);
	put_u8(out, packet->ttl);
	put_addr(out, &packet->source);
	put_addr(out, &packet->destination);
	if (packet->router_alert) {
		put_u8(out, next);
		put_u8(out, 0);
		put_u8(out, IP6OPT_ROUTER_ALERT);
		put_u8(out, sizeof(uint16_t));
		put_u16(out, IPV6_ALERT_RSVP);
		put_u8(out, IP6OPT_PADN);
		put_u8(out, 0);
	}
	if (fragment) {
		put_u8(out, IPPROTO_RSVP);
		put_u8(out, 0);
		put_u16(out, slice->offset |
				     (slice->more ? IPV6_MORE_FRAGMENTS : 0));
		put_u32(out, slice->id);
	}
}

size_t ip_build(struct writer *out, const struct rsvp_packet *packet,
		size_t offset, size_t mtu, uint32_t id)
{
	bool ipv6 = packet->destination.family == AF_INET6;
	struct slice slice = { offset, packet->len - offset, false, id };
	size_t header = ipv6 ? IPV6_HEADER : IPV4_HEADER;

	mtu = MIN(MAX(mtu, IP_MAX_HEADER + IP_FRAGMENT_UNIT), IP_MAXPACKET);
	if (packet->router_alert)
		header += ipv6 ? IPV6_EXTENSION : IPV4_ALERT;
	if (ipv6 && header + packet->len > mtu)
		header += IPV6_EXTENSION;
	if (header + slice.len > mtu) {
		slice.len = (mtu - header) & -IP_FRAGMENT_UNIT;
		slice.more = true;
	}
	if (ipv6)
		put_ipv6_header(out, packet, &slice, header);
	else
		put_ipv4_header(out, packet, &slice, header);
	put_bytes(out, packet->data + offset, slice.len);
	return slice.len;
}
