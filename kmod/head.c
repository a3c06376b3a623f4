// SPDX-License-Identifier: GPL-2.0-only
/* The head-end device, link kind "lsp": how routed packets enter the label tables. */
#include <linux/if_arp.h>
#include <net/ipv6.h>
#include <net/rtnetlink.h>

#include "forward.h"
#include "head.h"
#include "netlink.h"
#include "stack.h"

#define HEAD_FEATURES \
	(NETIF_F_SG | NETIF_F_HW_CSUM | NETIF_F_HIGHDMA | NETIF_F_ALL_TSO)
/* Enough for a VPN, an LSP, a backup and a bypass without a copy. */
#define HEAD_HEADROOM (LL_MAX_HEADER + 4 * MPLS_HLEN)

struct mpp_head {
	struct net_device *dev;
	u32 label; /* 0 while unbound; written under mpp_net.lock */
};

static enum mpls_protect_drop push_bound_label(struct sk_buff *skb, u32 label)
{
	if (!label)
		return MPLS_PROTECT_DROP_UNBOUND;
	if (mpp_ip_protocol(skb, 0) != skb->protocol || !skb->protocol)
		return MPLS_PROTECT_DROP_NOT_IP;
	if (skb_cow_head(skb, MPLS_HLEN))
		return MPLS_PROTECT_DROP_NO_MEMORY;

	/* Segmentation finds the payload by these. */
	skb_set_inner_protocol(skb, skb->protocol);
	skb_reset_inner_network_header(skb);

	label = mpp_lse(label, 0, mpp_ip_ttl(skb->data, skb->protocol)) |
		MPLS_LS_S_MASK;
	__skb_push(skb, MPLS_HLEN);
	mpp_lse_set(skb, 0, label);
	skb->protocol = htons(ETH_P_MPLS_UC);
	return MPLS_PROTECT_DROP_COUNT;
}

/* The kernel's encapsulation leaves the traffic class zero. */
static bool set_traffic_class(struct sk_buff *skb)
{
	unsigned int i, depth = mpp_stack_depth(skb);
	__be16 protocol = depth ? mpp_ip_protocol(skb, depth * MPLS_HLEN) : 0;
	u32 tc = protocol ? mpp_ip_tc(skb->data + depth * MPLS_HLEN, protocol) :
			    0;

	if (!tc)
		return true;
	if (skb_ensure_writable(skb, depth * MPLS_HLEN))
		return false;
	for (i = 0; i < depth; i++)
		if (!mpp_lse_tc(mpp_lse_get(skb, i)))
			mpp_lse_set(skb, i,
				    mpp_lse_get(skb, i) |
					    tc << MPLS_LS_TC_SHIFT);
	return true;
}

/* IPv6 solicits routers and reports groups on every device, but an LSP is no link. */
static bool is_link_scoped(struct sk_buff *skb)
{
	return skb->protocol == htons(ETH_P_IPV6) &&
	       mpp_ip_protocol(skb, 0) == skb->protocol &&
	       ipv6_addr_type(&((struct ipv6hdr *)skb->data)->daddr) &
		       IPV6_ADDR_LINKLOCAL;
}

static netdev_tx_t head_xmit(struct sk_buff *skb, struct net_device *dev)
{
	enum mpls_protect_drop refusal = MPLS_PROTECT_DROP_COUNT;
	const struct mpp_head *head = netdev_priv(dev);
	struct mpp_net *mn = mpp_net(dev_net(dev));

	if (is_link_scoped(skb)) {
		consume_skb(skb);
		return NETDEV_TX_OK;
	}
	if (skb->protocol != htons(ETH_P_MPLS_UC))
		refusal = push_bound_label(skb, READ_ONCE(head->label));
	if (refusal == MPLS_PROTECT_DROP_COUNT && !set_traffic_class(skb))
		refusal = MPLS_PROTECT_DROP_NO_MEMORY;
	if (refusal != MPLS_PROTECT_DROP_COUNT) {
		dev_core_stats_tx_dropped_inc(dev);
		mpp_drop(mn, skb, refusal);
		return NETDEV_TX_OK;
	}

	dev_sw_netstats_tx_add(dev, 1, skb->len);
	skb_reset_network_header(skb);
	nf_reset_ct(skb);
	rcu_read_lock();
	mpp_inject(mn, skb);
	rcu_read_unlock();
	return NETDEV_TX_OK;
}

