// SPDX-License-Identifier: GPL-2.0-only
/* Creating, reading and deleting protection groups. */
#include "bfd.h"
#include "group.h"
#include "netlink.h"

#define MAX_MONITORS (MPP_SIDES * MPLS_PROTECT_MAX_MONITORS)

static int put_monitor(struct sk_buff *skb, const struct mpp_source *source)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_SIDE_MONITOR);
	int type = source->kind == MPP_SOURCE_BFD ?
			   MPLS_PROTECT_A_MONITOR_BFD :
			   MPLS_PROTECT_A_MONITOR_CARRIER;

	if (!nest || nla_put_u32(skb, type, source->id) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_MONITOR_HEALTH,
			mpp_source_health(source)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_side(struct sk_buff *skb, const struct mpp_group *group, u8 side)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_GROUP_SIDE);
	const struct mpp_sides *sides = mpp_group_sides(group);
	unsigned int i;

	if (!nest || nla_put_u32(skb, MPLS_PROTECT_A_SIDE_ID, side) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_SIDE_HEALTH, group->health[side]))
		return -EMSGSIZE;
	for (i = 0; i < sides->count; i++)
		if (sides->monitors[i].side == side &&
		    put_monitor(skb, sides->monitors[i].source))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_switch(struct sk_buff *skb, const struct mpp_switch *record)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_GROUP_HISTORY);

	if (!nest ||
	    nla_put_u32(skb, MPLS_PROTECT_A_SWITCH_FROM, record->from) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_SWITCH_TO, record->to) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_SWITCH_CAUSE, record->cause) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_SWITCH_MONITOR, record->monitor) ||
	    mpp_nl_put_u64(skb, SWITCH, MONOTONIC_NS, record->monotonic_ns) ||
	    mpp_nl_put_u64(skb, SWITCH, REALTIME_NS, record->realtime_ns))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int group_fill_locked(struct sk_buff *skb, void *object)
{
	const struct mpp_group *group = object;
	const struct mpp_sides *sides = mpp_group_sides(group);
	u32 i;

	if (nla_put_u32(skb, MPLS_PROTECT_A_GROUP_ID, group->id) ||
	    mpp_nl_put_u64(skb, GROUP, COOKIE, group->cookie) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_HOLD_OFF_US,
			sides->hold_off_us) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_ACTIVE, group->active) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_HOME, group->home) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_MODE, group->mode) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_SWITCHES, group->switches) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_GROUP_USERS,
			READ_ONCE(group->users)))
		return -EMSGSIZE;

	for (i = 0; i < MPP_SIDES; i++)
		if (sides->configured & BIT(i) && put_side(skb, group, i))
			return -EMSGSIZE;
	i = group->switches -
	    min_t(u32, group->switches, MPLS_PROTECT_MAX_HISTORY);
	for (; i != group->switches; i++)
		if (put_switch(skb,
			       &group->history[i % MPLS_PROTECT_MAX_HISTORY]))
			return -EMSGSIZE;
	return 0;
}

static int group_fill(struct sk_buff *skb, void *object)
{
	struct mpp_group *group = object;
	int err;

	spin_lock_bh(&group->mn->switch_lock);
	err = group_fill_locked(skb, group);
	spin_unlock_bh(&group->mn->switch_lock);
	return err;
}

void mpp_group_notify(struct mpp_group *group)
{
	mpp_nl_notify(group->mn, MPLS_PROTECT_CMD_GROUP_NTF, group_fill_locked,
		      group);
}

static void sides_free(struct mpp_sides *sides)
{
	unsigned int i;

	if (!sides)
		return;
	for (i = 0; i < sides->count; i++)
		if (sides->monitors[i].source->kind == MPP_SOURCE_CARRIER)
			mpp_carrier_put(sides->monitors[i].source);
	kfree_rcu(sides, rcu);
}

static struct mpp_source *source_parse(struct mpp_net *mn,
				       const struct nlattr *monitor,
				       struct netlink_ext_ack *extack)
{
	const struct nlattr *carrier =
		nla_find_nested(monitor, MPLS_PROTECT_A_MONITOR_CARRIER);
	const struct nlattr *bfd = nla_find_nested(monitor,
						   MPLS_PROTECT_A_MONITOR_BFD);

	if (!carrier == !bfd)
		return mpp_refuse_ptr(extack, monitor, -EINVAL,
				      "A monitor is a BFD session or a carrier");
	return bfd ? mpp_bfd_source(mn, bfd, extack) :
		     mpp_carrier_get(mn, carrier, extack);
}

static int side_parse(struct mpp_net *mn, const struct nlattr *side,
		      struct mpp_sides *sides, struct netlink_ext_ack *extack)
{
	const struct nlattr *id = nla_find_nested(side, MPLS_PROTECT_A_SIDE_ID);
	const struct nlattr *attr;
	unsigned int count = 0;
	int left;

	if (!id)
		return mpp_refuse(extack, side, -EINVAL, "A side needs an id");
	if (sides->configured & BIT(nla_get_u32(id)))
		return mpp_refuse(extack, id, -EINVAL,
				  "The side is given twice");
	sides->configured |= BIT(nla_get_u32(id));

