/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Whether the services can be delivered. A site is a prefix of a VRF that lies behind
 * one of this router's customer links. The primary egress sends its sites over the
 * mirror, and the backup egress looks each up in its own VRF.
 *
 *   review.c   struct review: when the next two run
 *   own.c      struct own_service: what a primary egress finds, and sends
 *   standby.c  struct site_list: what a backup egress is sent, and finds
 *   tree.c     struct tree_report: what becomes of each tree, here and on the other
 *   vrf.c      struct vrf: the routes of each VRF that either has asked for
 *
 * What is found of sites only changes the status. It never moves or drops a packet.
 */
#ifndef SERVICE_HEALTH_HEALTH_H
#define SERVICE_HEALTH_HEALTH_H

#include "service/table/primary_peer.h"

/* Connected subnets are a service's sites only where it has no others. */
enum site_class {
	SITES_IPV4,
	SITES_IPV6,
	SITES_CONNECTED,
	N_SITE_CLASSES,
};

struct vrf {
	RB_ENTRY(vrf) node;
	struct vrf_routes all; /* sorted, and owned */
	uint64_t version; /* a fingerprint of that, or 0 until it is known */
	uint8_t lengths[2][128 / NBBY + 1]; /* a bit for each that a route has */
	struct vrf_route *sites; /* the live ones */
	size_t n_sites;
	uint64_t sites_version;
	uint32_t n_known[N_SITE_CLASSES];
	uint32_t n_live[N_SITE_CLASSES];
	const struct site_list *first_list; /* scratch, for standby.c */
	bool is_wanted; /* in this review */
};

struct review {
	usec_t not_before;
	usec_t inspect_at;
	RB_HEAD(vrfs, vrf) vrfs;
	RB_HEAD(own_services, own_service) own_services;
	uint64_t last_serial; /* of a list of sites */
	uint64_t tree_tables; /* a fingerprint of those that our trees lead into */
	struct service_findings findings;
};

static inline enum site_class class_of(const struct vrf_route *site)
{
	if (site->kind == ROUTE_CONNECTED)
		return SITES_CONNECTED;
	return site->prefix.addr.family == AF_INET6 ? SITES_IPV6 : SITES_IPV4;
}

static inline bool has_routed(const uint32_t counts[N_SITE_CLASSES])
{
	return counts[SITES_IPV4] || counts[SITES_IPV6];
}

/* The first fault stands. */
#define note_fault(health, ...)                                            \
	((health)->ok ? (void)service_health_set(health, TROUBLE_UNMAPPED, \
						 __VA_ARGS__) :            \
			(void)0)

/* A label's share of the digest in struct service_findings. */
uint32_t label_digest(uint32_t label);

/* review.c */
void review_run(struct services *services);
usec_t review_deadline(const struct services *services);
void review_destroy(struct services *services);

/* own.c. This and standby_review() return how many labels they saw. */
size_t own_review(struct services *services);
/* As next() in struct mirror_role. */
bool own_next_sites(struct services *services, struct sites_cursor *cursor,
		    struct mirror_message *message);
/* With @all, even those that the last review found. */
void own_sweep(struct services *services, bool all);

/* standby.c */
size_t standby_review(struct primary_peer *primary);
/* Writes again what somebody else has deleted or changed in the kernel. */
void standby_inspect(struct primary_peer *primary);
/* False without room. */
bool standby_take_sites(struct primary_peer *primary,
			const struct mirror_message *message);
void standby_forget_sites(struct primary_peer *primary);

/* tree.c */
/* A number for the routing table that the link @name is in, or 0 if there is no such link. */
uint32_t tree_table(struct services *services, const char *name);
void trees_review_own(struct services *services);
void trees_review_standby(struct primary_peer *primary);
/* As next() in struct mirror_role. */
bool trees_next_report(struct primary_peer *primary,
		       struct mirror_message *message);
/* False without memory. */
bool trees_take_report(struct backup_peer *backup,
		       const struct mirror_message *message);
/* What @named says of @tree, or with NULL, the worst that any backup egress says. */
void trees_reported(struct services *services, const struct backup_peer *named,
		    const struct session *tree, struct tree_health *health);
void trees_forget_reports(struct backup_peer *backup);

/* vrf.c */
struct vrf *vrf_find(const struct services *services, int ifindex);
/* Keeps it for another review. NULL, with a fault, until its routes are known. */
const struct vrf *vrf_want(struct services *services, const struct link_id *link,
			   struct service_health *health);
/* Whether a packet for @site would leave by a customer link that works. */
bool vrf_reaches(const struct vrf *vrf, const struct prefix *site);
void vrfs_sweep(struct services *services, bool all);

#endif
