// SPDX-License-Identifier: GPL-2.0-only
/*
 * Multicast, and packets for the main table, take the receive path. The way back to
 * their source is an LSP, never the device of arrival, so rp_filter would refuse
 * every one. The label has vouched for the source. The filter spares a packet that
 * has a security path, as one out of an IPsec tunnel does, so each CPU keeps an
 * empty path to lend.
 */
#include <net/xfrm.h>

#include "rp_filter.h"

/* Modules can make an extension only on a buffer. */
static DEFINE_PER_CPU(struct sk_buff *, lender);

void mpp_rp_filter_exempt(struct sk_buff *skb)
{
	skb_ext_copy(skb, this_cpu_read(lender));
}

int __init mpp_rp_filter_init(void)
{
	struct sk_buff *skb;
	int cpu;

	for_each_possible_cpu(cpu) {
		skb = alloc_skb(0, GFP_KERNEL);
		per_cpu(lender, cpu) = skb;
		if (!skb || !secpath_set(skb)) {
			mpp_rp_filter_exit();
			return -ENOMEM;
		}
	}
	return 0;
}

void mpp_rp_filter_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		consume_skb(per_cpu(lender, cpu));
}
