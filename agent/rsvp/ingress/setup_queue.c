// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Only so many tunnels are signalled at a time. The others take turns, so the
 * network sets the pace, and no router queues Paths until they time out.
 */
#include "rsvp/ingress/tunnel.h"

#define MAX_TURNS 1024
/* So that tunnels which get no answer do not keep the others waiting. */
#define TURN_TIME (2 * SEC)

static void give_turn(struct core *core, struct tunnel *tunnel)
{
	tunnel->turn = TURN_HELD;
	tunnel->turn_ends = core->tasks->now + TURN_TIME;
	core->n_turns++;
}

bool turn_take(struct core *core, struct tunnel *tunnel)
{
	/* A backup serves LSPs that have had their turn. */
	if (tunnel->backup)
		return true;
	if (tunnel->turn == TURN_NONE && core->n_turns < MAX_TURNS)
		give_turn(core, tunnel);
	if (tunnel->turn == TURN_NONE) {
		tunnel->turn = TURN_AWAITED;
		TAILQ_INSERT_TAIL(&core->waiting_tunnels, tunnel, in_line);
	}
	return tunnel->turn == TURN_HELD;
}

void turn_give_up(struct core *core, struct tunnel *tunnel)
{
	struct tunnel *first = TAILQ_FIRST(&core->waiting_tunnels);
	enum turn turn = tunnel->turn;

	tunnel->turn = TURN_NONE;
	if (turn == TURN_AWAITED)
		TAILQ_REMOVE(&core->waiting_tunnels, tunnel, in_line);
	if (turn != TURN_HELD)
		return;
	core->n_turns--;
	if (!first)
		return;
	TAILQ_REMOVE(&core->waiting_tunnels, first, in_line);
	give_turn(core, first);
	task_wake(&first->task);
}

void turn_review(struct core *core, struct tunnel *tunnel)
{
	if (tunnel->turn == TURN_HELD &&
	    (!tunnel->next || task_due(&tunnel->task, tunnel->turn_ends)))
		turn_give_up(core, tunnel);
}
