/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_SHADOW_H
#define MPP_SHADOW_H

#include "main.h"

/* The steps of a label-set, in order. They need mpp_net.lock. */

/* Before a shadow is set. It may delete entries. Fails with a message. */
int mpp_shadow_prepare(struct mpp_net *mn, struct netlink_ext_ack *extack);
/* Before a shadow is set, and with 0 when it goes, which cannot fail. */
int mpp_shadow_set_witness(struct mpp_net *mn, u32 label, u32 witness);
/* Before a shadow is replaced: the request allows for all changes so far. */
void mpp_shadow_answer(struct mpp_net *mn, u32 label);
/* After a shadow has been set. */
void mpp_shadow_claim(struct mpp_net *mn, u32 portid);

void mpp_shadow_net_init(struct mpp_net *mn);
void mpp_shadow_net_exit(struct mpp_net *mn);
int mpp_shadow_register(void);
void mpp_shadow_unregister(void);

#endif
