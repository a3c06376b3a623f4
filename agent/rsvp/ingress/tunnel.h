/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A tunnel that starts here. It keeps one LSP in use, and moves to another by
 * make-before-break. RFC 3209 section 2.5.
 *
 * A P2MP tunnel is one of these for its label and routes, and one for each
 * leaf. They all move together, so p2mp/head.h runs them.
 *
 *   tunnel.c           struct tunnel, and its task
 *   tunnel_settings.c  makes and deletes the configured ones
 *   setup_queue.c      limits how many are signalled at a time
 *   tunnel_route.c     struct route_plan
 *   tunnel_lsp.c       struct ingress: starts an LSP, and judges it
 *   proof.c            struct proof: whether packets pass through it
 *   tunnel_path.c      writes its Path
 *   tunnel_steering.c  the label, the routes and the devices that lead into it
 *
 * These files write struct tunnel, as do p2mp/head.c and protect/backup.c for theirs.
 */
#ifndef RSVP_INGRESS_TUNNEL_H
#define RSVP_INGRESS_TUNNEL_H

#include "rsvp/lsp/lsp.h"

#define MAX_AVOIDED_LINKS 8
/* A backup that has failed forwards for this long, in case it is all there is. */
#define BLIP_TIME (2 * SEC)

struct route_plan {
	size_t n_hops;
	struct cspf_hop hops[ROUTE_MAX_HOPS]; /* a router may be unset */
	uint32_t loose; /* a bit for each hop */
	bool is_known; /* every hop is strict and in the topology */
	bool stands_in; /* it leads to the backup egress of a leaf */
};

/* Only proof.c writes it. */
struct proof {
	RB_ENTRY(proof) node;
	uint64_t token; /* 0 unless an answer is awaited */
	usec_t passed_at; /* or 0 */
	usec_t sent_at;
	usec_t turn_at; /* for the next echo request, or 0 */
	uint8_t n_lost; /* since one passed */
	bool is_in_flight;
	bool is_compared; /* with the LSP that it would replace */
};

/* What an LSP has because it starts here. */
struct ingress {
	struct tunnel *tunnel;
	uint64_t signature; /* of its route and the settings that are signalled */
	usec_t started_at;
	usec_t up_at; /* or NEVER */
	usec_t kept_until; /* though it has failed; or 0 */
	usec_t refused_at; /* the last PathErr that denied its protection; or 0 */
	struct proof proof;
	bool failed;
	bool carried_refusal; /* of the backup, by its primary egress */
	bool is_known;
	bool stands_in;
	uint32_t loose;
	/* p2mp/stand_in.c: what the Resv with that fingerprint says. */
	uint64_t judged_for;
	uint8_t leaf_state;
	bool is_learnt_from;
	struct addr *via; /* the route of its S2L backup, if we chose it; owned */
	size_t n_via;
	size_t n_hops;
	struct cspf_hop hops[];
};

enum setup_state {
	SETUP_IDLE,
	SETUP_QUEUED,
	SETUP_ADMITTED,
};

struct tunnel {
	RB_ENTRY(tunnel) node;
	struct task task;
	struct session session;
	/* Nonzero for a backup that is in the session of the LSP it protects. */
	uint32_t detour_id;
	struct sender sender; /* of its last LSP */
	const struct tunnel_settings *settings;
	struct backup *backup; /* NULL for a configured tunnel */
	struct p2mp_head *head; /* if it is, or is a leaf of, a P2MP tunnel */
	struct leaf_choice *choice; /* if it is a leaf */
	const char *problem;

	struct lsp *current; /* is up, and carries the traffic */
	struct lsp *next; /* is being set up */
	struct lsp *old; /* drains until @old_until */
	usec_t old_until;
	bool has_moved; /* @current changed in this run */

	bool has_resumed; /* it has taken up an LSP of the last agent */
	bool reconsider; /* there may be a better route */
	bool refused_move; /* to an LSP that drops packets, as @problem says */
	struct addr refused_link; /* the first that was new in the last such LSP */
	bool resignal; /* even on the same route */
	enum setup_state setup_state;
	TAILQ_ENTRY(tunnel) in_queue; /* while it awaits its turn */
	usec_t setup_ends;
	usec_t retry_at;
	unsigned int failures;
	/* Links that signalling found dead, and by their own addresses, drained routers. */
	struct addr *avoided;
	size_t n_avoided;
	usec_t avoid_until;
	uint64_t lost_route; /* of a leaf: the signature of a sub-LSP that failed */

	struct entry entry;
	struct prefix *routes; /* those that are installed */
	size_t n_routes;
	LIST_HEAD(, bound_device) devices;
	bool holds_route; /* to its shared address, even while it is down */
	bool steering_failed;
	uint8_t uses; /* as in core_set_uses() */
	bool is_configured; /* marks it during a reload */
};

RB_PROTOTYPE(tunnel_tree, tunnel, node, tunnel_cmp)

struct session tunnel_session(const struct settings *router,
			      const struct tunnel_settings *settings);
struct tunnel *tunnel_find(struct core *core, const struct session *session);
/* The first tunnel at or after @session. */
struct tunnel *tunnel_from(struct core *core, const struct session *session);
/* With @sender, its LSPs all have that one. NULL without memory. */
struct tunnel *tunnel_create(struct core *core, const struct session *session,
			     const struct tunnel_settings *settings,
			     const struct sender *sender);
void tunnel_drop_lsps(struct core *core, struct tunnel *tunnel);
void tunnel_delete(struct core *core, struct tunnel *tunnel);
/* For an error about one of a tunnel's LSPs, from here or from downstream. */
void tunnel_note_error(struct core *core, struct lsp *lsp,
		       const struct error_spec *error, const char *text);
