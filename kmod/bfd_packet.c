// SPDX-License-Identifier: GPL-2.0-only
/*
 * BFD in UDP: finding the session for a packet, and sending.
 *
 * No socket is bound, so a BFD daemon can have the ports. Single-hop packets
 * come from the ingress hook of their link. Multihop ones can arrive anywhere,
 * also out of an LSP, and are taken where IP delivers them locally.
 */
#include <linux/netfilter.h>
#include <linux/pkt_sched.h>
#include <linux/random.h>
#include <linux/udp.h>
#include <net/ip.h>
#include <net/ip6_checksum.h>
#include <net/ip6_route.h>
#include <net/route.h>

#include "bfd_session.h"
#include "edge.h"
#include "stack.h"

/* RFC 5881 section 4. */
#define FIRST_SOURCE_PORT 49152
#define SOURCE_PORTS 16384

#define TOS_CS6 0xc0
/* After the operator's filters, before connection tracking confirms the flow. */
#define LOCAL_IN_PRIORITY (INT_MAX - 2)

static const struct rhashtable_params by_discr = {
	.head_offset = offsetof(struct mpp_bfd, by_discr),
	.key_offset = offsetof(struct mpp_bfd, discr),
	.key_len = sizeof(u32),
	.automatic_shrinking = true,
};

static const struct rhashtable_params by_ends = {
	.head_offset = offsetof(struct mpp_bfd, by_ends),
	.key_offset = offsetof(struct mpp_bfd, ends),
	.key_len = sizeof(struct mpp_bfd_ends),
	.automatic_shrinking = true,
};

/* What the IP header says. */
struct arrival {
	struct mpp_bfd_ends ends;
	unsigned int udp_offset;
	unsigned int end;
	u8 ttl;
};

static __be16 port_of(const struct mpp_bfd_ends *ends)
{
	if (ends->multihop)
		return htons(MPP_BFD_MULTIHOP_PORT);
	return ends->echo ? htons(MPP_BFD_ECHO_PORT) : htons(MPP_BFD_PORT);
}

static const struct mpp_addr *destination_of(const struct mpp_bfd_ends *ends)
{
	return ends->echo ? &ends->local : &ends->peer;
}

static __sum16 udp_checksum(const struct mpp_addr *from,
			    const struct mpp_addr *to, unsigned int length,
			    __wsum sum)
{
	if (from->family == AF_INET)
		return csum_tcpudp_magic(from->v4, to->v4, length, IPPROTO_UDP,
					 sum);
	return csum_ipv6_magic(&from->v6, &to->v6, length, IPPROTO_UDP, sum);
}

static bool read_ipv4(const struct sk_buff *skb, struct arrival *arrival)
{
	const struct iphdr *ip;
	struct iphdr copy;

	ip = skb_header_pointer(skb, 0, sizeof(copy), &copy);
	if (!ip || ip->protocol != IPPROTO_UDP || ip->version != 4 ||
	    ip->ihl < 5 || ip_is_fragment(ip))
		return false;
	*arrival = (struct arrival){ .udp_offset = ip->ihl * 4,
				     .end = ntohs(ip->tot_len) };
	arrival->ttl = ip->ttl;
	arrival->ends.local.family = AF_INET;
	arrival->ends.local.v4 = ip->daddr;
	arrival->ends.peer.family = AF_INET;
	arrival->ends.peer.v4 = ip->saddr;
	return true;
}

static bool read_ipv6(const struct sk_buff *skb, struct arrival *arrival)
{
	const struct ipv6hdr *ip;
	struct ipv6hdr copy;

	ip = skb_header_pointer(skb, 0, sizeof(copy), &copy);
	if (!ip || ip->nexthdr != IPPROTO_UDP || ip->version != 6)
		return false;
	*arrival = (struct arrival){
		.ends.local = { .family = AF_INET6, .v6 = ip->daddr },
		.ends.peer = { .family = AF_INET6, .v6 = ip->saddr },
		.udp_offset = sizeof(*ip),
		.end = sizeof(*ip) + ntohs(ip->payload_len),
		.ttl = ip->hop_limit,
	};
	return true;
}

