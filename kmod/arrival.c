// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a packet returns to the kernel's receive path.
 *
 * netif_rx() always works, but its queue has a lock, and a queued packet needs a
 * reference to a route that all CPUs use. So where nobody could tell, the hook
 * accepts the changed packet instead. The kernel then goes on from the device's
 * receive handler, in the same RCU section.
 */
#include <linux/etherdevice.h>
#include <linux/if_arp.h>
#include <net/dst.h>
#include <net/netdev_rx_queue.h>

#include "arrival.h"
#include "iface.h"
#include "rp_filter.h"
#include "stack.h"

bool mpp_arrive(const struct mpp_cursor *at, struct sk_buff *skb,
		struct net_device *dev, __be16 protocol)
{
	struct ethhdr *eth;

	if (skb_cow(skb, ETH_HLEN)) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_MEMORY);
		return false;
	}
	__skb_pull(skb, at->used * MPLS_HLEN);
	skb_reset_network_header(skb);
	skb_reset_mac_header(skb);
	if (dev->type == ARPHRD_ETHER || dev->type == ARPHRD_LOOPBACK) {
		skb_set_mac_header(skb, -ETH_HLEN);
		eth = eth_hdr(skb);
		ether_addr_copy(eth->h_dest, dev->dev_addr);
		eth_zero_addr(eth->h_source);
		eth->h_proto = protocol;
	}
	skb_reset_mac_len(skb);

	skb_orphan(skb);
	skb_scrub_packet(skb, false);
	skb_clear_hash_if_not_l4(skb);
	skb->dev = dev;
	skb->skb_iif = dev->ifindex;
	skb->protocol = protocol;
	return true;
}

/* Whether a packet that enters @dev as late as the hook would miss something. */
static bool has_early_work(struct net_device *dev)
{
#ifdef CONFIG_RPS
	if (rcu_access_pointer(dev->_rx->rps_map) ||
	    rcu_access_pointer(dev->_rx->rps_flow_table))
		return true;
#endif
	return rcu_access_pointer(dev->xdp_prog) || dev_nit_active(dev) ||
	       netif_has_tc_ingress(dev) ||
	       rcu_access_pointer(dev->nf_hooks_ingress);
}

static int has_ip_socket(struct net_device *dev, struct netdev_nested_priv *priv)
{
	const struct packet_type *ptype;

	list_for_each_entry_rcu(ptype, &dev->ptype_specific, list)
		if (ptype->type == htons(ETH_P_IP) ||
		    ptype->type == htons(ETH_P_IPV6))
			return true;
	return false;
}

/*
 * An accepted packet also goes to the link's later hooks, and to the packet sockets
 * of the device that first received it. Neither a flowtable nor a DHCP client there
 * may take a customer's packet for its own.
 */
static bool would_be_overheard(struct net_device *link)
{
	return !mpp_iface_hook_is_last(link) || has_ip_socket(link, NULL) ||
	       (!list_empty(&link->adj_list.lower) &&
		netdev_walk_all_lower_dev_rcu(link, has_ip_socket, NULL));
}

static bool can_accept(const struct mpp_cursor *at, const struct sk_buff *skb,
		       struct net_device *link)
{
	return skb == at->pass->original &&
	       (skb->dev == link ||
		(!has_early_work(skb->dev) && !would_be_overheard(link)));
}

/*
 * Whether the kernel's own lookup could end otherwise than ours: in rp_filter, in
 * a redirect, or in another table because a firewall has marked the packet.
 */
static bool route_must_stay(const struct sk_buff *skb)
{
	const struct net *net = dev_net(skb->dev);

	return mpp_rp_filter_applies(skb->dev) ||
	       skb_dst(skb)->dev == skb->dev ||
	       rcu_access_pointer(net->nf.hooks_ipv4[NF_INET_PRE_ROUTING]);
}

/*
 * A receive handler, such as MACsec's, may queue the packet, and can appear at
 * any moment. On a device that may have one, which is in no VRF, the route needs
 * a reference. That is a write to memory that all CPUs share, so we would rather
 * have the kernel find the route again.
 */
static bool secure_route(struct sk_buff *skb)
{
	if (!skb_dst_is_noref(skb) || skb->dev->priv_flags & IFF_NO_RX_HANDLER)
		return true;
	if (route_must_stay(skb))
		return skb_dst_force(skb);
	skb_dst_drop(skb);
	return true;
}

void mpp_enqueue(struct mpp_net *mn, struct sk_buff *skb)
{
	if (!skb_dst(skb) || skb_dst_force(skb))
		netif_rx(skb);
	else
		mpp_drop(mn, skb, MPLS_PROTECT_DROP_NO_ROUTE);
}

void mpp_hand_over(const struct mpp_cursor *at, struct sk_buff *skb,
		   struct net_device *link)
{
	if (!can_accept(at, skb, link))
		mpp_enqueue(at->pass->mn, skb);
	else if (secure_route(skb))
		at->pass->handed_back = true;
	else
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_NO_ROUTE);
}
