// SPDX-License-Identifier: GPL-2.0-or-later
/* The module's objects, with its rules on what may refer to what. */
#include <errno.h>
#include <stdlib.h>

#include "base/hash.h"
#include "sim/model.h"

struct object *object_find(struct router *router, int kind, uint64_t id)
{
	struct object *object;

	LIST_FOREACH(object, &router->buckets[id % BUCKETS], in_bucket)
		if (object->kind == kind && object->id == id)
			return object;
	return NULL;
}

static void use(struct router *router, int kind, uint32_t id, int change)
{
	struct object *object = id ? object_find(router, kind, id) : NULL;

	if (id && !object)
		ck_abort_msg("%s refers to object %u of kind %d, which is missing",
			     router->name, id, kind);
	if (object)
		object->users += change;
}

static void use_all(struct router *router, const struct object *object,
		    int change)
{
	if (object->kind == OBJECT_TABLE || object->kind == OBJECT_TABLE_ENTRY)
		use(router, OBJECT_TABLE,
		    object->target.action == CONTEXT_TABLE ?
			    object->target.context :
			    0,
		    change);
	if (object->kind == FIB_BFD)
		use(router, FIB_NEXT_HOP, object->bfd.next_hop, change);
	for (size_t i = 0; object->kind == FIB_ENTRY && i < object->n_legs;
	     i++) {
		use(router, FIB_NEXT_HOP, object->legs[i].next_hop, change);
		use(router, FIB_GROUP, object->legs[i].group, change);
		use(router, OBJECT_TABLE, object->legs[i].context, change);
	}
	for (int side = 0; object->kind == FIB_GROUP && side < N_SIDES; side++)
		for (int i = 0; i < SIDE_MAX_BFD; i++)
			use(router, FIB_BFD, object->group.sides[side].bfd[i],
			    change);
}

/* Returns the object without its references, or NULL if the module is broken. */
static struct object *begin_set(struct router *router, int kind, uint64_t id)
{
	struct object *object = object_find(router, kind, id);

	if (router->module_broken)
		return NULL;
	sim.changed = true;
	if (object) {
		use_all(router, object, -1);
		object->is_inherited = false;
		return object;
	}
	object = calloc(1, sizeof(*object));
	object->kind = kind;
	object->id = id;
	LIST_INSERT_HEAD(&router->buckets[id % BUCKETS], object, in_bucket);
	LIST_INSERT_HEAD(&router->kinds[kind], object, in_kind);
	return object;
}

static void object_free(struct object *object)
{
	LIST_REMOVE(object, in_bucket);
	LIST_REMOVE(object, in_kind);
	free(object);
	sim.changed = true;
}

static int remove_object(struct router *router, int kind, uint64_t id)
{
	struct object *object = object_find(router, kind, id);

	if (!object)
		return -ENOENT;
	if (object->users)
		return -EBUSY;
	use_all(router, object, -1);
	object_free(object);
	return 0;
}

static int set_next_hop(void *arg, const struct fib_next_hop *path)
{
	struct object *object = begin_set(arg, FIB_NEXT_HOP, path->id);

	if (!object)
		return -ENOSPC;
	object->path = *path;
	return 0;
}

static int set_bfd(void *arg, const struct fib_bfd *bfd)
{
	struct router *router = arg;
	struct object *object;

	LIST_FOREACH(object, &router->kinds[FIB_BFD], in_kind)
		if (object->id != bfd->id &&
		    object->bfd.ifindex == bfd->ifindex &&
		    addr_equal(&object->bfd.local, &bfd->local) &&
		    addr_equal(&object->bfd.peer, &bfd->peer))
			return -EEXIST;
	object = begin_set(router, FIB_BFD, bfd->id);
	if (!object)
		return -ENOSPC;
	object->bfd = *bfd;
	use_all(router, object, 1);
	return 0;
}

static usec_t detect_time(void *arg, uint32_t id)
{
	return object_find(arg, FIB_BFD, id)->detect_time;
}

static int set_group(void *arg, const struct fib_group *group)
{
	struct object *object = begin_set(arg, FIB_GROUP, group->id);

	if (!object)
		return -ENOSPC;
	object->group = *group;
	use_all(arg, object, 1);
	return 0;
}

static int set_entry(void *arg, const struct fib_entry *entry)
{
	struct object *object = begin_set(arg, FIB_ENTRY, entry->label);

	if (!object)
		return -ENOSPC;
	if (!entry->n_legs || entry->n_legs > MAX_LEGS)
		ck_abort_msg("an entry has %zu legs", entry->n_legs);
	object->cookie = entry->cookie;
	object->mtu = entry->mtu;
	object->n_legs = entry->n_legs;
	memcpy(object->legs, entry->legs, entry->n_legs * sizeof(*entry->legs));
	use_all(arg, object, 1);
	return 0;
}

