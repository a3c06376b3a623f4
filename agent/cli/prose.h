/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The records that read better as lines of text than as rows of a table. */
#ifndef CLI_PROSE_H
#define CLI_PROSE_H

#include <jansson.h>
#include <stdio.h>

void print_summary(FILE *out, const json_t *router);
void print_problem(FILE *out, const json_t *problem);
void print_finding(FILE *out, const json_t *finding);
void print_event(FILE *out, const json_t *event);

#endif
