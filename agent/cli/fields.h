/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The fields of a record. One that is absent reads as "-", 0 or false. */
#ifndef CLI_FIELDS_H
#define CLI_FIELDS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static inline const char *text_of(const json_t *object, const char *field)
{
	return json_string_value(json_object_get(object, field)) ?: "-";
}

static inline long long number_of(const json_t *object, const char *field)
{
	return json_integer_value(json_object_get(object, field));
}

static inline bool flag_of(const json_t *object, const char *field)
{
	return json_is_true(json_object_get(object, field));
}

static inline bool field_is(const json_t *object, const char *field,
			    const char *text)
{
	return !strcmp(text_of(object, field), text);
}

#endif
