/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Everything that the protocol core does to the world. The daemon implements
 * these on sockets and the module, the simulation on a model. No operation may
 * call back into the core. Those that return int give 0 or a negative errno.
 */
#ifndef FIB_OPS_H
#define FIB_OPS_H

#include "base/session.h"
#include "rsvp/settings.h"

struct rsvp_packet {
	int ifindex;
	struct addr next_hop; /* gets the frame, whatever @destination is */
	struct addr source; /* not always one of our addresses */
	struct addr destination;
	/* If not 0, it enters the LSP of this label of ours, not the link. */
	uint32_t label;
	bool router_alert;
	uint8_t ttl;
	const uint8_t *data;
	size_t len;
};

struct network_ops {
	void (*send)(void *arg, const struct rsvp_packet *packet);
	/*
	 * The IP route to @destination over an RSVP interface, never into a
	 * tunnel. @gateway is @destination itself when that is on the link.
	 */
	int (*route)(void *arg, const struct addr *destination, int *ifindex,
		     struct addr *gateway);
};

struct dp_path {
	uint32_t id;
	int ifindex;
	struct addr gateway;
	size_t n_labels;
	uint32_t labels[2]; /* outermost first */
	uint64_t cookie; /* for the next agent: see cookie.h */
};

struct dp_bfd {
	uint32_t id;
	int ifindex; /* 0 for a multihop session */
	struct addr local;
	struct addr peer;
	uint32_t path; /* multihop: sent over this path; 0 to be routed */
	struct bfd_settings settings;
};

enum dp_side {
	SIDE_PRIMARY,
	SIDE_BYPASS,
	SIDE_BACKUP,
	N_SIDES,
};

#define SIDE_MAX_BFD 3

struct dp_monitors {
	int carrier; /* an ifindex; 0 when the group lacks this side */
	uint32_t bfd[SIDE_MAX_BFD]; /* 0 in unused places, which may be any */
};

struct dp_group {
	uint32_t id;
	usec_t hold_off;
	struct dp_monitors sides[N_SIDES];
};

enum dp_action {
	LEG_FORWARD, /* swap for @label, or pop, and send over @path */
	LEG_POP, /* look up the next label, or route the payload */
	LEG_CONTEXT, /* look up the next label in @context */
	LEG_DELIVER, /* route @payload in @vrf; drop anything else */
};

struct dp_leg {
	enum dp_action action;
	uint32_t path;
	uint32_t label; /* or LABEL_NONE */
	uint32_t context;
	char vrf[IFNAMSIZ]; /* or an lsp device; empty for the main table */
	enum payload payload;
	uint32_t group; /* 0 for a leg that is always active */
	enum dp_side side;
};

/* An entry of the main label table. */
struct dp_entry {
	uint32_t label;
	size_t n_legs;
	const struct dp_leg *legs;
	uint32_t mtu; /* of a packet with its new labels; 0 for the link's */
	uint64_t cookie;
};

enum dp_kind {
	DP_ENTRY, /* its id is its label */
	DP_GROUP,
	DP_BFD,
	DP_PATH,
};

/* Each "set" creates its object or replaces it atomically. */
struct dataplane_ops {
	int (*set_path)(void *arg, const struct dp_path *path);
	int (*set_bfd)(void *arg, const struct dp_bfd *bfd);
	int (*set_group)(void *arg, const struct dp_group *group);
	int (*set_entry)(void *arg, const struct dp_entry *entry);
	int (*remove)(void *arg, enum dp_kind kind, uint32_t id);
	/*
	 * PREFIX encap mpls LABEL dev lsp0. Tunnels may share a prefix. With
	 * LABEL_NONE, which is counted, it drops while no tunnel has the prefix.
	 */
	int (*add_route)(void *arg, const struct prefix *prefix, uint32_t label);
	int (*remove_route)(void *arg, const struct prefix *prefix,
			    uint32_t label);
	/*
	 * Makes the lsp device of that name feed the entry @label, whenever
	 * the device exists. The entry itself may come and go.
	 */
	int (*bind_device)(void *arg, const struct device_settings *device,
			   uint32_t label);
	void (*unbind_device)(void *arg, const char *name);
	/*
	 * The recovery is over, and the core has removed what it inherited and
	 * no longer needs. Routes and devices that it has not set again can go.
	 */
	void (*sweep)(void *arg);
};

/* What a label of an LSP that ends here means. */
struct lsp_binding {
	uint32_t label;
	const char *service; /* NULL: pop, and look at what is below */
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

#define REASON_SIZE 256
#define LABEL_BITMAP_SIZE ((LABEL_MAX + 1) / 8)

/* Whether the mirror does its part, and if not, a clause that says why. */
struct mirror_health {
	bool ok;
	char reason[REASON_SIZE];
};

#define PARTNER_PRIMARY BIT(0) /* a primary egress that we protect */
#define PARTNER_BACKUP BIT(1) /* a backup egress that protects us */

/*
 * The label mirror. When any answer may have changed, its owner calls
 * core_mirror_changed().
 */
struct mirror_ops {
	/* On a primary egress. */

