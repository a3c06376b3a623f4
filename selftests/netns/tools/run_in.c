// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A builtin for bash: "run_in FILE PROGRAM [ARGUMENT...]" runs a program in the
 * network namespace that FILE names, and returns its status.
 *
 * A test is mostly short programs, and in an emulator their start is most of
 * its time. "nsenter" costs a copy of the shell and a second program for each.
 */

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <config.h>
#include <builtins.h>
#include <shell.h>
#include <common.h>

/* The shell's handler of SIGCHLD would reap the child, and lose its status. */
static int run(WORD_LIST *words)
{
	char **argv = strvec_from_word_list(words, 0, 0, NULL);
	sigset_t child, usual;
	posix_spawnattr_t attr;
	int error, status = 0;
	pid_t pid;

	sigemptyset(&child);
	sigaddset(&child, SIGCHLD);
	sigprocmask(SIG_BLOCK, &child, &usual);
	posix_spawnattr_init(&attr);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETSIGMASK);
	posix_spawnattr_setsigmask(&attr, &usual);
	maybe_make_export_env();
	error = posix_spawnp(&pid, argv[0], NULL, &attr, argv, export_env);
	if (!error && TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) < 0)
		error = errno;
	posix_spawnattr_destroy(&attr);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	free(argv);

	if (error) {
		builtin_error("%s: %s", words->word->word, strerror(error));
		return error == ENOENT ? EX_NOTFOUND : EX_NOEXEC;
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static int run_in(WORD_LIST *words)
{
	int home, there, status = EXECUTION_FAILURE;

	if (!words || !words->next) {
		builtin_usage();
		return EX_USAGE;
	}
	home = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
	there = open(words->word->word, O_RDONLY | O_CLOEXEC);
	if (home < 0 || there < 0 || setns(there, CLONE_NEWNET)) {
		builtin_error("%s: %s", words->word->word, strerror(errno));
	} else {
		status = run(words->next);
		/* The rest of the test must not run in a router. */
		if (setns(home, CLONE_NEWNET))
			abort();
	}
	close(home);
	close(there);
	return status;
}

static char *const help[] = { "Run a program in a network namespace.", NULL };

struct builtin run_in_struct = {
	.name = "run_in",
	.function = run_in,
	.flags = BUILTIN_ENABLED,
	.long_doc = help,
	.short_doc = "run_in FILE PROGRAM [ARGUMENT...]",
};
