// SPDX-License-Identifier: GPL-2.0-or-later
#include "linux/rtnl.h"

#include <errno.h>
#include <stdio.h>

static int set_option(struct rtnl *rtnl, int level, int name, int value)
{
	if (setsockopt(mnl_socket_get_fd(rtnl->sock), level, name, &value,
		       sizeof(value)))
		return -errno;
	return 0;
}

int rtnl_open(struct rtnl *rtnl)
{
	rtnl->sock = mnl_socket_open2(NETLINK_ROUTE,
				      SOCK_CLOEXEC | SOCK_NONBLOCK);
	if (!rtnl->sock || mnl_socket_bind(rtnl->sock, 0, MNL_SOCKET_AUTOPID))
		return -errno;
	set_option(rtnl, SOL_NETLINK, NETLINK_EXT_ACK, 1);
	set_option(rtnl, SOL_NETLINK, NETLINK_CAP_ACK, 1);
	/* Lets the kernel filter a dump, which spares reading a full table. */
	return set_option(rtnl, SOL_NETLINK, NETLINK_GET_STRICT_CHK, 1);
}

void rtnl_close(struct rtnl *rtnl)
{
	if (rtnl->sock)
		mnl_socket_close(rtnl->sock);
	rtnl->sock = NULL;
}

int rtnl_subscribe(struct rtnl *rtnl, int group, int queue_size)
{
	set_option(rtnl, SOL_SOCKET, SO_RCVBUFFORCE, queue_size);
	return set_option(rtnl, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, group);
}

struct nlmsghdr *rtnl_begin(struct rtnl *rtnl, uint16_t type, uint16_t flags,
			    const void *header, size_t len)
{
	struct nlmsghdr *request;

	/* libmnl leaves the padding of attributes as it finds it. */
	memset(rtnl->request, 0, sizeof(rtnl->request));
	request = mnl_nlmsg_put_header(rtnl->request);
	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	memcpy(mnl_nlmsg_put_extra_header(request, len), header, len);
	return request;
}

void rtnl_put_addr(struct nlmsghdr *request, uint16_t type,
		   const struct addr *addr)
{
	mnl_attr_put(request, type, family_size(addr->family), addr->bytes);
}

static int fail(struct rtnl *rtnl, int err)
{
	snprintf(rtnl->error, sizeof(rtnl->error), "%s", strerror(-err));
	return err;
}

static int verdict(struct rtnl *rtnl, const struct nlmsghdr *message)
{
	int err = *(const int *)mnl_nlmsg_get_payload(message);
	const struct nlattr *text = NULL;

	if (!err)
		return 0;
	if (message->nlmsg_type == NLMSG_ERROR &&
	    message->nlmsg_flags & NLM_F_ACK_TLVS)
		text = rtnl_attr(message, sizeof(struct nlmsgerr),
				 NLMSGERR_ATTR_MSG);
	if (!text)
		return fail(rtnl, err);
	snprintf(rtnl->error, sizeof(rtnl->error), "%s", mnl_attr_get_str(text));
	return err;
}

int rtnl_read(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg, bool *done)
{
	const struct nlmsghdr *message = (struct nlmsghdr *)rtnl->buffer;
	int left = mnl_socket_recvfrom(rtnl->sock, rtnl->buffer,
				       sizeof(rtnl->buffer));
	int err = 0;

	*done = left < 0;
	if (left < 0)
		return fail(rtnl, -errno);
	for (; mnl_nlmsg_ok(message, left);
	     message = mnl_nlmsg_next(message, &left)) {
		if (message->nlmsg_flags & NLM_F_DUMP_INTR)
			err = -EINTR;
		if (message->nlmsg_type < NLMSG_MIN_TYPE) {
			*done = true;
			if (!err)
				return verdict(rtnl, message);
		} else if (fn && !err) {
			err = fn(arg, message);
		}
	}
	return err ? fail(rtnl, err) : 0;
}

int rtnl_send(struct rtnl *rtnl)
{
	const struct nlmsghdr *request = (struct nlmsghdr *)rtnl->request;

	return mnl_socket_sendto(rtnl->sock, request, request->nlmsg_len) < 0 ?
		       fail(rtnl, -errno) :
		       0;
}

int rtnl_commit(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg)
{
	int first = rtnl_send(rtnl);
	bool done = first;

	/* Read to the end in any case, or the next request gets these replies. */
	while (!done) {
		int err = rtnl_read(rtnl, first ? NULL : fn, arg, &done);

		first = first ?: err;
	}
	return first;
}

int rtnl_read_events(struct rtnl *rtnl, rtnl_message_fn *fn, void *arg)
{
	bool done;

	return rtnl_read(rtnl, fn, arg, &done);
}

const struct nlattr *rtnl_find(const void *attrs, size_t len, uint16_t type)
{
	const struct nlattr *attr;

	mnl_attr_for_each_payload(attrs, len)
		if (mnl_attr_get_type(attr) == type)
			return attr;
	return NULL;
}

const struct nlattr *rtnl_attr(const struct nlmsghdr *message, size_t header,
			       uint16_t type)
{
	return rtnl_find(mnl_nlmsg_get_payload_offset(message, header),
			 mnl_nlmsg_get_payload_len(message) - MNL_ALIGN(header),
			 type);
}

uint32_t rtnl_u32(const struct nlattr *attr)
{
	return attr ? mnl_attr_get_u32(attr) : 0;
}

struct addr rtnl_via(const struct nlattr *attr)
{
	const struct rtvia *via = attr ? mnl_attr_get_payload(attr) : NULL;

	if (!via ||
	    (via->rtvia_family != AF_INET && via->rtvia_family != AF_INET6))
		return (struct addr){};
	return addr_from_bytes(via->rtvia_family, via->rtvia_addr);
}
