/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prints the sections of a reply, as tables or as one JSON object. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/filter.h"

/* Set the first three, and leave the rest zero. */
struct output {
	FILE *file;
	const char *command;
	bool json;
	struct filter filter;

	bool shows_fault;
	bool has_printed;
	char section[32];
	json_t *gathered; /* by an exporter */
	size_t n_sections;
	size_t n_records; /* in this section */
	const struct view *view;
	struct libscols_table *table;
};

void output_section(struct output *output, const char *name);
void output_record(struct output *output, const json_t *record);
void output_finish(struct output *output);
/* Instead of that: drops the last table, or leaves the JSON unclosed. */
void output_abandon(struct output *output);

#endif
