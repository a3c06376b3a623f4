// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether a leaf is fit for its tree's traffic. A tree that has no receivers has no
 * multicast route, so the lack of one counts only where the other egress has one.
 */
#include <stdio.h>

#include "rsvp/lsp/egress.h"
#include "rsvp/p2mp/tree.h"

/* The two egresses see a receiver join at different times. */
#define UNROUTED_GRACE (15 * SEC)
#define FEWER_ROUTES_GRACE (3 * SEC)
/* For the root to move the tree, which repeats no packet. */
#define BUD_DRAIN_TIME (3 * SEC)

void leaf_examine(struct core *core, const struct lsp *lsp,
		  const struct rsvp_msg *path, struct tree_health *own,
		  struct tree_health *backup)
{
	const struct egress *egress = lsp->egress;
	struct services *services = core->env.services;
	const struct oob_mapping *mapping;
	struct tree_mapping tree;

	*own = (struct tree_health){};
	*backup = *own;
	if (egress->kind != EGRESS_OWN && !egress->is_mapped_here) {
		service_context_tree_health(services, egress->context, own);
		return;
	}
	if (!lsp->sub_lsp || !(path->lsp_attributes & ATTRIBUTE_OOB_MAPPING))
		return;
	mapping = oob_mapping_find(core, &lsp->key, false);
	if (!mapping) {
		*own = (struct tree_health){ TREE_DROPPED, 0,
					     "it has no oob-mapping" };
		return;
	}
	tree = oob_tree_mapping(mapping);
	service_own_tree_health(services, &tree, own);
	if (egress->kind == EGRESS_OWN && path->sero_object.data)
		service_backup_tree_health(services, &path->sero.backup_egress,
					   &tree.tree, backup);
}

static bool lacks_route(const struct tree_health *own,
			const struct tree_health *backup)
{
	return own->state == TREE_UNROUTED && backup->state == TREE_ROUTED;
}

static bool is_in_repair(const struct rsvp_msg *path)
{
	return path_branch_hop(path).flags & RRO_PROTECTION_IN_USE &&
	       path_has_backup(path);
}

/* All LSPs of a tunnel have one table for their S2L backups, which a label rebinds. */
static bool has_twin_in_repair(const struct lsp *lsp)
{
	struct rsvp_msg path;
	struct lsp *other;

	for_each_lsp_beside(other, lsp) {
		lsp_read_path(other, &path);
		if (is_in_repair(&path))
			return true;
	}
	return false;
}

bool leaf_stays_away(struct core *core, struct lsp *lsp,
		     const struct rsvp_msg *path)
{
	struct tree_health own, backup;

	if (lsp->egress->kind != EGRESS_OWN)
		return false;
	/* A bud would deliver what still comes for the other leaves. */
	if (core->is_draining && !lsp->advertised && is_in_repair(path)) {
		set_text(&lsp->problem, "this router is drained");
		return true;
	}
	leaf_examine(core, lsp, path, &own, &backup);
	if (own.state != TREE_DROPPED && !lacks_route(&own, &backup))
		return false;
	if (!is_in_repair(path) && (lsp->advertised || !has_twin_in_repair(lsp)))
		return false;
	set_text(&lsp->problem, "it is left to the backup egress, since %s",
		 own.reason);
	return true;
}

bool leaf_review(struct core *core, struct lsp *lsp,
		 const struct rsvp_msg *path, bool is_drained)
{
	struct egress *egress = lsp->egress;
	usec_t now = core->tasks->now;
	struct tree_health own, backup;

	leaf_examine(core, lsp, path, &own, &backup);
	if (backup.state == TREE_ROUTED && backup.n_routes < own.n_routes)
		egress->fewer_routes_at = egress->fewer_routes_at ?: now;
	else
		egress->fewer_routes_at = 0;
	egress->backup_lacks_routes =
		egress->fewer_routes_at &&
		task_due(&lsp->task,
			 egress->fewer_routes_at + FEWER_ROUTES_GRACE);
	egress->is_dark = own.state == TREE_DROPPED;
	if (lacks_route(&own, &backup)) {
		if (egress->fit_until == NEVER ||
		    (!egress->fit_until && lsp->is_recovered))
			egress->fit_until = now;
		egress->is_dark = !egress->fit_until ||
				  task_due(&lsp->task,
					   egress->fit_until + UNROUTED_GRACE);
	} else if (lsp->advertised) {
		egress->fit_until = egress->is_dark ? 0 : NEVER;
	}
	if (core->is_draining && egress->kind == EGRESS_OWN &&
	    path_wants_egress_protection(path)) {
		struct assessment found;

		egress_assess(core, lsp, path, &found);
		egress->is_dark |= !(found.flags & (ASSESSED_BACKUP_FAULTY |
						    ASSESSED_NO_MIRROR));
	}
	if (!is_drained || !lsp->sub_lsp->tree->n_branches) {
		egress->drained_at = 0;
		return is_drained;
	}
	egress->is_dark = true;
	egress->drained_at = egress->drained_at ?: now;
	return task_due(&lsp->task, egress->drained_at + BUD_DRAIN_TIME);
}
