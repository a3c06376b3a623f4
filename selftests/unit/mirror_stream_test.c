// SPDX-License-Identifier: GPL-2.0-or-later
/* The wire format, written out as docs/internals/mirror.md gives it, and bad streams. */
#include "mirror_pair.h"
#include "service/status.h"

#define HELLO "0001 0011 0001 0005 01 0002 0008 c000020b "
#define LABEL_16 "0004 0008 00000010 "
#define RED "0006 0005 02 0007 0007 726564 "
#define BIND "0004 0018 " LABEL_16 RED
#define MARK "0006 0010 0005 000c 0000000000000002 "

/* Plays L1, a byte at a time. */
static void send_hex(const char *hex)
{
	uint8_t bytes[512];
	size_t len = from_hex(hex, bytes);

	if (!la_end)
		la_end = stream_from_primary(la.services, &from_l1.address, now);
	for (size_t i = 0; i < len; i++)
		stream_input(la_end, &bytes[i], 1, now);
	settle();
}

static void expect_hex(struct stream *stream, const char *hex)
{
	uint8_t expected[512], actual[4096];
	size_t len = from_hex(hex, expected);

	ck_assert_uint_eq(stream_output(stream, actual, sizeof(actual), now),
			  len);
	ck_assert_mem_eq(actual, expected, len);
}

START_TEST(the_primary_sends_the_documented_bytes)
{
	uint8_t hello[64];

	restart(&l1);
	route(16, L1_RED);
	l1_end = stream_to_backup(l1.services, &to_la.address, now);
	settle();
	expect_hex(l1_end, HELLO);
	stream_input(l1_end, hello, from_hex("0001 0009 0001 0005 01", hello),
		     now);
	expect_hex(l1_end, BIND MARK);
	pass(1 * SEC);
	expect_hex(l1_end, "0002 0004");
}
END_TEST

START_TEST(the_backup_answers_with_the_documented_bytes)
{
	send_hex(HELLO BIND MARK);
	ck_assert_int_eq(fate(16), LA_RED);
	expect_hex(la_end,
		   "0001 0011 0001 0005 01 0002 0008 c000020c "
		   "0007 002c 0005 000c 0000000000000002 000b 001c "
		   "00000001 00000000 00000000 00000000 00000000 00000000");
}
END_TEST

