// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The lsp devices that the agent keeps. The head-end device stays present, up, and as
 * wide as the narrowest link. Those of "lsp-device" statements outlast even a
 * shutdown, since a multicast routing daemon loses its routes with a device.
 */
#include <errno.h>

#include "linux/internal.h"

/* 169.254.0.46: link-local, and in a part that no host takes (RFC 3927 section 2.1). */
static const struct addr placeholder_address = { AF_INET, { 169, 254, 0, 46 } };

/* The device group of those that an agent has made. It is set along with the name. */
#define OWN_GROUP RTPROT_RSVPTED

enum need {
	NEEDS_NOTHING,
	NEEDS_ITS_VRF,
	NEEDS_CREATING,
	NEEDS_MTU,
	NEEDS_DELETING, /* it has lost its VRF, or was made for the main table */
	/* These are left alone: moving one could take its packets to another VPN. */
	IS_OTHER_KIND,
	IS_IN_OTHER_TABLE,
};

static struct nlmsghdr *link_begin(struct kernel *kernel, const char *name,
				   uint16_t type, uint16_t flags,
				   unsigned int link_flags)
{
	const struct ifinfomsg ifi = { .ifi_flags = link_flags,
				       .ifi_change = link_flags };
	struct nlmsghdr *request;

	request = rtnl_begin(&kernel->rtnl, type, flags, &ifi, sizeof(ifi));
	mnl_attr_put_strz(request, IFLA_IFNAME, name);
	return request;
}

static struct nlmsghdr *link_begin_creation(struct kernel *kernel,
					    const char *name,
					    unsigned int link_flags)
{
	struct nlmsghdr *request = link_begin(kernel, name, RTM_NEWLINK,
					      NLM_F_CREATE | NLM_F_EXCL,
					      link_flags);
	struct nlattr *info = mnl_attr_nest_start(request, IFLA_LINKINFO);

	mnl_attr_put_strz(request, IFLA_INFO_KIND, MPLS_PROTECT_LINK_KIND);
	mnl_attr_nest_end(request, info);
	return request;
}

static int on_link(void *arg, const struct nlmsghdr *message)
{
	return link_message(arg, message);
}

/* Enters the link in the table now, before its event arrives. */
static int link_read_back(struct kernel *kernel, const char *name)
{
	link_begin(kernel, name, RTM_GETLINK, 0, 0);
	return rtnl_commit(&kernel->rtnl, on_link, kernel);
}

