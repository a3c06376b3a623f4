/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a protocol may ask of the services. When any answer may have changed, the
 * changed() of struct services_env is called.
 */
#ifndef SERVICE_REQUESTS_H
#define SERVICE_REQUESTS_H

#include "base/dialect.h"
#include "base/link.h"
#include "base/service.h"
#include "base/session.h"
#include "base/text.h"

/* What a label of an LSP that ends here means. */
struct lsp_label {
	uint32_t label;
	const char *service; /* NULL: pop, and look at what is below */
	const char *device; /* that the service leads to, or NULL */
	enum payload payload;
	bool drops; /* instead: it awaits its mapping */
	const struct addr *root; /* which assigns the labels below, or NULL */
	/*
	 * The one-to-one backup LSP or backup sub-LSP that stands for the label
	 * too, or NULL. With no @service, it leads to the default service.
	 */
	const struct session *backup;
	/* Its tree, or the session of a P2P LSP that is mapped out of band; or NULL. */
	const struct session *tree;
};

/* What this router delivers as a leaf of a P2MP tunnel. */
struct own_leaf {
	struct session tree;
	char vrf[IFNAMSIZ]; /* as in struct oob_mapping */
	bool upstream_labels;
};

/* Where this router delivers a tree, whether or not that is signalled. */
struct tree_mapping {
	struct session tree;
	char service[SERVICE_NAME_SIZE];
	char device[IFNAMSIZ]; /* empty for the main table */
	enum payload payload;
	bool upstream_labels; /* instead of @device */
};

/* The mirror carries these numbers. */
enum tree_state {
	TREE_UNKNOWN, /* no fault is known, and multicast routes do not apply */
	TREE_DROPPED,
	TREE_UNROUTED, /* it reaches a device from which no multicast route leads */
	TREE_ROUTED,
};

struct tree_health {
	enum tree_state state;
	uint32_t n_routes; /* from its device; 0 if that is no measure of its service */
	char reason[REASON_SIZE]; /* a clause, if it is dropped or unrouted */
};

/* Whether the mirror does its part, and if not, a clause that says why. */
struct service_health {
	bool ok;
	char reason[REASON_SIZE];
};

/* What an egress finds when it examines its services. */
struct service_findings {
	struct service_health health;
	/* Of the ways to the customers' sites, which no tree depends on. */
	struct service_health sites;
	uint32_t digest; /* of the labels of all services */
	uint32_t trees; /* changes with the health of any tree */

	/* On a primary egress. */
	bool has_kernel_labels;
	bool has_sites[2]; /* in IPv4, and in IPv6 */

	/* On a backup egress. */
	bool is_by_hand; /* so only @digest can show that its table is right */
	bool has_default;
	bool is_contradicted; /* a label by hand, which is the fault in @health */
	bool primary_lacks_sites; /* that is the fault in @sites */
};

#define PARTNER_PRIMARY BIT(0) /* a primary egress that we protect */
#define PARTNER_BACKUP BIT(1) /* a backup egress that protects us */

struct services;

/* On a primary egress. */

/*
 * False from the start until every backup egress has confirmed that no
 * old label can be misread here, or has timed out. Then true for good.
 * An LSP that @is_recovered waits only until service_backup_is_safe() can tell.
 */
bool service_egress_ready(struct services *services, bool is_recovered);
/*
 * False, with the reason, while @backup_egress may have another meaning
 * for a permanent label, or for the LSP's @label. If that router is unset
 * or unknown, every backup egress counts. An LSP that is @in_repair does
 * not use a new label yet.
 */
bool service_backup_is_safe(struct services *services,
			    const struct addr *backup_egress, uint32_t label,
			    bool in_repair, struct service_health *health);
/* A permanent label whose new meaning is not acknowledged, or 0. */
uint32_t service_reassigned_label(struct services *services);
/* For one that the last agent left so. */
void service_note_reassigned(struct services *services, uint32_t label);
/*
 * Publishes a binding, or asks again about a published one. Returns 0
 * once every connected backup egress has it, -EINPROGRESS until then,
 * and -EEXIST if one holds the label with another meaning, in which
 * case the core withdraws it and tries another label.
 */
int service_publish(struct services *services,
		    const struct lsp_label *lsp_label);
void service_withdraw(struct services *services, uint32_t label);
/* False, with no health, if there is no mirror to it. Unset stands for any. */
bool service_backup_health(struct services *services,
			   const struct addr *backup_egress,
			   struct service_health *health);
