// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/udp.h"

#include <errno.h>
#include <linux/filter.h>
#include <unistd.h>

#include "oam/envelope.h"

#define REPLY_TTL 255

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

static union endpoint endpoint_of(const struct addr *addr, uint16_t port)
{
	union endpoint end = { .ipv6 = { addr->family, htons(port) } };

	if (addr->family == AF_INET)
		memcpy(&end.ipv4.sin_addr, addr->bytes, family_size(AF_INET));
	else
		memcpy(&end.ipv6.sin6_addr, addr->bytes, family_size(AF_INET6));
	return end;
}

static int open_bound(int family, uint16_t *port,
		      const struct sock_fprog *filter)
{
	int fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	union endpoint own = endpoint_of(&(struct addr){ .family = family },
					 *port);
	socklen_t len = sizeof(own);
	int on = 1, saved;

	if (fd < 0)
		return -1;
	if ((family == AF_INET ||
	     !setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof(on))) &&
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
	uint16_t port = ECHO_PORT;

	return open_bound(family, &port, &(struct sock_fprog){ 1, &reject });
}

int udp_open_listener(int family, uint16_t *port)
{
	*port = 0;
	return open_bound(family, port, NULL);
}

static void add_option(struct msghdr *message, int level, int type,
		       const void *data, size_t len)
{
	struct cmsghdr *item = (void *)((uint8_t *)message->msg_control +
					message->msg_controllen);

	item->cmsg_level = level;
	item->cmsg_type = type;
	item->cmsg_len = CMSG_LEN(len);
	memcpy(CMSG_DATA(item), data, len);
	message->msg_controllen += CMSG_SPACE(len);
}

void udp_send(int fd, const struct udp_reply *reply, struct span message)
{
	union endpoint to = endpoint_of(&reply->destination, reply->port);
	union endpoint from = endpoint_of(&reply->source, 0);
	struct span alert = router_alert(reply->destination.family);
	bool ipv4 = reply->destination.family == AF_INET;
	struct iovec iov = { (void *)message.data, message.len };
	int level = ipv4 ? IPPROTO_IP : IPPROTO_IPV6;
	int ttl = REPLY_TTL, tos = reply->tos;
	union {
		struct cmsghdr aligned;
		uint8_t room[4 * CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} options = { .room = { 0 } };
	struct msghdr header = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = &options,
	};

	if (ipv4)
		add_option(&header, level, IP_PKTINFO,
			   &(struct in_pktinfo){
				   .ipi_spec_dst = from.ipv4.sin_addr },
			   sizeof(struct in_pktinfo));
	else
		add_option(&header, level, IPV6_PKTINFO,
			   &(struct in6_pktinfo){
				   .ipi6_addr = from.ipv6.sin6_addr },
			   sizeof(struct in6_pktinfo));
	add_option(&header, level, ipv4 ? IP_TTL : IPV6_HOPLIMIT, &ttl,
		   sizeof(ttl));
	add_option(&header, level, ipv4 ? IP_TOS : IPV6_TCLASS, &tos,
		   sizeof(tos));
	if (reply->router_alert)
		add_option(&header, level, ipv4 ? IP_RETOPTS : IPV6_HOPOPTS,
			   alert.data, alert.len);
	/* To its sender, a reply that has no route is a reply that was lost. */
	sendmsg(fd, &header, 0);
}

ssize_t udp_receive(int fd, uint8_t *buffer, size_t size, struct addr *source)
{
	union endpoint from = { 0 };
	socklen_t from_len = sizeof(from);
	ssize_t len = recvfrom(fd, buffer, size, 0, &from.any, &from_len);

	*source = from.any.sa_family == AF_INET ?
			  addr_from_bytes(AF_INET, &from.ipv4.sin_addr) :
			  addr_from_bytes(AF_INET6, &from.ipv6.sin6_addr);
	return len;
}
