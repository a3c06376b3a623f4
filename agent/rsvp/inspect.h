/* SPDX-License-Identifier: GPL-2.0-or-later */
/* More of the core's state for an operator, beside status.h. It changes nothing. */
#ifndef RSVP_INSPECT_H
#define RSVP_INSPECT_H

#include "rsvp/status.h"

/* Both last until the next event. The database may be NULL. */
const struct settings *core_settings(const struct core *core);
const struct ted *core_ted(const struct core *core);

struct core_limits {
	uint32_t neighbors;
	uint32_t lsp_bytes;
	uint32_t relay_queue;
	uint32_t tree_next_hops;
	uint32_t tree_legs;
	uint32_t message_leaves;
};

extern const struct core_limits core_limits;

struct neighbor_status {
	int ifindex; /* 0 for a PLR at the far end of a bypass */
	struct addr addr;
	char interface[IFNAMSIZ];
	const char *hello; /* "off", "down", "restarting" or "up" */
	const char *bfd; /* "off", "down", "admin-down" or "up" */
	bool yields_bfd; /* to a session of bfdd's */
	uint32_t hello_losses;
	uint32_t bfd_failures;
	bool reduces_refresh;
	bool authenticated;
	enum dialect dialect;
	size_t queued;
};

/* Gives the neighbour after the one in @status, which starts zeroed. */
bool core_next_neighbor(struct core *core, struct neighbor_status *status);

struct interface_status {
	const char *name; /* or a pattern that matches none */
	const struct interface_settings *settings;
	const struct interface_state *state; /* NULL: absent, or in a VRF */
	uint64_t reserved;
	unsigned int neighbors;
};

/* For each configured interface. The pointers last until the next event. */
bool core_interface_at(const struct core *core, size_t index,
		       struct interface_status *status);

bool core_has_lsp_to(struct core *core, const struct addr *destination);
/* The first hop of a tunnel that ends at router @to, and does not pass @avoid. */
bool core_tunnel_to(struct core *core, const struct addr *to,
		    const struct addr *avoid, struct fib_next_hop *way);

/* The rest is about the LSP that core_next_lsp() has just given. */

struct known_route {
	size_t n_hops;
	struct addr hops[2 * ROUTE_MAX_HOPS + 1]; /* with this router */
};

/* The route of the LSP, or of its backup or bypass from here. It may be empty. */
void core_lsp_route(struct core *core, const struct lsp_cursor *cursor,
		    enum fib_side side, struct known_route *route);

/* Sizes leave out the labels of RSVP, and so count a service's label. */
struct backup_room {
	uint32_t lsp_carries;
	uint32_t backup_carries;
	uint32_t backup_mtu;
	struct addr backup_end;
};

/* False unless this router has a backup or bypass ready for it on @side. */
bool core_lsp_backup_room(struct core *core, const struct lsp_cursor *cursor,
			  enum fib_side side, struct backup_room *room);

struct tunnel_load {
	uint8_t uses; /* as in core_set_uses() */
	bool is_steered; /* its configuration says what enters it */
	uint32_t mtu;
	uint32_t carries;
};

/* False unless a configured tunnel of this router is using the LSP. */
bool core_lsp_load(struct core *core, const struct lsp_cursor *cursor,
		   struct tunnel_load *load);

struct expected_entry {
	uint32_t label;
	uint32_t next_hop; /* of a leg that it must have, or 0 */
	uint32_t out_label; /* of that leg, or LABEL_NONE */
};

/* False unless the core holds that the module has an entry for it. */
bool core_lsp_entry(struct core *core, const struct lsp_cursor *cursor,
		    struct expected_entry *expected);

enum handover {
	HANDOVER_NONE, /* it starts here, or is a backup */
	HANDOVER_PASSES, /* through this router, until its ingress moves it */
	HANDOVER_DOWN,
	HANDOVER_STAYS,
	HANDOVER_READY, /* a drain would move it, or is doing so */
	HANDOVER_DONE, /* as the branch node confirms */
};

enum handover core_lsp_handover(struct core *core,
				const struct lsp_cursor *cursor,
				const struct lsp_status *status);

#endif
