// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/sero.h"

#include "rsvp/wire/route.h"

/* The protection subobject, up to the subobjects inside it. */
#define PROTECTION_SIZE 8

/* These are laid out like route subobjects, but their types mean other things. */
bool egress_subobject_next(struct span *rest, enum egress_header header,
			   struct span *inner)
{
	size_t len;

	if (rest->len < EGRESS_SUBOBJECT_HEADER_SIZE)
		return false;
	len = header == EGRESS_HEADER_TEAS08 ? get_u16(rest->data + 1) :
					       rest->data[1];
	if (len < EGRESS_SUBOBJECT_HEADER_SIZE || len % 4 || len > rest->len)
		return false;
	*inner = (struct span){ rest->data, len };
	*rest = span_after(*rest, len);
	return true;
}

static bool is_known(struct span inner)
{
	return inner.data[0] >= EGRESS_PRIMARY_IPV4 &&
	       inner.data[0] <= EGRESS_OPAQUE_DATA;
}

static bool read_subobject(struct span inner, struct sero *sero)
{
	struct span body = span_after(inner, EGRESS_SUBOBJECT_HEADER_SIZE);
	uint8_t type = inner.data[0];
	int family = type % 2 ? AF_INET : AF_INET6;

	if (type == EGRESS_OPAQUE_DATA) {
		sero->opaque = body;
		return true;
	}
	if (type == EGRESS_LSP_ID_IPV4 || type == EGRESS_LSP_ID_IPV6)
		return read_session(body, family, &sero->backup_lsp);
	if (body.len != family_size(family))
		return false;
	sero->primary_egress = addr_from_bytes(family, body.data);
	if (addr_is_zero(&sero->primary_egress))
		sero->primary_egress = (struct addr){ 0 };
	return true;
}

bool read_egress_subobjects(struct span subobjects, struct sero *sero)
{
	struct span inner;

	sero->received = subobjects;
	while (egress_subobject_next(&subobjects, EGRESS_HEADER_RFC8400, &inner))
		if (is_known(inner) && !read_subobject(inner, sero))
			return false;
	return !subobjects.len;
}

static bool read_protection(struct span subobject, struct sero *sero)
{
	if (subobject.len < PROTECTION_SIZE)
		return false;
	sero->flags = get_u32(subobject.data + 4) & EGRESS_FLAGS_MASK;
	return read_egress_subobjects(span_after(subobject, PROTECTION_SIZE),
				      sero);
}

enum sero_kind sero_parse(struct span body, struct sero *sero)
{
	struct subobject sub, last = { 0 };
	bool found = false;
	size_t before = 0;

	*sero = (struct sero){ 0 };
	if (!route_is_well_formed(body))
		return SERO_MALFORMED;
	while (!found && subobject_next(&body, &sub)) {
		found = sub.type == SUBOBJECT_PROTECTION &&
			sub.whole.data[3] == PROTECTION_CTYPE_EGRESS;
		if (!found && !before++)
			sero->branch_node = sub.prefix.addr;
	}
	if (!found)
		return SERO_OTHER;
	if (!addr_is_set(&sero->branch_node) ||
	    !read_protection(sub.whole, sero))
		return SERO_MALFORMED;

	sero->via = body;
	while (subobject_next(&body, &sub))
		last = sub;
	if (!addr_is_set(&last.prefix.addr))
		return SERO_MALFORMED;
	sero->via.len -= last.whole.len;
	if (!addr_is_zero(&last.prefix.addr))
		sero->backup_egress = last.prefix.addr;
	return SERO_EGRESS;
}

bool is_egress_sero(const struct rsvp_object *object, struct sero *sero)
{
	return object->class == CLASS_SERO && object->ctype == CTYPE_ONLY &&
	       sero_parse(object->body, sero) == SERO_EGRESS;
}

/*
 * A primary LSP carries such a SERO too, and its ingress may be its branch
 * node. Only a backup LSP is addressed to the SERO's last hop.
 */
bool sero_is_of_backup(const struct sero *sero, const struct addr *destination)
{
	return sero->flags & EGRESS_LOCAL_PROTECTION &&
	       addr_is_set(&sero->primary_egress) &&
	       addr_equal(&sero->backup_egress, destination) &&
	       !addr_equal(&sero->backup_egress, &sero->primary_egress);
}

struct span find_kept_list(struct span objects)
{
	struct rsvp_object object;

	while (object_next(&objects, &object))
		if (is_kept_list(&object))
			return object.body;
	return (struct span){ 0 };
}

void put_egress_header(struct writer *writer, enum egress_header header,
		       uint8_t type, size_t len)
{
	put_u32(writer,
		(uint32_t)type << 24 |
			len << (header == EGRESS_HEADER_TEAS08 ? 8 : 16));
}

static void put_subobject_header(struct writer *writer, uint8_t ipv4_type,
				 int family, size_t body_len)
{
	put_egress_header(writer, EGRESS_HEADER_RFC8400,
			  ipv4_type + (family == AF_INET6),
			  EGRESS_SUBOBJECT_HEADER_SIZE + body_len);
}

void put_egress_subobjects(struct writer *writer, const struct sero *sero,
			   size_t room)
{
	int family = sero->primary_egress.family;
	struct span rest = sero->received, inner;
	size_t start = writer->len;

	if (family) {
		put_subobject_header(writer, EGRESS_PRIMARY_IPV4, family,
				     family_size(family));
		put_addr(writer, &sero->primary_egress);
	}
	family = sero->backup_lsp.destination.family;
	if (family) {
		put_subobject_header(writer, EGRESS_LSP_ID_IPV4, family,
				     2 * family_size(family) + 4);
		put_session_body(writer, &sero->backup_lsp);
	}
	if (sero->opaque.data && writer->len - start +
						 EGRESS_SUBOBJECT_HEADER_SIZE +
						 sero->opaque.len <=
					 room) {
		put_subobject_header(writer, EGRESS_OPAQUE_DATA, 0,
				     sero->opaque.len);
		put_span(writer, sero->opaque);
	}
	while (egress_subobject_next(&rest, EGRESS_HEADER_RFC8400, &inner))
		if (!is_known(inner) && writer->len - start + inner.len <= room)
			put_span(writer, inner);
}

size_t protection_begin(struct writer *writer, uint8_t ctype)
{
	size_t start = writer->len;

	put_u8(writer, SUBOBJECT_PROTECTION);
	put_u8(writer, 0);
	put_u16(writer, ctype);
	return start;
}

void protection_end(struct writer *writer, size_t start)
{
	patch_u8(writer, start + 1, writer->len - start);
}

static void put_protection(struct writer *writer, const struct sero *sero)
{
	size_t start = protection_begin(writer, PROTECTION_CTYPE_EGRESS);

	put_u32(writer, sero->flags);
	/* The length has one byte. */
	put_egress_subobjects(writer, sero, UINT8_MAX - PROTECTION_SIZE);
	protection_end(writer, start);
}

void put_sero(struct writer *writer, const struct sero *sero)
{
	size_t start = object_begin(writer, CLASS_SERO, CTYPE_ONLY);
	struct addr nobody = { .family = sero->branch_node.family };

	put_ero_hop(writer, &sero->branch_node, false);
	put_protection(writer, sero);
	put_span(writer, sero->via);
	put_ero_hop(writer,
		    addr_is_set(&sero->backup_egress) ? &sero->backup_egress :
							&nobody,
		    false);
	object_end(writer, start);
}
