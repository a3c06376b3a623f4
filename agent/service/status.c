// SPDX-License-Identifier: GPL-2.0-or-later
/* The records of service/status.h, but for the exports, which export.c lists. */
#include "service/table/primary_peer.h"

/* Whether @peer comes after @after, and before the @best so far. */
static bool is_next(const struct mirror_peer *peer, const struct addr *after,
		    const struct mirror_peer *best)
{
	return (!after || addr_cmp(&peer->address, after) > 0) &&
	       (!best || addr_cmp(&peer->address, &best->address) < 0);
}

static void describe_peer(struct peer_status *status,
			  const struct mirror_peer *peer,
			  const struct mirror_auth *auth,
			  const struct mirror_report *report, bool synchronized)
{
	*status = (struct peer_status){
		.address = peer->address,
		.state = "down",
		.authenticated = auth->kind == MIRROR_AUTH_KEY,
		.since = peer->since,
		.connections = peer->connections,
		.labels = report->labels,
		.unmapped = report->unmapped,
		.held = report->held,
		.awaited = report->awaited,
		.refused = report->refused,
	};
	if (peer->up)
		status->state = synchronized ? "synchronized" : "synchronizing";
	memcpy(status->last_error, peer->last_error, REASON_SIZE);
}

static bool next_backup(const struct services *services,
			const struct addr *after, struct peer_status *status)
{
	const struct backup_peer *backup, *best = NULL;

	TAILQ_FOREACH(backup, &services->backups, node)
		if (is_next(&backup->peer, after, best ? &best->peer : NULL))
			best = backup;
	if (!best)
		return false;
	describe_peer(status, &best->peer, &best->settings->auth, &best->report,
		      best->acknowledged);
	status->unpinned = services->n_unpinned;
	backup_peer_health(best, FOR_OPERATOR, &status->health);
	return true;
}

static bool next_primary(const struct services *services,
			 const struct addr *after, struct peer_status *status)
{
	const struct primary_peer *primary, *best = NULL;

	TAILQ_FOREACH(primary, &services->primaries, node)
		if (!primary->removed && !primary->is_root &&
		    is_next(&primary->peer, after, best ? &best->peer : NULL))
			best = primary;
	if (!best)
		return false;
	describe_peer(status, &best->peer, &best->settings->auth, &best->counts,
		      best->acknowledged);
	if (best->settings->mode != MIRROR_STREAM) {
		status->state = best->settings->mode == MIRROR_OFF ? "off" :
								     "in-band";
		status->authenticated = false;
	}
	status->unpinned = best->n_unpinned;
	primary_peer_health(best, FOR_OPERATOR, &status->health);
	return true;
}

bool services_next_peer(const struct services *services, enum peer_role role,
			const struct addr *after, struct peer_status *status)
{
	if (role == PEER_BACKUP_EGRESS)
		return next_backup(services, after, status);
	return next_primary(services, after, status);
}

static void name_device(struct services *services,
			const struct context_target *target,
			char device[IFNAMSIZ])
{
	const struct link_id *link = link_by(index, services, target->ifindex);

	if (link) {
		memcpy(device, link->name, IFNAMSIZ);
		text_sanitize(device);
	}
}

/* The tree functions take no const, though a search changes nothing. */
static struct context_table *table_from(const struct services *services,
					uint32_t id)
{
	return context_table_from((struct services *)services, id);
}

bool services_next_context(const struct services *services, uint32_t after,
			   struct context_status *status)
{
	const struct context_table *table;

	/* That of a tree is of no interest until a sub-LSP uses it. */
	do {
		table = after < UINT32_MAX ? table_from(services, after + 1) :
					     NULL;
		if (!table)
			return false;
		after = table->id;
	} while (table->is_listed && !table->users);
	*status = (struct context_status){
		.id = table->id,
		.primary_egress = table->primary->peer.address,
		.for_tunnel_root = table->primary->is_root,
		.suppressed = context_table_is_suppressed(table),
		.for_backup_lsp = table->for_backup_lsp,
		.backup_lsp = table->session,
		.users = table->users,
		.labels = table->for_backup_lsp ? 0 :
						  table->primary->counts.labels,
	};
	snprintf(status->default_service, SERVICE_NAME_SIZE, "%s",
		 context_table_default(table, &status->fallback));
	name_device(table->primary->peer.services, &status->fallback,
		    status->device);
	return true;
}

static void describe_label(const struct primary_peer *primary,
			   const struct context_label *entry,
			   struct label_status *status)
{
	struct binding binding;
	bool mirrored = !context_label_by_hand(primary, entry, &binding);

	context_label_binding(primary, entry, &binding);
	context_label_target(primary, entry, &status->target);
	name_device(primary->peer.services, &status->target, status->device);
	if (mirrored && entry->held)
		status->held_until = time_after(entry->old_confirmed,
						primary->settings->rebind_hold);
	if (entry->write_state == WRITE_FAILED)
		status->state = "failed";
	else if (mirrored && entry->unpinned)
		status->state = "unpinned";
	else if (status->held_until)
		status->state = "held";
	else if (leaves_deliver(primary, entry->tree, &binding))
		status->state = "suppressed";
	else if (status->target.action == CONTEXT_DROP)
		status->state = "unmapped";
	else if (mirrored && entry->state == BINDING_STALE)
		status->state = "stale";
	else
		status->state = "active";
}

bool services_next_context_label(const struct services *services,
				 uint32_t context, uint32_t after,
				 struct label_status *status)
{
	const struct context_table *table = table_from(services, context);
	struct context_label *entry;

	if (!table || table->id != context || table->for_backup_lsp ||
	    after >= LABEL_MAX)
		return false;
	for (entry = context_label_from(table->primary, after + 1); entry;
	     entry = context_label_next(entry)) {
		struct binding binding;
		const char *origin;

		origin = context_label_binding(table->primary, entry, &binding);
		if (!origin)
			continue;
		*status = (struct label_status){ .label = entry->label,
						 .origin = origin };
		memcpy(status->service, binding.service, SERVICE_NAME_SIZE);
		describe_label(table->primary, entry, status);
		return true;
	}
	return false;
}

uint32_t services_unpinned_exports(const struct services *services)
{
	return services->n_unpinned;
}