static int remove_kind(void *arg, enum fib_kind kind, uint32_t id)
{
	return remove_object(arg, kind, id);
}

static int add_route(void *arg, const struct prefix *prefix, uint32_t label)
{
	struct object *object =
		begin_set(arg, OBJECT_ROUTE,
			  fingerprint(label, prefix, sizeof(*prefix)));

	if (!object)
		return -ENOSPC;
	object->n_holds += label == LABEL_NONE;
	return 0;
}

static int remove_route(void *arg, const struct prefix *prefix, uint32_t label)
{
	uint64_t id = fingerprint(label, prefix, sizeof(*prefix));
	struct object *object = object_find(arg, OBJECT_ROUTE, id);

	if (object && object->n_holds && --object->n_holds)
		return 0;
	return remove_object(arg, OBJECT_ROUTE, id);
}

uint64_t device_id(const char *name)
{
	return fingerprint(0, name, strlen(name));
}

static uint64_t binding_id(const struct link_id *device,
			   const struct prefix *group)
{
	uint64_t id = device_id(device->name);

	return addr_is_set(&group->addr) ?
		       fingerprint(id, group, sizeof(*group)) :
		       id;
}

static int bind_device(void *arg, const struct link_id *device,
		       const struct prefix *group, uint32_t label,
		       uint32_t inner_label)
{
	struct object *object = begin_set(arg, OBJECT_DEVICE,
					  binding_id(device, group));

	if (!object)
		return -ENOSPC;
	object->bound_labels[0] = label;
	object->bound_labels[1] = inner_label;
	return 0;
}

static void unbind_device(void *arg, const struct link_id *device,
			  const struct prefix *group)
{
	remove_object(arg, OBJECT_DEVICE, binding_id(device, group));
}

static void sweep(void *arg)
{
	struct object *object, *next;
	struct router *router = arg;

	for (int kind = OBJECT_DEVICE; kind <= OBJECT_ROUTE; kind++)
		LIST_FOREACH_SAFE(object, &router->kinds[kind], in_kind, next)
			if (object->is_inherited)
				object_free(object);
	services_end_recovery(router->services);
}

const struct fib_ops sim_fib_ops = {
	.set_next_hop = set_next_hop,
	.set_bfd = set_bfd,
	.set_group = set_group,
	.set_entry = set_entry,
	.remove = remove_kind,
	.detect_time = detect_time,
	.add_route = add_route,
	.remove_route = remove_route,
	.bind_device = bind_device,
	.unbind_device = unbind_device,
	.sweep = sweep,
};

static int set_target(struct router *router, int kind, uint64_t id,
		      const struct context_target *target)
{
	struct object *object = begin_set(router, kind, id);

	if (!object)
		return -ENOSPC;
	object->target = *target;
	use_all(router, object, 1);
	return 0;
}

static int set_table(void *arg, uint32_t context,
		     const struct context_target *fallback)
{
	return set_target(arg, OBJECT_TABLE, context, fallback);
}

static int remove_table(void *arg, uint32_t context)
{
	int err = remove_object(arg, OBJECT_TABLE, context);
	struct object *object, *next;
	struct router *router = arg;

	LIST_FOREACH_SAFE(object, &router->kinds[OBJECT_TABLE_ENTRY], in_kind,
			  next)
		if (!err && object->id >> 32 == context)
			remove_object(router, OBJECT_TABLE_ENTRY, object->id);
	return err;
}

static int set_table_entry(void *arg, uint32_t context, uint32_t label,
			   const struct context_target *target)
{
	return set_target(arg, OBJECT_TABLE_ENTRY,
			  table_entry_id(context, label), target);
}

static int remove_table_entry(void *arg, uint32_t context, uint32_t label)
{
	return remove_object(arg, OBJECT_TABLE_ENTRY,
			     table_entry_id(context, label));
}

static struct link_id vrfs[] = {
	{ RED_IFINDEX, "red", LINK_VRF, 1, 0, false, 1 },
	{ BLUE_IFINDEX, "blue", LINK_VRF, 2, 0, false, 1 }
};

static const struct link_id *link_by_index(void *arg, int ifindex)
{
	const struct router *router = arg;

	vrfs[0].is_down = router->faults[VRF_DOWN];
	vrfs[0].n_mroutes = router->faults[NO_MROUTE] ?
				    0 :
				    1 + !router->faults[FEWER_MROUTES];
	for (size_t i = 0; i < ARRAY_SIZE(vrfs); i++)
		if (vrfs[i].ifindex == ifindex)
			return &vrfs[i];
	return NULL;
}

