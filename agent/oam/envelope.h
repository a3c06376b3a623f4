/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The labels, IP and UDP around an echo request. No route leads to its
 * destination, so the kernel's IP layer neither writes nor checks them.
 */
#ifndef OAM_ENVELOPE_H
#define OAM_ENVELOPE_H

#include "base/ip.h"
#include "oam/echo.h"

struct envelope {
	struct span labels; /* whole label stack entries */
	struct addr source;
	uint16_t source_port;
	struct span message;
};

/* False unless it is a whole datagram for the echo port, with good checksums. */
bool envelope_open(struct span packet, bool labelled, struct envelope *envelope);
/* RFC 8029 section 4.3. */
void envelope_write(struct writer *out, const struct envelope *envelope);
/* What that puts around a message, less the labels. */
size_t envelope_size(int family);
/* The IPv4 option, or the IPv6 hop-by-hop header. RFC 8029 section 2.2. */
struct span router_alert(int family);

#endif
