// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * What an earlier agent left, and neither the core nor the mirror keeps track
 * of. It works on until it is set again, or the recovery ends.
 */
#include <errno.h>
#include <stdlib.h>

#include "linux/internal.h"

/* A route or a bound device. It must not outlast what its label stood for. */
struct feeder {
	uint32_t label;
	uint64_t cookie; /* of the label's entry */
	int ifindex; /* 0 for a route */
	struct prefix prefix; /* of a device: its groups, or unset */
	bool released;
};

struct stray {
	enum fib_kind kind;
	uint32_t id;
};

/* Makes room for one more after @n. */
static void *grow(void *array, size_t n, size_t size)
{
	return n & (n - 1) ? array : reallocarray(array, n ? 2 * n : 1, size);
}

int leftover_add_object(struct kernel *kernel, enum fib_kind kind, uint32_t id)
{
	struct stray *strays = grow(kernel->strays, kernel->n_strays,
				    sizeof(*strays));

	if (!strays)
		return -ENOMEM;
	strays[kernel->n_strays++] = (struct stray){ kind, id };
	kernel->strays = strays;
	return 0;
}

static void release(struct kernel *kernel, struct feeder *feeder)
{
	if (feeder->released)
		return;
	feeder->released = true;
	if (!feeder->ifindex)
		route_drop_inherited(kernel, &feeder->prefix);
	else
		device_unbind(kernel,
			      &(struct link_id){ .ifindex = feeder->ifindex },
			      &feeder->prefix);
}

static int add_feeder(struct kernel *kernel, const struct feeder *feeder)
{
	struct feeder *feeders = grow(kernel->feeders, kernel->n_feeders,
				      sizeof(*feeders));

	if (!feeders)
		return -ENOMEM;
	feeders[kernel->n_feeders++] = *feeder;
	kernel->feeders = feeders;
	return 0;
}

/* One without an entry forwards nothing, and any LSP may get its label. */
static int find_entry(struct kernel *kernel, struct feeder *feeder)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_LABEL_GET);
	struct nlmsghdr *reply;
	int err;

	genl_put_u32(&request, MPLS_PROTECT_A_LABEL_LABEL, feeder->label);
	err = genl_get(&kernel->module, &request, &reply);
	if (err == -ENOMEM)
		return err;
	if (err)
		release(kernel, feeder);
	else
		feeder->cookie = attrs_u64(attrs_of_message(reply),
					   MPLS_PROTECT_A_LABEL_COOKIE);
	return 0;
}

int leftover_add_route(struct kernel *kernel, const struct prefix *prefix,
		       uint32_t label)
{
	return add_feeder(kernel, &(struct feeder){ .label = label,
						    .prefix = *prefix });
}

static int add_binding(struct kernel *kernel, struct attrs head, void *arg)
{
	struct feeder feeder = {
		.label = attrs_u32(head, MPLS_PROTECT_A_HEAD_LABEL),
		.ifindex = attrs_u32(head, MPLS_PROTECT_A_HEAD_IFINDEX),
	};

	return add_feeder(kernel, &feeder);
}

static int add_channel(struct kernel *kernel, struct attrs channel, void *arg)
{
	struct feeder feeder = {
		.label = attrs_u32(channel, MPLS_PROTECT_A_CHANNEL_LABEL),
		.ifindex = attrs_u32(channel, MPLS_PROTECT_A_CHANNEL_IFINDEX),
		.prefix.addr = attrs_addr(channel,
					  MPLS_PROTECT_A_CHANNEL_PREFIX),
		.prefix.len = attrs_u32(channel,
					MPLS_PROTECT_A_CHANNEL_PREFIX_LEN),
	};

	return add_feeder(kernel, &feeder);
}

static int read_channels(struct kernel *kernel)
{
	int err = module_walk(kernel, MPLS_PROTECT_CMD_CHANNEL_GET, add_channel,
			      NULL);

	/* After an upgrade, the module may be older than the agent. */
	return err == -EOPNOTSUPP ? 0 : err;
}

static int feeder_cmp(const void *a, const void *b)
{
	const struct feeder *x = a, *y = b;

	return ORDER(x->label, y->label);
}

int leftovers_read(struct kernel *kernel)
{
	int err = routes_inherit(kernel);

	if (!err)
		err = module_walk(kernel, MPLS_PROTECT_CMD_HEAD_GET,
				  add_binding, NULL);
	if (!err)
		err = read_channels(kernel);
	for (size_t i = 0; i < kernel->n_feeders && !err; i++)
		if (kernel->feeders[i].label != LABEL_NONE)
			err = find_entry(kernel, &kernel->feeders[i]);
	if (kernel->n_feeders)
		qsort(kernel->feeders, kernel->n_feeders, sizeof(struct feeder),
		      feeder_cmp);
	return err;
}

void leftovers_follow_entry(struct kernel *kernel, uint32_t label,
			    const struct fib_entry *entry)
{
	struct feeder key = { .label = label }, *feeder;

	if (!kernel->n_feeders)
		return;
	feeder = bsearch(&key, kernel->feeders, kernel->n_feeders, sizeof(key),
			 feeder_cmp);
	if (!feeder || (entry && entry->cookie == feeder->cookie))
		return;
	while (feeder > kernel->feeders && feeder[-1].label == label)
		feeder--;
	while (feeder < kernel->feeders + kernel->n_feeders &&
	       feeder->label == label)
		release(kernel, feeder++);
}

/* One that overlaps would go on taking packets that are now another tunnel's. */
void leftovers_follow_binding(struct kernel *kernel, int ifindex,
			      const struct prefix *group)
{
	for (size_t i = 0; i < kernel->n_feeders; i++) {
		struct feeder *feeder = &kernel->feeders[i];

		if (feeder->ifindex != ifindex)
			continue;
		if (!memcmp(&feeder->prefix, group, sizeof(*group)))
			feeder->released = true;
		else if (groups_overlap(&feeder->prefix, group))
			release(kernel, feeder);
	}
}

static int disable_unused(struct kernel *kernel, struct attrs iface, void *arg)
{
	int ifindex = attrs_u32(iface, MPLS_PROTECT_A_IFACE_IFINDEX);
	const struct link *link = link_by_index(kernel, ifindex);

	return link && link->state.rsvp ? 0 :
					  module_enable(kernel, ifindex, false);
}

void leftovers_sweep(struct kernel *kernel)
{
	for (size_t i = 0; i < kernel->n_feeders; i++)
		release(kernel, &kernel->feeders[i]);
	/* Each was read after those that it may refer to. */
	for (size_t i = kernel->n_strays; i-- > 0;)
		module_remove(kernel, kernel->strays[i].kind,
			      kernel->strays[i].id);
	leftovers_free(kernel);
	module_walk(kernel, MPLS_PROTECT_CMD_IFACE_GET, disable_unused, NULL);
	neighbors_sweep(kernel);
	kernel->has_swept = true;
	heads_sweep(kernel);
}

void leftovers_free(struct kernel *kernel)
{
	free(kernel->feeders);
	kernel->feeders = NULL;
	kernel->n_feeders = 0;
	free(kernel->strays);
	kernel->strays = NULL;
	kernel->n_strays = 0;
}
