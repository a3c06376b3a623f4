// SPDX-License-Identifier: GPL-2.0-or-later
/* The mirror's life and its runs. */
#include <stdlib.h>

#include "service/health/health.h"

#define STRANGERS_QUIET_TIME (60 * SEC)

struct services *services_create(const struct services_env *env)
{
	struct services *services = calloc(1, sizeof(*services));

	if (!services)
		return NULL;
	services->review = calloc(1, sizeof(*services->review));
	if (!services->review || !permanence_init(&services->permanence)) {
		free(services->review);
		free(services);
		return NULL;
	}
	services->env = *env;
	/* Serial 0 stands for "none", even where there are no labels. */
	services->serial = 1;
	TAILQ_INIT(&services->withdrawals);
	TAILQ_INIT(&services->backups);
	TAILQ_INIT(&services->primaries);
	return services;
}

void services_destroy(struct services *services)
{
	struct primary_peer *primary, *next_primary;
	struct backup_peer *backup, *next_backup;

	if (!services)
		return;
	TAILQ_FOREACH_SAFE(backup, &services->backups, node, next_backup)
		backup_peer_destroy(backup);
	TAILQ_FOREACH_SAFE(primary, &services->primaries, node, next_primary)
		primary_peer_destroy(primary);
	inheritance_forget(services);
	leaves_destroy(services);
	exports_destroy(services);
	review_destroy(services);
	permanence_release(&services->permanence);
	free(services->targets);
	free(services->trees);
	services_settings_release(&services->settings);
	free(services);
}

static void log_strangers(struct services *services)
{
	if (!services->strangers ||
	    services->now < services->strangers_quiet_until)
		return;
	log_printf(&services->env.logger, LOG_WARNING,
		   "mirror: refused %s, which is not a primary egress that may connect (%u in all since the last such message)",
		   addr_str(&services->last_stranger), services->strangers);
	services->strangers = 0;
	services->strangers_quiet_until = services->now + STRANGERS_QUIET_TIME;
}

void services_run(struct services *services, usec_t now)
{
	services->now = MAX(services->now, now);
	services->work_due = false;
	exports_run(services);
	in_band_export_run(services);
	backup_peers_run(services);
	permanence_run(services);
	primary_peers_run(services);
	inheritance_run(services);
	review_run(services);
	log_strangers(services);
	if (services->changed) {
		services->changed = false;
		if (services->env.changed)
			services->env.changed(services->env.changed_arg);
	}
}

usec_t services_deadline(const struct services *services)
{
	usec_t backups, primaries, strangers, orphans;

	if (services->work_due || services->changed)
		return 0;
	backups = MIN(backup_peers_deadline(services),
		      permanence_deadline(services));
	primaries = MIN(primary_peers_deadline(services),
			review_deadline(services));
	strangers = services->strangers ? services->strangers_quiet_until :
					  NEVER;
	orphans = inheritance_deadline(services);
	return MIN(MIN(backups, primaries), MIN(strangers, orphans));
}

void services_link_changed(struct services *services, const char *name)
{
	services->changed = true;
	exports_rescan(services);
	primary_peers_link_changed(services, name);
}

void services_begin_resync(struct services *services)
{
	services->generation++;
	services->resyncing = true;
}

void services_end_resync(struct services *services)
{
	services->resyncing = false;
	exports_sweep(services);
	services->work_due = true;
}

void services_rewrite(struct services *services)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node) {
		context_tables_doubt(primary);
		context_labels_doubt(primary);
	}
}

void services_reprogram(struct services *services)
{
	struct primary_peer *primary;

	inheritance_forget(services);
	TAILQ_FOREACH(primary, &services->primaries, node) {
		context_tables_lost(primary);
		context_labels_lost(primary);
		/* What failed before may well work now. */
		primary->retry_at = 0;
	}
}
