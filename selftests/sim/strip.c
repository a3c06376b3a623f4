// SPDX-License-Identifier: GPL-2.0-or-later
/* A router from before RFC 4873, which drops what it should pass on unchanged. */
#include "sim/model.h"

void sim_strip_seros(const char *name, bool strips)
{
	router_named(name)->strips_seros = strips;
}

struct span strip_seros(struct span bytes, uint8_t buffer[RSVP_MAX_SIZE])
{
	struct writer writer = { .data = buffer, .size = RSVP_MAX_SIZE };
	struct rsvp_object object;
	struct span rest, inner;
	struct rsvp_msg msg;

	ck_assert_int_eq(rsvp_parse(bytes, &msg), RSVP_VALID);
	message_begin(&writer, msg.type);
	buffer[0] |= msg.flags;
	rest = msg.objects;
	while (msg.type == RSVP_BUNDLE && bundle_next(&rest, &inner)) {
		uint8_t part[RSVP_MAX_SIZE];

		put_span(&writer, strip_seros(inner, part));
	}
	while (msg.type != RSVP_BUNDLE && object_next(&rest, &object))
		if (object.class != CLASS_SERO)
			put_span(&writer, object.whole);
	ck_assert(message_end(&writer));
	return written(&writer);
}
