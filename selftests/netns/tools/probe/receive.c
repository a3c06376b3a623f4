// SPDX-License-Identifier: GPL-2.0-or-later
#include <endian.h>
#include <net/if.h>
#include <poll.h>
#include <stdio.h>

#include "probe.h"

#define RECEIVE_BUFFER (32 << 20)

struct arrival {
	uint64_t ns;
	size_t size;
	int tos;
	int ttl;
};

struct account {
	uint8_t *seen; /* a bit for each sequence number */
	uint64_t next; /* one past the highest of them */
	uint64_t received; /* distinct and intact */
	uint64_t duplicated;
	uint64_t reordered;
	uint64_t foreign;
	uint64_t corrupt;
	uint64_t max_gap_ns;
	size_t max_size;
	struct arrival last;
};

static void read_control(struct msghdr *msg, struct arrival *arrival)
{
	struct timespec stamp;
	struct cmsghdr *cmsg;

	for (cmsg = CMSG_FIRSTHDR(msg); cmsg; cmsg = CMSG_NXTHDR(msg, cmsg)) {
		bool ipv4 = cmsg->cmsg_level == IPPROTO_IP;
		const uint8_t *data = CMSG_DATA(cmsg);

		if (cmsg->cmsg_level == SOL_SOCKET) {
			memcpy(&stamp, data, sizeof(stamp));
			arrival->ns = stamp.tv_sec * NSEC_PER_SEC +
				      stamp.tv_nsec;
		} else if (cmsg->cmsg_type == (ipv4 ? IP_TTL : IPV6_HOPLIMIT)) {
			memcpy(&arrival->ttl, data, sizeof(arrival->ttl));
		} else if (ipv4) {
			arrival->tos = *data;
		} else {
			memcpy(&arrival->tos, data, sizeof(arrival->tos));
		}
	}
}

static bool intact(const uint8_t *packet, size_t size, uint64_t sequence)
{
	for (size_t i = sizeof(struct probe_header); i < size; i++)
		if (packet[i] != pattern_byte(sequence + i))
			return false;
	return sequence < PROBE_MAX_COUNT;
}

static void count_intact(struct account *account, uint64_t sequence,
			 const struct arrival *arrival)
{
	uint8_t *byte = &account->seen[sequence / 8], bit = 1 << sequence % 8;

	if (*byte & bit) {
		account->duplicated++;
		return;
	}
	*byte |= bit;
	if (sequence < account->next)
		account->reordered++;
	else
		account->next = sequence + 1;
	if (account->received++ &&
	    arrival->ns > account->last.ns + account->max_gap_ns)
		account->max_gap_ns = arrival->ns - account->last.ns;
	if (arrival->size > account->max_size)
		account->max_size = arrival->size;
	account->last = *arrival;
}

