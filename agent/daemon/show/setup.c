// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that this router still lacks, as a script for the shell. */
#include <bsd/stdlib.h>
#include <bsd/string.h>
#include <limits.h>

#include "daemon/show/show.h"
#include "frr/advice.h"
#include "frr/bgpd.h"
#include "te/graph.h"

#define DEVICE_STEM "shared"

/* Since FRR 10, mgmtd has the interfaces' part of zebra's configuration. */
static const struct {
	const char *daemon;
	const char *command;
} questions[] = {
	{ "zebra", "show running-config" },
	{ "mgmtd", "show running-config" },
	{ "isisd", "show running-config" },
	{ "ospfd", "show running-config" },
	{ "ldpd", "show running-config" },
	{ "bgpd", "show running-config" },
	{ "zebra", "show ip route kernel" },
	{ "zebra", "show ipv6 route kernel" },
};

static void on_config(void *arg, const struct vty_reply *reply)
{
	struct show *show = arg;
	char *both;

	show->request = NULL;
	show->request_error = reply->error;
	listing_wake(&show->listing);
	if (reply->error)
		return;
	if (asprintf(&both, "%s\n%s", show->frr_config ?: "", reply->text) < 0) {
		show->request_error = -ENOMEM;
		return;
	}
	free(show->frr_config);
	show->frr_config = both;
}

/* Returns 0 once each daemon that runs has answered. */
static int ask_next_daemon(struct show *show)
{
	const struct topology_settings *topology =
		&show->daemon->config->daemon.topology;
	char path[PATH_MAX];

	while (!show->request && !show->request_error &&
	       show->stage < ARRAY_SIZE(questions)) {
		snprintf(path, sizeof(path), "%s/%s.vty",
			 topology->socket_directory,
			 questions[show->stage].daemon);
		show->request =
			vty_send_enabled(show->daemon->loop, path,
					 questions[show->stage++].command,
					 on_config, show);
		if (!show->request && errno != ENOENT && errno != ECONNREFUSED)
			return -errno;
	}
	return show->request ? LISTING_IDLE : show->request_error;
}

static void write_sysctls(const struct daemon *daemon, FILE *out)
{
	uint32_t needed = vpn_config_labels_needed(bgpd_config(daemon->bgpd));
	struct interface_status interface;

	if (inspect_platform_labels() < needed)
		fprintf(out,
			"modprobe mpls_router\nsysctl net.mpls.platform_labels=%d\n",
			LABEL_MAX);
	if (inspect_platform_labels() < needed || vrf_without_label(daemon))
		fputs("echo 'Restart FRR by hand, so that it gives the kernel its VPN labels.'\n",
		      out);
	if (addr_is_set(&daemon->config->core.router_ipv6) &&
	    !inspect_forwarding(AF_INET6, NULL))
		fputs("sysctl net.ipv6.conf.all.forwarding=1\n", out);
	for (size_t i = 0; core_interface_at(daemon->core, i, &interface); i++) {
		if (!interface.state)
			continue;
		if (addr_is_set(&daemon->config->core.router_ipv4) &&
		    !inspect_forwarding(AF_INET, interface.name))
			fprintf(out, "sysctl 'net/ipv4/conf/%s/forwarding=1'\n",
				interface.name);
		if (!inspect_mpls_input(interface.name) &&
		    (needed || services_use_kernel_labels(daemon->services)))
			fprintf(out, "sysctl 'net/mpls/conf/%s/input=1'\n",
				interface.name);
	}
}

static bool list_links(const struct daemon *daemon, struct advice *advice)
{
	struct interface_status interface;

	for (size_t i = 0; core_interface_at(daemon->core, i, &interface); i++) {
		const char **grown;

		if (!interface.state)
			continue;
		grown = reallocarray(advice->links, advice->n_links + 1,
				     sizeof(*grown));
		if (!grown)
			return false;
		grown[advice->n_links++] = interface.name;
		advice->links = grown;
	}
	return true;
}

/* The device that has the address, or else a name that is free for it. */
static void place_address(struct show *show, const struct advice *advice,
			  struct advised_address *advised)
{
	const char *device = inspect_holder(show->daemon->kernel,
					    &advised->address);

	advised->is_present = device;
	if (device || advice_is_agents(advice, advised)) {
		strlcpy(advised->device, device ?: OWN_ADDRESS_DEVICE, IFNAMSIZ);
		return;
	}
	do
		snprintf(advised->device, IFNAMSIZ, DEVICE_STEM "%u",
			 (uint16_t)show->n_found++);
	while (if_nametoindex(advised->device));
}

