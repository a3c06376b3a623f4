/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * This router as the point of local repair for one LSP. It may have a backup to
 * another egress (RFC 8400 section 5.4), a way around the next link or router
 * (RFC 4090), or both.
 *
 *   plr.c, repair.c   struct plr and struct repair, which plr_bfd.c, bypass.c and
 *                     s2l_backup.c write their parts of
 *   backup_request.c  what the LSP asks of its backup
 *   policy.c          asks for one in place of the ingress
 *   backup.c          struct backup: a tunnel that stands by for others
 *   merge_point.c, detour.c  the far end of other routers' repairs
 *   egress_bfd.c      the egress's end of a PLR's BFD
 *   shared*.c         addresses that several egresses hold
 *   verdict.c         whether the LSP is protected, by all that is known of it here
 *   assess.c          what an egress contributes to that
 *   status.c          says so in every role, and logs it
 *
 * A PLR's state follows from @group and @repair:
 *
 * State      Legs of the entry   Event                               Next
 * idle       primary             a backup or bypass is ready         armed
 * armed      one for each side;  none is ready any more              idle
 *            the module picks    the module switches                 on that side
 *                                the Resv is lost, with a backup     on-backup
 *                                a silent next hop, with a bypass    on-bypass
 *                                any other loss of the Resv          idle
 * on-bypass  bypass, and the     the egress or the bypass fails,
 *            backup standing by  with a backup ready                 on-backup
 * on-bypass  as above            the primary has been whole for
 * on-backup  backup              wait-to-restore                     idle
 *                                that way is lost, and the primary
 *                                answers or 10 s have passed         idle
 *
 * In both repairs, the upstream part lives on the last Resv that the LSP had. The
 * return is to a fresh group, so the module never switches back by itself.
 */
#ifndef RSVP_PROTECT_PLR_H
#define RSVP_PROTECT_PLR_H

#include "fib/group.h"
#include "rsvp/lsp/ero.h"
#include "rsvp/protect/backup_request.h"

enum monitor {
	MONITOR_NEIGHBOR,
	MONITOR_SEGMENT,
	MONITOR_CE,
	N_MONITORS,
};

_Static_assert(N_MONITORS == SIDE_MAX_BFD, "each has its place in a group");

struct repair {
	struct reservation *resv; /* NULL unless in repair */
	enum fib_side side;
	const char *cause;
	usec_t began;
	usec_t backup_lost_at; /* or NEVER */
	usec_t restore_at; /* NEVER until the primary is whole again */
	bool must_tear; /* the egress has yet to get its PathTear */
	unsigned int awaited; /* a bit for each that must come Up again */
};

struct bypass {
	enum protection_method method; /* METHOD_NONE if none is wanted */
	const char *problem;
	struct backup_user user;
	struct addr next_router;
	struct addr merge_point;
	uint32_t merge_label;
	bool avoids_node;
	bool needs_next_hop; /* it could not avoid that router */
	bool has_node_route; /* the topology's answer to @asked */
	uint64_t asked;

	/* The LSP as we signal it to the merge point. */
	struct sender sender;
	struct refresh path_out;
	bool is_answered;
	bool is_in_doubt; /* so it carries no traffic until it is answered */
	usec_t resv_expires;
};

/* See s2l_backup.h. */
struct s2l_plan {
	bool is_wanted;
	uint16_t id; /* tells it from our other backups to the same router */
	uint32_t refused_in; /* the topology's version when it re-merged, or 0 */
	uint64_t asked; /* a fingerprint of what led to the fields below */
	const char *problem;
	struct path_hop *hops;
	size_t n_hops;
};

struct plr {
	struct lsp *lsp;
	struct group *group;
	const char *group_problem;

