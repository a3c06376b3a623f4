// SPDX-License-Identifier: GPL-2.0-or-later
/* Records what each incoming message says. The LSP's task acts on it. */
#include <stdio.h>

#include "core/forward.h"
#include "core/interface.h"
#include "core/plr.h"
#include "core/send.h"
#include "core/tunnel.h"

/* RFC 2205 section 3.7, for three lost refreshes: (3 + 0.5) * 1.5 * R. */
static usec_t expiry(const struct core *core, const struct rsvp_msg *msg)
{
	return core->now + msg->refresh_ms * MSEC * 21 / 4;
}

static struct lsp *lsp_of(struct core *core, const struct rsvp_msg *msg,
			  const struct sender *sender)
{
	struct lsp_key key = { msg->session, *sender };

	return lsp_find(core, &key);
}

static void refuse_path(struct core *core, int ifindex,
			const struct rsvp_msg *path, uint8_t code,
			uint16_t value)
{
	struct error_spec error = {
		.node = *core_router_id(core, path->hop.addr.family),
		.code = code,
		.value = value,
	};

	send_path_err(core, ifindex, path, &error);
}

static void receive_path(struct core *core, int ifindex,
			 const struct rsvp_msg *path)
{
	struct lsp_key key = { path->session, path->sender };
	struct lsp *lsp = lsp_find(core, &key);
	bool moved, changed;

	if (addr_is_local(core, &path->sender.address) || (lsp && lsp->origin)) {
		refuse_path(core, ifindex, path, ERROR_ROUTING, ROUTING_LOOP);
		return;
	}
	if (!lsp)
		lsp = lsp_create(core, &key);
	moved = !neighbor_is(lsp->upstream, ifindex, &path->hop.addr);
	/* A Path that has looped must not replace the one that started it. */
	if (moved && lsp->upstream && route_passes_here(core, path->rro)) {
		refuse_path(core, ifindex, path, ERROR_ROUTING, ROUTING_LOOP);
		return;
	}
	changed = lsp_store_path(core, lsp, path->objects);

	/* A repeat that is too early for a refresh means that our Resv was lost. */
	if (moved || lsp->upstream_handle != path->hop.handle ||
	    (!changed && core->now - lsp->path_received_at <
				 path->refresh_ms * MSEC * 2 / 5))
		lsp->resv_out.sent = 0;
	neighbor_assign(core, &lsp->upstream, ifindex, &path->hop.addr);
	lsp->upstream_handle = path->hop.handle;
	lsp->path_received_at = core->now;
	lsp->path_expires = expiry(core, path);
	lsp->reported_error = 0;
	task_wake(core, &lsp->task);
}

static void receive_path_tear(struct core *core, int ifindex,
			      const struct rsvp_msg *tear)
{
	struct lsp *lsp = lsp_of(core, tear, &tear->sender);

	if (lsp && neighbor_is(lsp->upstream, ifindex, &tear->hop.addr))
		lsp_delete(core, lsp, false);
}

static void receive_path_err(struct core *core, int ifindex,
			     const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	struct lsp *lsp = lsp_of(core, msg, &msg->sender);
	char text[REASON_SIZE];

	if (!lsp || lsp->out_ifindex != ifindex || !lsp->path_out.sent)
		return;
	snprintf(text, sizeof(text), "%s reports: %s (error %u/%u)",
		 addr_str(&error->node),
		 rsvp_error_name(error->code, error->value), error->code,
		 error->value);
	if (error->code == ERROR_ROUTING &&
	    error->value != ROUTING_SEGMENT_PROTECTION_FAILED &&
	    plr_is_armed(lsp->plr))
		forward_lose_resv(core, lsp, text);
	/* The ingress must not tear down an LSP whose traffic is safe. */
	if (plr_is_repairing(lsp->plr))
		return;
	if (lsp->origin) {
		tunnel_note_error(core, lsp, error, text);
		return;
	}
	set_text(&lsp->problem, "%s", text);
	relay_error(core, lsp->upstream, msg);
}

/*
 * The next hop may answer from another of its addresses on the link. That
 * answer must not displace one from the very address that we sent to.
 */
static bool is_from_downstream(const struct lsp *lsp, int ifindex,
			       const struct addr *hop)
{
	if (!lsp->path_out.sent || lsp->out_ifindex != ifindex)
		return false;
	return !lsp->resv || addr_equal(hop, &lsp->next_hop) ||
	       neighbor_is(lsp->downstream, ifindex, hop);
}

static bool label_is_usable(uint32_t label)
{
	return label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL ||
	       label == LABEL_IMPLICIT_NULL ||
	       (label >= LABEL_FIRST_UNRESERVED && label <= LABEL_MAX);
}

static bool session_is_known(struct core *core, const struct session *session)
{
	struct lsp_key first = { .session = *session };
	const struct lsp *lsp = lsp_from(core, &first);

	return lsp && !session_cmp(&lsp->key.session, session);
}

static void store_resv(struct core *core, struct lsp *lsp, int ifindex,
		       const struct rsvp_msg *msg,
		       const struct flow_descriptor *flow)
{
	struct reservation resv = { .style = msg->style, .flow = *flow };
	struct writer passed_on = WRITER_ON(core->out);
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct rro_hop egress;

	while (object_next(&rest, &object))
		if (object.class == CLASS_POLICY_DATA ||
		    (object.class >= CLASS_PASS_ON &&
		     !rsvp_class_is_known(object.class)))
			put_span(&passed_on, object.whole);
	resv.passed_on = written(&passed_on);

	if (!lsp->resv ||
	    !neighbor_is(lsp->downstream, ifindex, &msg->hop.addr)) {
		neighbor_assign(core, &lsp->downstream, ifindex, &msg->hop.addr);
		lsp->downstream_failures = lsp->downstream->failures;
	}
	/* An earlier error is history, unless it tells of this very repair. */
	rro_count_hops(flow->rro, &egress);
	if (reservation_store(&lsp->resv, &resv) &&
	    !(egress.flags & RRO_PROTECTION_IN_USE))
		clear_text(&lsp->problem);
	lsp->resv_expires = expiry(core, msg);
	task_wake(core, &lsp->task);
}

