// SPDX-License-Identifier: GPL-2.0-or-later
/* Which sockets the mirror has, and when it runs. */
#include "service/transport/tcp.h"

#include <errno.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/socket.h"
#include "service/table/primary_peer.h"
#include "service/transport/connection.h"

/* Unauthenticated connections from one address. A further one ends the oldest. */
#define MAX_HANDSHAKES 4
#define LISTEN_BACKLOG 128

struct mirror_tcp {
	struct ev_loop *loop;
	struct services *services;
	struct logger logger;
	ev_prepare prepare;
	ev_timer timer;
	TAILQ_HEAD(, mirror_endpoint) endpoints;
};

static int close_with_errno(int fd)
{
	int err = -errno;

	close(fd);
	return err;
}

/* Returns a socket or a negative errno. Accepted ones inherit its options. */
static int open_socket(int family, const struct addr *local, uint16_t port)
{
	int fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	union socket_address address = socket_address_of(local, port);

	if (fd < 0)
		return -errno;
	/* An LSP's setup waits for each round trip, and this is routing traffic. */
	if (socket_set_int(fd, IPPROTO_TCP, TCP_NODELAY, 1) ||
	    socket_set_int(fd, SOL_SOCKET, SO_REUSEADDR, 1) ||
	    (family == AF_INET ?
		     socket_set_int(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6) :
		     socket_set_int(fd, IPPROTO_IPV6, IPV6_TCLASS,
				    IPTOS_CLASS_CS6)))
		return close_with_errno(fd);
	if (!addr_is_set(local))
		return fd;
	return bind(fd, &address.any, sizeof(address)) ? close_with_errno(fd) :
							 fd;
}

static void dial(struct mirror_endpoint *endpoint)
{
	const struct addr *remote = &endpoint->remote;
	const struct backup_peer *backup = backup_peer_find(endpoint->services,
							    remote);
	int fd = open_socket(remote->family, &endpoint->local, 0);
	union socket_address address = socket_address_of(remote, endpoint->port);
	char reason[REASON_SIZE];

	if (fd < 0) {
		snprintf(reason, sizeof(reason), "cannot connect from %s: %s",
			 addr_is_set(&endpoint->local) ?
				 addr_str(&endpoint->local) :
				 "this router",
			 strerror(-fd));
	} else if (connect(fd, &address.any, sizeof(address)) &&
		   errno != EINPROGRESS) {
		snprintf(reason, sizeof(reason), "cannot connect to port %u: %s",
			 endpoint->port, strerror(-close_with_errno(fd)));
	} else {
		mirror_connection_open(endpoint, fd, remote,
				       &backup->settings->auth);
		return;
	}
	mirror_connect_failed(endpoint->services, remote, reason);
	mirror_endpoint_retry_later(endpoint);
}

static void listen_failed(struct mirror_endpoint *endpoint, int err)
{
	if (err != endpoint->listen_error)
		log_printf(endpoint->logger, LOG_WARNING,
			   "mirror: cannot listen on %s port %u: %s; trying again",
			   addr_str(&endpoint->local), endpoint->port,
			   strerror(-err));
	endpoint->listen_error = err;
	mirror_endpoint_retry_later(endpoint);
}

static void start_listening(struct mirror_endpoint *endpoint)
{
	int fd = open_socket(endpoint->local.family, &endpoint->local,
			     endpoint->port);

	if (fd >= 0 && listen(fd, LISTEN_BACKLOG))
		fd = close_with_errno(fd);
	if (fd < 0) {
		listen_failed(endpoint, fd);
		return;
	}
	ev_io_set(&endpoint->listener, fd, EV_READ);
	ev_io_start(endpoint->loop, &endpoint->listener);
}

static void stop_listening(struct mirror_endpoint *endpoint)
{
	if (!ev_is_active(&endpoint->listener))
		return;
	ev_io_stop(endpoint->loop, &endpoint->listener);
	close(endpoint->listener.fd);
}

/* The authentication that @remote must pass, or NULL if it has no business here. */
static const struct mirror_auth *auth_of(const struct mirror_endpoint *endpoint,
					 const struct addr *remote)
{
	const struct primary_peer *primary;
	const struct backup_peer *backup;

	if (endpoint_dials(endpoint)) {
		backup = backup_peer_find(endpoint->services, remote);
		return backup ? &backup->settings->auth : NULL;
	}
	primary = primary_peer_by_source(endpoint->services, remote);
	if (!primary || primary->settings->port != endpoint->port)
		return NULL;
	return &primary->settings->auth;
}