/* With RSVP, OSPF and 6VPE have next hops of IPv4 alone. */
static bool list_addresses(struct show *show, struct advice *advice,
			   const struct addr *addresses, size_t n,
			   const struct addr *primary_egress)
{
	const struct settings *core = &show->daemon->config->core;

	for (size_t i = 0; i < n; i++) {
		struct advised_address *grown;
		struct advised_address advised = { .address = addresses[i] };

		for (size_t j = 0; j < core->n_protect_egresses; j++)
			advised.is_protected |=
				addr_equal(&core->protect_egresses[j].address,
					   &addresses[i]);
		if (addresses[i].family != AF_INET &&
		    !advice_is_agents(advice, &advised))
			continue;
		grown = reallocarray(advice->addresses, advice->n_addresses + 1,
				     sizeof(*grown));
		if (!grown)
			return false;
		advice->addresses = grown;
		grown += advice->n_addresses++;
		*grown = advised;
		if (primary_egress)
			grown->primary_egress = *primary_egress;
		place_address(show, advice, grown);
	}
	return true;
}

/* LDP may keep the route to its router ID, so one from the mesh's ranges is better. */
static const struct addr *
unshared_address(const struct daemon *daemon,
		 const struct primary_egress_settings *primary)
{
	const struct addr *id = primary->address.family == AF_INET ?
					&primary->address :
					&primary->other_address;
	const struct ted *ted = daemon->ted;
	struct addr router;

	for (size_t i = 0; ted && i < ted->n_holders; i++) {
		const struct addr *held = &ted->holders[i].address;

		if (mesh_has_in_range(&daemon->config->daemon.mesh, held) &&
		    ted_router_of(ted, held, &router) &&
		    addr_equal(&router, id) &&
		    !addr_is_among(held, primary->shared, primary->n_shared) &&
		    !addr_is_among(held, daemon->config->core.paired,
				   daemon->config->core.n_paired))
			return held;
	}
	return id;
}

static bool gather(struct show *show, struct advice *advice)
{
	const struct config *config = show->daemon->config;
	const struct protection_settings *protection = &config->core.protection;
	bool ok = list_links(show->daemon, advice) &&
		  list_addresses(show, advice, config->core.paired,
				 config->core.n_paired, NULL) &&
		  list_addresses(show, advice, protection->own_addresses,
				 protection->n_own_addresses, NULL);

	for (size_t i = 0; ok && i < config->services.n_primaries; i++) {
		const struct primary_egress_settings *primary =
			&config->services.primaries[i];

		ok = list_addresses(show, advice, primary->shared,
				    primary->n_shared,
				    unshared_address(show->daemon, primary));
	}
	return ok;
}

/* An address comes last, so that LDP is kept from it before the IGP spreads it. */
static void write_script(struct show *show, const struct advice *advice,
			 FILE *out)
{
	if (show->name[0]) {
		if (!advice_write_next_hop(advice, out))
			fputs("# BGP lacks nothing.\n", out);
		return;
	}
	write_sysctls(show->daemon, out);
	advice_write_preparation(advice, out);
	for (size_t i = 0; i < advice->n_addresses; i++) {
		const struct advised_address *each = &advice->addresses[i];

		if (!each->is_present && !advice_is_agents(advice, each))
			fprintf(out,
				"ip link add %s up type dummy\nip address add %s/32 dev %s\n",
				each->device, addr_str(&each->address),
				each->device);
	}
	fputs(ftell(out) ?
		      "# Put any sysctl and ip commands into the router's start-up files too.\n" :
		      "# This router is prepared.\n",
	      out);
	if (services_is_exporting(show->daemon->services) &&
	    services_unpinned_exports(show->daemon->services))
		fputs("# Some VPN labels are not pinned; \"rsvpctl check\" prints the lines for that.\n",
		      out);
	if (advice_write_next_hop(advice, NULL))
		fputs("# Once every PE has its LSPs, go on with: rsvpctl show setup bgp\n",
		      out);
}

static int make_script(struct show *show)
{
	const struct config *config = show->daemon->config;
	struct advice advice = { .running = show->frr_config ?: "",
				 .topology = &config->daemon.topology,
				 .router_id = config->core.router_ipv4 };
	size_t len;
	FILE *out;

	if (config->core.n_protect_egresses &&
	    (config->services.n_primaries ||
	     services_use_kernel_labels(show->daemon->services)))
		advice.routed_device = config->daemon.head_end_device;
	out = gather(show, &advice) ? open_memstream(&show->text, &len) : NULL;

	if (out)
		write_script(show, &advice, out);
	free(advice.links);
	free(advice.addresses);
	/* It may hold passwords. */
	freezero(show->frr_config, strlen(advice.running));
	show->frr_config = NULL;
	return !out || fclose(out) || !show->text ? -ENOMEM : 0;
}

int section_setup(struct show *show, json_t **record)
{
	int result = show->text		   ? 0 :
		     ask_next_daemon(show) ?:
					     make_script(show);

	return result ?: show_next_line(show, record);
}
