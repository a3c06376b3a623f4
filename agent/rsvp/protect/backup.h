/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An LSP from this router that stands by for others. It is a tunnel whose
 * settings come from signalling, and which feeds a next hop in the module, so that
 * all its users move with it at once.
 */
#ifndef RSVP_PROTECT_BACKUP_H
#define RSVP_PROTECT_BACKUP_H

#include "rsvp/ingress/tunnel.h"
#include "rsvp/protect/backup_request.h"

struct backup {
	LIST_ENTRY(backup) link; /* facility backups only */
	struct tunnel *tunnel;
	struct tunnel_settings settings; /* owns its lists */
	/* As in struct backup_request. */
	enum backup_kind kind;
	enum protection_method method;
	struct addr protects;
	int avoided_ifindex;
	struct addr avoided_link;
	struct span route_after; /* owned */
	struct span labels; /* owned; the primary egress's, if they go in band */
	bool has_re_merged; /* an S2L backup has met its tree */

	LIST_HEAD(, backup_user) users;
	LIST_HEAD(, backup_user)
	troubled; /* those that are not just protected */
	uint64_t load; /* the sum of their bandwidths, once for each P2MP LSP */
	usec_t keep_until; /* with no user */

	struct next_hop next_hop;
	struct neighbor *first_hop; /* while it is usable */
	uint64_t news; /* a fingerprint of what its users have been woken for */
};

/* Keeps @user on its backup if that still suits, or finds or makes another. */
bool backup_join(struct core *core, struct backup_user *user,
		 const struct backup_request *request);
void backup_leave(struct core *core, struct backup_user *user);
/* Puts them into the backup's Path, if they are news from this user. */
void backup_carry_labels(struct core *core, struct backup_user *user,
			 struct span labels);
/* After the verdict on a user has changed, which the backup egress is told. */
void backup_note_verdict(struct backup_user *user, bool is_troubled);
void put_backup_verdict(struct writer *writer, const struct backup *backup);
void backup_wake_users(struct core *core, const struct backup *backup);

/* NULL unless there is a backup and it can carry traffic. */
static inline const struct neighbor *backup_first_hop(const struct backup *backup)
{
	return backup ? backup->first_hop : NULL;
}

/* For its tunnel's task, which must stop at once on false: it may be gone. */
bool backup_is_wanted(struct core *core, struct backup *backup);
/* Whether an LSP's traffic is on it. */
bool backup_is_in_use(const struct backup *backup);
/* It has failed, and forwards only in case that is over already. */
bool backup_is_failing(const struct backup *backup);
/* It is in use, and that traffic has no other way. */
bool backup_is_last_way(const struct backup *backup);
void backup_follow_tunnel(struct core *core, struct backup *backup);
/* Says why @lsp, which is up, would not do as the backup. */
bool backup_rejects(const struct core *core, const struct backup *backup,
		    const struct lsp *lsp, char why[REASON_SIZE]);
/* Only tunnel_delete() calls this. */
void backup_free(struct core *core, struct backup *backup);

#endif
