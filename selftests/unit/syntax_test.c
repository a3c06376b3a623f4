// SPDX-License-Identifier: GPL-2.0-or-later
/* The statement syntax and the value types, through a small grammar. */
#include <errno.h>

#include "suite.h"
#include "syntax/value.h"
#include "text_fixtures.h"

struct item {
	char name[16];
	uint8_t size;
};

struct sample {
	uint16_t count;
	usec_t time;
	uint64_t rate;
	bool flag;
	char text[16];
	struct addr address;
	struct prefix prefix;
	uint32_t *list;
	size_t n_list;
	struct item *items;
	size_t n_items;
};

#define OPTIONAL .flags = KEYWORD_OPTIONAL
#define BYTES(text) text, sizeof(text) - 1

/* clang-format off */
static const struct keyword item_table[] = {
	{ "size", FIELD(struct item, size), NUMBER(1, 9), .flags = KEYWORD_REQUIRED },
	{}
};

static const struct keyword table[] = {
	{ "count", FIELD(struct sample, count), NUMBER(0, 1000), OPTIONAL },
	{ "time", FIELD(struct sample, time), DURATION(0, 7200 * SEC), OPTIONAL },
	{ "rate", FIELD(struct sample, rate), .type = &bandwidth_type, OPTIONAL },
	{ "flag", FIELD(struct sample, flag), .type = &switch_type, OPTIONAL },
	{ "text", FIELD(struct sample, text), .type = &string_type, OPTIONAL },
	{ "address", FIELD(struct sample, address), .type = &address_type, OPTIONAL },
	{ "prefix", FIELD(struct sample, prefix), .type = &prefix_type, OPTIONAL },
	{ "list", ARRAY(struct sample, list, n_list), .type = &mask_type,
	  .flags = KEYWORD_SERIES | KEYWORD_ONCE, .max = 3 },
	{ "item", ARRAY(struct sample, items, n_items), .flags = KEYWORD_ARRAY,
	  .type = &name_type, VALUE_IN(struct item, name), .block = item_table },
	{}
};

struct example {
	const char *bytes;
	size_t len;
	const char *result; /* the normal form, or the errors */
};

static const struct example valid[] = {
	{ BYTES(""), "" },
	{ BYTES("count 010;"), "count 10;\n" },
	{ BYTES("COUNT 0x1F;;"), "count 31;\n" },
	{ BYTES("time 3.3ms;"), "time 3.3ms;\n" },
	{ BYTES("time 3.3 MS;"), "time 3.3ms;\n" },
	{ BYTES("time 0.000001000s;"), "time 1us;\n" },
	{ BYTES("time 1500ms;"), "time 1.5s;\n" },
	{ BYTES("time 1.5min;"), "time 90s;\n" },
	{ BYTES("time 2h;"), "time 7200s;\n" },
	{ BYTES("time 0;"), "time 0s;\n" },
	{ BYTES("rate 2500m;"), "rate 2.5G;\n" },
	{ BYTES("rate 1000001;"), "rate 1.000001M;\n" },
	{ BYTES("flag Yes;"), "flag on;\n" },
	{ BYTES("flag false;"), "flag off;\n" },
	{ BYTES("text \"a;#{\\\"\\\\\";"), "text \"a;#{\\\"\\\\\";\n" },
	{ BYTES("address 2001:DB8:0::1;"), "address 2001:db8::1;\n" },
	{ BYTES("prefix 0.0.0.0/0;"), "prefix 0.0.0.0/0;\n" },
	{ BYTES("list 1\n2\n3;"), "list 0x1 0x2 0x3;\n" },
	{ BYTES("item a{size 1;};"), "item \"a\" {\n\tsize 1;\n}\n" },
	{ BYTES("# a\ncount/* b\n*/1# c\n; // d"), "count 1;\n" },
	/* As editors save it, and as it is pasted. */
	{ BYTES("\xef\xbb\xbf" "count 1;"), "count 1;\n" },
	{ BYTES("# a\r\ncount 1;\r\n\x1a"), "count 1;\n" },
	{ BYTES("# a\rcount 1;\r"), "count 1;\n" },
	{ BYTES("# caf\xe9\ncount\xc2\xa0" "1;"), "count 1;\n" },
	{ BYTES("text \xe2\x80\x9c" "a b\xe2\x80\x9d;"), "text \"a b\";\n" },
	{ BYTES("\xff\xfe" "f\0l\0a\0g\0\xa0\0o\0n\0;\0#\0\x3d\xd8\x00\xde"), "flag on;\n" },
	{ BYTES("\xfe\xff\0f\0l\0a\0g\0 \0o\0n\0;\0\r\0\n"), "flag on;\n" },
	{ BYTES("\xff\xfe"), "" },
	/* Lone surrogates, and a byte that another program appended. */
	{ BYTES("\xff\xfe#\0\x3d\xd8 \0\x00\xde\n\0l\0i\0s\0t\0 \0" "1\0;\0"), "list 0x1;\n" },
	{ BYTES("\xff\xfel\0i\0s\0t\0 \0" "1\0;\0\x1a"), "list 0x1;\n" },
	{ BYTES("\xff\xfel\0i\0s\0t\0 \0" "1\0;\0\x3d\xd8\n"), "list 0x1;\n" },
};

