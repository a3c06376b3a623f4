/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RSVP on raw IPv4 and IPv6. */
#ifndef DAEMON_NETWORK_H
#define DAEMON_NETWORK_H

#include "base/log.h"
#include "rsvp/neighbor/ops.h"

struct ev_loop;
struct network;

/*
 * Gets each message once. One that is addressed to this router, and has not come
 * over an interface that was added, has the ifindex 0.
 */
typedef void network_receive_fn(void *arg, const struct rsvp_packet *packet);

/* Logs why it fails. */
struct network *network_open(struct ev_loop *loop, const struct logger *log,
			     network_receive_fn *receive, void *arg);
void network_close(struct network *network);

/* Adds an interface or changes its MTU. Returns 0 or a negative errno. */
int network_set_interface(struct network *network, int ifindex, uint32_t mtu);
void network_remove_interface(struct network *network, int ifindex);

void network_send(struct network *network, const struct rsvp_packet *packet,
		  int head_ifindex);

#endif
