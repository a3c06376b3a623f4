// SPDX-License-Identifier: GPL-2.0-or-later
/* The control socket, with clients that are slow, wrong or too many. */
#include <errno.h>
#include <ev.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

#include "base/control.h"
#include "daemon/io/control.h"
#include "suite.h"

#define LONG_LISTING 200000

struct counter {
	struct listing listing;
	json_int_t left;
	int end;
};

static char directory[] = "/tmp/control_test.XXXXXX";
static struct sockaddr_un address = { .sun_family = AF_UNIX };
static struct ev_loop *loop;
static struct control *control;
static char last_log[256];
static struct counter *newest;
static long n_asked, n_made, n_listings;

static time_t seconds_skipped;

/* The event loop's clock, which a test can move on. */
int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
	long result = syscall(SYS_clock_gettime, clock_id, tp);

	tp->tv_sec += seconds_skipped;
	return (int)result;
}

static void keep_log(void *arg, int level, const char *text)
{
	snprintf(last_log, sizeof(last_log), "%s", text);
}

static const struct logger logger = { .write = keep_log };

static int count_down(struct listing *listing, json_t **line)
{
	struct counter *counter = container_of(listing, struct counter, listing);

	n_asked++;
	if (!counter->left)
		return counter->end;
	n_made++;
	*line = json_pack("{sI}", "record", counter->left--);
	return 1;
}

static void counter_free(struct listing *listing)
{
	n_listings--;
	free(listing);
}

/* The request is [RECORDS, WHAT-THE-LISTING-ENDS-WITH]. */
static struct listing *handle(void *arg, const json_t *request,
			      const struct logger *errors)
{
	struct counter *counter = malloc(sizeof(*counter));

	*counter = (struct counter){
		{ .next = count_down, .free = counter_free },
		json_integer_value(json_array_get(request, 0)),
		json_integer_value(json_array_get(request, 1))
	};
	n_listings++;
	newest = counter;
	return &counter->listing;
}

static void setup(void)
{
	ck_assert_ptr_nonnull(mkdtemp(directory));
	snprintf(address.sun_path, sizeof(address.sun_path), "%s/socket",
		 directory);
	loop = ev_loop_new(0);
	control = control_open(loop, &logger, address.sun_path, handle, NULL);
	ck_assert_ptr_nonnull(control);
}

static void teardown(void)
{
	control_close(control);
	ev_loop_destroy(loop);
	ck_assert_int_eq(n_listings, 0);
	ck_assert_int_eq(rmdir(directory), 0);
}

static void spin(int turns)
{
	while (turns--)
		ev_run(loop, EVRUN_NOWAIT);
}

static int ask(const char *request)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);

	ck_assert_int_eq(connect(fd, (struct sockaddr *)&address,
				 sizeof(address)),
			 0);
	ck_assert_int_eq(write(fd, request, strlen(request)), strlen(request));
	spin(2);
	return fd;
}

/* Reads to the end. The caller frees the text. */
static char *answer(int fd)
{
	char *text, chunk[4096];
	size_t size;
	FILE *out = open_memstream(&text, &size);
	ssize_t len;

	do {
		spin(1);
		len = read(fd, chunk, sizeof(chunk));
		fwrite(chunk, 1, MAX(len, 0), out);
	} while (len > 0 || (len < 0 && errno == EAGAIN));
	close(fd);
	fclose(out);
	return text;
}

static void expect(int fd, const char *part)
{
	char *text = answer(fd);

	ck_assert_msg(strstr(text, part), "no '%s' in '%s'", part, text);
	free(text);
}

START_TEST(request_may_come_in_pieces)
{
	int fd = ask("[2");

	ck_assert_int_eq(write(fd, "]\n", 2), 2);
	expect(fd, "{\"record\":2}\n{\"record\":1}\n{\"ok\":true}\n");
}
END_TEST

START_TEST(stuck_client_holds_up_only_itself)
{
	int stuck = ask("[200000]\n");
	long n_lines = 0;
	char *text;

	spin(10000);
	ck_assert_int_lt(n_made, LONG_LISTING / 4);
	expect(ask("[1]\n"), "{\"ok\":true}");
	text = answer(stuck);
	for (const char *c = text; *c; c++)
		n_lines += *c == '\n';
	free(text);
	ck_assert_int_eq(n_lines, LONG_LISTING + 1);
}
END_TEST

START_TEST(silent_and_stuck_clients_are_dropped_in_time)
{
	int stuck = ask("[200000]\n"), silent = ask("[1");
	char byte;

	spin(10000);
	seconds_skipped += CONTROL_PATIENCE_SECONDS + 1;
	spin(2);
	ck_assert_int_eq(read(silent, &byte, 1), 0);
	ck_assert_int_eq(n_listings, 1);
	seconds_skipped += 600;
	spin(2);
	ck_assert_int_eq(n_listings, 0);
	ck_assert_uint_eq(control_refusals(control).patience, 1);
	close(stuck);
	close(silent);
}
END_TEST

