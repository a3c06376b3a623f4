/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The names of tunnels and LSPs, RFC 3209 section 4.6. */
#ifndef BASE_SESSION_H
#define BASE_SESSION_H

#include <string.h>

#include "base/addr.h"

/*
 * No structure here has padding, so all compare with memcmp().
 *
 * A P2MP session (RFC 4875 section 19.1) has no destination on the wire. Here it
 * has one leaf's, so that it names a sub-LSP, or none, to name the whole tree.
 */
struct session {
	struct addr destination;
	struct addr extended_id; /* by custom the ingress's address */
	uint16_t tunnel_id;
	uint32_t p2mp_id;
	uint32_t is_p2mp;
};

struct sender {
	struct addr address;
	uint8_t zero;
	uint16_t lsp_id;
	/* Only in a P2MP session: its Path's sub-group. RFC 4875 section 4.3. */
	struct addr originator;
	uint8_t also_zero;
	uint16_t sub_group;
};

struct lsp_key {
	struct session session;
	struct sender sender;
	/* Tells apart the path-specific detours of RFC 4090, or is 0. */
	uint32_t detour;
};

/* Resource affinities, RFC 3209 section 4.7.4. Zero asks for nothing. */
struct affinities {
	uint32_t exclude_any;
	uint32_t include_any;
	uint32_t include_all;
};

static inline struct session session_of_tree(const struct session *session)
{
	struct session tree = *session;

	tree.destination = (struct addr){ 0 };
	return tree;
}

/* Takes the leaves of a P2MP tunnel as equal. The ID mostly settles it. */
static inline int tunnel_name_cmp(const struct session *a,
				  const struct session *b)
{
	size_t skip = a->is_p2mp ? sizeof(a->destination) : 0;

	if (a->is_p2mp != b->is_p2mp)
		return a->is_p2mp ? 1 : -1;
	if (a->tunnel_id != b->tunnel_id)
		return a->tunnel_id - b->tunnel_id;
	return memcmp((const char *)a + skip, (const char *)b + skip,
		      sizeof(*a) - skip);
}

/* Keeps those leaves together, after the session of their whole tree. */
static inline int session_cmp(const struct session *a, const struct session *b)
{
	int order = tunnel_name_cmp(a, b);

	return order || !a->is_p2mp ?
		       order :
		       addr_cmp(&a->destination, &b->destination);
}

static inline bool sender_equal(const struct sender *a, const struct sender *b)
{
	return !memcmp(a, b, sizeof(*a));
}

static inline int lsp_key_cmp(const struct lsp_key *a, const struct lsp_key *b)
{
	return session_cmp(&a->session, &b->session) ?: memcmp(a, b, sizeof(*a));
}

#endif
