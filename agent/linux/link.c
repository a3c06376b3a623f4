// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The table of links and their addresses. Messages only mark what changed, and
 * links_report() acts on it once the batch is in.
 */
#include <errno.h>
#include <stdlib.h>

#include "linux/internal.h"

/* <linux/if.h> has it, but cannot be included beside <net/if.h> everywhere. */
#define LINK_HAS_CARRIER BIT(16)

static bool has_kind(const struct nlattr *info, uint16_t type, const char *kind)
{
	const struct nlattr *attr;

	if (!info)
		return false;
	attr = rtnl_find(mnl_attr_get_payload(info),
			 mnl_attr_get_payload_len(info), type);
	return attr && !strcmp(mnl_attr_get_str(attr), kind);
}

static uint32_t vrf_table(const struct nlattr *info)
{
	const struct nlattr *data = rtnl_find(mnl_attr_get_payload(info),
					      mnl_attr_get_payload_len(info),
					      IFLA_INFO_DATA);

	return data ? rtnl_u32(rtnl_find(mnl_attr_get_payload(data),
					 mnl_attr_get_payload_len(data),
					 IFLA_VRF_TABLE)) :
		      0;
}

static bool is_ip_only(const struct nlattr *info)
{
	return has_kind(info, IFLA_INFO_KIND, "wireguard") ||
	       has_kind(info, IFLA_INFO_KIND, "xfrm") ||
	       has_kind(info, IFLA_INFO_KIND, "vti") ||
	       has_kind(info, IFLA_INFO_KIND, "vti6");
}

static void link_update(struct link *link, const struct nlmsghdr *message)
{
	const struct ifinfomsg *ifi = mnl_nlmsg_get_payload(message);
	const struct nlattr *name = rtnl_attr(message, sizeof(*ifi),
					      IFLA_IFNAME);
	const struct nlattr *info = rtnl_attr(message, sizeof(*ifi),
					      IFLA_LINKINFO);
	const struct nlattr *xdp = rtnl_attr(message, sizeof(*ifi), IFLA_XDP);
	int master = rtnl_u32(rtnl_attr(message, sizeof(*ifi), IFLA_MASTER));
	struct interface_state *interface = &link->state.interface;

	if (name)
		snprintf(interface->name, sizeof(interface->name), "%s",
			 mnl_attr_get_str(name));
	interface->mtu = rtnl_u32(rtnl_attr(message, sizeof(*ifi), IFLA_MTU));
	link->admin_up = ifi->ifi_flags & IFF_UP;
	/* IFF_RUNNING follows the carrier up to a second late. */
	interface->running = link->admin_up && ifi->ifi_flags & LINK_HAS_CARRIER;
	link->state.in_vrf = has_kind(info, IFLA_INFO_SLAVE_KIND, "vrf");
	if (has_kind(info, IFLA_INFO_KIND, "vrf"))
		link->state.kind = LINK_VRF;
	else if (has_kind(info, IFLA_INFO_KIND, MPLS_PROTECT_LINK_KIND))
		link->state.kind = LINK_LSP;
	else if (ifi->ifi_flags & IFF_LOOPBACK)
		link->state.kind = LINK_LOOPBACK;
	else
		link->state.kind = LINK_OTHER;
	interface->is_ip_only = is_ip_only(info);
	link->is_bond = has_kind(info, IFLA_INFO_KIND, "bond");
	link->lacks_neighbors = ifi->ifi_flags & (IFF_NOARP | IFF_POINTOPOINT);
	/* The module lets go of a port of a bridge or bond. */
	if (master && master != link->master && !link->state.in_vrf)
		link->state.rsvp = false;
	link->master = master;
	link->group = rtnl_u32(rtnl_attr(message, sizeof(*ifi), IFLA_GROUP));
	link->xdp_id = xdp ? rtnl_u32(rtnl_find(mnl_attr_get_payload(xdp),
						mnl_attr_get_payload_len(xdp),
						IFLA_XDP_PROG_ID)) :
			     0;
	link->table = info && link->state.kind == LINK_VRF ? vrf_table(info) : 0;
}

