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

int device_bind(void *arg, const struct link_id *device, uint32_t label,
		uint32_t inner_label)
{
	struct kernel *kernel = arg;
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_HEAD_SET);
	int err;

	genl_put_u32(&request, MPLS_PROTECT_A_HEAD_IFINDEX, device->ifindex);
	genl_put_u32(&request, MPLS_PROTECT_A_HEAD_LABEL, label);
	if (inner_label != LABEL_NONE)
		genl_put_u32(&request, MPLS_PROTECT_A_HEAD_INNER_LABEL,
			     inner_label);
	err = module_commit(kernel, &request, "bind device", device->ifindex);
	if (!err)
		link_by_index(kernel, device->ifindex)->is_bound = true;
	return err;
}

void device_unbind(void *arg, const struct link_id *device)
{
	struct link *link = link_by_index(arg, device->ifindex);

	if (link)
		link->is_bound = false;
	module_delete(arg, MPLS_PROTECT_CMD_HEAD_DEL,
		      MPLS_PROTECT_A_HEAD_IFINDEX, "unbind device",
		      device->ifindex);
}
