/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that the operator tells RSVP. Plain data, already validated. */
#ifndef RSVP_SETTINGS_H
#define RSVP_SETTINGS_H

#include "base/egress_policy.h"
#include "base/service.h"
#include "rsvp/neighbor/settings.h"
#include "rsvp/protect/settings.h"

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
	struct protect_egress_settings *protect_egresses;
	size_t n_protect_egresses;
	/* More of protection.own_addresses, from the blocks that pair egresses. */
	struct addr *paired;
	size_t n_paired;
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

static inline const struct protect_egress_settings *
settings_find_policy(const struct settings *settings, const struct addr *address)
{
	for (size_t i = 0; i < settings->n_protect_egresses; i++)
		if (addr_equal(&settings->protect_egresses[i].address, address))
			return &settings->protect_egresses[i];
	return NULL;
}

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

#endif
