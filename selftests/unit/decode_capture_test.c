// SPDX-License-Identifier: GPL-2.0-or-later
/* Capture files that are built here: link types, fragments and damage. */
#include <pcap/dlt.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/reassembly.h"
#include "decode/capture.h"
#include "decode_fixtures.h"

/* A Hello of 32 bytes, in two halves. */
#define FIRST "1014 0000 0100 0020 000c 1601 00000007"
#define SECOND "00000009 000c 8301 00000001 00000002"
#define HELLO FIRST SECOND
#define ENDS4 "c0000201 c0000202"
#define ENDS6 \
	"20010db8000000000000000000000001 20010db8000000000000000000000002"
#define IPV4 "4500 0034 0000 4000 012e 0000" ENDS4 HELLO
#define IPV6 "60000000 0020 2e01" ENDS6 HELLO
#define ALERT4 "4700 003c 0000 0000 012e 0000" ENDS4 "01 94040000 000000" HELLO
#define ALERT6 \
	"60000000 0030 0001" ENDS6 "3c00 0000 05020001 2e00 010400000000" HELLO
#define MACS "020000000001 020000000002"
#define COOKED "0000 0001 0006 0200000000020000"
#define COOKED2 "0000 00000002 0001 00 06 0200000000020000"
/* With 16 bytes of payload. */
#define PIECE4(id, place) "4500 0024" id place "012e 0000" ENDS4
#define PIECE6(place) \
	"60000000 0020 0001" ENDS6 "2c00 05020001 0100 2e00" place "00000001"

/* Link types as files number them. */
enum {
	ETHERNET = 1,
	PPP = 9,
	RAW = 101,
	HDLC = 104,
	SLL = 113,
	SLL2 = 276
};

static uint8_t file_bytes[16384];
static struct writer file;
static char *output, *errors;

static void start_pcap(uint32_t link)
{
	file = WRITER_ON(file_bytes);
	put_hex(&file, "a1b2c3d4 0002 0004 00000000 00000000 0000ffff");
	put_u32(&file, link);
}

/* The capture lacks the last @cut bytes of the frame. */
static void add_frame_at(uint32_t seconds, const char *hex, size_t cut)
{
	size_t start = file.len;

	put_u32(&file, seconds);
	put_hex(&file, "00000005 00000000 00000000");
	put_hex(&file, hex);
	patch_u32(&file, start + 12, file.len - start - 16);
	file.len -= cut;
	patch_u32(&file, start + 8, file.len - start - 16);
}

static void add_frame(const char *hex)
{
	add_frame_at(0, hex, 0);
}

static void make_pcapng(uint16_t link, const char *hex)
{
	size_t start;

	file = WRITER_ON(file_bytes);
	put_hex(&file,
		"0a0d0d0a 0000001c 1a2b3c4d 0001 0000 ffffffffffffffff 0000001c");
	put_hex(&file, "00000001 00000014");
	put_u16(&file, link);
	put_hex(&file, "0000 0000ffff 00000014");
	start = file.len;
	put_hex(&file,
		"00000006 00000000 00000000 0000000000000005 00000000 00000000");
	put_hex(&file, hex);
	patch_u32(&file, start + 20, file.len - start - 28);
	patch_u32(&file, start + 24, file.len - start - 28);
	put_bytes(&file, "\0\0\0", -file.len % 4);
	patch_u32(&file, start + 4, file.len - start + 4);
	put_u32(&file, file.len - start + 4);
}

static void forget_output(void)
{
	free(output);
	free(errors);
}

static bool run(bool json)
{
	int fd = memfd_create("capture", 0);
	size_t out_len, errors_len;
	FILE *out, *error_file;
	char path[32];
	bool done;

	ck_assert(!file.overflow);
	ck_assert_int_eq(write(fd, file.data, file.len), file.len);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	forget_output();
	out = open_memstream(&output, &out_len);
	error_file = open_memstream(&errors, &errors_len);
	done = decode_capture(path, json, out, error_file);
	fclose(out);
	fclose(error_file);
	close(fd);
	ck_assert(done == !*errors);
	return done;
}

