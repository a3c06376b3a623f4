/* SPDX-License-Identifier: GPL-2.0-or-later */
/* SENDER_TSPEC, FLOWSPEC and ADSPEC. RFC 2210 section 3. */
#ifndef RSVP_WIRE_INTSERV_H
#define RSVP_WIRE_INTSERV_H

#include "rsvp/wire/objects.h"

/* Rates are in bytes a second, sizes in bytes. */
struct token_bucket {
	float rate;
	float depth;
	float peak_rate;
	uint32_t min_packet;
	uint32_t max_packet;
};

bool read_token_bucket(struct span body, struct token_bucket *bucket);
void put_tspec(struct writer *writer, const struct token_bucket *bucket);
void put_flowspec(struct writer *writer, const struct token_bucket *bucket);

/* Any float from the wire gives a usable number. */
uint64_t rate_to_bits(float bytes_a_second);

/* The path MTU so far, or UINT32_MAX if @body does not tell. */
uint32_t adspec_mtu(struct span body);
/* An ADSPEC that has crossed no link yet. */
void put_first_adspec(struct writer *writer);
/* @body, as it stands after one more link. */
void put_next_adspec(struct writer *writer, struct span body, uint32_t mtu);

#endif
