// SPDX-License-Identifier: GPL-2.0-or-later
/* The operations of fib/, on the module's entries, lsp devices, BFD sessions and groups. */

#include <errno.h>

#include "linux/internal.h"

/* These values cross netlink as they are. */
#define SAME(ours, theirs) \
	_Static_assert((int)(ours) == (int)MPLS_PROTECT_##theirs, #ours)

SAME(SIDE_PRIMARY, SIDE_PRIMARY);
SAME(SIDE_BYPASS, SIDE_BYPASS);
SAME(SIDE_BACKUP, SIDE_BACKUP);
SAME(PAYLOAD_ANY_IP, PAYLOAD_ANY_IP);
SAME(PAYLOAD_IPV4, PAYLOAD_IPV4);
SAME(PAYLOAD_IPV6, PAYLOAD_IPV6);
SAME(BFD_AUTH_KEYED_SHA1, BFD_AUTH_KEYED_SHA1);
SAME(BFD_AUTH_METICULOUS_SHA1, BFD_AUTH_METICULOUS_SHA1);
SAME(GROUP_AUTO, MODE_AUTO);
SAME(GROUP_FORCED, MODE_FORCED);
SAME(GROUP_LOCKED_OUT, MODE_LOCKED_OUT);
SAME(TTL_UNIFORM, TTL_MODE_UNIFORM);
SAME(TTL_PIPE, TTL_MODE_PIPE);

static uint32_t put_action_details(struct genl_request *request,
				   const struct fib_leg *leg)
{
	switch (leg->action) {
	case LEG_FORWARD:
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PATH, leg->next_hop);
		if (leg->label != LABEL_NONE &&
		    leg->label != LABEL_IMPLICIT_NULL)
			genl_put_u32(request, MPLS_PROTECT_A_LEG_LABELS,
				     leg->label);
		return MPLS_PROTECT_ACTION_FORWARD;
	case LEG_POP:
		return MPLS_PROTECT_ACTION_POP;
	case LEG_CONTEXT:
		genl_put_u32(request, MPLS_PROTECT_A_LEG_TABLE, leg->context);
		return MPLS_PROTECT_ACTION_CONTEXT;
	case LEG_DELIVER:
		/* Never the main table in place of a VRF that has gone. */
		if (leg->device.name[0] && !leg->device.ifindex)
			break;
		if (leg->device.ifindex)
			genl_put_u32(request, MPLS_PROTECT_A_LEG_IFINDEX,
				     leg->device.ifindex);
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PAYLOAD, leg->payload);
		return MPLS_PROTECT_ACTION_DELIVER;
	}
	return MPLS_PROTECT_ACTION_DROP;
}

static int entry_set(void *arg, const struct fib_entry *entry)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_LABEL_SET);

	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_LABEL, entry->label);
	genl_put_u64(&request, MPLS_PROTECT_A_LABEL_COOKIE, entry->cookie);
	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_TTL_MODE,
		     kernel->settings.ttl_mode);
	if (entry->mtu)
		genl_put_u32(&request, MPLS_PROTECT_A_LABEL_MTU, entry->mtu);
	if (entry->flags & ENTRY_BALANCES)
		genl_put(&request, MPLS_PROTECT_A_LABEL_BALANCE, NULL, 0);
	if (entry->flags & ENTRY_IS_SHADOW)
		genl_put(&request, MPLS_PROTECT_A_LABEL_SHADOW, NULL, 0);
	if (entry->witness)
		genl_put_u32(&request, MPLS_PROTECT_A_LABEL_WITNESS,
			     entry->witness);
	for (size_t i = 0; i < entry->n_legs; i++) {
		struct nlattr *nest = genl_nest(&request,
						MPLS_PROTECT_A_LABEL_LEG);
		const struct fib_leg *leg = &entry->legs[i];
		uint32_t action = put_action_details(&request, leg);

		genl_put_u32(&request, MPLS_PROTECT_A_LEG_ACTION, action);
		if (leg->group) {
			genl_put_u32(&request, MPLS_PROTECT_A_LEG_GROUP,
				     leg->group);
			genl_put_u32(&request, MPLS_PROTECT_A_LEG_SIDE,
				     leg->side);
		}
		if (leg->instead_of)
			genl_put_u32(&request, MPLS_PROTECT_A_LEG_INSTEAD_OF,
				     leg->instead_of);
		genl_nest_end(&request, nest);
	}
	leftovers_follow_entry(kernel, entry->label, entry);
	return module_commit(kernel, &request, "set label", entry->label);
}

