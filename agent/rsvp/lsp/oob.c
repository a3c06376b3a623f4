// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Out-of-band mappings, from the settings and from the operator. A tunnel ID is
 * unique only towards one destination (RFC 3209 section 4.6.1.1). A mapping that
 * names none is for an address of this router's own, and only for one.
 */
#include <errno.h>

#include "rsvp/lsp/egress.h"

struct added_mapping {
	LIST_ENTRY(added_mapping) link;
	struct oob_mapping mapping;
};

/* The destination that a mapping without one has been asked for. */
struct mapping_use {
	RB_ENTRY(mapping_use) node;
	struct addr ingress;
	uint16_t tunnel_id;
	struct addr destination; /* unset once there have been two */
};

static int use_cmp(const struct mapping_use *a, const struct mapping_use *b)
{
	return ORDER(a->tunnel_id, b->tunnel_id) ?:
		       addr_cmp(&a->ingress, &b->ingress);
}

RB_PROTOTYPE(mapping_uses, mapping_use, node, use_cmp)
RB_GENERATE(mapping_uses, mapping_use, node, use_cmp)

static bool same_tunnel(const struct oob_mapping *a, const struct oob_mapping *b)
{
	return a->tunnel_id == b->tunnel_id && a->is_p2mp == b->is_p2mp &&
	       a->p2mp_id == b->p2mp_id &&
	       addr_equal(&a->ingress, &b->ingress) &&
	       addr_equal(&a->to, &b->to);
}

static struct added_mapping *find_added(const struct core *core,
					const struct oob_mapping *wanted)
{
	struct added_mapping *added;

	LIST_FOREACH(added, &core->added_mappings, link)
		if (same_tunnel(&added->mapping, wanted))
			return added;
	return NULL;
}

/*
 * The sender of a detour, or of a Path in a bypass, is the PLR, whose own tunnel
 * of that ID may be another customer's. RFC 4090 section 6.1.1.
 */
static const struct addr *ingress_of(const struct lsp_key *key)
{
	const struct addr *named = &key->session.extended_id;

	return addr_is_zero(named) ? &key->sender.address : named;
}

static const struct oob_mapping *find(const struct core *core,
				      const struct oob_mapping *wanted)
{
	const struct added_mapping *added = find_added(core, wanted);
	const struct settings *settings = core->settings;

	if (added)
		return &added->mapping;
	for (size_t i = 0; i < settings->n_oob_mappings; i++)
		if (same_tunnel(&settings->oob_mappings[i], wanted))
			return &settings->oob_mappings[i];
	return NULL;
}

static struct mapping_use *find_use(struct core *core, const struct lsp_key *key)
{
	struct mapping_use wanted = { .ingress = *ingress_of(key),
				      .tunnel_id = key->session.tunnel_id };

	return RB_FIND(mapping_uses, &core->mapping_uses, &wanted);
}

/* Which of two tunnels the operator meant, their order of arrival does not tell. */
static bool is_only_user(struct core *core, const struct lsp_key *key)
{
	struct mapping_use *use = find_use(core, key);

	if (!use) {
		use = zalloc(sizeof(*use));
		if (!use)
			return false;
		use->ingress = *ingress_of(key);
		use->tunnel_id = key->session.tunnel_id;
		use->destination = key->session.destination;
		RB_INSERT(mapping_uses, &core->mapping_uses, use);
	}
	if (addr_is_set(&use->destination) &&
	    !addr_equal(&use->destination, &key->session.destination)) {
		use->destination = (struct addr){ 0 };
		lsps_wake(core);
	}
	return addr_is_set(&use->destination);
}

bool oob_mapping_is_ambiguous(struct core *core, const struct lsp_key *key)
{
	const struct mapping_use *use = find_use(core, key);

	return !key->session.is_p2mp && use && !addr_is_set(&use->destination);
}

const struct oob_mapping *oob_mapping_find(struct core *core,
					   const struct lsp_key *key,
					   bool is_own)
{
	struct oob_mapping wanted = {
		.ingress = *ingress_of(key),
		.tunnel_id = key->session.tunnel_id,
		.is_p2mp = key->session.is_p2mp,
		.p2mp_id = key->session.p2mp_id,
	};
	const struct oob_mapping *mapping;

	if (wanted.is_p2mp)
		return find(core, &wanted);
	wanted.to = key->session.destination;
	mapping = find(core, &wanted);
	if (mapping || !is_own)
		return mapping;
	wanted.to = (struct addr){ 0 };
	mapping = find(core, &wanted);
	return mapping && is_only_user(core, key) ? mapping : NULL;
}

struct tree_mapping oob_tree_mapping(const struct oob_mapping *mapping)
{
	struct tree_mapping tree = {
		.tree = { .extended_id = mapping->ingress,
			  .tunnel_id = mapping->tunnel_id,
			  .p2mp_id = mapping->p2mp_id,
			  .is_p2mp = true },
		.payload = mapping->payload,
		.upstream_labels = mapping->upstream_labels,
	};

	memcpy(tree.service, mapping->service, sizeof(tree.service));
	memcpy(tree.device, mapping->vrf, sizeof(tree.device));
	return tree;
}

/* Without @trees, it only counts. */
static size_t list_trees(const struct core *core, struct tree_mapping *trees)
{
	const struct oob_mapping *mappings = core->settings->oob_mappings;
	const struct added_mapping *added;
	size_t count = 0;

	LIST_FOREACH(added, &core->added_mappings, link) {
		if (trees && added->mapping.is_p2mp)
			trees[count] = oob_tree_mapping(&added->mapping);
		count += added->mapping.is_p2mp;
	}
	for (size_t i = 0; i < core->settings->n_oob_mappings; i++) {
		if (!mappings[i].is_p2mp || find_added(core, &mappings[i]))
			continue;
		if (trees)
			trees[count] = oob_tree_mapping(&mappings[i]);
		count++;
	}
	return count;
}

void oob_mappings_changed(struct core *core)
{
	size_t count = list_trees(core, NULL);
	struct tree_mapping *trees = calloc(count + 1, sizeof(*trees));

	if (service_set_trees(core->env.services, trees,
			      trees ? list_trees(core, trees) : 0) ||
	    !trees)
		core_log(core, LOG_ERR,
			 "the backup egresses cannot be told of the trees: " OUT_OF_MEMORY);
	free(trees);
	lsps_wake(core);
}

int core_add_oob_mapping(struct core *core, const struct oob_mapping *mapping)
{
	struct added_mapping *added = find_added(core, mapping);

	if (!added) {
		added = zalloc(sizeof(*added));
		if (!added)
			return -ENOMEM;
		LIST_INSERT_HEAD(&core->added_mappings, added, link);
	}
	added->mapping = *mapping;
	oob_mappings_changed(core);
	return 0;
}

int core_remove_oob_mapping(struct core *core, const struct oob_mapping *mapping)
{
	struct added_mapping *added = find_added(core, mapping);

	if (!added)
		return -ENOENT;
	LIST_REMOVE(added, link);
	oob_mappings_changed(core);
	free(added);
	return 0;
}

void oob_mappings_free(struct core *core)
{
	struct added_mapping *added, *next;
	struct mapping_use *use, *next_use;

	RB_FOREACH_SAFE(use, mapping_uses, &core->mapping_uses, next_use) {
		RB_REMOVE(mapping_uses, &core->mapping_uses, use);
		free(use);
	}
	LIST_FOREACH_SAFE(added, &core->added_mappings, link, next)
		free(added);
	LIST_INIT(&core->added_mappings);
}
