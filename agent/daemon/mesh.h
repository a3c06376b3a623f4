/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The tunnels of "lsp-mesh": one to each of BGP's next hops, and to each address
 * in its ranges, that is another router's in the topology.
 */
#ifndef DAEMON_MESH_H
#define DAEMON_MESH_H

#include <jansson.h>

#include "frr/poll.h"
#include "protector/protector.h"

#define MAX_WISHES 16

struct mesh_target {
	struct addr address;
	bool is_shared; /* it has been, at any time */
	usec_t seen_at;
};

struct mesh {
	struct frr_poll poll;
	struct addr *next_hops; /* as bgpd last listed them */
	size_t n_next_hops;
	struct mesh_target *targets; /* sorted */
	size_t n_targets;
	struct tunnel_wish wishes[MAX_WISHES];
	size_t n_wishes;
	bool needs_review;
	bool is_unapplied; /* the last change failed, so the next review repeats it */
};

/* @saved is from an earlier mesh_save(), or NULL. False without memory. */
bool mesh_init(struct mesh *mesh, struct ev_loop *loop,
	       struct config *const *config, const json_t *saved);
void mesh_release(struct mesh *mesh);
/* Call it before the event loop sleeps. Returns whether the tunnels have changed. */
bool mesh_run(struct mesh *mesh, const struct ted *ted, usec_t now);
/* The same for the bypasses that the protector cannot make of FRR's labels. */
bool mesh_take_wishes(struct mesh *mesh, const struct protector *protector);
/* So that the next agent finds its tunnels again at once. NULL without memory. */
json_t *mesh_save(const struct mesh *mesh);

/*
 * The settings of @config with the mesh's tunnels, in one block for free(). They
 * point into @config. NULL without memory.
 */
struct settings *mesh_settings(const struct mesh *mesh,
			       const struct config *config);

#endif
