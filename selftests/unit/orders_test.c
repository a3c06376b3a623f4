// SPDX-License-Identifier: GPL-2.0-or-later
/* The file that hands the operator's orders to the next agent. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/io/saved_commands.h"
#include "suite.h"

static char directory[] = "/tmp/orders_test.XXXXXX";
static struct saved_commands *saved_commands;
static char last_log[256];

static void keep_log(void *arg, int level, const char *text)
{
	snprintf(last_log, sizeof(last_log), "%s", text);
}

static const struct logger logger = { .write = keep_log };

static void begin(void)
{
	ck_assert_ptr_nonnull(mkdtemp(directory));
	ck_assert_int_eq(chdir(directory), 0);
	saved_commands = saved_commands_open("socket", &logger);
}

static void end(void)
{
	saved_commands_close(saved_commands, true);
	ck_assert_int_eq(rmdir(directory), 0);
}

static void restart(void)
{
	saved_commands_close(saved_commands, false);
	saved_commands = saved_commands_open("socket", &logger);
}

static void order(const char *subject, int value)
{
	json_t *request = json_pack("{si}", "n", value);

	saved_commands_set(saved_commands, subject, request, &logger);
	json_decref(request);
}

static void assert_orders(const char *wanted)
{
	char text[256] = "";

	json_dumpb(saved_commands_all(saved_commands), text, sizeof(text) - 1,
		   JSON_COMPACT);
	ck_assert_str_eq(text, wanted);
}

/* Writes the file's own first line, and then @lines. */
static void store(const char *lines)
{
	char header[256];
	FILE *file;

	order("x", 0);
	file = fopen("socket.orders", "r+");
	ck_assert_ptr_nonnull(fgets(header, sizeof(header), file));
	ck_assert_ptr_eq(strstr(header, "{\"format\":1,\"boot\":\""), header);
	ck_assert_int_eq(truncate("socket.orders", (off_t)strlen(header)), 0);
	fseek(file, 0, SEEK_END);
	fputs(lines, file);
	fclose(file);
	restart();
}

START_TEST(the_last_word_on_each_subject_stands)
{
	struct stat status;

	order("a", 1);
	order("b", 2);
	for (int i = 0; i < 1000; i++)
		order("c", i);
	saved_commands_set(saved_commands, "a", NULL, &logger);
	restart();
	assert_orders("{\"b\":{\"n\":2},\"c\":{\"n\":999}}");
	ck_assert_str_eq(last_log, "");
	ck_assert_int_eq(stat("socket.orders", &status), 0);
	ck_assert_int_lt(status.st_size, 2000);
	ck_assert_int_eq(status.st_mode & 0777, 0600);
}
END_TEST

START_TEST(format_1_is_read)
{
	store("[\"a\",{\"n\":1}]\n[\"b\",{\"n\":2}]\n[\"a\",null]\n");
	assert_orders("{\"b\":{\"n\":2}}");
}
END_TEST

START_TEST(a_line_cut_short_loses_only_itself)
{
	store("[\"a\",{\"n\":1}]\n[\"b\",{");
	ck_assert_ptr_nonnull(strstr(last_log, "socket.orders:3: "));
	order("c", 3);
	restart();
	assert_orders("{\"a\":{\"n\":1},\"c\":{\"n\":3}}");
}
END_TEST

START_TEST(a_shutdown_ends_them)
{
	order("a", 1);
	saved_commands_close(saved_commands, true);
	saved_commands = saved_commands_open("socket", &logger);
	assert_orders("{}");
}
END_TEST

START_TEST(a_reboot_ends_them)
{
	FILE *file;

	order("a", 1);
	file = fopen("socket.orders", "r+");
	fseek(file, strlen("{\"format\":1,\"boot\":\""), SEEK_SET);
	putc('z', file);
	fclose(file);
	restart();
	assert_orders("{}");
}
END_TEST

START_TEST(a_file_that_others_can_write_is_ignored)
{
	order("a", 1);
	ck_assert_int_eq(chmod("socket.orders", 0602), 0);
	restart();
	assert_orders("{}");
	ck_assert_ptr_nonnull(strstr(last_log, "is ignored"));
}
END_TEST

START_TEST(a_failed_write_is_told_and_made_up_for)
{
	ck_assert_int_eq(mkdir("socket.orders.new", 0700), 0);
	order("a", 1);
	ck_assert_ptr_nonnull(strstr(last_log, "a restart would undo it"));
	ck_assert_int_eq(rmdir("socket.orders.new"), 0);
	order("b", 2);
	restart();
	assert_orders("{\"a\":{\"n\":1},\"b\":{\"n\":2}}");
}
END_TEST

START_TEST(a_first_line_cut_short_is_told)
{
	order("a", 1);
	ck_assert_int_eq(truncate("socket.orders", 20), 0);
	restart();
	assert_orders("{}");
	ck_assert_ptr_nonnull(strstr(last_log, "socket.orders:1: cannot read"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("orders");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, begin, end);
	tcase_add_test(cases, the_last_word_on_each_subject_stands);
	tcase_add_test(cases, format_1_is_read);
	tcase_add_test(cases, a_line_cut_short_loses_only_itself);
	tcase_add_test(cases, a_first_line_cut_short_is_told);
	tcase_add_test(cases, a_shutdown_ends_them);
	tcase_add_test(cases, a_reboot_ends_them);
	tcase_add_test(cases, a_file_that_others_can_write_is_ignored);
	tcase_add_test(cases, a_failed_write_is_told_and_made_up_for);
	suite_add_tcase(suite, cases);
	return suite;
}
