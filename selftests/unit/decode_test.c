// SPDX-License-Identifier: GPL-2.0-or-later
/* Objects and messages into fields and back, and what makes one invalid. */
#include <stdio.h>

#include "decode/format.h"
#include "decode_fixtures.h"
#include "rsvp/wire/message.h"

#define MAX_SAMPLES 256
#define MUTATIONS 300
/* No rule says which objects it must have. */
#define UNKNOWN_TYPE 99

#define SESSION "0010 0107 c0000201 0000 0001 c0000202"
#define UDP_SESSION "000c 0101 c0000201 1100 4004"
#define HOP "000c 0301 c0000202 00000000"
#define TIME "0008 0501 00007530"
#define ERROR "000c 0601 c0000202 00000000"
#define WILDCARD "0008 0801 00000011"
#define REQUEST "0008 1301 00000800"
#define BUCKET "7f000005 00000000 00000000 00000000 00000000 00000000"
#define SENDER "000c 0b07 c0000202 00000001 0024 0c02 00000007 01000006" BUCKET
#define HELLO "000c 1601 00000001 00000000"
#define ACK "000c 1801 00000001 00000002"
#define INTEGRITY "0018 0401 0000 000000000001 0000000000000002 aabbccdd"
#define CHALLENGE "0014 4001 0000 000000000001 0000000000000002"
#define HELLO_MESSAGE "1014 0000 0100 0014" HELLO
#define ACK_MESSAGE "110d 0000 0100 0014" ACK

static struct sample {
	uint8_t bytes[256];
	size_t len;
	char fields[1024];
} samples[MAX_SAMPLES];
static size_t n_samples;

/* Each sample is a message with one object. */
static void load_samples(void)
{
	FILE *file = fopen("selftests/decode/objects.txt", "r");
	char line[1024], *at;

	ck_assert_ptr_nonnull(file);
	for (n_samples = 0; fgets(line, sizeof(line), file);) {
		struct sample *sample = &samples[n_samples];
		struct writer writer = WRITER_ON(sample->bytes);
		uint8_t class = strtoul(line, &at, 10);
		size_t start;

		if (at == line)
			continue;
		message_begin(&writer, UNKNOWN_TYPE);
		start = object_begin(&writer, class, strtoul(at, &at, 10));
		put_hex(&writer, at);
		object_end(&writer, start);
		ck_assert(message_end(&writer));
		sample->len = writer.len;
		ck_assert(fgets(sample->fields, sizeof(sample->fields), file));
		ck_assert_uint_lt(++n_samples, MAX_SAMPLES);
	}
	fclose(file);
}

static json_t *first_object(const json_t *message)
{
	return json_array_get(json_object_get(message, "objects"), 0);
}

static struct span message_of(uint8_t type, const char *objects)
{
	static uint8_t bytes[1024];
	struct writer writer = WRITER_ON(bytes);

	message_begin(&writer, type);
	put_hex(&writer, objects);
	ck_assert(message_end(&writer));
	return written(&writer);
}

START_TEST(every_object_has_its_fields_and_encodes_back)
{
	for (size_t i = 0; i < n_samples; i++) {
		struct span packet = { samples[i].bytes, samples[i].len };
		json_t *expected = json_loads(samples[i].fields, 0, NULL);
		json_t *message = decoded(packet),
		       *object = first_object(message);

		ck_assert_msg(!*text_of(message, "error"), "%s: %s",
			      samples[i].fields, text_of(message, "error"));
		assert_encodes_to(message, packet);
		ck_assert_uint_eq(member_number(object, "class"),
				  packet.data[10]);
		ck_assert_uint_eq(member_number(object, "ctype"),
				  packet.data[11]);
		json_object_del(object, "class");
		json_object_del(object, "ctype");
		json_object_del(object, "object");
		ck_assert_msg(json_equal(object, expected),
			      "got %s, expected %s", json_dumps(object, 0),
			      samples[i].fields);
		json_decref(expected);
		json_decref(message);
	}
}
END_TEST

START_TEST(every_format_has_a_name_and_a_sample)
{
	for (unsigned int code = 0; code <= UINT16_MAX; code++) {
		bool found = false;

		if (!format_find(code >> 8, code))
			continue;
		for (size_t i = 0; i < n_samples; i++)
			found |= get_u16(samples[i].bytes + 10) == code;
		ck_assert_msg(found && format_class_name(code >> 8),
			      "class %u, C-Type %u", code >> 8, code & 0xff);
	}
}
END_TEST

