// SPDX-License-Identifier: GPL-2.0-only
/*
 * When a protection group switches, and to which side.
 *
 * A group only moves from the primary towards the backup. Downstream state is
 * torn down after a switch, so the label of a side that was left may already
 * mean something else.
 */
#include "group.h"
#include "netlink.h"
#include "trace.h"

#define NO_SIDE (-1)
/* Thousands would keep bottom halves off for longer than BFD can wait. */
#define EVENTS_AT_ONCE 64

enum mpls_protect_health mpp_source_health(const struct mpp_source *source)
{
	if (source->kind != MPP_SOURCE_CARRIER)
		return source->health;
	return mpp_carrier_ok(source) ? MPLS_PROTECT_HEALTH_UP :
					MPLS_PROTECT_HEALTH_DOWN;
}

static const struct mpp_source *find_source(const struct mpp_group *group,
					    u8 side,
					    enum mpls_protect_health health,
					    bool bfd_only)
{
	const struct mpp_sides *sides = mpp_group_sides(group);
	unsigned int i;

	for (i = 0; i < sides->count; i++) {
		const struct mpp_source *source = sides->monitors[i].source;

		if (sides->monitors[i].side == side &&
		    mpp_source_health(source) == health &&
		    (!bfd_only || source->kind == MPP_SOURCE_BFD))
			return source;
	}
	return NULL;
}

static bool has_session_up(const struct mpp_group *group, u8 side)
{
	return find_source(group, side, MPLS_PROTECT_HEALTH_UP, true);
}

static enum mpls_protect_health side_health(const struct mpp_group *group,
					    u8 side)
{
	static const u8 worst_first[] = {
		MPLS_PROTECT_HEALTH_DOWN,
		MPLS_PROTECT_HEALTH_ADMIN_DOWN,
		MPLS_PROTECT_HEALTH_UP,
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(worst_first); i++)
		if (find_source(group, side, worst_first[i], false))
			return worst_first[i];
	return MPLS_PROTECT_HEALTH_UNKNOWN;
}

static void update_health(struct mpp_group *group)
{
	u8 side, health;

	for (side = 0; side < MPP_SIDES; side++) {
		health = side_health(group, side);
		group->changed |= health != group->health[side];
		WRITE_ONCE(group->health[side], health);
	}
}

static bool configured(const struct mpp_group *group, u8 side)
{
	return mpp_group_sides(group)->configured & BIT(side);
}

static bool usable(const struct mpp_group *group, u8 side)
{
	return configured(group, side) &&
	       group->health[side] != MPLS_PROTECT_HEALTH_DOWN;
}

/* Without a session that shows the egress alive, take it for dead (RFC 8400 section 5.4.4). */
static int next_side(const struct mpp_group *group)
{
	bool backup = group->home < MPLS_PROTECT_SIDE_BACKUP &&
		      usable(group, MPLS_PROTECT_SIDE_BACKUP);

	if (group->home == MPLS_PROTECT_SIDE_PRIMARY &&
	    usable(group, MPLS_PROTECT_SIDE_BYPASS) &&
	    (!backup || has_session_up(group, MPLS_PROTECT_SIDE_BYPASS)))
		return MPLS_PROTECT_SIDE_BYPASS;
	return backup ? MPLS_PROTECT_SIDE_BACKUP : NO_SIDE;
}

static void activate(struct mpp_group *group, u8 side, u8 cause, u32 monitor)
{
	struct mpp_switch *record =
		&group->history[group->switches % MPLS_PROTECT_MAX_HISTORY];
	u8 from = group->active;

	if (side == from)
		return;
	WRITE_ONCE(group->active, side);

	*record = (struct mpp_switch){
		.monotonic_ns = ktime_get_ns(),
		.realtime_ns = ktime_get_real_ns(),
		.monitor = monitor,
		.from = from,
		.to = side,
		.cause = cause,
	};
	group->switches++;
	group->changed = true;
	trace_mpls_protect_switch(group->mn, group->id, from, side, cause);
}

