/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The network that most tests use:
 *
 *	r1 --- r2 --- r3 --- l1
 *	|      |      |
 *	+------+---- r4 ---- la
 *
 * l1 and la share an address, and la protects l1. They give the same two labels
 * to opposite VPNs, so a lookup in the wrong table shows.
 */
#ifndef SIM_LAB_H
#define SIM_LAB_H

#include "sim/sim.h"

#define RED_LABEL 1001
#define BLUE_LABEL 1002
/* Tunnel N has the local label TUNNEL_LABEL + N. */
#define TUNNEL_LABEL 900000
#define LAB_LABEL (TUNNEL_LABEL + 1)

#define MIRROR_TO_LA "backup-egress $la { authentication none; }"
#define PROTECT_L1                                                           \
	"primary-egress $l1 { authentication none; shared-address $shared; " \
	"service red; service blue; service internet main; default-service internet; }"
#define BY_LA "egress-protection { method facility; backup-egress $la; }"
#define SEGMENT_BFD "segment-bfd { interval 3.3ms; multiplier 3; }"
/* A format that takes N, its label, and more statements. */
#define TUNNEL_FORMAT \
	"lsp t%1$d { to $shared; tunnel-id %1$d; local-label %2$d; %3$s }"

/* Links and VPN labels, with no configuration. */
void lab_bare(int family);
/* Also the mirror from l1 to la. */
void lab_begin(int family);
void lab_tunnel(int number, const char *statements);
void lab_reload_tunnel(const char *statements);
/* Starts the network and lets it settle. */
void lab_start(void);
/* Watches both VPNs and plain IP in tunnel 1. */
void lab_watch(void);
void lab_reboot_l1(uint32_t red_label, uint32_t blue_label);

#define assert_traffic_at(egress)                                        \
	do {                                                             \
		ck_assert_str_eq(sim_trace("r1", LAB_LABEL, RED_LABEL),  \
				 egress " red");                         \
		ck_assert_str_eq(sim_trace("r1", LAB_LABEL, BLUE_LABEL), \
				 egress " blue");                        \
	} while (0)

#endif
