/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The state that all of service/ shares. On a primary egress:
 *
 *   export.c         struct export: what each label is bound to, in order of change
 *   permanence.c     which labels are pinned, and which were reassigned
 *
 * On a backup egress, with the structures of primary_peer.h:
 *
 *   source.c         takes a binding from any source
 *   context_label.c  struct context_label: when it forwards, is held or goes
 *   context_entry.c  its entry in the kernel
 *   context_table.c  struct context_table, and its default service
 *   resolve.c        what a service's name comes to here
 *   leaf.c           the trees that this router delivers anyway
 *   adopt.c          what an earlier agent left, known by cookie.c
 *
 * peer.c has the health and the log of either role, and settings.c the searches.
 */
#ifndef SERVICE_TABLE_INTERNAL_H
#define SERVICE_TABLE_INTERNAL_H

#include <bsd/sys/queue.h>
#include <bsd/sys/tree.h>

#include "service/in_band/format.h"
#include "service/mirror/stream.h"
#include "service/status.h"

/* RB_GENERATE_STATIC needs __unused, which libbsd cannot define on glibc. */
#define STATIC_TREE(name, type, field, cmp)          \
	RB_GENERATE_INTERNAL(name, type, field, cmp, \
			     __attribute__((unused)) static)

/* How many labels one services_run() looks at again, in each table. */
#define SCAN_BUDGET 4096

static inline usec_t time_after(usec_t start, usec_t duration)
{
	return duration > NEVER - start ? NEVER : start + duration;
}

/*
 * A walk over a table that spans several runs. One that is asked for during
 * another follows it, so that constant change cannot starve the last labels.
 */
struct label_scan {
	bool running;
	bool again;
	uint32_t next;
};

static inline void label_scan_start(struct label_scan *scan)
{
	scan->again = scan->running && scan->next;
	scan->running = true;
}

static inline void label_scan_finish(struct label_scan *scan)
{
	*scan = (struct label_scan){ .running = scan->again };
}

/* Why a peer is in ill health. A new cause is logged; a new count is not. */
enum mirror_trouble {
	TROUBLE_NONE,
	TROUBLE_INCOMPLETE,
	TROUBLE_FAILED,
	TROUBLE_REFUSED,
	TROUBLE_UNPINNED,
	TROUBLE_UNMAPPED,
	TROUBLE_HELD,
};

struct mirror_peer;

/* A role's part in a stream, between the peer's Hello and the end. */
struct mirror_role {
	const char *name; /* of the peer's role */
	/* Returns false, with a @reason, to refuse the peer's Hello. */
	bool (*up)(struct mirror_peer *peer, const struct mirror_message *hello,
		   char reason[REASON_SIZE]);
	void (*down)(struct mirror_peer *peer, usec_t last_heard);
	/* Returns false for a type that the peer's role does not send. */
	bool (*receive)(struct mirror_peer *peer,
			const struct mirror_message *message);
	/* Fills in a zeroed @message, or returns false with nothing to say. */
	bool (*next)(struct mirror_peer *peer, struct mirror_message *message);
};

struct mirror_peer {
	struct services *services;
	const struct mirror_role *role;
	struct addr address;
	struct addr local; /* an address to claim besides the router's own */
	struct stream *stream; /* never one that has failed */
	bool up; /* its Hello was accepted */
	usec_t since;
	uint64_t connections;
	char last_error[REASON_SIZE];
	usec_t quiet_until; /* no failed attempt is logged before this */
	enum mirror_trouble trouble;
	struct service_health health; /* as of the last run */
};

/* How much of the lists of sites a stream has had. See health/own.c. */
struct sites_cursor {
	uint64_t sent; /* the serial of the last whole list */
	uint64_t sending;
	size_t offset;
};

/* A backup egress, as its primary egress sees it. */
struct backup_peer {
	struct mirror_peer peer;
	TAILQ_ENTRY(backup_peer) node;
	const struct backup_egress_settings *settings;
	/* Serials of the current stream. */
	uint64_t sent;
	uint64_t marked;
	uint64_t acknowledged;
	uint64_t ever_acknowledged; /* on any stream; its table is no older */
	struct mirror_report report;
	char unmapped_service[SERVICE_NAME_SIZE];
	/* For ready-timeout: earlier outages, and the start of this one. */
	usec_t unreachable_for;
	usec_t unreachable_since;
	struct sites_cursor sites;
	size_t trees_sent; /* of the list, and one more once it has ended */
	RB_HEAD(tree_reports, tree_report) tree_reports;
};