static int entry_remove(struct kernel *kernel, uint32_t label)
{
	leftovers_follow_entry(kernel, label, NULL);
	return module_delete(kernel, MPLS_PROTECT_CMD_LABEL_DEL,
			     MPLS_PROTECT_A_LABEL_LABEL, "delete label", label);
}

static struct genl_request begin_channel(struct kernel *kernel, uint8_t command,
					 int ifindex, const struct prefix *group)
{
	struct genl_request request = genl_begin(&kernel->module, command);

	genl_put_u32(&request, MPLS_PROTECT_A_CHANNEL_IFINDEX, ifindex);
	genl_put_addr(&request, MPLS_PROTECT_A_CHANNEL_PREFIX, &group->addr);
	genl_put_u32(&request, MPLS_PROTECT_A_CHANNEL_PREFIX_LEN, group->len);
	return request;
}

static int device_bind(void *arg, const struct link_id *device,
		       const struct prefix *group, uint32_t label,
		       uint32_t inner_label)
{
	bool is_channel = addr_is_set(&group->addr);
	struct kernel *kernel = arg;
	struct genl_request request;
	int err;

	if (is_channel) {
		request = begin_channel(kernel, MPLS_PROTECT_CMD_CHANNEL_SET,
					device->ifindex, group);
	} else {
		request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_HEAD_SET);
		genl_put_u32(&request, MPLS_PROTECT_A_HEAD_IFINDEX,
			     device->ifindex);
	}
	genl_put_u32(&request,
		     is_channel ? MPLS_PROTECT_A_CHANNEL_LABEL :
				  MPLS_PROTECT_A_HEAD_LABEL,
		     label);
	if (inner_label != LABEL_NONE)
		genl_put_u32(&request,
			     is_channel ? MPLS_PROTECT_A_CHANNEL_INNER_LABEL :
					  MPLS_PROTECT_A_HEAD_INNER_LABEL,
			     inner_label);
	err = module_commit(kernel, &request, "bind device", device->ifindex);
	if (err)
		return err;
	leftovers_follow_binding(kernel, device->ifindex, group);
	link_by_index(kernel, device->ifindex)->is_bound = true;
	return 0;
}

void device_unbind(void *arg, const struct link_id *device,
		   const struct prefix *group)
{
	struct link *link = link_by_index(arg, device->ifindex);
	struct genl_request request;

	if (addr_is_set(&group->addr)) {
		request = begin_channel(arg, MPLS_PROTECT_CMD_CHANNEL_DEL,
					device->ifindex, group);
		module_commit_deletion(arg, &request, "unbind a group of device",
				       device->ifindex);
		return;
	}
	if (link)
		link->is_bound = false;
	module_delete(arg, MPLS_PROTECT_CMD_HEAD_DEL,
		      MPLS_PROTECT_A_HEAD_IFINDEX, "unbind device",
		      device->ifindex);
}

static int set_bfd(void *arg, const struct fib_bfd *bfd)
{
	const struct bfd_settings *settings = &bfd->settings;
	struct kernel *kernel = arg;
	int err = bfd->ifindex ? link_take_bfd(kernel, bfd->ifindex) : 0;
	struct genl_request request;

	if (err)
		return err;
	request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_BFD_SET);
	genl_put_u32(&request, MPLS_PROTECT_A_BFD_ID, bfd->id);
	genl_put_addr(&request, MPLS_PROTECT_A_BFD_LOCAL, &bfd->local);
	genl_put_addr(&request, MPLS_PROTECT_A_BFD_PEER, &bfd->peer);
	if (bfd->ifindex)
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_IFINDEX, bfd->ifindex);
	else
		genl_put(&request, MPLS_PROTECT_A_BFD_MULTIHOP, NULL, 0);
	if (bfd->vrf)
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_VRF, bfd->vrf);
	if (settings->min_ttl)
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_MIN_TTL,
			     settings->min_ttl);
	if (bfd->is_echo)
		genl_put(&request, MPLS_PROTECT_A_BFD_ECHO, NULL, 0);
	if (bfd->next_hop)
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_PATH, bfd->next_hop);
	genl_put_u32(&request, MPLS_PROTECT_A_BFD_MIN_TX_US, settings->interval);
	genl_put_u32(&request, MPLS_PROTECT_A_BFD_MIN_RX_US, settings->interval);
	genl_put_u32(&request, MPLS_PROTECT_A_BFD_MULTIPLIER,
		     settings->multiplier);
	if (settings->auth != BFD_AUTH_NONE) {
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_AUTH, settings->auth);
		genl_put_u32(&request, MPLS_PROTECT_A_BFD_KEY_ID,
			     settings->key_id);
		genl_put(&request, MPLS_PROTECT_A_BFD_KEY, settings->key,
			 settings->key_len);
	}
	return module_commit(kernel, &request, "set BFD session", bfd->id);
}

