/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Single values of a message, as members of a JSON object. */
#ifndef DECODE_VALUE_H
#define DECODE_VALUE_H

#include <jansson.h>

#include "base/buffer.h"

void set_number(json_t *into, const char *key, json_int_t number);
void set_address(json_t *into, const char *key, const struct addr *addr);
/* JSON has no infinity and no NaN, so those become strings. */
void set_float(json_t *into, const char *key, float number, bool *lossy);
void set_hex(json_t *into, const char *key, struct span bytes);
/* A backslash, and any byte that is not printable ASCII, becomes \xNN. */
void set_escaped(json_t *into, const char *key, struct span bytes);
/* These return the new value, which its parent owns. */
json_t *set_list(json_t *into, const char *key);
json_t *append_record(json_t *list);

/* A member that is missing reads as zero. */
uint32_t member_number(const json_t *from, const char *key);

#endif
