// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

/* How long an entry waits for its other branches and its backup to come back. */
#define HOLD_TIME (5 * SEC)
/* Lets those who waited for the end write their entries before the old ones go. */
#define SWEEP_DELAY SEC

struct leftovers {
	struct task task;
	struct fib_recovery recovery;
	usec_t release_at; /* of the entries that are held, or NEVER */
	RB_HEAD(entries_by_label, inherited_entry) by_label;
	RB_HEAD(entries_by_cookie, inherited_entry) by_cookie;
	RB_HEAD(inherited_tree, inherited) objects;
};

static int label_cmp(const struct inherited_entry *a,
		     const struct inherited_entry *b)
{
	return (int)a->label - (int)b->label;
}

static int cookie_cmp(const struct inherited_entry *a,
		      const struct inherited_entry *b)
{
	return ORDER(a->cookie, b->cookie) ?: label_cmp(a, b);
}

/* Each kind comes before those that it refers to. */
static int object_cmp(const struct inherited *a, const struct inherited *b)
{
	return (int)a->kind - (int)b->kind ?: ORDER(a->id, b->id);
}

RB_PROTOTYPE(entries_by_label, inherited_entry, by_label, label_cmp)
RB_GENERATE(entries_by_label, inherited_entry, by_label, label_cmp)
RB_PROTOTYPE(entries_by_cookie, inherited_entry, by_cookie, cookie_cmp)
RB_GENERATE(entries_by_cookie, inherited_entry, by_cookie, cookie_cmp)
RB_PROTOTYPE(inherited_tree, inherited, node, object_cmp)
RB_GENERATE(inherited_tree, inherited, node, object_cmp)

static void recovery_run(void *owner, struct task *task)
{
	struct fib *fib = owner;
	struct leftovers *leftovers = fib->leftovers;
	struct fib_recovery *recovery = &leftovers->recovery;

	if (recovery->is_over) {
		if (task_due(task, recovery->ends + SWEEP_DELAY))
			adopt_end(fib, true);
		return;
	}
	if (task_due(task, leftovers->release_at)) {
		leftovers->release_at = NEVER;
		owners_wake(fib);
	}
	if (task_due(task, recovery->ends)) {
		recovery->is_over = true;
		recovery->ends = fib->tasks.now;
		owners_wake(fib);
		task_at(task, recovery->ends + SWEEP_DELAY);
	}
}

int fib_inherit_other(struct fib *fib)
{
	int err = 0;

	if (fib->leftovers)
		return 0;
	fib->leftovers = zalloc(sizeof(*fib->leftovers));
	if (!fib->leftovers)
		return -ENOMEM;
	task_init(&fib->leftovers->task, &fib->tasks, recovery_run, fib);
	task_wake(&fib->leftovers->task);
	fib->leftovers->recovery.began = fib->tasks.now;
	fib->leftovers->recovery.ends = fib->tasks.now +
					fib->settings.recovery_time;
	fib->leftovers->release_at = NEVER;
	fib_log(fib, LOG_NOTICE,
		"the module still forwards for an earlier agent; recovering for %u s",
		(unsigned int)(fib->settings.recovery_time / SEC));
	for_each_owner(owner, fib)
		err = err ?: owner->ops->recovery_begins(owner);
	return err;
}

const struct fib_recovery *fib_recovery(const struct fib *fib)
{
	return fib->leftovers ? &fib->leftovers->recovery : NULL;
}

usec_t fib_recovery_end(const struct fib *fib)
{
	return fib->leftovers ? fib->leftovers->recovery.ends + SWEEP_DELAY : 0;
}

static struct fib_owner *owner_of(struct fib *fib, enum fib_kind kind,
				  uint64_t cookie)
{
	for_each_owner(owner, fib)
		if (kind != FIB_BFD &&
		    owner->ops->recognises(owner, kind, cookie))
			return owner;
	return NULL;
}

