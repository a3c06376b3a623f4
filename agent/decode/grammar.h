/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The types of message, and the objects that each must have. */
#ifndef DECODE_GRAMMAR_H
#define DECODE_GRAMMAR_H

#include "base/buffer.h"

const char *grammar_type_name(uint8_t type);
/* These return a class, or zero if all is well. */
uint8_t grammar_missing_class(uint8_t type, struct span objects);
uint8_t grammar_repeated_class(uint8_t type, struct span objects);

#endif
