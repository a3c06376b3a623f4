/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which fields of a section's records make a table, and how they read. */
#ifndef CLI_VIEWS_H
#define CLI_VIEWS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#define VIEW_MAX_COLUMNS 13

struct column {
	const char *heading;
	const char *field;
	void (*print)(FILE *cell, const json_t *value);
};

struct view {
	const char *command;
	const char *section;
	const char *title; /* where a command has several tables */
	const char *when_empty;
	bool is_optional; /* with no record, not even its title shows */
	bool (*is_fault)(const json_t *record); /* for the exit status */
	/* Prints each record as it comes, in place of a table. */
	void (*print)(FILE *out, const json_t *record);
	const char *unless_zero; /* leaves out a record with 0 in this field */
	/* So many columns before the last show only if an LSP is P2MP. */
	unsigned int p2mp_columns;
	struct column columns[VIEW_MAX_COLUMNS + 1];
};

/* NULL for a section that only a newer daemon knows. */
const struct view *view_find(const char *command, const char *section);

/* probes.c: how the records of ping, traceroute and verify read. */
void print_ping_reply(FILE *out, const json_t *record);
void print_ping_summary(FILE *out, const json_t *record);
void print_hop(FILE *out, const json_t *record);
void print_trace_summary(FILE *out, const json_t *record);
void print_verify_summary(FILE *out, const json_t *record);
bool has_not_passed(const json_t *summary);

/* prose.c: the records that read better as lines of text than as rows of a table. */
void print_summary(FILE *out, const json_t *router);
void print_problem(FILE *out, const json_t *problem);
void print_finding(FILE *out, const json_t *finding);
void print_cover(FILE *out, const json_t *service);
void print_line(FILE *out, const json_t *line);
void print_event(FILE *out, const json_t *event);

#endif