START_TEST(client_that_leaves_is_forgotten)
{
	close(ask("[200000]\n"));
	spin(3);
	ck_assert_int_eq(n_listings, 0);
}
END_TEST

static void expect_now(int fd, const char *wanted)
{
	char text[256] = "";

	spin(4);
	ck_assert(read(fd, text, sizeof(text) - 1) > 0 || errno == EAGAIN);
	ck_assert_str_eq(text, wanted);
}

START_TEST(idle_listing_waits_to_be_woken)
{
	int fd = ask("[1, 2]\n");

	expect_now(fd, "{\"record\":1}\n");
	n_asked = 0;
	expect_now(fd, "");
	ck_assert_int_eq(n_asked, 0);
	newest->left = 1;
	listing_wake(&newest->listing);
	expect_now(fd, "{\"record\":1}\n");
	seconds_skipped += 1000;
	expect_now(fd, "{}\n");
	close(fd);
	spin(4);
	ck_assert_int_eq(n_listings, 0);
}
END_TEST

START_TEST(idle_client_may_close_its_side)
{
	int fd = ask("[0, 2]\n");

	shutdown(fd, SHUT_WR);
	expect_now(fd, "{}\n");
	expect_now(fd, "");
	newest->end = 0;
	listing_wake(&newest->listing);
	expect(fd, "{\"ok\":true}");
}
END_TEST

START_TEST(clients_hear_of_a_stop)
{
	int fd = ask("[0, 2]\n");

	spin(2);
	control_close(control);
	control = NULL;
	expect(fd, "rsvpted is stopping\"}\n{\"ok\":false}\n");
}
END_TEST

START_TEST(failed_listing_is_no_success)
{
	expect(ask("[1, -12]\n"),
	       "incomplete: Cannot allocate memory\"}\n{\"ok\":false}\n");
}
END_TEST

START_TEST(bad_requests_are_named)
{
	char endless[CONTROL_MAX_REQUEST + 1] = {};

	expect(ask("show \xff\n"), "the request is not JSON");
	expect(ask(memset(endless, ' ', CONTROL_MAX_REQUEST)),
	       "longer than 4096 bytes");
	ck_assert_uint_eq(control_refusals(control).size, 1);
}
END_TEST

START_TEST(nesting_is_limited)
{
	char deepest[CONTROL_MAX_REQUEST] = {};

	memset(deepest, '[', sizeof(deepest) - 2);
	deepest[sizeof(deepest) - 2] = '\n';
	expect(ask("[1, 0, {\"a\": [[\"[[[\"]]}]\n"), "{\"ok\":true}");
	expect(ask("[1, 0, {\"a\": [[{}]]}]\n"), "deeper than 4 levels");
	expect(ask(deepest), "deeper than 4 levels");
	ck_assert_uint_eq(control_refusals(control).nesting, 2);
	ck_assert_int_eq(n_made, 1);
}
END_TEST

START_TEST(clients_are_limited)
{
	int first = ask("");

	for (int i = 1; i < CONTROL_MAX_CLIENTS; i++)
		ask("");
	expect(ask("[1]\n"), "too many control clients");
	ck_assert_uint_eq(control_refusals(control).clients, 1);
	close(first);
	spin(2);
	expect(ask("[1]\n"), "{\"ok\":true}");
}
END_TEST

START_TEST(only_an_abandoned_socket_is_replaced)
{
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	ck_assert_ptr_null(control_open(loop, &logger, address.sun_path, handle,
					NULL));
	ck_assert_ptr_nonnull(strstr(last_log, "Address already in use"));
	control_close(control);
	ck_assert_int_eq(bind(fd, (struct sockaddr *)&address, sizeof(address)),
			 0);
	close(fd);
	control = control_open(loop, &logger, address.sun_path, handle, NULL);
	expect(ask("[1]\n"), "{\"ok\":true}");
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("control");
	TCase *tests = tcase_create("control");

	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_test(tests, request_may_come_in_pieces);
	tcase_add_test(tests, stuck_client_holds_up_only_itself);
	tcase_add_test(tests, silent_and_stuck_clients_are_dropped_in_time);
	tcase_add_test(tests, client_that_leaves_is_forgotten);
	tcase_add_test(tests, idle_listing_waits_to_be_woken);
	tcase_add_test(tests, idle_client_may_close_its_side);
	tcase_add_test(tests, clients_hear_of_a_stop);
	tcase_add_test(tests, failed_listing_is_no_success);
	tcase_add_test(tests, bad_requests_are_named);
	tcase_add_test(tests, nesting_is_limited);
	tcase_add_test(tests, clients_are_limited);
	tcase_add_test(tests, only_an_abandoned_socket_is_replaced);
	suite_add_tcase(suite, tests);
	return suite;
}
