// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/receive.h"

#include <stdio.h>

#include "core/bypass.h"
#include "core/forward.h"
#include "core/interface.h"
#include "core/merge.h"
#include "core/send.h"
#include "core/tunnel.h"

static struct lsp *lsp_of(struct core *core, const struct rsvp_msg *msg,
			  const struct sender *sender)
{
	struct lsp_key key = { msg->session, *sender };

	return lsp_find(core, &key);
}

/* A PLR that signals through a bypass is upstream, but on no link of ours. */
static int upstream_link(struct core *core, const struct arrival *arrival,
			 const struct rsvp_msg *path)
{
	if (is_on_link(core, arrival->ifindex, &arrival->sender))
		return arrival->ifindex;
	if (!addr_equal(&path->sender.address, &path->session.extended_id) &&
	    !(path->attribute.flags & WANT_LOCAL_PROTECTION))
		return 0;
	return arrival->ifindex;
}

static bool is_from_upstream(const struct lsp *lsp,
			     const struct arrival *arrival)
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
	if (addr_is_local(core, &path->sender.address) || (lsp && lsp->origin))
		return true;
	/* A Path that has looped must not replace the one that started it. */
	return lsp && !is_from_upstream(lsp, arrival) &&
	       route_passes_here(core, path->rro);
}

void receive_path(struct core *core, const struct arrival *arrival,
		  const struct rsvp_msg *path)
{
	struct lsp_key key = { path->session, path->sender };
	struct span objects = lasting_objects(core, path);
	struct lsp *lsp = lsp_find(core, &key);
	bool is_new = !lsp, is_repeat;

	if (is_looping(core, lsp, arrival, path)) {
		send_path_err(core, arrival->ifindex, &arrival->sender, path,
			      ERROR_ROUTING, ROUTING_LOOP);
		return;
	}
	if (lsp && heard_is_newer(&lsp->path_in, arrival, path))
		return;
	if (is_new)
		lsp = lsp_create(core, &key);
	if (!lsp)
		return;

	/* A repeat that is too early for a refresh means that our Resv was lost. */
	is_repeat = lsp_has_path(lsp, objects) &&
		    core->now - lsp->path_received_at <
			    path->refresh_ms * MSEC * 9 / 20;
	if (is_repeat || !is_from_upstream(lsp, arrival) ||
	    lsp->upstream_handle != path->hop.handle)
		refresh_stop(&lsp->resv_out);
	if (!neighbor_assign(core, &lsp->upstream,
			     upstream_link(core, arrival, path),
			     &arrival->sender) ||
	    !lsp_store_path(core, lsp, objects)) {
		/* So that the next summary refresh brings it again. */
		heard_forget(&lsp->path_in);
		if (is_new)
			lsp_delete(core, lsp, false);
		return;
	}
	heard_update(core, &lsp->path_in, arrival, path);
	lsp->upstream_handle = path->hop.handle;
	lsp->path_received_at = core->now;
	lsp->is_orphan = false;
	lsp->reported_error = 0;
	task_wake(core, &lsp->task);
}

void receive_path_tear(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *tear)
{
	struct lsp *lsp = lsp_of(core, tear, &tear->sender);

	if (lsp && is_from_upstream(lsp, arrival) &&
	    !heard_is_newer(&lsp->path_in, arrival, tear) &&
	    !merge_keeps_alive(core, lsp))
		lsp_delete(core, lsp, false);
}

void receive_path_err(struct core *core, const struct arrival *arrival,
		      const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	struct lsp *lsp = lsp_of(core, msg, &msg->sender);
	char text[REASON_SIZE];

	if (!lsp || lsp->out_ifindex != arrival->ifindex || !lsp->path_out.sent)
		return;
	if (error->code != ERROR_NOTIFY &&
	    heard_is_newer(&lsp->resv_in, arrival, msg))
		return;
	snprintf(text, sizeof(text), "%s reports: %s (error %u/%u)",
		 addr_str(&error->node),
		 rsvp_error_name(error->code, error->value), error->code,
		 error->value);
	if (error->code == ERROR_ROUTING &&
	    error->value != ROUTING_SEGMENT_PROTECTION_FAILED &&
	    plr_refuge(lsp->plr, LOSS_SIGNALLED) != SIDE_PRIMARY)
		forward_lose_resv(core, lsp, LOSS_SIGNALLED, text);
	/* The ingress must not tear down an LSP whose traffic is safe. */
	if (plr_is_repairing(lsp->plr))
		return;
	if (lsp->origin) {
		tunnel_note_error(core, lsp, error, text);
		return;
	}
	set_text(&lsp->problem, "%s", text);
	if (!lsp->is_orphan)
		relay_message(core, lsp->upstream, msg);
}

