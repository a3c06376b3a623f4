/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The status of the core and the mirror as JSON. Scripts depend on the names,
 * which docs/cli.md lists. A record has all its fields, null where unknown,
 * except that only a P2MP LSP has those of P2MP. Each function gives NULL without memory.
 */
#ifndef DAEMON_SHOW_RECORD_H
#define DAEMON_SHOW_RECORD_H

#include <jansson.h>

#include "linux/kernel.h"
#include "rsvp/status.h"
#include "service/status.h"

/* The core does not hear of a force or a lock-out, since both can be undone. */
struct protection_status protection_under_mode(struct protection_status status,
					       enum group_mode mode);

/* Puts the fields that name an LSP ahead of @rest, which it takes over. */
json_t *record_named(const struct lsp_status *lsp, json_t *rest);
json_t *record_lsp(const struct lsp_status *lsp);
json_t *record_fast_reroute(const struct lsp_status *lsp);
/* @mode is that of the LSP's group, which only the module knows. */
json_t *record_protection(const struct lsp_status *lsp, enum group_mode mode,
			  usec_t now);
/* What the mirror knows of a table, beyond the module's record of it. */
json_t *record_context(const struct context_status *context);
json_t *record_context_label(const struct context_status *context,
			     const struct label_status *label, usec_t now);
json_t *record_export(const struct label_status *label);
json_t *record_peer(const struct peer_status *peer, enum peer_role role,
		    usec_t now);

#endif
