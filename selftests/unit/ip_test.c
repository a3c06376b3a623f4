// SPDX-License-Identifier: GPL-2.0-or-later
/* The IP headers around RSVP, against bytes worked out from the RFCs. */
#include <stdlib.h>

#include "daemon/network.h"
#include "oam/envelope.h"
#include "suite.h"

#define MAX_FRAGMENTS 8
#define MTU 1280

/* clang-format off */
static const uint8_t ipv4_packet[] = {
	0x46, 0xc0, 0, 28, 0, 8, 0, 0, 255, 46, 0xa1, 0x81, /* header */
	192, 0, 2, 1, 192, 0, 2, 100, /* addresses */
	148, 4, 0, 0, /* Router Alert */
	1, 2, 3, 4,
};

static const uint8_t ipv6_packet[] = {
	0x6c, 0, 0, 0, 0, 12, 0, 255, /* header */
	0x20, 1, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, /* source */
	0x20, 1, 0x0d, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, /* destination */
	46, 0, 5, 2, 0, 1, 1, 0, /* Router Alert for RSVP */
	1, 2, 3, 4,
};
/* clang-format on */

static const struct {
	const char *source;
	const char *destination;
	struct span bytes;
} samples[] = {
	{ "192.0.2.1", "192.0.2.100", { ipv4_packet, sizeof(ipv4_packet) } },
	{ "2001:db8::1", "2001:db8::2", { ipv6_packet, sizeof(ipv6_packet) } },
};

static uint8_t payload[4000];
static uint8_t frames[MAX_FRAGMENTS][MTU];
static struct ip_datagram fragments[MAX_FRAGMENTS];

static bool parse_rsvp(struct span packet, struct ip_datagram *datagram)
{
	return ip_parse(packet, IPPROTO_RSVP, datagram);
}

static struct rsvp_packet sample(int i, size_t len)
{
	struct rsvp_packet packet = {
		.router_alert = true, .ttl = 255, .data = payload, .len = len
	};

	for (size_t at = 0; at < sizeof(payload); at++)
		payload[at] = at % 251 + 1;
	ck_assert(addr_parse(samples[i].source, &packet.source));
	ck_assert(addr_parse(samples[i].destination, &packet.destination));
	return packet;
}

static size_t split(const struct rsvp_packet *packet)
{
	size_t n = 0;

	for (size_t offset = 0; offset < packet->len; n++) {
		struct writer out = WRITER_ON(frames[n]);

		offset += ip_build(&out, packet, offset, MTU, 7);
		ck_assert(!out.overflow);
		ck_assert(parse_rsvp(written(&out), &fragments[n]));
		ck_assert_int_eq(fragments[n].router_alert,
				 packet->router_alert);
	}
	return n;
}

START_TEST(header_bytes)
{
	struct rsvp_packet packet = sample(_i, 4);
	struct writer out = WRITER_ON(frames[0]);

	ck_assert_uint_eq(ip_build(&out, &packet, 0, MTU, 7), 4);
	ck_assert_uint_eq(out.len, samples[_i].bytes.len);
	ck_assert_mem_eq(out.data, samples[_i].bytes.data, out.len);
}
END_TEST

START_TEST(link_padding_is_cut_off)
{
	struct span bytes = samples[_i].bytes;
	struct ip_datagram datagram;
	uint8_t padded[64] = {};

	memcpy(padded, bytes.data, bytes.len);
	ck_assert(parse_rsvp((struct span){ padded, sizeof(padded) },
			     &datagram));
	ck_assert_uint_eq(datagram.payload.len, 4);
	ck_assert_str_eq(addr_str(&datagram.source), samples[_i].source);
}
END_TEST

/* On the heap, so that the sanitizer sees any read past the end. */
START_TEST(truncated_packets_are_refused)
{
	struct span bytes = samples[_i].bytes;
	struct ip_datagram datagram;

	for (size_t len = 1; len < bytes.len; len++) {
		uint8_t *copy = memcpy(malloc(len), bytes.data, len);

		ck_assert(!parse_rsvp((struct span){ copy, len }, &datagram));
		free(copy);
	}
}
END_TEST

START_TEST(damaged_ipv4_header_is_refused)
{
	struct ip_datagram datagram;

	for (size_t at = 0; at < sizeof(ipv4_packet) - 4; at++) {
		uint8_t copy[sizeof(ipv4_packet)];

		memcpy(copy, ipv4_packet, sizeof(copy));
		copy[at] ^= 1;
		ck_assert(!parse_rsvp((struct span){ copy, sizeof(copy) },
				      &datagram));
	}
}
END_TEST

START_TEST(ipv6_options_are_walked)
{
	static const uint8_t padded[] = { 46, 0, 0, 0, 5, 2, 0, 1 };
	static const uint8_t inside_another[] = { 46, 0, 1, 4, 5, 2, 0, 1 };
	static const uint8_t overlong[] = { 46, 0, 1, 2, 0, 0, 5, 2 };

	ck_assert(ipv6_has_router_alert((struct span){ padded, 8 }));
	ck_assert(!ipv6_has_router_alert((struct span){ inside_another, 8 }));
	ck_assert(!ipv6_has_router_alert((struct span){ overlong, 8 }));
}
END_TEST

START_TEST(every_size_is_reassembled)
{
	struct ip_reassembly reassembly = LINK_REASSEMBLY;
	struct rsvp_packet packet = sample(_i % 2, 0);

	packet.router_alert = _i / 2;
	for (packet.len = 4; packet.len <= sizeof(payload); packet.len += 4) {
		size_t n = split(&packet);

		for (size_t i = 0; i < n; i++)
			ck_assert_int_eq(ip_reassemble(&reassembly, SEC, 1,
						       &fragments[i]),
					 i == n - 1);
		ck_assert_uint_eq(fragments[n - 1].payload.len, packet.len);
		ck_assert_mem_eq(fragments[n - 1].payload.data, payload,
				 packet.len);
	}
	ip_reassembly_free(&reassembly);
}
END_TEST

