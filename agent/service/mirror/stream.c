// SPDX-License-Identifier: GPL-2.0-or-later
/* The part of a stream that both roles share: framing, Hello and keepalives. */
#include <stdlib.h>

#include "service/table/primary_peer.h"

#define KEEPALIVE_INTERVAL (1 * SEC)
#define DEAD_INTERVAL (10 * SEC)

struct stream {
	struct services *services;
	struct mirror_peer *peer; /* NULL once it has failed */
	char error[REASON_SIZE];
	bool hello_due;
	bool keepalive_due;
	bool error_due;
	usec_t last_heard;
	usec_t keepalive_at;
	size_t input_len;
	uint8_t input[MIRROR_MESSAGE_MAX];
};

static void note_time(struct services *services, usec_t now)
{
	services->now = MAX(services->now, now);
}

static void fail(struct stream *stream, const char *reason, bool tell_peer)
{
	struct mirror_peer *peer = stream->peer;

	if (!peer)
		return;
	snprintf(stream->error, sizeof(stream->error), "%s", reason);
	text_sanitize(stream->error);
	stream->error_due = tell_peer;
	stream->peer = NULL;
	peer->stream = NULL;
	if (peer->up) {
		peer->up = false;
		peer->since = stream->services->now;
		peer->role->down(peer, stream->last_heard);
		stream->services->changed = true;
	}
	mirror_peer_failed(peer, stream->error);
}

void mirror_peer_disconnect(struct mirror_peer *peer, const char *reason)
{
	if (peer->stream)
		fail(peer->stream, reason, true);
}

static struct stream *open_stream(struct mirror_peer *peer, usec_t now)
{
	struct stream *stream = calloc(1, sizeof(*stream));

	if (!stream)
		return NULL;
	note_time(peer->services, now);
	mirror_peer_disconnect(peer, "a newer connection took over");
	stream->services = peer->services;
	stream->peer = peer;
	stream->hello_due = true;
	stream->last_heard = now;
	stream->keepalive_at = now + KEEPALIVE_INTERVAL;
	peer->stream = stream;
	peer->services->work_due = true;
	return stream;
}

struct stream *stream_to_backup(struct services *services,
				const struct addr *backup_egress, usec_t now)
{
	struct backup_peer *backup = backup_peer_find(services, backup_egress);

	return backup ? open_stream(&backup->peer, now) : NULL;
}

struct stream *stream_from_primary(struct services *services,
				   const struct addr *source, usec_t now)
{
	struct primary_peer *primary = primary_peer_by_source(services, source);

	return primary ? open_stream(&primary->peer, now) : NULL;
}

static void receive_hello(struct stream *stream,
			  const struct mirror_message *hello)
{
	struct mirror_peer *peer = stream->peer;
	char reason[REASON_SIZE];

	/* Both speak the lower of the two versions, and this is the lowest. */
	if (!peer->role->up(peer, hello, reason)) {
		fail(stream, reason, true);
		return;
	}
	peer->up = true;
	peer->since = stream->services->now;
	peer->connections++;
	peer->last_error[0] = '\0';
	peer->quiet_until = 0;
	stream->services->changed = true;
	mirror_peer_log(peer, LOG_INFO, "connected");
}

static void receive(struct stream *stream)
{
	struct mirror_peer *peer = stream->peer;
	struct mirror_message message;
	char reason[2 * REASON_SIZE];

	if (!mirror_message_decode(stream->input, &message, reason)) {
		fail(stream, reason, true);
		return;
	}
	stream->last_heard = stream->services->now;
	if (message.type == MIRROR_ERROR) {
		snprintf(reason, sizeof(reason), "the peer reports: %s",
			 message.text);
		fail(stream, reason, false);
	} else if (!peer->up) {
		receive_hello(stream, &message);
	} else if (message.type >= MIRROR_HELLO &&
		   message.type < MIRROR_N_TYPES &&
		   message.type != MIRROR_KEEPALIVE &&
		   !peer->role->receive(peer, &message)) {
		snprintf(reason, sizeof(reason),
			 "unexpected %s message from a %s",
			 mirror_message_name(message.type), peer->role->name);
		fail(stream, reason, true);
	}
}

static void check_header(struct stream *stream)
{
	size_t len = mirror_message_length(stream->input);
	uint16_t type = mirror_message_type(stream->input);
	char reason[REASON_SIZE];

	if (!stream->peer->up && type != MIRROR_HELLO && type != MIRROR_ERROR) {
		/* A TLS alert or handshake record, RFC 8446 section 5.1. */
		bool tls = type == 0x1503 || type == 0x1603;

		fail(stream,
		     tls ? "the peer uses a key, but authentication is none here" :
			   "the stream does not start with a mirror's Hello",
		     true);
	} else if (len < MIRROR_HEADER_SIZE || len > MIRROR_MESSAGE_MAX) {
		snprintf(reason, sizeof(reason),
			 "message length %zu is not between %d and %d", len,
			 MIRROR_HEADER_SIZE, MIRROR_MESSAGE_MAX);
		fail(stream, reason, true);
	}
}

