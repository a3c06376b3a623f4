// SPDX-License-Identifier: GPL-2.0-or-later
/* The mirror's own copy of its settings, and the change from one to the next. */
#include <errno.h>
#include <stdlib.h>

#include "service/table/primary_peer.h"

/* Clears *@ok on failure. */
static void *copy_array(const void *array, size_t n, size_t size,
			compare_fn *compare, bool *ok)
{
	void *copy;

	if (!n)
		return NULL;
	copy = calloc(n, size);
	if (!copy) {
		*ok = false;
		return NULL;
	}
	memcpy(copy, array, n * size);
	if (compare)
		qsort(copy, n, size, compare);
	return copy;
}

/* Replaces the array that @owner shares with the caller by a sorted copy. */
#define OWN(owner, array, compare, ok)                                   \
	((owner)->array = copy_array((owner)->array, (owner)->n_##array, \
				     sizeof(*(owner)->array), compare, ok))

static void own_label_spaces(struct primary_egress_settings *spaces, size_t n,
			     bool *ok)
{
	for (size_t i = 0; spaces && i < n; i++) {
		OWN(&spaces[i], shared, NULL, ok);
		OWN(&spaces[i], services, service_settings_cmp, ok);
		OWN(&spaces[i], labels, label_settings_cmp, ok);
	}
}

/* Whether it succeeds or not, @copy has to be released. */
static bool copy_settings(struct services_settings *copy,
			  const struct services_settings *settings)
{
	bool ok = true;

	*copy = *settings;
	OWN(copy, backups, NULL, &ok);
	OWN(copy, labels, label_settings_cmp, &ok);
	OWN(copy, next_hops, next_hop_settings_cmp, &ok);
	OWN(copy, exempt, service_name_cmp, &ok);
	OWN(copy, primaries, NULL, &ok);
	OWN(copy, roots, NULL, &ok);
	own_label_spaces(copy->primaries, copy->n_primaries, &ok);
	own_label_spaces(copy->roots, copy->n_roots, &ok);
	return ok;
}

static void release_label_spaces(struct primary_egress_settings *spaces,
				 size_t n)
{
	for (size_t i = 0; spaces && i < n; i++) {
		explicit_bzero(&spaces[i].auth, sizeof(spaces[i].auth));
		free(spaces[i].shared);
		free(spaces[i].services);
		free(spaces[i].labels);
	}
	free(spaces);
}

void services_settings_release(struct services_settings *settings)
{
	release_label_spaces(settings->primaries, settings->n_primaries);
	release_label_spaces(settings->roots, settings->n_roots);
	for (size_t i = 0; settings->backups && i < settings->n_backups; i++)
		explicit_bzero(&settings->backups[i].auth,
			       sizeof(settings->backups[i].auth));
	free(settings->backups);
	free(settings->labels);
	free(settings->next_hops);
	free(settings->exempt);
}

static bool reserve_primary(struct services *services,
			    const struct primary_egress_settings *settings,
			    bool is_root)
{
	struct primary_peer *primary;

	/* One that was removed but is still in use comes back to life. */
	TAILQ_FOREACH(primary, &services->primaries, node)
		if (primary->is_root == is_root &&
		    addr_equal(&primary->peer.address, &settings->address))
			break;
	if (!primary)
		primary = primary_peer_create(services, &settings->address,
					      is_root);
	if (!primary ||
	    (!primary->table && !context_table_create(primary, NULL)))
		return false;
	for (size_t i = 0; i < settings->n_labels; i++)
		if (!context_label_get(primary, settings->labels[i].label))
			return false;
	return true;
}

/* Allocates all that @settings need. None of it has an effect yet. */
static bool reserve(struct services *services,
		    const struct services_settings *settings)
{
	for (size_t i = 0; i < settings->n_backups; i++) {
		const struct addr *address = &settings->backups[i].address;

		if (!backup_peer_find(services, address) &&
		    !backup_peer_create(services, address))
			return false;
	}
	for (size_t i = 0; i < settings->n_labels; i++)
		if (exports_reserve(services, settings->labels[i].label))
			return false;
	for (size_t i = 0; i < settings->n_primaries; i++)
		if (!reserve_primary(services, &settings->primaries[i], false))
			return false;
	for (size_t i = 0; i < settings->n_roots; i++)
		if (!reserve_primary(services, &settings->roots[i], true))
			return false;
	return true;
}

static const struct backup_egress_settings *
backup_settings(const struct services_settings *settings,
		const struct addr *address)
{
	for (size_t i = 0; i < settings->n_backups; i++)
		if (addr_equal(&settings->backups[i].address, address))
			return &settings->backups[i];
	return NULL;
}

static const struct primary_egress_settings *
primary_settings(const struct services_settings *settings,
		 const struct primary_peer *primary)
{
	const struct primary_egress_settings *spaces =
		primary->is_root ? settings->roots : settings->primaries;
	size_t n = primary->is_root ? settings->n_roots : settings->n_primaries;

	for (size_t i = 0; i < n; i++)
		if (addr_equal(&spaces[i].address, &primary->peer.address))
			return &spaces[i];
	return NULL;
}

/* Also frees whatever was reserved and is not in the settings. */
static void apply(struct services *services)
{
	const struct services_settings *settings = &services->settings;
	struct backup_peer *backup, *next;
	struct primary_peer *primary;

	TAILQ_FOREACH_SAFE(backup, &services->backups, node, next)
		backup_peer_configure(backup,
				      backup_settings(settings,
						      &backup->peer.address));
	TAILQ_FOREACH(primary, &services->primaries, node)
		primary_peer_configure(primary,
				       primary_settings(settings, primary));
	exports_rescan(services);
	services->changed = true;
}

static void check_identity(struct services *services,
			   const struct services_settings *old)
{
	struct backup_peer *backup;

	if (addr_equal(&old->router_ipv4, &services->settings.router_ipv4) &&
	    addr_equal(&old->router_ipv6, &services->settings.router_ipv6))
		return;
	TAILQ_FOREACH(backup, &services->backups, node)
		mirror_peer_disconnect(&backup->peer,
				       "the primary egress's addresses changed");
}

int services_configure(struct services *services,
		       const struct services_settings *settings)
{
	struct services_settings copy, old = services->settings;

	if (!copy_settings(&copy, settings) || !reserve(services, settings)) {
		services_settings_release(&copy);
		apply(services);
		return -ENOMEM;
	}
	services->settings = copy;
	apply(services);
	check_identity(services, &old);
	services_settings_release(&old);
	return 0;
}
