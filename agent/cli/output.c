// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/output.h"

#include <err.h>
#include <libsmartcols.h>
#include <stdlib.h>

#include "base/util.h"
#include "cli/fields.h"

#define SEPARATOR "  "
/* In fewer columns than this, prose is harder to read than an overlong line. */
#define NARROWEST_PROSE 20

static void *need(void *pointer)
{
	if (!pointer)
		errx(EXIT_FAILURE, "out of memory");
	return pointer;
}

static void flag_p2mp_columns(struct output *output, int flags)
{
	size_t last = scols_table_get_ncols(output->table) - 1;

	for (size_t i = last - output->view->p2mp_columns; i < last; i++)
		scols_column_set_flags(scols_table_get_column(output->table, i),
				       flags);
}

static void table_begin(struct output *output)
{
	const struct column *column;

	output->table = need(scols_new_table());
	scols_table_set_stream(output->table, output->file);
	scols_table_set_column_separator(output->table, SEPARATOR);
	for (column = output->view->columns; column->heading; column++)
		need(scols_table_new_column(output->table, column->heading, 0,
					    0));
	flag_p2mp_columns(output, SCOLS_FL_HIDDEN);
}

static void table_add(struct output *output, const json_t *record)
{
	struct libscols_line *line =
		need(scols_table_new_line(output->table, NULL));
	const struct column *columns = output->view->columns;

	if (json_object_get(record, "p2mp_id"))
		flag_p2mp_columns(output, 0);
	for (size_t i = 0; columns[i].heading; i++) {
		char *text = NULL;
		size_t len;
		FILE *cell = need(open_memstream(&text, &len));

		columns[i].print(cell,
				 json_object_get(record, columns[i].field));
		/* So that every row has the same number of fields for awk. */
		if (!ftell(cell))
			fputc('-', cell);
		fclose(cell);
		scols_line_refer_data(line, i, need(text));
	}
}

static size_t column_width(struct libscols_table *table, size_t index)
{
	struct libscols_column *column = scols_table_get_column(table, index);
	size_t width =
		strlen(scols_cell_get_data(scols_column_get_header(column)));
	struct libscols_iter *lines = need(scols_new_iter(SCOLS_ITER_FORWARD));
	struct libscols_line *line;

	while (!scols_table_next_line(table, lines, &line))
		width = MAX(width,
			    strlen(scols_cell_get_data(scols_line_get_cell(line,
									   index))));
	scols_free_iter(lines);
	return scols_column_is_hidden(column) ? 0 : width + strlen(SEPARATOR);
}

/* Only the last column holds prose. On a terminal it wraps, if it has the room. */
static void table_print(struct libscols_table *table)
{
	size_t last = scols_table_get_ncols(table) - 1, used = 0;

	scols_column_set_flags(scols_table_get_column(table, last),
			       SCOLS_FL_WRAP);
	for (size_t i = 0; i < last; i++)
		used += column_width(table, i);
	if (used + NARROWEST_PROSE > scols_table_get_termwidth(table))
		scols_table_set_termforce(table, SCOLS_TERMFORCE_NEVER);
	scols_print_table(table);
}

/* A stream has no end, so its JSON is one record to a line. */
static bool is_stream(const struct output *output)
{
	return !strcmp(output->command, "monitor");
}

static bool is_one_object(const struct output *output)
{
	return output->json && !is_stream(output);
}

static const struct exporter *exporter_of(const struct output *output)
{
	if (output->json)
		return NULL;
	if (!strcmp(output->command, "metrics"))
		return &metrics_exporter;
	return strcmp(output->command, "graph") ? NULL : &graph_exporter;
}

static void print_title(struct output *output, const char *rest)
{
	if (output->view->title)
		fprintf(output->file, "%s%s:%s\n",
			output->has_printed ? "\n" : "", output->view->title,
			rest);
	output->has_printed = true;
}

static void view_add(struct output *output, const json_t *record)
{
	const struct view *view = output->view;

	if (view->unless_zero && !number_of(record, view->unless_zero))
		return;
	if (view->print && !output->n_records)
		print_title(output, "");
	else if (!output->n_records)
		table_begin(output);
	output->n_records++;
	if (view->print)
		view->print(output->file, record);
	else
		table_add(output, record);
}

static void view_end(struct output *output)
{
	const struct view *view = output->view;

	if (output->table) {
		print_title(output, "");
		table_print(output->table);
		scols_unref_table(output->table);
		output->table = NULL;
	} else if (!output->n_records && !view->is_optional &&
		   !output->filter.words) {
		print_title(output, " none");
		if (view->when_empty)
			fprintf(output->file, "%s\n", view->when_empty);
	}
}

static void section_end(struct output *output)
{
	if (is_one_object(output) && output->n_sections)
		fputs(output->n_records ? "\n]" : "]", output->file);
	else if (!output->json && output->view)
		view_end(output);
}

void output_section(struct output *output, const char *name)
{
	section_end(output);
	if (is_one_object(output))
		fprintf(output->file, "%s\"%s\": [",
			output->n_sections ? ",\n" : "{", name);
	if (exporter_of(output) && !output->gathered)
		output->gathered = need(json_object());
	snprintf(output->section, sizeof(output->section), "%s", name);
	output->view = view_find(output->command, name);
	output->n_sections++;
	output->n_records = 0;
}

void output_record(struct output *output, const json_t *record)
{
	const struct view *view = output->view;

	if (!filter_passes(&output->filter, view, record))
		return;
	if (view && view->is_fault && view->is_fault(record))
		output->shows_fault = true;
	if (is_one_object(output)) {
		fputs(output->n_records++ ? ",\n" : "\n", output->file);
		json_dumpf(record, output->file, 0);
	} else if (output->json) {
		json_dumpf(record, output->file, 0);
		fputc('\n', output->file);
	} else if (output->gathered) {
		exporter_of(output)->gather(output->gathered, output->section,
					    record);
	} else if (view) {
		view_add(output, record);
	}
	if (is_stream(output) || (view && view->print))
		fflush(output->file);
}

void output_finish(struct output *output)
{
	section_end(output);
	if (is_one_object(output))
		fputs(output->n_sections ? "}\n" : "{}\n", output->file);
	else if (output->gathered)
		exporter_of(output)->print(output->file, output->gathered);
	else if (output->filter.words && !output->has_printed && !output->json)
		fputs("Nothing matches.\n", output->file);
	json_decref(output->gathered);
}

void output_abandon(struct output *output)
{
	scols_unref_table(output->table);
	json_decref(output->gathered);
	if (is_one_object(output) && output->n_sections)
		fputc('\n', output->file);
}
