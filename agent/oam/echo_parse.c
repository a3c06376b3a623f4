// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/mpls.h>

#include "base/log.h"
#include "oam/echo.h"
#include "oam/tlv.h"

/* A read past the end gives zeros and sets @failed, so check only once. */
struct reader {
	struct span rest;
	bool failed;
};

struct tlv {
	uint16_t type;
	struct span whole;
	struct reader value;
};

static struct span take(struct reader *in, size_t len)
{
	struct span taken = { in->rest.data, len };

	if (len > in->rest.len) {
		in->failed = true;
		taken.len = 0;
		len = in->rest.len;
	}
	in->rest = span_after(in->rest, len);
	return taken;
}

static uint64_t take_number(struct reader *in, size_t len)
{
	struct span bytes = take(in, len);
	uint64_t value = 0;

	for (size_t i = 0; i < bytes.len; i++)
		value = value << 8 | bytes.data[i];
	return value;
}

static struct addr take_addr(struct reader *in, int family)
{
	struct span bytes = take(in, family_size(family));

	return bytes.len ? addr_from_bytes(family, bytes.data) :
			   (struct addr){ 0 };
}

static void take_text(struct reader *in, char *text, size_t size)
{
	struct span bytes = take(in, take_number(in, 1));

	memset(text, 0, size);
	memcpy(text, bytes.data, MIN(bytes.len, size - 1));
	text_sanitize(text);
}

static bool take_tlv(struct reader *in, struct tlv *tlv)
{
	const uint8_t *start = in->rest.data;
	size_t len;

	if (!in->rest.len)
		return false;
	tlv->type = take_number(in, 2);
	len = take_number(in, 2);
	tlv->value = (struct reader){ .rest = take(in, len) };
	tlv->whole = (struct span){ start, TLV_HEADER_SIZE + len };
	take(in, MIN(-len % TLV_ALIGNMENT, in->rest.len));
	return !in->failed;
}

static void note_unknown(struct echo *echo, const struct tlv *tlv)
{
	if (echo->n_unknown < ECHO_MAX_UNKNOWN)
		echo->unknown[echo->n_unknown++] = tlv->whole;
}

static bool read_rsvp_fec(struct tlv *fec, struct lsp_key *key)
{
	int family = fec->type == FEC_RSVP_IPV4 || fec->type == FEC_P2MP_IPV4 ?
			     AF_INET :
			     AF_INET6;
	struct reader *in = &fec->value;

	key->session.is_p2mp = fec->type >= FEC_P2MP_IPV4;
	if (key->session.is_p2mp)
		key->session.p2mp_id = take_number(in, 4);
	else
		key->session.destination = take_addr(in, family);
	take(in, 2);
	key->session.tunnel_id = take_number(in, 2);
	key->session.extended_id = take_addr(in, family);
	key->sender.address = take_addr(in, family);
	take(in, 2);
	key->sender.lsp_id = take_number(in, 2);
	return !in->failed && !in->rest.len;
}

/* False for a shorter prefix. */
static bool read_host_fec(struct tlv *fec, struct addr *host)
{
	int family = fec->type == FEC_GENERIC_IPV4 ? AF_INET : AF_INET6;

	*host = take_addr(&fec->value, family);
	return take_number(&fec->value, 1) == 8 * family_size(family);
}

static void read_fec_stack(struct tlv *stack, struct echo *echo)
{
	struct tlv fec;

	while (take_tlv(&stack->value, &fec)) {
		if (echo->n_fecs++)
			continue;
		switch (fec.type) {
		case FEC_RSVP_IPV4:
		case FEC_RSVP_IPV6:
		case FEC_P2MP_IPV4:
		case FEC_P2MP_IPV6:
			stack->value.failed = !read_rsvp_fec(&fec, &echo->fec);
			break;
		case FEC_GENERIC_IPV4:
		case FEC_GENERIC_IPV6:
			if (!read_host_fec(&fec, &echo->fec.session.destination))
				note_unknown(echo, stack);
			stack->value.failed = fec.value.failed;
			break;
		case FEC_NIL:
			echo->fec_is_nil = true;
			break;
		default:
			note_unknown(echo, stack);
		}
	}
}

