/* SPDX-License-Identifier: GPL-2.0-only */
#ifdef MPP_HAVE_RX_QUEUE_H
#include_next <net/netdev_rx_queue.h>
#else
#include <linux/netdevice.h>
#endif