/* Returns false if no packet was waiting. */
static bool receive_one(int fd, uint64_t tag, struct account *account)
{
	static uint8_t packet[UINT16_MAX];
	struct iovec iov = { packet, sizeof(packet) };
	struct cmsghdr control[16];
	struct msghdr msg = {
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	ssize_t size = recvmsg(fd, &msg, MSG_DONTWAIT);
	struct arrival arrival = { .size = size };
	struct probe_header header;

	if (size < 0 && errno == EAGAIN)
		return false;
	if (size < 0)
		err(EXIT_FAILURE, "receive");
	read_control(&msg, &arrival);
	memcpy(&header, packet, sizeof(header));
	if (arrival.size < sizeof(header) || be64toh(header.tag) != tag)
		account->foreign++;
	else if (!intact(packet, size, be64toh(header.sequence)))
		account->corrupt++;
	else
		count_intact(account, be64toh(header.sequence), &arrival);
	return true;
}

/* Without a sender's report, the highest number seen has to do. */
static uint64_t read_sent(const char *path, const struct account *account)
{
	FILE *file = path ? fopen(path, "r") : NULL;
	char number[32];
	uint64_t sent;

	if (!file)
		return account->next;
	if (fscanf(file, "sent=%31s", number) != 1)
		errx(EXIT_FAILURE, "%s does not hold a sender's report", path);
	fclose(file);
	sent = parse_number("sent-file", number, 0, PROBE_MAX_COUNT);
	if (sent < account->next)
		errx(EXIT_FAILURE, "a second sender used this stream's tag");
	return sent;
}

static uint64_t most_lost_in_a_group(const struct account *account,
				     uint64_t sent, unsigned int groups)
{
	uint64_t most = 0;

	for (unsigned int group = 0; group < groups; group++) {
		uint64_t lost = 0;

		for (uint64_t i = group; i < sent; i += groups)
			lost += !(account->seen[i / 8] & 1 << i % 8);
		if (lost > most)
			most = lost;
	}
	return most;
}

static void report(const struct account *account,
		   const struct probe_options *options)
{
	uint64_t sent = read_sent(options->sent_file, account);
	bool json = options->json;
	const struct {
		const char *key;
		uint64_t value;
	} fields[] = {
		{ "sent", sent },
		{ "received", account->received },
		{ "lost", sent - account->received },
		{ "lost_at_end", sent - account->next },
		{ "lost_in_group",
		  most_lost_in_a_group(account, sent, options->groups) },
		{ "duplicated", account->duplicated },
		{ "reordered", account->reordered },
		{ "foreign", account->foreign },
		{ "corrupt", account->corrupt },
		{ "max_gap_us", account->max_gap_ns / 1000 },
		{ "max_size", account->max_size },
		{ "ttl", account->last.ttl },
		{ "tos", account->last.tos },
	};

	for (size_t i = 0; i < sizeof(fields) / sizeof(fields[0]); i++) {
		if (json)
			printf("%s\"%s\": ", i ? ", " : "{", fields[i].key);
		else
			printf("%s%s=", i ? " " : "", fields[i].key);
		printf("%" PRIu64, fields[i].value);
	}
	puts(json ? "}" : "");
}

static void join_group(int fd, const struct probe_options *options,
		       struct endpoint group)
{
	int level = group.sa.sa_family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6;
	/* It begins as a struct group_req does. */
	struct group_source_req request = {};
	int option = MCAST_JOIN_GROUP;

	if (!options->device)
		errx(EXIT_USAGE, "--group needs --dev");
	request.gsr_interface = if_nametoindex(options->device);
	memcpy(&request.gsr_group, &group.in6, group.len);
	if (options->source) {
		struct endpoint source = parse_endpoint(options->source, "0");

		memcpy(&request.gsr_source, &source.in6, source.len);
		option = MCAST_JOIN_SOURCE_GROUP;
	}
	if (setsockopt(fd, level, option, &request, sizeof(request)))
		err(EXIT_FAILURE, "join %s", options->group);
}

static int open_receiver(const struct probe_options *options)
{
	int fd = open_server(SOCK_DGRAM, options->device, options->port);
	int size = RECEIVE_BUFFER;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		set_option(fd, SOL_SOCKET, SO_RCVBUF, size);
	/* The kernel's time of arrival does not depend on when we run. */
	set_option(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	set_option(fd, IPPROTO_IP, IP_RECVTOS, 1);
	set_option(fd, IPPROTO_IP, IP_RECVTTL, 1);
	set_option(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, 1);
	set_option(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1);
	for (unsigned int i = 0; options->group && i < options->groups; i++)
		join_group(fd, options,
			   nth_group(parse_endpoint(options->group, "0"), i));
	return fd;
}

void probe_receive(const struct probe_options *options)
{
	struct pollfd socket = { open_receiver(options), POLLIN, 0 };
	struct account account = { .seen = calloc(PROBE_MAX_COUNT / 8, 1) };
	sigset_t signals, unblocked;

	if (!account.seen)
		err(EXIT_FAILURE, "calloc");
	sigfillset(&signals);
	sigprocmask(SIG_BLOCK, &signals, &unblocked);
	warnx("listening");

	while (!probe_stopped)
		if (ppoll(&socket, 1, NULL, &unblocked) > 0)
			receive_one(socket.fd, options->tag, &account);
	poll(NULL, 0, options->linger_ms);
	while (receive_one(socket.fd, options->tag, &account))
		;

	report(&account, options);
	free(account.seen);
}
