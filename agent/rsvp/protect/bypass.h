/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Fast reroute around the next link or router, by a bypass tunnel or a detour.
 * RFC 4090 section 6. The LSP is armed, repaired and restored as in plr.h.
 */
#ifndef RSVP_PROTECT_BYPASS_H
#define RSVP_PROTECT_BYPASS_H

#include "rsvp/lsp/ero.h"
#include "rsvp/protect/plr.h"

bool bypass_is_wanted(const struct core *core, const struct lsp *lsp,
		      const struct rsvp_msg *path);
/* Keeps the LSP on a bypass or detour that suits it, if there is one. */
void bypass_follow_request(struct core *core, struct plr *plr,
			   const struct rsvp_msg *path,
			   const struct onward_route *onward);

/* While the traffic is on it. False once the merge point has lost the LSP. */
bool bypass_sustain(struct core *core, struct plr *plr,
		    const struct rsvp_msg *path,
		    const struct onward_route *onward);
/* Tears down what bypass_sustain() signalled. */
void bypass_withdraw(struct core *core, struct plr *plr);

/* The PLR state whose Path through a bypass @flow answers, or NULL. */
struct plr *bypass_find_sender(struct core *core, const struct rsvp_msg *msg,
			       const struct flow_descriptor *flow);
/* The merge point's answer. NULL for a ResvTear. */
void bypass_take_resv(struct core *core, struct plr *plr,
		      const struct reservation *resv, usec_t lifetime);

#endif
