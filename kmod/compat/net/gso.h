/* SPDX-License-Identifier: GPL-2.0-only */
#ifdef MPP_HAVE_GSO_H
#include_next <net/gso.h>
#else
#include <linux/netdevice.h>
#endif
