// SPDX-License-Identifier: GPL-2.0-or-later
/* Fills structures from a statement tree. */
#include "syntax/schema.h"

#include <string.h>

/* A block being read. */
struct scope {
	const struct document *document;
	const struct keyword *file_table;
	const struct keyword *owner; /* NULL for the file itself */
	const struct keyword *table;
	const struct statement *statements;
	char *object;
	uint64_t seen; /* a bit for each row of @table */
};

static void read_block(struct scope *scope, struct position at);

static bool is_named(const struct keyword *keyword, const struct word *word)
{
	return !word->quoted && !strcasecmp(keyword->name, word->text);
}

static const struct keyword *find_keyword(const struct keyword *table,
					  const struct word *word)
{
	for (; table->name; table++)
		if (is_named(table, word) &&
		    (!table->matches || table->matches(word->next)))
			return table;
	return NULL;
}

static uint64_t row_bit(const struct scope *scope, const struct keyword *keyword)
{
	return (uint64_t)1 << (keyword - scope->table);
}

static void report_unknown(const struct scope *scope, const struct word *word)
{
	const char *similar = hint_similar(scope->table, word->text);
	const char *block = hint_block_of(scope->file_table, word->text);
	char where[64] = "", hint[96] = "";

	if (scope->owner)
		snprintf(where, sizeof(where), " in '%s'", scope->owner->name);
	if (word->quoted)
		snprintf(hint, sizeof(hint), "; a keyword takes no quotes");
	else if (find_keyword(scope->file_table, word))
		snprintf(hint, sizeof(hint), "; it belongs at the top level");
	else if (block)
		snprintf(hint, sizeof(hint), "; it belongs in '%s'", block);
	else if (similar)
		snprintf(hint, sizeof(hint), "; did you mean '%s'?", similar);
	report_error(scope->document->report, word->at,
		     "unknown statement '%.64s'%s%s", word->text, where, hint);
}

/*
 * An upper bound on the length of an array. Origins point into the array, so
 * it is allocated once and never moves.
 */
static size_t count_elements(const struct scope *scope,
			     const struct keyword *keyword)
{
	size_t n = 0;

	for (const struct statement *s = scope->statements; s; s = s->next) {
		bool in_series = false;

		for (const struct word *word = s->words; word;
		     word = word->next) {
			if (!in_series && !is_named(keyword, word))
				continue;
			in_series = keyword->flags & KEYWORD_SERIES;
			n++;
		}
	}
	return n;
}

static char *add_element(const struct scope *scope,
			 const struct keyword *keyword)
{
	size_t *count = (size_t *)(scope->object + keyword->count_offset);
	char *array;

	memcpy(&array, scope->object + keyword->offset, sizeof(array));
	if (!array) {
		array = arena_alloc(scope->document->arena,
				    count_elements(scope, keyword),
				    keyword->size);
		if (!array)
			return NULL;
		memcpy(scope->object + keyword->offset, &array, sizeof(array));
	}
	return array + (*count)++ * keyword->size;
}

static void report_repeat(struct report *report, const struct keyword *keyword,
			  struct position at, const struct origin *first)
{
	if (!strcmp(first->keyword, keyword->name))
		report_error(report, at, "%s: already given on line %u",
			     keyword->name, first->at.line);
	else
		report_error(report, at, "%s: cannot go with '%s' on line %u",
			     keyword->name, first->keyword, first->at.line);
}

/* It lies in a spare block, since a type may fill the field's neighbours too. */
static char *spare_field(const struct scope *scope,
			 const struct keyword *keyword)
{
	size_t size = scope->owner ? scope->owner->size :
				     keyword->offset + keyword->size;
	char *block = arena_alloc(scope->document->arena, 1, size);

	return block ? block + keyword->offset : NULL;
}

/*
 * Gives the field or the new element, and sets the cursor's origin. A repeated
 * statement gets a spare field, so that its own errors are found too.
 */
static char *make_target(const struct scope *scope, struct cursor *cursor,
			 struct position at)
{
	const struct document *document = scope->document;
	const struct keyword *keyword = cursor->keyword;
	char *target = scope->object + keyword->offset;
	const struct origin *first;

	if (keyword->flags & (KEYWORD_ARRAY | KEYWORD_SERIES)) {
		target = add_element(scope, keyword);
	} else {
		first = origin_find(document->origins, target, keyword->size);
		if (first) {
			report_repeat(document->report, keyword, at, first);
			target = spare_field(scope, keyword);
		}
	}
	if (!target)
		return NULL;
	if (keyword->defaults)
		memcpy(target, keyword->defaults, keyword->size);
	cursor->origin = arena_alloc(document->arena, 1, sizeof(*first));
	if (!cursor->origin)
		return NULL;
	*cursor->origin = (struct origin){ .at = at, .keyword = keyword->name };
	unique_claim(document->origins, document->arena,
		     (uintptr_t[]){ (uintptr_t)target, keyword->size },
		     2 * sizeof(uintptr_t), cursor->origin);
	return target;
}

static bool read_value(struct cursor *cursor, char *target)
{
	const struct keyword *keyword = cursor->keyword;

	if (keyword->type &&
	    !keyword->type->read(cursor, target + keyword->value_offset))
		cursor->origin->invalid = true;
	return !cursor->origin->invalid;
}

