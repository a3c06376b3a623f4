// SPDX-License-Identifier: GPL-2.0-or-later
#include "rsvp/wire/p2mp.h"

struct leaf {
	struct addr addr;
	struct addr router; /* at the end of its route; filled in on demand */
	struct span sero; /* whole objects, as is the next */
	struct span attributes;
};

/* The S2L sub-LSPs of a Path or a flow descriptor, and the objects before them. */
struct descriptor_list {
	const struct leaf_reader *reader;
	struct session session;
	bool is_path;
	bool has_fast_reroute;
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

static uint8_t route_class(const struct descriptor_list *list)
{
	return list->is_path ? CLASS_ERO : CLASS_RRO;
}

static bool is_secondary_route(const struct descriptor_list *list,
			       const struct rsvp_object *object)
{
	return object->ctype == CTYPE_P2MP_ROUTE &&
	       object->class == (list->is_path ? CLASS_SERO : CLASS_SRRO);
}

static bool is_sub_lsp_attributes(const struct descriptor_list *list,
				  const struct rsvp_object *object)
{
	return !list->is_path && object->class == CLASS_LSP_ATTRIBUTES;
}

static void keep_first(struct span *slot, struct span span)
{
	if (!slot->data)
		*slot = span;
}

static bool read_leaves(struct descriptor_list *list)
{
	struct span rest = list->body;
	struct rsvp_object object;
	size_t count = 0;

	list->attributes = (struct span){ 0 };
	list->leaves[0] = (struct leaf){ 0 };
	list->routes[0] = (struct span){ 0 };
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_S2L_SUB_LSP) {
			if (count == P2MP_MAX_LEAVES)
				return false;
			if (count)
				list->routes[count] = (struct span){ 0 };
			list->leaves[count++] =
				(struct leaf){ .addr = leaf_in(&object) };
		} else if (object.class == route_class(list)) {
			keep_first(&list->routes[0], object.body);
		} else if (is_secondary_route(list, &object) && count > 1) {
			keep_first(&list->routes[count - 1], object.body);
		} else if (is_sub_lsp_attributes(list, &object)) {
			keep_first(count ? &list->leaves[count - 1].attributes :
					   &list->attributes,
				   object.whole);
		}
	}
	list->count = MAX(count, 1);
	return true;
}

