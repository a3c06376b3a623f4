// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/send.h"

#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/wire/p2mp.h"

/* Each LSP may have a few errors at once, when all of them fail. */
#define RELAYS_PER_LSP 4

void put_own_hop(struct core *core, struct writer *writer, int ifindex,
		 const struct addr *neighbor, uint32_t handle)
{
	struct rsvp_hop hop = {
		interface_address(core->speaker, ifindex, neighbor), handle
	};

	put_hop(writer, &hop);
}

void put_time_values(struct core *core, struct writer *writer)
{
	put_word_object(writer, CLASS_TIME_VALUES,
			core->settings->refresh_interval / MSEC);
}

struct peer *message_for(struct core *core, int ifindex, const struct addr *to,
			 const struct writer *objects, struct outgoing *message)
{
	if (objects->overflow ||
	    !address_packet(core->speaker, ifindex, to, &message->packet))
		return NULL;
	message->packet.data = objects->data;
	message->packet.len = objects->len;
	return peer_get(core->speaker, ifindex, to);
}

static void send_to(struct core *core, uint8_t type, int ifindex,
		    const struct addr *to, const struct writer *objects)
{
	struct outgoing message = { .type = type };

	send_reliably(core->speaker,
		      message_for(core, ifindex, to, objects, &message),
		      &message);
}

/*
 * It keeps no state, and a flood of messages fills no queue. It quotes a message
 * that may have more faults than the one refused, and must not repeat those.
 */
static void send_refusal(struct core *core, uint8_t type, int ifindex,
			 const struct addr *to, const struct writer *objects)
{
	struct outgoing message = { .type = type };
	struct peer *peer = message_for(core, ifindex, to, objects, &message);
	struct rsvp_msg parsed;

	if (peer && peer->n_queued < MAX_QUEUED_ERRORS &&
	    rsvp_parse_objects(type, written(objects), &parsed) !=
		    RSVP_MALFORMED)
		peer_send(core->speaker, peer, &message);
}

static void put_own_error(struct core *core, struct writer *writer, int family,
			  uint8_t code, uint16_t value)
{
	struct error_spec error = { *router_id(core->speaker, family), 0, code,
				    value };

	put_error_spec(writer, &error);
}

static void put_sender_descriptor(struct writer *writer,
				  const struct rsvp_msg *path)
{
	put_objects_of(writer, path, CLASS_SENDER_TEMPLATE);
	put_objects_of(writer, path, CLASS_SENDER_TSPEC);
	put_objects_of(writer, path, CLASS_ADSPEC);
}

void send_path_err(struct core *core, int ifindex, const struct addr *to,
		   const struct rsvp_msg *path, uint8_t code, uint16_t value)
{
	struct writer writer = WRITER_ON(core->out);
	struct session session = path->session;
	struct span rest = path->objects;

	put_objects_of(&writer, path, CLASS_SESSION);
	put_own_error(core, &writer, to->family, code, value);
	put_sender_descriptor(&writer, path);
	while (leaf_next(&rest, &session.destination))
		put_leaf(&writer, &session);
	send_refusal(core, RSVP_PATH_ERR, ifindex, to, &writer);
}

void send_lsp_error(struct core *core, const struct lsp *lsp,
		    const struct error_spec *error,
		    const struct other_leaves *others)
{
	struct writer writer = WRITER_ON(core->out);
	struct session session = lsp->key.session;
	struct rsvp_msg path;

	lsp_read_path(lsp, &path);
	put_session(&writer, &session);
	put_error_spec(&writer, error);
	put_sender_descriptor(&writer, &path);
	put_leaf(&writer, &session);
	for (size_t i = 0; others && i < others->count; i++) {
		session.destination = others->leaves[i];
		put_leaf(&writer, &session);
	}
	send_to(core, RSVP_PATH_ERR, lsp->upstream->ifindex,
		&lsp->upstream->addr, &writer);
}

static void put_flow(struct writer *writer, const struct rsvp_msg *resv,
		     const struct flow_descriptor *flow)
{
	put_objects_of(writer, resv, CLASS_STYLE);
	if (flow) {
		put_flowspec(writer, &flow->flowspec);
		put_sender(writer, CLASS_FILTER_SPEC, &flow->sender);
		put_leaf(writer, &resv->session);
	}
}

