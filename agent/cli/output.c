// SPDX-License-Identifier: GPL-2.0-or-later
#include "cli/output.h"

#include <err.h>
#include <libsmartcols.h>
#include <stdlib.h>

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
	scols_table_set_column_separator(output->table, "  ");
	/* Only the last column holds prose. On a terminal it wraps. */
	for (column = output->view->columns; column->heading; column++)
		need(scols_table_new_column(output->table, column->heading, 0,
					    column[1].heading ? 0 :
								SCOLS_FL_WRAP));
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

static void table_end(struct output *output)
{
	const struct view *view = output->view;

	if (view->title)
		fprintf(output->file, "%s%s:%s\n",
			output->n_sections > 1 ? "\n" : "", view->title,
			output->n_records ? "" : " none");
	if (output->n_records)
		scols_print_table(output->table);
	else if (view->when_empty)
		fprintf(output->file, "%s\n", view->when_empty);
	scols_unref_table(output->table);
	output->view = NULL;
}

static void section_end(struct output *output)
{
	if (output->view)
		table_end(output);
	else if (output->json && output->n_sections)
		fputs(output->n_records ? "\n]" : "]", output->file);
}

void output_section(struct output *output, const char *name)
{
	section_end(output);
	if (output->json) {
		fprintf(output->file, "%s\"%s\": [",
			output->n_sections ? ",\n" : "{", name);
	} else {
		output->view = view_find(output->command, name);
		if (output->view)
			table_begin(output);
	}
	output->n_sections++;
	output->n_records = 0;
}

void output_record(struct output *output, const json_t *record)
{
	const struct view *view = output->view;

	if (output->json) {
		fputs(output->n_records++ ? ",\n" : "\n", output->file);
		json_dumpf(record, output->file, 0);
	} else if (view &&
		   (!view->unless_zero ||
		    json_integer_value(json_object_get(record,
						       view->unless_zero)))) {
		output->n_records++;
		table_add(output, record);
	}
}

void output_finish(struct output *output)
{
	section_end(output);
	if (output->json)
		fputs(output->n_sections ? "}\n" : "{}\n", output->file);
}

void output_abandon(struct output *output)
{
	if (output->view)
		scols_unref_table(output->table);
	else if (output->json && output->n_sections)
		fputc('\n', output->file);
}
