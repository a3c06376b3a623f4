/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Guesses at what an unknown keyword was meant to be. */
#ifndef SYNTAX_HINT_H
#define SYNTAX_HINT_H

#include "syntax/schema.h"

/* The keyword of @table that a slip or two would turn into @text, or NULL. */
const char *hint_similar(const struct keyword *table, const char *text);

/* The first block, at any depth below @table, that has the keyword @text. */
const char *hint_block_of(const struct keyword *table, const char *text);

#endif
