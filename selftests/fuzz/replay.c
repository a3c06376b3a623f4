// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs a target's seeds and kept finds, or the files named, and prints TAP. */
#include <errno.h>
#include <limits.h>

#include "fuzz/fuzz.h"

static size_t n_inputs;

static void run(struct span input)
{
	uint8_t *copy = memcpy(malloc(MAX(input.len, 1)), input.data, input.len);

	fuzz_one((struct span){ copy, input.len });
	free(copy);
	n_inputs++;
}

int main(int argc, char **argv)
{
	char finds[PATH_MAX];

	/* What the simulation sends here answers input that may be malformed. */
	unsetenv("SIM_CAPTURE");
	for (int i = 1; i < argc; i++)
		ck_assert_msg(each_file(argv[i], run), "there is no %s",
			      argv[i]);
	if (argc == 1) {
		fuzz_seeds(run);
		ck_assert_uint_gt(n_inputs, 0);
		snprintf(finds, sizeof(finds), "selftests/fuzz/finds/%s-*",
			 program_invocation_short_name);
		each_file(finds, run);
	}
	printf("ok 1 - %zu inputs\n1..1\n", n_inputs);
	return EXIT_SUCCESS;
}
