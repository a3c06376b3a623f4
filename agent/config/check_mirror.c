// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of the label mirror's statements. */
#include <string.h>

#include "config/check.h"

#define AUTHENTICATION_MISSING \
	"'authentication' is missing; give it a 'key-file', or 'none'"

static void check_backups(struct checker *checker, struct unique_set *addresses)
{
	const struct services_settings *services = &checker->config->written;

	for (size_t i = 0; i < services->n_backups; i++) {
		const struct backup_egress_settings *backup =
			&services->backups[i];
		const struct origin *origin = ORIGIN(checker, *backup);
		const struct addr *address = &backup->address;
		unsigned int line = check_earlier_use(checker, addresses,
						      address, sizeof(*address),
						      origin);

		if (line)
			check_refuse(checker, origin,
				     "backup-egress: %s is already given on line %u",
				     addr_str(address), line);
		check_not_own(checker, origin, "backup-egress", address);
		if (ORIGIN(checker, backup->local))
			check_same_family(checker,
					  ORIGIN(checker, backup->local),
					  "local-address", &backup->local,
					  address);
		else
			check_has_router_id(checker, origin, "backup-egress",
					    address);
		if (!ORIGIN(checker, backup->auth))
			check_refuse(checker, origin,
				     "backup-egress: " AUTHENTICATION_MISSING);
	}
}

static void check_labels_differ(struct checker *checker, const char *keyword,
				const struct label_settings *labels, size_t n)
{
	struct unique_set bound = {};

	for (size_t i = 0; i < n; i++) {
		unsigned int line =
			check_earlier_use(checker, &bound, &labels[i].label,
					  sizeof(labels[i].label),
					  ORIGIN(checker, labels[i]));

		if (line)
			REFUSE(checker, labels[i],
			       "%s: %u is already bound on line %u", keyword,
			       labels[i].label, line);
	}
}

static void check_exports(struct checker *checker)
{
	const struct services_settings *services = &checker->config->written;
	const struct settings *core = &checker->config->core;
	struct unique_set next_hops = {};

	check_labels_differ(checker, "export-service", services->labels,
			    services->n_labels);
	for (size_t i = 0; i < services->n_labels; i++) {
		uint32_t label = services->labels[i].label;

		if (check_knows_label_range(checker) &&
		    label >= core->first_label && label <= core->last_label)
			REFUSE(checker, services->labels[i],
			       "export-service: %u is inside the 'label-range', which is for LSPs",
			       label);
	}
	for (size_t i = 0; i < services->n_next_hops; i++) {
		const struct next_hop_settings *hop = &services->next_hops[i];
		struct next_hop_settings key = *hop;
		unsigned int line;

		memset(key.service, 0, sizeof(key.service));
		line = check_earlier_use(checker, &next_hops, &key, sizeof(key),
					 ORIGIN(checker, *hop));
		if (line)
			REFUSE(checker, *hop,
			       "export-service: %s already has a service on line %u",
			       addr_str(&hop->via), line);
	}
}

/* An address must lead to one context table. */
static void check_primary_address(struct checker *checker,
				  struct unique_set *addresses,
				  const char *keyword,
				  const struct addr *address,
				  const struct origin *origin)
{
	unsigned int line = check_earlier_use(checker, addresses, address,
					      sizeof(*address), origin);

	if (line)
		check_refuse(checker, origin,
			     "%s: %s already belongs to a primary egress, on line %u",
			     keyword, addr_str(address), line);
	check_not_own(checker, origin, keyword, address);
}

static void check_primary_addresses(struct checker *checker,
				    struct unique_set *addresses,
				    const struct primary_egress_settings *primary,
				    const struct origin *block)
{
	const struct addr *other = &primary->other_address,
			  *source = &primary->source;

	check_primary_address(checker, addresses, block->keyword,
			      &primary->address, block);
	if (addr_is_set(other) && other->family == primary->address.family)
		REFUSE(checker, *other,
		       "address: %s must be of the other family than %s",
		       addr_str(other), addr_str(&primary->address));
	else
		check_primary_address(checker, addresses, "address", other,
				      ORIGIN(checker, *other));
	if (!addr_equal(source, &primary->address) && !addr_equal(source, other))
		check_primary_address(checker, addresses, "source-address",
				      source, ORIGIN(checker, *source));
	for (size_t i = 0; i < primary->n_shared; i++)
		check_primary_address(checker, addresses, "shared-address",
				      &primary->shared[i],
				      ORIGIN(checker, primary->shared[i]));
}

static void check_connection(struct checker *checker,
			     const struct primary_egress_settings *primary,
			     const struct origin *block)
{
	const struct origin *state = ORIGIN(checker, primary->mode);
	const struct origin *source = ORIGIN(checker, primary->source);

	if (state && state->invalid)
		return;
	if (primary->mode != MIRROR_STREAM) {
		const char *mode = primary->mode == MIRROR_OFF ? "off" :
								 "in-band";

		if (ORIGIN(checker, primary->auth))
			REFUSE(checker, primary->auth,
			       "authentication: has no use with 'mirror %s'",
			       mode);
		if (source)
			check_refuse(checker, source,
				     "source-address: has no use with 'mirror %s'",
				     mode);
		return;
	}
	if (!ORIGIN(checker, primary->auth))
		check_refuse(checker, block, "%s: " AUTHENTICATION_MISSING,
			     block->keyword);
	if (source)
		check_has_router_id(checker, source, "source-address",
				    &primary->source);
	else
		check_has_router_id(checker, block, block->keyword,
				    &primary->address);
}

