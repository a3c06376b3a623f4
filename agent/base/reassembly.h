/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Puts IP fragments together, in bounded memory. */
#ifndef BASE_REASSEMBLY_H
#define BASE_REASSEMBLY_H

#include "base/ip.h"

#define REASSEMBLY_SLOTS 64

struct ip_reassembly {
	/* One more datagram pushes out the oldest. Up to REASSEMBLY_SLOTS. */
	size_t max_partials;
	/* From the latest fragment, or with @in_order from the first. */
	usec_t timeout;
	/* Drops a fragment that neither starts a datagram nor comes next. */
	bool in_order;
	/* Optional. It gets the bytes before the first gap. */
	void (*give_up)(void *arg, struct ip_datagram *datagram);
	void *arg;

	/* These start zeroed. */
	struct ip_partial *partials[REASSEMBLY_SLOTS]; /* the oldest first */
	size_t count;
	struct ip_partial *completed;
};

/*
 * Returns true when @datagram is whole, in which case it lasts until the next
 * call. It has the header of the fragment that came first, and the frame and
 * time of the latest.
 */
bool ip_reassemble(struct ip_reassembly *reassembly, usec_t now, int ifindex,
		   struct ip_datagram *datagram);
/* Gives up on the datagrams that still wait. */
void ip_reassembly_free(struct ip_reassembly *reassembly);

#endif
