// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * draft-ietf-teas-rsvp-egress-protection-08. It extends RFC 4873's PROTECTION
 * with flags and subobjects, and puts that object at the top level of a backup
 * LSP's Path. Only the protection subobject of a SERO is translated, part by
 * part, so a transit router sends on the bytes that it received (section 5.4).
 */
#include "rsvp/wire/drafts/dialect.h"
#include "rsvp/wire/p2mp.h"

#define CTYPE_EXTENDED 2
#define PROTECTION_HEADER_SIZE 4
/* RFC 4873's two words. The E-Flags end the second. */
#define FIXED_SIZE 8
#define E_LOCAL_PROTECTION 0x01
#define E_OTHER_SENDS_LABELS 0x02
#define E_S2L_BACKUP 0x04
#define E_FLAGS 0x07

/* Those that name an egress or an LSP. A request means nothing without them. */
static bool is_essential(struct span inner)
{
	return inner.data[0] >= EGRESS_PRIMARY_IPV4 &&
	       inner.data[0] < EGRESS_OPAQUE_DATA;
}

/* The core asks for labels in band by empty opaque data, and the draft by a flag. */
static bool is_copied(struct span inner, bool has_labels_in_band)
{
	return inner.data[0] != EGRESS_OPAQUE_DATA ||
	       (has_labels_in_band && inner.len > EGRESS_SUBOBJECT_HEADER_SIZE);
}

/*
 * Writes @subobjects with the other form's headers, leaving out what it must
 * to fit in @room. False if they are malformed.
 */
static bool convert_subobjects(struct writer *writer, struct span subobjects,
			       enum egress_header from, bool has_labels_in_band,
			       size_t room)
{
	bool to_rfc = from == EGRESS_HEADER_TEAS08;
	bool owes_opaque = to_rfc && has_labels_in_band;
	enum egress_header to = to_rfc ? EGRESS_HEADER_RFC8400 :
					 EGRESS_HEADER_TEAS08;
	size_t used = owes_opaque ? EGRESS_SUBOBJECT_HEADER_SIZE : 0;
	struct span rest = subobjects, inner;

	while (egress_subobject_next(&rest, from, &inner))
		used += is_essential(inner) ? inner.len : 0;
	if (rest.len || used > room)
		return false;
	while (egress_subobject_next(&subobjects, from, &inner)) {
		size_t len = is_essential(inner) ? 0 : inner.len;

		if (!is_copied(inner, has_labels_in_band) || used + len > room)
			continue;
		used += len;
		owes_opaque &= inner.data[0] != EGRESS_OPAQUE_DATA;
		put_egress_header(writer, to, inner.data[0], inner.len);
		put_span(writer,
			 span_after(inner, EGRESS_SUBOBJECT_HEADER_SIZE));
	}
	if (owes_opaque)
		put_egress_header(writer, to, EGRESS_OPAQUE_DATA,
				  EGRESS_SUBOBJECT_HEADER_SIZE);
	return true;
}

static uint8_t e_flags(struct span protection)
{
	return protection.data[FIXED_SIZE - 1] & E_FLAGS;
}

/* @protection is the body of the draft's object or subobject. */
static bool put_rfc_protection(struct writer *writer, struct span protection)
{
	uint8_t flags = e_flags(protection);
	size_t start = protection_begin(writer, PROTECTION_CTYPE_EGRESS);
	bool is_valid;

	put_u32(writer,
		(flags & E_LOCAL_PROTECTION ? EGRESS_LOCAL_PROTECTION : 0) |
			(flags & E_S2L_BACKUP ? EGRESS_S2L_BACKUP : 0));
	is_valid = convert_subobjects(writer, span_after(protection, FIXED_SIZE),
				      EGRESS_HEADER_TEAS08,
				      !(flags & E_OTHER_SENDS_LABELS),
				      UINT8_MAX - (writer->len - start));
	protection_end(writer, start);
	return is_valid;
}

/* The same body, within @room. */
static void put_draft_protection(struct writer *writer, const struct sero *sero,
				 size_t room)
{
	put_u32(writer, 0);
	put_u32(writer,
		(sero->flags & EGRESS_LOCAL_PROTECTION ? E_LOCAL_PROTECTION : 0) |
			(sero->flags & EGRESS_S2L_BACKUP ? E_S2L_BACKUP : 0) |
			(sero->opaque.data ? 0 : E_OTHER_SENDS_LABELS));
	writer->overflow |= !convert_subobjects(writer, sero->received,
						EGRESS_HEADER_RFC8400, true,
						room - FIXED_SIZE);
}

/* Without a flag or a subobject, it is RFC 4873's own. */
static bool is_extended(struct span protection)
{
	return protection.len > FIXED_SIZE ||
	       (protection.len == FIXED_SIZE && e_flags(protection));
}

/* A SERO's hops on either side of a protection subobject, and its body. */
struct sero_parts {
	struct span before;
	struct span protection;
	struct span after;
};

static bool split_sero(const struct rsvp_object *object, uint8_t ctype,
		       struct sero_parts *parts)
{
	struct subobject sub;

