// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/group.h"

#include <errno.h>

#include "rsvp/neighbor/interface.h"
#include "rsvp/restart/recovery.h"

static void group_free(struct core *core, struct group *group)
{
	for (int side = 0; side < N_SIDES; side++)
		for (int i = 0; i < N_WATCHES; i++)
			if (group->monitors.bfd[side][i])
				bfd_put(core, group->monitors.bfd[side][i]);
	task_cancel(core, &group->task);
	LIST_REMOVE(group, link);
	clear_text(&group->cause);
	free(group);
}

static void group_run(struct core *core, struct task *task)
{
	struct group *group = container_of(task, struct group, task);

	if (dataplane_remove(core, DP_GROUP, group->id))
		group_free(core, group);
	else
		task_retry(core, task);
}

static bool group_fits(const struct core *core, const struct group *group,
		       const struct monitors *monitors)
{
	const struct monitors *own = &group->monitors;

	return group->refs && !group->cause &&
	       !memcmp(own->link, monitors->link, sizeof(own->link)) &&
	       !memcmp(own->bfd, monitors->bfd, sizeof(own->bfd)) &&
	       group->hold_off == core->settings->protection.hold_off;
}

static uint32_t id_of(const struct bfd_session *session)
{
	return session ? session->wanted.id : 0;
}

static int group_create(struct core *core, const struct monitors *monitors,
			struct group **created)
{
	struct dp_group request = {
		.hold_off = core->settings->protection.hold_off,
	};
	struct group *group = zalloc(sizeof(*group));
	int err = 0;

	for (int side = 0; side < N_SIDES; side++) {
		request.sides[side].carrier = monitors->link[side];
		for (int i = 0; i < N_WATCHES; i++)
			request.sides[side].bfd[i] =
				id_of(monitors->bfd[side][i]);
	}
	if (!group)
		return -ENOMEM;
	request.id = inherit_group(core, &request);
	if (!request.id) {
		request.id = core_new_id(core);
		err = dataplane_call(core, set_group, &request);
	}
	if (err) {
		free(group);
		return err;
	}
	group->task.run = group_run;
	group->id = request.id;
	group->hold_off = request.hold_off;
	group->monitors = *monitors;
	for (int side = 0; side < N_SIDES; side++)
		for (int i = 0; i < N_WATCHES; i++)
			if (monitors->bfd[side][i])
				bfd_hold(monitors->bfd[side][i]);
	LIST_INSERT_HEAD(&core->groups, group, link);
	*created = group;
	return 0;
}

int group_assign(struct core *core, struct group **slot,
		 const struct monitors *monitors)
{
	struct group *group;

	if (*slot && group_fits(core, *slot, monitors))
		return 0;
	LIST_FOREACH(group, &core->groups, link)
		if (group_fits(core, group, monitors))
			break;
	if (!group) {
		int err = group_create(core, monitors, &group);

		if (err)
			return err;
	}
	group->refs++;
	group_release(core, slot);
	*slot = group;
	return 0;
}

void group_release(struct core *core, struct group **slot)
{
	/* After the tasks that are due now, which take it out of their entries. */
	if (*slot && !--(*slot)->refs)
		task_at(core, &(*slot)->task, core->now + 1);
	*slot = NULL;
}

bool group_is_troubled(const struct core *core, const struct group *group)
{
	for (int i = 0; i < N_WATCHES; i++) {
		const struct bfd_session *session =
			group->monitors.bfd[SIDE_PRIMARY][i];

		if (session && session->status == BFD_STATUS_DOWN)
			return true;
	}
	return !interface_is_running(core, group->monitors.link[SIDE_PRIMARY]);
}

void core_group_switched(struct core *core, usec_t when, uint32_t id,
			 enum dp_side active, const char *cause)
{
	struct group *group;

	LIST_FOREACH(group, &core->groups, link)
		if (group->id == id)
			break;
	inherit_note_switch(core, when, id, active, cause);
	if (!group || active <= group->active)
		return;
	group->active = active;
	set_text(&group->cause, "%s", cause);
	group->switched_at = when;
	lsps_wake(core);
}

void groups_free(struct core *core)
{
	struct group *group, *next;

	LIST_FOREACH_SAFE(group, &core->groups, link, next) {
		dataplane_remove(core, DP_GROUP, group->id);
		group_free(core, group);
	}
}
