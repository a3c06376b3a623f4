// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The kernel's context tables: one with the labels of each primary egress (RFC
 * 8400 section 5.3), and one without labels for each one-to-one backup LSP
 * that stands for a service, since the PLR swaps away the label that named it.
 * Each tree that the primary egress maps has such a table too.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/cookie.h"
#include "service/table/primary_peer.h"

static int id_cmp(const struct context_table *a, const struct context_table *b)
{
	return ORDER(a->id, b->id);
}

static int lsp_cmp(const struct context_table *a, const struct context_table *b)
{
	return session_cmp(&a->session, &b->session);
}

STATIC_TREE(tables_by_id, context_table, by_id, id_cmp)
STATIC_TREE(tables_by_session, context_table, by_session, lsp_cmp)

struct context_table *context_table_from(struct services *services, uint32_t id)
{
	struct context_table key = { .id = id };

	return RB_NFIND(tables_by_id, &services->tables, &key);
}

struct context_table *context_table_find(struct services *services, uint32_t id)
{
	struct context_table *table = context_table_from(services, id);

	return table && table->id == id ? table : NULL;
}

struct context_table *context_table_of_lsp(struct primary_peer *primary,
					   const struct session *session)
{
	struct context_table key = { .session = *session };

	return RB_FIND(tables_by_session, &primary->backup_lsps, &key) ?:
		       orphan_adopt(primary, session);
}

const struct context_table *
context_table_of_tree(const struct primary_peer *primary,
		      const struct session *tree)
{
	struct tables_by_session tables = primary->backup_lsps;
	struct context_table key = { .session = *tree };
	const struct context_table *table = RB_FIND(tables_by_session, &tables,
						    &key);

	return table && table->is_listed ? table : NULL;
}

struct context_table *context_table_next(struct primary_peer *primary,
					 struct context_table *table)
{
	return table ? RB_NEXT(tables_by_session, NULL, table) :
		       RB_MIN(tables_by_session, &primary->backup_lsps);
}

static void enter(struct context_table *table, uint32_t id)
{
	struct services *services = table->primary->peer.services;

	/* Counting on, so that a late reference cannot reach a newer table. */
	while (!id) {
		id = ++services->last_table_id;
		if (context_table_find(services, id) ||
		    orphan_exists(services, id))
			id = 0;
	}
	table->id = id;
	RB_INSERT(tables_by_id, &services->tables, table);
}

void context_table_move(struct context_table *table, uint32_t id)
{
	RB_REMOVE(tables_by_id, &table->primary->peer.services->tables, table);
	enter(table, id);
}

struct context_table *context_table_create(struct primary_peer *primary,
					   const struct session *session)
{
	struct context_table *table = calloc(1, sizeof(*table));

	if (!table)
		return NULL;
	table->primary = primary;
	LIST_INIT(&table->claims);
	enter(table, 0);
	if (session) {
		table->for_backup_lsp = true;
		table->session = *session;
		RB_INSERT(tables_by_session, &primary->backup_lsps, table);
	} else {
		primary->table = table;
	}
	return table;
}

static void set_write_state(struct context_table *table, enum write_state state)
{
	struct primary_peer *primary = table->primary;

	if (table->write_state == WRITE_QUEUED)
		TAILQ_REMOVE(&primary->queued_tables, table, write_node);
	if (table->write_state == WRITE_FAILED) {
		TAILQ_REMOVE(&primary->failed_tables, table, write_node);
		primary->counts.failed--;
	}
	table->write_state = state;
	if (state == WRITE_QUEUED)
		TAILQ_INSERT_TAIL(&primary->queued_tables, table, write_node);
	if (state == WRITE_FAILED) {
		TAILQ_INSERT_TAIL(&primary->failed_tables, table, write_node);
		primary->counts.failed++;
	}
}

static void destroy(struct context_table *table)
{
	struct primary_peer *primary = table->primary;

	set_write_state(table, WRITE_DONE);
	RB_REMOVE(tables_by_id, &primary->peer.services->tables, table);
	if (table->for_backup_lsp)
		RB_REMOVE(tables_by_session, &primary->backup_lsps, table);
	else
		primary->table = NULL;
	free(table);
}

