/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * syntax/ reads the configuration and the topology file by tables of keywords.
 * A row, struct keyword, ties a keyword to a field, or to an array that gains
 * an element with each statement. Its struct value_type reads the words after
 * the keyword, and its block, another table, reads what is between the braces.
 *
 *   text.c, lexer.c    a file becomes UTF-8 text, then words and punctuation
 *   tree.c             those become a tree of struct statement
 *   schema.c, print.c  fill structures from the tree, and print them again
 *   value.c, number.c  the value types, which take their words by cursor.c
 *   tunnel_lsp.c           struct origin says where in the text a field was set
 *   report.c, hint.c   struct report collects errors; hints for a misspelling
 *   unique.c           finds values that were given twice
 *   arena.c            memory that is freed all at once
 */
#ifndef SYNTAX_SCHEMA_H
#define SYNTAX_SCHEMA_H

#include <stdio.h>

#include "syntax/arena.h"
#include "syntax/report.h"
#include "syntax/tree.h"
#include "syntax/unique.h"

/*
 * Where in the text each field was set. Settings stay plain data, and a check
 * that compares two of them can still point at a line.
 */
struct origin {
	struct position at;
	const char *keyword; /* of its statement; two may share a field */
	bool invalid; /* an error was reported, and the value means nothing */
	const char *file_name; /* as written, if the statement names a file */
};

/* Gives NULL for a field that no statement has set. */
static inline struct origin *origin_find(struct unique_set *origins,
					 const void *field, size_t size)
{
	/* The size tells a structure from its first member. */
	const uintptr_t key[] = { (uintptr_t)field, size };

	return (struct origin *)unique_owner(origins, key, sizeof(key));
}

#define origin_of(origins, field) origin_find(origins, &(field), sizeof(field))

struct keyword;

/* What a file has become. */
struct document {
	struct arena *arena; /* for the arrays, strings and origins */
	struct report *report;
	struct unique_set *origins;
};

/* A place in a statement. */
struct cursor {
	const struct document *document;
	const struct keyword *table;
	const struct keyword *keyword;
	struct origin *origin; /* of the value being read */
	const struct word *last; /* taken most recently */
};

struct printer {
	FILE *out;
	struct unique_set *origins;
	const struct keyword *keyword;
};

struct value_type {
	/* Takes the words of one value. Reports why, if it returns false. */
	bool (*read)(struct cursor *cursor, void *value);
	/* Writes each word after a space. */
	void (*print)(const struct printer *printer, const void *value);
};

enum keyword_flags {
	KEYWORD_REQUIRED = BIT(0),
	KEYWORD_ARRAY = BIT(1),
	KEYWORD_SERIES = BIT(2), /* an array: a statement adds several values */
	KEYWORD_ONCE = BIT(3), /* a series that just one statement may give */
	KEYWORD_OPTIONAL = BIT(4), /* has no default: printed only if given */
};

/* A table ends with a row that has no name. */
struct keyword {
	const char *name;
	/* Of several rows with one name, the first that matches is used. */
	bool (*matches)(const struct word *arguments);
	unsigned int flags;
	size_t offset; /* of the field, or of the pointer to the array */
	size_t size; /* of the field, or of an element */
	size_t count_offset;
	const void *defaults; /* copied in before a statement is read */

	const struct value_type *type; /* NULL if no word follows the keyword */
	/* The member that @type fills; without a size, the whole. */
	size_t value_offset;
	size_t value_size;
	uint64_t min;
	uint64_t max;
	const char *const *choices; /* indexed by value, ended by NULL */

	const struct keyword *block;
};

#define member_of(type, member) (((type *)0)->member)

#define FIELD(type, member)               \
	.offset = offsetof(type, member), \
	.size = sizeof(member_of(type, member))
#define ARRAY(type, member, count)                \
	.offset = offsetof(type, member),         \
	.size = sizeof(*member_of(type, member)), \
	.count_offset = offsetof(type, count)
#define VALUE_IN(type, member)                  \
	.value_offset = offsetof(type, member), \
	.value_size = sizeof(member_of(type, member))

static inline size_t keyword_value_size(const struct keyword *keyword)
{
	return keyword->value_size ? keyword->value_size : keyword->size;
}

/*
 * Fills @object, which holds its defaults, from the text of a file. Errors go
 * to the document's report. Returns false if the text was too broken to read,
 * in which case further checks would only mislead.
 */
bool schema_read(const struct document *document, const struct keyword *table,
		 const char *bytes, size_t len, void *object);

void schema_print(FILE *out, struct unique_set *origins,
		  const struct keyword *table, const void *object);

/* The next word of the statement, or NULL. */
const struct word *cursor_peek(const struct cursor *cursor);
/* Takes it. If there is none, reports that @what is missing. */
const struct word *cursor_take(struct cursor *cursor, const char *what);
/* Takes it if it is @text. */
bool cursor_accept(struct cursor *cursor, const char *text);
/* The same, but any other word is an error. */
bool cursor_expect(struct cursor *cursor, const char *text);
/* Reports the word taken last: "KEYWORD: 'WORD' ...". Returns false. */
bool cursor_refuse(struct cursor *cursor, const char *fmt, ...)
	PRINTF_LIKE(2, 3);

/* hint.c: guesses at what an unknown keyword was meant to be. */
/* The keyword of @table that a slip or two would turn into @text, or NULL. */
const char *hint_similar(const struct keyword *table, const char *text);

/* The first block, at any depth below @table, that has the keyword @text. */
const char *hint_block_of(const struct keyword *table, const char *text);

#endif
