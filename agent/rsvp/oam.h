/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What LSP ping needs to know about the core's LSPs. */
#ifndef RSVP_OAM_H
#define RSVP_OAM_H

#include "rsvp/events.h"

/* What this router has to do with the LSP that an echo request names. */
struct fec_match {
	bool is_known;
	bool has_label; /* it was given the label in question */
	struct addr leaf; /* under which address it ends here, if it does */
	/* For the leaf that was asked about. */
	bool leads_to_leaf;
	bool ends_leaf; /* its sub-LSP ends here, perhaps in that router's place */
	struct addr next_hop;
};

/*
 * Only the address and the LSP ID of @fec's sender count. @label is
 * LABEL_IMPLICIT_NULL for a request that had none, and @leaf may be unset.
 */
struct fec_match core_match_fec(struct core *core, const struct lsp_key *fec,
				uint32_t label, const struct addr *leaf);
/* Whether LSPs to @destination are those of @primary_egress, which we protect. */
bool core_stands_in(struct core *core, const struct addr *destination,
		    const struct addr *primary_egress);

bool core_owns_address(const struct core *core, const struct addr *addr);
/* Whether @addr is on the interface @ifindex. */
bool core_interface_has(const struct core *core, int ifindex,
			const struct addr *addr);
/* The router ID in @peer's family, or with an @ifindex, our address there. */
struct addr core_address_for(const struct core *core, int ifindex,
			     const struct addr *peer);

/* A way to send an echo request, as the module's echo-send takes it. */
struct probe_route {
	struct lsp_key fec; /* all zero if there is no LSP to name */
	uint32_t label; /* of the entry */
	/* With either, the legs that have it. With neither, the active ones. */
	uint32_t next_hop;
	uint32_t context;
	uint32_t context_label; /* below the entry's, or 0 */
};

struct probe_target {
	struct lsp_key key;
	char name[LSP_NAME_SIZE];
	struct addr source; /* for the requests */
	const char *problem; /* why none can be sent, or NULL */
	struct probe_route route;

	/* For a tunnel. */
	struct addr next_hop;
	uint32_t out_label;
	uint32_t mtu;

	/* For a backup. */
	struct probe_route primary; /* label 0 if there is none */
	struct addr backup_egress;
	bool label_names_service;
	bool ends_at_leaf; /* it is a sub-LSP to a router that has the tree anyway */
	char tree_fault[REASON_SIZE]; /* why that router would not deliver it, or empty */
};

/*
 * Each gives the next LSP after @target's, which starts zeroed. The first has
 * the LSP in use by the tunnel @name, once for each leaf. The second has the
 * LSPs whose branch node we are; there @name may be empty.
 */
bool core_next_tunnel_target(struct core *core, const char *name,
			     struct probe_target *target);
bool core_next_backup_target(struct core *core, const char *name,
			     struct probe_target *target);

/* shared_bfd.c: lets a routing daemon use the BFD session that the core has to a neighbour. */
struct bfd_session;

struct bfd_wish {
	int ifindex; /* 0 if bfdd names none */
	struct addr local; /* on an RSVP link, counts only towards a link-local peer */
	struct addr peer;
	/* For an interface on which the configuration sets no BFD. */
	usec_t interval;
	uint8_t multiplier;
};

/*
 * Points @slot, which starts as NULL, at the session. Returns false, and leaves it
 * alone, unless RSVP runs on that link. Call it again to follow the interfaces and
 * the settings.
 */
bool core_share_bfd(struct core *core, struct bfd_session **slot,
		    const struct bfd_wish *wish);
void core_unshare_bfd(struct core *core, struct bfd_session **slot);

#endif
