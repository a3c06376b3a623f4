// SPDX-License-Identifier: GPL-2.0-only
/*
 * Transit for XDP programs. It reads the same entries and groups as the ingress hook,
 * so a switch is still one write, and there is no second table to keep up to date.
 */
#include <linux/btf.h>
#include <linux/btf_ids.h>
#include <net/xdp.h>

#include "iface.h"
#include "transit.h"
#include "xdp.h"

/* From a veth, a frame's checksum may be still to make, and a redirect would forget that. */
static bool may_lack_checksum(struct net_device *dev)
{
	const struct net_device *peer;

	if (likely(!dev->netdev_ops->ndo_get_peer_dev))
		return false;
	peer = dev->netdev_ops->ndo_get_peer_dev(dev);
	return peer && peer->features & NETIF_F_CSUM_MASK;
}

/*
 * A card that strips VLAN tags shows XDP the frame of any VLAN as the backbone's,
 * and a customer's VLAN could then send labels.
 */
static bool is_for_hook(struct mpp_net *mn, struct net_device *dev,
			const struct ethhdr *eth)
{
	return eth->h_proto == htons(ETH_P_MPLS_UC) &&
	       ether_addr_equal(eth->h_dest, dev->dev_addr) &&
	       !(dev->features &
		 (NETIF_F_HW_VLAN_CTAG_RX | NETIF_F_HW_VLAN_STAG_RX)) &&
	       !may_lack_checksum(dev) && mpp_iface_takes_labels(mn, dev);
}

/* As mpp_transmit(). It is what a backup does, which must not be slower than the primary. */
static noinline void relabel(__be32 *stack, const struct mpp_entry *entry,
			     const struct mpp_leg *leg,
			     const struct mpp_transit *plan)
{
	u32 lse = ntohl(stack[0]);
	const struct mpp_cursor at = { .tc = mpp_lse_tc(lse),
				       .bottom = lse & MPLS_LS_S_MASK,
				       .pipe = entry->pipe };
	u8 ttl = mpp_lse_ttl(lse) - 1;

	if (!leg->labels.count && !at.bottom && !at.pipe)
		mpp_lower_label_ttl(&stack[1], ttl);
	if (plan->growth >= 0)
		mpp_write_labels((void *)stack - plan->growth, &at, leg,
				 plan->nh, ttl, false);
}

static u32 switch_label(struct xdp_buff *xdp)
{
	int length = xdp->data_end - xdp->data - ETH_HLEN;
	struct mpp_net *mn = mpp_net(dev_net(xdp->rxq->dev));
	__be32 *stack = xdp->data + ETH_HLEN;
	const struct mpp_entry *entry;
	const struct mpp_leg *leg;
	struct mpp_transit plan;
	u32 lse;

	if (length < 2 * (int)MPLS_HLEN || xdp_buff_has_frags(xdp) ||
	    !is_for_hook(mn, xdp->rxq->dev, xdp->data))
		return 0;
	lse = ntohl(stack[0]);
	entry = mpp_xa_find(&mn->labels, mpp_lse_label(lse));
	leg = entry ? mpp_entry_lone_leg(entry) : NULL;
	if (!leg || !mpp_transit_plan(&plan, leg, lse, length, true) ||
	    (plan.growth < 0 && lse & MPLS_LS_S_MASK) ||
	    xdp->data - plan.growth <
		    xdp->data_hard_start + sizeof(struct xdp_frame) ||
	    !(plan.neigh->dev->xdp_features & NETDEV_XDP_ACT_NDO_XMIT))
		return 0;

	mpp_entry_count(entry, leg->side, 1, length);
	if (likely(leg->labels.count && !plan.growth))
		stack[0] = mpp_swapped(leg, lse);
	else
		relabel(stack, entry, leg, &plan);
	xdp->data -= plan.growth;
	if (!xdp_data_meta_unsupported(xdp))
		xdp->data_meta = xdp->data;
	mpp_neighbour_address(plan.neigh, xdp->data, htons(ETH_P_MPLS_UC));
	return plan.neigh->dev->ifindex;
}

__bpf_kfunc_start_defs();

/**
 * bpf_mpls_protect_switch() - replace a frame's top label, unless that would leave none
 * @ctx: the frame
 *
 * The frame may start elsewhere afterwards, and has no metadata. Pointers into it stay within
 * the buffer, but the program should not use them again.
 *
 * Return: the index of the device to which the frame, with its new Ethernet header,
 * is to be redirected. Or 0 for a frame that is unchanged and is to be passed.
 */
__bpf_kfunc u32 bpf_mpls_protect_switch(struct xdp_md *ctx)
{
	u32 ifindex;

	rcu_read_lock();
	ifindex = switch_label((struct xdp_buff *)ctx);
	rcu_read_unlock();
	return ifindex;
}

__bpf_kfunc_end_defs();

BTF_KFUNCS_START(kfunc_ids)
BTF_ID_FLAGS(func, bpf_mpls_protect_switch)
BTF_KFUNCS_END(kfunc_ids)

static const struct btf_kfunc_id_set kfuncs = {
	.owner = THIS_MODULE,
	.set = &kfunc_ids,
};

int __init mpp_xdp_register(void)
{
	return register_btf_kfunc_id_set(BPF_PROG_TYPE_XDP, &kfuncs);
}
