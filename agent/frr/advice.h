/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The lines that FRR's configuration lacks, as a command for the shell. The agent
 * never applies them, since frr-reload would undo that.
 */
#ifndef FRR_ADVICE_H
#define FRR_ADVICE_H

#include <net/if.h>
#include <stdio.h>

#include "te/source.h"

/* One that this router holds for LSPs to end at. */
struct advised_address {
	struct addr address;
	struct addr primary_egress; /* another address of it; unset if it is this router */
	char device[IFNAMSIZ];
	bool is_present; /* on @device */
};

struct advice {
	const char *running; /* the configurations of FRR's daemons, in a row */
	const struct topology_settings *topology;
	struct addr router_id;
	const char **links; /* on which RSVP runs */
	size_t n_links;
	struct advised_address *addresses;
	size_t n_addresses;
};

/*
 * Each returns whether anything is lacking, and takes NULL for @out. The first
 * moves no traffic. The second makes BGP give out our own address as its next hop.
 */
bool advice_write_preparation(const struct advice *advice, FILE *out);
bool advice_write_next_hop(const struct advice *advice, FILE *out);

#endif
