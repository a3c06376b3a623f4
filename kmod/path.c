// SPDX-License-Identifier: GPL-2.0-only
/* Paths: next hops that legs share, kept resolved whether used or idle. */
#include "gro.h"
#include "head.h"
#include "netlink.h"
#include "path.h"

/* Well inside the time after which an unused neighbour entry is collected. */
#define RESOLVE_INTERVAL HZ

static struct mpp_nexthop *path_nexthop(struct mpp_net *mn,
					const struct mpp_path *path)
{
	return rcu_dereference_protected(path->nexthop,
					 lockdep_is_held(&mn->lock));
}

static enum mpls_protect_path_state path_state(const struct mpp_path *path,
					       bool kick)
{
	enum mpls_protect_path_state state;

	local_bh_disable();
	rcu_read_lock();
	state = mpp_nexthop_state(rcu_dereference(path->nexthop), kick);
	rcu_read_unlock();
	local_bh_enable();
	return state;
}

static int path_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_path *path = object;
	const struct mpp_nexthop *nh;

	/* Every caller holds mpp_net.lock. */
	nh = rcu_dereference_protected(path->nexthop, true);
	return nla_put_u32(skb, MPLS_PROTECT_A_PATH_ID, path->id) ||
	       mpp_nl_put_u64(skb, PATH, COOKIE, path->cookie) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_PATH_IFINDEX, nh->ifindex) ||
	       mpp_nl_put_addr(skb, MPLS_PROTECT_A_PATH_GATEWAY, &nh->gateway) ||
	       mpp_nl_put_stack(skb, MPLS_PROTECT_A_PATH_LABELS, &nh->outer) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_PATH_STATE,
			   path_state(path, false)) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_PATH_USERS, path->users);
}

static void path_resolve(struct mpp_net *mn, struct mpp_path *path)
{
	enum mpls_protect_path_state state = path_state(path, true);

	if (state == path->announced)
		return;
	path->announced = state;
	mpp_nl_notify(mn, MPLS_PROTECT_CMD_PATH_NTF, path_fill, path);
}

static void resolve_later(struct mpp_net *mn)
{
	queue_delayed_work(system_power_efficient_wq, &mn->resolve_work,
			   RESOLVE_INTERVAL);
}

static void resolve_work(struct work_struct *work)
{
	struct mpp_net *mn = container_of(work, struct mpp_net,
					  resolve_work.work);
	struct mpp_path *path;
	unsigned long id;

	mpp_gro_start_if_steered();
	mutex_lock(&mn->lock);
	mpp_registry_for_each(&mn->paths, id, path) {
		path_resolve(mn, path);
		cond_resched();
	}
	if (mn->paths.count)
		resolve_later(mn);
	mutex_unlock(&mn->lock);
}

void mpp_path_resolve_soon(struct mpp_net *mn)
{
	if (mn->paths.count)
		mod_delayed_work(system_power_efficient_wq, &mn->resolve_work,
				 0);
}

static int nexthop_parse(struct mpp_net *mn, struct genl_info *info,
			 struct mpp_nexthop *nh)
{
	const struct nlattr *ifindex = info->attrs[MPLS_PROTECT_A_PATH_IFINDEX];

	nh->dev = mpp_nl_dev(mn, ifindex, info->extack);
	if (IS_ERR(nh->dev))
		return PTR_ERR(nh->dev);
	if (mpp_is_head(nh->dev) || netif_is_l3_master(nh->dev) ||
	    nh->dev->flags & IFF_LOOPBACK)
		return mpp_refuse(info->extack, ifindex, -EINVAL,
				  "A path cannot use an lsp, VRF or loopback device");
	nh->ifindex = nh->dev->ifindex;

	return mpp_nl_addr(info->attrs[MPLS_PROTECT_A_PATH_GATEWAY], &nh->gateway, info->extack) ?:
		       mpp_nl_stack(info->attrs[MPLS_PROTECT_A_PATH_LABELS],
				    &nh->outer, info->extack);
}

static struct mpp_path *path_create(struct mpp_net *mn, u32 id,
				    struct netlink_ext_ack *extack)
{
	struct mpp_path *path = kzalloc(sizeof(*path), GFP_KERNEL_ACCOUNT);
	int err;

	if (!path)
		return ERR_PTR(mpp_nl_no_memory(extack));
	path->id = id;
	err = mpp_registry_add(&mn->paths, id, path, extack);
	if (err) {
		kfree(path);
		return ERR_PTR(err);
	}
	return path;
}

int mpp_path_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_nexthop parsed = {}, *nh;
	struct mpp_path *path;
	int err;
	u32 id;

	err = mpp_nl_id(info->attrs[MPLS_PROTECT_A_PATH_ID], &id, info->extack) ?:
		      nexthop_parse(mn, info, &parsed);
	if (err)
		return err;
	nh = kmemdup(&parsed, sizeof(parsed), GFP_KERNEL_ACCOUNT);
	if (!nh)
		return mpp_nl_no_memory(info->extack);
	path = mpp_registry_find(&mn->paths, id) ?:
		       path_create(mn, id, info->extack);
	if (IS_ERR(path)) {
		kfree(nh);
		return PTR_ERR(path);
	}

	path->cookie = mpp_nl_u64(info->attrs[MPLS_PROTECT_A_PATH_COOKIE]);
	nh = rcu_replace_pointer(path->nexthop, nh, lockdep_is_held(&mn->lock));
	if (nh)
		kfree_rcu(nh, rcu);
	path->announced = path_state(path, true);
	resolve_later(mn);
	return 0;
}

static void path_delete(struct mpp_net *mn, struct mpp_path *path)
{
	struct mpp_nexthop *nh = path_nexthop(mn, path);

	mpp_registry_remove(&mn->paths, path->id);
	kfree_rcu(nh, rcu);
	kfree_rcu(path, rcu);
}

int mpp_path_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *id = info->attrs[MPLS_PROTECT_A_PATH_ID];
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_path *path;

	path = mpp_nl_object(&mn->paths, id, info->extack);
	if (IS_ERR(path))
		return PTR_ERR(path);
	if (path->users)
		return mpp_refuse(info->extack, id, -EBUSY,
				  "The path is in use");
	path_delete(mn, path);
	return 0;
}

int mpp_path_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->paths,
			  MPLS_PROTECT_A_PATH_ID, path_fill);
}

int mpp_path_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->paths, path_fill);
}

struct mpp_path *mpp_path_get(struct mpp_net *mn, const struct nlattr *attr,
			      struct netlink_ext_ack *extack)
{
	struct mpp_path *path = mpp_nl_object(&mn->paths, attr, extack);

	if (IS_ERR(path))
		NL_SET_ERR_MSG_ATTR(extack, attr,
				    "An existing path is required");
	else
		path->users++;
	return path;
}

void mpp_path_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_path *path;
	unsigned long id;

	mpp_registry_for_each(&mn->paths, id, path) {
		struct mpp_nexthop *nh = path_nexthop(mn, path);

		if (nh->dev == dev) {
			WRITE_ONCE(nh->dev, NULL);
			path_resolve(mn, path);
		}
	}
}

void mpp_path_flush(struct mpp_net *mn)
{
	struct mpp_path *path;
	unsigned long id;

	mpp_registry_for_each(&mn->paths, id, path) {
		path_delete(mn, path);
		cond_resched();
	}
	mpp_registry_emptied(&mn->paths);
}

void mpp_path_net_init(struct mpp_net *mn)
{
	INIT_DELAYED_WORK(&mn->resolve_work, resolve_work);
}
