// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/ip.h"

#include <linux/mpls.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>

#define IPV4_AT(field) offsetof(struct iphdr, field)
#define IPV6_AT(field) offsetof(struct ip6_hdr, ip6_##field)

uint16_t ip_checksum(struct span bytes)
{
	uint64_t sum = 0, word;
	size_t at;

	/* The sum is the same in any byte order and width: RFC 1071 section 2. */
	for (at = 0; at + sizeof(word) <= bytes.len; at += sizeof(word)) {
		memcpy(&word, bytes.data + at, sizeof(word));
		sum += word;
		sum += sum < word;
	}
	sum = (sum & UINT32_MAX) + (sum >> 32);
	for (; at + 2 <= bytes.len; at += 2)
		sum += htobe16(get_u16(bytes.data + at));
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return be16toh(~sum);
}

bool take_label_stack(struct span *packet, struct span *labels)
{
	bool bottom = false;

	*labels = (struct span){ packet->data, 0 };
	while (!bottom && packet->len >= LSE_SIZE) {
		bottom = get_u32(packet->data) & MPLS_LS_S_MASK;
		labels->len += LSE_SIZE;
		*packet = span_after(*packet, LSE_SIZE);
	}
	return bottom;
}

/* IPv4 and IPv6 number their options and count their lengths differently. */
static bool has_router_alert(struct span options, bool ipv6)
{
	while (options.len >= 2 && (ipv6 || options.data[0] != IPOPT_END)) {
		size_t len = options.data[1] + (ipv6 ? 2 : 0);

		if (options.data[0] == (ipv6 ? IP6OPT_PAD1 : IPOPT_NOP))
			len = 1;
		if (!len || len > options.len)
			break;
		if (options.data[0] == (ipv6 ? IP6OPT_ROUTER_ALERT : IPOPT_RA))
			return true;
		options = span_after(options, len);
	}
	return false;
}

bool ipv6_has_router_alert(struct span header)
{
	return has_router_alert(span_after(header, MIN(header.len, 2)), true);
}

/* What @packet has beyond @total bytes is the link's padding or checksum. */
static void set_payload(struct ip_datagram *datagram, struct span packet,
			size_t header, size_t total)
{
	packet.len = MIN(packet.len, total);
	datagram->payload = span_after(packet, MIN(header, packet.len));
	datagram->missing = total - packet.len;
}

static bool read_ipv4(struct span packet, struct ip_datagram *datagram)
{
	const uint8_t *ip = packet.data;
	size_t header = (size_t)(ip[0] & 0xf) * 4;
	size_t total = get_u16(ip + IPV4_AT(tot_len));
	uint16_t fragment = get_u16(ip + IPV4_AT(frag_off));
	struct span options = { ip, MIN(header, packet.len) };

	if (header < IPV4_HEADER || total < header)
		return false;
	*datagram = (struct ip_datagram){
		.source = addr_from_bytes(AF_INET, ip + IPV4_AT(saddr)),
		.destination = addr_from_bytes(AF_INET, ip + IPV4_AT(daddr)),
		.ttl = ip[IPV4_AT(ttl)],
		.protocol = ip[IPV4_AT(protocol)],
		.has_fragment_fields = fragment & ~IP_DF,
		.id = get_u16(ip + IPV4_AT(id)),
		.offset = (size_t)(fragment & IP_OFFMASK) * IP_FRAGMENT_UNIT,
		.more_fragments = fragment & IP_MF,
	};
	options = span_after(options, IPV4_HEADER);
	datagram->router_alert = has_router_alert(options, false);
	set_payload(datagram, packet, header, total);
	return true;
}

/* Stops before any extension header. */
static bool read_header(struct span packet, struct ip_datagram *datagram)
{
	const uint8_t *ip = packet.data;

	if (packet.len >= IPV4_HEADER && ip[0] >> 4 == IPVERSION)
		return read_ipv4(packet, datagram);
	if (packet.len < IPV6_HEADER || ip[0] >> 4 != 6)
		return false;
	*datagram = (struct ip_datagram){
		.source = addr_from_bytes(AF_INET6, ip + IPV6_AT(src)),
		.destination = addr_from_bytes(AF_INET6, ip + IPV6_AT(dst)),
		.ttl = ip[IPV6_AT(hlim)],
		.protocol = ip[IPV6_AT(nxt)],
	};
	set_payload(datagram, packet, IPV6_HEADER,
		    IPV6_HEADER + get_u16(ip + IPV6_AT(plen)));
	return true;
}

/* False if the header is cut short. What there is of it is still taken. */
static bool take_extension(struct ip_datagram *datagram)
{
	struct span header = datagram->payload;
	size_t len;

	if (header.len < 2)
		return false;
	len = datagram->protocol == IPPROTO_AH ?
		      4 * (header.data[1] + 2) :
		      IPV6_EXTENSION * (header.data[1] + 1);
	header.len = MIN(len, header.len);
	if (datagram->protocol == IPPROTO_HOPOPTS)
		datagram->router_alert = ipv6_has_router_alert(header);
	datagram->protocol = header.data[0];
	datagram->payload = span_after(datagram->payload, header.len);
	return header.len == len;
}

/* False if there is one, and it is cut short. */
static bool take_fragment_header(struct ip_datagram *datagram)
{
	const uint8_t *header = datagram->payload.data;

	if (datagram->protocol != IPPROTO_FRAGMENT)
		return true;
	if (datagram->payload.len < IPV6_EXTENSION)
		return false;
	datagram->protocol = header[0];
	datagram->has_fragment_fields = true;
	datagram->offset = get_u16(header + 2) & -IP_FRAGMENT_UNIT;
	datagram->more_fragments = header[3] & IPV6_MORE_FRAGMENTS;
	datagram->id = get_u32(header + 4);
	datagram->payload = span_after(datagram->payload, IPV6_EXTENSION);
	return true;
}

bool ip_parse(struct span packet, uint8_t protocol, struct ip_datagram *datagram)
{
	if (!read_header(packet, datagram) || datagram->missing)
		return false;
	if (datagram->source.family == AF_INET) {
		packet.len = datagram->payload.data - packet.data;
		return datagram->protocol == protocol && !ip_checksum(packet);
	}
	if (datagram->protocol == IPPROTO_HOPOPTS && !take_extension(datagram))
		return false;
	return take_fragment_header(datagram) && datagram->protocol == protocol;
}

bool ip_has_extension(const struct ip_datagram *datagram)
{
	uint8_t protocol = datagram->protocol;

	return protocol == IPPROTO_AH ||
	       (datagram->source.family == AF_INET6 &&
		(protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING ||
		 protocol == IPPROTO_DSTOPTS));
}

void ip_skip_extensions(struct ip_datagram *datagram)
{
	while (ip_has_extension(datagram) && take_extension(datagram))
		;
}

bool ip_parse_captured(struct span packet, struct ip_datagram *datagram)
{
	if (!read_header(packet, datagram))
		return false;
	if (datagram->source.family == AF_INET)
		return true;
	ip_skip_extensions(datagram);
	return take_fragment_header(datagram);
}
