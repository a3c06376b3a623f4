/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One Path or Resv of a P2MP LSP. Each sub-LSP writes its message as if it were
 * alone, and takes a slot in the sub-group for its sub-group and neighbour. The
 * sub-group joins them, refreshes the result, and tears it when the last has left.
 *
 * Those that do not fit in the MTU move to another sub-group. For a Path that is a
 * sub-group of this router's own. RFC 4875 section 5.2.3.
 */
#ifndef RSVP_P2MP_SUB_GROUP_H
#define RSVP_P2MP_SUB_GROUP_H

#include "rsvp/lsp/lsp.h"

struct sub_group_slot;

/* In place of refresh_is_due() and refresh_send(). */
void sub_group_offer(struct core *core, struct lsp *lsp,
		     struct sub_group_slot **handle, struct refresh *refresh,
		     const struct intent *intent, const struct peer *peer,
		     const struct outgoing *message);
void sub_group_leave(struct core *core, struct sub_group_slot **handle);

/* These accept NULL. */

/* How the neighbour knows the sub-LSP, or NULL. */
const struct sender *slot_sender(const struct sub_group_slot *slot);
/* The neighbour has answered for the sub-group that the slot is now in. */
void sub_group_note_answer(struct core *core, struct sub_group_slot *slot);

/* Sends the last tears. Comes after the LSPs are gone. */
void sub_groups_free(struct core *core);

#endif
