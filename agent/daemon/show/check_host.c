// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of this router's links, sysctls and files, and of its topology. */
#include "daemon/io/state_file.h"
#include "daemon/show/show.h"
#include "frr/bgpd.h"
#include "te/graph.h"

static bool has_family(const struct interface_state *state, int family)
{
	for (size_t i = 0; i < state->n_addresses; i++)
		if (state->addresses[i].addr.family == family)
			return true;
	return false;
}

static bool runs_rsvp(const struct show *show,
		      const struct interface_state *state, int family)
{
	const struct settings *settings = core_settings(show->daemon->core);

	return state && has_family(state, family) &&
	       addr_is_set(family == AF_INET6 ? &settings->router_ipv6 :
						&settings->router_ipv4);
}

int check_interface(struct show *show, struct finding *finding)
{
	struct interface_status interface;
	const char *name, *no_xdp = NULL;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return 0;
	name = interface.name;
	if (interface.state)
		no_xdp = inspect_xdp_fault(show->daemon->kernel,
					   interface.state->ifindex);
	if (!interface.state && is_pattern(name)) {
		problem(finding,
			"%s matches no interface that has a subnet and is outside any VRF.",
			name);
		fix(finding, "Correct the pattern in the configuration.");
	} else if (!interface.state) {
		problem(finding, "%s does not exist, or is in a VRF.", name);
		fix(finding,
		    "Create it outside any VRF, or correct its name in the configuration.");
	} else if (!interface.state->running) {
		problem(finding, "%s is down, or has no carrier.", name);
		fix(finding, "ip link set %s up, at both ends of the link",
		    name);
	} else if (!runs_rsvp(show, interface.state, AF_INET) &&
		   !runs_rsvp(show, interface.state, AF_INET6)) {
		problem(finding,
			"%s has no address in the family of a router-id.", name);
		fix(finding, "ip address add ADDRESS/LENGTH dev %s", name);
	} else if (interface.state->is_ip_only) {
		problem(finding,
			"%s carries only IP, so LSPs come up over it and lose their packets.",
			name);
		fix(finding,
		    "Run a GRE tunnel over it, and name that as the interface.");
	} else if (no_xdp) {
		problem(finding, "%s forwards without XDP: %s.", name, no_xdp);
		fix(finding,
		    "Cure that, or remove its xdp statement. A reload tries again.");
	}
	return 1;
}

static int check_ipv6_forwarding(struct show *show, struct finding *finding)
{
	int forwards = 1;

	if (addr_is_set(&core_settings(show->daemon->core)->router_ipv6))
		forwards = inspect_forwarding(AF_INET6, NULL);
	if (!forwards) {
		problem(finding, "IPv6 forwarding is off.");
		fix(finding, "sysctl net.ipv6.conf.all.forwarding=1");
	}
	return MIN(forwards, 0);
}

int check_forwarding(struct show *show, struct finding *finding)
{
	struct interface_status interface;
	const char *name;
	int forwards = 1;

	if (!core_interface_at(show->daemon->core, show->at.index++, &interface))
		return check_ipv6_forwarding(show, finding);
	name = interface.name;
	if (runs_rsvp(show, interface.state, AF_INET))
		forwards = inspect_forwarding(AF_INET, name);
	if (!forwards) {
		problem(finding, "IPv4 forwarding is off on %s.", name);
		fix(finding,
		    "sysctl net.ipv4.ip_forward=1 net/ipv4/conf/%s/forwarding=1",
		    name);
	}
	return forwards < 0 ? forwards : 1;
}

static bool kernel_has_vpn_label(struct services *services)
{
	for (uint32_t label = services_next_kernel_label(services, 0); label;
	     label = services_next_kernel_label(services, label))
		if (service_vrf_of_label(services, label))
			return true;
	return services_use_kernel_labels(services);
}

const char *vrf_without_label(const struct daemon *daemon)
{
	const struct vpn_config *config = bgpd_config(daemon->bgpd);

	for (const struct label_pin *pin = config->pins;
	     pin < config->pins + config->n_pins; pin++)
		if (!service_kernel_has_label(daemon->services, pin->label) &&
		    if_nametoindex(pin->vrf))
			return pin->vrf;
	/* bgpd may take an automatic one only with a VRF's first route, so any will do. */
	if (!config->n_autos || kernel_has_vpn_label(daemon->services))
		return NULL;
	for (size_t i = 0; i < config->n_autos; i++)
		if (if_nametoindex(config->autos[i].vrf))
			return config->autos[i].vrf;
	return NULL;
}

/* zebra does not offer a label again that the kernel has refused. */
static void check_vpn_labels(const struct daemon *daemon, uint32_t needed,
			     struct finding *finding)
{
	const char *vrf = vrf_without_label(daemon);

	if (inspect_platform_labels() < needed) {
		problem(finding,
			"net.mpls.platform_labels is %u, so the kernel refuses the VPN labels of bgpd.",
			inspect_platform_labels());
		fix(finding,
		    "modprobe mpls_router; sysctl net.mpls.platform_labels=%d; then restart FRR",
		    LABEL_MAX);
	} else if (vrf) {
		problem(finding,
			"The kernel's MPLS table lacks bgpd's label for VRF %s, so no packet from the backbone reaches it.",
			vrf);
		fix(finding,
		    "See that FRR runs and that the VRF exports a route. If net.mpls.platform_labels was raised after FRR had started, restart FRR.");
	}
}

