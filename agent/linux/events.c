// SPDX-License-Identifier: GPL-2.0-or-later
/* What the module reports by itself: BFD sessions and switches of groups. */
#include <errno.h>

#include "linux/internal.h"

#define EVENTS_PER_WAKEUP 256

static int bfd_event(struct kernel *kernel, struct attrs bfd, void *arg)
{
	enum bfd_status status = BFD_STATUS_DOWN;

	if (attrs_u32(bfd, MPLS_PROTECT_A_BFD_STATE) ==
	    MPLS_PROTECT_BFD_STATE_UP)
		status = BFD_STATUS_UP;
	else if (attrs_u32(bfd, MPLS_PROTECT_A_BFD_HEALTH) ==
		 MPLS_PROTECT_HEALTH_ADMIN_DOWN)
		status = BFD_STATUS_PEER_ADMIN_DOWN;
	kernel->listener->bfd_changed(kernel->listener_arg,
				      attrs_u32(bfd, MPLS_PROTECT_A_BFD_ID),
				      status);
	return 0;
}

static struct addr_text bfd_peer(struct kernel *kernel, uint32_t id)
{
	struct genl_request request = genl_begin(&kernel->module,
						 MPLS_PROTECT_CMD_BFD_GET);
	struct nlmsghdr *reply;
	struct addr peer;

	genl_put_u32(&request, MPLS_PROTECT_A_BFD_ID, id);
	if (genl_get(&kernel->module, &request, &reply))
		return (struct addr_text){ "a former neighbour" };
	peer = attrs_addr(attrs_of_message(reply), MPLS_PROTECT_A_BFD_PEER);
	return addr_to_text(&peer);
}

static void describe(struct kernel *kernel, struct attrs record,
		     char cause[REASON_SIZE])
{
	uint32_t monitor = attrs_u32(record, MPLS_PROTECT_A_SWITCH_MONITOR);
	const struct link *link;

	switch (attrs_u32(record, MPLS_PROTECT_A_SWITCH_CAUSE)) {
	case MPLS_PROTECT_CAUSE_BFD:
		snprintf(cause, REASON_SIZE, "BFD to %s went down",
			 bfd_peer(kernel, monitor).text);
		break;
	case MPLS_PROTECT_CAUSE_ADMIN_DOWN:
		snprintf(cause, REASON_SIZE, "%s shut its BFD session down",
			 bfd_peer(kernel, monitor).text);
		break;
	case MPLS_PROTECT_CAUSE_CARRIER:
		link = link_by_index(kernel, monitor);
		snprintf(cause, REASON_SIZE, "%s lost its carrier",
			 link ? link->state.interface.name :
				"a deleted interface");
		break;
	case MPLS_PROTECT_CAUSE_REMOVED:
		snprintf(cause, REASON_SIZE, "the path in use was removed");
		break;
	default:
		snprintf(cause, REASON_SIZE, "the operator asked for a switch");
	}
}

/*
 * The listener hears of the home side, not the active one. A force can be
 * cleared, so the state behind the primary must outlast it.
 */
static int group_event(struct kernel *kernel, struct attrs group, void *arg)
{
	uint32_t home = attrs_u32(group, MPLS_PROTECT_A_GROUP_HOME);
	struct attrs last = {};
	char cause[REASON_SIZE];
	struct nlattr *attr;
	int left;

	kernel->listener->group_has_mode(kernel->listener_arg,
					 attrs_u32(group,
						   MPLS_PROTECT_A_GROUP_ID),
					 attrs_u32(group,
						   MPLS_PROTECT_A_GROUP_MODE));
	if (home == MPLS_PROTECT_SIDE_PRIMARY)
		return 0;
	nla_for_each_attr(attr, group.first, group.len, left)
		if (nla_type(attr) == MPLS_PROTECT_A_GROUP_HISTORY)
			last = attrs_of_nest(attr);
	describe(kernel, last, cause);
	kernel->listener
		->group_switched(kernel->listener_arg,
				 attrs_u64(last,
					   MPLS_PROTECT_A_SWITCH_MONOTONIC_NS) /
					 1000,
				 attrs_u32(group, MPLS_PROTECT_A_GROUP_ID),
				 home == MPLS_PROTECT_SIDE_BYPASS ? SIDE_BYPASS :
								    SIDE_BACKUP,
				 cause);
	return 0;
}

