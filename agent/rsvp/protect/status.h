/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answers "is this LSP protected, and if not, why?" in every role. */
#ifndef RSVP_PROTECT_STATUS_H
#define RSVP_PROTECT_STATUS_H

#include "rsvp/lsp/lsp.h"

/* Adds to the reason of either kind of status. */
#define say(status, ...)                   \
	((status)->is_wordless ? (void)0 : \
				 reason_append((status)->reason, __VA_ARGS__))

/* In verdict.c. */
void reason_append(char reason[2 * REASON_SIZE], const char *fmt, ...)
	PRINTF_LIKE(2, 3);
/* Makes the fault in @assessment the reason. False if it has none. */
bool status_take_fault(struct protection_status *status,
		       const struct assessment *assessment);

void protection_describe(struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path,
			 struct protection_status *status);
enum protection_state protection_state_of(struct core *core,
					  const struct lsp *lsp,
					  const struct rsvp_msg *path);
/* For a tunnel that has no LSP. */
void protection_describe_tunnel(const struct tunnel *tunnel,
				struct protection_status *status);
void fast_reroute_describe(const struct lsp *lsp,
			   struct fast_reroute_status *status);
void protection_log_change(struct core *core, struct lsp *lsp,
			   const struct rsvp_msg *path);

#endif
