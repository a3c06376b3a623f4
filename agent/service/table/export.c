// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The labels that a primary egress mirrors. Each change gives its label the
 * next serial, so a stream's whole send queue is one number: a slow backup
 * egress costs no memory, and a new one simply starts from zero.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/primary_peer.h"

struct export_lsp {
	struct meaning meaning;
	bool has_backup;
	struct session backup;
	struct session tree;
	uint64_t root_labels;
	uint64_t since; /* the change that gave it this meaning */
	bool accepted; /* in its present form, by every backup egress */
	bool in_use; /* with this meaning: the core may have signalled it */
	bool is_rebound;
	bool conflict;
};

struct export
{
	RB_ENTRY(export) by_label;
	RB_ENTRY(export) by_serial;
	TAILQ_ENTRY(export) withdrawal;
	uint32_t label;
	/* Where it comes from, besides the settings. */
	uint32_t generation;
	struct export_lsp *lsp;
	struct meaning *manual;
	struct mpls_route route;
	uint64_t question; /* the first to bgpd that covers @route */
	bool has_route;
	bool is_ignored; /* its binding by hand, which @route contradicts */
	/* What the backup egresses are told. */
	bool is_unpinned;
	struct meaning meaning;
	const char *origin; /* NULL for a withdrawal */
	uint64_t serial; /* 0 while there is nothing to tell */
};

static int label_cmp(const struct export *a, const struct export *b)
{
	return ORDER(a->label, b->label);
}

static int serial_cmp(const struct export *a, const struct export *b)
{
	return ORDER(a->serial, b->serial);
}

MIRROR_TREE(exports_by_label, export, by_label, label_cmp)
MIRROR_TREE(exports_by_serial, export, by_serial, serial_cmp)

static struct export *find_from(const struct mirror *mirror, uint32_t label)
{
	struct exports_by_label tree = mirror->exports;
	struct export key = { .label = label };

	return RB_NFIND(exports_by_label, &tree, &key);
}

static struct export *find(const struct mirror *mirror, uint32_t label)
{
	struct export *entry = find_from(mirror, label);

	return entry && entry->label == label ? entry : NULL;
}

static struct export *find_or_add(struct mirror *mirror, uint32_t label)
{
	struct export *entry = find(mirror, label);

	if (entry)
		return entry;
	entry = calloc(1, sizeof(*entry));
	if (!entry)
		return NULL;
	entry->label = label;
	RB_INSERT(exports_by_label, &mirror->exports, entry);
	return entry;
}

/* False while the route's link is unknown, and its meaning with it. */
static bool route_meaning(struct mirror *mirror, const struct mpls_route *route,
			  struct meaning *meaning)
{
	const struct next_hop_settings *next_hop;
	const struct link_id *link;

	*meaning = (struct meaning){ .kind = MEANING_OPAQUE };
	/* One next hop does not tell where the others lead. */
	if (route->swaps || route->multipath)
		return true;
	link = link_by(index, mirror, route->ifindex);
	if (!link)
		return false;
	if (addr_is_set(&route->via)) {
		next_hop = mirror_configured_next_hop(&mirror->settings,
						      &route->via, link->name);
		if (next_hop)
			*meaning = meaning_of(next_hop->service, PAYLOAD_ANY_IP);
	} else if (link->kind == LINK_LOOPBACK) {
		*meaning = meaning_of(NULL, PAYLOAD_ANY_IP);
	} else if (link->kind == LINK_VRF &&
		   meaning_name_is_valid(link->name, strlen(link->name))) {
		*meaning = meaning_of(link->name, PAYLOAD_ANY_IP);
	}
	return true;
}

/* False until bgpd has been asked about the label. */
static bool judge_route(struct mirror *mirror, const struct export *entry,
			struct meaning *meaning, bool *is_unpinned)
{
	const struct mpls_route *route = &entry->route;
	bool is_known;

