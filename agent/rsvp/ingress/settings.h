/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tunnels that start here. Plain data, already validated. */
#ifndef RSVP_INGRESS_SETTINGS_H
#define RSVP_INGRESS_SETTINGS_H

#include "base/label.h"
#include "base/protection.h"
#include "fib/settings.h"
#include "te/cspf.h"

#define LSP_NAME_SIZE 64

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
	bool is_set_aside; /* @to is for tunnels, and LDP need not carry it */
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

#define TUNNEL_SETTINGS_DEFAULTS                                 \
	{                                                        \
		.local_label = LABEL_NONE, .setup_priority = 7,  \
		.hold_priority = 7, .protection.hop_limit = 255, \
	}

#endif
