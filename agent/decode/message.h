/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Any RSVP message as a JSON object. docs/internals/decode.md has the members. */
#ifndef DECODE_MESSAGE_H
#define DECODE_MESSAGE_H

#include <jansson.h>
#include <stdio.h>

#include "base/buffer.h"

enum header_offset {
	AT_VERSION_AND_FLAGS = 0,
	AT_TYPE = 1,
	AT_CHECKSUM = 2,
	AT_SEND_TTL = 4,
	AT_RESERVED = 5,
	AT_LENGTH = 6,
};

/*
 * Decodes as much as it can. A Bundle's sub-messages go into the array
 * "messages". @damage, unless NULL, says why @packet is not whole, and becomes
 * the error.
 */
void decode_message(struct span packet, const char *damage, json_t *into);

/* grammar.c: the types of message, and the objects that each must have. */
const char *grammar_type_name(uint8_t type);
/* These return a class, or zero if all is well. */
uint8_t grammar_missing_class(uint8_t type, struct span objects);
uint8_t grammar_repeated_class(uint8_t type, struct span objects);

/* text.c: a decoded message, for people. */
void print_decoded(FILE *out, json_t *message);

#endif
