// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps the control packets of outsiders out of the backbone, which is the
 * interfaces that take labels, and the lsp devices.
 *
 * Only the router at which a packet enters knows where it came from. Further on,
 * a customer's RSVP can look exactly like a neighbour's, and a local user's BFD
 * like this router's own. In case that router is of another make, any RSVP that
 * this one passes on is made to show that it was.
 */
#include <linux/netfilter.h>
#include <linux/udp.h>
#include <net/ip.h>
#include <net/mpls_iptunnel.h>
#include <net/sock.h>

#include "bfd.h"
#include "echo.h"
#include "edge.h"
#include "head.h"
#include "iface.h"

/* After NAT, which could give a packet another port. */
#define EDGE_PRIORITY (INT_MAX - 2)

#define RSVP_SEND_TTL_OFFSET 4 /* RFC 2205 section 3.1.1 */

enum control {
	CONTROL_NONE,
	CONTROL_RSVP,
	CONTROL_BFD,
	CONTROL_ECHO,
};

/*
 * A neighbour takes a message for ours if its TTL equals its Send_TTL (RFC 2205
 * section 3.8), and a forger can allow for the hops on the way. So the TTL goes
 * below that, where it is already in any honest message that has been forwarded.
 */
bool mpp_edge_age_rsvp(struct sk_buff *skb, unsigned int offset, __be16 protocol)
{
	const struct iphdr *ip4 = (const void *)(skb->data + offset);
	unsigned int message = offset;
	unsigned short fragment;
	u8 send_ttl;
	int next;

	if (protocol == htons(ETH_P_IP)) {
		next = ip4->protocol;
		fragment = ntohs(ip4->frag_off) & IP_OFFSET;
		message += ip4->ihl * 4;
	} else {
		next = ipv6_find_hdr(skb, &message, -1, &fragment, NULL);
	}
	if (next != IPPROTO_RSVP || fragment)
		return next != -EBADMSG;
	if (skb_copy_bits(skb, message + RSVP_SEND_TTL_OFFSET, &send_ttl,
			  sizeof(send_ttl)))
		return false;
	if (mpp_ip_ttl(skb->data + offset, protocol) < send_ttl)
		return true;
	if (send_ttl <= 1 ||
	    skb_ensure_writable(skb, offset + (protocol == htons(ETH_P_IP) ?
						       sizeof(struct iphdr) :
						       sizeof(struct ipv6hdr))))
		return false;
	mpp_ip_lower_ttl(skb->data + offset, protocol, send_ttl - 1);
	return true;
}

static bool has_bfd_port(const struct sk_buff *skb, unsigned int offset)
{
	struct udphdr udp;

	return !skb_copy_bits(skb, offset, &udp, sizeof(udp)) &&
	       (udp.dest == htons(MPP_BFD_PORT) ||
		udp.dest == htons(MPP_BFD_MULTIHOP_PORT));
}

static enum control classify(const struct sk_buff *skb, bool is_ipv4)
{
	unsigned int offset = 0;
	int protocol;

	if (mpp_has_echo_address(skb_network_header(skb),
				 is_ipv4 ? htons(ETH_P_IP) : htons(ETH_P_IPV6)))
		return CONTROL_ECHO;
	if (is_ipv4) {
		protocol = ip_hdr(skb)->protocol;
		offset = skb_network_offset(skb) + ip_hdr(skb)->ihl * 4;
	} else {
		protocol = ipv6_find_hdr(skb, &offset, -1, NULL, NULL);
	}
	/* Headers that go on in the next fragment could hide it. RFC 7112. */
	if (protocol == IPPROTO_RSVP || protocol == -EBADMSG)
		return CONTROL_RSVP;
	/*
	 * Customers may run BFD across the backbone. Theirs has lost the TTL of a
	 * single hop, and a multihop session has its discriminator. A socket's
	 * packet is not in fragments yet.
	 */
	if (protocol == IPPROTO_UDP && skb->sk && has_bfd_port(skb, offset))
		return CONTROL_BFD;
	return CONTROL_NONE;
}

/* Whoever opened the socket could have written any frame to the link instead. */
static bool is_privileged(struct sock *sk, const struct net *net)
{
	bool capable;

	if (!sk_fullsock(sk) || sk->sk_kern_sock)
		return true;
	read_lock_bh(&sk->sk_callback_lock);
	capable = sk->sk_socket && sk->sk_socket->file &&
		  file_ns_capable(sk->sk_socket->file, net->user_ns,
				  CAP_NET_RAW);
	read_unlock_bh(&sk->sk_callback_lock);
	return capable;
}