static bool intact(const struct sk_buff *skb, const struct arrival *arrival,
		   const struct udphdr *udp)
{
	const struct mpp_bfd_ends *ends = &arrival->ends;
	unsigned int length = ntohs(udp->len);

	if (arrival->end > skb->len || length < sizeof(*udp) ||
	    arrival->udp_offset + length > arrival->end)
		return false;
	if (ends->local.family == AF_INET &&
	    csum_fold(skb_checksum(skb, 0, arrival->udp_offset, 0)))
		return false;
	if (!udp->check)
		return ends->local.family == AF_INET;
	return skb_csum_unnecessary(skb) ||
	       !udp_checksum(&ends->peer, &ends->local, length,
			     skb_checksum(skb, arrival->udp_offset, length, 0));
}

/*
 * Once the discriminator is known, the peer may change its address (RFC 5881
 * section 3). An echo always has ours.
 */
static struct mpp_bfd *find_session(struct mpp_net *mn,
				    const struct mpp_bfd_ends *ends,
				    const struct mpp_bfd_packet *packet)
{
	u32 discr = ntohl(ends->echo ? packet->my_discr : packet->your_discr);
	struct mpp_bfd *bfd = rhashtable_lookup(&mn->sessions_by_discr, &discr,
						by_discr);

	if (bfd && bfd->ends.ifindex == ends->ifindex &&
	    port_of(&bfd->ends) == port_of(ends) &&
	    !memcmp(&bfd->ends.local, &ends->local, sizeof(ends->local)))
		return bfd;
	if (ends->echo)
		return NULL;
	return rhashtable_lookup(&mn->sessions_by_ends, ends, by_ends);
}

bool mpp_bfd_receive(struct mpp_net *mn, struct sk_buff *skb, bool multihop)
{
	struct mpp_bfd_packet packet;
	struct arrival arrival;
	unsigned int offset;
	struct mpp_bfd *bfd;
	struct udphdr udp;

	if (!(skb->protocol == htons(ETH_P_IP) ? read_ipv4(skb, &arrival) :
						 read_ipv6(skb, &arrival)) ||
	    skb_copy_bits(skb, arrival.udp_offset, &udp, sizeof(udp)))
		return false;
	arrival.ends.multihop = multihop;
	arrival.ends.echo = udp.dest == htons(MPP_BFD_ECHO_PORT);
	if (udp.dest != port_of(&arrival.ends))
		return false;

	memset(&packet, 0, sizeof(packet));
	offset = arrival.udp_offset + sizeof(udp);
	skb_copy_bits(skb, offset, &packet,
		      min_t(unsigned int, skb->len - offset, sizeof(packet)));
	arrival.ends.ifindex = multihop ? l3mdev_master_ifindex_rcu(skb->dev) :
					  skb->dev->ifindex;
	bfd = find_session(mn, &arrival.ends, &packet);
	if (!bfd)
		return false;

	mpp_bfd_input(bfd, &packet,
		      intact(skb, &arrival, &udp) ?
			      ntohs(udp.len) - sizeof(udp) :
			      0,
		      arrival.ttl, udp.source);
	consume_skb(skb);
	return true;
}

static unsigned int local_in(void *priv, struct sk_buff *skb,
			     const struct nf_hook_state *state)
{
	bool taken;

	if (mpp_is_surely_other(skb, MPP_BFD_MULTIHOP_PORT,
				MPP_BFD_MULTIHOP_PORT))
		return NF_ACCEPT;
	/* A packet that a queueing firewall has accepted comes in process context. */
	local_bh_disable();
	taken = mpp_bfd_receive(mpp_net(state->net), skb, true);
	local_bh_enable();
	return taken ? NF_STOLEN : NF_ACCEPT;
}