void send_resv_err(struct core *core, const struct arrival *arrival,
		   const struct rsvp_msg *resv,
		   const struct flow_descriptor *flow, uint8_t code,
		   uint16_t value)
{
	struct writer writer = WRITER_ON(core->out);

	put_objects_of(&writer, resv, CLASS_SESSION);
	put_own_hop(core, &writer, arrival->ifindex, &arrival->sender,
		    arrival->ifindex);
	put_own_error(core, &writer, arrival->sender.family, code, value);
	put_flow(&writer, resv, flow);
	send_refusal(core, RSVP_RESV_ERR, arrival->ifindex, &arrival->sender,
		     &writer);
}

/* It is addressed to the receiver, and caught at each hop. RFC 2205 3.1.9. */
static void send_confirmation(struct core *core, const struct neighbor *next,
			      const struct addr *receiver,
			      const struct writer *objects)
{
	struct outgoing message = { .type = RSVP_RESV_CONF };
	struct peer *peer = message_for(core, next->ifindex, &next->addr,
					objects, &message);

	message.packet.destination = *receiver;
	message.packet.router_alert = true;
	if (receiver->family == next->addr.family)
		send_reliably(core->speaker, peer, &message);
}

void send_resv_conf(struct core *core, const struct lsp *lsp,
		    const struct rsvp_msg *resv,
		    const struct flow_descriptor *flow)
{
	struct writer writer = WRITER_ON(core->out);

	put_session(&writer, &lsp->key.session);
	put_own_error(core, &writer, lsp->key.session.destination.family, 0, 0);
	put_objects_of(&writer, resv, CLASS_RESV_CONFIRM);
	put_flow(&writer, resv, flow);
	send_confirmation(core, lsp->downstream, &resv->confirm_to, &writer);
}

/* Each side of this router may know a sub-LSP by another sub-group. */
static void put_for_sub_lsp(struct writer *writer, const struct lsp *lsp,
			    const struct rsvp_object *object)
{
	const struct sender *onward = slot_sender(lsp->sub_lsp->path_slot);

	if (object->class == CLASS_SENDER_TEMPLATE)
		put_sender(writer, object->class, &lsp->key.sender);
	else if (object->class == CLASS_FILTER_SPEC && onward)
		put_sender(writer, object->class, onward);
	else if (object->class != CLASS_S2L_SUB_LSP &&
		 object->class != CLASS_SERO)
		put_span(writer, object->whole);
}

/* We keep our Path state. RFC 3473 section 4.4, RFC 4875 section 11.3. */
static void put_path_error(struct writer *writer,
			   const struct rsvp_object *object,
			   const struct error_spec *error)
{
	size_t flags_at = writer->len + object->whole.len - object->body.len +
			  family_size(error->node.family);

	put_span(writer, object->whole);
	patch_u8(writer, flags_at, error->flags & ~ERROR_PATH_STATE_REMOVED);
}

/* One neighbour's flood must not crowd out the refreshes to another. */
static bool may_relay(struct core *core, const struct neighbor *to, size_t len)
{
	const struct peer *peer = peer_find(core->speaker, to->ifindex,
					    &to->addr);

	if (len > LSP_MAX_BYTES) {
		core->speaker->counters.too_large++;
		return false;
	}
	if (peer &&
	    peer->n_queued >=
		    MAX_QUEUED_ERRORS + (size_t)to->refs * RELAYS_PER_LSP) {
		core->speaker->counters.not_relayed++;
		return false;
	}
	return true;
}

void relay_message(struct core *core, const struct lsp *lsp,
		   const struct rsvp_msg *msg)
{
	const struct neighbor *to = msg->type == RSVP_PATH_ERR ?
					    lsp->upstream :
					    lsp->downstream;
	struct writer writer = WRITER_ON(core->out);
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		if (!rsvp_class_travels(object.class))
			continue;
		if (object.class == CLASS_HOP)
			put_own_hop(core, &writer, to->ifindex, &to->addr,
				    to->ifindex);
		else if (object.class == CLASS_ERROR_SPEC &&
			 msg->type == RSVP_PATH_ERR)
			put_path_error(&writer, &object, &msg->error);
		else if (lsp->sub_lsp)
			put_for_sub_lsp(&writer, lsp, &object);
		else
			put_span(&writer, object.whole);
	}
	put_leaf(&writer, &lsp->key.session);
	if (!may_relay(core, to, writer.len))
		return;
	if (msg->type == RSVP_RESV_CONF)
		send_confirmation(core, to, &msg->confirm_to, &writer);
	else
		send_to(core, msg->type, to->ifindex, &to->addr, &writer);
}
