// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A packet with Router Alert is taken from the packet socket, and any other
 * from the raw one. Both can see the same packet, and this rule picks one.
 */
#include "daemon/network.h"

#include <bsd/sys/queue.h>
#include <errno.h>
#include <ev.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/mpls.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/socket.h"

#define PACKETS_PER_WAKEUP 64
#define N_FAMILIES 2
/* For IPv6, whose smallest MTU suits any route. */
#define ROUTED_MTU 1280
#define MAX_HOP_BY_HOP 2048

static const int families[N_FAMILIES] = { AF_INET, AF_INET6 };

struct port {
	LIST_ENTRY(port) node;
	int ifindex;
	uint32_t mtu;
	int sinks[N_FAMILIES];
};

struct network {
	struct ev_loop *loop;
	const struct logger *log;
	network_receive_fn *receive;
	void *arg;
	/* Inactive in a family that the kernel lacks. */
	ev_io sockets[N_FAMILIES][N_SOCKET_KINDS];
	LIST_HEAD(, port) ports;
	struct ip_reassembly reassembly;
	uint32_t next_id;
	uint8_t in[IP_MAX_HEADER + IP_MAX_PAYLOAD];
	uint8_t out[IP_MAX_HEADER + IP_MAX_PAYLOAD];
};

union endpoint {
	union socket_address ip;
	struct sockaddr_ll link;
};

union ancillary {
	struct cmsghdr header;
	uint8_t room[CMSG_SPACE(sizeof(struct in6_pktinfo)) +
		     CMSG_SPACE(sizeof(int)) + CMSG_SPACE(MAX_HOP_BY_HOP)];
};

static struct port *find_port(struct network *network, int ifindex)
{
	struct port *port;

	LIST_FOREACH(port, &network->ports, node)
		if (port->ifindex == ifindex)
			return port;
	return NULL;
}

static void deliver(struct network *network, int ifindex,
		    const struct ip_datagram *datagram)
{
	const struct rsvp_packet packet = {
		.ifindex = ifindex,
		.source = datagram->source,
		.router_alert = datagram->router_alert,
		.ttl = datagram->ttl,
		.data = datagram->payload.data,
		.len = datagram->payload.len,
	};

	network->receive(network->arg, &packet);
}

static void alert_received(struct network *network, struct msghdr *message,
			   struct span packet)
{
	int ifindex = ((union endpoint *)message->msg_name)->link.sll_ifindex;
	struct ip_datagram datagram;

	if (find_port(network, ifindex) &&
	    ip_parse(packet, IPPROTO_RSVP, &datagram) && datagram.router_alert &&
	    ip_reassemble(&network->reassembly, clock_now(), ifindex, &datagram))
		deliver(network, ifindex, &datagram);
}

/* IPv4 comes with its header, IPv6 without. Both are already reassembled. */
static void raw_received(struct network *network, struct msghdr *message,
			 struct span packet)
{
	const struct sockaddr_in6 *from = message->msg_name;
	struct ip_datagram datagram = { .payload = packet };
	int ifindex = 0;

