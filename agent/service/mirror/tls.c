// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/mirror/tls.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* An external key, with a key exchange for forward secrecy: RFC 8446 4.2.9. */
#define PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:-KX-ALL:+ECDHE-PSK"
/* The source address selects the key, so the identity only names its use. */
#define IDENTITY "mpls-protect-mirror"

static int failed(struct channel *channel, const char *what, const char *why)
{
	snprintf(channel->error, sizeof(channel->error), "%s: %s", what, why);
	return CHANNEL_FAILED;
}

static int find_key(gnutls_session_t tls, const char *identity,
		    gnutls_datum_t *key)
{
	const struct channel *channel = gnutls_session_get_ptr(tls);

	if (strcmp(identity, IDENTITY) != 0)
		return -1;
	key->size = channel->auth.key_len;
	key->data = gnutls_malloc(key->size);
	if (!key->data)
		return -1;
	memcpy(key->data, channel->auth.key, key->size);
	return 0;
}

static int set_server_key(struct channel *channel)
{
	int err = gnutls_psk_allocate_server_credentials(&channel->server);

	if (err)
		return err;
	gnutls_psk_set_server_credentials_function(channel->server, find_key);
	return gnutls_credentials_set(channel->tls, GNUTLS_CRD_PSK,
				      channel->server);
}

static int set_client_key(struct channel *channel)
{
	gnutls_datum_t key = { channel->auth.key, channel->auth.key_len };
	int err = gnutls_psk_allocate_client_credentials(&channel->client);

	if (!err)
		err = gnutls_psk_set_client_credentials(channel->client,
							IDENTITY, &key,
							GNUTLS_PSK_KEY_RAW);
	if (err)
		return err;
	return gnutls_credentials_set(channel->tls, GNUTLS_CRD_PSK,
				      channel->client);
}

int channel_start(struct channel *channel, bool server)
{
	gnutls_session_t tls;
	int err;

	if (channel->auth.kind == MIRROR_AUTH_NONE)
		return 0;
	err = gnutls_init(&tls, (server ? GNUTLS_SERVER : GNUTLS_CLIENT) |
					GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL |
					GNUTLS_NO_TICKETS);
	if (!err) {
		channel->tls = tls;
		gnutls_session_set_ptr(tls, channel);
		gnutls_transport_set_int(tls, channel->fd);
		err = gnutls_priority_set_direct(tls, PRIORITIES, NULL);
	}
	if (!err)
		err = server ? set_server_key(channel) : set_client_key(channel);
	return err ? failed(channel, "cannot set up TLS", gnutls_strerror(err)) :
		     0;
}

static const char *handshake_fault(const struct channel *channel, int err)
{
	if (err == GNUTLS_E_FATAL_ALERT_RECEIVED) {
		gnutls_alert_description_t alert =
			gnutls_alert_get(channel->tls);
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

int channel_handshake(struct channel *channel)
{
	int err = channel->tls ? gnutls_handshake(channel->tls) : 0;

	if (!err)
		return 0;
	if (!gnutls_error_is_fatal(err))
		return CHANNEL_AGAIN;
	failed(channel, "authentication failed", handshake_fault(channel, err));
	gnutls_alert_send_appropriate(channel->tls, err);
	return CHANNEL_FAILED;
}

bool channel_wants_write(const struct channel *channel)
{
	return gnutls_record_get_direction(channel->tls);
}

/* Turns the return value of a read or write into one of ours. */
static ssize_t outcome(struct channel *channel, ssize_t len)
{
	const char *why = "the peer closed it";

	if (len > 0)
		return len;
	if (len < 0 && !channel->tls) {
		if (errno == EAGAIN || errno == EINTR)
			return CHANNEL_AGAIN;
		why = strerror(errno);
	} else if (len == GNUTLS_E_PULL_ERROR || len == GNUTLS_E_PUSH_ERROR) {
		why = strerror(errno);
	} else if (len < 0 && len != GNUTLS_E_PREMATURE_TERMINATION) {
		if (!gnutls_error_is_fatal((int)len))
			return CHANNEL_AGAIN;
		why = gnutls_strerror((int)len);
	}
	return failed(channel, "the connection ended", why);
}

ssize_t channel_read(struct channel *channel,
		     uint8_t buffer[CHANNEL_RECORD_SIZE])
{
	if (channel->tls)
		return outcome(channel, gnutls_record_recv(channel->tls, buffer,
							   CHANNEL_RECORD_SIZE));
	return outcome(channel,
		       recv(channel->fd, buffer, CHANNEL_RECORD_SIZE, 0));
}

ssize_t channel_write(struct channel *channel, const uint8_t *data, size_t len)
{
	if (channel->tls)
		return outcome(channel,
			       gnutls_record_send(channel->tls, data, len));
	return outcome(channel, send(channel->fd, data, len, MSG_NOSIGNAL));
}

/* No close_notify: a truncated stream withdraws nothing, so it gains nothing. */
void channel_close(struct channel *channel)
{
	if (channel->tls)
		gnutls_deinit(channel->tls);
	if (channel->client)
		gnutls_psk_free_client_credentials(channel->client);
	if (channel->server)
		gnutls_psk_free_server_credentials(channel->server);
	explicit_bzero(&channel->auth, sizeof(channel->auth));
	close(channel->fd);
}
