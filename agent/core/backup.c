// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/backup.h"

#include <stdio.h>

/* Bridges the moment between an old LSP and the one that replaces it. */
#define UNUSED_GRACE (2 * SEC)
/* Configured tunnels mostly have low IDs, so ours keep to the upper half. */
#define FIRST_TUNNEL_ID 32768

static bool same_hops(const struct tunnel_settings *settings,
		      const struct demand *demand)
{
	if (settings->n_path != demand->n_hops)
		return false;
	for (size_t i = 0; i < demand->n_hops; i++)
		if (settings->path[i].loose != demand->hops[i].loose ||
		    !addr_equal(&settings->path[i].addr, &demand->hops[i].addr))
			return false;
	return true;
}

static bool meets_constraints(const struct core *core,
			      const struct backup *backup,
			      const struct demand *demand)
{
	const struct tunnel_settings *own = &backup->settings;
	const struct lsp *lsp = backup->tunnel->current;
	struct cspf_constraints constraints = {
		.max_links = demand->max_links,
		.affinities = demand->affinities,
		.avoid_routers = demand->segment,
		.n_avoid_routers = demand->n_segment,
	};

	if (own->max_links == demand->max_links &&
	    !memcmp(&own->affinities, &demand->affinities,
		    sizeof(own->affinities)) &&
	    own->n_exclude == demand->n_segment &&
	    !memcmp(own->exclude, demand->segment,
		    own->n_exclude * sizeof(*own->exclude)))
		return true;
	return lsp && lsp->origin->is_known &&
	       cspf_route_meets(core->ted, lsp->origin->hops,
				lsp->origin->n_hops, &constraints);
}

static bool wants_oob(const struct demand *demand)
{
	return demand->method == METHOD_ONE_TO_ONE && demand->oob_mapping;
}

static bool suits(const struct core *core, const struct backup *backup,
		  const struct plr *plr, const struct demand *demand)
{
	const struct tunnel_settings *own = &backup->settings;
	uint64_t others = backup->load -
			  (plr->backup == backup ? plr->bandwidth : 0);

	return backup->method == demand->method &&
	       addr_equal(&backup->primary_egress, &demand->primary_egress) &&
	       addr_equal(&own->to, &demand->backup_egress) &&
	       (own->oob_mapping != ATTRIBUTE_OFF) == wants_oob(demand) &&
	       others + demand->bandwidth <= own->bandwidth &&
	       same_hops(own, demand) &&
	       meets_constraints(core, backup, demand);
}

static bool choose_tunnel_id(struct core *core, struct tunnel_settings *settings)
{
	for (int tried = 0; tried < FIRST_TUNNEL_ID; tried++) {
		struct session session;

		settings->tunnel_id = core->last_backup_tunnel_id++ |
				      FIRST_TUNNEL_ID;
		session = tunnel_session(core->settings, settings);
		if (!tunnel_find(core, &session))
			return true;
	}
	return false;
}

static struct backup *backup_create(struct core *core,
				    const struct demand *demand)
{
	struct tunnel_settings settings = {
		.to = demand->backup_egress,
		.local_label = LABEL_NONE,
		.n_path = demand->n_hops,
		.n_exclude = demand->n_segment,
		.bandwidth = demand->bandwidth,
		.setup_priority = demand->setup_priority,
		.hold_priority = demand->hold_priority,
		.max_links = demand->max_links,
		.affinities = demand->affinities,
		/* Its last label names the context table. */
		.non_php = ATTRIBUTE_DESIRED,
		.oob_mapping = wants_oob(demand) ? ATTRIBUTE_DESIRED :
						   ATTRIBUTE_OFF,
	};
	struct backup *backup;

	if (!choose_tunnel_id(core, &settings))
		return NULL;
	snprintf(settings.name, sizeof(settings.name), "backup-%.45s",
		 addr_str(&demand->primary_egress));
	settings.path = must_copy(demand->hops,
				  demand->n_hops * sizeof(*demand->hops));
	settings.exclude =
		must_copy(demand->segment,
			  demand->n_segment * sizeof(*demand->segment));

	backup = must_zalloc(sizeof(*backup));
	backup->settings = settings;
	backup->method = demand->method;
	backup->primary_egress = demand->primary_egress;
	backup->path = core_new_id(core);
	backup->tunnel = tunnel_create(core, &backup->settings);
	backup->tunnel->backup = backup;
	if (backup->method == METHOD_FACILITY)
		LIST_INSERT_HEAD(&core->facility_backups, backup, link);
	return backup;
}

