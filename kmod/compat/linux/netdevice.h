/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_COMPAT_LINUX_NETDEVICE_H
#define MPP_COMPAT_LINUX_NETDEVICE_H

#include_next <linux/netdevice.h>

#ifndef MPP_HAVE_LLTX_FIELD
#define netif_set_lockless_tx(dev) ((dev)->features |= NETIF_F_LLTX)
#else
#define netif_set_lockless_tx(dev) ((dev)->lltx = true)
#endif

static inline bool netif_has_tc_egress(const struct net_device *dev)
{
#if defined(MPP_HAVE_TCX) && defined(CONFIG_NET_XGRESS)
	return rcu_access_pointer(dev->tcx_egress);
#elif !defined(MPP_HAVE_TCX) && defined(CONFIG_NET_CLS_ACT)
	return rcu_access_pointer(dev->miniq_egress);
#else
	return false;
#endif
}

/* Earlier, the VRF driver kept its counters to itself. */
static inline void netif_vrf_count_tx(struct net_device *vrf, unsigned int bytes)
{
#ifdef MPP_HAVE_DSTATS
	if (vrf->pcpu_stat_type == NETDEV_PCPU_STAT_DSTATS)
		dev_dstats_tx_add(vrf, bytes);
#endif
}

#endif