/* Links, the topology or the settings have changed. */
void tunnels_reconsider(struct core *core);
/* A neighbour is back, so those that are down try again at once. */
void tunnels_end_back_off(struct core *core);

/* In tunnel_lsp.c: the LSPs of a tunnel. */

#define SETUP_TIMEOUT (30 * SEC)
/* For the packets that are still inside the old LSP. */
#define DRAIN_TIME SEC

/* NULL without memory. */
struct ingress *tunnel_lsp_create(struct core *core, struct tunnel *tunnel,
				  const struct route_plan *plan);
/* Unique on this router: some transit routers tell LSPs by sender and ID alone. */
uint16_t tunnel_lsp_new_lsp_id(struct core *core);
/* Takes over @ingress. NULL without memory, or if that LSP still exists. */
struct lsp *tunnel_lsp_start(struct core *core, struct ingress *ingress,
			     const struct sender *sender);
void tunnel_lsp_drop(struct core *core, struct lsp **slot);
/* Whether it has failed, or has waited too long. If not, @task will run by then. */
bool tunnel_lsp_has_failed(struct core *core, struct task *task,
			   struct lsp *lsp, char why[REASON_SIZE]);
/* The same for its next LSP, which also fails if it drops what the current one carries. */
bool tunnel_next_has_failed(struct core *core, struct task *task,
			    struct tunnel *tunnel, char why[REASON_SIZE]);
/* It is in use, unproven, on a link where another LSP has dropped packets. */
bool tunnel_lsp_is_suspect(const struct lsp *lsp);
/* Probes such an LSP until one passes, and meanwhile seeks another route. */
void tunnel_review_suspect(struct core *core, struct tunnel *tunnel);
/* The flags "available" and "in use" of its egress's protection. It must be up. */
uint8_t tunnel_lsp_protection_flags(const struct lsp *lsp);
/* Whether @next, which is up, should wait to be as well protected as @current. */
bool tunnel_lsp_awaits_protection(struct core *core, struct task *task,
				  const struct lsp *current,
				  const struct lsp *next);
/* So that only a move to another state of protection is logged. */
void tunnel_lsp_take_over(struct core *core, const struct lsp *current,
			  struct lsp *next);
void tunnel_note_problem(struct core *core, struct tunnel *tunnel,
			 const char *text);
/* Unless it is why the tunnel keeps away from its best route. */
void tunnel_clear_problem(struct tunnel *tunnel);
/* After a failure of @lsp, which may be NULL. */
void tunnel_back_off(struct core *core, struct tunnel *tunnel,
		     const struct lsp *lsp);
/* Forgets the avoided links when their time is up. */
void tunnel_review_avoided(struct core *core, struct task *task,
			   struct tunnel *tunnel);

/* In proof.c. Each sees to it that @task runs when its answer may have changed. */

enum proof_state {
	PROOF_PENDING,
	PROOF_PASSED,
	PROOF_FAILED,
};

/* Whether traffic may move from @current to @next. */
enum proof_state proof_compare(struct core *core, struct task *task,
			       struct lsp *current, struct lsp *next);
/* Probes an LSP that is up every few seconds. */
void proof_maintain(struct core *core, struct task *task, struct lsp *lsp);
/* What that has shown. */
enum proof_state proof_state_of(const struct lsp *lsp);
void proof_forget(struct core *core, struct proof *proof);

/* In setup_queue.c. */

/* Whether it may signal a new LSP now. If not, it is woken when it may. */
bool setup_queue_admit(struct core *core, struct tunnel *tunnel);
/* Ends its turn once that LSP is up, has failed or has waited long enough. */
void setup_queue_review(struct core *core, struct tunnel *tunnel);
void setup_queue_leave(struct core *core, struct tunnel *tunnel);

/* In tunnel_route.c. */
bool tunnel_plan(const struct core *core, const struct tunnel *tunnel,
		 struct route_plan *plan, char why[REASON_SIZE]);
/* The same to the backup egress of a leaf, whatever path the leaf has. */
bool tunnel_plan_stand_in(const struct core *core, const struct tunnel *leaf,
			  struct route_plan *plan, char why[REASON_SIZE]);

/* In tunnel_path.c. */

/* Whether it carries packets that have no service label, and no mapping. */
bool tunnel_carries_plain_ip(const struct tunnel *tunnel);
/* Differs whenever an LSP made now would differ from one made before. */
uint64_t tunnel_signature(struct core *core, const struct ingress *ingress);
/* False without memory. */
bool tunnel_write_path(struct core *core, struct lsp *lsp);

/* In tunnel_steering.c: the label and the routes that lead into a tunnel. */
void tunnel_steer(struct core *core, struct tunnel *tunnel);
/* Keeps every other route to its destination out of use, or stops that. */
void tunnel_hold_route(struct core *core, struct tunnel *tunnel, bool holds);
/* Does so if its destination is a shared address. */
void tunnel_review_hold(struct core *core, struct tunnel *tunnel);
/* Lets go of the devices that its settings no longer name, or that have changed. */
void tunnel_unbind_stale(struct core *core, struct tunnel *tunnel);
/* The name of a device that should lead into it and is no lsp device, or NULL. */
const char *tunnel_missing_device(const struct tunnel *tunnel);
void tunnel_release_label(struct core *core, struct tunnel *tunnel);

/* In tunnel_settings.c. */
/* Makes the tunnels that are new. On failure nothing has changed. */
bool tunnels_prepare(struct core *core, const struct settings *settings,
		     char why[REASON_SIZE]);
void tunnels_apply_settings(struct core *core);

#endif
