/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An LSP that goes on from this router, as its ingress or in transit. */
#ifndef RSVP_LSP_TRANSIT_H
#define RSVP_LSP_TRANSIT_H

#include "rsvp/lsp/ero.h"
#include "rsvp/protect/plr.h"

void forward_run(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path, struct course *course);
/* Tears down and forgets all that is downstream. */
void forward_leave(struct core *core, struct lsp *lsp);
/* Repairs the LSP if it can. @cause is a clause. */
void forward_lose_resv(struct core *core, struct lsp *lsp, enum loss loss,
		       const char *cause);
/* Just forgets it. */
void forward_drop_resv(struct lsp *lsp);

/* The Resv by which the LSP is up, or NULL. In a repair it is an old one. */
const struct reservation *forward_reservation(const struct lsp *lsp);
/* Writes @entry so that it feeds the LSP, which must be up. */
int forward_install(struct core *core, const struct lsp *lsp,
		    struct entry *entry);

#endif
