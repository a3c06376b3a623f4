// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/edit.h"

void inject_edited(const char *from, const char *to, const struct rsvp_msg *msg,
		   uint8_t class, struct span object)
{
	uint8_t bytes[RSVP_MAX_SIZE];
	struct writer writer = WRITER_ON(bytes);
	struct span rest = msg->objects;
	struct rsvp_object old;

	message_begin(&writer, msg->type);
	bytes[0] |= msg->flags;
	while (object_next(&rest, &old)) {
		if (old.class == CLASS_MESSAGE_ID)
			continue;
		put_span(&writer, old.class == class ? object : old.whole);
		if (old.class == class)
			object.len = 0;
	}
	put_span(&writer, object);
	ck_assert(message_end(&writer));
	sim_inject(from, to, written(&writer));
}

void inject_with_word(const char *from, const char *to,
		      const struct rsvp_msg *msg, uint8_t class, uint8_t ctype,
		      uint32_t word)
{
	uint8_t bytes[8];
	struct writer writer = WRITER_ON(bytes);
	size_t start = object_begin(&writer, class, ctype);

	put_u32(&writer, word);
	object_end(&writer, start);
	inject_edited(from, to, msg, class, written(&writer));
}
