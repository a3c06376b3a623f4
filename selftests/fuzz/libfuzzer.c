// SPDX-License-Identifier: GPL-2.0-or-later
/* libFuzzer's entry points. With FUZZ_CORPUS=FOLDER, the seeds go there first. */
#include <limits.h>

#include "fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_seed(struct span seed)
{
	static unsigned int count;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/seed-%u", getenv("FUZZ_CORPUS"),
		 ++count);
	file = fopen(path, "w");
	ck_assert_msg(file && fwrite(seed.data, 1, seed.len, file) == seed.len &&
			      !fclose(file),
		      "cannot write %s", path);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	if (getenv("FUZZ_CORPUS"))
		fuzz_seeds(write_seed);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_one((struct span){ data, size });
	return 0;
}
