// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

/* Odd, with its bits well spread: 2^64 over the golden ratio. */
#define MIXER 0x9e3779b97f4a7c15
#define FNV_BASIS 0xcbf29ce484222325
#define FNV_PRIME 0x100000001b3

/* It can be undone, so inputs that differ in one word never collide. */
static uint64_t mix(uint64_t hash, uint64_t word)
{
	hash = (hash ^ word) * MIXER;
	hash = (hash ^ hash >> 32) * MIXER;
	return hash ^ hash >> 29;
}

uint64_t fingerprint(uint64_t seed, const void *data, size_t size)
{
	uint64_t hash = mix(mix(MIXER, seed), size), word;
	const uint8_t *bytes = data;

	for (; size >= sizeof(word); size -= sizeof(word)) {
		memcpy(&word, bytes, sizeof(word));
		hash = mix(hash, word);
		bytes += sizeof(word);
	}
	for (word = 0; size; size--)
		word = word << 8 | *bytes++;
	hash = mix(hash, word);
	/* Callers use 0 for "nothing" and 1 for "out of date". */
	return MAX(hash, 2);
}

uint64_t lasting_hash(uint64_t seed, const void *data, size_t size)
{
	uint64_t hash = (FNV_BASIS ^ seed) * FNV_PRIME;
	const uint8_t *bytes = data;

	for (size_t i = 0; i < size; i++)
		hash = (hash ^ bytes[i]) * FNV_PRIME;
	return hash;
}

struct random random_from(uint64_t seed)
{
	uint64_t mixed = fingerprint(0, &seed, sizeof(seed));
	struct random random;

	memcpy(random.state, &mixed, sizeof(random.state));
	return random;
}

uint64_t random_below(struct random *random, uint64_t limit)
{
	return (uint64_t)(erand48(random->state) * (double)limit);
}
