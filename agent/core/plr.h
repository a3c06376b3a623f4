/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * This router as the point of local repair for one LSP. RFC 8400 section 5.4.
 *
 * The LSP is armed while its entry has a leg on each side of a group, so that
 * the module can switch with no help. Once it has switched, or the LSP has lost
 * its Resv in any other way, the LSP is in repair: its entry has only the backup
 * leg, and its upstream part lives on the last Resv that it had.
 */
#ifndef CORE_PLR_H
#define CORE_PLR_H

#include "core/demand.h"
#include "core/group.h"

struct repair {
	struct reservation *resv; /* NULL unless in repair */
	char *cause;
	usec_t began;
	usec_t backup_lost_at; /* or NEVER */
	usec_t restore_at; /* NEVER until the primary is whole again */
	unsigned int watches; /* a bit for each that must come Up again */
};

struct plr {
	struct lsp *lsp;
	char *problem; /* why it is not armed */
	enum protection_method method;
	struct addr primary_egress;
	struct addr backup_egress;
	struct addr overruled;
	uint32_t egress_label;
	bool is_remote; /* the primary egress is not our neighbour */

	struct backup *backup;
	LIST_ENTRY(plr) member; /* of @backup */
	uint64_t bandwidth; /* its share of @backup */
	struct group *group;
	struct bfd_session *segment_bfd;
	struct bfd_session *ce_bfd;

	struct repair repair;
	usec_t restored_at;
	uint8_t flaps;
};

static inline bool plr_is_armed(const struct plr *plr)
{
	return plr && plr->group;
}

static inline bool plr_is_repairing(const struct plr *plr)
{
	return plr && plr->repair.resv;
}

/* Takes up or gives up the role, and arms, disarms or restores the LSP. */
void plr_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path);
void plr_leave(struct core *core, struct lsp *lsp);
/* The session for @watch, or NULL. */
struct bfd_session *plr_watch(const struct plr *plr, enum watch watch);

/* These accept a NULL @plr. */
uint8_t plr_rro_flags(const struct plr *plr);
bool plr_backup_leg(const struct plr *plr, struct dp_leg *leg);
/* False if the Path's SEROs pass unchanged. */
bool plr_onward_sero(const struct core *core, const struct plr *plr,
		     const struct rsvp_msg *path, struct sero *sero);

/* Repair and return, in repair.c. */

/* Starts the repair if the module has switched. */
void plr_follow_module(struct core *core, struct lsp *lsp);
/* The LSP must be armed, and must then drop its Resv. */
void plr_repair(struct core *core, struct lsp *lsp, const char *cause);
/* Ends the repair if its time has come. */
void plr_review_repair(struct core *core, struct plr *plr);
void plr_end_repair(struct plr *plr);
/* The first session that keeps the traffic from returning, or NULL. */
const char *plr_awaited_watch(const struct plr *plr);
bool plr_lets_path_pass(struct core *core, struct lsp *lsp);

#endif
