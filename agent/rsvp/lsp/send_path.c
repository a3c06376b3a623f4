// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/lsp/send.h"
#include "rsvp/neighbor/interface.h"
#include "rsvp/p2mp/tree.h"
#include "rsvp/protect/detour.h"
#include "rsvp/protect/plr.h"

/* The most that this router adds to an RRO, unless it is a PLR: two IPv6 addresses. */
#define RRO_GROWTH 40

/* Path and PathTear are addressed like the data. RFC 2205 section 3.1.3. */
static struct rsvp_packet packet_for(const struct rsvp_msg *path, int ifindex,
				     const struct addr *next_hop,
				     const struct writer *objects)
{
	return (struct rsvp_packet){
		.ifindex = ifindex,
		.next_hop = *next_hop,
		.source = path->sender.address,
		.destination = path->session.destination,
		.router_alert = true,
		.data = objects->data,
		.len = objects->len,
	};
}

/* Its acknowledgements come from the address in its RSVP_HOP. */
static const struct addr *peer_address(const struct lsp *lsp)
{
	return lsp->downstream ? &lsp->downstream->addr : &lsp->next_hop;
}

static void put_onward_rro(struct core *core, struct writer *writer,
			   const struct lsp *lsp, const struct rsvp_msg *path)
{
	struct addr link = interface_address(core->speaker, lsp->out_ifindex,
					     &lsp->next_hop);
	size_t start = object_begin(writer, CLASS_RRO, CTYPE_ONLY);
	uint8_t flags = plr_egress_flags(lsp->plr);

	put_rro_address(writer, router_id(core->speaker, link.family),
			flags | RRO_NODE_ID);
	if (!addr_is_link_local(&link))
		put_rro_address(writer, &link, flags);
	put_span(writer, plr_verdict(lsp->plr));
	put_span(writer, path->rro);
	object_end(writer, start);
}

/* chen-04 section 7.2. The first Path passes before any Resv shows the route. */
static bool keeps_request_here(const struct core *core, const struct lsp *lsp,
			       const struct rsvp_msg *path,
			       const struct onward_route *onward)
{
	struct span rest = onward->ero;
	struct subobject hop;

	if (!dialect_rules(dialect_on(core->speaker, lsp->out_ifindex,
				      &lsp->next_hop))
		     ->spares_egress ||
	    !core->settings->protection.branch_node || path_is_backup(path) ||
	    sero_is_of_stand_in(&path->sero))
		return false;
	if (lsp->plr && lsp->plr->method)
		return true;
	return subobject_next(&rest, &hop) && !hop.loose && !rest.len;
}

/*
 * Whether a chen list can go on as it came. One that is too long for the link
 * would cost every leaf its RRO, where each needs only its own pair.
 */
static bool list_suits_link(const struct core *core, const struct lsp *lsp,
			    const struct rsvp_msg *path)
{
	return neighbor_dialect(core->speaker, lsp->upstream) ==
		       dialect_rules(dialect_on(core->speaker, lsp->out_ifindex,
						&lsp->next_hop)) &&
	       path->objects.len + MESSAGE_OVERHEAD + RRO_GROWTH <=
		       interface_mtu(core->speaker, lsp->out_ifindex);
}

/*
 * A branch node and a primary egress tell each other what they know in the RRO. So one
 * starts here if none came, and the Resv's goes no further. RFC 3209 section 4.4.3.
 */
static bool starts_rro(const struct core *core, const struct rsvp_msg *path)
{
	return !path->rro.data && !path->session.is_p2mp &&
	       !path_is_backup(path) && backup_is_asked_for(core, path);
}

/* Copies the stored Path, and rewrites the objects that change at each hop. */
static void put_onward_path(struct core *core, struct writer *writer,
			    const struct lsp *lsp, const struct rsvp_msg *path,
			    const struct onward_route *onward, bool record)
{
	struct span rest = path->objects;
	struct rsvp_object object;
	struct sero sero;
	bool no_sero = keeps_request_here(core, lsp, path, onward);
	bool own_sero = !no_sero && plr_onward_sero(core, lsp->plr, path, &sero);

	while (object_next(&rest, &object)) {
		switch (object.class) {
		case CLASS_HOP:
			put_own_hop(core, writer, lsp->out_ifindex,
				    &lsp->next_hop, lsp->out_ifindex);
			break;
		case CLASS_TIME_VALUES:
			put_time_values(core, writer);
			if (!path->ero.data)
				put_onward_ero(writer, onward, &lsp->next_hop);
			break;
		case CLASS_ERO:
			if (object.body.data == path->ero.data)
				put_onward_ero(writer, onward, &lsp->next_hop);
			break;
		case CLASS_SERO:
			/* Only a PLR changes the list. chen-10 section 3.2. */
			if (is_kept_list(&object) &&
			    (own_sero || no_sero ||
			     !list_suits_link(core, lsp, path)))
				break;
			if (object.whole.data != path->sero_object.data ||
			    (!own_sero && !no_sero))
				put_span(writer, object.whole);
			else if (own_sero)
				put_sero(writer, &sero);
			break;
		case CLASS_DETOUR:
			put_detours(core, writer, lsp, &object);
			break;
		case CLASS_SENDER_TEMPLATE:
			if (own_sero && !path->sero_object.data)
				put_sero(writer, &sero);
			put_span(writer, object.whole);
			break;
		case CLASS_ADSPEC:
			put_next_adspec(writer, object.body,
					interface_mtu(core->speaker,
						      lsp->out_ifindex));
			break;
		case CLASS_RRO:
			if (record && object.body.data == path->rro.data)
				put_onward_rro(core, writer, lsp, path);
			break;
		default:
			if (rsvp_class_travels(object.class))
				put_span(writer, object.whole);
		}
	}
	if (starts_rro(core, path))
		put_onward_rro(core, writer, lsp, path);
}

