// SPDX-License-Identifier: GPL-2.0-only
/*
 * MPLS echo requests (RFC 8029), to the agent and from it.
 *
 * A request is looked up like any other packet. It is recognised only where it
 * would be dropped anyway, for its TTL or its destination, and the agent is
 * told which legs the lookup found.
 */
#include <linux/udp.h>
#include <net/ip.h>

#include "choice.h"
#include "echo.h"
#include "group.h"
#include "netlink.h"
#include "path.h"
#include "stack.h"
#include "table.h"

#define ECHO_BURST 50
#define ECHO_INTERVAL (HZ / 10)
#define ECHO_MAX_LENGTH 10000
#define HOP_SIZE 128
#define NOT_DROPPED MPLS_PROTECT_DROP_COUNT

struct report {
	const struct mpp_cursor *at;
	const struct mpp_leg *leg;
	const struct mpp_entry *entry; /* that @leg is of, or NULL */
	struct sk_buff *skb;
	enum mpls_protect_drop reason;
};

/* Negative unless the IP packet at @offset is UDP, with no header but hop-by-hop. */
static int udp_offset(const struct sk_buff *skb, unsigned int offset,
		      __be16 protocol)
{
	const struct ipv6hdr *ip6 = (const void *)(skb->data + offset);
	const struct iphdr *ip4 = (const void *)(skb->data + offset);
	struct ipv6_opt_hdr options;

	if (protocol == htons(ETH_P_IP))
		return ip4->protocol == IPPROTO_UDP && !ip_is_fragment(ip4) ?
			       offset + ip4->ihl * 4 :
			       -1;
	offset += sizeof(*ip6);
	if (ip6->nexthdr == IPPROTO_UDP)
		return offset;
	if (ip6->nexthdr != NEXTHDR_HOP ||
	    skb_copy_bits(skb, offset, &options, sizeof(options)) ||
	    options.nexthdr != IPPROTO_UDP)
		return -1;
	return offset + ipv6_optlen(&options);
}

static bool is_request(struct sk_buff *skb)
{
	bool labelled = skb->protocol == htons(ETH_P_MPLS_UC);
	unsigned int offset = labelled ? mpp_stack_depth(skb) * MPLS_HLEN : 0;
	__be16 protocol = mpp_ip_protocol(skb, offset);
	struct udphdr udp;
	int start;

	if (!protocol || (labelled && !offset) || skb->len > ECHO_MAX_LENGTH ||
	    !mpp_has_echo_address(skb->data + offset, protocol))
		return false;
	start = udp_offset(skb, offset, protocol);
	return start >= 0 && !skb_copy_bits(skb, start, &udp, sizeof(udp)) &&
	       udp.dest == htons(MPP_ECHO_PORT);
}

static bool is_active(const struct mpp_leg *leg)
{
	return !leg->group || leg->side == mpp_group_active(leg->group);
}

static int put_path(struct sk_buff *skb, const struct mpp_leg *leg)
{
	const struct mpp_nexthop *nh = rcu_dereference(leg->path->nexthop);
	const struct net_device *dev = READ_ONCE(nh->dev);

	return nla_put_u32(skb, MPLS_PROTECT_A_HOP_IFINDEX, nh->ifindex) ||
	       mpp_nl_put_addr(skb, MPLS_PROTECT_A_HOP_GATEWAY, &nh->gateway) ||
	       mpp_nl_put_stack(skb, MPLS_PROTECT_A_HOP_OUTER_LABELS,
				&nh->outer) ||
	       mpp_nl_put_stack(skb, MPLS_PROTECT_A_HOP_LABELS, &leg->labels) ||
	       (dev && nla_put_u32(skb, MPLS_PROTECT_A_HOP_MTU,
				   min(READ_ONCE(dev->mtu), leg->mtu)));
}

