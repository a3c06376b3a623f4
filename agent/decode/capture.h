/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * "rsvpctl decode" prints the RSVP messages of a pcap or pcapng file. Each
 * becomes a JSON object first, and the text for people is made from that.
 *
 *   capture.c     reads the file, and has base/ put IP fragments together
 *   frame.c       takes off the link's headers and the MPLS labels
 *   message.c     the common header, Bundles, and the loop over the objects
 *   grammar.c     which objects a message must have, and may have only once
 *   format.c      a struct object_format for each class and C-Type
 *   layout.c      decodes the formats that are just a list of struct field
 *   tunnel.c, intserv.c, subobjects.c  the formats that need code
 *   value.c       single numbers, addresses and strings as JSON
 *   text.c        prints a decoded message for people
 *
 * The tests turn the JSON back into bytes, with selftests/decode/encode.c.
 */
#ifndef DECODE_CAPTURE_H
#define DECODE_CAPTURE_H

#include <stdbool.h>
#include <stdio.h>

#include "base/ip.h"

/*
 * A @path of "-" is standard input. False, after a line on @errors, unless the
 * whole file was read and printed. Invalid messages are no failure.
 */
bool decode_capture(const char *path, bool json, FILE *out, FILE *errors);

/* frame.c: finds the RSVP in a captured frame, below its link and IP headers. */
/* @link_type is one of libpcap's DLT_ values. */
bool frame_link_is_known(int link_type);
/* False unless it carries RSVP, or is a fragment that may. */
bool frame_open(int link_type, struct span frame, struct ip_datagram *datagram);
/* Skips the headers that start the payload. False if no RSVP follows them. */
bool datagram_reach_rsvp(struct ip_datagram *datagram);

#endif