/* Changes when the next hop comes back, since it may have lost its state. */
static uint64_t path_occasion(const struct core *core, const struct lsp *lsp)
{
	uint64_t recoveries = lsp->downstream ? lsp->downstream->recoveries : 0;

	return recoveries << 8 |
	       dialect_on(core->speaker, lsp->out_ifindex, &lsp->next_hop) << 1 |
	       interface_is_running(core->speaker, lsp->out_ifindex);
}

/* RFC 3473 section 9.5.3. */
static bool must_remind(const struct core *core, const struct lsp *lsp)
{
	return lsp->resv &&
	       neighbor_has_forgotten(core->speaker, lsp->downstream,
				      lsp->resv_in.expires -
					      lsp->resv_in.lifetime);
}

void refresh_path(struct core *core, struct lsp *lsp,
		  const struct rsvp_msg *path, const struct onward_route *onward)
{
	bool reminds = must_remind(core, lsp);
	struct intent intent = { .owner = &lsp->task,
				 .awaits_answer = !lsp->resv || reminds };
	struct outgoing message = { .type = RSVP_PATH };
	struct writer writer = WRITER_ON(core->out);
	struct peer *peer;

	put_onward_path(core, &writer, lsp, path, onward, true);
	/* RFC 3209 section 4.4.3. */
	if (path->rro.data &&
	    writer.len + MESSAGE_OVERHEAD >
		    interface_mtu(core->speaker, lsp->out_ifindex)) {
		lsp_report(core, lsp, ERROR_NOTIFY, NOTIFY_RRO_TOO_LARGE,
			   "its recorded route does not fit in the MTU");
		writer = WRITER_ON(core->out);
		put_onward_path(core, &writer, lsp, path, onward, false);
	}
	intent.content = fingerprint(path_occasion(core, lsp), writer.data,
				     writer.len);
	if (!lsp->sub_lsp &&
	    !refresh_is_due(core->speaker, &lsp->path_out, &intent))
		return;
	if (reminds)
		put_word_object(&writer, CLASS_RECOVERY_LABEL,
				lsp->resv->flow.label);
	message.packet = packet_for(path, lsp->out_ifindex, &lsp->next_hop,
				    &writer);
	peer = writer.overflow ? NULL :
				 peer_get(core->speaker, lsp->out_ifindex,
					  peer_address(lsp));
	if (lsp->sub_lsp)
		sub_group_offer(core, lsp, &lsp->sub_lsp->path_slot,
				&lsp->path_out, &intent, peer, &message);
	else
		refresh_send(core->speaker, &lsp->path_out, &intent, peer,
			     &message);
}

void send_path_tear(struct core *core, int ifindex, const struct addr *next_hop,
		    const struct addr *peer, const struct rsvp_msg *path)
{
	struct outgoing message = { .type = RSVP_PATH_TEAR };
	struct writer writer = WRITER_ON(core->out);

	put_session(&writer, &path->session);
	put_own_hop(core, &writer, ifindex, next_hop, ifindex);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, &path->sender);
	put_objects_of(&writer, path, CLASS_SENDER_TSPEC);
	put_objects_of(&writer, path, CLASS_ADSPEC);
	put_leaf(&writer, &path->session);
	message.packet = packet_for(path, ifindex, next_hop, &writer);
	if (!writer.overflow)
		send_reliably(core->speaker,
			      peer_get(core->speaker, ifindex, peer), &message);
}

void withdraw_path(struct core *core, struct lsp *lsp)
{
	struct rsvp_msg path;

	if (lsp->sub_lsp)
		sub_group_leave(core, &lsp->sub_lsp->path_slot);
	if (!lsp->path_out.sent)
		return;
	refresh_stop(&lsp->path_out);
	if (lsp->sub_lsp || detour_has_heir(core, lsp))
		return;
	lsp_read_path(lsp, &path);
	send_path_tear(core, lsp->out_ifindex, &lsp->next_hop,
		       peer_address(lsp), &path);
}
