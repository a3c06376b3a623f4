// SPDX-License-Identifier: GPL-2.0-or-later
/* The backup egress's end of a stream. */
#include <errno.h>
#include <stdlib.h>

#include "service/health/health.h"

/* Each request costs the primary egress's whole table. */
#define RESEND_INTERVAL (10 * SEC)

static struct primary_peer *primary_of(struct mirror_peer *peer)
{
	return container_of(peer, struct primary_peer, peer);
}

/* The labels must be those of the router that RSVP names: RFC 8400 section 7. */
static bool stream_up(struct mirror_peer *peer,
		      const struct mirror_message *hello,
		      char reason[REASON_SIZE])
{
	struct primary_peer *primary = primary_of(peer);

	for (size_t i = 0; i < hello->n_addresses; i++) {
		if (primary_peer_find(peer->services, &hello->addresses[i]) !=
		    primary)
			continue;
		in_band_import_end(primary);
		primary_peer_forget_refusals(primary);
		primary->lists_trees = false;
		return true;
	}
	snprintf(reason, REASON_SIZE,
		 "the router that connected is %s, not primary egress %s",
		 hello->n_addresses ? addr_str(&hello->addresses[0]) :
				      "nameless",
		 addr_str(&peer->address));
	return false;
}

static void stream_down(struct mirror_peer *peer, usec_t last_heard)
{
	struct primary_peer *primary = primary_of(peer);
	struct label_conflict *conflict, *next;

	context_labels_keep(primary, last_heard);
	standby_forget_sites(primary);
	STAILQ_FOREACH_SAFE(conflict, &primary->conflicts, node, next)
		free(conflict);
	STAILQ_INIT(&primary->conflicts);
	primary->n_conflicts = 0;
	primary->marked = 0;
	primary->acknowledged = 0;
	primary->reported_serial = 0;
	primary->reported = (struct mirror_report){};
	primary->resend_due = false;
}

static bool queue_conflict(struct primary_peer *primary,
			   const struct mirror_message *bind)
{
	struct label_conflict *conflict;

	/* Only a peer that never reads has more than one for every label. */
	if (primary->n_conflicts > LABEL_MAX)
		return false;
	conflict = malloc(sizeof(*conflict));
	if (!conflict)
		return false;
	conflict->label = bind->label;
	conflict->serial = bind->serial;
	STAILQ_INSERT_TAIL(&primary->conflicts, conflict, node);
	primary->n_conflicts++;
	return true;
}

/* Returns false without memory. */
static bool receive_bind(struct primary_peer *primary,
			 const struct mirror_message *bind)
{
	int err = primary_peer_bind(primary, bind);

	return err == -EEXIST ? queue_conflict(primary, bind) : !err;
}

/* A primary egress that is recovering has yet to find some of its LSPs. */
static void receive_mark(struct primary_peer *primary,
			 const struct mirror_message *mark)
{
	bool is_recovering = mark->flags & MARK_RECOVERING;

	if (is_recovering && !primary->marked)
		context_labels_sweep_services(primary);
	if (!is_recovering && (!primary->marked || primary->is_recovering))
		context_labels_sweep(primary);
	/* What an earlier agent there had listed, this one does not vouch for. */
	if (!primary->lists_trees)
		tree_list_sweep(primary, true);
	primary->is_recovering = is_recovering;
	primary->marked = mark->serial;
	primary->complete = true;
}

static bool receive(struct mirror_peer *peer,
		    const struct mirror_message *message)
{
	struct primary_peer *primary = primary_of(peer);

	switch (message->type) {
	case MIRROR_BIND:
		if (!receive_bind(primary, message))
			mirror_peer_disconnect(peer,
					       "the backup egress is out of memory");
		return true;
	case MIRROR_SITES:
		if (!standby_take_sites(primary, message))
			mirror_peer_disconnect(
				peer,
				"the backup egress has no room for the sites");
		return true;
	case MIRROR_TREE:
		if (!tree_list_take(primary, message))
			mirror_peer_disconnect(
				peer,
				"the backup egress has no room for the trees");
		return true;
	case MIRROR_WITHDRAW:
		primary_peer_withdraw(primary, message->label);
		return true;
	case MIRROR_MARK:
		if (message->serial <= primary->marked)
			return false;
		receive_mark(primary, message);
		return true;
	default:
		return false;
	}
}

static const char *
reason_to_disconnect(const struct primary_egress_settings *old,
		     const struct primary_egress_settings *new)
{
	if (new->mode != MIRROR_STREAM)
		return "the backup egress no longer takes these labels";
	if (!mirror_auth_equal(&old->auth, &new->auth))
		return "the authentication settings changed";
	if (!addr_equal(&old->other_address, &new->other_address) ||
	    !addr_equal(&old->source, &new->source))
		return "the primary egress's addresses changed";
	return NULL;
}

static void configured(struct primary_peer *primary,
		       const struct primary_egress_settings *old)
{
	const char *reason = reason_to_disconnect(old, primary->settings);

	if (reason)
		mirror_peer_disconnect(&primary->peer, reason);
}

static void run(struct primary_peer *primary, bool retry)
{
	mirror_peer_run(&primary->peer);
}

static void written(struct primary_peer *primary, bool is_current)
{
	usec_t now = primary->peer.services->now;

	if (is_current)
		primary->acknowledged = primary->marked;
	/* Keepalives bring us here often enough to need no deadline. */
	if (primary->counts.refused && primary->marked &&
	    primary->n_mirrored < primary->settings->max_labels &&
	    now >= primary->resend_not_before) {
		primary->resend_due = true;
		primary->resend_not_before = now + RESEND_INTERVAL;
	}
}

static bool next_report(struct primary_peer *primary,
			struct mirror_message *message)
{
	/* The next run finds the name. */
	if (primary->counts.unmapped && !primary->unmapped_service[0])
		return false;
	if (primary->reported_serial == primary->acknowledged &&
	    memcmp(&primary->reported, &primary->counts,
		   sizeof(primary->counts)) == 0 &&
	    strcmp(primary->reported_service, primary->unmapped_service) == 0)
		return false;
	primary->reported_serial = primary->acknowledged;
	primary->reported = primary->counts;
	memcpy(primary->reported_service, primary->unmapped_service,
	       SERVICE_NAME_SIZE);
	message->type = MIRROR_REPORT;
	message->serial = primary->acknowledged;
	message->report = primary->counts;
	memcpy(message->binding.service, primary->unmapped_service,
	       SERVICE_NAME_SIZE);
	return true;
}

static bool next_message(struct mirror_peer *peer,
			 struct mirror_message *message)
{
	struct primary_peer *primary = primary_of(peer);
	struct label_conflict *conflict = STAILQ_FIRST(&primary->conflicts);

	/* These go first, since a Report accepts every label that got none. */
	if (conflict) {
		STAILQ_REMOVE_HEAD(&primary->conflicts, node);
		primary->n_conflicts--;
		message->type = MIRROR_CONFLICT;
		message->label = conflict->label;
		message->serial = conflict->serial;
		free(conflict);
		return true;
	}
	if (primary->resend_due) {
		primary->resend_due = false;
		message->type = MIRROR_RESEND;
		return true;
	}
	return trees_next_report(primary, message) ||
	       next_report(primary, message);
}

const struct mirror_role primary_peer_role = {
	.name = "primary egress",
	.up = stream_up,
	.down = stream_down,
	.receive = receive,
	.next = next_message,
};

const struct label_source mirror_source = { configured, run, written };
