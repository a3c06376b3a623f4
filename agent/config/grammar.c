// SPDX-License-Identifier: GPL-2.0-or-later
/* Every statement of the configuration file, in the order of printing. */
#include "config/grammar.h"

#include <string.h>

#define HOUR (3600 * SEC)

#define OPTIONAL .flags = KEYWORD_OPTIONAL
#define REQUIRED .flags = KEYWORD_REQUIRED
#define REPEATED .flags = KEYWORD_ARRAY
#define LABEL NUMBER(LABEL_FIRST_UNRESERVED, LABEL_MAX)
#define BFD .block = bfd_table, .defaults = &bfd_defaults
#define LIST(limit) .flags = KEYWORD_SERIES | KEYWORD_ONCE, .max = (limit)

#define BFD_DEFAULTS                                   \
	{                                              \
		.interval = 50 * MSEC, .multiplier = 3 \
	}

const struct config config_defaults = {
	.core = SETTINGS_DEFAULTS,
	.daemon = {
		.topology = { .socket_directory = "/run/frr", .poll_interval = 2 * SEC },
		.head_end_device = "lsp0",
		/* Below the 20 that FRR gives its routes, so that an LSP wins. */
		.route_metric = 10,
	},
};

static const struct bfd_settings bfd_defaults = BFD_DEFAULTS;
static const struct tunnel_settings tunnel_defaults = TUNNEL_SETTINGS_DEFAULTS;
static const struct backup_egress_settings backup_defaults =
	BACKUP_EGRESS_SETTINGS_DEFAULTS;
static const struct primary_egress_settings primary_defaults =
	PRIMARY_EGRESS_SETTINGS_DEFAULTS;
static const struct primary_egress_settings root_defaults =
	TUNNEL_ROOT_SETTINGS_DEFAULTS;

static const struct pair_settings pair_defaults = {
	.peer = PRIMARY_EGRESS_SETTINGS_DEFAULTS,
};

static const struct mesh_settings mesh_defaults = {
	.is_on = true,
	.method = METHOD_FACILITY,
};

static const struct p2mp_settings p2mp_defaults = {
	.common = TUNNEL_SETTINGS_DEFAULTS,
};

static const struct egress_protection_settings egress_protection_defaults = {
	.method = METHOD_FACILITY,
	.hop_limit = 255,
};

static const struct fast_reroute_settings fast_reroute_defaults = {
	.method = METHOD_FACILITY,
	.node_protection = true,
	.hop_limit = 255,
};

static const struct interface_settings interface_defaults = {
	.echo_interval = 50 * MSEC,
	.refresh_reduction = true,
};

static const struct class_settings class_defaults = {
	.priority = PRIORITY_UNSET,
};

static const struct ce_settings ce_defaults = {
	.service_label = LABEL_NONE,
	.bfd = BFD_DEFAULTS,
};

static const char *const methods[] = {
	[METHOD_NONE] = "",
	[METHOD_FACILITY] = "facility",
	[METHOD_ONE_TO_ONE] = "one-to-one",
	NULL,
};

static const char *const leaf_methods[] = {
	[METHOD_NONE] = "",
	[METHOD_FACILITY] = "facility",
	[METHOD_ONE_TO_ONE] = "one-to-one",
	[METHOD_S2L] = "s2l",
	NULL,
};

static const char *const label_carriers[] = {
	[false] = "mirror",
	[true] = "in-band",
	NULL,
};

static const char *const re_merge_answers[] = {
	[false] = "signal",
	[true] = "persist",
	NULL,
};

static const char *const requests[] = {
	[ATTRIBUTE_OFF] = "off",
	[ATTRIBUTE_DESIRED] = "desired",
	[ATTRIBUTE_REQUIRED] = "required",
	NULL,
};

static const char *const payloads[] = {
	[PAYLOAD_ANY_IP] = "any",
	[PAYLOAD_IPV4] = "ipv4",
	[PAYLOAD_IPV6] = "ipv6",
	NULL,
};

static const char *const egress_labels[] = {
	[EGRESS_IMPLICIT_NULL] = "implicit-null",
	[EGRESS_EXPLICIT_NULL] = "explicit-null",
	[EGRESS_REAL_LABEL] = "real",
	NULL,
};