static void check_service_exists(struct checker *checker,
				 struct unique_set *services, const char *block,
				 const char *name, const struct origin *origin)
{
	if (name[0] && !unique_owner(services, name, strlen(name)))
		check_refuse(checker, origin,
			     "%s: this '%s' has no service '%s'",
			     origin->keyword, block, name);
}

void check_has_root(struct checker *checker, const struct origin *origin,
		    const struct addr *root)
{
	if (addr_is_set(root) &&
	    !unique_owner(&checker->roots, root, sizeof(*root)))
		check_refuse(checker, origin,
			     "%s: needs a 'tunnel-root %s' block to give the labels a meaning",
			     origin->keyword, addr_str(root));
}

static void check_services(struct checker *checker,
			   const struct primary_egress_settings *primary,
			   const struct origin *block)
{
	struct unique_set services = {};

	for (size_t i = 0; i < primary->n_services; i++) {
		const struct service_settings *service = &primary->services[i];
		const struct origin *origin = ORIGIN(checker, *service), *first;

		/* Its name counts even if the rest of it is wrong. */
		first = unique_claim(&services, checker->scratch, service->name,
				     strlen(service->name), origin);
		if (first && service->name[0])
			check_refuse(checker, origin,
				     "service: '%s' is already defined on line %u",
				     service->name, first->at.line);
		if (service->kind == SERVICE_DEVICE)
			check_not_rsvp_interface(checker, origin,
						 service->device);
	}
	check_service_exists(checker, &services, block->keyword,
			     primary->default_service,
			     ORIGIN(checker, primary->default_service));
	for (size_t i = 0; i < primary->n_labels; i++)
		check_service_exists(checker, &services, block->keyword,
				     primary->labels[i].service,
				     ORIGIN(checker, primary->labels[i]));
	check_labels_differ(checker, "label", primary->labels,
			    primary->n_labels);
	if (primary->n_labels > primary->max_labels)
		REFUSE(checker, primary->labels[primary->max_labels],
		       "label: is one more than 'max-labels' allows, which is %u",
		       primary->max_labels);
}

static void check_root(struct checker *checker,
		       const struct primary_egress_settings *root)
{
	const struct origin *origin = ORIGIN(checker, *root);
	unsigned int line = check_earlier_use(checker, &checker->roots,
					      &root->address,
					      sizeof(root->address), origin);

	if (line)
		check_refuse(checker, origin,
			     "tunnel-root: %s is already given on line %u",
			     addr_str(&root->address), line);
	check_not_own(checker, origin, "tunnel-root", &root->address);
	check_services(checker, root, origin);
	for (size_t i = 0; i < root->n_services; i++)
		if (root->services[i].kind == SERVICE_UPSTREAM_LABELS)
			REFUSE(checker, root->services[i],
			       "service: 'upstream-labels' belongs in 'primary-egress'; one root's labels cannot lead to another's");
}

static void check_primary(struct checker *checker, struct unique_set *addresses,
			  const struct primary_egress_settings *primary,
			  const struct origin *block)
{
	check_primary_addresses(checker, addresses, primary, block);
	check_connection(checker, primary, block);
	check_services(checker, primary, block);
	for (size_t i = 0; i < primary->n_services; i++)
		check_has_root(checker, ORIGIN(checker, primary->services[i]),
			       &primary->services[i].root);
}

static void check_pair(struct checker *checker, struct unique_set *addresses,
		       struct unique_set *backups,
		       const struct pair_settings *pair)
{
	const struct origin *block = ORIGIN(checker, *pair);
	const struct addr *peer = &pair->peer.address;
	const struct origin *backup = unique_owner(backups, peer, sizeof(*peer));

	check_primary(checker, addresses, &pair->peer, block);
	if (backup)
		check_refuse(checker, block,
			     "egress-pair: %s is already a 'backup-egress' on line %u",
			     addr_str(peer), backup->at.line);
	for (size_t i = 0; i < pair->n_own; i++)
		if (addr_is_set(&pair->own[i]) &&
		    addr_is_among(&pair->own[i], pair->peer.shared,
				  pair->peer.n_shared))
			REFUSE(checker, pair->own[i],
			       "own-address: %s is the 'shared-address' of %s; each of the two needs its own",
			       addr_str(&pair->own[i]), addr_str(peer));
}

void check_mirror(struct checker *checker)
{
	struct services_settings *services = &checker->config->written;
	const struct daemon_settings *daemon = &checker->config->daemon;
	struct unique_set addresses = {}, backups = {};

	services->router_ipv4 = checker->config->core.router_ipv4;
	services->router_ipv6 = checker->config->core.router_ipv6;
	check_backups(checker, &backups);
	check_exports(checker);
	for (size_t i = 0; i < services->n_roots; i++)
		check_root(checker, &services->roots[i]);
	for (size_t i = 0; i < services->n_primaries; i++)
		check_primary(checker, &addresses, &services->primaries[i],
			      ORIGIN(checker, services->primaries[i]));
	for (size_t i = 0; i < daemon->n_pairs; i++)
		check_pair(checker, &addresses, &backups, &daemon->pairs[i]);
}
