/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds the messages about LSPs: the files send*.c. */
#ifndef RSVP_LSP_SEND_H
#define RSVP_LSP_SEND_H

#include "rsvp/lsp/ero.h"
#include "rsvp/lsp/lsp.h"

/* A refresh_ function sends only what has changed or is due again. */
void refresh_path(struct core *core, struct lsp *lsp,
		  const struct rsvp_msg *path,
		  const struct onward_route *onward);
void refresh_resv(struct core *core, struct lsp *lsp);
/* Returns the Path to a previous hop that has restarted, if that is due. */
void send_recovery_path(struct core *core, struct lsp *lsp);
/* Makes @resv what the LSP says upstream, and refreshes it. */
void advertise_resv(struct core *core, struct lsp *lsp,
		    const struct reservation *resv);

/* These two do nothing if the neighbour has no state to tear. */
void withdraw_path(struct core *core, struct lsp *lsp);
void withdraw_resv(struct core *core, struct lsp *lsp);
/* For state that no LSP here stands for. Acknowledgements come from @peer. */
void send_path_tear(struct core *core, int ifindex, const struct addr *next_hop,
		    const struct addr *peer, const struct rsvp_msg *path);
/* Ends the refreshes without a word. */
void stop_resv(struct core *core, struct lsp *lsp);

/* Leaves that an error names beside its own. RFC 4875 section 18.1.1. */
struct other_leaves {
	size_t count;
	struct addr leaves[3];
};

/* A PathErr to the LSP's upstream. @others may be NULL. */
void send_lsp_error(struct core *core, const struct lsp *lsp,
		    const struct error_spec *error,
		    const struct other_leaves *others);
/* These two refuse a message, which its sender will repeat if they are lost. */
void send_path_err(struct core *core, int ifindex, const struct addr *to,
		   const struct rsvp_msg *path, uint8_t code, uint16_t value);
void send_resv_err(struct core *core, const struct arrival *arrival,
		   const struct rsvp_msg *resv,
		   const struct flow_descriptor *flow, uint8_t code,
		   uint16_t value);
void send_resv_conf(struct core *core, const struct lsp *lsp,
		    const struct rsvp_msg *resv,
		    const struct flow_descriptor *flow);
/* Passes a PathErr, a ResvErr or a ResvConf on, as far as it concerns @lsp. */
void relay_message(struct core *core, const struct lsp *lsp,
		   const struct rsvp_msg *msg);

/* Parts that several messages share. */

void put_own_hop(struct core *core, struct writer *writer, int ifindex,
		 const struct addr *neighbor, uint32_t handle);
void put_time_values(struct core *core, struct writer *writer);
/* Our own part of the RRO of a Resv. */
void put_own_resv_hop(struct core *core, struct writer *writer,
		      const struct lsp *lsp, const struct rsvp_msg *path,
		      const struct rro_hop *own);
/*
 * Makes a message of @objects for a neighbour, or with @ifindex 0 for a router
 * further off. Returns the peer to send it through, or NULL if there is none.
 */
struct peer *message_for(struct core *core, int ifindex, const struct addr *to,
			 const struct writer *objects, struct outgoing *message);

#endif
