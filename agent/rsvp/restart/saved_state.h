/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What outlasts a reboot: see struct saved_state. */
#ifndef RSVP_RESTART_SAVED_STATE_H
#define RSVP_RESTART_SAVED_STATE_H

#include "rsvp/lsp/core.h"

void state_save(struct core *core);
/* The same, as core->save_task, for a change that need not be saved at once. */
void state_save_run(void *core, struct task *task);

#endif
