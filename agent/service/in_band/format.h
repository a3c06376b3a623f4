/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A primary egress's whole table in the few bytes that RSVP can carry in band
 * (draft-ietf-teas-rsvp-egress-protection-08 section 4.1.3).
 *
 *   format.c  struct snapshot, as docs/internals/in-band.md specifies it
 *   export.c  keeps one of this router's labels
 *   import.c  applies a primary egress's
 */
#ifndef SERVICE_IN_BAND_FORMAT_H
#define SERVICE_IN_BAND_FORMAT_H

#include "service/mirror/message.h"

#define SNAPSHOT_VERSION 1
#define SNAPSHOT_HEADER_SIZE 18
#define SNAPSHOT_RECORD_MIN 4
#define SNAPSHOT_RECORDS_MAX \
	((IN_BAND_LABELS_MAX - SNAPSHOT_HEADER_SIZE) / SNAPSHOT_RECORD_MIN)

struct snapshot_header {
	uint8_t version;
	bool incomplete; /* a label that was left out is more than opaque */
	uint64_t epoch; /* of 48 bits; later in each life of the sender */
	uint32_t serial; /* of the change in that life */
	/* A label between these that has no record may mean anything. */
	uint32_t first_left_out;
	uint32_t last_left_out; /* 0 if all fitted */
};

struct snapshot {
	struct snapshot_header header;
	uint8_t bytes[IN_BAND_LABELS_MAX];
	size_t len; /* 0 if there is none */
};

static inline bool snapshot_may_lack(const struct snapshot_header *header,
				     uint32_t label)
{
	return label >= header->first_left_out && label <= header->last_left_out;
}

void snapshot_begin(struct snapshot *snapshot);
/* Adds a Bind, or notes in the header that it did not fit and returns false. */
bool snapshot_add(struct snapshot *snapshot, const struct mirror_message *bind);
/* Writes the header. It may be repeated. */
void snapshot_finish(struct snapshot *snapshot);

/*
 * Returns false for malformed bytes. Those of an unknown version read as a
 * snapshot that has left every label out.
 */
bool snapshot_parse(struct snapshot *snapshot, const uint8_t *bytes, size_t len);
/* Gives the Bind at *@offset, which starts as 0, or false at the end. */
bool snapshot_next(const struct snapshot *snapshot, size_t *offset,
		   struct mirror_message *bind);

#endif
