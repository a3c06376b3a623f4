/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages between FRR's bfdd and a data plane, in version 1. */
#ifndef FRR_BFDD_MESSAGE_H
#define FRR_BFDD_MESSAGE_H

#include "base/buffer.h"
#include "rsvp/oam.h"

#define BFDD_MAX_MESSAGE 4096

enum bfdd_type {
	BFDD_ECHO_REQUEST,
	BFDD_ECHO_REPLY,
	BFDD_ADD_SESSION,
	BFDD_DELETE_SESSION,
	BFDD_STATE_CHANGE,
	BFDD_COUNTERS_REQUEST,
	BFDD_COUNTERS,
};

struct bfdd_request {
	uint16_t type;
	uint16_t id; /* for the answer */
	struct span body;
	uint32_t session; /* bfdd's discriminator for it */
	bool is_multihop;
	bool is_shut_down;
	uint8_t min_ttl; /* of a multihop session */
	struct bfd_wish wish;
};

/* A session as the module has it. States have the values of RFC 5880. */
struct bfdd_report {
	uint8_t state;
	uint8_t remote_diagnostic;
	uint8_t remote_multiplier;
	uint32_t remote_discriminator;
	uint32_t remote_min_tx;
	uint32_t remote_min_rx;
	uint64_t received;
	uint64_t sent;
};

/* The length of the first message of @stream; 0 if it is not whole yet; or -1. */
ssize_t bfdd_parse(struct span stream, struct bfdd_request *request);
void bfdd_put_echo_reply(struct writer *out, const struct bfdd_request *request);
void bfdd_put_state(struct writer *out, uint32_t session,
		    const struct bfdd_report *report);
void bfdd_put_counters(struct writer *out, const struct bfdd_request *request,
		       const struct bfdd_report *report);

#endif
