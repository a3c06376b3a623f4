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

/*
 * Output in another program's language. Records are gathered in a JSON object
 * and printed at the end, so that a failed listing prints nothing.
 */
struct exporter {
	void (*gather)(json_t *gathered, const char *section,
		       const json_t *record);
	void (*print)(FILE *out, json_t *gathered);
};

extern const struct exporter metrics_exporter; /* for Prometheus */
extern const struct exporter graph_exporter; /* for Graphviz */

/* The object under @key, which is made if need be. */
static inline json_t *object_at(json_t *parent, const char *key)
{
	if (!json_object_get(parent, key))
		json_object_set_new(parent, key, json_object());
	return json_object_get(parent, key);
}

#endif
