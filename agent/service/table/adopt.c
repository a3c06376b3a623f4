// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The context tables that an earlier agent left. That of a configured primary
 * egress or tunnel root is adopted at once. That of a backup LSP waits until the
 * core or the primary egress names its session, which a cookie cannot hold.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/cookie.h"
#include "service/table/primary_peer.h"

#define RETRY_INTERVAL (1 * SEC)

/* A table in the kernel that nothing has adopted. */
struct orphan {
	RB_ENTRY(orphan) by_id;
	RB_ENTRY(orphan) by_name;
	uint32_t id;
	uint64_t name; /* of its backup LSP; 0 keeps it out of that tree */
	bool ambiguous; /* another has the same name */
	struct context_target fallback;
};

struct known_binding {
	uint64_t hash;
	struct binding binding;
};

static int id_cmp(const struct orphan *a, const struct orphan *b)
{
	return ORDER(a->id, b->id);
}

static int name_cmp(const struct orphan *a, const struct orphan *b)
{
	return ORDER(a->name, b->name);
}

STATIC_TREE(orphans_by_id, orphan, by_id, id_cmp)
STATIC_TREE(orphans_by_name, orphan, by_name, name_cmp)

bool orphan_exists(struct services *services, uint32_t id)
{
	struct orphan key = { .id = id };

	return RB_FIND(orphans_by_id, &services->inherited.by_id, &key);
}

static int orphan_add(struct services *services, uint32_t id,
		      const struct context_target *fallback)
{
	struct orphan *orphan = calloc(1, sizeof(*orphan)), *twin;

	if (!orphan)
		return -ENOMEM;
	orphan->id = id;
	orphan->fallback = *fallback;
	RB_INSERT(orphans_by_id, &services->inherited.by_id, orphan);
	if ((fallback->cookie & COOKIE_TYPE) != COOKIE_BACKUP_LSP)
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
		return 0;
	orphan->name = fallback->cookie &
		       (COOKIE_TYPE | (COOKIE_HASH & ~COOKIE_SERVICE_HASH));
	twin = RB_INSERT(orphans_by_name, &services->inherited.by_name, orphan);
	if (twin) {
		twin->ambiguous = true;
		orphan->name = 0;
	}
	return 0;
}

static void orphan_free(struct services *services, struct orphan *orphan)
{
	RB_REMOVE(orphans_by_id, &services->inherited.by_id, orphan);
	if (orphan->name)
		RB_REMOVE(orphans_by_name, &services->inherited.by_name, orphan);
	free(orphan);
}

/* It is written again, as devices and settings may have changed meanwhile. */
static void adopt(struct context_table *table, uint32_t id)
{
	context_table_move(table, id);
	table->adopted = true;
	table->emptied = true;
	table->in_kernel = true;
	table->written = (struct context_target){};
}

static struct primary_peer *owner_of(struct services *services, uint64_t cookie)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node)
		if (!primary->removed && !primary->table->adopted &&
		    cookie_of_space(&primary->peer.address, primary->is_root) ==
			    (cookie & ~COOKIE_WHOLE))
			return primary;
	return NULL;
}

int services_inherit_table(struct services *services, uint32_t context,
			   const struct context_target *fallback)
{
	struct primary_peer *primary = owner_of(services, fallback->cookie);
	struct context_table *in_the_way = context_table_find(services, context);

	if (!context || orphan_exists(services, context) ||
	    (in_the_way && in_the_way->in_kernel))
		return -EINVAL;
	services_begin_recovery(services);
	services->last_table_id = MAX(services->last_table_id, context);
	if (in_the_way)
		context_table_move(in_the_way, 0);
	if (!primary)
		return orphan_add(services, context, fallback);
	adopt(primary->table, context);
	if (primary->settings->mode != MIRROR_OFF) {
		primary->unheard = true;
		primary->complete = fallback->cookie & COOKIE_WHOLE;
		primary->whole = primary->complete;
	}
	return 0;
}

static int known_cmp(const void *a, const void *b)
{
	const struct known_binding *x = a, *y = b;

	return ORDER(x->hash, y->hash);
}

static void forget_bindings(struct services *services)
{
	free(services->inherited.known);
	services->inherited.known = NULL;
}

/* Goes through the names of the services that have a counterpart here. */
struct service_walk {
	const struct primary_peer *primary;
	size_t index;
	int vrf;
};

