// SPDX-License-Identifier: GPL-2.0-or-later
#include "fib/internal.h"

/* In tasks. Linux compares a new route with all others on its device. */
#define ROUTE_COST 7

void fib_join(struct fib *fib, struct fib_owner *owner,
	      const struct fib_owner_ops *ops)
{
	*owner = (struct fib_owner){ .fib = fib, .ops = ops };
	LIST_INSERT_HEAD(&fib->owners, owner, link);
}

void fib_leave(struct fib_owner *owner)
{
	LIST_REMOVE(owner, link);
}

void owners_wake(struct fib *fib)
{
	for_each_owner(owner, fib)
		owner->ops->changed(owner);
}

uint32_t fib_new_id(struct fib *fib)
{
	if (!++fib->last_id)
		fib->last_id++;
	return fib->last_id;
}

bool dataplane_remove(struct fib *fib, enum fib_kind kind, uint32_t id)
{
	int err = dataplane_call(fib, remove, kind, id);

	return !err || err == -ENOENT;
}

int fib_add_route(struct fib_owner *owner, const struct prefix *prefix,
		  uint32_t label)
{
	tasks_charge(&owner->fib->tasks, ROUTE_COST);
	return dataplane_call(owner->fib, add_route, prefix, label);
}

void fib_remove_route(struct fib_owner *owner, const struct prefix *prefix,
		      uint32_t label)
{
	if (!owner->is_silent)
		dataplane_call(owner->fib, remove_route, prefix, label);
}

int fib_bind_device(struct fib_owner *owner, const struct link_id *device,
		    const struct prefix *group, uint32_t label,
		    uint32_t inner_label)
{
	return dataplane_call(owner->fib, bind_device, device, group, label,
			      inner_label);
}

void fib_unbind_device(struct fib_owner *owner, const struct link_id *device,
		       const struct prefix *group)
{
	if (!owner->is_silent)
		dataplane_call(owner->fib, unbind_device, device, group);
}