START_TEST(only_the_next_fragment_continues)
{
	struct ip_reassembly reassembly = LINK_REASSEMBLY;
	struct rsvp_packet packet = sample(_i, 3000);
	struct ip_datagram other;

	ck_assert_uint_eq(split(&packet), 3);
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &fragments[0]));
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &fragments[2]));
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &fragments[1]));
	other = fragments[2];
	other.id++;
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &other));
	ck_assert(!ip_reassemble(&reassembly, SEC, 2, &fragments[2]));
	ck_assert(!ip_reassemble(&reassembly, 60 * SEC, 1, &fragments[2]));
	ck_assert(ip_reassemble(&reassembly, SEC, 1, &fragments[2]));
	ip_reassembly_free(&reassembly);
}
END_TEST

START_TEST(reassembly_is_bounded)
{
	struct ip_datagram piece = { .more_fragments = true,
				     .payload = { payload, sizeof(payload) } };
	struct ip_reassembly reassembly = LINK_REASSEMBLY;

	for (; piece.offset + sizeof(payload) <= IP_MAX_PAYLOAD;
	     piece.offset += sizeof(payload))
		ck_assert(!ip_reassemble(&reassembly, SEC, 1, &piece));
	piece.more_fragments = false;
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &piece));
	ip_reassembly_free(&reassembly);
}
END_TEST

START_TEST(the_oldest_of_17_datagrams_is_dropped)
{
	struct ip_reassembly reassembly = LINK_REASSEMBLY;
	struct rsvp_packet packet = sample(_i, 2000);

	ck_assert_uint_eq(split(&packet), 2);
	for (int ifindex = 1; ifindex <= 17; ifindex++)
		ck_assert(!ip_reassemble(&reassembly, SEC, ifindex,
					 &fragments[0]));
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &fragments[1]));
	ck_assert(ip_reassemble(&reassembly, SEC, 2, &fragments[1]));
	ip_reassembly_free(&reassembly);
}
END_TEST

START_TEST(the_first_fragment_sets_the_deadline_and_the_ttl)
{
	struct ip_reassembly reassembly = LINK_REASSEMBLY;
	struct rsvp_packet packet = sample(_i, 3000);

	ck_assert_uint_eq(split(&packet), 3);
	fragments[2].ttl = 1;
	ck_assert(!ip_reassemble(&reassembly, SEC, 1, &fragments[0]));
	ck_assert(!ip_reassemble(&reassembly, 2 * SEC, 1, &fragments[1]));
	ck_assert(!ip_reassemble(&reassembly, 3500 * MSEC, 1, &fragments[2]));
	ck_assert(ip_reassemble(&reassembly, 2 * SEC, 1, &fragments[2]));
	ck_assert_uint_eq(fragments[2].ttl, packet.ttl);
	ip_reassembly_free(&reassembly);
}
END_TEST

START_TEST(only_a_capture_may_have_other_extension_headers)
{
	uint8_t copy[sizeof(ipv6_packet)];
	struct span packet = { copy, sizeof(copy) };
	struct ip_datagram datagram;

	memcpy(copy, ipv6_packet, sizeof(copy));
	if (_i)
		copy[6] = IPPROTO_DSTOPTS;
	else
		copy[IPV6_HEADER + 1] = 1; /* longer than the packet */
	ck_assert(!parse_rsvp(packet, &datagram));
	ck_assert(ip_parse_captured(packet, &datagram));
	ck_assert_uint_eq(datagram.protocol, IPPROTO_RSVP);
}
END_TEST

START_TEST(an_echo_request_is_no_fragment)
{
	/* More Fragments, an offset, and the reserved flag. */
	static const uint16_t fields[] = { 0x2000, 0x0001, 0x8000 };
	struct envelope envelope = { .source = sample(0, 0).source,
				     .message = { payload, 32 } };
	struct writer out = WRITER_ON(frames[0]);

	envelope_write(&out, &envelope);
	ck_assert(envelope_open(written(&out), false, &envelope));
	patch_u16(&out, 6, fields[_i]);
	patch_u16(&out, 10, 0);
	patch_u16(&out, 10, ip_checksum((struct span){ out.data, 24 }));
	ck_assert(!envelope_open(written(&out), false, &envelope));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("ip");
	TCase *tests = tcase_create("ip");

	tcase_add_loop_test(tests, header_bytes, 0, 2);
	tcase_add_loop_test(tests, link_padding_is_cut_off, 0, 2);
	tcase_add_loop_test(tests, truncated_packets_are_refused, 0, 2);
	tcase_add_test(tests, damaged_ipv4_header_is_refused);
	tcase_add_test(tests, ipv6_options_are_walked);
	tcase_add_loop_test(tests, every_size_is_reassembled, 0, 4);
	tcase_add_loop_test(tests, only_the_next_fragment_continues, 0, 2);
	tcase_add_test(tests, reassembly_is_bounded);
	tcase_add_loop_test(tests, the_oldest_of_17_datagrams_is_dropped, 0, 2);
	tcase_add_loop_test(tests,
			    the_first_fragment_sets_the_deadline_and_the_ttl, 0,
			    2);
	tcase_add_loop_test(tests,
			    only_a_capture_may_have_other_extension_headers, 0,
			    2);
	tcase_add_loop_test(tests, an_echo_request_is_no_fragment, 0, 3);
	suite_add_tcase(suite, tests);
	return suite;
}
