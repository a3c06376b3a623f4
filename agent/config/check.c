// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of the router as a whole, and what all checks have in common. */
#include "config/check.h"

#include <stdarg.h>
#include <string.h>
#include <sys/un.h>

#include "base/session.h"

#define MAX_SOCKET_DIRECTORY \
	(sizeof(((struct sockaddr_un *)0)->sun_path) - sizeof("/ospfd.vty"))

void check_refuse(struct checker *checker, const struct origin *origin,
		  const char *fmt, ...)
{
	char text[512];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	report_error(checker->document->report,
		     origin ? origin->at : FILE_START, "%s", text);
}

unsigned int check_earlier_use(struct checker *checker, struct unique_set *set,
			       const void *key, size_t size,
			       const struct origin *origin)
{
	const struct origin *first;

	if (!origin_is_valid(origin))
		return 0;
	first = unique_claim(set, checker->scratch, key, size, origin);
	return first ? first->at.line : 0;
}

void check_not_rsvp_interface(struct checker *checker,
			      const struct origin *origin, const char *device)
{
	if (origin_is_valid(origin) &&
	    unique_owner(&checker->interfaces, device, strlen(device)))
		check_refuse(checker, origin,
			     "%s: '%s' is an RSVP 'interface', not an lsp device",
			     origin->keyword, device);
}

static const struct addr *own_address(const struct settings *settings,
				      int family)
{
	return family == AF_INET6 ? &settings->router_ipv6 :
				    &settings->router_ipv4;
}

void check_has_router_id(struct checker *checker, const struct origin *origin,
			 const char *keyword, const struct addr *addr)
{
	const struct settings *core = &checker->config->core;

	/* Having none at all is one error, not one for each use. */
	if (!GIVEN(checker, core->router_ipv4) &&
	    !GIVEN(checker, core->router_ipv6))
		return;
	if (addr_is_set(addr) &&
	    !ORIGIN(checker, *own_address(core, addr->family)))
		check_refuse(checker, origin, "%s: %s needs an %s 'router-id'",
			     keyword, addr_str(addr), family_name(addr));
}

void check_not_own(struct checker *checker, const struct origin *origin,
		   const char *keyword, const struct addr *addr)
{
	if (addr_is_set(addr) &&
	    addr_equal(addr, own_address(&checker->config->core, addr->family)))
		check_refuse(checker, origin,
			     "%s: %s is this router's own 'router-id'", keyword,
			     addr_str(addr));
}

void check_same_family(struct checker *checker, const struct origin *origin,
		       const char *keyword, const struct addr *addr,
		       const struct addr *other)
{
	if (addr_is_set(addr) && addr_is_set(other) &&
	    addr->family != other->family)
		check_refuse(checker, origin, "%s: %s is %s, but %s is %s",
			     keyword, addr_str(addr), family_name(addr),
			     addr_str(other), family_name(other));
}

bool check_knows_label_range(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	const struct origin *origin = origin_find(checker->document->origins,
						  &core->first_label,
						  2 * sizeof(uint32_t));

	return !origin || !origin->invalid;
}

static void check_router(struct checker *checker)
{
	const struct settings *core = &checker->config->core;

	if (!ORIGIN(checker, core->router_ipv4) &&
	    !ORIGIN(checker, core->router_ipv6))
		check_refuse(checker, NULL, "'router-id' is missing");
	/* TIME_VALUES counts milliseconds, RFC 2205 appendix A.4. */
	if (core->refresh_interval % MSEC)
		REFUSE(checker, core->refresh_interval,
		       "refresh-interval: must be a whole number of milliseconds");
}

