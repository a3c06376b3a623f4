// SPDX-License-Identifier: GPL-2.0-or-later
/* Finds links, for this folder and for the services. */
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
