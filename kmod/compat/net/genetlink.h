/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_COMPAT_NET_GENETLINK_H
#define MPP_COMPAT_NET_GENETLINK_H

#include_next <net/genetlink.h>

#ifndef MPP_HAVE_GENL_SPLIT_OPS
#define genl_split_ops genl_ops
#endif

#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN GENL_UNS_ADMIN_PERM
#endif

#ifndef MPP_HAVE_GENL_INFO_DUMP
#define genl_info_dump genl_dumpit_info
#define genl_info_net(info) read_pnet(&(info)->_net)
#endif

#endif
