// SPDX-License-Identifier: GPL-2.0-or-later
#include <endian.h>
#include <sched.h>
#include <stdio.h>
#include <sys/prctl.h>

#include "probe.h"

#define MAX_REAL_TIME_RATE 1000

static int open_sender(const struct probe_options *options,
		       const struct endpoint *to)
{
	int fd = open_socket(to, SOCK_DGRAM, options->device);

	/* Neither mode learns a path MTU, so a packet's size is as asked. */
	if (to->sa.sa_family == AF_INET) {
		set_option(fd, IPPROTO_IP, IP_TOS, options->tos);
		set_option(fd, IPPROTO_IP, IP_TTL, options->ttl);
		set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, options->ttl);
		set_option(fd, IPPROTO_IP, IP_MTU_DISCOVER,
			   options->fragment ? IP_PMTUDISC_OMIT :
					       IP_PMTUDISC_PROBE);
	} else {
		set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, options->tos);
		set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, options->ttl);
		set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, options->ttl);
		set_option(fd, IPPROTO_IPV6, IPV6_MTU_DISCOVER,
			   options->fragment ? IPV6_PMTUDISC_OMIT :
					       IPV6_PMTUDISC_PROBE);
	}
	if (options->source)
		bind_socket(fd, options->source, "0");
	return fd;
}

static size_t fill(uint8_t *packet, const struct probe_options *options,
		   uint64_t sequence)
{
	size_t sizes = options->size_max - options->size + 1;
	size_t size = options->size + sequence % sizes;
	struct probe_header header = {
		.sequence = htobe64(sequence),
		.tag = htobe64(options->tag),
	};

	memcpy(packet, &header, sizeof(header));
	for (size_t i = sizeof(header); i < size; i++)
		packet[i] = pattern_byte(sequence + i);
	return size;
}

static void sleep_until(uint64_t ns)
{
	struct timespec until = { ns / NSEC_PER_SEC, ns % NSEC_PER_SEC };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

/*
 * A sender that waits behind the command that injects a failure sends its backlog
 * into that failure, and so counts losses from before it. A faster stream is left
 * alone, as it could starve its receiver.
 */
static void keep_time(const struct probe_options *options)
{
	const struct sched_param lowest = { .sched_priority = 1 };

	prctl(PR_SET_TIMERSLACK, 1);
	if (options->rate <= MAX_REAL_TIME_RATE &&
	    sched_getscheduler(0) == SCHED_OTHER &&
	    sched_setscheduler(0, SCHED_FIFO, &lowest) && !options->quiet)
		warn("packets may leave late");
}

/* A packet that the local stack refuses still counts as sent, and so as lost. */
void probe_send(const struct probe_options *options)
{
	struct endpoint first = parse_endpoint(options->address, options->port);
	static uint8_t packet[PROBE_MAX_SIZE];
	int fd = open_sender(options, &first);
	uint64_t sent = 0, refused = 0;
	uint64_t start;

	keep_time(options);
	start = now_ns();
	while (!probe_stopped) {
		struct endpoint to = nth_group(first, sent % options->groups);
		size_t size = fill(packet, options, sent);

		if (sendto(fd, packet, size, MSG_DONTWAIT, &to.sa, to.len) < 0 &&
		    !refused++)
			warn("packet %" PRIu64, sent);
		if (!sent && !options->quiet)
			warnx("sending");
		if (++sent == options->count)
			break;
		sleep_until(start + sent * NSEC_PER_SEC / options->rate);
	}
	printf("sent=%" PRIu64 " refused=%" PRIu64 "\n", sent, refused);
}
