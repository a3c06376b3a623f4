// SPDX-License-Identifier: GPL-2.0-or-later
/* The course of a recovery, from the first Hello to the sweep. */
#include "rsvp/restart/recovery.h"

#include <errno.h>

#include "rsvp/ingress/tunnel.h"

#define GREETING_INTERVAL (500 * MSEC)
/* Long enough for a signed Hello to be challenged and repeated. */
#define FIRST_QUIET (2 * SEC)
/* Lets those who waited for the end write their entries before the old ones go. */
#define SWEEP_DELAY SEC

static void wake_all(struct core *core)
{
	struct tunnel *tunnel;

	lsps_wake(core);
	RB_FOREACH(tunnel, tunnel_tree, &core->tunnels)
		task_wake(core, &tunnel->task);
}

static void recovery_run(struct core *core, struct task *task)
{
	struct recovery *recovery = core->recovery;

	if (task_due(core, task, recovery->ends + SWEEP_DELAY) &&
	    recovery->is_over) {
		recovery_end(core, true);
		wake_all(core);
		return;
	}
	if (recovery->is_over)
		return;
	if (!recovery->greet_at)
		inherit_find_peers(core);
	if (task_due(core, task, recovery->greet_at)) {
		hello_greet_peers(core);
		recovery->greet_at = core->now + GREETING_INTERVAL;
		task_at(core, task, recovery->greet_at);
	}
	if (task_due(core, task, recovery->release_at)) {
		recovery->release_at = NEVER;
		wake_all(core);
	}
	if (task_due(core, task, recovery->ends)) {
		recovery->is_over = true;
		recovery->ends = core->now;
		wake_all(core);
		task_at(core, task, recovery->ends + SWEEP_DELAY);
	}
}

bool recovery_begin(struct core *core)
{
	struct recovery *recovery = core->recovery ?: zalloc(sizeof(*recovery));

	if (!recovery || core->recovery)
		return recovery;
	core->recovery = recovery;
	recovery->task.run = recovery_run;
	recovery->began = core->now;
	recovery->ends = core->now + core->settings->recovery_time;
	recovery->quiet_at = core->now + FIRST_QUIET;
	recovery->release_at = NEVER;
	task_wake(core, &recovery->task);
	core_log(core, LOG_NOTICE,
		 "the module still forwards for an earlier agent; recovering for %u s",
		 (unsigned int)(core->settings->recovery_time / SEC));
	return true;
}

int core_inherit_other(struct core *core)
{
	return recovery_begin(core) ? 0 : -ENOMEM;
}

usec_t core_recovery_end(const struct core *core)
{
	return core->recovery ? core->recovery->ends + SWEEP_DELAY : 0;
}

bool recovery_is_listening(struct core *core, struct task *task)
{
	const struct recovery *recovery = core->recovery;

	/* Neighbours have half of the time: RFC 5063 section 4.5.1. */
	return recovery &&
	       !task_due(core, task,
			 MIN(recovery->quiet_at,
			     (recovery->began + recovery->ends) / 2));
}

void recovery_end(struct core *core, bool sweep)
{
	struct recovery *recovery = core->recovery;

	if (!recovery)
		return;
	inherit_free(core, sweep);
	returned_paths_free(core, sweep);
	task_cancel(core, &recovery->task);
	free(recovery);
	core->recovery = NULL;
	if (sweep)
		core->env.dataplane->sweep(core->env.dataplane_arg);
}
