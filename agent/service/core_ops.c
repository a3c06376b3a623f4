// SPDX-License-Identifier: GPL-2.0-or-later
/* The mirror's answers to the protocol core. */
#include <errno.h>

#include "service/primary_peer.h"

static bool egress_ready(void *arg, bool is_recovered)
{
	const struct mirror *mirror = arg;

	return is_recovered ? backup_peers_are_tried(mirror) : mirror->ready;
}

static bool backup_is_safe(void *arg, const struct addr *backup_egress,
			   uint32_t label, bool in_repair,
			   struct mirror_health *health)
{
	if (in_repair && !exports_lsp_is_rebound(arg, label))
		label = 0;
	return backup_peers_are_safe(arg, backup_egress, label, health);
}

static uint32_t reassigned_label(void *arg)
{
	const struct mirror *mirror = arg;

	return mirror->permanence.reassigned_label;
}

static void restore_reassigned_label(void *arg, uint32_t label)
{
	permanence_note_reassigned(arg, label);
}

static bool kernel_has_label(void *arg, uint32_t label)
{
	return exports_has_route(arg, label);
}

static unsigned int roles_of(void *arg, const struct addr *router)
{
	const struct mirror *mirror = arg;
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

static bool primary_differs(void *arg, const struct addr *primary_egress,
			    const struct session *lsp, const char *service,
			    const struct addr *root)
{
	struct primary_peer *primary = primary_peer_find(arg, primary_egress);
	const struct primary_peer *own = root ? tunnel_root_find(arg, root) :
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

static int publish(void *arg, const struct lsp_binding *binding)
{
	return exports_publish(arg, binding);
}

static void withdraw(void *arg, uint32_t label)
{
	exports_withdraw(arg, label);
}

static void backup_health(void *arg, const struct addr *backup_egress,
			  struct mirror_health *health)
{
	const struct backup_peer *backup = backup_peer_find(arg, backup_egress);

	if (backup)
		backup_peer_health(backup, health);
	else
		mirror_health_set(health, TROUBLE_INCOMPLETE,
				  "no labels are mirrored to %s, which is not configured as a backup-egress",
				  addr_str(backup_egress));
}

static size_t export_labels(void *arg, uint8_t bytes[IN_BAND_LABELS_MAX],
			    struct mirror_health *health)
{
	return in_band_export(arg, bytes, health);
}

static int import_labels(void *arg, const struct addr *primary_egress,
			 const uint8_t *bytes, size_t len)
{
	struct primary_peer *primary = primary_peer_find(arg, primary_egress);

	if (!primary || primary->settings->mode != MIRROR_IN_BAND)
		return -ENOENT;
	return in_band_import(primary, bytes, len);
}

static int add_leaf(void *arg, const struct own_leaf *leaf)
{
	return leaves_add(arg, leaf);
}

static void remove_leaf(void *arg, const struct own_leaf *leaf)
{
	leaves_remove(arg, leaf);
}

static bool primary_of(void *arg, const struct addr *shared,
		       struct addr *primary_egress)
{
	const struct mirror_settings *settings =
		&((struct mirror *)arg)->settings;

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

static int get_context(void *arg, const struct addr *primary_egress,
		       const struct session *backup, uint32_t *context)
{
	return get_table(primary_peer_find(arg, primary_egress), backup,
			 context);
}

static int get_root_context(void *arg, const struct addr *root,
			    uint32_t *context)
{
	return get_table(tunnel_root_find(arg, root), NULL, context);
}

static void put_context(void *arg, uint32_t context)
{
	struct context_table *table = context_table_find(arg, context);

	if (table && table->users)
		context_table_put(table);
}

static uint32_t follow_context(void *arg, uint32_t context)
{
	const struct context_table *table = context_table_find(arg, context);

	return table && table->for_backup_lsp &&
			       table->written.action == CONTEXT_TABLE ?
		       table->written.context :
		       context;
}

static void context_health(void *arg, const struct addr *primary_egress,
			   struct mirror_health *health)
{
	const struct primary_peer *primary = primary_peer_find(arg,
							       primary_egress);

	if (primary)
		primary_peer_health(primary, health);
	else
		mirror_health_set(health, TROUBLE_INCOMPLETE,
				  "%s is not configured as a primary-egress",
				  addr_str(primary_egress));
}

const struct mirror_ops mirror_core_ops = {
	.egress_ready = egress_ready,
	.backup_is_safe = backup_is_safe,
	.reassigned_label = reassigned_label,
	.restore_reassigned_label = restore_reassigned_label,
	.kernel_has_label = kernel_has_label,
	.roles_of = roles_of,
	.primary_differs = primary_differs,
	.publish = publish,
	.withdraw = withdraw,
	.backup_health = backup_health,
	.export_labels = export_labels,
	.import_labels = import_labels,
	.add_leaf = add_leaf,
	.remove_leaf = remove_leaf,
	.primary_of = primary_of,
	.get_context = get_context,
	.put_context = put_context,
	.follow_context = follow_context,
	.context_health = context_health,
	.get_root_context = get_root_context,
};