static const char *const ttl_modes[] = {
	[TTL_UNIFORM] = "uniform",
	[TTL_PIPE] = "pipe",
	NULL,
};

static const char *const mirror_modes[] = {
	[MIRROR_STREAM] = "on",
	[MIRROR_OFF] = "off",
	[MIRROR_IN_BAND] = "in-band",
	NULL,
};

static bool is_not_ipv6(const struct word *arguments)
{
	return !arguments || !strchr(arguments->text, ':');
}

static bool has_via(const struct word *arguments)
{
	return arguments && arguments->next &&
	       !strcasecmp(arguments->next->text, "via");
}

/* clang-format off */
/* Rows that several blocks have. @in leads from IN to the fields' structure. */
#define AFFINITIES(in) \
	{ "exclude-any", FIELD(IN, in affinities.exclude_any), .type = &mask_type, OPTIONAL }, \
	{ "include-any", FIELD(IN, in affinities.include_any), .type = &mask_type, OPTIONAL }, \
	{ "include-all", FIELD(IN, in affinities.include_all), .type = &mask_type, OPTIONAL }

#define BACKUP_CONSTRAINTS \
	{ "hop-limit", FIELD(IN, hop_limit), NUMBER(0, UINT8_MAX) }, \
	{ "bandwidth", FIELD(IN, bandwidth), .type = &bandwidth_type }, \
	AFFINITIES()

/* The backup egress is one more hop than "via" has. */
#define BACKUP_ROUTERS(in) \
	{ "backup-egress", FIELD(IN, in backup_egress), .type = &address_type, OPTIONAL }, \
	{ "primary-egress", FIELD(IN, in primary_egress), .type = &address_type, OPTIONAL }, \
	{ "branch-node", FIELD(IN, in branch_node), .type = &address_type, OPTIONAL }, \
	{ "via", ARRAY(IN, in via, in n_via), .type = &address_type, LIST(ROUTE_MAX_HOPS - 1) }

#define TUNNEL_NUMBERS(in, id_flags) \
	{ "tunnel-id", FIELD(IN, in tunnel_id), NUMBER(0, UINT16_MAX), .flags = (id_flags) }, \
	{ "local-label", FIELD(IN, in local_label), LABEL, OPTIONAL }

#define PATH { "path", ARRAY(IN, path, n_path), .type = &path_hop_type, LIST(ROUTE_MAX_HOPS) }

#define TUNNEL_OPTIONS(in, protection_table) \
	{ "exclude", ARRAY(IN, in exclude, in n_exclude), .type = &address_type, \
	  LIST(ROUTE_MAX_HOPS) }, \
	{ "max-links", FIELD(IN, in max_links), NUMBER(1, ROUTE_MAX_HOPS), OPTIONAL }, \
	{ "bandwidth", FIELD(IN, in bandwidth), .type = &bandwidth_type }, \
	AFFINITIES(in), \
	{ "setup-priority", FIELD(IN, in setup_priority), NUMBER(0, 7) }, \
	{ "hold-priority", FIELD(IN, in hold_priority), NUMBER(0, 7) }, \
	{ "non-php", FIELD(IN, in non_php), CHOICE(requests) }, \
	{ "oob-mapping", FIELD(IN, in oob_mapping), CHOICE(requests) }, \
	{ "route", ARRAY(IN, in routes, in n_routes), .type = &prefix_type, \
	  .flags = KEYWORD_SERIES }, \
	{ "device", ARRAY(IN, in devices, in n_devices), .type = &tunnel_device_type, REPEATED }, \
	{ "egress-protection", FIELD(IN, in protection), OPTIONAL, \
	  .block = (protection_table), .defaults = &egress_protection_defaults }, \
	{ "fast-reroute", FIELD(IN, in fast_reroute), OPTIONAL, \
	  .block = fast_reroute_table, .defaults = &fast_reroute_defaults }

#define LABEL_SPACE(in) \
	{ "service", ARRAY(IN, in services, in n_services), .type = &service_type, REPEATED }, \
	{ "default-service", FIELD(IN, in default_service), .type = &name_type, OPTIONAL }, \
	{ "label", ARRAY(IN, in labels, in n_labels), .type = &bound_label_type, REPEATED }

