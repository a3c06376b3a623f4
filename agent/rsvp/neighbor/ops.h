/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How RSVP reaches the network. The daemon implements this on sockets, and the
 * simulation on a model. No operation may call back.
 */
#ifndef RSVP_NEIGHBOR_OPS_H
#define RSVP_NEIGHBOR_OPS_H

#include "base/addr.h"

struct rsvp_packet {
	int ifindex;
	struct addr next_hop; /* gets the frame, whatever @destination is */
	struct addr source; /* not always one of our addresses */
	struct addr destination;
	/* If not 0, it enters the LSP of this label of ours, not the link. */
	uint32_t label;
	bool router_alert;
	uint8_t ttl;
	const uint8_t *data;
	size_t len;
};

/* Whether a routing daemon runs a single-hop BFD session of its own. */
enum bfd_claim {
	BFD_CLAIM_FREE,
	BFD_CLAIM_TAKEN,
	BFD_CLAIM_UNKNOWN, /* until core_bfd_claims_known() */
};

struct network_ops {
	void (*send)(void *arg, const struct rsvp_packet *packet);
	/*
	 * The IP route to @destination over an RSVP interface, never into a
	 * tunnel. @gateway is @destination itself when that is on the link.
	 */
	int (*route)(void *arg, const struct addr *destination, int *ifindex,
		     struct addr *gateway);
	/* Optional. */
	enum bfd_claim (*bfd_claim)(void *arg, int ifindex,
				    const struct addr *peer);
};

#endif