static void receive_resv(struct core *core, int ifindex,
			 const struct rsvp_msg *msg)
{
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	if (msg->style != STYLE_FIXED_FILTER &&
	    msg->style != STYLE_SHARED_EXPLICIT) {
		send_resv_err(core, ifindex, msg, NULL, ERROR_UNKNOWN_STYLE, 0);
		return;
	}
	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_of(core, msg, &flow.sender);

		if (!lsp) {
			send_resv_err(core, ifindex, msg, &flow,
				      session_is_known(core, &msg->session) ?
					      ERROR_NO_SENDER :
					      ERROR_NO_PATH,
				      0);
		} else if (!is_from_downstream(lsp, ifindex, &msg->hop.addr)) {
			send_resv_err(core, ifindex, msg, &flow,
				      ERROR_NO_SENDER, 0);
		} else if (!label_is_usable(flow.label)) {
			send_resv_err(core, ifindex, msg, &flow, ERROR_ROUTING,
				      ROUTING_BAD_LABEL);
			forward_lose_resv(core, lsp,
					  "the next hop gave no usable label");
		} else {
			store_resv(core, lsp, ifindex, msg, &flow);
		}
	}
}

static void receive_resv_tear(struct core *core, int ifindex,
			      const struct rsvp_msg *msg)
{
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_of(core, msg, &flow.sender);
		char cause[REASON_SIZE];

		if (!lsp ||
		    !neighbor_is(lsp->downstream, ifindex, &msg->hop.addr))
			continue;
		snprintf(cause, sizeof(cause), "%s withdrew its reservation",
			 addr_str(&msg->hop.addr));
		forward_lose_resv(core, lsp, cause);
	}
}

static void receive_resv_err(struct core *core, int ifindex,
			     const struct rsvp_msg *msg)
{
	const struct error_spec *error = &msg->error;
	const struct neighbor *told = NULL;
	struct flow_descriptor flow = { 0 };
	struct span rest = msg->objects;

	while (flow_descriptor_next(&rest, &flow)) {
		struct lsp *lsp = lsp_of(core, msg, &flow.sender);

		if (!lsp || !neighbor_is(lsp->upstream, ifindex, &msg->hop.addr))
			continue;
		if (lsp->egress) {
			core_log_peer(core,
				      "%s: %s refused its Resv: %s (error %u/%u)",
				      lsp_str(lsp), addr_str(&error->node),
				      rsvp_error_name(error->code, error->value),
				      error->code, error->value);
		} else if (lsp->resv && lsp->downstream != told) {
			told = lsp->downstream;
			relay_error(core, told, msg);
		}
	}
}

static void refuse(struct core *core, int ifindex, const struct rsvp_msg *msg)
{
	if (!rsvp_has(msg, CLASS_HOP) ||
	    !addr_is_set(core_router_id(core, msg->hop.addr.family)))
		return;
	if (msg->type == RSVP_PATH)
		refuse_path(core, ifindex, msg, msg->refusal_code,
			    msg->refusal_value);
	else if (msg->type == RSVP_RESV)
		send_resv_err(core, ifindex, msg, NULL, msg->refusal_code,
			      msg->refusal_value);
}

static const char *unwelcome(const struct core *core, const struct rsvp_msg *msg)
{
	const struct addr *hop = &msg->hop.addr;

	if (!addr_is_set(core_router_id(core, msg->session.destination.family)))
		return "this router has no router-id in its address family";
	if (rsvp_has(msg, CLASS_HOP) &&
	    (addr_is_zero(hop) ||
	     (!addr_is_link_local(hop) && addr_is_local(core, hop))))
		return "its RSVP_HOP names no neighbour";
	return NULL;
}

void core_receive(struct core *core, usec_t now, int ifindex,
		  const struct addr *source, const uint8_t *data, size_t len)
{
	static void (*const handlers[])(struct core *, int,
					const struct rsvp_msg *) = {
		[RSVP_PATH] = receive_path,
		[RSVP_RESV] = receive_resv,
		[RSVP_PATH_ERR] = receive_path_err,
		[RSVP_RESV_ERR] = receive_resv_err,
		[RSVP_PATH_TEAR] = receive_path_tear,
		[RSVP_RESV_TEAR] = receive_resv_tear,
	};
	enum rsvp_verdict verdict;
	const char *problem;
	struct rsvp_msg msg;

	core->now = MAX(core->now, now);
	if (!rsvp_interface(core, ifindex))
		return;
	verdict = rsvp_parse((struct span){ data, len }, &msg);
	/* Hellos and the like are optional, so silence is the right answer. */
	if (verdict != RSVP_MALFORMED &&
	    (!msg.type || msg.type >= ARRAY_SIZE(handlers)))
		return;
	problem = verdict == RSVP_VALID ? unwelcome(core, &msg) : msg.problem;
	if (!problem) {
		handlers[msg.type](core, ifindex, &msg);
		return;
	}
	core_log_peer(core, "dropped a %s from %s: %s",
		      rsvp_type_name(msg.type), addr_str(source), problem);
	if (verdict == RSVP_REFUSED)
		refuse(core, ifindex, &msg);
}
