// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/frame.h"

#include <linux/if_ether.h>
#include <linux/ppp_defs.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <pcap/dlt.h>

#define TAG_SIZE 4
#define LABEL_SIZE 4
#define IPV4_HEADER 20
#define IPV6_HEADER 40
#define FRAGMENT_HEADER 8
/* Stands for IP of either version, where only the packet itself tells. */
#define ANY_IP ETH_P_IP

enum link_kind {
	LINK_ETHERTYPE,
	LINK_RAW,
	LINK_PPP,
};

static const struct link {
	int type;
	enum link_kind kind;
	uint8_t ethertype_at;
	uint8_t header_size;
} links[] = {
	{ DLT_EN10MB, LINK_ETHERTYPE, 12, 14 },
	{ DLT_LINUX_SLL, LINK_ETHERTYPE, 14, 16 },
	{ DLT_LINUX_SLL2, LINK_ETHERTYPE, 0, 20 },
	{ DLT_C_HDLC, LINK_ETHERTYPE, 2, 4 },
	{ .type = DLT_RAW, .kind = LINK_RAW },
	{ .type = DLT_IPV4, .kind = LINK_RAW },
	{ .type = DLT_IPV6, .kind = LINK_RAW },
	{ .type = DLT_PPP, .kind = LINK_PPP },
	{ .type = DLT_PPP_SERIAL, .kind = LINK_PPP },
};

static const struct link *find_link(int type)
{
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		if (links[i].type == type)
			return &links[i];
	return NULL;
}

bool frame_link_is_known(int link_type)
{
	return find_link(link_type);
}

/* These two take the link's headers off, and return an EtherType or zero. */
static uint16_t open_ppp(struct span *rest)
{
	uint16_t protocol;

	if (rest->len >= 2 && rest->data[0] == PPP_ALLSTATIONS)
		*rest = span_after(*rest, 2);
	if (rest->len < 2)
		return 0;
	/* An odd first byte is a protocol number that was shortened. */
	protocol = rest->data[0] % 2 ? rest->data[0] : get_u16(rest->data);
	*rest = span_after(*rest, rest->data[0] % 2 ? 1 : 2);
	if (protocol == PPP_MPLS_UC || protocol == PPP_MPLS_MC)
		return ETH_P_MPLS_UC;
	return protocol == PPP_IP || protocol == PPP_IPV6 ? ANY_IP : 0;
}

static uint16_t open_link(const struct link *link, struct span *rest)
{
	uint16_t type;

	if (link->kind == LINK_RAW)
		return ANY_IP;
	if (link->kind == LINK_PPP)
		return open_ppp(rest);
	if (rest->len < link->header_size)
		return 0;
	type = get_u16(rest->data + link->ethertype_at);
	*rest = span_after(*rest, link->header_size);
	while (type == ETH_P_8021Q || type == ETH_P_8021AD ||
	       type == ETH_P_QINQ1) {
		if (rest->len < TAG_SIZE)
			return 0;
		type = get_u16(rest->data + 2);
		*rest = span_after(*rest, TAG_SIZE);
	}
	return type;
}

static bool take_labels(struct span *rest, struct span *labels)
{
	*labels = (struct span){ rest->data, 0 };
	while (rest->len >= LABEL_SIZE) {
		bool bottom = rest->data[2] & 1;

		labels->len += LABEL_SIZE;
		*rest = span_after(*rest, LABEL_SIZE);
		if (bottom)
			return true;
	}
	return false;
}

/* IPv4 and IPv6 number their options and count their lengths differently. */
static bool has_router_alert(struct span options, bool ipv6)
{
	while (options.len >= 2 && (ipv6 || options.data[0] != IPOPT_END)) {
		size_t len = options.data[1] + (ipv6 ? 2 : 0);

		if (options.data[0] == (ipv6 ? IP6OPT_ROUTER_ALERT : IPOPT_RA))
			return true;
		if (options.data[0] == (ipv6 ? IP6OPT_PAD1 : IPOPT_NOP))
			len = 1;
		if (!len || len > options.len)
			break;
		options = span_after(options, len);
	}
	return false;
}

