// SPDX-License-Identifier: GPL-2.0-or-later
/* The daemon's log under a flood. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/io/log.h"
#include "suite.h"

static char *text;
static size_t size;

static size_t count_lines(FILE *out)
{
	size_t lines = 0;

	fflush(out);
	for (size_t i = 0; i < size; i++)
		lines += text[i] == '\n';
	return lines;
}

START_TEST(a_flood_is_counted_and_not_written)
{
	struct daemon_log daemon_log = { .out = open_memstream(&text, &size) };
	usec_t now = 1000 * SEC;

	for (int i = 0; i < 2000; i++)
		daemon_log_add(&daemon_log, now, LOG_INFO, "flood");
	ck_assert_uint_eq(count_lines(daemon_log.out), 500);
	ck_assert_uint_eq(daemon_log.all_suppressed, 1500);

	for (int i = 0; i < 2000; i++)
		daemon_log_add(&daemon_log, now + SEC, LOG_ERR, "later");
	ck_assert_uint_eq(count_lines(daemon_log.out), 500 + 1 + 20);
	ck_assert_uint_eq(daemon_log.all_suppressed, 1500 + 1980);
	ck_assert_ptr_nonnull(strstr(
		text,
		"1500 messages came too fast to be logged\nrsvpted: error: later\n"));
	ck_assert_uint_eq(daemon_log.events.count, 4000);
	daemon_log_close(&daemon_log);
	fclose(daemon_log.out);
	free(text);
}
END_TEST

START_TEST(a_log_that_nobody_reads_holds_nothing_up)
{
	struct daemon_log daemon_log = {};
	static char got[1 << 20];
	int ends[2];

	ck_assert_int_eq(pipe(ends), 0);
	daemon_log.out = fdopen(ends[1], "w");
	setbuf(daemon_log.out, NULL);
	for (usec_t now = 0; now < 100000 * SEC; now += SEC)
		daemon_log_add(&daemon_log, now, LOG_INFO, "unread");
	ck_assert_uint_gt(daemon_log.all_suppressed, 0);

	ck_assert_int_gt(read(ends[0], got, sizeof(got)), 0);
	daemon_log_add(&daemon_log, 100000 * SEC, LOG_INFO, "read");
	got[read(ends[0], got, sizeof(got) - 1)] = '\0';
	ck_assert_ptr_nonnull(strstr(got, "to be logged\nrsvpted: read\n"));
	daemon_log_close(&daemon_log);
	fclose(daemon_log.out);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("journal");
	TCase *tests = tcase_create("journal");

	tcase_add_test(tests, a_flood_is_counted_and_not_written);
	tcase_add_test(tests, a_log_that_nobody_reads_holds_nothing_up);
	suite_add_tcase(suite, tests);
	return suite;
}