struct in_band_export {
	struct snapshot snapshot; /* none until the core first asks for it */
	uint64_t exports_serial; /* that it reflects */
	uint32_t left_out;
	uint64_t epoch; /* 0 before the first run */
	usec_t clock_origin;
};

/* See permanence.c. */
struct permanence {
	struct label_pin *pins; /* sorted by label */
	size_t n_pins;
	uint64_t question; /* counts the routes that bgpd must be asked about */
	uint64_t answered;
	/* For each label, a hash of the permanent meaning that it last had, or 0. */
	uint32_t *bindings;
	/* The latest change that took a permanent label from its service. */
	uint64_t reassigned_serial;
	usec_t in_band_until; /* 0 until the next run */
	uint32_t reassigned_label; /* 0 once every backup egress knows */
};

/* What an earlier agent left in the kernel, until it is adopted or removed. */
struct inheritance {
	RB_HEAD(orphans_by_id, orphan) by_id;
	RB_HEAD(orphans_by_name, orphan) by_name;
	usec_t remove_at; /* once the recovery is over */
	/* Sorted by hash, while the labels of one table are being reported. */
	struct known_binding *known;
	size_t n_known;
	uint32_t known_for;
};

struct services {
	struct services_env env;
	/* A deep copy, with labels, services and next hops sorted. */
	struct services_settings settings;
	usec_t now; /* the latest time that any call gave */
	bool work_due;
	bool changed;

	uint32_t generation; /* of the routes; a resync starts a new one */
	bool resyncing;

	RB_HEAD(exports_by_label, export) exports;
	RB_HEAD(exports_by_serial, export) changes;
	TAILQ_HEAD(, export) withdrawals;
	uint64_t serial; /* of the latest change to the exports */
	struct label_scan export_scan;
	struct permanence permanence;
	struct route_target
		*targets; /* sorted; one for each VRF, with a hash of all */
	size_t n_targets;
	uint32_t n_unpinned;
	struct label_status unpinned; /* an example, for messages */
	struct tree_mapping *trees; /* sorted */
	size_t n_trees;
	TAILQ_HEAD(, backup_peer) backups;
	bool ready;
	struct in_band_export in_band;

	/* Tunnel roots come first, since the others' tables lead to theirs. */
	TAILQ_HEAD(, primary_peer) primaries;
	RB_HEAD(leaves, delivered_leaf) leaves;
	RB_HEAD(tables_by_id, context_table) tables;
	uint32_t last_table_id;

	struct review *review; /* in health/health.h */
	bool review_due;

	bool recovering;
	struct inheritance inherited;

	/* Connections from addresses that are not configured. */
	unsigned int strangers;
	struct addr last_stranger;
	usec_t strangers_quiet_until;
};

#define link_by(key, services, value)                                          \
	((services)->env.contexts->link_by_##key((services)->env.contexts_arg, \
						 value))

/* Has export.c work out every label's meaning again, and free unused reservations. */
static inline void exports_rescan(struct services *services)
{
	label_scan_start(&services->export_scan);
	services->work_due = true;
}

/* configure.c */
void services_settings_release(struct services_settings *settings);

/* table/settings.c */
typedef int compare_fn(const void *a, const void *b);
compare_fn label_settings_cmp, service_settings_cmp, next_hop_settings_cmp;
compare_fn service_name_cmp;
/* Whether an "unprotected-service" statement names it. */
bool service_is_exempt(const struct services_settings *settings,
		       const char *name);
bool mirror_auth_equal(const struct mirror_auth *a, const struct mirror_auth *b);
/* Whether @labels binds @label, and if so to what. */
bool configured_label(const struct label_settings *labels, size_t n,
		      uint32_t label, struct binding *binding);
const struct service_settings *
configured_service(const struct primary_egress_settings *settings,
		   const char *name);
const struct next_hop_settings *
configured_next_hop(const struct services_settings *settings,
		    const struct addr *via, const char *interface);

/* Never 0. Equal on two routers that give the root's labels the same services. */
uint64_t tunnel_root_fingerprint(const struct primary_egress_settings *root);
/* Replaces *@manual by a copy of @binding. NULL removes it, or gives -ENOENT. */
int manual_binding_set(struct binding **manual, const struct binding *binding);

/* peer.c */
void mirror_peer_init(struct mirror_peer *peer, struct services *services,
		      const struct mirror_role *role,
		      const struct addr *address);
void mirror_peer_log(const struct mirror_peer *peer, int level, const char *fmt,
		     ...) PRINTF_LIKE(3, 4);
/* Records why a stream ended or never began. */
void mirror_peer_failed(struct mirror_peer *peer, const char *reason);
enum mirror_trouble service_health_set(struct service_health *health,
				       enum mirror_trouble trouble,
				       const char *fmt, ...) PRINTF_LIKE(3, 4);
