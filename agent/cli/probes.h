/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How the records of ping, traceroute and verify read. */
#ifndef CLI_PROBES_H
#define CLI_PROBES_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

void print_ping_reply(FILE *out, const json_t *record);
void print_ping_summary(FILE *out, const json_t *record);
void print_hop(FILE *out, const json_t *record);
void print_trace_summary(FILE *out, const json_t *record);
void print_verify_summary(FILE *out, const json_t *record);
bool has_not_passed(const json_t *summary);

#endif
