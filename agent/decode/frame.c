// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/capture.h"

#include <linux/if_ether.h>
#include <linux/ppp_defs.h>
#include <pcap/dlt.h>

#define TAG_SIZE 4
/* Stands for IP of either version, where only the packet itself tells. */
#define ANY_IP ETH_P_IP

enum link_protocol {
	LINK_ETHERTYPE,
	LINK_RAW,
	LINK_PPP,
};

static const struct link_header {
	int type;
	enum link_protocol kind;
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

static const struct link_header *find_link(int type)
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

static uint16_t open_link(const struct link_header *link, struct span *rest)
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

bool frame_open(int link_type, struct span frame, struct ip_datagram *datagram)
{
	uint16_t type = open_link(find_link(link_type), &frame);
	struct span labels = { 0 };

	if (type == ETH_P_MPLS_UC || type == ETH_P_MPLS_MC) {
		if (!take_label_stack(&frame, &labels))
			return false;
	} else if (type != ETH_P_IP && type != ETH_P_IPV6) {
		return false;
	}
	if (!ip_parse_captured(frame, datagram))
		return false;
	datagram->labels = labels;
	return datagram->protocol == IPPROTO_RSVP || ip_has_extension(datagram);
}

bool datagram_reach_rsvp(struct ip_datagram *datagram)
{
	ip_skip_extensions(datagram);
	return datagram->protocol == IPPROTO_RSVP;
}
