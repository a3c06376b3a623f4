/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each object has one task, which compares what is with what should
 * be and acts on the difference. Running it too often does no harm, so an event
 * just wakes the tasks that it may concern, and a task keeps no timer per
 * deadline: on every run it asks task_due() about each deadline that it has.
 */
#ifndef BASE_TASK_H
#define BASE_TASK_H

#include <bsd/sys/tree.h>

#include "base/util.h"

struct task;

typedef void task_fn(void *owner, struct task *task);

/* Only task.c writes these two. */
struct task_queue {
	RB_HEAD(task_tree, task) tasks;
	usec_t now; /* the latest time that it was told */
	uint64_t last_order;
	unsigned int spent; /* of the present run's bound */
};

struct task {
	RB_ENTRY(task) node;
	struct task_queue *queue;
	task_fn *run;
	void *owner;
	usec_t due;
	uint64_t order; /* among the tasks due at one time; 0 when idle */
};

void task_init(struct task *task, struct task_queue *queue, task_fn *run,
	       void *owner);
/* Runs @task no later than @when. */
void task_at(struct task *task, usec_t when);
void task_wake(struct task *task);
/* For something that the module refused. */
void task_retry(struct task *task);
void task_cancel(struct task *task);
/* Whether @when has come. If not, @task will run again by then. */
bool task_due(struct task *task, usec_t when);

void tasks_advance(struct task_queue *queue, usec_t now);
/* Runs a bounded number of those that are due. True if that bound was reached. */
bool tasks_run(struct task_queue *queue, usec_t now);
/* For a step that takes as long as @tasks ordinary ones, so that the run ends sooner. */
static inline void tasks_charge(struct task_queue *queue, unsigned int tasks)
{
	queue->spent += tasks;
}

/* 0 when work is waiting, NEVER when nothing is planned. */
usec_t tasks_deadline(const struct task_queue *queue);

#endif
