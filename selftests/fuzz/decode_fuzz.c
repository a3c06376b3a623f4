// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What reads packets outside the core. An input is read as a capture file, as
 * one message, and as steps with the IP packets that the daemon receives.
 */
#include <sys/mman.h>
#include <unistd.h>

#include "daemon/network.h"
#include "decode/capture.h"
#include "decode_fixtures.h"
#include "fuzz/fuzz.h"
#include "rsvp/wire/message.h"

#define UNKNOWN_TYPE 99
#define LINK_ETHERNET 1
#define SMALL_MTU 96

static void as_capture(struct span input)
{
	int fd = memfd_create("capture", 0);
	char path[32];

	ck_assert(write(fd, input.data, input.len) == (ssize_t)input.len);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	decode_capture(path, input.len % 2, nowhere(), nowhere());
	close(fd);
}

static void as_message(struct span input)
{
	json_t *message = decoded(input);
	size_t len = member_number(message, "length");

	/* A checksum has two forms of zero, and a Bundle's parts their own faults. */
	if (!json_object_get(message, "error") &&
	    !member_number(message, "checksum") &&
	    !json_object_get(message, "messages"))
		assert_encodes_to(message, (struct span){ input.data, len });
	json_decref(message);
}

static void as_packets(struct span input)
{
	struct ip_reassembly reassembly = LINK_REASSEMBLY;
	struct ip_datagram datagram;
	struct step step = { 0 };
	usec_t now = SEC;

	while (take_step(&input, &step)) {
		now += step.kind * 10 * MSEC;
		if (ip_parse((struct span){ step.data, step.len }, IPPROTO_RSVP,
			     &datagram) &&
		    ip_reassemble(&reassembly, now, 1, &datagram))
			ip_checksum(datagram.payload);
	}
	ip_reassembly_free(&reassembly);
}

void fuzz_one(struct span input)
{
	as_capture(input);
	as_message(input);
	as_packets(input);
}

/* With a VLAN tag and a label. */
static void put_frame(struct writer *capture, struct span packet)
{
	uint8_t bytes[32];
	struct writer link = WRITER_ON(bytes);

	put_hex(&link, "020000000001 020000000002 8100 0007 8847 000101ff");
	put_u64(capture, 0);
	put_u32(capture, link.len + packet.len);
	put_u32(capture, link.len + packet.len);
	put_span(capture, written(&link));
	put_span(capture, packet);
}

static void add_in_packets(seed_fn *add, struct span message, bool ipv6)
{
	static uint8_t bytes[3][SEED_MAX];
	struct writer capture = WRITER_ON(bytes[0]), steps = WRITER_ON(bytes[1]);
	struct rsvp_packet packet = { .router_alert = true,
				      .ttl = 1,
				      .data = message.data,
				      .len = message.len };

	addr_parse(ipv6 ? "2001:db8::1" : "192.0.2.1", &packet.source);
	packet.destination = packet.source;
	put_hex(&capture, "a1b2c3d4 0002 0004 00000000 00000000 00040000");
	put_u32(&capture, LINK_ETHERNET);
	for (size_t offset = 0; offset < message.len;) {
		struct writer ip = WRITER_ON(bytes[2]);

		offset += ip_build(&ip, &packet, offset, SMALL_MTU, 1);
		put_frame(&capture, written(&ip));
		put_step(&steps, 0, written(&ip));
	}
	add(written(&capture));
	add(written(&steps));
}

void fuzz_seeds(seed_fn *add)
{
	FILE *samples = fopen("selftests/decode/objects.txt", "r");
	char line[1024], *at;
	uint8_t bytes[1024];

	ck_assert_ptr_nonnull(samples);
	for (int n = 0; fgets(line, sizeof(line), samples);) {
		struct writer message = WRITER_ON(bytes);
		uint8_t class = strtoul(line, &at, 10);
		size_t start;

		if (at == line)
			continue;
		message_begin(&message, UNKNOWN_TYPE);
		start = object_begin(&message, class, strtoul(at, &at, 10));
		put_hex(&message, at);
		object_end(&message, start);
		ck_assert(message_end(&message));
		patch_u16(&message, 2, 0); /* no checksum to spoil */
		add(written(&message));
		add_in_packets(add, written(&message), n++ % 2);
	}
	fclose(samples);
}
