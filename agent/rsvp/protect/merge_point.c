// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/merge_point.h"

#include "rsvp/lsp/send.h"
#include "rsvp/protect/detour.h"

static bool is_kin(const struct lsp *a, const struct lsp *b)
{
	return a != b && a->key.sender.lsp_id == b->key.sender.lsp_id &&
	       !addr_equal(&a->key.sender.address, &b->key.sender.address) &&
	       a->upstream && b->upstream;
}

/*
 * A detour may cross the protected LSP before it merges, even upstream of its
 * PLR, so the rest of the route must be the same: section 7.1.1. What comes out
 * of a bypass has reached its merge point in any case.
 */
static bool goes_the_same_way(const struct lsp *target, const struct lsp *lsp,
			      const struct onward_route *onward)
{
	if (onward->error)
		return false;
	if (onward->ends_here || target->egress)
		return onward->ends_here && target->egress;
	return !lsp->upstream->ifindex ||
	       target->routed_for == ero_fingerprint(onward);
}

struct lsp *merge_target(struct core *core, const struct lsp *lsp,
			 const struct rsvp_msg *path,
			 const struct onward_route *onward)
{
	struct lsp *target;

	target = lsp->key.detour ? detour_target(core, lsp, path, onward) : NULL;
	if (target || path_wants_local_protection(path))
		return target;
	for_each_lsp_beside(target, lsp)
		if (is_kin(lsp, target) && target->is_protected &&
		    goes_the_same_way(target, lsp, onward))
			return target;
	return NULL;
}

void merge_wake_kin(struct core *core, const struct lsp *lsp)
{
	struct lsp *other;

	for_each_lsp_beside(other, lsp)
		if (is_kin(lsp, other) &&
		    other->is_protected != lsp->is_protected)
			task_wake(&other->task);
}

bool merge_keeps_alive(struct core *core, struct lsp *lsp)
{
	struct lsp *other;

	for_each_lsp_beside(other, lsp) {
		if (!lsp->is_protected || !other->is_merged ||
		    !(is_kin(lsp, other) ||
		      (other->key.detour &&
		       sender_equal(&other->key.sender, &lsp->key.sender))))
			continue;
		lsp->is_orphan = true;
		received_forget(&lsp->path_in);
		stop_resv(core, lsp);
		return true;
	}
	return false;
}
