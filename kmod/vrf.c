// SPDX-License-Identifier: GPL-2.0-only
/*
 * Delivery into a VRF.
 *
 * A unicast packet is sent on the VRF device, whose driver routes it. The kernel's own
 * label routes do the same, and a primary egress uses those. So a firewall sees a
 * packet in the same chains before and after a switch. guard.c checks the route.
 * Where nothing would see the difference, vrf_direct.c leaves the device out.
 */
#include <net/ip.h>

#include "arrival.h"
#include "edge.h"
#include "icmp.h"
#include "stack.h"
#include "vrf.h"
#include "vrf_route.h"

/* A VRF's route into an LSP can lead straight to a delivery, on the same stack. */
#define MAX_NESTING 2

/* A delivery that is under way. It lives on the stack of @task. */
struct progress {
	struct hlist_node node;
	const struct task_struct *task;
	struct net_device *vrf;
	unsigned int depth;
};

/*
 * The latest first. They begin and end with bottom halves off, but under PREEMPT_RT
 * another task can run meanwhile, and must not take their VRF for its packet's.
 */
static DEFINE_PER_CPU(struct hlist_head, deliveries);

static struct progress *own_progress(void)
{
	struct progress *progress;

	preempt_disable();
	hlist_for_each_entry(progress, this_cpu_ptr(&deliveries), node)
		if (progress->task == current)
			break;
	preempt_enable();
	return progress;
}

static void progress_begin(struct progress *progress, struct net_device *vrf)
{
	const struct progress *outer = own_progress();

	progress->task = current;
	progress->vrf = vrf;
	progress->depth = outer ? outer->depth + 1 : 1;
	preempt_disable();
	hlist_add_head(&progress->node, this_cpu_ptr(&deliveries));
	preempt_enable();
}

static void progress_end(struct progress *progress)
{
	preempt_disable();
	hlist_del(&progress->node);
	preempt_enable();
}

struct net_device *mpp_vrf_in_progress(void)
{
	const struct progress *progress = own_progress();

	return progress ? progress->vrf : NULL;
}

void mpp_vrf_progress_to(struct net_device *vrf)
{
	struct progress *progress = own_progress();

	if (progress && progress->vrf)
		progress->vrf = vrf;
}

/* Without a queue on the way, the kernel's answers come while we know their VRF. */
void mpp_vrf_receive(struct sk_buff *skb, struct net_device *vrf)
{
	struct progress progress;

	progress_begin(&progress, vrf);
	netif_receive_skb(skb);
	progress_end(&progress);
}

/* The output path trusts the header (RFC 1812 section 5.2.2). Returns 0 if it is bad. */
static unsigned int ipv4_length(struct sk_buff *skb, unsigned int offset)
{
	const struct iphdr *ip = (const struct iphdr *)(skb->data + offset);
	unsigned int header = ip->ihl * 4, length;

	if (header < sizeof(*ip) || !pskb_may_pull(skb, offset + header))
		return 0;
	ip = (const struct iphdr *)(skb->data + offset);
	length = skb_is_gso(skb) ? skb->len - offset : ntohs(ip->tot_len);
	return length < header || ip_fast_csum(ip, ip->ihl) ? 0 : length;
}

static unsigned int ipv6_length(const struct sk_buff *skb, unsigned int offset)
{
	const struct ipv6hdr *ip = (const struct ipv6hdr *)(skb->data + offset);

	return skb_is_gso(skb) ? skb->len - offset :
				 sizeof(*ip) + ntohs(ip->payload_len);
}

/* Also removes the link's padding. */
static bool is_intact(struct sk_buff *skb, unsigned int offset, __be16 protocol)
{
	unsigned int length = protocol == htons(ETH_P_IP) ?
				      ipv4_length(skb, offset) :
				      ipv6_length(skb, offset);

	return length && offset + length <= skb->len &&
	       !pskb_trim(skb, offset + length);
}

/* The driver gives the same answer for a missing route as for a full queue. */
static noinline enum mpls_protect_drop drop_reason(const struct net_device *vrf,
						   const struct mpp_addr *to,
						   int result)
{
	if (result == -ENETUNREACH || result == -EHOSTUNREACH ||
	    mpp_vrf_find_route(vrf, to, 0) == MPP_VRF_ROUTE_NONE)
		return MPLS_PROTECT_DROP_NO_ROUTE;
	return MPLS_PROTECT_DROP_TRANSMIT;
}

void mpp_vrf_transmit(struct mpp_net *mn, struct sk_buff *skb)
{
	const struct progress *outer = own_progress();
	struct net_device *vrf = skb->dev;
	struct progress progress;
	struct mpp_addr to;
	int result;

	if (unlikely(outer && outer->depth >= MAX_NESTING))
		return mpp_drop(mn, skb, MPLS_PROTECT_DROP_TOO_DEEP);

	mpp_ip_destination(skb, &to);
	skb_clear_tstamp(skb);
	mpp_arrive_frame(skb);
	__skb_push(skb, ETH_HLEN);

	progress_begin(&progress, vrf);
	result = dev_queue_xmit(skb);
	progress_end(&progress);
	if (unlikely(net_xmit_eval(result)))
		mpp_count_drop(mn, drop_reason(vrf, &to, result));
}

/*
 * A router without an IPv6 address sends its errors from an IPv4-mapped one (RFC
 * 4798 section 2). The driver refuses such a source, which would end path MTU
 * discovery, but the receive path forwards it.
 */
static noinline void receive_mapped(const struct mpp_cursor *at,
				    struct sk_buff *skb)
{
	if (!mpp_icmp_is_lsp_error(skb))
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_MARTIAN);
	else if (at->context && !mpp_icmp_may_return(at->pass->mn, skb))
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_CONTEXT_LOOP);
	else
		mpp_enqueue(at->pass->mn, skb);
}

static bool is_plain(const struct sk_buff *skb)
{
	return mpp_edge_is_plain(skb->data, skb->protocol) &&
	       (skb->protocol == htons(ETH_P_IP) ?
			ip_hdr(skb)->ihl == 5 :
			!ipv6_addr_any(&ipv6_hdr(skb)->saddr));
}

void mpp_vrf_deliver(const struct mpp_cursor *at, const struct mpp_leg *leg,
		     struct sk_buff *skb, struct net_device *vrf,
		     __be16 protocol)
{
	unsigned int offset = at->used * MPLS_HLEN;
	u8 ttl;

	if (unlikely(!is_intact(skb, offset, protocol)))
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_MALFORMED);
	ttl = mpp_ip_ttl(skb->data + offset, protocol);
	if (!at->pipe)
		ttl = min(ttl, at->ttl);
	if (unlikely(ttl <= 1)) {
		mpp_icmp_expired(at, leg, skb);
		return mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_TTL_EXPIRED);
	}
	if (!mpp_arrive(at, skb, vrf, protocol))
		return;

	if (unlikely(protocol == htons(ETH_P_IPV6) &&
		     ipv6_addr_v4mapped(&ipv6_hdr(skb)->saddr))) {
		mpp_ip_lower_ttl(skb->data, protocol, ttl);
		return receive_mapped(at, skb);
	}
	/* The output path does not count this hop. */
	mpp_ip_lower_ttl(skb->data, protocol, ttl - 1);
	mpp_vrf_send(at->pass->mn, skb, protocol, at->context, is_plain(skb));
}