static void check_frr_bfd(struct checker *checker)
{
	const struct daemon_settings *daemon = &checker->config->daemon;

	if (!GIVEN(checker, daemon->frr_bfd_socket))
		return;
	if (strlen(daemon->frr_bfd_socket) >= FRR_BFD_SOCKET_SIZE)
		REFUSE(checker, daemon->frr_bfd_socket,
		       "frr-bfd-socket: the path is too long for a socket");
	if (daemon->frr_bfd_port)
		REFUSE(checker, daemon->frr_bfd_socket,
		       "frr-bfd-socket: cannot be combined with 'frr-bfd-port'");
}

static void check_classes(struct checker *checker)
{
	const struct daemon_settings *daemon = &checker->config->daemon;
	struct unique_set numbers = {}, dscps = {};

	for (size_t i = 0; i < daemon->n_classes; i++) {
		const struct class_settings *class = &daemon->classes[i];
		unsigned int line = check_earlier_use(checker, &numbers,
						      &class->number, 1,
						      ORIGIN(checker, *class));

		if (line)
			REFUSE(checker, *class,
			       "traffic-class: %u is already given on line %u",
			       class->number, line);
		for (size_t j = 0; j < class->n_dscps; j++) {
			line = check_earlier_use(checker, &dscps,
						 &class->dscps[j], 1,
						 ORIGIN(checker,
							class->dscps[j]));
			if (line)
				REFUSE(checker, class->dscps[j],
				       "dscp: %u is already given on line %u",
				       class->dscps[j], line);
		}
	}
}

static void check_topology(struct checker *checker)
{
	const struct topology_settings *topology =
		&checker->config->daemon.topology;

	if (!GIVEN(checker, *topology))
		return;
	if (topology->kind == TOPOLOGY_FRR_OSPF ||
	    topology->kind == TOPOLOGY_FRR_ISIS) {
		if (strlen(topology->socket_directory) > MAX_SOCKET_DIRECTORY)
			REFUSE(checker, topology->socket_directory,
			       "socket-directory: a path of over %zu bytes leaves no room for a socket's name",
			       MAX_SOCKET_DIRECTORY);
		return;
	}
	if (ORIGIN(checker, topology->socket_directory))
		REFUSE(checker, topology->socket_directory,
		       "socket-directory: applies only to 'topology frr'");
	if (ORIGIN(checker, topology->poll_interval))
		REFUSE(checker, topology->poll_interval,
		       "poll-interval: applies only to 'topology frr'");
}

static void check_keys(struct checker *checker,
		       const struct interface_settings *interface)
{
	struct unique_set ids = {};

	for (size_t i = 0; i < interface->n_keys; i++) {
		const struct integrity_key *key = &interface->keys[i];
		unsigned int line = check_earlier_use(checker, &ids, &key->id,
						      sizeof(key->id),
						      ORIGIN(checker, *key));

		if (line)
			REFUSE(checker, *key,
			       "key: ID %llu is already given on line %u",
			       (unsigned long long)key->id, line);
		if (i == MAX_INTEGRITY_KEYS)
			REFUSE(checker, *key, "key: an interface has at most %d",
			       MAX_INTEGRITY_KEYS);
	}
}

static void check_dialects(struct checker *checker,
			   const struct interface_settings *interface)
{
	struct unique_set neighbors = {};

	for (size_t i = 0; i < interface->n_dialects; i++) {
		const struct origin *origin = ORIGIN(checker,
						     interface->dialects[i]);
		const struct addr *neighbor = &interface->dialects[i].neighbor;
		unsigned int line =
			check_earlier_use(checker, &neighbors, neighbor,
					  sizeof(*neighbor), origin);

		check_has_router_id(checker, origin, "dialect", neighbor);
		check_not_own(checker, origin, "dialect", neighbor);
		if (line)
			check_refuse(checker, origin,
				     "dialect: %s already has one on line %u",
				     addr_is_set(neighbor) ? addr_str(neighbor) :
							     "the interface",
				     line);
	}
}

static void check_echo_interval(struct checker *checker, const usec_t *interval)
{
	if (*interval && *interval < MSEC)
		REFUSE(checker, *interval,
		       "bfd-echo-interval: must be 0, or at least 1ms");
}

