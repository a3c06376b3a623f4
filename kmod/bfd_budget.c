// SPDX-License-Identifier: GPL-2.0-only
/*
 * A session's work is done in softirqs, which no cgroup pays for. Any user can
 * make any number of namespaces, so all that belong to user namespaces share one
 * budget. The host's own sessions are outside it, and cannot be crowded out.
 */
#include <linux/moduleparam.h>

#include "bfd_session.h"
#include "netlink.h"

static unsigned int userns_bfd_rate = 10000;
module_param(userns_bfd_rate, uint, 0644);
MODULE_PARM_DESC(userns_bfd_rate,
		 "BFD intervals a second, for all user namespaces together");

static atomic64_t claimed;

static u32 rate_of(u32 ration_us)
{
	return ration_us ? DIV_ROUND_UP(USEC_PER_SEC, ration_us) : 0;
}

int mpp_bfd_claim(const struct mpp_net *mn, u32 old_us,
		  struct mpp_bfd_settings *wanted,
		  struct netlink_ext_ack *extack)
{
	u32 more;

	if (mn->net->user_ns == &init_user_ns)
		return 0;
	/* A peer that withholds its Final keeps the session at its old pace. */
	wanted->ration_us = min3(wanted->min_tx_us, wanted->min_rx_us,
				 old_us ?: (u32)USEC_PER_SEC);
	more = rate_of(wanted->ration_us) - rate_of(old_us);
	if (!more ||
	    atomic64_add_return(more, &claimed) <= READ_ONCE(userns_bfd_rate))
		return 0;
	atomic64_sub(more, &claimed);
	return mpp_refuse(extack, NULL, -ENOSPC,
			  "User namespaces have used up userns_bfd_rate");
}

void mpp_bfd_release(u32 ration_us)
{
	atomic64_sub(rate_of(ration_us), &claimed);
}
