/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Local policy: "protect-egress" stands in for the SERO that an ingress has not sent.
 * RFC 8400 leaves the request to the ingress, so this router tells the primary egress
 * as if it had come from there, and does not trouble the ingress with the outcome.
 */
#ifndef RSVP_PROTECT_POLICY_H
#define RSVP_PROTECT_POLICY_H

#include "rsvp/lsp/lsp.h"

/* NULL unless one applies to the LSP, whether or not its egress is our next hop. */
const struct protect_egress_settings *policy_for(const struct core *core,
						 const struct rsvp_msg *path);
/* The SERO of @path, or the one that a policy puts in its place. */
struct sero policy_request(const struct core *core, const struct rsvp_msg *path);

/*
 * An agent that starts during a repair must know whose labels the LSP carries. No SERO
 * tells it, and that router has left the topology, so the state file does.
 */
void policy_note_primary(struct core *core, const struct rsvp_msg *path,
			 const struct addr *primary_egress);
/* As policy_request(), with what an earlier agent had found out. */
struct sero policy_recall(const struct core *core, const struct rsvp_msg *path);

#endif