static void limit_handshakes(struct mirror_endpoint *endpoint,
			     const struct addr *remote)
{
	struct mirror_connection *connection, *oldest = NULL;
	int count = 0;

	TAILQ_FOREACH(connection, &endpoint->connections, node)
		if (!connection->stream &&
		    addr_equal(&connection->remote, remote) && count++ == 0)
			oldest = connection;
	if (count >= MAX_HANDSHAKES)
		mirror_connection_close(oldest,
					"too many connections wait for authentication");
}

static void on_accept(struct ev_loop *loop, ev_io *io, int events)
{
	struct mirror_endpoint *endpoint = io->data;
	union socket_address address = {};
	socklen_t size = sizeof(address);
	const struct mirror_auth *auth;
	struct addr remote;
	int fd, err;

	fd = accept4(io->fd, &address.any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
	if (fd < 0) {
		err = errno;
		/* These leave the connection queued, and the loop spinning. */
		if (err == EMFILE || err == ENFILE || err == ENOBUFS ||
		    err == ENOMEM) {
			stop_listening(endpoint);
			listen_failed(endpoint, -err);
		}
		return;
	}
	endpoint->listen_error = 0;
	remote = socket_address_host(&address);
	auth = auth_of(endpoint, &remote);
	if (!auth) {
		close(fd);
		mirror_accept_failed(endpoint->services, &remote,
				     "it connected to a port that is not its own");
		return;
	}
	limit_handshakes(endpoint, &remote);
	mirror_connection_open(endpoint, fd, &remote, auth);
}

static void start_endpoint(struct mirror_endpoint *endpoint)
{
	if (endpoint_dials(endpoint))
		dial(endpoint);
	else
		start_listening(endpoint);
}

static void on_retry(struct ev_loop *loop, ev_timer *timer, int events)
{
	start_endpoint(timer->data);
}

static bool want_endpoint(struct mirror_tcp *mirror_tcp,
			  const struct addr *local, const struct addr *remote,
			  uint16_t port)
{
	struct mirror_endpoint *endpoint;

	TAILQ_FOREACH(endpoint, &mirror_tcp->endpoints, node)
		if (addr_equal(&endpoint->local, local) &&
		    addr_equal(&endpoint->remote, remote) &&
		    endpoint->port == port)
			break;
	if (!endpoint) {
		endpoint = calloc(1, sizeof(*endpoint));
		if (!endpoint)
			return false;
		endpoint->loop = mirror_tcp->loop;
		endpoint->services = mirror_tcp->services;
		endpoint->logger = &mirror_tcp->logger;
		endpoint->local = *local;
		endpoint->remote = *remote;
		endpoint->port = port;
		ev_init(&endpoint->retry, on_retry);
		endpoint->retry.data = endpoint;
		ev_init(&endpoint->listener, on_accept);
		endpoint->listener.data = endpoint;
		TAILQ_INIT(&endpoint->connections);
		TAILQ_INSERT_TAIL(&mirror_tcp->endpoints, endpoint, node);
	}
	endpoint->wanted = true;
	return true;
}

static const struct addr *own_address(const struct services_settings *settings,
				      const struct addr *peer)
{
	return peer->family == AF_INET6 ? &settings->router_ipv6 :
					  &settings->router_ipv4;
}

static bool want_listeners(struct mirror_tcp *mirror_tcp,
			   const struct services_settings *settings,
			   const struct primary_egress_settings *primary)
{
	const struct addr *sources[] = { &primary->address,
					 &primary->other_address,
					 &primary->source };
	const struct addr anyone = {};

	for (size_t i = 0; i < ARRAY_SIZE(sources); i++) {
		const struct addr *local = own_address(settings, sources[i]);

		if (addr_is_set(sources[i]) && addr_is_set(local) &&
		    !want_endpoint(mirror_tcp, local, &anyone, primary->port))
			return false;
	}
	return true;
}

/* Marks the endpoints that @settings need, and adds the missing ones, idle. */
static bool want_endpoints(struct mirror_tcp *mirror_tcp,
			   const struct services_settings *settings)
{
	struct mirror_endpoint *endpoint;

	TAILQ_FOREACH(endpoint, &mirror_tcp->endpoints, node)
		endpoint->wanted = false;
	for (size_t i = 0; i < settings->n_backups; i++) {
		const struct backup_egress_settings *backup =
			&settings->backups[i];
		const struct addr *local = &backup->local;

		if (!addr_is_set(local))
			local = own_address(settings, &backup->address);
		if (!want_endpoint(mirror_tcp, local, &backup->address,
				   backup->port))
			return false;
	}
	for (size_t i = 0; i < settings->n_primaries; i++)
		if (settings->primaries[i].mode == MIRROR_STREAM &&
		    !want_listeners(mirror_tcp, settings,
				    &settings->primaries[i]))
			return false;
	return true;
}

static void destroy_endpoint(struct mirror_tcp *mirror_tcp,
			     struct mirror_endpoint *endpoint,
			     const char *reason)
{
	struct mirror_connection *connection, *next;

	TAILQ_FOREACH_SAFE(connection, &endpoint->connections, node, next)
		mirror_connection_close(connection, reason);
	stop_listening(endpoint);
	ev_timer_stop(mirror_tcp->loop, &endpoint->retry);
	TAILQ_REMOVE(&mirror_tcp->endpoints, endpoint, node);
	free(endpoint);
}

/* A handshake that began under an old key must not finish under a new one. */
static void close_outdated(struct mirror_endpoint *endpoint)
{
	struct mirror_connection *connection, *next;

	TAILQ_FOREACH_SAFE(connection, &endpoint->connections, node, next) {
		const struct mirror_auth *auth = auth_of(endpoint,
							 &connection->remote);

		if (!auth || !mirror_auth_equal(auth, &connection->tls.auth))
			mirror_connection_close(connection,
						"the settings changed");
	}
}

static void flush_all(struct mirror_tcp *mirror_tcp)
{
	struct mirror_connection *connection, *next;
	struct mirror_endpoint *endpoint;

	TAILQ_FOREACH(endpoint, &mirror_tcp->endpoints, node)
		TAILQ_FOREACH_SAFE(connection, &endpoint->connections, node,
				   next)
			mirror_connection_flush(connection);
}

int mirror_tcp_configure(struct mirror_tcp *mirror_tcp,
			 const struct services_settings *settings)
{
	struct mirror_endpoint *endpoint, *next;
	int err = -ENOMEM;

	if (want_endpoints(mirror_tcp, settings))
		err = services_configure(mirror_tcp->services, settings);
	/* All of the old endpoints still exist, so this cannot fail. */
	if (err)
		want_endpoints(mirror_tcp, &mirror_tcp->services->settings);
	/* Streams that the new settings ended tell their peers why. */
	flush_all(mirror_tcp);
	TAILQ_FOREACH_SAFE(endpoint, &mirror_tcp->endpoints, node, next)
		if (endpoint->wanted)
			close_outdated(endpoint);
		else
			destroy_endpoint(mirror_tcp, endpoint,
					 "the settings changed");
	TAILQ_FOREACH(endpoint, &mirror_tcp->endpoints, node) {
		if (ev_is_active(&endpoint->listener) ||
		    (endpoint_dials(endpoint) &&
		     !TAILQ_EMPTY(&endpoint->connections)))
			continue;
		ev_timer_stop(mirror_tcp->loop, &endpoint->retry);
		start_endpoint(endpoint);
	}
	return err;
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct mirror_tcp *mirror_tcp = timer->data;

	services_run(mirror_tcp->services, clock_now());
	flush_all(mirror_tcp);
}

/* Any callback may have given the mirror work, so look before each sleep. */
static void on_prepare(struct ev_loop *loop, ev_prepare *prepare, int events)
{
	struct mirror_tcp *mirror_tcp = prepare->data;

	timer_set_deadline(loop, &mirror_tcp->timer,
			   services_deadline(mirror_tcp->services));
}

struct mirror_tcp *mirror_tcp_create(struct ev_loop *loop,
				     struct services *services,
				     const struct logger *logger)
{
	struct mirror_tcp *mirror_tcp = calloc(1, sizeof(*mirror_tcp));

	if (!mirror_tcp)
		return NULL;
	mirror_tcp->loop = loop;
	mirror_tcp->services = services;
	mirror_tcp->logger = *logger;
	TAILQ_INIT(&mirror_tcp->endpoints);
	/* After the sockets, so that a run sees the input that was waiting. */
	ev_init(&mirror_tcp->timer, on_timer);
	ev_set_priority(&mirror_tcp->timer, EV_MINPRI);
	mirror_tcp->timer.data = mirror_tcp;
	ev_prepare_init(&mirror_tcp->prepare, on_prepare);
	mirror_tcp->prepare.data = mirror_tcp;
	ev_prepare_start(loop, &mirror_tcp->prepare);
	return mirror_tcp;
}

void mirror_tcp_destroy(struct mirror_tcp *mirror_tcp)
{
	struct mirror_endpoint *endpoint, *next;

	if (!mirror_tcp)
		return;
	TAILQ_FOREACH_SAFE(endpoint, &mirror_tcp->endpoints, node, next)
		destroy_endpoint(mirror_tcp, endpoint, "shutting down");
	ev_prepare_stop(mirror_tcp->loop, &mirror_tcp->prepare);
	ev_timer_stop(mirror_tcp->loop, &mirror_tcp->timer);
	free(mirror_tcp);
}
