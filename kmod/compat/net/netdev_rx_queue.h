/* SPDX-License-Identifier: GPL-2.0-only */
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 6, 0)
#include <linux/netdevice.h>
#else
#include_next <net/netdev_rx_queue.h>
#endif
