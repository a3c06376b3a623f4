/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_GROUP_H
#define MPP_GROUP_H

#include "carrier.h"
#include "timer.h"

#define MPP_SIDES MPLS_PROTECT_SIDE_COUNT

static_assert(MPP_SIDES * MPLS_PROTECT_MAX_MONITORS <= BITS_PER_TYPE(u32));

struct mpp_monitor {
	struct mpp_source *source;
	struct mpp_group *group;
	u8 side;
	struct list_head node; /* in mpp_source.monitors */
};

/* What a set gives a group. Replaced whole, under mpp_net.lock and switch_lock. */
struct mpp_sides {
	u32 hold_off_us;
	u8 configured; /* a bit for each side */
	u8 count;
	u32 carriers[MPP_SIDES]; /* a bit for each of a side's @monitors that is one */
	struct rcu_head rcu;
	struct mpp_monitor monitors[];
};

struct mpp_switch {
	u64 monotonic_ns;
	u64 realtime_ns;
	u32 monitor;
	u8 from;
	u8 to;
	u8 cause;
};

/**
 * struct mpp_group - a protection group
 * @active: the side that packets use; writing it is the whole switch
 * @home: the side that would be active without a force; it never goes back
 * @mode: an enum mpls_protect_mode
 * @changed: an event is due
 * @health: of each side, as of the last evaluation
 * @sides: the monitors
 * @failed_at: when the hold-off began, or 0
 * @hold_off: ends the hold-off
 * @switches: changes of @active so far
 * @history: the latest of them, indexed by their number
 * @unannounced: in the list of that name in @mn, or empty
 * @mn: the namespace
 * @id: the caller's name for it
 * @users: legs tied to it; under mpp_net.lock
 * @cookie: the caller's own
 * @rcu: frees it
 *
 * Unless noted, mpp_net.switch_lock covers what changes.
 */
struct mpp_group {
	u8 active;
	u8 home;
	u8 mode;
	bool changed;
	u8 health[MPP_SIDES];
	struct mpp_sides __rcu *sides;
	ktime_t failed_at;
	struct mpp_timer hold_off;
	u32 switches;
	struct mpp_switch history[MPLS_PROTECT_MAX_HISTORY];
	struct list_head unannounced;
	struct mpp_net *mn;
	u32 id;
	u32 users;
	u64 cookie;
	struct rcu_head rcu;
};

static inline struct mpp_sides *mpp_group_sides(const struct mpp_group *group)
{
	return rcu_dereference_protected(group->sides,
					 lockdep_is_held(&group->mn->switch_lock) ||
						 lockdep_is_held(&group->mn->lock));
}

/* The side for a packet. The first one to find a carrier gone makes the switch. */
static inline u8 mpp_group_active(const struct mpp_group *group)
{
	const struct mpp_sides *sides = rcu_dereference(group->sides);
	u8 active = READ_ONCE(group->active);
	u32 left;

	for (left = sides->carriers[active]; left; left &= left - 1) {
		struct mpp_source *source = sides->monitors[__ffs(left)].source;

		if (likely(mpp_carrier_ok(source)))
			continue;
		/* A hold-off may have seen it return, with nothing announced. */
		if (READ_ONCE(group->health[active]) != MPLS_PROTECT_HEALTH_DOWN)
			mpp_source_reread(group->mn, source);
		return READ_ONCE(group->active);
	}
	return active;
}

void mpp_group_net_init(struct mpp_net *mn);

/* group.c decides. These need mpp_net.lock. */
void mpp_group_init(struct mpp_group *group, struct mpp_net *mn, u32 id);
/* Returns the old sides, or NULL. */
struct mpp_sides *mpp_group_replace_sides(struct mpp_group *group,
					  struct mpp_sides *sides);
/* Afterwards neither a source nor the timer refers to @group. */
void mpp_group_stop(struct mpp_group *group);
/* @target is a side, or negative if none was given. */
int mpp_group_request(struct mpp_group *group, enum mpls_protect_request request,
		      int target, struct netlink_ext_ack *extack);
enum mpls_protect_health mpp_source_health(const struct mpp_source *source);

/* group_netlink.c. This one needs switch_lock. */
void mpp_group_notify(struct mpp_group *group);
void mpp_group_flush(struct mpp_net *mn);

#endif