static const struct example invalid[] = {
	{ BYTES("count 1001;"), "f:1:7: count: '1001' is not a whole number from 0 to 1000" },
	{ BYTES("count -0;"), "f:1:7: count: '-0' is not a whole number from 0 to 1000" },
	{ BYTES("count;"), "f:1:6: count: expected a number after 'count'" },
	{ BYTES("count 1 2;"), "f:1:9: count: unexpected '2'" },
	{ BYTES("count 1 {}"), "f:1:1: count: takes no block" },
	{ BYTES("count 1;\ncount 2;"), "f:2:1: count: already given on line 1" },
	{ BYTES("time 5;"), "f:1:6: time: '5' is not a time with its unit, such as 3.3ms or 30s" },
	{ BYTES("time 3,3ms;"),
	  "f:1:6: time: '3,3ms' is not a time with its unit, such as 3.3ms or 30s" },
	{ BYTES("time 1.5us;"), "f:1:6: time: '1.5us' is finer than a microsecond" },
	{ BYTES("time 18446744073709551617us;"),
	  "f:1:6: time: '18446744073709551617us' is not from 0s to 7200s" },
	{ BYTES("rate 18446745T;"), "f:1:6: rate: '18446745T' is not from 0 to 1000T" },
	{ BYTES("flag maybe;"), "f:1:6: flag: 'maybe' is not off or on" },
	{ BYTES("text \"\";"), "f:1:6: text: '' is empty" },
	{ BYTES("text 0123456789abcdef;"),
	  "f:1:6: text: '0123456789abcdef' is longer than 15 characters" },
	{ BYTES("text \xc3\xa9;"), "f:1:6: text: '?" "?' has a character that is not printable ASCII" },
	{ BYTES("address 10.0.0.1/32;"),
	  "f:1:9: address: '10.0.0.1/32' is a prefix; leave out the length" },
	{ BYTES("address 224.0.0.5;"), "f:1:9: address: '224.0.0.5' is not a routable unicast address" },
	{ BYTES("address fe80::1;"),
	  "f:1:9: address: 'fe80::1' is link-local, so it names no single router" },
	{ BYTES("prefix 10.0.0.129/25;"),
	  "f:1:8: prefix: '10.0.0.129/25' has host bits set; did you mean 10.0.0.128/25?" },
	{ BYTES("list 1 2 3 4;"), "f:1:1: list: has 4 entries; the limit is 3" },
	{ BYTES("list;"), "f:1:5: list: expected a number after 'list'" },
	{ BYTES("list 1; list 2;"), "f:1:9: list: already given; one statement holds the whole list" },
	{ BYTES("item a;"), "f:1:1: item: 'size' is missing" },
	{ BYTES("cuont 1;"), "f:1:1: unknown statement 'cuont'; did you mean 'count'?" },
	{ BYTES("size 1;"), "f:1:1: unknown statement 'size'; it belongs in 'item'" },
	{ BYTES("item a { size 1; flag on; }"),
	  "f:1:18: unknown statement 'flag' in 'item'; it belongs at the top level" },
	{ BYTES("count 1"), "f:1:8: missing ';' after '1'" },
	{ BYTES("item a { size 1 }"), "f:1:16: missing ';' after '1'" },
	{ BYTES("count 1 flag on;"), "f:1:8: missing ';' after '1'" },
	{ BYTES("item a { size 1;\nitem b { size 1; }"), "f:1:8: this '{' has no closing '}'" },
	{ BYTES("}"), "f:1:1: this '}' closes no block" },
	{ BYTES("count 1; { x; }"), "f:1:10: this '{' follows no keyword; is there a ';' too many?" },
	{ BYTES("item \"a { size 1; }"), "f:1:6: this string has no closing '\"' on its line" },
	{ BYTES("count 1; /* a"), "f:1:10: this comment has no closing '*/'" },
	{ BYTES("\nc\0o\0"), "f:2:2: found a NUL byte; save the file as UTF-8 text" },
	{ BYTES("a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{"),
	  "f:1:34: blocks are nested too deeply; is a '}' missing above?" },
	/* A column is a character, and the byte order mark is none. */
	{ BYTES("\xef\xbb\xbf/*\xc3\xa9*/x;\r\n\r\ty;"),
	  "f:1:6: unknown statement 'x'\nf:3:2: unknown statement 'y'" },
	/* Errors of different passes come in the order of the text. */
	{ BYTES("list 1 2\nitem a { size 0; }\n}\nflag 2;"),
	  "f:1:9: missing ';' after '2'\n"
	  "f:2:15: size: '0' is not a whole number from 1 to 9\n"
	  "f:3:1: this '}' closes no block\n"
	  "f:4:6: flag: '2' is not off or on" },
};
/* clang-format on */

