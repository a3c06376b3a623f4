// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/transport/connection.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"

#define SETUP_SECONDS 5.0
/* Records moved in one go, so that a large table does not hold up the loop. */
#define RECORD_BUDGET 4

void mirror_endpoint_retry_later(struct mirror_endpoint *endpoint)
{
	ev_timer_stop(endpoint->loop, &endpoint->retry);
	ev_timer_set(&endpoint->retry, ENDPOINT_RETRY_SECONDS, 0);
	ev_timer_start(endpoint->loop, &endpoint->retry);
}

static void report_failure(struct mirror_endpoint *endpoint,
			   const struct addr *remote, const char *reason)
{
	if (endpoint_dials(endpoint))
		mirror_connect_failed(endpoint->services, remote, reason);
	else
		mirror_accept_failed(endpoint->services, remote, reason);
}

void mirror_connection_close(struct mirror_connection *connection,
			     const char *reason)
{
	struct mirror_endpoint *endpoint = connection->endpoint;

	if (connection->stream)
		stream_close(connection->stream, reason);
	else
		report_failure(endpoint, &connection->remote, reason);
	ev_io_stop(endpoint->loop, &connection->io);
	ev_timer_stop(endpoint->loop, &connection->setup_timeout);
	tls_close(&connection->tls);
	TAILQ_REMOVE(&endpoint->connections, connection, node);
	free(connection);
	if (endpoint_dials(endpoint))
		mirror_endpoint_retry_later(endpoint);
}

static void watch(struct mirror_connection *connection, int events)
{
	struct ev_loop *loop = connection->endpoint->loop;
	ev_io *io = &connection->io;

	if (ev_is_active(io) && (io->events & (EV_READ | EV_WRITE)) == events)
		return;
	ev_io_stop(loop, io);
	ev_io_set(io, connection->tls.fd, events);
	ev_io_start(loop, io);
}

/* Returns false if the connection has ended. */
static bool read_input(struct mirror_connection *connection)
{
	uint8_t buffer[TLS_RECORD_SIZE];

	for (int i = 0; i < RECORD_BUDGET; i++) {
		ssize_t len = tls_read(&connection->tls, buffer);

		if (len < 0)
			return len == TLS_AGAIN;
		stream_input(connection->stream, buffer, len, clock_now());
	}
	return true;
}

/* Returns 0 once all is sent, or a channel's result. */
static int write_output(struct mirror_connection *connection)
{
	for (int i = 0; i < RECORD_BUDGET; i++) {
		ssize_t len;

		if (connection->output_sent == connection->output_len) {
			connection->output_sent = 0;
			connection->output_len =
				stream_output(connection->stream,
					      connection->output,
					      sizeof(connection->output),
					      clock_now());
		}
		if (!connection->output_len)
			return 0;
		len = tls_write(&connection->tls,
				connection->output + connection->output_sent,
				connection->output_len -
					connection->output_sent);
		if (len < 0)
			return (int)len;
		connection->output_sent += len;
	}
	return TLS_AGAIN;
}

void mirror_connection_flush(struct mirror_connection *connection)
{
	int result;

	if (!connection->stream)
		return;
	result = write_output(connection);
	/* A peer that hung up may have said why. */
	if (result == TLS_FAILED)
		read_input(connection);
	if (result == TLS_FAILED || stream_error(connection->stream))
		mirror_connection_close(connection, connection->tls.error);
	else
		watch(connection, result ? EV_READ | EV_WRITE : EV_READ);
}

static void authenticate(struct mirror_connection *connection)
{
	struct mirror_endpoint *endpoint = connection->endpoint;
	struct tls *tls = &connection->tls;
	int result = tls_handshake(tls);

	if (result == TLS_AGAIN) {
		watch(connection, tls_wants_write(tls) ? EV_WRITE : EV_READ);
		return;
	}
	if (result == TLS_FAILED) {
		mirror_connection_close(connection, tls->error);
		return;
	}
	ev_timer_stop(endpoint->loop, &connection->setup_timeout);
	if (endpoint_dials(endpoint))
		connection->stream = stream_to_backup(endpoint->services,
						      &connection->remote,
						      clock_now());
	else
		connection->stream = stream_from_primary(endpoint->services,
							 &connection->remote,
							 clock_now());
	if (connection->stream)
		mirror_connection_flush(connection);
	else
		mirror_connection_close(connection, "out of memory");
}

static void finish_connecting(struct mirror_connection *connection)
{
	socklen_t size = sizeof(int);
	char reason[REASON_SIZE];
	int err;

	if (getsockopt(connection->tls.fd, SOL_SOCKET, SO_ERROR, &err, &size))
		err = errno;
	if (err) {
		snprintf(reason, sizeof(reason), "cannot connect to port %u: %s",
			 connection->endpoint->port, strerror(err));
		mirror_connection_close(connection, reason);
		return;
	}
	connection->connecting = false;
	authenticate(connection);
}

static void on_io(struct ev_loop *loop, ev_io *io, int events)
{
	struct mirror_connection *connection = io->data;

	if (connection->connecting)
		finish_connecting(connection);
	else if (!connection->stream)
		authenticate(connection);
	else if (events & EV_READ && !read_input(connection))
		mirror_connection_close(connection, connection->tls.error);
	else if (events & EV_WRITE)
		mirror_connection_flush(connection);
}

static void on_setup_timeout(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct mirror_connection *connection = timer->data;

	mirror_connection_close(connection,
				connection->connecting ?
					"cannot connect: no answer" :
					"authentication failed: no answer");
}

void mirror_connection_open(struct mirror_endpoint *endpoint, int fd,
			    const struct addr *remote,
			    const struct mirror_auth *auth)
{
	struct mirror_connection *connection = calloc(1, sizeof(*connection));
	bool dials = endpoint_dials(endpoint);

	if (!connection) {
		close(fd);
		report_failure(endpoint, remote, "out of memory");
		if (dials)
			mirror_endpoint_retry_later(endpoint);
		return;
	}
	connection->endpoint = endpoint;
	connection->remote = *remote;
	connection->tls.fd = fd;
	connection->tls.auth = *auth;
	connection->connecting = dials;
	ev_init(&connection->io, on_io);
	connection->io.data = connection;
	ev_timer_init(&connection->setup_timeout, on_setup_timeout,
		      SETUP_SECONDS, 0);
	connection->setup_timeout.data = connection;
	ev_timer_start(endpoint->loop, &connection->setup_timeout);
	TAILQ_INSERT_TAIL(&endpoint->connections, connection, node);

	if (tls_start(&connection->tls, !dials))
		mirror_connection_close(connection, connection->tls.error);
	else if (dials)
		watch(connection, EV_WRITE);
	else
		authenticate(connection);
}
