/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where in the text each field was set. Settings stay plain data, and a check
 * that compares two of them can still point at a line.
 */
#ifndef SYNTAX_ORIGIN_H
#define SYNTAX_ORIGIN_H

#include <bsd/sys/tree.h>

#include "syntax/arena.h"
#include "syntax/report.h"

struct origin {
	RB_ENTRY(origin) node;
	/* The size tells a structure from its first member. */
	const void *field;
	size_t size;
	struct position at;
	const char *keyword; /* of its statement; two may share a field */
	bool invalid; /* an error was reported, and the value means nothing */
	const char *file_name; /* as written, if the statement names a file */
};

RB_HEAD(origins, origin);

struct origin *origin_add(struct origins *origins, struct arena *arena,
			  const void *field, size_t size, struct position at);
/* Gives NULL for a field that no statement has set. */
struct origin *origin_find(struct origins *origins, const void *field,
			   size_t size);

#define origin_of(origins, field) origin_find(origins, &(field), sizeof(field))

#endif
