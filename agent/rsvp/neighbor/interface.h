/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The router's interfaces and addresses. */
#ifndef RSVP_NEIGHBOR_INTERFACE_H
#define RSVP_NEIGHBOR_INTERFACE_H

#include "rsvp/neighbor/speaker.h"
#include "rsvp/wire/drafts/dialect.h"

#define N_PRIORITIES 8

/* When the messages so far would have ended, had they come at the rate limit. */
struct allowance {
	uint64_t upkeep_until_ns;
	uint64_t challenge_until_ns;
	uint64_t other_until_ns;
};

/* interface.c writes it, but for what lsp/admission.c books and inbound.c allows. */
struct interface {
	LIST_ENTRY(interface) link;
	struct interface_state state; /* owns its addresses */
	const struct interface_settings *settings; /* NULL: no RSVP here */
	uint64_t booked[N_PRIORITIES]; /* at each hold priority or better */
	/* Senders beyond the link share it, since a neighbour can make them up. */
	struct allowance remote_allowance;
};

struct interface *find_interface(const struct speaker *speaker, int ifindex);

/* NULL unless the interface exists and runs RSVP. */
const struct interface *rsvp_interface(const struct speaker *speaker,
				       int ifindex);
bool interface_is_running(const struct speaker *speaker, int ifindex);
/* UINT32_MAX if it is unknown. */
uint32_t interface_mtu(const struct speaker *speaker, int ifindex);
bool is_on_link(const struct speaker *speaker, int ifindex,
		const struct addr *addr);
/* The RSVP interface whose subnet holds @addr, or NULL. */
const struct interface *interface_towards(const struct speaker *speaker,
					  const struct addr *addr);
/* The address by which @peer, on this link, should know us. */
struct addr interface_address(const struct speaker *speaker, int ifindex,
			      const struct addr *peer);

enum dialect dialect_on(const struct speaker *speaker, int ifindex,
			const struct addr *neighbor);

bool prefix_is_local(const struct speaker *speaker, const struct prefix *prefix);
bool addr_is_local(const struct speaker *speaker, const struct addr *addr);

/* 1 if that is news, 0 if not, or an error. */
int interface_set(struct speaker *speaker, const struct interface_state *state);
void interface_free(struct interface *interface);
void interfaces_apply_settings(struct speaker *speaker);
void interfaces_free(struct speaker *speaker);

#endif
