/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One TCP connection of the transport, from its first packet to its end. */
#ifndef SERVICE_TRANSPORT_CONNECTION_H
#define SERVICE_TRANSPORT_CONNECTION_H

#include <ev.h>
#include <gnutls/gnutls.h>
#include <sys/types.h>

#include "service/services.h"
#include "service/table/internal.h"

/* tls.c: a connected, non-blocking socket, with or without TLS on top. */
/* The most that a TLS record holds, RFC 8446 section 5.1. */
#define TLS_RECORD_SIZE 16384

/* Results besides success. After a failure, the connection's error says why. */
#define TLS_AGAIN (-1)
#define TLS_FAILED (-2)

struct tls {
	int fd;
	struct mirror_auth auth;
	gnutls_session_t session;
	gnutls_psk_client_credentials_t client;
	gnutls_psk_server_credentials_t server;
	char error[REASON_SIZE];
};

/* Comes after @fd and @auth are set. The connection must not move afterwards. */
int tls_start(struct tls *tls, bool server);
/* Returns 0 once the peer is authenticated. */
int tls_handshake(struct tls *tls);
/* What a handshake that returned TLS_AGAIN waits for. */
bool tls_wants_write(const struct tls *tls);
/* @buffer holds a whole record, so that no input hides from the event loop. */
ssize_t tls_read(struct tls *tls, uint8_t buffer[TLS_RECORD_SIZE]);
/* After TLS_AGAIN, the next call must offer the same bytes. */
ssize_t tls_write(struct tls *tls, const uint8_t *data, size_t len);
void tls_close(struct tls *tls);

/* A port that the transport listens on, or a backup egress that it dials. */
struct mirror_endpoint {
	TAILQ_ENTRY(mirror_endpoint) node;
	struct ev_loop *loop;
	struct services *services;
	struct addr local; /* for dialling, may be unset */
	struct addr remote; /* unset for listening */
	uint16_t port;
	ev_timer retry;
	ev_io listener; /* active while its socket is open */
	int listen_error; /* the last that was logged */
	const struct logger *logger;
	bool wanted;
	TAILQ_HEAD(, mirror_connection) connections; /* oldest first */
};

struct mirror_connection {
	TAILQ_ENTRY(mirror_connection) node;
	struct mirror_endpoint *endpoint;
	struct addr remote;
	struct tls tls;
	bool connecting;
	struct stream *stream; /* NULL until the peer is authenticated */
	ev_io io;
	ev_timer setup_timeout;
	size_t output_sent;
	size_t output_len;
	uint8_t output[TLS_RECORD_SIZE];
};

#define ENDPOINT_RETRY_SECONDS 1.0

static inline bool endpoint_dials(const struct mirror_endpoint *endpoint)
{
	return addr_is_set(&endpoint->remote);
}

void mirror_endpoint_retry_later(struct mirror_endpoint *endpoint);

/* Takes over @fd, which has accepted @remote or is connecting to it. */
void mirror_connection_open(struct mirror_endpoint *endpoint, int fd,
			    const struct addr *remote,
			    const struct mirror_auth *auth);
/* Sends what the stream has to say. May close the connection. */
void mirror_connection_flush(struct mirror_connection *connection);
void mirror_connection_close(struct mirror_connection *connection,
			     const char *reason);

#endif
