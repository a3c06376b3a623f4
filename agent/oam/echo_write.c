// SPDX-License-Identifier: GPL-2.0-or-later
#include <linux/mpls.h>
#include <time.h>

#include "oam/echo.h"
#include "oam/tlv.h"

#define SECONDS_FROM_1900_TO_1970 2208988800U

/* Returns where the value starts, for tlv_end(). */
static size_t tlv_begin(struct writer *out, uint16_t type)
{
	put_u16(out, type);
	put_u16(out, 0);
	return out->len;
}

static void put_zeros(struct writer *out, size_t count)
{
	while (count--)
		put_u8(out, 0);
}

static void tlv_end(struct writer *out, size_t start)
{
	size_t len = out->len - start;

	if (!out->overflow)
		patch_u16(out, start - 2, len);
	put_zeros(out, -len % TLV_ALIGNMENT);
}

static void put_number_tlv(struct writer *out, uint16_t type, uint32_t value)
{
	size_t start = tlv_begin(out, type);

	put_u32(out, value);
	tlv_end(out, start);
}

static void put_rsvp_fec(struct writer *out, const struct lsp_key *key)
{
	const struct session *session = &key->session;
	size_t start =
		tlv_begin(out,
			  (session->is_p2mp ? FEC_P2MP_IPV4 : FEC_RSVP_IPV4) +
				  (key->sender.address.family == AF_INET6));

	if (session->is_p2mp)
		put_u32(out, session->p2mp_id);
	else
		put_addr(out, &session->destination);
	put_u32(out, session->tunnel_id);
	put_addr(out, &session->extended_id);
	put_addr(out, &key->sender.address);
	put_u32(out, key->sender.lsp_id);
	tlv_end(out, start);
}

/* RFC 8029 section 3.2.15: it does not matter which protocol gave out the label. */
static void put_prefix_fec(struct writer *out, const struct addr *host)
{
	size_t start = tlv_begin(out,
				 FEC_GENERIC_IPV4 + (host->family == AF_INET6));

	put_addr(out, host);
	put_u8(out, 8 * family_size(host->family));
	tlv_end(out, start);
}

static void put_fec_stack(struct writer *out, const struct echo *echo)
{
	size_t start = tlv_begin(out, TLV_FEC_STACK);

	if (echo->fec_is_nil)
		put_number_tlv(out, FEC_NIL, 0);
	else if (fec_is_prefix(&echo->fec))
		put_prefix_fec(out, &echo->fec.session.destination);
	else
		put_rsvp_fec(out, &echo->fec);
	tlv_end(out, start);
}

static void put_labels(struct writer *out, const struct label_stack *stack)
{
	for (size_t i = 0; i < stack->count; i++)
		put_u32(out,
			stack->labels[i] << MPLS_LS_LABEL_SHIFT |
				(i + 1 == stack->count ? MPLS_LS_S_MASK : 0) |
				PROTOCOL_RSVP_TE);
}

static uint8_t address_type(const struct addr *addr)
{
	return addr->family == AF_INET6 ? ADDRESS_IPV6 : ADDRESS_IPV4;
}

static void put_downstream(struct writer *out, const struct downstream *next,
			   bool is_old)
{
	size_t start = tlv_begin(out,
				 is_old ? TLV_OLD_DOWNSTREAM : TLV_DOWNSTREAM);
	bool numbered = addr_is_set(&next->interface);

	put_u16(out, next->mtu);
	put_u8(out, address_type(&next->router) + !numbered);
	put_u8(out, next->wants_arrival ? DOWNSTREAM_WANTS_ARRIVAL : 0);
	put_addr(out, &next->router);
	if (numbered)
		put_addr(out, &next->interface);
	else
		put_u32(out, 0);
	if (is_old || !next->stack.count) {
		put_u32(out, 0);
	} else {
		put_u8(out, next->code);
		put_u8(out, next->subcode);
		put_u16(out, TLV_HEADER_SIZE + 4 * next->stack.count);
		put_u16(out, DOWNSTREAM_LABELS);
		put_u16(out, 4 * next->stack.count);
	}
	put_labels(out, &next->stack);
	tlv_end(out, start);
}

static void put_responder(struct writer *out, const struct responder_id *id)
{
	size_t outer = tlv_begin(out, TLV_RESPONDER);
	size_t inner = tlv_begin(out, (id->whole_path ? RESPONDER_EGRESS_IPV4 :
							RESPONDER_NODE_IPV4) +
					      (id->addr.family == AF_INET6));

	put_addr(out, &id->addr);
	tlv_end(out, inner);
	tlv_end(out, outer);
}

static void put_pad(struct writer *out, const struct echo *echo)
{
	size_t start = tlv_begin(out, TLV_PAD);

	if (echo->pad_to_copy.data) {
		put_span(out, echo->pad_to_copy);
	} else {
		put_u8(out, PAD_DROP);
		put_zeros(out, echo->pad_len - 1);
	}
	tlv_end(out, start);
}

