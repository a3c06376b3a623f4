/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The formats of objects, by class and C-Type. */
#ifndef DECODE_FORMAT_H
#define DECODE_FORMAT_H

#include "decode/layout.h"
#include "rsvp/wire/objects.h"

struct object_format;

/* False if @body is malformed. Sets @lossy if the fields leave out any bit. */
typedef bool object_decoder(const struct object_format *format,
			    struct span body, json_t *into, bool *lossy);

/* It has either a function or a layout. */
struct object_format {
	uint8_t class;
	uint8_t ctype;
	uint8_t family; /* of its addresses */
	object_decoder *decode;
	const struct field *layout;
};

/* These give NULL for what is unknown. */
const struct object_format *format_find(uint8_t class, uint8_t ctype);
const char *format_class_name(uint8_t class);
/* That of its class, unless the C-Type has its own. */
const char *format_object_name(uint8_t class, uint8_t ctype);

/* tunnel.c */
object_decoder decode_error_spec, decode_style, decode_session_attribute,
	decode_fast_reroute, decode_lsp_attributes;

/* intserv.c */
object_decoder decode_traffic, decode_adspec;

/* In the order in which they are sent, after the token bucket. Ends at ID 0. */
extern const struct intserv_format {
	uint8_t id;
	const struct field *layout;
} intserv_parameters[];

/* subobjects.c */
object_decoder decode_route;

struct route_kind {
	const char *top_bit; /* NULL where it belongs to the type */
	const char *after_prefix; /* NULL where that byte is reserved */
	/* What follows the type and the length. */
	const struct field *layouts[SUBOBJECT_PROTECTION + 1];
};

const struct route_kind *route_kind_of(uint8_t class);
/* @ctype and @is_long matter only to the types that they are read for. */
const struct field *subobject_layout(const struct route_kind *kind,
				     uint8_t type, uint8_t ctype, bool is_long);

/* PROTECTION's C-Type 2: RFC 4873 section 6.1, with the end that teas-08 adds. */
#define PROTECTION_CTYPE_SEGMENT 2
/* clang-format off */
#define SEGMENT_PROTECTION_FIELDS \
	F_FLAG("secondary"), F_FLAG("protecting"), F_FLAG("notification"), \
	F_FLAG("operational"), F_RESERVED(6), F_NUMBER("lsp_flags", 6), \
	F_RESERVED(10), F_NUMBER("link_flags", 6), F_FLAG("in_place"), \
	F_FLAG("required"), F_RESERVED(8), F_NUMBER("segment_flags", 6), \
	F_RESERVED(12), F_NUMBER("egress_flags", 4), \
	F_EGRESS_SUBOBJECTS("subobjects", EGRESS_HEADER_TEAS08)
/* clang-format on */

#endif
