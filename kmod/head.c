// SPDX-License-Identifier: GPL-2.0-only
/* The head-end device, link kind "lsp": how routed packets enter the label tables. */
#include <linux/if_arp.h>
#include <linux/if_vlan.h>
#include <net/arp.h>
#include <net/ipv6.h>
#include <net/ndisc.h>
#include <net/rtnetlink.h>

#include "channel.h"
#include "echo.h"
#include "forward.h"
#include "head.h"
#include "netlink.h"
#include "qos.h"

/* What GRO has merged stays whole until it reaches the link. */
#define HEAD_FEATURES                                                        \
	(NETIF_F_SG | NETIF_F_FRAGLIST | NETIF_F_HW_CSUM | NETIF_F_HIGHDMA | \
	 NETIF_F_ALL_TSO)
/* For a VPN, an LSP, a backup and a bypass. To ask for more than a card leaves costs a copy. */
#define HEAD_HEADROOM (VLAN_ETH_HLEN + 4 * MPLS_HLEN)

/* @header is a whole IP header. */
static struct mpp_binding find_binding(const struct mpp_head *head,
				       const void *header, __be16 protocol)
{
	return mpp_binding_read(mpp_channel_binding(head, header, protocol) ?:
					&head->binding);
}

bool mpp_head_pushes_inner_label(const struct net_device *dev,
				 const struct sk_buff *skb)
{
	return find_binding(netdev_priv(dev), skb_network_header(skb),
			    skb->protocol)
		.inner;
}

static enum mpls_protect_drop push_bound_labels(const struct mpp_head *head,
						struct sk_buff *skb)
{
	struct mpp_binding binding;
	unsigned int depth;
	u8 ttl;

	if (mpp_ip_protocol(skb, 0) != skb->protocol || !skb->protocol)
		return mpp_binding_read(&head->binding).label ?
			       MPLS_PROTECT_DROP_NOT_IP :
			       MPLS_PROTECT_DROP_UNBOUND;
	rcu_read_lock();
	binding = find_binding(head, skb->data, skb->protocol);
	rcu_read_unlock();
	if (!binding.label)
		return MPLS_PROTECT_DROP_UNBOUND;
	depth = binding.inner ? 2 : 1;
	if (skb_cow_head(skb, depth * MPLS_HLEN))
		return MPLS_PROTECT_DROP_NO_MEMORY;

	/* Segmentation finds the payload by these. */
	skb_set_inner_protocol(skb, skb->protocol);
	skb_reset_inner_network_header(skb);

	ttl = mpp_ip_ttl(skb->data, skb->protocol);
	__skb_push(skb, depth * MPLS_HLEN);
	if (binding.inner)
		mpp_lse_set(skb, 0, mpp_lse(binding.label, 0, ttl));
	mpp_lse_set(skb, depth - 1,
		    mpp_lse(binding.inner ?: binding.label, 0, ttl) |
			    MPLS_LS_S_MASK);
	skb->protocol = htons(ETH_P_MPLS_UC);
	return MPLS_PROTECT_DROP_COUNT;
}

/* The kernel's encapsulation leaves the traffic class zero. */
static enum mpls_protect_drop admit_payload(const struct mpp_net *mn,
					    struct sk_buff *skb)
{
	unsigned int i, depth = mpp_stack_depth(skb);
	__be16 protocol = depth ? mpp_ip_protocol(skb, depth * MPLS_HLEN) : 0;
	const void *header = skb->data + depth * MPLS_HLEN;
	u32 tc;

	if (!protocol)
		return MPLS_PROTECT_DROP_COUNT;
	/* Inside the LSP, nothing tells a customer's echo request from ours. */
	if (unlikely(mpp_has_echo_address(header, protocol)))
		return MPLS_PROTECT_DROP_MARTIAN;
	tc = mpp_qos_classify(mn, skb, header, protocol);
	if (!tc)
		return MPLS_PROTECT_DROP_COUNT;
	if (skb_ensure_writable(skb, depth * MPLS_HLEN))
		return MPLS_PROTECT_DROP_NO_MEMORY;
	for (i = 0; i < depth; i++)
		if (!mpp_lse_tc(mpp_lse_get(skb, i)))
			mpp_lse_set(skb, i,
				    mpp_lse_get(skb, i) |
					    tc << MPLS_LS_TC_SHIFT);
	return MPLS_PROTECT_DROP_COUNT;
}

/*
 * Hosts and multicast routers talk on every device, but an LSP is no link.
 * IGMP and MLD may be addressed to the group itself; MLD's source gives it away.
 */
