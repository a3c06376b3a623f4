// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/leaf_route.h"
#include "rsvp/wire/p2mp.h"

struct leaf {
	struct addr addr;
	struct addr router; /* at the end of its route; filled in on demand */
	struct span sero; /* whole objects, as is the next */
	struct span attributes;
};

/* A Path, or one flow descriptor with what comes before all of them. */
struct part {
	const struct leaf_reader *reader;
	struct session session;
	bool is_path;
	struct span head;
	struct span flowspec;
	struct span body;
	struct span attributes; /* of all its leaves */
	size_t count;
	struct leaf leaves[P2MP_MAX_LEAVES];
	struct span routes[P2MP_MAX_LEAVES];
};

static struct addr leaf_in(const struct rsvp_object *object)
{
	return addr_from_bytes(object->ctype == CTYPE_IPV4 ? AF_INET : AF_INET6,
			       object->body.data);
}

bool leaf_next(struct span *objects, struct addr *leaf)
{
	struct rsvp_object object;

	while (object_next(objects, &object)) {
		if (object.class == CLASS_S2L_SUB_LSP &&
		    object.body.len == (object.ctype == CTYPE_IPV4 ? 4 : 16) &&
		    object.ctype <= CTYPE_IPV6) {
			*leaf = leaf_in(&object);
			return true;
		}
	}
	return false;
}

bool names_leaf(const struct rsvp_msg *msg, const struct addr *leaf)
{
	struct span rest = msg->objects;
	struct addr named;

	while (leaf_next(&rest, &named))
		if (addr_equal(&named, leaf))
			return true;
	return false;
}

static uint8_t route_class(const struct part *part)
{
	return part->is_path ? CLASS_ERO : CLASS_RRO;
}

static bool is_later_route(const struct part *part,
			   const struct rsvp_object *object)
{
	return object->ctype == CTYPE_P2MP_ROUTE &&
	       object->class == (part->is_path ? CLASS_SERO : CLASS_SRRO);
}

static bool is_leaf_status(const struct part *part,
			   const struct rsvp_object *object)
{
	return !part->is_path && object->class == CLASS_LSP_ATTRIBUTES;
}

static void keep_first(struct span *slot, struct span span)
{
	if (!slot->data)
		*slot = span;
}

static bool read_leaves(struct part *part)
{
	struct span rest = part->body;
	struct rsvp_object object;
	size_t count = 0;

	part->attributes = (struct span){ 0 };
	part->leaves[0] = (struct leaf){ 0 };
	part->routes[0] = (struct span){ 0 };
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_S2L_SUB_LSP) {
			if (count == P2MP_MAX_LEAVES)
				return false;
			if (count)
				part->routes[count] = (struct span){ 0 };
			part->leaves[count++] =
				(struct leaf){ .addr = leaf_in(&object) };
		} else if (object.class == route_class(part)) {
			keep_first(&part->routes[0], object.body);
		} else if (is_later_route(part, &object) && count > 1) {
			keep_first(&part->routes[count - 1], object.body);
		} else if (is_leaf_status(part, &object)) {
			keep_first(count ? &part->leaves[count - 1].attributes :
					   &part->attributes,
				   object.whole);
		}
	}
	part->count = MAX(count, 1);
	return true;
}

static struct addr router_of(const struct part *part, const struct addr *addr)
{
	return part->reader->router_of(part->reader->arg, addr);
}

/* The last address in @route, or the one before it. */
static struct addr route_end(struct span route, bool before_last)
{
	struct addr last = { 0 }, previous = { 0 };
	struct subobject sub;

	while (subobject_next(&route, &sub)) {
		if (addr_is_set(&sub.prefix.addr)) {
			previous = last;
			last = sub.prefix.addr;
		}
	}
	return before_last ? previous : last;
}

static struct leaf *leaf_by_egress(struct part *part, const struct sero *sero)
{
	struct addr primary = router_of(part, &sero->primary_egress);

	for (size_t i = 0; addr_is_set(&primary) && i < part->count; i++) {
		struct leaf *leaf = &part->leaves[i];

		if (!addr_is_set(&leaf->router)) {
			struct addr end = route_end(part->routes[i], false);

			leaf->router = router_of(part, addr_is_set(&end) ?
							       &end :
							       &leaf->addr);
		}
		if (addr_equal(&leaf->addr, &sero->primary_egress) ||
		    addr_equal(&leaf->router, &primary))
			return leaf;
	}
	return NULL;
}

