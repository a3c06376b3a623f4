// SPDX-License-Identifier: GPL-2.0-or-later
/* The file that an agent leaves for the next one. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/io/state_file.h"
#include "fib/ilm.h"
#include "rsvp/protect/shared.h"
#include "sim/lab.h"

#define NOW (1800000000 * SEC)
#define FORMAT_1                                                                            \
	"{\"format\":1,\"started_ms\":1800000000000,\"labels\":[[16,16],[900000,1048575]]," \
	"\"last_label\":900007,\"shared_addresses\":[{\"address\":\"192.0.2.100\","         \
	"\"primary_egress\":\"192.0.2.11\",\"in_topology\":true,\"forbids_backup\":true},"  \
	"{\"address\":\"2001:db8::100\",\"in_topology\":false,\"forbids_backup\":false}],"  \
	"\"reassigned_label\":17}\n"

static char directory[] = "/tmp/state_file_test.XXXXXX";
static struct state_file *file;
static char last_log[512];

static void keep_log(void *arg, int level, const char *text)
{
	snprintf(last_log, sizeof(last_log), "%s", text);
}

static const struct logger logger = { .write = keep_log };

static void begin(void)
{
	ck_assert_ptr_nonnull(mkdtemp(directory));
	ck_assert_int_eq(chdir(directory), 0);
	sim_begin(AF_INET);
	sim_link("r1", "r2", 10);
	sim_boot("r1");
}

static void end(void)
{
	sim_end();
	state_file_close(file);
	unlink("state");
	ck_assert_int_eq(rmdir(directory), 0);
}

static void open_with(const char *text, usec_t now)
{
	FILE *out = fopen("state", "w");

	ck_assert(out && fputs(text, out) >= 0 && !fclose(out));
	file = state_file_open("state", now, &logger);
	ck_assert(state_file_restore(file, sim_core("r1")));
}

static void save(void)
{
	struct core *core = sim_core("r1");

	core->env.save = state_file_save;
	core->env.save_arg = file;
	sim_run(MSEC);
}

START_TEST(format_1_is_read_whole)
{
	struct entry entry = { 0 };
	char text[sizeof(FORMAT_1) + 1];
	FILE *in;

	open_with(FORMAT_1, NOW - 1);
	ck_assert(!entry_allocate(&sim_core("r1")->owner, &entry));
	save();
	ck_assert_str_eq(last_log, "");
	in = fopen("state", "r");
	ck_assert(in && fgets(text, sizeof(text), in) && !fclose(in));
	ck_assert_str_eq(strstr(text, "\"labels"), strstr(FORMAT_1, "\"labels"));
}
END_TEST

START_TEST(a_start_is_always_later_than_the_last)
{
	open_with(FORMAT_1, _i ? NOW + 3600 * SEC : SEC);
	ck_assert_uint_eq(state_file_start_time(file),
			  NOW + (_i ? 3600 : 60) * SEC);
}
END_TEST

static const char *const broken[] = {
	"",
	"{\"format\":1,\"star",
	"{\"format\":2}",
	"{\"format\":1,\"started_ms\":1,\"labels\":[[0,1048576]],\"last_label\":0,\"shared_addresses\":[],\"reassigned_label\":0}",
	"{\"format\":1,\"started_ms\":1,\"labels\":[],\"last_label\":0,\"shared_addresses\":[{}],\"reassigned_label\":0}",
};

START_TEST(a_broken_file_is_named)
{
	open_with(broken[_i], NOW);
	assert_contains(last_log, "cannot read state");
	ck_assert_uint_eq(sim_core("r1")->n_shared, 0);
}
END_TEST

START_TEST(a_failed_save_is_named)
{
	file = state_file_open("/proc/none/state", NOW, &logger);
	ck_assert(state_file_restore(file, sim_core("r1")));
	save();
	ck_assert_str_eq(last_log,
			 "cannot write /proc/none/state: No such file or directory");
	ck_assert_str_eq(state_file_problem(file), last_log);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("state file");
	TCase *cases = tcase_create("cases");

	tcase_add_checked_fixture(cases, begin, end);
	tcase_add_test(cases, format_1_is_read_whole);
	tcase_add_loop_test(cases, a_start_is_always_later_than_the_last, 0, 2);
	tcase_add_loop_test(cases, a_broken_file_is_named, 0,
			    ARRAY_SIZE(broken));
	tcase_add_test(cases, a_failed_save_is_named);
	suite_add_tcase(suite, cases);
	return suite;
}
