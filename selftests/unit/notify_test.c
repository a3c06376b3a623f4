// SPDX-License-Identifier: GPL-2.0-or-later
/* What the daemon tells a service manager. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/clock.h"
#include "daemon/io/notify.h"
#include "suite.h"

static char logged[256];

static void keep_line(void *arg, int level, const char *text)
{
	snprintf(logged, sizeof(logged), "%s", text);
}

static const struct logger logger = { .write = keep_line };

static const char *next_message(int manager)
{
	static char text[128];
	ssize_t len = recv(manager, text, sizeof(text) - 1, MSG_DONTWAIT);

	ck_assert_int_gt(len, 0);
	text[len] = '\0';
	return text;
}

START_TEST(each_state_is_a_datagram)
{
	int manager = socket(AF_UNIX, SOCK_DGRAM, 0);
	struct sockaddr_un name = { .sun_family = AF_UNIX };
	usec_t before = clock_now(), stamp;
	socklen_t len = sizeof(name);
	const char *text;

	/* The kernel picks an abstract name. */
	ck_assert(!bind(manager, (struct sockaddr *)&name, sizeof(sa_family_t)));
	ck_assert(!getsockname(manager, (struct sockaddr *)&name, &len));
	name.sun_path[0] = '@';
	setenv("NOTIFY_SOCKET", name.sun_path, 1);
	notify_ready(&logger);
	notify_reloading(&logger);
	notify_stopping(&logger);

	ck_assert_str_eq(next_message(manager), "READY=1\n");
	text = next_message(manager);
	ck_assert_ptr_eq(strstr(text, "RELOADING=1\nMONOTONIC_USEC="), text);
	stamp = strtoull(strrchr(text, '=') + 1, NULL, 10);
	ck_assert(stamp >= before && stamp <= clock_now());
	ck_assert_str_eq(next_message(manager), "STOPPING=1\n");
	close(manager);
}
END_TEST

START_TEST(only_a_bad_socket_is_logged)
{
	unsetenv("NOTIFY_SOCKET");
	notify_ready(&logger);
	ck_assert_str_eq(logged, "");
	setenv("NOTIFY_SOCKET", "relative", 1);
	notify_ready(&logger);
	ck_assert_ptr_nonnull(strstr(logged, "service manager at relative"));
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("notify");
	TCase *tcase = tcase_create("notify");

	tcase_add_test(tcase, each_state_is_a_datagram);
	tcase_add_test(tcase, only_a_bad_socket_is_logged);
	suite_add_tcase(suite, tcase);
	return suite;
}
