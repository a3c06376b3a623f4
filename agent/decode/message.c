// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/message.h"

#include <stdarg.h>

#include "base/ip.h"
#include "decode/format.h"
#include "rsvp/wire/message.h"

static void decode_any(struct span packet, const char *damage, bool bundled,
		       json_t *into);

/* The first fault stands, since the later ones often follow from it. */
static PRINTF_LIKE(2, 3) void fault(json_t **error, const char *fmt, ...)
{
	va_list args;

	if (*error)
		return;
	va_start(args, fmt);
	*error = json_vsprintf(fmt, args);
	va_end(args);
}

/* Returns the bytes after the header that are worth decoding. */
static struct span decode_header(struct span packet, json_t *into,
				 json_t **error)
{
	const uint8_t *header = packet.data;
	const struct span nothing = { header, 0 };
	size_t len;

	if (packet.len > AT_TYPE) {
		set_number(into, "type", header[AT_TYPE]);
		json_object_set_new(into, "message",
				    json_string(grammar_type_name(header[AT_TYPE])));
	} else {
		json_object_set_new(into, "type", json_null());
	}
	if (packet.len < RSVP_HEADER_SIZE) {
		fault(error, "it is shorter than an RSVP header");
		return nothing;
	}
	len = get_u16(header + AT_LENGTH);
	set_number(into, "flags", header[AT_VERSION_AND_FLAGS] & 0xf);
	set_number(into, "checksum", get_u16(header + AT_CHECKSUM));
	set_number(into, "send_ttl", header[AT_SEND_TTL]);
	if (header[AT_RESERVED])
		set_number(into, "reserved", header[AT_RESERVED]);
	set_number(into, "length", len);

	if (header[AT_VERSION_AND_FLAGS] >> 4 != RSVP_VERSION) {
		fault(error, "its RSVP version is %u",
		      header[AT_VERSION_AND_FLAGS] >> 4);
		return nothing;
	}
	if (len < RSVP_HEADER_SIZE || len % 4 || len > packet.len)
		fault(error, "its header claims %zu bytes, and it has %zu", len,
		      packet.len);
	packet.len = MIN(packet.len, MAX(len, RSVP_HEADER_SIZE));
	if (get_u16(header + AT_CHECKSUM) && ip_checksum(packet))
		fault(error, "its checksum is wrong");
	return span_after(packet, RSVP_HEADER_SIZE);
}

/* Its body is added as "data" wherever the fields do not give every bit. */
static void add_object(const struct rsvp_object *object, json_t *objects,
		       json_t **error)
{
	const struct object_format *format = format_find(object->class,
							 object->ctype);
	const char *name = format_object_name(object->class, object->ctype);
	json_t *into = append_record(objects), *fields = json_object();
	bool lossy = false, ok = false;

	set_number(into, "class", object->class);
	set_number(into, "ctype", object->ctype);
	json_object_set_new(into, "object", json_string(name ?: "unknown"));
	if (format && format->decode)
		ok = format->decode(format, object->body, fields, &lossy);
	else if (format)
		ok = layout_decode(format->layout, format->family, object->body,
				   fields, &lossy);
	if (ok)
		json_object_update(into, fields);
	else if (format)
		fault(error, "its %s object is malformed", name);
	if (!ok || lossy)
		set_hex(into, "data", object->body);
	json_decref(fields);
}

static void decode_objects(uint8_t type, struct span body, json_t *objects,
			   json_t **error)
{
	struct rsvp_object object;
	struct span rest = body;
	uint8_t class;

	while (object_next(&rest, &object))
		add_object(&object, objects, error);
	if (rest.len)
		fault(error, "the object at byte %zu has a bad length",
		      RSVP_HEADER_SIZE + body.len - rest.len);
	class = grammar_missing_class(type, body);
	if (class)
		fault(error, "it has no %s object", format_class_name(class));
	class = grammar_repeated_class(type, body);
	if (class)
		fault(error, "it has two %s objects", format_class_name(class));
}

/* RFC 2961 section 3. */
static void decode_bundle(struct span rest, json_t *into, json_t **error)
{
	json_t *messages = set_list(into, "messages");
	struct rsvp_object object;
	struct span after = rest;

	/* No INTEGRITY is so long that its length looks like a version. */
	if (object_next(&after, &object) && object.class == CLASS_INTEGRITY &&
	    rest.data[0] >> 4 != RSVP_VERSION) {
		add_object(&object, json_object_get(into, "objects"), error);
		rest = after;
	}
	if (!rest.len)
		fault(error, "it has no sub-message");
	while (rest.len) {
		size_t len = rest.len < RSVP_HEADER_SIZE ?
				     0 :
				     get_u16(rest.data + AT_LENGTH);

		decode_any(rest, NULL, true, append_record(messages));
		if (len < RSVP_HEADER_SIZE || len % 4 || len > rest.len) {
			fault(error, "its sub-message %zu has a bad length",
			      json_array_size(messages));
			break;
		}
		rest = span_after(rest, len);
	}
}

static void ask_agent(struct span packet, json_t *into)
{
	struct rsvp_msg msg;

	if (rsvp_parse(packet, &msg) != RSVP_VALID)
		json_object_set_new(into, "refusal", json_string(msg.problem));
}

static void decode_any(struct span packet, const char *damage, bool bundled,
		       json_t *into)
{
	json_t *error = damage ? json_string(damage) : NULL;
	struct span body = decode_header(packet, into, &error);
	uint8_t type = member_number(into, "type");
	json_t *objects = set_list(into, "objects");

	if (type != RSVP_BUNDLE)
		decode_objects(type, body, objects, &error);
	else if (bundled)
		fault(&error, "it is a Bundle inside a Bundle");
	else
		decode_bundle(body, into, &error);

	if (error)
		json_object_set_new(into, "error", error);
	else if (type != RSVP_BUNDLE)
		ask_agent(packet, into);
}

void decode_message(struct span packet, const char *damage, json_t *into)
{
	decode_any(packet, damage, false, into);
}