#define PROTECTED_ROUTER(in) \
	{ "authentication", FIELD(IN, in auth), .type = &mirror_auth_type, OPTIONAL }, \
	{ "address", FIELD(IN, in other_address), .type = &address_type, OPTIONAL }, \
	{ "source-address", FIELD(IN, in source), .type = &address_type, OPTIONAL }, \
	{ "port", FIELD(IN, in port), NUMBER(1, UINT16_MAX) }, \
	{ "shared-address", ARRAY(IN, in shared, in n_shared), .type = &address_type, \
	  .flags = KEYWORD_SERIES }, \
	{ "all-vrfs", FIELD(IN, in maps_all_vrfs), .type = &flag_type, OPTIONAL }, \
	LABEL_SPACE(in), \
	{ "rebind-hold", FIELD(IN, in rebind_hold), DURATION(0, 24 * HOUR) }, \
	{ "max-labels", FIELD(IN, in max_labels), NUMBER(1, LABEL_MAX + 1) }

#define IN struct bfd_settings
static const struct keyword bfd_table[] = {
	{ "interval", FIELD(IN, interval), DURATION(MSEC, 60 * SEC) },
	{ "multiplier", FIELD(IN, multiplier), NUMBER(1, UINT8_MAX) },
	{ "authentication", FIELD(IN, auth), .type = &bfd_auth_type },
	{}
};
#undef IN

#define IN struct interface_settings
static const struct keyword interface_table[] = {
	{ "bfd", FIELD(IN, bfd), BFD, OPTIONAL },
	{ "bfd-echo-interval", FIELD(IN, echo_interval), DURATION(0, 60 * SEC) },
	{ "hello-interval", FIELD(IN, hello_interval), DURATION(10 * MSEC, 60 * SEC), OPTIONAL },
	{ "bandwidth", FIELD(IN, bandwidth), .type = &bandwidth_type, OPTIONAL },
	{ "admin-groups", FIELD(IN, admin_groups), .type = &mask_type, OPTIONAL },
	{ "refresh-reduction", FIELD(IN, refresh_reduction), .type = &switch_type },
	{ "xdp", FIELD(IN, xdp), .type = &flag_type, OPTIONAL },
	{ "key", ARRAY(IN, keys, n_keys), .type = &integrity_key_type, REPEATED },
	{ "dialect", ARRAY(IN, dialects, n_dialects), .type = &dialect_type, REPEATED },
	{}
};
#undef IN

#define IN struct fast_reroute_settings
static const struct keyword fast_reroute_table[] = {
	{ "method", FIELD(IN, method), CHOICE(methods) },
	{ "node-protection", FIELD(IN, node_protection), .type = &switch_type },
	BACKUP_CONSTRAINTS,
	{}
};
#undef IN

#define IN struct egress_protection_settings
static const struct keyword egress_protection_table[] = {
	{ "method", FIELD(IN, method), CHOICE(methods) },
	{ "labels", FIELD(IN, labels_in_band), CHOICE(label_carriers) },
	BACKUP_ROUTERS(),
	BACKUP_CONSTRAINTS,
	{}
};

static const struct keyword leaf_protection_table[] = {
	{ "method", FIELD(IN, method), CHOICE(leaf_methods) },
	{ "labels", FIELD(IN, labels_in_band), CHOICE(label_carriers) },
	BACKUP_CONSTRAINTS,
	{}
};
#undef IN

#define IN struct tunnel_settings
static const struct keyword lsp_table[] = {
	{ "to", FIELD(IN, to), .type = &address_type, REQUIRED },
	TUNNEL_NUMBERS(, 0),
	{ "anycast", FIELD(IN, is_anycast), .type = &flag_type, OPTIONAL },
	PATH,
	TUNNEL_OPTIONS(, egress_protection_table),
	{}
};

static const struct keyword leaf_table[] = {
	PATH,
	BACKUP_ROUTERS(protection.),
	{}
};
#undef IN