static void check_interfaces(struct checker *checker)
{
	const struct config *config = checker->config;

	for (size_t i = 0; i < config->core.n_interfaces; i++) {
		const struct interface_settings *interface =
			&config->core.interfaces[i];
		const char *name = interface->name;
		unsigned int line =
			check_earlier_use(checker, &checker->interfaces, name,
					  strlen(name),
					  ORIGIN(checker, *interface));

		if (line)
			REFUSE(checker, *interface,
			       "interface: '%s' is already given on line %u",
			       name, line);
		if (!strcmp(name, config->daemon.head_end_device))
			REFUSE(checker, *interface,
			       "interface: '%s' is the head-end device, on which RSVP cannot run",
			       name);
		check_echo_interval(checker, &interface->echo_interval);
		check_keys(checker, interface);
		check_dialects(checker, interface);
	}
}

static void check_lsp_devices(struct checker *checker)
{
	const struct daemon_settings *daemon = &checker->config->daemon;
	struct unique_set names = {};

	for (size_t i = 0; i < daemon->n_devices; i++) {
		const struct lsp_device_settings *device = &daemon->devices[i];
		const struct origin *origin = ORIGIN(checker, *device);
		const char *name = device->name;
		unsigned int line = check_earlier_use(checker, &names, name,
						      strlen(name), origin);

		if (line)
			check_refuse(checker, origin,
				     "lsp-device: '%s' is already given on line %u",
				     name, line);
		if (!strcmp(name, daemon->head_end_device))
			check_refuse(checker, origin,
				     "lsp-device: '%s' is the head-end device, which the agent creates anyway",
				     name);
		/* Linux would take it for a template, and number the device. */
		if (strchr(name, '%'))
			check_refuse(checker, origin,
				     "lsp-device: '%s' may not contain '%%'",
				     name);
		check_not_rsvp_interface(checker, origin, name);
	}
}

static const char *default_service_name(const struct oob_mapping *mapping)
{
	if (mapping->upstream_labels)
		return "upstream-labels";
	return mapping->vrf[0] ? mapping->vrf : "main";
}

static void check_oob_delivery(struct checker *checker,
			       struct oob_mapping *mapping)
{
	const struct origin *place = ORIGIN(checker, mapping->vrf);

	if (!ORIGIN(checker, mapping->service))
		snprintf(mapping->service, sizeof(mapping->service), "%s",
			 default_service_name(mapping));
	if (place && !strcmp(place->keyword, "device"))
		check_not_rsvp_interface(checker, place, mapping->vrf);
	if (!mapping->upstream_labels)
		return;
	if (place)
		REFUSE(checker, mapping->upstream_labels,
		       "upstream-labels: cannot go with '%s' on line %u",
		       place->keyword, place->at.line);
	else
		check_has_root(checker,
			       ORIGIN(checker, mapping->upstream_labels),
			       &mapping->ingress);
}

static void check_oob_mapping(struct checker *checker,
			      struct oob_mapping *mapping,
			      struct unique_set *tunnels)
{
	const struct origin *to = ORIGIN(checker, mapping->to);
	const struct session key = {
		.destination = mapping->to,
		.extended_id = mapping->ingress,
		.tunnel_id = mapping->tunnel_id,
		.p2mp_id = mapping->p2mp_id,
		.is_p2mp = ORIGIN(checker, mapping->p2mp_id) != NULL,
	};
	unsigned int line = 0;

