// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/unique.h"

#include <string.h>

struct unique_entry {
	RB_ENTRY(unique_entry) node;
	const void *key;
	size_t size;
	const void *owner;
};

static int entry_cmp(const struct unique_entry *a, const struct unique_entry *b)
{
	if (a->size != b->size)
		return a->size < b->size ? -1 : 1;
	return memcmp(a->key, b->key, a->size);
}

RB_PROTOTYPE(unique_set, unique_entry, node, entry_cmp)
RB_GENERATE(unique_set, unique_entry, node, entry_cmp)

const void *unique_owner(struct unique_set *set, const void *key, size_t size)
{
	struct unique_entry wanted = { .key = key, .size = size };
	const struct unique_entry *entry = RB_FIND(unique_set, set, &wanted);

	return entry ? entry->owner : NULL;
}

const void *unique_claim(struct unique_set *set, struct arena *arena,
			 const void *key, size_t size, const void *owner)
{
	const void *first = unique_owner(set, key, size);
	struct unique_entry *entry;

	if (first)
		return first;
	entry = arena_alloc(arena, 1, sizeof(*entry) + size);
	if (!entry)
		return NULL;
	entry->key = memcpy(entry + 1, key, size);
	entry->size = size;
	entry->owner = owner;
	RB_INSERT(unique_set, set, entry);
	return NULL;
}
