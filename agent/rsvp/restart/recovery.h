/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The first while after a restart. RFC 3473 section 9.5.2 and RFC 5063. The module
 * goes on with what the last agent left (fib/adopt.h), while each LSP is signalled
 * as usual. Every function here may be called at any time, and outside a recovery
 * finds nothing.
 *
 *   recovery.c       struct recovery; greets the neighbours
 *   recovery_path.c  struct returned_path: the Paths that next hops return
 *   adopt.c          takes up this router's own tunnels and repairs
 *   cookie.c         the notes by which the next agent knows the module's objects
 *   saved_state.c    what must outlast a reboot too
 */
#ifndef RSVP_RESTART_RECOVERY_H
#define RSVP_RESTART_RECOVERY_H

#include "fib/bfd.h"
#include "rsvp/lsp/core.h"
#include "rsvp/lsp/ero.h"
#include "rsvp/protect/backup_request.h"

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
	usec_t quiet_at; /* when no more RecoveryPaths are to be expected */
	usec_t greet_at;
	RB_HEAD(returned_tree, returned_path) paths;
	size_t returned_bytes;
	const struct returned_path *backups[BACKUP_TUNNEL_IDS];
	uint8_t backup_ids[BACKUP_TUNNEL_IDS / 8]; /* those that old paths name */
};

/* In recovery.c. */
int recovery_begin(struct core *core);
/* With @sweep, it also tears down what is left at the next hops. */
void recovery_end(struct core *core, bool sweep);
/* A backup egress may still know a service by the ID of an old backup. */
bool recovery_reserves_backup_id(struct core *core, uint16_t tunnel_id);
/* Whether RecoveryPaths may still come. If so, @task runs when they no longer do. */
bool recovery_is_listening(struct core *core, struct task *task);

/* In recovery_path.c. */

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

/* In adopt.c. */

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
			  const struct backup_request *request);
/* Whether its old entry still forwards. It is woken when that must end. */
/*
 * Gives the sender with which the last agent passed a sub-LSP on, or NULL. Under any
 * other, a leaf in repair could not come up. False while that may yet be learnt.
 */
bool resume_sub_group(struct core *core, struct lsp *lsp,
		      const struct sender **former);
/*
 * @merged is new, and may come through a bypass. If the LSP that it protects is in
 * repair here, and no previous hop is left to signal that, this stands in for it.
 */
void resume_merge_point(struct core *core, struct lsp *merged);
bool resume_has_old_entry(struct core *core, const struct lsp *lsp);
/* Takes over a repair that is under way. False if the LSP must do nothing yet. */
bool resume_repair(struct core *core, struct lsp *lsp,
		   const struct rsvp_msg *path,
		   const struct onward_route *onward);

/* saved_state.c: what outlasts a reboot: see struct saved_state. */
void state_save(struct core *core);
/* The same, as core->save_task, for a change that need not be saved at once. */
void state_save_run(void *core, struct task *task);

#endif
