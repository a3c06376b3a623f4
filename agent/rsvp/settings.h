/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the operator tells the protocol core. Plain data, already validated. */
#ifndef RSVP_SETTINGS_H
#define RSVP_SETTINGS_H

#include <net/if.h>

#include "base/addr.h"
#include "base/dialect.h"
#include "base/label.h"
#include "te/cspf.h"

#define LSP_NAME_SIZE 64
#define SERVICE_NAME_SIZE 32
#define BFD_KEY_MAX 20

enum bfd_auth {
	BFD_AUTH_NONE,
	BFD_AUTH_KEYED_SHA1,
	BFD_AUTH_METICULOUS_SHA1,
};

struct bfd_settings {
	usec_t interval; /* 0: no BFD */
	uint8_t multiplier;
	enum bfd_auth auth;
	uint8_t key_id;
	uint8_t key_len;
	uint8_t key[BFD_KEY_MAX];
};

#define INTEGRITY_KEY_ID_MAX 0xffffffffffff
#define INTEGRITY_KEY_MIN 8
#define INTEGRITY_KEY_MAX 64
#define MAX_INTEGRITY_KEYS 4

enum integrity_algorithm {
	HMAC_MD5,
	HMAC_SHA256,
};

/* RFC 2747. */
struct integrity_key {
	uint64_t id;
	enum integrity_algorithm algorithm;
	uint8_t len;
	uint8_t bytes[INTEGRITY_KEY_MAX];
};

struct dialect_settings {
	enum dialect dialect;
	struct addr neighbor; /* on the link; unset for all others there */
};

/* RSVP runs on these. BFD runs to each neighbour that shares an LSP. */
struct interface_settings {
	char name[IFNAMSIZ];
	struct bfd_settings bfd;
	uint64_t bandwidth; /* that LSPs may reserve; 0 for no limit */
	uint32_t admin_groups; /* 0: affinities are not checked here */
	usec_t hello_interval; /* 0: only answer Hellos */
	bool refresh_reduction;
	/* With any, every message must be signed. We sign with the first. */
	struct integrity_key *keys;
	size_t n_keys;
	struct dialect_settings *dialects;
	size_t n_dialects;
};

enum protection_method {
	METHOD_NONE,
	METHOD_FACILITY,
	METHOD_ONE_TO_ONE,
	METHOD_S2L, /* only for the leaves of a P2MP LSP */
};

/* What an ingress asks for. Each address is optional. */
struct egress_protection_settings {
	enum protection_method method;
	struct addr backup_egress;
	struct addr primary_egress;
	struct addr branch_node;
	/* The backup's constraints, RFC 4090 section 4.1. */
	uint8_t hop_limit; /* routers between its ends; 255 for any number */
	uint64_t bandwidth;
	struct affinities affinities;
	/* Strict hops between the branch node and the backup egress. */
	struct addr *via;
	size_t n_via;
	bool labels_in_band; /* in RSVP, as teas-08 allows, not by the mirror */
};

/* What an ingress asks of the routers on the way. RFC 4090. */
struct fast_reroute_settings {
	enum protection_method method;
	bool node_protection;
	uint8_t hop_limit;
	uint64_t bandwidth;
	struct affinities affinities;
};

/* An RFC 6511 flag. A required one must be echoed, or the LSP is not used. */
enum attribute_request {
	ATTRIBUTE_OFF,
	ATTRIBUTE_DESIRED,
	ATTRIBUTE_REQUIRED,
};

struct path_hop {
	struct addr addr;
	bool loose;
};

/* An lsp device whose unlabelled packets, multicast too, enter a tunnel. */
struct device_settings {
	char name[IFNAMSIZ];
	uint32_t inner_label; /* upstream-assigned, or LABEL_NONE */
};

/* A tunnel that starts here. All its addresses have the family of @to. */
struct tunnel_settings {
	char name[LSP_NAME_SIZE];
	struct addr to;
	uint16_t tunnel_id; /* unique among the tunnels to @to */
	uint32_t local_label; /* inside the label range, or LABEL_NONE */
	struct path_hop *path; /* at most ROUTE_MAX_HOPS; none: computed */
	size_t n_path;
	struct addr *exclude; /* routers, at most ROUTE_MAX_HOPS */
	size_t n_exclude;
	uint64_t bandwidth; /* bits a second */
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t max_links; /* 0: no limit */
	struct affinities affinities;
	bool is_anycast; /* its packets carry no labels of any one egress */
	enum attribute_request non_php;
	enum attribute_request oob_mapping; /* implies non-PHP */
	struct egress_protection_settings protection;
	struct fast_reroute_settings fast_reroute; /* only without @protection */
	/* Routed into the tunnel while it is up; by default just @to. */
	struct prefix *routes;
	size_t n_routes;
	struct device_settings *devices;
	size_t n_devices;
};

