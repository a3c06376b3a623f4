// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/origin.h"

static int origin_cmp(const struct origin *a, const struct origin *b)
{
	if (a->field != b->field)
		return (uintptr_t)a->field < (uintptr_t)b->field ? -1 : 1;
	return ORDER(a->size, b->size);
}

RB_PROTOTYPE(origins, origin, node, origin_cmp)
RB_GENERATE(origins, origin, node, origin_cmp)

struct origin *origin_add(struct origins *origins, struct arena *arena,
			  const void *field, size_t size, struct position at)
{
	struct origin *origin = arena_alloc(arena, 1, sizeof(*origin));

	if (!origin)
		return NULL;
	*origin = (struct origin){ .field = field, .size = size, .at = at };
	RB_INSERT(origins, origins, origin);
	return origin;
}

struct origin *origin_find(struct origins *origins, const void *field,
			   size_t size)
{
	struct origin key = { .field = field, .size = size };

	return RB_FIND(origins, origins, &key);
}
