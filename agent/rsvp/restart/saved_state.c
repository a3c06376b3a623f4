// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/restart/recovery.h"

#include <errno.h>

#include "rsvp/protect/shared.h"

void state_save(struct core *core)
{
	struct saved_state state = {
		.shared = core->shared,
		.n_shared = core->n_shared,
		.reassigned_label = service_reassigned_label(core->env.services),
	};
	uint8_t *labels = zalloc(LABEL_BITMAP_SIZE);

	if (!labels) {
		task_retry(&core->save_task);
		return;
	}
	task_cancel(&core->save_task);
	state.labels = labels;
	state.last_label = labels_describe(core->fib, labels);
	core->env.save(core->env.save_arg, &state);
	core->saved_reassigned_label = state.reassigned_label;
	free(labels);
}

void state_save_run(void *core, struct task *task)
{
	state_save(core);
}

int core_restore(struct core *core, const struct saved_state *state)
{
	labels_restore(core->fib, state->labels, state->last_label);
	if (state->reassigned_label)
		service_note_reassigned(core->env.services,
					state->reassigned_label);
	task_wake(&core->save_task);
	for (size_t i = 0; i < state->n_shared; i++)
		if (!shared_set(core, &state->shared[i]))
			return -ENOMEM;
	return 0;
}