static struct leaf *leaf_by_branch_node(struct part *part,
					const struct sero *sero)
{
	struct addr branch = router_of(part, &sero->branch_node);

	for (size_t i = 0; i < part->count; i++) {
		struct addr hop = route_end(part->routes[i], true);

		hop = router_of(part, &hop);
		if (!part->leaves[i].sero.data && addr_equal(&hop, &branch))
			return &part->leaves[i];
	}
	return NULL;
}

/*
 * RFC 8400 does not say which leaf a SERO is for. Those that name their primary
 * egress choose first. Any other is for the leaf that it follows, or else for
 * one that comes right after its branch node.
 */
static void assign_seros(struct part *part, bool by_name)
{
	struct leaf *before = part->count == 1 ? part->leaves : NULL;
	struct span rest = part->body;
	struct rsvp_object object;
	size_t count = 0;
	struct sero sero;

	while (object_next(&rest, &object)) {
		struct leaf *leaf;

		if (object.class == CLASS_S2L_SUB_LSP)
			before = &part->leaves[count++];
		if (!is_egress_sero(&object, &sero))
			continue;
		leaf = leaf_by_egress(part, &sero);
		if (!leaf && !by_name)
			leaf = before ?: leaf_by_branch_node(part, &sero);
		if (leaf)
			keep_first(&leaf->sero, object.whole);
	}
}

static void put_single(struct writer *writer, struct part *part, size_t index)
{
	const struct leaf *leaf = &part->leaves[index];
	bool lacks_route = part->routes[index].data;
	struct span rest = part->head;
	struct rsvp_object object;
	struct sero sero;

	while (object_next(&rest, &object))
		if (object.class != CLASS_FLOWSPEC)
			put_span(writer, object.whole);
	put_span(writer, part->flowspec);
	for (rest = part->body; object_next(&rest, &object);) {
		if (object.class == route_class(part) && lacks_route) {
			size_t start = object_begin(writer, object.class,
						    CTYPE_ONLY);

			leaf_route_expand(writer, part->routes, part->count,
					  index, !part->is_path);
			object_end(writer, start);
			lacks_route = false;
		} else if (object.class != route_class(part) &&
			   object.class != CLASS_S2L_SUB_LSP &&
			   !is_later_route(part, &object) &&
			   !is_leaf_status(part, &object) &&
			   !is_egress_sero(&object, &sero)) {
			put_span(writer, object.whole);
		}
	}
	part->session.destination = leaf->addr;
	put_leaf(writer, &part->session);
	put_span(writer,
		 part->attributes.data ? part->attributes : leaf->attributes);
	put_span(writer, leaf->sero);
}

static bool split_part(struct part *part)
{
	if (!read_leaves(part))
		return false;
	assign_seros(part, true);
	assign_seros(part, false);
	for (size_t i = 0; i < part->count; i++) {
		struct writer writer = part->reader->scratch;

		put_single(&writer, part, i);
		if (!writer.overflow)
			part->reader->take(part->reader->arg, written(&writer));
	}
	return true;
}

/* Takes objects off @rest, up to the next flow descriptor. */
static struct span until_flow(struct span *rest, const uint8_t *start)
{
	struct rsvp_object object;
	struct span ahead = *rest;

	while (object_next(&ahead, &object) && object.class != CLASS_FLOWSPEC &&
	       object.class != CLASS_FILTER_SPEC)
		*rest = ahead;
	return (struct span){ start, rest->data - start };
}

bool p2mp_split(const struct rsvp_msg *msg, const struct leaf_reader *reader)
{
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct part part;

	memset(&part, 0, offsetof(struct part, leaves));
	part.reader = reader;
	part.session = msg->session;
	part.is_path = msg->type == RSVP_PATH || msg->type == RSVP_RECOVERY_PATH;
	if (part.is_path) {
		part.body = rest;
		return split_part(&part);
	}
	part.head = until_flow(&rest, rest.data);
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_FLOWSPEC)
			part.flowspec = object.whole;
		if (object.class != CLASS_FILTER_SPEC)
			continue;
		part.body = until_flow(&rest, object.whole.data);
		if (!split_part(&part))
			return false;
	}
	return true;
}
