/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a router has found out about an LSP's protection. RFC 8400 has only a flag
 * for "a backup is signalled", so this travels in the RRO, as a private subobject that
 * other routers pass on unread. docs/internals/assessment.md specifies it.
 */
#ifndef RSVP_WIRE_ASSESSMENT_H
#define RSVP_WIRE_ASSESSMENT_H

#include "base/buffer.h"

/* The project has no number of its own. RFC 5612 keeps this one for examples. */
#define ENTERPRISE 32473

#define ASSESSMENT_MAX_SIZE 252
#define ASSESSMENT_TEXT_SIZE 225

enum {
	/* The branch node's, which sums up the others. */
	ASSESSED_VERDICT = BIT(0),
	ASSESSED_IN_USE = BIT(1),
	ASSESSED_BACKUP_FAULTY = BIT(2), /* so a switch would lose traffic too */
	/* The primary egress has sites in that family. */
	ASSESSED_SITES_IPV4 = BIT(3),
	ASSESSED_SITES_IPV6 = BIT(4),
	ASSESSED_NO_MIRROR = BIT(5), /* so the digest counts */
	ASSESSED_NO_DEFAULT = BIT(6), /* on the backup egress */
	/* From a leaf, and in the verdict: the root should use its other egress. */
	ASSESSED_DARK = BIT(6),
	ASSESSED_PLAIN_IP =
		BIT(7), /* the ingress sends packets with no service label */
	/* From a backup egress: it has the tree as a leaf, and drops this copy. */
	ASSESSED_IS_LEAF = BIT(7),
};

struct assessment {
	uint8_t flags;
	uint32_t digest;
	/* That found the fault. With none, a leaf's verdict names its backup egress. */
	struct addr router;
	char fault[ASSESSMENT_TEXT_SIZE]; /* sentences, or empty for none */
};

/* Whether that subobject is one. */
bool is_assessment(struct span subobject);
/* False if @subobject is absent or malformed. It then has no flag and no fault. */
bool assessment_read(struct span subobject, struct assessment *assessment);
void put_assessment(struct writer *writer, const struct assessment *assessment);

#endif
