// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/reassembly.h"

#include <stdlib.h>

#define LABELS_KEPT 32

struct ip_partial {
	struct ip_datagram datagram; /* its payload ends at the first gap */
	int ifindex;
	usec_t expires;
	size_t total; /* zero until the last fragment has come */
	uint8_t labels[LSE_SIZE * LABELS_KEPT];
	uint8_t present[howmany(IP_MAX_PAYLOAD, NBBY)];
	uint8_t bytes[]; /* IP_MAX_PAYLOAD, unset unless present */
};

static struct ip_partial *take_out(struct ip_reassembly *reassembly, size_t slot)
{
	struct ip_partial *partial = reassembly->partials[slot];

	for (reassembly->count--; slot < reassembly->count; slot++)
		reassembly->partials[slot] = reassembly->partials[slot + 1];
	return partial;
}

static void give_up(struct ip_reassembly *reassembly, size_t slot)
{
	struct ip_partial *partial = take_out(reassembly, slot);

	if (reassembly->give_up)
		reassembly->give_up(reassembly->arg, &partial->datagram);
	free(partial);
}

static bool belongs(const struct ip_partial *partial, int ifindex,
		    const struct ip_datagram *fragment)
{
	const struct ip_datagram *first = &partial->datagram;

	return partial->ifindex == ifindex && first->id == fragment->id &&
	       first->protocol == fragment->protocol &&
	       addr_equal(&first->source, &fragment->source) &&
	       addr_equal(&first->destination, &fragment->destination);
}

/* So that an overlong fragment leaves a gap, and stays inside the buffer. */
static size_t end_of(const struct ip_datagram *fragment)
{
	return MIN(fragment->offset + fragment->payload.len, IP_MAX_PAYLOAD);
}

/* A late fragment, or one with other bytes, is of a datagram that reuses the ID. */
static bool continues(const struct ip_partial *partial, bool in_order,
		      usec_t now, const struct ip_datagram *fragment)
{
	if (now > partial->expires)
		return false;
	if (in_order)
		return fragment->offset &&
		       fragment->offset == partial->datagram.payload.len &&
		       fragment->offset + fragment->payload.len <=
			       IP_MAX_PAYLOAD;
	for (size_t at = fragment->offset; at < end_of(fragment); at++)
		if (isset(partial->present, at) &&
		    partial->bytes[at] !=
			    fragment->payload.data[at - fragment->offset])
			return false;
	return true;
}

static struct ip_partial *partial_new(int ifindex,
				      const struct ip_datagram *first)
{
	struct ip_partial *partial = malloc(sizeof(*partial) + IP_MAX_PAYLOAD);
	size_t labels = MIN(first->labels.len, sizeof(partial->labels));

	if (!partial)
		return NULL;
	*partial = (struct ip_partial){ .datagram = *first, .ifindex = ifindex };
	if (labels)
		memcpy(partial->labels, first->labels.data, labels);
	partial->datagram.labels = (struct span){ partial->labels, labels };
	partial->datagram.payload = (struct span){ partial->bytes, 0 };
	partial->datagram.missing = 0;
	return partial;
}

/* Returns -1 if the fragment is to be dropped. */
static int slot_for(struct ip_reassembly *reassembly, usec_t now, int ifindex,
		    const struct ip_datagram *fragment)
{
	struct ip_partial **partials = reassembly->partials, *partial;
	size_t slot = 0;

	while (slot < reassembly->count &&
	       !belongs(partials[slot], ifindex, fragment))
		slot++;
	if (slot < reassembly->count &&
	    continues(partials[slot], reassembly->in_order, now, fragment))
		return (int)slot;
	if (reassembly->in_order && fragment->offset)
		return -1;
	if (slot < reassembly->count)
		give_up(reassembly, slot);
	else if (reassembly->count == reassembly->max_partials)
		give_up(reassembly, 0);
	partial = partial_new(ifindex, fragment);
	if (!partial)
		return -1;
	partials[reassembly->count] = partial;
	return (int)reassembly->count++;
}

/* Returns whether the datagram is whole. */
static bool add(struct ip_partial *partial, const struct ip_datagram *fragment)
{
	size_t *gap = &partial->datagram.payload.len;

	partial->datagram.frame = fragment->frame;
	partial->datagram.time = fragment->time;
	for (size_t i = fragment->offset; i < end_of(fragment); i++) {
		partial->bytes[i] = fragment->payload.data[i - fragment->offset];
		setbit(partial->present, i);
	}
	while (*gap < IP_MAX_PAYLOAD && isset(partial->present, *gap))
		++*gap;
	if (!fragment->more_fragments)
		partial->total = fragment->offset + fragment->payload.len +
				 fragment->missing;
	return partial->total && *gap >= partial->total;
}

bool ip_reassemble(struct ip_reassembly *reassembly, usec_t now, int ifindex,
		   struct ip_datagram *datagram)
{
	struct ip_partial *partial;
	int slot;

	if (!datagram->offset && !datagram->more_fragments)
		return true;
	slot = slot_for(reassembly, now, ifindex, datagram);
	if (slot < 0)
		return false;
	partial = reassembly->partials[slot];
	if (!reassembly->in_order || !datagram->offset)
		partial->expires = now + reassembly->timeout;
	if (!add(partial, datagram))
		return false;
	free(reassembly->completed);
	reassembly->completed = take_out(reassembly, slot);
	*datagram = partial->datagram;
	datagram->payload.len = partial->total;
	return true;
}

void ip_reassembly_free(struct ip_reassembly *reassembly)
{
	while (reassembly->count)
		give_up(reassembly, 0);
	free(reassembly->completed);
}
