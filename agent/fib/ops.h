/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * All that fib/ does to the data plane. linux/ implements it on the module, and the
 * simulation on a model. No operation may call back. Those that return int give 0
 * or a negative errno.
 */
#ifndef FIB_OPS_H
#define FIB_OPS_H

#include "base/addr.h"
#include "base/label.h"
#include "base/link.h"
#include "base/service.h"
#include "fib/settings.h"

struct fib_next_hop {
	uint32_t id;
	int ifindex;
	struct addr gateway;
	size_t n_labels;
	uint32_t labels[5]; /* outermost first */
	uint64_t cookie; /* for the next agent: only its owner can read it */
};

struct fib_bfd {
	uint32_t id;
	int ifindex; /* 0 for a multihop session */
	int vrf; /* of a multihop session, or 0 */
	bool is_echo; /* @peer only forwards the packets back: RFC 9747 */
	struct addr local;
	struct addr peer;
	uint32_t next_hop; /* multihop: sent to this one; 0 to be routed */
	struct bfd_settings settings;
};

enum bfd_status {
	BFD_STATUS_DOWN, /* Down or Init */
	BFD_STATUS_UP,
	BFD_STATUS_PEER_ADMIN_DOWN,
};

enum fib_side {
	SIDE_PRIMARY,
	SIDE_BYPASS,
	SIDE_BACKUP,
	N_SIDES,
};

enum group_mode {
	GROUP_AUTO,
	GROUP_FORCED,
	GROUP_LOCKED_OUT,
};

#define SIDE_MAX_BFD 3

struct fib_monitors {
	int carrier; /* an ifindex; 0 when the group lacks this side */
	uint32_t bfd[SIDE_MAX_BFD]; /* 0 in unused places, which may be any */
};

struct fib_group {
	uint32_t id;
	usec_t hold_off;
	struct fib_monitors sides[N_SIDES];
};

enum fib_action {
	LEG_FORWARD, /* swap for @label, or pop, and send to @next_hop */
	LEG_POP, /* look up the next label, or route the payload */
	LEG_CONTEXT, /* look up the next label in @context */
	LEG_DELIVER, /* route @payload in @device; drop anything else */
};

struct fib_leg {
	enum fib_action action;
	uint32_t next_hop;
	uint32_t label; /* or LABEL_NONE */
	uint32_t context;
	/* A VRF or an lsp device. No name: the main table. A name alone drops. */
	struct link_id device;
	enum payload payload;
	uint32_t group; /* 0 for a leg that is always active */
	enum fib_side side;
	int instead_of; /* it takes only what would be delivered to this link; or 0 */
};

/* A packet takes one of the active legs, by its flow, and not each of them. */
#define ENTRY_BALANCES BIT(0)
/* Its label is the kernel's. With no agent alive, it goes when that label changes. */
#define ENTRY_IS_SHADOW BIT(1)

/* An entry of the main label table. */
struct fib_entry {
	uint32_t label;
	size_t n_legs;
	const struct fib_leg *legs;
	uint32_t mtu; /* of a packet with its new labels; 0 for the link's */
	uint64_t cookie;
	unsigned int flags;
	uint32_t witness; /* of a shadow: another label whose changes count too; or 0 */
};

enum fib_kind {
	FIB_ENTRY, /* its id is its label */
	FIB_GROUP,
	FIB_BFD,
	FIB_NEXT_HOP,
};

/* Each "set" creates its object or replaces it atomically. */
struct fib_ops {
	int (*set_next_hop)(void *arg, const struct fib_next_hop *next_hop);
	int (*set_bfd)(void *arg, const struct fib_bfd *bfd);
	int (*set_group)(void *arg, const struct fib_group *group);
	int (*set_entry)(void *arg, const struct fib_entry *entry);
	int (*remove)(void *arg, enum fib_kind kind, uint32_t id);
	/* As the two ends of that BFD session have agreed, or NEVER. */
	usec_t (*detect_time)(void *arg, uint32_t id);
	/*
	 * PREFIX encap mpls LABEL dev lsp0. Tunnels may share a prefix. With
	 * LABEL_NONE, which is counted, it drops while no tunnel has the prefix.
	 */
	int (*add_route)(void *arg, const struct prefix *prefix, uint32_t label);
	int (*remove_route)(void *arg, const struct prefix *prefix,
			    uint32_t label);
	/*
	 * Makes an lsp device feed the entry @label, which may come and go: with its
	 * multicast to @group, or if that is unset, with all its packets.
	 */
	int (*bind_device)(void *arg, const struct link_id *device,
			   const struct prefix *group, uint32_t label,
			   uint32_t inner_label);
	void (*unbind_device)(void *arg, const struct link_id *device,
			      const struct prefix *group);
	/*
	 * The recovery is over, and what no owner has adopted is removed.
	 * Routes and devices that were not set again can go.
	 */
	void (*sweep)(void *arg);
};

#endif