/* Gives NULL after an error. */
static char *normalise(const char *bytes, size_t len)
{
	struct report report = { .name = "f" };
	struct unique_set origins = {};
	struct document document = { arena_new(), &report, &origins };
	struct sample sample = {};
	char *text = NULL;
	size_t size;

	logged[0] = '\0';
	schema_read(&document, table, bytes, len, &sample);
	if (report_finish(&report, &test_log)) {
		FILE *out = open_memstream(&text, &size);

		schema_print(out, &origins, table, &sample);
		fclose(out);
	}
	arena_free(document.arena);
	return text;
}

START_TEST(valid_text_gives_its_normal_form)
{
	char *text = normalise(valid[_i].bytes, valid[_i].len);

	ck_assert_str_eq(logged, "");
	ck_assert_str_eq(text, valid[_i].result);
	free(text);
}
END_TEST

START_TEST(an_error_names_its_place_and_cause)
{
	ck_assert_ptr_null(normalise(invalid[_i].bytes, invalid[_i].len));
	ck_assert_str_eq(logged, invalid[_i].result);
}
END_TEST

START_TEST(arena_pieces_are_zeroed_aligned_and_apart)
{
	static const size_t sizes[] = { 1, 0, 40000, 200000, 7, 40000, 65535, 3 };
	struct arena *arena = arena_new();
	uint8_t *pieces[ARRAY_SIZE(sizes)];

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		pieces[i] = arena_alloc(arena, sizes[i], 1);
		ck_assert_uint_eq((uintptr_t)pieces[i] % _Alignof(max_align_t),
				  0);
		for (size_t j = 0; j < sizes[i]; j++)
			pieces[i][j] += i + 1;
	}
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		for (size_t j = 0; j < sizes[i]; j++)
			if (pieces[i][j] != i + 1)
				ck_abort_msg("byte %zu of piece %zu changed", j,
					     i);
	ck_assert(!arena_failed(arena));
	ck_assert_ptr_null(arena_alloc(arena, SIZE_MAX / 2, 4));
	ck_assert(arena_failed(arena));
	arena_free(arena);
}
END_TEST

START_TEST(the_errors_of_a_file_are_limited)
{
	struct report report = { .name = "f" };
	struct unique_set origins = {};
	struct document document = { arena_new(), &report, &origins };
	struct sample sample = {};
	char bytes[10000];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = (_i ? "}}" : "a;")[i % 2];
	ck_assert(!schema_read(&document, table, bytes, sizeof(bytes), &sample));
	ck_assert_uint_eq(report.n_entries, REPORT_MAX_ERRORS);
	report_finish(&report, &test_log);
	arena_free(document.arena);
}
END_TEST

START_TEST(so_is_its_memory)
{
	struct report report = { .name = "f" };
	struct unique_set origins = {};
	struct document document = { arena_new(), &report, &origins };
	struct sample sample = {};

	ck_assert_ptr_null(arena_alloc(document.arena, ARENA_MAX_MIB, 1 << 20));
	logged[0] = '\0';
	ck_assert(!schema_read(&document, table, BYTES("count 1;"), &sample));
	report_finish(&report, &test_log);
	ck_assert_str_eq(logged,
			 "f:1:1: the file says too much: reading it would take over 512 MiB");
	arena_free(document.arena);
}
END_TEST

START_TEST(a_folder_is_not_a_file)
{
	size_t len;
	char *text;

	ck_assert_int_eq(text_read_file("/", &text, &len), -EISDIR);
	ck_assert_ptr_null(text);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("syntax");
	TCase *tests = tcase_create("syntax");

	tcase_add_loop_test(tests, valid_text_gives_its_normal_form, 0,
			    ARRAY_SIZE(valid));
	tcase_add_loop_test(tests, an_error_names_its_place_and_cause, 0,
			    ARRAY_SIZE(invalid));
	tcase_add_test(tests, arena_pieces_are_zeroed_aligned_and_apart);
	tcase_add_loop_test(tests, the_errors_of_a_file_are_limited, 0, 2);
	tcase_add_test(tests, so_is_its_memory);
	tcase_add_test(tests, a_folder_is_not_a_file);
	suite_add_tcase(suite, tests);
	return suite;
}
