/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The backup egress's half of the mirror: what it keeps for a primary egress.
 * A tunnel root is kept the same way, as one whose mirror is off.
 */
#ifndef SERVICE_TABLE_PRIMARY_PEER_H
#define SERVICE_TABLE_PRIMARY_PEER_H

#include "service/table/internal.h"

/* Where a label or a table stands with the kernel. */
enum write_state {
	WRITE_DONE,
	WRITE_QUEUED,
	WRITE_FAILED,
};

/* What the primary egress last said about a label. */
enum binding_state {
	BINDING_NONE, /* nothing: it is bound by hand, or on its way out */
	BINDING_LIVE, /* bound, on the current stream */
	BINDING_KEPT, /* bound, on a stream that has ended */
	BINDING_STALE, /* withdrawn, but packets may still carry it */
};

struct context_label {
	RB_ENTRY(context_label) by_label;
	RB_ENTRY(context_label) by_time;
	TAILQ_ENTRY(context_label) write_node;
	LIST_ENTRY(context_label) claim_node;
	struct context_table *claim; /* the backup LSP that shares its service */
	struct binding *manual;
	struct session *tree; /* as in struct lsp_label */
	usec_t confirmed; /* when @binding last was, unless it is live */
	usec_t old_confirmed; /* the same for the meaning before, while held */
	usec_t withdrawn;
	usec_t timer; /* the key of @by_time: one of those three, or NEVER */
	uint64_t definition; /* as in its Bind */
	/* The hash of an inherited meaning that is opaque here, or 0. */
	uint64_t untold;
	uint32_t label;
	struct context_target written;
	struct binding binding;
	uint8_t state; /* enum binding_state */
	uint8_t write_state;
	uint8_t counted; /* the counters that include it */
	bool lsp : 1;
	bool was_lsp : 1; /* with another meaning, and that LSP may be in repair */
	bool unpinned : 1;
	bool exempt : 1; /* its service is unprotected on purpose */
	bool is_leaf : 1; /* of a P2MP LSP, though a restart may have lost @tree */
	bool held : 1;
	bool recent : 1; /* withdrawn less than rebind-hold ago */
	bool in_kernel : 1; /* as @written */
};

struct context_table {
	RB_ENTRY(context_table) by_id;
	RB_ENTRY(context_table) by_session;
	TAILQ_ENTRY(context_table) write_node;
	struct primary_peer *primary;
	uint32_t id;
	uint32_t users;
	enum write_state write_state;
	bool adopted; /* from an earlier process */
	bool emptied; /* of whatever an earlier process left under this id */
	bool in_kernel; /* with @written as its default */
	struct context_target written;
	/* Only in the table of a one-to-one backup LSP or backup sub-LSP. */
	bool for_backup_lsp;
	struct session session;
	struct binding binding;
	struct session tree; /* or zeroes */
	uint64_t definition;
	LIST_HEAD(, context_label) claims;
	/* If @session is a whole tree, and the primary egress maps that. */
	bool is_listed;
	uint32_t table_there; /* as in tree_table() */
	uint32_t table_here; /* the same, as of the last review */
	bool is_merged; /* another VPN's tree has that too */
	struct context_table *next_first; /* scratch, for health/tree.c */
	bool is_relisted; /* in the list that is arriving */
	uint64_t reported; /* a fingerprint of its last Tree Health, or 0 */
};

TAILQ_HEAD(label_queue, context_label);
TAILQ_HEAD(table_queue, context_table);

struct label_conflict {
	STAILQ_ENTRY(label_conflict) node;
	uint32_t label;
	uint64_t serial;
};

struct in_band_import {
	struct snapshot snapshot; /* the newest */
	struct snapshot older; /* from an earlier start, unless a clock went back */
	struct snapshot_header applied; /* of the one that the labels reflect */
	bool due;
	uint64_t past_epoch; /* whose late copies are no surprise */
	uint32_t conflicts; /* LSP labels that were refused */
	uint32_t n_mirrored; /* just after it was applied */
};