static void lose_routes(struct kernel *kernel)
{
	routes_doubt(kernel);
	kernel_repair_later(kernel);
}

int link_message(struct kernel *kernel, const struct nlmsghdr *message)
{
	const struct ifinfomsg *ifi = mnl_nlmsg_get_payload(message);
	struct link *link = link_by_index(kernel, ifi->ifi_index);

	/* A bridge reports a port that leaves it as a deleted link. */
	if (ifi->ifi_family != AF_UNSPEC)
		return 0;
	if (message->nlmsg_type == RTM_DELLINK) {
		if (link) {
			link->gone = true;
			/* The module has let go, even if the index comes back. */
			link->state.rsvp = false;
			link_withdraw_id(kernel, link);
		}
		return 0;
	}
	if (!link) {
		link = calloc(1, sizeof(*link));
		if (!link)
			return -ENOMEM;
		link->state.interface.ifindex = ifi->ifi_index;
		RB_INSERT(link_tree, &kernel->links, link);
	}
	/* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): the tree holds it */
	link_update(link, message);
	/* Its routes are gone, even if it is up again by the end of the batch. */
	if (ifi->ifi_index == kernel->head_ifindex && !link->admin_up)
		lose_routes(kernel);
	link->gone = false;
	link->changed = true;
	return 0;
}

static void address_remove(struct link *link, const struct prefix *prefix)
{
	size_t *n = &link->state.interface.n_addresses;

	for (size_t i = 0; i < *n; i++) {
		if (memcmp(&link->addresses[i], prefix, sizeof(*prefix)))
			continue;
		(*n)--;
		memmove(&link->addresses[i], &link->addresses[i + 1],
			(*n - i) * sizeof(*prefix));
		return;
	}
}

static int address_add(struct link *link, const struct prefix *prefix)
{
	struct interface_state *interface = &link->state.interface;
	struct prefix *grown;

	/* A renewed address keeps its place, as the first one is preferred. */
	for (size_t i = 0; i < interface->n_addresses; i++)
		if (!memcmp(&link->addresses[i], prefix, sizeof(*prefix)))
			return 0;
	grown = reallocarray(link->addresses, interface->n_addresses + 1,
			     sizeof(*grown));
	if (!grown)
		return -ENOMEM;
	grown[interface->n_addresses++] = *prefix;
	link->addresses = grown;
	interface->addresses = grown;
	return 0;
}

int address_message(struct kernel *kernel, const struct nlmsghdr *message)
{
	const struct ifaddrmsg *ifa = mnl_nlmsg_get_payload(message);
	struct link *link = link_by_index(kernel, ifa->ifa_index);
	const struct nlattr *attr;
	struct prefix prefix;

	/* With its last IPv4 address, a device loses its routes without a word. */
	if (message->nlmsg_type == RTM_DELADDR &&
	    (int)ifa->ifa_index == kernel->head_ifindex)
		lose_routes(kernel);
	/* Where there are both, IFA_ADDRESS is the other end's. */
	attr = rtnl_attr(message, sizeof(*ifa), IFA_LOCAL) ?:
		       rtnl_attr(message, sizeof(*ifa), IFA_ADDRESS);
	if (!link || !attr ||
	    (ifa->ifa_family != AF_INET && ifa->ifa_family != AF_INET6))
		return 0;
	prefix.addr = addr_from_bytes(ifa->ifa_family,
				      mnl_attr_get_payload(attr));
	prefix.len = ifa->ifa_prefixlen;
	head_note_address(link, &prefix.addr);
	if (ifa->ifa_scope == RT_SCOPE_HOST)
		return 0;
	link->changed = true;
	if (message->nlmsg_type == RTM_NEWADDR &&
	    !(ifa->ifa_flags & (IFA_F_TENTATIVE | IFA_F_DADFAILED)))
		return address_add(link, &prefix);
	address_remove(link, &prefix);
	return 0;
}

