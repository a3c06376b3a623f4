/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Memory that is taken piece by piece and freed all at once. */
#ifndef SYNTAX_ARENA_H
#define SYNTAX_ARENA_H

#include "base/util.h"

/* Ten times what 65,000 LSPs take. */
#define ARENA_MAX_MIB 512

struct arena;

struct arena *arena_new(void);
void arena_free(struct arena *arena);

/* Gives @n zeroed elements, or NULL if there is no memory for them. */
void *arena_alloc(struct arena *arena, size_t n, size_t size);
char *arena_strndup(struct arena *arena, const char *text, size_t len);

/* Whether any allocation has failed, so that a user need report it just once. */
bool arena_failed(const struct arena *arena);
/* Whether that was for its limit. */
bool arena_is_full(const struct arena *arena);

#endif
