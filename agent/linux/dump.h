/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The module's objects as JSON, for display. A dump has its own socket and is
 * read a record at a time, so a slow reader holds nothing up. docs/cli.md lists
 * the fields.
 */
#ifndef LINUX_DUMP_H
#define LINUX_DUMP_H

#include <jansson.h>

#include "linux/kernel.h"

enum dump_kind {
	DUMP_BFD,
	DUMP_ENTRIES,
	DUMP_PATHS,
	DUMP_GROUPS,
	DUMP_TABLES,
	DUMP_DROPS,
};

struct dump;

int dump_open(struct kernel *kernel, enum dump_kind kind, struct dump **result);
/* Returns 1 with a new @record, 0 at the end, or a negative errno. */
int dump_next(struct dump *dump, json_t **record);
void dump_close(struct dump *dump);

#endif
