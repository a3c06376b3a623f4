// SPDX-License-Identifier: GPL-2.0-only
/* Made from uapi/mpls_protect.yaml by uapi/generate. Do not edit. */
/* clang-format off */

#include "netlink.h"

const struct nla_policy mpp_monitor_policy[MPLS_PROTECT_A_MONITOR_MAX + 1] = {
	[MPLS_PROTECT_A_MONITOR_BFD] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_MONITOR_CARRIER] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_MONITOR_HEALTH] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_HEALTH_COUNT - 1),
};

const struct nla_policy mpp_side_policy[MPLS_PROTECT_A_SIDE_MAX + 1] = {
	[MPLS_PROTECT_A_SIDE_ID] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_SIDE_COUNT - 1),
	[MPLS_PROTECT_A_SIDE_MONITOR] = NLA_POLICY_NESTED(mpp_monitor_policy),
	[MPLS_PROTECT_A_SIDE_HEALTH] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_HEALTH_COUNT - 1),
};

const struct nla_policy mpp_leg_policy[MPLS_PROTECT_A_LEG_MAX + 1] = {
	[MPLS_PROTECT_A_LEG_ACTION] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_ACTION_COUNT - 1),
	[MPLS_PROTECT_A_LEG_PATH] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LEG_LABELS] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_LEG_TABLE] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LEG_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LEG_GROUP] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LEG_SIDE] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_SIDE_COUNT - 1),
	[MPLS_PROTECT_A_LEG_PAYLOAD] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_PAYLOAD_COUNT - 1),
	[MPLS_PROTECT_A_LEG_INSTEAD_OF] = { .type = NLA_U32 },
};

static const struct nla_policy iface_set_policy[MPLS_PROTECT_A_IFACE_MAX + 1] = {
	[MPLS_PROTECT_A_IFACE_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_IFACE_BFD_ONLY] = { .type = NLA_FLAG },
};

static const struct nla_policy iface_del_policy[MPLS_PROTECT_A_IFACE_MAX + 1] = {
	[MPLS_PROTECT_A_IFACE_IFINDEX] = { .type = NLA_U32 },
};

static const struct nla_policy iface_get_policy[MPLS_PROTECT_A_IFACE_MAX + 1] = {
	[MPLS_PROTECT_A_IFACE_IFINDEX] = { .type = NLA_U32 },
};

static const struct nla_policy path_set_policy[MPLS_PROTECT_A_PATH_MAX + 1] = {
	[MPLS_PROTECT_A_PATH_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_PATH_COOKIE] = { .type = NLA_U64 },
	[MPLS_PROTECT_A_PATH_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_PATH_GATEWAY] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_PATH_LABELS] = { .type = NLA_BINARY },
};

static const struct nla_policy path_del_policy[MPLS_PROTECT_A_PATH_MAX + 1] = {
	[MPLS_PROTECT_A_PATH_ID] = { .type = NLA_U32 },
};

static const struct nla_policy path_get_policy[MPLS_PROTECT_A_PATH_MAX + 1] = {
	[MPLS_PROTECT_A_PATH_ID] = { .type = NLA_U32 },
};

static const struct nla_policy bfd_set_policy[MPLS_PROTECT_A_BFD_MAX + 1] = {
	[MPLS_PROTECT_A_BFD_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_COOKIE] = { .type = NLA_U64 },
	[MPLS_PROTECT_A_BFD_LOCAL] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_BFD_PEER] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_BFD_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_MULTIHOP] = { .type = NLA_FLAG },
	[MPLS_PROTECT_A_BFD_VRF] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_PATH] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_LABELS] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_BFD_MIN_TX_US] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_MIN_RX_US] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_MULTIPLIER] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_MIN_TTL] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_AUTH] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_BFD_AUTH_COUNT - 1),
	[MPLS_PROTECT_A_BFD_KEY_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_BFD_KEY] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_BFD_ADMIN_DOWN] = { .type = NLA_FLAG },
	[MPLS_PROTECT_A_BFD_ECHO] = { .type = NLA_FLAG },
};

static const struct nla_policy bfd_del_policy[MPLS_PROTECT_A_BFD_MAX + 1] = {
	[MPLS_PROTECT_A_BFD_ID] = { .type = NLA_U32 },
};

static const struct nla_policy bfd_get_policy[MPLS_PROTECT_A_BFD_MAX + 1] = {
	[MPLS_PROTECT_A_BFD_ID] = { .type = NLA_U32 },
};

