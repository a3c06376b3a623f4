/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_COMPAT_LINUX_NETDEVICE_H
#define MPP_COMPAT_LINUX_NETDEVICE_H

#include_next <linux/netdevice.h>

#ifndef MPP_HAVE_LLTX_FIELD
#define netif_set_lockless_tx(dev) ((dev)->features |= NETIF_F_LLTX)
#else
#define netif_set_lockless_tx(dev) ((dev)->lltx = true)
#endif

#endif
