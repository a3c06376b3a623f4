// SPDX-License-Identifier: GPL-2.0-or-later
/* Made from uapi/mpls_protect.yaml by uapi/generate. Do not edit. */
/* clang-format off */

#include "mpls_protect_names.h"
#include "mpnl.h"

static const struct attr_spec iface_attrs[] = {
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "bfd-only", .kind = KIND_FLAG },
	{ 0 }
};

static const struct attr_spec path_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "id", .kind = KIND_U32 },
	{ .name = "cookie", .kind = KIND_U64 },
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "gateway", .kind = KIND_ADDRESS },
	{ .name = "labels", .kind = KIND_LABELS },
	{ .name = "state", .kind = KIND_U32, .values = mpp_path_state_names },
	{ .name = "users", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec bfd_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "id", .kind = KIND_U32 },
	{ .name = "cookie", .kind = KIND_U64 },
	{ .name = "local", .kind = KIND_ADDRESS },
	{ .name = "peer", .kind = KIND_ADDRESS },
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "multihop", .kind = KIND_FLAG },
	{ .name = "vrf", .kind = KIND_U32 },
	{ .name = "path", .kind = KIND_U32 },
	{ .name = "labels", .kind = KIND_LABELS },
	{ .name = "min-tx-us", .kind = KIND_U32 },
	{ .name = "min-rx-us", .kind = KIND_U32 },
	{ .name = "multiplier", .kind = KIND_U32 },
	{ .name = "min-ttl", .kind = KIND_U32 },
	{ .name = "auth", .kind = KIND_U32, .values = mpp_bfd_auth_names },
	{ .name = "key-id", .kind = KIND_U32 },
	{ .name = "key", .kind = KIND_BINARY },
	{ .name = "admin-down", .kind = KIND_FLAG },
	{ .name = "state", .kind = KIND_U32, .values = mpp_bfd_state_names },
	{ .name = "diag", .kind = KIND_U32, .values = mpp_bfd_diag_names },
	{ .name = "health", .kind = KIND_U32, .values = mpp_health_names },
	{ .name = "discr", .kind = KIND_U32 },
	{ .name = "remote-state", .kind = KIND_U32, .values = mpp_bfd_state_names },
	{ .name = "remote-diag", .kind = KIND_U32, .values = mpp_bfd_diag_names },
	{ .name = "remote-discr", .kind = KIND_U32 },
	{ .name = "remote-min-tx-us", .kind = KIND_U32 },
	{ .name = "remote-min-rx-us", .kind = KIND_U32 },
	{ .name = "remote-multiplier", .kind = KIND_U32 },
	{ .name = "tx-interval-us", .kind = KIND_U32 },
	{ .name = "detect-time-us", .kind = KIND_U64 },
	{ .name = "max-rx-gap-us", .kind = KIND_U64 },
	{ .name = "rx-packets", .kind = KIND_U64 },
	{ .name = "rx-dropped", .kind = KIND_U64 },
	{ .name = "tx-packets", .kind = KIND_U64 },
	{ .name = "ups", .kind = KIND_U32 },
	{ .name = "downs", .kind = KIND_U32 },
	{ .name = "changed-ns", .kind = KIND_U64 },
	{ .name = "echo", .kind = KIND_FLAG },
	{ 0 }
};

static const struct attr_spec monitor_attrs[] = {
	{ .name = "bfd", .kind = KIND_U32 },
	{ .name = "carrier", .kind = KIND_U32 },
	{ .name = "health", .kind = KIND_U32, .values = mpp_health_names },
	{ 0 }
};

static const struct attr_spec side_attrs[] = {
	{ .name = "id", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "monitor", .kind = KIND_NEST, .nested = monitor_attrs, .multi = true },
	{ .name = "health", .kind = KIND_U32, .values = mpp_health_names },
	{ 0 }
};

static const struct attr_spec switch_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "from", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "to", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "cause", .kind = KIND_U32, .values = mpp_cause_names },
	{ .name = "monitor", .kind = KIND_U32 },
	{ .name = "monotonic-ns", .kind = KIND_U64 },
	{ .name = "realtime-ns", .kind = KIND_U64 },
	{ 0 }
};

static const struct attr_spec group_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "id", .kind = KIND_U32 },
	{ .name = "cookie", .kind = KIND_U64 },
	{ .name = "side", .kind = KIND_NEST, .nested = side_attrs, .multi = true },
	{ .name = "hold-off-us", .kind = KIND_U32 },
	{ .name = "active", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "home", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "mode", .kind = KIND_U32, .values = mpp_mode_names },
	{ .name = "switches", .kind = KIND_U32 },
	{ .name = "history", .kind = KIND_NEST, .nested = switch_attrs, .multi = true },
	{ .name = "users", .kind = KIND_U32 },
	{ .name = "request", .kind = KIND_U32, .values = mpp_request_names },
	{ .name = "target", .kind = KIND_U32, .values = mpp_side_names },
	{ 0 }
};

static const struct attr_spec leg_attrs[] = {
	{ .name = "action", .kind = KIND_U32, .values = mpp_action_names },
	{ .name = "path", .kind = KIND_U32 },
	{ .name = "labels", .kind = KIND_LABELS },
	{ .name = "table", .kind = KIND_U32 },
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "group", .kind = KIND_U32 },
	{ .name = "side", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "payload", .kind = KIND_U32, .values = mpp_payload_names },
	{ .name = "instead-of", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec table_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "id", .kind = KIND_U32 },
	{ .name = "cookie", .kind = KIND_U64 },
	{ .name = "default", .kind = KIND_NEST, .nested = leg_attrs },
	{ .name = "entries", .kind = KIND_U32 },
	{ .name = "users", .kind = KIND_U32 },
	{ .name = "misses", .kind = KIND_U64 },
	{ .name = "default-packets", .kind = KIND_U64 },
	{ 0 }
};

