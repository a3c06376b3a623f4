// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The checks of "lsp" and "p2mp-lsp" blocks. An LSP to one point holds what is
 * common to a tunnel and what belongs to its one leaf in the same structure.
 */
#include <string.h>

#include "base/hash.h"
#include "config/check.h"

/* Backup LSPs take the upper half, and some routers refuse 0. */
#define DERIVED_IDS 32767

/* What no two tunnels may share. */
struct taken {
	struct unique_set names;
	struct unique_set ids;
	struct unique_set labels;
	struct unique_set routes;
	struct unique_set devices; /* by struct claim */
	struct unique_set partly_taken; /* the same: all that holds one of those */
};

static void check_name(struct checker *checker, struct taken *taken,
		       const char *name, const struct origin *block)
{
	unsigned int line = check_earlier_use(checker, &taken->names, name,
					      strlen(name), block);

	if (line)
		check_refuse(checker, block,
			     "%s: '%s' is already defined on line %u",
			     block->keyword, name, line);
}

static void check_local_label(struct checker *checker, struct taken *taken,
			      const struct tunnel_settings *tunnel)
{
	const struct origin *origin = ORIGIN(checker, tunnel->local_label);
	const struct settings *core = &checker->config->core;
	uint32_t label = tunnel->local_label;
	unsigned int line;

	if (!origin_is_valid(origin))
		return;
	if (check_knows_label_range(checker) &&
	    (label < core->first_label || label > core->last_label))
		check_refuse(checker, origin,
			     "local-label: %u is outside the 'label-range', %u to %u",
			     label, core->first_label, core->last_label);
	line = check_earlier_use(checker, &taken->labels, &label, sizeof(label),
				 origin);
	if (line)
		check_refuse(checker, origin,
			     "local-label: %u is already used on line %u",
			     label, line);
}

/* One entry of a list of addresses, on the way to @to. */
static void check_hop(struct checker *checker, const struct addr *to,
		      struct unique_set *list, const struct addr *hop,
		      const struct origin *origin)
{
	check_same_family(checker, origin, origin->keyword, hop, to);
	if (check_earlier_use(checker, list, hop, sizeof(*hop), origin))
		check_refuse(checker, origin, "%s: %s is listed twice",
			     origin->keyword, addr_str(hop));
}

static void check_exclude(struct checker *checker,
			  const struct tunnel_settings *common,
			  const struct addr *to)
{
	struct unique_set excluded = {};

	for (size_t i = 0; i < common->n_exclude; i++) {
		const struct addr *router = &common->exclude[i];
		const struct origin *origin = ORIGIN(checker, *router);

		check_hop(checker, to, &excluded, router, origin);
		check_not_own(checker, origin, "exclude", router);
	}
}

static void check_path(struct checker *checker,
		       const struct tunnel_settings *common,
		       const struct tunnel_settings *leaf)
{
	struct unique_set path = {};

	for (size_t i = 0; i < leaf->n_path; i++)
		check_hop(checker, &leaf->to, &path, &leaf->path[i].addr,
			  ORIGIN(checker, leaf->path[i]));
	if (common->max_links && leaf->n_path > common->max_links)
		REFUSE(checker, common->max_links,
		       "max-links: is %u, but the 'path' has %zu hops to %s",
		       common->max_links, leaf->n_path, addr_str(&leaf->to));

	/* A longer list is refused already, and would cost time for each leaf. */
	for (size_t i = 0; i < MIN(common->n_exclude, ROUTE_MAX_HOPS); i++) {
		const struct addr *router = &common->exclude[i];

		if (!addr_is_set(router))
			continue;
		if (addr_equal(router, &leaf->to))
			REFUSE(checker, *router, "exclude: %s is %s",
			       addr_str(router),
			       leaf == common ? "the LSP's destination" :
						"a 'leaf'");
		else if (unique_owner(&path, router, sizeof(*router)))
			REFUSE(checker, *router,
			       "exclude: %s is on the 'path' to %s",
			       addr_str(router), addr_str(&leaf->to));
	}
}

static void check_affinities(struct checker *checker,
			     const struct affinities *affinities)
{
	if (affinities->include_all & affinities->exclude_any)
		REFUSE(checker, affinities->include_all,
		       "include-all: no link can match, since 'exclude-any' rules out 0x%x",
		       affinities->include_all & affinities->exclude_any);
	if (affinities->include_any &&
	    !(affinities->include_any & ~affinities->exclude_any))
		REFUSE(checker, affinities->include_any,
		       "include-any: no link can match, since 'exclude-any' rules out all of 0x%x",
		       affinities->include_any);
}

