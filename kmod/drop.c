// SPDX-License-Identifier: GPL-2.0-only
/* Dropping a packet. Tracers and drop monitors see the nearest of the kernel's reasons. */
#include "main.h"

static enum skb_drop_reason kernel_reason(enum mpls_protect_drop reason)
{
	switch (reason) {
	case MPLS_PROTECT_DROP_MALFORMED:
	case MPLS_PROTECT_DROP_TTL_EXPIRED:
		return SKB_DROP_REASON_IP_INHDR;
	case MPLS_PROTECT_DROP_UNKNOWN_LABEL:
	case MPLS_PROTECT_DROP_UNBOUND:
	case MPLS_PROTECT_DROP_CONTEXT_MISS:
	case MPLS_PROTECT_DROP_NO_DEFAULT:
	case MPLS_PROTECT_DROP_NO_ACTIVE_LEG:
	case MPLS_PROTECT_DROP_DROP_LEG:
	case MPLS_PROTECT_DROP_NO_ROUTE:
		return SKB_DROP_REASON_IP_OUTNOROUTES;
	case MPLS_PROTECT_DROP_TOO_BIG:
		return SKB_DROP_REASON_PKT_TOO_BIG;
	case MPLS_PROTECT_DROP_NOT_BOTTOM:
	case MPLS_PROTECT_DROP_NOT_IP:
		return SKB_DROP_REASON_UNHANDLED_PROTO;
	case MPLS_PROTECT_DROP_MARTIAN:
		return SKB_DROP_REASON_IP_INADDRERRORS;
	case MPLS_PROTECT_DROP_PATH_DOWN:
		return SKB_DROP_REASON_DEV_READY;
	case MPLS_PROTECT_DROP_NO_NEIGHBOR:
		return SKB_DROP_REASON_NEIGH_CREATEFAIL;
	case MPLS_PROTECT_DROP_NO_MEMORY:
		return SKB_DROP_REASON_NOMEM;
	default:
		return SKB_DROP_REASON_NOT_SPECIFIED;
	}
}

void mpp_drop(struct mpp_net *mn, struct sk_buff *skb,
	      enum mpls_protect_drop reason)
{
	mpp_count_drop(mn, reason);
	kfree_skb_reason(skb, kernel_reason(reason));
}
