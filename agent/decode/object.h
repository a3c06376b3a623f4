/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Any RSVP object as a JSON object, and back. */
#ifndef DECODE_OBJECT_H
#define DECODE_OBJECT_H

#include <jansson.h>

#include "rsvp/wire/objects.h"

/*
 * False if the object is malformed. Its body is added as "data" wherever the
 * fields alone would not encode to the same bytes.
 */
bool decode_object(const struct rsvp_object *object, json_t *into);
void encode_object(struct writer *writer, const json_t *from);

#endif