static bool is_backbone(struct mpp_net *mn, const struct net_device *dev)
{
	return mpp_is_head(dev) || mpp_iface_takes_labels(mn, dev);
}

/* Under a VPN's label it comes out in that VPN, where no agent listens. */
static bool stays_in_vpn(const struct sk_buff *skb,
			 const struct nf_hook_state *state)
{
	struct lwtunnel_state *encap = skb_dst(skb)->lwtstate;
	bool is_head = mpp_is_head(state->out);

	if (!netif_is_l3_master(state->in) && !netif_is_l3_slave(state->in))
		return false;
	/* For an lsp device, the first label is the tunnel's. */
	if (encap && encap->type == LWTUNNEL_ENCAP_MPLS)
		return mpls_lwtunnel_encap(encap)->labels > is_head;
	return is_head && mpp_head_pushes_inner_label(state->out, skb);
}

static bool comes_from_outside(struct mpp_net *mn, const struct sk_buff *skb,
			       const struct nf_hook_state *state)
{
	if (skb->sk)
		return !is_privileged(skb->sk, state->net);
	return state->in && !mpp_iface_takes_labels(mn, state->in);
}

static bool rsvp_may_pass(struct mpp_net *mn, struct sk_buff *skb,
			  const struct nf_hook_state *state)
{
	if (!is_backbone(mn, state->out))
		return true;
	if (comes_from_outside(mn, skb, state))
		return !skb->sk && stays_in_vpn(skb, state);
	return skb->sk || !state->in ||
	       mpp_edge_age_rsvp(skb, skb_network_offset(skb), skb->protocol);
}

static bool must_stop(struct mpp_net *mn, struct sk_buff *skb,
		      const struct nf_hook_state *state, enum control control)
{
	switch (control) {
	case CONTROL_RSVP:
		return !rsvp_may_pass(mn, skb, state);
	case CONTROL_ECHO:
		/* An lsp device drops these itself, whoever sends them. */
		return mpp_iface_takes_labels(mn, state->out) &&
		       comes_from_outside(mn, skb, state);
	default:
		/* A multihop session may end anywhere, on this router too. */
		return comes_from_outside(mn, skb, state);
	}
}

static unsigned int post_routing(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	static const enum mpls_protect_drop reasons[] = {
		[CONTROL_RSVP] = MPLS_PROTECT_DROP_OUTSIDER_RSVP,
		[CONTROL_BFD] = MPLS_PROTECT_DROP_OUTSIDER_BFD,
		[CONTROL_ECHO] = MPLS_PROTECT_DROP_OUTSIDER_ECHO,
	};
	enum control control = classify(skb, state->pf == NFPROTO_IPV4);
	struct nf_hook_state known;
	struct mpp_net *mn;

	if (likely(control == CONTROL_NONE))
		return NF_ACCEPT;
	known = *state;
	/* IPv4's multicast forwarding does not tell the hook where a packet came in. */
	if (!known.in && state->pf == NFPROTO_IPV4 &&
	    ipv4_is_multicast(ip_hdr(skb)->daddr))
		known.in = dev_get_by_index_rcu(state->net, skb->skb_iif);
	mn = mpp_net(state->net);
	if (!must_stop(mn, skb, &known, control))
		return NF_ACCEPT;
	mpp_count_drop(mn, reasons[control]);
	return NF_DROP;
}

/* Not FORWARD: what a label route pops into a VRF passes as local output. */
static const struct nf_hook_ops edge_hooks[] = {
	{
		.hook = post_routing,
		.priv = MPP_OUR_HOOK,
		.pf = NFPROTO_IPV4,
		.hooknum = NF_INET_POST_ROUTING,
		.priority = EDGE_PRIORITY,
	},
	{
		.hook = post_routing,
		.priv = MPP_OUR_HOOK,
		.pf = NFPROTO_IPV6,
		.hooknum = NF_INET_POST_ROUTING,
		.priority = EDGE_PRIORITY,
	},
};

int mpp_edge_get(struct mpp_net *mn)
{
	int err = 0;

	if (!mn->edge_users)
		err = nf_register_net_hooks(mn->net, edge_hooks,
					    ARRAY_SIZE(edge_hooks));
	if (!err)
		mn->edge_users++;
	return err;
}

void mpp_edge_put(struct mpp_net *mn)
{
	if (!--mn->edge_users)
		nf_unregister_net_hooks(mn->net, edge_hooks,
					ARRAY_SIZE(edge_hooks));
}
