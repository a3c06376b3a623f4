/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The mirror's messages and their encoding, which docs/internals/mirror.md specifies. */
#ifndef SERVICE_MIRROR_MESSAGE_H
#define SERVICE_MIRROR_MESSAGE_H

#include <stdio.h>

#include "base/util.h"
#include "service/services.h"
#include "service/table/binding.h"

#define MIRROR_VERSION 1
#define MIRROR_HEADER_SIZE 4
#define MIRROR_MESSAGE_MAX 4096
#define MIRROR_HELLO_ADDRESSES 4

enum mirror_message_type {
	MIRROR_HELLO = 1,
	MIRROR_KEEPALIVE,
	MIRROR_ERROR,
	/* From the primary egress. */
	MIRROR_BIND,
	MIRROR_WITHDRAW,
	MIRROR_MARK,
	/* From the backup egress. */
	MIRROR_REPORT,
	MIRROR_CONFLICT,
	MIRROR_RESEND,
	/* From the primary egress. */
	MIRROR_SITES,
	MIRROR_TREE,
	/* From the backup egress. */
	MIRROR_TREE_HEALTH,
	MIRROR_N_TYPES,
};

#define BIND_LSP BIT(0) /* the primary egress can choose another label */
#define BIND_IN_USE BIT(1) /* but it has already signalled this one */
#define MARK_RECOVERING BIT(2) /* labels of LSPs may still be missing */
#define BIND_EXEMPT BIT(3) /* its service is unprotected on purpose */
#define LIST_FIRST_PART BIT(4)
#define LIST_LAST_PART BIT(5)

/* So many of IPv6 fit in STREAM_OUTPUT_MIN bytes. */
#define MIRROR_MAX_SITES 24

/* The state of a context table. It has no padding. */
struct mirror_report {
	uint32_t labels;
	uint32_t unmapped;
	uint32_t held;
	uint32_t awaited;
	uint32_t refused;
	uint32_t failed;
	uint32_t unmapped_trees; /* of @unmapped, those that a Tree Health tells of */
};

/* Whatever a type does not carry is zero. */
struct mirror_message {
	uint16_t type;
	uint8_t version;
	struct addr addresses[MIRROR_HELLO_ADDRESSES];
	size_t n_addresses;
	char text[REASON_SIZE];
	uint32_t label;
	uint64_t serial;
	uint32_t flags;
	struct binding binding;
	bool is_unpinned; /* a routing daemon may give the label to another */
	/* A hash of the service's root's labels, or its VRF's route targets; or 0. */
	uint64_t definition;
	bool has_backup;
	struct session backup;
	struct session tree; /* as in struct lsp_label, or zeroes */
	struct mirror_report report;
	enum tree_state tree_state;
	uint32_t n_routes;
	uint32_t table; /* as in tree_table() */
	size_t n_sites;
	struct vrf_route sites[MIRROR_MAX_SITES];
};

/* @buffer holds STREAM_OUTPUT_MIN bytes. Returns how many were used. */
size_t mirror_message_encode(const struct mirror_message *message,
			     uint8_t *buffer);
/* These two read a header. The length includes it. */
uint16_t mirror_message_type(const uint8_t *data);
size_t mirror_message_length(const uint8_t *data);
/*
 * @data is one whole message. Of an unknown type only the type is filled in.
 * Returns false, with a @reason, for a malformed one.
 */
bool mirror_message_decode(const uint8_t *data, struct mirror_message *message,
			   char reason[REASON_SIZE]);
const char *mirror_message_name(uint16_t type);

/* Big-endian numbers of one to eight bytes, for the mirror's two encodings. */
static inline uint8_t *put_number(uint8_t *out, uint64_t value, size_t size)
{
	for (size_t i = size; i > 0; i--, value >>= 8)
		out[i - 1] = (uint8_t)value;
	return out + size;
}

static inline uint64_t get_number(const uint8_t *data, size_t size)
{
	uint64_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | data[i];
	return value;
}

#endif
