// SPDX-License-Identifier: GPL-2.0-only
/* Legs on netlink, and the references that they hold. */
#include "gro.h"
#include "group.h"
#include "guard.h"
#include "head.h"
#include "leg.h"
#include "netlink.h"
#include "path.h"
#include "table.h"

#define LEG_ATTR(name) BIT(MPLS_PROTECT_A_LEG_##name)

/* What each action takes, besides a group and a side. */
static const u32 action_attrs[MPLS_PROTECT_ACTION_COUNT] = {
	[MPLS_PROTECT_ACTION_FORWARD] = LEG_ATTR(PATH) | LEG_ATTR(LABELS),
	[MPLS_PROTECT_ACTION_CONTEXT] = LEG_ATTR(TABLE),
	[MPLS_PROTECT_ACTION_DELIVER] = LEG_ATTR(IFINDEX) | LEG_ATTR(PAYLOAD),
	[MPLS_PROTECT_ACTION_NEIGHBOR] = LEG_ATTR(PATH) | LEG_ATTR(PAYLOAD),
};

static struct mpp_target *target_find(struct mpp_net *mn,
				      const struct net_device *dev)
{
	struct mpp_target *target;

	list_for_each_entry(target, &mn->targets, node)
		if (target->dev == dev)
			return target;
	return NULL;
}

static struct mpp_target *target_get(struct mpp_net *mn,
				     const struct nlattr *attr,
				     struct netlink_ext_ack *extack)
{
	struct net_device *dev = mpp_nl_dev(mn, attr, extack);
	struct mpp_target *target;

	if (IS_ERR(dev))
		return ERR_CAST(dev);
	if (!netif_is_l3_master(dev) && !mpp_is_head(dev))
		return mpp_refuse_ptr(extack, attr, -EINVAL,
				      "A leg delivers to a VRF or an lsp device");
	if (netif_is_l3_master(dev) && mpp_guard_start(mn))
		return ERR_PTR(mpp_nl_no_memory(extack));

	target = target_find(mn, dev);
	if (!target) {
		target = kzalloc(sizeof(*target), GFP_KERNEL_ACCOUNT);
		if (!target)
			return ERR_PTR(mpp_nl_no_memory(extack));
		target->dev = dev;
		target->ifindex = dev->ifindex;
		list_add(&target->node, &mn->targets);
	}
	target->users++;
	return target;
}

static void target_put(struct mpp_target *target)
{
	if (!target || --target->users)
		return;
	list_del(&target->node);
	kfree_rcu(target, rcu);
}

void mpp_leg_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_target *target = target_find(mn, dev);

	if (target)
		WRITE_ONCE(target->dev, NULL);
}

static int check_attrs(struct nlattr **tb, u8 action, bool in_context,
		       bool is_default, struct netlink_ext_ack *extack)
{
	u32 allowed = action_attrs[action] | LEG_ATTR(ACTION);
	int type;

	if (!is_default && tb[MPLS_PROTECT_A_LEG_GROUP])
		allowed |= LEG_ATTR(GROUP) | LEG_ATTR(SIDE);
	if (allowed & LEG_ATTR(GROUP) && action == MPLS_PROTECT_ACTION_FORWARD)
		allowed |= LEG_ATTR(INSTEAD_OF);
	for (type = 1; type <= MPLS_PROTECT_A_LEG_MAX; type++)
		if (tb[type] && !(allowed & BIT(type)))
			return mpp_refuse(extack, tb[type], -EINVAL,
					  "The attribute has no meaning in this leg");

	if (in_context && action == MPLS_PROTECT_ACTION_FORWARD)
		return mpp_refuse(extack, tb[MPLS_PROTECT_A_LEG_ACTION], -EINVAL,
				  "A context table cannot lead into an LSP");
	if (is_default && action == MPLS_PROTECT_ACTION_POP)
		return mpp_refuse(extack, tb[MPLS_PROTECT_A_LEG_ACTION], -EINVAL,
				  "A default service has no label to pop");
	return 0;
}

static int get_destination(struct mpp_net *mn, struct nlattr **tb,
			   struct mpp_table *home, struct mpp_leg *leg,
			   struct netlink_ext_ack *extack)
{
	switch (leg->action) {
	case MPLS_PROTECT_ACTION_FORWARD:
	case MPLS_PROTECT_ACTION_NEIGHBOR:
		leg->path = mpp_path_get(mn, tb[MPLS_PROTECT_A_LEG_PATH],
					 extack);
		return PTR_ERR_OR_ZERO(leg->path);
	case MPLS_PROTECT_ACTION_CONTEXT:
		leg->table = mpp_table_get(mn, tb[MPLS_PROTECT_A_LEG_TABLE],
					   home, extack);
		return PTR_ERR_OR_ZERO(leg->table);
	case MPLS_PROTECT_ACTION_DELIVER:
		mpp_gro_start();
		if (tb[MPLS_PROTECT_A_LEG_IFINDEX])
			leg->target = target_get(mn,
						 tb[MPLS_PROTECT_A_LEG_IFINDEX],
						 extack);
		return PTR_ERR_OR_ZERO(leg->target);
	}
	return 0;
}

