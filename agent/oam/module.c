// SPDX-License-Identifier: GPL-2.0-or-later
#include "oam/responder.h"

#include <errno.h>
#include <netlink/genl/ctrl.h>

int echo_subscribe(struct genl *genl)
{
	int group = genl_ctrl_resolve_grp(genl->sock, MPLS_PROTECT_FAMILY_NAME,
					  MPLS_PROTECT_MCGRP_ECHO);

	return group < 0 || nl_socket_add_membership(genl->sock, group) ?
		       -EPROTO :
		       0;
}

static void add_labels(struct label_stack *stack, const struct nlattr *labels)
{
	if (labels)
		stack->count +=
			nla_memcpy(&stack->labels[stack->count], labels,
				   MPLS_PROTECT_MAX_PUSH * sizeof(uint32_t)) /
			sizeof(uint32_t);
}

static struct echo_hop read_hop(struct attrs attrs)
{
	const struct nlattr *own = attrs_find(attrs, MPLS_PROTECT_A_HOP_LABELS);
	struct echo_hop hop = {
		.action = attrs_u32(attrs, MPLS_PROTECT_A_HOP_ACTION),
		.ifindex = attrs_u32(attrs, MPLS_PROTECT_A_HOP_IFINDEX),
		.gateway = attrs_addr(attrs, MPLS_PROTECT_A_HOP_GATEWAY),
		.mtu = attrs_u32(attrs, MPLS_PROTECT_A_HOP_MTU),
	};

	add_labels(&hop.stack,
		   attrs_find(attrs, MPLS_PROTECT_A_HOP_OUTER_LABELS));
	add_labels(&hop.stack, own);
	if (!own)
		hop.stack.labels[hop.stack.count++] = LABEL_IMPLICIT_NULL;
	return hop;
}

int echo_receive(struct genl *genl, struct echo_arrival *arrival)
{
	struct nlmsghdr *message;
	int left, result = genl_next(genl, &message);
	struct nlattr *attr;
	struct attrs attrs;

	if (result <= 0)
		return result;
	attrs = attrs_of_message(message);
	attr = attrs_find(attrs, MPLS_PROTECT_A_ECHO_PACKET);
	if (!attr)
		return -EPROTO;
	arrival->packet = (struct span){ nla_data(attr), nla_len(attr) };
	arrival->labelled = attrs_find(attrs, MPLS_PROTECT_A_ECHO_LABELLED);
	arrival->ifindex = attrs_u32(attrs, MPLS_PROTECT_A_ECHO_IFINDEX);
	arrival->used = attrs_u32(attrs, MPLS_PROTECT_A_ECHO_USED);
	arrival->context = attrs_u32(attrs, MPLS_PROTECT_A_ECHO_TABLE);
	arrival->is_dropped = attrs_find(attrs, MPLS_PROTECT_A_ECHO_REASON);
	arrival->reason = attrs_u32(attrs, MPLS_PROTECT_A_ECHO_REASON);
	arrival->n_hops = 0;
	nla_for_each_attr(attr, attrs.first, attrs.len, left)
		if (nla_type(attr) == MPLS_PROTECT_A_ECHO_HOP &&
		    arrival->n_hops < ECHO_MAX_DOWNSTREAMS)
			arrival->hops[arrival->n_hops++] =
				read_hop(attrs_of_nest(attr));
	return 1;
}

int echo_transmit(struct genl *genl, const struct probe_route *route,
		  struct span packet)
{
	struct genl_request request = genl_begin(genl,
						 MPLS_PROTECT_CMD_ECHO_SEND);

	genl_put(&request, MPLS_PROTECT_A_ECHO_PACKET, packet.data, packet.len);
	if (route->next_hop)
		genl_put_u32(&request, MPLS_PROTECT_A_ECHO_PATH,
			     route->next_hop);
	if (route->context)
		genl_put_u32(&request, MPLS_PROTECT_A_ECHO_TABLE,
			     route->context);
	return genl_commit(genl, &request);
}
