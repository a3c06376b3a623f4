/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The arrays of which a database is built. */
#ifndef TE_ARRAY_H
#define TE_ARRAY_H

#include <stdlib.h>

#include "base/util.h"

/* Makes room for one more. An array is full when @n is a power of two. */
static inline void *array_grow(void *array, size_t n, size_t size, bool *failed)
{
	void *larger;

	if (*failed || !powerof2(n))
		return array;
	larger = reallocarray(array, n ? 2 * n : 1, size);
	*failed = !larger;
	return larger ? larger : array;
}

/* An empty array may be NULL, which qsort() does not allow. */
static inline void array_sort(void *array, size_t n, size_t size,
			      int (*cmp)(const void *, const void *))
{
	if (n)
		qsort(array, n, size, cmp);
}

#endif
