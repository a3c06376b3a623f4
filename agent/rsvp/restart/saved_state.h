/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What outlasts a reboot: see struct lasting_state. */
#ifndef RSVP_RESTART_SAVED_STATE_H
#define RSVP_RESTART_SAVED_STATE_H

#include "rsvp/lsp/core.h"

void lasting_save(struct core *core);
/* The same, as core->save_task, for a change that need not be saved at once. */
void lasting_run(void *core, struct task *task);

#endif
