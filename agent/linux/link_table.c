// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds links, for this folder, the services and bfdd's sessions. */
#include <errno.h>
#include <stdio.h>

#include "linux/internal.h"

static int link_cmp(const struct link *a, const struct link *b)
{
	return a->state.interface.ifindex - b->state.interface.ifindex;
}

RB_GENERATE(link_tree, link, node, link_cmp)

struct link *link_by_index(struct kernel *kernel, int ifindex)
{
	struct link key = { .state.interface.ifindex = ifindex };

	return RB_FIND(link_tree, &kernel->links, &key);
}

struct link *link_by_name(struct kernel *kernel, const char *name)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links)
		if (!link->gone && !strcmp(link->state.interface.name, name))
			return link;
	return NULL;
}

static int name_cmp(const struct link *a, const struct link *b)
{
	return strcmp(a->id.name, b->id.name);
}

RB_PROTOTYPE(name_tree, link, by_name, name_cmp)
RB_GENERATE(name_tree, link, by_name, name_cmp)

const struct link_id *link_id_by_index(void *kernel, int ifindex)
{
	const struct link *link = link_by_index(kernel, ifindex);

	return link && link->id.ifindex ? &link->id : NULL;
}

static struct link *known_as(struct kernel *kernel, const char *name)
{
	struct link key = {};

	snprintf(key.id.name, sizeof(key.id.name), "%s", name);
	return RB_FIND(name_tree, &kernel->names, &key);
}

const struct link_id *link_id_by_name(void *kernel, const char *name)
{
	const struct link *link = known_as(kernel, name);

	return link ? &link->id : NULL;
}

void link_withdraw_id(struct kernel *kernel, struct link *link)
{
	if (!link || !link->id.ifindex)
		return;
	RB_REMOVE(name_tree, &kernel->names, link);
	link->id.ifindex = 0;
	kernel->listener->name_changed(kernel->listener_arg, &link->id);
}

void link_publish_id(struct kernel *kernel, struct link *link)
{
	const struct interface_state *interface = &link->state.interface;

	link->id.vrf = link->state.in_vrf ? link->master : 0;
	link->id.is_down = !interface->running;
	if (link->id.ifindex && link->id.kind == link->state.kind &&
	    !strcmp(link->id.name, interface->name))
		return;
	link_withdraw_id(kernel, link);
	/* Two links may have traded names. */
	link_withdraw_id(kernel, known_as(kernel, interface->name));
	link->id.ifindex = interface->ifindex;
	link->id.kind = link->state.kind;
	link->id.serial = ++kernel->last_serial;
	memcpy(link->id.name, interface->name, IFNAMSIZ);
	RB_INSERT(name_tree, &kernel->names, link);
	kernel->listener->name_changed(kernel->listener_arg, &link->id);
}

const struct link_id *link_next_vrf(void *arg, int ifindex)
{
	struct link key = { .state.interface.ifindex = ifindex + 1 };
	struct kernel *kernel = arg;
	struct link *link = RB_NFIND(link_tree, &kernel->links, &key);

	while (link && !(link->id.ifindex && link->id.kind == LINK_VRF))
		link = RB_NEXT(link_tree, NULL, link);
	return link ? &link->id : NULL;
}

static int vrf_of(const struct link *link)
{
	if (link->state.kind == LINK_VRF)
		return link->state.interface.ifindex;
	return link->state.in_vrf ? link->master : 0;
}

int kernel_vrf_index(struct kernel *kernel, const char *name)
{
	const struct link *link = link_by_name(kernel, name);

	return link && link->state.kind == LINK_VRF ? vrf_of(link) : -ENODEV;
}

const struct interface_state *kernel_link(struct kernel *kernel, int ifindex)
{
	const struct link *link = link_by_index(kernel, ifindex);

	return link ? &link->state.interface : NULL;
}

int kernel_link_towards(struct kernel *kernel, int vrf, const struct addr *addr)
{
	struct link *link, *best = NULL;
	int best_len = -1;

	RB_FOREACH(link, link_tree, &kernel->links) {
		const struct prefix *subnet =
			interface_subnet(&link->state.interface, addr);

		if (subnet && subnet->len > best_len && vrf_of(link) == vrf) {
			best = link;
			best_len = subnet->len;
		}
	}
	return best ? best->state.interface.ifindex : 0;
}
