/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * IP headers around RSVP. The agent writes them itself, since a Path keeps its
 * sender's addresses, and reads them itself, since it takes a Path in transit
 * ahead of the IP layer. So fragments are its own job too.
 */
#ifndef DAEMON_IP_H
#define DAEMON_IP_H

#include "base/buffer.h"
#include "base/reassembly.h"
#include "rsvp/neighbor/ops.h"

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
