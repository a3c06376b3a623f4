// SPDX-License-Identifier: GPL-2.0-or-later
/* The ingress's check of the router at which an LSP to a shared address ends. */
#include <stdio.h>

#include "rsvp/lsp/transit.h"
#include "rsvp/protect/backup_request.h"
#include "rsvp/protect/plr.h"
#include "rsvp/protect/shared.h"

void shared_review_tunnel(struct core *core, const struct tunnel *tunnel)
{
	const struct addr *address = &tunnel->session.destination;
	const struct shared_address *known = shared_find(core, address);
	struct shared_address now = { .address = *address };
	struct addr holder;

	now.forbids_backup = known && known->forbids_backup;
	now.is_in_topology = ted_is_shared(core->ted, address,
					   &now.primary_egress);
	/* Neither new costs nor a failure make another holder the primary egress. */
	if (known &&
	    (!addr_is_set(&now.primary_egress) ||
	     (known->is_in_topology && addr_is_set(&known->primary_egress))))
		return;
	/* The other holder of a protected tunnel's address may be down. */
	if (now.is_in_topology || (tunnel->settings->protection.method &&
				   ted_router_of(core->ted, address, &holder) &&
				   !addr_equal(&holder, address)))
		shared_set(core, &now);
}

/* Unset unless it has a name that is the same by every route. */
static struct addr router_at(const struct core *core, const struct rro_hop *hop)
{
	struct addr router = { 0 };

	if (!ted_router_of(core->ted, &hop->addr, &router) &&
	    hop->flags & RRO_NODE_ID)
		router = hop->addr;
	return router;
}

/* For want of an RRO. Unset unless the planned route ends at a holder. */
static struct addr planned_egress(const struct core *core, const struct lsp *lsp)
{
	const struct ingress *ingress = lsp->ingress;
	const struct addr *end = &ingress->hops[ingress->n_hops - 1].router;

	return ted_holds(core->ted, end, &lsp->key.session.destination) ?
		       *end :
		       (struct addr){ 0 };
}

/* The router whose labels the LSP should carry. Unset if that is not known. */
static struct addr expected_primary(const struct core *core,
				    const struct tunnel_settings *settings,
				    const struct shared_address *known)
{
	if (addr_is_set(&settings->protection.primary_egress))
		return router_of(core, &settings->protection.primary_egress);
	return known->primary_egress;
}

static bool misreads(const struct addr *reads, const struct addr *primary,
		     char why[REASON_SIZE])
{
	if (!addr_is_set(primary) || addr_equal(reads, primary))
		return false;
	snprintf(why, REASON_SIZE,
		 "it ends where labels are read as those of %s, not of %s; if it carries those, name that primary-egress; if it carries no VPN labels, make it anycast",
		 addr_str(reads), addr_str(primary));
	return true;
}

/*
 * Only a tunnel's "primary-egress" leads to another router than the known one. Unless the
 * costs agree, that may be a mistake, which must not outlast the statement.
 */
static void note_primary(const struct core *core, struct shared_address *known,
			 const struct addr *egress)
{
	struct addr cheapest;

	if (addr_is_set(&known->primary_egress) &&
	    !addr_equal(&known->primary_egress, egress)) {
		ted_is_shared(core->ted, &known->address, &cheapest);
		if (addr_is_set(&cheapest) && !addr_equal(&cheapest, egress))
			return;
		known->is_in_topology = addr_is_set(&cheapest);
	}
	known->primary_egress = *egress;
}

static bool rejects_stand_in(struct core *core, const struct sero *sero,
			     const struct addr *primary,
			     struct shared_address *known, char why[REASON_SIZE])
{
	if (known->forbids_backup) {
		snprintf(why, REASON_SIZE,
			 "it ends at the backup egress %s, whose labels of %s may be out of date",
			 addr_str(&sero->backup_egress),
			 addr_str(&sero->primary_egress));
		return true;
	}
	/* It knows better than the costs do that it is not the primary. */
	if (!addr_equal(primary, &sero->backup_egress) &&
	    misreads(&sero->primary_egress, primary, why))
		return true;
	if (addr_equal(&known->primary_egress, &sero->backup_egress))
		known->primary_egress = sero->primary_egress;
	note_primary(core, known, &sero->primary_egress);
	shared_set(core, known);
	return false;
}

/* A route that drops the SERO looks like consent, so only one that does not counts. */
static void hear_primary_egress(const struct lsp *lsp, const struct sero *sero,
				uint8_t flags, struct shared_address *known)
{
	bool *carried_refusal = &lsp->ingress->carried_refusal;

	/* The Resv of a repaired LSP is from before the failure. */
	if (flags & RRO_PROTECTION_IN_USE)
		return;
	if (sero_forbids_backup(sero) || *carried_refusal ||
	    flags & RRO_PROTECTION_AVAILABLE)
		known->forbids_backup = sero_forbids_backup(sero);
	*carried_refusal = sero_forbids_backup(sero);
}

bool shared_rejects(struct core *core, const struct lsp *lsp,
		    char why[REASON_SIZE])
{
	const struct tunnel_settings *settings = lsp->ingress->tunnel->settings;
	const struct shared_address *found = shared_find(core, &settings->to);
	struct shared_address known =
		found ? *found :
			(struct shared_address){ .address = settings->to };
	struct addr primary = expected_primary(core, settings, &known), egress;
	const struct reservation *resv = transit_reservation(lsp);
	struct rro_hop last;
	struct sero sero;

	if (!reservation_sero(resv, &sero))
		sero = (struct sero){ 0 };
	if (sero_is_of_stand_in(&sero))
		return rejects_stand_in(core, &sero, &primary, &known, why);
	rro_count_hops(resv->flow.rro, &last);
	egress = resv->flow.rro.len ? router_at(core, &last) :
				      planned_egress(core, lsp);
	/* By itself, a second address of the egress is no sign of another holder. */
	if (!found &&
	    (!addr_is_set(&egress) || addr_equal(&egress, &settings->to) ||
	     (!settings->protection.method && !sero_forbids_backup(&sero))))
		return false;
	if (addr_is_set(&egress)) {
		if (!addr_equal(&egress, &settings->to) &&
		    misreads(&egress, &primary, why))
			return true;
		note_primary(core, &known, &egress);
	}
	hear_primary_egress(lsp, &sero, last.flags | plr_egress_flags(lsp->plr),
			    &known);
	shared_set(core, &known);
	return false;
}
