// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The P2MP tunnels of which this router is a leaf. As a backup egress for
 * another leaf, it must not hand the same receivers a second copy.
 */
#include <errno.h>
#include <stdlib.h>

#include "service/table/primary_peer.h"

struct delivered_leaf {
	RB_ENTRY(delivered_leaf) node;
	struct own_leaf key;
	uint32_t users;
};

static int leaf_cmp(const struct delivered_leaf *a,
		    const struct delivered_leaf *b)
{
	int order = session_cmp(&a->key.tree, &b->key.tree);

	if (order)
		return order;
	if (a->key.upstream_labels || b->key.upstream_labels)
		return ORDER(a->key.upstream_labels, b->key.upstream_labels);
	return strncmp(a->key.vrf, b->key.vrf, IFNAMSIZ);
}

STATIC_TREE(leaves, delivered_leaf, node, leaf_cmp)

static struct delivered_leaf *find(struct services *services,
				   const struct own_leaf *own)
{
	struct delivered_leaf wanted = { .key = *own };

	wanted.key.tree = session_of_tree(&own->tree);
	return RB_FIND(leaves, &services->leaves, &wanted);
}

int service_add_leaf(struct services *services, const struct own_leaf *own)
{
	struct delivered_leaf *leaf = malloc(sizeof(*leaf)), *same;

	if (!leaf)
		return -ENOMEM;
	*leaf = (struct delivered_leaf){ .key = *own, .users = 1 };
	leaf->key.tree = session_of_tree(&own->tree);
	same = RB_INSERT(leaves, &services->leaves, leaf);
	if (same) {
		same->users++;
		free(leaf);
	} else {
		primary_peers_remap(services);
	}
	return 0;
}

void service_remove_leaf(struct services *services, const struct own_leaf *own)
{
	struct delivered_leaf *leaf = find(services, own);

	if (!leaf || --leaf->users)
		return;
	RB_REMOVE(leaves, &services->leaves, leaf);
	free(leaf);
	primary_peers_remap(services);
}

void leaves_destroy(struct services *services)
{
	struct delivered_leaf *leaf, *next;

	RB_FOREACH_SAFE(leaf, leaves, &services->leaves, next) {
		RB_REMOVE(leaves, &services->leaves, leaf);
		free(leaf);
	}
}

bool leaves_deliver(const struct primary_peer *primary,
		    const struct session *tree, const struct binding *binding)
{
	const struct primary_egress_settings *settings = primary->settings;
	struct service_settings service;
	struct own_leaf own = {};

	if (!tree || !tree->is_p2mp)
		return false;
	if (!primary_peer_service(primary,
				  binding->kind == BINDING_POP ?
					  settings->default_service :
					  binding->service,
				  &service) ||
	    service.kind == SERVICE_NEIGHBOR)
		return false;
	own.tree = *tree;
	own.upstream_labels = service.kind == SERVICE_UPSTREAM_LABELS;
	if (service.kind == SERVICE_VRF || service.kind == SERVICE_DEVICE)
		memcpy(own.vrf, service.device, IFNAMSIZ);
	/* A leaf uses the table of the tree's own root, if the session names it. */
	if (own.upstream_labels && !addr_is_zero(&tree->extended_id) &&
	    !addr_equal(&tree->extended_id, &service.root))
		return false;
	return find(primary->peer.services, &own);
}
