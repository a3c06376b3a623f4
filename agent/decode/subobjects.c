// SPDX-License-Identifier: GPL-2.0-or-later
/* Explicit, recorded and excluded routes, and their secondary forms. */
#include "decode/format.h"
#include "rsvp/wire/route.h"
#include "rsvp/wire/sero.h"

#define TYPE_AND_LENGTH 2
#define THROUGH_CTYPE 4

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

static const struct field *const long_label =
	LAYOUT(LABEL_HEADER, F_REST("generalized_label"));
static const struct field *const other_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), F_REST("value"));
static const struct field *const segment_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), SEGMENT_PROTECTION_FIELDS);
/* RFC 8400 section 4.1. */
static const struct field *const egress_protection =
	LAYOUT(F_RESERVED(8), F_NUMBER("ctype", 8), F_NUMBER("flags", 32),
	       F_EGRESS_SUBOBJECTS("subobjects", EGRESS_HEADER_RFC8400));

const struct field *subobject_layout(const struct route_kind *kind,
				     uint8_t type, uint8_t ctype, bool is_long)
{
	if (type == SUBOBJECT_PROTECTION && ctype == PROTECTION_CTYPE_SEGMENT)
		return segment_protection;
	if (type == SUBOBJECT_PROTECTION)
		return ctype == PROTECTION_CTYPE_EGRESS ? egress_protection :
							  other_protection;
	if (type >= ARRAY_SIZE(kind->layouts) || !kind->layouts[type])
		return opaque_layout;
	if (type == SUBOBJECT_LABEL && ctype != CTYPE_ONLY && is_long)
		return long_label;
	return kind->layouts[type];
}

static bool decode_subobject(const struct route_kind *kind,
			     const struct subobject *sub, json_t *into,
			     bool *lossy)
{
	uint8_t type = kind->top_bit ? sub->type : sub->whole.data[0];
	const struct field *layout;

	set_number(into, "type", type);
	if (kind->top_bit)
		json_object_set_new(into, kind->top_bit,
				    json_boolean(sub->loose));
	if (type == SUBOBJECT_IPV4 || type == SUBOBJECT_IPV6) {
		set_address(into, "address", &sub->prefix.addr);
		set_number(into, "prefix_length", sub->prefix.len);
		if (kind->after_prefix)
			set_number(into, kind->after_prefix, sub->flags);
		else
			*lossy |= sub->flags;
		return true;
	}
	layout = subobject_layout(kind, type, sub->whole.data[3],
				  sub->whole.len > 8);
	/* Scripts find "value" in every protection subobject but RFC 8400's. */
	if (layout == segment_protection)
		set_hex(into, "value", span_after(sub->whole, THROUGH_CTYPE));
	return layout_decode(layout, AF_INET,
			     span_after(sub->whole, TYPE_AND_LENGTH), into,
			     lossy);
}

const struct route_kind *route_kind_of(uint8_t class)
{
	if (class == CLASS_ERO || class == CLASS_SERO)
		return &explicit_route;
	return class == CLASS_RRO || class == CLASS_SRRO ? &recorded_route :
							   &excluded_route;
}

bool decode_route(const struct object_format *format, struct span body,
		  json_t *into, bool *lossy)
{
	json_t *list = set_list(into, "subobjects");
	struct subobject sub;
	struct sero sero;

	if (format->class == CLASS_SERO &&
	    sero_parse(body, &sero) == SERO_MALFORMED)
		return false;
	while (subobject_next(&body, &sub))
		if (!decode_subobject(route_kind_of(format->class), &sub,
				      append_record(list), lossy))
			return false;
	return !body.len;
}
