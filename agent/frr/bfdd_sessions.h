/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The sessions that bfdd lists. Ours must keep clear of those that it runs itself,
 * and the messages to its data plane do not say in which VRF a session is.
 */
#ifndef FRR_BFDD_SESSIONS_H
#define FRR_BFDD_SESSIONS_H

#include <jansson.h>

#include "frr/poll.h"

struct bfdd_sessions {
	struct frr_poll poll;
	json_t *list; /* NULL if bfdd has given none */
	usec_t listed_at;
	usec_t answered_at; /* or 0; silence is an answer too */
	bool was_awaited;
	bool has_news; /* for whoever clears it */
};

void bfdd_sessions_init(struct bfdd_sessions *sessions, struct ev_loop *loop,
			struct config *const *config);
void bfdd_sessions_release(struct bfdd_sessions *sessions);
/* Whether the last answer is from this moment. If not, another is on its way. */
bool bfdd_sessions_refresh(struct bfdd_sessions *sessions);
/* Whether bfdd itself runs one to @peer outside any VRF. @link is NULL for multihop. */
bool bfdd_runs_session(const struct bfdd_sessions *sessions, const char *link,
		       const struct addr *peer);
/* Counts those with which its own are Up, outside any VRF. Free @peers. */
size_t bfdd_multihop_peers(const struct bfdd_sessions *sessions,
			   struct addr **peers);
/* Of the one with that discriminator: empty for the default VRF, NULL if unlisted. */
const char *bfdd_session_vrf(const struct bfdd_sessions *sessions, uint32_t id);

#endif
