/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A connected, non-blocking socket, with or without TLS on top. */
#ifndef SERVICE_MIRROR_TLS_H
#define SERVICE_MIRROR_TLS_H

#include <gnutls/gnutls.h>
#include <sys/types.h>

#include "service/services.h"

/* The most that a TLS record holds, RFC 8446 section 5.1. */
#define CHANNEL_RECORD_SIZE 16384

/* Results besides success. After a failure, the channel's error says why. */
#define CHANNEL_AGAIN (-1)
#define CHANNEL_FAILED (-2)

struct channel {
	int fd;
	struct mirror_auth auth;
	gnutls_session_t tls;
	gnutls_psk_client_credentials_t client;
	gnutls_psk_server_credentials_t server;
	char error[REASON_SIZE];
};

/* Comes after @fd and @auth are set. The channel must not move afterwards. */
int channel_start(struct channel *channel, bool server);
/* Returns 0 once the peer is authenticated. */
int channel_handshake(struct channel *channel);
/* What a handshake that returned CHANNEL_AGAIN waits for. */
bool channel_wants_write(const struct channel *channel);
/* @buffer holds a whole record, so that no input hides from the event loop. */
ssize_t channel_read(struct channel *channel,
		     uint8_t buffer[CHANNEL_RECORD_SIZE]);
/* After CHANNEL_AGAIN, the next call must offer the same bytes. */
ssize_t channel_write(struct channel *channel, const uint8_t *data, size_t len);
void channel_close(struct channel *channel);

#endif
