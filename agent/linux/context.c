// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The module's context tables. A target that is a neighbour needs a next hop. Such
 * next hops are shared, and take their ids from the top of the range, far from the
 * core's, which count up from 1.
 */
#include <errno.h>
#include <stdlib.h>

#include "linux/inspect.h"
#include "linux/internal.h"

/* The module holds no more next hops than this. */
#define MAX_NEIGHBORS 262144

static uint32_t next_hop_id(size_t slot)
{
	return UINT32_MAX - slot;
}

static size_t slot_of(uint32_t id)
{
	return UINT32_MAX - id;
}

bool is_service_next_hop(uint32_t id)
{
	return slot_of(id) < MAX_NEIGHBORS;
}

static int provide_slots(struct kernel *kernel, size_t n)
{
	struct fib_next_hop *grown;

	if (n <= kernel->n_neighbors)
		return 0;
	grown = reallocarray(kernel->neighbors, n, sizeof(*grown));
	if (!grown)
		return -ENOMEM;
	for (size_t i = kernel->n_neighbors; i < n; i++)
		grown[i] = (struct fib_next_hop){ .id = next_hop_id(i) };
	kernel->neighbors = grown;
	kernel->n_neighbors = n;
	return 0;
}

int neighbor_inherit(struct kernel *kernel, const struct fib_next_hop *next_hop)
{
	int err = provide_slots(kernel, slot_of(next_hop->id) + 1);

	if (!err)
		kernel->neighbors[slot_of(next_hop->id)] = *next_hop;
	return err;
}

/* The module refuses to delete a next hop that a leg still uses. */
static bool release_next_hop(struct kernel *kernel, size_t slot)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_PATH_DEL);

	genl_put_u32(&request, MPLS_PROTECT_A_PATH_ID, next_hop_id(slot));
	if (genl_commit(&kernel->module, &request))
		return false;
	kernel->neighbors[slot].ifindex = 0;
	return true;
}

void neighbors_sweep(struct kernel *kernel)
{
	for (size_t i = 0; i < kernel->n_neighbors; i++)
		if (kernel->neighbors[i].ifindex)
			release_next_hop(kernel, i);
}

/* Any change to a table may have dropped the last use of a next hop. */
static int changed(struct kernel *kernel, int err)
{
	if (kernel->n_neighbors)
		kernel_repair_later(kernel);
	return err;
}

static struct fib_next_hop *neighbor_slot(struct kernel *kernel,
					  const struct context_target *target)
{
	struct fib_next_hop *unused = NULL;

	for (size_t i = 0; i < kernel->n_neighbors; i++) {
		struct fib_next_hop *next_hop = &kernel->neighbors[i];

		if (!next_hop->ifindex)
			unused = next_hop;
		else if (next_hop->ifindex == target->ifindex &&
			 addr_equal(&next_hop->gateway, &target->neighbor))
			return next_hop;
	}
	if (unused || provide_slots(kernel, kernel->n_neighbors + 1))
		return unused;
	return &kernel->neighbors[kernel->n_neighbors - 1];
}

/* Sets @id to the next hop of @target, if it needs one. */
static int provide_next_hop(struct kernel *kernel,
			    const struct context_target *target, uint32_t *id)
{
	struct fib_next_hop *slot, next_hop;
	int err;

	if (target->action != CONTEXT_NEIGHBOR)
		return 0;
	slot = neighbor_slot(kernel, target);
	if (!slot)
		return -ENOMEM;
	/* Also when it exists: it dies with its device, whose index can return. */
	next_hop = (struct fib_next_hop){ .id = slot->id,
					  .ifindex = target->ifindex,
					  .gateway = target->neighbor };
	err = module_set_next_hop(kernel, &next_hop);
	if (!err)
		*slot = next_hop;
	*id = next_hop.id;
	return err;
}

static void put_leg(struct genl_request *request, int type,
		    const struct context_target *target, uint32_t next_hop)
{
	static const uint32_t actions[] = {
		[CONTEXT_DROP] = MPLS_PROTECT_ACTION_DROP,
		[CONTEXT_POP] = MPLS_PROTECT_ACTION_POP,
		[CONTEXT_DELIVER] = MPLS_PROTECT_ACTION_DELIVER,
		[CONTEXT_NEIGHBOR] = MPLS_PROTECT_ACTION_NEIGHBOR,
		[CONTEXT_TABLE] = MPLS_PROTECT_ACTION_CONTEXT,
	};
	struct nlattr *nest = genl_nest(request, type);

	genl_put_u32(request, MPLS_PROTECT_A_LEG_ACTION,
		     actions[target->action]);
	if (target->action == CONTEXT_DELIVER && target->ifindex)
		genl_put_u32(request, MPLS_PROTECT_A_LEG_IFINDEX,
			     target->ifindex);
	if (target->action == CONTEXT_TABLE)
		genl_put_u32(request, MPLS_PROTECT_A_LEG_TABLE, target->context);
	if (next_hop)
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PATH, next_hop);
	if (next_hop || target->action == CONTEXT_DELIVER)
		genl_put_u32(request, MPLS_PROTECT_A_LEG_PAYLOAD,
			     target->payload);
	genl_nest_end(request, nest);
}

