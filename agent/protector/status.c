// SPDX-License-Identifier: GPL-2.0-or-later
/* Sums up, in one state and one sentence, what this router and the others have found. */
#include "protector/internal.h"

#define say(status, ...) \
	snprintf((status)->reason, sizeof((status)->reason), __VA_ARGS__)

static void begin(const struct protector *protector,
		  const struct bypass *bypass, struct protector_status *status)
{
	*status = (struct protector_status){
		.protection = { .method = METHOD_FACILITY,
				.reporter = protector->settings.router_id,
				.proven_at = NEVER,
				.repaired_at = NEVER,
				.restore_at = NEVER },
	};
	if (!bypass)
		return;
	status->protection.primary_egress = bypass->primary_egress;
	status->protection.backup_egress = bypass->backup_egress;
	status->protection.proven_at = bypass->proven_at ?: NEVER;
	if (bypass_is_usable(bypass))
		status->to_backup = bypass_route(bypass);
}

static void conclude(struct protection_status *status, bool is_faulty,
		     const char *fault)
{
	if (is_faulty) {
		say(status, "%s", fault);
		return;
	}
	status->state = STATE_PROTECTED;
	status->reporter = (struct addr){};
	say(status, "If it fails, the traffic moves to %s.",
	    addr_str(&status->backup_egress));
}

static void repaired(struct protection_status *status, const char *cause)
{
	status->state = STATE_REPAIRED;
	status->reporter = (struct addr){};
	say(status, "%s has the traffic: %s.", addr_str(&status->backup_egress),
	    cause);
}

/* What keeps a repair from working, or from ending. */
static void add_fault(struct protection_status *status, const char *fault)
{
	size_t len = strlen(status->reason);

	snprintf(status->reason + len, sizeof(status->reason) - len, " %s",
		 fault);
}

static void describe_repair(const struct shared_address *shared,
			    struct protection_status *status)
{
	const char *cause = shared->repaired_at ? shared->cause :
						  "the operator has forced it";

	status->repaired_at = shared->repaired_at ?: NEVER;
	status->restore_at = shared->restore_at;
	for_each_hop(hop, shared)
		if (!shared->repaired_at && watch_has_switched(&hop->watch))
			cause = hop->watch.group->cause;
	repaired(status, cause);
}

static void describe_hops(const struct shared_address *shared,
			  struct protector_status *status)
{
	for_each_hop(hop, shared) {
		if (hop->watch.group && !status->protection.group)
			status->protection.group = hop->watch.group->id;
		if (!shared->repaired_at)
			status->to_primary = (struct protector_route){
				.fec = shared->settings.address,
				.label = shared->bypass.probe_entry.label,
				.next_hop = hop->next_hop.now.id,
			};
	}
}

static bool is_neighbor(const struct shared_address *shared)
{
	const struct protector *protector = shared->protector;
	struct addr neighbor;

	for (size_t i = 0;
	     ted_neighbor_at(protector->ted, &shared->bypass.primary_egress, i,
			     &neighbor);
	     i++)
		if (addr_equal(&neighbor, &protector->settings.router_id))
			return true;
	return false;
}

static void describe_plr(const struct shared_address *shared,
			 struct protection_status *status)
{
	char fault[NOTE_FAULT_SIZE];

	status->branch_node = shared->protector->settings.router_id;
	if (!addr_is_set(&status->primary_egress)) {
		say(status,
		    "The topology does not show two routers that advertise the address at different costs. Run \"rsvpctl check\" on both egresses.");
	} else if (!egress_plr_is_repairing(shared)) {
		conclude(status, egress_plr_fault(shared, fault), fault);
		/* Its link is only a spare, and the PLR on the way speaks for the traffic. */
		if (egress_plr_is_bystander(shared) && is_neighbor(shared) &&
		    egress_plr_knows_primary(shared))
			status->role = PROTECTION_ROLE_NONE;
	} else {
		describe_repair(shared, status);
		if (bypass_fault(shared->protector, &shared->bypass, fault))
			add_fault(status, fault);
		else if (is_fresh(shared->protector,
				  shared->bypass.primary.heard_at) &&
			 shared->bypass.primary.note.fault[0])
			add_fault(status, shared->bypass.primary.note.fault);
	}
}

static void describe_primary(const struct shared_address *shared,
			     struct protector_status *all)
{
	struct protection_status *status = &all->protection;
	char fault[NOTE_FAULT_SIZE];

	all->takeover = primary_takeover(shared);
	if (shared->leaving_since)
		repaired(status, "this router is drained");
	else if (primary_fault(shared, fault))
		conclude(status, true, fault);
	else if (!addr_is_set(&status->backup_egress))
		say(status,
		    "No other router advertises the address. Run \"rsvpctl check\" on the backup egress.");
	else if (verdicts_flags(shared) & NOTE_REPAIRED)
		repaired(status, "a PLR has switched");
	else
		conclude(status,
			 verdicts_fault(shared, &status->reporter, fault),
			 fault);
}

