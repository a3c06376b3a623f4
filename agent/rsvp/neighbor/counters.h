/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What RSVP has sent, received and refused. Whoever meets a case counts it. */
#ifndef RSVP_NEIGHBOR_COUNTERS_H
#define RSVP_NEIGHBOR_COUNTERS_H

#include "base/util.h"

enum drop_reason {
	DROP_MALFORMED,
	DROP_REFUSED, /* and answered with an error */
	DROP_NOT_AUTHENTIC,
	DROP_WRONG_INTERFACE, /* or from an address that cannot be a neighbour's */
	DROP_MESSAGE_RATE,
	DROP_TOO_MANY_LSPS,
	DROP_TOO_MANY_NEIGHBORS,
	DROP_OUTSIDER,
	DROP_UNCONFIRMED_HELLO,
	N_DROP_REASONS,
};

#define N_MESSAGE_TYPES 32

/* Messages since the start. Those in a Bundle count, and it does not. */
struct core_counters {
	uint64_t received[N_MESSAGE_TYPES]; /* and accepted */
	uint64_t sent[N_MESSAGE_TYPES];
	uint64_t dropped[N_DROP_REASONS];
	uint64_t too_large; /* for one LSP */
	uint64_t not_relayed; /* for want of room in a neighbour's queue */
	/* Times that a P2MP LSP has met a limit. */
	uint64_t too_many_next_hops;
	uint64_t too_many_legs;
	uint64_t too_many_leaves;
};

#endif