	if (object->class != CLASS_SERO || object->ctype != CTYPE_ONLY)
		return false;
	for (parts->after = object->body; subobject_next(&parts->after, &sub);) {
		if (sub.type != SUBOBJECT_PROTECTION ||
		    sub.whole.data[3] != ctype)
			continue;
		parts->before = (struct span){
			object->body.data, sub.whole.data - object->body.data
		};
		parts->protection = span_after(sub.whole,
					       PROTECTION_HEADER_SIZE);
		return true;
	}
	return false;
}

static bool is_draft_sero(const struct rsvp_object *object,
			  struct sero_parts *parts)
{
	return split_sero(object, CTYPE_EXTENDED, parts) &&
	       is_extended(parts->protection);
}

static bool is_protection(const struct rsvp_object *object)
{
	return object->class == CLASS_PROTECTION &&
	       object->ctype == CTYPE_EXTENDED &&
	       object->body.len >= FIXED_SIZE &&
	       e_flags(object->body) & E_LOCAL_PROTECTION;
}

static bool teas08_owns(const struct rsvp_object *object)
{
	struct sero_parts parts;

	return is_protection(object) || is_draft_sero(object, &parts);
}

/* Ends the object that began at @start, and reads it back. */
static bool end_sero(struct writer *writer, size_t start, struct sero *sero)
{
	object_end(writer, start);
	return !writer->overflow &&
	       sero_parse(span_after(written(writer),
				     start + RSVP_OBJECT_HEADER_SIZE),
			  sero) == SERO_EGRESS;
}

static bool read_sero(struct writer *writer, const struct sero_parts *parts)
{
	size_t start = object_begin(writer, CLASS_SERO, CTYPE_ONLY);
	struct sero sero;

	put_span(writer, parts->before);
	if (!put_rfc_protection(writer, parts->protection))
		return false;
	put_span(writer, parts->after);
	return end_sero(writer, start, &sero);
}

/* The PROTECTION of a backup LSP, whose two ends are the SERO's. */
static bool read_protection(struct writer *writer, const struct rsvp_msg *msg,
			    struct span protection)
{
	struct addr branch = msg->sender.address, end = msg->session.destination;
	size_t start = object_begin(writer, CLASS_SERO, CTYPE_ONLY);
	struct span rest = msg->objects;
	struct sero sero;

	if (msg->session.is_p2mp) {
		branch = msg->sender.originator;
		leaf_next(&rest, &end);
	}
	put_ero_hop(writer, &branch, false);
	if (!addr_is_set(&branch) || !put_rfc_protection(writer, protection))
		return false;
	put_ero_hop(writer, &end, false);
	return end_sero(writer, start, &sero) && sero_is_of_backup(&sero, &end);
}

static bool teas08_read(struct writer *writer, const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct sero_parts parts;
	bool is_valid = true;

	while (is_valid && object_next(&rest, &object)) {
		if (rsvp_has_path_objects(msg) && is_protection(&object))
			is_valid = read_protection(writer, msg, object.body);
		else if (is_draft_sero(&object, &parts))
			is_valid = read_sero(writer, &parts);
		else
			put_span(writer, object.whole);
	}
	return is_valid;
}

static void write_sero(struct writer *writer, const struct sero_parts *parts,
		       const struct sero *sero)
{
	size_t object = object_begin(writer, CLASS_SERO, CTYPE_ONLY), subobject;

	put_span(writer, parts->before);
	subobject = protection_begin(writer, CTYPE_EXTENDED);
	put_draft_protection(writer, sero, UINT8_MAX - PROTECTION_HEADER_SIZE);
	protection_end(writer, subobject);
	put_span(writer, parts->after);
	object_end(writer, object);
}

static void write_protection(struct writer *writer, const struct sero *sero)
{
	size_t start = object_begin(writer, CLASS_PROTECTION, CTYPE_EXTENDED);

	put_draft_protection(writer, sero, RSVP_MAX_SIZE);
	object_end(writer, start);
}

/* The one PROTECTION of a Path cannot speak for several leaves. */
static bool is_just_a_backup(const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct addr leaf;
	size_t leaves = 0;

	while (leaf_next(&rest, &leaf))
		leaves++;
	return rsvp_has_path_objects(msg) && leaves <= 1 &&
	       sero_is_of_backup(&msg->sero, &msg->session.destination);
}

static void teas08_write(struct writer *writer, const struct rsvp_msg *msg)
{
	bool is_backup = is_just_a_backup(msg);
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct sero_parts parts;
	struct sero sero;

	while (object_next(&rest, &object)) {
		if (!is_egress_sero(&object, &sero))
			put_span(writer, object.whole);
		else if (!is_backup &&
			 split_sero(&object, PROTECTION_CTYPE_EGRESS, &parts))
			write_sero(writer, &parts, &sero);
		if (is_backup && object.class == CLASS_LABEL_REQUEST)
			write_protection(writer, &msg->sero);
	}
}

const struct dialect_rules teas08_rules = {
	.owns = teas08_owns,
	.read = teas08_read,
	.write = teas08_write,
	.relays_labels = true,
};