/*
 * The next hop may answer from another of its addresses on the link. That
 * answer must not displace one from the very address that we sent to.
 */
static bool is_from_downstream(const struct lsp *lsp,
			       const struct arrival *arrival)
{
	if (!lsp->path_out.sent || lsp->out_ifindex != arrival->ifindex)
		return false;
	return !lsp->resv || addr_equal(&arrival->sender, &lsp->next_hop) ||
	       neighbor_is(lsp->downstream, arrival->ifindex, &arrival->sender);
}

static bool label_is_usable(uint32_t label)
{
	return label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL ||
	       label == LABEL_IMPLICIT_NULL ||
	       (label >= LABEL_FIRST_UNRESERVED && label <= LABEL_MAX);
}

static struct reservation reservation_in(struct core *core,
					 const struct rsvp_msg *msg,
					 const struct flow_descriptor *flow)
{
	struct writer passed_on = WRITER_ON(core->out);
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object))
		if (object.class == CLASS_POLICY_DATA ||
		    object.class == CLASS_RESV_CONFIRM ||
		    (object.class >= CLASS_PASS_ON &&
		     !rsvp_class_is_known(object.class)))
			put_span(&passed_on, object.whole);
	return (struct reservation){ .style = msg->style,
				     .flow = *flow,
				     .passed_on = written(&passed_on) };
}

static bool is_listed_first(const struct rsvp_msg *msg,
			    const struct flow_descriptor *flow)
{
	struct flow_descriptor first = { 0 };
	struct span rest = msg->objects;

	return flow_descriptor_next(&rest, &first) &&
	       !memcmp(&first.sender, &flow->sender, sizeof(first.sender));
}

static bool tells_of_repair(struct span rro)
{
	struct rro_hop hop;

	while (rro_next_hop(&rro, &hop))
		if (hop.flags & RRO_PROTECTION_IN_USE)
			return true;
	return false;
}

/* RFC 3209 section 4.4.4. A detour may rightly cross its LSP's own route. */
static bool resv_has_looped(const struct core *core, const struct lsp *lsp,
			    const struct flow_descriptor *flow)
{
	return addr_equal(&lsp->key.sender.address,
			  &lsp->key.session.extended_id) &&
	       !tells_of_repair(flow->rro) &&
	       route_passes_here(core, flow->rro);
}

static void store_resv(struct core *core, struct lsp *lsp,
		       const struct arrival *arrival, const struct rsvp_msg *msg,
		       const struct flow_descriptor *flow)
{
	bool is_fresh = !lsp->resv ||
			!neighbor_is(lsp->downstream, arrival->ifindex,
				     &arrival->sender);
	struct reservation resv = reservation_in(core, msg, flow);
	uint64_t before = lsp->resv ? lsp->resv->fingerprint : 0;

	/*
	 * What a shared Resv has only once is its first sender's, and each has
	 * a Resv in which it is the first. If they overwrote one another, each
	 * would set off the others' at every hop, and among detours for ever.
	 */
	if (!is_fresh && msg->style == STYLE_SHARED_EXPLICIT &&
	    !is_listed_first(msg, flow)) {
		resv.flow.flowspec = lsp->resv->flow.flowspec;
		resv.passed_on = lsp->resv->passed_on;
	}
	if (!neighbor_assign(core, &lsp->downstream, arrival->ifindex,
			     &arrival->sender) ||
	    !reservation_store(&lsp->resv, &resv)) {
		forward_lose_resv(core, lsp, LOSS_SIGNALLED, OUT_OF_MEMORY);
		return;
	}
	if (is_fresh) {
		lsp->downstream_failures = lsp->downstream->failures;
		lsp->downstream_resets = lsp->downstream->resets;
	}
	/* An earlier error is history, unless it tells of this very repair. */
	if (lsp->resv->fingerprint != before && !tells_of_repair(flow->rro))
		clear_text(&lsp->problem);
	heard_update(core, &lsp->resv_in, arrival, msg);
	task_wake(core, &lsp->task);
	if (lsp->origin && rsvp_has(msg, CLASS_RESV_CONFIRM))
		send_resv_conf(core, lsp, msg, flow);
}

