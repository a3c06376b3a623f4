// SPDX-License-Identifier: GPL-2.0-or-later
/* The mirror's life and its runs. */
#include <stdlib.h>

#include "service/table/primary_peer.h"

#define STRANGERS_QUIET_TIME (60 * SEC)

struct mirror *mirror_create(const struct mirror_env *env)
{
	struct mirror *mirror = calloc(1, sizeof(*mirror));

	if (!mirror || !permanence_init(&mirror->permanence)) {
		free(mirror);
		return NULL;
	}
	mirror->env = *env;
	/* Serial 0 stands for "none", even where there are no labels. */
	mirror->serial = 1;
	TAILQ_INIT(&mirror->withdrawals);
	TAILQ_INIT(&mirror->backups);
	TAILQ_INIT(&mirror->primaries);
	return mirror;
}

void mirror_destroy(struct mirror *mirror)
{
	struct primary_peer *primary, *next_primary;
	struct backup_peer *backup, *next_backup;

	if (!mirror)
		return;
	TAILQ_FOREACH_SAFE(backup, &mirror->backups, node, next_backup)
		backup_peer_destroy(backup);
	TAILQ_FOREACH_SAFE(primary, &mirror->primaries, node, next_primary)
		primary_peer_destroy(primary);
	inheritance_forget(mirror);
	leaves_destroy(mirror);
	exports_destroy(mirror);
	permanence_release(&mirror->permanence);
	mirror_settings_release(&mirror->settings);
	free(mirror);
}

static void log_strangers(struct mirror *mirror)
{
	if (!mirror->strangers || mirror->now < mirror->strangers_quiet_until)
		return;
	log_printf(&mirror->env.logger, LOG_WARNING,
		   "mirror: refused %s, which is not a primary egress that may connect (%u in all since the last such message)",
		   addr_str(&mirror->last_stranger), mirror->strangers);
	mirror->strangers = 0;
	mirror->strangers_quiet_until = mirror->now + STRANGERS_QUIET_TIME;
}

void mirror_run(struct mirror *mirror, usec_t now)
{
	mirror->now = MAX(mirror->now, now);
	mirror->work_due = false;
	exports_run(mirror);
	in_band_export_run(mirror);
	backup_peers_run(mirror);
	permanence_run(mirror);
	primary_peers_run(mirror);
	inheritance_run(mirror);
	log_strangers(mirror);
	if (mirror->changed) {
		mirror->changed = false;
		if (mirror->env.changed)
			mirror->env.changed(mirror->env.changed_arg);
	}
}

usec_t mirror_deadline(const struct mirror *mirror)
{
	usec_t backups, primaries, strangers, orphans;

	if (mirror->work_due || mirror->changed)
		return 0;
	backups = MIN(backup_peers_deadline(mirror),
		      permanence_deadline(mirror));
	primaries = primary_peers_deadline(mirror);
	strangers = mirror->strangers ? mirror->strangers_quiet_until : NEVER;
	orphans = inheritance_deadline(mirror);
	return MIN(MIN(backups, primaries), MIN(strangers, orphans));
}

void mirror_link_changed(struct mirror *mirror, const char *name)
{
	exports_rescan(mirror);
	primary_peers_link_changed(mirror, name);
}

void mirror_begin_resync(struct mirror *mirror)
{
	mirror->generation++;
	mirror->resyncing = true;
}

void mirror_end_resync(struct mirror *mirror)
{
	mirror->resyncing = false;
	exports_sweep(mirror);
	mirror->work_due = true;
}

void mirror_reprogram(struct mirror *mirror)
{
	struct primary_peer *primary;

	inheritance_forget(mirror);
	TAILQ_FOREACH(primary, &mirror->primaries, node) {
		context_tables_lost(primary);
		context_labels_lost(primary);
		/* What failed before may well work now. */
		primary->retry_at = 0;
	}
}