/* Each message as FRAME:TYPE:OBJECTS, with its error in brackets. */
static const char *summary(void)
{
	static char text[8192];
	FILE *out = fmemopen(text, sizeof(text), "w");

	text[0] = '\0';
	for (const char *at = output; *at; at = strchr(at, '\n') + 1) {
		json_t *line = json_loadb(at, strcspn(at, "\n"), 0, NULL);

		ck_assert(json_is_array(json_object_get(line, "objects")));
		fprintf(out, "%s%u:%u:%zu", at == output ? "" : " ",
			member_number(line, "frame"),
			member_number(line, "type"),
			json_array_size(json_object_get(line, "objects")));
		if (json_object_get(line, "error"))
			fprintf(out, "[%s]", text_of(line, "error"));
		json_decref(line);
	}
	fclose(out);
	return text;
}

static const char *summary_of_run(void)
{
	ck_assert_msg(run(true), "%s", errors);
	return summary();
}

static void assert_has(const char *text, const char *part)
{
	ck_assert_msg(strstr(text, part), "no '%s' in '%s'", part, text);
}

#define FROM4 \
	"\"source\":\"192.0.2.1\",\"destination\":\"192.0.2.2\",\"router_alert\":"
#define FROM6 \
	"\"source\":\"2001:db8::1\",\"destination\":\"2001:db8::2\",\"router_alert\":"

static const struct {
	uint16_t link;
	const char *frame;
	const char *shows;
} links[] = {
	{ ETHERNET, MACS "0800" IPV4, FROM4 "false,\"type\"" },
	{ ETHERNET, MACS "0800" ALERT4 "deadbeef", FROM4 "true" },
	{ ETHERNET, MACS "86dd" IPV6 "deadbeef", FROM6 "false" },
	{ ETHERNET, MACS "86dd" ALERT6, FROM6 "true" },
	{ ETHERNET, MACS "8100 0005 0800" IPV4, FROM4 },
	{ ETHERNET, MACS "88a8 0005 8100 0006 86dd" IPV6, FROM6 },
	{ ETHERNET, MACS "8847 000101ff" IPV4, "\"labels\":[16]" },
	{ ETHERNET, MACS "8100 0005 8847 fffff0ff 000021ff" IPV6,
	  "\"labels\":[1048575,2]" },
	{ RAW, IPV4, FROM4 },
	{ RAW, IPV6, FROM6 },
	{ RAW,
	  "4500 0040 0000 0000 0133 0000" ENDS4
	  "2e01 0000 00000001 00000001" HELLO,
	  FROM4 },
	{ DLT_IPV4, IPV4, FROM4 },
	{ DLT_IPV6, IPV6, FROM6 },
	{ SLL, COOKED "0800" IPV4, FROM4 },
	{ SLL, COOKED "8100 0005 86dd" IPV6, FROM6 },
	{ SLL2, "86dd" COOKED2 IPV6, FROM6 },
	{ SLL2, "8847" COOKED2 "000111ff" IPV4, "\"labels\":[17]" },
	{ PPP, "ff03 0021" IPV4, FROM4 },
	{ PPP, "57" IPV6, FROM6 },
	{ DLT_PPP_SERIAL, "ff03 0281 000101ff" IPV4, "\"labels\":[16]" },
	{ HDLC, "0f00 0800" IPV4, FROM4 },
};

START_TEST(a_link_type_is_read_from_pcap_and_pcapng)
{
	char *from_pcap;

	start_pcap(links[_i].link);
	add_frame(links[_i].frame);
	ck_assert_str_eq(summary_of_run(), "1:20:2");
	assert_has(output, links[_i].shows);
	from_pcap = strdup(output);
	make_pcapng(links[_i].link, links[_i].frame);
	ck_assert(run(true));
	ck_assert_str_eq(output, from_pcap);
	free(from_pcap);
}
END_TEST

