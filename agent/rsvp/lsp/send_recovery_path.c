// SPDX-License-Identifier: GPL-2.0-or-later
/* Returns a Path to the previous hop after its restart. RFC 5063 section 4.5.1. */
#include "rsvp/lsp/send.h"
#include "rsvp/wire/p2mp.h"

/* Where nothing is acknowledged, it is repeated soon at first. */
static usec_t next_return(struct core *core, const struct lsp *lsp)
{
	const struct neighbor *upstream = lsp->upstream;
	const struct peer *peer = peer_find(core->speaker, upstream->ifindex,
					    &upstream->addr);
	usec_t interval = (upstream->help_until - upstream->restarted_at) / 5;

	if (!peer || !peer->reduces_refresh)
		interval = MIN(interval,
			       lsp->returned_at - upstream->restarted_at);
	return lsp->returned_at + MAX(interval, 500 * MSEC);
}

static bool shares_path(const struct lsp *lsp, const struct lsp *other)
{
	return other->upstream == lsp->upstream && !other->is_orphan &&
	       sender_equal(&other->key.sender, &lsp->key.sender);
}

/*
 * A sub-LSP stores only its own part of the Path. A router that recovered from
 * that would take the other leaves for pruned (RFC 4875 section 7.2.1). So this
 * joins the parts again, and notes that all of them are returned.
 */
static struct span join_sub_group(struct core *core, const struct lsp *lsp)
{
	struct writer writer = WRITER_ON(core->single);
	struct span parts[P2MP_MAX_LEAVES];
	struct sub_lsp_list list = {
		.type = RSVP_PATH,
		.sender = lsp->key.sender,
		.sub_lsps = parts,
		.max_size = RSVP_MAX_SIZE - MESSAGE_OVERHEAD,
		.share = 1,
	};
	struct lsp *other, *next;
	bool has_route = false;
	struct rsvp_msg path;

	for_each_lsp_of_tunnel(other, next, core, &lsp->key.session) {
		if (!shares_path(lsp, other) || list.count == ARRAY_SIZE(parts))
			continue;
		other->returned_at = core->tasks->now;
		parts[list.count++] = other->path;
		/* Later routes need a first one to start from. */
		lsp_read_path(other, &path);
		if (path.ero.data && !has_route) {
			parts[list.count - 1] = parts[0];
			parts[0] = other->path;
			has_route = true;
		}
	}
	p2mp_join(&writer, &list);
	return written(&writer);
}

void send_recovery_path(struct core *core, struct lsp *lsp)
{
	const struct neighbor *upstream = lsp->upstream;
	struct outgoing message = { .type = RSVP_RECOVERY_PATH };
	struct writer writer = WRITER_ON(core->out);
	struct rsvp_object object;
	struct span rest, leaves;

	if (lsp->returned_at >= upstream->restarted_at &&
	    !task_due(&lsp->task, next_return(core, lsp)))
		return;
	rest = lsp->sub_lsp ? join_sub_group(core, lsp) : lsp->path;
	/* The label ends the sender descriptor, which any leaves follow. */
	for (leaves = rest;
	     object_next(&rest, &object) && object.class != CLASS_S2L_SUB_LSP;
	     leaves = rest) {
		if (object.class == CLASS_HOP)
			put_own_hop(core, &writer, upstream->ifindex,
				    &upstream->addr, lsp->upstream_handle);
		else
			put_span(&writer, object.whole);
	}
	put_word_object(&writer, CLASS_RECOVERY_LABEL,
			lsp->advertised->flow.label);
	put_span(&writer, leaves);
	send_reliably(core->speaker,
		      message_for(core, upstream->ifindex, &upstream->addr,
				  &writer, &message),
		      &message);
	lsp->returned_at = core->tasks->now;
	task_at(&lsp->task, next_return(core, lsp));
}
