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
	struct binding binding;
	bool has_backup;
	struct session backup;
	struct session tree;
	char device[IFNAMSIZ];
	uint64_t definition;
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
	struct binding *manual;
	struct mpls_route route;
	uint64_t question; /* the first to bgpd that covers @route */
	bool has_route;
	bool is_ignored; /* its binding by hand, which @route contradicts */
	/* What the backup egresses are told. */
	bool is_unpinned;
	bool is_exempt;
	uint64_t targets; /* see route_targets_of() */
	struct binding binding;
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

STATIC_TREE(exports_by_label, export, by_label, label_cmp)
STATIC_TREE(exports_by_serial, export, by_serial, serial_cmp)

static struct export *find_from(const struct services *services, uint32_t label)
{
	struct exports_by_label tree = services->exports;
	struct export key = { .label = label };

	return RB_NFIND(exports_by_label, &tree, &key);
}

static struct export *find(const struct services *services, uint32_t label)
{
	struct export *entry = find_from(services, label);

	return entry && entry->label == label ? entry : NULL;
}

static struct export *find_or_add(struct services *services, uint32_t label)
{
	struct export *entry = find(services, label);

	if (entry)
		return entry;
	entry = calloc(1, sizeof(*entry));
	if (!entry)
		return NULL;
	entry->label = label;
	RB_INSERT(exports_by_label, &services->exports, entry);
	return entry;
}

/* False while the route's link is unknown, and its meaning with it. */
static bool route_binding(struct services *services,
			  const struct mpls_route *route,
			  struct binding *binding)
{
	const struct next_hop_settings *next_hop;
	const struct link_id *link;

	*binding = (struct binding){ .kind = BINDING_OPAQUE };
	/* One next hop does not tell where the others lead. */
	if (route->swaps || route->multipath)
		return true;
	link = link_by(index, services, route->ifindex);
	if (!link)
		return false;
	if (addr_is_set(&route->via)) {
		next_hop = configured_next_hop(&services->settings, &route->via,
					       link->name);
		if (next_hop)
			*binding = binding_of(next_hop->service, PAYLOAD_ANY_IP);
	} else if (link->kind == LINK_LOOPBACK) {
		*binding = binding_of(NULL, PAYLOAD_ANY_IP);
	} else if (link->kind == LINK_VRF &&
		   binding_name_is_valid(link->name, strlen(link->name))) {
		*binding = binding_of(link->name, PAYLOAD_ANY_IP);
	}
	return true;
}

/* False until bgpd has been asked about the label. */
static bool judge_route(struct services *services, const struct export *entry,
			struct binding *binding, bool *is_unpinned)
{
	const struct mpls_route *route = &entry->route;
	bool is_known;

	if (!route->by_daemon || binding->kind == BINDING_OPAQUE ||
	    label_is_pinned(services, route->label,
			    link_by(index, services, route->ifindex)))
		return true;
	is_known = entry->question <= services->permanence.answered;
	/* bgpd has advertised it already, so the old meaning cannot wait. */
	if (!is_known &&
	    permanence_had_another(services, route->label, binding)) {
		*binding = (struct binding){};
		return true;
	}
	/* An unpinned pop, as of segment routing, is nobody's service. */
	*is_unpinned = is_known && binding->kind == BINDING_SERVICE;
	if (!*is_unpinned)
		*binding = (struct binding){};
	return is_known;
}

/* The operator may rename a VRF's service, but not to another VRF's name. */
static bool contradicts_route(struct services *services,
			      const struct export *entry,
			      const struct binding *binding)
{
	const struct link_id *named = link_by(name, services, binding->service);
	struct binding routed;

	return named && named->kind == LINK_VRF && entry->has_route &&
	       route_binding(services, &entry->route, &routed) &&
	       routed.kind == BINDING_SERVICE &&
	       !binding_equal(&routed, binding);
}

static const char *binding_by_hand(struct services *services,
				   struct export *entry, struct binding *binding)
{
	bool was_ignored = entry->is_ignored;

