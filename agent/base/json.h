/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The values from which records are made. Each gives NULL without memory. */
#ifndef BASE_JSON_H
#define BASE_JSON_H

#include <jansson.h>

#include "base/addr.h"
#include "base/label.h"
#include "base/log.h"
#include "base/text.h"

struct member {
	const char *key;
	json_t *value;
};

/* Takes over every value, whatever happens. */
static inline json_t *object_of(const struct member *members, size_t n)
{
	json_t *object = json_object();
	int failed = 0;

	for (size_t i = 0; i < n; i++)
		failed |= json_object_set_new(object, members[i].key,
					      members[i].value);
	if (!failed)
		return object;
	json_decref(object);
	return NULL;
}

#define OBJECT(members) object_of(members, ARRAY_SIZE(members))

/* Interface names can hold any bytes, and JSON cannot. */
static inline json_t *text(const char *value)
{
	char clean[4 * REASON_SIZE];

	if (!value || !*value)
		return json_null();
	snprintf(clean, sizeof(clean), "%s", value);
	text_sanitize(clean);
	return json_string(clean);
}

static inline json_t *address(const struct addr *addr)
{
	return addr && addr_is_set(addr) ? json_string(addr_str(addr)) :
					   json_null();
}

/* Adds the fields of @rest to @record, and takes over both. */
static inline json_t *joined(json_t *record, json_t *rest)
{
	if (!json_object_update_new(record, rest))
		return record;
	json_decref(record);
	return NULL;
}

static inline json_t *label_or_null(uint32_t label)
{
	return label == LABEL_NONE ? json_null() : json_integer(label);
}

static inline json_t *number_or_null(uint64_t number)
{
	return number ? json_integer((json_int_t)number) : json_null();
}

static inline json_t *ms_between(usec_t from, usec_t to)
{
	if (from == NEVER || to == NEVER)
		return json_null();
	return json_integer((MAX(from, to) - from) / MSEC);
}

#endif
