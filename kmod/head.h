/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_HEAD_H
#define MPP_HEAD_H

#include "main.h"

extern struct rtnl_link_ops mpp_head_link_ops;

static inline bool mpp_is_head(const struct net_device *dev)
{
	return dev->rtnl_link_ops == &mpp_head_link_ops;
}

void mpp_head_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_head_flush(struct mpp_net *mn);
int mpp_head_register(void);
void mpp_head_unregister(void);

#endif
