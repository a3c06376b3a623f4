/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Addresses that several routers hold (RFC 8400 section 5.4). The labels inside
 * an LSP to one are its primary egress's, wherever the LSP ends, so any other
 * holder must read them in a context table or not at all.
 *
 * The topology shows a second holder only until the primary egress fails, which
 * is just when it matters. So each router remembers, across reboots too, the
 * primary egress of the addresses that it holds, has tunnels to or protects.
 *
 * shared.c has that memory, shared_egress.c decides what an egress does with an
 * LSP, and shared_ingress.c checks that decision, since the egress may lack
 * the evidence.
 */
#ifndef RSVP_PROTECT_SHARED_H
#define RSVP_PROTECT_SHARED_H

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/egress.h"

/* The result lasts until the next change. */
const struct shared_address *shared_find(const struct core *core,
					 const struct addr *address);
/* False without memory. */
bool shared_set(struct core *core, const struct shared_address *shared);
/* For a PLR. It never overrules what this router knows as an ingress or a holder. */
void shared_note_as_plr(struct core *core, const struct addr *address,
			const struct addr *primary_egress);
void shared_forget_unused(struct core *core);

/* Learns what the topology and the settings say of this router's addresses. */
void shared_review_own(struct core *core);
void shared_review_address(struct core *core, const struct addr *address);
/*
 * Whose labels an LSP that ends here carries. Sets @primary_egress unless they
 * are our own, and @why with EGRESS_REFUSED.
 */
enum egress_kind shared_place(struct core *core, const struct rsvp_msg *path,
			      struct addr *primary_egress,
			      char why[REASON_SIZE]);

/* Learns what the topology says of its destination. */
void shared_review_tunnel(struct core *core, const struct tunnel *tunnel);
/* Says why @lsp, which is up, may end where its labels would be misread. */
bool shared_rejects(struct core *core, const struct lsp *lsp,
		    char why[REASON_SIZE]);

#endif
