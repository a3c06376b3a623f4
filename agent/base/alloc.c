// SPDX-License-Identifier: GPL-2.0-or-later
/* Alone in its file, so that a test can link one that fails. */
#include "base/alloc.h"
#include "base/util.h"

void *zalloc(size_t size)
{
	return calloc(1, MAX(size, 1));
}
