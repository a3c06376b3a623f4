// SPDX-License-Identifier: GPL-2.0-or-later
/* The socket: finding the family, and reading answers and events. */
#include <linux/mpls_protect.h>
#include <stdio.h>

#include "mpnl.h"

#define FNV_PRIME 0x100000001b3ULL

static union {
	struct nlmsghdr first;
	char bytes[MESSAGE_SIZE];
} inbox;

#define for_each_message(message, size)                           \
	for (message = &inbox.first; mnl_nlmsg_ok(message, size); \
	     message = mnl_nlmsg_next(message, &size))

static struct nlmsghdr *start(void *buffer, uint16_t family, uint8_t command)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(message,
							       sizeof(*header));

	message->nlmsg_type = family;
	message->nlmsg_flags = NLM_F_REQUEST;
	header->cmd = command;
	header->version = MPLS_PROTECT_FAMILY_VERSION;
	return message;
}

struct nlmsghdr *client_start(struct client *client, void *buffer,
			      uint8_t command, bool dump)
{
	struct nlmsghdr *message = start(buffer, client->family, command);

	message->nlmsg_flags |= dump ? NLM_F_DUMP : NLM_F_ACK;
	message->nlmsg_seq = ++client->sequence;
	return message;
}

void client_send(struct client *client, const void *messages, size_t size)
{
	if (mnl_socket_sendto(client->socket, messages, size) < 0)
		err(EXIT_FAILURE, "send");
}

static int receive(struct client *client)
{
	int size = mnl_socket_recvfrom(client->socket, &inbox, sizeof(inbox));

	if (size < 0)
		err(EXIT_FAILURE, "receive");
	return size;
}

static uint32_t find_group(const struct nlattr *groups, const char *name)
{
	const struct nlattr *group, *attr;

	mnl_attr_for_each_nested(group, groups) {
		bool is_wanted = false;
		uint32_t id = 0;

		mnl_attr_for_each_nested(attr, group) {
			if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GRP_ID)
				id = mnl_attr_get_u32(attr);
			else
				is_wanted = !strcmp(mnl_attr_get_str(attr),
						    name);
		}
		if (is_wanted)
			return id;
	}
	return 0;
}

void client_open(struct client *client)
{
	struct nlmsghdr *message = start(&inbox, GENL_ID_CTRL,
					 CTRL_CMD_GETFAMILY);
	const struct nlattr *attr;
	int on = 1;

	client->socket = mnl_socket_open(NETLINK_GENERIC);
	if (!client->socket ||
	    mnl_socket_bind(client->socket, 0, MNL_SOCKET_AUTOPID) ||
	    mnl_socket_setsockopt(client->socket, NETLINK_EXT_ACK, &on,
				  sizeof(on)) ||
	    mnl_socket_setsockopt(client->socket, NETLINK_CAP_ACK, &on,
				  sizeof(on)))
		err(EXIT_FAILURE, "netlink socket");

	mnl_attr_put_strz(message, CTRL_ATTR_FAMILY_NAME,
			  MPLS_PROTECT_FAMILY_NAME);
	client_send(client, message, message->nlmsg_len);
	receive(client);
	if (message->nlmsg_type != GENL_ID_CTRL)
		errx(EXIT_FAILURE, "the module is not loaded");
	mnl_attr_for_each(attr, message, GENL_HDRLEN) {
		if (mnl_attr_get_type(attr) == CTRL_ATTR_FAMILY_ID)
			client->family = mnl_attr_get_u16(attr);
		else if (mnl_attr_get_type(attr) == CTRL_ATTR_MCAST_GROUPS)
			client->events = find_group(attr, client->group);
	}
}

/* An acknowledgement and the end of a dump both start with an error number. */
static void read_answer(struct client *client, const struct nlmsghdr *message)
{
	size_t offset = message->nlmsg_type == NLMSG_DONE ?
				sizeof(int) :
				sizeof(struct nlmsgerr);
	const struct nlattr *attr;
	const char *reason = NULL;

	client->error = -*(const int *)mnl_nlmsg_get_payload(message);
	mnl_attr_for_each(attr, message, offset)
		if (mnl_attr_get_type(attr) == NLMSGERR_ATTR_MSG)
			reason = mnl_attr_get_str(attr);
	client->explained = reason;
	if (client->error && !client->quiet)
		warnx("request %u: %s: %s", message->nlmsg_seq,
		      strerrorname_np(client->error),
		      reason ?: "no reason given");
}

static void read_reply(struct client *client, const struct nlmsghdr *message)
{
	const uint8_t *payload = mnl_nlmsg_get_payload(message);

	for (size_t i = 0; i < mnl_nlmsg_get_payload_len(message); i++)
		client->digest = (client->digest ^ payload[i]) * FNV_PRIME;
	if (!client->quiet)
		reply_print(message, client->fields);
}

unsigned int client_collect(struct client *client)
{
	const struct nlmsghdr *message;
	unsigned int refused = 0;

	for (;;) {
		int size = receive(client);

		for_each_message(message, size) {
			if (message->nlmsg_flags & NLM_F_DUMP_INTR &&
			    !client->quiet)
				warnx("the dump was interrupted by a change");
			if (message->nlmsg_type == client->family) {
				read_reply(client, message);
				continue;
			}
			read_answer(client, message);
			refused += !!client->error;
			if (message->nlmsg_seq == client->sequence)
				return refused;
		}
	}
}

void client_monitor(struct client *client, int buffer_size)
{
	const struct nlmsghdr *message;

	if (setsockopt(mnl_socket_get_fd(client->socket), SOL_SOCKET, SO_RCVBUF,
		       &buffer_size, sizeof(buffer_size)) ||
	    mnl_socket_setsockopt(client->socket, NETLINK_ADD_MEMBERSHIP,
				  &client->events, sizeof(client->events)))
		err(EXIT_FAILURE, "subscribe");
	setlinebuf(stdout);
	warnx("listening");

	for (;;) {
		int size = mnl_socket_recvfrom(client->socket, &inbox,
					       sizeof(inbox));

		if (size < 0 && errno != ENOBUFS)
			err(EXIT_FAILURE, "receive");
		if (size < 0)
			warnx("events were lost");
		for_each_message(message, size)
			reply_print(message, client->fields);
	}
}
