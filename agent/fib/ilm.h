/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Labels of our own, and their entries in the module. */
#ifndef FIB_ILM_H
#define FIB_ILM_H

#include "fib/fib.h"

#define ENTRY_MAX_LEGS N_SIDES
/* In the cookie of an entry whose label was given to a neighbour. */
#define COOKIE_SIGNALLED 1ULL

/* Its owner writes @cookie, and ilm.c the rest. */
struct entry {
	uint32_t label; /* 0 while it has none */
	uint32_t mtu; /* at the ingress, or 0 */
	uint64_t cookie; /* to be set before it gets its label */
	uint64_t installed; /* a fingerprint of its legs, or 0 */
};

/* Does nothing if it has a label. False when the range is used up. */
bool entry_allocate(struct fib_owner *owner, struct entry *entry);
/* Takes a label that the configuration names, which must be free. */
void entry_claim(struct fib_owner *owner, struct entry *entry, uint32_t label);
/* Takes a label of the kernel's own table. False if another entry has it. */
bool entry_shadow(struct fib_owner *owner, struct entry *entry, uint32_t label);
/* The same for the label that an earlier agent shadowed under its cookie, if any. */
void entry_adopt_shadow(struct fib_owner *owner, struct entry *entry);
/* So that the next entry_install() writes it, even if nothing differs. */
static inline void entry_doubt(struct entry *entry)
{
	entry->installed = !!entry->installed;
}

/* For the next entry_install(). RFC 3209 section 2.6. */
static inline void entry_set_mtu(struct entry *entry, uint32_t path_mtu)
{
	entry->mtu = path_mtu == UINT32_MAX ? 0 : path_mtu;
}

/*
 * After a failure nothing is installed, since the old legs may mislead. But an
 * inherited entry stays until it is replaced, released or swept.
 */
int entry_install_as(struct fib_owner *owner, struct entry *entry,
		     const struct fib_leg *legs, size_t n_legs,
		     unsigned int flags, uint32_t witness);

static inline int entry_install(struct fib_owner *owner, struct entry *entry,
				const struct fib_leg *legs, size_t n_legs)
{
	return entry_install_as(owner, entry, legs, n_legs, 0, 0);
}

void entry_uninstall(struct fib_owner *owner, struct entry *entry);
/* Uninstalls it and gives its label back. */
void entry_release(struct fib_owner *owner, struct entry *entry);

/* An explicit null is shared by all LSPs, and stays once it is installed. */
int null_label_install(struct fib_owner *owner, uint32_t label);

#endif
