// SPDX-License-Identifier: GPL-2.0-or-later
/* The operations of fib/, with the module's BFD sessions and groups. */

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
