/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Asks bgpd which labels its configuration pins, whenever a routing daemon has
 * installed or removed one that may be a VRF's, and at the start. Route targets
 * change without a sign, and the kernel may refuse a label, so it also asks now and
 * then. It only ever reads.
 *
 * A primary egress that has rebooted takes its LSPs back once its earlier labels
 * are mirrored again. bgpd installs those before it has a route to any customer,
 * so until then the question waits for the sessions in the VRFs, and their routes.
 */
#ifndef FRR_BGPD_H
#define FRR_BGPD_H

#include "service/services.h"

/* vpn_config.c: what bgpd's running configuration says about its VRFs. */
/* An address family with "label vpn export auto". */
struct auto_label {
	char as_number[16];
	char vrf[IFNAMSIZ]; /* empty for the default VRF */
	char family[sizeof("ipv4")];
};

struct vpn_config {
	struct label_pin *pins;
	size_t n_pins;
	struct auto_label *autos;
	size_t n_autos;
	struct route_target *targets;
	size_t n_targets;
};

/* Skips what it does not know. False without memory; release @config even so. */
bool vpn_config_parse(struct vpn_config *config, const char *text);
/* The size that the kernel's own MPLS table must have. */
uint32_t vpn_config_labels_needed(const struct vpn_config *config);
void vpn_config_release(struct vpn_config *config);

/* How long after bgpd's start a customer counts as coming up rather than down. */
#define CUSTOMER_WAIT_SECONDS 30

/* bgpd_summary.c: takes the answer to "show bgp vrf all summary json". */
bool bgpd_awaits_customers(const char *summary);

struct ev_loop;
struct bgpd;

/* NULL without memory. */
struct bgpd *bgpd_open(struct ev_loop *loop, struct services *services);
/* Takes NULL too. */
void bgpd_close(struct bgpd *bgpd);
/* Call it before the event loop sleeps. @directory holds bgpd.vty. */
void bgpd_run(struct bgpd *bgpd, const char *directory);

/* The operator may have taken it from its VRF, or pinned another in its place. */
void bgpd_label_removed(struct bgpd *bgpd, uint32_t label);

/* What it last answered. */
const struct vpn_config *bgpd_config(const struct bgpd *bgpd);
/* Why the last question got no answer, or NULL. */
const char *bgpd_problem(const struct bgpd *bgpd);

#endif