struct primary_peer {
	struct mirror_peer peer;
	TAILQ_ENTRY(primary_peer) node;
	const struct primary_egress_settings *settings;
	bool is_root;
	uint64_t fingerprint; /* of a root's labels */
	bool referred_to; /* a root to whose table the kernel's others may lead */
	/* No longer configured: it drops everything until its users are gone. */
	bool removed;
	bool complete; /* a whole set of labels has arrived at some time */
	bool whole; /* and has reached the kernel */
	bool unheard; /* its table was adopted, and no whole set has come since */

	struct context_table *table; /* NULL only once it is removed */
	RB_HEAD(tables_by_session, context_table) backup_lsps;
	struct table_queue queued_tables;
	struct table_queue failed_tables;

	RB_HEAD(labels_by_label, context_label) labels;
	RB_HEAD(labels_by_time, context_label) timers;
	struct label_queue queued_labels;
	struct label_queue failed_labels;
	struct label_scan scan;
	bool remap; /* a service may lead elsewhere now */
	uint32_t n_mirrored; /* what max-labels limits */
	uint32_t n_unpinned;
	struct mirror_report counts;
	uint32_t unmapped_label; /* an example, for messages */
	char unmapped_service[SERVICE_NAME_SIZE];
	bool targets_differ; /* which is why that one is */
	usec_t retry_at;
	int write_error;

	struct in_band_import in_band;

	/* health/standby.c */
	struct service_findings findings;
	RB_HEAD(site_lists, site_list) site_lists;
	size_t n_sites; /* in them all, with an allowance for each list */
	uint32_t last_inspected; /* label */

	/* mirror/tree_list.c */
	bool lists_trees; /* so it hears of each one's health, and judges by that */
	uint32_t n_listed;
	/* health/tree.c: the tables from this ID on may have news. 0 for none. */
	uint32_t report_from;

	/* The current stream. */
	uint64_t marked;
	bool is_recovering; /* as its last Mark said */
	uint64_t acknowledged;
	uint64_t reported_serial;
	struct mirror_report reported;
	char reported_service[SERVICE_NAME_SIZE];
	STAILQ_HEAD(, label_conflict) conflicts;
	uint32_t n_conflicts;
	uint8_t *refused; /* a bit for each label, once any was refused */
	bool resend_due;
	usec_t resend_not_before;
};

/* No link has this serial, so @written then differs from whatever is wanted. */
static inline void context_target_doubt(struct context_target *written)
{
	written->link_serial = UINT32_MAX;
}

static inline bool context_target_equal(const struct context_target *a,
					const struct context_target *b)
{
	return a->action == b->action && a->ifindex == b->ifindex &&
	       a->link_serial == b->link_serial &&
	       addr_equal(&a->neighbor, &b->neighbor) &&
	       a->payload == b->payload && a->context == b->context &&
	       a->cookie == b->cookie;
}

/* primary_peer.c */
struct primary_peer *primary_peer_create(struct services *services,
					 const struct addr *address,
					 bool is_root);
void primary_peer_destroy(struct primary_peer *primary);
/* NULL @settings remove it, once nothing uses its tables. */
void primary_peer_configure(struct primary_peer *primary,
			    const struct primary_egress_settings *settings);
enum mirror_trouble primary_peer_health(const struct primary_peer *primary,
					enum health_scope scope,
					struct service_health *health);
void primary_peers_run(struct services *services);
usec_t primary_peers_deadline(const struct services *services);

/* resolve.c */
/* By either of its own addresses. */
struct primary_peer *primary_peer_find(const struct services *services,
				       const struct addr *address);
struct primary_peer *tunnel_root_find(const struct services *services,
				      const struct addr *address);
/* By any address that it may connect from. */
struct primary_peer *primary_peer_by_source(const struct services *services,
					    const struct addr *source);
/* What @binding comes to on this router: a drop if it has no counterpart. */
/* The counterpart of the service @name, if it has one. */
bool primary_peer_service(const struct primary_peer *primary, const char *name,
			  struct service_settings *service);
struct context_target primary_peer_resolve(const struct primary_peer *primary,
					   const struct binding *binding);
