/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_CHANNEL_H
#define MPP_CHANNEL_H

#include "head.h"

/* That of the longest prefix with the destination of the IP @header, or NULL. Needs RCU. */
const atomic64_t *mpp_channel_binding(const struct mpp_head *head,
				      const void *header, __be16 protocol);
void mpp_channel_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_channel_flush(struct mpp_net *mn);
int mpp_channel_net_init(struct mpp_net *mn);
void mpp_channel_net_exit(struct mpp_net *mn);

#endif
