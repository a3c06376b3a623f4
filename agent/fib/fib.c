// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

struct fib *fib_new(const struct fib_env *env, struct fib_settings settings,
		    usec_t now)
{
	struct fib *fib = zalloc(sizeof(*fib));

	if (fib)
		fib->labels = label_pool_new(env->seed);
	if (!fib || !fib->labels) {
		free(fib);
		return NULL;
	}
	fib->env = *env;
	fib->settings = settings;
	tasks_advance(&fib->tasks, now);
	return fib;
}

void fib_configure(struct fib *fib, struct fib_settings settings)
{
	fib->settings = settings;
	label_pool_note_range(fib);
}

struct task_queue *fib_tasks(struct fib *fib)
{
	return &fib->tasks;
}

bool fib_rewrite(struct fib *fib, bool (*has_group)(void *arg, uint32_t id),
		 void *arg)
{
	struct bfd_session *session;
	const struct group *group;

	LIST_FOREACH(group, &fib->groups, link)
		if (group->refs && !has_group(arg, group->id))
			return false;
	/* Clear of the 32 bits that a fingerprint's own seed has. */
	fib->epoch += 1ULL << 32;
	memset(fib->null_is_installed, 0, sizeof(fib->null_is_installed));
	LIST_FOREACH(session, &fib->sessions, link)
		task_wake(&session->task);
	return true;
}

uint64_t fib_epoch(const struct fib *fib)
{
	return fib->epoch;
}

/* Each kind of object goes before those that it refers to. */
static void empty(struct fib *fib, bool uninstall)
{
	adopt_end(fib, uninstall);
	groups_free(fib, uninstall);
	bfd_sessions_free(fib, uninstall);
}

void fib_flush(struct fib *fib)
{
	empty(fib, true);
	null_labels_uninstall(fib);
}

void fib_free(struct fib *fib)
{
	if (!fib)
		return;
	empty(fib, false);
	free(fib->reserved_peers);
	free(fib->labels);
	free(fib);
}