static const struct nla_policy group_set_policy[MPLS_PROTECT_A_GROUP_MAX + 1] = {
	[MPLS_PROTECT_A_GROUP_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_GROUP_COOKIE] = { .type = NLA_U64 },
	[MPLS_PROTECT_A_GROUP_SIDE] = NLA_POLICY_NESTED(mpp_side_policy),
	[MPLS_PROTECT_A_GROUP_HOLD_OFF_US] = { .type = NLA_U32 },
};

static const struct nla_policy group_del_policy[MPLS_PROTECT_A_GROUP_MAX + 1] = {
	[MPLS_PROTECT_A_GROUP_ID] = { .type = NLA_U32 },
};

static const struct nla_policy group_get_policy[MPLS_PROTECT_A_GROUP_MAX + 1] = {
	[MPLS_PROTECT_A_GROUP_ID] = { .type = NLA_U32 },
};

static const struct nla_policy group_request_policy[MPLS_PROTECT_A_GROUP_MAX + 1] = {
	[MPLS_PROTECT_A_GROUP_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_GROUP_REQUEST] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_REQUEST_COUNT - 1),
	[MPLS_PROTECT_A_GROUP_TARGET] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_SIDE_COUNT - 1),
};

static const struct nla_policy table_set_policy[MPLS_PROTECT_A_TABLE_MAX + 1] = {
	[MPLS_PROTECT_A_TABLE_ID] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_TABLE_COOKIE] = { .type = NLA_U64 },
	[MPLS_PROTECT_A_TABLE_DEFAULT] = NLA_POLICY_NESTED(mpp_leg_policy),
};

static const struct nla_policy table_del_policy[MPLS_PROTECT_A_TABLE_MAX + 1] = {
	[MPLS_PROTECT_A_TABLE_ID] = { .type = NLA_U32 },
};

static const struct nla_policy table_get_policy[MPLS_PROTECT_A_TABLE_MAX + 1] = {
	[MPLS_PROTECT_A_TABLE_ID] = { .type = NLA_U32 },
};

static const struct nla_policy label_set_policy[MPLS_PROTECT_A_LABEL_MAX + 1] = {
	[MPLS_PROTECT_A_LABEL_TABLE] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LABEL_LABEL] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LABEL_COOKIE] = { .type = NLA_U64 },
	[MPLS_PROTECT_A_LABEL_TTL_MODE] = NLA_POLICY_MAX(NLA_U32, MPLS_PROTECT_TTL_MODE_COUNT - 1),
	[MPLS_PROTECT_A_LABEL_LEG] = NLA_POLICY_NESTED(mpp_leg_policy),
	[MPLS_PROTECT_A_LABEL_MTU] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LABEL_BALANCE] = { .type = NLA_FLAG },
	[MPLS_PROTECT_A_LABEL_SHADOW] = { .type = NLA_FLAG },
	[MPLS_PROTECT_A_LABEL_WITNESS] = { .type = NLA_U32 },
};

static const struct nla_policy label_del_policy[MPLS_PROTECT_A_LABEL_MAX + 1] = {
	[MPLS_PROTECT_A_LABEL_TABLE] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LABEL_LABEL] = { .type = NLA_U32 },
};

static const struct nla_policy label_get_policy[MPLS_PROTECT_A_LABEL_MAX + 1] = {
	[MPLS_PROTECT_A_LABEL_TABLE] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_LABEL_LABEL] = { .type = NLA_U32 },
};

static const struct nla_policy head_set_policy[MPLS_PROTECT_A_HEAD_MAX + 1] = {
	[MPLS_PROTECT_A_HEAD_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_HEAD_LABEL] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_HEAD_INNER_LABEL] = { .type = NLA_U32 },
};

static const struct nla_policy head_del_policy[MPLS_PROTECT_A_HEAD_MAX + 1] = {
	[MPLS_PROTECT_A_HEAD_IFINDEX] = { .type = NLA_U32 },
};

static const struct nla_policy head_get_policy[MPLS_PROTECT_A_HEAD_MAX + 1] = {
	[MPLS_PROTECT_A_HEAD_IFINDEX] = { .type = NLA_U32 },
};

static const struct nla_policy echo_send_policy[MPLS_PROTECT_A_ECHO_MAX + 1] = {
	[MPLS_PROTECT_A_ECHO_PACKET] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_ECHO_PATH] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_ECHO_TABLE] = { .type = NLA_U32 },
};

static const struct nla_policy qos_set_policy[MPLS_PROTECT_A_QOS_MAX + 1] = {
	[MPLS_PROTECT_A_QOS_CLASSES] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_QOS_PRIORITIES] = { .type = NLA_BINARY },
};