	entry->is_ignored = false;
	if (entry->manual)
		*binding = *entry->manual;
	else if (!configured_label(services->settings.labels,
				   services->settings.n_labels, entry->label,
				   binding))
		return NULL;
	entry->is_ignored = contradicts_route(services, entry, binding);
	if (!entry->is_ignored)
		return entry->manual ? "manual" : "config";
	if (!was_ignored)
		log_printf(&services->env.logger, LOG_ERR,
			   "mirror: ignoring that label %u is bound to service %s, since the kernel sends it elsewhere",
			   entry->label, binding->service);
	return NULL;
}

/* The meaning that counts, and its origin; or NULL if it has none. */
static const char *choose_binding(struct services *services,
				  struct export *entry, struct binding *binding,
				  bool *is_unpinned)
{
	const char *origin;

	if (entry->lsp) {
		*binding = entry->lsp->binding;
		return "lsp";
	}
	origin = binding_by_hand(services, entry, binding);
	if (origin)
		return origin;
	if (entry->has_route &&
	    route_binding(services, &entry->route, binding) &&
	    judge_route(services, entry, binding, is_unpinned))
		return "kernel";
	return NULL;
}

static void forget_change(struct services *services, struct export *entry)
{
	if (!entry->serial)
		return;
	RB_REMOVE(exports_by_serial, &services->changes, entry);
	if (!entry->origin)
		TAILQ_REMOVE(&services->withdrawals, entry, withdrawal);
	entry->serial = 0;
}

static bool lacks_pin(const struct export *entry)
{
	return entry->is_unpinned && !entry->is_exempt;
}

/* @resend: the LSP binding changed, which the meaning need not show. */
static void update(struct services *services, struct export *entry, bool resend)
{
	struct binding binding = {};
	bool is_unpinned = false;
	const char *origin = choose_binding(services, entry, &binding,
					    &is_unpinned);
	bool is_exempt = service_is_exempt(&services->settings, binding.service);
	uint64_t targets = route_targets_of(services, binding.service);

	services->review_due = true;
	if (resend || targets != entry->targets || !origin != !entry->origin ||
	    is_exempt != entry->is_exempt || is_unpinned != entry->is_unpinned ||
	    !binding_equal(&binding, &entry->binding)) {
		forget_change(services, entry);
		entry->serial = ++services->serial;
		RB_INSERT(exports_by_serial, &services->changes, entry);
		if (!origin)
			TAILQ_INSERT_TAIL(&services->withdrawals, entry,
					  withdrawal);
		else
			permanence_note_bind(services, entry->label, &binding,
					     !entry->lsp && !is_unpinned &&
						     binding.kind !=
							     BINDING_OPAQUE);
		services->work_due = true;
	}
	services->n_unpinned -= lacks_pin(entry);
	entry->is_unpinned = is_unpinned;
	entry->is_exempt = is_exempt;
	entry->targets = targets;
	services->n_unpinned += lacks_pin(entry);
	entry->origin = origin;
	entry->binding = binding;
	if (!entry->serial && !entry->has_route) {
		RB_REMOVE(exports_by_label, &services->exports, entry);
		free(entry);
	}
}

int services_set_route(struct services *services, const struct mpls_route *route)
{
	struct export *entry;

	if (route->label > LABEL_MAX)
		return -EINVAL;
	/* The kernel lists the explicit nulls, which mean the same anywhere. */
	if (route->label < LABEL_FIRST_UNRESERVED)
		return 0;
	entry = find_or_add(services, route->label);
	if (!entry)
		return -ENOMEM;
	/* Only a label that leads to a device can be a VRF's. */
	if (route->by_daemon && !route->swaps && !addr_is_set(&route->via) &&
	    (!entry->has_route || !entry->route.by_daemon ||
	     entry->route.ifindex != route->ifindex))
		entry->question = ++services->permanence.question;
	entry->has_route = true;
	entry->route = *route;
	entry->generation = services->generation;
	update(services, entry, false);
	return 0;
}

void services_remove_route(struct services *services, uint32_t label)
{
	struct export *entry = find(services, label);

	if (!entry)
		return;
	entry->has_route = false;
	update(services, entry, false);
}