static void read_labels(struct reader *in, struct label_stack *stack)
{
	while (in->rest.len && stack->count < ECHO_MAX_LABELS)
		stack->labels[stack->count++] = take_number(in, 4) >>
						MPLS_LS_LABEL_SHIFT;
}

static void read_downstream_ends(struct reader *in, struct downstream *next)
{
	uint8_t type;
	int family;

	next->mtu = take_number(in, 2);
	type = take_number(in, 1);
	next->wants_arrival = take_number(in, 1) & DOWNSTREAM_WANTS_ARRIVAL;
	family = type >= ADDRESS_IPV6 ? AF_INET6 : AF_INET;
	next->router = take_addr(in, family);
	if (type == ADDRESS_IPV4 || type == ADDRESS_IPV6)
		next->interface = take_addr(in, family);
	else
		take(in, 4);
	in->failed |= !type || type > ADDRESS_IPV6_UNNUMBERED;
}

static void read_downstream(struct tlv *tlv, struct echo *echo)
{
	struct reader *in = &tlv->value, parts = { 0 };
	struct downstream next = { 0 };
	struct tlv part;

	read_downstream_ends(in, &next);
	echo->has_old_downstreams = tlv->type == TLV_OLD_DOWNSTREAM;
	if (echo->has_old_downstreams) {
		take(in, 2);
		take(in, take_number(in, 2));
		read_labels(in, &next.stack);
	} else {
		next.code = take_number(in, 1);
		next.subcode = take_number(in, 1);
		parts.rest = take(in, take_number(in, 2));
	}
	while (take_tlv(&parts, &part)) {
		if (part.type == DOWNSTREAM_LABELS)
			read_labels(&part.value, &next.stack);
		in->failed |= part.value.failed;
	}
	in->failed |= parts.failed;
	if (echo->n_downstreams < ECHO_MAX_DOWNSTREAMS)
		echo->downstreams[echo->n_downstreams++] = next;
}

static void read_responder(struct tlv *tlv, struct echo *echo)
{
	struct tlv first;

	if (!take_tlv(&tlv->value, &first))
		return;
	if (!first.type || first.type > RESPONDER_NODE_IPV6) {
		note_unknown(echo, tlv);
		return;
	}
	echo->responder.whole_path = first.type < RESPONDER_NODE_IPV4;
	echo->responder.addr = take_addr(&first.value,
					 first.type % 2 ? AF_INET : AF_INET6);
	tlv->value.failed = first.value.failed;
}

static void read_pad(struct reader *in, struct echo *echo)
{
	struct span pad = in->rest;

	echo->pad_len = pad.len;
	echo->pad_to_copy = take_number(in, 1) == PAD_COPY ? pad :
							     (struct span){ 0 };
}

static void read_delivery(struct reader *in, struct delivery *delivery)
{
	size_t address_len;

	delivery->outcome = take_number(in, 1);
	if (delivery->outcome >= N_OUTCOMES)
		delivery->outcome = OUTCOME_DROPPED;
	delivery->is_unintended = take_number(in, 1);
	take_text(in, delivery->service, sizeof(delivery->service));
	take_text(in, delivery->device, sizeof(delivery->device));
	address_len = take_number(in, 1);
	if (address_len)
		delivery->neighbor = take_addr(in, address_len == 4 ? AF_INET :
								      AF_INET6);
}

static void read_note(struct reader *in, struct note *note)
{
	note->primary_egress = take_addr(in, AF_INET);
	note->backup_egress = take_addr(in, AF_INET);
	if (addr_is_zero(&note->backup_egress))
		note->backup_egress = (struct addr){};
	note->flags = take_number(in, 1);
	note->label = take_number(in, 3);
	take_text(in, note->fault, sizeof(note->fault));
}