static const char *next_service(struct service_walk *walk)
{
	const struct primary_egress_settings *settings = walk->primary->settings;
	const struct services_env *env = &walk->primary->peer.services->env;
	const struct link_id *vrf;

	if (walk->index < settings->n_services)
		return settings->services[walk->index++].name;
	while (settings->maps_all_vrfs &&
	       (vrf = env->contexts->next_vrf(env->contexts_arg, walk->vrf))) {
		walk->vrf = vrf->ifindex;
		if (!configured_service(settings, vrf->name))
			return vrf->name;
	}
	return NULL;
}

/* All that a label in @table can mean here. */
static int list_bindings(struct services *services,
			 const struct context_table *table)
{
	static const enum payload payloads[] = { PAYLOAD_ANY_IP, PAYLOAD_IPV4,
						 PAYLOAD_IPV6 };
	struct service_walk count = { .primary = table->primary }, walk = count;
	struct inheritance *inherited = &services->inherited;
	struct known_binding *known;
	const char *name;
	size_t n = 0;

	if (inherited->known && inherited->known_for == table->id)
		return 0;
	while (next_service(&count))
		n += ARRAY_SIZE(payloads);
	known = calloc(n + 1, sizeof(*known));
	if (!known)
		return -ENOMEM;
	for (n = 0; (name = next_service(&walk));)
		for (size_t i = 0; i < ARRAY_SIZE(payloads); i++)
			known[n++].binding = binding_of(name, payloads[i]);
	known[n++].binding = binding_of(NULL, PAYLOAD_ANY_IP);
	for (size_t i = 0; i < n; i++)
		known[i].hash = cookie_of_binding(&known[i].binding);
	qsort(known, n, sizeof(*known), known_cmp);
	forget_bindings(services);
	inherited->known = known;
	inherited->n_known = n;
	inherited->known_for = table->id;
	return 0;
}

/* NULL unless exactly one meaning has that hash. */
static const struct binding *tell_binding(const struct inheritance *inherited,
					  uint64_t cookie)
{
	const struct known_binding key = { .hash = cookie & COOKIE_HASH };
	const struct known_binding *first = inherited->known, *found;

	found = bsearch(&key, first, inherited->n_known, sizeof(key), known_cmp);
	if (!found || (found > first && found[-1].hash == key.hash) ||
	    (found + 1 < first + inherited->n_known &&
	     found[1].hash == key.hash))
		return NULL;
	return &found->binding;
}

/* When it was last confirmed is lost, so every hold counts from @now. */
static void restore_binding(struct context_label *entry, uint64_t cookie,
			    const struct binding *binding, usec_t now)
{
	entry->state = BINDING_KEPT;
	entry->confirmed = now;
	entry->old_confirmed = now;
	if ((cookie & COOKIE_TYPE) != COOKIE_MIRRORED)
		return;
	entry->lsp = cookie & COOKIE_LSP;
	entry->held = cookie & COOKIE_HELD;
	entry->is_leaf = cookie & COOKIE_LEAF;
	entry->was_lsp = cookie & COOKIE_WAS_LSP;
	/* Without its tree, a suppressed label would send a second copy. */
	if (binding && !(cookie & COOKIE_SUPPRESSED))
		entry->binding = *binding;
	else
		entry->untold = cookie & COOKIE_HASH;
}

int services_inherit_label(struct services *services, usec_t now,
			   uint32_t context, uint32_t label, uint64_t cookie)
{
	struct context_table *table = context_table_find(services, context);
	uint64_t type = cookie & COOKIE_TYPE;
	const struct binding *binding;
	struct context_label *entry;
	struct primary_peer *primary;

	/* The labels of an orphan go with it. */
	if (!table || !table->adopted || table->for_backup_lsp)
		return 0;
	if (label < LABEL_FIRST_UNRESERVED || label > LABEL_MAX)
		return -EINVAL;
	primary = table->primary;
	services->now = MAX(services->now, now);
	if (list_bindings(services, table))
		return -ENOMEM;
	entry = context_label_get(primary, label);
	if (!entry)
		return -ENOMEM;
	entry->in_kernel = true;
	binding = tell_binding(&services->inherited, cookie);
	if (type == COOKIE_MANUAL && binding)
		return context_labels_set_manual(primary, label, binding);
	if (type != COOKIE_MANUAL && type != COOKIE_CONFIGURED)
		restore_binding(entry, cookie, binding, now);
	if (primary->settings->mode == MIRROR_OFF)
		context_label_withdraw(primary, entry);
	else
		context_label_update(primary, entry);
	return 0;
}

