/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The IGP's shortest paths between one router, the root, and all the others. */
#ifndef TE_SPF_H
#define TE_SPF_H

#include "te/igp.h"

enum spf_kind {
	SPF_FROM_ROOT,
	SPF_TO_ROOT,
	SPF_TO_ROOT_AROUND, /* as if the routers without room took no transit */
};

struct spf_node {
	uint64_t cost; /* or IGP_UNREACHED */
	/*
	 * The least room of any router between this one and the root, on any of
	 * the equal-cost paths. UINT32_MAX if there is no such router.
	 */
	uint32_t room;
	uint32_t place; /* in the heap, from 1; 0 outside it */
};

struct spf {
	const struct igp *igp;
	uint32_t revived; /* a router whose lapsed links count, or UINT32_MAX */
	uint32_t *heap;
	size_t n_waiting;
	struct spf_node nodes[]; /* by router */
};

/* Gives NULL without memory. It serves any number of runs; free() frees it. */
struct spf *spf_new(const struct igp *igp, uint32_t revived);
/* @room has a number for each router. It may be NULL, to learn only the costs. */
void spf_run(struct spf *spf, uint32_t root, enum spf_kind kind,
	     const uint32_t *room);

#endif
