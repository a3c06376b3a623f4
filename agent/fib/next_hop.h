/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A neighbour, and the labels to push towards it. Legs refer to it by its id. */
#ifndef FIB_NEXT_HOP_H
#define FIB_NEXT_HOP_H

#include "fib/fib.h"

/* Only next_hop.c writes it. It starts zeroed, and keeps its first id. */
struct next_hop {
	struct fib_next_hop now;
	uint64_t installed; /* a fingerprint, or 0 */
};

/* Pushes those of the two labels that go on the wire. */
struct fib_next_hop next_hop_through(int ifindex, const struct addr *gateway,
				     uint32_t outer, uint32_t inner);
/* All the legs that use it change at once. On failure it is as it was. */
int next_hop_install(struct fib *fib, struct next_hop *next_hop,
		     struct fib_next_hop wanted);
/* False while something in the module still uses it. */
bool next_hop_uninstall(struct fib_owner *owner, struct next_hop *next_hop);

#endif
