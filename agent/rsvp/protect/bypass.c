// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/protect/plr.h"

#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/backup.h"

#define PROTECTION_WISHES                                    \
	(WANT_LOCAL_PROTECTION | WANT_BANDWIDTH_PROTECTION | \
	 WANT_NODE_PROTECTION)

/* Whether its next hop is a bud that we protect. RFC 8400 section 5.4.1. */
static bool crosses_guarded_bud(const struct lsp *lsp)
{
	return branch_count(lsp, TRAIT_GUARDS_NEXT_HOP) &&
	       branch_count(lsp, TRAIT_ANY) > 1;
}

bool bypass_is_wanted(const struct core *core, const struct lsp *lsp,
		      const struct rsvp_msg *path)
{
	return (core->settings->protection.fast_reroute ||
		crosses_guarded_bud(lsp)) &&
	       path_wants_local_protection(path);
}

static bool names_router(const struct core *core, const struct subobject *sub,
			 const struct addr *router)
{
	struct addr named = router_of(core, &sub->prefix.addr);

	return addr_equal(&named, router);
}

/* The explicit route from the merge point on. RFC 4090 section 6.4.4. */
static struct span route_after(const struct core *core,
			       const struct bypass *bypass,
			       const struct onward_route *onward)
{
	struct span tail = onward->ero, rest = tail;
	bool merge_point_is_due = bypass->avoids_node;
	struct subobject sub;

	for (; subobject_next(&rest, &sub); tail = rest) {
		bool is_first = tail.data == onward->ero.data;
		struct addr router;

		if ((is_first && !sub.loose) ||
		    names_router(core, &sub, &bypass->next_router))
			continue;
		/*
		 * The link to the merge point leaves the topology when the next
		 * router dies, which is no time to signal another detour.
		 */
		if (!names_router(core, &sub, &bypass->merge_point) &&
		    (!merge_point_is_due || sub.loose ||
		     ted_router_of(core->ted, &sub.prefix.addr, &router)))
			break;
		merge_point_is_due = false;
	}
	return tail;
}

/* Asks the topology once for each change, since most runs change nothing. */
static bool can_avoid_node(const struct core *core, struct bypass *bypass,
			   const struct backup_request *request)
{
	struct cspf_constraints constraints = {
		.bandwidth = request->bandwidth,
		.priority = request->setup_priority,
		.max_links = request->max_links,
		.affinities = request->affinities,
		.avoid_routers = request->segment,
		.n_avoid_routers = 1,
	};
	uint64_t question[] = { core->ted_version, request->bandwidth,
				request->max_links };
	uint64_t asked = fingerprint(0, question, sizeof(question));
	struct cspf_route route;

	asked = fingerprint(asked, &request->affinities,
			    sizeof(request->affinities));
	asked = fingerprint(asked, &request->tail, sizeof(request->tail));
	asked = fingerprint(asked, request->segment, sizeof(*request->segment));
	if (asked != bypass->asked)
		bypass->has_node_route =
			cspf_compute(core->ted,
				     router_id(core->speaker,
					       request->tail.family),
				     &request->tail, &constraints,
				     &route) == CSPF_OK;
	bypass->asked = asked;
	return bypass->has_node_route;
}

/* Whether the next router, @next, has moved the traffic to a backup egress. */
static bool has_branched_off(const struct rro_hop *next, struct span rest)
{
	struct rro_hop egress;

	rro_count_hops(rest, &egress);
	return next->flags & egress.flags & RRO_PROTECTION_IN_USE;
}

/* Node protection if it is wanted and possible, or else link protection. */
static bool choose_merge_point(const struct core *core, struct plr *plr,
			       const struct rsvp_msg *path,
			       struct backup_request *request)
{
	const struct lsp *lsp = plr->lsp;
	struct bypass *bypass = plr->bypass;
	struct span rro = lsp->resv->flow.rro;
	struct rro_hop next, after;

	if (!rro_next_router(core->ted, &rro, &next))
		next = (struct rro_hop){ .addr = lsp->downstream->addr };
	bypass->next_router = router_of(core, &next.addr);
	request->protects = bypass->next_router;
	request->segment[0] = bypass->next_router;

