// SPDX-License-Identifier: GPL-2.0-only
#include "carrier.h"
#include "netlink.h"

static struct mpp_carrier *carrier_find(struct mpp_net *mn,
					const struct net_device *dev)
{
	struct mpp_carrier *carrier;

	list_for_each_entry(carrier, &mn->carriers, node)
		if (carrier->dev == dev)
			return carrier;
	return NULL;
}

struct mpp_source *mpp_carrier_get(struct mpp_net *mn, const struct nlattr *attr,
				   struct netlink_ext_ack *extack)
{
	struct net_device *dev = mpp_nl_dev(mn, attr, extack);
	struct mpp_carrier *carrier;

	if (IS_ERR(dev))
		return ERR_CAST(dev);

	carrier = carrier_find(mn, dev);
	if (!carrier) {
		carrier = kzalloc(sizeof(*carrier), GFP_KERNEL_ACCOUNT);
		if (!carrier)
			return ERR_PTR(mpp_nl_no_memory(extack));
		mpp_source_init(&carrier->source, MPP_SOURCE_CARRIER,
				dev->ifindex);
		carrier->dev = dev;
		list_add(&carrier->node, &mn->carriers);
	}
	carrier->users++;
	return &carrier->source;
}

void mpp_carrier_put(struct mpp_source *source)
{
	struct mpp_carrier *carrier = container_of(source, struct mpp_carrier,
						   source);

	if (--carrier->users)
		return;
	list_del(&carrier->node);
	kfree_rcu(carrier, rcu);
}

static bool depends_on(const struct net_device *watched,
		       const struct net_device *dev)
{
	return watched == dev ||
	       (is_vlan_dev(watched) && vlan_dev_real_dev(watched) == dev);
}

void mpp_carrier_dev_changed(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_carrier *carrier;

	list_for_each_entry(carrier, &mn->carriers, node)
		if (carrier->dev && depends_on(carrier->dev, dev))
			mpp_source_reread(mn, &carrier->source);
}

void mpp_carrier_dev_gone(struct mpp_net *mn, struct net_device *dev)
{
	struct mpp_carrier *carrier = carrier_find(mn, dev);

	if (!carrier)
		return;
	WRITE_ONCE(carrier->dev, NULL);
	mpp_source_reread(mn, &carrier->source);
}
