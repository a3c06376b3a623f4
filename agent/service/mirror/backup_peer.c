// SPDX-License-Identifier: GPL-2.0-or-later
/* A primary egress's dealings with its backup egresses, and its readiness. */
#include <stdlib.h>

#include "service/health/health.h"

static struct backup_peer *backup_of(struct mirror_peer *peer)
{
	return container_of(peer, struct backup_peer, peer);
}

static bool stream_up(struct mirror_peer *peer,
		      const struct mirror_message *hello,
		      char reason[REASON_SIZE])
{
	struct backup_peer *backup = backup_of(peer);

	if (backup->unreachable_since != NEVER)
		backup->unreachable_for += peer->services->now -
					   backup->unreachable_since;
	backup->unreachable_since = NEVER;
	backup->report = (struct mirror_report){};
	/* On a new stream, no list means an empty one. */
	backup->trees_sent = !peer->services->n_trees;
	return true;
}

static void stream_down(struct mirror_peer *peer, usec_t last_heard)
{
	struct backup_peer *backup = backup_of(peer);

	backup->sent = 0;
	backup->marked = 0;
	backup->acknowledged = 0;
	backup->sites = (struct sites_cursor){};
	trees_forget_reports(backup);
}

static bool receive_report(struct backup_peer *backup,
			   const struct mirror_message *message)
{
	if (message->serial > backup->marked)
		return false;
	if (message->serial > backup->acknowledged) {
		backup->acknowledged = message->serial;
		backup->ever_acknowledged = message->serial;
		/*
		 * Only a stream that works restarts the timeout. One that keeps
		 * failing before this point must not block the egress for ever.
		 */
		backup->unreachable_for = 0;
		backup->peer.services->changed = true;
	}
	backup->report = message->report;
	memcpy(backup->unmapped_service, message->binding.service,
	       SERVICE_NAME_SIZE);
	return true;
}

static bool receive(struct mirror_peer *peer,
		    const struct mirror_message *message)
{
	switch (message->type) {
	case MIRROR_REPORT:
		return receive_report(backup_of(peer), message);
	case MIRROR_CONFLICT:
		exports_conflict(peer->services, message->label,
				 message->serial);
		return true;
	case MIRROR_TREE_HEALTH:
		if (tree_list_has(peer->services, &message->tree) &&
		    !trees_take_report(backup_of(peer), message))
			mirror_peer_disconnect(peer,
					       "the primary egress is out of memory");
		return true;
	case MIRROR_RESEND:
		backup_of(peer)->sent = 0;
		return true;
	default:
		return false;
	}
}

static bool next_message(struct mirror_peer *peer,
			 struct mirror_message *message)
{
	struct backup_peer *backup = backup_of(peer);
	struct services *services = peer->services;

	/* The trees go first, so that whatever acknowledges a label covers them. */
	if (tree_list_next(backup, message) ||
	    exports_next_change(services, &backup->sent, message))
		return true;
	/* The first Mark makes every label that was not sent stale. */
	if (backup->marked == services->serial ||
	    (!backup->marked && !exports_settled(services)))
		return own_next_sites(services, &backup->sites, message);
	backup->marked = services->serial;
	message->type = MIRROR_MARK;
	message->serial = services->serial;
	message->flags = services->recovering ? MARK_RECOVERING : 0;
	return true;
}

static const struct mirror_role backup_peer_role = {
	.name = "backup egress",
	.up = stream_up,
	.down = stream_down,
	.receive = receive,
	.next = next_message,
};

struct backup_peer *backup_peer_create(struct services *services,
				       const struct addr *address)
{
	struct backup_peer *backup = calloc(1, sizeof(*backup));

	if (!backup)
		return NULL;
	mirror_peer_init(&backup->peer, services, &backup_peer_role, address);
	backup->unreachable_since = NEVER;
	TAILQ_INSERT_TAIL(&services->backups, backup, node);
	return backup;
}

void backup_peer_destroy(struct backup_peer *backup)
{
	mirror_peer_disconnect(&backup->peer,
			       "the backup egress is no longer configured");
	TAILQ_REMOVE(&backup->peer.services->backups, backup, node);
	free(backup);
}

struct backup_peer *backup_peer_find(const struct services *services,
				     const struct addr *address)
{
	struct backup_peer *backup;

	TAILQ_FOREACH(backup, &services->backups, node)
		if (addr_equal(&backup->peer.address, address))
			return backup;
	return NULL;
}

void backup_peer_configure(struct backup_peer *backup,
			   const struct backup_egress_settings *settings)
{
	if (!settings) {
		backup_peer_destroy(backup);
		return;
	}
	if (backup->settings &&
	    !mirror_auth_equal(&backup->settings->auth, &settings->auth))
		mirror_peer_disconnect(&backup->peer,
				       "the authentication settings changed");
	backup->settings = settings;
	backup->peer.local = settings->local;
}

enum mirror_trouble backup_peer_health(const struct backup_peer *backup,
				       enum health_scope scope,
				       struct service_health *health)
{
	const struct mirror_peer *peer = &backup->peer;
	char name[REASON_SIZE];

