/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decides what to answer to an echo request. RFC 8029 section 4.4. */
#ifndef OAM_RESPONDER_H
#define OAM_RESPONDER_H

#include "oam/envelope.h"
#include "oam/module.h"
#include "service/status.h"

struct inquest {
	struct core *core;
	const struct services *services;
	const struct echo_arrival *arrival;
	struct envelope envelope;
	struct echo request;
	struct echo reply;
	struct addr reply_source;
};

/* Set the first three fields. False if no reply is due. */
bool respond(struct inquest *inquest);

/* In delivery.c: the reply's part for "rsvpctl verify". */
void answer_inquiry(struct inquest *inquest);
bool find_context(const struct inquest *inquest, struct context_status *context);

static inline size_t count_labels(const struct inquest *inquest)
{
	return inquest->envelope.labels.len / LSE_SIZE;
}

/* Number 0 is the outermost. */
static inline uint32_t received_lse(const struct inquest *inquest, size_t index)
{
	return get_u32(inquest->envelope.labels.data + index * LSE_SIZE);
}

#endif