/*
 * Whether @binding leads here to the labels of another root than that of @tree,
 * or to other labels than @definition. Either may be unknown: NULL, or 0.
 */
bool primary_peer_disagrees(const struct primary_peer *primary,
			    const struct binding *binding,
			    const struct session *tree, uint64_t definition);
void primary_peers_link_changed(struct services *services, const char *name);
void primary_peers_remap(struct services *services);

/* mirror/tree_list.c. False without room. */
bool tree_list_take(struct primary_peer *primary,
		    const struct mirror_message *message);
/* With @all, even those that the last list had. */
void tree_list_sweep(struct primary_peer *primary, bool all);

/* mirror/receiver.c */
extern const struct mirror_role primary_peer_role;

/*
 * A way by which labels arrive. It hands them to the functions of source.c, and is
 * called for every primary egress, whichever source the settings choose. Labels
 * that are bound by hand need no such calls: see context_labels_set_manual().
 */
struct label_source {
	void (*configured)(struct primary_peer *primary,
			   const struct primary_egress_settings *old);
	/* Before the kernel is written. @retry: what has failed may work now. */
	void (*run)(struct primary_peer *primary, bool retry);
	/* After it. It may now acknowledge, or ask again for what was refused. */
	void (*written)(struct primary_peer *primary, bool is_current);
};

extern const struct label_source mirror_source, in_band_source;

/* source.c */
/* -EEXIST refuses an LSP's label. One over max-labels is only counted. */
int primary_peer_bind(struct primary_peer *primary,
		      const struct mirror_message *bind);
void primary_peer_withdraw(struct primary_peer *primary, uint32_t label);
/* For when every label that still exists is about to be bound again. */
void primary_peer_forget_refusals(struct primary_peer *primary);

/* in_band/import.c */
int in_band_import(struct primary_peer *primary, const uint8_t *bytes,
		   size_t len);
/* Its labels become like those of a stream that has ended. */
void in_band_import_end(struct primary_peer *primary);
/* Leaves @health alone if there is no trouble. */
enum mirror_trouble in_band_import_health(const struct primary_peer *primary,
					  const char *name,
					  struct service_health *health);

/* adopt.c */
bool orphan_exists(struct services *services, uint32_t id);
/* The table that an earlier agent had for this backup LSP, or NULL. */
struct context_table *orphan_adopt(struct primary_peer *primary,
				   const struct session *session);
void inheritance_run(struct services *services);
usec_t inheritance_deadline(const struct services *services);
/* Leaves the kernel as it is. */
void inheritance_forget(struct services *services);

void leaves_destroy(struct services *services);
/* Whether we already deliver @tree, which may be NULL, where @binding leads. */
bool leaves_deliver(const struct primary_peer *primary,
		    const struct session *tree, const struct binding *binding);

/* context_label.c */
struct context_label *context_label_find(struct primary_peer *primary,
					 uint32_t label);
/* The first at or after @label. */
struct context_label *context_label_from(struct primary_peer *primary,
					 uint32_t label);
struct context_label *context_label_next(struct context_label *entry);
/* Finds or adds one. NULL without memory. */
struct context_label *context_label_get(struct primary_peer *primary,
					uint32_t label);
/* The meaning that counts, and its origin; or NULL if it has none. */
const char *context_label_binding(const struct primary_peer *primary,
				  const struct context_label *entry,
				  struct binding *binding);
bool context_label_by_hand(const struct primary_peer *primary,
			   const struct context_label *entry,
			   struct binding *binding);
/* Drops a bound label for rebind-hold from now. */
void context_label_hold(struct primary_peer *primary,
			struct context_label *entry);
/* Returns false without memory, and then leaves it with none. */
bool context_label_set_tree(struct context_label *entry,
			    const struct session *tree);
/* These three may free @entry. */
void context_label_update(struct primary_peer *primary,
			  struct context_label *entry);
void context_label_bind(struct primary_peer *primary,
			struct context_label *entry,
			const struct binding *binding, bool lsp);
void context_label_withdraw(struct primary_peer *primary,
			    struct context_label *entry);
