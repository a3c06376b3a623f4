/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A backup LSP, from this router to a backup egress. It is a tunnel whose
 * settings come from signalling, and which feeds a path in the module instead
 * of a label entry, so that all its users move with it at once.
 */
#ifndef CORE_BACKUP_H
#define CORE_BACKUP_H

#include "core/plr.h"
#include "core/tunnel.h"

struct backup {
	LIST_ENTRY(backup) link; /* facility backups only */
	struct tunnel *tunnel;
	struct tunnel_settings settings; /* owns its lists */
	enum protection_method method;
	struct addr primary_egress;

	LIST_HEAD(, plr) members;
	uint64_t load; /* the sum of their bandwidths */
	usec_t keep_until; /* with no member */

	uint32_t path;
	uint64_t path_installed; /* a fingerprint */
	bool path_exists;
	struct neighbor *next_hop; /* while it is usable */
};

/* Keeps @plr on its backup if that still suits, or finds or makes another. */
void backup_join(struct core *core, struct plr *plr,
		 const struct demand *demand);
void backup_leave(struct core *core, struct plr *plr);

/* NULL unless the backup can carry traffic. */
static inline const struct neighbor *backup_next_hop(const struct backup *backup)
{
	return backup->next_hop;
}

/* For its tunnel's task. False if the backup and its tunnel are gone. */
bool backup_is_wanted(struct core *core, struct backup *backup);
void backup_follow_tunnel(struct core *core, struct backup *backup);
/* Says why @lsp, which is up, would not do as the backup. */
bool backup_rejects(const struct core *core, const struct backup *backup,
		    const struct lsp *lsp, char why[REASON_SIZE]);
/* Only tunnel_delete() calls this. */
void backup_free(struct core *core, struct backup *backup);

#endif