	if (!route->by_daemon || meaning->kind == MEANING_OPAQUE ||
	    label_is_pinned(mirror, route->label,
			    link_by(index, mirror, route->ifindex)))
		return true;
	is_known = entry->question <= mirror->permanence.answered;
	/* bgpd has advertised it already, so the old meaning cannot wait. */
	if (!is_known && permanence_had_another(mirror, route->label, meaning)) {
		*meaning = (struct meaning){};
		return true;
	}
	/* An unpinned pop, as of segment routing, is nobody's service. */
	*is_unpinned = is_known && meaning->kind == MEANING_SERVICE;
	if (!*is_unpinned)
		*meaning = (struct meaning){};
	return is_known;
}

/* The operator may rename a VRF's service, but not to another VRF's name. */
static bool contradicts_route(struct mirror *mirror, const struct export *entry,
			      const struct meaning *meaning)
{
	const struct link_id *named = link_by(name, mirror, meaning->service);
	struct meaning routed;

	return named && named->kind == LINK_VRF && entry->has_route &&
	       route_meaning(mirror, &entry->route, &routed) &&
	       routed.kind == MEANING_SERVICE &&
	       !meaning_equal(&routed, meaning);
}

static const char *meaning_by_hand(struct mirror *mirror, struct export *entry,
				   struct meaning *meaning)
{
	bool was_ignored = entry->is_ignored;

	entry->is_ignored = false;
	if (entry->manual)
		*meaning = *entry->manual;
	else if (!mirror_configured_label(mirror->settings.labels,
					  mirror->settings.n_labels,
					  entry->label, meaning))
		return NULL;
	entry->is_ignored = contradicts_route(mirror, entry, meaning);
	if (!entry->is_ignored)
		return entry->manual ? "manual" : "config";
	if (!was_ignored)
		log_printf(&mirror->env.logger, LOG_ERR,
			   "mirror: ignoring that label %u is bound to service %s, since the kernel sends it elsewhere",
			   entry->label, meaning->service);
	return NULL;
}

/* The meaning that counts, and its origin; or NULL if it has none. */
static const char *choose_meaning(struct mirror *mirror, struct export *entry,
				  struct meaning *meaning, bool *is_unpinned)
{
	const char *origin;

	if (entry->lsp) {
		*meaning = entry->lsp->meaning;
		return "lsp";
	}
	origin = meaning_by_hand(mirror, entry, meaning);
	if (origin)
		return origin;
	if (entry->has_route && route_meaning(mirror, &entry->route, meaning) &&
	    judge_route(mirror, entry, meaning, is_unpinned))
		return "kernel";
	return NULL;
}

static void forget_change(struct mirror *mirror, struct export *entry)
{
	if (!entry->serial)
		return;
	RB_REMOVE(exports_by_serial, &mirror->changes, entry);
	if (!entry->origin)
		TAILQ_REMOVE(&mirror->withdrawals, entry, withdrawal);
	entry->serial = 0;
}

/* @resend: the LSP binding changed, which the meaning need not show. */
static void update(struct mirror *mirror, struct export *entry, bool resend)
{
	struct meaning meaning = {};
	bool is_unpinned = false;
	const char *origin = choose_meaning(mirror, entry, &meaning,
					    &is_unpinned);

	if (resend || !origin != !entry->origin ||
	    is_unpinned != entry->is_unpinned ||
	    !meaning_equal(&meaning, &entry->meaning)) {
		forget_change(mirror, entry);
		entry->serial = ++mirror->serial;
		RB_INSERT(exports_by_serial, &mirror->changes, entry);
		if (!origin)
			TAILQ_INSERT_TAIL(&mirror->withdrawals, entry,
					  withdrawal);
		else
			permanence_note_bind(mirror, entry->label, &meaning,
					     !entry->lsp && !is_unpinned &&
						     meaning.kind !=
							     MEANING_OPAQUE);
		mirror->work_due = true;
	}
	mirror->n_unpinned += is_unpinned - entry->is_unpinned;
	entry->is_unpinned = is_unpinned;
	entry->origin = origin;
	entry->meaning = meaning;
	if (!entry->serial && !entry->has_route) {
		RB_REMOVE(exports_by_label, &mirror->exports, entry);
		free(entry);
	}
}