void exports_sweep(struct services *services)
{
	struct export *entry, *next;

	RB_FOREACH_SAFE(entry, exports_by_label, &services->exports, next) {
		if (!entry->has_route ||
		    entry->generation == services->generation)
			continue;
		entry->has_route = false;
		update(services, entry, false);
	}
}

int exports_reserve(struct services *services, uint32_t label)
{
	return find_or_add(services, label) ? 0 : -ENOMEM;
}

int exports_set_manual(struct services *services, uint32_t label,
		       const struct binding *binding)
{
	struct export *entry = binding ? find_or_add(services, label) :
					 find(services, label);
	int err;

	if (!entry)
		return binding ? -ENOMEM : -ENOENT;
	if (binding && entry->lsp)
		return -EBUSY;
	err = manual_binding_set(&entry->manual, binding);
	/* After a failure, this frees an entry that was added in vain. */
	update(services, entry, false);
	return err;
}

static uint64_t definition_of(const struct services *services,
			      const struct lsp_label *lsp_label)
{
	const struct primary_peer *root =
		lsp_label->root ? tunnel_root_find(services, lsp_label->root) :
				  NULL;

	return root ? root->fingerprint : 0;
}

static bool set_lsp(const struct services *services, struct export_lsp *lsp,
		    const struct binding *binding,
		    const struct lsp_label *lsp_label)
{
	bool same_binding = lsp->since && binding_equal(&lsp->binding, binding);
	struct export_lsp new = {
		.binding = *binding,
		.has_backup = lsp_label->backup,
		.definition = definition_of(services, lsp_label),
		.since = lsp->since,
		.in_use = same_binding && lsp->in_use,
		.is_rebound = lsp->is_rebound,
	};

	snprintf(new.device, sizeof(new.device), "%s", lsp_label->device ?: "");
	if (lsp_label->backup)
		new.backup = *lsp_label->backup;
	if (lsp_label->tree)
		new.tree = lsp_label->tree->is_p2mp ?
				   session_of_tree(lsp_label->tree) :
				   *lsp_label->tree;
	if (!same_binding || lsp->definition != new.definition) {
		new.since = services->serial + 1;
		new.is_rebound |= lsp->binding.kind != BINDING_OPAQUE;
	} else if (lsp->has_backup == new.has_backup &&
		   !session_cmp(&lsp->backup, &new.backup) &&
		   !session_cmp(&lsp->tree, &new.tree) &&
		   !strcmp(lsp->device, new.device)) {
		return false;
	}
	*lsp = new;
	return true;
}

static int lsp_verdict(const struct services *services, struct export_lsp *lsp,
		       uint64_t serial)
{
	const struct backup_peer *backup;

	if (lsp->conflict)
		return -EEXIST;
	/* A backup egress that connects later does not suspend a working LSP. */
	if (lsp->accepted)
		return 0;
	TAILQ_FOREACH(backup, &services->backups, node)
		if (backup->peer.up && backup->acknowledged < serial)
			return -EINPROGRESS;
	lsp->accepted = true;
	lsp->in_use = true;
	return 0;
}

int service_publish(struct services *services, const struct lsp_label *lsp_label)
{
	struct binding binding = binding_of(lsp_label->service,
					    lsp_label->payload);
	struct export *entry = find(services, lsp_label->label);
	struct export_lsp *lsp = entry ? entry->lsp : NULL;

	if (lsp_label->drops)
		binding = (struct binding){};
	if (lsp_label->label > LABEL_MAX ||
	    (binding.kind == BINDING_SERVICE &&
	     !binding_name_is_valid(lsp_label->service,
				    strlen(lsp_label->service))))
		return -EINVAL;
	if (lsp_label->label < LABEL_FIRST_UNRESERVED)
		return 0;
	if (!lsp) {
		if (entry && entry->origin &&
		    !binding_equal(&entry->binding, &binding))
			return -EEXIST;
		lsp = calloc(1, sizeof(*lsp));
		entry = lsp ? find_or_add(services, lsp_label->label) : NULL;
		if (!entry) {
			free(lsp);
			return -ENOMEM;
		}
		entry->lsp = lsp;
		set_lsp(services, lsp, &binding, lsp_label);
	} else if (!set_lsp(services, lsp, &binding, lsp_label)) {
		return lsp_verdict(services, lsp, entry->serial);
	}
	update(services, entry, true);
	return lsp_verdict(services, lsp, services->serial);
}

