// SPDX-License-Identifier: GPL-2.0-only
/*
 * GRO for TCP under labels that end here. In transit a merged packet would have to be
 * cut up again, as few cards can do that under labels, and would cost more than it saved.
 *
 * GRO also runs before RPS, so this is where a packet gets its flow hash in time for that.
 */
#include <linux/if_vlan.h>
#include <net/gro.h>
#include <net/netdev_rx_queue.h>
#include <net/rps.h>

#include "entry.h"
#include "flow.h"
#include "gro.h"
#include "iface.h"
#include "stack.h"
#include "table.h"

/* No run of segments starts with a smaller packet. RFC 9293 section 3.7.1. */
#define MIN_SEGMENT 536

static bool is_steered(const struct sk_buff *skb)
{
#ifdef CONFIG_RPS
	u16 index;

	if (!static_branch_unlikely(&rps_needed))
		return false;
	index = skb_rx_queue_recorded(skb) ? skb_get_rx_queue(skb) : 0;
	return index < skb->dev->real_num_rx_queues &&
	       rcu_access_pointer(__netif_get_rx_queue(skb->dev, index)->rps_map);
#else
	return false;
#endif
}

static bool will_reach_hook(struct mpp_net *mn, const struct sk_buff *skb)
{
	struct net_device *dev = skb->dev;

	if (netif_is_lag_port(dev))
		dev = netdev_master_upper_dev_get_rcu(dev);
	if (dev && skb_vlan_tag_present(skb))
		dev = __vlan_find_dev_deep_rcu(dev, skb->vlan_proto,
					       skb_vlan_tag_get_id(skb));
	return dev && mpp_iface_takes_labels(mn, dev);
}

/* The length of the label stack if it leads to a delivery and nowhere else; or 0. */
static unsigned int ending_stack(struct mpp_net *mn, const struct sk_buff *skb)
{
	struct xarray *labels = &mn->labels;
	const struct mpp_entry *entry;
	const struct mpp_leg *leg;
	unsigned int depth = 0;
	s64 lse;

	do {
		lse = mpp_lse_peek(skb, depth++);
		if (lse < 0 || depth > MPLS_PROTECT_MAX_LOOKUPS)
			return 0;
		entry = mpp_xa_find(labels, mpp_lse_label(lse));
		/* Legs that are instead of a link are rarely active, and take GSO. */
		if (!entry ||
		    (entry->count != 1 && entry->choice != MPP_CHOICE_BY_ROUTE))
			return 0;
		leg = entry->legs;
		if (leg->action == MPLS_PROTECT_ACTION_CONTEXT)
			labels = &leg->table->labels;
		else if (leg->action != MPLS_PROTECT_ACTION_POP)
			break;
	} while (!(lse & MPLS_LS_S_MASK));

	return leg->action == MPLS_PROTECT_ACTION_DELIVER &&
			       lse & MPLS_LS_S_MASK ?
		       depth * MPLS_HLEN :
		       0;
}

/* @header is as long as IPv6's. The others' GRO would look for sockets, in the wrong VRF. */
static __be16 tcp_carrier(const void *header)
{
	const struct ipv6hdr *ip6 = header;
	const struct iphdr *ip4 = header;

	if (ip4->version == 4 && ip4->protocol == IPPROTO_TCP)
		return htons(ETH_P_IP);
	if (ip6->version == 6 && ip6->nexthdr == IPPROTO_TCP)
		return htons(ETH_P_IPV6);
	return 0;
}

static noinline struct sk_buff *merge(struct list_head *held,
				      struct sk_buff *skb)
{
	struct mpp_net *mn = mpp_net(dev_net(skb->dev));
	unsigned int length = ending_stack(mn, skb);
	const struct packet_offload *inner;
	struct sk_buff *other;
	const u8 *stack;

	if (!length || !will_reach_hook(mn, skb))
		goto flush;
	stack = skb_gro_header(skb, length + sizeof(struct ipv6hdr), 0);
	inner = stack ? gro_find_receive_by_type(tcp_carrier(stack + length)) :
			NULL;
	if (!inner)
		goto flush;

	/* Equal labels, classes and TTLs are the same VPN and the same treatment. */
	list_for_each_entry(other, held, list) {
		if (!NAPI_GRO_CB(other)->same_flow)
			continue;
		if (memcmp(stack, other->data, length))
			NAPI_GRO_CB(other)->same_flow = 0;
		/* For more, IPv6 would move the link header and not know of the labels. */
		else if (other->len + skb->len >= GRO_LEGACY_MAX_SIZE)
			NAPI_GRO_CB(skb)->flush = 1;
	}
	skb_gro_pull(skb, length);
	skb_gro_postpull_rcsum(skb, stack, length);
	return call_gro_receive(inner->callbacks.gro_receive, held, skb);

flush:
	NAPI_GRO_CB(skb)->flush = 1;
	return NULL;
}

static struct sk_buff *mpls_gro_receive(struct list_head *held,
					struct sk_buff *skb)
{
	/* GRO has filed its packets by their hashes, so one that gets a new hash cannot wait. */
	if (unlikely(is_steered(skb) && !skb->l4_hash))
		mpp_flow_hash(skb, skb_gro_offset(skb));
	else if ((skb->len >= MIN_SEGMENT || !list_empty(held)) &&
		 !skb_gro_offset(skb) && skb->pkt_type == PACKET_HOST &&
		 !(skb->dev->features & NETIF_F_GRO_FRAGLIST))
		return merge(held, skb);
	NAPI_GRO_CB(skb)->flush = 1;
	return NULL;
}

static int mpls_gro_complete(struct sk_buff *skb, int offset)
{
	const struct packet_offload *inner;
	unsigned int depth = 1;
	__be16 protocol;

	while (!(mpp_lse_get(skb, depth - 1) & MPLS_LS_S_MASK))
		depth++;
	offset += depth * MPLS_HLEN;
	protocol = tcp_carrier(skb->data + offset);
	inner = gro_find_complete_by_type(protocol);
	if (!inner)
		return -ENOENT;

	/* Its label may be in transit by the time it arrives. Segmentation then needs these. */
	skb_set_inner_protocol(skb, protocol);
	skb_set_inner_network_header(skb, offset);
	return inner->callbacks.gro_complete(skb, offset);
}

/* Behind IP in the kernel's list, as mpls_gso is. */
static struct packet_offload offload __read_mostly = {
	.type = cpu_to_be16(ETH_P_MPLS_UC),
	.priority = 15,
	.callbacks = {
		.gro_receive = mpls_gro_receive,
		.gro_complete = mpls_gro_complete,
	},
};

static DEFINE_MUTEX(offload_lock);
static enum {
	WAITING,
	RUNNING,
	ENDED
} state;

void mpp_gro_start(void)
{
	mutex_lock(&offload_lock);
	if (state == WAITING) {
		dev_add_offload(&offload);
		state = RUNNING;
	}
	mutex_unlock(&offload_lock);
}

/* Nothing announces RPS. */
void mpp_gro_start_if_steered(void)
{
#ifdef CONFIG_RPS
	if (static_branch_unlikely(&rps_needed))
		mpp_gro_start();
#endif
}

/* For good, as a namespace's work may still run. */
void mpp_gro_stop(void)
{
	mutex_lock(&offload_lock);
	if (state == RUNNING)
		dev_remove_offload(&offload);
	state = ENDED;
	mutex_unlock(&offload_lock);
}
