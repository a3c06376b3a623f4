// SPDX-License-Identifier: GPL-2.0-or-later
/* The answers to the protocols. */
#include <errno.h>

#include "service/health/health.h"

bool service_egress_ready(struct services *services, bool is_recovered)
{
	return is_recovered ? backup_peers_are_tried(services) : services->ready;
}

bool service_backup_is_safe(struct services *services,
			    const struct addr *backup_egress, uint32_t label,
			    bool in_repair, struct service_health *health)
{
	if (in_repair && !exports_lsp_is_rebound(services, label))
		label = 0;
	return backup_peers_are_safe(services, backup_egress, label, health);
}

uint32_t service_reassigned_label(struct services *services)
{
	return services->permanence.reassigned_label;
}

struct link_id service_link(struct services *services, const char *name)
{
	const struct link_id *link = link_by(name, services, name);
	struct link_id none = {};

	snprintf(none.name, sizeof(none.name), "%s", name);
	return link ? *link : none;
}

unsigned int service_roles_of(struct services *services,
			      const struct addr *router)
{
	const struct primary_peer *primary;

	if (!router)
		return (services->settings.n_primaries ? PARTNER_PRIMARY : 0) |
		       (services_is_exporting(services) ? PARTNER_BACKUP : 0);
	primary = primary_peer_find(services, router);
	if (!primary)
		return backup_peer_find(services, router) ? PARTNER_BACKUP : 0;
	if (backup_peer_find(services, &primary->settings->address) ||
	    backup_peer_find(services, &primary->settings->other_address))
		return PARTNER_PRIMARY | PARTNER_BACKUP;
	return PARTNER_PRIMARY;
}

static bool means_another(const struct binding *binding, uint64_t definition,
			  const char *service, const struct primary_peer *root)
{
	return binding->kind != BINDING_SERVICE ||
	       strcmp(binding->service, service) != 0 ||
	       (root && definition && definition != root->fingerprint);
}

bool service_primary_differs(struct services *services,
			     const struct addr *primary_egress,
			     const struct session *lsp, const char *service,
			     const struct addr *root)
{
	struct primary_peer *primary = primary_peer_find(services,
							 primary_egress);
	const struct primary_peer *own =
		root ? tunnel_root_find(services, root) : NULL;
	const struct context_table *table;
	struct context_label *entry;

	if (!primary)
		return false;
	table = lsp->is_p2mp ? context_table_of_lsp(primary, lsp) : NULL;
	if (table &&
	    (table->users || table->is_listed || !LIST_EMPTY(&table->claims)))
		return means_another(&table->binding, table->definition,
				     service, own);
	if (lsp->is_p2mp && addr_is_set(&lsp->destination))
		return false;
	for (entry = context_label_from(primary, 0); entry;
	     entry = context_label_next(entry))
		if (entry->tree && !session_cmp(entry->tree, lsp) &&
		    !(entry->is_leaf && entry->state == BINDING_STALE) &&
		    means_another(&entry->binding, entry->definition, service,
				  own))
			return true;
	return false;
}

bool service_backup_health(struct services *services,
			   const struct addr *backup_egress,
			   struct service_health *health)
{
	const struct backup_peer *backup = backup_peer_find(services,
							    backup_egress);

	health->ok = true;
	if (backup)
		backup_peer_health(backup, FOR_LSP, health);
	return addr_is_set(backup_egress) ? !!backup :
					    services->settings.n_backups;
}

void service_backup_tree_health(struct services *services,
				const struct addr *backup_egress,
				const struct session *tree,
				struct tree_health *health)
{
	trees_reported(services, backup_peer_find(services, backup_egress),
		       tree, health);
}

const struct service_findings *service_own_findings(struct services *services)
{
	return &services->review->findings;
}

int service_import_labels(struct services *services,
			  const struct addr *primary_egress,
			  const uint8_t *bytes, size_t len)
{
	struct primary_peer *primary = primary_peer_find(services,
							 primary_egress);

	if (!primary || primary->settings->mode != MIRROR_IN_BAND)
		return -ENOENT;
	return in_band_import(primary, bytes, len);
}

bool service_primary_of(struct services *services, const struct addr *shared,
			struct addr *primary_egress)
{
	const struct services_settings *settings = &services->settings;