static int keep(struct fib *fib, const struct inherited *model)
{
	struct inherited *object = fib_inherit_other(fib) ?
					   NULL :
					   duplicate(model, sizeof(*model));

	if (!object)
		return -ENOMEM;
	object->owner = owner_of(fib, model->kind, model->next_hop.cookie);
	fib->last_id = MAX(fib->last_id, model->id);
	if (RB_INSERT(inherited_tree, &fib->leftovers->objects, object))
		free(object);
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	return 0;
}

int fib_inherit_next_hop(struct fib *fib, const struct fib_next_hop *next_hop)
{
	return keep(fib, &(struct inherited){ .kind = FIB_NEXT_HOP,
					      .id = next_hop->id,
					      .next_hop = *next_hop });
}

int fib_inherit_bfd(struct fib *fib, const struct fib_bfd *bfd)
{
	return keep(fib, &(struct inherited){
				 .kind = FIB_BFD, .id = bfd->id, .bfd = *bfd });
}

int fib_inherit_group(struct fib *fib, const struct fib_group *group)
{
	return keep(fib, &(struct inherited){ .kind = FIB_GROUP,
					      .id = group->id,
					      .group = *group });
}

int fib_inherit_entry(struct fib *fib, const struct fib_entry *old)
{
	size_t size = old->n_legs * sizeof(*old->legs);
	struct inherited_entry *entry;

	if (fib_inherit_other(fib))
		return -ENOMEM;
	if (old->label <= LABEL_IPV6_NULL)
		fib->null_is_installed[old->label] = true;
	if (old->label < LABEL_FIRST_UNRESERVED || old->label > LABEL_MAX)
		return 0;
	entry = zalloc(sizeof(*entry) + size);
	if (!entry)
		return -ENOMEM;
	entry->owner = owner_of(fib, FIB_ENTRY, old->cookie);
	entry->label = old->label;
	entry->cookie = old->cookie;
	entry->is_shadow = old->flags & ENTRY_IS_SHADOW;
	entry->n_legs = old->n_legs;
	if (size)
		memcpy(entry->legs, old->legs, size);
	if (RB_INSERT(entries_by_label, &fib->leftovers->by_label, entry)) {
		free(entry);
		return 0;
	}
	RB_INSERT(entries_by_cookie, &fib->leftovers->by_cookie, entry);
	label_take(fib, entry->label, false);
	return 0;
}

static struct inherited *find(struct fib *fib, enum fib_kind kind, uint32_t id)
{
	struct inherited wanted = { .kind = kind, .id = id };

	return fib->leftovers ? RB_FIND(inherited_tree,
					&fib->leftovers->objects, &wanted) :
				NULL;
}

const struct inherited *inherited_object(struct fib *fib, enum fib_kind kind,
					 uint32_t id)
{
	return find(fib, kind, id);
}

static struct inherited_entry *entry_by_label(struct fib *fib, uint32_t label)
{
	struct inherited_entry wanted = { .label = label };

	return fib->leftovers ? RB_FIND(entries_by_label,
					&fib->leftovers->by_label, &wanted) :
				NULL;
}

static struct inherited_entry *entry_by_cookie(struct fib_owner *owner,
					       uint64_t cookie)
{
	struct inherited_entry wanted = { .cookie = cookie }, *found;
	struct fib *fib = owner->fib;

	if (!fib->leftovers || !cookie)
		return NULL;
	found = RB_NFIND(entries_by_cookie, &fib->leftovers->by_cookie, &wanted);
	return found && found->cookie == cookie && found->owner == owner ?
		       found :
		       NULL;
}

const struct inherited_entry *inherited_entry_of(struct fib_owner *owner,
						 uint64_t cookie)
{
	return entry_by_cookie(owner, cookie);
}

bool inherited_leg_is_active(struct fib *fib, const struct fib_leg *leg)
{
	const struct inherited *group = find(fib, FIB_GROUP, leg->group);

	return leg->side == (group ? group->active : SIDE_PRIMARY);
}

bool adopt_claim(struct fib_owner *owner, struct entry *entry)
{
	struct inherited_entry *old = entry_by_cookie(owner, entry->cookie);

	if (!old || old->is_claimed)
		return false;
	old->is_claimed = true;
	entry->label = old->label;
	return true;
}

