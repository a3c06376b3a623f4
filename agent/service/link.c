// SPDX-License-Identifier: GPL-2.0-or-later
/* The router's links: names go into the mirror, and indexes come out of it. */
#include <errno.h>
#include <stdlib.h>

#include "service/primary_peer.h"

static int index_cmp(const struct mirror_link *a, const struct mirror_link *b)
{
	return ORDER(a->ifindex, b->ifindex);
}

static int name_cmp(const struct mirror_link *a, const struct mirror_link *b)
{
	return strcmp(a->name, b->name);
}

MIRROR_TREE(links_by_index, mirror_link, by_index, index_cmp)
MIRROR_TREE(links_by_name, mirror_link, by_name, name_cmp)

static struct mirror_link *find_index(struct mirror *mirror, int ifindex)
{
	struct mirror_link key = { .ifindex = ifindex };

	return RB_FIND(links_by_index, &mirror->links_by_index, &key);
}

const struct mirror_link *mirror_link_by_index(struct mirror *mirror,
					       int ifindex)
{
	return find_index(mirror, ifindex);
}

const struct mirror_link *mirror_link_by_name(struct mirror *mirror,
					      const char *name)
{
	struct mirror_link key = {};

	snprintf(key.name, sizeof(key.name), "%s", name);
	return RB_FIND(links_by_name, &mirror->links_by_name, &key);
}

static void link_changed(struct mirror *mirror, const char *name)
{
	exports_rescan(mirror);
	primary_peers_link_changed(mirror, name);
}

void mirror_remove_link(struct mirror *mirror, int ifindex)
{
	struct mirror_link *link = find_index(mirror, ifindex);

	if (!link)
		return;
	RB_REMOVE(links_by_index, &mirror->links_by_index, link);
	RB_REMOVE(links_by_name, &mirror->links_by_name, link);
	link_changed(mirror, link->name);
	free(link);
}

int mirror_set_link(struct mirror *mirror, int ifindex, const char *name,
		    enum link_kind kind)
{
	struct mirror_link *link = find_index(mirror, ifindex);
	const struct mirror_link *namesake;

	if (ifindex <= 0 || !*name || strlen(name) >= IFNAMSIZ)
		return -EINVAL;
	if (link && link->kind == kind && strcmp(link->name, name) == 0) {
		link->generation = mirror->generation;
		return 0;
	}
	mirror_remove_link(mirror, ifindex);
	/* Names are unique, so the news of this one's end was lost. */
	namesake = mirror_link_by_name(mirror, name);
	if (namesake)
		mirror_remove_link(mirror, namesake->ifindex);

	link = calloc(1, sizeof(*link));
	if (!link)
		return -ENOMEM;
	link->ifindex = ifindex;
	snprintf(link->name, sizeof(link->name), "%s", name);
	link->kind = kind;
	link->generation = mirror->generation;
	RB_INSERT(links_by_index, &mirror->links_by_index, link);
	RB_INSERT(links_by_name, &mirror->links_by_name, link);
	link_changed(mirror, name);
	return 0;
}

void mirror_links_sweep(struct mirror *mirror)
{
	struct mirror_link *link, *next;

	RB_FOREACH_SAFE(link, links_by_index, &mirror->links_by_index, next)
		if (link->generation != mirror->generation)
			mirror_remove_link(mirror, link->ifindex);
}
