// SPDX-License-Identifier: GPL-2.0-or-later
/* The primary egress's end of labels in band: it keeps a snapshot of its exports. */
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
	return bind->binding.kind == BINDING_OPAQUE ? RANK_OPAQUE : RANK_NAMED;
}

/* Returns how many labels with a meaning were left out. */
static uint32_t fill(const struct services *services, struct snapshot *snapshot)
{
	struct mirror_message bind = {};
	uint32_t left_out = 0;

	snapshot_begin(snapshot);
	for (enum rank rank = 0; rank < N_RANKS; rank++) {
		for (bind.label = 0; exports_next_bind(services, &bind);) {
			if (bind.is_unpinned || bind.flags & BIND_EXEMPT)
				bind.binding = (struct binding){};
			if (rank_of(&bind) == rank &&
			    !snapshot_add(snapshot, &bind))
				left_out += rank != RANK_OPAQUE;
		}
	}
	return left_out;
}

static void bring_up_to_date(struct services *services)
{
	struct in_band_export *out = &services->in_band;
	struct snapshot snapshot;

	if (out->exports_serial == services->serial &&
	    out->snapshot.header.epoch == out->epoch)
		return;
	out->exports_serial = services->serial;
	out->left_out = fill(services, &snapshot);
	snapshot.header.epoch = out->epoch;
	snapshot.header.serial = out->snapshot.header.serial;
	snapshot_finish(&snapshot);
	if (snapshot.len == out->snapshot.len &&
	    !memcmp(snapshot.bytes, out->snapshot.bytes, snapshot.len))
		return;
	if (!++snapshot.header.serial)
		snapshot.header.epoch = ++out->epoch;
	snapshot_finish(&snapshot);
	out->snapshot = snapshot;
	services->changed = true;
}

void services_set_clock_origin(struct services *services, usec_t origin)
{
	services->in_band.clock_origin = origin;
}

size_t service_export_labels(struct services *services,
			     uint8_t bytes[IN_BAND_LABELS_MAX],
			     struct service_health *health)
{
	const struct in_band_export *out = &services->in_band;

	bring_up_to_date(services);
	*health = (struct service_health){ .ok = true };
	if (!exports_health(services, health) && out->left_out)
		service_health_set(health, TROUBLE_REFUSED,
				   "the %d bytes for labels in band have no room for %u of this router's labels",
				   IN_BAND_LABELS_MAX, out->left_out);
	memcpy(bytes, out->snapshot.bytes, out->snapshot.len);
	return out->snapshot.len;
}

void in_band_export_run(struct services *services)
{
	struct in_band_export *out = &services->in_band;

	if (!out->epoch)
		out->epoch = (out->clock_origin + services->now) / MSEC + 1;
	/* Each snapshot costs a walk over all labels, and most routers need none. */
	if (out->snapshot.len)
		bring_up_to_date(services);
}
