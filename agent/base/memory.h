/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Allocation for the core. When it fails, a message is dropped as if it were
 * lost, or a task tries again later.
 */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stdlib.h>

#include "base/util.h"

#define OUT_OF_MEMORY "out of memory"

void *zalloc(size_t size);
void *duplicate(const void *data, size_t size);
/* Replaces a string, which may be NULL. It never leaves it NULL. */
void set_text(const char **text, const char *fmt, ...) PRINTF_LIKE(2, 3);
void clear_text(const char **text);

/* Stands in for a copy of something that was sent or installed. Never zero. */
uint64_t fingerprint(uint64_t seed, const void *data, size_t size);
/* FNV-1a after @seed. Unlike a fingerprint, it is the same in every release. */
uint64_t lasting_hash(uint64_t seed, const void *data, size_t size);

#endif
