/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_GUARD_H
#define MPP_GUARD_H

#include "main.h"

/*
 * A namespace gets the hooks once a leg delivers to a VRF, or once it has had both
 * a VRF and an lsp device. It keeps them, for the packets that are still in queues.
 * All of these need mpp_net.lock.
 */
int mpp_guard_start(struct mpp_net *mn);
int mpp_guard_dev_added(struct mpp_net *mn, const struct net_device *dev);
void mpp_guard_stop(struct mpp_net *mn);

#endif
