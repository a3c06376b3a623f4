// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/socket.h"

#include <string.h>

union socket_address socket_address_of(const struct addr *addr, uint16_t port)
{
	/* Both families have these two fields in the same place. */
	union socket_address address = { .ipv6 = { addr->family, htons(port) } };

	if (addr->family == AF_INET)
		memcpy(&address.ipv4.sin_addr, addr->bytes,
		       family_size(AF_INET));
	else
		memcpy(&address.ipv6.sin6_addr, addr->bytes,
		       family_size(AF_INET6));
	return address;
}

struct addr socket_address_host(const union socket_address *address)
{
	if (address->any.sa_family == AF_INET)
		return addr_from_bytes(AF_INET, &address->ipv4.sin_addr);
	return addr_from_bytes(AF_INET6, &address->ipv6.sin6_addr);
}

int socket_set_int(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

void socket_add_control(struct msghdr *message, int level, int type,
			const void *data, size_t len)
{
	struct cmsghdr *item = (void *)((uint8_t *)message->msg_control +
					message->msg_controllen);

	memset(item, 0, CMSG_SPACE(len));
	item->cmsg_level = level;
	item->cmsg_type = type;
	item->cmsg_len = CMSG_LEN(len);
	memcpy(CMSG_DATA(item), data, len);
	message->msg_controllen += CMSG_SPACE(len);
}
