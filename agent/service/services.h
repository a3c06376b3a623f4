/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Services, and the labels that lead to them. A primary egress exports what its
 * labels are bound to, and its backup egress keeps that in a context table (RFC 8400
 * sections 5.2 and 5.3). One router may play both roles.
 *
 * Inputs only record what changed, and services_run() does a bounded part of what
 * follows. Nothing here knows of RSVP: a protocol holds a table through requests.h,
 * and fib/ times the recovery. Functions that return int give 0 or a negative errno.
 *
 *   services.c, configure.c  the life of struct services, and its settings
 *   primary_peer.c           the life of each primary egress, and of its sources
 *   requests.c, status.c     what protocols ask, and what an operator sees
 *   table/                   the exports and the context tables
 *   health/                  whether each service can be delivered, and to which sites
 *   transport/               the mirror's sockets, which are the only ones here
 *
 * Labels come from three sources, through table/source.c:
 *
 *   mirror/                  a stream between the two egresses
 *   in_band/                 a snapshot that a protocol carries
 *   manual.c                 the operator
 */
#ifndef SERVICE_SERVICES_H
#define SERVICE_SERVICES_H

#include "base/link.h"
#include "base/log.h"
#include "service/requests.h"
#include "service/settings.h"

enum context_action {
	CONTEXT_DROP, /* and count */
	CONTEXT_POP, /* go on in the same table, or to its default service */
	CONTEXT_DELIVER, /* in the VRF or lsp device @ifindex; 0 for main */
	CONTEXT_NEIGHBOR, /* hand to @neighbor on @ifindex */
	CONTEXT_TABLE, /* go on in the table @context, which exists */
};

struct context_target {
	enum context_action action;
	int ifindex;
	struct addr neighbor;
	uint32_t link_serial; /* of @ifindex, as in struct link_id */
	enum payload payload; /* anything else is dropped */
	uint32_t context;
	uint64_t cookie; /* of its table or label, for the next agent */
};

/*
 * The kernel's context tables. Each "set" creates its object or replaces it
 * atomically. Whatever fails is tried again; -ENOENT from a removal counts as
 * success. No operation may call back into the mirror.
 */
struct context_ops {
	/*
	 * @fallback is the default service: never a pop, and a drop if there
	 * is none. The entries of an existing table stay.
	 */
	int (*set_table)(void *arg, uint32_t context,
			 const struct context_target *fallback);
	/* Its entries go with it. */
	int (*remove_table)(void *arg, uint32_t context);
	int (*set_entry)(void *arg, uint32_t context, uint32_t label,
			 const struct context_target *target);
	int (*remove_entry)(void *arg, uint32_t context, uint32_t label);
	/* NULL if there is none. */
	const struct link_id *(*link_by_index)(void *arg, int ifindex);
	const struct link_id *(*link_by_name)(void *arg, const char *name);
	/* The VRF with the next higher ifindex, or NULL. */
	const struct link_id *(*next_vrf)(void *arg, int ifindex);
	/* False only if the kernel is seen to have no such entry, or another. */
	bool (*has_entry)(void *arg, uint32_t context, uint32_t label,
			  const struct context_target *target);
	/* A change is followed by services_review(), as long as this is asked often. */
	bool (*neighbor_answers)(void *arg, int ifindex,
				 const struct addr *addr);
	/* services_want_routes() has become true for another VRF. */
	void (*ask_for_routes)(void *arg);
};

struct services_env {
	const struct context_ops *contexts;
	void *contexts_arg;
	/* For core_services_changed(). Called only at the end of services_run(). */
	void (*changed)(void *arg);
	void *changed_arg;
	struct logger logger;
};

/* An entry of the stock MPLS table. Of several next hops, give the first. */
struct mpls_route {
	uint32_t label;
	int ifindex;
	struct addr via; /* unset for "16 dev red" */
	bool swaps; /* some next hop pushes a label other than implicit null */
	bool multipath;
	bool by_daemon; /* which may give the label another meaning when it restarts */
};

/* A label that bgpd's configuration gives to a VRF. */
struct label_pin {
	uint32_t label;
	char vrf[IFNAMSIZ]; /* empty for the default VRF */
};

