/* SPDX-License-Identifier: GPL-2.0-only */
/* Made from uapi/mpls_protect.yaml by uapi/generate. Do not edit. */
/* clang-format off */
#ifndef MPP_SPEC_H
#define MPP_SPEC_H

#include <linux/mpls_protect.h>
#include <net/genetlink.h>

extern const struct nla_policy mpp_monitor_policy[MPLS_PROTECT_A_MONITOR_MAX + 1];
extern const struct nla_policy mpp_side_policy[MPLS_PROTECT_A_SIDE_MAX + 1];
extern const struct nla_policy mpp_leg_policy[MPLS_PROTECT_A_LEG_MAX + 1];
extern const struct genl_ops mpp_ops[29];
extern const char *const mpp_drop_names[MPLS_PROTECT_DROP_COUNT];

int mpp_iface_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_iface_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_iface_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_iface_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_path_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_path_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_path_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_path_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_bfd_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_bfd_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_bfd_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_bfd_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_group_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_group_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_group_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_group_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_group_request_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_table_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_table_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_table_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_table_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_label_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_label_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_label_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_label_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_head_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_head_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_head_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_head_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);
int mpp_stats_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_flush_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_echo_send_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_qos_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_channel_set_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_channel_del_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_channel_get_doit(struct sk_buff *skb, struct genl_info *info);
int mpp_channel_get_dumpit(struct sk_buff *skb, struct netlink_callback *cb);

#endif
