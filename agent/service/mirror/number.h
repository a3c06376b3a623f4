/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Big-endian numbers of one to eight bytes, for the mirror's two encodings. */
#ifndef SERVICE_MIRROR_NUMBER_H
#define SERVICE_MIRROR_NUMBER_H

#include "base/util.h"

static inline uint8_t *put_number(uint8_t *out, uint64_t value, size_t size)
{
	for (size_t i = size; i > 0; i--, value >>= 8)
		out[i - 1] = (uint8_t)value;
	return out + size;
}

static inline uint64_t get_number(const uint8_t *data, size_t size)
{
	uint64_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | data[i];
	return value;
}

#endif
