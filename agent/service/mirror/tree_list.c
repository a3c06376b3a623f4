// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The trees that a primary egress maps, signalled or not. With that list, its backup
 * egress can take its place in a tree that has no label there.
 *
 * The list is short and seldom changes, so it is always sent whole.
 */
#include <errno.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "service/health/health.h"

static int mapping_cmp(const void *a, const void *b)
{
	const struct tree_mapping *x = a, *y = b;

	return session_cmp(&x->tree, &y->tree);
}

int service_set_trees(struct services *services,
		      const struct tree_mapping *mappings, size_t count)
{
	struct backup_peer *backup;

	if (!count && !services->n_trees)
		return 0;
	free(services->trees);
	services->trees =
		count ? duplicate(mappings, count * sizeof(*mappings)) : NULL;
	services->n_trees = services->trees ? count : 0;
	if (services->trees)
		qsort(services->trees, count, sizeof(*mappings), mapping_cmp);
	TAILQ_FOREACH(backup, &services->backups, node)
		backup->trees_sent = 0;
	services->work_due = true;
	services->review_due = true;
	return services->n_trees == count ? 0 : -ENOMEM;
}

bool tree_list_has(const struct services *services, const struct session *tree)
{
	const struct tree_mapping key = { .tree = *tree };

	return services->n_trees &&
	       bsearch(&key, services->trees, services->n_trees, sizeof(key),
		       mapping_cmp);
}

bool tree_list_next(struct backup_peer *backup, struct mirror_message *message)
{
	const struct services *services = backup->peer.services;
	size_t index = backup->trees_sent;
	const struct tree_mapping *mapping;
	const struct primary_peer *root;

	if (index > services->n_trees)
		return false;
	backup->trees_sent++;
	message->type = MIRROR_TREE;
	message->flags = index ? 0 : LIST_FIRST_PART;
	if (index == services->n_trees) {
		message->flags |= LIST_LAST_PART;
		return true;
	}
	mapping = &services->trees[index];
	message->tree = mapping->tree;
	message->binding = binding_of(mapping->service, mapping->payload);
	message->table = mapping->upstream_labels ?
				 0 :
				 tree_table(backup->peer.services,
					    mapping->device);
	root = tunnel_root_find(services, &mapping->tree.extended_id);
	if (mapping->upstream_labels && root)
		message->definition = root->fingerprint;
	return true;
}

/* A table that a sub-LSP uses keeps its meaning, as if the primary egress were dead. */
void tree_list_sweep(struct primary_peer *primary, bool all)
{
	for (struct context_table *table = NULL;
	     (table = context_table_next(primary, table));) {
		if (!table->is_listed || (table->is_relisted && !all))
			continue;
		table->is_listed = false;
		primary->n_listed--;
		primary->remap = true;
		primary->peer.services->work_due = true;
	}
}

static bool take_tree(struct primary_peer *primary,
		      const struct mirror_message *message)
{
	struct context_table *table = context_table_of_lsp(primary,
							   &message->tree);

	if (!table && primary->n_listed < primary->settings->max_labels)
		table = context_table_create(primary, &message->tree);
	if (!table)
		return false;
	primary->n_listed += !table->is_listed;
	table->is_listed = true;
	table->is_relisted = true;
	table->reported = 0;
	table->tree = message->tree;
	table->binding = message->binding;
	table->definition = message->definition;
	table->table_there = message->table;
	primary->peer.services->review_due = true;
	context_table_update(table);
	primary->report_from = 1;
	primary->remap = true;
	return true;
}

bool tree_list_take(struct primary_peer *primary,
		    const struct mirror_message *message)
{
	primary->remap |= !primary->lists_trees;
	primary->lists_trees = true;
	if (message->flags & LIST_FIRST_PART)
		for (struct context_table *table = NULL;
		     (table = context_table_next(primary, table));)
			table->is_relisted = false;
	if (message->tree.is_p2mp && !take_tree(primary, message))
		return false;
	if (message->flags & LIST_LAST_PART)
		tree_list_sweep(primary, false);
	primary->peer.services->changed |= primary->remap;
	return true;
}
