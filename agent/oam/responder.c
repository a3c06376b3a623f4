// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/responder.h"

#include <linux/mpls.h>

#define LOOPBACK_IFINDEX 1

static uint32_t received_label(const struct inquest *inquest, size_t index)
{
	return received_lse(inquest, index) >> MPLS_LS_LABEL_SHIFT;
}

static bool has_expired(const struct inquest *inquest)
{
	for (size_t i = 0; i < inquest->arrival->used; i++)
		if ((received_lse(inquest, i) & MPLS_LS_TTL_MASK) <= 1)
			return true;
	return false;
}

static bool is_switched(const struct echo_arrival *arrival)
{
	for (size_t i = 0; i < arrival->n_hops; i++)
		if (arrival->hops[i].action == MPLS_PROTECT_ACTION_FORWARD)
			return true;
	return false;
}

/* Of the last label that was found. The bottom of the stack is 1. */
static uint8_t depth_of(const struct inquest *inquest)
{
	return count_labels(inquest) - inquest->arrival->used + 1;
}

/* The label of a bypass may have come before the LSP's own. */
static struct fec_match match_fec(const struct inquest *inquest)
{
	const struct echo *request = &inquest->request;
	struct fec_match match;
	size_t i = 0;

	do {
		match = core_match_fec(inquest->core, &request->fec,
				       inquest->arrival->used ?
					       received_label(inquest, i) :
					       LABEL_IMPLICIT_NULL,
				       &request->responder.addr);
	} while (match.is_known && !match.has_label &&
		 ++i < inquest->arrival->used);
	return match;
}

/* RFC 6425 sections 3.2 and 3.4. */
static bool is_addressed(const struct inquest *inquest,
			 const struct fec_match *match)
{
	const struct responder_id *id = &inquest->request.responder;

	if (inquest->request.flags & ECHO_ONLY_IF_EXPIRED &&
	    inquest->arrival->used && !has_expired(inquest))
		return false;
	if (!addr_is_set(&id->addr))
		return true;
	return id->whole_path ?
		       match->leads_to_leaf :
		       match->ends_leaf ||
			       core_owns_address(inquest->core, &id->addr);
}

static bool labels_are(const struct inquest *inquest,
		       const struct label_stack *expected)
{
	size_t at = 0;

	for (size_t i = 0; i < expected->count; i++)
		if (expected->labels[i] != LABEL_IMPLICIT_NULL &&
		    (at == count_labels(inquest) ||
		     received_label(inquest, at++) != expected->labels[i]))
			return false;
	return true;
}

/* Whether the request came the way that the router before said it would. */
static uint8_t check_upstream(const struct inquest *inquest,
			      const struct downstream *expected)
{
	const struct addr *router = &expected->router;
	bool is_ipv4 = router->family == AF_INET;
	bool is_unknown = is_ipv4 ? router->bytes[0] == IN_LOOPBACKNET :
				    !memcmp(router->bytes, &in6addr_loopback,
					    sizeof(in6addr_loopback));

	/* All routers: the sender expects nothing. */
	if (router->bytes[0] == (is_ipv4 ? 224 : 0xff))
		return 0;
	if (!labels_are(inquest, &expected->stack))
		return CODE_DOWNSTREAM_MISMATCH;
	if (is_unknown)
		return CODE_UPSTREAM_UNKNOWN;
	if (!core_owns_address(inquest->core, router) ||
	    (addr_is_set(&expected->interface) &&
	     !core_interface_has(inquest->core, inquest->arrival->ifindex,
				 &expected->interface)))
		return CODE_DOWNSTREAM_MISMATCH;
	return 0;
}

static void add_arrival(struct inquest *inquest)
{
	inquest->reply.arrival_labels = inquest->envelope.labels;
	inquest->reply.arrival_address =
		core_address_for(inquest->core, inquest->arrival->ifindex,
				 &inquest->envelope.source);
}

/* They are the module's, so they follow a repair. With @only, just that one. */
static void add_downstreams(struct inquest *inquest, const struct addr *only)
{
	const struct echo_arrival *arrival = inquest->arrival;
	struct echo *reply = &inquest->reply;

	reply->has_old_downstreams = inquest->request.has_old_downstreams;
	for (size_t i = 0; i < arrival->n_hops; i++) {
		const struct echo_hop *hop = &arrival->hops[i];
		struct downstream next = {
			.mtu = MIN(hop->mtu, UINT16_MAX),
			.router = hop->gateway,
			.interface = hop->gateway,
			.stack = hop->stack,
		};

		if (hop->action != MPLS_PROTECT_ACTION_FORWARD ||
		    (only && !addr_equal(only, &hop->gateway)))
			continue;
		for (size_t at = arrival->used;
		     at < count_labels(inquest) &&
		     next.stack.count < ECHO_MAX_LABELS;
		     at++)
			next.stack.labels[next.stack.count++] =
				received_label(inquest, at);
		/* A bud's own code is that of an egress. */
		if (reply->code == CODE_EGRESS) {
			next.code = CODE_SWITCHED;
			next.subcode = depth_of(inquest);
		}
		reply->downstreams[reply->n_downstreams++] = next;
	}
}

