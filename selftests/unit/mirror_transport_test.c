// SPDX-License-Identifier: GPL-2.0-or-later
/* Two mirrors on one event loop, joined over loopback on a port of their own. */
#include <ev.h>
#include <sys/socket.h>
#include <unistd.h>

#include "mirror_model.h"
#include "service/transport/tcp.h"

#define RUN_UNTIL(condition)                      \
	do {                                      \
		while (!(condition))              \
			ev_run(loop, EVRUN_ONCE); \
	} while (0)

static struct ev_loop *loop;
static struct mirror_tcp *l1_transport, *la_transport;
static struct sockaddr_in la_socket;
static int reservation;

static const struct mirror_auth key = { MIRROR_AUTH_KEY, 16,
					"0123456789abcdef" };
static const struct mirror_auth other_key = { MIRROR_AUTH_KEY, 16,
					      "fedcba9876543210" };
static const struct mirror_auth none = { .kind = MIRROR_AUTH_NONE };

static int socket_on(const struct addr *addr, uint16_t port)
{
	struct sockaddr_in local = { .sin_family = AF_INET,
				     .sin_port = htons(port) };
	int fd = socket(AF_INET, SOCK_STREAM, 0), on = 1;

	if (fd < 0)
		abort();
	memcpy(&local.sin_addr, addr->bytes, 4);
	ck_assert_int_eq(setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on,
				    sizeof(on)),
			 0);
	ck_assert_int_eq(bind(fd, (struct sockaddr *)&local, sizeof(local)), 0);
	return fd;
}

/* A socket that is bound but does not listen keeps the port ours throughout. */
static void reserve_port(void)
{
	socklen_t size = sizeof(la_socket);

	reservation = socket_on(&to_la.address, 0);
	ck_assert_int_eq(getsockname(reservation, (struct sockaddr *)&la_socket,
				     &size),
			 0);
	to_la.port = ntohs(la_socket.sin_port);
	from_l1.port = to_la.port;
}

static void setup(void)
{
	loop = ev_loop_new(EVFLAG_AUTO);
	routers_create("127.0.0.11", "127.0.0.12");
	reserve_port();
	to_la.auth = key;
	from_l1.auth = key;
	l1_transport = mirror_tcp_create(loop, l1.services, &l1.logger);
	la_transport = mirror_tcp_create(loop, la.services, &la.logger);
	route(16, L1_RED);
}

static void teardown(void)
{
	mirror_tcp_destroy(l1_transport);
	mirror_tcp_destroy(la_transport);
	routers_destroy();
	close(reservation);
	ev_loop_destroy(loop);
}

static TCase *transport_case(Suite *suite, const char *name)
{
	TCase *tcase = tcase_create(name);

	tcase_add_checked_fixture(tcase, setup, teardown);
	suite_add_tcase(suite, tcase);
	return tcase;
}

static void configure(void)
{
	ck_assert_int_eq(mirror_tcp_configure(la_transport, &la.settings), 0);
	ck_assert_int_eq(mirror_tcp_configure(l1_transport, &l1.settings), 0);
}

static bool in_state(const struct router *router, const char *state)
{
	return strcmp(peer_of(router)->state, state) == 0;
}

static int connect_from(const struct addr *addr)
{
	int fd = socket_on(addr, 0);

	ck_assert_int_eq(connect(fd, (struct sockaddr *)&la_socket,
				 sizeof(la_socket)),
			 0);
	return fd;
}

static bool was_closed(int fd)
{
	char byte;

	return recv(fd, &byte, 1, MSG_DONTWAIT) == 0;
}

START_TEST(labels_cross_with_and_without_a_key)
{
	to_la.auth = _i ? none : key;
	from_l1.auth = to_la.auth;
	for (uint32_t label = 100; label < 100000; label++)
		route(label, L1_BLUE);
	configure();
	RUN_UNTIL(in_state(&l1, "synchronized"));
	ck_assert_int_eq(fate(16), LA_RED);
	ck_assert_int_eq(fate(99999), LA_BLUE);
	ck_assert_int_eq(peer_of(&la)->authenticated, !_i);
	route(17, L1_BLUE);
	RUN_UNTIL(fate(17) == LA_BLUE && ready());
}
END_TEST

static const struct {
	const struct mirror_auth *l1_auth, *la_auth;
	const char *l1_error, *la_error;
} mismatches[] = {
	{ &key, &other_key, "different key", "different key" },
	{ &none, &key, "the peer uses a key", "is its authentication none?" },
	{ &key, &none, "is its authentication none?", "the peer uses a key" },
};

