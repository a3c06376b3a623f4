/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The mirror's state, for display. Each iterator fills in the first record
 * after a key and returns false when there is none, so a listing can be resumed
 * after any change. Strings are printable ASCII.
 */
#ifndef SERVICE_STATUS_H
#define SERVICE_STATUS_H

#include "service/services.h"

enum peer_role {
	PEER_BACKUP_EGRESS,
	PEER_PRIMARY_EGRESS,
};

struct peer_status {
	struct addr address;
	/* "off", "in-band", "down", "synchronizing" or "synchronized" */
	const char *state;
	bool authenticated; /* by a key */
	usec_t since; /* when the stream last came up or went down, or NEVER */
	char last_error[REASON_SIZE];
	uint64_t connections;
	/* The peer's labels here, or ours there as it last reported them. */
	uint32_t labels;
	uint32_t unmapped; /* without a local counterpart */
	uint32_t held; /* rebound, and dropped until rebind-hold has passed */
	uint32_t awaited; /* withdrawn less than rebind-hold ago */
	uint32_t refused; /* over the limit */
	uint32_t unpinned; /* dropped, since a routing daemon may rebind them */
	struct service_health health;
};

struct context_status {
	uint32_t id;
	struct addr primary_egress;
	bool for_tunnel_root; /* whose address @primary_egress then is */
	bool for_backup_lsp; /* holds only the service of @backup_lsp */
	struct session backup_lsp;
	bool suppressed; /* it drops, since this router is a leaf of its tree */
	uint32_t users;
	uint32_t labels;
	char default_service[SERVICE_NAME_SIZE]; /* or empty */
	struct context_target fallback;
	char device[IFNAMSIZ]; /* the name of @fallback's ifindex */
};

struct label_status {
	uint32_t label;
	char service[SERVICE_NAME_SIZE]; /* empty for a pop */
	/* "kernel", "lsp", "config" or "manual"; in a context also "mirror" */
	const char *origin;
	/*
	 * "active" or "unpinned"; for an export also "unprotected"; in a context
	 * table also "stale", "held", "suppressed", "unmapped" or "failed"
	 */
	const char *state;
	/* The rest is only for a label in a context table. */
	usec_t held_until; /* 0 unless held */
	struct context_target target;
	char device[IFNAMSIZ];
};

/* How much of a primary egress's service this router reaches by itself. */
struct cover_status {
	struct addr primary_egress;
	char service[SERVICE_NAME_SIZE];
	char vrf[IFNAMSIZ];
	uint32_t prefixes;
	uint32_t reached;
};

/* Gives the one after @status, which starts zeroed. */
bool services_next_cover(struct services *services, struct cover_status *status);
/* The first site from *@index on that is not reached. It moves *@index past it. */
bool services_next_unreached(struct services *services,
			     const struct cover_status *cover, uint64_t *index,
			     struct prefix *prefix);

/* Start with @after NULL, which may otherwise point into @status. */
bool services_next_peer(const struct services *services, enum peer_role role,
			const struct addr *after, struct peer_status *status);
/* Start these with @after 0. */
bool services_next_context(const struct services *services, uint32_t after,
			   struct context_status *status);
bool services_next_context_label(const struct services *services,
				 uint32_t context, uint32_t after,
				 struct label_status *status);
/* The labels that this router mirrors to its backup egresses. */
bool services_next_export(const struct services *services, uint32_t after,
			  struct label_status *status);
/* Those of the kernel's own MPLS table. 0 after the last. */
uint32_t services_next_kernel_label(const struct services *services,
				    uint32_t after);
/* How many of the exports are unpinned. */
uint32_t services_unpinned_exports(const struct services *services);
/* Whether the kernel's own MPLS table has the label of a service. */
bool services_use_kernel_labels(const struct services *services);
/* Whether any backup egress gets them, by a stream or in band. */
bool services_is_exporting(const struct services *services);

#endif
