// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/transport/connection.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* An external key, with a key exchange for forward secrecy: RFC 8446 4.2.9. */
#define PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:-KX-ALL:+ECDHE-PSK"
/* The source address selects the key, so the identity only names its use. */
#define IDENTITY "mpls-protect-mirror"

static int failed(struct tls *tls, const char *what, const char *why)
{
	snprintf(tls->error, sizeof(tls->error), "%s: %s", what, why);
	return TLS_FAILED;
}

static int find_key(gnutls_session_t session, const char *identity,
		    gnutls_datum_t *key)
{
	const struct tls *tls = gnutls_session_get_ptr(session);

	if (strcmp(identity, IDENTITY) != 0)
		return -1;
	key->size = tls->auth.key_len;
	key->data = gnutls_malloc(key->size);
	if (!key->data)
		return -1;
	memcpy(key->data, tls->auth.key, key->size);
	return 0;
}

static int set_server_key(struct tls *tls)
{
	int err = gnutls_psk_allocate_server_credentials(&tls->server);

	if (err)
		return err;
	gnutls_psk_set_server_credentials_function(tls->server, find_key);
	return gnutls_credentials_set(tls->session, GNUTLS_CRD_PSK, tls->server);
}

static int set_client_key(struct tls *tls)
{
	gnutls_datum_t key = { tls->auth.key, tls->auth.key_len };
	int err = gnutls_psk_allocate_client_credentials(&tls->client);

	if (!err)
		err = gnutls_psk_set_client_credentials(tls->client, IDENTITY,
							&key,
							GNUTLS_PSK_KEY_RAW);
	if (err)
		return err;
	return gnutls_credentials_set(tls->session, GNUTLS_CRD_PSK, tls->client);
}

int tls_start(struct tls *tls, bool server)
{
	gnutls_session_t session;
	int err;

	if (tls->auth.kind == MIRROR_AUTH_NONE)
		return 0;
	err = gnutls_init(&session, (server ? GNUTLS_SERVER : GNUTLS_CLIENT) |
					    GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL |
					    GNUTLS_NO_TICKETS);
	if (!err) {
		tls->session = session;
		gnutls_session_set_ptr(session, tls);
		gnutls_transport_set_int(session, tls->fd);
		err = gnutls_priority_set_direct(session, PRIORITIES, NULL);
	}
	if (!err)
		err = server ? set_server_key(tls) : set_client_key(tls);
	return err ? failed(tls, "cannot set up TLS", gnutls_strerror(err)) : 0;
}

static const char *handshake_fault(const struct tls *tls, int err)
{
	if (err == GNUTLS_E_FATAL_ALERT_RECEIVED) {
		gnutls_alert_description_t alert =
			gnutls_alert_get(tls->session);
		const char *name = gnutls_alert_get_name(alert);

		if (alert == GNUTLS_A_ILLEGAL_PARAMETER ||
		    alert == GNUTLS_A_DECRYPT_ERROR)
			return "the peer has a different key";
		return name ? name : gnutls_strerror(err);
	}
	switch (err) {
	case GNUTLS_E_RECEIVED_ILLEGAL_PARAMETER:
	case GNUTLS_E_DECRYPTION_FAILED:
		return "the peer has a different key";
	case GNUTLS_E_UNEXPECTED_PACKET:
	case GNUTLS_E_UNEXPECTED_PACKET_LENGTH:
	case GNUTLS_E_UNSUPPORTED_VERSION_PACKET:
	case GNUTLS_E_RECORD_OVERFLOW:
		return "the peer does not speak TLS 1.3; is its authentication none?";
	case GNUTLS_E_PREMATURE_TERMINATION:
	case GNUTLS_E_PULL_ERROR:
	case GNUTLS_E_PUSH_ERROR:
		return "the peer closed the connection; is this router configured there?";
	default:
		return gnutls_strerror(err);
	}
}

int tls_handshake(struct tls *tls)
{
	int err = tls->session ? gnutls_handshake(tls->session) : 0;

	if (!err)
		return 0;
	if (!gnutls_error_is_fatal(err))
		return TLS_AGAIN;
	failed(tls, "authentication failed", handshake_fault(tls, err));
	gnutls_alert_send_appropriate(tls->session, err);
	return TLS_FAILED;
}

bool tls_wants_write(const struct tls *tls)
{
	return gnutls_record_get_direction(tls->session);
}

/* Turns the return value of a read or write into one of ours. */
static ssize_t outcome(struct tls *tls, ssize_t len)
{
	const char *why = "the peer closed it";

	if (len > 0)
		return len;
	if (len < 0 && !tls->session) {
		if (errno == EAGAIN || errno == EINTR)
			return TLS_AGAIN;
		why = strerror(errno);
	} else if (len == GNUTLS_E_PULL_ERROR || len == GNUTLS_E_PUSH_ERROR) {
		why = strerror(errno);
	} else if (len < 0 && len != GNUTLS_E_PREMATURE_TERMINATION) {
		if (!gnutls_error_is_fatal((int)len))
			return TLS_AGAIN;
		why = gnutls_strerror((int)len);
	}
	return failed(tls, "the connection ended", why);
}

ssize_t tls_read(struct tls *tls, uint8_t buffer[TLS_RECORD_SIZE])
{
	if (tls->session)
		return outcome(tls, gnutls_record_recv(tls->session, buffer,
						       TLS_RECORD_SIZE));
	return outcome(tls, recv(tls->fd, buffer, TLS_RECORD_SIZE, 0));
}

ssize_t tls_write(struct tls *tls, const uint8_t *data, size_t len)
{
	if (tls->session)
		return outcome(tls, gnutls_record_send(tls->session, data, len));
	return outcome(tls, send(tls->fd, data, len, MSG_NOSIGNAL));
}

/* No close_notify: a truncated stream withdraws nothing, so it gains nothing. */
void tls_close(struct tls *tls)
{
	if (tls->session)
		gnutls_deinit(tls->session);
	if (tls->client)
		gnutls_psk_free_client_credentials(tls->client);
	if (tls->server)
		gnutls_psk_free_server_credentials(tls->server);
	explicit_bzero(&tls->auth, sizeof(tls->auth));
	close(tls->fd);
}
