// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/send.h"

#include "core/interface.h"
#include "core/plr.h"

#define FIRST_RETRANSMIT (250 * MSEC)
/* Up to 8 s, which bounds how long a returning router goes unnoticed. */
#define MAX_DOUBLINGS 5
#define IP_OVERHEAD 48

static struct writer begin(struct core *core, uint8_t type)
{
	struct writer writer = WRITER_ON(core->out);

	message_begin(&writer, type);
	return writer;
}

static void transmit(struct core *core, struct writer *writer,
		     struct rsvp_packet *packet)
{
	if (!message_end(writer)) {
		core_log_peer(core, "a %s for %s is too large to send",
			      rsvp_type_name(writer->data[1]),
			      addr_str(&packet->next_hop));
		return;
	}
	packet->ttl = RSVP_SEND_TTL;
	packet->data = writer->data;
	packet->len = writer->len;
	if (interface_is_running(core, packet->ifindex))
		core->env.network->send(core->env.network_arg, packet);
}

static void send_to(struct core *core, struct writer *writer, int ifindex,
		    const struct addr *neighbor)
{
	struct rsvp_packet packet = {
		.ifindex = ifindex,
		.next_hop = *neighbor,
		.source = interface_address(core, ifindex, neighbor),
		.destination = *neighbor,
	};

	transmit(core, writer, &packet);
}

/* Path and PathTear are addressed like the data. RFC 2205 section 3.1.3. */
static void send_downstream(struct core *core, struct writer *writer,
			    const struct lsp *lsp)
{
	struct rsvp_packet packet = {
		.ifindex = lsp->out_ifindex,
		.next_hop = lsp->next_hop,
		.source = lsp->key.sender.address,
		.destination = lsp->key.session.destination,
		.router_alert = true,
	};

	transmit(core, writer, &packet);
}

static void put_own_hop(struct core *core, struct writer *writer, int ifindex,
			const struct addr *neighbor, uint32_t handle)
{
	struct rsvp_hop hop = { interface_address(core, ifindex, neighbor),
				handle };

	put_hop(writer, &hop);
}

static void put_time_values(struct core *core, struct writer *writer)
{
	put_word_object(writer, CLASS_TIME_VALUES,
			core->settings->refresh_interval / MSEC);
}

static void put_sender_descriptor(struct writer *writer,
				  const struct rsvp_msg *path)
{
	put_objects_of(writer, path, CLASS_SENDER_TEMPLATE);
	put_objects_of(writer, path, CLASS_SENDER_TSPEC);
	put_objects_of(writer, path, CLASS_ADSPEC);
}

static uint32_t mtu_of(const struct core *core, int ifindex)
{
	const struct interface *interface = rsvp_interface(core, ifindex);

	return interface ? interface->state.mtu : UINT32_MAX;
}

/* The jitter is that of RFC 2205 section 3.7. */
static void note_sent(struct core *core, struct refresh *refresh,
		      uint64_t content)
{
	usec_t interval = core->settings->refresh_interval;

	refresh->sent = content;
	refresh->sent_at = core->now;
	refresh->period = interval / 2 + core_random(core, interval);
}

static void put_onward_rro(struct core *core, struct writer *writer,
			   const struct lsp *lsp, const struct rsvp_msg *path)
{
	struct addr link = interface_address(core, lsp->out_ifindex,
					     &lsp->next_hop);
	size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);
	uint8_t flags = plr_rro_flags(lsp->plr);

	put_rro_address(writer, core_router_id(core, link.family),
			flags | RRO_NODE_ID);
	if (!addr_is_link_local(&link))
		put_rro_address(writer, &link, flags);
	put_span(writer, path->rro);
	object_end(writer, start);
}

/* Copies the stored Path, and rewrites the objects that change at each hop. */
static void put_onward_path(struct core *core, struct writer *writer,
			    const struct lsp *lsp, const struct rsvp_msg *path,
			    const struct course *course, bool record)
{
	struct span rest = path->objects;
	struct rsvp_object object;
	struct sero sero;
	bool own_sero = plr_onward_sero(core, lsp->plr, path, &sero);

	while (object_next(&rest, &object)) {
		switch (object.class) {
		case CLASS_NULL:
		case CLASS_INTEGRITY:
			break;
		case CLASS_HOP:
			put_own_hop(core, writer, lsp->out_ifindex,
				    &lsp->next_hop, lsp->out_ifindex);
			break;
		case CLASS_TIME_VALUES:
			put_time_values(core, writer);
			break;
		case CLASS_ERO:
			if (object.body.data == path->ero.data)
				put_onward_ero(writer, course, &lsp->next_hop);
			break;
		case CLASS_SERO:
			if (!own_sero ||
			    object.whole.data != path->sero_object.data)
				put_span(writer, object.whole);
			else
				put_sero(writer, &sero);
			break;
		case CLASS_SENDER_TEMPLATE:
			if (own_sero && !path->sero_object.data)
				put_sero(writer, &sero);
			put_span(writer, object.whole);
			break;
		case CLASS_ADSPEC:
			put_next_adspec(writer, object.body,
					mtu_of(core, lsp->out_ifindex));
			break;
		case CLASS_RRO:
			if (record && object.body.data == path->rro.data)
				put_onward_rro(core, writer, lsp, path);
			break;
		default:
			if (rsvp_class_is_known(object.class) ||
			    object.class >= CLASS_PASS_ON)
				put_span(writer, object.whole);
		}
	}
}

