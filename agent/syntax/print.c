// SPDX-License-Identifier: GPL-2.0-or-later
/* Prints structures through the tables that filled them. */
#include <string.h>

#include "syntax/schema.h"

static void print_block(struct printer printer, const struct keyword *table,
			const char *object, int depth);

static void indent(FILE *out, int depth)
{
	while (depth--)
		fputc('\t', out);
}

static size_t array_length(const struct keyword *row, const char *object)
{
	return *(const size_t *)(object + row->count_offset);
}

static bool is_printed(struct unique_set *origins, const struct keyword *row,
		       const char *object)
{
	const struct origin *origin;

	if (row->flags & (KEYWORD_ARRAY | KEYWORD_SERIES))
		return array_length(row, object);
	if (!(row->flags & KEYWORD_OPTIONAL))
		return true;
	origin = origin_find(origins, object + row->offset, row->size);
	return origin && !strcmp(origin->keyword, row->name);
}

/* Prints @n adjacent values as one statement. */
static void print_statement(const struct printer *printer, const char *target,
			    size_t n, int depth)
{
	const struct keyword *keyword = printer->keyword;
	const char *value = target + keyword->value_offset;
	FILE *out = printer->out;
	bool has_block = false;

	indent(out, depth);
	fputs(keyword->name, out);
	for (size_t i = 0; keyword->type && i < n; i++)
		keyword->type->print(printer, value + i * keyword->size);

	/* Braces would be empty if all that they may hold is absent. */
	for (const struct keyword *row = keyword->block; row && row->name; row++)
		if (is_printed(printer->origins, row, target))
			has_block = true;
	if (!has_block) {
		fputs(";\n", out);
		return;
	}
	fputs(" {\n", out);
	print_block(*printer, keyword->block, target, depth + 1);
	indent(out, depth);
	fputs("}\n", out);
}

static void print_array(const struct printer *printer, const char *object,
			int depth)
{
	const struct keyword *keyword = printer->keyword;
	size_t n = array_length(keyword, object);
	size_t step = keyword->flags & KEYWORD_ONCE ? n : 1;
	const char *array;

	memcpy(&array, object + keyword->offset, sizeof(array));
	for (size_t i = 0; i < n; i += step)
		print_statement(printer, array + i * keyword->size, step, depth);
}

static void print_block(struct printer printer, const struct keyword *table,
			const char *object, int depth)
{
	for (const struct keyword *row = table; row->name; row++) {
		const char *field = object + row->offset;

		printer.keyword = row;
		if (row->flags & (KEYWORD_ARRAY | KEYWORD_SERIES))
			print_array(&printer, object, depth);
		else if (is_printed(printer.origins, row, object))
			print_statement(&printer, field, 1, depth);
	}
}

void schema_print(FILE *out, struct unique_set *origins,
		  const struct keyword *table, const void *object)
{
	print_block((struct printer){ out, origins, NULL }, table, object, 0);
}
