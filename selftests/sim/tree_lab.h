/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Figure 1 of RFC 8400, with ways round each link and router. l3 is behind l1,
 * which is a bud if both are leaves.
 *
 *	                 +---- r6 ----+
 *	                 |            |
 *	r1 ----- r2 ---- r3 --- l1 -- l3
 *	|        |       | +--- la
 *	+------- r4 ---- r5 --- l2
 *	                   +--- lb
 */
#ifndef SIM_TREE_LAB_H
#define SIM_TREE_LAB_H

#include "sim/sim.h"

#define TREE_LABEL 900001
#define TREE_FORMAT \
	"p2mp-lsp tv { p2mp-id 7; tunnel-id 1; local-label 900001; %s }"
#define MAPPED "oob-mapping required; device tv0; "
#define MAP_TO_RED \
	"oob-mapping { ingress $r1; p2mp-id 7; tunnel-id 1; vrf red; }"
#define TWO_LEAVES "leaf $l1; leaf $l2;"
#define BACKED_LEAVES \
	"leaf $l1 { backup-egress $la; } leaf $l2 { backup-egress $lb; }"
#define QUICK_RETURN "protection { wait-to-restore 5s; }"
#define REROUTES "protection { fast-reroute on; wait-to-restore 5s; }"

/* Only links. */
void tree_lab_bare(int family);
/* l1, l2 and l3 map the tree to red, and la and lb protect the first two. */
void tree_lab_begin(int family);
/* Starts the network with that tunnel, and watches its traffic. */
void tree_lab_start(const char *statements, const char *vrf);
void tree_lab_reload(const char *statements);
/* The longest outage of a receiver is no more than BFD needs. */
void assert_brief_outage(const char *receiver);

#define assert_no_outage(receiver) \
	ck_assert_uint_eq(sim_receiver_outage(receiver), 0)
#define assert_leaves(text) ck_assert_str_eq(sim_leaves(), text)
#define assert_leaf(name, leaf, wanted, part)                                \
	do {                                                                 \
		const struct protection_status *is =                         \
			&sim_leaf(name, leaf)->protection;                   \
                                                                             \
		ck_assert_msg(is->state == (wanted), "%s is %s: %s", name,   \
			      protection_state_name(is->state), is->reason); \
		assert_contains(is->reason, part);                           \
	} while (0)

#endif
