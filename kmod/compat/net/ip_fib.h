/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_COMPAT_NET_IP_FIB_H
#define MPP_COMPAT_NET_IP_FIB_H

#include_next <net/ip_fib.h>
#include <linux/in_route.h>
#include <linux/ip.h>

/* Until the lookup masked the field itself, its callers kept three bits. */
static inline void flowi4_set_dsfield(struct flowi4 *flow, u8 dsfield)
{
#if defined(MPP_HAVE_FLOWI_DSCP)
	flow->flowi4_dscp = inet_dsfield_to_dscp(dsfield);
#elif defined(MPP_HAVE_DSCP_MATCH)
	flow->flowi4_tos = dsfield & INET_DSCP_MASK;
#else
	flow->flowi4_tos = RT_TOS(dsfield) & INET_DSCP_MASK;
#endif
}

#endif
