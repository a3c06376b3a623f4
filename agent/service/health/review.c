// SPDX-License-Identifier: GPL-2.0-or-later
/* Examines the services again after any change, but not without pause. */
#include <stdlib.h>

#include "service/health/health.h"

/* For each SCAN_BUDGET labels, which keeps a busy router's share near 1%. */
#define REVIEW_PAUSE (100 * MSEC)
#define INSPECT_INTERVAL (5 * SEC)

static void note_change(struct services *services,
			const struct service_findings *before,
			const struct service_findings *after)
{
	/* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison,cert-*): memset made both */
	services->changed |= memcmp(before, after, sizeof(*after)) != 0;
}

static void start_findings(struct service_findings *findings,
			   struct service_findings *before)
{
	memcpy(before, findings, sizeof(*before));
	memset(findings, 0, sizeof(*findings));
	findings->health.ok = true;
	findings->sites.ok = true;
}

static void review(struct services *services)
{
	struct review *review = services->review;
	struct service_findings before;
	struct primary_peer *primary;
	size_t count;

	start_findings(&review->findings, &before);
	count = own_review(services);
	note_change(services, &before, &review->findings);
	TAILQ_FOREACH(primary, &services->primaries, node) {
		if (primary->is_root || primary->removed)
			continue;
		start_findings(&primary->findings, &before);
		count += standby_review(primary);
		note_change(services, &before, &primary->findings);
	}
	own_sweep(services, false);
	vrfs_sweep(services, false);
	services->review_due = false;
	review->not_before = services->now + count / SCAN_BUDGET * REVIEW_PAUSE;
}

void review_run(struct services *services)
{
	struct primary_peer *primary;

	if (services->now >= services->review->inspect_at) {
		services->review->inspect_at = services->now + INSPECT_INTERVAL;
		TAILQ_FOREACH(primary, &services->primaries, node)
			standby_inspect(primary);
	}
	services->review_due |= services->changed;
	if (services->review_due &&
	    services->now >= services->review->not_before)
		review(services);
}

usec_t review_deadline(const struct services *services)
{
	const struct review *review = services->review;

	return MIN(services->review_due ? review->not_before : NEVER,
		   services->settings.n_primaries ? review->inspect_at : NEVER);
}

void services_review(struct services *services)
{
	services->review_due = true;
}

void review_destroy(struct services *services)
{
	own_sweep(services, true);
	vrfs_sweep(services, true);
	free(services->review);
}