	mapping->is_p2mp = key.is_p2mp;
	check_oob_delivery(checker, mapping);
	check_has_router_id(checker, ORIGIN(checker, mapping->ingress),
			    "ingress", &mapping->ingress);
	if (to && key.is_p2mp)
		REFUSE(checker, mapping->to,
		       "to: cannot go with 'p2mp-id', since a P2MP session has no destination");
	else if (to)
		check_same_family(checker, to, "to", &mapping->to,
				  &mapping->ingress);
	if (addr_is_set(&mapping->ingress) &&
	    (!key.is_p2mp || GIVEN(checker, mapping->p2mp_id)))
		line = check_earlier_use(checker, tunnels, &key, sizeof(key),
					 ORIGIN(checker, mapping->tunnel_id));
	if (line)
		REFUSE(checker, mapping->tunnel_id,
		       "tunnel-id: tunnel %u from %s is already mapped on line %u",
		       mapping->tunnel_id, addr_str(&mapping->ingress), line);
}

static void check_oob_mappings(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	struct unique_set tunnels = {};

	for (size_t i = 0; i < core->n_oob_mappings; i++)
		check_oob_mapping(checker, &core->oob_mappings[i], &tunnels);
}

static void check_customer_edge(struct checker *checker,
				const struct ce_settings *ce,
				struct unique_set *seen)
{
	struct __attribute__((packed)) {
		struct addr address, lsp_destination;
		uint32_t service_label;
	} key = { ce->address, ce->lsp_destination, ce->service_label };
	const struct origin *origin = ORIGIN(checker, *ce);
	struct unique_set names = {};
	unsigned int line = 0;

	check_not_own(checker, origin, "customer-edge", &ce->address);
	check_has_router_id(checker, ORIGIN(checker, ce->lsp_destination),
			    "lsp-destination", &ce->lsp_destination);
	if (ORIGIN(checker, ce->local))
		check_same_family(checker, ORIGIN(checker, ce->local),
				  "local-address", &ce->local, &ce->address);
	else
		check_has_router_id(checker, origin, "customer-edge",
				    &ce->address);

	/* Two VPNs may use one address; their labels tell them apart. */
	if (addr_is_set(&ce->lsp_destination))
		line = check_earlier_use(checker, seen, &key, sizeof(key),
					 origin);
	if (line)
		check_refuse(checker, origin,
			     "customer-edge: %s is already given on line %u, with the same 'lsp-destination' and 'service-label'",
			     addr_str(&ce->address), line);
	for (size_t i = 0; i < ce->n_lsp_names; i++) {
		const char *name = ce->lsp_names[i];

		origin = ORIGIN(checker, ce->lsp_names[i]);
		line = check_earlier_use(checker, &names, name, strlen(name),
					 origin);
		if (line)
			check_refuse(checker, origin,
				     "lsp: '%s' is already given on line %u",
				     name, line);
	}
}

static void check_announcement(struct checker *checker,
			       const struct addr *backup)
{
	const struct origin *origin = ORIGIN(checker, *backup);

	check_not_own(checker, origin, "announce-backup-egress", backup);
	check_has_router_id(checker, origin, "announce-backup-egress", backup);
}

static void check_protection(struct checker *checker)
{
	struct protection_settings *protection =
		&checker->config->core.protection;
	struct unique_set ces = {};

	if (protection->max_wait_to_restore < protection->wait_to_restore) {
		if (GIVEN(checker, protection->max_wait_to_restore))
			REFUSE(checker, protection->max_wait_to_restore,
			       "max-wait-to-restore: is shorter than 'wait-to-restore'");
		protection->max_wait_to_restore = protection->wait_to_restore;
	}
	check_announcement(checker, &protection->announce_ipv4);
	check_announcement(checker, &protection->announce_ipv6);
	for (size_t i = 0; i < protection->n_ces; i++)
		check_customer_edge(checker, &protection->ces[i], &ces);
	if (protection->n_ces && !protection->branch_node)
		REFUSE(checker, protection->ces[0],
		       "customer-edge: only a branch node watches one, and 'branch-node' is off");
}

