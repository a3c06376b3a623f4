/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sentences for the operator that an object keeps. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/util.h"

#define REASON_SIZE 256
#define OUT_OF_MEMORY "out of memory"

/* Replaces a string, which may be NULL. It never leaves it NULL. */
void set_text(const char **text, const char *fmt, ...) PRINTF_LIKE(2, 3);
void clear_text(const char **text);

#endif
