// SPDX-License-Identifier: GPL-2.0-or-later
#include <arpa/inet.h>
#include <netinet/ether.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <stdio.h>

#include "frame.h"

#define SOURCE_PORT 49152
#define MAX_LABELS 64
#define MAX_HEX 1500

static uint8_t *put16(uint8_t *at, unsigned int value)
{
	at[0] = value >> 8;
	at[1] = value;
	return at + 2;
}

static uint8_t *put_hex(uint8_t *at, const char *text)
{
	if (strlen(text) % 2 || strlen(text) > 2 * MAX_HEX ||
	    text[strspn(text, "0123456789abcdef")])
		errx(EXIT_USAGE, "'%s' is not up to %d bytes in hex", text,
		     MAX_HEX);
	for (; *text; text += 2)
		*at++ = strtoul((char[]){ text[0], text[1], 0 }, NULL, 16);
	return at;
}

static uint8_t *put_labels(uint8_t *at, const char *text, bool vary)
{
	char *copy = strdup(text), *rest = copy;

	for (unsigned int count = 0; rest; count++) {
		char *fields = strsep(&rest, ",");
		uint32_t entry;

		if (count == MAX_LABELS)
			errx(EXIT_USAGE, "too many labels");
		entry = parse_number("labels", strsep(&fields, "/"), 0, 0xfffff)
			<< 12;
		entry |= parse_number("labels", strsep(&fields, "/") ?: "0", 0, 7)
			 << 9;
		entry |= parse_number("labels", fields ?: "64", 0, UINT8_MAX);
		if (vary)
			entry = (entry & ~0xfff) | random() % 8 << 9 |
				random_ttl();
		entry |= rest ? 0 : BOTTOM_OF_STACK;
		at = put16(put16(at, entry >> 16), entry);
	}
	free(copy);
	return at;
}

static void put_address(uint8_t *at, int family, const char *text)
{
	if (inet_pton(family, text, at) != 1)
		errx(EXIT_USAGE, "'%s' is not an address of the right family",
		     text);
}

static void put_ipv4(uint8_t *ip, size_t size,
		     const struct frame_options *options)
{
	put16(ip, 0x4500 | options->tos);
	put16(ip + 2, size);
	put16(ip + 4, options->tcp ? options->segment : 0);
	put16(ip + 6, options->fragment ? 0 : IP_DF);
	put16(ip + 8, options->ttl << 8 | options->protocol);
	put_address(ip + 12, AF_INET, options->source ?: "198.51.100.1");
	put_address(ip + 16, AF_INET, options->destination);
	ip[19] += options->host;
	if (options->vary)
		ip[19] = random();
	put16(ip + 10, ~add_up(0, ip, IPV4_HEADER));
}

static void put_ipv6(uint8_t *ip, size_t size,
		     const struct frame_options *options)
{
	put16(ip, 0x6000 | options->tos << 4);
	put16(ip + 4, size - IPV6_HEADER);
	put16(ip + 6, options->protocol << 8 | options->ttl);
	put_address(ip + 8, AF_INET6, options->source ?: "2001:db8:a::1");
	put_address(ip + 24, AF_INET6, options->destination);
	ip[39] += options->host;
	if (options->vary)
		ip[39] = random();
}

/* One of a run of full segments, each with data of its own. */
static void put_tcp(uint8_t *ip, uint8_t *tcp, uint8_t *end,
		    const struct frame_options *options)
{
	uint8_t *data = tcp + TCP_HEADER, *at;
	uint32_t sequence = options->segment * (end - data);

	for (at = data; at < end; at++)
		*at = pattern_byte(sequence + (at - data) + options->flow);
	memset(tcp, 0, TCP_HEADER);
	at = put16(put16(tcp, SOURCE_PORT + options->flow), options->port);
	put16(put16(at, sequence >> 16), sequence);
	put16(put16(tcp + 12, TCP_HEADER / 4 << 12 | TH_ACK), UINT16_MAX);
	put16(tcp + 16, ~add_up(pseudo_header(ip, IPPROTO_TCP, end - tcp), tcp,
				end - tcp));
}

static uint8_t *put_ip(uint8_t *ip, bool ipv6,
		       const struct frame_options *options)
{
	uint8_t *payload = ip + (ipv6 ? IPV6_HEADER : IPV4_HEADER), *end;
	bool udp = options->protocol == IPPROTO_UDP;
	uint16_t sum;

	end = put_hex(payload + (udp	      ? UDP_HEADER :
				 options->tcp ? TCP_HEADER :
						0),
		      options->data ?: "");
	for (; !options->data && end < ip + options->size; end++)
		*end = pattern_byte(end - ip);
	(ipv6 ? put_ipv6 : put_ipv4)(ip, end - ip, options);
	if (udp) {
		put16(put16(put16(payload, SOURCE_PORT + options->flow),
			    options->port),
		      end - payload);
		sum = ~add_up(pseudo_header(ip, IPPROTO_UDP, end - payload),
			      payload, end - payload);
		put16(payload + 6, sum ?: UINT16_MAX);
	}
	if (options->tcp)
		put_tcp(ip, payload, end, options);
	return end;
}

size_t frame_build(uint8_t *frame, const struct frame_options *options)
{
	static const uint8_t from[ETH_ALEN] = { 2, 0, 0, 0, 0, 0xfe };
	const struct ether_addr *to = ether_aton(options->to);
	bool ipv6 = strchr(options->destination, ':');
	uint8_t *at = frame;

	if (!to)
		errx(EXIT_USAGE, "'%s' is not an Ethernet address", options->to);
	memset(frame, 0, FRAME_MAX);
	at = mempcpy(mempcpy(at, to, ETH_ALEN), from, ETH_ALEN);
	if (options->vlan)
		at = put16(put16(at, ETH_P_8021Q), options->vlan);
	if (options->labels)
		at = put_labels(put16(at, ETH_P_MPLS_UC), options->labels,
				options->vary);
	else
		at = put16(at, options->raw ? ETH_P_MPLS_UC :
			       ipv6	    ? ETH_P_IPV6 :
					      ETH_P_IP);
	return (options->raw ? put_hex(at, options->raw) :
			       put_ip(at, ipv6, options)) -
	       frame;
}