/* A NULL @binding removes the binding. */
int context_labels_set_manual(struct primary_peer *primary, uint32_t label,
			      const struct binding *binding);
/* The current stream has ended, and was last heard at @confirmed. */
void context_labels_keep(struct primary_peer *primary, usec_t confirmed);
/* Withdraws those that the current stream has not bound. */
void context_labels_sweep(struct primary_peer *primary);
/* The same, but for the labels of LSPs. */
void context_labels_sweep_services(struct primary_peer *primary);
/* @retry: also write those that failed. */
void context_labels_run(struct primary_peer *primary, bool retry);
usec_t context_labels_deadline(const struct primary_peer *primary);
/* The kernel no longer has any of them. */
void context_labels_lost(struct primary_peer *primary);
void context_labels_doubt(struct primary_peer *primary);
void context_labels_destroy(struct primary_peer *primary);

/* context_entry.c */
/* Whether it is bound by hand to another VPN than the primary egress has it for. */
bool context_label_is_contradicted(const struct primary_peer *primary,
				   const struct context_label *entry);
/* What the @binding of @entry comes to here, were it neither held nor suppressed. */
struct context_target context_label_resolve(const struct primary_peer *primary,
					    const struct context_label *entry,
					    const struct binding *binding);
/* Whether the kernel should have an entry, and which. */
bool context_label_target(const struct primary_peer *primary,
			  const struct context_label *entry,
			  struct context_target *target);
/* Queues it if the kernel differs. Returns whether it should have an entry. */
bool context_label_queue_write(struct primary_peer *primary,
			       struct context_label *entry);
/* @retry: also those that failed. */
void context_labels_write(struct primary_peer *primary, bool retry);

/* context_table.c */
/* With @session, the table of that backup LSP. NULL without memory. */
struct context_table *context_table_create(struct primary_peer *primary,
					   const struct session *session);
/* The first with @id or a greater one. */
struct context_table *context_table_from(struct services *services, uint32_t id);
struct context_table *context_table_find(struct services *services, uint32_t id);
/* Adopts an inherited one, if there is no other. */
struct context_table *context_table_of_lsp(struct primary_peer *primary,
					   const struct session *session);
/* That of a tree which the primary egress maps, or NULL. */
const struct context_table *
context_table_of_tree(const struct primary_peer *primary,
		      const struct session *tree);
/* Gives a table that was never written the free @id, or with 0 a new one. */
void context_table_move(struct context_table *table, uint32_t id);
/* By an LSP, which may be one that the core has yet to recover. */
bool context_table_is_used(const struct context_table *table);
/* The name of its default service, which may be empty, and its target. */
const char *context_table_default(const struct context_table *table,
				  struct context_target *target);
/* As primary_peer_disagrees(), or the primary egress maps @tree otherwise by now. */
bool binding_misleads(const struct primary_peer *primary,
		      const struct binding *binding, const struct session *tree,
		      uint64_t definition);
bool context_table_is_suppressed(const struct context_table *table);
void context_table_update(struct context_table *table);
/* Says that @table stands for the service of @entry. NULL takes that back. */
void context_table_claim(struct context_label *entry,
			 struct context_table *table);
/* Visits those of backup LSPs and of trees. Start with NULL. */
struct context_table *context_table_next(struct primary_peer *primary,
					 struct context_table *table);
void context_table_put(struct context_table *table);
/* Backup LSPs that no label names any longer lose their meaning. */
void context_tables_doubt_unclaimed(struct primary_peer *primary);
void context_tables_update(struct primary_peer *primary);
/* @retry: also those that failed. */
void context_tables_write(struct primary_peer *primary, bool retry);
/* The kernel no longer has any of them. */
void context_tables_lost(struct primary_peer *primary);
void context_tables_doubt(struct primary_peer *primary);
void context_tables_destroy(struct primary_peer *primary);

/* How many labels, and how many tables, one run writes for a primary egress. */
#define WRITE_BUDGET 256

/* Notes a kernel operation's error, and when to try again. */
void primary_peer_write_failed(struct primary_peer *primary, int err);

#endif
