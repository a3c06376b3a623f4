// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Only so many tunnels are signalled at a time. The others take turns, so the
 * network sets the pace, and no router queues Paths until they time out.
 */
#include "rsvp/ingress/tunnel.h"

#define MAX_ADMITTED 1024
/* So that tunnels which get no answer do not keep the others waiting. */
#define ADMISSION_TIME (2 * SEC)

static void admit(struct core *core, struct tunnel *tunnel)
{
	tunnel->setup_state = SETUP_ADMITTED;
	tunnel->setup_ends = core->tasks->now + ADMISSION_TIME;
	core->n_admitted++;
}

bool setup_queue_admit(struct core *core, struct tunnel *tunnel)
{
	/* A backup serves LSPs that have had their turn. */
	if (tunnel->backup)
		return true;
	if (tunnel->setup_state == SETUP_IDLE && core->n_admitted < MAX_ADMITTED)
		admit(core, tunnel);
	if (tunnel->setup_state == SETUP_IDLE) {
		tunnel->setup_state = SETUP_QUEUED;
		TAILQ_INSERT_TAIL(&core->waiting_tunnels, tunnel, in_queue);
	}
	return tunnel->setup_state == SETUP_ADMITTED;
}

void setup_queue_leave(struct core *core, struct tunnel *tunnel)
{
	struct tunnel *first = TAILQ_FIRST(&core->waiting_tunnels);
	enum setup_state setup_state = tunnel->setup_state;

	tunnel->setup_state = SETUP_IDLE;
	if (setup_state == SETUP_QUEUED)
		TAILQ_REMOVE(&core->waiting_tunnels, tunnel, in_queue);
	if (setup_state != SETUP_ADMITTED)
		return;
	core->n_admitted--;
	if (!first)
		return;
	TAILQ_REMOVE(&core->waiting_tunnels, first, in_queue);
	admit(core, first);
	task_wake(&first->task);
}

void setup_queue_review(struct core *core, struct tunnel *tunnel)
{
	if (tunnel->setup_state == SETUP_ADMITTED &&
	    (!tunnel->next || task_due(&tunnel->task, tunnel->setup_ends)))
		setup_queue_leave(core, tunnel);
}
