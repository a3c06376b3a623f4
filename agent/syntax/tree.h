/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The syntax that the configuration and the topology file share:
 *
 *	statement = word... ";"  |  word... "{" statement... "}"
 *
 * The tree knows no keyword; schema.h gives the words their meaning.
 */
#ifndef SYNTAX_TREE_H
#define SYNTAX_TREE_H

#include "syntax/arena.h"
#include "syntax/report.h"

struct word {
	const char *text; /* without its quotes */
	struct position at;
	struct position end; /* just after it */
	bool quoted;
	struct word *next;
};

struct statement {
	struct word *words; /* at least one */
	bool has_block;
	struct statement *children;
	struct statement *next;
};

/*
 * Gives the first statement in @first. After an error in the syntax the tree
 * holds the likeliest reading, so that later passes can report their errors
 * too. Returns false if there is no such reading.
 */
bool tree_parse(struct arena *arena, struct report *report, const char *bytes,
		size_t len, struct statement **first);

/* lexer.c: splits decoded text into words and punctuation. */
enum token {
	TOKEN_END,
	TOKEN_WORD,
	TOKEN_SEMICOLON,
	TOKEN_OPEN,
	TOKEN_CLOSE,
};

struct lexer {
	struct arena *arena;
	struct report *report;
	const char *next;
	struct position at; /* of @next */
};

/*
 * Sets the position in @word for every token, and the rest for a word. The
 * text ends early if the arena fails.
 */
enum token lexer_next(struct lexer *lexer, struct word *word);

#endif