static bool is_link_scoped(struct sk_buff *skb)
{
	const struct ipv6hdr *ip6;
	const struct iphdr *ip4;

	if (skb->protocol == htons(ETH_P_MPLS_UC) || !skb->protocol ||
	    mpp_ip_protocol(skb, 0) != skb->protocol)
		return false;

	if (skb->protocol == htons(ETH_P_IP)) {
		ip4 = (const struct iphdr *)skb->data;
		return ipv4_is_local_multicast(ip4->daddr) ||
		       ipv4_is_lbcast(ip4->daddr) ||
		       ip4->protocol == IPPROTO_IGMP;
	}
	ip6 = (const struct ipv6hdr *)skb->data;
	return ipv6_addr_any(&ip6->saddr) ||
	       (ipv6_addr_type(&ip6->saddr) | ipv6_addr_type(&ip6->daddr)) &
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
		refusal = push_bound_labels(head, skb);
	if (refusal == MPLS_PROTECT_DROP_COUNT)
		refusal = admit_payload(mn, skb);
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

static void pin_neighbour(struct net_device *dev, struct neigh_table *table)
{
	struct neighbour *neigh = neigh_create(table, &in6addr_any, dev);

	if (IS_ERR(neigh))
		return;
	neigh_update(neigh, NULL, NUD_PERMANENT,
		     NEIGH_UPDATE_F_ADMIN | NEIGH_UPDATE_F_OVERRIDE, 0);
	neigh_release(neigh);
}

/*
 * The kernel passes each packet through the neighbour entry of its route's gateway,
 * which is the zero address. A full table would evict that, and drop them uncounted.
 */
static int head_open(struct net_device *dev)
{
	pin_neighbour(dev, &arp_tbl);
	if (ipv6_mod_enabled())
		pin_neighbour(dev, &nd_tbl);
	return 0;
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
	.ndo_open = head_open,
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
	dev->priv_flags |= IFF_NO_QUEUE | IFF_NO_RX_HANDLER;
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
	struct mpp_binding binding = mpp_binding_read(&head->binding);

	return nla_put_u32(skb, MPLS_PROTECT_A_HEAD_IFINDEX,
			   head->dev->ifindex) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_HEAD_LABEL, binding.label) ||
	       (binding.inner &&
		nla_put_u32(skb, MPLS_PROTECT_A_HEAD_INNER_LABEL,
			    binding.inner));
}

static void head_unbind(struct mpp_net *mn, struct mpp_head *head)
{
	mpp_binding_write(&head->binding, (struct mpp_binding){});
	mpp_registry_remove(&mn->heads, head->dev->ifindex);
}

static int check_label(const struct nlattr *attr, struct netlink_ext_ack *extack)
{
	u32 label = mpp_nl_u32(attr);

	if (label < MPLS_LABEL_FIRST_UNRESERVED ||
	    label > MPLS_PROTECT_MAX_LABEL)
		return mpp_refuse(extack, attr, -EINVAL,
				  "An unreserved label is required");
	return 0;
}

int mpp_nl_binding(const struct nlattr *label, const struct nlattr *inner,
		   struct mpp_binding *binding, struct netlink_ext_ack *extack)
{
	int err = check_label(label, extack);

	if (!err && inner)
		err = check_label(inner, extack);
	*binding = (struct mpp_binding){ mpp_nl_u32(label), mpp_nl_u32(inner) };
	return err;
}

struct mpp_head *mpp_nl_head(struct mpp_net *mn, const struct nlattr *attr,
			     struct netlink_ext_ack *extack)
{
	struct net_device *dev = mpp_nl_dev(mn, attr, extack);

	if (IS_ERR(dev))
		return ERR_CAST(dev);
	if (!mpp_is_head(dev))
		return mpp_refuse_ptr(extack, attr, -EINVAL,
				      "Not an lsp device");
	return netdev_priv(dev);
}

int mpp_head_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct mpp_net *mn = mpp_info_net(info);
	struct mpp_binding binding;
	struct mpp_head *head;
	int err;

	head = mpp_nl_head(mn, info->attrs[MPLS_PROTECT_A_HEAD_IFINDEX],
			   info->extack);
	if (IS_ERR(head))
		return PTR_ERR(head);
	err = mpp_nl_binding(info->attrs[MPLS_PROTECT_A_HEAD_LABEL],
			     info->attrs[MPLS_PROTECT_A_HEAD_INNER_LABEL],
			     &binding, info->extack);
	if (err)
		return err;

	if (!mpp_binding_read(&head->binding).label)
		err = mpp_registry_add(&mn->heads, head->dev->ifindex, head,
				       info->extack);
	if (!err)
		mpp_binding_write(&head->binding, binding);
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

void mpp_head_upper_changed(struct net_device *dev,
			    const struct netdev_notifier_changeupper_info *info)
{
	struct mpp_head *head = netdev_priv(dev);

	if (mpp_is_head(dev) && netif_is_l3_master(info->upper_dev))
		WRITE_ONCE(head->serves_vpn, true);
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
