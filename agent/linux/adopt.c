// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Reads what an earlier agent left in the module, and hands it to fib/ and
 * the mirror. An object that no agent would have made is reported with nothing
 * to recognise it by, so that its id stays taken until fib/ removes it.
 */
#include <errno.h>

#include "base/clock.h"
#include "linux/internal.h"

/* fib/ counts on from the ids that it inherits, and needs room for that. */
#define LAST_FIB_ID INT32_MAX

struct heirs {
	struct fib *fib;
	struct services *services;
};

/* Only a lack of memory stops the start. */
static int outcome(struct kernel *kernel, int err, const char *what, uint32_t id)
{
	if (!err || err == -ENOMEM)
		return err;
	log_printf(kernel->log, LOG_WARNING, "cannot adopt %s %u: %s", what, id,
		   strerror(-err));
	return 0;
}

static int set_aside(struct kernel *kernel, const struct heirs *heirs,
		     enum fib_kind kind, uint32_t id)
{
	return leftover_add_object(kernel, kind, id) ?:
		       fib_inherit_other(heirs->fib);
}

static int inherit_next_hop(struct kernel *kernel, struct attrs attrs, void *arg)
{
	struct nlattr *labels = attrs_find(attrs, MPLS_PROTECT_A_PATH_LABELS);
	const struct heirs *heirs = arg;
	struct fib_next_hop next_hop = {
		.id = attrs_u32(attrs, MPLS_PROTECT_A_PATH_ID),
		.ifindex = attrs_u32(attrs, MPLS_PROTECT_A_PATH_IFINDEX),
		.gateway = attrs_addr(attrs, MPLS_PROTECT_A_PATH_GATEWAY),
		.cookie = attrs_u64(attrs, MPLS_PROTECT_A_PATH_COOKIE),
	};

	if (is_service_next_hop(next_hop.id))
		return neighbor_inherit(kernel, &next_hop);
	if (next_hop.id > LAST_FIB_ID)
		return set_aside(kernel, heirs, FIB_NEXT_HOP, next_hop.id);
	if (labels && nla_len(labels) > (int)sizeof(next_hop.labels))
		next_hop = (struct fib_next_hop){ .id = next_hop.id };
	else if (labels)
		next_hop.n_labels = nla_memcpy(next_hop.labels, labels,
					       nla_len(labels)) /
				    sizeof(next_hop.labels[0]);
	return outcome(kernel, fib_inherit_next_hop(heirs->fib, &next_hop),
		       "path", next_hop.id);
}

static int inherit_bfd(struct kernel *kernel, struct attrs attrs, void *arg)
{
	const struct heirs *heirs = arg;
	struct fib_bfd bfd = {
		.id = attrs_u32(attrs, MPLS_PROTECT_A_BFD_ID),
		.ifindex = attrs_u32(attrs, MPLS_PROTECT_A_BFD_IFINDEX),
		.vrf = attrs_u32(attrs, MPLS_PROTECT_A_BFD_VRF),
		.is_echo = attrs_find(attrs, MPLS_PROTECT_A_BFD_ECHO),
		.local = attrs_addr(attrs, MPLS_PROTECT_A_BFD_LOCAL),
		.peer = attrs_addr(attrs, MPLS_PROTECT_A_BFD_PEER),
		.next_hop = attrs_u32(attrs, MPLS_PROTECT_A_BFD_PATH),
	};

	if (bfd.id > LAST_FIB_ID)
		return set_aside(kernel, heirs, FIB_BFD, bfd.id);
	return outcome(kernel, fib_inherit_bfd(heirs->fib, &bfd), "BFD session",
		       bfd.id);
}

static void read_side(struct attrs side, struct fib_group *group)
{
	uint32_t id = attrs_u32(side, MPLS_PROTECT_A_SIDE_ID);
	struct nlattr *attr;
	int left, n_bfd = 0;

	if (id >= N_SIDES)
		return;
	nla_for_each_attr(attr, side.first, side.len, left) {
		struct attrs monitor = attrs_of_nest(attr);
		uint32_t bfd;

		if (nla_type(attr) != MPLS_PROTECT_A_SIDE_MONITOR)
			continue;
		bfd = attrs_u32(monitor, MPLS_PROTECT_A_MONITOR_BFD);
		if (!bfd)
			group->sides[id].carrier =
				attrs_u32(monitor,
					  MPLS_PROTECT_A_MONITOR_CARRIER);
		else if (n_bfd < SIDE_MAX_BFD)
			group->sides[id].bfd[n_bfd++] = bfd;
	}
}

static int inherit_group(struct kernel *kernel, struct attrs attrs, void *arg)
{
	const struct heirs *heirs = arg;
	struct fib_group group = {
		.id = attrs_u32(attrs, MPLS_PROTECT_A_GROUP_ID),
		.hold_off = attrs_u32(attrs, MPLS_PROTECT_A_GROUP_HOLD_OFF_US),
	};
	struct nlattr *attr;
	int left;

	if (group.id > LAST_FIB_ID)
		return set_aside(kernel, heirs, FIB_GROUP, group.id);
	nla_for_each_attr(attr, attrs.first, attrs.len, left)
		if (nla_type(attr) == MPLS_PROTECT_A_GROUP_SIDE)
			read_side(attrs_of_nest(attr), &group);
	return outcome(kernel, fib_inherit_group(heirs->fib, &group), "group",
		       group.id);
}