/* How long the message being read is known to be. */
static size_t input_wanted(const struct stream *stream)
{
	if (stream->input_len < MIRROR_HEADER_SIZE)
		return MIRROR_HEADER_SIZE;
	return mirror_message_length(stream->input);
}

void stream_input(struct stream *stream, const uint8_t *data, size_t len,
		  usec_t now)
{
	note_time(stream->services, now);
	stream->services->work_due = true;
	while (len && stream->peer) {
		size_t part = MIN(len, input_wanted(stream) - stream->input_len);

		memcpy(stream->input + stream->input_len, data, part);
		stream->input_len += part;
		data += part;
		len -= part;
		if (stream->input_len == MIRROR_HEADER_SIZE)
			check_header(stream);
		if (stream->peer && stream->input_len == input_wanted(stream)) {
			receive(stream);
			stream->input_len = 0;
		}
	}
}

static void make_hello(const struct mirror_peer *peer,
		       struct mirror_message *hello)
{
	const struct services_settings *settings = &peer->services->settings;
	const struct addr *own[] = { &settings->router_ipv4,
				     &settings->router_ipv6, &peer->local };

	hello->type = MIRROR_HELLO;
	hello->version = MIRROR_VERSION;
	for (size_t i = 0; i < ARRAY_SIZE(own); i++)
		if (addr_is_set(own[i]))
			hello->addresses[hello->n_addresses++] = *own[i];
}

static bool next_message(struct stream *stream, struct mirror_message *message)
{
	struct mirror_peer *peer = stream->peer;

	memset(message, 0, sizeof(*message));
	if (stream->error_due) {
		stream->error_due = false;
		message->type = MIRROR_ERROR;
		memcpy(message->text, stream->error, sizeof(message->text));
		return true;
	}
	if (!peer)
		return false;
	if (stream->hello_due) {
		stream->hello_due = false;
		make_hello(peer, message);
		return true;
	}
	if (peer->up && peer->role->next(peer, message))
		return true;
	message->type = MIRROR_KEEPALIVE;
	return stream->keepalive_due;
}

size_t stream_output(struct stream *stream, uint8_t *buffer, size_t size,
		     usec_t now)
{
	struct mirror_message message;
	size_t len = 0;

	note_time(stream->services, now);
	while (size - len >= STREAM_OUTPUT_MIN &&
	       next_message(stream, &message)) {
		len += mirror_message_encode(&message, buffer + len);
		stream->keepalive_due = false;
		stream->keepalive_at = now + KEEPALIVE_INTERVAL;
	}
	return len;
}

const char *stream_error(const struct stream *stream)
{
	return stream->peer ? NULL : stream->error;
}

void stream_close(struct stream *stream, const char *reason)
{
	fail(stream, reason ? reason : "the connection was closed", false);
	free(stream);
}

void mirror_peer_run(struct mirror_peer *peer)
{
	struct stream *stream = peer->stream;
	char reason[REASON_SIZE];

	if (!stream)
		return;
	if (peer->services->now >= stream->last_heard + DEAD_INTERVAL) {
		snprintf(reason, sizeof(reason),
			 "the %s was silent for %u seconds", peer->role->name,
			 (unsigned int)(DEAD_INTERVAL / SEC));
		fail(stream, reason, true);
	} else if (peer->services->now >= stream->keepalive_at) {
		/* A carrier that cannot send must not keep us running. */
		stream->keepalive_due = true;
		stream->keepalive_at = NEVER;
	}
}

usec_t mirror_peer_deadline(const struct mirror_peer *peer)
{
	const struct stream *stream = peer->stream;

	if (!stream)
		return NEVER;
	return MIN(stream->keepalive_at, stream->last_heard + DEAD_INTERVAL);
}

void mirror_connect_failed(struct services *services,
			   const struct addr *backup_egress, const char *reason)
{
	struct backup_peer *backup = backup_peer_find(services, backup_egress);

	if (backup)
		mirror_peer_failed(&backup->peer, reason);
}

void mirror_accept_failed(struct services *services, const struct addr *source,
			  const char *reason)
{
	struct primary_peer *primary = primary_peer_by_source(services, source);

	if (primary) {
		mirror_peer_failed(&primary->peer, reason);
		return;
	}
	services->strangers++;
	services->last_stranger = *source;
}
