// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The labels of a primary egress on its backup egress. An ingress goes on
 * sending a label for a while after the primary egress has let go of it, so a
 * withdrawn label keeps forwarding, and a rebound one is dropped, until no
 * packet can have the old meaning.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/primary_peer.h"

enum counter {
	COUNT_MIRRORED,
	COUNT_LABELS,
	COUNT_UNPINNED,
	COUNT_UNMAPPED,
	COUNT_UNMAPPED_TREES,
	COUNT_HELD,
	COUNT_AWAITED,
	N_COUNTERS,
};

static int label_cmp(const struct context_label *a,
		     const struct context_label *b)
{
	return ORDER(a->label, b->label);
}

static int time_cmp(const struct context_label *a, const struct context_label *b)
{
	return a->timer != b->timer ? ORDER(a->timer, b->timer) :
				      label_cmp(a, b);
}

STATIC_TREE(labels_by_label, context_label, by_label, label_cmp)
STATIC_TREE(labels_by_time, context_label, by_time, time_cmp)

struct context_label *context_label_from(struct primary_peer *primary,
					 uint32_t label)
{
	struct context_label key = { .label = label };

	return RB_NFIND(labels_by_label, &primary->labels, &key);
}

struct context_label *context_label_find(struct primary_peer *primary,
					 uint32_t label)
{
	struct context_label *entry = context_label_from(primary, label);

	return entry && entry->label == label ? entry : NULL;
}

struct context_label *context_label_next(struct context_label *entry)
{
	return RB_NEXT(labels_by_label, NULL, entry);
}

struct context_label *context_label_get(struct primary_peer *primary,
					uint32_t label)
{
	struct context_label *entry = context_label_find(primary, label);

	if (entry)
		return entry;
	entry = calloc(1, sizeof(*entry));
	if (!entry)
		return NULL;
	entry->label = label;
	entry->timer = NEVER;
	RB_INSERT(labels_by_label, &primary->labels, entry);
	return entry;
}

bool context_label_by_hand(const struct primary_peer *primary,
			   const struct context_label *entry,
			   struct binding *binding)
{
	if (entry->manual) {
		*binding = *entry->manual;
		return true;
	}
	return configured_label(primary->settings->labels,
				primary->settings->n_labels, entry->label,
				binding);
}

const char *context_label_binding(const struct primary_peer *primary,
				  const struct context_label *entry,
				  struct binding *binding)
{
	if (context_label_by_hand(primary, entry, binding))
		return entry->manual ? "manual" : "config";
	if (entry->state == BINDING_NONE ||
	    entry->binding.kind == BINDING_OPAQUE)
		return NULL;
	*binding = entry->binding;
	return "mirror";
}

static unsigned int counters_of(const struct primary_peer *primary,
				const struct context_label *entry)
{
	unsigned int counters = 0;
	struct binding binding;

	if (entry->state != BINDING_NONE)
		counters |= BIT(COUNT_MIRRORED);
	if (entry->held)
		counters |= BIT(COUNT_HELD);
	if (entry->recent &&
	    (entry->binding.kind != BINDING_OPAQUE || entry->untold))
		counters |= BIT(COUNT_AWAITED);
	if (!context_label_binding(primary, entry, &binding))
		return counters;
	counters |= BIT(COUNT_LABELS);
	if (!context_label_by_hand(primary, entry, &binding)) {
		/* A service that the primary egress has given up is no loss. */
		if (entry->state == BINDING_STALE || entry->exempt)
			return counters;
		if (entry->unpinned)
			return counters | BIT(COUNT_UNPINNED);
	}
	if (binding.kind == BINDING_SERVICE &&
	    context_label_resolve(primary, entry, &binding).action ==
		    CONTEXT_DROP)
		counters |= BIT(COUNT_UNMAPPED) |
			    (entry->is_leaf && primary->lists_trees ?
				     BIT(COUNT_UNMAPPED_TREES) :
				     0);
	return counters;
}

static void recount(struct primary_peer *primary, struct context_label *entry)
{
	unsigned int counters = counters_of(primary, entry);
	uint32_t *const totals[N_COUNTERS] = {
		[COUNT_MIRRORED] = &primary->n_mirrored,
		[COUNT_LABELS] = &primary->counts.labels,
		[COUNT_UNPINNED] = &primary->n_unpinned,
		[COUNT_UNMAPPED] = &primary->counts.unmapped,
		[COUNT_UNMAPPED_TREES] = &primary->counts.unmapped_trees,
		[COUNT_HELD] = &primary->counts.held,
		[COUNT_AWAITED] = &primary->counts.awaited,
	};

	for (int i = 0; i < N_COUNTERS; i++)
		*totals[i] += (counters >> i & 1) - (entry->counted >> i & 1U);
	entry->counted = counters;
}

