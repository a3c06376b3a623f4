/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the protocol core can tell an operator. All text is printable ASCII. */
#ifndef RSVP_STATUS_H
#define RSVP_STATUS_H

#include "fib/ops.h"
#include "rsvp/events.h"
#include "rsvp/neighbor/counters.h"

enum lsp_role {
	ROLE_INGRESS,
	ROLE_TRANSIT,
	ROLE_EGRESS,
};

/* The protection of the next link or router, on this router. RFC 4090. */
struct fast_reroute_status {
	enum protection_method method; /* METHOD_NONE: this router gives none */
	enum protection_state state;
	char reason[2 * REASON_SIZE];
	bool is_wordless;
	bool avoids_node; /* and not just the link */
	struct addr merge_point;
};

struct recorded_hop {
	struct addr addr;
	uint32_t label; /* or LABEL_NONE */
	bool protection_available;
	bool protection_in_use;
	bool node_protection;
};

struct lsp_status {
	/* LSP ID 0: a tunnel that has no LSP. A P2MP LSP has one for each leaf. */
	struct lsp_key key;
	char name[LSP_NAME_SIZE];
	enum lsp_role role;
	/* To a backup egress, or around a failure. */
	bool is_backup;
	bool up;
	bool standby; /* at the ingress: not the LSP that the tunnel uses */
	char problem[REASON_SIZE]; /* why it is down, or its last error */
	bool is_impaired; /* at the ingress: it is up, and yet @problem holds now */
	bool is_unanswered; /* it is down, and its next hop sends nothing at all */
	uint64_t bandwidth;
	uint32_t path_mtu; /* as the Resv reports it, or 0 */
	bool non_php; /* granted, as far as this router can tell */
	bool oob_mapping;
	/* Interface names are empty and labels LABEL_NONE where absent. */
	char in_interface[IFNAMSIZ];
	struct addr previous_hop;
	uint32_t in_label; /* at the ingress, the tunnel's local label */
	char out_interface[IFNAMSIZ];
	struct addr next_hop;
	uint32_t out_label;
	size_t n_recorded;
	struct recorded_hop recorded[ROUTE_MAX_HOPS]; /* downstream of here */
	struct protection_status protection;
	struct fast_reroute_status fast_reroute;
};

/* Starts zeroed. It stays valid whatever happens between two calls. */
struct lsp_cursor {
	bool past_tunnels;
	struct lsp_key last;
};

bool core_next_lsp(struct core *core, struct lsp_cursor *cursor,
		   struct lsp_status *status);

const struct core_counters *core_counters(const struct core *core);

/* Lower-case words with hyphens, stable enough for JSON. */
const char *lsp_role_name(enum lsp_role role);
const char *protection_role_name(enum protection_role role);
const char *drop_reason_name(enum drop_reason reason);
const char *protection_state_name(enum protection_state state);
const char *protection_method_name(enum protection_method method);

#endif