/* Opaque unless a service has both that hash and that target. */
static struct binding tell_default(const struct primary_peer *primary,
				   const struct context_target *fallback)
{
	struct service_walk walk = { .primary = primary };
	const char *name;

	if (fallback->cookie & COOKIE_POP)
		return binding_of(NULL, PAYLOAD_ANY_IP);
	if (!(fallback->cookie & COOKIE_SERVICE))
		return (struct binding){};
	while ((name = next_service(&walk))) {
		struct binding binding = binding_of(name, fallback->payload);
		struct context_target target;

		if ((cookie_of_binding(&binding) ^ fallback->cookie) &
		    COOKIE_SERVICE_HASH)
			continue;
		target = primary_peer_resolve(primary, &binding);
		/* The module knows nothing of serials. */
		target.link_serial = fallback->link_serial;
		target.cookie = fallback->cookie;
		if (target.action != CONTEXT_DROP &&
		    context_target_equal(&target, fallback))
			return binding;
	}
	return (struct binding){};
}

struct context_table *orphan_adopt(struct primary_peer *primary,
				   const struct session *session)
{
	struct services *services = primary->peer.services;
	struct orphan key = {}, *orphan;
	struct context_table *table;

	if (!services->recovering && !primary->unheard)
		return NULL;
	key.name = cookie_of_backup_lsp(&primary->peer.address, session);
	orphan = RB_FIND(orphans_by_name, &services->inherited.by_name, &key);
	if (!orphan || orphan->ambiguous)
		return NULL;
	table = context_table_create(primary, session);
	if (!table)
		return NULL;
	adopt(table, orphan->id);
	if (!primary->in_band.applied.incomplete)
		table->binding = tell_default(primary, &orphan->fallback);
	orphan_free(services, orphan);
	context_table_update(table);
	return table;
}

void services_begin_recovery(struct services *services)
{
	services->recovering = true;
}

void services_end_recovery(struct services *services)
{
	struct primary_peer *primary;

	if (!services->recovering)
		return;
	services->recovering = false;
	/* Calls for a Mark, which now covers the labels of LSPs too. */
	services->serial++;
	TAILQ_FOREACH(primary, &services->primaries, node)
		primary->remap = true;
	services->work_due = true;
}

static bool any_primary_is_unheard(const struct services *services)
{
	const struct primary_peer *primary;

	TAILQ_FOREACH(primary, &services->primaries, node)
		if (primary->unheard)
			return true;
	return false;
}

/* Returns whether none is left of those that it was to look at. */
static bool remove_orphans(struct services *services, bool roots)
{
	struct inheritance *inherited = &services->inherited;
	bool keep_named = any_primary_is_unheard(services), done = true;
	const struct services_env *env = &services->env;
	struct orphan *orphan, *next;
	int budget = WRITE_BUDGET;

	RB_FOREACH_SAFE(orphan, orphans_by_id, &inherited->by_id, next) {
		uint64_t type = orphan->fallback.cookie & COOKIE_TYPE;
		int err;

		if ((type == COOKIE_ROOT) != roots)
			continue;
		/* Its backup LSP may yet be signalled. */
		if (orphan->name && keep_named) {
			done &= orphan->fallback.action != CONTEXT_TABLE;
			continue;
		}
		err = env->contexts->remove_table(env->contexts_arg, orphan->id);
		if (err && err != -ENOENT) {
			inherited->remove_at = services->now + RETRY_INTERVAL;
			done = false;
			continue;
		}
		orphan_free(services, orphan);
		if (--budget == 0) {
			inherited->remove_at = 0;
			return false;
		}
	}
	return done;
}

void inheritance_run(struct services *services)
{
	forget_bindings(services);
	if (services->now < inheritance_deadline(services))
		return;
	services->inherited.remove_at = NEVER;
	/* The kernel refuses to remove a table to which another one leads. */
	if (remove_orphans(services, false))
		remove_orphans(services, true);
}

usec_t inheritance_deadline(const struct services *services)
{
	return services->recovering || RB_EMPTY(&services->inherited.by_id) ?
		       NEVER :
		       services->inherited.remove_at;
}

void inheritance_forget(struct services *services)
{
	struct orphan *orphan, *next;

	forget_bindings(services);
	RB_FOREACH_SAFE(orphan, orphans_by_id, &services->inherited.by_id, next)
		orphan_free(services, orphan);
}
