/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef SIM_SEEDS_H
#define SIM_SEEDS_H

#include "suite.h"

/*
 * Runs @test once for each seed, which it gets as its loop index. PREFIX_SEED and
 * PREFIX_RUNS in the environment give the first seed and their number.
 */
void add_seeded_test(Suite *suite, const TTest *test, const char *prefix,
		     int quick_runs);

#endif
