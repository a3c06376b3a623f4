/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of fields that says both how to decode bytes and how to encode them. */
#ifndef DECODE_LAYOUT_H
#define DECODE_LAYOUT_H

#include "decode/value.h"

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
	FIELD_CODED_LIST, /* of records that only code can tell apart */
};

struct list_codec {
	bool (*decode)(struct span *rest, json_t *list);
	void (*encode)(struct writer *writer, const json_t *list);
};

struct field {
	enum field_kind kind;
	const char *name;
	uint8_t bits;
	const struct field *item;
	const struct list_codec *codec;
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
#define F_CODED_LIST(key, coder) \
	{ .kind = FIELD_CODED_LIST, .name = (key), .codec = &(coder) }
/* clang-format on */

/* False unless the fields take up exactly @bytes. */
bool layout_decode(const struct field *layout, int family, struct span bytes,
		   json_t *into);
void layout_encode(const struct field *layout, struct writer *writer,
		   const json_t *from);

#endif