void events_expect_module(struct kernel *kernel)
{
	kernel->module_may_be_back = true;
	kernel_repair_later(kernel);
}

static void family_event(struct kernel *kernel, uint8_t command,
			 struct attrs family)
{
	struct nlattr *name = attrs_find(family, CTRL_ATTR_FAMILY_NAME);

	if (!name || nla_strcmp(name, MPLS_PROTECT_FAMILY_NAME))
		return;
	if (command == CTRL_CMD_DELFAMILY)
		kernel_lose_module(kernel);
	else if (command == CTRL_CMD_NEWFAMILY)
		events_expect_module(kernel);
}

static void removal_event(struct kernel *kernel, struct attrs removal)
{
	if (attrs_u32(removal, MPLS_PROTECT_A_REMOVAL_PORTID) ==
	    nl_socket_get_local_port(kernel->module.sock))
		return;
	kernel->module_was_robbed = true;
	kernel_repair_later(kernel);
}

static void dispatch(struct kernel *kernel, struct nlmsghdr *message)
{
	struct attrs attrs = attrs_of_message(message);
	uint8_t command = genlmsg_hdr(message)->cmd;

	if (message->nlmsg_type == GENL_ID_CTRL)
		family_event(kernel, command, attrs);
	else if (message->nlmsg_type != kernel->module.family)
		return;
	else if (command == MPLS_PROTECT_CMD_BFD_NTF)
		bfd_event(kernel, attrs, NULL);
	else if (command == MPLS_PROTECT_CMD_GROUP_NTF)
		group_event(kernel, attrs, NULL);
	else if (command == MPLS_PROTECT_CMD_REMOVAL_NTF)
		removal_event(kernel, attrs);
}

int events_resync(struct kernel *kernel)
{
	struct nlmsghdr *message;
	int result;

	/* What is queued is older than the dump, and has a hole in it. */
	do {
		result = genl_next(&kernel->module_events, &message);
	} while (result > 0 || result == -ENOBUFS);

	result = module_walk(kernel, MPLS_PROTECT_CMD_GROUP_GET, group_event,
			     NULL);
	if (!result)
		result = module_walk(kernel, MPLS_PROTECT_CMD_BFD_GET,
				     bfd_event, NULL);
	kernel->module_stale = result && result != -ENOENT;
	if (result == -ENOENT) {
		kernel_lose_module(kernel);
		events_expect_module(kernel);
	} else if (result) {
		log_printf(kernel->log, LOG_ERR,
			   "cannot read the BFD sessions and groups: %s",
			   strerror(-result));
		kernel_repair_later(kernel);
	}
	return result;
}

static void on_readable(struct ev_loop *loop, ev_io *watcher, int events)
{
	struct kernel *kernel = watcher->data;
	struct genl *genl = &kernel->module_events;
	struct nlmsghdr *message;
	int result = 1;

	/* The rest of a datagram would not wake the loop again. */
	for (int i = 0; i < EVENTS_PER_WAKEUP || genl->left > 0; i++) {
		result = genl_next(genl, &message);
		if (result <= 0)
			break;
		dispatch(kernel, message);
	}
	if (result < 0 && result != -EAGAIN) {
		log_printf(kernel->log, LOG_WARNING,
			   "missed events of the module (%s); reading its state again",
			   genl->error);
		events_resync(kernel);
	}
}

void events_watch(struct kernel *kernel)
{
	ev_io_init(&kernel->module_watcher, on_readable,
		   nl_socket_get_fd(kernel->module_events.sock), EV_READ);
	/* A switch must be known before the RSVP messages that it causes. */
	ev_set_priority(&kernel->module_watcher, EV_MAXPRI);
	kernel->module_watcher.data = kernel;
	ev_io_start(kernel->loop, &kernel->module_watcher);
}
