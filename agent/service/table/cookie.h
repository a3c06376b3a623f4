/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the kernel keeps with each context table and label, for the next agent.
 * Names do not fit, so a cookie has their hashes, and is read by trying the
 * names that are known. An upgrade reads them too: never change the layout.
 */
#ifndef SERVICE_TABLE_COOKIE_H
#define SERVICE_TABLE_COOKIE_H

#include "base/session.h"
#include "service/table/binding.h"

#define COOKIE_HASH_BITS 56
#define COOKIE_HASH ((1ULL << COOKIE_HASH_BITS) - 1)
#define COOKIE_FLAG(n) (1ULL << (COOKIE_HASH_BITS + (n)))
#define COOKIE_TYPE (7ULL << 61)

/* A table. Its hash is of the address. */
#define COOKIE_PRIMARY (1ULL << 61)
#define COOKIE_ROOT (2ULL << 61)
#define COOKIE_WHOLE COOKIE_FLAG(0) /* all mirrored labels were written */

/*
 * The table of a backup LSP. Its hash is of the primary egress and the session,
 * and then in a few bits of the service, which its default must bear out.
 */
#define COOKIE_BACKUP_LSP (3ULL << 61)
#define COOKIE_POP COOKIE_FLAG(0)
#define COOKIE_SERVICE COOKIE_FLAG(1)
#define COOKIE_SERVICE_HASH 0xfffULL

/* A label. Its hash is of the meaning. */
#define COOKIE_MIRRORED (4ULL << 61)
#define COOKIE_MANUAL (5ULL << 61)
#define COOKIE_CONFIGURED (6ULL << 61)
#define COOKIE_LSP COOKIE_FLAG(0)
#define COOKIE_HELD COOKIE_FLAG(1)
#define COOKIE_SUPPRESSED \
	COOKIE_FLAG(2) /* for a reason that a restart forgets */
#define COOKIE_LEAF COOKIE_FLAG(3)
#define COOKIE_WAS_LSP COOKIE_FLAG(4)

uint64_t cookie_of_space(const struct addr *address, bool is_root);
/* With neither flags nor service. */
uint64_t cookie_of_backup_lsp(const struct addr *primary_egress,
			      const struct session *session);
/* Only a hash, and never 0. */
uint64_t cookie_of_binding(const struct binding *binding);

#endif
