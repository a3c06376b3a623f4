/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Other routers' path-specific detours. RFC 4090 sections 7.1.2 and 8.1.
 *
 * Such a detour has the session and the sender of the LSP that it protects, so
 * it is known by the neighbour that it comes from. Of all these twins that leave
 * for one next hop, only one is sent on, and the others merge into it.
 */
#ifndef RSVP_PROTECT_DETOUR_H
#define RSVP_PROTECT_DETOUR_H

#include "rsvp/lsp/ero.h"
#include "rsvp/lsp/lsp.h"

/* For the key of the LSP that @path sets up. */
uint32_t detour_name(const struct arrival *arrival, const struct rsvp_msg *path);
/* For any LSP whose Path is new or has changed. */
void detour_note_path(struct core *core, struct lsp *lsp);
/* The twin that the detour @lsp should merge into, or NULL. */
struct lsp *detour_target(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path,
			  const struct onward_route *onward);
/* Whether @target goes through a router that the detour of @path must avoid. */
bool detour_is_crossed(const struct core *core, const struct rsvp_msg *path,
		       const struct lsp *target);
/* After a run. With @all, even the twins that go their own ways. */
void detour_wake_twins(struct core *core, const struct lsp *lsp, bool all);
/* Whether a twin needs the state that @lsp has at its next hop. */
bool detour_has_heir(struct core *core, const struct lsp *lsp);
/* The DETOUR object of @lsp and all that have merged into it. */
void put_detours(struct core *core, struct writer *writer,
		 const struct lsp *lsp, const struct rsvp_object *own);

#endif
