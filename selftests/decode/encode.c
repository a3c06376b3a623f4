// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/encode.h"

#include <stdlib.h>

#include "decode/format.h"
#include "decode/message.h"
#include "rsvp/wire/message.h"

#define ESCAPE_SIZE 4
#define WORD 4

typedef void object_encoder(const struct object_format *format,
			    struct writer *writer, const json_t *from);

static void layout_encode(const struct field *layout, struct writer *writer,
			  const json_t *from);

static const char *member_string(const json_t *from, const char *key)
{
	return json_string_value(json_object_get(from, key)) ?: "";
}

static struct addr member_address(const json_t *from, const char *key)
{
	struct addr addr;

	return addr_parse(member_string(from, key), &addr) ? addr :
							     (struct addr){ 0 };
}

static float member_float(const json_t *from, const char *key)
{
	const json_t *value = json_object_get(from, key);

	if (json_is_string(value))
		return strtof(json_string_value(value), NULL);
	return json_number_value(value);
}

static bool member_flag(const json_t *from, const char *key)
{
	return json_is_true(json_object_get(from, key));
}

static uint8_t hex_byte(const char *digits)
{
	return strtoul((char[]){ digits[0], digits[1], '\0' }, NULL, 16);
}

static void put_hex_member(struct writer *writer, const json_t *from,
			   const char *key)
{
	for (const char *at = member_string(from, key); at[0] && at[1]; at += 2)
		put_u8(writer, hex_byte(at));
}

static void put_text_member(struct writer *writer, const json_t *from,
			    const char *key)
{
	const char *at = member_string(from, key);

	while (*at) {
		if (*at == '\\' && strnlen(at, ESCAPE_SIZE) == ESCAPE_SIZE) {
			put_u8(writer, hex_byte(at + 2));
			at += ESCAPE_SIZE;
		} else {
			put_u8(writer, *at++);
		}
	}
}

static void encode_egress_subobjects(enum egress_header header,
				     struct writer *writer, const json_t *list)
{
	json_t *inner;
	size_t i;

	json_array_foreach(list, i, inner) {
		uint8_t type = member_number(inner, "type");
		size_t start = writer->len;

		put_u32(writer, (uint32_t)type << 24);
		layout_encode(egress_subobject_layout(type), writer, inner);
		if (header == EGRESS_HEADER_TEAS08)
			patch_u16(writer, start + 1, writer->len - start);
		else
			patch_u8(writer, start + 1, writer->len - start);
	}
}

/* The low @count bits of @value have not been written yet. */
struct pending_bits {
	uint64_t value;
	unsigned int count;
};

static void put_bits(struct writer *writer, struct pending_bits *pending,
		     unsigned int bits, uint32_t value)
{
	pending->value = pending->value << bits |
			 (value & ((UINT64_C(1) << bits) - 1));
	for (pending->count += bits; pending->count >= 8; pending->count -= 8)
		put_u8(writer, pending->value >> (pending->count - 8));
}

static void encode_list(const struct field *item, struct writer *writer,
			const json_t *list)
{
	json_t *value;
	size_t i;

	json_array_foreach(list, i, value) {
		json_t *record = has_one_field(item) ?
					 json_pack("{sO}", item->name, value) :
					 json_incref(value);

		layout_encode(item, writer, record);
		json_decref(record);
	}
}

static void encode_tlvs(struct writer *writer, const json_t *list)
{
	json_t *tlv;
	size_t i;

	json_array_foreach(list, i, tlv) {
		size_t start = writer->len;

		put_u16(writer, member_number(tlv, "type"));
		put_u16(writer, 0);
		put_hex_member(writer, tlv, "value");
		patch_u16(writer, start + 2, writer->len - start);
		put_bytes(writer, "\0\0\0", (start - writer->len) % 4);
	}
}

static void layout_encode(const struct field *layout, struct writer *writer,
			  const json_t *from)
{
	struct pending_bits pending = { 0 };
	struct addr addr;

	for (const struct field *field = layout; field->kind; field++) {
		const char *name = field->name;

		switch (field->kind) {
		case FIELD_NUMBER:
			put_bits(writer, &pending, field->bits,
				 member_number(from, name));
			break;
		case FIELD_FLAG:
			put_bits(writer, &pending, 1, member_flag(from, name));
			break;
		case FIELD_ADDRESS:
			addr = member_address(from, name);
			put_addr(writer, &addr);
			break;
		case FIELD_FLOAT:
			put_float(writer, member_float(from, name));
			break;
		case FIELD_HEX:
			put_hex_member(writer, from, name);
			break;
		case FIELD_LIST:
			encode_list(field->item, writer,
				    json_object_get(from, name));
			break;
		case FIELD_TLVS:
			encode_tlvs(writer, json_object_get(from, name));
			break;
		case FIELD_EGRESS_SUBOBJECTS:
			encode_egress_subobjects(field->header, writer,
						 json_object_get(from, name));
			break;
		default:
			put_bits(writer, &pending, field->bits, 0);
		}
	}
}

