/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * wire/ reads and writes RSVP messages (RFC 2205 section 3.1, RFC 3209 section
 * 3). It keeps no state: what it reads points into the caller's bytes.
 *
 *   protocol.h     the code points
 *   parse.c        checks a message, and reads it into struct rsvp_msg
 *   message.c      writes the common header; the names of types and errors
 *   objects.c      struct rsvp_object, and the objects that describe an LSP
 *   hop_objects.c  HELLO, INTEGRITY, MESSAGE_ID: only between neighbours
 *   intserv.c      SENDER_TSPEC, FLOWSPEC and ADSPEC
 *   route.c        struct subobject of an ERO or RRO, and struct rro_hop
 *   sero.c         struct sero, which asks for egress protection (RFC 8400)
 *   p2mp_split.c, p2mp_join.c  one message for each S2L sub-LSP, and back
 *   leaf_route.c   the compression of their routes
 *   drafts/        translates the drafts of RFC 8400; wire/ never calls it
 */
#ifndef RSVP_WIRE_MESSAGE_H
#define RSVP_WIRE_MESSAGE_H

#include "rsvp/wire/hop_objects.h"
#include "rsvp/wire/intserv.h"
#include "rsvp/wire/route.h"
#include "rsvp/wire/sero.h"

#define RSVP_SEND_TTL 255
#define RSVP_PROBLEM_SIZE 96

/* Its spans point into the bytes that were parsed. */
struct rsvp_msg {
	uint8_t type;
	uint8_t flags;
	struct span whole; /* absent after rsvp_parse_objects() */
	struct span objects; /* in a Bundle, its messages */
	uint8_t classes[256 / 8]; /* see rsvp_has() */

	struct session session; /* if P2MP, with the first leaf that is named */
	struct rsvp_hop hop;
	uint32_t refresh_ms;
	struct error_spec error;
	uint32_t style;
	struct addr confirm_to;

	/* Between neighbours. */
	struct integrity integrity;
	struct challenge challenge;
	struct message_id message_id;
	struct hello hello;

	/* Only in the messages about a path. */
	struct sender sender;
	struct token_bucket tspec;
	struct span adspec;
	uint16_t l3pid;
	struct span ero; /* not checked: a bad one has its own error code */
	struct span rro;
	struct session_attribute attribute;
	struct fast_reroute frr;
	uint32_t lsp_attributes;
	uint32_t recovery_label;
	struct span detour; /* pairs of a PLR and the router that it avoids */
	/* The first SERO for egress protection, whole; absent if none. */
	struct span sero_object;
	struct sero sero;
	struct addr unread_branch; /* of a SERO whose inside is malformed */

	/* Unless the verdict is RSVP_VALID. */
	char problem[RSVP_PROBLEM_SIZE];
	uint8_t refusal_code;
	uint16_t refusal_value;
};

enum rsvp_verdict {
	RSVP_VALID,
	RSVP_MALFORMED, /* drop it without an answer */
	RSVP_REFUSED, /* answer with the refusal; the other objects were read */
};

/* Checks the header and the checksum, then the objects. */
enum rsvp_verdict rsvp_parse(struct span packet, struct rsvp_msg *msg);
enum rsvp_verdict rsvp_parse_objects(uint8_t type, struct span objects,
				     struct rsvp_msg *msg);
/* For the objects of a Path that was found valid before. */
void rsvp_reread_path(struct span objects, struct rsvp_msg *msg);

/* A RecoveryPath has the objects of the Path that it returns. */
static inline bool rsvp_has_path_objects(const struct rsvp_msg *msg)
{
	return msg->type == RSVP_PATH || msg->type == RSVP_RECOVERY_PATH;
}

static inline bool rsvp_has(const struct rsvp_msg *msg, uint8_t class)
{
	return msg->classes[class / 8] & BIT(class % 8);
}

/* NULL unless the class means something to us. */
const char *rsvp_class_name(uint8_t class);

static inline bool rsvp_class_is_known(uint8_t class)
{
	return rsvp_class_name(class);
}

/* The objects that a message about an LSP must have. Ends at CLASS_NULL. */
const uint8_t *rsvp_required_classes(uint8_t type);
/* Whether an object of the class goes on to the next router. */
bool rsvp_class_travels(uint8_t class);
/* Takes the first message off the rest of a valid Bundle. */
bool bundle_next(struct span *rest, struct span *message);
/* Copies every object of @class. */
void put_objects_of(struct writer *writer, const struct rsvp_msg *msg,
		    uint8_t class);

/* What a valid Resv, ResvErr or ResvTear says about one sender. */
struct flow_descriptor {
	struct token_bucket flowspec;
	struct sender sender;
	uint32_t label; /* or LABEL_NONE */
	struct span rro;
	struct span sero_object;
	struct span attributes_object; /* LSP_ATTRIBUTES, RFC 6510 section 3 */
};

/*
 * Start with @rest at the message's objects and @flow zeroed. Keep @flow
 * between calls, since a FLOWSPEC holds until the next one.
 */
bool flow_descriptor_next(struct span *rest, struct flow_descriptor *flow);

void message_begin(struct writer *writer, uint8_t type);
/* Fills in the length and the checksum. False if the message did not fit. */
bool message_end(struct writer *writer);

#define RSVP_UNKNOWN_TYPE_NAME "message"
const char *rsvp_type_name(uint8_t type);
/* A lower-case phrase, such as "bad strict node". */
const char *rsvp_error_name(uint8_t code, uint16_t value);

#endif