/* What the frame has beyond @total bytes is the link's padding or checksum. */
static void set_payload(struct datagram *datagram, struct span packet,
			size_t header, size_t total)
{
	packet.len = MIN(packet.len, total);
	datagram->payload = span_after(packet, MIN(header, packet.len));
	datagram->missing = total - packet.len;
}

static bool open_ipv4(struct span packet, struct datagram *datagram)
{
	const uint8_t *ip = packet.data;
	size_t header = 4 * (ip[0] & 0xf), total;
	struct span options;

	if (packet.len < IPV4_HEADER || header < IPV4_HEADER)
		return false;
	total = get_u16(ip + 2);
	if (total < header)
		return false;
	datagram->id = get_u16(ip + 4);
	datagram->more_fragments = get_u16(ip + 6) & IP_MF;
	datagram->offset = 8 * (get_u16(ip + 6) & IP_OFFMASK);
	datagram->protocol = ip[9];
	datagram->source = addr_from_bytes(AF_INET, ip + 12);
	datagram->destination = addr_from_bytes(AF_INET, ip + 16);
	options = (struct span){ ip + IPV4_HEADER,
				 MIN(header, packet.len) - IPV4_HEADER };
	datagram->router_alert = has_router_alert(options, false);
	set_payload(datagram, packet, header, total);
	return true;
}

static bool is_extension(const struct datagram *datagram)
{
	uint8_t protocol = datagram->protocol;

	return protocol == IPPROTO_AH ||
	       (datagram->source.family == AF_INET6 &&
		(protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING ||
		 protocol == IPPROTO_DSTOPTS));
}

static void skip_extensions(struct datagram *datagram)
{
	struct span *rest = &datagram->payload;

	while (is_extension(datagram) && rest->len >= 2) {
		size_t len = datagram->protocol == IPPROTO_AH ?
				     4 * (rest->data[1] + 2) :
				     8 * (rest->data[1] + 1);
		struct span header = { rest->data, MIN(len, rest->len) };

		if (datagram->protocol == IPPROTO_HOPOPTS)
			datagram->router_alert =
				has_router_alert(span_after(header, 2), true);
		datagram->protocol = rest->data[0];
		*rest = span_after(*rest, header.len);
	}
}

static bool open_ipv6(struct span packet, struct datagram *datagram)
{
	const uint8_t *ip = packet.data, *fragment;

	if (packet.len < IPV6_HEADER)
		return false;
	datagram->protocol = ip[6];
	datagram->source = addr_from_bytes(AF_INET6, ip + 8);
	datagram->destination = addr_from_bytes(AF_INET6, ip + 24);
	set_payload(datagram, packet, IPV6_HEADER,
		    IPV6_HEADER + get_u16(ip + 4));
	skip_extensions(datagram);
	if (datagram->protocol != IPPROTO_FRAGMENT)
		return true;
	if (datagram->payload.len < FRAGMENT_HEADER)
		return false;
	fragment = datagram->payload.data;
	datagram->protocol = fragment[0];
	datagram->offset = get_u16(fragment + 2) & ~7;
	datagram->more_fragments = fragment[3] & 1;
	datagram->id = get_u32(fragment + 4);
	datagram->payload = span_after(datagram->payload, FRAGMENT_HEADER);
	return true;
}

static bool open_ip(struct span packet, struct datagram *datagram)
{
	int version = packet.len ? packet.data[0] >> 4 : 0;

	return (version == 4 && open_ipv4(packet, datagram)) ||
	       (version == 6 && open_ipv6(packet, datagram));
}

bool frame_open(int link_type, struct span frame, struct datagram *datagram)
{
	uint16_t type = open_link(find_link(link_type), &frame);

	*datagram = (struct datagram){ 0 };
	if (type == ETH_P_MPLS_UC || type == ETH_P_MPLS_MC) {
		if (!take_labels(&frame, &datagram->labels))
			return false;
	} else if (type != ETH_P_IP && type != ETH_P_IPV6) {
		return false;
	}
	return open_ip(frame, datagram) &&
	       (datagram->protocol == IPPROTO_RSVP || is_extension(datagram));
}

bool datagram_reach_rsvp(struct datagram *datagram)
{
	skip_extensions(datagram);
	return datagram->protocol == IPPROTO_RSVP;
}
