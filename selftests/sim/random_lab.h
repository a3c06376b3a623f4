/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A network that a seed makes up: its links, its settings and its tunnels. As in
 * lab.h, the tunnels go to l1, and la protects it.
 */
#ifndef SIM_RANDOM_LAB_H
#define SIM_RANDOM_LAB_H

#include "sim/lab.h"
#include "sim/model.h"

#define MAX_NODES 50
#define MAX_TUNNELS 4

/* The first nodes have these roles; the next MAX_TUNNELS may be ingresses. */
enum {
	PRIMARY,
	BACKUP,
	FIRST_INGRESS
};

enum wish {
	WISH_EGRESS_PROTECTION,
	WISH_FAST_REROUTE,
	WISH_NOTHING
};

struct node {
	char name[IFNAMSIZ];
	bool reroutes;
	bool is_mistaken; /* its configuration has a mistake */
	/* Only on an ingress. Each has tunnel 1, so only its address tells. */
	bool has_tunnel;
	bool is_mapped;
	enum wish wish;
	const struct node *branch; /* NULL: the last but one */
	char statements[1024];
};

extern struct node nodes[MAX_NODES];
extern int n_nodes;

/* Boots it, and watches the traffic of each tunnel. */
void random_lab_start(unsigned int seed);

int below(int limit);
bool chance(int percent);
/* A line among the routers' logs. */
void tell(const char *fmt, ...) PRINTF_LIKE(1, 2);

struct router *node_router(const struct node *node);
struct node *node_at(const struct addr *addr);
const char *mapped_vrf(const struct node *node);
/* Each makes new choices. The tunnel's take effect with the node's. */
void choose_tunnel(struct node *node);
void configure_node(struct node *node);

/* In random_vpn.c: l1's VPN labels, and the traffic that each ingress sends. */

/* Whether they are pinned is left to chance. */
void vpns_begin(void);
/* For a router that is about to boot. */
void give_vpn_labels(const struct node *node);
void watch_traffic(const struct node *ingress);
uint32_t red_label(void);
bool vpns_are_pinned(void);
/* As bgpd does when it restarts, or as an operator does with pinned labels. */
void relabel_vpns(void);
/* Lets each ingress that has stopped for a relabelling send again, if it may. */
void resume_traffic(void);

#endif
