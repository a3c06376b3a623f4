// SPDX-License-Identifier: GPL-2.0-or-later
/* The primary egress's end of labels in band: it keeps a digest of its exports. */
#include "service/table/internal.h"

/* The order in which labels get the room. */
enum rank {
	RANK_LSP, /* no label below it is of any use without it */
	RANK_NAMED,
	RANK_OPAQUE,
	N_RANKS,
};

static enum rank rank_of(const struct mirror_message *bind)
{
	if (bind->flags & BIND_LSP)
		return RANK_LSP;
	return bind->meaning.kind == MEANING_OPAQUE ? RANK_OPAQUE : RANK_NAMED;
}

/* Returns how many labels with a meaning were left out. */
static uint32_t fill(const struct mirror *mirror, struct digest *digest)
{
	struct mirror_message bind = {};
	uint32_t left_out = 0;

	digest_begin(digest);
	for (enum rank rank = 0; rank < N_RANKS; rank++) {
		for (bind.label = 0; exports_next_bind(mirror, &bind);) {
			if (bind.is_unpinned)
				bind.meaning = (struct meaning){};
			if (rank_of(&bind) == rank && !digest_add(digest, &bind))
				left_out += rank != RANK_OPAQUE;
		}
	}
	return left_out;
}

static void bring_up_to_date(struct mirror *mirror)
{
	struct in_band_export *out = &mirror->in_band;
	struct digest digest;

	if (out->exports_serial == mirror->serial &&
	    out->digest.header.epoch == out->epoch)
		return;
	out->exports_serial = mirror->serial;
	out->left_out = fill(mirror, &digest);
	digest.header.epoch = out->epoch;
	digest.header.serial = out->digest.header.serial;
	digest_finish(&digest);
	if (digest.len == out->digest.len &&
	    !memcmp(digest.bytes, out->digest.bytes, digest.len))
		return;
	if (!++digest.header.serial)
		digest.header.epoch = ++out->epoch;
	digest_finish(&digest);
	out->digest = digest;
	mirror->changed = true;
}

void mirror_set_clock_origin(struct mirror *mirror, usec_t origin)
{
	mirror->in_band.clock_origin = origin;
}

size_t in_band_export(struct mirror *mirror, uint8_t bytes[IN_BAND_LABELS_MAX],
		      struct mirror_health *health)
{
	const struct in_band_export *out = &mirror->in_band;

	bring_up_to_date(mirror);
	*health = (struct mirror_health){ .ok = true };
	if (!exports_health(mirror, health) && out->left_out)
		mirror_health_set(health, TROUBLE_REFUSED,
				  "the %d bytes for labels in band have no room for %u of this router's labels",
				  IN_BAND_LABELS_MAX, out->left_out);
	memcpy(bytes, out->digest.bytes, out->digest.len);
	return out->digest.len;
}

void in_band_export_run(struct mirror *mirror)
{
	struct in_band_export *out = &mirror->in_band;

	if (!out->epoch)
		out->epoch = (out->clock_origin + mirror->now) / MSEC + 1;
	/* Each digest costs a walk over all labels, and most routers need none. */
	if (out->digest.len)
		bring_up_to_date(mirror);
}
