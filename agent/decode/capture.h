/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prints the RSVP messages of a pcap or pcapng file. */
#ifndef DECODE_CAPTURE_H
#define DECODE_CAPTURE_H

#include <stdbool.h>
#include <stdio.h>

/*
 * A @path of "-" is standard input. False, after a line on @errors, unless the
 * whole file was read and printed. Invalid messages are no failure.
 */
bool decode_capture(const char *path, bool json, FILE *out, FILE *errors);

#endif
