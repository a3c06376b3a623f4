/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decides what to answer to an echo request. RFC 8029 section 4.4. */
#ifndef OAM_RESPONDER_H
#define OAM_RESPONDER_H

#include "linux/genl.h"
#include "oam/echo.h"
#include "oam/envelope.h"
#include "rsvp/oam.h"
#include "service/status.h"

/* module.c: echo requests, into the module and out of it, on sockets of their own. */
struct echo_hop {
	enum mpls_protect_action action;
	int ifindex;
	struct addr gateway;
	struct label_stack stack; /* with an implicit null for a pop */
	uint32_t mtu;
};

struct echo_arrival {
	struct span packet;
	bool labelled;
	int ifindex;
	size_t used; /* labels that the module found */
	uint32_t context; /* in which it ended, or 0 */
	bool is_dropped; /* other traffic would be too, for @reason */
	enum mpls_protect_drop reason;
	size_t n_hops;
	struct echo_hop hops[ECHO_MAX_DOWNSTREAMS];
};

int echo_subscribe(struct genl *genl);
/* As genl_next(). @arrival borrows from @genl. */
int echo_receive(struct genl *genl, struct echo_arrival *arrival);
int echo_transmit(struct genl *genl, const struct probe_route *route,
		  struct span packet);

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
