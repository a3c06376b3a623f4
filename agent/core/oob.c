// SPDX-License-Identifier: GPL-2.0-or-later
/* Out-of-band mappings, from the settings and from the operator. */
#include <errno.h>

#include "core/egress.h"

struct added_mapping {
	LIST_ENTRY(added_mapping) link;
	struct oob_mapping mapping;
};

static bool same_tunnel(const struct oob_mapping *a, const struct oob_mapping *b)
{
	return a->tunnel_id == b->tunnel_id && a->is_p2mp == b->is_p2mp &&
	       a->p2mp_id == b->p2mp_id && addr_equal(&a->ingress, &b->ingress);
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

const struct oob_mapping *oob_mapping_find(const struct core *core,
					   const struct lsp_key *key)
{
	const struct settings *settings = core->settings;
	const struct oob_mapping wanted = {
		.ingress = *ingress_of(key),
		.tunnel_id = key->session.tunnel_id,
		.is_p2mp = key->session.is_p2mp,
		.p2mp_id = key->session.p2mp_id,
	};
	const struct added_mapping *added = find_added(core, &wanted);

	if (added)
		return &added->mapping;
	for (size_t i = 0; i < settings->n_oob_mappings; i++)
		if (same_tunnel(&settings->oob_mappings[i], &wanted))
			return &settings->oob_mappings[i];
	return NULL;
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
	lsps_wake(core);
	return 0;
}

int core_remove_oob_mapping(struct core *core, const struct oob_mapping *mapping)
{
	struct added_mapping *added = find_added(core, mapping);

	if (!added)
		return -ENOENT;
	LIST_REMOVE(added, link);
	free(added);
	lsps_wake(core);
	return 0;
}

void oob_mappings_free(struct core *core)
{
	struct added_mapping *added, *next;

	LIST_FOREACH_SAFE(added, &core->added_mappings, link, next)
		free(added);
	LIST_INIT(&core->added_mappings);
}
