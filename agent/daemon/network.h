/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RSVP on raw IPv4 and IPv6. */
#ifndef DAEMON_NETWORK_H
#define DAEMON_NETWORK_H

#include "base/buffer.h"
#include "base/log.h"
#include "base/reassembly.h"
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
/* The head-end device looks a labelled packet up like any other, before this returns. */
int network_send_labelled(struct network *network, int head_ifindex,
			  struct span bytes);

/*
 * sockets.c: the sockets that RSVP needs in one address family. Each function returns a
 * non-blocking descriptor, or -1 with errno set.
 */
#define SOCKET_STUB_SIZE 1

enum socket_kind {
	/* Sends packets that have their IP header, and receives those addressed to us. */
	SOCKET_RAW,
	/*
	 * Receives, from their IP header on, the RSVP packets that may have a Router
	 * Alert. It sees them before routing does, so it needs no route to where they
	 * are going: after an egress has died, there is none.
	 */
	SOCKET_ALERTS,
	/*
	 * Receives what is addressed to us from anywhere else, cut to SOCKET_STUB_SIZE,
	 * to be counted. So a customer's flood fills no queue that neighbours use.
	 */
	SOCKET_OUTSIDERS,
	N_SOCKET_KINDS,
};

int socket_open(enum socket_kind kind, int family);
/* Names the RSVP interfaces; at first there is none. Returns 0 or a negative errno. */
int socket_listen_on(int fd, enum socket_kind kind, int family,
		     const int *ifindexes, size_t n);
/* Keeps the kernel from forwarding those same packets from @ifindex. */
int socket_sink(int family, int ifindex);

/*
 * ip.c: IP headers around RSVP. The agent writes them itself, since a Path keeps its
 * sender's addresses, and reads them itself, since it takes a Path in transit
 * ahead of the IP layer. So fragments are its own job too.
 */
/* IPv6 with a hop-by-hop and a fragment header. */
#define IP_MAX_HEADER 56
/* Fragments come in order, since they have crossed only one link. */
#define LINK_REASSEMBLY          \
	((struct ip_reassembly){ \
		.max_partials = 16, .timeout = 2 * SEC, .in_order = true })

/*
 * Writes the packet that carries @packet's data from @offset on, as much as
 * fits @mtu, and returns how many bytes of data that is. @id names the fragments.
 */
size_t ip_build(struct writer *out, const struct rsvp_packet *packet,
		size_t offset, size_t mtu, uint32_t id);

#endif