#define IN struct p2mp_settings
static const struct keyword p2mp_table[] = {
	{ "p2mp-id", FIELD(IN, p2mp_id), NUMBER(0, UINT32_MAX), REQUIRED },
	TUNNEL_NUMBERS(common., KEYWORD_REQUIRED),
	TUNNEL_OPTIONS(common., leaf_protection_table),
	{ "leaf", ARRAY(IN, leaves, n_leaves), .flags = KEYWORD_ARRAY | KEYWORD_REQUIRED,
	  .type = &address_type, VALUE_IN(struct tunnel_settings, to),
	  .block = leaf_table, .defaults = &tunnel_defaults },
	{}
};
#undef IN

#define IN struct oob_mapping
static const struct keyword oob_mapping_table[] = {
	{ "ingress", FIELD(IN, ingress), .type = &address_type, REQUIRED },
	{ "to", FIELD(IN, to), .type = &address_type, OPTIONAL },
	{ "tunnel-id", FIELD(IN, tunnel_id), NUMBER(0, UINT16_MAX), REQUIRED },
	{ "p2mp-id", FIELD(IN, p2mp_id), NUMBER(0, UINT32_MAX), OPTIONAL },
	{ "vrf", FIELD(IN, vrf), .type = &device_type, OPTIONAL },
	{ "device", FIELD(IN, vrf), .type = &device_type, OPTIONAL },
	{ "upstream-labels", FIELD(IN, upstream_labels), .type = &flag_type, OPTIONAL },
	{ "service", FIELD(IN, service), .type = &name_type },
	{ "payload", FIELD(IN, payload), CHOICE(payloads) },
	{}
};
#undef IN

#define IN struct ce_settings
static const struct keyword ce_table[] = {
	{ "lsp-destination", FIELD(IN, lsp_destination), .type = &address_type, REQUIRED },
	{ "lsp", ARRAY(IN, lsp_names, n_lsp_names), .type = &string_type,
	  .flags = KEYWORD_SERIES },
	{ "local-address", FIELD(IN, local), .type = &address_type, OPTIONAL },
	{ "service-label", FIELD(IN, service_label), LABEL, OPTIONAL },
	{ "bfd", FIELD(IN, bfd), BFD },
	{}
};
#undef IN

#define IN struct protection_settings
static const struct keyword protection_table[] = {
	{ "branch-node", FIELD(IN, branch_node), .type = &switch_type },
	{ "fast-reroute", FIELD(IN, fast_reroute), .type = &switch_type },
	{ "revert", FIELD(IN, revert), .type = &switch_type },
	{ "hold-off", FIELD(IN, hold_off), DURATION(0, 10 * SEC) },
	{ "wait-to-restore", FIELD(IN, wait_to_restore), DURATION(0, 24 * HOUR) },
	{ "max-wait-to-restore", FIELD(IN, max_wait_to_restore), DURATION(0, 24 * HOUR) },
	{ "announce-backup-egress", is_not_ipv6, FIELD(IN, announce_ipv4),
	  .type = &address_type, OPTIONAL },
	{ "announce-backup-egress", FIELD(IN, announce_ipv6), .type = &address_type, OPTIONAL },
	{ "trust-backup-egress", ARRAY(IN, trusted, n_trusted), .type = &address_type,
	  .flags = KEYWORD_SERIES },
	{ "own-address", ARRAY(IN, own_addresses, n_own_addresses), .type = &address_type,
	  .flags = KEYWORD_SERIES },
	{ "segment-bfd", FIELD(IN, segment_bfd), BFD, OPTIONAL },
	{ "customer-edge", ARRAY(IN, ces, n_ces), REPEATED,
	  .type = &address_type, VALUE_IN(struct ce_settings, address),
	  .block = ce_table, .defaults = &ce_defaults },
	{}
};
#undef IN

static const struct customer_link_settings customer_link_defaults = {
	.echo_interval = 50 * MSEC,
};

#define IN struct customer_link_settings
static const struct keyword customer_link_table[] = {
	{ "bfd-echo-interval", FIELD(IN, echo_interval), DURATION(0, 60 * SEC) },
	{ "backup-egress", FIELD(IN, backup_egress), .type = &address_type, OPTIONAL },
	{}
};
#undef IN

