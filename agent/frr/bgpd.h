/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Asks bgpd which labels its configuration pins, whenever a routing daemon has
 * installed one that may be a VRF's. It only ever reads.
 */
#ifndef FRR_BGPD_H
#define FRR_BGPD_H

#include "frr/vpn_config.h"

struct ev_loop;
struct bgpd;

/* NULL without memory. */
struct bgpd *bgpd_open(struct ev_loop *loop, struct services *services);
/* Takes NULL too. */
void bgpd_close(struct bgpd *bgpd);
/* Call it before the event loop sleeps. @directory holds bgpd.vty. */
void bgpd_run(struct bgpd *bgpd, const char *directory);

/* What it last answered. */
const struct vpn_config *bgpd_config(const struct bgpd *bgpd);
/* Why the last question got no answer, or NULL. */
const char *bgpd_problem(const struct bgpd *bgpd);

#endif
