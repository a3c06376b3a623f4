/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_VRF_ROUTE_H
#define MPP_VRF_ROUTE_H

#include <net/dst.h>
#include <net/lwtunnel.h>

#include "head.h"

enum mpp_vrf_route {
	MPP_VRF_ROUTE_NONE,
	MPP_VRF_ROUTE_LOCAL, /* to one of the VRF's own addresses */
	MPP_VRF_ROUTE_OWN,
	MPP_VRF_ROUTE_FOREIGN,
};

static inline bool mpp_route_enters_lsp(const struct dst_entry *dst)
{
	return mpp_is_head(dst->dev) ||
	       (dst->lwtstate && dst->lwtstate->type == LWTUNNEL_ENCAP_MPLS);
}

/* These need RCU. */

/* Whether @dst, found for @to, stays in @vrf or leaves it as the VRF's table says. */
bool mpp_vrf_owns_route(const struct net_device *vrf,
			const struct dst_entry *dst, const struct mpp_addr *to);
/* What the kernel would find for a packet that it sends to @to from @vrf. */
enum mpp_vrf_route mpp_vrf_find_route(const struct net_device *vrf,
				      const struct mpp_addr *to, u32 mark);
/*
 * The route of its own that @vrf has for a delivered packet with this IP header, which
 * the caller releases; or NULL.
 */
struct dst_entry *mpp_vrf_route_packet(const struct net_device *vrf,
				       const void *header, __be16 protocol,
				       u32 mark);

#endif