/* Before a dump, which brings back what still exists. */
void links_forget(struct kernel *kernel)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links) {
		link->gone = true;
		link->state.interface.n_addresses = 0;
	}
}

static bool has_subnet(const struct interface_state *interface)
{
	for (size_t i = 0; i < interface->n_addresses; i++) {
		const struct prefix *own = &interface->addresses[i];

		if (!addr_is_link_local(&own->addr) &&
		    own->len < 8 * family_size(own->addr.family))
			return true;
	}
	return false;
}

/* A link that goes down loses its IPv6 addresses, and stays what it was. */
static void judge_for_patterns(struct link *link)
{
	struct interface_state *interface = &link->state.interface;

	interface->fits_patterns =
		link->state.kind == LINK_OTHER && !link->master &&
		(has_subnet(interface) ||
		 (interface->fits_patterns && !interface->running));
}

/* The index of the settings that apply to @interface, or -1. */
static ssize_t find_settings(const struct kernel_settings *settings,
			     const struct interface_state *interface)
{
	const char *each, *best = NULL;
	ssize_t index = -1;

	for (ssize_t i = 0; (each = settings->interface(settings->arg, i));
	     i++) {
		if (interface_is_named(interface, each) &&
		    (!best || is_more_specific(each, best))) {
			best = each;
			index = i;
		}
	}
	return index;
}

static void follow_configuration(struct kernel *kernel, struct link *link)
{
	struct link_state *state = &link->state;
	const struct kernel_settings *settings = &kernel->settings;
	ssize_t index = find_settings(settings, &state->interface);
	bool wanted = module_is_loaded(kernel) && !state->in_vrf &&
		      state->kind != LINK_VRF && index >= 0;

	xdp_follow(kernel, link,
		   wanted && settings->has_xdp(settings->arg, index));
	if (wanted == state->rsvp)
		return;
	link->takes_bfd &= module_is_loaded(kernel);
	if (module_enable(kernel, state->interface.ifindex, wanted)) {
		kernel_repair_later(kernel);
		return;
	}
	state->rsvp = wanted;
	survey_soon(kernel);
	link->changed = true;
	log_printf(kernel->log, LOG_INFO, "RSVP is %s on %s",
		   wanted ? "enabled" : "disabled", state->interface.name);
}

void links_restore(struct kernel *kernel)
{
	struct link *link;

	RB_FOREACH(link, link_tree, &kernel->links)
		if (link->state.rsvp &&
		    module_enable(kernel, link->state.interface.ifindex, true))
			link->state.rsvp = false;
}

int link_take_bfd(struct kernel *kernel, int ifindex)
{
	struct link *link = link_by_index(kernel, ifindex);

	if (!link)
		return -ENODEV;
	link->takes_bfd = true;
	return link->state.rsvp ? 0 : module_enable(kernel, ifindex, false);
}

static void link_free(struct kernel *kernel, struct link *link)
{
	RB_REMOVE(link_tree, &kernel->links, link);
	free(link->addresses);
	free(link);
}

void links_report(struct kernel *kernel)
{
	const struct kernel_listener *listener = kernel->listener;
	struct link *link, *next;

	/* Removals go first, since another link may have taken the name. */
	RB_FOREACH_SAFE(link, link_tree, &kernel->links, next) {
		if (!link->gone)
			continue;
		link_withdraw_id(kernel, link);
		listener->link_removed(kernel->listener_arg,
				       link->state.interface.ifindex);
		link_free(kernel, link);
	}
	RB_FOREACH(link, link_tree, &kernel->links) {
		link_publish_id(kernel, link);
		judge_for_patterns(link);
		follow_configuration(kernel, link);
		if (link->changed)
			listener->link_changed(kernel->listener_arg,
					       &link->state);
		link->changed = false;
	}
	head_check(kernel);
	devices_check(kernel);
}

void links_free(struct kernel *kernel)
{
	struct link *link, *next;

	RB_FOREACH_SAFE(link, link_tree, &kernel->links, next)
		link_free(kernel, link);
}
