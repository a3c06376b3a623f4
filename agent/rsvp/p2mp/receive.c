// SPDX-License-Identifier: GPL-2.0-or-later
/* Messages about P2MP LSPs, which may name many leaves. */
#include "rsvp/lsp/receive.h"
#include "rsvp/protect/backup_request.h"
#include "rsvp/wire/p2mp.h"

struct leaf_dispatch {
	struct core *core;
	const struct arrival *arrival;
	uint8_t type;
	receive_fn *handler;
};

static struct addr name_router(void *arg, const struct addr *addr)
{
	const struct leaf_dispatch *delivery = arg;

	return router_of(delivery->core, addr);
}

static void take_leaf(void *arg, struct span objects)
{
	const struct leaf_dispatch *delivery = arg;
	struct rsvp_msg single;

	if (rsvp_parse_objects(delivery->type, objects, &single) == RSVP_VALID)
		delivery->handler(delivery->core, delivery->arrival, &single);
}

static bool is_in_sub_group(const struct lsp *lsp, const struct arrival *arrival,
			    const struct rsvp_msg *path)
{
	return sender_equal(&lsp->key.sender, &path->sender) &&
	       is_from_upstream(lsp, arrival) && !lsp->is_orphan;
}

/* A late copy must not bring back a leaf that a newer Path has pruned. */
static bool is_outdated(struct core *core, const struct arrival *arrival,
			const struct rsvp_msg *path)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &path->session)
		if (is_in_sub_group(lsp, arrival, path) &&
		    received_is_newer(&lsp->path_in, arrival, path))
			return true;
	return false;
}

/* RFC 4875 section 7.2.1. */
static void prune_unlisted(struct core *core, const struct arrival *arrival,
			   const struct rsvp_msg *path)
{
	struct lsp *lsp, *next;

	for_each_lsp_of_tunnel(lsp, next, core, &path->session)
		if (is_in_sub_group(lsp, arrival, path) &&
		    !names_leaf(path, &lsp->key.session.destination))
			lose_path(core, lsp);
}

/*
 * A Resv that leaves a leaf out tears nothing, since a branch may spread its
 * leaves over several (section 6.2). That leaf's state just times out.
 */
bool receive_p2mp(struct core *core, const struct arrival *arrival,
		  const struct rsvp_msg *msg, receive_fn *handler)
{
	struct leaf_dispatch delivery = { core, arrival, msg->type, handler };
	struct leaf_reader reader = { name_router, take_leaf, &delivery,
				      WRITER_ON(core->single) };

	switch (msg->type) {
	case RSVP_PATH:
		if (is_outdated(core, arrival, msg))
			return true;
		if (!p2mp_split(msg, &reader))
			return false;
		prune_unlisted(core, arrival, msg);
		return true;
	case RSVP_RECOVERY_PATH:
	case RSVP_RESV:
	case RSVP_RESV_ERR:
	case RSVP_RESV_TEAR:
	case RSVP_RESV_CONF:
		return p2mp_split(msg, &reader);
	default:
		handler(core, arrival, msg);
		return true;
	}
}
