/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the protocols, the context tables and the kernel all know of a service. */
#ifndef BASE_SERVICE_H
#define BASE_SERVICE_H

#define SERVICE_NAME_SIZE 32

enum payload {
	PAYLOAD_ANY_IP,
	PAYLOAD_IPV4,
	PAYLOAD_IPV6,
};

/* What the kernel's routes put into a tunnel. */
#define USE_PLAIN_IP 1
#define USE_VPN_IPV4 2
#define USE_VPN_IPV6 4

#endif
