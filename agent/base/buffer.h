/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bytes in network order: views of received ones, and a bounded writer. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "base/addr.h"

/* Borrowed bytes. @data is NULL for something that is absent, not just empty. */
struct span {
	const uint8_t *data;
	size_t len;
};

static inline struct span span_after(struct span span, size_t offset)
{
	return (struct span){ span.data + offset, span.len - offset };
}

static inline uint16_t get_u16(const uint8_t *at)
{
	uint16_t value;

	memcpy(&value, at, sizeof(value));
	return be16toh(value);
}

static inline uint32_t get_u32(const uint8_t *at)
{
	uint32_t value;

	memcpy(&value, at, sizeof(value));
	return be32toh(value);
}

static inline uint64_t get_u64(const uint8_t *at)
{
	return (uint64_t)get_u32(at) << 32 | get_u32(at + 4);
}

float get_float(const uint8_t *at);

/* Writes past the end are dropped and set @overflow, so check only once. */
struct writer {
	uint8_t *data;
	size_t size;
	size_t len;
	bool overflow;
};

#define WRITER_ON(array) \
	((struct writer){ .data = (array), .size = sizeof(array) })

static inline struct span written(const struct writer *writer)
{
	return (struct span){ writer->data, writer->len };
}

/* These are inline, since a message is written a few bytes at a time. */
static inline void put_bytes(struct writer *writer, const void *bytes,
			     size_t len)
{
	size_t at = writer->len;

	if (writer->overflow || len > writer->size - at) {
		writer->overflow = true;
		return;
	}
	writer->len += len;
	if (len)
		memcpy(writer->data + at, bytes, len);
}

static inline void put_span(struct writer *writer, struct span span)
{
	put_bytes(writer, span.data, span.len);
}

static inline void put_u8(struct writer *writer, uint8_t value)
{
	put_bytes(writer, &value, sizeof(value));
}

static inline void put_u16(struct writer *writer, uint16_t value)
{
	value = htobe16(value);
	put_bytes(writer, &value, sizeof(value));
}

static inline void put_u32(struct writer *writer, uint32_t value)
{
	value = htobe32(value);
	put_bytes(writer, &value, sizeof(value));
}

static inline void put_addr(struct writer *writer, const struct addr *addr)
{
	if (addr->family == AF_INET6)
		put_bytes(writer, addr->bytes, sizeof(struct in6_addr));
	else
		put_bytes(writer, addr->bytes, sizeof(struct in_addr));
}

void put_u64(struct writer *writer, uint64_t value);
void put_float(struct writer *writer, float value);

/* These change bytes that were written before. */
static inline void patch_u8(struct writer *writer, size_t offset, uint8_t value)
{
	if (offset < writer->len)
		writer->data[offset] = value;
}

static inline void patch_u16(struct writer *writer, size_t offset,
			     uint16_t value)
{
	patch_u8(writer, offset, value >> 8);
	patch_u8(writer, offset + 1, value);
}

void patch_u32(struct writer *writer, size_t offset, uint32_t value);

#endif