static void check_protect_egress(struct checker *checker,
				 const struct protect_egress_settings *policy,
				 struct unique_set *seen)
{
	const struct addr *primary = &policy->primary_egress;
	const struct addr *backup = &policy->backup_egress;
	const struct origin *origin = ORIGIN(checker, *policy);
	const struct addr *address = &policy->address;
	unsigned int line = check_earlier_use(checker, seen, address,
					      sizeof(*address), origin);

	if (line)
		check_refuse(checker, origin,
			     "protect-egress: %s is already given on line %u",
			     addr_str(address), line);
	/* With LDP and segment routing, routers are known by IPv4 whatever the address. */
	if (!addr_is_set(&checker->config->core.router_ipv4))
		check_has_router_id(checker, origin, "protect-egress", address);
	check_not_own(checker, origin, "protect-egress", address);
	check_not_own(checker, ORIGIN(checker, *primary), "primary-egress",
		      primary);
	check_same_family(checker, ORIGIN(checker, *primary), "primary-egress",
			  primary, address);
	check_same_family(checker, ORIGIN(checker, *backup), "backup-egress",
			  backup, address);
	if (addr_is_set(backup) &&
	    (addr_equal(backup, address) || addr_equal(backup, primary)))
		REFUSE(checker, *backup,
		       "backup-egress: %s is the egress that it should protect",
		       addr_str(backup));
}

static void check_customer_links(struct checker *checker)
{
	const struct config *config = checker->config;
	const struct addr ipv4 = { .family = AF_INET };
	struct unique_set seen = {};

	for (size_t i = 0; i < config->daemon.n_customer_links; i++) {
		const struct customer_link_settings *link =
			&config->daemon.customer_links[i];
		const struct origin *origin = ORIGIN(checker, *link);
		unsigned int line =
			check_earlier_use(checker, &seen, link->name,
					  strlen(link->name), origin);
		size_t n_backups = config->written.n_backups +
				   config->daemon.n_pairs;

		if (line)
			check_refuse(checker, origin,
				     "protect-customer-link: '%s' is already given on line %u",
				     link->name, line);
		check_has_router_id(checker, origin, "protect-customer-link",
				    &ipv4);
		check_echo_interval(checker, &link->echo_interval);
		if (!n_backups)
			check_refuse(checker, origin,
				     "protect-customer-link: there is no backup-egress or egress-pair block");
		else if (n_backups > 1 && !addr_is_set(&link->backup_egress))
			check_refuse(checker, origin,
				     "protect-customer-link: this router has several backup egresses, so name one with 'backup-egress'");
		if (link->backup_egress.family == AF_INET6)
			REFUSE(checker, link->backup_egress,
			       "backup-egress: must be that router's IPv4 router-id");
	}
}

static void check_protect_egresses(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	struct unique_set seen = {};

	for (size_t i = 0; i < core->n_protect_egresses; i++)
		check_protect_egress(checker, &core->protect_egresses[i], &seen);
}

/* A neighbour that exchanges no Hellos shows itself only by its next refresh. */
static void stretch_recovery(struct checker *checker, struct settings *core)
{
	if (!GIVEN(checker, core->recovery_time))
		core->recovery_time = MAX(core->recovery_time,
					  3 * core->refresh_interval);
}

void config_check(const struct document *document, struct config *config)
{
	struct checker checker = { .document = document,
				   .config = config,
				   .scratch = arena_new() };

	if (checker.scratch) {
		check_router(&checker);
		stretch_recovery(&checker, &config->core);
		check_frr_bfd(&checker);
		check_classes(&checker);
		check_topology(&checker);
		check_interfaces(&checker);
		check_lsp_devices(&checker);
		check_protection(&checker);
		check_protect_egresses(&checker);
		check_customer_links(&checker);
		check_lsps(&checker);
		check_mirror(&checker);
		check_oob_mappings(&checker);
	}
	if (!checker.scratch || arena_failed(checker.scratch))
		document->report->out_of_memory = true;
	arena_free(checker.scratch);
}
