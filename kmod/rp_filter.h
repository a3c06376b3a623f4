/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_RP_FILTER_H
#define MPP_RP_FILTER_H

#include <linux/inetdevice.h>

/* These need RCU, with bottom halves off. */
static inline bool mpp_rp_filter_applies(const struct net_device *dev)
{
	struct in_device *in_dev = __in_dev_get_rcu(dev);

	return in_dev && IN_DEV_RPFILTER(in_dev);
}

/*
 * Exempts @skb from the filter, and takes its other extensions. Call secpath_reset()
 * right after the route lookup: IPsec's policy check cannot cope with an empty path.
 */
void mpp_rp_filter_exempt(struct sk_buff *skb);

int mpp_rp_filter_init(void);
void mpp_rp_filter_exit(void);

#endif
