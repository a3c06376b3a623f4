// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A library to preload into rsvpted. It appends the IPv4 RSVP that the agent
 * sends to the file $RECORDER_FILE, as pcap records with no file header. Of
 * messages with the same objects and lengths, it writes only the first.
 *
 * Unlike a capture on the links, it costs the traffic nothing, and cannot take
 * what a test injects for the agent's.
 */
#include <err.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "rsvp/wire/protocol.h"

#define SHAPES 4096
#define LABEL_SIZE 4
#define FNV_PRIME 0x100000001b3

static uint64_t mix(uint64_t shape, const uint8_t *bytes, size_t len)
{
	while (len--)
		shape = (shape ^ *bytes++) * FNV_PRIME;
	return shape;
}

static size_t length_at(const uint8_t *at)
{
	return at[0] << 8 | at[1];
}

/* A Bundle is new if one of its parts is. What cannot be read counts as new. */
static bool is_new_shape(uint64_t shape, const uint8_t *message, size_t len)
{
	static uint64_t seen[SHAPES];
	bool is_new = false;
	size_t size;

	if (len < RSVP_HEADER_SIZE)
		return true;
	shape = mix(shape, message, 2);
	for (size_t at = RSVP_HEADER_SIZE; at + RSVP_HEADER_SIZE <= len;
	     at += size) {
		const uint8_t *part = message + at;
		bool bundled = message[1] == RSVP_BUNDLE &&
			       part[0] >> 4 == RSVP_VERSION;

		size = length_at(bundled ? part + 6 : part);
		if (!size || size > len - at)
			return true;
		if (bundled)
			is_new |= is_new_shape(shape, part, size);
		else /* An error ends in its code and value. */
			shape = mix(mix(shape, part, RSVP_OBJECT_HEADER_SIZE),
				    part + size - 3,
				    part[2] == CLASS_ERROR_SPEC ? 3 : 0);
	}
	is_new |= seen[shape % SHAPES] != shape;
	seen[shape % SHAPES] = shape;
	return is_new;
}

static void append(const uint8_t *packet, size_t len)
{
	uint32_t header[] = { 0, 0, htonl(len), htonl(len) };
	struct iovec parts[] = { { header, sizeof(header) },
				 { (void *)packet, len } };
	const char *path = getenv("RECORDER_FILE") ?: "";
	int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);

	/* One write, since several agents are appending. */
	if (fd < 0 || writev(fd, parts, 2) != (ssize_t)(sizeof(header) + len))
		err(EXIT_FAILURE, "cannot record to '%s'", path);
	close(fd);
}

static void record(const uint8_t *packet, size_t len)
{
	struct iphdr ip;
	size_t header;

	if (len < sizeof(ip))
		return;
	memcpy(&ip, packet, sizeof(ip));
	header = (size_t)4 * ip.ihl;
	if (ip.version != IPVERSION || ip.protocol != IPPROTO_RSVP)
		return;
	if (ntohs(ip.frag_off) & (IP_MF | IP_OFFMASK) || header > len ||
	    is_new_shape(FNV_PRIME, packet + header, len - header))
		append(packet, len);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	const struct sockaddr *to = message->msg_name;

	if (to && to->sa_family == AF_INET && message->msg_iovlen == 1)
		record(message->msg_iov->iov_base, message->msg_iov->iov_len);
	return syscall(SYS_sendmsg, fd, message, flags);
}

/* What enters an LSP goes to the head-end device, under one label. */
ssize_t sendto(int fd, const void *buf, size_t n, int flags,
	       __CONST_SOCKADDR_ARG addr, socklen_t addr_len)
{
	const struct sockaddr *to = addr.__sockaddr__;

	if (to && to->sa_family == AF_PACKET && n > LABEL_SIZE)
		record((const uint8_t *)buf + LABEL_SIZE, n - LABEL_SIZE);
	return syscall(SYS_sendto, fd, buf, n, flags, to, addr_len);
}
