// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/output.h"

#include <fnmatch.h>

#include "cli/fields.h"

#define FIELD_SIZE 64

static size_t field_length(const char *word)
{
	return strcspn(word, "!=");
}

bool is_filter(const char *word)
{
	const char *sign = word + field_length(word);

	return sign != word && sign - word < FIELD_SIZE &&
	       (sign[0] == '=' || (sign[0] == '!' && sign[1] == '='));
}

static const json_t *find_value(const struct view *view, const json_t *record,
				const char *word)
{
	char field[FIELD_SIZE];

	snprintf(field, sizeof(field), "%.*s", (int)field_length(word), word);
	for (size_t i = 0; view && view->columns[i].heading; i++)
		if (!strcasecmp(view->columns[i].heading, field) &&
		    !json_object_get(record, field))
			return json_object_get(record, view->columns[i].field);
	for (char *c = field; *c; c++)
		if (*c == '-')
			*c = '_';
	return json_object_get(record, field);
}

/* An array or an object matches if anything in it does. */
static bool matches(const char *pattern, const json_t *value)
{
	char number[24];
	const char *key;
	json_t *part;
	size_t i;

	json_array_foreach(value, i, part)
		if (matches(pattern, part))
			return true;
	json_object_foreach((json_t *)value, key, part)
		if (matches(pattern, part))
			return true;
	if (json_is_string(value))
		return !fnmatch(pattern, json_string_value(value), 0);
	if (json_is_true(value))
		return !strcmp(pattern, "yes") || !strcmp(pattern, "true");
	if (json_is_false(value))
		return !strcmp(pattern, "no") || !strcmp(pattern, "false");
	if (json_is_null(value))
		return !strcmp(pattern, "-") || !strcmp(pattern, "null");
	snprintf(number, sizeof(number), "%lld", json_integer_value(value));
	return json_is_integer(value) && !fnmatch(pattern, number, 0);
}

/* NULL after the last. */
static const char *word_at(const struct filter *filter, size_t index)
{
	const char *word =
		json_string_value(json_array_get(filter->words, index));

	return index < MAX_FILTERS && word && is_filter(word) ? word : NULL;
}

bool filter_passes(struct filter *filter, const struct view *view,
		   const json_t *record)
{
	bool passes = true;

	/* No filter may hide that some events were never compared with it. */
	if (number_of(record, "missed"))
		return true;
	filter->has_seen_record = true;
	for (size_t i = 0; word_at(filter, i); i++) {
		const char *word = word_at(filter, i);
		const json_t *value = find_value(view, record, word);
		bool negated = word[field_length(word)] == '!';

		filter->is_known[i] |= value != NULL;
		if (!value || matches(strchr(word, '=') + 1, value) == negated)
			passes = false;
	}
	return passes;
}

const char *filter_unknown(const struct filter *filter)
{
	for (size_t i = 0; word_at(filter, i); i++)
		if (filter->has_seen_record && !filter->is_known[i])
			return word_at(filter, i);
	return NULL;
}