/* Whether this router can deliver its own services. */
const struct service_findings *service_own_findings(struct services *services);
/* What @backup_egress says of @tree. If that is unknown, the worst that any says. */
void service_backup_tree_health(struct services *services,
				const struct addr *backup_egress,
				const struct session *tree,
				struct tree_health *health);
/*
 * Writes all labels, for a backup egress that gets them in band, and
 * returns the length: a multiple of four. Equal labels give equal bytes.
 * @health tells if some did not fit.
 */
size_t service_export_labels(struct services *services,
			     uint8_t bytes[IN_BAND_LABELS_MAX],
			     struct service_health *health);

/* On a backup egress. */

/*
 * Takes what service_export_labels() wrote there, unless it is older than what
 * we have. It may be repeated, and it comes from the network. Returns
 * -ENOENT unless that primary egress is configured to send it.
 */
int service_import_labels(struct services *services,
			  const struct addr *primary_egress,
			  const uint8_t *bytes, size_t len);
/*
 * While a leaf is added, what a primary egress mirrored for that tree is
 * dropped here if it leads to the same place, so that receivers get one
 * copy. Each add needs its remove.
 */
int service_add_leaf(struct services *services, const struct own_leaf *own);
void service_remove_leaf(struct services *services, const struct own_leaf *own);

/* The primary egress that shares the address @shared with us. */
bool service_primary_of(struct services *services, const struct addr *shared,
			struct addr *primary_egress);
/*
 * Takes a reference to the context table of @primary_egress. With
 * @backup, it is instead a table that holds only the service mirrored
 * for that backup LSP, as its default. Returns -ENOENT for a primary
 * egress that is not configured, and -EAGAIN while the labels, or that
 * service, have never arrived.
 */
int service_get_context(struct services *services,
			const struct addr *primary_egress,
			const struct session *backup, uint32_t *context);
/*
 * The same for a sub-LSP that ends here in place of @primary_egress. -ENODATA if
 * it @is_mapped out of band, and that router is not known to map its tree.
 */
int service_get_tree_context(struct services *services,
			     const struct addr *primary_egress,
			     const struct session *sub_lsp, bool is_mapped,
			     uint32_t *context);
/* Of the tree that the table stands for, if it stands for one. */
void service_context_tree_health(struct services *services, uint32_t context,
				 struct tree_health *health);
/* The ifindex to which that table delivers, 0 for the main table, or else -1. */
int service_context_device(struct services *services, uint32_t context);
void service_put_context(struct services *services, uint32_t context);
/*
 * The table in which to look up the next label. That is @context,
 * unless its backup LSP stands for the labels of a tunnel root.
 */
uint32_t service_follow_context(struct services *services, uint32_t context);
/*
 * Whether @primary_egress is known to give the packets of @lsp, or those
 * for which that backup stands, to another than @service, or to read the
 * labels of @root, which may be NULL, otherwise.
 */
bool service_primary_differs(struct services *services,
			     const struct addr *primary_egress,
			     const struct session *lsp, const char *service,
			     const struct addr *root);
/* A broken stream is no ill health here while the table is whole. */
void service_context_health(struct services *services,
			    const struct addr *primary_egress,
			    struct service_health *health);

/* Whether this router could deliver all its services. A broken stream is a fault. */
void service_standby_findings(struct services *services,
			      const struct addr *primary_egress,
			      struct service_findings *findings);

/* On any leaf. */

/* Copies all of them, for the backup egresses. After a failure there are none. */
int service_set_trees(struct services *services,
		      const struct tree_mapping *mappings, size_t count);
void service_own_tree_health(struct services *services,
			     const struct tree_mapping *mapping,
			     struct tree_health *health);

/* As service_get_context(), for the labels that the tunnel root @root assigns. */
int service_get_root_context(struct services *services, const struct addr *root,
			     uint32_t *context);

/* On any router. */

/* The link with that name. If there is none, it has the name and no index. */
struct link_id service_link(struct services *services, const char *name);
/* What @router is to us, or with NULL, what any router is. */
unsigned int service_roles_of(struct services *services,
			      const struct addr *router);
/* The VRF into which the kernel's own table takes that label, or 0. */
int service_vrf_of_label(struct services *services, uint32_t label);
/* Whether the kernel's own MPLS table has it. */
bool service_kernel_has_label(void *services, uint32_t label);

#endif