START_TEST(damaged_objects_are_invalid_or_encode_back)
{
	size_t valid = 0, invalid = 0;

	srandom(1);
	for (size_t i = 0; i < n_samples * MUTATIONS; i++) {
		struct sample sample = samples[i % n_samples];
		struct writer writer = WRITER_ON(sample.bytes);
		json_t *message;

		for (long n = 1 + random() % 3; n; n--)
			sample.bytes[12 + random() % (sample.len - 12)] =
				random() % 2 ? random() : random() % 40;
		writer.len = random() % 4 ?
				     sample.len :
				     12 + 4 * (random() % (sample.len / 4));
		object_end(&writer, RSVP_HEADER_SIZE);
		message_end(&writer);
		message = decoded(written(&writer));
		if (*text_of(message, "error")) {
			invalid++;
		} else {
			valid++;
			assert_encodes_to(message, written(&writer));
		}
		json_decref(message);
	}
	ck_assert_uint_gt(valid, 1000);
	ck_assert_uint_gt(invalid, 1000);
}
END_TEST

static const struct {
	uint8_t type;
	const char *objects;
	const char *error;
} verdicts[] = {
	{ 1, SESSION HOP TIME REQUEST SENDER, "" },
	{ 1, UDP_SESSION HOP TIME, "" },
	{ 1, "0010 010d 00000009 00000001 c0000201" HOP TIME,
	  "it has no LABEL_REQUEST object" },
	{ 99, "0008 3203 c000020c",
	  "its EGRESS_BACKUP_SUB_LSP object is malformed" },
	{ 99, "0010 2502 00000000 00000001 05080000",
	  "its PROTECTION object is malformed" },
	{ 1, SESSION HOP TIME REQUEST SENDER "0004 7001", "" },
	{ 2, UDP_SESSION HOP TIME WILDCARD, "" },
	{ 3, SESSION ERROR, "" },
	{ 4, SESSION HOP ERROR WILDCARD, "" },
	{ 5, SESSION HOP, "" },
	{ 6, SESSION HOP WILDCARD, "" },
	{ 7, SESSION ERROR "0008 0f01 c0000201" WILDCARD, "" },
	{ 12, INTEGRITY HELLO_MESSAGE ACK_MESSAGE, "" },
	{ 13, ACK ACK, "" },
	{ 15, "000c 1901 00000001 00000002", "" },
	{ 20, INTEGRITY HELLO, "" },
	{ 21, ERROR SESSION SESSION, "" },
	{ 25, CHALLENGE, "" },
	{ 26, INTEGRITY CHALLENGE, "" },

	{ 1, "", "it has no SESSION object" },
	{ 1, SESSION HOP REQUEST SENDER, "it has no TIME_VALUES object" },
	{ 1, SESSION HOP TIME SENDER, "it has no LABEL_REQUEST object" },
	{ 2, SESSION HOP TIME, "it has no STYLE object" },
	{ 5, SESSION HOP HOP, "it has two RSVP_HOP objects" },
	{ 13, "", "it has no MESSAGE_ID_ACK object" },
	{ 20, ACK, "it has no HELLO object" },
	{ 26, CHALLENGE, "it has no INTEGRITY object" },
	{ 20, HELLO "0000 0000", "the object at byte 20 has a bad length" },
	{ 20, HELLO "0006 0000 00000000",
	  "the object at byte 20 has a bad length" },
	{ 20, "0010 1601 00000000", "the object at byte 8 has a bad length" },
	{ 20, "0008 1601 00000000", "its HELLO object is malformed" },
	{ 20, "0010 1601 00000000 00000000 00000000",
	  "its HELLO object is malformed" },
	{ 99, "0008 0107 c0000201", "its SESSION object is malformed" },
	{ 99, "0008 1401 0100 0000", "its EXPLICIT_ROUTE object is malformed" },
	{ 99, "000c 1501 0108 c0000201 2100",
	  "its RECORD_ROUTE object is malformed" },
	{ 99, "0008 3f07 c0000201", "its DETOUR object is malformed" },
	{ 99, "0008 cf07 00000009",
	  "its SESSION_ATTRIBUTE object is malformed" },
	{ 99, "000c 0d02 00000001 01000001", "its ADSPEC object is malformed" },
	{ 99, "000c 0902 00000001 05000000",
	  "its FLOWSPEC object is malformed" },
	{ 99, "0008 c501 0001 0002", "its LSP_ATTRIBUTES object is malformed" },
	{ 99, "000c c801 2508 0003 00000001",
	  "its SECONDARY_EXPLICIT_ROUTE object is malformed" },
	{ 12, "", "it has no sub-message" },
	{ 12, HELLO_MESSAGE "1014 0000", "its sub-message 2 has a bad length" },
	{ 12, "1014 0000 0100 0000", "its sub-message 1 has a bad length" },
	{ 12, "1014 0000 0100 0018" HELLO,
	  "its sub-message 1 has a bad length" },
};

START_TEST(a_message_is_judged_by_its_objects)
{
	struct span packet = message_of(verdicts[_i].type, verdicts[_i].objects);
	json_t *message = decoded(packet);

	ck_assert_str_eq(text_of(message, "error"), verdicts[_i].error);
	ck_assert_uint_eq(member_number(message, "type"), verdicts[_i].type);
	if (!*verdicts[_i].error)
		assert_encodes_to(message, packet);
	json_decref(message);
}
END_TEST

