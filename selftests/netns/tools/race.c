// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Times bursts of frames with random labels on two devices, for the benchmark.
 * The bursts are short and take turns, so that a busy host slows both alike.
 */
#include <net/ethernet.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <stdio.h>
#include <time.h>

#include "socket.h"

#define BURST 256
#define LABELS (1 << 20)
#define LABEL_SHIFT 12
#define BOTTOM_WITH_TTL_64 0x140

static const char usage[] =
	"usage: race ROUNDS SPREAD DEVICE LABEL DEVICE LABEL\n"
	"  A round sends 256 frames on each device, to 02:00:00:00:00:01, with one of\n"
	"  SPREAD labels from its LABEL up. It prints the nanoseconds of both bursts.";

struct frame {
	struct ethhdr link;
	uint32_t label;
	uint8_t payload[46];
} __attribute__((packed));

struct lane {
	struct sockaddr_ll to;
	uint32_t first;
	uint32_t spread;
};

static struct lane parse_lane(const char *device, const char *label,
			      uint32_t spread)
{
	struct lane lane = {
		.to = { .sll_family = AF_PACKET,
			.sll_ifindex = if_nametoindex(device) },
		.first = parse_number("label", label, 0, LABELS - spread),
		.spread = spread,
	};

	if (!lane.to.sll_ifindex)
		err(EXIT_FAILURE, "%s", device);
	return lane;
}

static long long time_burst(int fd, struct lane *lane)
{
	static struct mmsghdr messages[BURST];
	static struct frame frames[BURST];
	static struct iovec iov[BURST];
	struct timespec start, end;

	for (int i = 0; i < BURST; i++) {
		uint32_t label = lane->first + random() % lane->spread;

		frames[i] = (struct frame){
			.link = { .h_dest = { 2, 0, 0, 0, 0, 1 },
				  .h_proto = htons(ETH_P_MPLS_UC) },
			.label = htonl(label << LABEL_SHIFT |
				       BOTTOM_WITH_TTL_64),
		};
		iov[i] = (struct iovec){ &frames[i], sizeof(frames[i]) };
		messages[i].msg_hdr = (struct msghdr){
			.msg_name = &lane->to,
			.msg_namelen = sizeof(lane->to),
			.msg_iov = &iov[i],
			.msg_iovlen = 1,
		};
	}
	clock_gettime(CLOCK_MONOTONIC, &start);
	if (sendmmsg(fd, messages, BURST, 0) != BURST)
		errx(EXIT_FAILURE, "a burst was not sent whole");
	clock_gettime(CLOCK_MONOTONIC, &end);
	return (end.tv_sec - start.tv_sec) * 1000000000LL + end.tv_nsec -
	       start.tv_nsec;
}

int main(int argc, char **argv)
{
	struct lane lanes[2];
	uint32_t rounds, spread;
	int fd;

	if (argc != 7)
		errx(EXIT_USAGE, "%s", usage);
	rounds = parse_number("rounds", argv[1], 1, 100000);
	spread = parse_number("spread", argv[2], 1, LABELS);
	lanes[0] = parse_lane(argv[3], argv[4], spread);
	lanes[1] = parse_lane(argv[5], argv[6], spread);
	fd = socket(AF_PACKET, SOCK_RAW, 0);
	if (fd < 0)
		err(EXIT_FAILURE, "packet socket");
	set_option(fd, SOL_PACKET, PACKET_QDISC_BYPASS, 1);

	for (uint32_t round = 0; round < rounds; round++) {
		int leader = round % 2;
		long long ns[2];

		ns[leader] = time_burst(fd, &lanes[leader]);
		ns[!leader] = time_burst(fd, &lanes[!leader]);
		printf("%lld %lld\n", ns[0], ns[1]);
	}
	return EXIT_SUCCESS;
}