	if (packet.len == SOCKET_STUB_SIZE) {
		deliver(network, 0, &datagram);
		return;
	}
	if (from->sin6_family == AF_INET6)
		datagram.source = addr_from_bytes(AF_INET6, &from->sin6_addr);
	else if (!ip_parse(packet, IPPROTO_RSVP, &datagram))
		return;
	for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item;
	     item = CMSG_NXTHDR(message, item)) {
		const void *data = CMSG_DATA(item);

		if (item->cmsg_level == IPPROTO_IP)
			ifindex = ((const struct in_pktinfo *)data)->ipi_ifindex;
		else if (item->cmsg_type == IPV6_PKTINFO)
			ifindex =
				((const struct in6_pktinfo *)data)->ipi6_ifindex;
		else if (item->cmsg_type == IPV6_HOPLIMIT)
			datagram.ttl = *(const int *)data;
		else if (item->cmsg_type == IPV6_HOPOPTS)
			datagram.router_alert =
				ipv6_has_router_alert((struct span){
					data, item->cmsg_len - CMSG_LEN(0) });
	}
	if (!find_port(network, ifindex))
		deliver(network, 0, &datagram);
	else if (!datagram.router_alert)
		deliver(network, ifindex, &datagram);
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct network *network = watcher->data;

	for (int i = 0; i < PACKETS_PER_WAKEUP; i++) {
		struct iovec iov = { network->in, sizeof(network->in) };
		union ancillary ancillary;
		union endpoint from;
		struct msghdr message = {
			.msg_name = &from,
			.msg_namelen = sizeof(from),
			.msg_iov = &iov,
			.msg_iovlen = 1,
			.msg_control = &ancillary,
			.msg_controllen = sizeof(ancillary),
		};
		ssize_t len = recvmsg(watcher->fd, &message, 0);
		struct span packet = { network->in, len };

		if (len < 0)
			return;
		if (from.link.sll_family == AF_PACKET)
			alert_received(network, &message, packet);
		else
			raw_received(network, &message, packet);
	}
}

/* With the header included, the address of sendmsg() only picks the neighbour. */
static int transmit(struct network *network, const struct rsvp_packet *packet,
		    struct span bytes)
{
	bool ipv6 = packet->destination.family == AF_INET6;
	struct iovec iov = { (void *)bytes.data, bytes.len };
	union ancillary ancillary;
	union socket_address to = socket_address_of(&packet->next_hop, 0);
	struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = &ancillary,
	};

	if (packet->next_hop.family != packet->destination.family ||
	    !ev_is_active(&network->sockets[ipv6][SOCKET_RAW]))
		return -EAFNOSUPPORT;
	if (ipv6) {
		struct in6_pktinfo info = { .ipi6_ifindex = packet->ifindex };

		socket_add_control(&message, IPPROTO_IPV6, IPV6_PKTINFO, &info,
				   sizeof(info));
	} else {
		struct in_pktinfo info = { .ipi_ifindex = packet->ifindex };

		socket_add_control(&message, IPPROTO_IP, IP_PKTINFO, &info,
				   sizeof(info));
	}
	return sendmsg(network->sockets[ipv6][SOCKET_RAW].fd, &message, 0) < 0 ?
		       -errno :
		       0;
}

int network_send_labelled(struct network *network, int head_ifindex,
			  struct span bytes)
{
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_MPLS_UC),
		.sll_ifindex = head_ifindex,
	};

	return sendto(network->sockets[0][SOCKET_ALERTS].fd, bytes.data,
		      bytes.len, 0, (struct sockaddr *)&to, sizeof(to)) < 0 ?
		       -errno :
		       0;
}

void network_send(struct network *network, const struct rsvp_packet *packet,
		  int head_ifindex)
{
	const struct port *port = find_port(network, packet->ifindex);
	uint32_t id = network->next_id++;
	size_t offset = 0;
	int err = 0;

	while (offset < packet->len && !err) {
		struct writer out = WRITER_ON(network->out), ip;

		if (packet->label)
			put_u32(&out, packet->label << MPLS_LS_LABEL_SHIFT |
					      MPLS_LS_S_MASK | MPLS_LS_TTL_MASK);
		ip = (struct writer){ .data = out.data + out.len,
				      .size = out.size - out.len };
		offset += ip_build(&ip, packet, offset,
				   port && !packet->label ? port->mtu :
							    ROUTED_MTU,
				   id);
		out.len += ip.len;
		if (packet->label)
			err = network_send_labelled(network, head_ifindex,
						    written(&out));
		else
			err = transmit(network, packet, written(&out));
	}
	/* RSVP's refreshes make up for it. */
	if (err)
		log_printf(network->log, LOG_WARNING,
			   "cannot send RSVP to %s: %s",
			   addr_str(&packet->next_hop), strerror(-err));
}

static void port_free(struct port *port)
{
	for (int i = 0; i < N_FAMILIES; i++)
		if (port->sinks[i] >= 0)
			close(port->sinks[i]);
	free(port);
}

