/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Hashes and random numbers that need not be secret. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include "base/util.h"

/* Stands in for a copy of something that was sent or installed. Never zero. */
uint64_t fingerprint(uint64_t seed, const void *data, size_t size);
/* FNV-1a after @seed. Unlike a fingerprint, it is the same in every release. */
uint64_t lasting_hash(uint64_t seed, const void *data, size_t size);

struct random {
	unsigned short state[3];
};

struct random random_from(uint64_t seed);
uint64_t random_below(struct random *random, uint64_t limit);

#endif
