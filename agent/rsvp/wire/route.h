/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The subobjects of EROs, SEROs and RROs. RFC 3209 sections 4.3 and 4.4. */
#ifndef RSVP_WIRE_ROUTE_H
#define RSVP_WIRE_ROUTE_H

#include "base/buffer.h"
#include "rsvp/wire/assessment.h"
#include "rsvp/wire/protocol.h"

struct subobject {
	uint8_t type;
	bool loose;
	struct prefix prefix; /* unset unless it is an IPv4 or IPv6 subobject */
	uint8_t flags; /* of an address in an RRO */
	struct span whole;
};

/* Takes the first subobject off @route. False at its end or at a bad one. */
bool subobject_next(struct span *route, struct subobject *subobject);
bool route_is_well_formed(struct span route);

void put_ero_hop(struct writer *writer, const struct addr *addr, bool loose);

/* What one router recorded. */
struct rro_hop {
	struct addr addr; /* its node ID, if it gave one */
	struct addr link; /* its interface's address, if it gave one */
	uint8_t flags;
	uint32_t label; /* or LABEL_NONE */
	uint32_t attributes;
	struct span assessment; /* its first. See assessment.h */
	struct span whole;
};

/* Takes the first router off @rro. */
bool rro_next_hop(struct span *rro, struct rro_hop *hop);
/* Returns the number of routers, and with @last, the last of them. */
size_t rro_count_hops(struct span rro, struct rro_hop *last);

static inline bool rro_hop_is(const struct rro_hop *hop, const struct addr *addr)
{
	return addr_equal(&hop->addr, addr) || addr_equal(&hop->link, addr);
}

void put_rro_address(struct writer *writer, const struct addr *addr,
		     uint8_t flags);
void put_rro_attributes(struct writer *writer, uint32_t attributes);
void put_rro_label(struct writer *writer, uint32_t label);
/*
 * Copies @rro, and adds @flags to the addresses of its last router. An @assessment,
 * unless it is absent, replaces that router's.
 */
void put_rro_flagging_last(struct writer *writer, struct span rro,
			   uint8_t flags, struct span assessment);

#endif
