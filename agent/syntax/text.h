/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Text files, in the forms in which editors save them. */
#ifndef SYNTAX_TEXT_H
#define SYNTAX_TEXT_H

#include "syntax/arena.h"
#include "syntax/report.h"

/* The caller frees @text. Returns 0 or a negative errno. */
int text_read_file(const char *path, char **text, size_t *len);
/* The cause of its error. */
const char *text_strerror(int err);
/* As text_read_file(), but it also reports its error. */
int text_load_file(const char *path, char **text, size_t *len,
		   const struct logger *errors);

/*
 * Gives the text as a string in UTF-8, with no byte order mark and with "\n"
 * for every kind of line end. Reports what is not text, and returns NULL.
 */
char *text_decode(struct arena *arena, struct report *report, const char *bytes,
		  size_t len);

/* Moves @at over one byte of decoded text. */
void position_advance(struct position *at, char byte);

#endif
