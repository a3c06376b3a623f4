// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs a program's Check suite and prints TAP. CK_RUN_CASE selects a part. */
#include <stdlib.h>

#include "suite.h"

int main(void)
{
	SRunner *runner;
	int failed;

	/* The limit is there to end a hang, not to measure speed. */
	setenv("CK_DEFAULT_TIMEOUT", "300", 0);
	runner = srunner_create(test_suite());
	srunner_set_tap(runner, "-");
	srunner_run_all(runner, CK_SILENT);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
