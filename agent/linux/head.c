// SPDX-License-Identifier: GPL-2.0-or-later
/* Keeps the head-end device present, up, and as wide as the narrowest link. */
#include <errno.h>

#include "base/buffer.h"
#include "linux/internal.h"

/* 169.254.0.46: link-local, and in a part that no host takes (RFC 3927 section 2.1). */
#define PLACEHOLDER_ADDRESS 0xa9fe002e

/* 0 while RSVP has no interface. */
static uint32_t smallest_mtu(struct kernel *kernel)
{
	uint32_t mtu = 0;
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links)
		if (link->state.rsvp &&
		    (!mtu || link->state.interface.mtu < mtu))
			mtu = link->state.interface.mtu;
	return MIN(mtu, UINT16_MAX);
}

static struct nlmsghdr *begin(struct kernel *kernel, uint16_t type,
			      uint16_t flags, unsigned int link_flags)
{
	const struct ifinfomsg ifi = { .ifi_flags = link_flags,
				       .ifi_change = link_flags };
	struct nlmsghdr *request;

	request = rtnl_begin(&kernel->rtnl, type, flags, &ifi, sizeof(ifi));
	mnl_attr_put_strz(request, IFLA_IFNAME,
			  kernel->settings.head_end_device);
	return request;
}

/* With an address it would solicit routers, which counts as drops. */
static void suppress_link_local(struct kernel *kernel)
{
	struct nlmsghdr *request = begin(kernel, RTM_SETLINK, 0, 0);
	struct nlattr *spec = mnl_attr_nest_start(request, IFLA_AF_SPEC);
	struct nlattr *inet6 = mnl_attr_nest_start(request, AF_INET6);

	mnl_attr_put_u8(request, IFLA_INET6_ADDR_GEN_MODE,
			IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(request, inet6);
	mnl_attr_nest_end(request, spec);
	/* It fails only where there is no IPv6. */
	rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static int create(struct kernel *kernel)
{
	struct nlmsghdr *request = begin(kernel, RTM_NEWLINK,
					 NLM_F_CREATE | NLM_F_EXCL, 0);
	struct nlattr *info = mnl_attr_nest_start(request, IFLA_LINKINFO);
	int err;

	mnl_attr_put_strz(request, IFLA_INFO_KIND, MPLS_PROTECT_LINK_KIND);
	mnl_attr_nest_end(request, info);
	err = rtnl_commit(&kernel->rtnl, NULL, NULL);
	if (!err)
		suppress_link_local(kernel);
	return err;
}

static int bring_up(struct kernel *kernel)
{
	struct nlmsghdr *request = begin(kernel, RTM_SETLINK, 0, IFF_UP);
	uint32_t mtu = smallest_mtu(kernel);

	if (mtu)
		mnl_attr_put_u32(request, IFLA_MTU, mtu);
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static int on_link(void *arg, const struct nlmsghdr *message)
{
	return link_message(arg, message);
}

/* The routes need its index now, before the event arrives. */
static int read_back(struct kernel *kernel)
{
	begin(kernel, RTM_GETLINK, 0, 0);
	return rtnl_commit(&kernel->rtnl, on_link, kernel);
}

/*
 * Whenever any interface goes down, the zebra of FRR 10.7 forgets the kernel's IPv4
 * routes on devices that have no IPv4 address, and bgpd then withdraws every VPN
 * route. zebra does not redistribute this one, and its scope keeps it out of packets.
 */
static int add_address(struct kernel *kernel, int ifindex)
{
	const struct ifaddrmsg ifa = { .ifa_family = AF_INET,
				       .ifa_prefixlen = 32,
				       .ifa_scope = RT_SCOPE_HOST,
				       .ifa_index = ifindex };
	struct nlmsghdr *request = rtnl_begin(&kernel->rtnl, RTM_NEWADDR,
					      NLM_F_CREATE | NLM_F_EXCL, &ifa,
					      sizeof(ifa));
	int err;

	mnl_attr_put_u32(request, IFA_LOCAL, htonl(PLACEHOLDER_ADDRESS));
	err = rtnl_commit(&kernel->rtnl, NULL, NULL);
	return err == -EEXIST ? 0 : err;
}

bool head_name_is_free(struct kernel *kernel, const char *name,
		       const struct logger *errors)
{
	const struct link *link = link_by_name(kernel, name);

	if (!link || link->state.kind == LINK_LSP)
		return true;
	log_printf(errors, LOG_ERR,
		   "%s exists and is not an lsp device; choose another head-end device",
		   name);
	return false;
}

int head_repair(struct kernel *kernel)
{
	const char *name = kernel->settings.head_end_device;
	struct link *link = link_by_name(kernel, name);
	int err = 0;

	/* Asking for such a device would load the module. */
	if (!module_is_loaded(kernel))
		return 0;
	if (!head_name_is_free(kernel, name, kernel->log))
		return -EEXIST;
	if (!link)
		err = create(kernel);
	if (!err)
		err = bring_up(kernel) ?: read_back(kernel);
	link = link_by_name(kernel, name);
	if (!err && link)
		err = add_address(kernel, link->state.interface.ifindex);
	if (err) {
		log_printf(kernel->log, LOG_ERR,
			   "cannot set up the head-end device %s: %s", name,
			   kernel->rtnl.error);
		return err;
	}
	if (!link)
		return -ENODEV;
	link->was_head = true;
	routes_repair(kernel, link->state.interface.ifindex);
	return 0;
}

void head_check(struct kernel *kernel)
{
	struct link *link = link_by_index(kernel, kernel->head_ifindex);
	uint32_t mtu = smallest_mtu(kernel);

	if (!module_is_loaded(kernel))
		return;
	/*
	 * Not at once: the device also goes when the module is being unloaded,
	 * and asking for a new one would load it again.
	 */
	if (!link ||
	    link != link_by_name(kernel, kernel->settings.head_end_device)) {
		kernel_repair_later(kernel);
		return;
	}
	if (mtu && mtu != link->state.interface.mtu && head_repair(kernel))
		kernel_repair_later(kernel);
}

/* Its routes go with it. A device that a tunnel names is the operator's. */
void head_remove(struct kernel *kernel, int ifindex)
{
	const struct ifinfomsg ifi = { .ifi_index = ifindex };
	const struct link *link = link_by_index(kernel, ifindex);

	if (!link || link->state.kind != LINK_LSP || link->is_bound)
		return;
	rtnl_begin(&kernel->rtnl, RTM_DELLINK, 0, &ifi, sizeof(ifi));
	rtnl_commit(&kernel->rtnl, NULL, NULL);
}

void head_note_address(struct link *link, const struct addr *addr)
{
	link->was_head |= addr->family == AF_INET &&
			  get_u32(addr->bytes) == PLACEHOLDER_ADDRESS;
}

void heads_sweep(struct kernel *kernel)
{
	struct link *link;

	if (!kernel->has_swept || !TAILQ_EMPTY(&kernel->due_routes))
		return;
	RB_FOREACH(link, link_tree, &kernel->links)
		if (link->was_head &&
		    link->state.interface.ifindex != kernel->head_ifindex)
			head_remove(kernel, link->state.interface.ifindex);
}

int kernel_head_ifindex(const struct kernel *kernel)
{
	return kernel->head_ifindex;
}
