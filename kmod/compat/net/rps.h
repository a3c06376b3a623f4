/* SPDX-License-Identifier: GPL-2.0-only */
#ifdef MPP_HAVE_RPS_H
#include_next <net/rps.h>
#else
#include <linux/netdevice.h>
#endif