	bypass->avoids_node = false;
	/* A branch node in repair still records the routers that it has left. */
	if (path->attribute.flags & WANT_NODE_PROTECTION &&
	    !has_branched_off(&next, rro) &&
	    rro_next_router(core->ted, &rro, &after) &&
	    (after.label != LABEL_NONE || bypass->method == METHOD_ONE_TO_ONE)) {
		request->tail = router_of(core, &after.addr);
		bypass->merge_label = after.label;
		bypass->avoids_node = request->tail.family ==
					      path->session.destination.family &&
				      can_avoid_node(core, bypass, request);
	}
	bypass->needs_next_hop = !bypass->avoids_node;
	/* A copy for the next router reaches every leaf beyond it. */
	if (branch_count(lsp, TRAIT_NEEDS_NEXT_HOP) && !crosses_guarded_bud(lsp))
		bypass->avoids_node = false;
	if (bypass->avoids_node) {
		request->n_segment = 1;
	} else {
		request->tail = bypass->next_router;
		request->link = lsp->downstream->addr;
		request->ifindex = lsp->out_ifindex;
		bypass->merge_label = lsp->resv->flow.label;
	}
	bypass->merge_point = request->tail;
	return request->tail.family == path->session.destination.family;
}

/* It must differ from the ingress's, even if that is us. Section 6.1.1. */
static struct addr own_sender_address(const struct core *core,
				      const struct lsp *lsp)
{
	if (lsp->ingress)
		return interface_address(core->speaker, lsp->out_ifindex,
					 &lsp->next_hop);
	return *router_id(core->speaker, lsp->key.session.destination.family);
}

static struct bypass *bypass_new(struct plr *plr)
{
	plr->bypass = zalloc(sizeof(*plr->bypass));
	if (plr->bypass)
		plr->bypass->user.lsp = plr->lsp;
	else
		task_retry(&plr->lsp->task);
	return plr->bypass;
}

void bypass_free(struct core *core, struct plr *plr)
{
	if (!plr->bypass)
		return;
	backup_leave(core, &plr->bypass->user);
	clear_text(&plr->bypass->problem);
	free(plr->bypass);
	plr->bypass = NULL;
}

void bypass_follow_request(struct core *core, struct plr *plr,
			   const struct rsvp_msg *path,
			   const struct onward_route *onward)
{
	const struct lsp *lsp = plr->lsp;
	bool is_wanted = bypass_is_wanted(core, lsp, path);
	struct bypass *bypass = plr->bypass;
	struct backup_request request = { 0 };

	if (!bypass && is_wanted)
		bypass = bypass_new(plr);
	if (!bypass)
		return;
	clear_text(&bypass->problem);
	bypass->needs_next_hop = false;
	bypass->method = is_wanted ? path_method(path) : METHOD_NONE;
	/*
	 * BFD must be able to reach the egress itself through this one. And the
	 * leaves of a tree share their merge point's label: RFC 4875 15.1.
	 */
	if (bypass->method && (plr_has_backup(plr) || lsp->sub_lsp))
		bypass->method = METHOD_FACILITY;
	/* A copy for a bud would reach the leaves beyond it twice. It has its backup. */
	if (plr_has_backup(plr) && !plr->is_remote && crosses_guarded_bud(lsp))
		bypass->method = METHOD_NONE;
	backup_request_read_constraints(path, &request);

	if (!bypass->method) {
		backup_leave(core, &bypass->user);
		return;
	}
	if (!lsp->resv)
		set_text(&bypass->problem, "the LSP is not up");
	else if (plr_side_is_ready(plr, SIDE_BACKUP) &&
		 (plr->is_remote || plr->ce_bfd))
		set_text(&bypass->problem,
			 "the backup egress takes over on any failure from here on");
	else if (!choose_merge_point(core, plr, path, &request))
		set_text(&bypass->problem,
			 "its recorded route is in another address family");
	else if (!bypass->avoids_node && crosses_guarded_bud(lsp))
		set_text(&bypass->problem,
			 "no route avoids the bud node, and a copy sent to that would reach other leaves twice");
	if (bypass->problem) {
		backup_leave(core, &bypass->user);
		return;
	}
	bypass->sender = lsp->key.sender;
	bypass->sender.address = own_sender_address(core, lsp);
	request.method = bypass->method;
	request.kind = bypass->method == METHOD_FACILITY ? BACKUP_BYPASS :
							   BACKUP_DETOUR;
	if (request.kind == BACKUP_DETOUR) {
		request.detour = (struct lsp_key){ lsp->key.session,
						   bypass->sender, 0 };
		request.route_after = route_after(core, bypass, onward);
		request.lsp_attributes = path->lsp_attributes;
	}
	if (!backup_join(core, &bypass->user, &request))
		set_text(&bypass->problem,
			 "there is no room for another tunnel");
}

