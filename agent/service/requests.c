// SPDX-License-Identifier: GPL-2.0-or-later
/* The answers to the protocols. */
#include <errno.h>

#include "service/table/primary_peer.h"

bool service_egress_ready(struct mirror *mirror, bool is_recovered)
{
	return is_recovered ? backup_peers_are_tried(mirror) : mirror->ready;
}

bool service_backup_is_safe(struct mirror *mirror,
			    const struct addr *backup_egress, uint32_t label,
			    bool in_repair, struct mirror_health *health)
{
	if (in_repair && !exports_lsp_is_rebound(mirror, label))
		label = 0;
	return backup_peers_are_safe(mirror, backup_egress, label, health);
}

uint32_t service_reassigned_label(struct mirror *mirror)
{
	return mirror->permanence.reassigned_label;
}

void service_restore_reassigned_label(struct mirror *mirror, uint32_t label)
{
	permanence_note_reassigned(mirror, label);
}

bool service_kernel_has_label(void *mirror, uint32_t label)
{
	return exports_has_route(mirror, label);
}

unsigned int service_roles_of(struct mirror *mirror, const struct addr *router)
{
	const struct primary_peer *primary;

	if (!router)
		return (mirror->settings.n_primaries ? PARTNER_PRIMARY : 0) |
		       (mirror_is_exporting(mirror) ? PARTNER_BACKUP : 0);
	primary = primary_peer_find(mirror, router);
	if (!primary)
		return backup_peer_find(mirror, router) ? PARTNER_BACKUP : 0;
	if (backup_peer_find(mirror, &primary->settings->address) ||
	    backup_peer_find(mirror, &primary->settings->other_address))
		return PARTNER_PRIMARY | PARTNER_BACKUP;
	return PARTNER_PRIMARY;
}

static bool means_another(const struct meaning *meaning, uint64_t root_labels,
			  const char *service, const struct primary_peer *root)
{
	return meaning->kind != MEANING_SERVICE ||
	       strcmp(meaning->service, service) != 0 ||
	       (root && root_labels && root_labels != root->fingerprint);
}

bool service_primary_differs(struct mirror *mirror,
			     const struct addr *primary_egress,
			     const struct session *lsp, const char *service,
			     const struct addr *root)
{
	struct primary_peer *primary = primary_peer_find(mirror, primary_egress);
	const struct primary_peer *own = root ? tunnel_root_find(mirror, root) :
						NULL;
	const struct context_table *table;
	struct context_label *entry;

	if (!primary)
		return false;
	if (lsp->is_p2mp) {
		table = context_table_of_lsp(primary, lsp);
		return table && (table->users || !LIST_EMPTY(&table->claims)) &&
		       means_another(&table->meaning, table->root_labels,
				     service, own);
	}
	for (entry = context_label_from(primary, 0); entry;
	     entry = context_label_next(entry))
		if (entry->tree && !session_cmp(entry->tree, lsp) &&
		    means_another(&entry->meaning, entry->root_labels, service,
				  own))
			return true;
	return false;
}

int service_publish(struct mirror *mirror, const struct lsp_binding *binding)
{
	return exports_publish(mirror, binding);
}

void service_withdraw(struct mirror *mirror, uint32_t label)
{
	exports_withdraw(mirror, label);
}

void service_backup_health(struct mirror *mirror,
			   const struct addr *backup_egress,
			   struct mirror_health *health)
{
	const struct backup_peer *backup = backup_peer_find(mirror,
							    backup_egress);

	if (backup)
		backup_peer_health(backup, health);
	else
		mirror_health_set(health, TROUBLE_INCOMPLETE,
				  "no labels are mirrored to %s, which is not configured as a backup-egress",
				  addr_str(backup_egress));
}

size_t service_export_labels(struct mirror *mirror,
			     uint8_t bytes[IN_BAND_LABELS_MAX],
			     struct mirror_health *health)
{
	return in_band_export(mirror, bytes, health);
}

int service_import_labels(struct mirror *mirror,
			  const struct addr *primary_egress,
			  const uint8_t *bytes, size_t len)
{
	struct primary_peer *primary = primary_peer_find(mirror, primary_egress);

	if (!primary || primary->settings->mode != MIRROR_IN_BAND)
		return -ENOENT;
	return in_band_import(primary, bytes, len);
}

int service_add_leaf(struct mirror *mirror, const struct own_leaf *leaf)
{
	return leaves_add(mirror, leaf);
}

void service_remove_leaf(struct mirror *mirror, const struct own_leaf *leaf)
{
	leaves_remove(mirror, leaf);
}

bool service_primary_of(struct mirror *mirror, const struct addr *shared,
			struct addr *primary_egress)
{
	const struct mirror_settings *settings = &mirror->settings;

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

int service_get_context(struct mirror *mirror, const struct addr *primary_egress,
			const struct session *backup, uint32_t *context)
{
	return get_table(primary_peer_find(mirror, primary_egress), backup,
			 context);
}

int service_get_root_context(struct mirror *mirror, const struct addr *root,
			     uint32_t *context)
{
	return get_table(tunnel_root_find(mirror, root), NULL, context);
}

void service_put_context(struct mirror *mirror, uint32_t context)
{
	struct context_table *table = context_table_find(mirror, context);

	if (table && table->users)
		context_table_put(table);
}

uint32_t service_follow_context(struct mirror *mirror, uint32_t context)
{
	const struct context_table *table = context_table_find(mirror, context);

	return table && table->for_backup_lsp &&
			       table->written.action == CONTEXT_TABLE ?
		       table->written.context :
		       context;
}

void service_context_health(struct mirror *mirror,
			    const struct addr *primary_egress,
			    struct mirror_health *health)
{
	const struct primary_peer *primary = primary_peer_find(mirror,
							       primary_egress);

	if (primary)
		primary_peer_health(primary, health);
	else
		mirror_health_set(health, TROUBLE_INCOMPLETE,
				  "%s is not configured as a primary-egress",
				  addr_str(primary_egress));
}
