/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The errors of one file. Several passes find them, so they are collected, and
 * logged at the end in the order of the text.
 */
#ifndef SYNTAX_REPORT_H
#define SYNTAX_REPORT_H

#include "base/log.h"

/* Both count from 1. A column is a character, and a tab is one of them. */
struct position {
	unsigned int line;
	unsigned int column;
};

#define FILE_START ((struct position){ 1, 1 })

#define REPORT_MAX_ERRORS 1000

struct report {
	const char *name;
	struct report_entry *entries;
	size_t n_entries;
	size_t capacity;
	bool out_of_memory;
};

void report_error(struct report *report, struct position at, const char *fmt,
		  ...) PRINTF_LIKE(3, 4);

/* Further errors are dropped, so the search for them may end. */
static inline bool report_is_full(const struct report *report)
{
	return report->n_entries == REPORT_MAX_ERRORS;
}

/* Logs and frees the errors. Returns true if there were none. */
bool report_finish(struct report *report, const struct logger *errors);

#endif
