/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The labels, IP and UDP around an echo request. No route leads to its
 * destination, so the kernel's IP layer neither writes nor checks them.
 */
#ifndef OAM_ENVELOPE_H
#define OAM_ENVELOPE_H

#include "base/buffer.h"
#include "base/ip.h"
#include "oam/echo.h"

#define SELF_PING_PORT 8503

struct envelope {
	struct span labels; /* whole label stack entries */
	struct addr source;
	uint16_t source_port;
	struct span message;
	struct addr self_ping_to; /* only to write: if set, it is one of RFC 7746 */
};

/* False unless it is a whole datagram for the echo port, with good checksums. */
bool envelope_open(struct span packet, bool labelled, struct envelope *envelope);
/* RFC 8029 section 4.3. */
void envelope_write(struct writer *out, const struct envelope *envelope);
/* What that puts around a message, less the labels. */
size_t envelope_size(int family);
/* The IPv4 option, or the IPv6 hop-by-hop header. RFC 8029 section 2.2. */
struct span router_alert(int family);

/* udp.c: the UDP sockets that carry echo replies, in the main routing table. */
struct udp_reply {
	struct addr source;
	struct addr destination;
	uint16_t port;
	uint8_t tos;
	bool router_alert;
};

/* These return a descriptor, or -1 with errno set. */

/* It has the echo port, and receives nothing. */
int udp_open_replier(int family);
/* With a *@port of 0, it gets a free one. */
int udp_open_listener(int family, uint16_t *port);

void udp_send(int fd, const struct udp_reply *reply, struct span message);
ssize_t udp_receive(int fd, uint8_t *buffer, size_t size, struct addr *source);

#endif
