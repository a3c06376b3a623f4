// SPDX-License-Identifier: GPL-2.0-or-later
/* The labels that FRR has bound, and the cookies that name our entries for them. */
#include "base/buffer.h"
#include "base/hash.h"
#include "protector/internal.h"

/*
 * Stored in the module, so it never changes. RSVP's cookies are hashes, of which one
 * in 268 million looks like ours, and is then not adopted.
 */
#define COOKIE_TAG 0x8679867ULL
#define ROLE_BITS 3
#define SUBJECT_SHIFT (ROLE_BITS + 1)
#define TAG_SHIFT (SUBJECT_SHIFT + 32)

uint64_t cookie_of_entry(enum entry_role role, uint32_t subject)
{
	return COOKIE_TAG << TAG_SHIFT | (uint64_t)subject << SUBJECT_SHIFT |
	       role << 1 | (role == ENTRY_CONTEXT ? COOKIE_SIGNALLED : 0);
}

uint64_t cookie_of_address(enum entry_role role, const struct addr *subject)
{
	return cookie_of_entry(role,
			       subject->family == AF_INET ?
				       get_u32(subject->bytes) :
				       lasting_hash(0, subject->bytes,
						    sizeof(subject->bytes)));
}

bool cookie_is_ours(uint64_t cookie)
{
	return cookie >> TAG_SHIFT == COOKIE_TAG;
}

static bool is_router(const struct ted *ted, const struct addr *addr,
		      const struct addr *router)
{
	struct addr own;

	return addr_equal(addr, router) ||
	       (ted_router_of(ted, addr, &own) && addr_equal(&own, router));
}

uint32_t label_at(const struct protector *protector, enum entry_role source,
		  const struct addr *router, const struct addr *fec)
{
	bool is_own = addr_equal(router, &protector->settings.router_id);

	if (source == ENTRY_SR)
		return ted_sid_label(protector->ted, router, fec);
	for (size_t i = 0; i < protector->n_bindings; i++) {
		const struct ldp_binding *binding = &protector->bindings[i];

		if (!addr_equal(&binding->fec, fec))
			continue;
		if (is_own)
			return binding->local;
		if (is_router(protector->ted, &binding->neighbor, router))
			return binding->remote;
	}
	return LABEL_NONE;
}
