/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the rest of the module calls in BFD, besides the handlers in spec.h.
 * Sessions live in mpp_net.sessions. Each embeds a struct mpp_source and
 * passes its changes of health to mpp_source_report().
 */
#ifndef MPP_BFD_H
#define MPP_BFD_H

#include "source.h"

int mpp_bfd_net_init(struct mpp_net *mn);
/* Follows mpp_bfd_flush() and a grace period. */
void mpp_bfd_net_exit(struct mpp_net *mn);

/* Deletes every session. Called under mpp_net.lock, once the groups are gone. */
void mpp_bfd_flush(struct mpp_net *mn);

/* Every netdevice notification in the namespace, under RTNL and mpp_net.lock. */
void mpp_bfd_dev_event(struct mpp_net *mn, struct net_device *dev, unsigned long event);

/* The source of session @id, or NULL. Called under mpp_net.lock. */
struct mpp_source *mpp_bfd_source(struct mpp_net *mn, u32 id);

/*
 * Offers BFD an IPv4 or IPv6 packet, under RCU with bottom halves off. Returns
 * true if it consumed @skb; otherwise the packet is as it was.
 *
 * skb->data is the network header. Nothing has been validated or pulled, and
 * @skb may be shared. With @labelled the packet has just left an LSP, its TTL
 * is untouched, and skb->dev stands for the table that it is delivered to.
 */
bool mpp_bfd_receive(struct mpp_net *mn, struct sk_buff *skb, bool labelled);

#endif
