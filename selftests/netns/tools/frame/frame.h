/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * frame: sends hand-made Ethernet frames, and describes those that come back.
 *
 * With every link of a router ending in one namespace, a single run shows what
 * the router made of a packet, label by label.
 */
#ifndef FRAME_H
#define FRAME_H

#include <stdbool.h>
#include <stdint.h>

#include "../socket.h"

#define FRAME_MAX 10000
#define IPV4_HEADER 20
#define IPV6_HEADER 40
#define UDP_HEADER 8
#define TCP_HEADER 20
#define LABEL_SIZE 4
#define BOTTOM_OF_STACK 0x100

struct frame_options {
	const char *to;
	const char *labels;
	const char *source;
	const char *destination;
	const char *data;
	const char *raw;
	unsigned int vlan;
	unsigned int ttl;
	unsigned int tos;
	unsigned int protocol;
	unsigned int port;
	unsigned int size;
	/* Of TCP segments or UDP datagrams, which differ in their source ports. */
	unsigned int flow;
	unsigned int segment;
	unsigned int host; /* added to the destination's last byte */
	bool vary; /* the labels' classes and TTLs, and the destination's last byte */
	bool tcp;
	bool fragment;
};

static inline uint16_t get16(const uint8_t *at)
{
	return at[0] << 8 | at[1];
}

static inline uint32_t get32(const uint8_t *at)
{
	return (uint32_t)get16(at) << 16 | get16(at + 2);
}

/* The ones' complement sum of RFC 1071, continued from @sum. */
static inline uint16_t add_up(uint32_t sum, const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		sum += i % 2 ? data[i] : data[i] << 8;
	while (sum >> 16)
		sum = (sum & UINT16_MAX) + (sum >> 16);
	return sum;
}

/* The sum of the pseudo-header for @size bytes of @protocol in the packet @ip. */
static inline uint16_t pseudo_header(const uint8_t *ip, unsigned int protocol,
				     size_t size)
{
	return *ip >> 4 == 4 ? add_up(protocol + size, ip + 12, 8) :
			       add_up(protocol + size, ip + 8, 32);
}

/* Half of them are where the handling changes. */
static inline uint8_t random_ttl(void)
{
	return random() % 2 ? random() : 1 + random() % 4;
}

/* build.c. @frame has FRAME_MAX bytes. Returns the length. */
size_t frame_build(uint8_t *frame, const struct frame_options *options);

/* describe.c. Prints a line, unless the frame is only the link's housekeeping. */
void frame_describe(const char *device, const uint8_t *frame, size_t size,
		    bool with_bytes);

#endif
