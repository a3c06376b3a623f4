// SPDX-License-Identifier: GPL-2.0-or-later
/* The objects that the last agent left in the module. */
#include <errno.h>

#include "rsvp/neighbor/interface.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"

/* How long an entry waits for its other branches and its backup to come back. */
#define HOLD_TIME (5 * SEC)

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

static int keep(struct core *core, const struct inherited *model)
{
	struct inherited *object = recovery_begin(core) ?
					   duplicate(model, sizeof(*model)) :
					   NULL;

	if (!object)
		return -ENOMEM;
	core->last_id = MAX(core->last_id, model->id);
	if (RB_INSERT(inherited_tree, &core->recovery->objects, object))
		free(object);
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	return 0;
}

int core_inherit_path(struct core *core, const struct dp_path *path)
{
	struct backup_note note;
	int err = keep(core, &(struct inherited){ .kind = DP_PATH,
						  .id = path->id,
						  .path = *path });

	if (!err && cookie_read_backup(path->cookie, &note))
		setbit(core->recovery->backup_ids,
		       note.tunnel_id % BACKUP_TUNNEL_IDS);
	return err;
}

bool inherit_reserves_backup_id(struct core *core, uint16_t tunnel_id)
{
	return core->recovery && (isset(core->recovery->backup_ids,
					tunnel_id % BACKUP_TUNNEL_IDS) ||
				  returned_backup(core, tunnel_id));
}

int core_inherit_bfd(struct core *core, const struct dp_bfd *bfd)
{
	return keep(core, &(struct inherited){
				  .kind = DP_BFD, .id = bfd->id, .bfd = *bfd });
}

int core_inherit_group(struct core *core, const struct dp_group *group)
{
	return keep(core, &(struct inherited){ .kind = DP_GROUP,
					       .id = group->id,
					       .group = *group });
}

int core_inherit_entry(struct core *core, const struct dp_entry *old)
{
	size_t size = old->n_legs * sizeof(*old->legs);
	struct inherited_entry *entry;

	if (!recovery_begin(core))
		return -ENOMEM;
	if (old->label <= LABEL_IPV6_NULL)
		core->null_label_installed[old->label] = true;
	if (old->label < LABEL_FIRST_UNRESERVED || old->label > LABEL_MAX)
		return 0;
	entry = zalloc(sizeof(*entry) + size);
	if (!entry)
		return -ENOMEM;
	entry->label = old->label;
	entry->cookie = old->cookie;
	entry->n_legs = old->n_legs;
	if (size)
		memcpy(entry->legs, old->legs, size);
	if (RB_INSERT(entries_by_label, &core->recovery->by_label, entry)) {
		free(entry);
		return 0;
	}
	RB_INSERT(entries_by_cookie, &core->recovery->by_cookie, entry);
	setbit(core->used_labels, entry->label);
	return 0;
}

static struct inherited *find(struct core *core, enum dp_kind kind, uint32_t id)
{
	struct inherited wanted = { .kind = kind, .id = id };

	return core->recovery ? RB_FIND(inherited_tree,
					&core->recovery->objects, &wanted) :
				NULL;
}

const struct inherited *inherited_object(struct core *core, enum dp_kind kind,
					 uint32_t id)
{
	return find(core, kind, id);
}

static struct inherited_entry *entry_by_label(struct core *core, uint32_t label)
{
	struct inherited_entry wanted = { .label = label };

	return core->recovery ? RB_FIND(entries_by_label,
					&core->recovery->by_label, &wanted) :
				NULL;
}

static struct inherited_entry *entry_by_cookie(struct core *core,
					       uint64_t cookie)
{
	struct inherited_entry wanted = { .cookie = cookie }, *found;

	if (!core->recovery || !cookie)
		return NULL;
	found = RB_NFIND(entries_by_cookie, &core->recovery->by_cookie, &wanted);
	return found && found->cookie == cookie ? found : NULL;
}

const struct inherited_entry *inherited_entry_of(struct core *core,
						 uint64_t cookie)
{
	return entry_by_cookie(core, cookie);
}

bool inherited_leg_is_active(struct core *core, const struct dp_leg *leg)
{
	const struct inherited *group = find(core, DP_GROUP, leg->group);

	return leg->side == (group ? group->active : SIDE_PRIMARY);
}

bool inherit_label(struct core *core, struct entry *entry)
{
	struct inherited_entry *old = entry_by_cookie(core, entry->cookie);

	if (!old || old->is_claimed || label_is_configured(core, old->label) ||
	    mirror_call(core, kernel_has_label, old->label))
		return false;
	old->is_claimed = true;
	entry->label = old->label;
	return true;
}

static bool has_active_leg(struct core *core, const struct inherited_entry *old,
			   const struct dp_leg *like)
{
	for (size_t i = 0; i < old->n_legs; i++)
		if (old->legs[i].action == like->action &&
		    label_to_push(old->legs[i].label) ==
			    label_to_push(like->label) &&
		    inherited_leg_is_active(core, &old->legs[i]))
			return true;
	return false;
}

/* Whether @legs are only a part of what the old entry does. */
static bool is_poorer(struct core *core, const struct inherited_entry *old,
		      const struct dp_leg *legs, size_t n_legs)
{
	size_t active = 0, old_active = 0, old_standby = 0;

	for (size_t i = 0; i < n_legs; i++) {
		if (legs[i].side != SIDE_PRIMARY)
			continue;
		if (!has_active_leg(core, old, &legs[i]))
			return false;
		active++;
	}
	for (size_t i = 0; i < old->n_legs; i++) {
		const struct inherited *group = find(core, DP_GROUP,
						     old->legs[i].group);

		if (inherited_leg_is_active(core, &old->legs[i]))
			old_active++;
		else if (!group || old->legs[i].side > group->active)
			old_standby++;
	}
	return active < old_active || n_legs - active < old_standby;
}

