/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The label mirror: a stream from a primary egress to each backup egress. Whatever
 * carries its bytes opens a stream once the peer is authenticated, and must close
 * every stream that it opened.
 *
 *   message.c      struct mirror_message, and its encoding
 *   stream.c       struct stream: Hello, keepalives and errors
 *   backup_peer.c  the primary egress's end, and its readiness
 *   receiver.c     the backup egress's end
 */
#ifndef SERVICE_MIRROR_STREAM_H
#define SERVICE_MIRROR_STREAM_H

#include "service/services.h"

/* The least room that stream_output() needs to make progress. */
#define STREAM_OUTPUT_MIN 512

struct stream;

/*
 * Both return NULL for a peer that is not configured, or without memory. A
 * newer stream makes an older one with the same peer fail.
 */
struct stream *stream_to_backup(struct services *services,
				const struct addr *backup_egress, usec_t now);
struct stream *stream_from_primary(struct services *services,
				   const struct addr *source, usec_t now);

void stream_input(struct stream *stream, const uint8_t *data, size_t len,
		  usec_t now);
/* Fills @buffer with what there is to send. Ask after each services_run(). */
size_t stream_output(struct stream *stream, uint8_t *buffer, size_t size,
		     usec_t now);
/* Why the stream has failed, or NULL. Send its last output, then close it. */
const char *stream_error(const struct stream *stream);
/* @reason is shown to the operator, unless the stream had already failed. */
void stream_close(struct stream *stream, const char *reason);

/* Say why no stream could be opened, for the status and the log. */
void mirror_connect_failed(struct services *services,
			   const struct addr *backup_egress, const char *reason);
void mirror_accept_failed(struct services *services, const struct addr *source,
			  const char *reason);

#endif
