/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the RSVP in a captured frame, below its link and IP headers. */
#ifndef DECODE_FRAME_H
#define DECODE_FRAME_H

#include "base/buffer.h"

/* An IP packet that carries RSVP, or a fragment that may. */
struct datagram {
	struct addr source;
	struct addr destination;
	struct span labels; /* the MPLS label stack above it */
	bool router_alert;
	uint8_t protocol; /* of the first header in the whole payload */
	struct span payload;
	size_t missing; /* bytes of the payload that the frame lacks */

	uint32_t id;
	size_t offset;
	bool more_fragments;
};

static inline bool datagram_is_fragment(const struct datagram *datagram)
{
	return datagram->offset || datagram->more_fragments;
}

/* @link_type is one of libpcap's DLT_ values. */
bool frame_link_is_known(int link_type);
bool frame_open(int link_type, struct span frame, struct datagram *datagram);
/* Skips the headers that start the payload. False if no RSVP follows them. */
bool datagram_reach_rsvp(struct datagram *datagram);

#endif