/* With no Resv in answer, waiting for the next refresh would be too slow. */
static usec_t path_due(const struct lsp *lsp)
{
	const struct refresh *out = &lsp->path_out;

	if (lsp->resv)
		return out->sent_at + out->period;
	return out->sent_at +
	       MIN(out->period, FIRST_RETRANSMIT << out->unanswered);
}

/* Changes when the next hop comes back, since it may have lost its state. */
static uint64_t path_occasion(const struct core *core, const struct lsp *lsp)
{
	uint64_t recoveries = lsp->downstream ? lsp->downstream->recoveries : 0;

	return recoveries << 1 | interface_is_running(core, lsp->out_ifindex);
}

void refresh_path(struct core *core, struct lsp *lsp,
		  const struct rsvp_msg *path, const struct course *course)
{
	struct writer writer = begin(core, RSVP_PATH);
	struct refresh *out = &lsp->path_out;
	uint64_t content;

	put_onward_path(core, &writer, lsp, path, course, true);
	/* RFC 3209 section 4.4.3. */
	if (path->rro.data &&
	    writer.len + IP_OVERHEAD > mtu_of(core, lsp->out_ifindex)) {
		lsp_report(core, lsp, ERROR_NOTIFY, NOTIFY_RRO_TOO_LARGE,
			   "its recorded route does not fit in the MTU");
		writer = begin(core, RSVP_PATH);
		put_onward_path(core, &writer, lsp, path, course, false);
	}
	content = fingerprint(path_occasion(core, lsp), writer.data, writer.len);
	if (content != out->sent || lsp->resv)
		out->unanswered = 0;
	if (content == out->sent) {
		if (!task_due(core, &lsp->task, path_due(lsp)))
			return;
		out->unanswered = MIN(out->unanswered + 1, MAX_DOUBLINGS);
	}
	send_downstream(core, &writer, lsp);
	note_sent(core, out, content);
	task_at(core, &lsp->task, path_due(lsp));
}

void withdraw_path(struct core *core, struct lsp *lsp)
{
	struct writer writer = begin(core, RSVP_PATH_TEAR);
	struct rsvp_msg path;

	if (!lsp->path_out.sent)
		return;
	lsp->path_out = (struct refresh){ 0 };
	lsp_read_path(lsp, &path);
	put_session(&writer, &lsp->key.session);
	put_own_hop(core, &writer, lsp->out_ifindex, &lsp->next_hop,
		    lsp->out_ifindex);
	put_sender_descriptor(&writer, &path);
	send_downstream(core, &writer, lsp);
}

void put_own_resv_hop(struct core *core, struct writer *writer,
		      const struct lsp *lsp, const struct rsvp_msg *path,
		      const struct rro_hop *own)
{
	const struct neighbor *upstream = lsp->upstream;
	struct addr link = interface_address(core, upstream->ifindex,
					     &upstream->addr);
	bool labels = path_wants_labels_recorded(path);

	/* A branch node must recognise the egress, whichever link it uses. */
	if (labels || addr_is_link_local(&link))
		put_rro_address(writer, core_router_id(core, link.family),
				own->flags | RRO_NODE_ID);
	else
		put_rro_address(writer, &link, own->flags);
	if (own->attributes)
		put_rro_attributes(writer, own->attributes);
	if (labels)
		put_rro_label(writer, own->label);
}

static void put_filter(struct writer *writer, const struct lsp *lsp)
{
	const struct flow_descriptor *flow = &lsp->advertised->flow;

	put_sender(writer, CLASS_FILTER_SPEC, &lsp->key.sender);
	put_word_object(writer, CLASS_LABEL, flow->label);
	if (flow->rro.len) {
		size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);

		put_span(writer, flow->rro);
		object_end(writer, start);
	}
	put_span(writer, flow->sero_object);
}

/* The LSPs that share a reservation with @lsp, itself aside. */
static struct lsp *next_sharer(struct core *core, const struct lsp *lsp,
			       struct lsp *after)
{
	struct lsp_key first = { .session = lsp->key.session };
	struct lsp *other = after ? RB_NEXT(lsp_tree, &core->lsps, after) :
				    lsp_from(core, &first);

	if (lsp->advertised->style != STYLE_SHARED_EXPLICIT)
		return NULL;
	for (; other && !session_cmp(&other->key.session, &first.session);
	     other = RB_NEXT(lsp_tree, &core->lsps, other))
		if (other != lsp && other->upstream == lsp->upstream &&
		    other->advertised &&
		    other->advertised->style == STYLE_SHARED_EXPLICIT)
			return other;
	return NULL;
}

