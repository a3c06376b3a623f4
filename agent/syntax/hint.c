// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/schema.h"

#include <ctype.h>
#include <string.h>

#define LENGTH_MAX 32

/* Levenshtein's distance, a row at a time. */
static size_t distance(const char *name, const char *text, size_t len)
{
	size_t row[LENGTH_MAX + 1];

	for (size_t j = 0; j <= len; j++)
		row[j] = j;
	for (; *name; name++) {
		size_t diagonal = row[0]++;

		for (size_t j = 1; j <= len; j++) {
			bool differs = *name !=
				       tolower((unsigned char)text[j - 1]);
			size_t replace = diagonal + differs;
			size_t insert = MIN(row[j], row[j - 1]) + 1;

			diagonal = row[j];
			row[j] = MIN(replace, insert);
		}
	}
	return row[len];
}

const char *hint_similar(const struct keyword *table, const char *text)
{
	size_t len = strlen(text), limit = len > 3 ? 3 : 2;
	const char *best = NULL;

	if (len > LENGTH_MAX)
		return NULL;
	for (; table->name; table++) {
		size_t slips = distance(table->name, text, len);

		if (slips < limit) {
			limit = slips;
			best = table->name;
		}
	}
	return best;
}

const char *hint_block_of(const struct keyword *table, const char *text)
{
	for (; table->name; table++) {
		const char *deeper;

		if (!table->block)
			continue;
		for (const struct keyword *row = table->block; row->name; row++)
			if (!strcasecmp(row->name, text))
				return table->name;
		deeper = hint_block_of(table->block, text);
		if (deeper)
			return deeper;
	}
	return NULL;
}