	/* Egress protection. */
	enum protection_method method; /* METHOD_NONE: not its branch node */
	const char *problem;
	struct addr primary_egress;
	struct addr backup_egress;
	struct addr overruled;
	/* These three are as in struct backup_request. */
	uint64_t route;
	uint32_t egress_label;
	bool keeps_label;
	bool is_unasked; /* by the ingress: it is protected by local policy */
	bool is_remote; /* the primary egress is not our neighbour */
	bool must_switch; /* its last group saw a failure, and had not switched yet */
	bool is_forbidden; /* by that router, in its last Resv, to use the backup */
	struct backup_user backup;
	uint32_t context; /* instead, if the backup egress is this router */
	/* To the primary egress: in the LSP if it is remote, else in the bypass. */
	struct bfd_session *egress_bfd;
	struct bfd_session *ce_bfd;
	bool lacks_ce_bfd; /* though it is configured, since the leaf is a bud */
	struct bfd_session *echo; /* to the next hop, if no other session runs to it */
	struct s2l_plan s2l;
	struct span verdict; /* an assessment, as it is sent; owned */

	struct bypass *bypass; /* a third of the whole, so NULL until one is wanted */

	struct repair repair;
	usec_t restored_at;
	uint8_t flaps;
};

static inline const struct bypass *plr_bypass(const struct plr *plr)
{
	static const struct bypass none;

	return plr && plr->bypass ? plr->bypass : &none;
}

static inline bool plr_is_repairing(const struct plr *plr)
{
	return plr && plr->repair.resv;
}

static inline bool plr_is_armed(const struct plr *plr)
{
	return plr && plr->group && !plr_is_repairing(plr);
}

/* Whether the module would move the traffic to @side by itself. */
static inline bool plr_has_side(const struct plr *plr, enum fib_side side)
{
	return plr && plr->group && plr->group->monitors.link[side];
}

static inline bool plr_is_on(const struct plr *plr, enum fib_side side)
{
	return plr_is_repairing(plr) && plr->repair.side == side;
}

static inline struct backup *plr_backup(const struct plr *plr,
					enum fib_side side)
{
	return side == SIDE_BYPASS ? plr_bypass(plr)->user.backup :
				     plr->backup.backup;
}

/* Whether it has chosen a way to the backup egress, working or not. */
static inline bool plr_has_backup(const struct plr *plr)
{
	return plr->backup.backup || plr->context;
}

/* As in the table above. It accepts NULL. */
const char *plr_state_name(const struct plr *plr);
/* Whether that way, or the bypass, can carry traffic. */
bool plr_side_is_ready(const struct plr *plr, enum fib_side side);
/* Whether a monitor of the primary is down, so that a switch may be under way. */
bool plr_is_troubled(const struct core *core, const struct plr *plr);

/* Takes up or gives up the role, and arms, disarms or restores the LSP. */
void plr_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path,
	     const struct onward_route *onward);
/* Puts an LSP that has a Resv into repair, if it finds such a backup. */
bool plr_take_over(struct core *core, struct lsp *lsp,
		   const struct rsvp_msg *path,
		   const struct onward_route *onward, enum fib_side side,
		   const char *cause);
void plr_leave(struct core *core, struct lsp *lsp);

/* These accept a NULL @plr. */

/* The RRO flags for the primary egress, and those for this router. */
uint8_t plr_egress_flags(const struct plr *plr);
/* The largest packet below the LSP's label, on the LSP and on a side that is up. */
uint32_t plr_lsp_carries(const struct core *core, const struct plr *plr);
uint32_t plr_backup_carries(const struct core *core, const struct plr *plr,
			    enum fib_side side);
uint8_t plr_own_flags(const struct plr *plr);
/* Writes the legs other than the primary one, and returns their number. */
size_t plr_legs(const struct plr *plr, struct fib_leg *legs,
		enum fib_side *sides);
/* False if the Path's SEROs pass unchanged. */
bool plr_onward_sero(const struct core *core, const struct plr *plr,
		     const struct rsvp_msg *path, struct sero *sero);

/* In verdict.c. For a PLR that has a method. */

void plr_describe(struct core *core, const struct plr *plr,
		  const struct rsvp_msg *path, struct protection_status *status);
/*
 * Gives what the egresses find wrong with a leaf's backup, if anything. Returns whether
 * the backup egress drops an S2L backup's copy since it is a leaf itself.
 */
