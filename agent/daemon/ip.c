// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/ip.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <stdlib.h>

#include "rsvp/wire/message.h"

#define IPV4_HEADER 20
#define IPV4_ALERT 4
#define IPV6_HEADER 40
#define IPV6_EXTENSION 8 /* both headers that we send have this size */
#define IPV6_ALERT_RSVP 1 /* RFC 2711 section 2.1 */
#define IPV6_MORE_FRAGMENTS 1
#define FRAGMENT_UNIT 8
#define REASSEMBLY_TIME (2 * SEC)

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
	put_u16(out, slice->offset / FRAGMENT_UNIT | (slice->more ? IP_MF : 0));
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
	patch_u16(out, offsetof(struct iphdr, check),
		  rsvp_checksum(written(out)));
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

	mtu = MIN(MAX(mtu, IP_MAX_HEADER + FRAGMENT_UNIT), IP_MAXPACKET);
	if (packet->router_alert)
		header += ipv6 ? IPV6_EXTENSION : IPV4_ALERT;
	if (ipv6 && header + packet->len > mtu)
		header += IPV6_EXTENSION;
	if (header + slice.len > mtu) {
		slice.len = (mtu - header) & -FRAGMENT_UNIT;
		slice.more = true;
	}
	if (ipv6)
		put_ipv6_header(out, packet, &slice, header);
	else
		put_ipv4_header(out, packet, &slice, header);
	put_bytes(out, packet->data + offset, slice.len);
	return slice.len;
}

static bool ipv4_has_router_alert(struct span options)
{
	while (options.len >= 2 && options.data[0] != IPOPT_END) {
		size_t len = options.data[0] == IPOPT_NOP ? 1 : options.data[1];

		if (!len || len > options.len)
			return false;
		if (options.data[0] == IPOPT_RA)
			return true;
		options = span_after(options, len);
	}
	return false;
}

bool ipv6_has_router_alert(struct span header)
{
	struct span options = span_after(header, MIN(header.len, 2));

	while (options.len >= 2) {
		size_t len = options.data[0] == IP6OPT_PAD1 ?
				     1 :
				     2 + options.data[1];

		if (len > options.len)
			return false;
		if (options.data[0] == IP6OPT_ROUTER_ALERT)
			return true;
		options = span_after(options, len);
	}
	return false;
}

static bool parse_ipv4(struct span packet, struct ip_datagram *datagram)
{
	const uint8_t *ip = packet.data;
	size_t header = (size_t)(ip[0] & 0xf) * 4;
	size_t total = get_u16(ip + offsetof(struct iphdr, tot_len));
	uint16_t fragment = get_u16(ip + offsetof(struct iphdr, frag_off));

	if (header < IPV4_HEADER || total < header || total > packet.len ||
	    ip[offsetof(struct iphdr, protocol)] != IPPROTO_RSVP ||
	    rsvp_checksum((struct span){ ip, header }))
		return false;
	*datagram = (struct ip_datagram){
		.source = addr_from_bytes(AF_INET,
					  ip + offsetof(struct iphdr, saddr)),
		.destination =
			addr_from_bytes(AF_INET,
					ip + offsetof(struct iphdr, daddr)),
		.ttl = ip[offsetof(struct iphdr, ttl)],
		.router_alert = ipv4_has_router_alert((struct span){
			ip + IPV4_HEADER, header - IPV4_HEADER }),
		.id = get_u16(ip + offsetof(struct iphdr, id)),
		.offset = (size_t)(fragment & IP_OFFMASK) * FRAGMENT_UNIT,
		.more_fragments = fragment & IP_MF,
		.payload = { ip + header, total - header },
	};
	return true;
}