static void check_priorities(struct checker *checker,
			     struct tunnel_settings *tunnel)
{
	if (!GIVEN(checker, tunnel->hold_priority))
		tunnel->hold_priority = tunnel->setup_priority;
	/* Two such LSPs could preempt each other for ever, RFC 3209 4.7.1. */
	if (tunnel->setup_priority < tunnel->hold_priority)
		REFUSE(checker, tunnel->hold_priority,
		       "hold-priority: %u is weaker than the 'setup-priority', %u; 0 is the strongest",
		       tunnel->hold_priority, tunnel->setup_priority);
}

static void check_attributes(struct checker *checker,
			     struct tunnel_settings *tunnel)
{
	if (!GIVEN(checker, tunnel->non_php))
		tunnel->non_php = tunnel->oob_mapping;
	if (tunnel->oob_mapping != ATTRIBUTE_OFF &&
	    tunnel->non_php == ATTRIBUTE_OFF)
		REFUSE(checker, tunnel->non_php,
		       "non-php: cannot be off, since 'oob-mapping' needs the egress to see the LSP's label");
}

static void check_egress_protection(struct checker *checker,
				    const struct tunnel_settings *common,
				    const struct tunnel_settings *tunnel)
{
	const struct egress_protection_settings *protection =
		&tunnel->protection;
	const struct addr *backup = &protection->backup_egress;
	const struct addr *primary = &protection->primary_egress;
	const struct addr *branch = &protection->branch_node;
	struct unique_set via = {};

	check_same_family(checker, ORIGIN(checker, *backup), "backup-egress",
			  backup, &tunnel->to);
	check_same_family(checker, ORIGIN(checker, *primary), "primary-egress",
			  primary, &tunnel->to);
	check_same_family(checker, ORIGIN(checker, *branch), "branch-node",
			  branch, &tunnel->to);
	check_not_own(checker, ORIGIN(checker, *primary), "primary-egress",
		      primary);

	if (!ORIGIN(checker, *primary))
		primary = &tunnel->to;
	if (addr_is_set(backup) && addr_equal(backup, primary))
		REFUSE(checker, *backup,
		       "backup-egress: %s is the egress that it should protect",
		       addr_str(backup));
	if (addr_is_set(branch) && addr_equal(branch, primary))
		REFUSE(checker, *branch,
		       "branch-node: %s is the egress that it should protect",
		       addr_str(branch));

	for (size_t i = 0; i < protection->n_via; i++) {
		const struct addr *hop = &protection->via[i];

		check_hop(checker, &tunnel->to, &via, hop,
			  ORIGIN(checker, *hop));
		if (addr_is_set(hop) && addr_equal(hop, primary))
			REFUSE(checker, *hop,
			       "via: %s is the egress that the backup must avoid",
			       addr_str(hop));
	}
	if (protection->n_via && !ORIGIN(checker, *backup))
		REFUSE(checker, protection->via[0],
		       "via: needs a 'backup-egress' to lead to");
	/* The last hop may be the backup egress's own end of a link. */
	if (protection->n_via > common->protection.hop_limit + 1U)
		REFUSE(checker, common->protection.hop_limit,
		       "hop-limit: is %u, but 'via' has %zu hops for %s",
		       common->protection.hop_limit, protection->n_via,
		       addr_str(&tunnel->to));
}

/* A P2MP tunnel has no @to, and so takes routes of either family. */
static void check_routes(struct checker *checker, struct taken *taken,
			 const struct tunnel_settings *tunnel)
{
	for (size_t i = 0; i < tunnel->n_routes; i++) {
		const struct prefix *route = &tunnel->routes[i];
		const struct origin *origin = ORIGIN(checker, *route);
		unsigned int line = check_earlier_use(checker, &taken->routes,
						      route, sizeof(*route),
						      origin);

		check_same_family(checker, origin, "route", &route->addr,
				  &tunnel->to);
		if (line)
			check_refuse(checker, origin,
				     "route: %s is already routed into an LSP on line %u",
				     prefix_str(route), line);
	}
}

/* The packets of a device to some groups, or with no address, all of them. */
struct claim {
	char device[IFNAMSIZ];
	struct prefix group;
};

/* Returns false if it is the whole device already. */
static bool widen(struct prefix *group)
{
	if (!addr_is_set(&group->addr))
		return false;
	if (group->len--)
		group->addr.bytes[group->len / 8] &= ~(0x80 >> group->len % 8);
	else
		*group = (struct prefix){};
	return true;
}

/* Gives the line of an earlier statement that overlaps this one, or 0. */
static unsigned int claim_device(struct checker *checker, struct taken *taken,
				 const struct device_settings *device)
{
	const struct origin *origin = ORIGIN(checker, *device), *other;
	struct claim own = { .group = device->group }, wider;

	if (!origin_is_valid(origin))
		return 0;
	memcpy(own.device, device->name, strlen(device->name));
	other = unique_owner(&taken->partly_taken, &own, sizeof(own));
	for (wider = own; !other && widen(&wider.group);)
		other = unique_owner(&taken->devices, &wider, sizeof(wider));
	if (other)
		return other->at.line;

	unique_claim(&taken->devices, checker->scratch, &own, sizeof(own),
		     origin);
	/* What holds a marked prefix is marked already. */
	while (!unique_claim(&taken->partly_taken, checker->scratch, &own,
			     sizeof(own), origin) &&
	       widen(&own.group))
		;
	return 0;
}

