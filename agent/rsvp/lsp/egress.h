/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An LSP that ends on this router. RFC 8400 sections 5.2 and 5.3, RFC 6511. */
#ifndef RSVP_LSP_EGRESS_H
#define RSVP_LSP_EGRESS_H

#include "rsvp/lsp/lsp.h"
#include "rsvp/protect/backup_request.h"

enum egress_kind {
	EGRESS_OWN, /* what is below the label is ours */
	EGRESS_BACKUP, /* a backup LSP: it is a primary egress's */
	EGRESS_STAND_IN, /* so too for an LSP to an address that we share, or to a leaf */
	EGRESS_REFUSED, /* it may be anybody's */
};

struct egress {
	enum egress_kind kind;
	struct addr primary_egress; /* unless it is our own */
	uint32_t context; /* held, or 0 */
	bool context_is_private; /* to this backup LSP */
	bool is_mapped_here; /* it is not our own, and yet needs no mirror */
	bool is_published;
	bool is_own_leaf; /* the mirror knows that, as @own_leaf */
	struct own_leaf own_leaf;
	bool awaits_label; /* the backup egresses have yet to confirm it */
	/* p2mp/leaf.c */
	bool is_dark; /* the root had better use the other egress */
	bool backup_lacks_routes; /* some, of a device that trees may share */
	usec_t fewer_routes_at; /* since when it has had fewer than we do, or 0 */
	usec_t fit_until; /* when it last could deliver, NEVER if it can; or 0 */
	usec_t drained_at; /* as a bud, or 0 */
	usec_t began;
	usec_t unmapped_since; /* NEVER unless it lacks its OOB mapping */
	/* To the branch node: by IP routing, or if it is our neighbour, around the link. */
	struct bfd_session *segment_bfd;
	struct bfd_session *bypass_bfd;
	struct backup_user bypass;
};

void egress_run(struct core *core, struct lsp *lsp, const struct rsvp_msg *path);
void egress_leave(struct core *core, struct lsp *lsp);

/* Whether the primary egress's labels go with its Resv. teas-08 section 5.4.2. */
bool egress_labels_go_in_band(const struct core *core, const struct lsp *lsp,
			      const struct rsvp_msg *path);

/* False, with the reason, while a backup egress may misread our labels. */
bool egress_allows_backup(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path,
			  struct service_health *health);

/* In egress_label.c. */

/* Installs the label to give upstream. LABEL_NONE if there is none yet. */
uint32_t egress_choose_label(struct core *core, struct lsp *lsp,
			     const struct rsvp_msg *path);
void egress_give_up_label(struct core *core, struct lsp *lsp);

/* In protect/egress_bfd.c. A NULL @path ends the sessions. */
void egress_answer_bfd(struct core *core, struct lsp *lsp,
		       const struct rsvp_msg *path);

/* In protect/assess.c. */

/* Whether a branch node may want an assessment from this router. */
bool egress_is_asked(const struct core *core, const struct lsp *lsp,
		     const struct rsvp_msg *path);
/* What this router itself finds. It never repeats what it was told. */
void egress_assess(struct core *core, const struct lsp *lsp,
		   const struct rsvp_msg *path, struct assessment *assessment);
/* The same for the context table of @primary_egress, and an LSP of that session. */
void egress_assess_standby(struct core *core, const struct addr *primary_egress,
			   const struct session *session,
			   struct assessment *assessment);
/* The branch node's verdict. False if it gives none. */
bool egress_read_verdict(const struct lsp *lsp, const struct rsvp_msg *path,
			 struct assessment *verdict);
/* Whether the backup egress would deliver the traffic, whatever is wrong here. */
bool egress_can_hand_over(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path);

/* In p2mp/leaf.c, for a sub-LSP. */

/* Whether it is in repair, and must stay so since it would not be delivered here. */
bool leaf_stays_away(struct core *core, struct lsp *lsp,
		     const struct rsvp_msg *path);
/* Sets @is_dark. Returns whether a leaf that @is_drained may withdraw its Resv. */
bool leaf_review(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path, bool is_drained);
/* Its tree's health here, and on its backup egress if it has one. */
void leaf_examine(struct core *core, const struct lsp *lsp,
		  const struct rsvp_msg *path, struct tree_health *own,
		  struct tree_health *backup);

/* In oob.c. */

/* @is_own: the LSP's destination is this router's, and no primary egress's. */
const struct oob_mapping *oob_mapping_find(struct core *core,
					   const struct lsp_key *key,
					   bool is_own);
/* Whether it has none since the mapping cannot tell it from another tunnel. */
bool oob_mapping_is_ambiguous(struct core *core, const struct lsp_key *key);
struct tree_mapping oob_tree_mapping(const struct oob_mapping *mapping);
/* Tells the LSPs and the backup egresses. */
void oob_mappings_changed(struct core *core);
void oob_mappings_free(struct core *core);

#endif