	nla_for_each_nested(attr, side, left) {
		struct mpp_source *source;

		if (nla_type(attr) != MPLS_PROTECT_A_SIDE_MONITOR)
			continue;
		if (++count > MPLS_PROTECT_MAX_MONITORS)
			return mpp_refuse(extack, attr, -E2BIG,
					  "Too many monitors on one side");
		source = source_parse(mn, attr, extack);
		if (IS_ERR(source))
			return PTR_ERR(source);
		sides->monitors[sides->count].source = source;
		sides->monitors[sides->count++].side = nla_get_u32(id);
	}
	return 0;
}

static unsigned int count_monitors(const struct genl_info *info)
{
	const struct nlattr *side, *attr;
	unsigned int count = 0;
	int left, side_left;

	nlmsg_for_each_attr(side, info->nlhdr, GENL_HDRLEN, left) {
		if (nla_type(side) != MPLS_PROTECT_A_GROUP_SIDE)
			continue;
		nla_for_each_nested(attr, side, side_left)
			count += nla_type(attr) == MPLS_PROTECT_A_SIDE_MONITOR;
	}
	return min_t(unsigned int, count, MAX_MONITORS);
}

static struct mpp_sides *sides_parse(struct mpp_net *mn,
				     const struct genl_info *info)
{
	const struct nlattr *attr;
	struct mpp_sides *sides;
	int left, err;

	sides = kzalloc(struct_size(sides, monitors, count_monitors(info)),
			GFP_KERNEL_ACCOUNT);
	if (!sides)
		return ERR_PTR(mpp_nl_no_memory(info->extack));

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left) {
		if (nla_type(attr) != MPLS_PROTECT_A_GROUP_SIDE)
			continue;
		err = side_parse(mn, attr, sides, info->extack);
		if (err) {
			sides_free(sides);
			return ERR_PTR(err);
		}
	}
	sides->configured |= BIT(MPLS_PROTECT_SIDE_PRIMARY);
	sides->hold_off_us =
		mpp_nl_u32(info->attrs[MPLS_PROTECT_A_GROUP_HOLD_OFF_US]);
	return sides;
}

static struct mpp_group *group_create(struct mpp_net *mn, u32 id,
				      struct netlink_ext_ack *extack)
{
	struct mpp_group *group = kzalloc(sizeof(*group), GFP_KERNEL_ACCOUNT);
	int err;

	if (!group)
		return ERR_PTR(mpp_nl_no_memory(extack));
	mpp_group_init(group, mn, id);
	err = mpp_registry_add(&mn->groups, id, group, extack);
	if (err) {
		kfree(group);
		return ERR_PTR(err);
	}
	return group;
}

int mpp_group_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_group *group;
	struct mpp_sides *sides;
	int err;
	u32 id;

	err = mpp_nl_id(info->attrs[MPLS_PROTECT_A_GROUP_ID], &id, info->extack);
	if (err)
		return err;
	sides = sides_parse(mn, info);
	if (IS_ERR(sides))
		return PTR_ERR(sides);
	group = mpp_registry_find(&mn->groups, id) ?:
			group_create(mn, id, info->extack);
	if (IS_ERR(group)) {
		sides_free(sides);
		return PTR_ERR(group);
	}

	WRITE_ONCE(group->cookie,
		   mpp_nl_u64(info->attrs[MPLS_PROTECT_A_GROUP_COOKIE]));
	sides_free(mpp_group_replace_sides(group, sides));
	return 0;
}

static void group_delete(struct mpp_net *mn, struct mpp_group *group)
{
	mpp_registry_remove(&mn->groups, group->id);
	mpp_group_stop(group);
	sides_free(mpp_group_sides(group));
	kfree_rcu(group, rcu);
}

int mpp_group_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *id = info->attrs[MPLS_PROTECT_A_GROUP_ID];
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_group *group;

	group = mpp_nl_object(&mn->groups, id, info->extack);
	if (IS_ERR(group))
		return PTR_ERR(group);
	if (group->users)
		return mpp_refuse(info->extack, id, -EBUSY,
				  "The group is in use");
	group_delete(mn, group);
	return 0;
}

int mpp_group_request_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *request = info->attrs[MPLS_PROTECT_A_GROUP_REQUEST];
	const struct nlattr *target = info->attrs[MPLS_PROTECT_A_GROUP_TARGET];
	struct mpp_group *group;

	group = mpp_nl_object(&mpp_info_net(info)->groups,
			      info->attrs[MPLS_PROTECT_A_GROUP_ID],
			      info->extack);
	if (IS_ERR(group))
		return PTR_ERR(group);
	if (!request)
		return mpp_refuse(info->extack, NULL, -EINVAL,
				  "A request is required");
	return mpp_group_request(group, nla_get_u32(request),
				 target ? nla_get_u32(target) : -1,
				 info->extack);
}

int mpp_group_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->groups,
			  MPLS_PROTECT_A_GROUP_ID, group_fill);
}

int mpp_group_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->groups, group_fill);
}

void mpp_group_flush(struct mpp_net *mn)
{
	struct mpp_group *group;
	unsigned long id;

	mpp_registry_for_each(&mn->groups, id, group) {
		group_delete(mn, group);
		cond_resched();
	}
	mpp_registry_emptied(&mn->groups);
}
