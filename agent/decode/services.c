// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * SENDER_TSPEC, FLOWSPEC and ADSPEC, RFC 2210 section 3. The body holds
 * services, and a service holds parameters. All three start with a word of one
 * shape: a number, flags, and a count of the words that follow.
 */
#include "decode/format.h"
#include "rsvp/wire/intserv.h"

#define WORD 4
#define BREAK_BIT 0x80

struct part {
	uint8_t id;
	uint8_t flags;
	struct span body;
};

/* In the order in which they are sent. The token bucket comes before them. */
static const struct {
	uint8_t id;
	const struct field *layout;
} parameters[] = {
	{ 130, LAYOUT(F_FLOAT("guaranteed_rate"), F_NUMBER("slack_us", 32)) },
	{ 133, LAYOUT(F_NUMBER("c_total", 32)) },
	{ 134, LAYOUT(F_NUMBER("d_total", 32)) },
	{ 135, LAYOUT(F_NUMBER("c_sum", 32)) },
	{ 136, LAYOUT(F_NUMBER("d_sum", 32)) },
	{ PARAMETER_HOPS, LAYOUT(F_NUMBER("hops", 32)) },
	{ PARAMETER_BANDWIDTH, LAYOUT(F_FLOAT("bandwidth")) },
	{ PARAMETER_LATENCY, LAYOUT(F_NUMBER("latency_us", 32)) },
	{ PARAMETER_MTU, LAYOUT(F_NUMBER("mtu", 32)) },
};

static bool part_next(struct span *rest, struct part *part)
{
	size_t len;

	if (rest->len < WORD)
		return false;
	len = WORD * (size_t)get_u16(rest->data + 2);
	if (len > rest->len - WORD)
		return false;
	*part = (struct part){ rest->data[0],
			       rest->data[1],
			       { rest->data + WORD, len } };
	*rest = span_after(*rest, WORD + len);
	return true;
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

/* Takes off the outermost header, whose version must be zero. */
static bool open_body(struct span body, struct span *services)
{
	struct part all;

	if (!part_next(&body, &all) || body.len || all.id >> 4)
		return false;
	*services = all.body;
	return true;
}

static bool decode_parameter(const struct part *parameter, json_t *into)
{
	json_t *other;

	for (size_t i = 0; i < ARRAY_SIZE(parameters); i++)
		if (parameters[i].id == parameter->id)
			return layout_decode(parameters[i].layout, 0,
					     parameter->body, into);
	other = append_record(json_object_get(into, "parameters") ?:
				      set_list(into, "parameters"));
	set_number(other, "id", parameter->id);
	set_number(other, "flags", parameter->flags);
	set_hex(other, "value", parameter->body);
	return true;
}

static bool decode_parameters(struct span rest, bool skip_bucket, json_t *into)
{
	struct part parameter;

	while (part_next(&rest, &parameter)) {
		if (skip_bucket && parameter.id == PARAMETER_TOKEN_BUCKET)
			continue;
		if (!decode_parameter(&parameter, into))
			return false;
	}
	return !rest.len;
}

static void encode_parameters(struct writer *writer, const json_t *from)
{
	size_t i, start;
	json_t *other;

	for (i = 0; i < ARRAY_SIZE(parameters); i++) {
		if (!json_object_get(from, parameters[i].layout->name))
			continue;
		start = part_begin(writer, parameters[i].id, 0);
		layout_encode(parameters[i].layout, writer, from);
		part_end(writer, start);
	}
	json_array_foreach(json_object_get(from, "parameters"), i, other) {
		start = part_begin(writer, member_number(other, "id"),
				   member_number(other, "flags"));
		put_hex_member(writer, other, "value");
		part_end(writer, start);
	}
}

static bool decode_traffic(const struct object_format *format, struct span body,
			   json_t *into)
{
	struct token_bucket bucket;
	struct part service;
	struct span rest;

	if (!open_body(body, &rest) || !part_next(&rest, &service))
		return false;
	set_number(into, "service", service.id);
	if (read_token_bucket(body, &bucket)) {
		set_float(into, "rate", bucket.rate);
		set_float(into, "depth", bucket.depth);
		set_float(into, "peak_rate", bucket.peak_rate);
		set_number(into, "min_packet", bucket.min_packet);
		set_number(into, "max_packet", bucket.max_packet);
	} else if (service.id == SERVICE_GENERAL ||
		   service.id == SERVICE_GUARANTEED ||
		   service.id == SERVICE_CONTROLLED_LOAD) {
		return false;
	}
	if (!decode_parameters(service.body, json_object_get(into, "rate"),
			       into))
		return false;
	/* Further services get no fields, but they must be whole. */
	while (part_next(&rest, &service))
		;
	return !rest.len;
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

const struct object_codec traffic_codec = { decode_traffic, encode_traffic };

static bool decode_adspec(const struct object_format *format, struct span body,
			  json_t *into)
{
	json_t *fragments = set_list(into, "fragments");
	struct part service;
	struct span rest;

	if (!open_body(body, &rest))
		return false;
	while (part_next(&rest, &service)) {
		json_t *fragment = append_record(fragments);

		set_number(fragment, "service", service.id);
		json_object_set_new(fragment, "break",
				    json_boolean(service.flags & BREAK_BIT));
		if (!decode_parameters(service.body, false, fragment))
			return false;
	}
	return !rest.len;
}

static void encode_adspec(const struct object_format *format,
			  struct writer *writer, const json_t *from)
{
	size_t start = object_begin(writer, format->class, format->ctype);
	size_t all = part_begin(writer, 0, 0), i;
	json_t *fragment;

	json_array_foreach(json_object_get(from, "fragments"), i, fragment) {
		uint8_t flags = member_flag(fragment, "break") ? BREAK_BIT : 0;
		size_t service = part_begin(writer,
					    member_number(fragment, "service"),
					    flags);

		encode_parameters(writer, fragment);
		part_end(writer, service);
	}
	part_end(writer, all);
	object_end(writer, start);
}

const struct object_codec adspec_codec = { decode_adspec, encode_adspec };