	snprintf(name, sizeof(name), "backup egress %s",
		 addr_str(&peer->address));
	if (!peer->up)
		return service_health_set(health, TROUBLE_INCOMPLETE,
					  "the mirror to %s is down%s%s", name,
					  peer->last_error[0] ? ": " : "",
					  peer->last_error);
	if (!backup->acknowledged && !backup->report.failed)
		return service_health_set(health, TROUBLE_INCOMPLETE,
					  "%s does not have all labels yet",
					  name);
	if (backup->report.awaited && !peer->services->ready)
		return service_health_set(
			health, TROUBLE_HELD,
			"%s waits for %u of this router's earlier labels to return, or for rebind-hold to pass",
			name, backup->report.awaited);
	return exports_health(peer->services, health) ?:
		       mirror_table_health(health, name, "this router",
					   &backup->report, scope,
					   backup->unmapped_service);
}

static bool is_safe(const struct backup_peer *backup, uint32_t label,
		    struct service_health *health)
{
	const struct services *services = backup->peer.services;
	const struct addr *address = &backup->peer.address;
	uint64_t known = backup->ever_acknowledged;

	/* What an earlier agent told it may no longer be true. */
	if (!known)
		service_health_set(health, TROUBLE_INCOMPLETE,
				   "the mirror to backup egress %s is down, and has been since this agent started%s%s",
				   addr_str(address),
				   backup->peer.last_error[0] ? ": " : "",
				   backup->peer.last_error);
	else if (known < services->permanence.reassigned_serial)
		service_health_set(health, TROUBLE_HELD,
				   "label %u has a new meaning, which %s has not acknowledged",
				   services->permanence.reassigned_label,
				   addr_str(address));
	/* On a working stream, it answers a backup LSP only once that is named. */
	else if (known < exports_lsp_serial(services, label, !backup->peer.up))
		service_health_set(health, TROUBLE_INCOMPLETE,
				   "%s has not acknowledged the LSP's label %u",
				   addr_str(address), label);
	return health->ok;
}

bool backup_peers_are_safe(const struct services *services,
			   const struct addr *address, uint32_t label,
			   struct service_health *health)
{
	const struct backup_peer *backup = backup_peer_find(services, address);
	uint32_t reassigned = services->permanence.reassigned_label;

	health->ok = true;
	if (backup)
		return is_safe(backup, label, health);
	TAILQ_FOREACH(backup, &services->backups, node)
		if (!is_safe(backup, label, health))
			return false;
	if (services->settings.n_backups)
		return true;
	if (!services_is_exporting(services) &&
	    exports_lsp_is_rebound(services, label))
		reassigned = label;
	if (reassigned && services_is_exporting(services))
		service_health_set(health, TROUBLE_HELD,
				   "label %u has a new meaning, and nothing acknowledges labels in band, so it waits %u s",
				   reassigned,
				   (unsigned int)(REBIND_HOLD / SEC));
	else if (reassigned)
		service_health_set(health, TROUBLE_HELD,
				   "label %u has a new meaning, and no backup-egress is configured to learn it; if its table is kept by hand, correct that and add trust-backup-egress here",
				   reassigned);
	return health->ok;
}

bool backup_peers_are_tried(const struct services *services)
{
	const struct backup_peer *backup;

	TAILQ_FOREACH(backup, &services->backups, node)
		if (!backup->ever_acknowledged && !backup->peer.last_error[0])
			return services->ready;
	return true;
}

static usec_t gives_up_at(const struct backup_peer *backup)
{
	usec_t timeout = backup->settings->ready_timeout;

	return time_after(backup->unreachable_since,
			  timeout - MIN(timeout, backup->unreachable_for));
}

/*
 * An awaited label blocks too: the ingress may still send it, and until it is
 * back this router would drop it, or might yet give it to another service.
 */
static bool blocks_readiness(const struct backup_peer *backup)
{
	const struct services *services = backup->peer.services;
	const struct mirror_report *report = &backup->report;

	if (!backup->peer.up)
		return services->now < gives_up_at(backup);
	return !exports_settled(services) ||
	       backup->acknowledged != services->serial || report->held ||
	       report->awaited || report->failed;
}

static void check_readiness(struct services *services)
{
	const struct backup_peer *backup;

	TAILQ_FOREACH(backup, &services->backups, node)
		if (blocks_readiness(backup))
			return;
	services->ready = true;
	services->changed = true;
	TAILQ_FOREACH(backup, &services->backups, node)
		if (!backup->peer.up)
			mirror_peer_log(&backup->peer, LOG_WARNING,
					"ready-timeout has passed; going on without it");
}

void backup_peers_run(struct services *services)
{
	struct service_health health;
	struct backup_peer *backup;

	TAILQ_FOREACH(backup, &services->backups, node) {
		mirror_peer_run(&backup->peer);
		if (!backup->peer.up && backup->unreachable_since == NEVER)
			backup->unreachable_since = services->now;
	}
	if (!services->ready)
		check_readiness(services);
	TAILQ_FOREACH(backup, &services->backups, node)
		mirror_peer_set_health(&backup->peer,
				       backup_peer_health(backup, FOR_OPERATOR,
							  &health),
				       &health);
}

usec_t backup_peers_deadline(const struct services *services)
{
	const struct backup_peer *backup;
	usec_t deadline = NEVER, last_timeout = 0;

	TAILQ_FOREACH(backup, &services->backups, node) {
		deadline = MIN(deadline, mirror_peer_deadline(&backup->peer));
		if (blocks_readiness(backup))
			last_timeout = MAX(last_timeout, gives_up_at(backup));
	}
	return services->ready ? deadline : MIN(deadline, last_timeout);
}