static bool hold_is_over(const struct primary_peer *primary, usec_t confirmed)
{
	return primary->peer.services->now >=
	       time_after(confirmed, primary->settings->rebind_hold);
}

static bool table_is_used(const struct primary_peer *primary)
{
	return primary->table && context_table_is_used(primary->table);
}

/* An LSP in repair keeps its label for any length of time. */
static bool is_out_of_use(const struct primary_peer *primary,
			  const struct context_label *entry)
{
	if (!entry->lsp && hold_is_over(primary, entry->withdrawn))
		return true;
	return (entry->lsp || primary->settings->mode == MIRROR_OFF) &&
	       !table_is_used(primary);
}

/* The key is the start of the wait, so a new rebind-hold applies at once. */
static void update_timer(struct primary_peer *primary,
			 struct context_label *entry)
{
	usec_t timer = NEVER;

	if (entry->held && hold_is_over(primary, entry->old_confirmed))
		entry->held = false;
	if (entry->recent && hold_is_over(primary, entry->confirmed))
		entry->recent = false;
	if (entry->held)
		timer = entry->old_confirmed;
	else if (entry->recent)
		timer = entry->confirmed;
	else if (entry->state == BINDING_STALE && !entry->lsp)
		timer = entry->withdrawn;
	if (timer == entry->timer)
		return;
	if (entry->timer != NEVER)
		RB_REMOVE(labels_by_time, &primary->timers, entry);
	entry->timer = timer;
	if (timer != NEVER)
		RB_INSERT(labels_by_time, &primary->timers, entry);
}

static void forget_tree(struct context_label *entry)
{
	free(entry->tree);
	entry->tree = NULL;
	entry->is_leaf = false;
	entry->definition = 0;
}

bool context_label_set_tree(struct context_label *entry,
			    const struct session *tree)
{
	forget_tree(entry);
	if (!addr_is_set(&tree->extended_id))
		return true;
	entry->is_leaf = tree->is_p2mp;
	entry->tree = malloc(sizeof(*tree));
	if (entry->tree)
		*entry->tree = *tree;
	return entry->tree;
}

void context_label_update(struct primary_peer *primary,
			  struct context_label *entry)
{
	bool wanted;

	primary->peer.services->review_due = true;
	if (entry->state == BINDING_STALE && is_out_of_use(primary, entry))
		entry->state = BINDING_NONE;
	if (entry->state == BINDING_NONE || !table_is_used(primary))
		entry->was_lsp = false;
	if (entry->state == BINDING_NONE) {
		forget_tree(entry);
		entry->held = false;
		entry->recent = false;
	}
	update_timer(primary, entry);
	recount(primary, entry);

	wanted = context_label_queue_write(primary, entry);
	if (entry->state == BINDING_NONE && !wanted && !entry->in_kernel) {
		RB_REMOVE(labels_by_label, &primary->labels, entry);
		free(entry);
	}
}

/*
 * A primary egress may have lived on long after its stream ended. Only for a label
 * that is dropped anyway is the stream's last word good enough.
 */
static usec_t old_binding_ended(const struct primary_peer *primary,
				const struct context_label *entry)
{
	if (entry->unpinned)
		return entry->confirmed;
	return entry->state == BINDING_STALE ? entry->withdrawn :
					       primary->peer.services->now;
}

void context_label_bind(struct primary_peer *primary,
			struct context_label *entry,
			const struct binding *binding, bool lsp)
{
	if (entry->state == BINDING_LIVE)
		entry->confirmed = primary->peer.services->now;
	if (entry->state != BINDING_NONE &&
	    !binding_equal(&entry->binding, binding)) {
		entry->held = true;
		entry->old_confirmed = old_binding_ended(primary, entry);
	}
	entry->binding = *binding;
	entry->untold = 0;
	entry->state = BINDING_LIVE;
	entry->lsp = lsp;
	entry->recent = false;
	context_label_update(primary, entry);
}

void context_label_hold(struct primary_peer *primary,
			struct context_label *entry)
{
	entry->held = true;
	entry->old_confirmed = primary->peer.services->now;
	context_label_update(primary, entry);
}

void context_label_withdraw(struct primary_peer *primary,
			    struct context_label *entry)
{
	if (entry->state == BINDING_LIVE)
		entry->confirmed = primary->peer.services->now;
	if (entry->state == BINDING_LIVE || entry->state == BINDING_KEPT) {
		entry->state = BINDING_STALE;
		entry->withdrawn = primary->peer.services->now;
		/* An LSP's label ends with the LSP; no route outlives it. */
		entry->recent = !entry->lsp;
		context_table_claim(entry, NULL);
	}
	context_label_update(primary, entry);
}