#define IN struct protect_egress_settings
static const struct keyword protect_egress_table[] = {
	{ "primary-egress", FIELD(IN, primary_egress), .type = &address_type, OPTIONAL },
	{ "backup-egress", FIELD(IN, backup_egress), .type = &address_type, OPTIONAL },
	{}
};
#undef IN

#define IN struct backup_egress_settings
static const struct keyword backup_table[] = {
	{ "authentication", FIELD(IN, auth), .type = &mirror_auth_type, OPTIONAL },
	{ "port", FIELD(IN, port), NUMBER(1, UINT16_MAX) },
	{ "local-address", FIELD(IN, local), .type = &address_type, OPTIONAL },
	{ "ready-timeout", FIELD(IN, ready_timeout), DURATION(0, 24 * HOUR) },
	{}
};
#undef IN

#define IN struct primary_egress_settings
static const struct keyword primary_table[] = {
	{ "mirror", FIELD(IN, mode), CHOICE(mirror_modes) },
	PROTECTED_ROUTER(),
	{}
};

static const struct keyword root_table[] = {
	LABEL_SPACE(),
	{}
};
#undef IN

#define IN struct pair_settings
static const struct keyword pair_table[] = {
	{ "own-address", ARRAY(IN, own, n_own), .type = &address_type, .flags = KEYWORD_SERIES },
	PROTECTED_ROUTER(peer.),
	{}
};
#undef IN

#define IN struct mesh_settings
static const struct keyword mesh_table[] = {
	{ "range", ARRAY(IN, ranges, n_ranges), .type = &prefix_type, .flags = KEYWORD_SERIES },
	{ "method", FIELD(IN, method), CHOICE(methods) },
	AFFINITIES(),
	{}
};
#undef IN

#define IN struct topology_settings
static const struct keyword frr_table[] = {
	{ "socket-directory", FIELD(IN, socket_directory), .type = &directory_type, OPTIONAL },
	{ "poll-interval", FIELD(IN, poll_interval), DURATION(100 * MSEC, HOUR), OPTIONAL },
	{}
};
#undef IN

#define IN struct class_settings
static const struct keyword class_table[] = {
	{ "dscp", ARRAY(IN, dscps, n_dscps), NUMBER(0, N_DSCPS - 1), .flags = KEYWORD_SERIES },
	{ "priority", FIELD(IN, priority), NUMBER(0, PRIORITY_UNSET - 1), OPTIONAL },
	{}
};
#undef IN

#define IN struct lsp_device_settings
static const struct keyword lsp_device_table[] = {
	{ "vrf", FIELD(IN, vrf), .type = &device_type, OPTIONAL },
	{ "mtu", FIELD(IN, mtu), NUMBER(68, UINT16_MAX), OPTIONAL },
	{}
};
#undef IN

