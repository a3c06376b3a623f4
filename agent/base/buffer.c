// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/buffer.h"

float get_float(const uint8_t *at)
{
	uint32_t bits = get_u32(at);
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

void put_u64(struct writer *writer, uint64_t value)
{
	put_u32(writer, value >> 32);
	put_u32(writer, value);
}

void put_float(struct writer *writer, float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	put_u32(writer, bits);
}

void patch_u32(struct writer *writer, size_t offset, uint32_t value)
{
	patch_u16(writer, offset, value >> 16);
	patch_u16(writer, offset + 2, value);
}
