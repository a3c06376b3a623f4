// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bulk: one TCP transfer, checked byte by byte.
 *
 * Every eight bytes depend on their position in the stream. At the end the
 * receiver answers with the number of bytes that it has checked, so the
 * sender's exit status speaks for the whole transfer.
 */
#include <endian.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "socket.h"

#define BLOCK_WORDS 8192
#define BLOCK_SIZE (BLOCK_WORDS * sizeof(uint64_t))

static const char usage[] =
	"usage: bulk send ADDRESS [OPTION]...\n"
	"  --bytes N    stop after N bytes, or else at SIGTERM (1 GiB)\n"
	"       bulk receive [OPTION]...\n"
	"both:\n"
	"  --port N     TCP port (9001)\n"
	"  --dev NAME   bind to this interface or VRF\n"
	"  --timeout S  fail after this long without progress (20)\n";

static const struct option long_options[] = {
	{ "bytes", required_argument, NULL, 'b' },
	{ "dev", required_argument, NULL, 'd' },
	{ "port", required_argument, NULL, 'p' },
	{ "timeout", required_argument, NULL, 't' },
	{}
};

struct options {
	const char *port;
	const char *device;
	uint64_t bytes;
	struct timeval timeout;
};

static volatile sig_atomic_t stopped;

static void on_signal(int number)
{
	stopped = 1;
}

static void set_timeouts(int fd, const struct timeval *limit)
{
	if (setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, limit, sizeof(*limit)) ||
	    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, limit, sizeof(*limit)))
		err(EXIT_FAILURE, "set timeout");
}

/* The stream from @position to the end of its block, @size bytes at most. */
static const uint8_t *expected(uint64_t position, size_t *size)
{
	static uint64_t block[BLOCK_WORDS], filled = UINT64_MAX;
	uint64_t number = position / BLOCK_SIZE;
	size_t offset = position % BLOCK_SIZE;

	for (size_t i = 0; filled != number && i < BLOCK_WORDS; i++)
		block[i] = htobe64((number * BLOCK_WORDS + i) * PATTERN_STEP);
	filled = number;
	if (*size > BLOCK_SIZE - offset)
		*size = BLOCK_SIZE - offset;
	return (const uint8_t *)block + offset;
}

static uint64_t bulk_send(const char *address, const struct options *options)
{
	struct endpoint to = parse_endpoint(address, options->port);
	int fd = open_socket(&to, SOCK_STREAM, options->device);
	struct sigaction action = { .sa_handler = on_signal };
	uint64_t sent = 0, checked;
	ssize_t done;

	set_timeouts(fd, &options->timeout);
	if (connect(fd, &to.sa, to.len))
		err(EXIT_FAILURE, "connect to %s", address);
	sigaction(SIGTERM, &action, NULL);
	warnx("sending");

	while (sent < options->bytes && !stopped) {
		size_t size = options->bytes - sent;
		const uint8_t *data = expected(sent, &size);

		done = send(fd, data, size, MSG_NOSIGNAL);
		if (done < 0 && errno != EINTR)
			err(EXIT_FAILURE, "send at byte %" PRIu64, sent);
		if (done > 0)
			sent += done;
	}

	signal(SIGTERM, SIG_IGN);
	shutdown(fd, SHUT_WR);
	done = recv(fd, &checked, sizeof(checked), MSG_WAITALL);
	if (done != sizeof(checked) || be64toh(checked) != sent)
		errx(EXIT_FAILURE, "the receiver did not confirm the transfer");
	return sent;
}

static int accept_one(const struct options *options)
{
	int server = open_server(SOCK_STREAM, options->device, options->port);
	int fd;

	set_timeouts(server, &options->timeout);
	if (listen(server, 1))
		err(EXIT_FAILURE, "listen");
	warnx("listening");
	fd = accept(server, NULL, NULL);
	if (fd < 0)
		err(EXIT_FAILURE, "accept");
	close(server);
	return fd;
}

static uint64_t bulk_receive(const struct options *options)
{
	static uint8_t buffer[BLOCK_SIZE];
	int fd = accept_one(options);
	uint64_t checked = 0, answer;
	ssize_t done;

	do {
		size_t size = sizeof(buffer);
		const uint8_t *data = expected(checked, &size);

		done = recv(fd, buffer, size, 0);
		if (done < 0)
			err(EXIT_FAILURE, "receive at byte %" PRIu64, checked);
		if (memcmp(buffer, data, done) != 0)
			errx(EXIT_FAILURE, "wrong data after byte %" PRIu64,
			     checked);
		checked += done;
	} while (done);

	answer = htobe64(checked);
	if (send(fd, &answer, sizeof(answer), MSG_NOSIGNAL) < 0)
		err(EXIT_FAILURE, "confirm");
	return checked;
}

static void set(struct options *options, int key)
{
	switch (key) {
	case 'b':
		options->bytes = parse_number("bytes", optarg, 1, INT64_MAX);
		break;
	case 'd':
		options->device = optarg;
		break;
	case 'p':
		options->port = optarg;
		break;
	case 't':
		options->timeout.tv_sec = parse_number("timeout", optarg, 1,
						       3600);
		break;
	default:
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
}

int main(int argc, char **argv)
{
	struct options options = {
		.port = "9001",
		.bytes = 1 << 30,
		.timeout.tv_sec = 20,
	};
	uint64_t bytes;
	int key;

	while ((key = getopt_long(argc, argv, "", long_options, NULL)) != -1)
		set(&options, key);
	argc -= optind;
	argv += optind;

	if (argc == 2 && !strcmp(argv[0], "send")) {
		bytes = bulk_send(argv[1], &options);
	} else if (argc == 1 && !strcmp(argv[0], "receive")) {
		bytes = bulk_receive(&options);
	} else {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	printf("bytes=%" PRIu64 "\n", bytes);
	return EXIT_SUCCESS;
}
