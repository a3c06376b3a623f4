/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Labels of our own, and their entries in the module. */
#ifndef FIB_ILM_H
#define FIB_ILM_H

#include "rsvp/lsp/core.h"

#define ENTRY_MAX_LEGS N_SIDES

struct entry {
	uint32_t label; /* 0 while it has none */
	uint32_t mtu; /* at the ingress, or 0 */
	uint64_t cookie; /* to be set before it gets its label */
	uint64_t installed; /* a fingerprint of its legs, or 0 */
};

/* Does nothing if it has a label. False when the range is used up. */
bool entry_allocate(struct core *core, struct entry *entry);
/* Takes a label that the configuration names, which must be free. */
void entry_claim(struct core *core, struct entry *entry, uint32_t label);
/* Frees a label. It rests, since a neighbour may have missed its tear. */
void label_retire(struct core *core, uint32_t label);
/* Sets the bit of each label that is, or may soon be, given out. Returns the last. */
uint32_t labels_describe(const struct core *core, uint8_t *bits);
/* Lets those of an earlier agent rest. */
void labels_restore(struct core *core, const uint8_t *bits, uint32_t last_label);
bool label_is_used(const struct core *core, uint32_t label);
bool label_is_configured(const struct core *core, uint32_t label);

/* For the next entry_install(). RFC 3209 section 2.6. */
static inline void entry_set_mtu(struct entry *entry, uint32_t path_mtu)
{
	entry->mtu = path_mtu == UINT32_MAX ? 0 : path_mtu;
}

/*
 * After a failure nothing is installed, since the old legs may mislead. But an
 * inherited entry stays until it is replaced, released or swept.
 */
int entry_install(struct core *core, struct entry *entry,
		  const struct dp_leg *legs, size_t n_legs);
void entry_uninstall(struct core *core, struct entry *entry);
/* Uninstalls it and gives its label back. */
void entry_release(struct core *core, struct entry *entry);

/* An explicit null is shared by all LSPs, and stays once it is installed. */
int null_label_install(struct core *core, uint32_t label);
void null_labels_uninstall(struct core *core);

#endif
