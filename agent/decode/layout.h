/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of fields that says how to decode bytes. */
#ifndef DECODE_LAYOUT_H
#define DECODE_LAYOUT_H

#include <jansson.h>

#include "rsvp/wire/sero.h"

/* value.c: single values of a message, as members of a JSON object. */
void set_number(json_t *into, const char *key, json_int_t number);
void set_address(json_t *into, const char *key, const struct addr *addr);
/* JSON has no infinity and no NaN, so those become strings. */
void set_float(json_t *into, const char *key, float number, bool *lossy);
void set_hex(json_t *into, const char *key, struct span bytes);
/* A backslash, and any byte that is not printable ASCII, becomes \xNN. */
void set_escaped(json_t *into, const char *key, struct span bytes);
/* These return the new value, which its parent owns. */
json_t *set_list(json_t *into, const char *key);
json_t *append_record(json_t *list);

/* A member that is missing reads as zero. */
uint32_t member_number(const json_t *from, const char *key);

enum field_kind {
	FIELD_END,
	/* A run of these three fills whole bytes. */
	FIELD_NUMBER,
	FIELD_FLAG,
	FIELD_RESERVED,

	FIELD_ADDRESS, /* of the family that the caller names */
	FIELD_FLOAT,
	FIELD_HEX, /* with no @bits, all that is left */
	/* These take all that is left. */
	FIELD_LIST, /* of records, or of bare values if they have one field */
	FIELD_TLVS,
	FIELD_EGRESS_SUBOBJECTS,
};

struct field {
	enum field_kind kind;
	const char *name;
	uint8_t bits;
	const struct field *item;
	enum egress_header header;
};

/* clang-format off */
#define LAYOUT(...) ((const struct field[]){ __VA_ARGS__, { .kind = FIELD_END } })
#define F_NUMBER(key, n) { .kind = FIELD_NUMBER, .name = (key), .bits = (n) }
#define F_FLAG(key) { .kind = FIELD_FLAG, .name = (key), .bits = 1 }
#define F_RESERVED(n) { .kind = FIELD_RESERVED, .bits = (n) }
#define F_ADDRESS(key) { .kind = FIELD_ADDRESS, .name = (key) }
#define F_FLOAT(key) { .kind = FIELD_FLOAT, .name = (key), .bits = 32 }
#define F_HEX(key, n) { .kind = FIELD_HEX, .name = (key), .bits = (n) }
#define F_REST(key) { .kind = FIELD_HEX, .name = (key) }
#define F_LIST(key, ...) \
	{ .kind = FIELD_LIST, .name = (key), .item = LAYOUT(__VA_ARGS__) }
#define F_TLVS(key) { .kind = FIELD_TLVS, .name = (key) }
#define F_EGRESS_SUBOBJECTS(key, form) \
	{ .kind = FIELD_EGRESS_SUBOBJECTS, .name = (key), .header = (form) }
/* clang-format on */

static inline bool has_one_field(const struct field *layout)
{
	return layout[1].kind == FIELD_END;
}

/* False unless the fields take up exactly @bytes. */
bool layout_decode(const struct field *layout, int family, struct span bytes,
		   json_t *into, bool *lossy);

/* For a body of unknown type. */
extern const struct field *const opaque_layout;
const struct field *egress_subobject_layout(uint8_t type);

#endif