int mpp_leg_parse(struct mpp_net *mn, const struct nlattr *attr,
		  struct mpp_table *home, bool is_default, struct mpp_leg *leg,
		  struct netlink_ext_ack *extack)
{
	struct nlattr *tb[MPLS_PROTECT_A_LEG_MAX + 1];
	int err;

	err = nla_parse_nested(tb, MPLS_PROTECT_A_LEG_MAX, attr, mpp_leg_policy,
			       extack);
	if (err)
		return err;
	if (!tb[MPLS_PROTECT_A_LEG_ACTION])
		return mpp_refuse(extack, attr, -EINVAL,
				  "A leg needs an action");

	*leg = (struct mpp_leg){
		.action = nla_get_u32(tb[MPLS_PROTECT_A_LEG_ACTION]),
		.side = mpp_nl_u32(tb[MPLS_PROTECT_A_LEG_SIDE]),
		.payload = mpp_nl_u32(tb[MPLS_PROTECT_A_LEG_PAYLOAD]),
		.mtu = U32_MAX,
		.instead_of = mpp_nl_u32(tb[MPLS_PROTECT_A_LEG_INSTEAD_OF]),
	};
	err = check_attrs(tb, leg->action, home, is_default, extack);
	if (err)
		return err;
	/* The device need not exist: an entry must be set again after it has gone. */
	if (tb[MPLS_PROTECT_A_LEG_INSTEAD_OF] && !leg->instead_of)
		return mpp_refuse(extack, tb[MPLS_PROTECT_A_LEG_INSTEAD_OF],
				  -EINVAL, "An ifindex is never 0");
	err = mpp_nl_stack(tb[MPLS_PROTECT_A_LEG_LABELS], &leg->labels, extack);
	if (err)
		return err;
	if (tb[MPLS_PROTECT_A_LEG_GROUP]) {
		leg->group =
			mpp_registry_find(&mn->groups,
					  nla_get_u32(tb[MPLS_PROTECT_A_LEG_GROUP]));
		if (!leg->group)
			return mpp_refuse(extack, tb[MPLS_PROTECT_A_LEG_GROUP],
					  -ENOENT, "No such group");
	}

	err = get_destination(mn, tb, home, leg, extack);
	if (!err && leg->group)
		WRITE_ONCE(leg->group->users, leg->group->users + 1);
	return err;
}

void mpp_leg_release(const struct mpp_leg *leg, struct mpp_table *home)
{
	if (leg->group)
		WRITE_ONCE(leg->group->users, leg->group->users - 1);

	switch (leg->action) {
	case MPLS_PROTECT_ACTION_FORWARD:
	case MPLS_PROTECT_ACTION_NEIGHBOR:
		mpp_path_put(leg->path);
		break;
	case MPLS_PROTECT_ACTION_CONTEXT:
		mpp_table_put(leg->table, home);
		break;
	case MPLS_PROTECT_ACTION_DELIVER:
		target_put(leg->target);
		break;
	}
}

static int put_destination(struct sk_buff *skb, const struct mpp_leg *leg)
{
	switch (leg->action) {
	case MPLS_PROTECT_ACTION_FORWARD:
	case MPLS_PROTECT_ACTION_NEIGHBOR:
		return nla_put_u32(skb, MPLS_PROTECT_A_LEG_PATH, leg->path->id);
	case MPLS_PROTECT_ACTION_CONTEXT:
		return nla_put_u32(skb, MPLS_PROTECT_A_LEG_TABLE,
				   leg->table->id);
	case MPLS_PROTECT_ACTION_DELIVER:
		if (leg->target)
			return nla_put_u32(skb, MPLS_PROTECT_A_LEG_IFINDEX,
					   leg->target->ifindex);
	}
	return 0;
}

int mpp_leg_put(struct sk_buff *skb, int type, const struct mpp_leg *leg)
{
	struct nlattr *nest = nla_nest_start(skb, type);

	if (!nest || nla_put_u32(skb, MPLS_PROTECT_A_LEG_ACTION, leg->action) ||
	    put_destination(skb, leg) ||
	    mpp_nl_put_stack(skb, MPLS_PROTECT_A_LEG_LABELS, &leg->labels) ||
	    (leg->payload &&
	     nla_put_u32(skb, MPLS_PROTECT_A_LEG_PAYLOAD, leg->payload)) ||
	    (leg->instead_of &&
	     nla_put_u32(skb, MPLS_PROTECT_A_LEG_INSTEAD_OF, leg->instead_of)))
		return -EMSGSIZE;
	if (leg->group &&
	    (nla_put_u32(skb, MPLS_PROTECT_A_LEG_GROUP, leg->group->id) ||
	     nla_put_u32(skb, MPLS_PROTECT_A_LEG_SIDE, leg->side)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}
