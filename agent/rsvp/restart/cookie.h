/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The notes that the core leaves on the module's objects, by which the next
 * agent knows them. That may be a later release, so none may ever change.
 */
#ifndef RSVP_RESTART_COOKIE_H
#define RSVP_RESTART_COOKIE_H

#include "rsvp/protect/backup_request.h"

/* The entries of a tunnel that starts here, and of LSPs that come from upstream. */
uint64_t cookie_of_tunnel(const struct session *session);
uint64_t cookie_of_transit(const struct lsp_key *key);
uint64_t cookie_of_tree(const struct lsp_key *key, const struct addr *upstream);
/* With the primary egress whose labels are below, or with an unset address. */
uint64_t cookie_of_egress(const struct lsp_key *key,
			  const struct addr *primary_egress);

/* What the next hop into a backup tells of it. Any other has the cookie 0. */
struct backup_note {
	enum backup_kind kind;
	bool avoids_node;
	uint16_t tunnel_id;
	uint32_t protects; /* see cookie_of_router() */
};

uint32_t cookie_of_router(const struct addr *router);
uint64_t cookie_of_backup(const struct backup_note *note);
bool cookie_read_backup(uint64_t cookie, struct backup_note *note);

#endif
