/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MPP_HEAD_H
#define MPP_HEAD_H

#include "main.h"

/* From 0 to 128. An IPv4 prefix counts as its IPv4-mapped form. */
#define MPP_PREFIX_LENS 129

/* Either is 0 if there is none. */
struct mpp_binding {
	u32 label;
	u32 inner;
};

/* A binding is kept in one word, so that no packet gets half of an old one. */
static inline struct mpp_binding mpp_binding_read(const atomic64_t *stored)
{
	u64 word = atomic64_read(stored);

	return (struct mpp_binding){ lower_32_bits(word), upper_32_bits(word) };
}

static inline void mpp_binding_write(atomic64_t *stored,
				     struct mpp_binding binding)
{
	atomic64_set(stored, (u64)binding.inner << 32 | binding.label);
}

struct mpp_head {
	struct net_device *dev;
	/* These three are written under mpp_net.lock. */
	atomic64_t binding;
	u32 channels;
	/* Those of its channels. A bit stays set until the last channel goes. */
	DECLARE_BITMAP(prefix_lens, MPP_PREFIX_LENS);
	bool serves_vpn; /* it is or has been in a VRF; written under RTNL */
};

extern struct rtnl_link_ops mpp_head_link_ops;

static inline bool mpp_is_head(const struct net_device *dev)
{
	return dev->rtnl_link_ops == &mpp_head_link_ops;
}

/* Deleting a VRF leaves its devices up, and in the main table. */
static inline bool mpp_head_serves_vpn(const struct net_device *dev)
{
	const struct mpp_head *head = netdev_priv(dev);

	return mpp_is_head(dev) && READ_ONCE(head->serves_vpn);
}

/* For an IP packet on its way to @dev. Needs RCU. */
bool mpp_head_pushes_inner_label(const struct net_device *dev,
				 const struct sk_buff *skb);
/* These two are as the helpers in netlink.h. Only @inner may be absent. */
struct mpp_head *mpp_nl_head(struct mpp_net *mn, const struct nlattr *attr,
			     struct netlink_ext_ack *extack);
int mpp_nl_binding(const struct nlattr *label, const struct nlattr *inner,
		   struct mpp_binding *binding, struct netlink_ext_ack *extack);
void mpp_head_upper_changed(struct net_device *dev,
			    const struct netdev_notifier_changeupper_info *info);
void mpp_head_dev_gone(struct mpp_net *mn, struct net_device *dev);
void mpp_head_flush(struct mpp_net *mn);
int mpp_head_register(void);
void mpp_head_unregister(void);

#endif