/* One with which bgpd exports the routes of a VRF. */
struct route_target {
	char vrf[IFNAMSIZ];
	uint64_t hash; /* of its text; the same in every release */
};

enum route_kind {
	ROUTE_ELSEWHERE, /* into the backbone, or nowhere */
	ROUTE_CONNECTED, /* to a customer's link */
	ROUTE_GATEWAY, /* to a router on such a link */
};

/* The best route to a prefix. It has no padding. */
struct vrf_route {
	struct prefix prefix;
	uint8_t kind; /* enum route_kind */
	uint8_t is_live; /* its link has a carrier, and its gateway answers */
};

struct vrf_routes {
	int ifindex;
	bool forwards[2]; /* IPv4, and IPv6 */
	struct vrf_route *routes;
	size_t n_routes;
};

struct services;

/* Give it its settings, the links and the MPLS table before it first runs. */
struct services *services_create(const struct services_env *env);
/* Leaves the kernel's tables as they are. Close every stream first. */
void services_destroy(struct services *services);
/* Copies @settings and applies the difference. On failure nothing changes. */
int services_configure(struct services *services,
		       const struct services_settings *settings);

/*
 * The time since 1970 at which the clock of services_run() read zero. Labels in
 * band carry the time of the first run, so give it before that.
 */
void services_set_clock_origin(struct services *services, usec_t origin);

void services_run(struct services *services, usec_t now);
/* When to run next, or NEVER. Any call may move it, into the past too. */
usec_t services_deadline(const struct services *services);

/* The name stands for another link now, or for none. */
void services_link_changed(struct services *services, const char *name);
int services_set_route(struct services *services,
		       const struct mpls_route *route);
void services_remove_route(struct services *services, uint32_t label);
/*
 * A routing daemon's label is mirrored once it is known whether it is pinned.
 * Whenever this number has changed, ask bgpd, and give the answer with it.
 */
uint64_t services_pin_question(const struct services *services);
/* Copies @pins. After a failure, no label counts as pinned. */
int services_set_pins(struct services *services, uint64_t question,
		      const struct label_pin *pins, size_t n);
/* Copies them. They may come in any order, and more than once. */
int services_set_route_targets(struct services *services,
			       const struct route_target *targets, size_t n);
/* bgpd has not answered, so what it last said holds. */
void services_keep_pins(struct services *services, uint64_t question);
/* Whether the routes of that VRF should be given, and again after each change. */
bool services_want_routes(const struct services *services, int ifindex);
/* Copies them. They may come in any order. */
int services_set_routes(struct services *services,
			const struct vrf_routes *routes);
/* A link or a neighbour may have gone up or down. */
void services_review(struct services *services);
/* Routes that are not set again between these two are removed. */
void services_begin_resync(struct services *services);
void services_end_resync(struct services *services);
/* The kernel lost the context tables, so that all must be written again. */
void services_reprogram(struct services *services);
/* Some tables and labels may be gone from the kernel, so all are written again. */
void services_rewrite(struct services *services);

/*
 * What an earlier agent left in the kernel: every table, and then every label.
 * Report them after services_configure() and before the first run. @fallback has
 * the table's cookie. Inheriting a table begins the recovery.
 */
int services_inherit_table(struct services *services, uint32_t context,
			   const struct context_target *fallback);
int services_inherit_label(struct services *services, usec_t now,
			   uint32_t context, uint32_t label, uint64_t cookie);
/*
 * Between these two the core is finding its LSPs again. Inherited tables count
 * as used, and backup egresses keep the LSP labels that are not yet published.
 */
void services_begin_recovery(struct services *services);
void services_end_recovery(struct services *services);

/*
 * Binds a label by hand in the table of @primary_egress, or with NULL there,
 * among the labels that this router mirrors. A NULL @service is a pop. Such a
 * binding overrides a mirrored one and survives a reload. On failure @reason
 * says why.
 */
int services_add_label(struct services *services,
		       const struct addr *primary_egress, uint32_t label,
		       const char *service, char reason[REASON_SIZE]);
int services_remove_label(struct services *services,
			  const struct addr *primary_egress, uint32_t label,
			  char reason[REASON_SIZE]);

#endif