START_TEST(a_later_version_is_understood)
{
	send_hex("0001 0016 0001 0005 09 7000 0005 ff 0002 0008 c000020b");
	send_hex("7001 0007 010203");
	send_hex("0004 001e 7002 0006 abcd " LABEL_16 RED MARK);
	ck_assert_ptr_null(stream_error(la_end));
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

/* 203.0.113.0/24 in the first message, and 198.18.0.0/15 in the last. */
#define SITES(flags, field) \
	"000a 001c 0007 0007 726564 0009 0008 000000" flags field

START_TEST(sites_count_once_their_list_is_whole)
{
	struct vrf_route own = { { ip("203.0.0.0"), 16 }, ROUTE_GATEWAY, true };
	struct cover_status cover = {};
	struct prefix unreached;
	uint64_t index = 0;

	send_hex(HELLO BIND MARK SITES("10", "0010 0009 00 18 cb0071"));
	pass(2 * SEC);
	services_set_routes(la.services,
			    &(struct vrf_routes){
				    LA_RED, { true, true }, &own, 1 });
	ck_assert(!services_next_cover(la.services, &cover));
	send_hex("000a 001b 0007 0007 726564 0009 0008 00000020 0010 0008 00 0f c612");
	ck_assert(services_next_cover(la.services, &cover));
	ck_assert_uint_eq(cover.prefixes, 2);
	ck_assert_uint_eq(cover.reached, 1);
	ck_assert(services_next_unreached(la.services, &cover, &index,
					  &unreached));
	ck_assert_str_eq(addr_str(&unreached.addr), "198.18.0.0");
	ck_assert_uint_eq(unreached.len, 15);
}
END_TEST

START_TEST(two_halves_reach_a_site)
{
	struct vrf_route own[] = {
		{ { ip("203.0.113.0"), 25 }, ROUTE_GATEWAY, true },
		{ { ip("203.0.113.128"), 25 }, ROUTE_GATEWAY, _i }
	};
	struct cover_status cover = {};

	send_hex(HELLO BIND MARK SITES("30", "0010 0009 00 18 cb0071"));
	pass(2 * SEC);
	services_set_routes(la.services,
			    &(struct vrf_routes){
				    LA_RED, { true, true }, own, 2 });
	ck_assert(services_next_cover(la.services, &cover));
	ck_assert_uint_eq(cover.reached, _i);
}
END_TEST

START_TEST(an_unknown_kind_or_payload_is_not_guessed)
{
	send_hex(HELLO BIND MARK);
	send_hex(_i ? "0004 001d " LABEL_16 RED "0008 0005 07" :
		      "0004 0018 " LABEL_16 "0006 0005 09 0007 0007 726564");
	pass(2 * SEC);
	ck_assert_ptr_null(stream_error(la_end));
	ck_assert_int_eq(fate(16), MISS);
}
END_TEST

static const struct {
	const char *hex;
	const char *error;
} faults[] = {
	{ BIND, "does not start with a mirror's Hello" },
	{ "1603 0100", "the peer uses a key" },
	{ "0001 0009 0001 0005 00", "invalid version" },
	{ "0001 0011 0001 0005 01 0002 0008 c0000263",
	  "is 192.0.2.99, not primary egress 192.0.2.11" },
	{ HELLO HELLO, "unexpected Hello" },
	{ HELLO "0004 0003", "length 3 is not between" },
	{ HELLO "0004 1001", "length 4097 is not between" },
	{ HELLO "0004 0006 0004", "does not fit" },
	{ HELLO "0004 0008 0004 0009", "does not fit" },
	{ HELLO "0004 0008 7000 0000", "does not fit" },
	{ HELLO "0004 0010 " RED, "no label" },
	{ HELLO "0004 0011 " LABEL_16 "0006 0005 02", "no service" },
	{ HELLO "0004 0020 " LABEL_16 LABEL_16 RED, "a second label" },
	{ HELLO "0004 0018 0004 0008 00000003 " RED, "invalid label" },
	{ HELLO "0004 0018 0004 0008 00100000 " RED, "invalid label" },
	{ HELLO "0004 0018 " LABEL_16 "0006 0005 02 0007 0007 720064",
	  "invalid service" },
	{ HELLO "0004 001d " LABEL_16 RED "000a 0005 01", "invalid backup LSP" },
	{ HELLO SITES("30", "0010 0009 00 21 cb0071"), "invalid sites" },
	{ HELLO MARK MARK, "unexpected Mark" },
	{ HELLO "0009 0004", "unexpected Resend" },
	{ HELLO "0003 000c 0003 0008 1b5b324a", "the peer reports: ?[2J" },
};

START_TEST(a_fault_is_named_and_keeps_the_table)
{
	join();
	use_table();
	unplug();
	send_hex(faults[_i].hex);
	ck_assert_ptr_nonnull(stream_error(la_end));
	ck_assert_contains(peer_of(&la)->last_error, faults[_i].error);
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

START_TEST(the_peer_is_told_why_it_was_refused)
{
	l1.settings.router_ipv4 = ip("192.0.2.99");
	configure(&l1);
	join();
	ck_assert_contains(peer_of(&l1)->last_error,
			   "not primary egress 192.0.2.11");
	ck_assert_int_eq(fate(16), MISS);
}
END_TEST

START_TEST(only_silence_ends_an_idle_stream)
{
	join();
	pass(100 * SEC);
	cable_cut = true;
	pass(10 * SEC - 1);
	ck_assert(!stream_error(l1_end) && !stream_error(la_end));
	pass(1);
	ck_assert_str_eq(stream_error(l1_end),
			 "the backup egress was silent for 10 seconds");
	ck_assert_str_eq(stream_error(la_end),
			 "the primary egress was silent for 10 seconds");
}
END_TEST

START_TEST(a_newer_stream_ends_the_older)
{
	struct stream *older;

	join();
	older = la_end;
	la_end = NULL;
	join();
	ck_assert_contains(stream_error(older), "newer connection");
	stream_close(older, "closed");
	ck_assert_str_eq(peer_of(&la)->state, "synchronized");
}
END_TEST

START_TEST(repeated_failures_are_logged_once)
{
	struct addr stranger = ip("192.0.2.99");

	for (int i = 0; i < 30; i++) {
		mirror_connect_failed(l1.services, &to_la.address, "no route");
		mirror_accept_failed(la.services, &stranger, "unknown");
		pass(1 * SEC);
	}
	ck_assert_str_eq(l1.log,
			 "mirror with backup egress 192.0.2.12: no route\n");
	ck_assert_contains(la.log, "refused 192.0.2.99");
	ck_assert_ptr_eq(strchr(la.log, '\n'), strrchr(la.log, '\n'));
}
END_TEST

START_TEST(a_damaged_stream_does_no_lasting_harm)
{
	uint8_t good[512], bad[512];
	size_t len = from_hex(HELLO BIND MARK "0005 000c " LABEL_16, good);

	for (size_t bit = 0; bit < 8 * len; bit++) {
		memcpy(bad, good, len);
		bad[bit / 8] ^= 1U << bit % 8;
		la_end = stream_from_primary(la.services, &from_l1.address, now);
		stream_input(la_end, bad, len, now);
		settle();
		unplug();
	}
	join();
	pass(HOLD);
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_uint_eq(peer_of(&la)->labels, 2);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror streams");
	TCase *tcase = pair_case(suite, "streams");

	tcase_add_test(tcase, the_primary_sends_the_documented_bytes);
	tcase_add_test(tcase, the_backup_answers_with_the_documented_bytes);
	tcase_add_test(tcase, a_later_version_is_understood);
	tcase_add_loop_test(tcase, two_halves_reach_a_site, 0, 2);
	tcase_add_test(tcase, sites_count_once_their_list_is_whole);
	tcase_add_loop_test(tcase, an_unknown_kind_or_payload_is_not_guessed, 0,
			    2);
	tcase_add_loop_test(tcase, a_fault_is_named_and_keeps_the_table, 0,
			    ARRAY_SIZE(faults));
	tcase_add_test(tcase, the_peer_is_told_why_it_was_refused);
	tcase_add_test(tcase, only_silence_ends_an_idle_stream);
	tcase_add_test(tcase, a_newer_stream_ends_the_older);
	tcase_add_test(tcase, repeated_failures_are_logged_once);
	tcase_add_test(tcase, a_damaged_stream_does_no_lasting_harm);
	return suite;
}