int mirror_set_route(struct mirror *mirror, const struct mpls_route *route)
{
	struct export *entry;

	if (route->label > LABEL_MAX)
		return -EINVAL;
	/* The kernel lists the explicit nulls, which mean the same anywhere. */
	if (route->label < LABEL_FIRST_UNRESERVED)
		return 0;
	entry = find_or_add(mirror, route->label);
	if (!entry)
		return -ENOMEM;
	/* Only a label that leads to a device can be a VRF's. */
	if (route->by_daemon && !route->swaps && !addr_is_set(&route->via) &&
	    (!entry->has_route || !entry->route.by_daemon ||
	     entry->route.ifindex != route->ifindex))
		entry->question = ++mirror->permanence.question;
	entry->has_route = true;
	entry->route = *route;
	entry->generation = mirror->generation;
	update(mirror, entry, false);
	return 0;
}

void mirror_remove_route(struct mirror *mirror, uint32_t label)
{
	struct export *entry = find(mirror, label);

	if (!entry)
		return;
	entry->has_route = false;
	update(mirror, entry, false);
}

void exports_sweep(struct mirror *mirror)
{
	struct export *entry, *next;

	RB_FOREACH_SAFE(entry, exports_by_label, &mirror->exports, next) {
		if (!entry->has_route || entry->generation == mirror->generation)
			continue;
		entry->has_route = false;
		update(mirror, entry, false);
	}
}

int exports_reserve(struct mirror *mirror, uint32_t label)
{
	return find_or_add(mirror, label) ? 0 : -ENOMEM;
}

int exports_set_manual(struct mirror *mirror, uint32_t label,
		       const struct meaning *meaning)
{
	struct export *entry = meaning ? find_or_add(mirror, label) :
					 find(mirror, label);
	int err;

	if (!entry)
		return meaning ? -ENOMEM : -ENOENT;
	if (meaning && entry->lsp)
		return -EBUSY;
	err = manual_meaning_set(&entry->manual, meaning);
	/* After a failure, this frees an entry that was added in vain. */
	update(mirror, entry, false);
	return err;
}

static uint64_t root_labels_of(const struct mirror *mirror,
			       const struct lsp_binding *binding)
{
	const struct primary_peer *root =
		binding->root ? tunnel_root_find(mirror, binding->root) : NULL;

	return root ? root->fingerprint : 0;
}

static bool set_lsp(const struct mirror *mirror, struct export_lsp *lsp,
		    const struct meaning *meaning,
		    const struct lsp_binding *binding)
{
	bool same_meaning = lsp->since && meaning_equal(&lsp->meaning, meaning);
	struct export_lsp new = {
		.meaning = *meaning,
		.has_backup = binding->backup,
		.root_labels = root_labels_of(mirror, binding),
		.since = lsp->since,
		.in_use = same_meaning && lsp->in_use,
		.is_rebound = lsp->is_rebound,
	};

	if (binding->backup)
		new.backup = *binding->backup;
	if (binding->tree)
		new.tree = binding->tree->is_p2mp ?
				   session_of_tree(binding->tree) :
				   *binding->tree;
	if (!same_meaning || lsp->root_labels != new.root_labels) {
		new.since = mirror->serial + 1;
		new.is_rebound |= lsp->meaning.kind != MEANING_OPAQUE;
	} else if (lsp->has_backup == new.has_backup &&
		   !session_cmp(&lsp->backup, &new.backup) &&
		   !session_cmp(&lsp->tree, &new.tree)) {
		return false;
	}
	*lsp = new;
	return true;
}

