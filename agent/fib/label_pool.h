/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels of this router. Owners get theirs through ilm.h. */
#ifndef FIB_LABEL_POOL_H
#define FIB_LABEL_POOL_H

#include "fib/fib.h"

bool label_is_used(const struct fib *fib, uint32_t label);
bool label_is_configured(const struct fib *fib, uint32_t label);
/* By the kernel's own MPLS table. */
bool label_is_taken(const struct fib *fib, uint32_t label);
/* Sets the bit of each label that is, or may soon be, given out. Returns the last. */
uint32_t labels_describe(const struct fib *fib, uint8_t *bits);
/* Holds those of an earlier agent down. */
void labels_restore(struct fib *fib, const uint8_t *bits, uint32_t last_label);

#endif