static const struct nf_hook_ops multihop_hooks[] = {
	{
		.hook = local_in,
		.pf = NFPROTO_IPV4,
		.hooknum = NF_INET_LOCAL_IN,
		.priority = LOCAL_IN_PRIORITY,
	},
	{
		.hook = local_in,
		.pf = NFPROTO_IPV6,
		.hooknum = NF_INET_LOCAL_IN,
		.priority = LOCAL_IN_PRIORITY,
	},
};

static void push_ipv4(struct sk_buff *skb, const struct mpp_bfd_ends *ends)
{
	struct iphdr *ip = skb_push(skb, sizeof(*ip));

	*ip = (struct iphdr){
		.version = 4,
		.ihl = sizeof(*ip) / 4,
		.tos = TOS_CS6,
		.tot_len = htons(skb->len),
		.frag_off = htons(IP_DF),
		.ttl = MPP_MAX_TTL,
		.protocol = IPPROTO_UDP,
	};
	ip->saddr = ends->local.v4;
	ip->daddr = destination_of(ends)->v4;
	ip_send_check(ip);
	skb->protocol = htons(ETH_P_IP);
}

static void push_ipv6(struct sk_buff *skb, const struct mpp_bfd_ends *ends)
{
	struct ipv6hdr *ip = skb_push(skb, sizeof(*ip));

	ip6_flow_hdr(ip, TOS_CS6, 0);
	ip->payload_len = htons(skb->len - sizeof(*ip));
	ip->nexthdr = IPPROTO_UDP;
	ip->hop_limit = MPP_MAX_TTL;
	ip->saddr = ends->local.v6;
	ip->daddr = destination_of(ends)->v6;
	skb->protocol = htons(ETH_P_IPV6);
}

static struct sk_buff *build(const struct mpp_bfd *bfd,
			     const struct mpp_bfd_packet *packet)
{
	unsigned int headroom = LL_MAX_HEADER +
				2 * MPLS_PROTECT_MAX_PUSH * MPLS_HLEN +
				sizeof(struct ipv6hdr);
	const struct mpp_bfd_ends *ends = &bfd->ends;
	struct sk_buff *skb;
	struct udphdr *udp;

	skb = alloc_skb(headroom + sizeof(*udp) + sizeof(*packet),
			GFP_ATOMIC | __GFP_NOWARN);
	if (!skb)
		return NULL;
	skb_reserve(skb, headroom);
	skb_reset_transport_header(skb);
	udp = skb_put_zero(skb, sizeof(*udp));
	skb_put_data(skb, packet, packet->length);
	udp->source = bfd->port;
	udp->dest = port_of(ends);
	udp->len = htons(skb->len);
	udp->check = udp_checksum(&ends->local, destination_of(ends), skb->len,
				  csum_partial(udp, skb->len, 0));
	if (!udp->check)
		udp->check = CSUM_MANGLED_0;

	if (ends->local.family == AF_INET)
		push_ipv4(skb, ends);
	else
		push_ipv6(skb, ends);
	skb_reset_network_header(skb);
	skb->priority = TC_PRIO_CONTROL;
	return skb;
}

static struct dst_entry *find_route(const struct mpp_bfd *bfd)
{
	const struct mpp_bfd_ends *ends = &bfd->ends;
	struct flowi flow = {
		.flowi_oif = ends->ifindex,
		.flowi_proto = IPPROTO_UDP,
	};
	struct dst_entry *dst;
	struct rtable *route;

	if (ends->ifindex && !READ_ONCE(bfd->link.dev))
		return NULL;
	if (ends->local.family == AF_INET) {
		flow.u.ip4.saddr = ends->local.v4;
		flow.u.ip4.daddr = ends->peer.v4;
		route = ip_route_output_key(bfd->mn->net, &flow.u.ip4);
		return IS_ERR(route) ? NULL : &route->dst;
	}

	flow.u.ip6.saddr = ends->local.v6;
	flow.u.ip6.daddr = ends->peer.v6;
	dst = ip6_route_output(bfd->mn->net, NULL, &flow.u.ip6);
	if (!dst->error)
		return dst;
	dst_release(dst);
	return NULL;
}