static const struct nla_policy channel_set_policy[MPLS_PROTECT_A_CHANNEL_MAX + 1] = {
	[MPLS_PROTECT_A_CHANNEL_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_CHANNEL_PREFIX] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_CHANNEL_PREFIX_LEN] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_CHANNEL_LABEL] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_CHANNEL_INNER_LABEL] = { .type = NLA_U32 },
};

static const struct nla_policy channel_del_policy[MPLS_PROTECT_A_CHANNEL_MAX + 1] = {
	[MPLS_PROTECT_A_CHANNEL_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_CHANNEL_PREFIX] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_CHANNEL_PREFIX_LEN] = { .type = NLA_U32 },
};

static const struct nla_policy channel_get_policy[MPLS_PROTECT_A_CHANNEL_MAX + 1] = {
	[MPLS_PROTECT_A_CHANNEL_IFINDEX] = { .type = NLA_U32 },
	[MPLS_PROTECT_A_CHANNEL_PREFIX] = { .type = NLA_BINARY },
	[MPLS_PROTECT_A_CHANNEL_PREFIX_LEN] = { .type = NLA_U32 },
};

const struct genl_ops mpp_ops[] = {
	{
		.cmd = MPLS_PROTECT_CMD_IFACE_SET,
		.doit = mpp_iface_set_doit,
		.policy = iface_set_policy,
		.maxattr = MPLS_PROTECT_A_IFACE_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_IFACE_DEL,
		.doit = mpp_iface_del_doit,
		.policy = iface_del_policy,
		.maxattr = MPLS_PROTECT_A_IFACE_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_IFACE_GET,
		.doit = mpp_iface_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_iface_get_dumpit,
		.policy = iface_get_policy,
		.maxattr = MPLS_PROTECT_A_IFACE_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_PATH_SET,
		.doit = mpp_path_set_doit,
		.policy = path_set_policy,
		.maxattr = MPLS_PROTECT_A_PATH_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_PATH_DEL,
		.doit = mpp_path_del_doit,
		.policy = path_del_policy,
		.maxattr = MPLS_PROTECT_A_PATH_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_PATH_GET,
		.doit = mpp_path_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_path_get_dumpit,
		.policy = path_get_policy,
		.maxattr = MPLS_PROTECT_A_PATH_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_BFD_SET,
		.doit = mpp_bfd_set_doit,
		.policy = bfd_set_policy,
		.maxattr = MPLS_PROTECT_A_BFD_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_BFD_DEL,
		.doit = mpp_bfd_del_doit,
		.policy = bfd_del_policy,
		.maxattr = MPLS_PROTECT_A_BFD_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_BFD_GET,
		.doit = mpp_bfd_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_bfd_get_dumpit,
		.policy = bfd_get_policy,
		.maxattr = MPLS_PROTECT_A_BFD_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_GROUP_SET,
		.doit = mpp_group_set_doit,
		.policy = group_set_policy,
		.maxattr = MPLS_PROTECT_A_GROUP_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_GROUP_DEL,
		.doit = mpp_group_del_doit,
		.policy = group_del_policy,
		.maxattr = MPLS_PROTECT_A_GROUP_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_GROUP_GET,
		.doit = mpp_group_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_group_get_dumpit,
		.policy = group_get_policy,
		.maxattr = MPLS_PROTECT_A_GROUP_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_GROUP_REQUEST,
		.doit = mpp_group_request_doit,
		.policy = group_request_policy,
		.maxattr = MPLS_PROTECT_A_GROUP_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_TABLE_SET,
		.doit = mpp_table_set_doit,
		.policy = table_set_policy,
		.maxattr = MPLS_PROTECT_A_TABLE_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_TABLE_DEL,
		.doit = mpp_table_del_doit,
		.policy = table_del_policy,
		.maxattr = MPLS_PROTECT_A_TABLE_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_TABLE_GET,
		.doit = mpp_table_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_table_get_dumpit,
		.policy = table_get_policy,
		.maxattr = MPLS_PROTECT_A_TABLE_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_LABEL_SET,
		.doit = mpp_label_set_doit,
		.policy = label_set_policy,
		.maxattr = MPLS_PROTECT_A_LABEL_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_LABEL_DEL,
		.doit = mpp_label_del_doit,
		.policy = label_del_policy,
		.maxattr = MPLS_PROTECT_A_LABEL_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_LABEL_GET,
		.doit = mpp_label_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_label_get_dumpit,
		.policy = label_get_policy,
		.maxattr = MPLS_PROTECT_A_LABEL_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_HEAD_SET,
		.doit = mpp_head_set_doit,
		.policy = head_set_policy,
		.maxattr = MPLS_PROTECT_A_HEAD_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_HEAD_DEL,
		.doit = mpp_head_del_doit,
		.policy = head_del_policy,
		.maxattr = MPLS_PROTECT_A_HEAD_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_HEAD_GET,
		.doit = mpp_head_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_head_get_dumpit,
		.policy = head_get_policy,
		.maxattr = MPLS_PROTECT_A_HEAD_MAX,
	},
	{
		.cmd = MPLS_PROTECT_CMD_STATS_GET,
		.doit = mpp_stats_get_doit,
	},
	{
		.cmd = MPLS_PROTECT_CMD_FLUSH,
		.doit = mpp_flush_doit,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_ECHO_SEND,
		.doit = mpp_echo_send_doit,
		.policy = echo_send_policy,
		.maxattr = MPLS_PROTECT_A_ECHO_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_QOS_SET,
		.doit = mpp_qos_set_doit,
		.policy = qos_set_policy,
		.maxattr = MPLS_PROTECT_A_QOS_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_CHANNEL_SET,
		.doit = mpp_channel_set_doit,
		.policy = channel_set_policy,
		.maxattr = MPLS_PROTECT_A_CHANNEL_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_CHANNEL_DEL,
		.doit = mpp_channel_del_doit,
		.policy = channel_del_policy,
		.maxattr = MPLS_PROTECT_A_CHANNEL_MAX,
		.flags = GENL_UNS_ADMIN_PERM,
	},
	{
		.cmd = MPLS_PROTECT_CMD_CHANNEL_GET,
		.doit = mpp_channel_get_doit,
		.start = mpp_nl_dump_start,
		.dumpit = mpp_channel_get_dumpit,
		.policy = channel_get_policy,
		.maxattr = MPLS_PROTECT_A_CHANNEL_MAX,
	},
};

