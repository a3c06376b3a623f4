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
#define RETURN(length) BPF_STMT(BPF_RET | BPF_K, length)
#define REJECT RETURN(0)
#define LOAD_IFINDEX \
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_IFINDEX)
/* Two instructions each, of at most BPF_MAXINSNS. With more, all count as listed. */
#define MAX_LISTED 2000

/*
 * Each begins a filter, and a packet that it lets pass falls out of its end. Every IP
 * packet of the router meets one of the first two, so the rare test is first.
 */
static const struct sock_filter ipv4_alerts[] = {
	LOAD_BYTE(9), /* protocol */
	IF_EQUAL(IPPROTO_RSVP, 0, 2),
	LOAD_BYTE(0),
	IF_EQUAL(0x45, 0, 1), /* no options */
	REJECT,
};

static const struct sock_filter ipv6_alerts[] = {
	LOAD_BYTE(6), /* next header */
	IF_EQUAL(IPPROTO_HOPOPTS, 0, 3),
	LOAD_BYTE(40), /* the one after that */
	IF_EQUAL(IPPROTO_RSVP, 2, 0),
	IF_EQUAL(IPPROTO_FRAGMENT, 1, 0),
	REJECT,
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

/*
 * A packet that a label route pops into a VRF is routed like local output, and
 * can reach an address of the main table, through the loopback device. Its
 * packet info then names the interface that has the address, but a filter is not fooled.
 */
int socket_listen_on(int fd, enum socket_kind kind, int family,
		     const int *ifindexes, size_t n)
{
	uint32_t listed = kind == SOCKET_OUTSIDERS ? 0 : UINT32_MAX;
	uint32_t other = kind == SOCKET_OUTSIDERS ? SOCKET_STUB_SIZE : 0;
	const struct sock_filter start[] = {
		LOAD_BYTE(SKF_AD_OFF + SKF_AD_PKTTYPE),
		IF_EQUAL(PACKET_HOST, 0, 2),
		LOAD_IFINDEX,
		IF_EQUAL(LOOPBACK_IFINDEX, 0, 1),
		RETURN(other),
	};
	struct sock_filter code[BPF_MAXINSNS], *at = code;

	if (kind == SOCKET_ALERTS && family == AF_INET)
		at = mempcpy(at, ipv4_alerts, sizeof(ipv4_alerts));
	else if (kind == SOCKET_ALERTS)
		at = mempcpy(at, ipv6_alerts, sizeof(ipv6_alerts));
	at = mempcpy(at, start, sizeof(start));
	for (size_t i = 0; n <= MAX_LISTED && i < n; i++) {
		*at++ = (struct sock_filter)IF_EQUAL(ifindexes[i], 0, 1);
		*at++ = (struct sock_filter)RETURN(listed);
	}
	*at++ = (struct sock_filter)RETURN(n <= MAX_LISTED ? other : listed);
	return set_filter(fd, (struct sock_fprog){ at - code, code }) ? -errno :
									0;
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

static int open_raw(enum socket_kind kind, int family)
{
	int fd = socket(family, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RSVP);

	if (fd < 0)
		return -1;
	if (socket_listen_on(fd, kind, family, NULL, 0))
		return finish(fd, true);
	/* What came before the filter. The queue is still of the small size. */
	for (int i = 0; i < MAX_UNFILTERED && recv(fd, NULL, 0, 0) >= 0; i++)
		;
	if (kind == SOCKET_OUTSIDERS)
		return fd;
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
	/* Packets that wait for a dead neighbour count against this one. */
	enlarge(fd, SO_SNDBUFFORCE, SO_SNDBUF);
	return finish(fd, !set_raw_options(fd, family));
}

static int open_alerts(int family)
{
	struct sockaddr_ll every_link = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(family == AF_INET ? ETH_P_IP : ETH_P_IPV6),
	};
	/* With no protocol it receives nothing until the filter is on. */
	int fd = socket(AF_PACKET, SOCK_DGRAM | SOCKET_FLAGS, 0);

	if (fd < 0)
		return -1;
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
	return finish(fd, socket_listen_on(fd, SOCKET_ALERTS, family, NULL, 0) ||
				  bind(fd, (struct sockaddr *)&every_link,
				       sizeof(every_link)));
}

int socket_open(enum socket_kind kind, int family)
{
	return kind == SOCKET_ALERTS ? open_alerts(family) :
				       open_raw(kind, family);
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