static usec_t detect_time(void *arg, uint32_t id)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_BFD_GET);
	struct nlmsghdr *reply;

	genl_put_u32(&request, MPLS_PROTECT_A_BFD_ID, id);
	if (genl_get(&kernel->module, &request, &reply))
		return NEVER;
	return attrs_u64(attrs_of_message(reply), MPLS_PROTECT_A_BFD_DETECT_TIME_US) ?:
		       NEVER;
}

static void put_monitor(struct genl_request *request, int type, uint32_t id)
{
	struct nlattr *nest = genl_nest(request, MPLS_PROTECT_A_SIDE_MONITOR);

	genl_put_u32(request, type, id);
	genl_nest_end(request, nest);
}

static int set_group(void *arg, const struct fib_group *group)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_GROUP_SET);

	genl_put_u32(&request, MPLS_PROTECT_A_GROUP_ID, group->id);
	genl_put_u32(&request, MPLS_PROTECT_A_GROUP_HOLD_OFF_US,
		     group->hold_off);
	for (int side = 0; side < N_SIDES; side++) {
		const struct fib_monitors *monitors = &group->sides[side];
		struct nlattr *nest;

		if (!monitors->carrier)
			continue;
		nest = genl_nest(&request, MPLS_PROTECT_A_GROUP_SIDE);
		genl_put_u32(&request, MPLS_PROTECT_A_SIDE_ID, side);
		put_monitor(&request, MPLS_PROTECT_A_MONITOR_CARRIER,
			    monitors->carrier);
		for (int i = 0; i < SIDE_MAX_BFD; i++)
			if (monitors->bfd[i])
				put_monitor(&request, MPLS_PROTECT_A_MONITOR_BFD,
					    monitors->bfd[i]);
		genl_nest_end(&request, nest);
	}
	return module_commit(kernel, &request, "set group", group->id);
}

static int remove_object(void *arg, enum fib_kind kind, uint32_t id)
{
	return kind == FIB_ENTRY ? entry_remove(arg, id) :
				   module_remove(arg, kind, id);
}

static void sweep(void *arg)
{
	struct kernel *kernel = arg;

	leftovers_sweep(kernel);
	kernel->listener->swept(kernel->listener_arg);
}

const struct fib_ops kernel_fib_ops = {
	.set_next_hop = module_set_next_hop,
	.set_bfd = set_bfd,
	.set_group = set_group,
	.set_entry = entry_set,
	.remove = remove_object,
	.detect_time = detect_time,
	.add_route = route_add,
	.remove_route = route_remove,
	.bind_device = device_bind,
	.unbind_device = device_unbind,
	.sweep = sweep,
};

int kernel_group_request(struct kernel *kernel, uint32_t id,
			 enum mpls_protect_request what, char why[REASON_SIZE])
{
	struct genl_request request =
		genl_begin(&kernel->module, MPLS_PROTECT_CMD_GROUP_REQUEST);
	int err;

	genl_put_u32(&request, MPLS_PROTECT_A_GROUP_ID, id);
	genl_put_u32(&request, MPLS_PROTECT_A_GROUP_REQUEST, what);
	err = genl_commit(&kernel->module, &request);
	if (err)
		memcpy(why, kernel->module.error, REASON_SIZE);
	return err;
}

bool kernel_has_group(void *arg, uint32_t id)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_GROUP_GET);
	struct nlmsghdr *reply;

	genl_put_u32(&request, MPLS_PROTECT_A_GROUP_ID, id);
	return genl_get(&kernel->module, &request, &reply) != -ENOENT;
}