	for (size_t i = 0; i < settings->n_primaries; i++) {
		const struct primary_egress_settings *primary =
			&settings->primaries[i];

		for (size_t j = 0; j < primary->n_shared; j++) {
			if (!addr_equal(&primary->shared[j], shared))
				continue;
			/* An LSP names its nodes in its own family. */
			*primary_egress = primary->address;
			if (primary->other_address.family == shared->family)
				*primary_egress = primary->other_address;
			return true;
		}
	}
	return false;
}

static int get_table(struct primary_peer *primary, const struct session *backup,
		     uint32_t *context)
{
	struct context_table *table;

	if (!primary)
		return -ENOENT;
	table = backup ? context_table_of_lsp(primary, backup) : primary->table;
	if (!table || !primary->whole)
		return -EAGAIN;
	/* A new table may be unwritten, or still hold an earlier service. */
	if (!table->users && table->write_state != WRITE_DONE)
		return -EAGAIN;
	table->users++;
	*context = table->id;
	return 0;
}

int service_get_context(struct services *services,
			const struct addr *primary_egress,
			const struct session *backup, uint32_t *context)
{
	return get_table(primary_peer_find(services, primary_egress), backup,
			 context);
}

int service_get_tree_context(struct services *services,
			     const struct addr *primary_egress,
			     const struct session *sub_lsp, bool is_mapped,
			     uint32_t *context)
{
	struct primary_peer *primary = primary_peer_find(services,
							 primary_egress);
	struct session tree = session_of_tree(sub_lsp);
	const struct session *name = is_mapped ? &tree : sub_lsp;
	struct context_table *table;

	if (!primary || primary->removed)
		return -ENOENT;
	table = context_table_of_lsp(primary, name);
	if (is_mapped && (!table || table->binding.kind != BINDING_SERVICE))
		return -ENODATA;
	table = table ?: context_table_create(primary, name);
	if (!table)
		return -ENOMEM;
	table->tree = tree;
	if (!is_mapped)
		table->binding = binding_of(NULL, PAYLOAD_ANY_IP);
	/* It has no labels, so none has to arrive first. */
	table->users++;
	context_table_update(table);
	context_tables_write(primary, false);
	if (table->write_state != WRITE_DONE) {
		context_table_put(table);
		return -EAGAIN;
	}
	*context = table->id;
	return 0;
}

int service_context_device(struct services *services, uint32_t context)
{
	const struct context_table *table = context_table_find(services,
							       context);

	return table && table->for_backup_lsp &&
			       table->written.action == CONTEXT_DELIVER ?
		       table->written.ifindex :
		       -1;
}

int service_get_root_context(struct services *services, const struct addr *root,
			     uint32_t *context)
{
	return get_table(tunnel_root_find(services, root), NULL, context);
}

void service_put_context(struct services *services, uint32_t context)
{
	struct context_table *table = context_table_find(services, context);

	if (table && table->users)
		context_table_put(table);
}

uint32_t service_follow_context(struct services *services, uint32_t context)
{
	const struct context_table *table = context_table_find(services,
							       context);

	return table && table->for_backup_lsp &&
			       table->written.action == CONTEXT_TABLE ?
		       table->written.context :
		       context;
}

void service_context_health(struct services *services,
			    const struct addr *primary_egress,
			    struct service_health *health)
{
	const struct primary_peer *primary = primary_peer_find(services,
							       primary_egress);

	if (primary)
		primary_peer_health(primary, FOR_LSP, health);
	else
		service_health_set(health, TROUBLE_INCOMPLETE,
				   "%s is not configured as a primary-egress",
				   addr_str(primary_egress));
}

void service_standby_findings(struct services *services,
			      const struct addr *primary_egress,
			      struct service_findings *findings)
{
	const struct primary_peer *primary = primary_peer_find(services,
							       primary_egress);
	struct service_health table;

	*findings = primary ? primary->findings : (struct service_findings){};
	service_context_health(services, primary_egress, &table);
	if (findings->is_contradicted)
		return;
	if (!table.ok)
		findings->health = table;
	else if (primary && primary->settings->mode == MIRROR_STREAM &&
		 !primary->peer.up)
		service_health_set(&findings->health, TROUBLE_INCOMPLETE,
				   "the mirror from primary egress %s is down, so its labels may have changed",
				   addr_str(primary_egress));
}