static void check_devices(struct checker *checker, struct taken *taken,
			  const struct tunnel_settings *tunnel)
{
	for (size_t i = 0; i < tunnel->n_devices; i++) {
		const struct origin *origin = ORIGIN(checker,
						     tunnel->devices[i]);
		const struct prefix *group = &tunnel->devices[i].group;
		const char *name = tunnel->devices[i].name;
		unsigned int line = claim_device(checker, taken,
						 &tunnel->devices[i]);

		if (line && addr_is_set(&group->addr))
			check_refuse(checker, origin,
				     "device: groups in %s on '%s' already feed an LSP on line %u",
				     prefix_str(group), name, line);
		else if (line)
			check_refuse(checker, origin,
				     "device: '%s' already feeds an LSP on line %u",
				     name, line);
		if (!strcmp(name, checker->config->daemon.head_end_device))
			check_refuse(checker, origin,
				     "device: '%s' is the head-end device, which all LSPs share",
				     name);
		check_not_rsvp_interface(checker, origin, name);
	}
}

/* @to is one of the tunnel's destinations. */
static void check_common(struct checker *checker, struct taken *taken,
			 struct tunnel_settings *common, const struct addr *to)
{
	check_local_label(checker, taken, common);
	check_exclude(checker, common, to);
	check_affinities(checker, &common->affinities);
	check_priorities(checker, common);
	check_attributes(checker, common);
	check_affinities(checker, &common->protection.affinities);
	check_affinities(checker, &common->fast_reroute.affinities);
	if (common->protection.method && common->fast_reroute.method)
		REFUSE(checker, common->fast_reroute,
		       "fast-reroute: leave it out, since 'egress-protection' asks for it too");
	check_routes(checker, taken, common);
	check_devices(checker, taken, common);
}

uint16_t config_tunnel_id(const char *name)
{
	return 1 + lasting_hash(0, name, strlen(name)) % DERIVED_IDS;
}

/*
 * One that is left out follows from the name alone. It does not step aside for
 * another, since a change to the file would then renumber a tunnel that is in use.
 */
static void check_tunnel_id(struct checker *checker, struct taken *taken,
			    struct tunnel_settings *tunnel)
{
	const struct origin *given = ORIGIN(checker, tunnel->tunnel_id);
	const struct origin *origin = given ?: ORIGIN(checker, *tunnel);
	struct session key = { .destination = tunnel->to };
	unsigned int line = 0;

	if (!given)
		tunnel->tunnel_id = config_tunnel_id(tunnel->name);
	if (!given && tunnel->oob_mapping != ATTRIBUTE_OFF)
		REFUSE(checker, tunnel->oob_mapping,
		       "oob-mapping: needs a 'tunnel-id', for the egress's mapping to name");
	key.tunnel_id = tunnel->tunnel_id;
	if (addr_is_set(&tunnel->to))
		line = check_earlier_use(checker, &taken->ids, &key,
					 sizeof(key), origin);
	if (line && given)
		check_refuse(checker, origin,
			     "tunnel-id: %u is already used towards %s on line %u",
			     key.tunnel_id, addr_str(&tunnel->to), line);
	else if (line)
		check_refuse(checker, origin,
			     "lsp: needs a 'tunnel-id', since its name gives %u, which is already used towards %s on line %u",
			     key.tunnel_id, addr_str(&tunnel->to), line);
}

static void check_lsp(struct checker *checker, struct taken *taken,
		      struct tunnel_settings *tunnel)
{
	const struct mesh_settings *mesh = &checker->config->daemon.mesh;
	const struct origin *to = ORIGIN(checker, tunnel->to);

	check_name(checker, taken, tunnel->name, ORIGIN(checker, *tunnel));
	check_has_router_id(checker, to, "to", &tunnel->to);
	check_not_own(checker, to, "to", &tunnel->to);
	check_tunnel_id(checker, taken, tunnel);
	tunnel->is_set_aside = mesh_has_in_range(mesh, &tunnel->to);
	check_common(checker, taken, tunnel, &tunnel->to);
	check_path(checker, tunnel, tunnel);
	check_egress_protection(checker, tunnel, tunnel);
}

static void refuse_unprotected(struct checker *checker, const struct addr *field)
{
	const struct origin *origin = ORIGIN(checker, *field);

	if (origin)
		check_refuse(checker, origin,
			     "%s: has no use unless the 'p2mp-lsp' has 'egress-protection'",
			     origin->keyword);
}

