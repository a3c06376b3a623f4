/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds the messages that we send, and repeats them in time. */
#ifndef CORE_SEND_H
#define CORE_SEND_H

#include "core/course.h"
#include "core/lsp.h"

/* These two send only when the message has changed or is due again. */
void refresh_path(struct core *core, struct lsp *lsp,
		  const struct rsvp_msg *path, const struct course *course);
void refresh_resv(struct core *core, struct lsp *lsp);

/* These two do nothing if the neighbour has no state to tear. */
void withdraw_path(struct core *core, struct lsp *lsp);
void withdraw_resv(struct core *core, struct lsp *lsp);

/* Each answers a message that came in on @ifindex. */
void send_path_err(struct core *core, int ifindex, const struct rsvp_msg *path,
		   const struct error_spec *error);
void send_resv_err(struct core *core, int ifindex, const struct rsvp_msg *resv,
		   const struct flow_descriptor *flow, uint8_t code,
		   uint16_t value);
/* Passes a PathErr or a ResvErr on. */
void relay_error(struct core *core, const struct neighbor *to,
		 const struct rsvp_msg *msg);

/* Our own part of the RRO of a Resv. */
void put_own_resv_hop(struct core *core, struct writer *writer,
		      const struct lsp *lsp, const struct rsvp_msg *path,
		      const struct rro_hop *own);

#endif
