/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * IP headers around RSVP. The agent writes them itself, since a Path keeps its
 * sender's addresses, and reads them itself, since it takes a Path in transit
 * ahead of the IP layer. So fragments are its own job too.
 */
#ifndef DAEMON_IP_H
#define DAEMON_IP_H

#include "base/buffer.h"
#include "rsvp/neighbor/ops.h"

#define IP_MAX_PAYLOAD 65535
/* IPv6 with a hop-by-hop and a fragment header. */
#define IP_MAX_HEADER 56
#define IP_MAX_PARTIALS 16

/*
 * Writes the packet that carries @packet's data from @offset on, as much as
 * fits @mtu, and returns how many bytes of data that is. @id names the fragments.
 */
size_t ip_build(struct writer *out, const struct rsvp_packet *packet,
		size_t offset, size_t mtu, uint32_t id);

struct ip_datagram {
	struct addr source;
	struct addr destination;
	uint8_t ttl;
	bool router_alert;
	uint32_t id;
	size_t offset;
	bool more_fragments;
	struct span payload;
};

/* False unless @packet is sound IPv4 or IPv6 that carries RSVP. */
bool ip_parse(struct span packet, struct ip_datagram *datagram);
/* @header is a whole IPv6 hop-by-hop options header. */
bool ipv6_has_router_alert(struct span header);

struct ip_partial {
	int ifindex;
	struct ip_datagram first;
	usec_t expires; /* 0 for a free place */
	size_t len;
	uint8_t *data;
};

/* Starts zeroed. */
struct ip_reassembly {
	struct ip_partial partials[IP_MAX_PARTIALS];
};

/*
 * Returns true when @datagram is whole, in which case its payload lasts until
 * the next call. Fragments must come in order, as they do over one link.
 */
bool ip_reassemble(struct ip_reassembly *reassembly, usec_t now, int ifindex,
		   struct ip_datagram *datagram);
void ip_reassembly_free(struct ip_reassembly *reassembly);

#endif