static void encode_subobject(const struct route_kind *kind,
			     struct writer *writer, const json_t *from)
{
	bool top_bit = kind->top_bit && member_flag(from, kind->top_bit);
	uint8_t type = member_number(from, "type");
	size_t start = writer->len;

	if (type == SUBOBJECT_IPV4 || type == SUBOBJECT_IPV6) {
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
	layout_encode(subobject_layout(kind, type, member_number(from, "ctype"),
				       json_object_get(from,
						       "generalized_label")),
		      writer, from);
	patch_u8(writer, start + 1, writer->len - start);
}

static void encode_route(const struct object_format *format,
			 struct writer *writer, const json_t *from)
{
	size_t start = object_begin(writer, format->class, format->ctype), i;
	json_t *sub;

	json_array_foreach(json_object_get(from, "subobjects"), i, sub)
		encode_subobject(route_kind_of(format->class), writer, sub);
	object_end(writer, start);
}

static void encode_session(const struct object_format *format,
			   struct writer *writer, const json_t *from)
{
	const struct session session = {
		.destination = member_address(from, "destination"),
		.tunnel_id = member_number(from, "tunnel_id"),
		.extended_id = member_address(from, "extended_tunnel_id"),
	};

	put_session(writer, &session);
}

static void encode_sender(const struct object_format *format,
			  struct writer *writer, const json_t *from)
{
	const struct sender sender = {
		.address = member_address(from, "address"),
		.lsp_id = member_number(from, "lsp_id"),
	};

	put_sender(writer, format->class, &sender);
}

static void encode_hop(const struct object_format *format,
		       struct writer *writer, const json_t *from)
{
	const struct rsvp_hop hop = {
		.addr = member_address(from, "address"),
		.handle = member_number(from, "handle"),
	};

	put_hop(writer, &hop);
}

static void encode_error_spec(const struct object_format *format,
			      struct writer *writer, const json_t *from)
{
	const struct error_spec error = {
		.node = member_address(from, "node"),
		.flags = member_number(from, "flags"),
		.code = member_number(from, "code"),
		.value = member_number(from, "value"),
	};

	put_error_spec(writer, &error);
}

static void encode_style(const struct object_format *format,
			 struct writer *writer, const json_t *from)
{
	put_word_object(writer, CLASS_STYLE,
			member_number(from, "flags") << 24 |
				member_number(from, "options"));
}

static struct affinities member_affinities(const json_t *from)
{
	return (struct affinities){
		.exclude_any = member_number(from, "exclude_any"),
		.include_any = member_number(from, "include_any"),
		.include_all = member_number(from, "include_all"),
	};
}

static void encode_session_attribute(const struct object_format *format,
				     struct writer *writer, const json_t *from)
{
	bool colored = format->ctype == CTYPE_WITH_AFFINITIES;
	size_t body = writer->len + RSVP_OBJECT_HEADER_SIZE;
	uint8_t name[UINT8_MAX] = { 0 };
	struct session_attribute attribute = {
		.affinities = member_affinities(from),
		.setup_priority = member_number(from, "setup_priority"),
		.hold_priority = member_number(from, "hold_priority"),
		.flags = member_number(from, "flags"),
		.name = { name, (uint8_t)member_number(from, "name_length") },
	};

	put_text_member(&WRITER_ON(name), from, "name");
	/* The agent leaves out masks that are all zero, and others do not. */
	attribute.affinities.exclude_any = colored;
	put_session_attribute(writer, &attribute);
	if (colored)
		patch_u32(writer, body, member_number(from, "exclude_any"));
}

static void encode_fast_reroute(const struct object_format *format,
				struct writer *writer, const json_t *from)
{
	const struct fast_reroute frr = {
		.setup_priority = member_number(from, "setup_priority"),
		.hold_priority = member_number(from, "hold_priority"),
		.hop_limit = member_number(from, "hop_limit"),
		.flags = member_number(from, "flags"),
		.bandwidth = member_float(from, "bandwidth"),
		.affinities = member_affinities(from),
	};

	put_fast_reroute(writer, &frr);
}

static void encode_lsp_attributes(const struct object_format *format,
				  struct writer *writer, const json_t *from)
{
	size_t start = writer->len;

