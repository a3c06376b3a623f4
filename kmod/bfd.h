/* SPDX-License-Identifier: GPL-2.0-only */
/* What the rest of the module calls in BFD. */
#ifndef MPP_BFD_H
#define MPP_BFD_H

#include "source.h"

#define MPP_BFD_PORT 3784 /* single-hop: RFC 5881 section 4 */
#define MPP_BFD_ECHO_PORT (MPP_BFD_PORT + 1)
#define MPP_BFD_MULTIHOP_PORT 4784 /* RFC 5883 section 5 */

int mpp_bfd_net_init(struct mpp_net *mn);
/* Follows mpp_bfd_flush() and a grace period. */
void mpp_bfd_net_exit(struct mpp_net *mn);

/* These need mpp_net.lock. A flush comes after that of the groups. */
void mpp_bfd_flush(struct mpp_net *mn);
void mpp_bfd_dev_gone(struct mpp_net *mn, struct net_device *dev);
/* The source of the session that @attr names, or an ERR_PTR. */
struct mpp_source *mpp_bfd_source(struct mpp_net *mn, const struct nlattr *attr,
				  struct netlink_ext_ack *extack);

/*
 * Offers BFD an unchecked IP packet, under RCU with bottom halves off. Returns
 * true if it belongs to one of our sessions, and is then consumed. Any other
 * stays as it was, for a BFD daemon that may have the port.
 */
bool mpp_bfd_receive(struct mpp_net *mn, struct sk_buff *skb, bool multihop);

#endif
