// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The operator's lsp devices that feed tunnels. A binding belongs to a name, and
 * follows it from device to device.
 */
#include <errno.h>
#include <stdlib.h>

#include "linux/internal.h"

struct device_binding {
	LIST_ENTRY(device_binding) node;
	struct device_settings device;
	uint32_t label;
	int ifindex; /* the device that the module may have bound, or 0 */
	bool written;
	bool reported_missing;
};

static struct device_binding *find(struct kernel *kernel, const char *name)
{
	struct device_binding *binding;

	LIST_FOREACH(binding, &kernel->bindings, node)
		if (!strcmp(binding->device.name, name))
			return binding;
	return NULL;
}

bool binding_exists(struct kernel *kernel, const char *name)
{
	return find(kernel, name);
}

static int detach(struct kernel *kernel, struct device_binding *binding)
{
	int err = 0;

	if (binding->ifindex)
		err = module_delete(kernel, MPLS_PROTECT_CMD_HEAD_DEL,
				    MPLS_PROTECT_A_HEAD_IFINDEX,
				    "unbind device", binding->ifindex);
	if (!err)
		binding->ifindex = 0;
	binding->written = false;
	return err;
}

void binding_drop_inherited(struct kernel *kernel, int ifindex)
{
	struct device_binding *binding;

	LIST_FOREACH(binding, &kernel->bindings, node)
		if (binding->ifindex == ifindex && binding->written)
			return;
	detach(kernel, &(struct device_binding){ .ifindex = ifindex });
}

static void report_missing(struct kernel *kernel,
			   struct device_binding *binding, bool name_is_taken)
{
	const char *name = binding->device.name;

	if (binding->reported_missing)
		return;
	binding->reported_missing = true;
	log_printf(kernel->log, LOG_WARNING,
		   "%s %s run: ip link add %s up type " MPLS_PROTECT_LINK_KIND,
		   name,
		   name_is_taken ? "is not an lsp device; rename it and" :
				   "does not exist;",
		   name);
}

static int attach(struct kernel *kernel, struct device_binding *binding)
{
	const struct link *link = link_by_name(kernel, binding->device.name);
	struct genl_request request;
	int err;

	if (!link || !link->is_head) {
		report_missing(kernel, binding, link);
		return 0;
	}
	binding->reported_missing = false;
	/* A changed link may be a new one with the old index. */
	if (binding->written && !link->changed)
		return 0;

	binding->ifindex = link->state.interface.ifindex;
	request = genl_begin(&kernel->module, MPLS_PROTECT_CMD_HEAD_SET);
	genl_put_u32(&request, MPLS_PROTECT_A_HEAD_IFINDEX, binding->ifindex);
	genl_put_u32(&request, MPLS_PROTECT_A_HEAD_LABEL, binding->label);
	if (binding->device.inner_label != LABEL_NONE)
		genl_put_u32(&request, MPLS_PROTECT_A_HEAD_INNER_LABEL,
			     binding->device.inner_label);
	err = module_commit(kernel, &request, "bind device", binding->ifindex);
	binding->written = !err;
	return err;
}

int bindings_follow_links(struct kernel *kernel)
{
	struct device_binding *binding;
	int first = 0;

	/* All let go first, since two devices may have traded names. */
	LIST_FOREACH(binding, &kernel->bindings, node) {
		const struct link *link = link_by_name(kernel,
						       binding->device.name);
		int err;

		if (link && link->state.interface.ifindex == binding->ifindex)
			continue;
		err = detach(kernel, binding);
		if (err)
			return err;
	}
	LIST_FOREACH(binding, &kernel->bindings, node) {
		int err = attach(kernel, binding);

		first = first ?: err;
	}
	return first;
}

int binding_set(void *arg, const struct device_settings *device, uint32_t label)
{
	struct kernel *kernel = arg;
	struct device_binding *binding = find(kernel, device->name);

	if (!binding) {
		binding = calloc(1, sizeof(*binding));
		if (!binding)
			return -ENOMEM;
		LIST_INSERT_HEAD(&kernel->bindings, binding, node);
	}
	binding->device = *device;
	binding->label = label;
	binding->written = false;
	if (bindings_follow_links(kernel))
		kernel_repair_later(kernel);
	return 0;
}

void binding_remove(void *arg, const char *name)
{
	struct device_binding *binding = find(arg, name);

	if (!binding)
		return;
	detach(arg, binding);
	LIST_REMOVE(binding, node);
	free(binding);
}

void bindings_free(struct kernel *kernel)
{
	struct device_binding *binding, *next;

	LIST_FOREACH_SAFE(binding, &kernel->bindings, node, next)
		free(binding);
	LIST_INIT(&kernel->bindings);
}