static void set_mode(struct mpp_group *group, enum mpls_protect_mode mode)
{
	group->changed |= group->mode != mode;
	group->mode = mode;
}

static void move_home(struct mpp_group *group, u8 side, u8 cause, u32 monitor)
{
	group->changed |= group->home != side;
	group->home = side;
	group->failed_at = 0;
	if (group->mode != MPLS_PROTECT_MODE_FORCED)
		activate(group, side, cause, monitor);
}

static u8 cause_of(const struct mpp_source *source)
{
	if (source->kind == MPP_SOURCE_CARRIER)
		return MPLS_PROTECT_CAUSE_CARRIER;
	if (source->health == MPLS_PROTECT_HEALTH_ADMIN_DOWN)
		return MPLS_PROTECT_CAUSE_ADMIN_DOWN;
	return MPLS_PROTECT_CAUSE_BFD;
}

/* The source that condemns the home side, and in @side where to go instead. */
static const struct mpp_source *find_failure(const struct mpp_group *group,
					     int *side)
{
	const struct mpp_source *source;

	source = find_source(group, group->home, MPLS_PROTECT_HEALTH_DOWN,
			     false);
	if (source) {
		*side = next_side(group);
		return source;
	}

	/*
	 * An egress that turns BFD off is about to go, unless another session
	 * denies it. A backup that has done the same is no better.
	 */
	if (group->home == MPLS_PROTECT_SIDE_BACKUP ||
	    group->health[MPLS_PROTECT_SIDE_BACKUP] ==
		    MPLS_PROTECT_HEALTH_ADMIN_DOWN ||
	    has_session_up(group, MPLS_PROTECT_SIDE_PRIMARY) ||
	    has_session_up(group, MPLS_PROTECT_SIDE_BYPASS))
		return NULL;
	*side = usable(group, MPLS_PROTECT_SIDE_BACKUP) ?
			MPLS_PROTECT_SIDE_BACKUP :
			NO_SIDE;
	return find_source(group, group->home, MPLS_PROTECT_HEALTH_ADMIN_DOWN,
			   false);
}

static bool held_off(struct mpp_group *group)
{
	u32 hold_off_us = mpp_group_sides(group)->hold_off_us;
	ktime_t now, end;

	if (!hold_off_us)
		return false;
	now = ktime_get();
	if (!group->failed_at)
		group->failed_at = now;
	end = ktime_add_us(group->failed_at, hold_off_us);
	if (!ktime_before(now, end))
		return false;
	mpp_timer_start(&group->hold_off, end);
	return true;
}

/* A force must not hold traffic on a dead side while a live one waits. */
static void end_dead_force(struct mpp_group *group)
{
	const struct mpp_source *source;

	source = find_source(group, group->active, MPLS_PROTECT_HEALTH_DOWN,
			     false);
	if (!source || !usable(group, group->home))
		return;
	set_mode(group, MPLS_PROTECT_MODE_AUTO);
	activate(group, group->home, cause_of(source), source->id);
}

static void evaluate(struct mpp_group *group)
{
	const struct mpp_source *source;
	int side;

	update_health(group);
	source = find_failure(group, &side);
	if (!source)
		group->failed_at = 0;
	else if (!held_off(group) && side != NO_SIDE &&
		 group->mode != MPLS_PROTECT_MODE_LOCKED_OUT)
		move_home(group, side, cause_of(source), source->id);

	if (group->mode == MPLS_PROTECT_MODE_FORCED)
		end_dead_force(group);
}

static void announce(struct mpp_group *group)
{
	if (group->changed)
		mpp_group_notify(group);
	group->changed = false;
	list_del_init(&group->unannounced);
}

static void announce_later(struct mpp_group *group)
{
	if (list_empty(&group->unannounced))
		list_add_tail(&group->unannounced, &group->mn->unannounced);
}

