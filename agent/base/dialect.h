/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The ways in which a neighbour may signal egress protection. */
#ifndef BASE_DIALECT_H
#define BASE_DIALECT_H

enum dialect {
	DIALECT_RFC8400,
	DIALECT_TEAS_08, /* draft-ietf-teas-rsvp-egress-protection-08 */
	DIALECT_CHEN_10, /* draft-chen-mpls-p2mp-egress-protection-10 */
	DIALECT_CHEN_04,
	N_DIALECTS,
};

#define DIALECT_NAMES "rfc8400", "teas-08", "chen-10", "chen-04"

/* What is left for opaque data in a protection subobject of IPv6. */
#define IN_BAND_LABELS_MAX 216

#endif
