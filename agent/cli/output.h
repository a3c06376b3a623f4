/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Prints the sections of a reply, as tables or as one JSON object. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/views.h"

/* filter.c: chooses records by words such as state=down, role!=egress or name=gold-*. */
#define MAX_FILTERS 16

/* Set @words, an array of strings or NULL, and leave the rest zero. */
struct filter {
	const json_t *words;
	bool has_seen_record;
	bool is_known[MAX_FILTERS]; /* some record had that field */
};

bool is_filter(const char *word);
/* A heading of @view, which may be NULL, can stand for its field. */
bool filter_passes(struct filter *filter, const struct view *view,
		   const json_t *record);
/* A word whose field no record had, or NULL. */
const char *filter_unknown(const struct filter *filter);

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

/* reply.c: reads the daemon's reply, and decides the exit status. */
enum status {
	STATUS_OK,
	STATUS_FAILED,
	STATUS_USAGE,
	STATUS_NOT_PROTECTED,
};

enum status reply_read(FILE *in, const json_t *request, struct output *output,
		       FILE *errors);

#endif