static bool send_routed(const struct mpp_bfd *bfd, struct sk_buff *skb)
{
	struct dst_entry *dst = find_route(bfd);

	if (!dst) {
		kfree_skb(skb);
		return false;
	}
	skb_dst_set(skb, dst);
	skb->dev = dst->dev;
	if (skb->protocol == htons(ETH_P_IP))
		return !ip_local_out(bfd->mn->net, NULL, skb);
	return !ip6_local_out(bfd->mn->net, NULL, skb);
}

bool mpp_bfd_send(struct mpp_bfd *bfd, const struct mpp_bfd_packet *packet,
		  const struct mpp_path *path, const struct mpp_stack *labels)
{
	struct sk_buff *skb = build(bfd, packet);

	if (!skb)
		return false;
	if (path)
		return mpp_nexthop_send_ip(bfd->mn,
					   rcu_dereference(path->nexthop),
					   labels, skb);
	if (bfd->ends.multihop)
		return send_routed(bfd, skb);
	return mpp_nexthop_send_ip(bfd->mn, &bfd->link, labels, skb);
}

static int multihop_get(struct mpp_net *mn)
{
	int err = mpp_edge_get(mn);

	if (err)
		return err;
	if (!mn->multihop_count)
		err = nf_register_net_hooks(mn->net, multihop_hooks,
					    ARRAY_SIZE(multihop_hooks));
	if (err)
		mpp_edge_put(mn);
	else
		mn->multihop_count++;
	return err;
}

static void multihop_put(struct mpp_net *mn)
{
	if (!--mn->multihop_count)
		nf_unregister_net_hooks(mn->net, multihop_hooks,
					ARRAY_SIZE(multihop_hooks));
	mpp_edge_put(mn);
}

int mpp_bfd_link(struct mpp_bfd *bfd)
{
	struct mpp_net *mn = bfd->mn;
	int err;

	do {
		bfd->discr = get_random_u32();
	} while (!bfd->discr || rhashtable_lookup_fast(&mn->sessions_by_discr,
						       &bfd->discr, by_discr));
	bfd->port = htons(FIRST_SOURCE_PORT +
			  mn->next_source_port++ % SOURCE_PORTS);

	err = rhashtable_lookup_insert_fast(&mn->sessions_by_ends,
					    &bfd->by_ends, by_ends);
	if (err)
		return err;
	err = rhashtable_insert_fast(&mn->sessions_by_discr, &bfd->by_discr,
				     by_discr);
	if (err)
		goto err_ends;
	err = bfd->ends.multihop ? multihop_get(mn) : 0;
	if (err)
		goto err_discr;
	return 0;

err_discr:
	rhashtable_remove_fast(&mn->sessions_by_discr, &bfd->by_discr, by_discr);
err_ends:
	rhashtable_remove_fast(&mn->sessions_by_ends, &bfd->by_ends, by_ends);
	return err;
}

void mpp_bfd_unlink(struct mpp_bfd *bfd)
{
	struct mpp_net *mn = bfd->mn;

	rhashtable_remove_fast(&mn->sessions_by_discr, &bfd->by_discr, by_discr);
	rhashtable_remove_fast(&mn->sessions_by_ends, &bfd->by_ends, by_ends);
	if (bfd->ends.multihop)
		multihop_put(mn);
}

int mpp_bfd_net_init(struct mpp_net *mn)
{
	int err = rhashtable_init(&mn->sessions_by_discr, &by_discr);

	if (err)
		return err;
	err = rhashtable_init(&mn->sessions_by_ends, &by_ends);
	if (err)
		rhashtable_destroy(&mn->sessions_by_discr);
	mn->next_source_port = get_random_u16();
	return err;
}

void mpp_bfd_net_exit(struct mpp_net *mn)
{
	rhashtable_destroy(&mn->sessions_by_ends);
	rhashtable_destroy(&mn->sessions_by_discr);
}
