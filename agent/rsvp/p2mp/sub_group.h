/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One Path or Resv of a P2MP LSP. Each sub-LSP writes its message as if it were
 * alone, and takes a seat in the batch for its sub-group and neighbour. The
 * batch joins them, refreshes the result, and tears it when the last has left.
 *
 * Those that do not fit in the MTU move to another batch. For a Path that is a
 * sub-group of this router's own. RFC 4875 section 5.2.3.
 */
#ifndef RSVP_P2MP_SUB_GROUP_H
#define RSVP_P2MP_SUB_GROUP_H

#include "rsvp/lsp/lsp.h"

struct seat;

/* In place of refresh_is_due() and refresh_send(). */
void batch_offer(struct core *core, struct lsp *lsp, struct seat **slot,
		 struct refresh *refresh, const struct intent *intent,
		 const struct peer *peer, const struct outgoing *message);
void batch_leave(struct core *core, struct seat **slot);

/* These accept NULL. */

/* How the neighbour knows the sub-LSP, or NULL. */
const struct sender *seat_sender(const struct seat *seat);
/* The neighbour has answered for the sub-group that the seat is now in. */
void batch_note_answer(struct core *core, struct seat *seat);

/* Sends the last tears. Comes after the LSPs are gone. */
void batches_free(struct core *core);

#endif