static int inherit_table(struct kernel *kernel, struct attrs attrs, void *arg)
{
	struct nlattr *leg = attrs_find(attrs, MPLS_PROTECT_A_TABLE_DEFAULT);
	uint32_t id = attrs_u32(attrs, MPLS_PROTECT_A_TABLE_ID);
	struct context_target fallback = {};
	const struct heirs *heirs = arg;

	if (leg)
		fallback = context_read_leg(kernel, attrs_of_nest(leg));
	fallback.cookie = attrs_u64(attrs, MPLS_PROTECT_A_TABLE_COOKIE);
	return outcome(kernel,
		       services_inherit_table(heirs->services, id, &fallback) ?:
			       fib_inherit_other(heirs->fib),
		       "context table", id);
}

/* Returns false for a leg that fib/ cannot have asked for. */
static bool read_leg(struct attrs attrs, struct fib_leg *leg)
{
	struct nlattr *labels = attrs_find(attrs, MPLS_PROTECT_A_LEG_LABELS);
	uint32_t side = attrs_u32(attrs, MPLS_PROTECT_A_LEG_SIDE);

	*leg = (struct fib_leg){
		.action = LEG_DELIVER,
		.next_hop = attrs_u32(attrs, MPLS_PROTECT_A_LEG_PATH),
		.label = labels && nla_len(labels) ? nla_get_u32(labels) :
						     LABEL_NONE,
		.context = attrs_u32(attrs, MPLS_PROTECT_A_LEG_TABLE),
		.group = attrs_u32(attrs, MPLS_PROTECT_A_LEG_GROUP),
		.side = side < N_SIDES ? side : SIDE_PRIMARY,
	};
	switch (attrs_u32(attrs, MPLS_PROTECT_A_LEG_ACTION)) {
	case MPLS_PROTECT_ACTION_FORWARD:
		leg->action = LEG_FORWARD;
		return !labels || nla_len(labels) <= (int)sizeof(leg->label);
	case MPLS_PROTECT_ACTION_POP:
		leg->action = LEG_POP;
		return true;
	case MPLS_PROTECT_ACTION_CONTEXT:
		leg->action = LEG_CONTEXT;
		return true;
	case MPLS_PROTECT_ACTION_DELIVER:
	case MPLS_PROTECT_ACTION_DROP: /* while its VRF was missing */
		return true;
	default:
		return false;
	}
}

static int inherit_entry(struct kernel *kernel, struct attrs attrs, void *arg)
{
	uint32_t table = attrs_u32(attrs, MPLS_PROTECT_A_LABEL_TABLE);
	struct fib_leg legs[MPLS_PROTECT_MAX_LEGS];
	const struct heirs *heirs = arg;
	struct fib_entry entry = {
		.label = attrs_u32(attrs, MPLS_PROTECT_A_LABEL_LABEL),
		.legs = legs,
		.mtu = attrs_u32(attrs, MPLS_PROTECT_A_LABEL_MTU),
		.cookie = attrs_u64(attrs, MPLS_PROTECT_A_LABEL_COOKIE),
		.flags = attrs_find(attrs, MPLS_PROTECT_A_LABEL_SHADOW) ?
				 ENTRY_IS_SHADOW :
				 0,
	};
	struct nlattr *attr;
	int left;

	if (table)
		return outcome(kernel,
			       services_inherit_label(heirs->services,
						      clock_now(), table,
						      entry.label, entry.cookie),
			       "context label", entry.label);
	nla_for_each_attr(attr, attrs.first, attrs.len, left)
		if (nla_type(attr) == MPLS_PROTECT_A_LABEL_LEG &&
		    (entry.n_legs == ARRAY_SIZE(legs) ||
		     !read_leg(attrs_of_nest(attr), &legs[entry.n_legs++])))
			entry.cookie = 0;
	return outcome(kernel, fib_inherit_entry(heirs->fib, &entry), "label",
		       entry.label);
}

int kernel_inherit(struct kernel *kernel, struct fib *fib,
		   struct services *services)
{
	static const struct {
		uint8_t command;
		module_object_fn *inherit;
	} steps[] = {
		{ MPLS_PROTECT_CMD_PATH_GET, inherit_next_hop },
		{ MPLS_PROTECT_CMD_BFD_GET, inherit_bfd },
		{ MPLS_PROTECT_CMD_GROUP_GET, inherit_group },
		{ MPLS_PROTECT_CMD_TABLE_GET, inherit_table },
		{ MPLS_PROTECT_CMD_LABEL_GET, inherit_entry },
	};
	struct heirs heirs = { fib, services };
	int err = 0;

	for (size_t i = 0; i < ARRAY_SIZE(steps) && !err; i++)
		err = module_walk(kernel, steps[i].command, steps[i].inherit,
				  &heirs);
	if (!err)
		err = leftovers_read(kernel);
	if (!err && (kernel->n_feeders || kernel->had_interfaces))
		err = fib_inherit_other(fib);
	if (err) {
		log_printf(kernel->log, LOG_ERR,
			   "cannot read what is in the module: %s",
			   strerror(-err));
		return err;
	}
	/* Events have been queued since before any of this was read. */
	events_resync(kernel);
	if (!fib_recovery_end(fib))
		leftovers_sweep(kernel);
	return 0;
}
