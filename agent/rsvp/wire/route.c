// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/route.h"

#include "base/label.h"

#define SUBOBJECT_MIN_SIZE 4
#define WORD_SUBOBJECT_SIZE 8

static inline bool read_prefix(struct subobject *subobject, int family)
{
	const uint8_t *at = subobject->whole.data;
	size_t size = family_size(family);

	if (subobject->whole.len != size + 4 || at[size + 2] > size * 8)
		return false;
	subobject->prefix.addr = addr_from_bytes(family, at + 2);
	subobject->prefix.len = at[size + 2];
	subobject->flags = at[size + 3];
	return true;
}

/* Inlined below, where most of what it stores is never read. */
static __always_inline bool take_subobject(struct span *route,
					   struct subobject *subobject)
{
	size_t len;

	if (route->len < SUBOBJECT_MIN_SIZE)
		return false;
	len = route->data[1];
	if (len < SUBOBJECT_MIN_SIZE || len % 4 || len > route->len)
		return false;

	*subobject = (struct subobject){
		.type = route->data[0] & ~SUBOBJECT_LOOSE,
		.loose = route->data[0] & SUBOBJECT_LOOSE,
		.whole = { route->data, len },
	};
	if (subobject->type == SUBOBJECT_IPV4 &&
	    !read_prefix(subobject, AF_INET))
		return false;
	if (subobject->type == SUBOBJECT_IPV6 &&
	    !read_prefix(subobject, AF_INET6))
		return false;
	*route = span_after(*route, len);
	return true;
}

bool subobject_next(struct span *route, struct subobject *subobject)
{
	return take_subobject(route, subobject);
}

bool route_is_well_formed(struct span route)
{
	struct subobject subobject;

	while (take_subobject(&route, &subobject))
		;
	return !route.len;
}

static void put_address(struct writer *writer, const struct addr *addr,
			uint8_t loose, uint8_t flags)
{
	size_t size = family_size(addr->family);

	put_u8(writer, loose | (addr->family == AF_INET ? SUBOBJECT_IPV4 :
							  SUBOBJECT_IPV6));
	put_u8(writer, size + 4);
	put_addr(writer, addr);
	put_u8(writer, size * 8);
	put_u8(writer, flags);
}

void put_ero_hop(struct writer *writer, const struct addr *addr, bool loose)
{
	put_address(writer, addr, loose ? SUBOBJECT_LOOSE : 0, 0);
}

/*
 * Nothing marks where one router's subobjects end. A router may give its node
 * ID, its interface's address or both (RFC 4561 section 3), so a second address
 * of the same kind starts the next router. So does an interface's address
 * after a label, unless the same label follows again, as it does from routers
 * that record it with both addresses.
 */
static bool starts_next_hop(const struct rro_hop *hop,
			    const struct subobject *address, struct span rest)
{
	struct subobject next;

	if (addr_is_set(address->flags & RRO_NODE_ID ? &hop->addr : &hop->link))
		return true;
	if (hop->label == LABEL_NONE)
		return false;
	return !subobject_next(&rest, &next) || next.type != SUBOBJECT_LABEL ||
	       next.whole.len != WORD_SUBOBJECT_SIZE ||
	       get_u32(next.whole.data + 4) != hop->label;
}

bool rro_next_hop(struct span *rro, struct rro_hop *hop)
{
	struct rro_hop found = { .label = LABEL_NONE, .whole.data = rro->data };
	struct span rest = *rro;
	struct subobject sub;

	while (take_subobject(&rest, &sub)) {
		/* An RRO has no loose bit, so that is a type unknown to us. */
		if (sub.loose)
			sub = (struct subobject){ .whole = sub.whole };
		if (addr_is_set(&sub.prefix.addr)) {
			if (starts_next_hop(&found, &sub, rest))
				break;
			if (sub.flags & RRO_NODE_ID)
				found.addr = sub.prefix.addr;
			else
				found.link = sub.prefix.addr;
			found.flags |= sub.flags;
		} else if (sub.type == SUBOBJECT_LABEL &&
			   sub.whole.len == WORD_SUBOBJECT_SIZE &&
			   get_u32(sub.whole.data + 4) <= LABEL_MAX) {
			found.label = get_u32(sub.whole.data + 4);
		} else if (sub.type == SUBOBJECT_ATTRIBUTES &&
			   sub.whole.len >= WORD_SUBOBJECT_SIZE) {
			found.attributes = get_u32(sub.whole.data + 4);
		} else if (!found.assessment.data && is_assessment(sub.whole)) {
			found.assessment = sub.whole;
		}
		found.whole.len += sub.whole.len;
		*rro = rest;
	}
	if (!addr_is_set(&found.addr))
		found.addr = found.link;
	if (!found.whole.len)
		return false;
	*hop = found;
	return true;
}

size_t rro_count_hops(struct span rro, struct rro_hop *last)
{
	struct rro_hop hop = { .label = LABEL_NONE };
	size_t count = 0;

	while (rro_next_hop(&rro, &hop))
		count++;
	if (last)
		*last = hop;
	return count;
}

void put_rro_address(struct writer *writer, const struct addr *addr,
		     uint8_t flags)
{
	put_address(writer, addr, 0, flags);
}

/* RFC 5420 section 7.2. */
void put_rro_attributes(struct writer *writer, uint32_t attributes)
{
	put_u8(writer, SUBOBJECT_ATTRIBUTES);
	put_u8(writer, WORD_SUBOBJECT_SIZE);
	put_u16(writer, 0);
	put_u32(writer, attributes);
}

void put_rro_label(struct writer *writer, uint32_t label)
{
	put_u8(writer, SUBOBJECT_LABEL);
	put_u8(writer, WORD_SUBOBJECT_SIZE);
	put_u8(writer, RRO_LABEL_GLOBAL);
	put_u8(writer, CTYPE_ONLY);
	put_u32(writer, label);
}

void put_rro_flagging_last(struct writer *writer, struct span rro,
			   uint8_t flags, struct span assessment)
{
	struct subobject sub;
	struct rro_hop last;

	rro_count_hops(rro, &last);
	while (subobject_next(&rro, &sub)) {
		if (assessment.data && sub.whole.data == last.assessment.data)
			continue;
		put_span(writer, sub.whole);
		if (sub.whole.data >= last.whole.data &&
		    addr_is_set(&sub.prefix.addr))
			patch_u8(writer, writer->len - 1, sub.flags | flags);
	}
	put_span(writer, assessment);
}
