/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The SERO that asks for or announces egress protection. RFC 8400 section 4. */
#ifndef WIRE_SERO_H
#define WIRE_SERO_H

#include "base/session.h"
#include "wire/buffer.h"

struct sero {
	struct addr branch_node;
	uint32_t flags;
	struct addr primary_egress; /* optional */
	struct session backup_lsp; /* optional */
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
/* Writes the whole object. */
void put_sero(struct writer *writer, const struct sero *sero);

#endif