/* Returns an error code for the Resv, or 0. */
static uint8_t take_flow(struct core *core, const struct arrival *arrival,
			 const struct rsvp_msg *msg,
			 const struct flow_descriptor *flow)
{
	struct lsp *lsp = lsp_of(core, msg, &flow->sender);
	struct plr *plr = lsp ? NULL : bypass_find_sender(core, msg, flow);

	if (!lsp && !plr)
		return lsp_first_of(core, &msg->session) ? ERROR_NO_SENDER :
							   ERROR_NO_PATH;
	if (lsp && !is_from_downstream(lsp, arrival))
		return ERROR_NO_SENDER;
	if (lsp && heard_is_newer(&lsp->resv_in, arrival, msg))
		return 0;
	if (lsp && resv_has_looped(core, lsp, flow)) {
		core_log_peer(core,
			      "%s: dropped a Resv that has already passed this router",
			      lsp_str(lsp));
		return 0;
	}
	if (!label_is_usable(flow->label)) {
		if (lsp)
			forward_lose_resv(core, lsp, LOSS_SIGNALLED,
					  "the next hop gave no usable label");
		return ERROR_ROUTING;
	}
	if (lsp) {
		store_resv(core, lsp, arrival, msg, flow);
	} else {
		struct reservation resv = reservation_in(core, msg, flow);

		bypass_take_resv(core, plr, &resv,
				 state_lifetime(msg->refresh_ms * MSEC));
	}
	return 0;
}

void receive_resv(struct core *core, const struct arrival *arrival,
		  const struct rsvp_msg *msg)
{
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	if (msg->style != STYLE_FIXED_FILTER &&
	    msg->style != STYLE_SHARED_EXPLICIT) {
		send_resv_err(core, arrival, msg, NULL, ERROR_UNKNOWN_STYLE, 0);
		return;
	}
	while (flow_descriptor_next(&rest, &flow)) {
		uint8_t code = take_flow(core, arrival, msg, &flow);

		if (code)
			send_resv_err(core, arrival, msg, &flow, code,
				      code == ERROR_ROUTING ? ROUTING_BAD_LABEL :
							      0);
	}
}

void receive_resv_tear(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *msg)
{
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;
	char cause[REASON_SIZE];

	snprintf(cause, sizeof(cause), "%s withdrew its reservation",
		 addr_str(&arrival->sender));
	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_of(core, msg, &flow.sender);
		struct plr *plr = lsp ? NULL :
					bypass_find_sender(core, msg, &flow);

		if (plr)
			bypass_take_resv(core, plr, NULL, 0);
		else if (lsp &&
			 neighbor_is(lsp->downstream, arrival->ifindex,
				     &arrival->sender) &&
			 !heard_is_newer(&lsp->resv_in, arrival, msg))
			forward_lose_resv(core, lsp, LOSS_SIGNALLED, cause);
	}
}

/* ResvErr and ResvConf follow the reservation downstream. */
static void follow_reservation(struct core *core, const struct arrival *arrival,
			       const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	const struct neighbor *told = NULL;
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_of(core, msg, &flow.sender);

		if (!lsp || !lsp->upstream ||
		    lsp->upstream->ifindex != arrival->ifindex)
			continue;
		if (lsp->egress && msg->type == RSVP_RESV_ERR) {
			core_log_peer(core,
				      "%s: %s refused its Resv: %s (error %u/%u)",
				      lsp_str(lsp), addr_str(&error->node),
				      rsvp_error_name(error->code, error->value),
				      error->code, error->value);
		} else if (lsp->resv && lsp->downstream != told) {
			told = lsp->downstream;
			relay_message(core, told, msg);
		}
	}
}

void receive_resv_err(struct core *core, const struct arrival *arrival,
		      const struct rsvp_msg *msg)
{
	follow_reservation(core, arrival, msg);
}

void receive_resv_conf(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *msg)
{
	if (msg->confirm_to.family == msg->session.destination.family)
		follow_reservation(core, arrival, msg);
}