static void describe_backup(const struct shared_address *shared,
			    struct protector_status *all)
{
	struct protection_status *status = &all->protection;
	char fault[NOTE_FAULT_SIZE];

	status->context = shared->context;
	if (shared->context)
		all->to_backup = (struct protector_route){
			.fec = shared->settings.address,
			.label = shared->bypass.probe_entry.label,
			.context = shared->context,
		};
	if (shared->is_routed && egress_plr_is_repairing(shared))
		describe_repair(shared, status);
	else if (shared->is_routed && verdicts_flags(shared) & NOTE_REPAIRED)
		repaired(status, "a PLR has switched");
	else
		conclude(status,
			 backup_fault(shared->protector,
				      &status->primary_egress, shared, fault) ||
				 verdicts_fault(shared, &status->reporter,
						fault),
			 fault);
	if (status->state == STATE_REPAIRED)
		all->takeover = TAKEOVER_IMPOSSIBLE;
}

void status_of_address(const struct shared_address *shared,
		       struct protector_status *status)
{
	const struct protector *protector = shared->protector;

	begin(protector, &shared->bypass, status);
	status->address = shared->settings.address;
	snprintf(status->name, sizeof(status->name), "%s",
		 addr_str(&status->address));
	status->protection.role = shared->role ?: PROTECTION_ROLE_PLR;
	status->has_labels = shared->role == PROTECTION_ROLE_PRIMARY_EGRESS ||
			     shared->had_hops || shared->is_routed;
	describe_hops(shared, status);
	switch (shared->role) {
	case PROTECTION_ROLE_PLR:
		describe_plr(shared, &status->protection);
		break;
	case PROTECTION_ROLE_PRIMARY_EGRESS:
		describe_primary(shared, status);
		break;
	case PROTECTION_ROLE_BACKUP_EGRESS:
		describe_backup(shared, status);
		break;
	default:
		say(&status->protection, "%s",
		    protector->ted ? "ldpd has not answered." :
				     "There is no topology; see \"show ted\".");
	}
}

static bool link_fault(const struct protector *protector,
		       const struct customer_link *link, char *fault)
{
	struct service_health health;
	const struct bypass *bypass;

	if (!link->backup)
		return faulty(fault, "This router has no backup-egress block.");
	bypass = &link->backup->bypass;
	if (!link->is_running)
		return faulty(fault, "The link is down.");
	if (links_fault(protector, fault) ||
	    bypass_fault(protector, bypass, fault))
		return true;
	if (!service_backup_is_safe(protector->env.services,
				    &bypass->backup_egress, 0, false, &health))
		return faulty(fault, "The backup may not be used: %s.",
			      health.reason);
	if (watch_fault(&link->watch, link->name, fault))
		return true;
	return !link->n_labels &&
	       faulty(fault, "No pinned label of VRF %s has a leg for the link.",
		      link->vrf.name);
}

static void status_of_link(const struct protector *protector,
			   const struct customer_link *link,
			   struct protector_status *all)
{
	struct protection_status *status = &all->protection;
	const struct watch *watch = &link->watch;
	char fault[NOTE_FAULT_SIZE];

	begin(protector, link->backup ? &link->backup->bypass : NULL, all);
	snprintf(all->name, sizeof(all->name), "%s", link->name);
	all->has_labels = true;
	status->role = PROTECTION_ROLE_PLR;
	status->branch_node = protector->settings.router_id;
	status->group = watch->group ? watch->group->id : 0;
	if (watch_has_switched(watch)) {
		status->repaired_at = watch->group->switched_at;
		status->restore_at = watch_restore_at(protector, watch);
		repaired(status, watch->group->cause);
	} else if (watch_is_forced(watch)) {
		repaired(status, "the operator has forced it");
	} else {
		conclude(status, link_fault(protector, link, fault), fault);
	}
}

static bool matches_a_link(const struct protector *protector, const char *name)
{
	const struct customer_link *link;

	TAILQ_FOREACH(link, &protector->links, link)
		if (!fnmatch(name, link->name, 0))
			return true;
	return false;
}

bool protector_status_at(struct protector *protector, size_t index,
			 struct protector_status *status)
{
	const struct shared_address *shared;
	const struct customer_link *link;

	if (!protector)
		return false;
	TAILQ_FOREACH(shared, &protector->addresses, link)
		if (!shared->removed_at && !index--) {
			status_of_address(shared, status);
			return true;
		}
	TAILQ_FOREACH(link, &protector->links, link)
		if (!index--) {
			status_of_link(protector, link, status);
			return true;
		}
	for (size_t i = 0; i < protector->settings.n_links; i++) {
		const char *name = protector->settings.links[i].name;

		if (matches_a_link(protector, name) || index--)
			continue;
		begin(protector, NULL, status);
		snprintf(status->name, sizeof(status->name), "%s", name);
		status->has_labels = true;
		status->protection.role = PROTECTION_ROLE_PLR;
		say(&status->protection, "No link in a VRF has that name.");
		return true;
	}
	return false;
}
