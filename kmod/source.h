/* SPDX-License-Identifier: GPL-2.0-only */
/* A source is something whose health groups can monitor: a BFD session or a carrier. */
#ifndef MPP_SOURCE_H
#define MPP_SOURCE_H

#include "main.h"

enum mpp_source_kind {
	MPP_SOURCE_BFD,
	MPP_SOURCE_CARRIER,
};

struct mpp_source {
	enum mpls_protect_health health; /* written under mpp_net.switch_lock */
	enum mpp_source_kind kind;
	u32 id; /* of the session, or the ifindex */
	struct list_head monitors; /* written under mpp_net.lock and switch_lock */
};

static inline void mpp_source_init(struct mpp_source *source,
				   enum mpp_source_kind kind, u32 id)
{
	source->health = MPLS_PROTECT_HEALTH_UNKNOWN;
	source->kind = kind;
	source->id = id;
	INIT_LIST_HEAD(&source->monitors);
}

/* Needs mpp_net.lock. */
static inline bool mpp_source_in_use(const struct mpp_source *source)
{
	return !list_empty(&source->monitors);
}

/*
 * Records @health, switches the groups that it affects and sends their events.
 * For process or softirq context. It takes switch_lock and never calls back,
 * so the caller may hold locks of its own.
 */
void mpp_source_report(struct mpp_net *mn, struct mpp_source *source,
		       enum mpls_protect_health health);
/* The same for a carrier, whose health it reads under that lock. */
void mpp_source_reread(struct mpp_net *mn, struct mpp_source *source);

#endif