static int put_hop(struct sk_buff *skb, const struct mpp_leg *leg)
{
	struct nlattr *nest = nla_nest_start(skb, MPLS_PROTECT_A_ECHO_HOP);

	if (!nest || nla_put_u32(skb, MPLS_PROTECT_A_HOP_ACTION, leg->action) ||
	    (mpp_leg_has_path(leg) && put_path(skb, leg)) ||
	    (leg->action == MPLS_PROTECT_ACTION_DELIVER && leg->target &&
	     nla_put_u32(skb, MPLS_PROTECT_A_HOP_IFINDEX, leg->target->ifindex)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_hops(struct sk_buff *skb, const struct report *report)
{
	const struct mpp_entry *entry = report->entry;
	unsigned int i;

	if (report->leg && put_hop(skb, report->leg))
		return -EMSGSIZE;
	/* Its other legs are for packets that have a route to follow. */
	if (entry && entry->choice == MPP_CHOICE_BY_ROUTE)
		return 0;
	for (i = 0; entry && i < entry->count; i++)
		if (&entry->legs[i] != report->leg &&
		    is_active(&entry->legs[i]) && put_hop(skb, &entry->legs[i]))
			return -EMSGSIZE;
	return 0;
}

static int report_fill(struct sk_buff *skb, void *object)
{
	const struct report *report = object;
	const struct sk_buff *request = report->skb;
	const struct mpp_cursor *at = report->at;
	struct nlattr *packet;

	packet = nla_reserve(skb, MPLS_PROTECT_A_ECHO_PACKET, request->len);
	return !packet ||
	       skb_copy_bits(request, 0, nla_data(packet), request->len) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_ECHO_IFINDEX,
			   request->dev->ifindex) ||
	       (request->protocol == htons(ETH_P_MPLS_UC) &&
		nla_put_flag(skb, MPLS_PROTECT_A_ECHO_LABELLED)) ||
	       nla_put_u32(skb, MPLS_PROTECT_A_ECHO_USED, at->used) ||
	       (at->context &&
		nla_put_u32(skb, MPLS_PROTECT_A_ECHO_TABLE, at->context->id)) ||
	       (report->reason != NOT_DROPPED &&
		nla_put_u32(skb, MPLS_PROTECT_A_ECHO_REASON, report->reason)) ||
	       put_hops(skb, report);
}

/* The cursor does not keep the entry, since no other packet needs it again. */
static const struct mpp_entry *entry_of(const struct report *report)
{
	const struct mpp_cursor *at = report->at;
	const struct mpp_entry *entry;

	if (!report->leg || !at->used)
		return NULL;
	entry = xa_load(at->context ? &at->context->labels :
				      &at->pass->mn->labels,
			mpp_lse_label(mpp_lse_get(report->skb, at->used - 1)));
	return entry && report->leg >= entry->legs &&
			       report->leg < entry->legs + entry->count ?
		       entry :
		       NULL;
}

static bool take(const struct mpp_cursor *at, const struct mpp_leg *leg,
		 struct sk_buff *skb, enum mpls_protect_drop reason)
{
	struct report report = { at, leg, NULL, skb, reason };
	struct mpp_pass *pass = at->pass;

	/* What is routed into an lsp device may be a customer's. */
	if ((pass->from_head && !pass->is_probe) || skb_shared(skb) ||
	    !is_request(skb))
		return false;
	/* Each copy of it comes here, and the first has spoken for all. */
	if (pass->is_reported) {
		consume_skb(skb);
		return true;
	}
	pass->is_reported = true;
	if (!__ratelimit(&pass->mn->echo_limit)) {
		mpp_cursor_drop(at, skb, MPLS_PROTECT_DROP_ECHO_RATE);
		return true;
	}
	report.entry = entry_of(&report);
	mpp_nl_notify_echo(pass->mn,
			   skb->len + HOP_SIZE * (2 +
						  (report.entry ?
							   report.entry->count :
							   0)),
			   report_fill, &report);
	consume_skb(skb);
	return true;
}

bool mpp_echo_take(const struct mpp_cursor *at, const struct mpp_leg *leg,
		   struct sk_buff *skb)
{
	return take(at, leg, skb, NOT_DROPPED);
}

void mpp_echo_or_drop(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb, enum mpls_protect_drop reason)
{
	if (!take(at, leg, skb, reason))
		mpp_cursor_drop(at, skb, reason);
}

bool mpp_echo_receive(struct mpp_net *mn, struct sk_buff *skb)
{
	struct mpp_pass pass = { .mn = mn };
	struct mpp_cursor at = { .pass = &pass };

	return mpp_echo_take(&at, NULL, skb);
}

static bool is_chosen(const struct mpp_leg *leg, u32 path, u32 table)
{
	if (path)
		return mpp_leg_has_path(leg) && leg->path->id == path;
	if (table)
		return leg->action == MPLS_PROTECT_ACTION_CONTEXT &&
		       leg->table->id == table;
	return is_active(leg);
}

/* For an entry that never replicates. Of several legs that fit, an active one is best. */
static const struct mpp_leg *only_leg(const struct mpp_cursor *at,
				      const struct mpp_entry *entry,
				      struct sk_buff *skb, u32 path, u32 table)
{
	const struct mpp_leg *leg, *idle = NULL;

	if (!path && !table)
		return mpp_choose(at, entry, skb);
	for (leg = entry->legs; leg < entry->legs + entry->count; leg++) {
		if (!is_chosen(leg, path, table))
			continue;
		if (is_active(leg))
			return leg;
		idle = idle ?: leg;
	}
	return idle;
}

static int send_copies(struct mpp_net *mn, struct sk_buff *skb,
		       const struct genl_info *info)
{
	u32 table = mpp_nl_u32(info->attrs[MPLS_PROTECT_A_ECHO_TABLE]);
	u32 path = mpp_nl_u32(info->attrs[MPLS_PROTECT_A_ECHO_PATH]);
	struct mpp_pass pass = { .mn = mn, .from_head = true, .is_probe = true };
	u32 lse = mpp_lse_get(skb, 0);
	const struct mpp_cursor at = {
		.pass = &pass,
		.used = 1,
		.ttl = mpp_lse_ttl(lse),
		.tc = mpp_lse_tc(lse),
		.bottom = lse & MPLS_LS_S_MASK,
	};
	const struct mpp_entry *entry = xa_load(&mn->labels, mpp_lse_label(lse));
	bool takes_one = entry && entry->choice != MPP_CHOICE_ALL;
	const struct mpp_leg *only = NULL;
	unsigned int i, sent = 0;

	if (takes_one)
		only = only_leg(&at, entry, skb, path, table);
	for (i = 0; entry && i < entry->count; i++) {
		struct sk_buff *copy;

		if (takes_one ? &entry->legs[i] != only :
				!is_chosen(&entry->legs[i], path, table))
			continue;
		copy = skb_copy(skb, GFP_ATOMIC);
		if (!copy)
			return mpp_nl_no_memory(info->extack);
		mpp_run_leg(&at, &entry->legs[i], copy);
		sent++;
	}
	return sent ? 0 :
		      mpp_refuse(info->extack, NULL, -ENOENT,
				 "The label has no such leg");
}

int mpp_echo_send_doit(struct sk_buff *request, struct genl_info *info)
{
	const struct nlattr *packet = info->attrs[MPLS_PROTECT_A_ECHO_PACKET];
	struct mpp_net *mn = mpp_info_net(info);
	struct sk_buff *skb;
	int err;

	if (!packet)
		return mpp_refuse(info->extack, NULL, -EINVAL,
				  "A packet is required");
	skb = alloc_skb(LL_MAX_HEADER + nla_len(packet), GFP_KERNEL);
	if (!skb)
		return mpp_nl_no_memory(info->extack);
	skb_reserve(skb, LL_MAX_HEADER);
	skb_put_data(skb, nla_data(packet), nla_len(packet));
	skb_reset_network_header(skb);
	skb->protocol = htons(ETH_P_MPLS_UC);
	skb->dev = mn->net->loopback_dev;

	if (is_request(skb)) {
		local_bh_disable();
		rcu_read_lock();
		err = send_copies(mn, skb, info);
		rcu_read_unlock();
		local_bh_enable();
	} else {
		err = mpp_refuse(info->extack, packet, -EINVAL,
				 "Not a labelled echo request");
	}
	consume_skb(skb);
	return err;
}

void mpp_echo_net_init(struct mpp_net *mn)
{
	ratelimit_state_init(&mn->echo_limit, ECHO_INTERVAL, ECHO_BURST);
	ratelimit_set_flags(&mn->echo_limit, RATELIMIT_MSG_ON_RELEASE);
}