/* This calls frame_open() itself, since libpcap's buffer would hide a stray read. */
START_TEST(a_frame_cut_or_damaged_anywhere_stays_in_bounds)
{
	int link = links[_i].link == RAW ? DLT_RAW : links[_i].link;
	size_t found = 0;
	uint8_t bytes[256];
	struct writer frame = WRITER_ON(bytes);

	put_hex(&frame, links[_i].frame);
	srandom(_i);
	for (size_t i = 0; i < 100 * frame.len; i++) {
		size_t len = 1 + i % frame.len;
		uint8_t *copy = exact_copy((struct span){ bytes, len });
		struct ip_datagram datagram;

		if (i >= frame.len)
			copy[random() % len] = random();
		if (frame_open(link, (struct span){ copy, len }, &datagram) &&
		    datagram_reach_rsvp(&datagram)) {
			found++;
			ck_assert(datagram.payload.data + datagram.payload.len <=
				  copy + len);
		}
		free(copy);
	}
	ck_assert_uint_gt(found, 0);
}
END_TEST

START_TEST(other_frames_are_counted_and_not_shown)
{
	start_pcap(ETHERNET);
	add_frame(MACS "0806" IPV4);
	add_frame(MACS "0800 4500 0034 0000 0000 0111 0000" ENDS4 HELLO);
	add_frame(MACS "8847 000101ff 00000000" IPV4);
	add_frame("");
	add_frame(MACS "0800" IPV4);
	ck_assert_str_eq(summary_of_run(), "5:20:2");
}
END_TEST

START_TEST(a_truncated_frame_shows_what_it_has)
{
	start_pcap(RAW);
	add_frame_at(0, IPV4, 1);
	add_frame_at(0, IPV6, 26);
	add_frame_at(0, ALERT4, 34);
	add_frame(IPV4);
	ck_assert_str_eq(summary_of_run(),
			 "1:20:1[its frame is truncated] 2:20:0[its frame is truncated] "
			 "3:0:0[its frame is truncated] 4:20:2");
	assert_has(output, "\"type\":null");
	ck_assert(run(false));
	assert_has(output,
		   "router_alert=yes\n  error: its frame is truncated\n");
}
END_TEST

#define INCOMPLETE "[some of its IP fragments are missing]"
#define HEAD(id) PIECE4(id, "2000") FIRST
#define TAIL(id) PIECE4(id, "0002") SECOND

static const struct {
	const char *frames[5];
	const char *summary;
} fragments[] = {
	{ { HEAD("0001"), TAIL("0001") }, "2:20:2" },
	{ { TAIL("0001"), IPV4, HEAD("0001") }, "2:20:2 3:20:2" },
	{ { HEAD("0001"), HEAD("0002"), TAIL("0002"), TAIL("0001") },
	  "3:20:2 4:20:2" },
	{ { HEAD("0001"), HEAD("0001"), TAIL("0001") }, "3:20:2" },
	{ { PIECE6("0001") FIRST, PIECE6("0010") SECOND }, "2:20:2" },
	{ { HEAD("0001"), TAIL("0002") },
	  "1:20:0" INCOMPLETE " 2:0:0" INCOMPLETE },
	{ { PIECE6("0001") FIRST, IPV4 }, "2:20:2 1:20:0" INCOMPLETE },
	{ { PIECE4("0001", "2000") SECOND, HEAD("0001"), TAIL("0001") },
	  "1:0:0" INCOMPLETE " 3:20:2" },
	{ { HEAD("0001"), PIECE4("0001", "1fff") SECOND }, "2:20:0" INCOMPLETE },
	{ { HEAD("0001"), PIECE4("0001", "0002") "00000009" },
	  "2:20:1" INCOMPLETE },
};

START_TEST(fragments_are_put_together)
{
	start_pcap(RAW);
	for (const char *const *frame = fragments[_i].frames; *frame; frame++)
		add_frame(*frame);
	ck_assert_str_eq(summary_of_run(), fragments[_i].summary);
}
END_TEST

START_TEST(fragments_do_not_wait_for_ever)
{
	char frame[128];

	start_pcap(RAW);
	add_frame_at(0, HEAD("0001"), 0);
	add_frame_at(61, TAIL("0001"), 0);
	ck_assert_str_eq(summary_of_run(),
			 "1:20:0" INCOMPLETE " 2:0:0" INCOMPLETE);

	start_pcap(RAW);
	for (int id = 0; id <= REASSEMBLY_SLOTS; id++) {
		snprintf(frame, sizeof(frame), HEAD("%04x"), id);
		add_frame(frame);
	}
	add_frame(TAIL("0001"));
	assert_has(summary_of_run(), "1:20:0" INCOMPLETE " 66:20:2 3:20:0");
}
END_TEST

