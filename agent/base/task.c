// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/core.h"
#include "rsvp/neighbor/neighbor.h"

/* Keeps the event loop responsive while thousands of LSPs change. */
#define TASKS_PER_RUN 64
#define RETRY_DELAY (500 * MSEC)

static int task_cmp(const struct task *a, const struct task *b)
{
	if (a->due != b->due)
		return a->due < b->due ? -1 : 1;
	return ORDER(a->turn, b->turn);
}

RB_PROTOTYPE(task_tree, task, node, task_cmp)
RB_GENERATE(task_tree, task, node, task_cmp)

void task_cancel(struct core *core, struct task *task)
{
	if (task->turn)
		RB_REMOVE(task_tree, &core->tasks, task);
	task->turn = 0;
}

void task_at(struct core *core, struct task *task, usec_t when)
{
	if (when == NEVER || (task->turn && task->due <= when))
		return;
	task_cancel(core, task);
	task->due = when;
	task->turn = ++core->last_turn;
	RB_INSERT(task_tree, &core->tasks, task);
}

void task_wake(struct core *core, struct task *task)
{
	task_at(core, task, core->now);
}

void task_retry(struct core *core, struct task *task)
{
	task_at(core, task, core->now + RETRY_DELAY);
}

bool task_due(struct core *core, struct task *task, usec_t when)
{
	if (when <= core->now)
		return true;
	task_at(core, task, when);
	return false;
}

static struct task *first_task(const struct core *core)
{
	struct task_tree tasks = core->tasks;

	return RB_MIN(task_tree, &tasks);
}

void core_run(struct core *core, usec_t now)
{
	core->now = MAX(core->now, now);
	for (int i = 0; i < TASKS_PER_RUN; i++) {
		struct task *task = first_task(core);

		if (!task || task->due > core->now)
			return;
		task_cancel(core, task);
		task->run(core, task);
	}
	hello_send_overdue(core);
}

usec_t core_deadline(const struct core *core)
{
	const struct task *task = first_task(core);

	if (!task)
		return NEVER;
	return task->due <= core->now ? 0 : task->due;
}
