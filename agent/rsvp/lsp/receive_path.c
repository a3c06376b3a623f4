// SPDX-License-Identifier: GPL-2.0-or-later
/* Path, PathTear and PathErr. */
#include <bsd/string.h>
#include <stdio.h>

#include "rsvp/ingress/tunnel.h"
#include "rsvp/lsp/receive.h"
#include "rsvp/lsp/send.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/detour.h"
#include "rsvp/protect/merge_point.h"
#include "rsvp/restart/cookie.h"
#include "rsvp/restart/recovery.h"
#include "rsvp/wire/p2mp.h"
#include "rsvp/wire/route.h"

/* A PLR that signals through a bypass is upstream, but on no link of ours. */
static int upstream_link(struct core *core, const struct arrival *arrival,
			 const struct rsvp_msg *path)
{
	if (is_on_link(core->speaker, arrival->ifindex, &arrival->sender))
		return arrival->ifindex;
	if (!addr_equal(&path->sender.address, &path->session.extended_id) &&
	    !(path->attribute.flags & WANT_LOCAL_PROTECTION))
		return 0;
	return arrival->ifindex;
}

bool is_from_upstream(const struct lsp *lsp, const struct arrival *arrival)
{
	return neighbor_is(lsp->upstream, arrival->ifindex, &arrival->sender) ||
	       neighbor_is(lsp->upstream, 0, &arrival->sender);
}

/* Without what differs between two copies of the same Path. */
static struct span lasting_objects(struct core *core, const struct rsvp_msg *msg)
{
	struct writer writer = WRITER_ON(core->out);
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (rsvp_class_travels(object.class))
			put_span(&writer, object.whole);
	return writer.overflow ? msg->objects : written(&writer);
}

static bool is_looping(struct core *core, const struct lsp *lsp,
		       const struct arrival *arrival,
		       const struct rsvp_msg *path)
{
	if (addr_is_local(core->speaker, &path->sender.address) ||
	    (lsp && lsp->ingress))
		return true;
	/* A Path that has looped must not replace the one that started it. */
	return lsp && !is_from_upstream(lsp, arrival) &&
	       route_passes_here(core, path->rro);
}

/* Senders beyond the link count as one, since a neighbour can make them up. */
static size_t lsps_from(struct core *core, int link,
			const struct arrival *arrival)
{
	const struct neighbor *neighbor;
	size_t count = 0;

	if (is_on_link(core->speaker, arrival->ifindex, &arrival->sender)) {
		neighbor = neighbor_find(core->speaker, link, &arrival->sender);
		return neighbor ? neighbor->n_lsps : 0;
	}
	LIST_FOREACH(neighbor, &core->speaker->neighbors, link)
		if (neighbor->ifindex == link &&
		    !is_on_link(core->speaker, link, &neighbor->addr))
			count += neighbor->n_lsps;
	return count;
}

/* After a restart, new LSPs may have taken the places of the old ones. */
static size_t limit_for(struct core *core, const struct rsvp_msg *path)
{
	struct lsp_key key = { path->session, path->sender, 0 };
	bool is_old =
		core->recovery &&
		(rsvp_has(path, CLASS_RECOVERY_LABEL) ||
		 inherited_entry_of(&core->owner, cookie_of_transit(&key)));

	return (size_t)core->settings->max_neighbor_lsps * (is_old ? 2 : 1);
}

static bool is_over_limit(struct core *core, const struct arrival *arrival,
			  const struct rsvp_msg *path)
{
	if (lsps_from(core, upstream_link(core, arrival, path), arrival) <
	    limit_for(core, path))
		return false;
	core->speaker->counters.dropped[DROP_TOO_MANY_LSPS]++;
	log_peer(core->speaker,
		 "refused an LSP from %s, which has reached max-neighbor-lsps",
		 addr_str(&arrival->sender));
	send_path_err(core, arrival->ifindex, &arrival->sender, path,
		      ERROR_SYSTEM, 0);
	return true;
}

static bool set_upstream(struct core *core, struct lsp *lsp,
			 const struct arrival *arrival,
			 const struct rsvp_msg *path)
{
	bool is_set;

	if (lsp->upstream)
		lsp->upstream->n_lsps--;
	is_set = neighbor_assign(core->speaker, &lsp->upstream,
				 upstream_link(core, arrival, path),
				 &arrival->sender);
	if (lsp->upstream)
		lsp->upstream->n_lsps++;
	return is_set;
}

/*
 * A router whose agent is dead forwards a Path like any IP packet. Acting on it,
 * even with an error, would break an LSP that still works there.
 */
