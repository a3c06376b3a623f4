/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finds the RSVP in a captured frame, below its link and IP headers. */
#ifndef DECODE_FRAME_H
#define DECODE_FRAME_H

#include "base/ip.h"

/* @link_type is one of libpcap's DLT_ values. */
bool frame_link_is_known(int link_type);
/* False unless it carries RSVP, or is a fragment that may. */
bool frame_open(int link_type, struct span frame, struct ip_datagram *datagram);
/* Skips the headers that start the payload. False if no RSVP follows them. */
bool datagram_reach_rsvp(struct ip_datagram *datagram);

#endif
