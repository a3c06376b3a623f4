// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/seeds.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/sim.h"

#define MAX_TESTS 4

static int from_environment(const char *prefix, const char *suffix, int fallback)
{
	const char *text;
	char name[32];

	snprintf(name, sizeof(name), "%s_%s", prefix, suffix);
	text = getenv(name);
	return text ? (int)strtol(text, NULL, 10) : fallback;
}

void add_seeded_test(Suite *suite, const TTest *test, const char *prefix,
		     int quick_runs)
{
	int chosen = from_environment(prefix, "SEED", -1),
	    first = MAX(chosen, 0);
	int runs = from_environment(prefix, "RUNS", chosen < 0 ? quick_runs : 1);
	/* Check keeps the names, and never frees them. */
	static void *volatile kept[MAX_TESTS];
	static size_t n_tests;
	char(*names)[20] = calloc(runs, sizeof(*names));

	kept[n_tests++ % ARRAY_SIZE(kept)] = names;
	/* A case each, so that the report names the seed. */
	for (int i = first; i < first + runs; i++) {
		TCase *cases;

		snprintf(names[i - first], sizeof(*names), "seed %d", i);
		cases = tcase_create(names[i - first]);
		/* A storm of messages shows as a run that never ends. */
		tcase_set_timeout(cases, 60);
		tcase_add_checked_fixture(cases, NULL, sim_end);
		tcase_add_loop_test(cases, test, i, i + 1);
		suite_add_tcase(suite, cases);
	}
}
