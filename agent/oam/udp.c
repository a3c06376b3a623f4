// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <linux/filter.h>
#include <unistd.h>

#include "base/socket.h"
#include "oam/envelope.h"

#define REPLY_TTL 255

static int open_bound(int family, uint16_t *port,
		      const struct sock_fprog *filter)
{
	int fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	union socket_address own =
		socket_address_of(&(struct addr){ .family = family }, *port);
	socklen_t len = sizeof(own);
	int saved;

	if (fd < 0)
		return -1;
	if ((family == AF_INET ||
	     !socket_set_int(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1)) &&
	    (!filter || !setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, filter,
				    sizeof(*filter))) &&
	    !bind(fd, &own.any, len) && !getsockname(fd, &own.any, &len)) {
		*port = ntohs(own.ipv4.sin_port);
		return fd;
	}
	saved = errno;
	close(fd);
	errno = saved;
	return -1;
}

int udp_open_replier(int family)
{
	struct sock_filter reject = BPF_STMT(BPF_RET | BPF_K, 0);
	const struct sock_fprog deaf = { 1, &reject };
	uint16_t port = ECHO_PORT;
	int fd = open_bound(family, &port, &deaf);

	if (fd >= 0 || errno != EADDRINUSE)
		return fd;
	/* Any user can take that port, and must not silence us by it. */
	port = 0;
	return open_bound(family, &port, &deaf);
}

int udp_open_listener(int family, uint16_t *port)
{
	return open_bound(family, port, NULL);
}

void udp_send(int fd, const struct udp_reply *reply, struct span message)
{
	union socket_address to = socket_address_of(&reply->destination,
						    reply->port);
	union socket_address from = socket_address_of(&reply->source, 0);
	struct span alert = router_alert(reply->destination.family);
	bool ipv4 = reply->destination.family == AF_INET;
	struct iovec iov = { (void *)message.data, message.len };
	int level = ipv4 ? IPPROTO_IP : IPPROTO_IPV6;
	int ttl = REPLY_TTL, tos = reply->tos;
	union {
		struct cmsghdr aligned;
		uint8_t room[4 * CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} options;
	struct msghdr header = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = &options,
	};

	if (ipv4)
		socket_add_control(&header, level, IP_PKTINFO,
				   &(struct in_pktinfo){
					   .ipi_spec_dst = from.ipv4.sin_addr },
				   sizeof(struct in_pktinfo));
	else
		socket_add_control(&header, level, IPV6_PKTINFO,
				   &(struct in6_pktinfo){
					   .ipi6_addr = from.ipv6.sin6_addr },
				   sizeof(struct in6_pktinfo));
	socket_add_control(&header, level, ipv4 ? IP_TTL : IPV6_HOPLIMIT, &ttl,
			   sizeof(ttl));
	socket_add_control(&header, level, ipv4 ? IP_TOS : IPV6_TCLASS, &tos,
			   sizeof(tos));
	if (reply->router_alert)
		socket_add_control(&header, level,
				   ipv4 ? IP_RETOPTS : IPV6_HOPOPTS, alert.data,
				   alert.len);
	/* To its sender, a reply that has no route is a reply that was lost. */
	sendmsg(fd, &header, 0);
}

ssize_t udp_receive(int fd, uint8_t *buffer, size_t size, struct addr *source)
{
	union socket_address from = { 0 };
	socklen_t from_len = sizeof(from);
	ssize_t len = recvfrom(fd, buffer, size, 0, &from.any, &from_len);

	*source = socket_address_host(&from);
	return len;
}