/* Any other name is that of an lsp device, unless it is "missing". */
static const struct link_id *link_by_name(void *arg, const char *name)
{
	static struct link_id device = { LSP_IFINDEX, "",    LINK_LSP, 3,
					 0,	      false, 1 };

	for (size_t i = 0; i < ARRAY_SIZE(vrfs); i++)
		if (!strcmp(vrfs[i].name, name))
			return link_by_index(arg, vrfs[i].ifindex);
	strncpy(device.name, name, sizeof(device.name) - 1);
	return *name && strcmp(name, "missing") ? &device : NULL;
}

static const struct link_id *next_vrf(void *arg, int ifindex)
{
	for (size_t i = 0; i < ARRAY_SIZE(vrfs); i++)
		if (vrfs[i].ifindex > ifindex)
			return link_by_index(arg, vrfs[i].ifindex);
	return NULL;
}

static bool has_entry(void *arg, uint32_t context, uint32_t label,
		      const struct context_target *target)
{
	return object_find(arg, OBJECT_TABLE_ENTRY,
			   table_entry_id(context, label));
}

static bool neighbor_answers(void *arg, int ifindex, const struct addr *addr)
{
	return !((struct router *)arg)->ce_link_down;
}

const struct context_ops sim_context_ops = {
	.set_table = set_table,
	.remove_table = remove_table,
	.set_entry = set_table_entry,
	.remove_entry = remove_table_entry,
	.link_by_index = link_by_index,
	.link_by_name = link_by_name,
	.next_vrf = next_vrf,
	.has_entry = has_entry,
	.neighbor_answers = neighbor_answers,
	.ask_for_routes = survey_ask,
};

static int report(struct router *router, struct object *object)
{
	struct fib *fib = router->fib;

	switch (object->kind) {
	case FIB_NEXT_HOP:
		return fib_inherit_next_hop(fib, &object->path);
	case FIB_BFD:
		object->reported = BFD_STATUS_DOWN;
		return fib_inherit_bfd(fib, &object->bfd);
	case FIB_GROUP:
		object->announced = SIDE_PRIMARY;
		return fib_inherit_group(fib, &object->group);
	case FIB_ENTRY:
		return fib_inherit_entry(fib,
					 &(struct fib_entry){
						 .label = object->id,
						 .n_legs = object->n_legs,
						 .legs = object->legs,
						 .cookie = object->cookie });
	case OBJECT_TABLE:
		return services_inherit_table(router->services, object->id, &object->target) ?:
			       fib_inherit_other(fib);
	case OBJECT_TABLE_ENTRY:
		return services_inherit_label(router->services, sim.now,
					      object->id >> 32, object->id,
					      object->target.cookie);
	default:
		object->is_inherited = true;
		object->n_holds = 0;
		return fib_inherit_other(fib);
	}
}

void module_report(struct router *router)
{
	static const int order[] = { FIB_NEXT_HOP,  FIB_BFD,
				     FIB_GROUP,	    FIB_ENTRY,
				     OBJECT_TABLE,  OBJECT_TABLE_ENTRY,
				     OBJECT_DEVICE, OBJECT_ROUTE };
	struct object *object;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		LIST_FOREACH(object, &router->kinds[order[i]], in_kind)
			ck_assert_int_eq(report(router, object), 0);
	if (router->module_enabled)
		ck_assert_int_eq(fib_inherit_other(router->fib), 0);
	router->module_enabled = true;
	if (fib_recovery_end(router->fib))
		services_begin_recovery(router->services);
	sim.changed = true;
}

void module_clear(struct router *router)
{
	struct object *object, *next;

	for (size_t kind = 0; kind < ARRAY_SIZE(router->kinds); kind++)
		LIST_FOREACH_SAFE(object, &router->kinds[kind], in_kind, next)
			object_free(object);
	router->module_enabled = false;
	sim.changed = true;
}

void sim_break_module(const char *name, bool broken)
{
	router_named(name)->module_broken = broken;
}

static size_t count_kind(const char *name, int kind)
{
	const struct object *object;
	size_t count = 0;

	LIST_FOREACH(object, &router_named(name)->kinds[kind], in_kind)
		count++;
	return count;
}

size_t sim_count_objects(const char *name, enum fib_kind kind)
{
	return count_kind(name, kind);
}

uint32_t sim_entry_mtu(const char *name, uint32_t label)
{
	return object_find(router_named(name), FIB_ENTRY, label)->mtu;
}

size_t sim_count_routes(const char *name)
{
	return count_kind(name, OBJECT_ROUTE) - sim_holds_route(name);
}

bool sim_holds_route(const char *name)
{
	struct addr shared = sim_addr("$shared");
	struct prefix prefix = prefix_of_host(&shared);

	return object_find(router_named(name), OBJECT_ROUTE,
			   fingerprint(LABEL_NONE, &prefix, sizeof(prefix)));
}
