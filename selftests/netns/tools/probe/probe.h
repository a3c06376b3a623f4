/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * probe: a numbered UDP stream, and an account of what became of it.
 *
 * The receiver cannot see the loss of a stream's last packets, so it learns
 * the number sent from a file that holds the sender's report. Nothing but the
 * stream itself crosses the network under test.
 */
#ifndef PROBE_H
#define PROBE_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#include "../socket.h"

#define NSEC_PER_SEC 1000000000ULL
#define PROBE_MAX_SIZE 65507
#define PROBE_MAX_COUNT (1U << 27)

/* Big-endian. pattern_byte(sequence + offset) fills the rest of the packet. */
struct probe_header {
	uint64_t sequence; /* from 0 */
	uint64_t tag;
};

struct probe_options {
	const char *address;
	const char *port;
	const char *device;
	const char *source;
	const char *group;
	const char *sent_file;
	uint64_t tag;
	uint64_t count;
	unsigned int groups;
	unsigned int rate;
	unsigned int size;
	unsigned int size_max;
	unsigned int linger_ms;
	int tos;
	int ttl;
	bool fragment;
	bool json;
	bool quiet;
};

/* Set by SIGINT and SIGTERM. */
extern volatile sig_atomic_t probe_stopped;

static inline uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

static inline struct endpoint nth_group(struct endpoint group, unsigned int n)
{
	uint32_t *low = group.sa.sa_family == AF_INET ?
				&group.in.sin_addr.s_addr :
				&group.in6.sin6_addr.s6_addr32[3];

	*low = htonl(ntohl(*low) + n);
	return group;
}

void probe_send(const struct probe_options *options);
void probe_receive(const struct probe_options *options);

#endif