/* An LSP does not suffer from another tree's fault, and hears of its own. */
enum health_scope {
	FOR_OPERATOR,
	FOR_LSP,
};

/* The health of the table in which @backup keeps the labels of @primary. */
enum mirror_trouble mirror_table_health(struct service_health *health,
					const char *backup, const char *primary,
					const struct mirror_report *report,
					enum health_scope scope,
					const char *unmapped_service);
void mirror_peer_set_health(struct mirror_peer *peer,
			    enum mirror_trouble trouble,
			    const struct service_health *health);

/* stream.c. These do nothing for a peer without a stream. */
void mirror_peer_disconnect(struct mirror_peer *peer, const char *reason);
void mirror_peer_run(struct mirror_peer *peer);
usec_t mirror_peer_deadline(const struct mirror_peer *peer);

/* export.c */
/* Makes room for a label, so that configuring it cannot fail. */
int exports_reserve(struct services *services, uint32_t label);
/* Removes the routes of an earlier generation. */
void exports_sweep(struct services *services);
void exports_run(struct services *services);
void exports_destroy(struct services *services);
/* A NULL @binding removes the binding. -EBUSY: an LSP has the label. */
int exports_set_manual(struct services *services, uint32_t label,
		       const struct binding *binding);
void exports_conflict(struct services *services, uint32_t label,
		      uint64_t serial);
/* The first change after *@serial, which it advances. */
bool exports_next_change(struct services *services, uint64_t *serial,
			 struct mirror_message *message);
/* Replaces @bind by that of the next label in use. */
bool exports_next_bind(const struct services *services,
		       struct mirror_message *bind);
/* False while the exports may lag behind what the mirror was told. */
bool exports_settled(const struct services *services);
/* The change that a backup egress needs for the LSP with @label, or 0. */
uint64_t exports_lsp_serial(const struct services *services, uint32_t label,
			    bool with_backup_lsp);
/* Whether that LSP has given the label another meaning since it was signalled. */
bool exports_lsp_is_rebound(const struct services *services, uint32_t label);
/* A label that leads, or should lead, to a customer. */
struct export_use {
	uint32_t label;
	const char *service; /* NULL if nothing names it */
	const struct link_id *link; /* NULL if the kernel lacks it */
	struct addr via;
	bool is_lsp;
};

/* Leaves out the trees and the exempt services. Returns how many labels it saw. */
size_t exports_for_each_use(struct services *services,
			    void (*fn)(struct services *services,
				       const struct export_use *use));
/* Leaves @health alone if no label is unpinned. */
enum mirror_trouble exports_health(const struct services *services,
				   struct service_health *health);

/* permanence.c */
bool permanence_init(struct permanence *permanence);
void permanence_release(struct permanence *permanence);
bool label_is_pinned(const struct services *services, uint32_t label,
		     const struct link_id *link);
void permanence_run(struct services *services);
usec_t permanence_deadline(const struct services *services);
/* Whether @label was last permanent with another meaning. */
bool permanence_had_another(const struct services *services, uint32_t label,
			    const struct binding *binding);
/* For each Bind, which has the mirror's latest serial. */
void permanence_note_bind(struct services *services, uint32_t label,
			  const struct binding *binding, bool is_permanent);

/* mirror/tree_list.c. As next() in struct mirror_role. */
bool tree_list_next(struct backup_peer *backup, struct mirror_message *message);
bool tree_list_has(const struct services *services, const struct session *tree);

void in_band_export_run(struct services *services);

/* backup_peer.c */
struct backup_peer *backup_peer_create(struct services *services,
				       const struct addr *address);
void backup_peer_destroy(struct backup_peer *backup);
struct backup_peer *backup_peer_find(const struct services *services,
				     const struct addr *address);
/* NULL @settings destroy it. */
void backup_peer_configure(struct backup_peer *backup,
			   const struct backup_egress_settings *settings);
enum mirror_trouble backup_peer_health(const struct backup_peer *backup,
				       enum health_scope scope,
				       struct service_health *health);
/* As service_backup_is_safe(). */
bool backup_peers_are_safe(const struct services *services,
			   const struct addr *address, uint32_t label,
			   struct service_health *health);
/* Whether each has either acknowledged labels or proved unreachable. */
bool backup_peers_are_tried(const struct services *services);
void backup_peers_run(struct services *services);
usec_t backup_peers_deadline(const struct services *services);

/* targets.c. A hash of the route targets of the VRF @name, or 0 if it has none. */
uint64_t route_targets_of(const struct services *services, const char *name);

#endif
