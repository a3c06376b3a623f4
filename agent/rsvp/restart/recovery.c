// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/restart/recovery.h"

#include <errno.h>

#include "rsvp/neighbor/interface.h"
#include "rsvp/neighbor/neighbor.h"
#include "rsvp/restart/cookie.h"

#define GREETING_INTERVAL (500 * MSEC)
/* Long enough for a signed Hello to be challenged and repeated. */
#define FIRST_QUIET (2 * SEC)

static void find_peer(struct core *core, int ifindex, const struct addr *addr)
{
	if (rsvp_interface(core->speaker, ifindex))
		peer_get(core->speaker, ifindex, addr);
}

/* The old objects name the neighbours to greet, and the IDs of the backups. */
static void read_inherited(struct core *core)
{
	struct backup_note note;

	for_each_inherited(old, core->fib, FIB_BFD)
		find_peer(core, old->bfd.ifindex, &old->bfd.peer);
	for_each_inherited(old, core->fib, FIB_NEXT_HOP) {
		find_peer(core, old->next_hop.ifindex, &old->next_hop.gateway);
		if (cookie_read_backup(old->next_hop.cookie, &note))
			setbit(core->recovery->backup_ids,
			       note.tunnel_id % BACKUP_TUNNEL_IDS);
	}
}

static void recovery_run(void *owner, struct task *task)
{
	struct core *core = owner;
	struct recovery *recovery = core->recovery;

	if (fib_recovery(core->fib)->is_over)
		return;
	if (!recovery->greet_at)
		read_inherited(core);
	hello_greet_peers(core->speaker);
	recovery->greet_at = core->tasks->now + GREETING_INTERVAL;
	task_at(task, recovery->greet_at);
}

int recovery_begin(struct core *core)
{
	struct recovery *recovery = zalloc(sizeof(*recovery));

	if (!recovery)
		return -ENOMEM;
	core->recovery = recovery;
	task_init(&recovery->task, core->tasks, recovery_run, core);
	recovery->quiet_at = core->tasks->now + FIRST_QUIET;
	task_wake(&recovery->task);
	return 0;
}

bool recovery_reserves_backup_id(struct core *core, uint16_t tunnel_id)
{
	return core->recovery && (isset(core->recovery->backup_ids,
					tunnel_id % BACKUP_TUNNEL_IDS) ||
				  returned_backup(core, tunnel_id));
}

bool recovery_is_listening(struct core *core, struct task *task)
{
	const struct fib_recovery *period = fib_recovery(core->fib);

	/* Neighbours have half of the time: RFC 5063 section 4.5.1. */
	return core->recovery &&
	       !task_due(task, MIN(core->recovery->quiet_at,
				   (period->began + period->ends) / 2));
}

void recovery_end(struct core *core, bool sweep)
{
	if (!core->recovery)
		return;
	returned_paths_free(core, sweep);
	task_cancel(&core->recovery->task);
	free(core->recovery);
	core->recovery = NULL;
}
