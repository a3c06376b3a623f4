// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/restart/cookie.h"

#define AVOIDS_NODE 0x4
#define KIND_MASK 0x3

/* FNV-1a. It is apart from fingerprint(), which is free to change. */
static uint64_t digest(const struct writer *writer)
{
	uint64_t hash = 0xcbf29ce484222325;

	for (size_t i = 0; i < writer->len; i++)
		hash = (hash ^ writer->data[i]) * 0x100000001b3;
	return hash;
}

/* It digests the objects' wire form, which no change to a structure affects. */
static uint64_t cookie_of(char role, const struct lsp_key *key,
			  const struct addr *other)
{
	uint8_t bytes[192];
	struct writer writer = WRITER_ON(bytes);

	put_u8(&writer, role);
	put_session(&writer, &key->session);
	put_leaf(&writer, &key->session);
	if (addr_is_set(&key->sender.address))
		put_sender(&writer, CLASS_SENDER_TEMPLATE, &key->sender);
	put_u32(&writer, key->detour);
	if (other && addr_is_set(other))
		put_addr(&writer, other);
	return digest(&writer) << 1 | (role == 'I' ? 0 : COOKIE_SIGNALLED);
}

uint64_t cookie_of_tunnel(const struct session *session)
{
	return cookie_of('I', &(struct lsp_key){ .session = *session }, NULL);
}

uint64_t cookie_of_transit(const struct lsp_key *key)
{
	return cookie_of('T', key, NULL);
}

uint64_t cookie_of_tree(const struct lsp_key *key, const struct addr *upstream)
{
	struct lsp_key whole = {
		.session = session_of_tree(&key->session),
		.sender = { .address = key->sender.address,
			    .lsp_id = key->sender.lsp_id },
	};

	return cookie_of('M', &whole, upstream);
}

uint64_t cookie_of_egress(const struct lsp_key *key,
			  const struct addr *primary_egress)
{
	return cookie_of('E', key, primary_egress);
}

uint32_t cookie_of_router(const struct addr *router)
{
	uint8_t bytes[sizeof(router->bytes)];
	struct writer writer = WRITER_ON(bytes);

	put_addr(&writer, router);
	return digest(&writer);
}

uint64_t cookie_of_backup(const struct backup_note *note)
{
	return (uint64_t)note->protects << 32 |
	       (uint32_t)note->tunnel_id << 16 |
	       (note->avoids_node ? AVOIDS_NODE : 0) | (note->kind + 1);
}

bool cookie_read_backup(uint64_t cookie, struct backup_note *note)
{
	if (!(cookie & KIND_MASK))
		return false;
	*note = (struct backup_note){
		.kind = (cookie & KIND_MASK) - 1,
		.avoids_node = cookie & AVOIDS_NODE,
		.tunnel_id = cookie >> 16,
		.protects = cookie >> 32,
	};
	return true;
}