void service_withdraw(struct services *services, uint32_t label)
{
	struct export *entry = find(services, label);

	if (!entry || !entry->lsp)
		return;
	free(entry->lsp);
	entry->lsp = NULL;
	update(services, entry, true);
}

void exports_conflict(struct services *services, uint32_t label, uint64_t serial)
{
	struct export *entry = find(services, label);

	if (!entry || !entry->lsp || entry->serial != serial)
		return;
	entry->lsp->conflict = true;
	services->changed = true;
}

static void describe(const struct export *entry, struct mirror_message *message)
{
	static const struct export_lsp no_lsp;
	const struct export_lsp *lsp = entry->lsp ?: &no_lsp;

	message->type = entry->origin ? MIRROR_BIND : MIRROR_WITHDRAW;
	message->label = entry->label;
	message->binding = entry->binding;
	message->is_unpinned = entry->is_unpinned;
	message->definition = lsp->definition ?: entry->targets;
	message->serial = entry->lsp ? entry->serial : 0;
	message->flags = (entry->lsp ? BIND_LSP : 0) |
			 (lsp->in_use ? BIND_IN_USE : 0) |
			 (entry->is_exempt ? BIND_EXEMPT : 0);
	message->has_backup = lsp->has_backup;
	message->backup = lsp->backup;
	message->tree = lsp->tree;
}

bool exports_next_change(struct services *services, uint64_t *serial,
			 struct mirror_message *message)
{
	struct export key = { .serial = *serial + 1 };
	const struct export *entry;

	entry = RB_NFIND(exports_by_serial, &services->changes, &key);
	if (!entry)
		return false;
	*serial = entry->serial;
	describe(entry, message);
	return true;
}

bool exports_next_bind(const struct services *services,
		       struct mirror_message *bind)
{
	struct export *entry = find_from(services, bind->label + 1);

	while (entry && !entry->origin)
		entry = RB_NEXT(exports_by_label, NULL, entry);
	if (entry)
		describe(entry, bind);
	return entry;
}

static bool describe_use(struct services *services, const struct export *entry,
			 struct export_use *use)
{
	*use = (struct export_use){ .label = entry->label,
				    .is_lsp = entry->lsp };
	if (entry->binding.kind == BINDING_SERVICE)
		use->service = entry->binding.service;
	if (entry->lsp) {
		if (use->service && !entry->lsp->tree.is_p2mp)
			use->link = link_by(name, services, entry->lsp->device);
		return use->link;
	}
	if (entry->has_route) {
		use->link = link_by(index, services, entry->route.ifindex);
		use->via = entry->route.via;
	}
	return use->service || (use->link && use->link->vrf &&
				entry->binding.kind == BINDING_OPAQUE);
}

size_t exports_for_each_use(struct services *services,
			    void (*fn)(struct services *services,
				       const struct export_use *use))
{
	struct export_use use;
	struct export *entry;
	size_t count = 0;

	RB_FOREACH(entry, exports_by_label, &services->exports) {
		count++;
		if (entry->origin && !entry->is_exempt &&
		    describe_use(services, entry, &use))
			fn(services, &use);
	}
	return count;
}

bool exports_settled(const struct services *services)
{
	return !services->resyncing && !services->export_scan.running &&
	       services->permanence.answered == services->permanence.question;
}

uint64_t exports_lsp_serial(const struct services *services, uint32_t label,
			    bool with_backup_lsp)
{
	const struct export *entry = find(services, label);

	if (!entry || !entry->lsp)
		return 0;
	return with_backup_lsp ? entry->serial : entry->lsp->since;
}

