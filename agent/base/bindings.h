/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels that LDP and segment routing have bound to IPv4 hosts. */
#ifndef BASE_BINDINGS_H
#define BASE_BINDINGS_H

#include "base/addr.h"
#include "base/label.h"

struct ldp_binding {
	struct addr fec;
	/* The LSR ID. It is unset if only the local label is known. */
	struct addr neighbor;
	/* Each is LABEL_NONE, LABEL_IMPLICIT_NULL, explicit null or a label. */
	uint32_t local;
	uint32_t remote;
};

struct prefix_sid {
	uint32_t label; /* LABEL_NONE if there is none */
	bool keeps_label; /* packets arrive with it: no-php-flag, not explicit-null */
};

#endif
