// SPDX-License-Identifier: GPL-2.0-or-later
#include "service/table/cookie.h"

#include <string.h>

#include "base/hash.h"

#define GOLDEN_RATIO 0x9e3779b97f4a7c15

/* FNV mixes its last bytes poorly, and only part of it is kept. */
static uint64_t shorten(uint64_t hash)
{
	hash = (hash ^ hash >> 32) * GOLDEN_RATIO;
	return hash >> (64 - COOKIE_HASH_BITS) ?: 1;
}

static uint64_t add_address(uint64_t hash, const struct addr *address)
{
	return lasting_hash(hash, address->bytes,
			    addr_is_set(address) ? family_size(address->family) :
						   0);
}

uint64_t cookie_of_space(const struct addr *address, bool is_root)
{
	return (is_root ? COOKIE_ROOT : COOKIE_PRIMARY) |
	       shorten(add_address(0, address));
}

uint64_t cookie_of_backup_lsp(const struct addr *primary_egress,
			      const struct session *session)
{
	uint64_t hash = (uint64_t)session->p2mp_id << 32 |
			(session->is_p2mp ? BIT(16) : 0) | session->tunnel_id;

	hash = add_address(shorten(hash), primary_egress);
	hash = add_address(hash, &session->destination);
	hash = add_address(hash, &session->extended_id);
	return COOKIE_BACKUP_LSP | (shorten(hash) & ~COOKIE_SERVICE_HASH);
}

uint64_t cookie_of_binding(const struct binding *binding)
{
	return shorten(lasting_hash(binding->kind << 8 | binding->payload,
				    binding->service, strlen(binding->service)));
}
