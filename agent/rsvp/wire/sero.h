/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SERO that asks for or announces egress protection. RFC 8400 section 4. */
#ifndef RSVP_WIRE_SERO_H
#define RSVP_WIRE_SERO_H

#include "rsvp/wire/objects.h"

#define EGRESS_SUBOBJECT_HEADER_SIZE 4

struct sero {
	struct addr branch_node;
	uint32_t flags;
	struct addr primary_egress; /* optional */
	struct session backup_lsp; /* optional */
	/* Labels that travel in band. If it is there but empty, it asks for them. */
	struct span opaque;
	/* The body of the protection subobject, for the parts unknown to us. */
	struct span received;
	struct span via; /* explicit hops of the backup LSP */
	struct addr backup_egress; /* unset where the SERO has zeroes */
};

enum sero_kind {
	SERO_OTHER, /* it has no egress protection subobject */
	SERO_EGRESS,
	SERO_MALFORMED,
};

/* @body is what follows the object's header. */
enum sero_kind sero_parse(struct span body, struct sero *sero);
bool is_egress_sero(const struct rsvp_object *object, struct sero *sero);
/* Writes the whole object. */
void put_sero(struct writer *writer, const struct sero *sero);
/* Whether a Path to @destination with this SERO sets up a backup. */
bool sero_is_of_backup(const struct sero *sero, const struct addr *destination);

/*
 * RFC 8400 gives a SERO in a Resv no meaning if its flag is clear. Here it has
 * two, and goes on to the ingress. No backup is used after either.
 */

/* The LSP ends at the SERO's last hop, which reads its primary egress's labels. */
static inline bool sero_is_of_stand_in(const struct sero *sero)
{
	return !(sero->flags & EGRESS_LOCAL_PROTECTION) &&
	       addr_is_set(&sero->primary_egress) &&
	       !addr_equal(&sero->primary_egress, &sero->backup_egress);
}

/* The primary egress names itself, since a backup egress may misread its labels. */
static inline bool sero_forbids_backup(const struct sero *sero)
{
	return !(sero->flags & EGRESS_LOCAL_PROTECTION) &&
	       addr_is_set(&sero->primary_egress) &&
	       addr_equal(&sero->primary_egress, &sero->backup_egress);
}

/* For the drafts, which put the same parts into other formats. */

/*
 * The chen drafts' list of backups as it arrived, which a transit router must
 * pass on unchanged. It stays with the stored Path in a SERO of this C-Type,
 * beside its translation, and is never sent in that form.
 */
#define CTYPE_KEPT_LIST 255

static inline bool is_kept_list(const struct rsvp_object *object)
{
	return object->class == CLASS_SERO && object->ctype == CTYPE_KEPT_LIST;
}

/* Its body, or an absent span. */
struct span find_kept_list(struct span objects);

/* What comes before the body of a subobject inside the protection subobject. */
enum egress_header {
	EGRESS_HEADER_RFC8400, /* Type, Length and Reserved have 8, 8 and 16 bits */
	EGRESS_HEADER_TEAS08, /* 8, 16 and 8 */
};

/* Around the body of a protection subobject. */
size_t protection_begin(struct writer *writer, uint8_t ctype);
void protection_end(struct writer *writer, size_t start);
/* Takes the first of the subobjects inside it off @rest, with its header. */
bool egress_subobject_next(struct span *rest, enum egress_header header,
			   struct span *inner);
/* @len counts the header too. */
void put_egress_header(struct writer *writer, enum egress_header header,
		       uint8_t type, size_t len);
bool read_egress_subobjects(struct span subobjects, struct sero *sero);
/* Leaves out those unknown to us that would make them longer than @room. */
void put_egress_subobjects(struct writer *writer, const struct sero *sero,
			   size_t room);

#endif