static const struct {
	const char *hex;
	const char *error;
	size_t objects;
} headers[] = {
	{ HELLO_MESSAGE, "", 1 },
	{ "1f14 0000 0177 0014" HELLO, "", 1 },
	{ "1014 d8c9 0100 0014" HELLO, "", 1 },
	{ "1014 d8c8 0100 0014" HELLO, "its checksum is wrong", 1 },
	{ "", "it is shorter than an RSVP header", 0 },
	{ "100c 0000 0100 00", "it is shorter than an RSVP header", 0 },
	{ "2014 0000 0100 0014" HELLO, "its RSVP version is 2", 0 },
	{ "1014 0000 0100 0018" HELLO,
	  "its header claims 24 bytes, and it has 20", 1 },
	{ "1014 0000 0100 0013" HELLO,
	  "its header claims 19 bytes, and it has 20", 0 },
	{ "1014 0000 0100 0004" HELLO,
	  "its header claims 4 bytes, and it has 20", 0 },
};

START_TEST(a_message_is_judged_by_its_header)
{
	uint8_t bytes[64];
	struct writer writer = WRITER_ON(bytes);
	json_t *message;

	put_hex(&writer, headers[_i].hex);
	message = decoded(written(&writer));
	ck_assert_str_eq(text_of(message, "error"), headers[_i].error);
	ck_assert_uint_eq(json_array_size(json_object_get(message, "objects")),
			  headers[_i].objects);
	if (!*headers[_i].error)
		assert_encodes_to(message, written(&writer));
	json_decref(message);
}
END_TEST

START_TEST(what_the_agent_would_refuse_is_no_error)
{
	json_t *plain = decoded(message_of(1, UDP_SESSION HOP TIME));
	json_t *tunnel = decoded(message_of(1, SESSION HOP TIME REQUEST SENDER));

	ck_assert_ptr_null(json_object_get(plain, "error"));
	ck_assert_ptr_nonnull(strstr(text_of(plain, "refusal"),
				     "class 1, C-Type 1"));
	ck_assert_ptr_null(json_object_get(tunnel, "refusal"));
	json_decref(plain);
	json_decref(tunnel);
}
END_TEST

START_TEST(a_bundle_does_not_nest)
{
	json_t *outer = decoded(message_of(12, "100c 0000 0100 001c" HELLO_MESSAGE
						       ACK_MESSAGE));
	json_t *parts = json_object_get(outer, "messages");

	ck_assert_uint_eq(json_array_size(parts), 2);
	ck_assert_str_eq(text_of(json_array_get(parts, 0), "error"),
			 "it is a Bundle inside a Bundle");
	ck_assert_str_eq(text_of(json_array_get(parts, 1), "error"), "");
	json_decref(outer);
}
END_TEST

START_TEST(a_name_stays_printable)
{
	struct span packet = message_of(99,
					"0010 cf07 00000008 1b5b0a00 5c7fff41");
	json_t *message = decoded(packet);

	ck_assert_str_eq(text_of(first_object(message), "name"),
			 "\\x1b[\\x0a\\x00\\x5c\\x7f\\xffA");
	ck_assert_ptr_null(json_object_get(first_object(message), "data"));
	assert_encodes_to(message, packet);
	json_decref(message);
}
END_TEST

START_TEST(a_message_that_does_not_fit_is_not_encoded)
{
	json_t *bundle = decoded(message_of(12, HELLO_MESSAGE ACK_MESSAGE));
	uint8_t bytes[47];

	ck_assert(!encode_message(&WRITER_ON(bytes), bundle));
	json_decref(bundle);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("decode");
	TCase *objects = tcase_create("objects");
	TCase *messages = tcase_create("messages");

	tcase_add_checked_fixture(objects, load_samples, NULL);
	tcase_add_test(objects, every_object_has_its_fields_and_encodes_back);
	tcase_add_test(objects, every_format_has_a_name_and_a_sample);
	tcase_add_test(objects, damaged_objects_are_invalid_or_encode_back);
	tcase_add_test(objects, a_name_stays_printable);
	suite_add_tcase(suite, objects);
	tcase_add_loop_test(messages, a_message_is_judged_by_its_objects, 0,
			    ARRAY_SIZE(verdicts));
	tcase_add_loop_test(messages, a_message_is_judged_by_its_header, 0,
			    ARRAY_SIZE(headers));
	tcase_add_test(messages, what_the_agent_would_refuse_is_no_error);
	tcase_add_test(messages, a_bundle_does_not_nest);
	tcase_add_test(messages, a_message_that_does_not_fit_is_not_encoded);
	suite_add_tcase(suite, messages);
	return suite;
}
