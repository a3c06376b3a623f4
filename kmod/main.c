// SPDX-License-Identifier: GPL-2.0-only
/* Loading, network namespaces, and the requests that concern a whole one. */
#include <linux/module.h>
#include <net/rtnetlink.h>

#include "bfd.h"
#include "channel.h"
#include "echo.h"
#include "entry.h"
#include "flow.h"
#include "gro.h"
#include "group.h"
#include "guard.h"
#include "head.h"
#include "iface.h"
#include "netlink.h"
#include "path.h"
#include "qos.h"
#include "rp_filter.h"
#include "shadow.h"
#include "table.h"
#include "timer.h"
#include "xdp.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

#define MPP_MAX_DEVICES 16384
#define MPP_MAX_OBJECTS 262144

unsigned int mpp_net_id __read_mostly;

/* Each kind goes before the kinds that it refers to. */
static void mpp_flush(struct mpp_net *mn)
{
	mpp_iface_flush(mn);
	mpp_channel_flush(mn);
	mpp_head_flush(mn);
	mpp_entry_flush(mn, NULL);
	mpp_table_flush(mn);
	mpp_group_flush(mn);
	mpp_bfd_flush(mn);
	mpp_path_flush(mn);
	mpp_qos_reset(mn);
}

int mpp_flush_doit(struct sk_buff *skb, struct genl_info *info)
{
	mpp_flush(mpp_info_net(info));
	return 0;
}

static int put_drop(struct sk_buff *skb, struct mpp_net *mn, u32 reason)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_STATS_DROP);
	u64 packets = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		packets +=
			READ_ONCE(per_cpu_ptr(mn->drops, cpu)->packets[reason]);

	if (!nest || nla_put_u32(skb, MPLS_PROTECT_A_DROP_REASON, reason) ||
	    nla_put_string(skb, MPLS_PROTECT_A_DROP_NAME,
			   mpp_drop_names[reason]) ||
	    mpp_nl_put_u64(skb, DROP, PACKETS, packets))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_usage(struct sk_buff *skb, const char *name, u32 count, u32 limit)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_STATS_USAGE);

	if (!nest || nla_put_string(skb, MPLS_PROTECT_A_USAGE_NAME, name) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_USAGE_COUNT, count) ||
	    nla_put_u32(skb, MPLS_PROTECT_A_USAGE_LIMIT, limit))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int stats_fill(struct sk_buff *skb, void *object)
{
	struct mpp_net *mn = object;
	u32 reason;

	for (reason = 0; reason < MPLS_PROTECT_DROP_COUNT; reason++)
		if (put_drop(skb, mn, reason))
			return -EMSGSIZE;

	return put_usage(skb, "iface", mn->ifaces.count, mn->ifaces.limit) ||
	       put_usage(skb, "path", mn->paths.count, mn->paths.limit) ||
	       put_usage(skb, "bfd", mn->sessions.count, mn->sessions.limit) ||
	       put_usage(skb, "group", mn->groups.count, mn->groups.limit) ||
	       put_usage(skb, "table", mn->tables.count, mn->tables.limit) ||
	       put_usage(skb, "label", mn->label_count,
			 CONFIG_MPLS_PROTECT_MAX_LABELS);
}

int mpp_stats_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_reply(info, stats_fill, mpp_info_net(info));
}

static int mpp_dev_event(struct notifier_block *block, unsigned long event,
			 void *info)
{
	struct net_device *dev = netdev_notifier_info_to_dev(info);
	struct mpp_net *mn = mpp_net(dev_net(dev));
	int err = 0;

	switch (event) {
	case NETDEV_REGISTER:
		mutex_lock(&mn->lock);
		err = mpp_guard_dev_added(mn, dev);
		mutex_unlock(&mn->lock);
		break;
	case NETDEV_UP:
	case NETDEV_DOWN:
	case NETDEV_CHANGE:
	case NETDEV_CHANGEADDR:
		mutex_lock(&mn->lock);
		mpp_carrier_dev_changed(mn, dev);
		mpp_path_resolve_soon(mn);
		mutex_unlock(&mn->lock);
		break;
	case NETDEV_CHANGEUPPER:
		mpp_head_upper_changed(dev, info);
		mutex_lock(&mn->lock);
		mpp_iface_upper_changed(mn, dev, info);
		mutex_unlock(&mn->lock);
		break;
	case NETDEV_UNREGISTER:
		mutex_lock(&mn->lock);
		mpp_carrier_dev_gone(mn, dev);
		mpp_path_dev_gone(mn, dev);
		mpp_bfd_dev_gone(mn, dev);
		mpp_leg_dev_gone(mn, dev);
		mpp_channel_dev_gone(mn, dev);
		mpp_head_dev_gone(mn, dev);
		mpp_iface_dev_gone(mn, dev);
		mutex_unlock(&mn->lock);
		break;
	}
	return notifier_from_errno(err);
}

static struct notifier_block mpp_dev_notifier = {
	.notifier_call = mpp_dev_event,
};

