/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * This router as a merge point. RFC 4090 section 7.
 *
 * A PLR signals a detour, or an LSP that it has put into a bypass, under its own
 * sender address. Here that is an LSP of its own that goes no further: it hands
 * out the label of the protected LSP, and keeps that LSP alive when the Path
 * from its own upstream has stopped.
 */
#ifndef RSVP_PROTECT_MERGE_POINT_H
#define RSVP_PROTECT_MERGE_POINT_H

#include "rsvp/lsp/ero.h"
#include "rsvp/lsp/lsp.h"

/* The LSP that @lsp should merge into, or NULL. */
struct lsp *merge_target(struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path,
			 const struct onward_route *onward);
/* Wakes the LSPs that merge into @lsp, or that it merges into. */
void merge_wake_kin(struct core *core, const struct lsp *lsp);
/* For an LSP that has lost its upstream. If true, it is now an orphan. */
bool merge_keeps_alive(struct core *core, struct lsp *lsp);

#endif
