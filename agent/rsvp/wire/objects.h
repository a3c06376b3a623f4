/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * RSVP objects. A read_ function takes an object's body and fails if it is
 * malformed. A put_ function writes the object with its header.
 */
#ifndef RSVP_WIRE_OBJECTS_H
#define RSVP_WIRE_OBJECTS_H

#include "base/buffer.h"
#include "base/session.h"
#include "rsvp/wire/protocol.h"

struct rsvp_object {
	uint8_t class;
	uint8_t ctype;
	struct span body;
	struct span whole;
};

/* Takes the first object off @objects. False at their end or at a bad one. */
static inline bool object_next(struct span *objects, struct rsvp_object *object)
{
	size_t len;

	if (objects->len < RSVP_OBJECT_HEADER_SIZE)
		return false;
	len = get_u16(objects->data);
	if (len < RSVP_OBJECT_HEADER_SIZE || len % 4 || len > objects->len)
		return false;
	object->class = objects->data[2];
	object->ctype = objects->data[3];
	object->whole = (struct span){ objects->data, len };
	object->body = span_after(object->whole, RSVP_OBJECT_HEADER_SIZE);
	*objects = span_after(*objects, len);
	return true;
}

/* Returns what object_end() needs to fill in the length. */
size_t object_begin(struct writer *writer, uint8_t class, uint8_t ctype);
void object_end(struct writer *writer, size_t start);

/* Wherever a class has a C-Type for each family, that of IPv6 is the next. */
static inline uint8_t ctype_for(uint8_t ipv4_ctype, const struct addr *addr)
{
	return ipv4_ctype + (addr->family == AF_INET6);
}

/* For TIME_VALUES, STYLE, LABEL and LABEL_REQUEST. */
void put_word_object(struct writer *writer, uint8_t class, uint32_t word);

bool read_session(struct span body, int family, struct session *session);
/* Leaves the destination unset. */
bool read_p2mp_session(struct span body, int family, struct session *session);
void put_session_body(struct writer *writer, const struct session *session);
void put_session(struct writer *writer, const struct session *session);

/* The S2L_SUB_LSP of a P2MP session, and nothing for any other. */
void put_leaf(struct writer *writer, const struct session *session);

/* SENDER_TEMPLATE and FILTER_SPEC. */
bool read_sender(struct span body, int family, struct sender *sender);
bool read_p2mp_sender(struct span body, int family, struct sender *sender);
void put_sender(struct writer *writer, uint8_t class,
		const struct sender *sender);

struct rsvp_hop {
	struct addr addr;
	uint32_t handle;
};

bool read_hop(struct span body, int family, struct rsvp_hop *hop);
void put_hop(struct writer *writer, const struct rsvp_hop *hop);

#define ERROR_PATH_STATE_REMOVED 0x04

struct error_spec {
	struct addr node;
	uint8_t flags;
	uint8_t code;
	uint16_t value;
};

bool read_error_spec(struct span body, int family, struct error_spec *error);
void put_error_spec(struct writer *writer, const struct error_spec *error);

struct session_attribute {
	struct affinities affinities;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t flags;
	struct span name;
};

bool read_session_attribute(struct span body, bool with_affinities,
			    struct session_attribute *attribute);
void put_session_attribute(struct writer *writer,
			   const struct session_attribute *attribute);

struct fast_reroute {
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t hop_limit;
	uint8_t flags;
	float bandwidth; /* bytes a second */
	struct affinities affinities;
};

bool read_fast_reroute(struct span body, struct fast_reroute *frr);
void put_fast_reroute(struct writer *writer, const struct fast_reroute *frr);

/* The first 32 attribute flags of LSP_ATTRIBUTES. RFC 5420 section 3.1. */
bool read_lsp_attributes(struct span body, uint32_t *flags);
void put_lsp_attributes(struct writer *writer, uint32_t flags);

#endif