static void read_private(struct tlv *tlv, struct echo *echo)
{
	struct reader *in = &tlv->value;

	if (take_number(in, 4) != ENTERPRISE)
		return;
	if (tlv->type == TLV_INQUIRY) {
		echo->inquiry.is_present = true;
		echo->inquiry.wants_services = take_number(in, 4);
		echo->inquiry.after = take_number(in, 4);
	} else if (tlv->type == TLV_DELIVERY) {
		read_delivery(in, &echo->delivery);
	} else if (tlv->type == TLV_NOTE) {
		read_note(in, &echo->note);
	} else {
		echo->has_services = true;
		while (in->rest.len && echo->n_services < ECHO_MAX_SERVICES) {
			struct service_label *each =
				&echo->services[echo->n_services++];

			each->label = take_number(in, 3);
			in->failed |= each->label > LABEL_MAX;
			take_text(in, each->service, sizeof(each->service));
		}
	}
}

static void read_tlv(struct tlv *tlv, struct echo *echo)
{
	switch (tlv->type) {
	case TLV_FEC_STACK:
		read_fec_stack(tlv, echo);
		break;
	case TLV_OLD_DOWNSTREAM:
	case TLV_DOWNSTREAM:
		read_downstream(tlv, echo);
		break;
	case TLV_PAD:
		read_pad(&tlv->value, echo);
		break;
	case TLV_REPLY_TOS:
		echo->has_reply_tos = true;
		echo->reply_tos = take_number(&tlv->value, 4) >> 24;
		break;
	case TLV_RESPONDER:
		read_responder(tlv, echo);
		break;
	case TLV_JITTER:
		echo->jitter_ms = take_number(&tlv->value, 4);
		break;
	case TLV_INQUIRY:
	case TLV_DELIVERY:
	case TLV_SERVICES:
	case TLV_NOTE:
		read_private(tlv, echo);
		break;
	case TLV_VENDOR:
	case TLV_ARRIVAL:
	case TLV_ERRORED:
		break;
	default:
		if (tlv->type < TLV_FIRST_OPTIONAL)
			note_unknown(echo, tlv);
	}
}

enum echo_verdict echo_parse(struct span bytes, struct echo *echo)
{
	struct reader in = { .rest = bytes };
	struct tlv tlv;

	memset(echo, 0, sizeof(*echo));
	if (bytes.len < ECHO_HEADER_SIZE || take_number(&in, 2) != ECHO_VERSION)
		return ECHO_UNREADABLE;
	echo->flags = take_number(&in, 2);
	echo->type = take_number(&in, 1);
	echo->reply_mode = take_number(&in, 1);
	echo->code = take_number(&in, 1);
	echo->subcode = take_number(&in, 1);
	echo->handle = take_number(&in, 4);
	echo->sequence = take_number(&in, 4);
	echo->sent_at = take_number(&in, 8);
	echo->received_at = take_number(&in, 8);
	while (take_tlv(&in, &tlv)) {
		read_tlv(&tlv, echo);
		in.failed |= tlv.value.failed;
	}
	/* RFC 6425 section 3.5. */
	if (echo->fec.session.is_p2mp && echo->has_old_downstreams)
		echo->n_downstreams = 0;
	if (echo->type == ECHO_REQUEST &&
	    (!echo->n_fecs || echo->n_downstreams > 1))
		return ECHO_MALFORMED;
	return in.failed ? ECHO_MALFORMED : ECHO_SOUND;
}

const char *echo_code_name(uint8_t code)
{
	static const char *const names[] = {
		[CODE_MALFORMED] = "malformed-request",
		[CODE_NOT_UNDERSTOOD] = "not-understood",
		[CODE_EGRESS] = "egress",
		[CODE_NO_MAPPING] = "no-such-lsp",
		[CODE_DOWNSTREAM_MISMATCH] = "downstream-mismatch",
		[CODE_UPSTREAM_UNKNOWN] = "upstream-unknown",
		[CODE_SWITCHED] = "switched",
		[9] = "no-mpls-forwarding",
		[CODE_WRONG_LABEL] = "wrong-label",
		[CODE_NO_LABEL_ENTRY] = "no-label-entry",
		[12] = "wrong-protocol",
		[13] = "premature-end",
		[CODE_SEE_DOWNSTREAM] = "switched",
		[CODE_FEC_CHANGED] = "switched",
	};

	return code < ARRAY_SIZE(names) && names[code] ? names[code] :
							 "unknown-code";
}
