/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The state of one LSP on this router. It keeps the Path and the Resv as they
 * arrived, and its task derives all else from them. At the ingress a tunnel
 * writes the Path, and the rest works as it does in transit.
 *
 * A P2MP LSP has one of these for each leaf. What they share is in p2mp/tree.h.
 *
 *   lsp.c           struct lsp, and its task, which picks one of the next two
 *   transit.c       it goes on; with ero.c for where, and admission.c for bandwidth
 *   egress.c        struct egress: it ends here; with egress_label.c and oob.c
 *   receive_*.c     store what messages say; reservation.c keeps a Resv
 *   rro.c           finds the routers in a recorded route
 *   send*.c         write the messages
 *
 * These files write struct lsp. From outside, only protect/repair.c takes @resv,
 * protect/plr.c and status.c set @plr and the logged states, merge_point.c and detour.c
 * orphan it, ingress/tunnel_lsp.c sets @ingress and @problem, and restart/ restores the
 * downstream part.
 */
#ifndef RSVP_LSP_LSP_H
#define RSVP_LSP_LSP_H

#include "base/escape.h"
#include "fib/ilm.h"
#include "rsvp/lsp/core.h"
#include "rsvp/lsp/rro.h"
#include "rsvp/neighbor/neighbor.h"
#include "rsvp/neighbor/refresh.h"

/* reservation.c: what a Resv says about one sender, whether we received it or send it. */
/* A flow descriptor without its sender, which the LSP has already. */
struct reserved_flow {
	struct token_bucket flowspec;
	uint32_t label;
	struct span rro;
	struct span sero_object;
	struct span attributes_object;
};

/* One allocation: the spans point at the bytes that follow it. */
struct reservation {
	uint32_t style;
	struct reserved_flow flow;
	struct span passed_on; /* whole objects that are not for us to read */
	uint64_t fingerprint;
};

/* Points @slot at a copy of @model, unless it has one. False: no memory. */
bool reservation_store(struct reservation **slot,
		       const struct reservation *model);
void reservation_clear(struct reservation **slot);
bool reservation_sero(const struct reservation *resv, struct sero *sero);
/* The flags that the egress has confirmed. RFC 6511 and RFC 6510 section 3. */
uint32_t reservation_attributes(const struct reservation *resv);
/* The path MTU, or UINT32_MAX. */
uint32_t reservation_mtu(const struct reservation *resv);

/*
 * admission.c: bandwidth on outgoing links, with preemption. RFC 3209 section 4.7.3. An LSP
 * is admitted when its Path leaves, so a Resv is never refused on its way back.
 */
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

/* Of the objects of a message, so that a limit on LSPs limits memory too. */
#define LSP_MAX_BYTES 8192

struct lsp {
	RB_ENTRY(lsp) node;
	struct task task;
	struct lsp_key key;
	struct span path; /* its objects; owned */
	const char *problem;

	/* Upstream. At the ingress there is @ingress instead. */
	struct ingress *ingress;
	struct neighbor *upstream;
	uint32_t upstream_handle;
	uint32_t logged_error;
	uint32_t reported_error; /* since the last Path, as code << 16 | value */
	usec_t path_received_at;
	struct received_state path_in;
	usec_t returned_at; /* when its last RecoveryPath left */
	bool is_recovered; /* upstream still had its label from before our restart */
	bool is_asked_to_leave; /* this router, which drains */
	bool has_resumed; /* it took over a repair from the last agent */
	/* See protect/merge_point.h. */
	bool is_protected;
	bool is_merged;
	bool is_orphan;
	struct entry entry;
	struct reservation *advertised;
	struct refresh resv_out;

	/* Downstream. At the egress there is @egress instead. */
	struct egress *egress;
	int out_ifindex; /* 0 without a route */
	struct addr next_hop;
	uint64_t routed_for; /* a fingerprint of the ERO that led there */
	struct refresh path_out;
	struct neighbor *downstream; /* stays when the Resv goes, for its BFD */
	uint32_t downstream_failures;
	uint32_t downstream_resets;
	struct reservation *resv;
	struct received_state resv_in;
	struct booking booking;

	struct sub_lsp *sub_lsp; /* if it is a sub-LSP */
	struct plr *plr; /* if we are its branch node */
	usec_t unprotected_since; /* or 0 */
	enum protection_state logged_state; /* N_STATES until its first line */
	enum protection_state logged_reroute_state;
	uint64_t traced_state; /* a fingerprint of its last line */
};

RB_PROTOTYPE(lsp_tree, lsp, node, lsp_cmp)