static void put_errored(struct writer *out, const struct echo *echo)
{
	size_t start = tlv_begin(out, TLV_ERRORED);

	for (size_t i = 0; i < echo->n_unknown; i++) {
		put_span(out, echo->unknown[i]);
		put_zeros(out, -echo->unknown[i].len % TLV_ALIGNMENT);
	}
	tlv_end(out, start);
}

static void put_arrival(struct writer *out, const struct echo *echo)
{
	size_t start = tlv_begin(out, TLV_ARRIVAL);

	put_u32(out, address_type(&echo->arrival_address) << 24);
	put_addr(out, &echo->arrival_address);
	put_addr(out, &echo->arrival_address);
	put_span(out, echo->arrival_labels);
	tlv_end(out, start);
}

static size_t private_begin(struct writer *out, uint16_t type)
{
	size_t start = tlv_begin(out, type);

	put_u32(out, ENTERPRISE);
	return start;
}

static void put_text(struct writer *out, const char *text)
{
	put_u8(out, strlen(text));
	put_bytes(out, text, strlen(text));
}

static void put_inquiry(struct writer *out, const struct inquiry *inquiry)
{
	size_t start = private_begin(out, TLV_INQUIRY);

	put_u32(out, inquiry->wants_services);
	put_u32(out, inquiry->after);
	tlv_end(out, start);
}

static void put_delivery(struct writer *out, const struct delivery *delivery)
{
	size_t start = private_begin(out, TLV_DELIVERY);

	put_u8(out, delivery->outcome);
	put_u8(out, delivery->is_unintended);
	put_text(out, delivery->service);
	put_text(out, delivery->device);
	if (addr_is_set(&delivery->neighbor)) {
		put_u8(out, family_size(delivery->neighbor.family));
		put_addr(out, &delivery->neighbor);
	} else {
		put_u8(out, 0);
	}
	/* Some decoders do not skip padding that the length leaves out. */
	put_zeros(out, -(out->len - start) % TLV_ALIGNMENT);
	tlv_end(out, start);
}

static void put_services(struct writer *out, const struct echo *echo)
{
	size_t start = private_begin(out, TLV_SERVICES);

	for (size_t i = 0; i < echo->n_services; i++) {
		const struct service_label *each = &echo->services[i];
		size_t len = strlen(each->service);

		put_u32(out, each->label << 8 | roundup(len, TLV_ALIGNMENT));
		put_bytes(out, each->service, len);
		put_zeros(out, -len % TLV_ALIGNMENT);
	}
	tlv_end(out, start);
}

static void put_note(struct writer *out, const struct note *note)
{
	size_t start = private_begin(out, TLV_NOTE);

	put_addr(out, &note->primary_egress);
	put_u32(out, get_u32(note->backup_egress.bytes));
	put_u32(out, (uint32_t)note->flags << 24 | note->label);
	put_text(out, note->fault);
	put_zeros(out, -(out->len - start) % TLV_ALIGNMENT);
	tlv_end(out, start);
}

void echo_write(struct writer *out, const struct echo *echo)
{
	put_u16(out, ECHO_VERSION);
	put_u16(out, echo->flags);
	put_u8(out, echo->type);
	put_u8(out, echo->reply_mode);
	put_u8(out, echo->code);
	put_u8(out, echo->subcode);
	put_u32(out, echo->handle);
	put_u32(out, echo->sequence);
	put_u64(out, echo->sent_at);
	put_u64(out, echo->received_at);
	if (echo->n_fecs)
		put_fec_stack(out, echo);
	if (addr_is_set(&echo->responder.addr))
		put_responder(out, &echo->responder);
	if (echo->jitter_ms)
		put_number_tlv(out, TLV_JITTER, echo->jitter_ms);
	for (size_t i = 0; i < echo->n_downstreams; i++)
		put_downstream(out, &echo->downstreams[i],
			       echo->has_old_downstreams);
	if (addr_is_set(&echo->arrival_address))
		put_arrival(out, echo);
	if (echo->n_unknown)
		put_errored(out, echo);
	if (echo->inquiry.is_present)
		put_inquiry(out, &echo->inquiry);
	if (echo->delivery.outcome)
		put_delivery(out, &echo->delivery);
	if (echo->has_services)
		put_services(out, echo);
	if (addr_is_set(&echo->note.primary_egress))
		put_note(out, &echo->note);
	if (echo->pad_len)
		put_pad(out, echo);
}

uint64_t echo_timestamp(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (uint64_t)(now.tv_sec + SECONDS_FROM_1900_TO_1970) << 32 |
	       ((uint64_t)now.tv_nsec << 32) / (1000 * SEC);
}
