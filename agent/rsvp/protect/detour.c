// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/detour.h"

#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/backup_request.h"

#define for_each_twin(twin, lsp)       \
	for_each_lsp_beside(twin, lsp) \
		if (is_twin(twin, lsp))

static bool is_twin(const struct lsp *a, const struct lsp *b)
{
	return a->key.detour != b->key.detour && a->upstream && b->upstream &&
	       sender_equal(&a->key.sender, &b->key.sender);
}

uint32_t detour_name(const struct arrival *arrival, const struct rsvp_msg *path)
{
	if (!path->detour.data)
		return 0;
	return fingerprint(arrival->ifindex, &arrival->sender,
			   sizeof(arrival->sender)) |
	       1;
}

void detour_note_path(struct core *core, struct lsp *lsp)
{
	struct lsp *twin;

	for_each_twin(twin, lsp) {
		/* A merge point upstream now sends this one in its place. */
		if (twin->upstream == lsp->upstream) {
			stop_resv(core, twin);
			twin->is_orphan = true;
		}
		task_wake(&twin->task);
	}
}

static bool route_crosses(const struct core *core, struct span route,
			  const struct addr *router)
{
	struct subobject sub;

	while (subobject_next(&route, &sub)) {
		struct addr hop = router_of(core, &sub.prefix.addr);

		if (addr_equal(&hop, router))
			return true;
	}
	return false;
}

bool detour_is_crossed(const struct core *core, const struct rsvp_msg *path,
		       const struct lsp *target)
{
	int family = path->session.destination.family;
	size_t size = family_size(family);
	struct addr egress = router_of(core, &path->session.destination);
	struct rsvp_msg onward;

	lsp_read_path(target, &onward);
	for (size_t at = size; at < path->detour.len; at += 2 * size) {
		struct addr avoid = addr_from_bytes(family,
						    path->detour.data + at);

		/* A detour to the router that it names only avoids a link. */
		if (addr_is_local(core->speaker, &avoid))
			continue;
		avoid = router_of(core, &avoid);
		if (!addr_equal(&avoid, &egress) &&
		    !route_crosses(core, path->ero, &avoid) &&
		    (route_crosses(core, onward.ero, &avoid) ||
		     (target->resv &&
		      route_crosses(core, target->resv->flow.rro, &avoid))))
			return true;
	}
	return false;
}

/* Both twins must come to the same answer. */
static bool goes_before(const struct core *core, const struct lsp *a,
			const struct lsp *b)
{
	struct rsvp_msg path_a, path_b;
	bool a_suits_b, b_suits_a;

	if (!a->key.detour || !b->key.detour)
		return !a->key.detour;
	lsp_read_path(a, &path_a);
	lsp_read_path(b, &path_b);
	a_suits_b = !detour_is_crossed(core, &path_b, a);
	b_suits_a = !detour_is_crossed(core, &path_a, b);
	return a_suits_b != b_suits_a ? a_suits_b :
					a->key.detour < b->key.detour;
}

static bool leaves_for(const struct lsp *lsp, int ifindex,
		       const struct addr *next_hop)
{
	return lsp->out_ifindex == ifindex &&
	       addr_equal(&lsp->next_hop, next_hop);
}

struct lsp *detour_target(struct core *core, const struct lsp *lsp,
			  const struct rsvp_msg *path,
			  const struct onward_route *onward)
{
	struct onward_route own = *onward;
	struct addr next_hop;
	struct lsp *twin;
	int ifindex;

	if (onward->ends_here || !ero_next_hop(core, &own, &ifindex, &next_hop))
		return NULL;
	for_each_twin(twin, lsp)
		if (leaves_for(twin, ifindex, &next_hop) &&
		    goes_before(core, twin, lsp))
			return twin;
	return NULL;
}

void detour_wake_twins(struct core *core, const struct lsp *lsp, bool all)
{
	struct lsp *twin;

	for_each_twin(twin, lsp)
		if (all || (!lsp->is_merged && twin->is_merged) ||
		    (lsp->out_ifindex &&
		     leaves_for(twin, lsp->out_ifindex, &lsp->next_hop) &&
		     goes_before(core, lsp, twin)))
			task_wake(&twin->task);
}

static bool merges_into(struct core *core, const struct lsp *twin,
			const struct lsp *lsp, struct rsvp_msg *path)
{
	struct onward_route onward;

	if (!twin->is_merged || !twin->key.detour)
		return false;
	lsp_read_path(twin, path);
	ero_read(core, path, false, &onward);
	return detour_target(core, twin, path, &onward) == lsp;
}

bool detour_has_heir(struct core *core, const struct lsp *lsp)
{
	struct rsvp_msg path;
	struct lsp *twin;

	for_each_twin(twin, lsp) {
		if (!leaves_for(twin, lsp->out_ifindex, &lsp->next_hop) &&
		    !merges_into(core, twin, lsp, &path))
			continue;
		/* Its Path must be the last that the next hop hears. */
		refresh_stop(&twin->path_out);
		task_wake(&twin->task);
		return true;
	}
	return false;
}

void put_detours(struct core *core, struct writer *writer,
		 const struct lsp *lsp, const struct rsvp_object *own)
{
	size_t start = object_begin(writer, CLASS_DETOUR, own->ctype);
	struct rsvp_msg path;
	struct lsp *twin;

	put_span(writer, own->body);
	for_each_twin(twin, lsp)
		if (merges_into(core, twin, lsp, &path) &&
		    !detour_is_crossed(core, &path, lsp))
			put_span(writer, path.detour);
	object_end(writer, start);
}