/* After a repair, an LSP ends in the context table of its primary egress. */
static bool is_stood_in_for(const struct inquest *inquest)
{
	struct context_status context;

	return find_context(inquest, &context) &&
	       core_stands_in(inquest->core,
			      &inquest->request.fec.session.destination,
			      &context.primary_egress);
}

static uint8_t judge(const struct inquest *inquest,
		     const struct fec_match *match)
{
	const struct echo_arrival *arrival = inquest->arrival;
	const struct echo *request = &inquest->request;
	bool switched = is_switched(arrival);

	if (request->fec_is_nil)
		return switched ? CODE_SWITCHED : CODE_EGRESS;
	/* It is inside another LSP, such as a bypass. */
	if (switched && depth_of(inquest) > request->n_fecs)
		return CODE_SWITCHED;
	if (!switched && !addr_is_set(&match->leaf) && is_stood_in_for(inquest))
		return CODE_EGRESS;
	if (fec_is_prefix(&request->fec) && switched)
		return CODE_SWITCHED;
	if (fec_is_prefix(&request->fec) &&
	    core_owns_address(inquest->core, &request->fec.session.destination))
		return CODE_EGRESS;
	if (!match->is_known)
		return CODE_NO_MAPPING;
	if (!match->has_label)
		return CODE_WRONG_LABEL;
	if (!addr_is_set(&match->leaf))
		return switched ? CODE_SWITCHED : CODE_WRONG_LABEL;
	/* A bud on the way to another leaf. RFC 6425 section 4.2.1.3. */
	if (request->responder.whole_path && addr_is_set(&match->next_hop))
		return CODE_SWITCHED;
	return switched && !request->fec.session.is_p2mp ? CODE_WRONG_LABEL :
							   CODE_EGRESS;
}

static void trace(struct inquest *inquest, const struct fec_match *match)
{
	const struct downstream *expected = &inquest->request.downstreams[0];
	bool one_leaf = inquest->request.responder.whole_path;
	uint8_t fault = check_upstream(inquest, expected);
	struct echo *reply = &inquest->reply;

	if (fault || expected->wants_arrival)
		add_arrival(inquest);
	if (fault == CODE_DOWNSTREAM_MISMATCH) {
		reply->code = fault;
		return;
	}
	if (fault && reply->code == CODE_SWITCHED)
		reply->code = fault;
	if (one_leaf && reply->code == CODE_EGRESS)
		return;
	if (one_leaf)
		add_downstreams(inquest, &match->next_hop);
	if (!reply->n_downstreams)
		add_downstreams(inquest, NULL);
}

static bool examine(struct inquest *inquest)
{
	const struct echo_arrival *arrival = inquest->arrival;
	struct fec_match match = match_fec(inquest);
	const struct echo *request = &inquest->request;
	struct echo *reply = &inquest->reply;

	if (!is_addressed(inquest, &match))
		return false;
	reply->code = judge(inquest, &match);
	reply->subcode = reply->code == CODE_SWITCHED ? depth_of(inquest) : 1;
	/* The root tells its leaves apart by this. */
	if (request->fec.session.is_p2mp && addr_is_set(&match.leaf) &&
	    match.leaf.family == inquest->reply_source.family)
		inquest->reply_source = match.leaf;
	if (request->n_downstreams)
		trace(inquest, &match);
	if (reply->code != CODE_EGRESS)
		return true;
	/* With no LSP to name, only this router itself may ask. */
	if (request->inquiry.is_present &&
	    (!request->fec_is_nil || arrival->ifindex == LOOPBACK_IFINDEX)) {
		answer_inquiry(inquest);
	} else if (arrival->is_dropped &&
		   arrival->reason == MPLS_PROTECT_DROP_CONTEXT_MISS) {
		reply->code = CODE_NO_LABEL_ENTRY;
		reply->subcode = count_labels(inquest) - arrival->used;
	}
	return true;
}

bool respond(struct inquest *inquest)
{
	const struct echo_arrival *arrival = inquest->arrival;
	const struct echo *request = &inquest->request;
	struct echo *reply = &inquest->reply;
	enum echo_verdict verdict;

	if (!envelope_open(arrival->packet, arrival->labelled,
			   &inquest->envelope) ||
	    arrival->used > count_labels(inquest))
		return false;
	verdict = echo_parse(inquest->envelope.message, &inquest->request);
	if (verdict == ECHO_UNREADABLE || request->type != ECHO_REQUEST ||
	    (request->reply_mode != REPLY_BY_UDP &&
	     request->reply_mode != REPLY_WITH_ALERT))
		return false;
	inquest->reply_source = core_address_for(inquest->core, 0,
						 &inquest->envelope.source);
	*reply = (struct echo){
		.type = ECHO_REPLY,
		.reply_mode = request->reply_mode,
		.handle = request->handle,
		.sequence = request->sequence,
		.sent_at = request->sent_at,
		.received_at = echo_timestamp(),
	};
	if (verdict == ECHO_MALFORMED) {
		reply->code = CODE_MALFORMED;
		return true;
	}
	reply->pad_to_copy = request->pad_to_copy;
	reply->pad_len = request->pad_to_copy.len;
	if (!request->n_unknown)
		return examine(inquest);
	reply->code = CODE_NOT_UNDERSTOOD;
	reply->n_unknown = request->n_unknown;
	memcpy(reply->unknown, request->unknown, sizeof(reply->unknown));
	return true;
}
