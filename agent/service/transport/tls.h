/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A connected, non-blocking socket, with or without TLS on top. */
#ifndef SERVICE_TRANSPORT_TLS_H
#define SERVICE_TRANSPORT_TLS_H

#include <gnutls/gnutls.h>
#include <sys/types.h>

#include "service/services.h"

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

#endif