static int link_delete(struct kernel *kernel, int ifindex)
{
	const struct ifinfomsg ifi = { .ifi_index = ifindex };

	rtnl_begin(&kernel->rtnl, RTM_DELLINK, 0, &ifi, sizeof(ifi));
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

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

static struct nlmsghdr *begin(struct kernel *kernel, unsigned int link_flags)
{
	return link_begin(kernel, kernel->settings.head_end_device, RTM_SETLINK,
			  0, link_flags);
}

/* With an address it would solicit routers, which counts as drops. */
static void suppress_link_local(struct kernel *kernel)
{
	struct nlmsghdr *request = begin(kernel, 0);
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
	int err;

	link_begin_creation(kernel, kernel->settings.head_end_device, 0);
	err = rtnl_commit(&kernel->rtnl, NULL, NULL);
	if (!err)
		suppress_link_local(kernel);
	return err;
}

static int bring_up(struct kernel *kernel)
{
	struct nlmsghdr *request = begin(kernel, IFF_UP);
	uint32_t mtu = smallest_mtu(kernel);

	if (mtu)
		mnl_attr_put_u32(request, IFLA_MTU, mtu);
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static int change_address(struct kernel *kernel, uint16_t type, int ifindex,
			  const struct addr *address, uint8_t scope)
{
	const struct ifaddrmsg ifa = { .ifa_family = address->family,
				       .ifa_prefixlen =
					       8 * family_size(address->family),
				       .ifa_scope = scope,
				       .ifa_index = ifindex };
	struct nlmsghdr *request =
		rtnl_begin(&kernel->rtnl, type,
			   type == RTM_NEWADDR ? NLM_F_CREATE | NLM_F_EXCL : 0,
			   &ifa, sizeof(ifa));
	int err;

	rtnl_put_addr(request, IFA_LOCAL, address);
	err = rtnl_commit(&kernel->rtnl, NULL, NULL);
	return err == -EEXIST || err == -EADDRNOTAVAIL ? 0 : err;
}

/*
 * Whenever any interface goes down, the zebra of FRR 10.7 forgets the kernel's IPv4
 * routes on devices that have no IPv4 address, and bgpd then withdraws every VPN
 * route. zebra does not redistribute this one, and its scope keeps it out of packets.
 */
static int add_address(struct kernel *kernel, int ifindex)
{
	return change_address(kernel, RTM_NEWADDR, ifindex,
			      &placeholder_address, RT_SCOPE_HOST);
}

/* Not on lo, where it could become FRR's router ID. */
int kernel_hold_address(struct kernel *kernel, const struct addr *addr,
			bool holds)
{
	const struct link *link = link_by_name(kernel, OWN_ADDRESS_DEVICE);

	if (!link && holds && module_is_loaded(kernel)) {
		link_begin_creation(kernel, OWN_ADDRESS_DEVICE, IFF_UP);
		rtnl_commit(&kernel->rtnl, NULL, NULL);
		link_read_back(kernel, OWN_ADDRESS_DEVICE);
		link = link_by_name(kernel, OWN_ADDRESS_DEVICE);
	}
	return link ? change_address(kernel, holds ? RTM_NEWADDR : RTM_DELADDR,
				     link->state.interface.ifindex, addr,
				     RT_SCOPE_UNIVERSE) :
		      -ENODEV;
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
		err = bring_up(kernel) ?: link_read_back(kernel, name);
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
	const struct link *link = link_by_index(kernel, ifindex);

	if (link && link->state.kind == LINK_LSP && !link->is_bound)
		link_delete(kernel, ifindex);
}

void head_note_address(struct link *link, const struct addr *addr)
{
	link->was_head |= addr_equal(addr, &placeholder_address);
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

static bool is_own(const struct link *link)
{
	return link->state.kind == LINK_LSP && link->group == OWN_GROUP;
}

/* 0 for the main table, and negative if the VRF is missing. */
static int wanted_master(struct kernel *kernel,
			 const struct lsp_device_settings *device)
{
	return device->vrf[0] ? kernel_vrf_index(kernel, device->vrf) : 0;
}

static enum need need_of(struct kernel *kernel,
			 const struct lsp_device_settings *device)
{
	const struct link *link = link_by_name(kernel, device->name);
	int master = wanted_master(kernel, device);

	if (!link)
		return master < 0 ? NEEDS_ITS_VRF : NEEDS_CREATING;
	if (link->state.kind != LINK_LSP)
		return IS_OTHER_KIND;
	if (link->master != master)
		return is_own(link) && !link->master ? NEEDS_DELETING :
						       IS_IN_OTHER_TABLE;
	return device->mtu && device->mtu != link->state.interface.mtu ?
		       NEEDS_MTU :
		       NEEDS_NOTHING;
}

static bool is_unwanted(struct kernel *kernel, const struct link *link)
{
	const struct kernel_settings *settings = &kernel->settings;

	if (link->gone || !is_own(link))
		return false;
	for (size_t i = 0; i < settings->n_devices; i++)
		if (!strcmp(settings->devices[i].name,
			    link->state.interface.name))
			return need_of(kernel, &settings->devices[i]) ==
			       NEEDS_DELETING;
	return true;
}

bool devices_are_possible(struct kernel *kernel,
			  const struct kernel_settings *settings,
			  const struct logger *errors)
{
	bool possible = true;

	for (size_t i = 0; i < settings->n_devices; i++) {
		const struct lsp_device_settings *device = &settings->devices[i];
		enum need need = need_of(kernel, device);

		if (need == IS_OTHER_KIND)
			log_printf(errors, LOG_ERR,
				   "lsp-device %s: a device of another kind has that name; rename one of them",
				   device->name);
		else if (need == IS_IN_OTHER_TABLE)
			log_printf(errors, LOG_ERR,
				   "lsp-device %s: it exists, but not in %s%s; the agent moves no device to another table",
				   device->name,
				   device->vrf[0] ? "VRF " : "the main table",
				   device->vrf);
		else
			continue;
		possible = false;
	}
	return possible;
}

/* One request, so that the device is never there without its VRF. */
static int create_device(struct kernel *kernel,
			 const struct lsp_device_settings *device)
{
	struct nlmsghdr *request = link_begin_creation(kernel, device->name,
						       IFF_UP);

	mnl_attr_put_u32(request, IFLA_GROUP, OWN_GROUP);
	if (device->vrf[0])
		mnl_attr_put_u32(request, IFLA_MASTER,
				 wanted_master(kernel, device));
	if (device->mtu)
		mnl_attr_put_u32(request, IFLA_MTU, device->mtu);
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static int set_mtu(struct kernel *kernel,
		   const struct lsp_device_settings *device)
{
	mnl_attr_put_u32(link_begin(kernel, device->name, RTM_SETLINK, 0, 0),
			 IFLA_MTU, device->mtu);
	return rtnl_commit(&kernel->rtnl, NULL, NULL);
}

static void set_up(struct kernel *kernel,
		   const struct lsp_device_settings *device)
{
	enum need need = need_of(kernel, device);
	int err;

	if (need == NEEDS_ITS_VRF)
		log_printf(kernel->log, LOG_WARNING,
			   "lsp-device %s: VRF %s does not exist; waiting for it",
			   device->name, device->vrf);
	if (need != NEEDS_CREATING && need != NEEDS_MTU)
		return;
	err = need == NEEDS_MTU ? set_mtu(kernel, device) :
				  create_device(kernel, device);
	if (err || link_read_back(kernel, device->name))
		log_printf(kernel->log, LOG_ERR,
			   "lsp-device %s: cannot set it up: %s", device->name,
			   kernel->rtnl.error);
}

void devices_repair(struct kernel *kernel)
{
	const struct kernel_settings *settings = &kernel->settings;
	struct link *link;

	/* Asking for such a device would load the module. */
	if (!module_is_loaded(kernel))
		return;
	RB_FOREACH(link, link_tree, &kernel->links)
		if (is_unwanted(kernel, link))
			link->gone = !link_delete(kernel,
						  link->state.interface.ifindex);
	for (size_t i = 0; i < settings->n_devices; i++)
		set_up(kernel, &settings->devices[i]);
}

/* Not at once, for the same reason as in head_check(). */
void devices_check(struct kernel *kernel)
{
	const struct kernel_settings *settings = &kernel->settings;

	for (size_t i = 0; i < settings->n_devices && module_is_loaded(kernel);
	     i++) {
		enum need need = need_of(kernel, &settings->devices[i]);

		if (need == NEEDS_CREATING || need == NEEDS_MTU ||
		    need == NEEDS_DELETING)
			kernel_repair_later(kernel);
	}
}
