/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the traffic tools share. Each tool is built from its own source alone,
 * as the kernel's selftests are, so these are inline. All exit on an error.
 */
#ifndef TOOLS_SOCKET_H
#define TOOLS_SOCKET_H

#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#define EXIT_USAGE 2

/* 2^64 over the golden ratio: its multiples differ in every byte. */
#define PATTERN_STEP 0x9e3779b97f4a7c15ULL

struct endpoint {
	union {
		struct sockaddr sa;
		struct sockaddr_in in;
		struct sockaddr_in6 in6;
	};
	socklen_t len;
};

static inline uint64_t parse_number(const char *option, const char *text,
				    uint64_t min, uint64_t max)
{
	uint64_t value;
	char *end;

	errno = 0;
	value = strtoull(text, &end, 0);
	if (errno || end == text || *end || value < min || value > max)
		errx(EXIT_USAGE, "--%s: '%s' is not in %" PRIu64 "..%" PRIu64,
		     option, text, min, max);
	return value;
}

static inline struct endpoint parse_endpoint(const char *host, const char *port)
{
	struct addrinfo hints = { .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV };
	struct endpoint endpoint = {};
	struct addrinfo *info;

	parse_number("port", port, 0, UINT16_MAX);
	if (getaddrinfo(host, port, &hints, &info))
		errx(EXIT_USAGE, "'%s' is not an IP address", host);
	memcpy(&endpoint.in6, info->ai_addr, info->ai_addrlen);
	endpoint.len = info->ai_addrlen;
	freeaddrinfo(info);
	return endpoint;
}

static inline void set_option(int fd, int level, int name, int value)
{
	if (setsockopt(fd, level, name, &value, sizeof(value)))
		err(EXIT_FAILURE, "socket option %d of level %d", name, level);
}

/* @device is an interface, a VRF or NULL. */
static inline int open_socket(const struct endpoint *endpoint, int type,
			      const char *device)
{
	int fd = socket(endpoint->sa.sa_family, type, 0);

	if (fd < 0)
		err(EXIT_FAILURE, "socket");
	if (device &&
	    setsockopt(fd, SOL_SOCKET, SO_BINDTODEVICE, device, strlen(device)))
		err(EXIT_FAILURE, "device %s", device);
	return fd;
}

static inline void bind_socket(int fd, const char *host, const char *port)
{
	struct endpoint local = parse_endpoint(host, port);

	if (bind(fd, &local.sa, local.len))
		err(EXIT_FAILURE, "bind to %s port %s", host, port);
}

/* A socket that receives both families. */
static inline int open_server(int type, const char *device, const char *port)
{
	struct endpoint any = parse_endpoint("::", port);
	int fd = open_socket(&any, type, device);

	set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
	if (type == SOCK_STREAM)
		set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	bind_socket(fd, "::", port);
	return fd;
}

/* Test data in which a byte that is moved, lost or repeated shows. */
static inline uint8_t pattern_byte(uint64_t position)
{
	return (position * PATTERN_STEP) >> 56;
}

#endif
