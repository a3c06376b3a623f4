/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the tests of "rsvpctl decode" share. */
#ifndef UNIT_DECODE_FIXTURES_H
#define UNIT_DECODE_FIXTURES_H

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "decode/encode.h"
#include "decode/layout.h"
#include "decode/message.h"
#include "suite.h"

/* Spaces between the bytes are ignored. */
static inline void put_hex(struct writer *writer, const char *hex)
{
	while (*hex) {
		if (isspace(*hex)) {
			hex++;
			continue;
		}
		ck_assert_msg(isxdigit(hex[0]) && isxdigit(hex[1]), "%s", hex);
		put_u8(writer, strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16));
		hex += 2;
	}
}

/* A copy with no room around it, so that the sanitizer sees a stray read. */
static inline uint8_t *exact_copy(struct span bytes)
{
	return memcpy(malloc(MAX(bytes.len, 1)), bytes.data, bytes.len);
}

static inline json_t *decoded(struct span packet)
{
	uint8_t *copy = exact_copy(packet);
	json_t *message = json_object();

	decode_message((struct span){ copy, packet.len }, NULL, message);
	free(copy);
	return message;
}

static inline const char *text_of(const json_t *record, const char *key)
{
	return json_string_value(json_object_get(record, key)) ?: "";
}

/* The decoder adds "data" only where the fields would give other bytes. */
static inline void assert_data_is_needed(const json_t *object)
{
	static uint8_t bytes[2][UINT16_MAX];
	struct writer with = WRITER_ON(bytes[0]), without = WRITER_ON(bytes[1]);
	json_t *fields = json_deep_copy(object);

	/* An unknown object has only its class, C-Type and name besides. */
	if (!json_object_del(fields, "data") && json_object_size(fields) > 3) {
		encode_object(&with, object);
		encode_object(&without, fields);
		ck_assert_msg(with.len != without.len ||
				      memcmp(with.data, without.data,
					     with.len) != 0,
			      "needless data in %.900s", json_dumps(object, 0));
	}
	json_decref(fields);
}

/* By way of JSON text, which is all that a user of the command has. */
static inline void assert_encodes_to(const json_t *message, struct span packet)
{
	static uint8_t bytes[UINT16_MAX];
	struct writer writer = WRITER_ON(bytes);
	char *text = json_dumps(message, 0);
	json_t *read = json_loads(text, 0, NULL), *object;
	size_t i;

	json_array_foreach(json_object_get(read, "objects"), i, object)
		assert_data_is_needed(object);
	ck_assert(encode_message(&writer, read));
	ck_assert_msg(writer.len == packet.len &&
			      !memcmp(bytes, packet.data, packet.len),
		      "other bytes come from %.900s", text);
	json_decref(read);
	free(text);
}

#endif
