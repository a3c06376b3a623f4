/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sockets that RSVP needs in one address family. Each function returns a
 * non-blocking descriptor, or -1 with errno set.
 */
#ifndef DAEMON_SOCKETS_H
#define DAEMON_SOCKETS_H

#define SOCKET_STUB_SIZE 1

/*
 * Sends packets that have their IP header, and receives those addressed to us.
 * One that has come over no link is cut to SOCKET_STUB_SIZE, to be counted.
 */
int socket_raw(int family);
/*
 * Receives, from their IP header on, the RSVP packets that may have a Router
 * Alert. It sees them before routing does, so it needs no route to where they
 * are going: after an egress has died, there is none.
 */
int socket_alerts(int family);
/* Keeps the kernel from forwarding those same packets from @ifindex. */
int socket_sink(int family, int ifindex);

#endif