bool adopt_label(struct fib_owner *owner, struct entry *entry)
{
	const struct inherited_entry *old = entry_by_cookie(owner,
							    entry->cookie);

	return old && !label_is_configured(owner->fib, old->label) &&
	       !label_is_taken(owner->fib, old->label) &&
	       adopt_claim(owner, entry);
}

bool adopt_drop_shadow(struct fib *fib, uint32_t label)
{
	const struct inherited_entry *old = entry_by_label(fib, label);

	if (!old || !old->is_shadow)
		return false;
	dataplane_remove(fib, FIB_ENTRY, label);
	adopt_forget_entry(fib, label);
	label_release(fib, label);
	return true;
}

static bool has_active_leg(struct fib *fib, const struct inherited_entry *old,
			   const struct fib_leg *like)
{
	for (size_t i = 0; i < old->n_legs; i++)
		if (old->legs[i].action == like->action &&
		    label_to_push(old->legs[i].label) ==
			    label_to_push(like->label) &&
		    inherited_leg_is_active(fib, &old->legs[i]))
			return true;
	return false;
}

/* Whether @legs are only a part of what the old entry does. */
static bool is_poorer(struct fib *fib, const struct inherited_entry *old,
		      const struct fib_leg *legs, size_t n_legs)
{
	size_t active = 0, old_active = 0, old_standby = 0;

	for (size_t i = 0; i < n_legs; i++) {
		if (legs[i].side != SIDE_PRIMARY)
			continue;
		if (!has_active_leg(fib, old, &legs[i]))
			return false;
		active++;
	}
	for (size_t i = 0; i < old->n_legs; i++) {
		const struct inherited *group = find(fib, FIB_GROUP,
						     old->legs[i].group);

		if (inherited_leg_is_active(fib, &old->legs[i]))
			old_active++;
		else if (!group || old->legs[i].side > group->active)
			old_standby++;
	}
	return active < old_active || n_legs - active < old_standby;
}

int adopt_holds_entry(struct fib *fib, const struct entry *entry,
		      const struct fib_leg *legs, size_t n_legs)
{
	struct inherited_entry *old = entry_by_label(fib, entry->label);
	struct leftovers *leftovers = fib->leftovers;

	if (!old || leftovers->recovery.is_over)
		return 0;
	/* The operator has named a label that a neighbour may still send. */
	if (old->cookie != entry->cookie)
		return old->cookie & COOKIE_SIGNALLED ? -EBUSY : 0;
	if (!is_poorer(fib, old, legs, n_legs))
		return 0;
	/* Rounded up, so that one round wakes all who wait. */
	if (!old->held_until)
		old->held_until = roundup(fib->tasks.now + HOLD_TIME, SEC);
	if (old->held_until <= fib->tasks.now)
		return 0;
	leftovers->release_at = MIN(leftovers->release_at, old->held_until);
	task_at(&leftovers->task, leftovers->release_at);
	return 1;
}

bool adopt_forget_entry(struct fib *fib, uint32_t label)
{
	struct inherited_entry *old = entry_by_label(fib, label);

	if (!old)
		return false;
	RB_REMOVE(entries_by_label, &fib->leftovers->by_label, old);
	RB_REMOVE(entries_by_cookie, &fib->leftovers->by_cookie, old);
	free(old);
	return true;
}

static void forget(struct fib *fib, struct inherited *object)
{
	RB_REMOVE(inherited_tree, &fib->leftovers->objects, object);
	clear_text(&object->cause);
	free(object);
}

struct inherited *inherited_next(struct fib *fib, enum fib_kind kind,
				 struct inherited *object)
{
	struct inherited wanted = { .kind = kind };

	if (object)
		object = RB_NEXT(inherited_tree, NULL, object);
	else if (fib->leftovers)
		object = RB_NFIND(inherited_tree, &fib->leftovers->objects,
				  &wanted);
	return object && object->kind == kind ? object : NULL;
}