static int lsp_verdict(const struct mirror *mirror, struct export_lsp *lsp,
		       uint64_t serial)
{
	const struct backup_peer *backup;

	if (lsp->conflict)
		return -EEXIST;
	/* A backup egress that connects later does not suspend a working LSP. */
	if (lsp->accepted)
		return 0;
	TAILQ_FOREACH(backup, &mirror->backups, node)
		if (backup->peer.up && backup->acknowledged < serial)
			return -EINPROGRESS;
	lsp->accepted = true;
	lsp->in_use = true;
	return 0;
}

int exports_publish(struct mirror *mirror, const struct lsp_binding *binding)
{
	struct meaning meaning = meaning_of(binding->service, binding->payload);
	struct export *entry = find(mirror, binding->label);
	struct export_lsp *lsp = entry ? entry->lsp : NULL;

	if (binding->drops)
		meaning = (struct meaning){};
	if (binding->label > LABEL_MAX ||
	    (meaning.kind == MEANING_SERVICE &&
	     !meaning_name_is_valid(binding->service, strlen(binding->service))))
		return -EINVAL;
	if (binding->label < LABEL_FIRST_UNRESERVED)
		return 0;
	if (!lsp) {
		if (entry && entry->origin &&
		    !meaning_equal(&entry->meaning, &meaning))
			return -EEXIST;
		lsp = calloc(1, sizeof(*lsp));
		entry = lsp ? find_or_add(mirror, binding->label) : NULL;
		if (!entry) {
			free(lsp);
			return -ENOMEM;
		}
		entry->lsp = lsp;
		set_lsp(mirror, lsp, &meaning, binding);
	} else if (!set_lsp(mirror, lsp, &meaning, binding)) {
		return lsp_verdict(mirror, lsp, entry->serial);
	}
	update(mirror, entry, true);
	return lsp_verdict(mirror, lsp, mirror->serial);
}

void exports_withdraw(struct mirror *mirror, uint32_t label)
{
	struct export *entry = find(mirror, label);

	if (!entry || !entry->lsp)
		return;
	free(entry->lsp);
	entry->lsp = NULL;
	update(mirror, entry, true);
}

void exports_conflict(struct mirror *mirror, uint32_t label, uint64_t serial)
{
	struct export *entry = find(mirror, label);

	if (!entry || !entry->lsp || entry->serial != serial)
		return;
	entry->lsp->conflict = true;
	mirror->changed = true;
}

static void describe(const struct export *entry, struct mirror_message *message)
{
	static const struct export_lsp no_lsp;
	const struct export_lsp *lsp = entry->lsp ?: &no_lsp;

	message->type = entry->origin ? MIRROR_BIND : MIRROR_WITHDRAW;
	message->label = entry->label;
	message->meaning = entry->meaning;
	message->is_unpinned = entry->is_unpinned;
	message->root_labels = lsp->root_labels;
	message->serial = entry->lsp ? entry->serial : 0;
	message->flags = (entry->lsp ? BIND_LSP : 0) |
			 (lsp->in_use ? BIND_IN_USE : 0);
	message->has_backup = lsp->has_backup;
	message->backup = lsp->backup;
	message->tree = lsp->tree;
}

bool exports_next_change(struct mirror *mirror, uint64_t *serial,
			 struct mirror_message *message)
{
	struct export key = { .serial = *serial + 1 };
	const struct export *entry;

	entry = RB_NFIND(exports_by_serial, &mirror->changes, &key);
	if (!entry)
		return false;
	*serial = entry->serial;
	describe(entry, message);
	return true;
}

bool exports_next_bind(const struct mirror *mirror, struct mirror_message *bind)
{
	struct export *entry = find_from(mirror, bind->label + 1);

	while (entry && !entry->origin)
		entry = RB_NEXT(exports_by_label, NULL, entry);
	if (entry)
		describe(entry, bind);
	return entry;
}

void exports_rescan(struct mirror *mirror)
{
	label_scan_start(&mirror->export_scan);
	mirror->work_due = true;
}

bool exports_settled(const struct mirror *mirror)
{
	return !mirror->resyncing && !mirror->export_scan.running &&
	       mirror->permanence.answered == mirror->permanence.question;
}

