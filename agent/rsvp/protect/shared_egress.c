// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whose labels an LSP that ends here carries. Only the operator's word makes
 * this router stand in for another, and any doubt makes it refuse the LSP.
 */
#include <stdio.h>

#include "rsvp/neighbor/interface.h"
#include "rsvp/protect/shared.h"

#define for_each_own_address(at, interface, core)                   \
	LIST_FOREACH(interface, &(core)->speaker->interfaces, link) \
		for ((at) = (interface)->state.addresses;           \
		     (at) < (interface)->state.addresses +          \
				    (interface)->state.n_addresses; \
		     (at)++)

#define REFUSE(why, ...) \
	(snprintf(why, REASON_SIZE, __VA_ARGS__), EGRESS_REFUSED)

static bool is_router_id(const struct core *core, const struct addr *address)
{
	return addr_equal(address, router_id(core->speaker, address->family));
}

/* Its router-id, or an address that the operator says is its own. */
static bool is_surely_own(const struct core *core, const struct addr *address)
{
	const struct protection_settings *settings = &core->settings->protection;

	return is_router_id(core, address) ||
	       addr_is_among(address, settings->own_addresses,
			     settings->n_own_addresses) ||
	       addr_is_among(address, core->settings->paired,
			     core->settings->n_paired);
}

static bool stands_in_for_any(const struct core *core, int family)
{
	const struct interface *interface;
	const struct prefix *own;
	struct addr primary;

	for_each_own_address(own, interface, core)
		if (own->addr.family == family &&
		    service_primary_of(core->env.services, &own->addr, &primary))
			return true;
	return false;
}

/*
 * What the topology has shown before says more than the costs, which an operator
 * raises to drain a router. That we mirror to @other proves little, since it may
 * also mirror to us, and a statement may be missing here.
 */
static struct addr choose_primary(const struct core *core,
				  const struct addr *address,
				  const struct addr *other,
				  const struct addr *listed)
{
	const struct shared_address *known = shared_find(core, address);
	const struct addr *self = router_id(core->speaker, address->family);
	unsigned int roles = service_roles_of(core->env.services, other);
	struct addr before = known ? known->primary_egress : (struct addr){ 0 };
	struct addr cheapest;

	if (roles == PARTNER_PRIMARY)
		return *other;
	ted_is_shared(core->ted, address, &cheapest);
	if (roles == PARTNER_BACKUP ||
	    (roles && !addr_is_set(listed) &&
	     stands_in_for_any(core, address->family))) {
		if (addr_equal(&before, self))
			return *self;
		if (addr_is_set(&cheapest))
			return cheapest;
		return addr_is_set(&before) ? before : *self;
	}
	/* Of two backup egresses that are left, neither becomes the primary. */
	if (!roles && addr_is_set(&before) && !addr_equal(&before, self) &&
	    !addr_equal(&before, other))
		return before;
	if (!roles && addr_is_set(listed))
		return *listed;
	/* A cost may be on the wrong router, so by itself it proves nothing. */
	if (!roles && addr_equal(&cheapest, self) && !addr_equal(&before, self))
		return (struct addr){ 0 };
	return addr_is_set(&cheapest) ? cheapest : *listed;
}

void shared_review_address(struct core *core, const struct addr *address)
{
	const struct shared_address *known = shared_find(core, address);
	const struct addr *self = router_id(core->speaker, address->family);
	struct shared_address now = { .address = *address };
	struct addr listed = { 0 }, other;

	if (!addr_is_set(self) || is_router_id(core, address) ||
	    addr_is_link_local(address))
		return;
	service_primary_of(core->env.services, address, &listed);
	if (is_surely_own(core, address)) {
		now.primary_egress = *self;
	} else if (ted_other_holder(core->ted, address, self, &other)) {
		now.primary_egress = choose_primary(core, address, &other,
						    &listed);
		now.is_in_topology = true;
	} else if (addr_is_set(&listed) && !(known && known->is_in_topology)) {
		now.primary_egress = listed;
	} else {
		return;
	}
	shared_set(core, &now);
}

void shared_review_own(struct core *core)
{
	const struct interface *interface;
	const struct prefix *own;

	for_each_own_address(own, interface, core)
		shared_review_address(core, &own->addr);
}

/* Any address of a router may stand in a SERO. */
static bool names_another(const struct core *core, const struct addr *named,
			  const struct addr *primary)
{
	struct addr router;

	if (!addr_is_set(named) || addr_is_local(core->speaker, named))
		return false;
	if (!ted_router_of(core->ted, named, &router))
		router = *named;
	return !addr_equal(&router, primary);
}