struct context_target context_read_leg(const struct kernel *kernel,
				       struct attrs leg)
{
	size_t slot = slot_of(attrs_u32(leg, MPLS_PROTECT_A_LEG_PATH));
	struct context_target target = {
		.ifindex = attrs_u32(leg, MPLS_PROTECT_A_LEG_IFINDEX),
		.payload = attrs_u32(leg, MPLS_PROTECT_A_LEG_PAYLOAD),
		.context = attrs_u32(leg, MPLS_PROTECT_A_LEG_TABLE),
	};

	switch (attrs_u32(leg, MPLS_PROTECT_A_LEG_ACTION)) {
	case MPLS_PROTECT_ACTION_DELIVER:
		target.action = CONTEXT_DELIVER;
		break;
	case MPLS_PROTECT_ACTION_CONTEXT:
		target.action = CONTEXT_TABLE;
		break;
	case MPLS_PROTECT_ACTION_NEIGHBOR:
		if (slot >= kernel->n_neighbors)
			break;
		target.action = CONTEXT_NEIGHBOR;
		target.ifindex = kernel->neighbors[slot].ifindex;
		target.neighbor = kernel->neighbors[slot].gateway;
		break;
	}
	return target;
}

static int set_table(void *arg, uint32_t context,
		     const struct context_target *fallback)
{
	struct kernel *kernel = arg;
	struct genl_request request;
	uint32_t next_hop = 0;
	int err = provide_next_hop(kernel, fallback, &next_hop);

	if (err)
		return err;
	request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_TABLE_SET);
	genl_put_u32(&request, MPLS_PROTECT_A_TABLE_ID, context);
	genl_put_u64(&request, MPLS_PROTECT_A_TABLE_COOKIE, fallback->cookie);
	/* With none, the module counts the drops under a name that says why. */
	if (fallback->action != CONTEXT_DROP)
		put_leg(&request, MPLS_PROTECT_A_TABLE_DEFAULT, fallback,
			next_hop);
	return changed(kernel, module_commit(kernel, &request,
					     "set context table", context));
}

static int remove_table(void *arg, uint32_t context)
{
	return changed(arg, module_delete(arg, MPLS_PROTECT_CMD_TABLE_DEL,
					  MPLS_PROTECT_A_TABLE_ID,
					  "delete context table", context));
}

static struct genl_request begin_entry(struct kernel *kernel, uint8_t command,
				       uint32_t context, uint32_t label)
{
	struct genl_request request = genl_begin(&kernel->module, command);

	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_TABLE, context);
	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_LABEL, label);
	return request;
}

static int set_entry(void *arg, uint32_t context, uint32_t label,
		     const struct context_target *target)
{
	struct kernel *kernel = arg;
	struct genl_request request;
	uint32_t next_hop = 0;
	int err = provide_next_hop(kernel, target, &next_hop);

	if (err)
		return err;
	request = begin_entry(kernel, MPLS_PROTECT_CMD_LABEL_SET, context,
			      label);
	genl_put_u64(&request, MPLS_PROTECT_A_LABEL_COOKIE, target->cookie);
	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_TTL_MODE,
		     kernel->settings.ttl_mode);
	put_leg(&request, MPLS_PROTECT_A_LABEL_LEG, target, next_hop);
	return changed(kernel, module_commit(kernel, &request,
					     "set context label", label));
}

static int remove_entry(void *arg, uint32_t context, uint32_t label)
{
	struct kernel *kernel = arg;
	struct genl_request request =
		begin_entry(kernel, MPLS_PROTECT_CMD_LABEL_DEL, context, label);

	return changed(kernel, genl_commit(&kernel->module, &request));
}

static bool has_entry(void *arg, uint32_t context, uint32_t label,
		      const struct context_target *target)
{
	int result = inspect_context_entry(arg, context, label, target);

	return result && result != -ENOENT;
}

const struct context_ops kernel_context_ops = {
	.set_table = set_table,
	.remove_table = remove_table,
	.set_entry = set_entry,
	.remove_entry = remove_entry,
	.link_by_index = link_id_by_index,
	.link_by_name = link_id_by_name,
	.next_vrf = link_next_vrf,
	.has_entry = has_entry,
	.neighbor_answers = gateway_answers,
	.ask_for_routes = survey_soon,
};
