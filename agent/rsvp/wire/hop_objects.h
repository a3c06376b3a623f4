/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The objects that only neighbours exchange. They work as in objects.h. */
#ifndef RSVP_WIRE_HOP_OBJECTS_H
#define RSVP_WIRE_HOP_OBJECTS_H

#include "rsvp/wire/objects.h"

/* RFC 2747 section 2.1. */
struct integrity {
	uint8_t flags;
	uint64_t key_id;
	uint64_t sequence;
	struct span digest;
};

bool read_integrity(struct span body, struct integrity *integrity);
/* The digest is written as zeroes. Returns its offset. */
size_t put_integrity(struct writer *writer, const struct integrity *integrity);

/* RFC 2747 section 4.3. */
struct challenge {
	uint64_t key_id;
	uint64_t cookie;
};

bool read_challenge(struct span body, struct challenge *challenge);
void put_challenge(struct writer *writer, const struct challenge *challenge);

/* MESSAGE_ID, and its ACK and NACK. RFC 2961 sections 4.2 and 4.3. */
struct message_id {
	uint8_t flags;
	uint32_t epoch;
	uint32_t id;
};

bool read_message_id(struct span body, struct message_id *id);
void put_message_id(struct writer *writer, uint8_t class, uint8_t ctype,
		    const struct message_id *id);

/* RFC 3209 section 5.2. */
struct hello {
	bool is_ack;
	uint32_t source_instance;
	uint32_t destination_instance;
	/* From the objects that follow it, or 0. RFC 3473 9.1 and RFC 5063 4.2. */
	uint32_t restart_ms;
	uint32_t recovery_ms;
	uint32_t capabilities;
};

bool read_hello(struct span body, struct hello *hello);
bool read_restart_cap(struct span body, struct hello *hello);
/* Writes all three objects. */
void put_hello(struct writer *writer, const struct hello *hello);

#endif