START_TEST(a_mismatch_is_named_at_both_ends)
{
	to_la.auth = *mismatches[_i].l1_auth;
	from_l1.auth = *mismatches[_i].la_auth;
	configure();
	RUN_UNTIL(peer_of(&l1)->last_error[0] && peer_of(&la)->last_error[0]);
	ck_assert_contains(peer_of(&l1)->last_error, mismatches[_i].l1_error);
	ck_assert_contains(peer_of(&la)->last_error, mismatches[_i].la_error);
	ck_assert_int_eq(fate(16), MISS);
}
END_TEST

START_TEST(only_a_new_key_ends_the_connection)
{
	configure();
	RUN_UNTIL(in_state(&l1, "synchronized"));
	from_l1.rebind_hold = SEC;
	to_la.ready_timeout = SEC;
	configure();
	ck_assert(in_state(&l1, "synchronized") &&
		  in_state(&la, "synchronized"));

	from_l1.auth = other_key;
	configure();
	RUN_UNTIL(strstr(peer_of(&l1)->last_error, "different key"));
	ck_assert_int_eq(fate(16), LA_RED);
	to_la.auth = other_key;
	configure();
	RUN_UNTIL(in_state(&l1, "synchronized"));
}
END_TEST

START_TEST(the_primary_dials_until_the_backup_listens)
{
	la.settings.n_primaries = 0;
	configure();
	RUN_UNTIL(peer_of(&l1)->last_error[0]);
	ck_assert_contains(peer_of(&l1)->last_error, strerror(ECONNREFUSED));
	la.settings.n_primaries = 1;
	ck_assert_int_eq(mirror_tcp_configure(la_transport, &la.settings), 0);
	RUN_UNTIL(fate(16) == LA_RED);

	mirror_tcp_destroy(l1_transport);
	l1_transport = NULL;
	RUN_UNTIL(in_state(&la, "down"));
	ck_assert_int_eq(fate(16), LA_RED);
}
END_TEST

START_TEST(a_busy_port_is_tried_again)
{
	int rival = socket_on(&to_la.address, to_la.port);

	ck_assert_int_eq(listen(rival, 1), 0);
	ck_assert_int_eq(mirror_tcp_configure(la_transport, &la.settings), 0);
	ck_assert_contains(la.log, "cannot listen on 127.0.0.12");
	close(rival);
	ck_assert_int_eq(mirror_tcp_configure(l1_transport, &l1.settings), 0);
	RUN_UNTIL(fate(16) == LA_RED);
}
END_TEST

START_TEST(only_configured_addresses_may_connect)
{
	to_la.local = ip("127.0.0.13");
	configure();
	RUN_UNTIL(strstr(la.log, "refused 127.0.0.13"));
	ck_assert_int_eq(fate(16), MISS);
	from_l1.source = to_la.local;
	configure();
	RUN_UNTIL(fate(16) == LA_RED);
}
END_TEST

START_TEST(idle_connections_do_not_disturb_the_stream)
{
	int idle[5];

	configure();
	RUN_UNTIL(in_state(&l1, "synchronized"));
	for (size_t i = 0; i < ARRAY_SIZE(idle); i++)
		idle[i] = connect_from(&from_l1.address);
	RUN_UNTIL(was_closed(idle[0]));
	ck_assert_contains(la.log, "too many connections");
	ck_assert(in_state(&la, "synchronized"));
	for (size_t i = 0; i < ARRAY_SIZE(idle); i++)
		close(idle[i]);
}
END_TEST

Suite *test_suite(void)
{
	Suite *suite = suite_create("mirror transport");
	TCase *tcase = transport_case(suite, "transport");

	tcase_add_loop_test(tcase, labels_cross_with_and_without_a_key, 0, 2);
	tcase_add_loop_test(tcase, a_mismatch_is_named_at_both_ends, 0,
			    ARRAY_SIZE(mismatches));
	tcase_add_test(tcase, only_a_new_key_ends_the_connection);
	tcase_add_test(tcase, the_primary_dials_until_the_backup_listens);
	tcase_add_test(tcase, a_busy_port_is_tried_again);
	tcase_add_test(tcase, only_configured_addresses_may_connect);
	tcase_add_test(tcase, idle_connections_do_not_disturb_the_stream);
	return suite;
}
