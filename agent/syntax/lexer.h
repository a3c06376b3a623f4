/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Splits decoded text into words and punctuation. */
#ifndef SYNTAX_LEXER_H
#define SYNTAX_LEXER_H

#include "syntax/tree.h"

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
