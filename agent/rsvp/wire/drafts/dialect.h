/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The drafts that came before RFC 8400. A neighbour's Paths and Resvs are
 * translated as they come in and go out, so the core sees only the RFC's form.
 */
#ifndef RSVP_WIRE_DRAFTS_DIALECT_H
#define RSVP_WIRE_DRAFTS_DIALECT_H

#include "base/dialect.h"
#include "rsvp/wire/message.h"

struct dialect_rules {
	/* Whether @object is the draft's, and no RFC's. */
	bool (*owns)(const struct rsvp_object *object);
	/* Each writes all objects of @msg. False if the draft's are malformed. */
	bool (*read)(struct writer *writer, const struct rsvp_msg *msg);
	void (*write)(struct writer *writer, const struct rsvp_msg *msg);

	/* What no translation can hide. */
	bool relays_labels; /* opaque data holds the primary egress's labels */
	bool facility_swaps; /* facility backup drops the primary's label */
	bool only_s2l; /* there is no other method to fall back on */
	bool spares_egress; /* the request must not reach the primary egress */
};

/* RFC 8400's has no functions. */
const struct dialect_rules *dialect_rules(enum dialect dialect);
/* The names of the dialects, other than @spoken, that own an object of @msg. */
bool foreign_dialects(const struct rsvp_msg *msg, enum dialect spoken,
		      char *names, size_t size);

/* One file each. */
extern const struct dialect_rules teas08_rules, chen10_rules, chen04_rules;

/* In chen10.c, since chen-04 has the same objects. */
bool chen_owns(const struct rsvp_object *object);
/* @flags are added to those of each request. */
bool chen_read(struct writer *writer, const struct rsvp_msg *msg,
	       uint32_t flags);
/* @adapt may change a request, or leave it out by returning false. */
void chen_write(struct writer *writer, const struct rsvp_msg *msg,
		bool (*adapt)(const struct rsvp_msg *msg, struct sero *sero));

#endif