static int __net_init mpp_net_init(struct net *net)
{
	struct mpp_net *mn = mpp_net(net);
	int err;

	mn->net = net;
	mn->label_generation = 1;
	mn->balance_salt = get_random_u32();
	xa_init_flags(&mn->labels, XA_FLAGS_ACCOUNT);
	mpp_registry_init(&mn->ifaces, MPP_MAX_DEVICES);
	mpp_registry_init(&mn->heads, MPP_MAX_DEVICES);
	mpp_registry_init(&mn->channels, MPP_MAX_OBJECTS);
	mpp_registry_init(&mn->paths, MPP_MAX_OBJECTS);
	mpp_registry_init(&mn->groups, MPP_MAX_OBJECTS);
	mpp_registry_init(&mn->tables, MPP_MAX_OBJECTS);
	mpp_registry_init(&mn->sessions, CONFIG_MPLS_PROTECT_MAX_BFD_SESSIONS);
	INIT_LIST_HEAD(&mn->carriers);
	INIT_LIST_HEAD(&mn->targets);
	mutex_init(&mn->lock);
	spin_lock_init(&mn->switch_lock);
	mpp_qos_reset(mn);
	mpp_group_net_init(mn);
	mpp_echo_net_init(mn);
	mpp_path_net_init(mn);
	mpp_shadow_net_init(mn);

	mn->drops = alloc_percpu_gfp(struct mpp_drops, GFP_KERNEL_ACCOUNT);
	if (!mn->drops)
		return -ENOMEM;
	err = mpp_channel_net_init(mn);
	if (err)
		goto err_drops;
	err = mpp_bfd_net_init(mn);
	if (err)
		goto err_channels;
	return 0;

err_channels:
	mpp_channel_net_exit(mn);
err_drops:
	free_percpu(mn->drops);
	return err;
}

/* A grace period follows, while the devices still exist to carry AdminDown. */
static void __net_exit mpp_net_pre_exit(struct net *net)
{
	struct mpp_net *mn = mpp_net(net);

	mutex_lock(&mn->lock);
	mpp_flush(mn);
	mutex_unlock(&mn->lock);
}

/* After the notifier has gone, and before the grace period that the hooks need. */
static void __net_exit mpp_net_unguard(struct net *net)
{
	struct mpp_net *mn = mpp_net(net);

	mutex_lock(&mn->lock);
	mpp_guard_stop(mn);
	mutex_unlock(&mn->lock);
}

static void __net_exit mpp_net_exit(struct net *net)
{
	struct mpp_net *mn = mpp_net(net);

	mpp_shadow_net_exit(mn);
	cancel_delayed_work_sync(&mn->resolve_work);
	cancel_work_sync(&mn->announce_work);
	mpp_bfd_net_exit(mn);
	mpp_channel_net_exit(mn);
	free_percpu(mn->drops);
	mutex_destroy(&mn->lock);
}

static struct pernet_operations mpp_net_ops = {
	.init = mpp_net_init,
	.pre_exit = mpp_net_unguard,
	.exit = mpp_net_exit,
	.id = &mpp_net_id,
	.size = sizeof(struct mpp_net),
};

/*
 * Separate, because on unloading the objects must go before the notifier that
 * guards their device pointers, and struct mpp_net after it.
 */
static struct pernet_operations mpp_flush_ops = {
	.pre_exit = mpp_net_pre_exit,
};

static int __init mpp_init(void)
{
	int err;

	mpp_flow_init();
	/* No program can use it before this function has succeeded. */
	err = mpp_xdp_register();
	if (err)
		return err;
	err = mpp_timers_init();
	if (err)
		return err;
	err = mpp_rp_filter_init();
	if (err)
		goto err_timers;
	err = register_pernet_subsys(&mpp_net_ops);
	if (err)
		goto err_rp_filter;
	err = register_netdevice_notifier(&mpp_dev_notifier);
	if (err)
		goto err_net;
	err = register_pernet_subsys(&mpp_flush_ops);
	if (err)
		goto err_notifier;
	err = mpp_head_register();
	if (err)
		goto err_flush;
	err = mpp_shadow_register();
	if (err)
		goto err_head;
	err = mpp_nl_register();
	if (err)
		goto err_shadow;
	return 0;

err_shadow:
	mpp_shadow_unregister();
err_head:
	mpp_head_unregister();
err_flush:
	unregister_pernet_subsys(&mpp_flush_ops);
err_notifier:
	unregister_netdevice_notifier(&mpp_dev_notifier);
err_net:
	unregister_pernet_subsys(&mpp_net_ops);
err_rp_filter:
	mpp_rp_filter_exit();
err_timers:
	mpp_timers_exit();
	return err;
}

static void __exit mpp_exit(void)
{
	mpp_nl_unregister();
	mpp_shadow_unregister();
	mpp_head_unregister();
	unregister_pernet_subsys(&mpp_flush_ops);
	unregister_netdevice_notifier(&mpp_dev_notifier);
	/* The entries went a grace period ago, so GRO holds nothing that it merged for them. */
	mpp_gro_stop();
	unregister_pernet_subsys(&mpp_net_ops);
	rcu_barrier();
	mpp_rp_filter_exit();
	mpp_timers_exit();
}

module_init(mpp_init);
module_exit(mpp_exit);

MODULE_DESCRIPTION("MPLS protection switching with BFD");
MODULE_LICENSE("GPL");
MODULE_ALIAS_GENL_FAMILY(MPLS_PROTECT_FAMILY_NAME);
MODULE_ALIAS_RTNL_LINK(MPLS_PROTECT_LINK_KIND);
MODULE_SOFTDEP("post: mpls_gso");
