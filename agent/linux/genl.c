// SPDX-License-Identifier: GPL-2.0-or-later
#include "linux/genl.h"

#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <stdio.h>

#include "base/socket.h"

/* Holds an entry with the most legs that the module takes. */
#define REQUEST_SIZE 8192
#define EVENT_QUEUE_SIZE (4 << 20)

int genl_open(struct genl *genl)
{
	return genl_open_family(genl, MPLS_PROTECT_FAMILY_NAME);
}

int genl_open_family(struct genl *genl, const char *name)
{
	genl->left = 0;
	genl->sock = nl_socket_alloc();
	if (!genl->sock)
		return -ENOMEM;
	errno = EPROTO;
	if (genl_connect(genl->sock)) {
		int err = -errno;

		genl_close(genl);
		return err;
	}
	genl->family = genl_ctrl_resolve(genl->sock, name);
	if (genl->family < 0) {
		genl_close(genl);
		return -ENOENT;
	}
	socket_set_int(nl_socket_get_fd(genl->sock), SOL_NETLINK,
		       NETLINK_EXT_ACK, 1);
	socket_set_int(nl_socket_get_fd(genl->sock), SOL_NETLINK,
		       NETLINK_CAP_ACK, 1);
	return 0;
}

void genl_close(struct genl *genl)
{
	nl_socket_free(genl->sock);
	genl->sock = NULL;
}

int genl_subscribe(struct genl *genl)
{
	int events = genl_ctrl_resolve_grp(genl->sock, MPLS_PROTECT_FAMILY_NAME,
					   MPLS_PROTECT_MCGRP_EVENTS);
	int families = genl_ctrl_resolve_grp(genl->sock, "nlctrl", "notify");

	if (events < 0 || families < 0 ||
	    nl_socket_add_memberships(genl->sock, events, families, 0))
		return -EPROTO;
	socket_set_int(nl_socket_get_fd(genl->sock), SOL_SOCKET, SO_RCVBUFFORCE,
		       EVENT_QUEUE_SIZE);
	return 0;
}

struct genl_request genl_begin(const struct genl *genl, uint8_t command)
{
	struct genl_request request = { .msg = nlmsg_alloc_size(REQUEST_SIZE) };

	request.failed = !request.msg ||
			 !genlmsg_put(request.msg, NL_AUTO_PORT, NL_AUTO_SEQ,
				      genl->family, 0, NLM_F_REQUEST, command,
				      MPLS_PROTECT_FAMILY_VERSION);
	return request;
}

void genl_put(struct genl_request *request, int type, const void *data,
	      size_t len)
{
	if (!request->failed && nla_put(request->msg, type, len, data))
		request->failed = true;
}

void genl_put_u32(struct genl_request *request, int type, uint32_t value)
{
	genl_put(request, type, &value, sizeof(value));
}

void genl_put_u64(struct genl_request *request, int type, uint64_t value)
{
	genl_put(request, type, &value, sizeof(value));
}

void genl_put_addr(struct genl_request *request, int type,
		   const struct addr *addr)
{
	genl_put(request, type, addr->bytes, family_size(addr->family));
}

struct nlattr *genl_nest(struct genl_request *request, int type)
{
	struct nlattr *nest = NULL;

	if (!request->failed)
		nest = nla_nest_start(request->msg, type | NLA_F_NESTED);
	request->failed = !nest;
	return nest;
}

void genl_nest_end(struct genl_request *request, struct nlattr *nest)
{
	if (!request->failed && nla_nest_end(request->msg, nest))
		request->failed = true;
}

static int fail(struct genl *genl, int err)
{
	snprintf(genl->error, sizeof(genl->error), "%s", strerror(-err));
	return err;
}

/* The verdict in an acknowledgement, or in the end of a dump. */
static int verdict(struct genl *genl, struct nlmsghdr *message)
{
	int header = message->nlmsg_type == NLMSG_ERROR ?
			     sizeof(struct nlmsgerr) :
			     sizeof(int);
	int err = *(int *)nlmsg_data(message);
	struct nlattr *text = NULL;

	if (!err)
		return 0;
	if (message->nlmsg_flags & NLM_F_ACK_TLVS)
		text = nlmsg_find_attr(message, header, NLMSGERR_ATTR_MSG);
	if (!text)
		return fail(genl, err);
	nla_strlcpy(genl->error, text, sizeof(genl->error));
	return err;
}

int genl_next(struct genl *genl, struct nlmsghdr **message)
{
	while (!nlmsg_ok(genl->next, genl->left)) {
		ssize_t len = recv(nl_socket_get_fd(genl->sock), genl->buffer,
				   sizeof(genl->buffer), MSG_DONTWAIT);

		if (len < 0)
			return fail(genl, -errno);
		genl->next = (struct nlmsghdr *)genl->buffer;
		genl->left = len;
	}
	*message = genl->next;
	genl->next = nlmsg_next(genl->next, &genl->left);
	if ((*message)->nlmsg_type < NLMSG_MIN_TYPE)
		return verdict(genl, *message);
	return 1;
}

static int send_request(struct genl *genl, struct genl_request *request,
			int flags)
{
	int err = genl->family ? -ENOMEM : -ENODEV;

	if (genl->family && !request->failed) {
		nlmsg_hdr(request->msg)->nlmsg_flags |= flags;
		err = nl_send(genl->sock, request->msg) < 0 ? -EIO : 0;
	}
	nlmsg_free(request->msg);
	return err ? fail(genl, err) : 0;
}

int genl_commit(struct genl *genl, struct genl_request *request)
{
	int err = send_request(genl, request, NLM_F_ACK);
	struct nlmsghdr *ack;

	return err ?: genl_next(genl, &ack);
}

int genl_get(struct genl *genl, struct genl_request *request,
	     struct nlmsghdr **reply)
{
	int result = send_request(genl, request, 0) ?: genl_next(genl, reply);

	if (!result)
		return fail(genl, -ENOMSG);
	return MIN(result, 0);
}

int genl_dump(struct genl *genl, struct genl_request *request)
{
	return send_request(genl, request, NLM_F_DUMP);
}

struct attrs attrs_of_message(struct nlmsghdr *message)
{
	return (struct attrs){ nlmsg_attrdata(message, GENL_HDRLEN),
			       nlmsg_attrlen(message, GENL_HDRLEN) };
}

struct attrs attrs_of_nest(const struct nlattr *nest)
{
	return (struct attrs){ nla_data(nest), nla_len(nest) };
}

struct nlattr *attrs_find(struct attrs attrs, int type)
{
	return nla_find(attrs.first, attrs.len, type);
}

uint32_t attrs_u32(struct attrs attrs, int type)
{
	struct nlattr *attr = attrs_find(attrs, type);

	return attr ? nla_get_u32(attr) : 0;
}

uint64_t attrs_u64(struct attrs attrs, int type)
{
	struct nlattr *attr = attrs_find(attrs, type);

	return attr ? nla_get_u64(attr) : 0;
}

struct addr attrs_addr(struct attrs attrs, int type)
{
	struct nlattr *attr = attrs_find(attrs, type);

	if (!attr)
		return (struct addr){};
	return addr_from_bytes(nla_len(attr) == 4 ? AF_INET : AF_INET6,
			       nla_data(attr));
}
