// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/intserv.h"

#include <math.h>

#define WORD 4
#define TOKEN_BUCKET_WORDS 5
/* The largest rate that RFC 2215 section 3.6 allows, in bytes a second. */
#define MAX_RATE 40e12F

/*
 * Gives the offset in @body of a parameter of the first service, or 0. Each
 * level starts with a word whose low half counts the words that follow.
 */
static size_t find_parameter(struct span body, uint8_t id, size_t words)
{
	size_t at = 2 * (size_t)WORD, end;

	if (body.len < at || body.data[0] >> 4)
		return 0;
	end = MIN(body.len, at + WORD * (size_t)get_u16(body.data + WORD + 2));
	while (at + WORD <= end) {
		size_t len = get_u16(body.data + at + 2);

		if (at + WORD + WORD * len > end)
			break;
		if (body.data[at] == id && len == words)
			return at + WORD;
		at += WORD + WORD * len;
	}
	return 0;
}

bool read_token_bucket(struct span body, struct token_bucket *bucket)
{
	size_t at = find_parameter(body, PARAMETER_TOKEN_BUCKET,
				   TOKEN_BUCKET_WORDS);

	if (!at)
		return false;
	bucket->rate = get_float(body.data + at);
	bucket->depth = get_float(body.data + at + 4);
	bucket->peak_rate = get_float(body.data + at + 8);
	bucket->min_packet = get_u32(body.data + at + 12);
	bucket->max_packet = get_u32(body.data + at + 16);
	return true;
}

static void put_header(struct writer *writer, uint8_t id, uint16_t words)
{
	put_u32(writer, (uint32_t)id << 24 | words);
}

static void put_token_bucket(struct writer *writer, uint8_t class,
			     uint8_t service, const struct token_bucket *bucket)
{
	size_t start = object_begin(writer, class, CTYPE_INTSERV);

	put_header(writer, 0, TOKEN_BUCKET_WORDS + 2);
	put_header(writer, service, TOKEN_BUCKET_WORDS + 1);
	put_header(writer, PARAMETER_TOKEN_BUCKET, TOKEN_BUCKET_WORDS);
	put_float(writer, bucket->rate);
	put_float(writer, bucket->depth);
	put_float(writer, bucket->peak_rate);
	put_u32(writer, bucket->min_packet);
	put_u32(writer, bucket->max_packet);
	object_end(writer, start);
}

void put_tspec(struct writer *writer, const struct token_bucket *bucket)
{
	put_token_bucket(writer, CLASS_SENDER_TSPEC, SERVICE_GENERAL, bucket);
}

void put_flowspec(struct writer *writer, const struct token_bucket *bucket)
{
	put_token_bucket(writer, CLASS_FLOWSPEC, SERVICE_CONTROLLED_LOAD,
			 bucket);
}

uint64_t rate_to_bits(float bytes_a_second)
{
	if (isnan(bytes_a_second) || bytes_a_second < 0)
		return 0;
	return (uint64_t)(8.0 * MIN(bytes_a_second, MAX_RATE));
}

uint32_t adspec_mtu(struct span body)
{
	size_t at = find_parameter(body, PARAMETER_MTU, 1);

	return at ? get_u32(body.data + at) : UINT32_MAX;
}

void put_first_adspec(struct writer *writer)
{
	size_t start = object_begin(writer, CLASS_ADSPEC, CTYPE_INTSERV);

	put_header(writer, 0, 10);
	put_header(writer, SERVICE_GENERAL, 8);
	put_header(writer, PARAMETER_HOPS, 1);
	put_u32(writer, 0);
	put_header(writer, PARAMETER_BANDWIDTH, 1);
	put_float(writer, INFINITY);
	put_header(writer, PARAMETER_LATENCY, 1);
	put_u32(writer, 0);
	put_header(writer, PARAMETER_MTU, 1);
	put_u32(writer, UINT32_MAX);
	put_header(writer, SERVICE_CONTROLLED_LOAD, 0);
	object_end(writer, start);
}

/* Each service that we do not give must say so. RFC 2210 section 3.3.1. */
static void set_break_bits(struct writer *writer, size_t base, struct span body)
{
	for (size_t at = WORD; at + WORD <= body.len;
	     at += WORD + WORD * (size_t)get_u16(body.data + at + 2))
		if (body.data[at] != SERVICE_GENERAL &&
		    body.data[at] != SERVICE_CONTROLLED_LOAD)
			patch_u8(writer, base + at + 1,
				 body.data[at + 1] | ADSPEC_BREAK_BIT);
}

void put_next_adspec(struct writer *writer, struct span body, uint32_t mtu)
{
	size_t start = object_begin(writer, CLASS_ADSPEC, CTYPE_INTSERV);
	size_t hops_at = find_parameter(body, PARAMETER_HOPS, 1);
	size_t mtu_at = find_parameter(body, PARAMETER_MTU, 1);
	size_t base = writer->len;

	put_span(writer, body);
	set_break_bits(writer, base, body);
	if (hops_at)
		patch_u32(writer, base + hops_at,
			  get_u32(body.data + hops_at) + 1);
	if (mtu_at)
		patch_u32(writer, base + mtu_at, MIN(mtu, adspec_mtu(body)));
	object_end(writer, start);
}