void adopt_bfd(struct fib *fib, struct bfd_session *session)
{
	const struct bfd_key *key = &session->key;

	for_each_inherited(old, fib, FIB_BFD) {
		if (old->bfd.ifindex != key->ifindex ||
		    old->bfd.vrf != key->vrf ||
		    old->bfd.is_echo != key->is_echo ||
		    !addr_equal(&old->bfd.local, &key->local) ||
		    !addr_equal(&old->bfd.peer, &key->peer))
			continue;
		session->wanted.id = old->id;
		session->status = old->status;
		/* No fingerprint is 1, so it is written again. */
		session->installed = 1;
		forget(fib, old);
		return;
	}
}

static bool has_session(const struct fib_monitors *side, uint32_t id)
{
	for (int i = 0; i < SIDE_MAX_BFD; i++)
		if (side->bfd[i] == id)
			return true;
	return !id;
}

static bool is_like(const struct fib_group *a, const struct fib_group *b)
{
	for (int side = 0; side < N_SIDES; side++) {
		const struct fib_monitors *one = &a->sides[side];
		const struct fib_monitors *other = &b->sides[side];

		for (int i = 0; i < SIDE_MAX_BFD; i++)
			if (!has_session(one, other->bfd[i]) ||
			    !has_session(other, one->bfd[i]))
				return false;
		if (one->carrier != other->carrier)
			return false;
	}
	return a->hold_off == b->hold_off;
}

/* It keeps what the operator has asked of it. With no cookie, it is any owner's. */
uint32_t adopt_group(struct fib *fib, const struct fib_group *wanted)
{
	for_each_inherited(old, fib, FIB_GROUP) {
		if (old->is_adopted || old->active != SIDE_PRIMARY ||
		    !is_like(&old->group, wanted))
			continue;
		old->is_adopted = true;
		return old->id;
	}
	return 0;
}

void adopt_note_bfd(struct fib *fib, uint32_t id, enum bfd_status status)
{
	struct inherited *old = find(fib, FIB_BFD, id);

	if (old)
		old->status = status;
}

void adopt_note_mode(struct fib *fib, uint32_t id, enum group_mode mode)
{
	struct inherited *old = find(fib, FIB_GROUP, id);

	if (old)
		old->mode = mode;
}

void adopt_note_switch(struct fib *fib, usec_t when, uint32_t id,
		       enum fib_side active, const char *cause)
{
	struct inherited *old = find(fib, FIB_GROUP, id);

	if (!old || active <= old->active)
		return;
	old->active = active;
	old->switched_at = when;
	set_text(&old->cause, "%s", cause);
	owners_wake(fib);
}

/* Returns how many there were. */
static size_t sweep_entries(struct fib *fib, const struct fib_owner *owner,
			    bool sweep)
{
	struct inherited_entry *entry, *next;
	size_t count = 0;

	RB_FOREACH_SAFE(entry, entries_by_label, &fib->leftovers->by_label,
			next) {
		if (owner && entry->owner != owner)
			continue;
		if (sweep)
			dataplane_remove(fib, FIB_ENTRY, entry->label);
		if (!entry->is_claimed &&
		    !label_is_configured(fib, entry->label))
			label_release(fib, entry->label);
		adopt_forget_entry(fib, entry->label);
		count++;
	}
	return count;
}

void adopt_end(struct fib *fib, bool sweep)
{
	struct inherited *object;
	size_t stale = 0;

	if (!fib->leftovers)
		return;
	for_each_owner(owner, fib)
		stale += sweep_entries(fib, owner, sweep);
	/* Those that no owner recognises. */
	stale += sweep_entries(fib, NULL, sweep);
	while ((object = RB_MIN(inherited_tree, &fib->leftovers->objects))) {
		if (sweep && !object->is_adopted)
			dataplane_remove(fib, object->kind, object->id);
		forget(fib, object);
	}
	task_cancel(&fib->leftovers->task);
	free(fib->leftovers);
	fib->leftovers = NULL;
	if (!sweep)
		return;
	fib_log(fib, stale ? LOG_WARNING : LOG_NOTICE,
		"the recovery is over; %zu of the old labels were stale", stale);
	for_each_owner(owner, fib)
		owner->ops->swept(owner);
	fib->env.dataplane->sweep(fib->env.dataplane_arg);
}