static int head_init(struct net_device *dev)
{
	struct mpp_head *head = netdev_priv(dev);

	head->dev = dev;
	dev->tstats = netdev_alloc_pcpu_stats(struct pcpu_sw_netstats);
	return dev->tstats ? 0 : -ENOMEM;
}

static void head_free(struct net_device *dev)
{
	free_percpu(dev->tstats);
}

static const struct net_device_ops head_ops = {
	.ndo_init = head_init,
	.ndo_start_xmit = head_xmit,
	.ndo_get_stats64 = dev_get_tstats64,
};

static void head_setup(struct net_device *dev)
{
	dev->netdev_ops = &head_ops;
	dev->needs_free_netdev = true;
	dev->priv_destructor = head_free;
	dev->type = ARPHRD_NONE;
	dev->flags = IFF_NOARP | IFF_POINTOPOINT | IFF_MULTICAST;
	dev->priv_flags |= IFF_NO_QUEUE;
	dev->needed_headroom = HEAD_HEADROOM;
	dev->mtu = ETH_DATA_LEN;
	dev->min_mtu = ETH_MIN_MTU;
	dev->max_mtu = ETH_MAX_MTU;
	dev->features |= HEAD_FEATURES;
	dev->hw_features |= HEAD_FEATURES;
	dev->mpls_features |= HEAD_FEATURES;
	netif_set_lockless_tx(dev);
}

struct rtnl_link_ops mpp_head_link_ops __read_mostly = {
	.kind = MPLS_PROTECT_LINK_KIND,
	.priv_size = sizeof(struct mpp_head),
	.setup = head_setup,
};

static int head_fill(struct sk_buff *skb, void *object)
{
	const struct mpp_head *head = object;

	return nla_put_u32(skb, MPLS_PROTECT_A_HEAD_IFINDEX,
			   head->dev->ifindex) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_HEAD_LABEL, head->label);
}

static void head_unbind(struct mpp_net *mn, struct mpp_head *head)
{
	WRITE_ONCE(head->label, 0);
	mpp_registry_remove(&mn->heads, head->dev->ifindex);
}

int mpp_head_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *ifindex = info->attrs[MPLS_PROTECT_A_HEAD_IFINDEX];
	const struct nlattr *attr = info->attrs[MPLS_PROTECT_A_HEAD_LABEL];
	struct mpp_net *mn = mpp_info_net(info);
	u32 label = mpp_nl_u32(attr);
	struct net_device *dev;
	struct mpp_head *head;
	int err;

	dev = mpp_nl_dev(mn, ifindex, info->extack);
	if (IS_ERR(dev))
		return PTR_ERR(dev);
	if (!mpp_is_head(dev))
		return mpp_refuse(info->extack, ifindex, -EINVAL,
				  "Not an lsp device");
	if (label < MPLS_LABEL_FIRST_UNRESERVED ||
	    label > MPLS_PROTECT_MAX_LABEL)
		return mpp_refuse(info->extack, attr, -EINVAL,
				  "An unreserved label is required");

	head = netdev_priv(dev);
	err = head->label ? 0 :
			    mpp_registry_add(&mn->heads, dev->ifindex, head,
					     info->extack);
	if (!err)
		WRITE_ONCE(head->label, label);
	return err;
}

int mpp_head_del_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_head *head;

	head = mpp_nl_object(&mn->heads,
			     info->attrs[MPLS_PROTECT_A_HEAD_IFINDEX],
			     info->extack);
	if (IS_ERR(head))
		return PTR_ERR(head);
	head_unbind(mn, head);
	return 0;
}

int mpp_head_get_doit(struct sk_buff *skb, struct genl_info *info)
{
	return mpp_nl_get(info, &mpp_info_net(info)->heads,
			  MPLS_PROTECT_A_HEAD_IFINDEX, head_fill);
}

int mpp_head_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb)
{
	return mpp_nl_dump(skb, cb, &mpp_dump_net(cb)->heads, head_fill);
}

void mpp_head_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_head *head = mpp_registry_find(&mn->heads, dev->ifindex);

	if (head && head->dev == dev)
		head_unbind(mn, head);
}

void mpp_head_flush(struct mpp_net *mn)
{
	struct mpp_head *head;
	unsigned long id;

	mpp_registry_for_each(&mn->heads, id, head)
		head_unbind(mn, head);
	mpp_registry_emptied(&mn->heads);
}

int __init mpp_head_register(void)
{
	return rtnl_link_register(&mpp_head_link_ops);
}

void mpp_head_unregister(void)
{
	rtnl_link_unregister(&mpp_head_link_ops);
}
