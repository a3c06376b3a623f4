/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The formats of objects, by class and C-Type. */
#ifndef DECODE_FORMAT_H
#define DECODE_FORMAT_H

#include "decode/layout.h"
#include "rsvp/wire/objects.h"

struct object_format;

struct object_codec {
	/* False if @body is malformed. */
	bool (*decode)(const struct object_format *format, struct span body,
		       json_t *into);
	/* Writes the object with its header. */
	void (*encode)(const struct object_format *format,
		       struct writer *writer, const json_t *from);
};

/* It has either a codec or a layout. */
struct object_format {
	uint8_t class;
	uint8_t ctype;
	uint8_t family; /* of its addresses */
	const struct object_codec *codec;
	const struct field *layout;
};

/* These give NULL for what is unknown. */
const struct object_format *format_find(uint8_t class, uint8_t ctype);
const char *format_class_name(uint8_t class);
/* That of its class, unless the C-Type has its own. */
const char *format_object_name(uint8_t class, uint8_t ctype);

/* tunnel.c */
extern const struct object_codec session_codec, sender_codec, hop_codec,
	error_spec_codec, style_codec, session_attribute_codec,
	fast_reroute_codec, lsp_attributes_codec;
/* services.c */
extern const struct object_codec traffic_codec, adspec_codec;
/* subobjects.c */
extern const struct object_codec explicit_route_codec, recorded_route_codec,
	excluded_route_codec;
/* protection.c */
extern const struct list_codec egress_subobjects_codec;

/* PROTECTION's C-Type 2: RFC 4873 section 6.1, with the end that teas-08 adds. */
#define PROTECTION_CTYPE_SEGMENT 2
/* clang-format off */
#define SEGMENT_PROTECTION_FIELDS \
	F_FLAG("secondary"), F_FLAG("protecting"), F_FLAG("notification"), \
	F_FLAG("operational"), F_RESERVED(6), F_NUMBER("lsp_flags", 6), \
	F_RESERVED(10), F_NUMBER("link_flags", 6), F_FLAG("in_place"), \
	F_FLAG("required"), F_RESERVED(8), F_NUMBER("segment_flags", 6), \
	F_RESERVED(12), F_NUMBER("egress_flags", 4), \
	F_CODED_LIST("subobjects", egress_subobjects_codec)
/* clang-format on */

#endif
