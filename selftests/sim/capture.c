// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * With SIM_CAPTURE=FILE in the environment, appends the IPv4 messages that the
 * routers send to FILE, as pcap records with no file header. Of messages with
 * the same objects and lengths, a test writes only the first.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/hash.h"
#include "daemon/network.h"
#include "sim/model.h"

#define SHAPES 4096

static bool is_new_shape(const struct rsvp_msg *msg)
{
	static uint64_t seen[SHAPES];
	uint64_t shape = fingerprint(msg->type, &msg->whole.len,
				     sizeof(msg->whole.len));
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (msg->type != RSVP_BUNDLE && object_next(&rest, &object))
		shape = fingerprint(shape, object.whole.data,
				    RSVP_OBJECT_HEADER_SIZE);
	shape = fingerprint(shape, &msg->error.code, sizeof(msg->error.code));
	if (seen[shape % SHAPES] == shape)
		return false;
	seen[shape % SHAPES] = shape;
	return true;
}

void capture_packet(const struct rsvp_packet *packet, const struct rsvp_msg *msg)
{
	static uint8_t bytes[16 + IP_MAX_HEADER + IP_MAX_PAYLOAD];
	struct writer header = { .data = bytes, .size = 16 };
	struct writer ip = { .data = bytes + header.size,
			     .size = sizeof(bytes) - header.size };
	const char *path = getenv("SIM_CAPTURE");
	int fd;

	if (!path || packet->destination.family != AF_INET || !is_new_shape(msg))
		return;
	ip_build(&ip, packet, 0, UINT16_MAX, 0);
	put_u32(&header, sim.now / SEC);
	put_u32(&header, sim.now % SEC);
	put_u32(&header, ip.len);
	put_u32(&header, ip.len);
	/* One write, since several tests may be appending. */
	fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
	if (fd < 0 || write(fd, bytes, header.len + ip.len) !=
			      (ssize_t)(header.len + ip.len))
		ck_abort_msg("cannot write to %s", path);
	close(fd);
}
