/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_ICMP_H
#define MPP_ICMP_H

#include "forward.h"

/* These send an error about the labelled packet @skb, if one is allowed, and keep @skb. */
void mpp_icmp_expired(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb);
void mpp_icmp_too_big(const struct mpp_cursor *at, const struct mpp_leg *leg,
		      struct sk_buff *skb, unsigned int mtu);

/* Whether the IP packet @skb is one of the two errors that a router inside an LSP sends. */
bool mpp_icmp_is_lsp_error(const struct sk_buff *skb);
/* Whether the IP packet @skb may go from a context table into an LSP. */
bool mpp_icmp_may_return(struct mpp_net *mn, const struct sk_buff *skb);

#endif