bool plr_examine_tree(struct core *core, const struct plr *plr,
		      char fault[REASON_SIZE]);
/* Brings @plr->verdict up to date, for any PLR. */
void plr_give_verdict(struct core *core, struct plr *plr,
		      const struct rsvp_msg *path);

static inline struct span plr_verdict(const struct plr *plr)
{
	return plr ? plr->verdict : (struct span){ 0 };
}

/* In plr_bfd.c: the BFD sessions that reach beyond the neighbour. */

void plr_run_bfd(struct core *core, struct plr *plr,
		 const struct rsvp_msg *path);
void plr_stop_bfd(struct core *core, struct plr *plr);
/* A monitor of the primary, or NULL. */
struct bfd_session *plr_monitor(const struct plr *plr, enum monitor monitor);

/* In repair.c: repair and return. */

enum loss {
	LOSS_SEEN, /* the next hop has fallen silent */
	LOSS_SIGNALLED, /* it lives, and has no way on */
};

/* Where the traffic can go after @loss, or SIDE_PRIMARY for nowhere. */
enum fib_side plr_repair_side(const struct plr *plr, enum loss loss);
/* Takes the LSP's Resv away from it. */
void plr_repair(struct core *core, struct lsp *lsp, enum fib_side side,
		const char *cause);
/* Starts the repair, or moves it on, if the module has switched. */
void plr_follow_module(struct core *core, struct lsp *lsp);
/* Keeps the repair going, or ends it if its time has come. */
void plr_review_repair(struct core *core, struct plr *plr,
		       const struct rsvp_msg *path,
		       const struct onward_route *onward);
void plr_end_repair(struct core *core, struct plr *plr);
/* The first session that keeps the traffic from returning, or NULL. */
const char *plr_awaited_monitor(const struct plr *plr);
/* Comes after the entry has been written. */
void plr_tear_downstream(struct core *core, struct lsp *lsp);
bool plr_lets_path_pass(struct core *core, struct lsp *lsp);

/*
 * s2l_backup.c: a backup that is one more sub-LSP of the tree. RFC 8400 section 5.4.3.
 *
 * Sub-LSPs share a label wherever they share a hop. So if its route touched the
 * tree, or another such backup, it would carry traffic before any failure.
 */
/* Gives an S2L request its route, or makes it a request for one-to-one backup. */
enum request_verdict s2l_review_request(struct core *core, struct plr *plr,
					const struct rsvp_msg *path,
					struct backup_request *request,
					enum request_verdict verdict);
void s2l_forget(struct plr *plr);

/*
 * bypass.c: fast reroute around the next link or router, by a bypass tunnel or a detour.
 * RFC 4090 section 6. The LSP is armed, repaired and restored as in plr.h.
 */
bool bypass_is_wanted(const struct core *core, const struct lsp *lsp,
		      const struct rsvp_msg *path);
/* Keeps the LSP on a bypass or detour that suits it, if there is one. */
void bypass_follow_request(struct core *core, struct plr *plr,
			   const struct rsvp_msg *path,
			   const struct onward_route *onward);

void bypass_free(struct core *core, struct plr *plr);

/* While the traffic is on it. False once the merge point has lost the LSP. */
bool bypass_sustain(struct core *core, struct plr *plr,
		    const struct rsvp_msg *path,
		    const struct onward_route *onward);
/* Tears down what bypass_sustain() signalled. */
void bypass_withdraw(struct core *core, struct plr *plr);
/* Only during a repair. */
bool bypass_ends_at_egress(const struct plr *plr);

/* The PLR state whose Path through a bypass @flow answers, or NULL. */
struct plr *bypass_find_sender(struct core *core, const struct rsvp_msg *msg,
			       const struct flow_descriptor *flow);
/* The merge point's answer. NULL for a ResvTear. */
void bypass_take_resv(struct core *core, struct plr *plr,
		      const struct reservation *resv, usec_t lifetime);

#endif