uint64_t exports_lsp_serial(const struct mirror *mirror, uint32_t label,
			    bool with_backup_lsp)
{
	const struct export *entry = find(mirror, label);

	if (!entry || !entry->lsp)
		return 0;
	return with_backup_lsp ? entry->serial : entry->lsp->since;
}

bool exports_lsp_is_rebound(const struct mirror *mirror, uint32_t label)
{
	const struct export *entry = find(mirror, label);

	return entry && entry->lsp && entry->lsp->is_rebound;
}

bool exports_has_route(const struct mirror *mirror, uint32_t label)
{
	const struct export *entry = find(mirror, label);

	return entry && entry->has_route;
}

/* The search goes on from the last example, which mostly still is one. */
static void find_unpinned(struct mirror *mirror)
{
	struct label_status *example = &mirror->unpinned;
	uint32_t after = example->label ? example->label - 1 : 0;

	while (mirror->n_unpinned) {
		after = mirror_next_export(mirror, after, example) ?
				example->label :
				0;
		if (after && find(mirror, after)->is_unpinned)
			return;
	}
}

enum mirror_trouble exports_health(const struct mirror *mirror,
				   struct mirror_health *health)
{
	if (!mirror->n_unpinned)
		return TROUBLE_NONE;
	return mirror_health_set(health, TROUBLE_UNPINNED,
				 "service \"%s\" is unprotected, since its label %u is not pinned (%u unpinned in all)",
				 mirror->unpinned.service,
				 mirror->unpinned.label, mirror->n_unpinned);
}

static void continue_scan(struct mirror *mirror)
{
	struct label_scan *scan = &mirror->export_scan;

	for (int i = 0; i < SCAN_BUDGET && scan->running; i++) {
		struct export *entry = find_from(mirror, scan->next);

		if (entry) {
			scan->next = entry->label + 1;
			update(mirror, entry, false);
		} else {
			label_scan_finish(scan);
		}
	}
	mirror->work_due |= scan->running;
}

/* A stream that starts later learns of a withdrawal by not seeing the label. */
static void drop_sent_withdrawals(struct mirror *mirror)
{
	const struct backup_peer *backup;
	uint64_t sent = mirror->serial;
	struct export *entry, *next;
	int budget = SCAN_BUDGET;

	TAILQ_FOREACH(backup, &mirror->backups, node)
		if (backup->peer.up)
			sent = MIN(sent, backup->sent);
	TAILQ_FOREACH_SAFE(entry, &mirror->withdrawals, withdrawal, next) {
		if (entry->serial > sent)
			return;
		if (budget-- == 0) {
			mirror->work_due = true;
			return;
		}
		forget_change(mirror, entry);
		update(mirror, entry, false);
	}
}

void exports_run(struct mirror *mirror)
{
	continue_scan(mirror);
	drop_sent_withdrawals(mirror);
	find_unpinned(mirror);
}

void exports_destroy(struct mirror *mirror)
{
	struct export *entry, *next;

	RB_FOREACH_SAFE(entry, exports_by_label, &mirror->exports, next) {
		RB_REMOVE(exports_by_label, &mirror->exports, entry);
		free(entry->lsp);
		free(entry->manual);
		free(entry);
	}
}

bool mirror_next_export(const struct mirror *mirror, uint32_t after,
			struct label_status *status)
{
	struct export *entry;

	entry = after < LABEL_MAX ? find_from(mirror, after + 1) : NULL;
	while (entry && entry->meaning.kind == MEANING_OPAQUE)
		entry = RB_NEXT(exports_by_label, NULL, entry);
	if (!entry)
		return false;
	*status = (struct label_status){
		.label = entry->label,
		.origin = entry->origin,
		.state = entry->is_unpinned ? "unpinned" : "active",
	};
	memcpy(status->service, entry->meaning.service, SERVICE_NAME_SIZE);
	return true;
}
