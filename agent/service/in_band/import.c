// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The backup egress's end of labels in band. Each snapshot is applied like a
 * stream that starts, sends its labels and lives until the next one.
 */
#include <errno.h>

#include "service/table/primary_peer.h"

static bool is_newer(const struct snapshot_header *a,
		     const struct snapshot_header *b)
{
	return a->epoch != b->epoch ? a->epoch > b->epoch :
				      a->serial > b->serial;
}

/*
 * A late copy looks the same as the labels of a router whose clock went back, so
 * only what both say is forwarded. Returns whether that is news.
 */
static bool note_older(struct primary_peer *primary,
		       const struct snapshot *snapshot)
{
	struct in_band_import *in = &primary->in_band;
	const struct snapshot_header *header = &snapshot->header;

	if (header->epoch == in->snapshot.header.epoch ||
	    header->epoch == in->past_epoch ||
	    (in->older.len && !is_newer(header, &in->older.header)))
		return false;
	in->older = *snapshot;
	return true;
}

int in_band_import(struct primary_peer *primary, const uint8_t *bytes,
		   size_t len)
{
	struct in_band_import *in = &primary->in_band;
	struct snapshot snapshot;

	if (!snapshot_parse(&snapshot, bytes, len)) {
		mirror_peer_failed(&primary->peer, "malformed labels in band");
		return -EBADMSG;
	}
	if (!in->snapshot.len ||
	    is_newer(&snapshot.header, &in->snapshot.header)) {
		if (snapshot.header.epoch != in->snapshot.header.epoch) {
			in->past_epoch = in->snapshot.header.epoch;
			in->older.len = 0;
		}
		in->snapshot = snapshot;
	} else if (!note_older(primary, &snapshot)) {
		return 0;
	}
	/* Holds count from now, and only a run knows the time. */
	in->due = true;
	primary->peer.services->work_due = true;
	return 0;
}

static bool is_disputed(const struct in_band_import *in,
			const struct mirror_message *bind)
{
	struct mirror_message other;

	for (size_t offset = 0;
	     in->older.len && snapshot_next(&in->older, &offset, &other);)
		if (other.label == bind->label)
			return !binding_equal(&other.binding, &bind->binding);
	return in->older.len;
}

/* Makes it opaque, and with it the table of a backup LSP that it names. */
static void doubt_label(struct primary_peer *primary,
			struct context_label *entry)
{
	context_table_claim(entry, NULL);
	context_label_bind(primary, entry, &(struct binding){}, false);
}

static void apply_bind(struct primary_peer *primary,
		       const struct mirror_message *bind)
{
	struct context_label *entry = context_label_find(primary, bind->label);
	struct in_band_import *in = &primary->in_band;
	bool unknown = !entry || entry->state == BINDING_NONE;
	int err = primary_peer_bind(primary, bind);

	if (err == -EEXIST)
		in->conflicts++;
	else if (err)
		primary_peer_write_failed(primary, err);
	entry = context_label_find(primary, bind->label);
	/* While it was left out, it may have had another meaning. */
	if (unknown && entry && entry->state == BINDING_LIVE &&
	    bind->binding.kind != BINDING_OPAQUE &&
	    snapshot_may_lack(&in->applied, bind->label))
		context_label_hold(primary, entry);
}

/* Whatever may have been rebound without our knowledge becomes opaque. */
static void doubt_missing_labels(struct primary_peer *primary,
				 const struct snapshot_header *header)
{
	struct context_label *entry, *next;

	for (entry = context_label_from(primary, header->first_left_out);
	     entry && entry->label <= header->last_left_out; entry = next) {
		next = context_label_next(entry);
		if (entry->state != BINDING_NONE && entry->state != BINDING_LIVE)
			doubt_label(primary, entry);
	}
}

static void apply(struct primary_peer *primary)
{
	struct in_band_import *in = &primary->in_band;
	const struct snapshot_header *header = &in->snapshot.header;
	const struct snapshot_header any_label = { .last_left_out = LABEL_MAX };
	struct mirror_message bind;

	context_labels_keep(primary, primary->peer.services->now);
	primary_peer_forget_refusals(primary);
	in->conflicts = 0;
	for (size_t offset = 0; snapshot_next(&in->snapshot, &offset, &bind);)
		if (!is_disputed(in, &bind))
			apply_bind(primary, &bind);
	doubt_missing_labels(primary, in->older.len ? &any_label : header);
	context_labels_sweep(primary);
	if (header->incomplete || in->older.len)
		context_tables_doubt_unclaimed(primary);
	in->applied = *header;
	in->n_mirrored = primary->n_mirrored;
	in->due = false;
	primary->complete = true;
}

void in_band_import_end(struct primary_peer *primary)
{
	if (!primary->in_band.snapshot.len)
		return;
	primary->in_band = (struct in_band_import){};
	context_labels_keep(primary, primary->peer.services->now);
	if (primary->settings->mode == MIRROR_OFF)
		context_labels_sweep(primary);
}

static void configured(struct primary_peer *primary,
		       const struct primary_egress_settings *old)
{
	primary->in_band.due = true;
}

static void run(struct primary_peer *primary, bool retry)
{
	if (primary->settings->mode != MIRROR_IN_BAND)
		in_band_import_end(primary);
	else if (primary->in_band.snapshot.len &&
		 (primary->in_band.due || retry))
		apply(primary);
}

static void written(struct primary_peer *primary, bool is_current)
{
	struct in_band_import *in = &primary->in_band;

	/* A label that has gone may have been what stood in the way. */
	if ((in->conflicts || primary->counts.refused) &&
	    primary->n_mirrored < in->n_mirrored) {
		in->due = true;
		primary->peer.services->work_due = true;
	}
}

const struct label_source in_band_source = { configured, run, written };

enum mirror_trouble in_band_import_health(const struct primary_peer *primary,
					  const char *name,
					  struct service_health *health)
{
	const struct in_band_import *in = &primary->in_band;

	if (in->applied.version > SNAPSHOT_VERSION)
		return service_health_set(
			health, TROUBLE_REFUSED,
			"%s sends its labels in band in version %u, and this router knows only %d",
			name, in->applied.version, SNAPSHOT_VERSION);
	if (in->older.len)
		return service_health_set(
			health, TROUBLE_HELD,
			"labels of %s come from before its last start, so only those that have not changed are forwarded; if its clock was set back, reload with 'mirror off' and again with 'mirror in-band'",
			name);
	if (in->applied.incomplete)
		return service_health_set(
			health, TROUBLE_REFUSED,
			"not all labels of %s fit in band; this router lacks some from %u to %u",
			name, in->applied.first_left_out,
			in->applied.last_left_out);
	if (in->conflicts)
		return service_health_set(
			health, TROUBLE_HELD,
			"this router drops %u of the LSP labels of %s, which it knows with another meaning",
			in->conflicts, name);
	return TROUBLE_NONE;
}
