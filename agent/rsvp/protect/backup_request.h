/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a protected LSP asks of the LSP that is to back it up. */
#ifndef RSVP_PROTECT_BACKUP_REQUEST_H
#define RSVP_PROTECT_BACKUP_REQUEST_H

#include "rsvp/lsp/core.h"
#include "rsvp/lsp/lsp.h"

/* Configured tunnels mostly have low IDs, so backups keep to the upper half. */
#define BACKUP_TUNNEL_IDS 32768
#define BYPASS_NAME "bypass"

/* Cookies hold these numbers. */
enum backup_kind {
	BACKUP_TO_EGRESS, /* RFC 8400 */
	BACKUP_BYPASS, /* RFC 4090 section 3.2 */
	BACKUP_DETOUR, /* RFC 4090 section 3.1 */
};

struct backup_request {
	enum backup_kind kind;
	enum protection_method method;
	struct addr protects; /* the primary egress, or the next router */
	struct addr tail; /* the backup egress, or the merge point */
	uint32_t lsp_attributes; /* to copy to a backup that serves one LSP */

	/* What to avoid: routers, or a link of ours and its far end. */
	struct addr segment[ROUTE_MAX_HOPS];
	size_t n_segment;
	int ifindex;
	struct addr link;
	/* Explicit hops, which end at @tail. */
	struct path_hop hops[ROUTE_MAX_HOPS];
	size_t n_hops;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t max_links;
	uint64_t bandwidth;
	struct affinities affinities;

	/* A detour and an S2L backup have a name. A detour goes on after @tail. */
	struct lsp_key detour;
	struct span route_after;

	/* Only for a backup egress. */
	struct addr overruled; /* the primary egress's choice, not the ingress's */
	uint64_t route; /* a fingerprint of the ERO and RRO that @segment is from */
	uint32_t egress_label; /* what the primary egress gave its neighbour */
	bool keeps_label; /* or else that is given as implicit null */
};

enum request_verdict {
	REQUEST_NONE, /* we are not its branch node */
	REQUEST_UNMET, /* @problem says why; @request has what is known */
	REQUEST_CLEAR,
	REQUEST_HERE, /* clear, and the backup egress is this router */
};

/* By the ingress or by local policy, of whichever router is the branch node. */
bool backup_is_asked_for(const struct core *core, const struct rsvp_msg *path);
/* For egress protection, from the Path, the Resv and the topology. */
enum request_verdict backup_request_read(const struct core *core,
					 const struct lsp *lsp,
					 const struct rsvp_msg *path,
					 struct backup_request *request,
					 const char **problem);
void backup_request_use_method(const struct rsvp_msg *path,
			       struct backup_request *request,
			       enum protection_method method);
void backup_request_read_constraints(const struct rsvp_msg *path,
				     struct backup_request *request);

/* The router's own address, as far as the topology knows it. */
struct addr router_of(const struct core *core, const struct addr *addr);
bool same_router(const struct core *core, const struct addr *a,
		 const struct addr *b);

/* An LSP's place on a backup. See backup.h. */
struct backup_user {
	LIST_ENTRY(backup_user) link;
	LIST_ENTRY(backup_user) in_trouble;
	bool is_troubled;
	struct lsp *lsp; /* woken when the backup changes */
	struct backup *backup; /* or NULL */
	uint64_t bandwidth;
	uint64_t labels; /* a fingerprint of those that it last passed on */
};

#endif