START_TEST(a_bundle_is_followed_by_its_messages)
{
	start_pcap(RAW);
	add_frame("4500 005c 0000 0000 012e 0000" ENDS4
		  "110c 0000 0100 0048" HELLO
		  "1014 0001 0100 0020 000c 1601 00000007" SECOND);
	ck_assert_str_eq(summary_of_run(),
			 "1:12:0 1:20:2 1:20:2[its checksum is wrong]");
	assert_has(output, "\"messages\":2}\n");
	assert_has(output, "\"bundled\":2,");
	ck_assert(run(false));
	assert_has(output, "\n1.2 1970-");
}
END_TEST

START_TEST(text_has_a_line_for_each_object_and_subobject)
{
	start_pcap(ETHERNET);
	add_frame_at(86400,
		     MACS
		     "8847 000100ff 000111ff 4500 0040 0000 0000 012e 0000" ENDS4
		     "1005 0000 ff00 002c 000c 1401 8108 c0000203 2000"
		     "000c cf07 07070404 61201b22 000c 0701" ENDS4,
		     0);
	ck_assert(run(false));
	ck_assert_str_eq(output,
			 "1 1970-01-02T00:00:00.000005Z 192.0.2.1 > 192.0.2.2 PathTear (5)"
			 " router_alert=no labels=16,17 flags=0x0 checksum=0x0 send_ttl=255 length=44\n"
			 "  EXPLICIT_ROUTE (20/1)\n"
			 "    - type=1 loose=yes address=192.0.2.3 prefix_length=32\n"
			 "  SESSION_ATTRIBUTE (207/7) setup_priority=7 hold_priority=7"
			 " flags=0x4 name_length=4 name=a\\040\\x1b\\042\n"
			 "  SCOPE (7/1) addresses=192.0.2.1,192.0.2.2\n"
			 "  error: it has no SESSION object\n");
}
END_TEST

START_TEST(a_bad_file_is_a_failure)
{
	start_pcap(RAW);
	ck_assert_str_eq(summary_of_run(), "");

	add_frame(IPV4);
	add_frame(IPV4);
	file.len--;
	ck_assert(!run(true));
	ck_assert_str_eq(summary(), "1:20:2");
	assert_has(errors, "cannot read all of");

	start_pcap(DLT_IEEE802_11);
	ck_assert(!run(true));
	assert_has(errors, "802.11; expected Ethernet");

	file.len = 0;
	ck_assert(!run(true));
	assert_has(errors, "as pcap or pcapng");
	put_hex(&file, IPV4);
	ck_assert(!run(true));
	assert_has(errors, "as pcap or pcapng");
	ck_assert_str_eq(output, "");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("decode_capture");
	TCase *tcase = tcase_create("files");

	tcase_add_checked_fixture(tcase, NULL, forget_output);
	tcase_add_loop_test(tcase, a_link_type_is_read_from_pcap_and_pcapng, 0,
			    ARRAY_SIZE(links));
	tcase_add_loop_test(tcase,
			    a_frame_cut_or_damaged_anywhere_stays_in_bounds, 0,
			    ARRAY_SIZE(links));
	tcase_add_test(tcase, other_frames_are_counted_and_not_shown);
	tcase_add_test(tcase, a_truncated_frame_shows_what_it_has);
	tcase_add_loop_test(tcase, fragments_are_put_together, 0,
			    ARRAY_SIZE(fragments));
	tcase_add_test(tcase, fragments_do_not_wait_for_ever);
	tcase_add_test(tcase, a_bundle_is_followed_by_its_messages);
	tcase_add_test(tcase, text_has_a_line_for_each_object_and_subobject);
	tcase_add_test(tcase, a_bad_file_is_a_failure);
	suite_add_tcase(suite, tcase);
	return suite;
}
