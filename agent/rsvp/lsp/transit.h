/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An LSP that goes on from this router, as its ingress or in transit. */
#ifndef RSVP_LSP_TRANSIT_H
#define RSVP_LSP_TRANSIT_H

#include "rsvp/lsp/ero.h"
#include "rsvp/protect/plr.h"

void transit_run(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path, struct onward_route *onward);
/* Tears down and forgets all that is downstream. */
void transit_leave(struct core *core, struct lsp *lsp);
/* Repairs the LSP if it can. @cause is a clause. */
void transit_lose_resv(struct core *core, struct lsp *lsp, enum loss loss,
		       const char *cause);
/* Just forgets it. */
/* For an LSP that is up: its path MTU, and what that leaves below its label. */
uint32_t transit_mtu(const struct core *core, const struct lsp *lsp);
uint32_t transit_carries(const struct core *core, const struct lsp *lsp);

static inline uint32_t label_cost(uint32_t label)
{
	return label_to_push(label) == LABEL_NONE ? 0 : LABEL_SIZE;
}

void transit_drop_resv(struct lsp *lsp);

/* The Resv by which the LSP is up, or NULL. In a repair it is an old one. */
const struct reservation *transit_reservation(const struct lsp *lsp);
/* Writes @entry so that it feeds the LSP, which must be up. */
int transit_install(struct core *core, const struct lsp *lsp,
		    struct entry *entry);

#endif
