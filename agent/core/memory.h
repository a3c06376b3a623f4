/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Allocation for the core. Running out of memory ends the agent: the module
 * goes on forwarding and switching, which is safer than half-applied state.
 */
#ifndef CORE_MEMORY_H
#define CORE_MEMORY_H

#include <stdlib.h>

#include "base/util.h"

void *must_zalloc(size_t size);
void *must_copy(const void *data, size_t size);
/* Replaces a heap string, which may be NULL. */
void set_text(char **text, const char *fmt, ...) PRINTF_LIKE(2, 3);
void clear_text(char **text);

/* Stands in for a copy of something that was sent or installed. Never zero. */
uint64_t fingerprint(uint64_t seed, const void *data, size_t size);

#endif
