// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/memory.h"

#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/ops.h"

#define FNV_BASIS 0xcbf29ce484222325
#define FNV_PRIME 0x100000001b3

void *must_zalloc(size_t size)
{
	void *memory = calloc(1, MAX(size, 1));

	if (!memory)
		errx(EXIT_FAILURE, "out of memory");
	return memory;
}

void *must_copy(const void *data, size_t size)
{
	void *copy = must_zalloc(size);

	return size ? memcpy(copy, data, size) : copy;
}

void set_text(char **text, const char *fmt, ...)
{
	char buffer[REASON_SIZE];
	va_list args;

	va_start(args, fmt);
	vsnprintf(buffer, sizeof(buffer), fmt, args);
	va_end(args);
	free(*text);
	*text = must_copy(buffer, strlen(buffer) + 1);
}

void clear_text(char **text)
{
	free(*text);
	*text = NULL;
}

uint64_t fingerprint(uint64_t seed, const void *data, size_t size)
{
	uint64_t hash = (FNV_BASIS ^ seed) * FNV_PRIME;
	const uint8_t *bytes = data;

	for (size_t i = 0; i < size; i++)
		hash = (hash ^ bytes[i]) * FNV_PRIME;
	return hash ? hash : 1;
}
