// SPDX-License-Identifier: GPL-2.0-or-later
#include "wire/buffer.h"

#include <endian.h>
#include <string.h>

float get_float(const uint8_t *at)
{
	uint32_t bits = get_u32(at);
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

/* Inlined, so that a number is written without a call. */
static inline void append(struct writer *writer, const void *bytes, size_t len)
{
	if (writer->overflow || len > writer->size - writer->len) {
		writer->overflow = true;
		return;
	}
	if (len)
		memcpy(writer->data + writer->len, bytes, len);
	writer->len += len;
}

void put_bytes(struct writer *writer, const void *bytes, size_t len)
{
	append(writer, bytes, len);
}

void put_span(struct writer *writer, struct span span)
{
	put_bytes(writer, span.data, span.len);
}

void put_u8(struct writer *writer, uint8_t value)
{
	append(writer, &value, 1);
}

void put_u16(struct writer *writer, uint16_t value)
{
	value = htobe16(value);
	append(writer, &value, sizeof(value));
}

void put_u32(struct writer *writer, uint32_t value)
{
	value = htobe32(value);
	append(writer, &value, sizeof(value));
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

void put_addr(struct writer *writer, const struct addr *addr)
{
	put_bytes(writer, addr->bytes, family_size(addr->family));
}

void patch_u8(struct writer *writer, size_t offset, uint8_t value)
{
	if (offset < writer->len)
		writer->data[offset] = value;
}

void patch_u16(struct writer *writer, size_t offset, uint16_t value)
{
	patch_u8(writer, offset, value >> 8);
	patch_u8(writer, offset + 1, value);
}

void patch_u32(struct writer *writer, size_t offset, uint32_t value)
{
	patch_u16(writer, offset, value >> 16);
	patch_u16(writer, offset + 2, value);
}
