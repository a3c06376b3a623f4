/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Stores what valid messages say about LSPs. */
#ifndef RSVP_LSP_RECEIVE_H
#define RSVP_LSP_RECEIVE_H

#include "rsvp/lsp/lsp.h"

typedef void receive_fn(struct core *core, const struct arrival *arrival,
			const struct rsvp_msg *msg);

/* In receive_path.c. */
receive_fn receive_path, receive_path_tear, receive_path_err;
/* Takes the LSP's Path away, as a PathTear does. */
void lose_path(struct core *core, struct lsp *lsp);
bool is_from_upstream(const struct lsp *lsp, const struct arrival *arrival);

/* In receive_resv.c. */
receive_fn receive_resv, receive_resv_tear, receive_resv_err, receive_resv_conf;

/* Gives @handler one leaf at a time. False if the message has too many. */
bool receive_p2mp(struct core *core, const struct arrival *arrival,
		  const struct rsvp_msg *msg, receive_fn *handler);

#endif