/* The module needs neither sysctl. The VPN labels in the kernel's table need both. */
int check_mpls(struct show *show, struct finding *finding)
{
	uint32_t needed =
		vpn_config_labels_needed(bgpd_config(show->daemon->bgpd));
	struct interface_status interface;
	const char *name;

	if (!core_interface_at(show->daemon->core, show->at.index++,
			       &interface)) {
		check_vpn_labels(show->daemon, needed, finding);
		return 0;
	}
	name = interface.name;
	if (interface.state && !inspect_mpls_input(name) &&
	    (needed || services_use_kernel_labels(show->daemon->services))) {
		problem(finding,
			"MPLS input is off on %s, so packets with this router's VPN labels are dropped there.",
			name);
		fix(finding, "sysctl net/mpls/conf/%s/input=1", name);
	}
	return 1;
}

/* A full table has no room for the gateway of a backup. */
int check_neighbor_table(struct show *show, struct finding *finding)
{
	bool is_ipv6 = show->at.index++;
	struct table_use use;
	int err = inspect_neighbor_table(show->daemon->kernel,
					 is_ipv6 ? AF_INET6 : AF_INET, &use);

	if (!err && use.limit && use.entries >= use.limit - use.limit / 10) {
		problem(finding,
			"The kernel's %s table has %u entries of at most %u, so a gateway may find no room.",
			is_ipv6 ? "IPv6 neighbour" : "ARP", use.entries,
			use.limit);
		fix(finding,
		    "sysctl net.%s.neigh.default.gc_thresh3=%llu, in the host's own network namespace",
		    is_ipv6 ? "ipv6" : "ipv4", 4ULL * use.limit);
	}
	return err ?: !is_ipv6;
}

int check_label_range(struct show *show, struct finding *finding)
{
	const struct settings *settings = core_settings(show->daemon->core);
	const struct services *services = show->daemon->services;
	uint32_t lowest = services_next_kernel_label(services,
						     settings->first_label - 1);
	int count = 0;

	for (uint32_t label = lowest; label && label <= settings->last_label;
	     count++)
		label = services_next_kernel_label(services, label);
	if (!count)
		return 0;
	problem(finding,
		"The kernel's own MPLS table, which FRR writes, has label %u and %d more inside the label-range, %u to %u.",
		lowest, count - 1, settings->first_label, settings->last_label);
	fix(finding,
	    "Move label-range clear of the labels in \"ip -M route\", and reload.");
	return 0;
}

static const struct ted_link *link_on(const struct ted *ted,
				      const struct interface_state *state)
{
	for (size_t i = 0; i < ted->n_links; i++)
		for (size_t j = 0; j < state->n_addresses; j++)
			if (addr_equal(&ted->links[i].local,
				       &state->addresses[j].addr))
				return &ted->links[i];
	return NULL;
}

int check_topology(struct show *show, struct finding *finding)
{
	static const char link_params[] =
		"If the IGP has a neighbour there, give both ends link-params and mpls-te; \"rsvpctl show setup\" prints the lines.";
	struct ted_source_status source =
		ted_source_status(show->daemon->ted_source);
	const struct ted *ted = core_ted(show->daemon->core);
	struct interface_status interface;

	if (source.problem) {
		problem(finding, "The topology may be out of date: %s.",
			source.problem);
		fix(finding,
		    "See that FRR's IGP runs with mpls-te on, and that \"topology\" names its socket directory.");
		return 0;
	}
	/* A file may leave out whatever no LSP from here should take. */
	if (!ted || source.kind == TOPOLOGY_FILE)
		return 0;
	fix(finding, "%s", link_params);
	if (core_interface_at(show->daemon->core, show->at.index++, &interface)) {
		const struct ted_link *link;

		if (!interface.state || !interface.state->running)
			return 1;
		link = link_on(ted, interface.state);
		if (!link)
			problem(finding,
				"The TE database has no link on %s, so no LSP is routed over it.",
				interface.name);
		/* In IS-IS that is the overload bit, which is set on purpose. */
		else if (link->no_transit && source.kind == TOPOLOGY_FRR_OSPF)
			problem(finding,
				"In the OSPF area of %s this router advertises no TE link, so no LSP passes through it.",
				interface.name);
		return 1;
	}
	if (addr_is_set(&ted->lost_link[0]))
		problem(finding,
			"The IGP has the link between %s and %s, but its TE database lacks the first end, so no LSP is routed over it.",
			addr_str(&ted->lost_link[0]),
			addr_str(&ted->lost_link[1]));
	return 0;
}

int check_state_file(struct show *show, struct finding *finding)
{
	const char *why = state_file_problem(show->daemon->state);

	if (why) {
		problem(finding,
			"The next agent would not know this one's labels and shared addresses: %s.",
			why);
		fix(finding,
		    "Make that folder writable, or name another file with --state, and restart rsvpted.");
	}
	return 0;
}
