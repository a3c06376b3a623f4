/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reads IPv4 and IPv6 headers, where the kernel's IP layer has not. */
#ifndef BASE_IP_H
#define BASE_IP_H

#include "base/buffer.h"

#define LSE_SIZE 4 /* a label stack entry */
#define IPV4_HEADER 20
#define IPV6_HEADER 40
#define IPV6_EXTENSION 8 /* the unit of their lengths, and a fragment header */
#define IPV6_MORE_FRAGMENTS 1
#define IP_FRAGMENT_UNIT 8
#define IP_MAX_PAYLOAD 65535

/* A packet, which may be a fragment. Its spans point into the parsed bytes. */
struct ip_datagram {
	struct addr source;
	struct addr destination;
	uint8_t ttl;
	bool router_alert;
	uint8_t protocol; /* of the first header in the whole payload */
	struct span payload;
	size_t missing; /* bytes of the packet that a capture lacks */

	/* An IPv6 fragment header, or in IPv4 an offset or any flag but DF. */
	bool has_fragment_fields;
	uint32_t id;
	size_t offset;
	bool more_fragments;

	/* For the caller to fill in. Reassembly keeps them. */
	struct span labels; /* the MPLS label stack above it */
	uint64_t frame; /* its number in a capture */
	usec_t time;
};

/*
 * False unless @packet is sound and carries @protocol. In IPv6, only a
 * hop-by-hop header and then a fragment header may come before that.
 */
bool ip_parse(struct span packet, uint8_t protocol,
	      struct ip_datagram *datagram);
/*
 * For display only: takes a packet that is cut short or has a wrong checksum,
 * and in IPv6 skips any extension headers up to the fragment header.
 */
bool ip_parse_captured(struct span packet, struct ip_datagram *datagram);
/* Whether the payload starts with AH, or IPv6 options or a routing header. */
bool ip_has_extension(const struct ip_datagram *datagram);
void ip_skip_extensions(struct ip_datagram *datagram);
/* @header is a whole IPv6 hop-by-hop options header. */
bool ipv6_has_router_alert(struct span header);

/* Takes a label stack off @packet. False if it has no bottom. */
bool take_label_stack(struct span *packet, struct span *labels);
/* RFC 1071. It is zero over sound bytes. An odd last byte is left out. */
uint16_t ip_checksum(struct span bytes);

#endif
