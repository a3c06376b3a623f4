/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_XDP_H
#define MPP_XDP_H

#include <linux/types.h>

#ifdef MPP_XDP
struct xdp_md;

u32 bpf_mpls_protect_switch(struct xdp_md *ctx);
/* The kernel undoes it, and a program that calls the kfunc keeps the module loaded. */
int mpp_xdp_register(void);
#else
static inline int mpp_xdp_register(void)
{
	return 0;
}
#endif

#endif
