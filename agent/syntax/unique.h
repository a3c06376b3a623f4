/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Values that may appear only once, for the checks that follow reading. */
#ifndef SYNTAX_UNIQUE_H
#define SYNTAX_UNIQUE_H

#include <bsd/sys/tree.h>

#include "syntax/arena.h"

RB_HEAD(unique_set, unique_entry);

/*
 * Gives the owner that first claimed these @size bytes. If there is none, it
 * records @owner and gives NULL; so it does if @arena fails.
 */
const void *unique_claim(struct unique_set *set, struct arena *arena,
			 const void *key, size_t size, const void *owner);
const void *unique_owner(struct unique_set *set, const void *key, size_t size);

#endif
