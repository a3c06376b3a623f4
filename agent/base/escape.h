/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Shows text from a peer, a file or the command line so that it stays text. A
 * byte that could be taken for anything else becomes a backslash and three octal
 * digits, which printf(1) turns back.
 */
#ifndef BASE_ESCAPE_H
#define BASE_ESCAPE_H

#include <stdio.h>

#include "base/util.h"

/* Of a name on the wire, whose length has one byte. */
#define WORD_MAX 255
#define WORD_SIZE(len) (4 * (len) + 1)

struct word_text {
	char text[WORD_SIZE(WORD_MAX)];
};

/* One word of printable ASCII, with no quote. Returned by value, like an address. */
#define word_str(name) (word_to_text(name).text)
struct word_text word_to_text(const char *name);
/* The same for text of any length in which a backslash already starts an escape. */
void print_escaped_word(FILE *out, const char *text);

/* As fprintf(), within one line: only a newline that ends @fmt stays one. */
void print_safely(FILE *out, const char *fmt, ...) PRINTF_LIKE(2, 3);
/*
 * In place of getopt's own complaint, which quotes the word as it is. @key is what
 * it returned, for options that start with a colon.
 */
void print_bad_option(const char *program, int key, char *const *argv);

#endif
