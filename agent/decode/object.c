// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/object.h"

#include "decode/format.h"

static bool decode_body(const struct object_format *format, struct span body,
			json_t *into)
{
	json_t *fields = json_object();
	bool ok = format->codec ? format->codec->decode(format, body, fields) :
				  layout_decode(format->layout, format->family,
						body, fields);

	if (ok)
		json_object_update(into, fields);
	json_decref(fields);
	return ok;
}

static bool encodes_to(const json_t *decoded, struct span whole)
{
	uint8_t bytes[UINT16_MAX];
	struct writer writer = WRITER_ON(bytes);

	encode_object(&writer, decoded);
	return writer.len == whole.len && !memcmp(bytes, whole.data, whole.len);
}

bool decode_object(const struct rsvp_object *object, json_t *into)
{
	const struct object_format *format = format_find(object->class,
							 object->ctype);
	const char *name = format_object_name(object->class, object->ctype);
	bool decoded;

	set_number(into, "class", object->class);
	set_number(into, "ctype", object->ctype);
	json_object_set_new(into, "object", json_string(name ?: "unknown"));
	decoded = format && decode_body(format, object->body, into);
	if (!decoded || !encodes_to(into, object->whole))
		set_hex(into, "data", object->body);
	return decoded || !format;
}

void encode_object(struct writer *writer, const json_t *from)
{
	uint8_t class = member_number(from, "class");
	uint8_t ctype = member_number(from, "ctype");
	const struct object_format *format = json_object_get(from, "data") ?
						     NULL :
						     format_find(class, ctype);
	size_t start;

	if (format && format->codec) {
		format->codec->encode(format, writer, from);
		return;
	}
	start = object_begin(writer, class, ctype);
	if (format)
		layout_encode(format->layout, writer, from);
	else
		put_hex_member(writer, from, "data");
	object_end(writer, start);
}
