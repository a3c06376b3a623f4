// SPDX-License-Identifier: GPL-2.0-or-later
/* Entries of the module's main table, and the lsp devices that feed them. */
#include "linux/internal.h"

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

int entry_set(void *arg, const struct fib_entry *entry)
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
		genl_nest_end(&request, nest);
	}
	leftovers_follow_entry(kernel, entry->label, entry);
	return module_commit(kernel, &request, "set label", entry->label);
}

int entry_remove(struct kernel *kernel, uint32_t label)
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

int device_bind(void *arg, const struct link_id *device,
		const struct prefix *group, uint32_t label, uint32_t inner_label)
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
