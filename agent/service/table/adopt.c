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

struct known_meaning {
	uint64_t hash;
	struct meaning meaning;
};

static int id_cmp(const struct orphan *a, const struct orphan *b)
{
	return ORDER(a->id, b->id);
}

static int name_cmp(const struct orphan *a, const struct orphan *b)
{
	return ORDER(a->name, b->name);
}

MIRROR_TREE(orphans_by_id, orphan, by_id, id_cmp)
MIRROR_TREE(orphans_by_name, orphan, by_name, name_cmp)

bool orphan_exists(struct mirror *mirror, uint32_t id)
{
	struct orphan key = { .id = id };

	return RB_FIND(orphans_by_id, &mirror->inherited.by_id, &key);
}

static int orphan_add(struct mirror *mirror, uint32_t id,
		      const struct context_target *fallback)
{
	struct orphan *orphan = calloc(1, sizeof(*orphan)), *twin;

	if (!orphan)
		return -ENOMEM;
	orphan->id = id;
	orphan->fallback = *fallback;
	RB_INSERT(orphans_by_id, &mirror->inherited.by_id, orphan);
	if ((fallback->cookie & COOKIE_TYPE) != COOKIE_BACKUP_LSP)
		/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
		return 0;
	orphan->name = fallback->cookie &
		       (COOKIE_TYPE | (COOKIE_HASH & ~COOKIE_SERVICE_HASH));
	twin = RB_INSERT(orphans_by_name, &mirror->inherited.by_name, orphan);
	if (twin) {
		twin->ambiguous = true;
		orphan->name = 0;
	}
	return 0;
}

static void orphan_free(struct mirror *mirror, struct orphan *orphan)
{
	RB_REMOVE(orphans_by_id, &mirror->inherited.by_id, orphan);
	if (orphan->name)
		RB_REMOVE(orphans_by_name, &mirror->inherited.by_name, orphan);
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

static struct primary_peer *owner_of(struct mirror *mirror, uint64_t cookie)
{
	struct primary_peer *primary;

	TAILQ_FOREACH(primary, &mirror->primaries, node)
		if (!primary->removed && !primary->table->adopted &&
		    cookie_of_space(&primary->peer.address, primary->is_root) ==
			    (cookie & ~COOKIE_WHOLE))
			return primary;
	return NULL;
}

int mirror_inherit_table(struct mirror *mirror, uint32_t context,
			 const struct context_target *fallback)
{
	struct primary_peer *primary = owner_of(mirror, fallback->cookie);
	struct context_table *in_the_way = context_table_find(mirror, context);

	if (!context || orphan_exists(mirror, context) ||
	    (in_the_way && in_the_way->in_kernel))
		return -EINVAL;
	mirror_begin_recovery(mirror);
	mirror->last_table_id = MAX(mirror->last_table_id, context);
	if (in_the_way)
		context_table_move(in_the_way, 0);
	if (!primary)
		return orphan_add(mirror, context, fallback);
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
	const struct known_meaning *x = a, *y = b;

	return ORDER(x->hash, y->hash);
}

static void forget_meanings(struct mirror *mirror)
{
	free(mirror->inherited.known);
	mirror->inherited.known = NULL;
}

/* All that a label in @table can mean here. */
static int list_meanings(struct mirror *mirror,
			 const struct context_table *table)
{
	static const enum payload payloads[] = { PAYLOAD_ANY_IP, PAYLOAD_IPV4,
						 PAYLOAD_IPV6 };
	const struct primary_egress_settings *settings =
		table->primary->settings;
	size_t n = settings->n_services * ARRAY_SIZE(payloads);
	struct inheritance *inherited = &mirror->inherited;
	struct known_meaning *known;

	if (inherited->known && inherited->known_for == table->id)
		return 0;
	known = calloc(n + 1, sizeof(*known));
	if (!known)
		return -ENOMEM;
	for (size_t i = 0; i < n; i++)
		known[i].meaning =
			meaning_of(settings->services[i / ARRAY_SIZE(payloads)]
					   .name,
				   payloads[i % ARRAY_SIZE(payloads)]);
	known[n++].meaning = meaning_of(NULL, PAYLOAD_ANY_IP);
	for (size_t i = 0; i < n; i++)
		known[i].hash = cookie_of_meaning(&known[i].meaning);
	qsort(known, n, sizeof(*known), known_cmp);
	forget_meanings(mirror);
	inherited->known = known;
	inherited->n_known = n;
	inherited->known_for = table->id;
	return 0;
}

/* NULL unless exactly one meaning has that hash. */
static const struct meaning *tell_meaning(const struct inheritance *inherited,
					  uint64_t cookie)
{
	const struct known_meaning key = { .hash = cookie & COOKIE_HASH };
	const struct known_meaning *first = inherited->known, *found;

	found = bsearch(&key, first, inherited->n_known, sizeof(key), known_cmp);
	if (!found || (found > first && found[-1].hash == key.hash) ||
	    (found + 1 < first + inherited->n_known &&
	     found[1].hash == key.hash))
		return NULL;
	return &found->meaning;
}

/* When it was last confirmed is lost, so every hold counts from @now. */
static void restore_binding(struct context_label *entry, uint64_t cookie,
			    const struct meaning *meaning, usec_t now)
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
	if (meaning && !(cookie & COOKIE_SUPPRESSED))
		entry->meaning = *meaning;
	else
		entry->untold = cookie & COOKIE_HASH;
}