/* A shared explicit Resv lists all its senders: RFC 2205 section 3.1.4. */
static void put_flow_descriptors(struct core *core, struct writer *writer,
				 const struct lsp *lsp)
{
	struct token_bucket flowspec = lsp->advertised->flow.flowspec;
	uint32_t mtu = mtu_of(core, lsp->upstream->ifindex);
	struct lsp *other = NULL;

	while ((other = next_sharer(core, lsp, other)))
		if (other->advertised->flow.flowspec.rate > flowspec.rate)
			flowspec = other->advertised->flow.flowspec;
	put_flowspec(writer, &flowspec);
	put_filter(writer, lsp);
	while ((other = next_sharer(core, lsp, other))) {
		struct writer before = *writer;

		put_filter(writer, other);
		if (writer->overflow || writer->len + IP_OVERHEAD > mtu) {
			*writer = before;
			break;
		}
	}
}

static struct writer begin_upstream(struct core *core, uint8_t type,
				    const struct lsp *lsp)
{
	struct writer writer = begin(core, type);

	put_session(&writer, &lsp->key.session);
	put_own_hop(core, &writer, lsp->upstream->ifindex, &lsp->upstream->addr,
		    lsp->upstream_handle);
	return writer;
}

void refresh_resv(struct core *core, struct lsp *lsp)
{
	uint64_t occasion[] = { lsp->upstream->recoveries,
				core->settings->refresh_interval };
	uint64_t content = fingerprint(lsp->advertised->fingerprint, occasion,
				       sizeof(occasion));
	struct refresh *out = &lsp->resv_out;
	struct writer writer;

	if (content == out->sent &&
	    !task_due(core, &lsp->task, out->sent_at + out->period))
		return;
	writer = begin_upstream(core, RSVP_RESV, lsp);
	put_time_values(core, &writer);
	put_span(&writer, lsp->advertised->passed_on);
	put_word_object(&writer, CLASS_STYLE, lsp->advertised->style);
	put_flow_descriptors(core, &writer, lsp);
	send_to(core, &writer, lsp->upstream->ifindex, &lsp->upstream->addr);
	note_sent(core, out, content);
	task_at(core, &lsp->task, out->sent_at + out->period);
}

void withdraw_resv(struct core *core, struct lsp *lsp)
{
	struct writer writer;

	if (!lsp->advertised)
		return;
	writer = begin_upstream(core, RSVP_RESV_TEAR, lsp);
	put_word_object(&writer, CLASS_STYLE, lsp->advertised->style);
	put_flowspec(&writer, &lsp->advertised->flow.flowspec);
	put_sender(&writer, CLASS_FILTER_SPEC, &lsp->key.sender);
	send_to(core, &writer, lsp->upstream->ifindex, &lsp->upstream->addr);
	reservation_clear(&lsp->advertised);
	lsp->resv_out = (struct refresh){ 0 };
}

void send_path_err(struct core *core, int ifindex, const struct rsvp_msg *path,
		   const struct error_spec *error)
{
	struct writer writer = begin(core, RSVP_PATH_ERR);

	put_objects_of(&writer, path, CLASS_SESSION);
	put_error_spec(&writer, error);
	put_sender_descriptor(&writer, path);
	send_to(core, &writer, ifindex, &path->hop.addr);
}

void send_resv_err(struct core *core, int ifindex, const struct rsvp_msg *resv,
		   const struct flow_descriptor *flow, uint8_t code,
		   uint16_t value)
{
	struct writer writer = begin(core, RSVP_RESV_ERR);
	struct error_spec error = {
		.node = *core_router_id(core, resv->hop.addr.family),
		.code = code,
		.value = value,
	};

	put_objects_of(&writer, resv, CLASS_SESSION);
	put_own_hop(core, &writer, ifindex, &resv->hop.addr, ifindex);
	put_error_spec(&writer, &error);
	put_objects_of(&writer, resv, CLASS_STYLE);
	if (flow) {
		put_flowspec(&writer, &flow->flowspec);
		put_sender(&writer, CLASS_FILTER_SPEC, &flow->sender);
	}
	send_to(core, &writer, ifindex, &resv->hop.addr);
}

void relay_error(struct core *core, const struct neighbor *to,
		 const struct rsvp_msg *msg)
{
	struct writer writer = begin(core, msg->type);
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		if (object.class == CLASS_HOP)
			put_own_hop(core, &writer, to->ifindex, &to->addr,
				    to->ifindex);
		else if (object.class != CLASS_INTEGRITY &&
			 (rsvp_class_is_known(object.class) ||
			  object.class >= CLASS_PASS_ON))
			put_span(&writer, object.whole);
	}
	send_to(core, &writer, to->ifindex, &to->addr);
}
