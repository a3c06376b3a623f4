// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/objects.h"

#define LOWEST_PRIORITY 7
#define TLV_HEADER_SIZE 4

size_t object_begin(struct writer *writer, uint8_t class, uint8_t ctype)
{
	size_t start = writer->len;

	put_u32(writer, class << 8 | ctype);
	return start;
}

void object_end(struct writer *writer, size_t start)
{
	while (!writer->overflow && (writer->len - start) % 4)
		put_u8(writer, 0);
	patch_u16(writer, start, writer->len - start);
}

void put_word_object(struct writer *writer, uint8_t class, uint32_t word)
{
	size_t start = object_begin(writer, class, CTYPE_ONLY);

	put_u32(writer, word);
	object_end(writer, start);
}

bool read_session(struct span body, int family, struct session *session)
{
	size_t size = family_size(family);

	if (body.len != 2 * size + 4)
		return false;
	*session = (struct session){
		.destination = addr_from_bytes(family, body.data),
		.tunnel_id = get_u16(body.data + size + 2),
		.extended_id = addr_from_bytes(family, body.data + size + 4),
	};
	return true;
}

bool read_p2mp_session(struct span body, int family, struct session *session)
{
	if (body.len != 8 + family_size(family))
		return false;
	*session = (struct session){
		.is_p2mp = true,
		.p2mp_id = get_u32(body.data),
		.tunnel_id = get_u16(body.data + 6),
		.extended_id = addr_from_bytes(family, body.data + 8),
	};
	return true;
}

void put_session_body(struct writer *writer, const struct session *session)
{
	if (session->is_p2mp)
		put_u32(writer, session->p2mp_id);
	else
		put_addr(writer, &session->destination);
	put_u32(writer, session->tunnel_id);
	put_addr(writer, &session->extended_id);
}

void put_session(struct writer *writer, const struct session *session)
{
	uint8_t ctype = session->is_p2mp ? CTYPE_P2MP_SESSION_IPV4 :
					   CTYPE_TUNNEL_IPV4;
	size_t start = object_begin(writer, CLASS_SESSION,
				    ctype_for(ctype, &session->extended_id));

	put_session_body(writer, session);
	object_end(writer, start);
}

void put_leaf(struct writer *writer, const struct session *session)
{
	size_t start;

	if (!session->is_p2mp || !addr_is_set(&session->destination))
		return;
	start = object_begin(writer, CLASS_S2L_SUB_LSP,
			     ctype_for(CTYPE_IPV4, &session->destination));
	put_addr(writer, &session->destination);
	object_end(writer, start);
}

/* Returns the word that follows the address, in the objects that are just so. */
static const uint8_t *read_addr_and_word(struct span body, int family,
					 struct addr *addr)
{
	if (body.len != family_size(family) + 4)
		return NULL;
	*addr = addr_from_bytes(family, body.data);
	return body.data + family_size(family);
}

static void put_addr_and_word(struct writer *writer, uint8_t class,
			      uint8_t ctype, const struct addr *addr,
			      uint32_t word)
{
	size_t start = object_begin(writer, class, ctype);

	put_addr(writer, addr);
	put_u32(writer, word);
	object_end(writer, start);
}

bool read_sender(struct span body, int family, struct sender *sender)
{
	const uint8_t *word;

	*sender = (struct sender){ 0 };
	word = read_addr_and_word(body, family, &sender->address);
	if (!word)
		return false;
	sender->lsp_id = get_u16(word + 2);
	return true;
}

/* The sub-group's fields are laid out like the sender's own. */
bool read_p2mp_sender(struct span body, int family, struct sender *sender)
{
	size_t half = body.len / 2;
	struct sender group;

	if (!read_sender((struct span){ body.data, half }, family, sender) ||
	    !read_sender(span_after(body, half), family, &group))
		return false;
	sender->originator = group.address;
	sender->sub_group = group.lsp_id;
	return true;
}

void put_sender(struct writer *writer, uint8_t class,
		const struct sender *sender)
{
	bool is_p2mp = addr_is_set(&sender->originator);
	uint8_t ctype = is_p2mp ? CTYPE_P2MP_SENDER_IPV4 : CTYPE_TUNNEL_IPV4;
	size_t start = object_begin(writer, class,
				    ctype_for(ctype, &sender->address));

	put_addr(writer, &sender->address);
	put_u32(writer, sender->lsp_id);
	if (is_p2mp) {
		put_addr(writer, &sender->originator);
		put_u32(writer, sender->sub_group);
	}
	object_end(writer, start);
}

bool read_hop(struct span body, int family, struct rsvp_hop *hop)
{
	const uint8_t *word = read_addr_and_word(body, family, &hop->addr);

	if (!word)
		return false;
	hop->handle = get_u32(word);
	return true;
}