static int listen_on_ports(struct network *network)
{
	const struct port *port;
	int *ifindexes, err = 0;
	size_t n = 0;

	LIST_FOREACH(port, &network->ports, node)
		n++;
	ifindexes = calloc(n + 1, sizeof(*ifindexes));
	if (!ifindexes)
		return -ENOMEM;
	n = 0;
	LIST_FOREACH(port, &network->ports, node)
		ifindexes[n++] = port->ifindex;
	for (int i = 0; i < N_FAMILIES; i++)
		for (int kind = 0; kind < N_SOCKET_KINDS && !err; kind++)
			if (ev_is_active(&network->sockets[i][kind]))
				err = socket_listen_on(network->sockets[i][kind]
							       .fd,
						       kind, families[i],
						       ifindexes, n);
	free(ifindexes);
	return err;
}

int network_set_interface(struct network *network, int ifindex, uint32_t mtu)
{
	struct port *port = find_port(network, ifindex);
	int err;

	if (port) {
		port->mtu = mtu;
		return 0;
	}
	port = malloc(sizeof(*port));
	if (!port)
		return -ENOMEM;
	*port = (struct port){ .ifindex = ifindex,
			       .mtu = mtu,
			       .sinks = { -1, -1 } };
	for (int i = 0; i < N_FAMILIES; i++) {
		if (!ev_is_active(&network->sockets[i][SOCKET_RAW]))
			continue;
		port->sinks[i] = socket_sink(families[i], ifindex);
		if (port->sinks[i] < 0) {
			err = -errno;
			port_free(port);
			return err;
		}
	}
	LIST_INSERT_HEAD(&network->ports, port, node);
	err = listen_on_ports(network);
	if (err)
		network_remove_interface(network, ifindex);
	return err;
}

void network_remove_interface(struct network *network, int ifindex)
{
	struct port *port = find_port(network, ifindex);

	if (port) {
		LIST_REMOVE(port, node);
		port_free(port);
		/* After a failure, its packets are refused once they are read. */
		listen_on_ports(network);
	}
}

static bool watch(struct network *network, ev_io *watcher, int fd)
{
	if (fd < 0)
		return false;
	ev_io_init(watcher, on_readable, fd, EV_READ);
	watcher->data = network;
	ev_io_start(network->loop, watcher);
	return true;
}

static void unwatch(struct network *network, ev_io *watcher)
{
	if (ev_is_active(watcher)) {
		ev_io_stop(network->loop, watcher);
		close(watcher->fd);
	}
}

static bool open_family(struct network *network, int i)
{
	for (int kind = 0; kind < N_SOCKET_KINDS; kind++)
		if (!watch(network, &network->sockets[i][kind],
			   socket_open(kind, families[i])))
			return families[i] == AF_INET6 && errno == EAFNOSUPPORT;
	return true;
}

struct network *network_open(struct ev_loop *loop, const struct logger *log,
			     network_receive_fn *receive, void *arg)
{
	struct network *network = calloc(1, sizeof(*network));

	if (network) {
		network->loop = loop;
		network->log = log;
		network->receive = receive;
		network->arg = arg;
		network->next_id = arc4random();
		network->reassembly = LINK_REASSEMBLY;
		if (open_family(network, 0) && open_family(network, 1))
			return network;
	}
	log_printf(log, LOG_ERR, "cannot open the RSVP sockets: %s",
		   errno == EPERM ? "that takes CAP_NET_RAW" : strerror(errno));
	network_close(network);
	return NULL;
}

void network_close(struct network *network)
{
	struct port *port, *next;

	if (!network)
		return;
	LIST_FOREACH_SAFE(port, &network->ports, node, next)
		port_free(port);
	for (int i = 0; i < N_FAMILIES; i++)
		for (int kind = 0; kind < N_SOCKET_KINDS; kind++)
			unwatch(network, &network->sockets[i][kind]);
	ip_reassembly_free(&network->reassembly);
	free(network);
}
