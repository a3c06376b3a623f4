// SPDX-License-Identifier: GPL-2.0-or-later
#include "syntax/arena.h"

#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)0)
#endif

#define CHUNK_SIZE ((size_t)64 * 1024)
#define ALIGNMENT _Alignof(max_align_t)

struct chunk {
	struct chunk *next;
	size_t size;
	size_t used;
	max_align_t data[];
};

struct arena {
	struct chunk *chunks; /* the first one is being filled */
	size_t size; /* of them all */
	bool failed;
};

struct arena *arena_new(void)
{
	return calloc(1, sizeof(struct arena));
}

void arena_free(struct arena *arena)
{
	if (!arena)
		return;
	while (arena->chunks) {
		struct chunk *chunk = arena->chunks;

		arena->chunks = chunk->next;
		ASAN_UNPOISON_MEMORY_REGION(chunk->data, chunk->size);
		/* A configuration's arena holds keys. */
		explicit_bzero(chunk->data, chunk->used);
		free(chunk);
	}
	free(arena);
}

bool arena_is_full(const struct arena *arena)
{
	return arena->size > (size_t)ARENA_MAX_MIB << 20;
}

static struct chunk *add_chunk(struct arena *arena, size_t wanted)
{
	size_t size = MAX(wanted, CHUNK_SIZE);
	struct chunk **place = &arena->chunks;
	struct chunk *chunk;

	if (!arena_is_full(arena))
		arena->size += size;
	chunk = arena_is_full(arena) ? NULL : calloc(1, sizeof(*chunk) + size);
	if (!chunk)
		return NULL;
	/* A large piece fills its chunk, so the current one stays in use. */
	if (wanted >= CHUNK_SIZE && *place)
		place = &(*place)->next;
	chunk->size = size;
	chunk->next = *place;
	*place = chunk;
	ASAN_POISON_MEMORY_REGION(chunk->data, size);
	return chunk;
}

void *arena_alloc(struct arena *arena, size_t n, size_t size)
{
	struct chunk *chunk = arena->chunks;
	size_t bytes, padded;
	char *piece;

	if (__builtin_mul_overflow(n, size, &bytes) || bytes > SIZE_MAX / 2) {
		arena->failed = true;
		return NULL;
	}
	/* At least a byte of padding lets the sanitizer see any overrun. */
	padded = roundup(bytes + 1, ALIGNMENT);
	if (!chunk || chunk->size - chunk->used < padded)
		chunk = add_chunk(arena, padded);
	if (!chunk) {
		arena->failed = true;
		return NULL;
	}
	piece = (char *)chunk->data + chunk->used;
	chunk->used += padded;
	ASAN_UNPOISON_MEMORY_REGION(piece, bytes);
	return piece;
}

char *arena_strndup(struct arena *arena, const char *text, size_t len)
{
	char *copy = arena_alloc(arena, len + 1, 1);

	if (copy)
		memcpy(copy, text, len);
	return copy;
}

bool arena_failed(const struct arena *arena)
{
	return arena->failed;
}