bool exports_lsp_is_rebound(const struct services *services, uint32_t label)
{
	const struct export *entry = find(services, label);

	return entry && entry->lsp && entry->lsp->is_rebound;
}

bool service_kernel_has_label(void *services, uint32_t label)
{
	const struct export *entry = find(services, label);

	return entry && entry->has_route;
}

int service_vrf_of_label(struct services *services, uint32_t label)
{
	const struct export *entry = find(services, label);
	const struct link_id *link;

	if (!entry || !entry->has_route || entry->route.swaps ||
	    entry->route.multipath || addr_is_set(&entry->route.via))
		return 0;
	link = link_by(index, services, entry->route.ifindex);
	return link && link->kind == LINK_VRF ? link->ifindex : 0;
}

uint32_t services_next_kernel_label(const struct services *services,
				    uint32_t after)
{
	struct export *entry = find_from(services, after + 1);

	while (entry && !entry->has_route)
		entry = RB_NEXT(exports_by_label, NULL, entry);
	return entry ? entry->label : 0;
}

/* The search goes on from the last example, which mostly still is one. */
static void find_unpinned(struct services *services)
{
	struct label_status *example = &services->unpinned;
	uint32_t after = example->label ? example->label - 1 : 0;

	while (services->n_unpinned) {
		after = services_next_export(services, after, example) ?
				example->label :
				0;
		if (after && lacks_pin(find(services, after)))
			return;
	}
}

enum mirror_trouble exports_health(const struct services *services,
				   struct service_health *health)
{
	if (!services->n_unpinned)
		return TROUBLE_NONE;
	return service_health_set(
		health, TROUBLE_UNPINNED,
		"service \"%s\" is unprotected, since its label %u is not pinned (%u unpinned in all)",
		services->unpinned.service, services->unpinned.label,
		services->n_unpinned);
}

static void continue_scan(struct services *services)
{
	struct label_scan *scan = &services->export_scan;

	for (int i = 0; i < SCAN_BUDGET && scan->running; i++) {
		struct export *entry = find_from(services, scan->next);

		if (entry) {
			scan->next = entry->label + 1;
			update(services, entry, false);
		} else {
			label_scan_finish(scan);
		}
	}
	services->work_due |= scan->running;
}

/* A stream that starts later learns of a withdrawal by not seeing the label. */
static void drop_sent_withdrawals(struct services *services)
{
	const struct backup_peer *backup;
	uint64_t sent = services->serial;
	struct export *entry, *next;
	int budget = SCAN_BUDGET;

	TAILQ_FOREACH(backup, &services->backups, node)
		if (backup->peer.up)
			sent = MIN(sent, backup->sent);
	TAILQ_FOREACH_SAFE(entry, &services->withdrawals, withdrawal, next) {
		if (entry->serial > sent)
			return;
		if (budget-- == 0) {
			services->work_due = true;
			return;
		}
		forget_change(services, entry);
		update(services, entry, false);
	}
}

void exports_run(struct services *services)
{
	continue_scan(services);
	drop_sent_withdrawals(services);
	find_unpinned(services);
}

void exports_destroy(struct services *services)
{
	struct export *entry, *next;

	RB_FOREACH_SAFE(entry, exports_by_label, &services->exports, next) {
		RB_REMOVE(exports_by_label, &services->exports, entry);
		free(entry->lsp);
		free(entry->manual);
		free(entry);
	}
}

bool services_next_export(const struct services *services, uint32_t after,
			  struct label_status *status)
{
	struct export *entry;

	entry = after < LABEL_MAX ? find_from(services, after + 1) : NULL;
	while (entry && entry->binding.kind == BINDING_OPAQUE)
		entry = RB_NEXT(exports_by_label, NULL, entry);
	if (!entry)
		return false;
	*status = (struct label_status){
		.label = entry->label,
		.origin = entry->origin,
		.state = entry->is_unpinned ? "unpinned" : "active",
	};
	if (entry->is_exempt)
		status->state = "unprotected";
	memcpy(status->service, entry->binding.service, SERVICE_NAME_SIZE);
	return true;
}