/* Makes the leaf read like a whole tunnel. */
static void complete_leaf(const struct tunnel_settings *common,
			  struct tunnel_settings *leaf)
{
	const struct tunnel_settings own = *leaf;

	*leaf = *common;
	leaf->to = own.to;
	leaf->path = own.path;
	leaf->n_path = own.n_path;
	leaf->protection.backup_egress = own.protection.backup_egress;
	leaf->protection.primary_egress = own.protection.primary_egress;
	leaf->protection.branch_node = own.protection.branch_node;
	leaf->protection.via = own.protection.via;
	leaf->protection.n_via = own.protection.n_via;
	leaf->local_label = LABEL_NONE;
	leaf->routes = NULL;
	leaf->n_routes = 0;
	leaf->devices = NULL;
	leaf->n_devices = 0;
}

static void check_leaves(struct checker *checker, struct p2mp_settings *tree,
			 const struct addr *first)
{
	struct unique_set addresses = {};

	for (size_t i = 0; i < tree->n_leaves; i++) {
		struct tunnel_settings *leaf = &tree->leaves[i];
		const struct origin *origin = ORIGIN(checker, *leaf);
		unsigned int line = check_earlier_use(checker, &addresses,
						      &leaf->to,
						      sizeof(leaf->to), origin);

		if (line)
			check_refuse(checker, origin,
				     "leaf: %s is already given on line %u",
				     addr_str(&leaf->to), line);
		if (&leaf->to == first)
			check_has_router_id(checker, origin, "leaf", first);
		check_same_family(checker, origin, "leaf", &leaf->to, first);
		check_not_own(checker, origin, "leaf", &leaf->to);
		check_path(checker, &tree->common, leaf);
		check_egress_protection(checker, &tree->common, leaf);
		if (!ORIGIN(checker, tree->common.protection)) {
			refuse_unprotected(checker,
					   &leaf->protection.backup_egress);
			refuse_unprotected(checker,
					   &leaf->protection.primary_egress);
			refuse_unprotected(checker,
					   &leaf->protection.branch_node);
		}
		complete_leaf(&tree->common, leaf);
	}
}

static void check_p2mp_lsp(struct checker *checker, struct taken *taken,
			   struct p2mp_settings *tree)
{
	struct tunnel_settings *common = &tree->common;
	const struct addr *first = &common->to; /* which is unset */
	struct session key = { .tunnel_id = common->tunnel_id,
			       .p2mp_id = tree->p2mp_id,
			       .is_p2mp = true };
	unsigned int line = 0;

	for (size_t i = 0; i < tree->n_leaves && !addr_is_set(first); i++)
		first = &tree->leaves[i].to;
	check_name(checker, taken, common->name, ORIGIN(checker, *tree));
	key.destination.family = first->family;
	if (addr_is_set(first) && GIVEN(checker, tree->p2mp_id))
		line = check_earlier_use(checker, &taken->ids, &key, sizeof(key),
					 ORIGIN(checker, common->tunnel_id));
	if (line)
		REFUSE(checker, common->tunnel_id,
		       "tunnel-id: %u is already used with 'p2mp-id %u' on line %u",
		       common->tunnel_id, tree->p2mp_id, line);
	check_common(checker, taken, common, first);
	check_leaves(checker, tree, first);
}

static void check_enough_labels(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	size_t n_labels = core->last_label - core->first_label + 1;
	const struct origin *extra;

	if (core->n_tunnels + core->n_p2mp_tunnels <= n_labels ||
	    !check_knows_label_range(checker))
		return;
	if (core->n_tunnels > n_labels)
		extra = ORIGIN(checker, core->tunnels[n_labels]);
	else
		extra = ORIGIN(checker,
			       core->p2mp_tunnels[n_labels - core->n_tunnels]);
	check_refuse(checker, extra,
		     "%s: each needs a local label, and the 'label-range' has only %zu",
		     extra->keyword, n_labels);
}

static void check_mesh(struct checker *checker)
{
	const struct daemon_settings *daemon = &checker->config->daemon;

	check_affinities(checker, &daemon->mesh.affinities);
	if (daemon->mesh.is_on && !ORIGIN(checker, daemon->topology))
		REFUSE(checker, daemon->mesh,
		       "lsp-mesh: needs a 'topology', to know which next hops are routers");
}

void check_lsps(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	struct taken taken = {};

	for (size_t i = 0; i < core->n_tunnels; i++)
		check_lsp(checker, &taken, &core->tunnels[i]);
	for (size_t i = 0; i < core->n_p2mp_tunnels; i++)
		check_p2mp_lsp(checker, &taken, &core->p2mp_tunnels[i]);
	check_enough_labels(checker);
	check_mesh(checker);
}
