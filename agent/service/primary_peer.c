// SPDX-License-Identifier: GPL-2.0-or-later
/* A primary egress on its backup egress: its life, its services, its health. */
#include <stdlib.h>

#include "service/health/health.h"

/* With no services, whatever is left in the tables is dropped. */
static const struct primary_egress_settings no_settings = { .mode = MIRROR_OFF };

/* It has no stream, and so only a name. */
static const struct mirror_role tunnel_root_role = { .name = "tunnel root" };

static const struct label_source *const sources[] = { &mirror_source,
						      &in_band_source };

struct primary_peer *primary_peer_create(struct services *services,
					 const struct addr *address,
					 bool is_root)
{
	struct primary_peer *primary = calloc(1, sizeof(*primary));

	if (!primary)
		return NULL;
	mirror_peer_init(&primary->peer, services,
			 is_root ? &tunnel_root_role : &primary_peer_role,
			 address);
	primary->is_root = is_root;
	primary->settings = &no_settings;
	primary->removed = true;
	primary->retry_at = NEVER;
	TAILQ_INIT(&primary->queued_tables);
	TAILQ_INIT(&primary->failed_tables);
	TAILQ_INIT(&primary->queued_labels);
	TAILQ_INIT(&primary->failed_labels);
	STAILQ_INIT(&primary->conflicts);
	if (is_root)
		TAILQ_INSERT_HEAD(&services->primaries, primary, node);
	else
		TAILQ_INSERT_TAIL(&services->primaries, primary, node);
	return primary;
}

void primary_peer_destroy(struct primary_peer *primary)
{
	standby_forget_sites(primary);
	context_labels_destroy(primary);
	context_tables_destroy(primary);
	TAILQ_REMOVE(&primary->peer.services->primaries, primary, node);
	free(primary->refused);
	free(primary);
}

void primary_peer_configure(struct primary_peer *primary,
			    const struct primary_egress_settings *settings)
{
	const struct primary_egress_settings *old = primary->settings;

	primary->removed = !settings;
	primary->settings = settings ? settings : &no_settings;
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++)
		sources[i]->configured(primary, old);
	if (old->mode != primary->settings->mode || !settings) {
		primary->complete = false;
		primary->whole = false;
	}
	if (primary->settings->mode != MIRROR_STREAM) {
		primary_peer_forget_refusals(primary);
		primary->lists_trees = false;
		tree_list_sweep(primary, true);
		/* In band, inherited labels wait for the next copy. */
		if (!primary->unheard || primary->settings->mode == MIRROR_OFF)
			context_labels_sweep(primary);
	}
	if (primary->is_root)
		primary->fingerprint =
			tunnel_root_fingerprint(primary->settings);
	primary->referred_to |= primary->is_root && settings;
	primary->remap = true;
}

enum mirror_trouble primary_peer_health(const struct primary_peer *primary,
					enum health_scope scope,
					struct service_health *health)
{
	const struct mirror_peer *peer = &primary->peer;
	struct context_target fallback;
	enum mirror_trouble trouble;
	char name[REASON_SIZE];
	const char *service;

	snprintf(name, sizeof(name), "%s %s", peer->role->name,
		 addr_str(&peer->address));
	if (primary->counts.failed)
		return service_health_set(health, TROUBLE_FAILED,
					  "the kernel refused the context table of %s: %s",
					  name, strerror(-primary->write_error));
	if (!primary->whole)
		return service_health_set(health, TROUBLE_INCOMPLETE,
					  "the labels of %s have not arrived%s%s",
					  name, peer->last_error[0] ? ": " : "",
					  peer->last_error);
	if (primary->n_unpinned)
		return service_health_set(
			health, TROUBLE_UNPINNED,
			"%s has not pinned %u of its labels, which this router therefore drops",
			name, primary->n_unpinned);
	trouble = in_band_import_health(primary, name, health);
	if (trouble == TROUBLE_NONE)
		trouble = mirror_table_health(health, "this router", name,
					      &primary->counts, scope,
					      primary->unmapped_service);
	if (trouble == TROUBLE_UNMAPPED && primary->targets_differ)
		return service_health_set(
			health, trouble,
			"VRF \"%s\" exports other route targets here than on %s, so its labels are dropped",
			primary->unmapped_service, name);
	if (trouble != TROUBLE_NONE)
		return trouble;
	service = context_table_default(primary->table, &fallback);
	if (*service && fallback.action == CONTEXT_DROP)
		return service_health_set(
			health, TROUBLE_UNMAPPED,
			"the device of default service \"%s\" for %s is missing",
			service, name);
	return TROUBLE_NONE;
}

static bool kernel_is_current(const struct primary_peer *primary)
{
	return !primary->scan.running && !primary->counts.failed &&
	       TAILQ_EMPTY(&primary->queued_tables) &&
	       TAILQ_EMPTY(&primary->queued_labels);
}

static void run(struct primary_peer *primary)
{
	struct services *services = primary->peer.services;
	bool retry = services->now >= primary->retry_at;
	struct service_health health;

	if (retry)
		primary->retry_at = NEVER;
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++)
		sources[i]->run(primary, retry);
	if (primary->remap) {
		primary->remap = false;
		context_tables_update(primary);
		label_scan_start(&primary->scan);
	}
	context_tables_write(primary, retry);
	context_labels_run(primary, retry);
	if (primary->removed)
		return;

	if (kernel_is_current(primary) && !primary->whole &&
	    (primary->complete || primary->settings->mode == MIRROR_OFF)) {
		primary->whole = true;
		services->changed = true;
		/* Its cookie says so. */
		context_table_update(primary->table);
		context_tables_write(primary, false);
	}
	for (size_t i = 0; i < ARRAY_SIZE(sources); i++)
		sources[i]->written(primary, kernel_is_current(primary));
	/* Work in progress says nothing yet about whether a retry has helped. */
	if (primary->peer.trouble != TROUBLE_FAILED ||
	    kernel_is_current(primary))
		mirror_peer_set_health(&primary->peer,
				       primary_peer_health(primary, FOR_OPERATOR,
							   &health),
				       &health);
}

/* The kernel refuses to remove a table to which another one still leads. */
static void release_removed_roots(struct services *services)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node)
		if (!primary->is_root && !kernel_is_current(primary))
			return;
	TAILQ_FOREACH(primary, &services->primaries, node) {
		if (!primary->removed || !primary->referred_to)
			continue;
		primary->referred_to = false;
		context_tables_update(primary);
	}
}

void primary_peers_run(struct services *services)
{
	struct primary_peer *primary, *next;

	TAILQ_FOREACH(primary, &services->primaries, node)
		run(primary);
	release_removed_roots(services);
	TAILQ_FOREACH_SAFE(primary, &services->primaries, node, next)
		if (!primary->table && RB_EMPTY(&primary->backup_lsps))
			primary_peer_destroy(primary);
}

usec_t primary_peers_deadline(const struct services *services)
{
	const struct primary_peer *primary;
	usec_t deadline = NEVER;

	TAILQ_FOREACH(primary, &services->primaries, node) {
		usec_t stream = mirror_peer_deadline(&primary->peer);
		usec_t labels = context_labels_deadline(primary);

		deadline = MIN(MIN(deadline, primary->retry_at),
			       MIN(stream, labels));
	}
	return deadline;
}