void context_labels_keep(struct primary_peer *primary, usec_t confirmed)
{
	struct context_label *entry;

	RB_FOREACH(entry, labels_by_label, &primary->labels) {
		if (entry->state != BINDING_LIVE)
			continue;
		entry->state = BINDING_KEPT;
		entry->confirmed = confirmed;
	}
}

void context_labels_sweep(struct primary_peer *primary)
{
	struct context_label *entry, *next;

	RB_FOREACH_SAFE(entry, labels_by_label, &primary->labels, next)
		if (entry->state == BINDING_KEPT)
			context_label_withdraw(primary, entry);
	if (!primary->unheard)
		return;
	/* The inherited tables that it has not named can go. */
	primary->unheard = false;
	primary->peer.services->inherited.remove_at = 0;
	context_tables_update(primary);
}

void context_labels_sweep_services(struct primary_peer *primary)
{
	struct context_label *entry, *next;

	RB_FOREACH_SAFE(entry, labels_by_label, &primary->labels, next)
		if (entry->state == BINDING_KEPT && !entry->lsp)
			context_label_withdraw(primary, entry);
}

int context_labels_set_manual(struct primary_peer *primary, uint32_t label,
			      const struct binding *binding)
{
	struct context_label *entry =
		binding ? context_label_get(primary, label) :
			  context_label_find(primary, label);
	int err;

	if (!entry)
		return binding ? -ENOMEM : -ENOENT;
	err = manual_binding_set(&entry->manual, binding);
	if (!err) {
		primary->in_band.due = true;
		primary->peer.services->work_due = true;
	}
	/* After a failure, this frees an entry that was added in vain. */
	context_label_update(primary, entry);
	return err;
}

static void continue_scan(struct primary_peer *primary)
{
	struct label_scan *scan = &primary->scan;

	for (int i = 0; i < SCAN_BUDGET && scan->running; i++) {
		struct context_label *entry;

		entry = context_label_from(primary, scan->next);
		if (entry) {
			scan->next = entry->label + 1;
			context_label_update(primary, entry);
		} else {
			label_scan_finish(scan);
		}
	}
	primary->peer.services->work_due |= scan->running;
}

static void expire_timers(struct primary_peer *primary)
{
	struct context_label *entry, *next;
	int budget = SCAN_BUDGET;

	RB_FOREACH_SAFE(entry, labels_by_time, &primary->timers, next) {
		if (budget-- == 0 || !hold_is_over(primary, entry->timer))
			return;
		context_label_update(primary, entry);
	}
}

/* The search goes on from the last example, which mostly still is one. */
static void find_unmapped_service(struct primary_peer *primary)
{
	struct context_label *entry;
	struct binding binding = {};

	entry = context_label_from(primary, primary->unmapped_label);
	while (primary->counts.unmapped) {
		if (entry && entry->counted & BIT(COUNT_UNMAPPED)) {
			primary->unmapped_label = entry->label;
			context_label_binding(primary, entry, &binding);
			break;
		}
		entry = entry ? context_label_next(entry) :
				context_label_from(primary, 0);
	}
	memcpy(primary->unmapped_service, binding.service, SERVICE_NAME_SIZE);
	primary->targets_differ =
		primary->counts.unmapped &&
		route_targets_of(primary->peer.services, binding.service) &&
		primary_peer_disagrees(primary, &binding, NULL,
				       entry->definition);
}

void context_labels_run(struct primary_peer *primary, bool retry)
{
	continue_scan(primary);
	expire_timers(primary);
	context_labels_write(primary, retry);
	find_unmapped_service(primary);
}

usec_t context_labels_deadline(const struct primary_peer *primary)
{
	struct labels_by_time timers = primary->timers;
	const struct context_label *first = RB_MIN(labels_by_time, &timers);

	return first ? time_after(first->timer, primary->settings->rebind_hold) :
		       NEVER;
}

void context_labels_lost(struct primary_peer *primary)
{
	struct context_label *entry;

	RB_FOREACH(entry, labels_by_label, &primary->labels)
		entry->in_kernel = false;
	label_scan_start(&primary->scan);
	primary->peer.services->work_due = true;
}

void context_labels_doubt(struct primary_peer *primary)
{
	struct context_label *entry;

	RB_FOREACH(entry, labels_by_label, &primary->labels)
		context_target_doubt(&entry->written);
	label_scan_start(&primary->scan);
	primary->peer.services->work_due = true;
}

void context_labels_destroy(struct primary_peer *primary)
{
	struct context_label *entry, *next;

	RB_FOREACH_SAFE(entry, labels_by_label, &primary->labels, next) {
		RB_REMOVE(labels_by_label, &primary->labels, entry);
		free(entry->manual);
		free(entry->tree);
		free(entry);
	}
}
