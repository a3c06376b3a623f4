/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A decoded message, for people. */
#ifndef DECODE_TEXT_H
#define DECODE_TEXT_H

#include <jansson.h>
#include <stdio.h>

void print_decoded(FILE *out, json_t *message);

#endif