/* RFC 4090 section 6.4.3. A tear has only the first two and the last objects. */
static void put_objects(struct core *core, struct writer *writer,
			const struct plr *plr, const struct rsvp_msg *path,
			const struct onward_route *onward)
{
	const struct bypass *bypass = plr->bypass;
	const struct addr *own = router_id(core->speaker,
					   bypass->merge_point.family);
	struct session_attribute attribute = path->attribute;
	size_t start;

	put_session(writer, &path->session);
	put_hop(writer, &(struct rsvp_hop){ .addr = *own });
	if (onward) {
		put_time_values(core, writer);
		put_ero(writer, &bypass->merge_point,
			route_after(core, bypass, onward), &onward->end);
		put_objects_of(writer, path, CLASS_LABEL_REQUEST);
		attribute.flags &= ~PROTECTION_WISHES;
		put_session_attribute(writer, &attribute);
		put_objects_of(writer, path, CLASS_LSP_ATTRIBUTES);
	}
	put_sender(writer, CLASS_SENDER_TEMPLATE, &bypass->sender);
	put_objects_of(writer, path, CLASS_SENDER_TSPEC);
	put_objects_of(writer, path, CLASS_ADSPEC);
	if (onward && path->rro.data) {
		start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);
		put_rro_address(writer, own, RRO_NODE_ID);
		put_span(writer, plr->verdict);
		put_span(writer, path->rro);
		object_end(writer, start);
	}
	put_leaf(writer, &path->session);
}

static struct peer *message_through(struct core *core,
				    const struct bypass *bypass,
				    const struct writer *objects,
				    struct outgoing *message)
{
	const struct backup *backup = bypass->user.backup;
	const struct neighbor *first_hop = backup_first_hop(backup);

	if (!first_hop || objects->overflow)
		return NULL;
	message->packet = (struct rsvp_packet){
		.ifindex = first_hop->ifindex,
		.next_hop = first_hop->addr,
		.source = *router_id(core->speaker, bypass->merge_point.family),
		.destination = bypass->merge_point,
		.label = backup->tunnel->entry.label,
		.data = objects->data,
		.len = objects->len,
	};
	return peer_get(core->speaker, 0, &bypass->merge_point);
}

bool bypass_ends_at_egress(const struct plr *plr)
{
	const struct addr *merge_point = &plr_bypass(plr)->merge_point;
	struct rro_hop egress;

	rro_count_hops(plr->repair.resv->flow.rro, &egress);
	/* The RRO may be missing, or may name that router by a link. */
	return rro_hop_is(&egress, merge_point) ||
	       addr_equal(merge_point, &plr->primary_egress);
}

