/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Allocation that a test can make fail. Then a message is dropped as if it were
 * lost, or a task tries again later.
 */
#ifndef BASE_ALLOC_H
#define BASE_ALLOC_H

#include <stdlib.h>
#include <string.h>

void *zalloc(size_t size);

static inline void *duplicate(const void *data, size_t size)
{
	void *copy = zalloc(size);

	return copy && size ? memcpy(copy, data, size) : copy;
}

#endif
