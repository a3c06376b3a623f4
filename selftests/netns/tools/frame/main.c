// SPDX-License-Identifier: GPL-2.0-or-later
#include <getopt.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <poll.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "frame.h"

#define RECEIVE_BUFFER (32 << 20)
#define MAX_SIZE 9000

static const char usage[] =
	"usage: frame DEVICE [OPTION]...\n"
	"  --to MAC          (02:00:00:00:00:01)\n"
	"  --vlan ID\n"
	"  --labels LABEL[/TC[/TTL]],...  outermost first (TC 0, TTL 64)\n"
	"  --raw HEX         follows the labels, in place of IP\n"
	"  --src ADDRESS     (198.51.100.1 or 2001:db8:a::1)\n"
	"  --dst ADDRESS     (203.0.113.1)\n"
	"  --ttl N, --tos N, --protocol N, --port N  (64, 0, UDP, 9000)\n"
	"  --fragment        clear DF\n"
	"  --size N          of the IP packet (100)\n"
	"  --data HEX        the payload, in place of a size\n"
	"  --count N         (1)\n"
	"  --tcp             consecutive segments, in place of UDP\n"
	"  --flows N         source ports, which take turns (1)\n"
	"  --hosts N         consecutive destinations, which take turns (1)\n"
	"  --then LABELS     those of the second half of the frames\n"
	"  --vary SEED       choose the header's fields, and a size up to that given, at random\n"
	"  --grow            by a byte a frame\n"
	"  --pause US        between frames (0)\n"
	"  --mutate SEED     damage and cut each frame at random\n"
	"  --watch MS        then describe what has arrived on any device, a frame a line\n"
	"  --bind            watch as a DHCP client does: only IPv4, on DEVICE\n"
	"  --only DEVICE     watch that one alone, since a tap on all changes how a router works\n"
	"  --bytes           add each frame in hex\n";

static const struct option long_options[] = {
	{ "bind", no_argument, NULL, 'b' },
	{ "bytes", no_argument, NULL, 'B' },
	{ "count", required_argument, NULL, 'c' },
	{ "data", required_argument, NULL, 'D' },
	{ "dst", required_argument, NULL, 'd' },
	{ "flows", required_argument, NULL, 'f' },
	{ "fragment", no_argument, NULL, 'F' },
	{ "grow", no_argument, NULL, 'g' },
	{ "hosts", required_argument, NULL, 'H' },
	{ "labels", required_argument, NULL, 'l' },
	{ "mutate", required_argument, NULL, 'm' },
	{ "only", required_argument, NULL, 'o' },
	{ "pause", required_argument, NULL, 'i' },
	{ "port", required_argument, NULL, 'p' },
	{ "protocol", required_argument, NULL, 'P' },
	{ "raw", required_argument, NULL, 'r' },
	{ "size", required_argument, NULL, 'z' },
	{ "src", required_argument, NULL, 's' },
	{ "tcp", no_argument, NULL, 'C' },
	{ "then", required_argument, NULL, 'S' },
	{ "to", required_argument, NULL, 't' },
	{ "tos", required_argument, NULL, 'Q' },
	{ "ttl", required_argument, NULL, 'T' },
	{ "vary", required_argument, NULL, 'V' },
	{ "vlan", required_argument, NULL, 'v' },
	{ "watch", required_argument, NULL, 'w' },
	{}
};

struct run {
	struct frame_options frame;
	unsigned int count;
	unsigned int flows;
	unsigned int hosts;
	const char *then;
	unsigned int pause_us;
	unsigned int seed;
	unsigned int watch_ms;
	const char *only;
	bool mutate;
	bool bytes;
	bool grow;
	bool bind;
};

