/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Per-namespace state, and the locking rules of the whole module.
 *
 * Packets read objects under RCU with bottom halves off. Everything that
 * creates, replaces or deletes one holds mpp_net.lock. Protection state also
 * changes in softirqs, so it has a spinlock of its own. The order is:
 *
 *	RTNL -> mpp_net.lock -> mpp_bfd.lock -> mpp_net.switch_lock
 *
 * Device pointers hold no reference. They are taken under mpp_net.lock and
 * cleared by the NETDEV_UNREGISTER notifier, which needs that lock too and is
 * followed by a grace period before the device is freed.
 */
#ifndef MPP_MAIN_H
#define MPP_MAIN_H

#include <linux/mpls_protect.h>
#include <linux/mutex.h>
#include <linux/netdevice.h>
#include <linux/ratelimit.h>
#include <linux/rhashtable-types.h>
#include <linux/skbuff.h>
#include <linux/workqueue.h>
#include <net/netns/generic.h>

#include "registry.h"

#define MPP_DSCPS 64
#define MPP_CLASSES 8
#define MPP_ICMP_BUCKETS 128

enum mpp_icmp_kind {
	MPP_ICMP_EXPIRED,
	MPP_ICMP_TOO_BIG,
	MPP_ICMP_RETURNED, /* from a context table into an LSP */
	MPP_ICMP_KINDS,
};

struct mpp_drops {
	unsigned long packets[MPLS_PROTECT_DROP_COUNT];
};

/**
 * struct mpp_net - the module's state in one network namespace
 * @labels: table 0, from label to struct mpp_entry
 * @net: the namespace
 * @drops: drop counters
 * @priorities: for each traffic class, skb->priority or 0
 * @classes: for each DSCP, the traffic class
 * @balance_salt: makes this router share flows among legs unlike any other
 * @ifaces: enabled interfaces by ifindex
 * @paths: paths by id
 * @sessions: BFD sessions by id
 * @groups: protection groups by id
 * @tables: context tables by id
 * @heads: bound lsp devices by ifindex
 * @channels: bound multicast prefixes, by an id that only orders a dump
 * @channels_by_key: the same by device and prefix
 * @last_channel: the id given out most recently
 * @sessions_by_discr: BFD sessions by our discriminator
 * @sessions_by_ends: BFD sessions by struct mpp_bfd_ends
 * @multihop_count: multihop sessions; their hooks exist while there is one
 * @edge_users: objects that need the hooks of edge.c
 * @next_source_port: for the next BFD session
 * @carriers: devices that groups watch
 * @targets: devices that legs deliver to
 * @had_vrf: a VRF has been in the namespace
 * @had_head: an lsp device has
 * @is_guarded: the hooks of guard.c are registered
 * @label_count: entries in all tables
 * @label_generation: changes whenever an entry of any table does
 * @lock: serialises configuration; held around every netlink handler
 * @switch_lock: covers the health of sources, their lists of monitors and the
 *	state of groups; taken with bottom halves off
 * @unannounced: groups whose events are left to @announce_work; under @switch_lock
 * @announce_work: sends those
 * @writer: the netlink port of the last request for a change
 * @removal_is_announced: one of that port's has been
 * @icmp_buckets: pace ICMP errors, so that one customer's cost another none
 * @echo_limit: paces the echo requests that go to the agent
 * @resolve_work: keeps the gateways of paths resolved
 * @route_listener: hears of the kernel's MPLS routes, from the first shadow on
 * @shadow_owner: the netlink port that last set a shadow, or 0 once it has closed
 * @witnesses: for the label of a shadow, that of its witness
 * @shadow_work: deletes the shadows that are stale and have no owner
 */
struct mpp_net {
	struct xarray labels;
	struct net *net;
	struct mpp_drops __percpu *drops;
	u32 priorities[MPP_CLASSES];
	u8 classes[MPP_DSCPS];
	u32 balance_salt;
	struct mpp_registry ifaces;
	struct mpp_registry paths;
	struct mpp_registry sessions;
	struct mpp_registry groups;
	struct mpp_registry tables;
	struct mpp_registry heads;
	struct mpp_registry channels;
	struct rhashtable channels_by_key;
	u32 last_channel;
	struct rhashtable sessions_by_discr;
	struct rhashtable sessions_by_ends;
	u32 multihop_count;
	u32 edge_users;
	u16 next_source_port;
	struct list_head carriers;
	struct list_head targets;
	bool had_vrf;
	bool had_head;
	bool is_guarded;
	u32 label_count;
	u32 label_generation;
	struct mutex lock; /* see above */
	spinlock_t switch_lock; /* see above */
	struct list_head unannounced;
	struct work_struct announce_work;
	u32 writer;
	bool removal_is_announced;
	u32 icmp_buckets[MPP_ICMP_KINDS][MPP_ICMP_BUCKETS];
	struct ratelimit_state echo_limit;
	struct delayed_work resolve_work;
	struct socket *route_listener;
	u32 shadow_owner;
	struct xarray witnesses;
	struct work_struct shadow_work;
};

/* An IPv4 or IPv6 address. Unused bytes are zero, so memcmp() compares two. */
struct mpp_addr {
	union {
		struct in6_addr v6;
		__be32 v4;
	};
	u32 family;
};

/* Label values, outermost first. */
struct mpp_stack {
	u32 count;
	u32 label[MPLS_PROTECT_MAX_PUSH];
};

extern unsigned int mpp_net_id;

/* The private pointer of our IP hooks, which tells them from a firewall's. */
#define MPP_OUR_HOOK ((void *)&mpp_net_id)

static inline struct mpp_net *mpp_net(const struct net *net)
{
	return net_generic(net, mpp_net_id);
}

static inline void mpp_count_drop(struct mpp_net *mn,
				  enum mpls_protect_drop reason)
{
	this_cpu_inc(mn->drops->packets[reason]);
}

/* Counts @skb under @reason and frees it. */
void mpp_drop(struct mpp_net *mn, struct sk_buff *skb,
	      enum mpls_protect_drop reason);

#endif