static bool has_skipped_a_hop(struct core *core, const struct lsp *lsp,
			      const struct arrival *arrival,
			      const struct rsvp_msg *path)
{
	const struct neighbor *upstream = lsp ? lsp->upstream : NULL;
	struct span ero = path->ero;
	struct subobject hop;

	if (is_on_link(core->speaker, arrival->ifindex, &arrival->sender) ||
	    addr_is_link_local(&arrival->sender))
		return false;
	if (ero.len && route_is_well_formed(ero) && subobject_next(&ero, &hop) &&
	    !hop.loose && addr_is_set(&hop.prefix.addr))
		return !prefix_is_local(core->speaker, &hop.prefix);
	return upstream && upstream->ifindex == arrival->ifindex &&
	       is_on_link(core->speaker, upstream->ifindex, &upstream->addr);
}

void receive_path(struct core *core, const struct arrival *arrival,
		  const struct rsvp_msg *path)
{
	struct lsp_key key = { path->session, path->sender,
			       detour_name(arrival, path) };
	struct span objects = lasting_objects(core, path);
	struct lsp *lsp = lsp_find(core, &key);
	bool is_new = !lsp, is_same, is_repeat;

	if (has_skipped_a_hop(core, lsp, arrival, path)) {
		core->speaker->counters.dropped[DROP_WRONG_INTERFACE]++;
		log_peer(core->speaker,
			 "dropped a Path from %s that has passed its next hop unread",
			 addr_str(&arrival->sender));
		return;
	}
	if (is_looping(core, lsp, arrival, path)) {
		send_path_err(core, arrival->ifindex, &arrival->sender, path,
			      ERROR_ROUTING, ROUTING_LOOP);
		return;
	}
	if (lsp && received_is_newer(&lsp->path_in, arrival, path))
		return;
	if (is_new && (core->stopping || is_over_limit(core, arrival, path)))
		return;
	if (is_new)
		lsp = lsp_create(core, &key);
	if (!lsp)
		return;

	/* A repeat that is too early for a refresh means that our Resv was lost. */
	is_same = lsp_has_path(lsp, objects);
	is_repeat = is_same && core->tasks->now - lsp->path_received_at <
				       path->refresh_ms * MSEC * 9 / 20;
	if (is_repeat || !is_from_upstream(lsp, arrival) ||
	    lsp->upstream_handle != path->hop.handle ||
	    rsvp_has(path, CLASS_RECOVERY_LABEL) ||
	    neighbor_has_forgotten(core->speaker, lsp->upstream,
				   lsp->path_received_at))
		refresh_stop(&lsp->resv_out);
	if (!set_upstream(core, lsp, arrival, path) ||
	    !lsp_store_path(core, lsp, objects)) {
		/* So that the next summary refresh brings it again. */
		received_forget(&lsp->path_in);
		if (is_new)
			lsp_delete(core, lsp, false);
		return;
	}
	received_update(core->speaker, &lsp->path_in, arrival, path);
	lsp->upstream_handle = path->hop.handle;
	lsp->path_received_at = core->tasks->now;
	lsp->is_orphan = false;
	lsp->is_recovered |= core->recovery &&
			     rsvp_has(path, CLASS_RECOVERY_LABEL);
	lsp->reported_error = 0;
	task_wake(&lsp->task);
	if (!is_same)
		detour_note_path(core, lsp);
	if (is_new)
		resume_merge_point(core, lsp);
}

void lose_path(struct core *core, struct lsp *lsp)
{
	if (!merge_keeps_alive(core, lsp))
		lsp_delete(core, lsp, false);
}

/* A P2MP message that names no leaf is about all of its sub-group. */
static bool concerns(const struct rsvp_msg *msg, const struct lsp *lsp)
{
	return !rsvp_has(msg, CLASS_S2L_SUB_LSP) ||
	       names_leaf(msg, &lsp->key.session.destination);
}

void receive_path_tear(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *tear)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &tear->session)
		if (sender_equal(&lsp->key.sender, &tear->sender) &&
		    is_from_upstream(lsp, arrival) && concerns(tear, lsp) &&
		    !received_is_newer(&lsp->path_in, arrival, tear))
			lose_path(core, lsp);
}

static bool is_error_for(const struct lsp *lsp, const struct arrival *arrival,
			 const struct rsvp_msg *msg)
{
	return lsp->out_ifindex == arrival->ifindex &&
	       lsp_is_sent_as(lsp, &msg->sender) && concerns(msg, lsp);
}