const char *const mpp_drop_names[] = {
	[MPLS_PROTECT_DROP_MALFORMED] = "malformed",
	[MPLS_PROTECT_DROP_UNKNOWN_LABEL] = "unknown-label",
	[MPLS_PROTECT_DROP_UNBOUND] = "unbound",
	[MPLS_PROTECT_DROP_CONTEXT_MISS] = "context-miss",
	[MPLS_PROTECT_DROP_NO_DEFAULT] = "no-default",
	[MPLS_PROTECT_DROP_CONTEXT_LOOP] = "context-loop",
	[MPLS_PROTECT_DROP_NO_ACTIVE_LEG] = "no-active-leg",
	[MPLS_PROTECT_DROP_DROP_LEG] = "drop-leg",
	[MPLS_PROTECT_DROP_TTL_EXPIRED] = "ttl-expired",
	[MPLS_PROTECT_DROP_TOO_BIG] = "too-big",
	[MPLS_PROTECT_DROP_TOO_DEEP] = "too-deep",
	[MPLS_PROTECT_DROP_NOT_BOTTOM] = "not-bottom",
	[MPLS_PROTECT_DROP_NOT_IP] = "not-ip",
	[MPLS_PROTECT_DROP_MARTIAN] = "martian",
	[MPLS_PROTECT_DROP_NO_ROUTE] = "no-route",
	[MPLS_PROTECT_DROP_PATH_DOWN] = "path-down",
	[MPLS_PROTECT_DROP_LABELLED_PATH] = "labelled-path",
	[MPLS_PROTECT_DROP_NO_NEIGHBOR] = "no-neighbor",
	[MPLS_PROTECT_DROP_TRANSMIT] = "transmit",
	[MPLS_PROTECT_DROP_NO_MEMORY] = "no-memory",
	[MPLS_PROTECT_DROP_BFD_MALFORMED] = "bfd-malformed",
	[MPLS_PROTECT_DROP_BFD_TTL] = "bfd-ttl",
	[MPLS_PROTECT_DROP_BFD_AUTH] = "bfd-auth",
	[MPLS_PROTECT_DROP_BFD_TRANSMIT] = "bfd-transmit",
	[MPLS_PROTECT_DROP_ECHO_RATE] = "echo-rate",
	[MPLS_PROTECT_DROP_OUTSIDER_RSVP] = "outsider-rsvp",
	[MPLS_PROTECT_DROP_OUTSIDER_BFD] = "outsider-bfd",
	[MPLS_PROTECT_DROP_OUTSIDER_ECHO] = "outsider-echo",
};