bool context_table_is_used(const struct context_table *table)
{
	return table->users ||
	       (table->adopted && table->primary->peer.services->recovering);
}

static bool is_wanted(const struct context_table *table)
{
	if (context_table_is_used(table))
		return true;
	/* Which label claimed an adopted one, only the primary egress can tell. */
	if (table->for_backup_lsp)
		return !LIST_EMPTY(&table->claims) || table->is_listed ||
		       (table->adopted && table->primary->unheard);
	return !table->primary->removed || table->primary->referred_to;
}

/* With no label below it, a pop leads to the default service. */
static bool uses_default_service(const struct context_table *table)
{
	return !table->for_backup_lsp || table->binding.kind == BINDING_POP;
}

bool context_table_is_suppressed(const struct context_table *table)
{
	return leaves_deliver(table->primary, &table->tree, &table->binding);
}

bool binding_misleads(const struct primary_peer *primary,
		      const struct binding *binding, const struct session *tree,
		      uint64_t definition)
{
	const struct context_table *listed =
		tree ? context_table_of_tree(primary, tree) : NULL;

	/* A leaf that stays away after a change of mapping never replaces its label. */
	return (listed && binding->kind == BINDING_SERVICE &&
		strcmp(binding->service, listed->binding.service) != 0) ||
	       primary_peer_disagrees(primary, binding, tree, definition);
}

static bool must_drop(const struct context_table *table)
{
	return context_table_is_suppressed(table) ||
	       binding_misleads(table->primary, &table->binding, &table->tree,
				table->definition);
}

static uint64_t cookie_of(const struct context_table *table)
{
	const struct primary_peer *primary = table->primary;
	uint64_t cookie;

	if (!table->for_backup_lsp)
		return cookie_of_space(&primary->peer.address,
				       primary->is_root) |
		       (primary->complete && primary->whole ? COOKIE_WHOLE : 0);
	cookie = cookie_of_backup_lsp(&primary->peer.address, &table->session);
	if (table->binding.kind == BINDING_OPAQUE || must_drop(table))
		return cookie;
	if (table->binding.kind == BINDING_POP)
		return cookie | COOKIE_POP;
	return cookie | COOKIE_SERVICE |
	       (cookie_of_binding(&table->binding) & COOKIE_SERVICE_HASH);
}

const char *context_table_default(const struct context_table *table,
				  struct context_target *target)
{
	const char *name = table->primary->settings->default_service;
	struct binding binding = binding_of(name, PAYLOAD_ANY_IP);

	if (!uses_default_service(table)) {
		name = table->binding.service;
		binding = table->binding;
	}
	if (binding.kind == BINDING_SERVICE && !must_drop(table))
		*target = primary_peer_resolve(table->primary, &binding);
	else
		*target = (struct context_target){ .action = CONTEXT_DROP };
	target->cookie = cookie_of(table);
	return name;
}

void context_table_update(struct context_table *table)
{
	struct context_target target;

	context_table_default(table, &target);
	if (table->write_state == WRITE_DONE &&
	    (!is_wanted(table) || !table->in_kernel ||
	     !context_target_equal(&target, &table->written))) {
		set_write_state(table, WRITE_QUEUED);
		table->primary->peer.services->work_due = true;
	}
}

static struct session tree_of(const struct context_label *entry)
{
	return entry->is_leaf && entry->tree ? *entry->tree : (struct session){};
}

/* Labels that disagree leave it opaque. With none left, it keeps its meaning. */
static void count_claims(struct context_table *table)
{
	const struct context_label *entry = LIST_FIRST(&table->claims);

	if (entry) {
		table->binding = entry->binding;
		table->tree = tree_of(entry);
		table->definition = entry->definition;
	}
	LIST_FOREACH(entry, &table->claims, claim_node) {
		struct session tree = tree_of(entry);

		if (!binding_equal(&entry->binding, &table->binding) ||
		    entry->definition != table->definition)
			table->binding = (struct binding){};
		if (session_cmp(&tree, &table->tree))
			table->tree = (struct session){};
	}
	context_table_update(table);
}

