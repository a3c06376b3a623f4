// SPDX-License-Identifier: GPL-2.0-or-later
#include "daemon/daemon.h"
#include "frr/labels.h"
#include "linux/inspect.h"
#include "oam/oam.h"
#include "rsvp/inspect.h"

static bool link_towards(void *arg, const struct addr *addr,
			 struct backbone_link *link)
{
	struct daemon *daemon = arg;
	int ifindex = kernel_link_towards(daemon->kernel, 0, addr);
	struct interface_status interface;

	*link = (struct backbone_link){ .state = kernel_link(daemon->kernel,
							     ifindex) };
	for (size_t i = 0; core_interface_at(daemon->core, i, &interface); i++) {
		if (!interface.state || interface.state->ifindex != ifindex)
			continue;
		link->is_enabled = true;
		link->echo_interval = interface.settings->echo_interval;
	}
	return link->state;
}

static bool next_customer_link(void *arg, int ifindex,
			       struct customer_link_state *state)
{
	struct daemon *daemon = arg;

	return kernel_next_customer_link(daemon->kernel, ifindex, state);
}

static int read_label(void *arg, uint32_t label, struct label_route *route)
{
	struct daemon *daemon = arg;

	return kernel_read_label(daemon->kernel, label, route);
}

static bool is_own_address(void *arg, const struct addr *addr)
{
	const struct settings *settings = ((struct daemon *)arg)->settings;

	return addr_is_among(addr, settings->protection.own_addresses,
			     settings->protection.n_own_addresses) ||
	       addr_is_among(addr, settings->paired, settings->n_paired);
}

static const char *holder(void *arg, const struct addr *addr)
{
	struct daemon *daemon = arg;
	const char *name = inspect_holder(daemon->kernel, addr);

	return name && !strcmp(name, OWN_ADDRESS_DEVICE) ? "" : name;
}

static int hold_address(void *arg, const struct addr *addr, bool holds)
{
	struct daemon *daemon = arg;

	return kernel_hold_address(daemon->kernel, addr, holds);
}

static int add_route(void *arg, const struct prefix *prefix, uint32_t label,
		     bool has_gateway)
{
	struct daemon *daemon = arg;

	return kernel_add_route(daemon->kernel, prefix, label, has_gateway);
}

static bool tunnel_to(void *arg, const struct addr *to,
		      const struct addr *avoid, struct fib_next_hop *way)
{
	struct daemon *daemon = arg;

	return core_tunnel_to(daemon->core, to, avoid, way);
}

static void probe(void *arg, const struct protector_probe *wanted)
{
	struct daemon *daemon = arg;

	oam_probe_egress(daemon->oam, wanted);
}

static bool is_draining(void *arg)
{
	struct daemon *daemon = arg;

	return core_is_draining(daemon->core);
}

static bool loopback_takes_labels(void *arg)
{
	return inspect_mpls_input("lo");
}

static const struct protector_ops ops = {
	.link_towards = link_towards,
	.next_customer_link = next_customer_link,
	.read_label = read_label,
	.is_own_address = is_own_address,
	.holder = holder,
	.hold_address = hold_address,
	.add_route = add_route,
	.tunnel_to = tunnel_to,
	.probe = probe,
	.is_draining = is_draining,
	.loopback_takes_labels = loopback_takes_labels,
};

static bool configure(struct protector *protector, const struct config *config)
{
	const struct settings *core = &config->core;

	return protector_configure(protector,
				   (struct protector_settings){
					   .router_id = core->router_ipv4,
					   .egresses = core->protect_egresses,
					   .n_egresses = core->n_protect_egresses,
					   .links = config->daemon.customer_links,
					   .n_links = config->daemon
							      .n_customer_links,
					   .hold_off = core->protection.hold_off,
					   .wait_to_restore =
						   core->protection.wait_to_restore,
					   .max_wait_to_restore =
						   core->protection
							   .max_wait_to_restore,
				   });
}

struct protector *protection_create(struct daemon *daemon, struct fib *fib)
{
	struct protector *protector = protector_new(&(struct protector_env){
		&ops, daemon, fib, daemon->services, daemon->log });

	if (protector && configure(protector, daemon->config)) {
		protector_set_ted(protector, daemon->ted);
		return protector;
	}
	protector_free(protector);
	return NULL;
}

void protection_configure(struct daemon *daemon, const struct config *config)
{
	if (!configure(daemon->protector, config))
		log_printf(&daemon->log, LOG_ERR,
			   "cannot apply protect-egress: out of memory");
}

/* If ldpd gives no answer, it has not restarted either. */
static void on_bindings(struct frr_poll *poll, const char *text)
{
	struct daemon *daemon = container_of(poll, struct daemon,
					     protection.ldpd);
	struct ldp_binding *bindings;
	size_t n;

	if (text && !ldp_read_bindings(text, &bindings, &n))
		protector_set_ldp(daemon->protector,
				  daemon->protection.question, bindings, n);
}

static void on_interfaces(struct frr_poll *poll, const char *text)
{
	struct daemon *daemon = container_of(poll, struct daemon,
					     protection.ldp_interfaces);

	if (text)
		protector_set_ldp_on_head(daemon->protector,
					  ldp_has_interface(text,
							    daemon->config
								    ->daemon
								    .head_end_device));
}

/* An IGP that is restarting will have the same SIDs again. */
static void on_igp_config(struct frr_poll *poll, const char *text)
{
	struct daemon *daemon = container_of(poll, struct daemon,
					     protection.igp);
	struct addr address;

	for (size_t i = 0; text && text[0] &&
			   protector_wants_sid(daemon->protector, i, &address);
	     i++)
		protector_set_sid(daemon->protector, &address,
				  igp_read_sid(text, &address));
}

void protection_init(struct daemon *daemon)
{
	struct protection_polls *polls = &daemon->protection;

	polls->ldpd = (struct frr_poll){ .daemon = "ldpd",
					 .command = LDP_BINDINGS_COMMAND,
					 .done = on_bindings };
	polls->igp = (struct frr_poll){ .command = "show running-config",
					.done = on_igp_config };
	polls->ldp_interfaces =
		(struct frr_poll){ .daemon = "ldpd",
				   .command = LDP_INTERFACES_COMMAND,
				   .done = on_interfaces };
	frr_poll_init(&polls->ldp_interfaces, daemon->loop, &daemon->config);
	frr_poll_init(&polls->ldpd, daemon->loop, &daemon->config);
	frr_poll_init(&polls->igp, daemon->loop, &daemon->config);
}

bool protection_run(struct daemon *daemon)
{
	uint64_t question = protector_ldp_question(daemon->protector);
	struct protection_polls *polls = &daemon->protection;
	struct addr address;

	if (question && !polls->ldpd.request) {
		bool is_urgent = question != polls->question;

		polls->question = question;
		(is_urgent ? frr_poll_ask :
			     frr_poll_run)(&polls->ldp_interfaces);
		(is_urgent ? frr_poll_ask : frr_poll_run)(&polls->ldpd);
	}
	polls->igp.daemon = daemon->config->daemon.topology.kind ==
					    TOPOLOGY_FRR_OSPF ?
				    "ospfd" :
				    "isisd";
	if (protector_wants_sid(daemon->protector, 0, &address))
		frr_poll_run(&polls->igp);
	return mesh_take_wishes(&daemon->mesh, daemon->protector);
}

void protection_stop(struct daemon *daemon)
{
	frr_poll_stop(&daemon->protection.ldpd);
	frr_poll_stop(&daemon->protection.ldp_interfaces);
	frr_poll_stop(&daemon->protection.igp);
	protector_free(daemon->protector);
}
