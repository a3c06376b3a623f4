/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the users of IP sockets share, in either family. */
#ifndef BASE_SOCKET_H
#define BASE_SOCKET_H

#include <sys/socket.h>

#include "base/addr.h"

/* Linux takes the size of the whole as the length, in both families. */
union socket_address {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

union socket_address socket_address_of(const struct addr *addr, uint16_t port);
struct addr socket_address_host(const union socket_address *address);

/* As setsockopt(). */
int socket_set_int(int fd, int level, int name, int value);
/* Appends ancillary data. The buffer of @message must have room for it. */
void socket_add_control(struct msghdr *message, int level, int type,
			const void *data, size_t len);

#endif
