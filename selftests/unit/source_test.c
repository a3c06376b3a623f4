// SPDX-License-Identifier: GPL-2.0-or-later
/* The topology source. The test plays ospfd, with answers that the real one gave. */
#include <errno.h>
#include <ev.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "suite.h"
#include "te/frr.h"
#include "te/graph.h"
#include "te/source.h"
#include "text_fixtures.h"

#define ONE "router a { address 192.0.2.1; }"
#define TWO ONE "router b { address 192.0.2.2; } link a 10.0.0.1 b 10.0.0.2;"

static struct ev_loop *loop;
static struct ted_source *source;
static const struct ted *current;
static size_t n_calls;
static int listener;

static void on_change(void *arg, const struct ted *ted)
{
	/* This reads the old database, which must still be there. */
	ck_assert(!ted_equal(current, ted));
	current = ted;
	n_calls++;
}

static void set_up(void)
{
	make_folder();
	loop = ev_loop_new(0);
	source = ted_source_new(loop, &test_log, on_change, NULL);
}

static void tear_down(void)
{
	ted_source_free(source);
	ck_assert_msg(!ev_run(loop, EVRUN_NOWAIT),
		      "a watcher outlives the source");
	ev_loop_destroy(loop);
	remove_folder();
}

static int use_path(char *path)
{
	struct topology_settings settings = { .kind = TOPOLOGY_FILE,
					      .file = path };

	return ted_source_configure(source, &settings, &test_log);
}

static int use_file(const char *text)
{
	return use_path(write_text("t.topo", text));
}

static int use_ospfd(char *directory)
{
	struct topology_settings settings = { .kind = TOPOLOGY_FRR_OSPF,
					      .socket_directory = directory,
					      .poll_interval = 1 };

	return ted_source_configure(source, &settings, &test_log);
}

static void start_ospfd(void)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	snprintf(address.sun_path, sizeof(address.sun_path), "%s/ospfd.vty",
		 folder);
	listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
	ck_assert_int_eq(bind(listener, (struct sockaddr *)&address,
			      sizeof(address)),
			 0);
	ck_assert_int_eq(listen(listener, 1), 0);
}

static int await_command(const char *expected)
{
	char command[128] = "";
	int fd;

	while ((fd = accept(listener, NULL, NULL)) < 0)
		ev_run(loop, EVRUN_NOWAIT);
	ck_assert_int_eq(read(fd, command, sizeof(command) - 1),
			 strlen(expected) + 1);
	ck_assert_str_eq(command, expected);
	return fd;
}

static void send_piece(int fd, const char *bytes, size_t len)
{
	ck_assert_int_eq(write(fd, bytes, len), len);
	ev_run(loop, EVRUN_NOWAIT);
}

/* In pieces, down to the single bytes of the trailer. */
static void answer(const char *command, const char *text, char status)
{
	char trailer[] = { 0, 0, 0, status };
	int fd = await_command(command);

	for (size_t left = strlen(text), len; left; left -= len, text += len) {
		len = MIN(left, 1000);
		send_piece(fd, text, len);
	}
	for (size_t i = 0; i < sizeof(trailer); i++)
		send_piece(fd, &trailer[i], 1);
	close(fd);
}

/* The file has all three answers, each of which starts with the router's ID. */
static void answer_poll(const char *path)
{
	char *answers = read_text(path), *start = answers;

	for (const char *const *command = frr_ospf.commands; *command;
	     command++) {
		char *id = strstr(start, "OSPF Router with ID");
		char *next = strstr(id + 1, "OSPF Router with ID");
		char *text = strndup(start, next ? next - start : INT_MAX);

		answer(*command, text, 0);
		free(text);
		start = next;
	}
	free(answers);
}

#define WHOLE "selftests/unit/frr/ospf-8.txt"
#define BROKEN "selftests/unit/frr/ospf-8-dead.txt"

static void assert_state(size_t calls, size_t links, const char *problem)
{
	struct ted_source_status status = ted_source_status(source);

	ck_assert_uint_eq(n_calls, calls);
	ck_assert_uint_eq(status.n_changes, calls);
	ck_assert_uint_eq(status.n_links, links);
	if (problem)
		ck_assert_msg(status.problem && strstr(status.problem, problem),
			      "the problem is: %s", status.problem ?: "none");
	else
		ck_assert_pstr_eq(status.problem, NULL);
}

START_TEST(a_file_calls_back_only_when_it_differs)
{
	ck_assert_int_eq(use_file(ONE), 0);
	ck_assert_int_eq(use_file("# the same\n" ONE), 0);
	assert_state(1, 0, NULL);
	ck_assert_int_eq(use_file(TWO), 0);
	assert_state(2, 2, NULL);
	ck_assert_int_eq(ted_source_configure(source,
					      &(struct topology_settings){},
					      &test_log),
			 0);
	assert_state(3, 0, NULL);
	ck_assert_ptr_null(current);
}
END_TEST

