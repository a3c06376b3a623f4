/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A fuzz target is linked with libFuzzer for "make fuzz", and with replay.c for
 * "make test". It fails by a sanitizer's report or by Check's assertions.
 */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"
#include "base/log.h"

#define SEED_MAX 65536

typedef void seed_fn(struct span seed);

/* Each target defines these two. Both run at the top of the source tree. */
void fuzz_one(struct span input);
void fuzz_seeds(seed_fn *add);

/* Gives 0 at the end of the input. */
uint8_t take_byte(struct span *input);

/* Many inputs are a row of steps: a kind, a length of two bytes, and data. */
struct step {
	uint8_t kind;
	/* A copy with no room around it. It lasts until the next call. */
	uint8_t *data;
	size_t len;
};

/* @step starts zeroed. Go on until this is false, which frees the copy. */
bool take_step(struct span *input, struct step *step);
void put_step(struct writer *writer, uint8_t kind, struct span data);

/* Passes on each file that matches, and returns how many there were. */
size_t each_file(const char *pattern, seed_fn *add);
void put_file(struct writer *writer, const char *path);

void assert_printable(const char *text);
/* It checks that each line is printable, and discards it. */
extern const struct logger fuzz_log;
FILE *nowhere(void);

#endif
