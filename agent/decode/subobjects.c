// SPDX-License-Identifier: GPL-2.0-or-later
/* Explicit, recorded and excluded routes, and their secondary forms. */
#include "decode/format.h"
#include "rsvp/wire/route.h"
#include "rsvp/wire/sero.h"

#define TYPE_AND_LENGTH 2
#define THROUGH_CTYPE 4
#define MAX_TYPE 37

struct route_kind {
	const char *top_bit; /* NULL where it belongs to the type */
	const char *after_prefix; /* NULL where that byte is reserved */
	/* What follows the type and the length. */
	const struct field *layouts[MAX_TYPE + 1];
};

#define UNNUMBERED F_ADDRESS("router_id"), F_NUMBER("interface_id", 32)
#define LABEL_HEADER F_NUMBER("flags", 8), F_NUMBER("ctype", 8)

/* RFC 3209 section 4.3.3, RFC 3473 section 5.1 and RFC 3477 section 4. */
static const struct route_kind explicit_route = {
	.top_bit = "loose",
	.layouts = {
		[SUBOBJECT_LABEL] = LAYOUT(LABEL_HEADER, F_NUMBER("label", 32)),
		[4] = LAYOUT(F_RESERVED(16), UNNUMBERED),
		[32] = LAYOUT(F_NUMBER("as", 16)),
	},
};

/* RFC 3209 section 4.4.1, RFC 3477 section 5 and RFC 5420 section 7.2. */
static const struct route_kind recorded_route = {
	.after_prefix = "flags",
	.layouts = {
		[SUBOBJECT_LABEL] = LAYOUT(LABEL_HEADER, F_NUMBER("label", 32)),
		[4] = LAYOUT(F_NUMBER("flags", 8), F_RESERVED(8), UNNUMBERED),
		[SUBOBJECT_ATTRIBUTES] = LAYOUT(F_RESERVED(16),
			F_LIST("attributes", F_NUMBER("flags", 32))),
	},
};

/* RFC 4874 section 3.1. */
static const struct route_kind excluded_route = {
	.top_bit = "avoid",
	.after_prefix = "attribute",
	.layouts = {
		[4] = LAYOUT(F_RESERVED(8), F_NUMBER("attribute", 8), UNNUMBERED),
		[32] = LAYOUT(F_NUMBER("as", 16)),
		[34] = LAYOUT(F_NUMBER("srlg", 32), F_RESERVED(16)),
	},
};

static const struct field *const opaque = LAYOUT(F_REST("value"));
static const struct field *const long_label =
	LAYOUT(LABEL_HEADER, F_REST("generalized_label"));
static const struct field *const other_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), F_REST("value"));
static const struct field *const segment_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), SEGMENT_PROTECTION_FIELDS);
/* RFC 8400 section 4.1. */
static const struct field *const egress_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), F_NUMBER("flags", 32),
	       F_CODED_LIST("subobjects", egress_subobjects_codec));

/* @ctype and @is_long matter only to the types that they are read for. */
static const struct field *layout_of(const struct route_kind *kind,
				     uint8_t type, uint8_t ctype, bool is_long)
{
	if (type == SUBOBJECT_PROTECTION && ctype == PROTECTION_CTYPE_SEGMENT)
		return segment_protection;
	if (type == SUBOBJECT_PROTECTION)
		return ctype == PROTECTION_CTYPE_EGRESS ? egress_protection :
							  other_protection;
	if (type > MAX_TYPE || !kind->layouts[type])
		return opaque;
	if (type == SUBOBJECT_LABEL && ctype != CTYPE_ONLY && is_long)
		return long_label;
	return kind->layouts[type];
}

static bool is_address(uint8_t type)
{
	return type == SUBOBJECT_IPV4 || type == SUBOBJECT_IPV6;
}

static bool decode_subobject(const struct route_kind *kind,
			     const struct subobject *sub, json_t *into)
{
	uint8_t type = kind->top_bit ? sub->type : sub->whole.data[0];
	const struct field *layout;

	set_number(into, "type", type);
	if (kind->top_bit)
		json_object_set_new(into, kind->top_bit,
				    json_boolean(sub->loose));
	if (is_address(type)) {
		set_address(into, "address", &sub->prefix.addr);
		set_number(into, "prefix_length", sub->prefix.len);
		if (kind->after_prefix)
			set_number(into, kind->after_prefix, sub->flags);
		return true;
	}
	layout = layout_of(kind, type, sub->whole.data[3], sub->whole.len > 8);
	/* Scripts find "value" in every protection subobject but RFC 8400's. */
	if (layout == segment_protection)
		set_hex(into, "value", span_after(sub->whole, THROUGH_CTYPE));
	return layout_decode(layout, AF_INET,
			     span_after(sub->whole, TYPE_AND_LENGTH), into);
}

static void encode_subobject(const struct route_kind *kind,
			     struct writer *writer, const json_t *from)
{
	bool top_bit = kind->top_bit && member_flag(from, kind->top_bit);
	uint8_t type = member_number(from, "type");
	size_t start = writer->len;

	if (is_address(type)) {
		struct addr addr = member_address(from, "address");

		put_ero_hop(writer, &addr, top_bit);
		patch_u8(writer, writer->len - 2,
			 member_number(from, "prefix_length"));
		if (kind->after_prefix)
			patch_u8(writer, writer->len - 1,
				 member_number(from, kind->after_prefix));
		return;
	}
	put_u8(writer, type | (top_bit ? SUBOBJECT_LOOSE : 0));
	put_u8(writer, 0);
	layout_encode(layout_of(kind, type, member_number(from, "ctype"),
				json_object_get(from, "generalized_label")),
		      writer, from);
	patch_u8(writer, start + 1, writer->len - start);
}

static const struct route_kind *kind_of(const struct object_format *format)
{
	if (format->codec == &explicit_route_codec)
		return &explicit_route;
	return format->codec == &recorded_route_codec ? &recorded_route :
							&excluded_route;
}

static bool decode_route(const struct object_format *format, struct span body,
			 json_t *into)
{
	json_t *list = set_list(into, "subobjects");
	struct subobject sub;
	struct sero sero;

	if (format->class == CLASS_SERO &&
	    sero_parse(body, &sero) == SERO_MALFORMED)
		return false;
	while (subobject_next(&body, &sub))
		if (!decode_subobject(kind_of(format), &sub,
				      append_record(list)))
			return false;
	return !body.len;
}

static void encode_route(const struct object_format *format,
			 struct writer *writer, const json_t *from)
{
	size_t start = object_begin(writer, format->class, format->ctype), i;
	json_t *sub;

	json_array_foreach(json_object_get(from, "subobjects"), i, sub)
		encode_subobject(kind_of(format), writer, sub);
	object_end(writer, start);
}

const struct object_codec explicit_route_codec = { decode_route, encode_route };
const struct object_codec recorded_route_codec = { decode_route, encode_route };
const struct object_codec excluded_route_codec = { decode_route, encode_route };
