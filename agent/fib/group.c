// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

static void group_free(struct group *group)
{
	for (int side = 0; side < N_SIDES; side++)
		for (int i = 0; i < SIDE_MAX_BFD; i++)
			if (group->monitors.bfd[side][i])
				bfd_put(group->monitors.bfd[side][i]);
	task_cancel(&group->task);
	LIST_REMOVE(group, link);
	clear_text(&group->cause);
	free(group);
}

static void group_run(void *fib, struct task *task)
{
	struct group *group = container_of(task, struct group, task);

	invariant(!group->refs);
	if (dataplane_remove(fib, FIB_GROUP, group->id))
		group_free(group);
	else
		task_retry(task);
}

static bool group_fits(const struct fib_owner *owner, const struct group *group,
		       const struct monitors *monitors)
{
	const struct monitors *own = &group->monitors;

	return group->owner == owner && group->refs && !group->cause &&
	       !memcmp(own->link, monitors->link, sizeof(own->link)) &&
	       !memcmp(own->bfd, monitors->bfd, sizeof(own->bfd)) &&
	       own->hold_off == monitors->hold_off;
}

static uint32_t id_of(const struct bfd_session *session)
{
	return session ? session->wanted.id : 0;
}

static int group_create(struct fib_owner *owner,
			const struct monitors *monitors, struct group **created)
{
	struct fib_group request = { .hold_off = monitors->hold_off };
	struct fib *fib = owner->fib;
	struct group *group = zalloc(sizeof(*group));
	int err = 0;

	for (int side = 0; side < N_SIDES; side++) {
		request.sides[side].carrier = monitors->link[side];
		for (int i = 0; i < SIDE_MAX_BFD; i++)
			request.sides[side].bfd[i] =
				id_of(monitors->bfd[side][i]);
	}
	if (!group)
		return -ENOMEM;
	request.id = adopt_group(fib, &request);
	if (request.id) {
		group->mode = inherited_object(fib, FIB_GROUP, request.id)->mode;
	} else {
		request.id = fib_new_id(fib);
		err = dataplane_call(fib, set_group, &request);
	}
	if (err) {
		free(group);
		return err;
	}
	task_init(&group->task, &fib->tasks, group_run, fib);
	group->owner = owner;
	group->id = request.id;
	group->monitors = *monitors;
	for (int side = 0; side < N_SIDES; side++)
		for (int i = 0; i < SIDE_MAX_BFD; i++)
			if (monitors->bfd[side][i])
				bfd_hold(monitors->bfd[side][i]);
	LIST_INSERT_HEAD(&fib->groups, group, link);
	*created = group;
	return 0;
}

int group_assign(struct fib_owner *owner, struct group **slot,
		 const struct monitors *monitors)
{
	struct group *group;

	if (*slot && group_fits(owner, *slot, monitors))
		return 0;
	LIST_FOREACH(group, &owner->fib->groups, link)
		if (group_fits(owner, group, monitors))
			break;
	if (!group) {
		int err = group_create(owner, monitors, &group);

		if (err)
			return err;
	}
	group->refs++;
	group_release(slot);
	*slot = group;
	return 0;
}

void group_release(struct group **slot)
{
	/* After the tasks that are due now, which take it out of their entries. */
	if (*slot && !--(*slot)->refs)
		task_at(&(*slot)->task, (*slot)->task.queue->now + 1);
	*slot = NULL;
}

bool group_has_lost_session(const struct group *group)
{
	for (int i = 0; i < SIDE_MAX_BFD; i++) {
		const struct bfd_session *session =
			group->monitors.bfd[SIDE_PRIMARY][i];

		if (session && session->status == BFD_STATUS_DOWN)
			return true;
	}
	return false;
}

static struct group *group_by_id(const struct fib *fib, uint32_t id)
{
	struct group *group;

	LIST_FOREACH(group, &fib->groups, link)
		if (group->id == id)
			break;
	return group;
}

void fib_group_has_mode(struct fib *fib, uint32_t id, enum group_mode mode)
{
	struct group *group = group_by_id(fib, id);

	adopt_note_mode(fib, id, mode);
	if (!group || group->mode == mode)
		return;
	group->mode = mode;
	group->owner->ops->changed(group->owner);
}

void fib_group_switched(struct fib *fib, usec_t when, uint32_t id,
			enum fib_side active, const char *cause)
{
	struct group *group = group_by_id(fib, id);

	adopt_note_switch(fib, when, id, active, cause);
	if (!group || active <= group->active)
		return;
	group->active = active;
	set_text(&group->cause, "%s", cause);
	group->switched_at = when;
	group->owner->ops->changed(group->owner);
}

void groups_free(struct fib *fib, bool uninstalls)
{
	struct group *group, *next;

	LIST_FOREACH_SAFE(group, &fib->groups, link, next) {
		if (uninstalls)
			dataplane_remove(fib, FIB_GROUP, group->id);
		group_free(group);
	}
}
