/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lines that FRR's configuration lacks, as a command for the shell. The agent
 * never applies them, since frr-reload would undo that.
 */
#ifndef FRR_ADVICE_H
#define FRR_ADVICE_H

#include <net/if.h>
#include <stdio.h>

#include "linux/settings.h"
#include "te/source.h"

/* One that this router holds for LSPs to end at. */
struct advised_address {
	struct addr address;
	struct addr primary_egress; /* another address of it; unset if it is this router */
	char device[IFNAMSIZ];
	bool is_present; /* on @device */
	bool is_protected; /* by a protect-egress statement */
};

struct advice {
	const char *running; /* the configurations of FRR's daemons, and zebra's kernel routes */
	const struct topology_settings *topology;
	struct addr router_id;
	const char *routed_device; /* the head-end device, if LDP must label routes into it */
	const char **links; /* on which RSVP runs */
	size_t n_links;
	struct advised_address *addresses;
	size_t n_addresses;
};

/* Whether the agent gives the router that address, or a route to it, by itself. */
bool advice_is_agents(const struct advice *advice,
		      const struct advised_address *address);

/*
 * Each returns whether anything is lacking, and takes NULL for @out. The first
 * moves no traffic. The second makes BGP give out our own address as its next hop.
 */
bool advice_write_preparation(const struct advice *advice, FILE *out);
bool advice_write_next_hop(const struct advice *advice, FILE *out);

#endif
