/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The BFD sessions that the core asks the module to run. */
#ifndef FIB_BFD_H
#define FIB_BFD_H

#include "rsvp/lsp/core.h"

struct bfd_key {
	int ifindex; /* 0 for a multihop session */
	struct addr local;
	struct addr peer;
	struct addr egress; /* multihop: the primary egress that it tests */
};

struct bfd_session {
	LIST_ENTRY(bfd_session) link;
	struct task task;
	struct bfd_key key;
	unsigned int refs;
	usec_t keep_until; /* even with no reference */
	enum bfd_status status;
	int error; /* why the module refused it, or 0 */

	struct dp_bfd wanted;
	uint64_t installed;

	/* A multihop session travels in one of the LSPs that it watches. */
	struct bfd_session **rider; /* the slot that supplies @path, or NULL */
	struct dp_path path; /* id 0: never had one */
	uint64_t path_installed;
	unsigned int responders; /* users that are content with IP routing */
};

/*
 * Points @slot at the session for @key, with a reference, and drops the one
 * that it held. A NULL @key, or settings with no interval, empties it.
 */
void bfd_assign(struct core *core, struct bfd_session **slot,
		const struct bfd_key *key, const struct bfd_settings *settings);
void bfd_hold(struct bfd_session *session);
void bfd_put(struct core *core, struct bfd_session *session);
/* Keeps the session a while, so that an LSP that returns finds it Up. */
void bfd_linger(struct core *core, struct bfd_session *session);

/*
 * Like bfd_assign(), for a session whose packets may take @path. Of all who
 * offer one, the first decides. A NULL @path empties the slot.
 */
void bfd_ride(struct core *core, struct bfd_session **slot,
	      const struct bfd_key *key, const struct bfd_settings *settings,
	      const struct dp_path *path);

static inline bool bfd_is_up(const struct bfd_session *session)
{
	return session && session->status == BFD_STATUS_UP;
}

void bfd_sessions_free(struct core *core);

#endif
