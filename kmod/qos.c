// SPDX-License-Identifier: GPL-2.0-only
/* From a DSCP to a traffic class, and from that to a queue. RFC 3270 section 3. */
#include <linux/pkt_sched.h>
#include <net/route.h>

#include "netlink.h"
#include "qos.h"

#define FIRST_CONTROL_CLASS 6
#define DSCPS_PER_CLASS (MPP_DSCPS / MPP_CLASSES)

static u8 default_class(u8 dscp)
{
	u8 tc = dscp / DSCPS_PER_CLASS;

	return tc < FIRST_CONTROL_CLASS ? tc : 0;
}

static void apply(struct mpp_net *mn, const u8 *classes, const u32 *priorities)
{
	unsigned int i;

	for (i = 0; i < MPP_DSCPS; i++)
		WRITE_ONCE(mn->classes[i],
			   classes ? classes[i] : default_class(i));
	for (i = 0; i < MPP_CLASSES; i++) {
		u32 usual = i < FIRST_CONTROL_CLASS ? 0 : TC_PRIO_CONTROL;

		WRITE_ONCE(mn->priorities[i],
			   priorities ? priorities[i] : usual);
	}
}

void mpp_qos_reset(struct mpp_net *mn)
{
	apply(mn, NULL, NULL);
}

int mpp_qos_set_doit(struct sk_buff *skb, struct genl_info *info)
{
	const struct nlattr *classes = info->attrs[MPLS_PROTECT_A_QOS_CLASSES];
	const struct nlattr *priorities =
		info->attrs[MPLS_PROTECT_A_QOS_PRIORITIES];
	const u8 *tc = classes ? nla_data(classes) : NULL;
	unsigned int i;

	if (classes && nla_len(classes) != MPP_DSCPS)
		return mpp_refuse(info->extack, classes, -EINVAL,
				  "There are 64 DSCPs");
	for (i = 0; tc && i < MPP_DSCPS; i++)
		if (tc[i] >= MPP_CLASSES)
			return mpp_refuse(info->extack, classes, -ERANGE,
					  "A traffic class has 3 bits");
	if (priorities && nla_len(priorities) != MPP_CLASSES * sizeof(u32))
		return mpp_refuse(info->extack, priorities, -EINVAL,
				  "There are 8 traffic classes");
	apply(mpp_info_net(info), tc, priorities ? nla_data(priorities) : NULL);
	return 0;
}

u8 mpp_qos_classify(const struct mpp_net *mn, struct sk_buff *skb,
		    const void *header, __be16 protocol)
{
	u8 dsfield = mpp_ip_dsfield(header, protocol);

	/* The router's own routing protocols need the control classes. */
	if (!skb->skb_iif)
		return mpp_ip_tc(header, protocol);
	/* IPv4 forwarding lets the sender choose this, BFD's band included. */
	if (protocol == htons(ETH_P_IP) &&
	    skb->priority == rt_tos2priority(dsfield))
		skb->priority = 0;
	return READ_ONCE(mn->classes[dsfield >> 2]);
}