static enum egress_kind stand_in(const struct core *core,
				 const struct rsvp_msg *path,
				 const struct addr *primary,
				 char why[REASON_SIZE])
{
	const struct addr *address = &path->session.destination;
	const struct shared_address *known = shared_find(core, address);
	const struct addr *named = &path->sero.primary_egress;
	const struct addr *other = NULL;

	if (!is_surely_own(core, address) && names_another(core, named, primary))
		other = named;
	else if (is_surely_own(core, address) ||
		 addr_equal(&path->sero.backup_egress, primary))
		other = router_id(core->speaker, address->family);
	/* A router that is no longer configured may have been renumbered. */
	else if (known && !addr_equal(&known->primary_egress, primary) &&
		 (is_router_id(core, &known->primary_egress) ||
		  service_roles_of(core->env.services, &known->primary_egress) &
			  PARTNER_PRIMARY))
		other = &known->primary_egress;
	if (!other)
		return EGRESS_STAND_IN;
	return REFUSE(why,
		      "%s is a shared-address of primary-egress %s here, but seems to be that of %s",
		      addr_str(address), addr_str(primary), addr_str(other));
}

static bool is_link_address(const struct core *core, const struct addr *address)
{
	const struct interface *interface;
	const struct prefix *own;

	for_each_own_address(own, interface, core)
		if (interface->settings && addr_equal(&own->addr, address))
			return true;
	return false;
}

/* A backup egress may simply lack the statement for it. */
static bool may_be_shared(const struct core *core, const struct rsvp_msg *path)
{
	const struct addr *address = &path->session.destination;
	unsigned int roles = service_roles_of(core->env.services, NULL);

	if (!(roles & PARTNER_PRIMARY) || is_link_address(core, address))
		return false;
	/* An ingress that names one of our primary egresses as the backup means us. */
	if (addr_is_set(&path->sero.backup_egress) &&
	    service_roles_of(core->env.services, &path->sero.backup_egress) &
		    PARTNER_PRIMARY)
		return false;
	return !(roles & PARTNER_BACKUP) ||
	       !stands_in_for_any(core, address->family);
}

static bool has_backup_egress(const struct core *core,
			      const struct rsvp_msg *path)
{
	const struct protection_settings *settings = &core->settings->protection;

	return service_roles_of(core->env.services, NULL) & PARTNER_BACKUP ||
	       addr_is_set(&path->sero.backup_egress) ||
	       addr_is_set(&settings->announce_ipv4) ||
	       addr_is_set(&settings->announce_ipv6);
}

static enum egress_kind own(const struct core *core,
			    const struct rsvp_msg *path, char why[REASON_SIZE])
{
	const struct addr *address = &path->session.destination;
	const struct shared_address *known = shared_find(core, address);
	const struct sero *sero = &path->sero;
	const struct addr *named = &sero->primary_egress;

	if (addr_is_set(&sero->backup_egress) &&
	    addr_is_local(core->speaker, &sero->backup_egress))
		return REFUSE(why,
			      "its SERO names this router as the backup egress, but %s",
			      is_router_id(core, address) ?
				      "no other as the primary egress" :
				      "its destination is no shared-address of a primary-egress here");
	if (addr_is_set(named) && !addr_is_local(core->speaker, named) &&
	    (!is_surely_own(core, address) ||
	     service_roles_of(core->env.services, named) & PARTNER_PRIMARY))
		return REFUSE(why,
			      "its SERO names %s as the primary egress, but %s is no shared-address of that router here",
			      addr_str(named), addr_str(address));
	if (is_surely_own(core, address) ||
	    (known && is_router_id(core, &known->primary_egress)))
		return EGRESS_OWN;
	if (known && addr_is_set(&known->primary_egress))
		return REFUSE(why,
			      "%s is an address of %s too, whose labels the LSP carries; make it a shared-address of that primary-egress, or else an own-address",
			      addr_str(address),
			      addr_str(&known->primary_egress));
	if (known && known->is_in_topology && !has_backup_egress(core, path))
		return REFUSE(why,
			      "another router holds %s too, and nothing says which is its primary egress; add a backup-egress or an own-address here, or else a shared-address",
			      addr_str(address));
	if (may_be_shared(core, path))
		return REFUSE(why,
			      "%s may be an address of a primary egress too; make it a shared-address of that primary-egress, or else an own-address",
			      addr_str(address));
	return EGRESS_OWN;
}

enum egress_kind shared_place(struct core *core, const struct rsvp_msg *path,
			      struct addr *primary_egress, char why[REASON_SIZE])
{
	const struct addr *address = &path->session.destination;

	if (path_replaces_leaf(path)) {
		*primary_egress = path->sero.primary_egress;
		return EGRESS_STAND_IN;
	}
	if (path_is_backup(path) &&
	    !addr_is_local(core->speaker, &path->sero.primary_egress)) {
		*primary_egress = path->sero.primary_egress;
		return EGRESS_BACKUP;
	}
	shared_review_address(core, address);
	if (service_primary_of(core->env.services, address, primary_egress))
		return stand_in(core, path, primary_egress, why);
	return own(core, path, why);
}