static void set(struct run *run, int key, const char *name)
{
	struct frame_options *frame = &run->frame;

	switch (key) {
	case 'b':
		run->bind = true;
		break;
	case 'c':
		run->count = parse_number(name, optarg, 0, 1000000);
		break;
	case 'C':
		frame->tcp = true;
		frame->protocol = IPPROTO_TCP;
		break;
	case 'f':
		run->flows = parse_number(name, optarg, 1, 10000);
		break;
	case 'H':
		run->hosts = parse_number(name, optarg, 1, UINT8_MAX);
		break;
	case 'D':
		frame->data = optarg;
		break;
	case 'd':
		frame->destination = optarg;
		break;
	case 'F':
		frame->fragment = true;
		break;
	case 'g':
		run->grow = true;
		break;
	case 'l':
		frame->labels = optarg;
		break;
	case 'm':
		run->seed = parse_number(name, optarg, 1, UINT32_MAX);
		run->mutate = true;
		break;
	case 'V':
		run->seed = parse_number(name, optarg, 1, UINT32_MAX);
		frame->vary = true;
		break;
	case 'B':
		run->bytes = true;
		break;
	case 'o':
		run->only = optarg;
		break;
	case 'S':
		run->then = optarg;
		break;
	case 'i':
		run->pause_us = parse_number(name, optarg, 0, 999999);
		break;
	case 'p':
		frame->port = parse_number(name, optarg, 0, UINT16_MAX);
		break;
	case 'P':
		frame->protocol = parse_number(name, optarg, 0, UINT8_MAX);
		break;
	case 'r':
		frame->raw = optarg;
		break;
	case 'z':
		frame->size = parse_number(name, optarg, 0, MAX_SIZE);
		break;
	case 's':
		frame->source = optarg;
		break;
	case 't':
		frame->to = optarg;
		break;
	case 'Q':
		frame->tos = parse_number(name, optarg, 0, UINT8_MAX);
		break;
	case 'T':
		frame->ttl = parse_number(name, optarg, 0, UINT8_MAX);
		break;
	case 'v':
		frame->vlan = parse_number(name, optarg, 1, 4094);
		break;
	case 'w':
		run->watch_ms = parse_number(name, optarg, 1, 60000);
		break;
	default:
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
}

/* Most changes flip one bit of a header, which leaves the rest of it valid. */
static size_t mutate(uint8_t *frame, size_t size)
{
	size_t body = size - ETH_HLEN, headers = body < 80 ? body : 80;

	for (long changes = random() % 4; changes && body; changes--)
		frame[ETH_HLEN + random() % headers] ^=
			random() % 2 ? 1 << random() % 8 : random();
	return random() % 4 ? size : ETH_HLEN + random() % (headers + 1);
}

static void vary(struct frame_options *frame)
{
	static const int protocols[] = { IPPROTO_UDP,	 IPPROTO_UDP,
					 IPPROTO_UDP,	 IPPROTO_TCP,
					 IPPROTO_GRE,	 IPPROTO_RSVP,
					 IPPROTO_DSTOPTS };

	frame->protocol =
		protocols[random() % (sizeof(protocols) / sizeof(*protocols))];
	frame->ttl = random_ttl();
	frame->tos = random() % 2 ? random() & UINT8_MAX : 0;
	frame->fragment = random() % 2;
	frame->size = random() % 8 ? random() % 100 :
				     random() % (frame->size + 1);
}

static void send_frames(int fd, const char *device, struct run *run)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET,
				  .sll_ifindex = if_nametoindex(device) };
	static uint8_t frame[FRAME_MAX];

	if (!to.sll_ifindex)
		err(EXIT_FAILURE, "%s", device);
	if (run->grow && run->frame.size + run->count > MAX_SIZE)
		errx(EXIT_USAGE, "the frames would outgrow %d bytes", MAX_SIZE);
	srandom(run->seed);
	for (unsigned int i = 0; i < run->count; i++) {
		struct frame_options options = run->frame;
		size_t size;

		options.flow = i % run->flows;
		options.host = i % run->hosts;
		options.segment = i / run->flows;
		if (run->then && i >= run->count / 2)
			options.labels = run->then;
		if (options.vary)
			vary(&options);
		size = frame_build(frame, &options);
		if (run->mutate)
			size = mutate(frame, size);
		/* A link that is down or full loses the frame, as a cable would. */
		if (sendto(fd, frame, size, 0, (struct sockaddr *)&to,
			   sizeof(to)) < 0 &&
		    errno != ENOBUFS && errno != ENETDOWN)
			err(EXIT_FAILURE, "send");
		run->frame.size += run->grow;
		if (run->pause_us)
			usleep(run->pause_us);
	}
}

static void bind_to(int fd, const char *device, int protocol)
{
	struct sockaddr_ll at = { .sll_family = AF_PACKET,
				  .sll_protocol = htons(protocol),
				  .sll_ifindex = if_nametoindex(device) };

	if (bind(fd, (struct sockaddr *)&at, sizeof(at)))
		err(EXIT_FAILURE, "bind to %s", device);
}

static void describe_arrivals(int fd, bool with_bytes)
{
	static uint8_t frame[FRAME_MAX];
	struct sockaddr_ll from = {};
	char device[IF_NAMESIZE];
	socklen_t length = sizeof(from);
	ssize_t size;

	while ((size = recvfrom(fd, frame, sizeof(frame), MSG_DONTWAIT,
				(struct sockaddr *)&from, &length)) >= 0)
		if (from.sll_pkttype == PACKET_HOST)
			frame_describe(if_indextoname(from.sll_ifindex, device) ?:
					       "gone",
				       frame, size, with_bytes);
}

int main(int argc, char **argv)
{
	struct run run = {
		.frame = {
			.to = "02:00:00:00:00:01",
			.destination = "203.0.113.1",
			.ttl = 64,
			.protocol = IPPROTO_UDP,
			.port = 9000,
			.size = 100,
		},
		.count = 1,
		.flows = 1,
		.hosts = 1,
	};
	int key, fd, index = 0;

	while ((key = getopt_long(argc, argv, "", long_options, &index)) != -1)
		set(&run, key, long_options[index].name);
	if (optind != argc - 1) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}

	fd = socket(AF_PACKET, SOCK_RAW,
		    run.watch_ms && !run.only ? htons(ETH_P_ALL) : 0);
	if (fd < 0)
		err(EXIT_FAILURE, "packet socket");
	if (run.watch_ms)
		set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER);
	if (run.bind)
		bind_to(fd, argv[optind], ETH_P_IP);
	if (run.only)
		bind_to(fd, run.only, ETH_P_ALL);
	send_frames(fd, argv[optind], &run);
	if (run.watch_ms) {
		poll(NULL, 0, run.watch_ms);
		describe_arrivals(fd, run.bytes);
	}
	return EXIT_SUCCESS;
}