START_TEST(an_endless_file_is_refused_at_the_limit)
{
	ck_assert_int_eq(use_path("/dev/zero"), -EFBIG);
	ck_assert_str_eq(logged,
			 "cannot read /dev/zero: it reaches the limit of 64 MiB");
}
END_TEST

START_TEST(a_failed_reload_changes_nothing)
{
	char too_long[200] = "";

	memset(too_long, 'x', sizeof(too_long) - 1);
	use_file(TWO);
	ck_assert_int_eq(use_file("router;"), -EINVAL);
	ck_assert_int_eq(use_path(in_folder("absent")), -ENOENT);
	ck_assert_ptr_nonnull(strstr(logged, "absent: No such file"));
	ck_assert_int_eq(use_ospfd(too_long), -ENAMETOOLONG);
	assert_state(1, 2, NULL);
	ck_assert_int_eq(ted_source_status(source).kind, TOPOLOGY_FILE);
}
END_TEST

START_TEST(frr_calls_back_only_when_it_differs)
{
	use_file(TWO);
	start_ospfd();
	ck_assert_int_eq(use_ospfd(folder), 0);
	assert_state(1, 2, "has not answered yet");
	answer_poll(WHOLE);
	assert_state(2, 8, NULL);
	use_ospfd(folder);
	assert_state(2, 8, NULL);
	answer_poll(WHOLE);
	assert_state(2, 8, NULL);
	answer_poll(BROKEN);
	assert_state(3, 4, NULL);
}
END_TEST

START_TEST(losing_frr_keeps_the_database)
{
	start_ospfd();
	use_ospfd(folder);
	answer_poll(WHOLE);

	close(await_command(frr_ospf.commands[0]));
	ev_run(loop, EVRUN_NOWAIT);
	assert_state(1, 8, "Connection reset");
	answer(frr_ospf.commands[0], "% Unknown command\n", 2);
	assert_state(1, 8, "it says \"% Unknown command\"");
	for (size_t i = 0; frr_ospf.commands[i]; i++)
		answer(frr_ospf.commands[i], "% OSPF is not enabled\n", 0);
	assert_state(1, 8, "lacks this router");
	answer_poll(WHOLE);
	assert_state(1, 8, NULL);
}
END_TEST

START_TEST(a_late_frr_is_logged_once_and_then_found)
{
	use_ospfd(folder);
	for (size_t i = 0; i < 5; i++)
		ev_run(loop, EVRUN_ONCE);
	assert_state(0, 0, "No such file");
	ck_assert_ptr_nonnull(strstr(logged, "no answer from ospfd"));
	ck_assert_ptr_null(strchr(logged, '\n'));
	start_ospfd();
	answer_poll(WHOLE);
	assert_state(1, 8, NULL);
}
END_TEST

START_TEST(a_reload_drops_the_request_under_way)
{
	char byte;
	int fd;

	start_ospfd();
	use_ospfd(folder);
	answer(frr_ospf.commands[0], "", 0);
	fd = await_command(frr_ospf.commands[1]);
	use_file(TWO);
	ck_assert_int_eq(recv(fd, &byte, 1, MSG_DONTWAIT), 0);
	assert_state(1, 2, NULL);
}
END_TEST

START_TEST(externals_are_asked_for_only_by_choice)
{
	struct topology_settings settings = { .kind = TOPOLOGY_FRR_OSPF,
					      .socket_directory = folder,
					      .poll_interval = 1,
					      .reads_externals = true };

	start_ospfd();
	ck_assert_int_eq(ted_source_configure(source, &settings, &test_log), 0);
	for (size_t i = 0; frr_ospf.commands[i]; i++)
		answer(frr_ospf.commands[i], "", 0);
	/* The poll under way has gone further than the next ones will. */
	use_ospfd(folder);
	ck_assert_ptr_null(frr_ospf.commands[3]);
	close(await_command("show ip ospf database external"));
	answer_poll(WHOLE);
	assert_state(1, 8, NULL);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("source");
	TCase *tests = tcase_create("source");

	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, a_file_calls_back_only_when_it_differs);
	tcase_add_test(tests, an_endless_file_is_refused_at_the_limit);
	tcase_add_test(tests, a_failed_reload_changes_nothing);
	tcase_add_test(tests, frr_calls_back_only_when_it_differs);
	tcase_add_test(tests, losing_frr_keeps_the_database);
	tcase_add_test(tests, a_late_frr_is_logged_once_and_then_found);
	tcase_add_test(tests, a_reload_drops_the_request_under_way);
	tcase_add_test(tests, externals_are_asked_for_only_by_choice);
	suite_add_tcase(suite, tests);
	return suite;
}