void context_table_claim(struct context_label *entry,
			 struct context_table *table)
{
	if (entry->claim) {
		LIST_REMOVE(entry, claim_node);
		if (entry->claim != table)
			count_claims(entry->claim);
	}
	entry->claim = table;
	if (table) {
		LIST_INSERT_HEAD(&table->claims, entry, claim_node);
		count_claims(table);
	}
}

void context_table_put(struct context_table *table)
{
	struct primary_peer *primary = table->primary;

	invariant(table->users);
	if (--table->users)
		return;
	/* Its stale labels can go now. */
	if (!table->for_backup_lsp)
		label_scan_start(&primary->scan);
	context_table_update(table);
	primary->peer.services->work_due = true;
}

void context_tables_doubt_unclaimed(struct primary_peer *primary)
{
	struct context_table *table;

	RB_FOREACH(table, tables_by_session, &primary->backup_lsps) {
		if (!LIST_EMPTY(&table->claims))
			continue;
		table->binding = (struct binding){};
		context_table_update(table);
	}
}

void context_tables_update(struct primary_peer *primary)
{
	struct context_table *table;

	if (primary->table)
		context_table_update(primary->table);
	RB_FOREACH(table, tables_by_session, &primary->backup_lsps)
		context_table_update(table);
}

static int remove_from_kernel(struct context_table *table)
{
	const struct services_env *env = &table->primary->peer.services->env;
	int err = env->contexts->remove_table(env->contexts_arg, table->id);

	return err == -ENOENT ? 0 : err;
}

static int write_to_kernel(struct context_table *table)
{
	struct services *services = table->primary->peer.services;
	struct context_target target;
	int err;

	/* An earlier process may have kept another router's labels here. */
	if (!table->emptied) {
		err = remove_from_kernel(table);
		if (err)
			return err;
		table->emptied = true;
	}
	context_table_default(table, &target);
	err = services->env.contexts->set_table(services->env.contexts_arg,
						table->id, &target);
	if (err)
		return err;
	if (table->primary->is_root && !table->in_kernel)
		primary_peers_remap(services);
	table->in_kernel = true;
	table->written = target;
	services->changed = true;
	return 0;
}

static void write_table(struct context_table *table)
{
	struct primary_peer *primary = table->primary;
	bool wanted = is_wanted(table);
	int err = wanted ? write_to_kernel(table) : remove_from_kernel(table);

	set_write_state(table, err ? WRITE_FAILED : WRITE_DONE);
	if (err) {
		primary_peer_write_failed(primary, err);
	} else if (!wanted) {
		if (!table->for_backup_lsp)
			context_labels_lost(primary);
		destroy(table);
	}
}

void context_tables_write(struct primary_peer *primary, bool retry)
{
	struct services *services = primary->peer.services;
	struct context_table *table, *next;
	int budget = WRITE_BUDGET;

	if (retry)
		TAILQ_FOREACH_SAFE(table, &primary->failed_tables, write_node,
				   next)
			set_write_state(table, WRITE_QUEUED);
	TAILQ_FOREACH_SAFE(table, &primary->queued_tables, write_node, next) {
		if (budget-- == 0) {
			services->work_due = true;
			return;
		}
		write_table(table);
	}
}

void context_tables_lost(struct primary_peer *primary)
{
	struct context_table *table;

	if (primary->table)
		primary->table->in_kernel = false;
	RB_FOREACH(table, tables_by_session, &primary->backup_lsps)
		table->in_kernel = false;
	context_tables_update(primary);
}

void context_tables_doubt(struct primary_peer *primary)
{
	struct context_table *table;

	if (primary->table)
		context_target_doubt(&primary->table->written);
	RB_FOREACH(table, tables_by_session, &primary->backup_lsps)
		context_target_doubt(&table->written);
	context_tables_update(primary);
}

void context_tables_destroy(struct primary_peer *primary)
{
	struct context_table *table, *next;

	if (primary->table)
		destroy(primary->table);
	RB_FOREACH_SAFE(table, tables_by_session, &primary->backup_lsps, next)
		destroy(table);
}