static bool parse_ipv6(struct span packet, struct ip_datagram *datagram)
{
	const uint8_t *ip = packet.data;
	struct span rest = { ip + IPV6_HEADER,
			     get_u16(ip + offsetof(struct ip6_hdr, ip6_plen)) };
	uint8_t next = ip[offsetof(struct ip6_hdr, ip6_nxt)];

	if (IPV6_HEADER + rest.len > packet.len)
		return false;
	*datagram = (struct ip_datagram){
		.source = addr_from_bytes(AF_INET6, ip + offsetof(struct ip6_hdr,
								  ip6_src)),
		.destination =
			addr_from_bytes(AF_INET6,
					ip + offsetof(struct ip6_hdr, ip6_dst)),
		.ttl = ip[offsetof(struct ip6_hdr, ip6_hlim)],
	};
	if (next == IPPROTO_HOPOPTS && rest.len >= IPV6_EXTENSION) {
		size_t len = (size_t)(rest.data[1] + 1) * IPV6_EXTENSION;

		if (len > rest.len)
			return false;
		datagram->router_alert =
			ipv6_has_router_alert((struct span){ rest.data, len });
		next = rest.data[0];
		rest = span_after(rest, len);
	}
	if (next == IPPROTO_FRAGMENT && rest.len >= IPV6_EXTENSION) {
		uint16_t fragment = get_u16(rest.data + offsetof(struct ip6_frag,
								 ip6f_offlg));

		datagram->offset = fragment & -FRAGMENT_UNIT;
		datagram->more_fragments = fragment & IPV6_MORE_FRAGMENTS;
		datagram->id = get_u32(rest.data +
				       offsetof(struct ip6_frag, ip6f_ident));
		next = rest.data[0];
		rest = span_after(rest, IPV6_EXTENSION);
	}
	datagram->payload = rest;
	return next == IPPROTO_RSVP;
}

bool ip_parse(struct span packet, struct ip_datagram *datagram)
{
	if (packet.len >= IPV4_HEADER && packet.data[0] >> 4 == IPVERSION)
		return parse_ipv4(packet, datagram);
	if (packet.len >= IPV6_HEADER && packet.data[0] >> 4 == 6)
		return parse_ipv6(packet, datagram);
	return false;
}

/* A new datagram takes the place that is free, or else the oldest. */
static struct ip_partial *begin_partial(struct ip_reassembly *reassembly,
					usec_t now, int ifindex,
					const struct ip_datagram *first)
{
	struct ip_partial *oldest = &reassembly->partials[0];

	for (size_t i = 1; i < IP_MAX_PARTIALS; i++)
		if (reassembly->partials[i].expires < oldest->expires)
			oldest = &reassembly->partials[i];
	if (!oldest->data)
		oldest->data = malloc(IP_MAX_PAYLOAD);
	if (!oldest->data)
		return NULL;
	oldest->ifindex = ifindex;
	oldest->first = *first;
	oldest->expires = now + REASSEMBLY_TIME;
	oldest->len = 0;
	return oldest;
}

static struct ip_partial *continued_by(struct ip_reassembly *reassembly,
				       usec_t now, int ifindex,
				       const struct ip_datagram *next)
{
	for (size_t i = 0; i < IP_MAX_PARTIALS; i++) {
		struct ip_partial *partial = &reassembly->partials[i];

		if (partial->expires > now && partial->ifindex == ifindex &&
		    partial->first.id == next->id &&
		    partial->len == next->offset &&
		    addr_equal(&partial->first.source, &next->source) &&
		    addr_equal(&partial->first.destination, &next->destination))
			return partial;
	}
	return NULL;
}

bool ip_reassemble(struct ip_reassembly *reassembly, usec_t now, int ifindex,
		   struct ip_datagram *datagram)
{
	struct ip_partial *partial;

	if (!datagram->offset && !datagram->more_fragments)
		return true;
	if (datagram->offset + datagram->payload.len > IP_MAX_PAYLOAD)
		return false;
	partial = datagram->offset ?
			  continued_by(reassembly, now, ifindex, datagram) :
			  begin_partial(reassembly, now, ifindex, datagram);
	if (!partial)
		return false;
	memcpy(partial->data + partial->len, datagram->payload.data,
	       datagram->payload.len);
	partial->len += datagram->payload.len;
	if (datagram->more_fragments)
		return false;
	partial->expires = 0;
	/* The fragment that has the Send_TTL. */
	datagram->ttl = partial->first.ttl;
	datagram->payload = (struct span){ partial->data, partial->len };
	return true;
}

void ip_reassembly_free(struct ip_reassembly *reassembly)
{
	for (size_t i = 0; i < IP_MAX_PARTIALS; i++)
		free(reassembly->partials[i].data);
}