int inherit_holds_entry(struct core *core, const struct entry *entry,
			const struct dp_leg *legs, size_t n_legs)
{
	struct inherited_entry *old = entry_by_label(core, entry->label);
	struct recovery *recovery = core->recovery;

	if (!old || recovery->is_over)
		return 0;
	/* The operator has named a label that a neighbour may still send. */
	if (old->cookie != entry->cookie)
		return cookie_is_signalled(old->cookie) ? -EBUSY : 0;
	if (!is_poorer(core, old, legs, n_legs))
		return 0;
	/* Rounded up, so that one round wakes all who wait. */
	if (!old->held_until)
		old->held_until = roundup(core->now + HOLD_TIME, SEC);
	if (old->held_until <= core->now)
		return 0;
	recovery->release_at = MIN(recovery->release_at, old->held_until);
	task_at(core, &recovery->task, recovery->release_at);
	return 1;
}

bool inherit_forget_entry(struct core *core, uint32_t label)
{
	struct inherited_entry *old = entry_by_label(core, label);

	if (!old)
		return false;
	RB_REMOVE(entries_by_label, &core->recovery->by_label, old);
	RB_REMOVE(entries_by_cookie, &core->recovery->by_cookie, old);
	free(old);
	return true;
}

static void forget(struct core *core, struct inherited *object)
{
	RB_REMOVE(inherited_tree, &core->recovery->objects, object);
	clear_text(&object->cause);
	free(object);
}

static struct inherited *first_of(struct core *core, enum dp_kind kind)
{
	struct inherited wanted = { .kind = kind };

	return core->recovery ? RB_NFIND(inherited_tree,
					 &core->recovery->objects, &wanted) :
				NULL;
}

#define for_each_inherited(object, core, kind_)                   \
	for (struct inherited * (object) = first_of(core, kind_); \
	     (object) && (object)->kind == (kind_);               \
	     (object) = RB_NEXT(inherited_tree, NULL, object))

void inherit_bfd(struct core *core, struct bfd_session *session)
{
	const struct bfd_key *key = &session->key;

	for_each_inherited(old, core, DP_BFD) {
		if (old->bfd.ifindex != key->ifindex ||
		    !addr_equal(&old->bfd.local, &key->local) ||
		    !addr_equal(&old->bfd.peer, &key->peer))
			continue;
		session->wanted.id = old->id;
		session->status = old->status;
		/* No fingerprint is 1, so it is written again. */
		session->installed = 1;
		forget(core, old);
		return;
	}
}

static bool has_session(const struct dp_monitors *side, uint32_t id)
{
	for (int i = 0; i < SIDE_MAX_BFD; i++)
		if (side->bfd[i] == id)
			return true;
	return !id;
}

static bool is_like(const struct dp_group *a, const struct dp_group *b)
{
	for (int side = 0; side < N_SIDES; side++) {
		const struct dp_monitors *one = &a->sides[side];
		const struct dp_monitors *other = &b->sides[side];

		for (int i = 0; i < SIDE_MAX_BFD; i++)
			if (!has_session(one, other->bfd[i]) ||
			    !has_session(other, one->bfd[i]))
				return false;
		if (one->carrier != other->carrier)
			return false;
	}
	return a->hold_off == b->hold_off;
}

/* It keeps what the operator has asked of it. */
uint32_t inherit_group(struct core *core, const struct dp_group *wanted)
{
	for_each_inherited(old, core, DP_GROUP) {
		if (old->is_adopted || old->active != SIDE_PRIMARY ||
		    !is_like(&old->group, wanted))
			continue;
		old->is_adopted = true;
		return old->id;
	}
	return 0;
}

void inherit_note_bfd(struct core *core, uint32_t id, enum bfd_status status)
{
	struct inherited *old = find(core, DP_BFD, id);

	if (old)
		old->status = status;
}

void inherit_note_switch(struct core *core, usec_t when, uint32_t id,
			 enum dp_side active, const char *cause)
{
	struct inherited *old = find(core, DP_GROUP, id);

	if (!old || active <= old->active)
		return;
	old->active = active;
	old->switched_at = when;
	set_text(&old->cause, "%s", cause);
	lsps_wake(core);
}

static void find_peer(struct core *core, int ifindex, const struct addr *addr)
{
	if (rsvp_interface(core, ifindex))
		peer_get(core, ifindex, addr);
}

void inherit_find_peers(struct core *core)
{
	for_each_inherited(old, core, DP_BFD)
		find_peer(core, old->bfd.ifindex, &old->bfd.peer);
	for_each_inherited(old, core, DP_PATH)
		find_peer(core, old->path.ifindex, &old->path.gateway);
}

void inherit_free(struct core *core, bool sweep)
{
	struct recovery *recovery = core->recovery;
	struct inherited_entry *entry;
	struct inherited *object;
	size_t stale = 0;

	while ((entry = RB_MIN(entries_by_label, &recovery->by_label))) {
		if (sweep)
			dataplane_remove(core, DP_ENTRY, entry->label);
		if (!entry->is_claimed &&
		    !label_is_configured(core, entry->label))
			label_retire(core, entry->label);
		inherit_forget_entry(core, entry->label);
		stale++;
	}
	while ((object = RB_MIN(inherited_tree, &recovery->objects))) {
		if (sweep && !object->is_adopted)
			dataplane_remove(core, object->kind, object->id);
		forget(core, object);
	}
	if (sweep)
		core_log(core, stale ? LOG_WARNING : LOG_NOTICE,
			 "the recovery is over; %zu of the old labels were stale",
			 stale);
}
