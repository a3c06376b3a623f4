// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * draft-ietf-teas-rsvp-egress-protection-08. It extends RFC 4873's PROTECTION
 * with flags and subobjects, and puts that object at the top level of a backup
 * LSP's Path. The layout of a subobject's header is taken from RFC 8400, and is
 * not verified against this draft's figure.
 */
#include "rsvp/wire/drafts/dialect.h"
#include "rsvp/wire/p2mp.h"

#define CTYPE_EXTENDED 2
/* RFC 4873's two words. The E-flags end the second. */
#define FIXED_SIZE 8
#define E_LOCAL_PROTECTION 0x01
#define E_OTHER_SENDS_LABELS 0x02
#define E_S2L_BACKUP 0x04
#define E_FLAGS 0x07

static const struct protection_format format = { CTYPE_EXTENDED, 4 + FIXED_SIZE,
						 E_FLAGS };

/* Without a flag or a subobject, it is RFC 4873's own. */
static enum sero_kind parse_sero(const struct rsvp_object *object,
				 struct sero *sero)
{
	enum sero_kind kind;

	if (object->class != CLASS_SERO || object->ctype != CTYPE_ONLY)
		return SERO_OTHER;
	kind = sero_parse_as(object->body, &format, sero);
	return sero->flags || sero->received.len ? kind : SERO_OTHER;
}

static bool is_protection(const struct rsvp_object *object)
{
	return object->class == CLASS_PROTECTION &&
	       object->ctype == CTYPE_EXTENDED &&
	       object->body.len >= FIXED_SIZE &&
	       object->body.data[FIXED_SIZE - 1] & E_LOCAL_PROTECTION;
}

static bool teas08_owns(const struct rsvp_object *object)
{
	struct sero sero;

	return is_protection(object) || parse_sero(object, &sero) != SERO_OTHER;
}

/* The PROTECTION of a backup LSP, whose two ends are the SERO's. */
static bool parse_protection(const struct rsvp_object *object,
			     const struct rsvp_msg *msg, struct sero *sero)
{
	struct span rest = msg->objects;

	*sero = (struct sero){
		.flags = object->body.data[FIXED_SIZE - 1] & E_FLAGS,
		.branch_node = msg->sender.address,
		.backup_egress = msg->session.destination,
	};
	if (msg->session.is_p2mp) {
		sero->branch_node = msg->sender.originator;
		leaf_next(&rest, &sero->backup_egress);
	}
	return read_egress_subobjects(span_after(object->body, FIXED_SIZE),
				      sero) &&
	       addr_is_set(&sero->branch_node) &&
	       sero_is_of_backup(sero, &sero->backup_egress);
}

static void put_as_rfc(struct writer *writer, struct sero *sero)
{
	static const uint8_t nothing[1];
	uint32_t flags = sero->flags;

	if (flags & E_OTHER_SENDS_LABELS)
		sero->opaque = (struct span){ 0 };
	else if (!sero->opaque.data)
		sero->opaque = (struct span){ nothing, 0 };
	sero->flags = (flags & E_LOCAL_PROTECTION ? EGRESS_LOCAL_PROTECTION :
						    0) |
		      (flags & E_S2L_BACKUP ? EGRESS_S2L_BACKUP : 0);
	put_sero(writer, sero);
}

static bool teas08_read(struct writer *writer, const struct rsvp_msg *msg)
{
	struct span rest = msg->objects;
	struct rsvp_object object;
	struct sero sero;

	while (object_next(&rest, &object)) {
		enum sero_kind kind = parse_sero(&object, &sero);

		if (rsvp_has_path_objects(msg) && is_protection(&object))
			kind = parse_protection(&object, msg, &sero) ?
				       SERO_EGRESS :
				       SERO_MALFORMED;
		if (kind == SERO_MALFORMED)
			return false;
		if (kind == SERO_EGRESS)
			put_as_rfc(writer, &sero);
		else
			put_span(writer, object.whole);
	}
	return true;
}

static void to_draft(struct sero *sero)
{
	uint32_t flags = sero->flags;

	sero->flags = (flags & EGRESS_LOCAL_PROTECTION ? E_LOCAL_PROTECTION :
							 0) |
		      (flags & EGRESS_S2L_BACKUP ? E_S2L_BACKUP : 0) |
		      (sero->opaque.data ? 0 : E_OTHER_SENDS_LABELS);
	if (!sero->opaque.len)
		sero->opaque = (struct span){ 0 };
}

static void put_protection(struct writer *writer, struct sero sero)
{
	size_t start = object_begin(writer, CLASS_PROTECTION, CTYPE_EXTENDED);

	to_draft(&sero);
	put_u32(writer, 0);
	put_u32(writer, sero.flags);
	put_egress_subobjects(writer, &sero, UINT8_MAX);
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
	struct sero sero;

	while (object_next(&rest, &object)) {
		if (!is_egress_sero(&object, &sero)) {
			put_span(writer, object.whole);
		} else if (!is_backup) {
			to_draft(&sero);
			put_sero_as(writer, &format, &sero);
		}
		if (is_backup && object.class == CLASS_LABEL_REQUEST)
			put_protection(writer, msg->sero);
	}
}

const struct dialect_rules teas08_rules = {
	.owns = teas08_owns,
	.read = teas08_read,
	.write = teas08_write,
	.relays_labels = true,
};