static struct backup *backup_for(struct core *core, const struct plr *plr,
				 const struct demand *demand)
{
	struct backup *backup;

	if (plr->backup && suits(core, plr->backup, plr, demand))
		return plr->backup;
	LIST_FOREACH(backup, &core->facility_backups, link)
		if (suits(core, backup, plr, demand))
			return backup;
	return backup_create(core, demand);
}

void backup_join(struct core *core, struct plr *plr, const struct demand *demand)
{
	struct backup *backup = backup_for(core, plr, demand);

	if (backup != plr->backup)
		backup_leave(core, plr);
	if (!backup) {
		set_text(&plr->problem, "no tunnel ID is left for a backup LSP");
		return;
	}
	if (!plr->backup)
		LIST_INSERT_HEAD(&backup->members, plr, member);
	backup->load += demand->bandwidth - plr->bandwidth;
	plr->backup = backup;
	plr->bandwidth = demand->bandwidth;
}

void backup_leave(struct core *core, struct plr *plr)
{
	struct backup *backup = plr->backup;

	if (!backup)
		return;
	LIST_REMOVE(plr, member);
	backup->load -= plr->bandwidth;
	plr->backup = NULL;
	plr->bandwidth = 0;
	if (!LIST_EMPTY(&backup->members))
		return;
	backup->keep_until = core->now + UNUSED_GRACE;
	task_wake(core, &backup->tunnel->task);
}

bool backup_is_wanted(struct core *core, struct backup *backup)
{
	struct task *task = &backup->tunnel->task;

	if (!LIST_EMPTY(&backup->members) ||
	    !task_due(core, task, backup->keep_until))
		return true;
	if (backup->path_exists &&
	    !dataplane_remove(core, DP_PATH, backup->path)) {
		task_retry(core, task);
		return true;
	}
	backup->path_exists = false;
	tunnel_delete(core, backup->tunnel);
	return false;
}

static bool install_path(struct core *core, struct backup *backup,
			 const struct lsp *lsp)
{
	struct dp_path path = path_through(lsp->downstream,
					   lsp->resv->flow.label, LABEL_NONE);
	uint64_t wanted = path_fingerprint(&path);
	int err;

	if (wanted == backup->path_installed)
		return true;
	path.id = backup->path;
	err = dataplane_call(core, set_path, &path);
	if (err) {
		set_text(&backup->tunnel->problem,
			 "the module refused its path: %s", strerror(-err));
		task_retry(core, &backup->tunnel->task);
		return false;
	}
	backup->path_installed = wanted;
	backup->path_exists = true;
	return true;
}

void backup_follow_tunnel(struct core *core, struct backup *backup)
{
	const struct neighbor *before = backup->next_hop;
	const struct lsp *lsp = backup->tunnel->current;
	struct plr *plr;

	if (lsp && lsp->resv && install_path(core, backup, lsp))
		neighbor_assign(core, &backup->next_hop,
				lsp->downstream->ifindex,
				&lsp->downstream->addr);
	else
		neighbor_release(core, &backup->next_hop);

	/* Members with other constraints must check each new route. */
	if (backup->next_hop == before && !backup->tunnel->has_moved)
		return;
	LIST_FOREACH(plr, &backup->members, member)
		task_wake(core, &plr->lsp->task);
}

bool backup_rejects(const struct core *core, const struct backup *backup,
		    const struct lsp *lsp, char why[REASON_SIZE])
{
	const struct tunnel_settings *settings = &backup->settings;
	struct span rro = lsp->resv->flow.rro;
	struct rro_hop hop = { .label = LABEL_NONE };

	/* Hops that were left to IP routing may have gone anywhere. */
	while (rro_next_hop(&rro, &hop)) {
		struct addr router = hop.addr;

		ted_router_of(core->ted, &hop.addr, &router);
		for (size_t i = 0; i < settings->n_exclude; i++) {
			if (!rro_hop_is(&hop, &settings->exclude[i]) &&
			    !addr_equal(&router, &settings->exclude[i]))
				continue;
			snprintf(why, REASON_SIZE,
				 "its route crosses %s, which it must avoid",
				 addr_str(&settings->exclude[i]));
			return true;
		}
	}
	/* With no label to name the context, service labels would be misread. */
	if (hop.label == LABEL_NONE || hop.label < LABEL_FIRST_UNRESERVED) {
		snprintf(why, REASON_SIZE, "%s gave it no context label",
			 addr_str(&settings->to));
		return true;
	}
	return false;
}

void backup_free(struct core *core, struct backup *backup)
{
	if (backup->path_exists)
		dataplane_remove(core, DP_PATH, backup->path);
	if (backup->method == METHOD_FACILITY)
		LIST_REMOVE(backup, link);
	neighbor_release(core, &backup->next_hop);
	free(backup->settings.path);
	free(backup->settings.exclude);
	free(backup);
}