	/*
	 * False from the start until every backup egress has confirmed that no
	 * old label can be misread here, or has timed out. Then true for good.
	 * An LSP that @is_recovered waits only until backup_is_safe() can tell.
	 */
	bool (*egress_ready)(void *arg, bool is_recovered);
	/*
	 * False, with the reason, while @backup_egress may have another meaning
	 * for a permanent label, or for the LSP's @label. If that router is unset
	 * or unknown, every backup egress counts. An LSP that is @in_repair does
	 * not use a new label yet.
	 */
	bool (*backup_is_safe)(void *arg, const struct addr *backup_egress,
			       uint32_t label, bool in_repair,
			       struct mirror_health *health);
	/* A permanent label whose new meaning is not acknowledged, or 0. */
	uint32_t (*reassigned_label)(void *arg);
	/* What that was for the last agent. */
	void (*restore_reassigned_label)(void *arg, uint32_t label);
	/*
	 * Publishes a binding, or asks again about a published one. Returns 0
	 * once every connected backup egress has it, -EINPROGRESS until then,
	 * and -EEXIST if one holds the label with another meaning, in which
	 * case the core withdraws it and tries another label.
	 */
	int (*publish)(void *arg, const struct lsp_binding *binding);
	void (*withdraw)(void *arg, uint32_t label);
	void (*backup_health)(void *arg, const struct addr *backup_egress,
			      struct mirror_health *health);
	/*
	 * Writes all labels, for a backup egress that gets them in band, and
	 * returns the length: a multiple of four. Equal labels give equal bytes.
	 * @health tells if some did not fit.
	 */
	size_t (*export_labels)(void *arg, uint8_t bytes[IN_BAND_LABELS_MAX],
				struct mirror_health *health);

	/* On a backup egress. */

	/*
	 * Takes what export_labels() wrote there, unless it is older than what
	 * we have. It may be repeated, and it comes from the network. Returns
	 * -ENOENT unless that primary egress is configured to send it.
	 */
	int (*import_labels)(void *arg, const struct addr *primary_egress,
			     const uint8_t *bytes, size_t len);
	/*
	 * While a leaf is added, what a primary egress mirrored for that tree is
	 * dropped here if it leads to the same place, so that receivers get one
	 * copy. Each add needs its remove.
	 */
	int (*add_leaf)(void *arg, const struct own_leaf *leaf);
	void (*remove_leaf)(void *arg, const struct own_leaf *leaf);

	/* The primary egress that shares the address @shared with us. */
	bool (*primary_of)(void *arg, const struct addr *shared,
			   struct addr *primary_egress);
	/*
	 * Takes a reference to the context table of @primary_egress. With
	 * @backup, it is instead a table that holds only the service mirrored
	 * for that backup LSP, as its default. Returns -ENOENT for a primary
	 * egress that is not configured, and -EAGAIN while the labels, or that
	 * service, have never arrived.
	 */
	int (*get_context)(void *arg, const struct addr *primary_egress,
			   const struct session *backup, uint32_t *context);
	void (*put_context)(void *arg, uint32_t context);
	/*
	 * The table in which to look up the next label. That is @context,
	 * unless its backup LSP stands for the labels of a tunnel root.
	 */
	uint32_t (*follow_context)(void *arg, uint32_t context);
	/*
	 * Whether @primary_egress is known to give the packets of @lsp, or those
	 * for which that backup stands, to another than @service, or to read the
	 * labels of @root, which may be NULL, otherwise.
	 */
	bool (*primary_differs)(void *arg, const struct addr *primary_egress,
				const struct session *lsp, const char *service,
				const struct addr *root);
	/* A broken stream is no ill health here while the table is whole. */
	void (*context_health)(void *arg, const struct addr *primary_egress,
			       struct mirror_health *health);

	/* On any leaf. */

	/* As get_context(), for the labels that the tunnel root @root assigns. */
	int (*get_root_context)(void *arg, const struct addr *root,
				uint32_t *context);

	/* On any router. */

	/* What @router is to us, or with NULL, what any router is. */
	unsigned int (*roles_of)(void *arg, const struct addr *router);
	/* Whether the kernel's own MPLS table has it. */
	bool (*kernel_has_label)(void *arg, uint32_t label);
};

/* An address that several routers hold. It has no padding. */
struct shared_address {
	struct addr address;
	struct addr primary_egress; /* whose labels go with it; may be unknown */
	bool is_in_topology; /* where it had two holders */
	bool forbids_backup; /* on an ingress: as that router's last Resv did */
};

/* What a new agent must know even after a reboot. */
struct lasting_state {
	const uint8_t *labels; /* a bit for each that a neighbour may send */
	uint32_t last_label; /* after which the next agent goes on, or 0 */
	const struct shared_address *shared;
	size_t n_shared;
	uint32_t reassigned_label; /* as in struct mirror_ops */
};

struct core_env {
	const struct network_ops *network;
	void *network_arg;
	const struct dataplane_ops *dataplane;
	void *dataplane_arg;
	const struct mirror_ops *mirror;
	void *mirror_arg;
	/* Returns once it is on disk, for core_restore(). */
	void (*save)(void *arg, const struct lasting_state *state);
	void *save_arg;
	struct logger logger;
	/* For INTEGRITY. It should exceed every number sent before a restart. */
	uint64_t first_sequence;
	uint64_t seed; /* for refresh jitter and the first LSP IDs */
};

#endif