/*
 * Such an error also names some leaves of the branch that was there first. The
 * router that has both branches made the re-merge. RFC 4875 section 18.1.1.
 */
static bool pass_re_merge_on(struct core *core, struct lsp *lsp,
			     const struct arrival *arrival,
			     const struct rsvp_msg *msg)
{
	struct session session = msg->session;
	struct other_leaves others = { 0 };
	struct span rest = msg->objects;

	while (others.count < ARRAY_SIZE(others.leaves) &&
	       leaf_next(&rest, &session.destination)) {
		bool is_ours = false, is_reported = false;
		struct lsp *other;

		for_each_lsp_of(other, core, &session) {
			is_ours |= other->key.sender.lsp_id ==
				   msg->sender.lsp_id;
			is_reported |= is_error_for(other, arrival, msg);
		}
		if (is_ours && !is_reported)
			return false;
		if (!is_ours)
			others.leaves[others.count++] = session.destination;
	}
	send_lsp_error(core, lsp, &msg->error, &others);
	return true;
}

/*
 * What another implementation answers to a Path that has skipped a hop, as
 * above. RFC 3209 section 4.3.4.1.
 */
static bool is_from_beyond_next_hop(struct core *core, const struct lsp *lsp,
				    const struct arrival *arrival,
				    const struct error_spec *error)
{
	return lsp->resv && error->code == ERROR_ROUTING &&
	       error->value == ROUTING_BAD_INITIAL_SUBOBJECT &&
	       !addr_equal(&arrival->sender, &lsp->downstream->addr) &&
	       !is_on_link(core->speaker, arrival->ifindex, &arrival->sender);
}

/* With no topology to ask, it has left a strict hop to IP routing. */
static bool has_guessed_next_hop(const struct core *core, const struct lsp *lsp)
{
	struct onward_route onward;
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	ero_read(core, &path, lsp->ingress, &onward);
	return !transit_reservation(lsp) && !onward.target.loose &&
	       !prefix_contains(&onward.target.prefix, &lsp->next_hop);
}

static void take_path_err(struct core *core, struct lsp *lsp,
			  const struct arrival *arrival,
			  const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	bool is_routing = error->code == ERROR_ROUTING;
	char text[REASON_SIZE];

	if (error->code != ERROR_NOTIFY &&
	    received_is_newer(&lsp->resv_in, arrival, msg))
		return;
	if (is_from_beyond_next_hop(core, lsp, arrival, error))
		return;
	if (is_routing && error->value == ROUTING_BAD_INITIAL_SUBOBJECT &&
	    has_guessed_next_hop(core, lsp)) {
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_BAD_STRICT_NODE,
			   "its next strict hop is no neighbour, says %s",
			   addr_str(&error->node));
		return;
	}
	snprintf(text, sizeof(text), "%s reports: %s (error %u/%u)",
		 addr_str(&error->node),
		 rsvp_error_name(error->code, error->value), error->code,
		 error->value);
	/* In chen-04 it means that no branch node was found. */
	if (is_routing && error->value == ROUTING_SEGMENT_PROTECTION_FAILED &&
	    !lsp->resv &&
	    !neighbor_dialect(core->speaker, lsp->downstream)->spares_egress)
		strlcat(text, ", for lack of a mirror with the other egress",
			sizeof(text));
	if (is_routing && error->value != ROUTING_SEGMENT_PROTECTION_FAILED &&
	    plr_repair_side(lsp->plr, LOSS_SIGNALLED) != SIDE_PRIMARY)
		transit_lose_resv(core, lsp, LOSS_SIGNALLED, text);
	/* The ingress must not tear down an LSP whose traffic is safe. */
	if (plr_is_repairing(lsp->plr))
		return;
	if (lsp->ingress) {
		tunnel_note_error(core, lsp, error, text);
		return;
	}
	set_text(&lsp->problem, "%s", text);
	if (lsp->is_orphan)
		return;
	if (!is_routing || error->value != ROUTING_RE_MERGE)
		relay_message(core, lsp, msg);
	else if (!pass_re_merge_on(core, lsp, arrival, msg))
		lsp_report(core, lsp, ERROR_ROUTING, ROUTING_ERO_RE_MERGES,
			   "its route leaves the tree here, and meets it again at %s",
			   addr_str(&error->node));
}

void receive_path_err(struct core *core, const struct arrival *arrival,
		      const struct rsvp_msg *msg)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &msg->session)
		if (is_error_for(lsp, arrival, msg))
			take_path_err(core, lsp, arrival, msg);
}
