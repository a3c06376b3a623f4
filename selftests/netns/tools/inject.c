// SPDX-License-Identifier: GPL-2.0-or-later
/* Sends standard input as one Ethernet frame, exactly as it is. */
#include <err.h>
#include <net/if.h>
#include <netpacket/packet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "socket.h"

int main(int argc, char **argv)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET };
	static char frame[1 << 16];
	size_t size;
	int fd;

	if (argc != 2)
		errx(EXIT_USAGE, "usage: inject DEVICE <FRAME");
	to.sll_ifindex = if_nametoindex(argv[1]);
	if (!to.sll_ifindex)
		err(EXIT_FAILURE, "%s", argv[1]);
	size = fread(frame, 1, sizeof(frame), stdin);
	fd = socket(AF_PACKET, SOCK_RAW, 0);
	if (fd < 0 ||
	    sendto(fd, frame, size, 0, (struct sockaddr *)&to, sizeof(to)) < 0)
		err(EXIT_FAILURE, "cannot send %zu bytes", size);
	return EXIT_SUCCESS;
}