bool bypass_sustain(struct core *core, struct plr *plr,
		    const struct rsvp_msg *path,
		    const struct onward_route *onward)
{
	struct bypass *bypass = plr->bypass;
	struct intent intent = { .owner = &plr->lsp->task,
				 .awaits_answer = !bypass->is_answered };
	const struct lsp *detour = bypass->user.backup->tunnel->current;
	struct outgoing message = { .type = RSVP_PATH };
	struct writer writer = WRITER_ON(core->out);

	/* A detour has been signalled all along. */
	if (bypass->method == METHOD_ONE_TO_ONE) {
		if (detour && detour->resv) {
			struct reservation resv = *detour->resv;

			/* The detour's own bandwidth is no news for the ingress. */
			resv.flow.flowspec.rate =
				plr->repair.resv->flow.flowspec.rate;
			reservation_store(&plr->repair.resv, &resv);
		}
		return true;
	}
	if (task_due(intent.owner, bypass->resv_expires))
		return false;
	/* It may be restarting, and then answers once its VPN labels are safe. */
	if (!backup_first_hop(bypass->user.backup) &&
	    bypass->user.backup->next_hop.installed &&
	    (plr->method || path_wants_egress_protection(path)) &&
	    bypass_ends_at_egress(plr)) {
		bypass->is_in_doubt = true;
		bypass->is_answered = false;
	}
	put_objects(core, &writer, plr, path, onward);
	intent.content = fingerprint(bypass->user.backup->next_hop.installed,
				     writer.data, writer.len);
	if (plr->lsp->sub_lsp)
		sub_group_offer(core, plr->lsp, &plr->lsp->sub_lsp->bypass_slot,
				&bypass->path_out, &intent,
				message_through(core, bypass, &writer, &message),
				&message);
	else if (refresh_is_due(core->speaker, &bypass->path_out, &intent))
		refresh_send(core->speaker, &bypass->path_out, &intent,
			     message_through(core, bypass, &writer, &message),
			     &message);
	return true;
}

void bypass_withdraw(struct core *core, struct plr *plr)
{
	struct outgoing message = { .type = RSVP_PATH_TEAR };
	struct writer writer = WRITER_ON(core->out);
	struct bypass *bypass = plr->bypass;
	struct rsvp_msg path;

	if (plr->lsp->sub_lsp)
		sub_group_leave(core, &plr->lsp->sub_lsp->bypass_slot);
	if (!bypass || !bypass->path_out.sent)
		return;
	refresh_stop(&bypass->path_out);
	if (plr->lsp->sub_lsp)
		return;
	lsp_read_path(plr->lsp, &path);
	put_objects(core, &writer, plr, &path, NULL);
	send_reliably(core->speaker,
		      message_through(core, bypass, &writer, &message),
		      &message);
}

/* An earlier merge point may have missed the tear. Its label is not this one's. */
static bool is_from_merge_point(const struct core *core,
				const struct bypass *bypass,
				const struct rsvp_msg *msg,
				const struct flow_descriptor *flow)
{
	struct addr router = router_of(core, &msg->hop.addr);
	struct span rro = flow->rro;
	struct rro_hop first;

	return addr_equal(&router, &bypass->merge_point) ||
	       (rro_next_hop(&rro, &first) &&
		rro_hop_is(&first, &bypass->merge_point));
}

static bool is_bypassed_as(const struct lsp *lsp, const struct sender *sender)
{
	const struct sender *own;

	if (!lsp->plr || !plr_bypass(lsp->plr)->path_out.sent)
		return false;
	own = lsp->sub_lsp ? slot_sender(lsp->sub_lsp->bypass_slot) :
			     &plr_bypass(lsp->plr)->sender;
	return own && sender_equal(own, sender);
}

struct plr *bypass_find_sender(struct core *core, const struct rsvp_msg *msg,
			       const struct flow_descriptor *flow)
{
	struct lsp *lsp;

	for_each_lsp_of(lsp, core, &msg->session)
		if (is_bypassed_as(lsp, &flow->sender) &&
		    is_from_merge_point(core, lsp->plr->bypass, msg, flow))
			return lsp->plr;
	return NULL;
}

void bypass_take_resv(struct core *core, struct plr *plr,
		      const struct reservation *resv, usec_t lifetime)
{
	struct bypass *bypass = plr->bypass;

	bypass->resv_expires = core->tasks->now + lifetime;
	bypass->is_answered = true;
	task_wake(&plr->lsp->task);
	if (plr->lsp->sub_lsp)
		sub_group_note_answer(core, plr->lsp->sub_lsp->bypass_slot);
	if (!resv)
		return;
	/* A merge point that has restarted gives another label. */
	bypass->merge_label = resv->flow.label;
	bypass->is_in_doubt = false;
	if (plr_has_backup(plr) && plr->keeps_label &&
	    (!plr->is_remote || bypass_ends_at_egress(plr)))
		plr->egress_label = resv->flow.label;
	reservation_store(&plr->repair.resv, resv);
}
