/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lets a routing daemon use the BFD session that the core has to a neighbour. */
#ifndef RSVP_SHARED_BFD_H
#define RSVP_SHARED_BFD_H

#include "rsvp/events.h"

struct bfd_session;

struct bfd_wish {
	int ifindex; /* or 0 for the one whose subnet has @peer */
	struct addr local; /* counts only towards a link-local peer */
	struct addr peer;
	/* For an interface on which the configuration sets no BFD. */
	usec_t interval;
	uint8_t multiplier;
};

/*
 * Points @slot, which starts as NULL, at the session, and returns its id in the
 * module. Returns 0 if the peer is on no RSVP interface. Call it again to follow
 * the interfaces and the settings.
 */
uint32_t core_share_bfd(struct core *core, struct bfd_session **slot,
			const struct bfd_wish *wish);
void core_unshare_bfd(struct core *core, struct bfd_session **slot);

#endif
