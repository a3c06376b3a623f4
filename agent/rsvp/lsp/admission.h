/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bandwidth on outgoing links, with preemption. RFC 3209 section 4.7.3. An LSP
 * is admitted when its Path leaves, so a Resv is never refused on its way back.
 */
#ifndef RSVP_LSP_ADMISSION_H
#define RSVP_LSP_ADMISSION_H

#include "rsvp/lsp/core.h"

struct booking {
	int ifindex; /* 0 if it has none */
	uint8_t priority;
	uint8_t setup_priority;
	bool is_shared : 1; /* with the other LSPs of its session */
	bool was_preempted : 1;
	bool is_newcomer : 1; /* admitted in a recovery, before all old LSPs were known */
	uint64_t bandwidth;
};

/* Books the LSP on its outgoing link, or reports why not. */
bool admission_request(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path);
void admission_release(struct core *core, struct lsp *lsp);

#endif