static void announce_work(struct work_struct *work)
{
	struct mpp_net *mn = container_of(work, struct mpp_net, announce_work);
	struct mpp_group *group;

	do {
		spin_lock_bh(&mn->switch_lock);
		group = list_first_entry_or_null(&mn->unannounced,
						 struct mpp_group, unannounced);
		if (group)
			announce(group);
		spin_unlock_bh(&mn->switch_lock);
		cond_resched();
	} while (group);
}

void mpp_group_net_init(struct mpp_net *mn)
{
	INIT_LIST_HEAD(&mn->unannounced);
	INIT_WORK(&mn->announce_work, announce_work);
}

static void source_changed(struct mpp_net *mn, struct mpp_source *source,
			   enum mpls_protect_health health)
{
	struct mpp_monitor *monitor;
	unsigned int events = 0;

	WRITE_ONCE(source->health, health);

	/* No switch waits for another group's event. */
	list_for_each_entry(monitor, &source->monitors, node)
		evaluate(monitor->group);
	list_for_each_entry(monitor, &source->monitors, node) {
		if (!monitor->group->changed)
			continue;
		if (++events > EVENTS_AT_ONCE)
			announce_later(monitor->group);
		else
			announce(monitor->group);
	}
	if (events > EVENTS_AT_ONCE)
		queue_work(system_highpri_wq, &mn->announce_work);
}

void mpp_source_report(struct mpp_net *mn, struct mpp_source *source,
		       enum mpls_protect_health health)
{
	rcu_read_lock();
	spin_lock_bh(&mn->switch_lock);
	if (health != source->health)
		source_changed(mn, source, health);
	spin_unlock_bh(&mn->switch_lock);
	rcu_read_unlock();
}

void mpp_source_reread(struct mpp_net *mn, struct mpp_source *source)
{
	rcu_read_lock();
	spin_lock_bh(&mn->switch_lock);
	source_changed(mn, source, mpp_source_health(source));
	spin_unlock_bh(&mn->switch_lock);
	rcu_read_unlock();
}

static void hold_off_expired(struct mpp_timer *timer)
{
	struct mpp_group *group = container_of(timer, struct mpp_group,
					       hold_off);

	rcu_read_lock();
	spin_lock(&group->mn->switch_lock);
	if (group->failed_at) {
		evaluate(group);
		announce(group);
	}
	spin_unlock(&group->mn->switch_lock);
	rcu_read_unlock();
}

void mpp_group_init(struct mpp_group *group, struct mpp_net *mn, u32 id)
{
	group->mn = mn;
	group->id = id;
	INIT_LIST_HEAD(&group->unannounced);
	mpp_timer_init(&group->hold_off, hold_off_expired);
}

static void unlink_monitors(struct mpp_sides *sides)
{
	unsigned int i;

	for (i = 0; sides && i < sides->count; i++)
		list_del(&sides->monitors[i].node);
}

/* With its side gone a group has to move, and only here may that be backwards. */
static void leave_removed_sides(struct mpp_group *group)
{
	int side;

	if (!configured(group, group->active) &&
	    group->mode == MPLS_PROTECT_MODE_FORCED)
		set_mode(group, MPLS_PROTECT_MODE_AUTO);
	side = configured(group, group->home) ? group->home : next_side(group);
	if (side != group->home || !configured(group, group->active))
		move_home(group,
			  side == NO_SIDE ? MPLS_PROTECT_SIDE_PRIMARY : side,
			  MPLS_PROTECT_CAUSE_REMOVED, 0);
}

struct mpp_sides *mpp_group_replace_sides(struct mpp_group *group,
					  struct mpp_sides *sides)
{
	struct mpp_sides *old = mpp_group_sides(group);
	unsigned int i;

