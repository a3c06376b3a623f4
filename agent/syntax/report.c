// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct report_entry {
	struct position at;
	size_t order;
	char *text;
};

static bool make_room(struct report *report)
{
	size_t capacity = MAX(16, 2 * report->capacity);
	struct report_entry *entries;

	if (report->n_entries < report->capacity)
		return true;
	entries = reallocarray(report->entries, capacity, sizeof(*entries));
	if (!entries)
		return false;
	report->entries = entries;
	report->capacity = capacity;
	return true;
}

void report_error(struct report *report, struct position at, const char *fmt,
		  ...)
{
	struct report_entry entry = { .at = at, .order = report->n_entries };
	va_list args;

	if (report_is_full(report))
		return;
	va_start(args, fmt);
	if (make_room(report) && vasprintf(&entry.text, fmt, args) >= 0)
		report->entries[report->n_entries++] = entry;
	else
		report->out_of_memory = true;
	va_end(args);
}

static int entry_cmp(const void *left, const void *right)
{
	const struct report_entry *a = left, *b = right;

	if (a->at.line != b->at.line)
		return a->at.line < b->at.line ? -1 : 1;
	if (a->at.column != b->at.column)
		return a->at.column < b->at.column ? -1 : 1;
	return ORDER(a->order, b->order);
}

bool report_finish(struct report *report, const struct logger *errors)
{
	bool clean = !report->n_entries && !report->out_of_memory;

	if (report->n_entries)
		qsort(report->entries, report->n_entries,
		      sizeof(*report->entries), entry_cmp);
	for (size_t i = 0; i < report->n_entries; i++) {
		struct report_entry *entry = &report->entries[i];

		log_printf(errors, LOG_ERR, "%s:%u:%u: %s", report->name,
			   entry->at.line, entry->at.column, entry->text);
		free(entry->text);
	}
	if (report_is_full(report))
		log_printf(errors, LOG_ERR, "%s: gave up after %d errors",
			   report->name, REPORT_MAX_ERRORS);
	if (report->out_of_memory)
		log_printf(errors, LOG_ERR, "%s: out of memory", report->name);
	free(report->entries);
	*report = (struct report){ .name = report->name };
	return clean;
}
