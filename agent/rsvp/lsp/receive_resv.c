// SPDX-License-Identifier: GPL-2.0-or-later
/* Resv, and the messages about one. */
#include <stdio.h>

#include "rsvp/lsp/receive.h"
#include "rsvp/lsp/send.h"
#include "rsvp/lsp/transit.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/plr.h"

/*
 * The next hop may answer from another of its addresses on the link. That
 * answer must not displace one from the very address that we sent to.
 */
static bool is_from_downstream(const struct lsp *lsp,
			       const struct arrival *arrival)
{
	if (lsp->out_ifindex != arrival->ifindex || arrival->is_from_afar)
		return false;
	return !lsp->resv || addr_equal(&arrival->sender, &lsp->next_hop) ||
	       neighbor_is(lsp->downstream, arrival->ifindex, &arrival->sender);
}

static struct lsp *lsp_answered(struct core *core, const struct arrival *arrival,
				const struct rsvp_msg *msg,
				const struct sender *sender)
{
	struct lsp *lsp;

	for_each_lsp_of(lsp, core, &msg->session)
		if (lsp_is_sent_as(lsp, sender) &&
		    is_from_downstream(lsp, arrival))
			return lsp;
	return NULL;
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
	return (struct reservation){
		.style = msg->style,
		.flow = { flow->flowspec, flow->label, flow->rro,
			  flow->sero_object, flow->attributes_object },
		.passed_on = written(&passed_on),
	};
}

static bool is_listed_first(const struct rsvp_msg *msg,
			    const struct flow_descriptor *flow)
{
	struct flow_descriptor first = { 0 };
	struct span rest = msg->objects;

	return flow_descriptor_next(&rest, &first) &&
	       sender_equal(&first.sender, &flow->sender);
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
	return !lsp->key.detour &&
	       addr_equal(&lsp->key.sender.address,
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
	if (!neighbor_assign(core->speaker, &lsp->downstream, arrival->ifindex,
			     &arrival->sender) ||
	    !reservation_store(&lsp->resv, &resv)) {
		transit_lose_resv(core, lsp, LOSS_SIGNALLED, OUT_OF_MEMORY);
		return;
	}
	if (is_fresh) {
		lsp->downstream_failures = lsp->downstream->failures;
		lsp->downstream_resets = lsp->downstream->resets;
	}
	/* An earlier error is history, unless it tells of this very repair. */
	if (lsp->resv->fingerprint != before && !tells_of_repair(flow->rro))
		clear_text(&lsp->problem);
	received_update(core->speaker, &lsp->resv_in, arrival, msg);
	if (lsp->sub_lsp)
		sub_group_note_answer(core, lsp->sub_lsp->path_slot);
	task_wake(&lsp->task);
	if (lsp->ingress && rsvp_has(msg, CLASS_RESV_CONFIRM))
		send_resv_conf(core, lsp, msg, flow);
}

/* Returns an error code for the Resv, or 0. */
static uint8_t take_flow(struct core *core, const struct arrival *arrival,
			 const struct rsvp_msg *msg,
			 const struct flow_descriptor *flow)
{
	struct lsp *lsp = lsp_answered(core, arrival, msg, &flow->sender);
	struct plr *plr = lsp ? NULL : bypass_find_sender(core, msg, flow);

	/* Its Path may be yet to come. RFC 3473 section 9.5.2. */
	if (!lsp && !plr && core->recovery)
		return 0;
	if (!lsp && !plr && !lsp_first_of_tunnel(core, &msg->session))
		return ERROR_NO_PATH;
	/* A Resv for many leaves often crosses the Path that prunes one. */
	if (!lsp && !plr)
		return msg->session.is_p2mp ? 0 : ERROR_NO_SENDER;
	if (lsp && received_is_newer(&lsp->resv_in, arrival, msg))
		return 0;
	if (lsp && resv_has_looped(core, lsp, flow)) {
		log_peer(core->speaker,
			 "%s: dropped a Resv that has already passed this router",
			 lsp_str(lsp));
		return 0;
	}
	if (!label_is_usable(flow->label)) {
		if (lsp)
			transit_lose_resv(core, lsp, LOSS_SIGNALLED,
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

/* A P2MP flow descriptor that names no leaf is about all of its sub-group. */
static bool concerns(const struct rsvp_msg *msg, const struct lsp *lsp)
{
	return !addr_is_set(&msg->session.destination) ||
	       addr_equal(&msg->session.destination,
			  &lsp->key.session.destination);
}

static void tear_flow(struct core *core, const struct arrival *arrival,
		      const struct rsvp_msg *msg,
		      const struct flow_descriptor *flow)
{
	struct plr *plr = bypass_find_sender(core, msg, flow);
	struct lsp *lsp, *next;
	char cause[REASON_SIZE];

	if (plr)
		bypass_take_resv(core, plr, NULL, 0);
	snprintf(cause, sizeof(cause), "%s withdrew its reservation",
		 addr_str(&arrival->sender));
	for_each_lsp_of_tunnel(lsp, next, core, &msg->session)
		if (concerns(msg, lsp) && lsp_is_sent_as(lsp, &flow->sender) &&
		    neighbor_is(lsp->downstream, arrival->ifindex,
				&arrival->sender) &&
		    !received_is_newer(&lsp->resv_in, arrival, msg))
			transit_lose_resv(core, lsp, LOSS_SIGNALLED, cause);
}

void receive_resv_tear(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *msg)
{
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	while (flow_descriptor_next(&rest, &flow))
		tear_flow(core, arrival, msg, &flow);
}

static struct lsp *lsp_reserved(struct core *core, const struct arrival *arrival,
				const struct rsvp_msg *msg,
				const struct sender *sender)
{
	struct lsp *lsp;

	for_each_lsp_of(lsp, core, &msg->session)
		if (sender_equal(&lsp->key.sender, sender) && lsp->upstream &&
		    lsp->upstream->ifindex == arrival->ifindex)
			return lsp;
	return NULL;
}

/* It follows the reservation downstream, as a ResvConf does. */
void receive_resv_err(struct core *core, const struct arrival *arrival,
		      const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	const struct neighbor *told = NULL;
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_reserved(core, arrival, msg, &flow.sender);

		if (!lsp)
			continue;
		if (lsp->egress && msg->type == RSVP_RESV_ERR) {
			log_peer(core->speaker,
				 "%s: %s refused its Resv: %s (error %u/%u)",
				 lsp_str(lsp), addr_str(&error->node),
				 rsvp_error_name(error->code, error->value),
				 error->code, error->value);
		} else if (lsp->resv && lsp->downstream != told) {
			told = lsp->downstream;
			relay_message(core, lsp, msg);
		}
	}
}

void receive_resv_conf(struct core *core, const struct arrival *arrival,
		       const struct rsvp_msg *msg)
{
	if (msg->confirm_to.family == msg->session.destination.family)
		receive_resv_err(core, arrival, msg);
}