/* A keyword at the start of a line is taken for a statement of its own. */
static bool at_new_statement(const struct cursor *cursor)
{
	const struct word *word = cursor_peek(cursor);

	return word && word->at.line > cursor->last->at.line &&
	       find_keyword(cursor->table, word);
}

static bool at_end(const struct cursor *cursor)
{
	return !cursor_peek(cursor) || at_new_statement(cursor);
}

static void read_series(const struct scope *scope, struct cursor *cursor)
{
	const struct keyword *keyword = cursor->keyword;
	struct report *report = scope->document->report;
	struct position start = cursor->last->at;
	size_t n = 0;

	if (keyword->flags & KEYWORD_ONCE &&
	    scope->seen & row_bit(scope, keyword))
		report_error(report, start,
			     "%s: already given; one statement holds the whole list",
			     keyword->name);
	do {
		const struct word *word = cursor_peek(cursor);
		char *target = make_target(scope, cursor,
					   word ? word->at : start);

		if (!target)
			return;
		read_value(cursor, target);
		n++;
	} while (!at_end(cursor));
	if (keyword->max && n > keyword->max)
		report_error(report, start,
			     "%s: has %zu entries; the limit is %ju",
			     keyword->name, n, (uintmax_t)keyword->max);
}

/* Gives the start of a statement that follows with no ';' before it, if any. */
static const struct word *skip_rest(struct cursor *cursor, bool quietly)
{
	struct report *report = cursor->document->report;

	if (!at_end(cursor) && !quietly) {
		const struct word *word = cursor_peek(cursor);
		bool keyword = find_keyword(cursor->table, word);

		if (keyword) {
			report_error(report, cursor->last->end,
				     "missing ';' after '%.64s'",
				     cursor->last->text);
			return word;
		}
		report_error(report, word->at, "%s: unexpected '%.64s'",
			     cursor->keyword->name, word->text);
	}
	while (!at_end(cursor))
		cursor->last = cursor_peek(cursor);
	if (cursor_peek(cursor))
		report_error(report, cursor->last->end,
			     "missing ';' after '%.64s'", cursor->last->text);
	return cursor_peek(cursor);
}

static void read_children(const struct scope *scope,
			  const struct keyword *keyword,
			  const struct statement *children, char *target,
			  struct position at)
{
	struct scope inner = {
		.document = scope->document,
		.file_table = scope->file_table,
		.owner = keyword,
		.table = keyword->block,
		.statements = children,
		.object = target,
	};

	read_block(&inner, at);
}

/* Reads @statement from @word on. Returns what skip_rest() does. */
static const struct word *read_statement(struct scope *scope,
					 const struct statement *statement,
					 const struct word *word)
{
	const struct keyword *keyword = find_keyword(scope->table, word);
	struct cursor cursor = { scope->document, scope->table, keyword, NULL,
				 word };
	const struct word *rest;
	char *target = NULL;
	bool valid = true;

	if (!keyword) {
		report_unknown(scope, word);
		while (!at_end(&cursor))
			cursor.last = cursor_peek(&cursor);
		return cursor_peek(&cursor);
	}
	if (keyword->flags & KEYWORD_SERIES) {
		read_series(scope, &cursor);
	} else {
		target = make_target(scope, &cursor, word->at);
		valid = target && read_value(&cursor, target);
	}
	scope->seen |= row_bit(scope, keyword);

	rest = skip_rest(&cursor, !valid);
	if (keyword->block && target)
		read_children(scope, keyword, rest ? NULL : statement->children,
			      target, word->at);
	else if (!keyword->block && !rest && statement->has_block)
		report_error(scope->document->report, word->at,
			     "%s: takes no block", keyword->name);
	return rest;
}

static bool must_stop(const struct document *document)
{
	return report_is_full(document->report) ||
	       arena_is_full(document->arena);
}

static void read_block(struct scope *scope, struct position at)
{
	for (const struct statement *s = scope->statements; s; s = s->next) {
		const struct word *word = s->words;

		while (word && !must_stop(scope->document))
			word = read_statement(scope, s, word);
	}
	if (must_stop(scope->document))
		return;
	for (const struct keyword *row = scope->table; row->name; row++)
		if (row->flags & KEYWORD_REQUIRED &&
		    !(scope->seen & row_bit(scope, row)))
			report_error(scope->document->report, at,
				     "%s: '%s' is missing",
				     scope->owner ? scope->owner->name : "file",
				     row->name);
}

bool schema_read(const struct document *document, const struct keyword *table,
		 const char *bytes, size_t len, void *object)
{
	struct scope scope = {
		.document = document,
		.file_table = table,
		.table = table,
		.object = object,
	};
	/* The tree is several times the size of what it fills. */
	struct arena *scratch = arena_new();
	struct statement *first;
	bool usable;

	usable = scratch &&
		 tree_parse(scratch, document->report, bytes, len, &first);
	if (usable) {
		scope.statements = first;
		read_block(&scope, FILE_START);
	}
	if (scratch &&
	    (arena_is_full(scratch) || arena_is_full(document->arena)))
		report_error(document->report, FILE_START,
			     "the file says too much: reading it would take over %d MiB",
			     ARENA_MAX_MIB);
	else if (!scratch || arena_failed(document->arena))
		document->report->out_of_memory = true;
	arena_free(scratch);
	return usable && !document->report->out_of_memory &&
	       !must_stop(document);
}