	if (json_object_get(from, "tlvs")) {
		object_begin(writer, format->class, format->ctype);
		layout_encode(LAYOUT(F_TLVS("tlvs")), writer, from);
		object_end(writer, start);
	} else {
		put_lsp_attributes(writer, member_number(from, "flags"));
		/* LSP_REQUIRED_ATTRIBUTES differs in its class alone. */
		patch_u8(writer, start + 2, format->class);
	}
}

static size_t part_begin(struct writer *writer, uint8_t id, uint8_t flags)
{
	size_t start = writer->len;

	put_u8(writer, id);
	put_u8(writer, flags);
	put_u16(writer, 0);
	return start;
}

static void part_end(struct writer *writer, size_t start)
{
	patch_u16(writer, start + 2, (writer->len - start) / WORD - 1);
}

static void encode_parameters(struct writer *writer, const json_t *from)
{
	size_t i, start;
	json_t *other;

	for (i = 0; intserv_parameters[i].id; i++) {
		if (!json_object_get(from, intserv_parameters[i].layout->name))
			continue;
		start = part_begin(writer, intserv_parameters[i].id, 0);
		layout_encode(intserv_parameters[i].layout, writer, from);
		part_end(writer, start);
	}
	json_array_foreach(json_object_get(from, "parameters"), i, other) {
		start = part_begin(writer, member_number(other, "id"),
				   member_number(other, "flags"));
		put_hex_member(writer, other, "value");
		part_end(writer, start);
	}
}

static void encode_traffic(const struct object_format *format,
			   struct writer *writer, const json_t *from)
{
	size_t start = writer->len, all = start + WORD, service = all + WORD;
	const struct token_bucket bucket = {
		.rate = member_float(from, "rate"),
		.depth = member_float(from, "depth"),
		.peak_rate = member_float(from, "peak_rate"),
		.min_packet = member_number(from, "min_packet"),
		.max_packet = member_number(from, "max_packet"),
	};

	if (!json_object_get(from, "rate")) {
		object_begin(writer, format->class, format->ctype);
		part_begin(writer, 0, 0);
		part_begin(writer, 0, 0);
	} else if (format->class == CLASS_FLOWSPEC) {
		put_flowspec(writer, &bucket);
	} else {
		put_tspec(writer, &bucket);
	}
	patch_u8(writer, service, member_number(from, "service"));
	encode_parameters(writer, from);
	part_end(writer, service);
	part_end(writer, all);
	object_end(writer, start);
}

static void encode_adspec(const struct object_format *format,
			  struct writer *writer, const json_t *from)
{
	size_t start = object_begin(writer, format->class, format->ctype);
	size_t all = part_begin(writer, 0, 0), i;
	json_t *fragment;

	json_array_foreach(json_object_get(from, "fragments"), i, fragment) {
		uint8_t flags = member_flag(fragment, "break") ?
					ADSPEC_BREAK_BIT :
					0;
		size_t service = part_begin(writer,
					    member_number(fragment, "service"),
					    flags);

		encode_parameters(writer, fragment);
		part_end(writer, service);
	}
	part_end(writer, all);
	object_end(writer, start);
}

/* NULL if its layout says it all. */
static object_encoder *encoder_of(const struct object_format *format)
{
	static const struct {
		object_decoder *decode;
		object_encoder *encode;
	} pairs[] = {
		{ decode_error_spec, encode_error_spec },
		{ decode_style, encode_style },
		{ decode_session_attribute, encode_session_attribute },
		{ decode_fast_reroute, encode_fast_reroute },
		{ decode_lsp_attributes, encode_lsp_attributes },
		{ decode_traffic, encode_traffic },
		{ decode_adspec, encode_adspec },
		{ decode_route, encode_route },
	};
	bool is_tunnel = format->ctype == CTYPE_TUNNEL_IPV4 ||
			 format->ctype == CTYPE_TUNNEL_IPV6;

	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
		if (pairs[i].decode == format->decode)
			return pairs[i].encode;
	switch (format->class) {
	case CLASS_SESSION:
		return is_tunnel ? encode_session : NULL;
	case CLASS_SENDER_TEMPLATE:
	case CLASS_FILTER_SPEC:
		return is_tunnel ? encode_sender : NULL;
	case CLASS_HOP:
		return format->ctype <= CTYPE_IPV6 ? encode_hop : NULL;
	default:
		return NULL;
	}
}

void encode_object(struct writer *writer, const json_t *from)
{
	uint8_t class = member_number(from, "class");
	uint8_t ctype = member_number(from, "ctype");
	const struct object_format *format = json_object_get(from, "data") ?
						     NULL :
						     format_find(class, ctype);
	size_t start;

	if (format && encoder_of(format)) {
		encoder_of(format)(format, writer, from);
		return;
	}
	start = object_begin(writer, class, ctype);
	if (format)
		layout_encode(format->layout, writer, from);
	else
		put_hex_member(writer, from, "data");
	object_end(writer, start);
}

bool encode_message(struct writer *writer, const json_t *from)
{
	/* The agent's framing expects a message at the start of its writer. */
	struct writer own = { .data = writer->data + writer->len,
			      .size = writer->size - writer->len };
	json_t *part;
	size_t i;

	message_begin(&own, member_number(from, "type"));
	patch_u8(&own, AT_VERSION_AND_FLAGS,
		 RSVP_VERSION << 4 | member_number(from, "flags"));
	patch_u8(&own, AT_SEND_TTL, member_number(from, "send_ttl"));
	patch_u8(&own, AT_RESERVED, member_number(from, "reserved"));
	json_array_foreach(json_object_get(from, "objects"), i, part)
		encode_object(&own, part);
	json_array_foreach(json_object_get(from, "messages"), i, part)
		if (!encode_message(&own, part))
			return false;
	if (!message_end(&own))
		return false;
	if (!member_number(from, "checksum"))
		patch_u16(&own, AT_CHECKSUM, 0);
	writer->len += own.len;
	return true;
}