#define IN struct config
const struct keyword config_table[] = {
	{ "router-id", is_not_ipv6, FIELD(IN, core.router_ipv4), .type = &address_type, OPTIONAL },
	{ "router-id", FIELD(IN, core.router_ipv6), .type = &address_type, OPTIONAL },
	{ "label-range", SPAN(IN, core.first_label, core.last_label), .type = &label_range_type },
	{ "refresh-interval", FIELD(IN, core.refresh_interval), DURATION(10 * MSEC, 24 * HOUR) },
	{ "oob-timeout", FIELD(IN, core.oob_timeout), DURATION(MSEC, 24 * HOUR) },
	{ "restart-time", FIELD(IN, core.restart_time), DURATION(0, HOUR) },
	{ "recovery-time", FIELD(IN, core.recovery_time), DURATION(10 * SEC, HOUR) },
	{ "max-neighbor-lsps", FIELD(IN, core.max_neighbor_lsps), NUMBER(1, UINT32_MAX) },
	{ "max-message-rate", FIELD(IN, core.max_message_rate), NUMBER(10, 1000000) },
	{ "egress-label", FIELD(IN, core.egress_label), CHOICE(egress_labels) },
	{ "re-merge", FIELD(IN, core.re_merge_persists), CHOICE(re_merge_answers) },
	{ "ttl-mode", FIELD(IN, daemon.ttl_mode), CHOICE(ttl_modes) },
	{ "traffic-class", ARRAY(IN, daemon.classes, daemon.n_classes), REPEATED,
	  NUMBER(0, N_CLASSES - 1), VALUE_IN(struct class_settings, number),
	  .block = class_table, .defaults = &class_defaults },
	{ "head-end-device", FIELD(IN, daemon.head_end_device), .type = &device_type },
	{ "lsp-device", ARRAY(IN, daemon.devices, daemon.n_devices), REPEATED,
	  .type = &device_type, VALUE_IN(struct lsp_device_settings, name),
	  .block = lsp_device_table },
	{ "route-metric", FIELD(IN, daemon.route_metric), NUMBER(0, UINT32_MAX) },
	{ "frr-bfd-socket", FIELD(IN, daemon.frr_bfd_socket), .type = &directory_type, OPTIONAL },
	{ "frr-bfd-port", FIELD(IN, daemon.frr_bfd_port), NUMBER(0, UINT16_MAX) },
	{ "topology", FIELD(IN, daemon.topology), .type = &topology_type, .block = frr_table },
	{ "interface", ARRAY(IN, core.interfaces, core.n_interfaces), REPEATED,
	  .type = &device_type, VALUE_IN(struct interface_settings, name),
	  .block = interface_table, .defaults = &interface_defaults },
	{ "protection", FIELD(IN, core.protection), .block = protection_table },
	{ "protect-egress", ARRAY(IN, core.protect_egresses, core.n_protect_egresses), REPEATED,
	  .type = &address_type, VALUE_IN(struct protect_egress_settings, address),
	  .block = protect_egress_table },
	{ "protect-customer-link", ARRAY(IN, daemon.customer_links, daemon.n_customer_links), REPEATED,
	  .type = &device_type, VALUE_IN(struct customer_link_settings, name),
	  .block = customer_link_table, .defaults = &customer_link_defaults },
	{ "lsp", ARRAY(IN, core.tunnels, core.n_tunnels), REPEATED,
	  .type = &string_type, VALUE_IN(struct tunnel_settings, name),
	  .block = lsp_table, .defaults = &tunnel_defaults },
	{ "lsp-mesh", FIELD(IN, daemon.mesh), OPTIONAL,
	  .block = mesh_table, .defaults = &mesh_defaults },
	{ "p2mp-lsp", ARRAY(IN, core.p2mp_tunnels, core.n_p2mp_tunnels), REPEATED,
	  .type = &string_type, VALUE_IN(struct p2mp_settings, common.name),
	  .block = p2mp_table, .defaults = &p2mp_defaults },
	{ "oob-mapping", ARRAY(IN, core.oob_mappings, core.n_oob_mappings), REPEATED,
	  .block = oob_mapping_table },
	{ "backup-egress", ARRAY(IN, written.backups, written.n_backups), REPEATED,
	  .type = &address_type, VALUE_IN(struct backup_egress_settings, address),
	  .block = backup_table, .defaults = &backup_defaults },
	{ "export-service", has_via, ARRAY(IN, written.next_hops, written.n_next_hops), REPEATED,
	  .type = &next_hop_type },
	{ "export-service", ARRAY(IN, written.labels, written.n_labels), REPEATED,
	  .type = &exported_label_type },
	{ "unprotected-service", ARRAY(IN, written.exempt, written.n_exempt),
	  .type = &name_type, .flags = KEYWORD_SERIES },
	{ "primary-egress", ARRAY(IN, written.primaries, written.n_primaries), REPEATED,
	  .type = &address_type, VALUE_IN(struct primary_egress_settings, address),
	  .block = primary_table, .defaults = &primary_defaults },
	{ "egress-pair", ARRAY(IN, daemon.pairs, daemon.n_pairs), REPEATED,
	  .type = &address_type, VALUE_IN(struct pair_settings, peer.address),
	  .block = pair_table, .defaults = &pair_defaults },
	{ "tunnel-root", ARRAY(IN, written.roots, written.n_roots), REPEATED,
	  .type = &address_type, VALUE_IN(struct primary_egress_settings, address),
	  .block = root_table, .defaults = &root_defaults },
	{}
};
#undef IN
/* clang-format on */
