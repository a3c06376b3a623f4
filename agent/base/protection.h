/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How well an egress is protected, whichever protocol carries the traffic to it. */
#ifndef BASE_PROTECTION_H
#define BASE_PROTECTION_H

#include "base/session.h"
#include "base/text.h"

enum protection_method {
	METHOD_NONE,
	METHOD_FACILITY,
	METHOD_ONE_TO_ONE,
	METHOD_S2L, /* only for the leaves of a P2MP LSP */
};

enum protection_role {
	PROTECTION_ROLE_NONE, /* this router has no part in protecting it */
	PROTECTION_ROLE_INGRESS,
	PROTECTION_ROLE_PLR, /* also an ingress that is its own branch node */
	PROTECTION_ROLE_PRIMARY_EGRESS,
	PROTECTION_ROLE_BACKUP_EGRESS,
};

enum protection_state {
	STATE_UNPROTECTED,
	STATE_PROTECTED,
	STATE_REPAIRED, /* the backup egress carries the traffic */
	N_STATES,
};

struct protection_status {
	enum protection_role role;
	enum protection_state state;
	char reason[2 * REASON_SIZE]; /* a sentence, in every state */
	bool is_wordless; /* then @reason stays empty, which is much faster */
	enum protection_method method;
	/* Each address is unset where this router does not know it. */
	struct addr branch_node;
	struct addr primary_egress;
	struct addr backup_egress;
	struct addr reporter; /* the router that found why it is unprotected */
	struct session backup; /* the backup LSP */
	uint32_t group; /* in the module, or 0 */
	uint32_t context; /* on a backup egress, or 0 */
	uint8_t findings; /* the flags of rsvp/wire/assessment.h */
	usec_t proven_at; /* on a PLR: when a probe last passed the backup, or NEVER */
	usec_t repaired_at; /* on a PLR, or NEVER */
	usec_t restore_at; /* on a PLR that is waiting to restore, or NEVER */
};

#endif