static const struct attr_spec counter_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "side", .kind = KIND_U32, .values = mpp_side_names },
	{ .name = "packets", .kind = KIND_U64 },
	{ .name = "bytes", .kind = KIND_U64 },
	{ 0 }
};

static const struct attr_spec label_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "table", .kind = KIND_U32 },
	{ .name = "label", .kind = KIND_U32 },
	{ .name = "cookie", .kind = KIND_U64 },
	{ .name = "ttl-mode", .kind = KIND_U32, .values = mpp_ttl_mode_names },
	{ .name = "leg", .kind = KIND_NEST, .nested = leg_attrs, .multi = true },
	{ .name = "counter", .kind = KIND_NEST, .nested = counter_attrs, .multi = true },
	{ .name = "mtu", .kind = KIND_U32 },
	{ .name = "balance", .kind = KIND_FLAG },
	{ .name = "shadow", .kind = KIND_FLAG },
	{ .name = "witness", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec head_attrs[] = {
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "label", .kind = KIND_U32 },
	{ .name = "inner-label", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec channel_attrs[] = {
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "prefix", .kind = KIND_ADDRESS },
	{ .name = "prefix-len", .kind = KIND_U32 },
	{ .name = "label", .kind = KIND_U32 },
	{ .name = "inner-label", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec qos_attrs[] = {
	{ .name = "classes", .kind = KIND_HEX },
	{ .name = "priorities", .kind = KIND_LABELS },
	{ 0 }
};

static const struct attr_spec removal_attrs[] = {
	{ .name = "portid", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec drop_attrs[] = {
	{ .name = "pad", .kind = KIND_PAD },
	{ .name = "reason", .kind = KIND_U32, .values = mpp_drop_names },
	{ .name = "name", .kind = KIND_STRING },
	{ .name = "packets", .kind = KIND_U64 },
	{ 0 }
};

static const struct attr_spec usage_attrs[] = {
	{ .name = "name", .kind = KIND_STRING },
	{ .name = "count", .kind = KIND_U32 },
	{ .name = "limit", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec stats_attrs[] = {
	{ .name = "drop", .kind = KIND_NEST, .nested = drop_attrs, .multi = true },
	{ .name = "usage", .kind = KIND_NEST, .nested = usage_attrs, .multi = true },
	{ 0 }
};

static const struct attr_spec hop_attrs[] = {
	{ .name = "action", .kind = KIND_U32, .values = mpp_action_names },
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "gateway", .kind = KIND_ADDRESS },
	{ .name = "outer-labels", .kind = KIND_LABELS },
	{ .name = "labels", .kind = KIND_LABELS },
	{ .name = "mtu", .kind = KIND_U32 },
	{ 0 }
};

static const struct attr_spec echo_attrs[] = {
	{ .name = "packet", .kind = KIND_HEX },
	{ .name = "path", .kind = KIND_U32 },
	{ .name = "table", .kind = KIND_U32 },
	{ .name = "ifindex", .kind = KIND_U32 },
	{ .name = "labelled", .kind = KIND_FLAG },
	{ .name = "used", .kind = KIND_U32 },
	{ .name = "reason", .kind = KIND_U32, .values = mpp_drop_names },
	{ .name = "hop", .kind = KIND_NEST, .nested = hop_attrs, .multi = true },
	{ 0 }
};

const struct op_spec op_specs[] = {
	{ .name = "iface-set", .attrs = iface_attrs },
	{ .name = "iface-del", .attrs = iface_attrs },
	{ .name = "iface-get", .attrs = iface_attrs },
	{ .name = "iface-gone-ntf", .attrs = iface_attrs },
	{ .name = "path-set", .attrs = path_attrs },
	{ .name = "path-del", .attrs = path_attrs },
	{ .name = "path-get", .attrs = path_attrs },
	{ .name = "path-ntf", .attrs = path_attrs },
	{ .name = "bfd-set", .attrs = bfd_attrs },
	{ .name = "bfd-del", .attrs = bfd_attrs },
	{ .name = "bfd-get", .attrs = bfd_attrs },
	{ .name = "bfd-ntf", .attrs = bfd_attrs },
	{ .name = "group-set", .attrs = group_attrs },
	{ .name = "group-del", .attrs = group_attrs },
	{ .name = "group-get", .attrs = group_attrs },
	{ .name = "group-request", .attrs = group_attrs },
	{ .name = "group-ntf", .attrs = group_attrs },
	{ .name = "table-set", .attrs = table_attrs },
	{ .name = "table-del", .attrs = table_attrs },
	{ .name = "table-get", .attrs = table_attrs },
	{ .name = "label-set", .attrs = label_attrs },
	{ .name = "label-del", .attrs = label_attrs },
	{ .name = "label-get", .attrs = label_attrs },
	{ .name = "head-set", .attrs = head_attrs },
	{ .name = "head-del", .attrs = head_attrs },
	{ .name = "head-get", .attrs = head_attrs },
	{ .name = "stats-get", .attrs = stats_attrs },
	{ .name = "flush", .attrs = stats_attrs },
	{ .name = "echo-send", .attrs = echo_attrs },
	{ .name = "echo-ntf", .attrs = echo_attrs },
	{ .name = "qos-set", .attrs = qos_attrs },
	{ .name = "removal-ntf", .attrs = removal_attrs },
	{ .name = "channel-set", .attrs = channel_attrs },
	{ .name = "channel-del", .attrs = channel_attrs },
	{ .name = "channel-get", .attrs = channel_attrs },
	{ 0 }
};
