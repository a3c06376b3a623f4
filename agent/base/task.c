// SPDX-License-Identifier: GPL-2.0-or-later
#include "base/task.h"

/* Keeps the event loop responsive while thousands of LSPs change. */
#define TASKS_PER_RUN 64
#define RETRY_DELAY (500 * MSEC)

static int task_cmp(const struct task *a, const struct task *b)
{
	return ORDER(a->due, b->due) ?: ORDER(a->order, b->order);
}

RB_PROTOTYPE(task_tree, task, node, task_cmp)
RB_GENERATE(task_tree, task, node, task_cmp)

void task_init(struct task *task, struct task_queue *queue, task_fn *run,
	       void *owner)
{
	*task = (struct task){ .queue = queue, .run = run, .owner = owner };
}

void task_cancel(struct task *task)
{
	if (task->order)
		RB_REMOVE(task_tree, &task->queue->tasks, task);
	task->order = 0;
}

void task_at(struct task *task, usec_t when)
{
	if (when == NEVER || (task->order && task->due <= when))
		return;
	task_cancel(task);
	task->due = when;
	task->order = ++task->queue->last_order;
	RB_INSERT(task_tree, &task->queue->tasks, task);
}

void task_wake(struct task *task)
{
	task_at(task, task->queue->now);
}

void task_retry(struct task *task)
{
	task_at(task, task->queue->now + RETRY_DELAY);
}

bool task_due(struct task *task, usec_t when)
{
	if (when <= task->queue->now)
		return true;
	task_at(task, when);
	return false;
}

void tasks_advance(struct task_queue *queue, usec_t now)
{
	queue->now = MAX(queue->now, now);
}

bool tasks_run(struct task_queue *queue, usec_t now)
{
	tasks_advance(queue, now);
	for (queue->spent = 0; queue->spent < TASKS_PER_RUN; queue->spent++) {
		struct task *task = RB_MIN(task_tree, &queue->tasks);

		if (!task || task->due > queue->now)
			return false;
		task_cancel(task);
		task->run(task->owner, task);
	}
	return true;
}

usec_t tasks_deadline(const struct task_queue *queue)
{
	struct task_tree tasks = queue->tasks;
	const struct task *task = RB_MIN(task_tree, &tasks);

	if (!task)
		return NEVER;
	return task->due <= queue->now ? 0 : task->due;
}