	spin_lock_bh(&group->mn->switch_lock);
	unlink_monitors(old);
	for (i = 0; i < sides->count; i++) {
		struct mpp_monitor *monitor = &sides->monitors[i];

		monitor->group = group;
		list_add_tail(&monitor->node, &monitor->source->monitors);
		if (monitor->source->kind == MPP_SOURCE_CARRIER)
			sides->carriers[monitor->side] |= BIT(i);
	}
	rcu_assign_pointer(group->sides, sides);

	update_health(group);
	if (!old)
		group->changed = false;
	leave_removed_sides(group);
	evaluate(group);
	announce(group);
	spin_unlock_bh(&group->mn->switch_lock);
	return old;
}

void mpp_group_stop(struct mpp_group *group)
{
	spin_lock_bh(&group->mn->switch_lock);
	unlink_monitors(mpp_group_sides(group));
	group->failed_at = 0;
	list_del_init(&group->unannounced);
	spin_unlock_bh(&group->mn->switch_lock);
	mpp_timer_cancel(&group->hold_off);
}

static int check_target(const struct mpp_group *group, int side,
			struct netlink_ext_ack *extack)
{
	if (group->mode == MPLS_PROTECT_MODE_LOCKED_OUT)
		return mpp_refuse(extack, NULL, -EBUSY,
				  "The group is locked out");
	if (side == NO_SIDE || !usable(group, side))
		return mpp_refuse(extack, NULL, -ENETDOWN,
				  "That side is dead or not configured");
	if (side < group->home)
		return mpp_refuse(extack, NULL, -ESTALE,
				  "The group has left that side for good");
	return 0;
}

static int request_switch(struct mpp_group *group, int side,
			  struct netlink_ext_ack *extack)
{
	int err;

	if (side == group->home ||
	    (side == NO_SIDE && group->home != MPLS_PROTECT_SIDE_PRIMARY))
		return 0;
	if (side == NO_SIDE)
		side = next_side(group);
	err = check_target(group, side, extack);
	if (!err)
		move_home(group, side, MPLS_PROTECT_CAUSE_REQUEST, 0);
	return err;
}

static int request_force(struct mpp_group *group, int side,
			 struct netlink_ext_ack *extack)
{
	int err;

	if (side == NO_SIDE)
		side = MPLS_PROTECT_SIDE_BACKUP;
	err = check_target(group, side, extack);
	if (err)
		return err;
	set_mode(group, MPLS_PROTECT_MODE_FORCED);
	activate(group, side, MPLS_PROTECT_CAUSE_FORCE, 0);
	return 0;
}

/* The home side can be dead while its hold-off runs, and is then not returned to. */
static void end_force(struct mpp_group *group, enum mpls_protect_mode mode)
{
	bool stay = !usable(group, group->home) && group->active > group->home;

	set_mode(group, mode);
	if (group->active != group->home)
		move_home(group, stay ? group->active : group->home,
			  MPLS_PROTECT_CAUSE_CLEAR, 0);
}

int mpp_group_request(struct mpp_group *group, enum mpls_protect_request request,
		      int target, struct netlink_ext_ack *extack)
{
	int side = target < 0 ? NO_SIDE : target;
	int err = 0;

	spin_lock_bh(&group->mn->switch_lock);
	update_health(group);
	switch (request) {
	case MPLS_PROTECT_REQUEST_SWITCH:
		err = request_switch(group, side, extack);
		break;
	case MPLS_PROTECT_REQUEST_FORCE:
		err = request_force(group, side, extack);
		break;
	case MPLS_PROTECT_REQUEST_LOCK_OUT:
		end_force(group, MPLS_PROTECT_MODE_LOCKED_OUT);
		break;
	case MPLS_PROTECT_REQUEST_CLEAR:
		end_force(group, MPLS_PROTECT_MODE_AUTO);
		break;
	}
	evaluate(group);
	announce(group);
	spin_unlock_bh(&group->mn->switch_lock);
	return err;
}