void put_hop(struct writer *writer, const struct rsvp_hop *hop)
{
	put_addr_and_word(writer, CLASS_HOP, ctype_for(CTYPE_IPV4, &hop->addr),
			  &hop->addr, hop->handle);
}

bool read_error_spec(struct span body, int family, struct error_spec *error)
{
	const uint8_t *word = read_addr_and_word(body, family, &error->node);

	if (!word)
		return false;
	error->flags = word[0];
	error->code = word[1];
	error->value = get_u16(word + 2);
	return true;
}

void put_error_spec(struct writer *writer, const struct error_spec *error)
{
	put_addr_and_word(writer, CLASS_ERROR_SPEC,
			  ctype_for(CTYPE_IPV4, &error->node), &error->node,
			  (uint32_t)error->flags << 24 | error->code << 16 |
				  error->value);
}

bool read_session_attribute(struct span body, bool with_affinities,
			    struct session_attribute *attribute)
{
	if (with_affinities) {
		if (body.len < 12)
			return false;
		attribute->affinities.exclude_any = get_u32(body.data);
		attribute->affinities.include_any = get_u32(body.data + 4);
		attribute->affinities.include_all = get_u32(body.data + 8);
		body = span_after(body, 12);
	}
	if (body.len < 4 || body.data[3] > body.len - 4)
		return false;
	attribute->setup_priority = MIN(body.data[0], LOWEST_PRIORITY);
	attribute->hold_priority = MIN(body.data[1], LOWEST_PRIORITY);
	attribute->flags = body.data[2];
	attribute->name = (struct span){ body.data + 4, body.data[3] };
	return true;
}

void put_session_attribute(struct writer *writer,
			   const struct session_attribute *attribute)
{
	const struct affinities *colors = &attribute->affinities;
	bool colored = colors->exclude_any || colors->include_any ||
		       colors->include_all;
	size_t start = object_begin(writer, CLASS_SESSION_ATTRIBUTE,
				    colored ? CTYPE_WITH_AFFINITIES :
					      CTYPE_WITHOUT_AFFINITIES);

	if (colored) {
		put_u32(writer, colors->exclude_any);
		put_u32(writer, colors->include_any);
		put_u32(writer, colors->include_all);
	}
	put_u8(writer, attribute->setup_priority);
	put_u8(writer, attribute->hold_priority);
	put_u8(writer, attribute->flags);
	put_u8(writer, attribute->name.len);
	put_span(writer, attribute->name);
	object_end(writer, start);
}

/* The masks come in another order than in SESSION_ATTRIBUTE. */
bool read_fast_reroute(struct span body, struct fast_reroute *frr)
{
	if (body.len != 20)
		return false;
	frr->setup_priority = MIN(body.data[0], LOWEST_PRIORITY);
	frr->hold_priority = MIN(body.data[1], LOWEST_PRIORITY);
	frr->hop_limit = body.data[2];
	frr->flags = body.data[3];
	frr->bandwidth = get_float(body.data + 4);
	frr->affinities.include_any = get_u32(body.data + 8);
	frr->affinities.exclude_any = get_u32(body.data + 12);
	frr->affinities.include_all = get_u32(body.data + 16);
	return true;
}

void put_fast_reroute(struct writer *writer, const struct fast_reroute *frr)
{
	size_t start = object_begin(writer, CLASS_FAST_REROUTE, CTYPE_ONLY);

	put_u8(writer, frr->setup_priority);
	put_u8(writer, frr->hold_priority);
	put_u8(writer, frr->hop_limit);
	put_u8(writer, frr->flags);
	put_float(writer, frr->bandwidth);
	put_u32(writer, frr->affinities.include_any);
	put_u32(writer, frr->affinities.exclude_any);
	put_u32(writer, frr->affinities.include_all);
	object_end(writer, start);
}

bool read_lsp_attributes(struct span body, uint32_t *flags)
{
	while (body.len >= TLV_HEADER_SIZE) {
		size_t len = get_u16(body.data + 2);

		if (len < TLV_HEADER_SIZE || roundup(len, 4) > body.len)
			return false;
		if (get_u16(body.data) == ATTRIBUTE_FLAGS_TLV &&
		    len > TLV_HEADER_SIZE)
			*flags = get_u32(body.data + TLV_HEADER_SIZE);
		body = span_after(body, roundup(len, 4));
	}
	return true;
}

void put_lsp_attributes(struct writer *writer, uint32_t flags)
{
	size_t start = object_begin(writer, CLASS_LSP_ATTRIBUTES, CTYPE_ONLY);

	put_u16(writer, ATTRIBUTE_FLAGS_TLV);
	put_u16(writer, TLV_HEADER_SIZE + sizeof(flags));
	put_u32(writer, flags);
	object_end(writer, start);
}
