// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"

void put_own_resv_hop(struct core *core, struct writer *writer,
		      const struct lsp *lsp, const struct rsvp_msg *path,
		      const struct rro_hop *own)
{
	const struct neighbor *upstream = lsp->upstream;
	struct addr link = interface_address(core->speaker, upstream->ifindex,
					     &upstream->addr);
	bool labels = path_wants_labels_recorded(path);

	/* A branch node must recognise the egress, whichever link it uses. */
	if (labels || addr_is_link_local(&link))
		put_rro_address(writer, router_id(core->speaker, link.family),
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
	const struct reserved_flow *flow = &lsp->advertised->flow;

	put_sender(writer, CLASS_FILTER_SPEC, &lsp->key.sender);
	put_word_object(writer, CLASS_LABEL, flow->label);
	if (flow->rro.len) {
		size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);

		put_span(writer, flow->rro);
		object_end(writer, start);
	}
	put_leaf(writer, &lsp->key.session);
	put_span(writer, flow->attributes_object);
	put_span(writer, flow->sero_object);
}

static bool shares_resv(const struct lsp *lsp, const struct lsp *other)
{
	return other != lsp && !lsp->sub_lsp &&
	       other->upstream == lsp->upstream && !other->is_orphan &&
	       other->advertised &&
	       other->advertised->style == STYLE_SHARED_EXPLICIT &&
	       lsp->advertised->style == STYLE_SHARED_EXPLICIT;
}

/* A shared explicit Resv lists all its senders: RFC 2205 section 3.1.4. */
static void put_flow_descriptors(struct core *core, struct writer *writer,
				 const struct lsp *lsp)
{
	struct token_bucket flowspec = lsp->advertised->flow.flowspec;
	uint32_t mtu = interface_mtu(core->speaker, lsp->upstream->ifindex);
	struct lsp *other;

	for_each_lsp_beside(other, lsp)
		if (shares_resv(lsp, other) &&
		    other->advertised->flow.flowspec.rate > flowspec.rate)
			flowspec = other->advertised->flow.flowspec;
	put_flowspec(writer, &flowspec);
	put_filter(writer, lsp);
	for_each_lsp_beside(other, lsp) {
		struct writer before = *writer;

		if (shares_resv(lsp, other))
			put_filter(writer, other);
		if (writer->overflow || writer->len + MESSAGE_OVERHEAD > mtu)
			*writer = before;
	}
}

static struct writer begin_upstream(struct core *core, const struct lsp *lsp)
{
	struct writer writer = WRITER_ON(core->out);

	put_session(&writer, &lsp->key.session);
	put_own_hop(core, &writer, lsp->upstream->ifindex, &lsp->upstream->addr,
		    lsp->upstream_handle);
	return writer;
}

/* A restarted neighbour gets no Resv before it has sent its Path again. */
static bool awaits_path(struct core *core, struct lsp *lsp)
{
	const struct neighbor *upstream = lsp->upstream;

	if (!neighbor_has_forgotten(core->speaker, upstream,
				    lsp->path_received_at))
		return false;
	if (upstream->wants_paths_back)
		send_recovery_path(core, lsp);
	if (!upstream->restart_is_certain)
		return false;
	stop_resv(core, lsp);
	task_at(&lsp->task, upstream->help_until);
	return true;
}

void refresh_resv(struct core *core, struct lsp *lsp)
{
	const struct neighbor *upstream = lsp->upstream;
	uint64_t occasion[] = { upstream->recoveries,
				dialect_on(core->speaker, upstream->ifindex,
					   &upstream->addr),
				core->settings->refresh_interval };
	struct intent intent = {
		.owner = &lsp->task,
		.content = fingerprint(lsp->advertised->fingerprint, occasion,
				       sizeof(occasion)),
	};
	struct outgoing message = { .type = RSVP_RESV };
	struct writer writer;
	struct peer *peer;

	if (lsp->is_orphan || awaits_path(core, lsp) ||
	    (lsp->sub_lsp ?
		     intent.content == lsp->resv_out.sent :
		     !refresh_is_due(core->speaker, &lsp->resv_out, &intent)))
		return;
	writer = begin_upstream(core, lsp);
	put_time_values(core, &writer);
	put_span(&writer, lsp->advertised->passed_on);
	put_word_object(&writer, CLASS_STYLE, lsp->advertised->style);
	put_flow_descriptors(core, &writer, lsp);
	peer = message_for(core, upstream->ifindex, &upstream->addr, &writer,
			   &message);
	if (lsp->sub_lsp)
		sub_group_offer(core, lsp, &lsp->sub_lsp->resv_slot,
				&lsp->resv_out, &intent, peer, &message);
	else
		refresh_send(core->speaker, &lsp->resv_out, &intent, peer,
			     &message);
}

void stop_resv(struct core *core, struct lsp *lsp)
{
	if (lsp->sub_lsp)
		sub_group_leave(core, &lsp->sub_lsp->resv_slot);
	refresh_stop(&lsp->resv_out);
}

void withdraw_resv(struct core *core, struct lsp *lsp)
{
	struct outgoing message = { .type = RSVP_RESV_TEAR };
	const struct neighbor *upstream = lsp->upstream;

	if (lsp->advertised && !lsp->is_orphan) {
		struct writer writer = begin_upstream(core, lsp);

		put_word_object(&writer, CLASS_STYLE, lsp->advertised->style);
		put_flowspec(&writer, &lsp->advertised->flow.flowspec);
		put_sender(&writer, CLASS_FILTER_SPEC, &lsp->key.sender);
		put_leaf(&writer, &lsp->key.session);
		send_reliably(core->speaker,
			      message_for(core, upstream->ifindex,
					  &upstream->addr, &writer, &message),
			      &message);
	}
	reservation_clear(&lsp->advertised);
	stop_resv(core, lsp);
}

void advertise_resv(struct core *core, struct lsp *lsp,
		    const struct reservation *resv)
{
	if (reservation_store(&lsp->advertised, resv)) {
		refresh_resv(core, lsp);
	} else {
		withdraw_resv(core, lsp);
		task_retry(&lsp->task);
	}
}