int mirror_inherit_label(struct mirror *mirror, usec_t now, uint32_t context,
			 uint32_t label, uint64_t cookie)
{
	struct context_table *table = context_table_find(mirror, context);
	uint64_t type = cookie & COOKIE_TYPE;
	const struct meaning *meaning;
	struct context_label *entry;
	struct primary_peer *primary;

	/* The labels of an orphan go with it. */
	if (!table || !table->adopted || table->for_backup_lsp)
		return 0;
	if (label < LABEL_FIRST_UNRESERVED || label > LABEL_MAX)
		return -EINVAL;
	primary = table->primary;
	mirror->now = MAX(mirror->now, now);
	if (list_meanings(mirror, table))
		return -ENOMEM;
	entry = context_label_get(primary, label);
	if (!entry)
		return -ENOMEM;
	entry->in_kernel = true;
	meaning = tell_meaning(&mirror->inherited, cookie);
	if (type == COOKIE_MANUAL && meaning)
		return context_labels_set_manual(primary, label, meaning);
	if (type != COOKIE_MANUAL && type != COOKIE_CONFIGURED)
		restore_binding(entry, cookie, meaning, now);
	if (primary->settings->mode == MIRROR_OFF)
		context_label_withdraw(primary, entry);
	else
		context_label_update(primary, entry);
	return 0;
}

/* Opaque unless a service has both that hash and that target. */
static struct meaning tell_default(const struct primary_peer *primary,
				   const struct context_target *fallback)
{
	const struct primary_egress_settings *settings = primary->settings;

	if (fallback->cookie & COOKIE_POP)
		return meaning_of(NULL, PAYLOAD_ANY_IP);
	if (!(fallback->cookie & COOKIE_SERVICE))
		return (struct meaning){};
	for (size_t i = 0; i < settings->n_services; i++) {
		struct meaning meaning = meaning_of(settings->services[i].name,
						    fallback->payload);
		struct context_target target;

		if ((cookie_of_meaning(&meaning) ^ fallback->cookie) &
		    COOKIE_SERVICE_HASH)
			continue;
		target = primary_peer_resolve(primary, &meaning);
		target.cookie = fallback->cookie;
		if (target.action != CONTEXT_DROP &&
		    context_target_equal(&target, fallback))
			return meaning;
	}
	return (struct meaning){};
}

struct context_table *orphan_adopt(struct primary_peer *primary,
				   const struct session *session)
{
	struct mirror *mirror = primary->peer.mirror;
	struct orphan key = {}, *orphan;
	struct context_table *table;

	if (!mirror->recovering && !primary->unheard)
		return NULL;
	key.name = cookie_of_backup_lsp(&primary->peer.address, session);
	orphan = RB_FIND(orphans_by_name, &mirror->inherited.by_name, &key);
	if (!orphan || orphan->ambiguous)
		return NULL;
	table = context_table_create(primary, session);
	if (!table)
		return NULL;
	adopt(table, orphan->id);
	if (!primary->in_band.applied.incomplete)
		table->meaning = tell_default(primary, &orphan->fallback);
	orphan_free(mirror, orphan);
	context_table_update(table);
	return table;
}

void mirror_begin_recovery(struct mirror *mirror)
{
	mirror->recovering = true;
}

void mirror_end_recovery(struct mirror *mirror)
{
	struct primary_peer *primary;

	if (!mirror->recovering)
		return;
	mirror->recovering = false;
	/* Calls for a Mark, which now covers the labels of LSPs too. */
	mirror->serial++;
	TAILQ_FOREACH(primary, &mirror->primaries, node)
		primary->remap = true;
	mirror->work_due = true;
}

static bool any_primary_is_unheard(const struct mirror *mirror)
{
	const struct primary_peer *primary;

	TAILQ_FOREACH(primary, &mirror->primaries, node)
		if (primary->unheard)
			return true;
	return false;
}

/* Returns whether none is left of those that it was to look at. */
static bool remove_orphans(struct mirror *mirror, bool roots)
{
	struct inheritance *inherited = &mirror->inherited;
	bool keep_named = any_primary_is_unheard(mirror), done = true;
	const struct mirror_env *env = &mirror->env;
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
			inherited->remove_at = mirror->now + RETRY_INTERVAL;
			done = false;
			continue;
		}
		orphan_free(mirror, orphan);
		if (--budget == 0) {
			inherited->remove_at = 0;
			return false;
		}
	}
	return done;
}

void inheritance_run(struct mirror *mirror)
{
	forget_meanings(mirror);
	if (mirror->now < inheritance_deadline(mirror))
		return;
	mirror->inherited.remove_at = NEVER;
	/* The kernel refuses to remove a table to which another one leads. */
	if (remove_orphans(mirror, false))
		remove_orphans(mirror, true);
}

usec_t inheritance_deadline(const struct mirror *mirror)
{
	return mirror->recovering || RB_EMPTY(&mirror->inherited.by_id) ?
		       NEVER :
		       mirror->inherited.remove_at;
}

void inheritance_forget(struct mirror *mirror)
{
	struct orphan *orphan, *next;

	forget_meanings(mirror);
	RB_FOREACH_SAFE(orphan, orphans_by_id, &mirror->inherited.by_id, next)
		orphan_free(mirror, orphan);
}