/* Names an LSP in a log line. Returned by value, like an address. */
struct lsp_text {
	char text[160 + WORD_SIZE(LSP_NAME_SIZE)];
};

#define lsp_str(lsp) (lsp_to_text(lsp).text)
struct lsp_text lsp_to_text(const struct lsp *lsp);

struct lsp *lsp_find(struct core *core, const struct lsp_key *key);
/* The first LSP at or after @key. */
struct lsp *lsp_from(struct core *core, const struct lsp_key *key);
struct lsp *lsp_first_of(struct core *core, const struct session *session);
struct lsp *lsp_next_of(struct lsp *lsp);

#define for_each_lsp_of(lsp, core, session)              \
	for ((lsp) = lsp_first_of(core, session); (lsp); \
	     (lsp) = lsp_next_of(lsp))

/* The same from one of them, which needs no search. */
struct lsp *lsp_first_beside(const struct lsp *lsp);

#define for_each_lsp_beside(other, lsp)                \
	for ((other) = lsp_first_beside(lsp); (other); \
	     (other) = lsp_next_of(other))

/* These take in all leaves of a P2MP session. */
struct lsp *lsp_first_of_tunnel(struct core *core,
				const struct session *session);
struct lsp *lsp_next_of_tunnel(struct lsp *lsp);

/* The body may delete @lsp. */
#define for_each_lsp_of_tunnel(lsp, next, core, session) \
	for ((lsp) = lsp_first_of_tunnel(core, session); \
	     (lsp) && ((next) = lsp_next_of_tunnel(lsp), true); (lsp) = (next))

/* Whether its next hop has its Path, with that sender. */
bool lsp_is_sent_as(const struct lsp *lsp, const struct sender *sender);
/* Where its label is, which for a sub-LSP is in its tree. */
struct entry *lsp_entry(struct lsp *lsp);

/* Give it a Path before the core next runs. NULL without memory. */
struct lsp *lsp_create(struct core *core, const struct lsp_key *key);
/* Sends a PathTear, and with a Resv out, a ResvTear if @tell_upstream. */
void lsp_delete(struct core *core, struct lsp *lsp, bool tell_upstream);
bool lsp_has_path(const struct lsp *lsp, struct span objects);
/* @objects must be a valid Path. False without memory. */
bool lsp_store_path(struct core *core, struct lsp *lsp, struct span objects);
void lsp_read_path(const struct lsp *lsp, struct rsvp_msg *path);
/* Notes a problem, and tells the ingress once for each Path that it sends. */
void lsp_report(struct core *core, struct lsp *lsp, uint8_t code,
		uint16_t value, const char *fmt, ...) PRINTF_LIKE(5, 6);
/* An error of this router's, in the LSP's family. */
struct error_spec lsp_error(const struct core *core, const struct lsp *lsp,
			    uint8_t code, uint16_t value);
void lsps_wake(struct core *core);

/* What a Path asks for. */
/* Printable, and empty if it has none. */
void path_name(const struct rsvp_msg *path, char name[LSP_NAME_SIZE]);
bool path_wants_local_protection(const struct rsvp_msg *path);
bool path_wants_labels_recorded(const struct rsvp_msg *path);
bool path_wants_egress_protection(const struct rsvp_msg *path);
/* Whether it sets up a backup LSP, from a branch node to a backup egress. */
bool path_is_backup(const struct rsvp_msg *path);
/* Whether it is a sub-LSP that ends at the backup egress of its leaf. */
bool path_replaces_leaf(const struct rsvp_msg *path);
/* Its destination, or that backup egress. */
const struct addr *path_end(const struct rsvp_msg *path);
/* Whether it sets up a bypass tunnel. Only its name tells, so only ours are known. */
bool path_is_bypass(const struct rsvp_msg *path);
/* A detour, or a Path in a bypass. It hides what the ingress asked for. */
bool path_is_from_plr(const struct rsvp_msg *path);
/* At the egress: whether a branch node has chosen a backup for it. */
bool path_has_backup(const struct rsvp_msg *path);
/* Whether the egress's label, and not one below it, says where packets go. */
bool path_label_names_service(const struct rsvp_msg *path);
/* At the egress: the router that its SERO names, or else the one before. */
struct addr path_branch_node(const struct rsvp_msg *path);
/* What that router has recorded in the Path, which may be nothing. */
struct rro_hop path_branch_hop(const struct rsvp_msg *path);
enum protection_method path_method(const struct rsvp_msg *path);

#endif
