// SPDX-License-Identifier: GPL-2.0-or-later
/* The backup egress's end of a stream. */
#include <limits.h>
#include <stdlib.h>

#include "mirror/primary_peer.h"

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
		if (primary_peer_find(peer->mirror, &hello->addresses[i]) !=
		    primary)
			continue;
		/* Whichever of these still exist are about to be sent again. */
		free(primary->refused);
		primary->refused = NULL;
		primary->counts.refused = 0;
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
	struct context_label *entry;

	for (entry = context_label_from(primary, 0); entry;
	     entry = context_label_next(entry)) {
		if (entry->state != BINDING_LIVE)
			continue;
		entry->state = BINDING_KEPT;
		entry->confirmed = last_heard;
	}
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

/* What was refused stays missing, and is reported, until it is sent again. */
static bool set_refused(struct primary_peer *primary, uint32_t label,
			bool refused)
{
	if (!primary->refused && refused)
		primary->refused = calloc((LABEL_MAX + 1) / NBBY, 1);
	if (!primary->refused)
		return !refused;
	if (refused && isclr(primary->refused, label)) {
		setbit(primary->refused, label);
		primary->counts.refused++;
	} else if (!refused && isset(primary->refused, label)) {
		clrbit(primary->refused, label);
		primary->counts.refused--;
	}
	return true;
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

static bool is_taken(const struct primary_peer *primary,
		     const struct context_label *entry,
		     const struct meaning *meaning)
{
	struct meaning own;

	if (context_label_by_hand(primary, entry, &own))
		return !meaning_equal(&own, meaning);
	return entry->state != BINDING_NONE &&
	       (entry->held || !meaning_equal(&entry->meaning, meaning));
}

/*
 * An LSP in local repair may use its label for any length of time, so no hold
 * is long enough: the primary egress has to choose another. If it signalled
 * this one while we were out of reach, packets of both meanings may arrive.
 */
static bool refuse_lsp_label(struct primary_peer *primary,
			     struct context_label *entry,
			     const struct mirror_message *bind)
{
	struct context_table *table = NULL;

	context_table_claim(entry, NULL);
	if (bind->flags & BIND_IN_USE) {
		if (entry->state != BINDING_NONE)
			entry->meaning = (struct meaning){};
		if (bind->has_backup)
			table = context_table_of_lsp(primary, &bind->backup);
	}
	if (table && !meaning_equal(&table->meaning, &bind->meaning)) {
		table->meaning = (struct meaning){};
		context_table_update(table);
	}
	context_label_withdraw(primary, entry);
	return queue_conflict(primary, bind);
}

/* Returns false without memory. */
static bool receive_bind(struct primary_peer *primary,
			 const struct mirror_message *bind)
{
	struct context_label *entry = context_label_find(primary, bind->label);
	struct context_table *table = NULL;
	bool lsp = bind->flags & BIND_LSP;

	if (lsp && entry && is_taken(primary, entry, &bind->meaning))
		return refuse_lsp_label(primary, entry, bind);
	if ((!entry || entry->state == BINDING_NONE) &&
	    primary->n_mirrored >= primary->settings->max_labels)
		return set_refused(primary, bind->label, true);
	set_refused(primary, bind->label, false);

	entry = context_label_get(primary, bind->label);
	if (!entry)
		return false;
	context_label_bind(primary, entry, &bind->meaning, lsp);
	if (lsp && bind->has_backup) {
		table = context_table_of_lsp(primary, &bind->backup);
		if (!table)
			table = context_table_create(primary, &bind->backup);
		if (!table)
			return false;
	}
	context_table_claim(entry, table);
	return true;
}

static void receive_withdraw(struct primary_peer *primary, uint32_t label)
{
	struct context_label *entry = context_label_find(primary, label);

	set_refused(primary, label, false);
	if (entry)
		context_label_withdraw(primary, entry);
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
	case MIRROR_WITHDRAW:
		receive_withdraw(primary, message->label);
		return true;
	case MIRROR_MARK:
		if (message->serial <= primary->marked)
			return false;
		if (!primary->marked)
			context_labels_sweep(primary);
		primary->marked = message->serial;
		primary->complete = true;
		return true;
	default:
		return false;
	}
}

void primary_peer_ask_again(struct primary_peer *primary)
{
	usec_t now = primary->peer.mirror->now;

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
	memcpy(message->meaning.service, primary->unmapped_service,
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
	return next_report(primary, message);
}

const struct mirror_role primary_peer_role = {
	.name = "primary egress",
	.up = stream_up,
	.down = stream_down,
	.receive = receive,
	.next = next_message,
};
