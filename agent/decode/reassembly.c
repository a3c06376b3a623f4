// SPDX-License-Identifier: GPL-2.0-or-later
#include "decode/reassembly.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PAYLOAD UINT16_MAX
#define LABELS_KEPT 32

struct partial {
	struct datagram datagram;
	struct position latest;
	size_t total; /* zero until the last fragment has come */
	size_t gap; /* the offset of the first byte that is missing */
	uint8_t labels[4 * LABELS_KEPT];
	uint8_t bytes[MAX_PAYLOAD];
	uint8_t present[howmany(MAX_PAYLOAD, NBBY)];
};

static bool is_whole(const struct partial *partial)
{
	return partial->total && partial->gap >= partial->total;
}

static void release(struct reassembly *reassembly, size_t slot)
{
	struct partial *partial = reassembly->slots[slot];
	bool whole = is_whole(partial);

	partial->datagram.payload = (struct span){ partial->bytes,
						   whole ? partial->total :
							   partial->gap };
	reassembly->deliver(reassembly->context, &partial->datagram,
			    &partial->latest, whole);
	free(partial);
	for (reassembly->count--; slot < reassembly->count; slot++)
		reassembly->slots[slot] = reassembly->slots[slot + 1];
}

static bool same_datagram(const struct datagram *a, const struct datagram *b)
{
	return a->id == b->id && a->protocol == b->protocol &&
	       addr_equal(&a->source, &b->source) &&
	       addr_equal(&a->destination, &b->destination);
}

/* So that an overlong fragment leaves a gap, and stays inside the buffer. */
static size_t end_of(const struct datagram *fragment)
{
	return MIN(fragment->offset + fragment->payload.len, MAX_PAYLOAD);
}

/* A late fragment, or one with other bytes, is of a datagram that reuses the ID. */
static bool fits(const struct partial *partial, const struct datagram *fragment,
		 usec_t now)
{
	if (now > partial->latest.time + REASSEMBLY_TIMEOUT)
		return false;
	for (size_t at = fragment->offset; at < end_of(fragment); at++)
		if (isset(partial->present, at) &&
		    partial->bytes[at] !=
			    fragment->payload.data[at - fragment->offset])
			return false;
	return true;
}

static struct partial *partial_new(const struct datagram *fragment)
{
	size_t labels = MIN(fragment->labels.len, 4 * LABELS_KEPT);
	struct partial *partial = calloc(1, sizeof(*partial));

	if (!partial)
		errx(EXIT_FAILURE, "out of memory");
	partial->datagram = *fragment;
	partial->datagram.missing = 0;
	if (labels)
		memcpy(partial->labels, fragment->labels.data, labels);
	partial->datagram.labels = (struct span){ partial->labels, labels };
	return partial;
}

static size_t slot_for(struct reassembly *reassembly,
		       const struct datagram *fragment, usec_t now)
{
	for (size_t slot = 0; slot < reassembly->count; slot++) {
		if (!same_datagram(&reassembly->slots[slot]->datagram, fragment))
			continue;
		if (fits(reassembly->slots[slot], fragment, now))
			return slot;
		release(reassembly, slot);
		break;
	}
	if (reassembly->count == REASSEMBLY_SLOTS)
		release(reassembly, 0);
	reassembly->slots[reassembly->count] = partial_new(fragment);
	return reassembly->count++;
}

void reassembly_add(struct reassembly *reassembly,
		    const struct datagram *fragment, const struct position *at)
{
	size_t slot = slot_for(reassembly, fragment, at->time);
	struct partial *partial = reassembly->slots[slot];

	partial->latest = *at;
	for (size_t i = fragment->offset; i < end_of(fragment); i++) {
		partial->bytes[i] = fragment->payload.data[i - fragment->offset];
		setbit(partial->present, i);
	}
	while (partial->gap < MAX_PAYLOAD &&
	       isset(partial->present, partial->gap))
		partial->gap++;
	if (!fragment->more_fragments)
		partial->total = fragment->offset + fragment->payload.len +
				 fragment->missing;
	if (is_whole(partial))
		release(reassembly, slot);
}

void reassembly_finish(struct reassembly *reassembly)
{
	while (reassembly->count)
		release(reassembly, 0);
}
