/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Any RSVP message as a JSON object, and back. docs/cli.md has the members. */
#ifndef DECODE_MESSAGE_H
#define DECODE_MESSAGE_H

#include <jansson.h>

#include "base/buffer.h"

/*
 * Decodes as much as it can. A Bundle's sub-messages go into the array
 * "messages". @damage, unless NULL, says why @packet is not whole, and becomes
 * the error.
 */
void decode_message(struct span packet, const char *damage, json_t *into);
/*
 * Appends a valid message that decode_message() gave, with its lengths and
 * checksum computed afresh. False if it does not fit.
 */
bool encode_message(struct writer *writer, const json_t *from);

#endif
