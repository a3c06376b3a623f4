/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * rsvpctl sends one JSON request to the daemon, and prints the reply, which is
 * made of sections of records.
 *
 *   main.c              the options and the control socket
 *   command.c           turns the words of the command line into the request
 *   reply.c             reads the reply, and decides the exit status
 *   filter.c            struct filter chooses records, as by state=down
 *   output.c            struct output prints sections as tables or as JSON
 *   views.c             a struct view lists the columns of a section's table
 *   prose.c, probes.c   the records that are printed as lines of text
 *   metrics.c, graph.c  a struct exporter each, for Prometheus and Graphviz
 *   fields.h            reads the fields of a record
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <jansson.h>
#include <stdio.h>

/* Gives NULL after telling @errors what is wrong, and what would be right. */
json_t *command_parse(char *const *words, int n_words, FILE *errors);
void command_list(FILE *out);

#endif
