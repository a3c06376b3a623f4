/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_IFACE_H
#define MPP_IFACE_H

#include "main.h"

/* Whether @dev is enabled, and not for BFD alone. Needs RCU. */
bool mpp_iface_takes_labels(struct mpp_net *mn, const struct net_device *dev);
void mpp_iface_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_iface_upper_changed(struct mpp_net *mn, struct net_device *dev,
			     const struct netdev_notifier_changeupper_info *info);
void mpp_iface_flush(struct mpp_net *mn);

#endif
