// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * SENDER_TSPEC, FLOWSPEC and ADSPEC, RFC 2210 section 3. The body holds
 * services, and a service holds parameters. All three start with a word of one
 * shape: a number, flags, and a count of the words that follow.
 */
#include "decode/format.h"
#include "rsvp/wire/intserv.h"

#define WORD 4

struct part {
	uint8_t id;
	uint8_t flags;
	struct span body;
};

const struct intserv_format intserv_parameters[] = {
	{ 130, LAYOUT(F_FLOAT("guaranteed_rate"), F_NUMBER("slack_us", 32)) },
	{ 133, LAYOUT(F_NUMBER("c_total", 32)) },
	{ 134, LAYOUT(F_NUMBER("d_total", 32)) },
	{ 135, LAYOUT(F_NUMBER("c_sum", 32)) },
	{ 136, LAYOUT(F_NUMBER("d_sum", 32)) },
	{ PARAMETER_HOPS, LAYOUT(F_NUMBER("hops", 32)) },
	{ PARAMETER_BANDWIDTH, LAYOUT(F_FLOAT("bandwidth")) },
	{ PARAMETER_LATENCY, LAYOUT(F_NUMBER("latency_us", 32)) },
	{ PARAMETER_MTU, LAYOUT(F_NUMBER("mtu", 32)) },
	{}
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

/* Takes off the outermost header, whose version must be zero. */
static bool open_body(struct span body, struct span *services, bool *lossy)
{
	struct part all;

	if (!part_next(&body, &all) || body.len || all.id >> 4)
		return false;
	*lossy |= all.id || all.flags;
	*services = all.body;
	return true;
}

static void add_unknown(const struct part *parameter, json_t *into)
{
	json_t *other = append_record(json_object_get(into, "parameters") ?:
					      set_list(into, "parameters"));

	set_number(other, "id", parameter->id);
	set_number(other, "flags", parameter->flags);
	set_hex(other, "value", parameter->body);
}

/* Fields imply an order: the token bucket, the known parameters, any others. */
static bool decode_parameters(struct span rest, bool skip_bucket, json_t *into,
			      bool *lossy)
{
	const struct intserv_format *known, *earliest = intserv_parameters;
	const uint8_t *first = rest.data + MIN(rest.len, WORD);
	struct part parameter;

	while (part_next(&rest, &parameter)) {
		if (skip_bucket && parameter.id == PARAMETER_TOKEN_BUCKET) {
			*lossy |= parameter.flags ||
				  parameter.body.data != first;
			continue;
		}
		for (known = intserv_parameters;
		     known->id && known->id != parameter.id;)
			known++;
		if (!known->id) {
			add_unknown(&parameter, into);
			earliest = known;
			continue;
		}
		*lossy |= parameter.flags || known < earliest;
		earliest = known + 1;
		if (!layout_decode(known->layout, 0, parameter.body, into,
				   lossy))
			return false;
	}
	return !rest.len;
}

bool decode_traffic(const struct object_format *format, struct span body,
		    json_t *into, bool *lossy)
{
	struct token_bucket bucket;
	struct part service;
	struct span rest;

	if (!open_body(body, &rest, lossy) || !part_next(&rest, &service))
		return false;
	set_number(into, "service", service.id);
	if (read_token_bucket(body, &bucket)) {
		set_float(into, "rate", bucket.rate, lossy);
		set_float(into, "depth", bucket.depth, lossy);
		set_float(into, "peak_rate", bucket.peak_rate, lossy);
		set_number(into, "min_packet", bucket.min_packet);
		set_number(into, "max_packet", bucket.max_packet);
	} else if (service.id == SERVICE_GENERAL ||
		   service.id == SERVICE_GUARANTEED ||
		   service.id == SERVICE_CONTROLLED_LOAD) {
		return false;
	}
	if (!decode_parameters(service.body, json_object_get(into, "rate"),
			       into, lossy))
		return false;
	*lossy |= service.flags || rest.len;
	/* Further services get no fields, but they must be whole. */
	while (part_next(&rest, &service))
		;
	return !rest.len;
}

bool decode_adspec(const struct object_format *format, struct span body,
		   json_t *into, bool *lossy)
{
	json_t *fragments = set_list(into, "fragments");
	struct part service;
	struct span rest;

	if (!open_body(body, &rest, lossy))
		return false;
	while (part_next(&rest, &service)) {
		json_t *fragment = append_record(fragments);

		set_number(fragment, "service", service.id);
		json_object_set_new(fragment, "break",
				    json_boolean(service.flags &
						 ADSPEC_BREAK_BIT));
		*lossy |= service.flags & ~ADSPEC_BREAK_BIT;
		if (!decode_parameters(service.body, false, fragment, lossy))
			return false;
	}
	return !rest.len;
}
