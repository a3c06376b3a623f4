// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/network.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <unistd.h>

#include "base/socket.h"

#define SOCKET_FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)
/* Room for a neighbour's burst of some thousand messages. */
#define QUEUE_SIZE (8 << 20)
#define MAX_UNFILTERED 4096
#define LOOPBACK_IFINDEX 1
#define ALERT_RSVP 1 /* RFC 2711 section 2.1 */

#define LOAD_BYTE(offset) BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offset)
#define IF_EQUAL(value, yes, no) \
	BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, yes, no)
#define ACCEPT BPF_STMT(BPF_RET | BPF_K, UINT32_MAX)
#define REJECT BPF_STMT(BPF_RET | BPF_K, 0)

/* Every IP packet of the router passes one of these, so the rare test is first. */
static struct sock_filter ipv4_alerts[] = {
	LOAD_BYTE(9), /* protocol */
	IF_EQUAL(IPPROTO_RSVP, 0, 5),
	LOAD_BYTE(0),
	IF_EQUAL(0x45, 3, 0), /* no options */
	LOAD_BYTE(SKF_AD_OFF + SKF_AD_PKTTYPE),
	IF_EQUAL(PACKET_HOST, 0, 1),
	ACCEPT,
	REJECT,
};

static struct sock_filter ipv6_alerts[] = {
	LOAD_BYTE(6), /* next header */
	IF_EQUAL(IPPROTO_HOPOPTS, 0, 6),
	LOAD_BYTE(40), /* the one after that */
	IF_EQUAL(IPPROTO_RSVP, 1, 0),
	IF_EQUAL(IPPROTO_FRAGMENT, 0, 3),
	LOAD_BYTE(SKF_AD_OFF + SKF_AD_PKTTYPE),
	IF_EQUAL(PACKET_HOST, 0, 1),
	ACCEPT,
	REJECT,
};

/*
 * A packet that a label route pops into a VRF is routed like local output, and
 * can reach an address of the main table, through the loopback device. Its
 * packet info then names the interface that has the address.
 */
static struct sock_filter from_links[] = {
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_IFINDEX),
	IF_EQUAL(LOOPBACK_IFINDEX, 3, 0),
	LOAD_BYTE(SKF_AD_OFF + SKF_AD_PKTTYPE),
	IF_EQUAL(PACKET_HOST, 0, 1),
	ACCEPT,
	BPF_STMT(BPF_RET | BPF_K, SOCKET_STUB_SIZE),
};

static struct sock_filter nothing[] = { REJECT };

#define PROGRAM(code) ((struct sock_fprog){ ARRAY_SIZE(code), code })

static int set_filter(int fd, struct sock_fprog program)
{
	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program,
			  sizeof(program));
}

/* In a user namespace only the plain option, which has a limit, is allowed. */
static void enlarge(int fd, int forced, int plain)
{
	if (socket_set_int(fd, SOL_SOCKET, forced, QUEUE_SIZE))
		socket_set_int(fd, SOL_SOCKET, plain, QUEUE_SIZE);
}

static int finish(int fd, bool failed)
{
	int saved = errno;

	if (!failed)
		return fd;
	close(fd);
	errno = saved;
	return -1;
}

static bool set_raw_options(int fd, int family)
{
	if (family == AF_INET)
		return !socket_set_int(fd, IPPROTO_IP, IP_HDRINCL, 1) &&
		       !socket_set_int(fd, IPPROTO_IP, IP_PKTINFO, 1);
	return !socket_set_int(fd, IPPROTO_IPV6, IPV6_HDRINCL, 1) &&
	       !socket_set_int(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	       !socket_set_int(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1) &&
	       !socket_set_int(fd, IPPROTO_IPV6, IPV6_RECVHOPOPTS, 1);
}

int socket_raw(int family)
{
	int fd = socket(family, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RSVP);

	if (fd < 0)
		return -1;
	if (set_filter(fd, PROGRAM(from_links)))
		return finish(fd, true);
	/* What came before the filter. The queue is still of the small size. */
	for (int i = 0; i < MAX_UNFILTERED && recv(fd, NULL, 0, 0) >= 0; i++)
		;
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
	/* Packets that wait for a dead neighbour count against this one. */
	enlarge(fd, SO_SNDBUFFORCE, SO_SNDBUF);
	return finish(fd, !set_raw_options(fd, family));
}

int socket_alerts(int family)
{
	bool ipv4 = family == AF_INET;
	struct sockaddr_ll every_link = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ipv4 ? ETH_P_IP : ETH_P_IPV6),
	};
	/* With no protocol it receives nothing until the filter is on. */
	int fd = socket(AF_PACKET, SOCK_DGRAM | SOCKET_FLAGS, 0);

	if (fd < 0)
		return -1;
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
	return finish(fd, set_filter(fd, ipv4 ? PROGRAM(ipv4_alerts) :
						PROGRAM(ipv6_alerts)) ||
				  bind(fd, (struct sockaddr *)&every_link,
				       sizeof(every_link)));
}

static int claim_alerts(int fd, int family)
{
	if (family == AF_INET)
		return socket_set_int(fd, IPPROTO_IP, IP_ROUTER_ALERT, 1);
	/* By default it would also take those of every other namespace. */
	return socket_set_int(fd, IPPROTO_IPV6, IPV6_ROUTER_ALERT_ISOLATE, 1) ||
	       socket_set_int(fd, IPPROTO_IPV6, IPV6_ROUTER_ALERT, ALERT_RSVP);
}

/* Bound to one interface, so that a customer's own RSVP passes through. */
int socket_sink(int family, int ifindex)
{
	int fd = socket(family, SOCK_RAW | SOCKET_FLAGS,
			family == AF_INET ? IPPROTO_RSVP : IPPROTO_RAW);

	if (fd < 0)
		return -1;
	return finish(fd, set_filter(fd, PROGRAM(nothing)) ||
				  socket_set_int(fd, SOL_SOCKET,
						 SO_BINDTOIFINDEX, ifindex) ||
				  claim_alerts(fd, family));
}
