/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The UDP sockets that carry echo replies, in the main routing table. */
#ifndef OAM_UDP_H
#define OAM_UDP_H

#include "base/buffer.h"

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
/* It gets a free port. */
int udp_open_listener(int family, uint16_t *port);

void udp_send(int fd, const struct udp_reply *reply, struct span message);
ssize_t udp_receive(int fd, uint8_t *buffer, size_t size, struct addr *source);

#endif
