/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A backup that is one more sub-LSP of the tree. RFC 8400 section 5.4.3.
 *
 * Sub-LSPs share a label wherever they share a hop. So if its route touched the
 * tree, or another such backup, it would carry traffic before any failure.
 */
#ifndef RSVP_PROTECT_S2L_BACKUP_H
#define RSVP_PROTECT_S2L_BACKUP_H

#include "rsvp/protect/plr.h"

/* Gives an S2L request its route, or makes it a request for one-to-one backup. */
enum request_verdict s2l_review_request(struct core *core, struct plr *plr,
					const struct rsvp_msg *path,
					struct backup_request *request,
					enum request_verdict verdict);
void s2l_forget(struct plr *plr);

#endif