/* A P2MP tunnel that starts here. RFC 4875. */
struct p2mp_settings {
	/* It has no @to, no @path and no default route, and names no egress. */
	struct tunnel_settings common;
	uint32_t p2mp_id; /* with the tunnel ID, unique in its family */
	/*
	 * At least one, all of one family. Each has its own @to, @path and, for
	 * its protection, addresses and @via. All else is as in @common.
	 */
	struct tunnel_settings *leaves;
	size_t n_leaves;
};

enum payload {
	PAYLOAD_ANY_IP,
	PAYLOAD_IPV4,
	PAYLOAD_IPV6,
};

/* Binds the LSPs of a tunnel that ends here to a service, RFC 6511 2.2. */
struct oob_mapping {
	struct addr ingress;
	struct addr to; /* optional; see oob.c */
	uint16_t tunnel_id;
	bool is_p2mp;
	uint32_t p2mp_id;
	char service[SERVICE_NAME_SIZE]; /* its name in the label mirror */
	char vrf[IFNAMSIZ]; /* or an lsp device; empty for the main table */
	/* Instead: the ingress assigns the labels below. RFC 5331 section 7. */
	bool upstream_labels;
	enum payload payload;
};

/* A CE that this router, as branch node, watches through the primary LSP. */
struct ce_settings {
	struct addr address;
	struct addr local; /* optional; the router's own address by default */
	struct addr lsp_destination; /* binds the LSPs to this address... */
	char (*lsp_names)[LSP_NAME_SIZE]; /* ...or, if any, just these of them */
	size_t n_lsp_names;
	uint32_t service_label; /* leads to the CE's VRF, or LABEL_NONE */
	struct bfd_settings bfd;
};

struct protection_settings {
	bool branch_node; /* false: only pass SEROs on */
	bool fast_reroute; /* protect the next link and router too */
	bool revert;
	usec_t hold_off;
	usec_t wait_to_restore;
	usec_t max_wait_to_restore; /* where flap damping stops doubling it */
	/* Between a primary egress and a branch node that is no neighbour. */
	struct bfd_settings segment_bfd;
	struct ce_settings *ces;
	size_t n_ces;
	/* Backup egresses that a primary egress names in its Resv. */
	struct addr announce_ipv4;
	struct addr announce_ipv6;
	/* Backup egresses that are used though they confirm nothing. */
	struct addr *trusted;
	size_t n_trusted;
	/* LSPs to these carry this router's labels, whoever else holds them. */
	struct addr *own_addresses;
	size_t n_own_addresses;
};

enum egress_label {
	EGRESS_IMPLICIT_NULL,
	EGRESS_EXPLICIT_NULL,
	EGRESS_REAL_LABEL,
};

struct settings {
	/* This router's own addresses. RSVP runs in a family that has one. */
	struct addr router_ipv4;
	struct addr router_ipv6;
	uint32_t first_label;
	uint32_t last_label;
	usec_t refresh_interval;
	usec_t oob_timeout;
	/* RFC 3473 section 9.1. */
	usec_t restart_time;
	usec_t recovery_time;
	/* For each neighbour: LSPs and sub-LSPs, and messages a second. */
	uint32_t max_neighbor_lsps;
	uint32_t max_message_rate;
	enum egress_label egress_label;
	struct protection_settings protection;
	struct interface_settings *interfaces;
	size_t n_interfaces;
	struct tunnel_settings *tunnels;
	size_t n_tunnels;
	struct p2mp_settings *p2mp_tunnels;
	size_t n_p2mp_tunnels;
	bool re_merge_persists; /* RFC 4875 section 18.1.1 */
	struct oob_mapping *oob_mappings;
	size_t n_oob_mappings;
};

#define SETTINGS_DEFAULTS                                                \
	{                                                                \
		.first_label = 900000, .last_label = LABEL_MAX,          \
		.refresh_interval = 30 * SEC, .oob_timeout = 60 * SEC,   \
		.restart_time = 60 * SEC, .recovery_time = 90 * SEC,     \
		.max_neighbor_lsps = 250000, .max_message_rate = 100000, \
		.protection = {                                          \
			.branch_node = true,                             \
			.revert = true,                                  \
			.wait_to_restore = 30 * SEC,                     \
			.max_wait_to_restore = 960 * SEC,                \
		},                                                       \
	}

#define TUNNEL_SETTINGS_DEFAULTS                                 \
	{                                                        \
		.local_label = LABEL_NONE, .setup_priority = 7,  \
		.hold_priority = 7, .protection.hop_limit = 255, \
	}

#endif
