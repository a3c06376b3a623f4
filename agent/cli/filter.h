/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Chooses records by words such as state=down, role!=egress or name=gold-*. */
#ifndef CLI_FILTER_H
#define CLI_FILTER_H

#include "cli/views.h"

#define MAX_FILTERS 16

/* Set @words, an array of strings or NULL, and leave the rest zero. */
struct filter {
	const json_t *words;
	bool has_seen_record;
	bool is_known[MAX_FILTERS]; /* some record had that field */
};

bool is_filter(const char *word);
/* A heading of @view, which may be NULL, can stand for its field. */
bool filter_passes(struct filter *filter, const struct view *view,
		   const json_t *record);
/* A word whose field no record had, or NULL. */
const char *filter_unknown(const struct filter *filter);

#endif
