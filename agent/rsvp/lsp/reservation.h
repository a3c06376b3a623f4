/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a Resv says about one sender, whether we received it or send it. */
#ifndef RSVP_LSP_RESERVATION_H
#define RSVP_LSP_RESERVATION_H

#include "rsvp/lsp/core.h"

/* A flow descriptor without its sender, which the LSP has already. */
struct reserved_flow {
	struct token_bucket flowspec;
	uint32_t label;
	struct span rro;
	struct span sero_object;
	struct span attributes_object;
};

/* One allocation: the spans point at the bytes that follow it. */
struct reservation {
	uint32_t style;
	struct reserved_flow flow;
	struct span passed_on; /* whole objects that are not for us to read */
	uint64_t fingerprint;
};

/* Points @slot at a copy of @model, unless it has one. False: no memory. */
bool reservation_store(struct reservation **slot,
		       const struct reservation *model);
void reservation_clear(struct reservation **slot);
bool reservation_sero(const struct reservation *resv, struct sero *sero);
/* The flags that the egress has confirmed. RFC 6511 and RFC 6510 section 3. */
uint32_t reservation_attributes(const struct reservation *resv);
/* The path MTU, or UINT32_MAX. */
uint32_t reservation_mtu(const struct reservation *resv);

#endif
