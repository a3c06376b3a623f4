// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * draft-chen-mpls-p2mp-egress-protection-10. A Path ends with a list of pairs
 * of a backup and a primary egress, each perhaps with the route of an S2L
 * backup. The branch node is not named: it is whichever router comes before
 * the egress, which the core knows as the address zero. The draft has nothing
 * for a Resv, so that keeps RFC 8400's SERO, which says if a backup is safe.
 * So does a SERO in a Path that asks for no backup.
 *
 * The draft allows subobjects after a pair but defines none. Ours are RFC
 * 8400's, to tell the primary egress the ID of its backup LSP.
 */
#include "rsvp/wire/drafts/dialect.h"
#include "rsvp/wire/p2mp.h"

#define CTYPE_PAIR_IPV4 3
#define CTYPE_PAIR_IPV6 4
#define CTYPE_BACKUP_ROUTE 3
/* Each leaf stores the whole list, and must stay within the limit for one LSP. */
#define KEPT_LIST_MAX_SIZE 4096

static bool is_pair(const struct rsvp_object *object)
{
	return object->class == CLASS_S2L_SUB_LSP &&
	       (object->ctype == CTYPE_PAIR_IPV4 ||
		object->ctype == CTYPE_PAIR_IPV6);
}

static bool is_backup_route(const struct rsvp_object *object)
{
	return object->class == CLASS_SERO &&
	       object->ctype == CTYPE_BACKUP_ROUTE;
}

bool chen_owns(const struct rsvp_object *object)
{
	return is_pair(object) || is_backup_route(object);
}

static struct addr unless_zero(int family, const uint8_t *bytes)
{
	struct addr addr = addr_from_bytes(family, bytes);

	return addr_is_zero(&addr) ? (struct addr){ 0 } : addr;
}

static bool read_pair(const struct rsvp_object *object, struct sero *sero)
{
	int family = object->ctype == CTYPE_PAIR_IPV4 ? AF_INET : AF_INET6;
	size_t size = family_size(family);
	struct sero inner = { 0 };

	if (object->body.len < 2 * size)
		return false;
	*sero = (struct sero){
		.branch_node.family = family,
		.flags = EGRESS_LOCAL_PROTECTION,
		.backup_egress = unless_zero(family, object->body.data),
		.primary_egress = unless_zero(family, object->body.data + size),
	};
	if (read_egress_subobjects(span_after(object->body, 2 * size), &inner))
		sero->backup_lsp = inner.backup_lsp;
	return true;
}

static bool read_backup_route(struct span route, struct sero *sero)
{
	struct subobject sub, last = { 0 };

	sero->flags |= EGRESS_S2L_BACKUP;
	sero->via = route;
	while (subobject_next(&route, &sub))
		last = sub;
	if (addr_equal(&last.prefix.addr, &sero->backup_egress))
		sero->via.len -= last.whole.len;
	return !route.len;
}

static void keep_list(struct writer *writer, struct span objects)
{
	struct writer before = *writer;
	size_t start = object_begin(writer, CLASS_SERO, CTYPE_KEPT_LIST);
	size_t empty = writer->len;
	struct rsvp_object object;

	while (object_next(&objects, &object))
		if (chen_owns(&object))
			put_span(writer, object.whole);
	object_end(writer, start);
	if (writer->overflow || writer->len == empty ||
	    writer->len - empty > KEPT_LIST_MAX_SIZE)
		*writer = before;
}

bool chen_read(struct writer *writer, const struct rsvp_msg *msg, uint32_t flags)
{
	struct span rest = msg->objects;
	struct rsvp_object object;

	while (object_next(&rest, &object)) {
		struct span ahead = rest;
		struct sero sero;

		if (is_kept_list(&object))
			continue;
		if (!rsvp_has_path_objects(msg) || !chen_owns(&object)) {
			put_span(writer, object.whole);
			continue;
		}
		if (!is_pair(&object) || !read_pair(&object, &sero))
			return false;
		if (object_next(&ahead, &object) && is_backup_route(&object)) {
			if (!read_backup_route(object.body, &sero))
				return false;
			rest = ahead;
		}
		sero.flags |= flags;
		put_sero(writer, &sero);
	}
	if (rsvp_has_path_objects(msg))
		keep_list(writer, msg->objects);
	return true;
}

static void put_or_zero(struct writer *writer, const struct addr *addr,
			int family)
{
	put_addr(writer, addr->family == family ?
				 addr :
				 &(struct addr){ .family = family });
}

static bool starts_at(struct span route, const struct addr *router)
{
	struct subobject first;

	return subobject_next(&route, &first) &&
	       addr_equal(&first.prefix.addr, router);
}

static void put_descriptor(struct writer *writer, const struct sero *sero)
{
	const struct addr *branch = &sero->branch_node;
	size_t start = object_begin(writer, CLASS_S2L_SUB_LSP,
				    ctype_for(CTYPE_PAIR_IPV4, branch));

	put_or_zero(writer, &sero->backup_egress, branch->family);
	put_or_zero(writer, &sero->primary_egress, branch->family);
	put_egress_subobjects(writer,
			      &(struct sero){ .backup_lsp = sero->backup_lsp },
			      UINT8_MAX);
	object_end(writer, start);
	if (!(sero->flags & EGRESS_S2L_BACKUP) ||
	    !addr_is_set(&sero->backup_egress))
		return;
	start = object_begin(writer, CLASS_SERO, CTYPE_BACKUP_ROUTE);
	if (!addr_is_zero(branch) && !starts_at(sero->via, branch))
		put_ero_hop(writer, branch, false);
	put_span(writer, sero->via);
	put_ero_hop(writer, &sero->backup_egress, true);
	object_end(writer, start);
}

static bool is_request(const struct rsvp_msg *msg,
		       const struct rsvp_object *object, struct sero *sero)
{
	return rsvp_has_path_objects(msg) && is_egress_sero(object, sero) &&
	       sero->flags & EGRESS_LOCAL_PROTECTION;
}

static void put_list(struct writer *writer, const struct rsvp_msg *msg,
		     bool (*adapt)(const struct rsvp_msg *msg,
				   struct sero *sero))
{
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct addr leaf = { 0 };
	struct sero sero;

	while (object_next(&rest, &object)) {
		leaf_next(&(struct span){ object.whole.data, object.whole.len },
			  &leaf);
		if (!is_request(msg, &object, &sero))
			continue;
		/* In the list, nothing else tells which leaf it is for. */
		if (!addr_is_set(&sero.primary_egress))
			sero.primary_egress = leaf;
		if (!adapt || adapt(msg, &sero))
			put_descriptor(writer, &sero);
	}
}

void chen_write(struct writer *writer, const struct rsvp_msg *msg,
		bool (*adapt)(const struct rsvp_msg *msg, struct sero *sero))
{
	struct span rest = msg->objects, kept = find_kept_list(rest);
	struct rsvp_object object;
	struct sero sero;

	while (object_next(&rest, &object))
		if (!is_kept_list(&object) && !is_request(msg, &object, &sero))
			put_span(writer, object.whole);
	if (kept.data && rsvp_has_path_objects(msg))
		put_span(writer, kept);
	else
		put_list(writer, msg, adapt);
}

static bool chen10_read(struct writer *writer, const struct rsvp_msg *msg)
{
	return chen_read(writer, msg, 0);
}

static void chen10_write(struct writer *writer, const struct rsvp_msg *msg)
{
	chen_write(writer, msg, NULL);
}

const struct dialect_rules chen10_rules = {
	.owns = chen_owns,
	.read = chen10_read,
	.write = chen10_write,
	.facility_swaps = true,
};
