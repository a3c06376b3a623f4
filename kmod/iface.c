// SPDX-License-Identifier: GPL-2.0-only
/* Enabled interfaces, and the ingress hook that takes our packets from them. */
#include <linux/if_vlan.h>
#include <linux/netfilter.h>

#include "bfd.h"
#include "echo.h"
#include "edge.h"
#include "forward.h"
#include "head.h"
#include "iface.h"
#include "netlink.h"
#include "stack.h"

/* Late, so that the operator's own ingress filters see the packets first. */
#define MPP_HOOK_PRIORITY (INT_MAX - 1)

struct mpp_iface {
	struct nf_hook_ops hook;
	struct mpp_net *mn;
	bool bfd_only;
	struct rcu_head rcu;
};

static noinline bool take_unlabelled(const struct mpp_iface *iface,
				     struct sk_buff *skb)
{
	return mpp_bfd_receive(iface->mn, skb, false) ||
	       (!READ_ONCE(iface->bfd_only) && mpp_echo_receive(iface->mn, skb));
}

static unsigned int iface_hook(void *priv, struct sk_buff *skb,
			       const struct nf_hook_state *state)
{
	const struct mpp_iface *iface = priv;

	/* A tagged frame comes back here on its VLAN device, if that is enabled. */
	if (skb->pkt_type != PACKET_HOST || skb_vlan_tag_present(skb))
		return NF_ACCEPT;

	switch (skb->protocol) {
	case htons(ETH_P_MPLS_UC):
		if (!READ_ONCE(iface->bfd_only))
			return mpp_receive(iface->mn, skb);
		break;
	case htons(ETH_P_IP):
	case htons(ETH_P_IPV6):
		if (!mpp_is_surely_other(skb, MPP_BFD_PORT, MPP_ECHO_PORT) &&
		    take_unlabelled(iface, skb))
			return NF_STOLEN;
		break;
	}
	return NF_ACCEPT;
}

bool mpp_iface_takes_labels(struct mpp_net *mn, const struct net_device *dev)
{
	const struct mpp_iface *iface = mpp_xa_find(&mn->ifaces.objects,
						    dev->ifindex);

	return iface && !READ_ONCE(iface->bfd_only);
}

static int iface_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_iface *iface = object;

	return nla_put_u32(skb, MPLS_PROTECT_A_IFACE_IFINDEX,
			   iface->hook.dev->ifindex) ||
	       (iface->bfd_only &&
		nla_put_flag(skb, MPLS_PROTECT_A_IFACE_BFD_ONLY));
}

static int iface_create(struct mpp_net *mn, struct net_device *dev,
			bool bfd_only, struct netlink_ext_ack *extack)
{
	struct mpp_iface *iface = kzalloc(sizeof(*iface), GFP_KERNEL_ACCOUNT);
	int err;

	if (!iface)
		return mpp_nl_no_memory(extack);
	iface->mn = mn;
	iface->bfd_only = bfd_only;
	iface->hook.hook = iface_hook;
	iface->hook.priv = iface;
	iface->hook.dev = dev;
	iface->hook.pf = NFPROTO_NETDEV;
	iface->hook.hooknum = NF_NETDEV_INGRESS;
	iface->hook.priority = MPP_HOOK_PRIORITY;

	err = mpp_registry_add(&mn->ifaces, dev->ifindex, iface, extack);
	if (err)
		goto err_free;
	err = mpp_edge_get(mn);
	if (err) {
		NL_SET_ERR_MSG(extack, "Cannot add the postrouting hooks");
		goto err_remove;
	}
	err = nf_register_net_hook(mn->net, &iface->hook);
	if (err) {
		NL_SET_ERR_MSG(extack, "Cannot add the ingress hook");
		goto err_edge;
	}
	return 0;

err_edge:
	mpp_edge_put(mn);
err_remove:
	mpp_registry_remove(&mn->ifaces, dev->ifindex);
err_free:
	kfree_rcu(iface, rcu);
	return err;
}

static void iface_delete(struct mpp_net *mn, struct mpp_iface *iface)
{
	nf_unregister_net_hook(mn->net, &iface->hook);
	mpp_edge_put(mn);
	mpp_registry_remove(&mn->ifaces, iface->hook.dev->ifindex);
	kfree_rcu(iface, rcu);
}

int mpp_iface_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *ifindex = info->attrs[MPLS_PROTECT_A_IFACE_IFINDEX];
	bool bfd_only = nla_get_flag(info->attrs[MPLS_PROTECT_A_IFACE_BFD_ONLY]);
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_iface *iface;
	struct net_device *dev;

	dev = mpp_nl_dev(mn, ifindex, info->extack);
	if (IS_ERR(dev))
		return PTR_ERR(dev);
	if (mpp_is_head(dev))
		return mpp_refuse(info->extack, ifindex, -EINVAL,
				  "An lsp device receives no labelled packets");
	if (netif_is_bridge_port(dev) || netif_is_lag_port(dev))
		return mpp_refuse(info->extack, ifindex, -EINVAL,
				  "Enable the bridge or bond, not its port");

	iface = mpp_registry_find(&mn->ifaces, dev->ifindex);
	if (!iface)
		return iface_create(mn, dev, bfd_only, info->extack);
	WRITE_ONCE(iface->bfd_only, bfd_only);
	return 0;
}

int mpp_iface_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_iface *iface;

	iface = mpp_nl_object(&mn->ifaces,
			      info->attrs[MPLS_PROTECT_A_IFACE_IFINDEX],
			      info->extack);
	if (IS_ERR(iface))
		return PTR_ERR(iface);
	iface_delete(mn, iface);
	return 0;
}

int mpp_iface_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->ifaces,
			  MPLS_PROTECT_A_IFACE_IFINDEX, iface_fill);
}

int mpp_iface_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->ifaces, iface_fill);
}

void mpp_iface_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_iface *iface = mpp_registry_find(&mn->ifaces, dev->ifindex);

	/* The notification can repeat after another device has taken the index. */
	if (!iface || iface->hook.dev != dev)
		return;
	mpp_nl_notify(mn, MPLS_PROTECT_CMD_IFACE_GONE_NTF, iface_fill, iface);
	iface_delete(mn, iface);
}

/* A port's frames are its master's, and our hook would take them first. */
void mpp_iface_upper_changed(struct mpp_net *mn, struct net_device *dev,
			     const struct netdev_notifier_changeupper_info *info)
{
	if (info->linking && (netif_is_bridge_master(info->upper_dev) ||
			      netif_is_lag_master(info->upper_dev)))
		mpp_iface_dev_gone(mn, dev);
}

void mpp_iface_flush(struct mpp_net *mn)
{
	struct mpp_iface *iface;
	unsigned long id;

	mpp_registry_for_each(&mn->ifaces, id, iface)
		iface_delete(mn, iface);
	mpp_registry_emptied(&mn->ifaces);
}
