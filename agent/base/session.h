/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of tunnels and LSPs, RFC 3209 section 4.6. */
#ifndef BASE_SESSION_H
#define BASE_SESSION_H

#include <string.h>

#include "base/addr.h"

/* Neither structure has padding, so both compare with memcmp(). */
struct session {
	struct addr destination;
	struct addr extended_id; /* by custom the ingress's address */
	uint16_t tunnel_id;
};

struct sender {
	struct addr address;
	uint8_t zero;
	uint16_t lsp_id;
};

struct lsp_key {
	struct session session;
	struct sender sender;
};

static inline int session_cmp(const struct session *a, const struct session *b)
{
	return memcmp(a, b, sizeof(*a));
}

static inline int lsp_key_cmp(const struct lsp_key *a, const struct lsp_key *b)
{
	return memcmp(a, b, sizeof(*a));
}

#endif
