/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Turns what "rsvpctl decode" gives back into bytes, to show that it has left
 * nothing out. It uses the agent's own writers wherever the agent has one, so
 * they are checked against other routers' bytes too.
 */
#ifndef DECODE_ENCODE_H
#define DECODE_ENCODE_H

#include <jansson.h>

#include "base/buffer.h"

/* Writes the object with its header: from its "data" if any, else its fields. */
void encode_object(struct writer *writer, const json_t *from);
/*
 * Appends a valid message that decode_message() gave, with its lengths and
 * checksum computed afresh. False if it does not fit.
 */
bool encode_message(struct writer *writer, const json_t *from);

#endif
