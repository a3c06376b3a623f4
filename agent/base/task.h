/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each object of the core has one task, which compares what is with what should
 * be and acts on the difference. Running it too often does no harm, so an event
 * just wakes the tasks that it may concern, and a task keeps no timer per
 * deadline: on every run it asks task_due() about each deadline that it has.
 */
#ifndef BASE_TASK_H
#define BASE_TASK_H

#include <bsd/sys/tree.h>

#include "base/util.h"

struct core;

struct task {
	RB_ENTRY(task) node;
	usec_t due;
	uint64_t turn; /* orders the tasks due at one time; 0 when idle */
	void (*run)(struct core *core, struct task *task);
};

RB_HEAD(task_tree, task);

/* Runs @task no later than @when. */
void task_at(struct core *core, struct task *task, usec_t when);
void task_wake(struct core *core, struct task *task);
/* For something that the module refused. */
void task_retry(struct core *core, struct task *task);
void task_cancel(struct core *core, struct task *task);
/* Whether @when has come. If not, @task will run again by then. */
bool task_due(struct core *core, struct task *task, usec_t when);

#endif
