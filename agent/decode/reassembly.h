/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts IP fragments together, in bounded memory. */
#ifndef DECODE_REASSEMBLY_H
#define DECODE_REASSEMBLY_H

#include "decode/frame.h"

#define REASSEMBLY_SLOTS 64
#define REASSEMBLY_TIMEOUT (60 * SEC)

/* Where in the capture a packet is. */
struct position {
	uint64_t frame;
	usec_t time;
};

/* Set the first two, and leave the rest zero. */
struct reassembly {
	/*
	 * @at is that of the latest fragment. Unless it is @whole, the datagram
	 * has only the bytes before the first gap.
	 */
	void (*deliver)(void *context, struct datagram *datagram,
			const struct position *at, bool whole);
	void *context;

	struct partial *slots[REASSEMBLY_SLOTS]; /* the oldest first */
	size_t count;
};

void reassembly_add(struct reassembly *reassembly,
		    const struct datagram *fragment, const struct position *at);
/* Gives up on the datagrams that still wait, and frees them. */
void reassembly_finish(struct reassembly *reassembly);

#endif