static struct addr router_of(const struct descriptor_list *list,
			     const struct addr *addr)
{
	return list->reader->router_of(list->reader->arg, addr);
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

static struct leaf *leaf_at(struct descriptor_list *list,
			    const struct addr *egress)
{
	struct addr router = router_of(list, egress);

	/* First, since the route of another leaf ends there if it stands in for that. */
	for (size_t i = 0; i < list->count; i++)
		if (addr_equal(&list->leaves[i].addr, egress))
			return &list->leaves[i];
	for (size_t i = 0; addr_is_set(&router) && i < list->count; i++) {
		struct leaf *leaf = &list->leaves[i];

		if (!addr_is_set(&leaf->router)) {
			struct addr end = route_end(list->routes[i], false);

			leaf->router = router_of(list, addr_is_set(&end) ?
							       &end :
							       &leaf->addr);
		}
		if (addr_equal(&leaf->router, &router))
			return leaf;
	}
	return NULL;
}

static struct leaf *leaf_by_branch_node(struct descriptor_list *list,
					const struct sero *sero)
{
	struct addr branch = router_of(list, &sero->branch_node);

	for (size_t i = 0; i < list->count; i++) {
		struct addr hop = route_end(list->routes[i], true);

		hop = router_of(list, &hop);
		if (!list->leaves[i].sero.data && addr_equal(&hop, &branch))
			return &list->leaves[i];
	}
	return NULL;
}

/* A pair from the list of the chen drafts names no branch node. */
static bool is_from_list(const struct descriptor_list *list,
			 const struct sero *sero)
{
	return list->is_path && sero->flags & EGRESS_LOCAL_PROTECTION &&
	       addr_is_set(&sero->primary_egress) &&
	       addr_is_zero(&sero->branch_node);
}

/*
 * That list goes down every branch. A pair whose primary egress is not here is
 * for another branch, unless this is a backup's Path, which asks for no method
 * of protection (chen-10 sections 3.1 and 4.2).
 */
static struct leaf *leaf_of_backup(struct descriptor_list *list,
				   const struct sero *sero)
{
	if (list->has_fast_reroute || sero->flags & EGRESS_S2L_BACKUP)
		return NULL;
	return leaf_at(list, &sero->backup_egress);
}

/*
 * RFC 8400 does not say which leaf a SERO is for. Those that name their primary
 * egress choose first. Any other is for the leaf that it follows, or else for
 * one that comes right after its branch node.
 */
static void assign_seros(struct descriptor_list *list, bool by_name)
{
	struct leaf *before = list->count == 1 ? list->leaves : NULL;
	struct span rest = list->body;
	struct rsvp_object object;
	size_t count = 0;
	struct sero sero;

	while (object_next(&rest, &object)) {
		struct leaf *leaf;

		if (object.class == CLASS_S2L_SUB_LSP)
			before = &list->leaves[count++];
		if (!is_egress_sero(&object, &sero))
			continue;
		leaf = leaf_at(list, &sero.primary_egress);
		if (!leaf && by_name)
			continue;
		if (!leaf && is_from_list(list, &sero))
			leaf = leaf_of_backup(list, &sero);
		else if (!leaf)
			leaf = before ?: leaf_by_branch_node(list, &sero);
		if (leaf)
			keep_first(&leaf->sero, object.whole);
	}
}

static void put_sub_lsp(struct writer *writer, struct descriptor_list *list,
			size_t index)
{
	const struct leaf *leaf = &list->leaves[index];
	bool lacks_route = list->routes[index].data;
	struct span rest = list->head;
	struct rsvp_object object;
	struct sero sero;

	while (object_next(&rest, &object))
		if (object.class != CLASS_FLOWSPEC)
			put_span(writer, object.whole);
	put_span(writer, list->flowspec);
	for (rest = list->body; object_next(&rest, &object);) {
		if (object.class == route_class(list) && lacks_route) {
			size_t start = object_begin(writer, object.class,
						    CTYPE_ONLY);

			leaf_route_expand(writer, list->routes, list->count,
					  index, !list->is_path);
			object_end(writer, start);
			lacks_route = false;
		} else if (object.class != route_class(list) &&
			   object.class != CLASS_S2L_SUB_LSP &&
			   !is_secondary_route(list, &object) &&
			   !is_sub_lsp_attributes(list, &object) &&
			   !is_egress_sero(&object, &sero)) {
			put_span(writer, object.whole);
		}
	}
	list->session.destination = leaf->addr;
	put_leaf(writer, &list->session);
	put_span(writer,
		 list->attributes.data ? list->attributes : leaf->attributes);
	put_span(writer, leaf->sero);
}

static bool split_list(struct descriptor_list *list)
{
	if (!read_leaves(list))
		return false;
	assign_seros(list, true);
	assign_seros(list, false);
	for (size_t i = 0; i < list->count; i++) {
		struct writer writer = list->reader->scratch;

		put_sub_lsp(&writer, list, i);
		if (!writer.overflow)
			list->reader->take(list->reader->arg, written(&writer));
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
	struct descriptor_list list;

	memset(&list, 0, offsetof(struct descriptor_list, leaves));
	list.reader = reader;
	list.session = msg->session;
	list.is_path = rsvp_has_path_objects(msg);
	list.has_fast_reroute = rsvp_has(msg, CLASS_FAST_REROUTE);
	if (list.is_path) {
		list.body = rest;
		return split_list(&list);
	}
	list.head = until_flow(&rest, rest.data);
	while (object_next(&rest, &object)) {
		if (object.class == CLASS_FLOWSPEC)
			list.flowspec = object.whole;
		if (object.class != CLASS_FILTER_SPEC)
			continue;
		list.body = until_flow(&rest, object.whole.data);
		if (!split_list(&list))
			return false;
	}
	return true;
}
