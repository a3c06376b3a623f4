// SPDX-License-Identifier: GPL-2.0-or-later
/* The checks of "lsp" blocks. */
#include <string.h>

#include "config/check.h"

/* What no two tunnels may share. */
struct taken {
	struct unique_set names;
	struct unique_set ids;
	struct unique_set labels;
	struct unique_set routes;
};

static void check_identity(struct checker *checker, struct taken *taken,
			   const struct tunnel_settings *tunnel)
{
	unsigned int line = check_earlier_use(checker, &taken->names,
					      tunnel->name, strlen(tunnel->name),
					      ORIGIN(checker, *tunnel));

	if (line)
		REFUSE(checker, *tunnel,
		       "lsp: '%s' is already defined on line %u", tunnel->name,
		       line);
	check_has_router_id(checker, ORIGIN(checker, tunnel->to), "to",
			    &tunnel->to);
	check_not_own(checker, ORIGIN(checker, tunnel->to), "to", &tunnel->to);
	line = check_tunnel_use(checker, &taken->ids, &tunnel->to,
				&tunnel->tunnel_id);
	if (line)
		REFUSE(checker, tunnel->tunnel_id,
		       "tunnel-id: %u is already used towards %s on line %u",
		       tunnel->tunnel_id, addr_str(&tunnel->to), line);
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

/* One entry of a list of addresses. */
static void check_hop(struct checker *checker,
		      const struct tunnel_settings *tunnel,
		      struct unique_set *list, const char *keyword,
		      const struct addr *hop, const struct origin *origin)
{
	check_same_family(checker, origin, keyword, hop, &tunnel->to);
	if (check_earlier_use(checker, list, hop, sizeof(*hop), origin))
		check_refuse(checker, origin, "%s: %s is listed twice", keyword,
			     addr_str(hop));
}

static void check_path(struct checker *checker,
		       const struct tunnel_settings *tunnel)
{
	struct unique_set path = {}, excluded = {};

	for (size_t i = 0; i < tunnel->n_path; i++)
		check_hop(checker, tunnel, &path, "path", &tunnel->path[i].addr,
			  ORIGIN(checker, tunnel->path[i]));
	if (tunnel->max_links && tunnel->n_path > tunnel->max_links)
		REFUSE(checker, tunnel->max_links,
		       "max-links: is %u, but the 'path' has %zu hops",
		       tunnel->max_links, tunnel->n_path);

	for (size_t i = 0; i < tunnel->n_exclude; i++) {
		const struct addr *router = &tunnel->exclude[i];
		const struct origin *origin = ORIGIN(checker, *router);

		if (!origin_is_valid(origin))
			continue;
		check_hop(checker, tunnel, &excluded, "exclude", router, origin);
		check_not_own(checker, origin, "exclude", router);
		if (addr_equal(router, &tunnel->to))
			check_refuse(checker, origin,
				     "exclude: %s is the LSP's destination",
				     addr_str(router));
		else if (unique_owner(&path, router, sizeof(*router)))
			check_refuse(checker, origin,
				     "exclude: %s is on the 'path'",
				     addr_str(router));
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
	check_affinities(checker, &protection->affinities);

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

		check_hop(checker, tunnel, &via, "via", hop,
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
	if (protection->n_via > protection->hop_limit + 1U)
		REFUSE(checker, protection->hop_limit,
		       "hop-limit: is %u, but 'via' has %zu hops",
		       protection->hop_limit, protection->n_via);
}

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

void check_lsps(struct checker *checker)
{
	const struct settings *core = &checker->config->core;
	size_t n_labels = core->last_label - core->first_label + 1;
	struct taken taken = {};

	for (size_t i = 0; i < core->n_tunnels; i++) {
		struct tunnel_settings *tunnel = &core->tunnels[i];

		check_identity(checker, &taken, tunnel);
		check_local_label(checker, &taken, tunnel);
		check_path(checker, tunnel);
		check_affinities(checker, &tunnel->affinities);
		check_priorities(checker, tunnel);
		check_attributes(checker, tunnel);
		check_egress_protection(checker, tunnel);
		check_affinities(checker, &tunnel->fast_reroute.affinities);
		if (tunnel->protection.method && tunnel->fast_reroute.method)
			REFUSE(checker, tunnel->fast_reroute,
			       "fast-reroute: leave it out, since 'egress-protection' asks for it too");
		check_routes(checker, &taken, tunnel);
	}
	if (core->n_tunnels > n_labels && check_knows_label_range(checker))
		REFUSE(checker, core->tunnels[n_labels],
		       "lsp: each needs a local label, and the 'label-range' has only %zu",
		       n_labels);
}
