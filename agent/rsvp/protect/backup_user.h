/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef RSVP_PROTECT_BACKUP_USER_H
#define RSVP_PROTECT_BACKUP_USER_H

#include "rsvp/lsp/core.h"

/* An LSP's place on a backup. See backup.h. */
struct backup_user {
	LIST_ENTRY(backup_user) link;
	struct lsp *lsp; /* woken when the backup changes */
	struct backup *backup; /* or NULL */
	uint64_t bandwidth;
	uint64_t labels; /* a fingerprint of those that it last passed on */
};

#endif
