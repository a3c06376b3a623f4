/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What an earlier agent left in the module, which goes on forwarding with it. An
 * owner that asks for a label gets the one whose entry has its cookie, and replaces
 * that entry only with one that is as good. At the end of the recovery, what each
 * owner has not adopted is swept. Outside a recovery, nothing is ever found.
 *
 * Only adopt.c writes these structures.
 */
#ifndef FIB_ADOPT_H
#define FIB_ADOPT_H

#include "fib/fib.h"

struct inherited_entry {
	RB_ENTRY(inherited_entry) by_label;
	RB_ENTRY(inherited_entry) by_cookie;
	struct fib_owner *owner; /* NULL if none recognises it */
	uint32_t label;
	uint64_t cookie;
	bool is_claimed;
	bool is_shadow;
	usec_t held_until; /* 0 until a poorer entry has been offered */
	size_t n_legs;
	struct fib_leg legs[];
};

/* A next hop, a BFD session or a group. */
struct inherited {
	RB_ENTRY(inherited) node;
	enum fib_kind kind;
	uint32_t id;
	struct fib_owner *owner; /* NULL too for a session, which all share */
	struct fib_next_hop next_hop;
	struct fib_bfd bfd;
	enum bfd_status status;
	struct fib_group group;
	bool is_adopted; /* though old entries may still use it */
	enum fib_side active;
	enum group_mode mode;
	usec_t switched_at;
	const char *cause;
};

struct fib_recovery {
	usec_t began;
	usec_t ends;
	bool is_over; /* but not yet swept */
};

/* NULL unless one is under way. */
const struct fib_recovery *fib_recovery(const struct fib *fib);
const struct inherited_entry *inherited_entry_of(struct fib_owner *owner,
						 uint64_t cookie);
const struct inherited *inherited_object(struct fib *fib, enum fib_kind kind,
					 uint32_t id);
bool inherited_leg_is_active(struct fib *fib, const struct fib_leg *leg);
/* The one after @object, or with NULL the first, of that kind. */
struct inherited *inherited_next(struct fib *fib, enum fib_kind kind,
				 struct inherited *object);

#define for_each_inherited(object, fib, kind)                               \
	for (struct inherited * (object) = inherited_next(fib, kind, NULL); \
	     (object); (object) = inherited_next(fib, kind, object))

#endif
