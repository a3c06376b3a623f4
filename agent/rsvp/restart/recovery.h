/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The first while after a restart. RFC 3473 section 9.5.2 and RFC 5063.
 *
 * The module goes on with what the last agent left. Each LSP is signalled as
 * usual, gets the label whose entry has its cookie, and replaces that entry
 * only with one that is as good. What nothing has claimed by the end is removed.
 *
 * Every function here may be called at any time. Outside a recovery, nothing
 * is ever found.
 */
#ifndef RSVP_RESTART_RECOVERY_H
#define RSVP_RESTART_RECOVERY_H

#include "fib/bfd.h"
#include "rsvp/lsp/ero.h"
#include "rsvp/protect/backup_request.h"

struct inherited_entry {
	RB_ENTRY(inherited_entry) by_label;
	RB_ENTRY(inherited_entry) by_cookie;
	uint32_t label;
	uint64_t cookie;
	bool is_claimed;
	usec_t held_until; /* 0 until a poorer entry has been offered */
	size_t n_legs;
	struct dp_leg legs[];
};

/* A path, a BFD session or a group. */
struct inherited {
	RB_ENTRY(inherited) node;
	enum dp_kind kind;
	uint32_t id;
	struct dp_path path;
	struct dp_bfd bfd;
	enum bfd_status status;
	struct dp_group group;
	bool is_adopted; /* though old entries may still use it */
	enum dp_side active;
	usec_t switched_at;
	const char *cause;
};

/* A Path that a next hop still has from the last agent. */
struct returned_path {
	RB_ENTRY(returned_path) node;
	struct lsp_key key;
	int ifindex;
	struct addr next_hop;
	uint32_t label;
	struct span objects;
};

struct recovery {
	struct task task;
	usec_t began;
	usec_t ends;
	usec_t quiet_at; /* when no more RecoveryPaths are to be expected */
	usec_t release_at; /* of the entries that are held, or NEVER */
	usec_t greet_at;
	bool is_over; /* but not yet swept */
	RB_HEAD(entries_by_label, inherited_entry) by_label;
	RB_HEAD(entries_by_cookie, inherited_entry) by_cookie;
	RB_HEAD(inherited_tree, inherited) objects;
	RB_HEAD(returned_tree, returned_path) paths;
	size_t returned_bytes;
	const struct returned_path *backups[BACKUP_TUNNEL_IDS];
	uint8_t backup_ids[BACKUP_TUNNEL_IDS / 8]; /* those that old paths name */
};

/* In recovery.c. False without memory. */
bool recovery_begin(struct core *core);
/* With @sweep, it also removes what is left, here and at the next hops. */
void recovery_end(struct core *core, bool sweep);
/* Whether RecoveryPaths may still come. If so, @task runs when they no longer do. */
bool recovery_is_listening(struct core *core, struct task *task);

/* In inherit.c. */

const struct inherited_entry *inherited_entry_of(struct core *core,
						 uint64_t cookie);
const struct inherited *inherited_object(struct core *core, enum dp_kind kind,
					 uint32_t id);
bool inherited_leg_is_active(struct core *core, const struct dp_leg *leg);
/* A backup egress may still know a service by the ID of an old backup. */
bool inherit_reserves_backup_id(struct core *core, uint16_t tunnel_id);
/* Gives @entry the label that goes with its cookie, if there is one. */
bool inherit_label(struct core *core, struct entry *entry);
/* 1 if the old entry must stay in place of these legs, 0 if not, or an error. */
int inherit_holds_entry(struct core *core, const struct entry *entry,
			const struct dp_leg *legs, size_t n_legs);
/* Returns whether the module has an old entry for @label. */
bool inherit_forget_entry(struct core *core, uint32_t label);
/* Gives a new session the id and the status of an old one with its addresses. */
void inherit_bfd(struct core *core, struct bfd_session *session);
/* The id of an old group that is just like @wanted, or 0. */
uint32_t inherit_group(struct core *core, const struct dp_group *wanted);
void inherit_note_bfd(struct core *core, uint32_t id, enum bfd_status status);
void inherit_note_switch(struct core *core, usec_t when, uint32_t id,
			 enum dp_side active, const char *cause);
/* Has the neighbours that the old objects lead to greeted. */
void inherit_find_peers(struct core *core);
void inherit_free(struct core *core, bool sweep);

/* In returned.c. */

void receive_recovery_path(struct core *core, const struct arrival *arrival,
			   const struct rsvp_msg *msg);
/* The first at or after @session, of any session. */
const struct returned_path *returned_path_from(struct core *core,
					       const struct session *session);
const struct returned_path *returned_path_next(const struct returned_path *path);
/* That of a P2P tunnel from here with such an ID, or NULL. */
const struct returned_path *returned_backup(struct core *core,
					    uint16_t tunnel_id);
void returned_paths_free(struct core *core, bool sweep);

struct tunnel;

/* In resume.c. */

/*
 * Takes up the LSP with that ID, of a tunnel or of a leaf, on the route that it
 * has. NULL if no next hop has returned its Path.
 */
struct lsp *resume_tunnel(struct core *core, struct tunnel *tunnel,
			  uint16_t lsp_id);
/* The ID of the LSP that the tunnel's old entry feeds, or 0. */
uint16_t resume_find_lsp_id(struct core *core, const struct session *session);
/* Whether a tunnel with nothing signalled should first wait for such Paths. */
bool resume_must_wait(struct core *core, struct tunnel *tunnel);
/* The tunnel ID of the backup that the LSP's old entry had, or 0. */
uint16_t resume_backup_id(struct core *core, const struct lsp *lsp,
			  const struct demand *demand);
/* Whether its old entry still forwards. It is woken when that must end. */
bool resume_has_old_entry(struct core *core, const struct lsp *lsp);
/* Takes over a repair that is under way. False if the LSP must do nothing yet. */
bool resume_repair(struct core *core, struct lsp *lsp,
		   const struct rsvp_msg *path, const struct course *course);

#endif
