// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The two egresses of a shared address. Each advertises it by way of an lsp
 * device, which goes with the module, and only while it can deliver the traffic.
 *
 * The primary egress holds the address, so that LDP gives it implicit null. The backup
 * egress has a route to it instead, so that LDP gives it a real label.
 */
#include "protector/internal.h"

/* For the PLRs to hear of a drain. Then the IGP is told in any case. */
#define LEAVE_TIME (3 * TICK)

void verdict_note(struct shared_address *shared, const struct addr *from,
		  const struct note *note)
{
	struct verdict *slot = shared->verdicts;

	for (size_t i = 0; i < MAX_VERDICTS; i++) {
		struct verdict *each = &shared->verdicts[i];

		if (addr_equal(&each->from, from)) {
			slot = each;
			break;
		}
		if (each->heard_at < slot->heard_at)
			slot = each;
	}
	*slot = (struct verdict){ *from, now_of(shared->protector), *note };
}

uint8_t verdicts_flags(const struct shared_address *shared)
{
	uint8_t flags = 0;

	for (size_t i = 0; i < MAX_VERDICTS; i++)
		if (is_fresh(shared->protector, shared->verdicts[i].heard_at))
			flags |= shared->verdicts[i].note.flags;
	return flags;
}

static const struct note *verdict_from(const struct shared_address *shared,
				       const struct addr *from)
{
	for (size_t i = 0; i < MAX_VERDICTS; i++)
		if (addr_equal(&shared->verdicts[i].from, from) &&
		    is_fresh(shared->protector, shared->verdicts[i].heard_at))
			return &shared->verdicts[i].note;
	return NULL;
}

bool verdicts_fault(const struct shared_address *shared, struct addr *reporter,
		    char *fault)
{
	const struct addr *primary = &shared->bypass.primary_egress;
	size_t i;

	for (i = 0;
	     ted_neighbor_at(shared->protector->ted, primary, i, reporter);
	     i++) {
		const struct note *note = verdict_from(shared, reporter);

		if (!note)
			return faulty(fault,
				      "%s is a neighbour of the primary egress, but sends no probe. See that rsvpted runs there with \"protect-egress %s;\", and run \"rsvpctl check\" there.",
				      addr_str(reporter),
				      addr_str(&shared->settings.address));
		if (note->fault[0])
			return faulty(fault, "PLR %s reports: %s",
				      addr_str(reporter), note->fault);
	}
	*reporter = shared->protector->settings.router_id;
	return !i && faulty(fault, "The topology shows no neighbour of %s.",
			    addr_str(primary));
}

static bool primary_forbids(const struct shared_address *shared,
			    struct service_health *health)
{
	struct services *services = shared->protector->env.services;

	return shared->is_held && service_egress_ready(services, true) &&
	       !service_backup_is_safe(services, &shared->bypass.backup_egress,
				       0, false, health);
}

static bool mirror_fault(const struct shared_address *shared, char *fault)
{
	const struct addr *self = &shared->protector->settings.router_id;
	struct service_health health;

	if (primary_forbids(shared, &health))
		return faulty(fault, "The backup may not be used: %s.",
			      health.reason);
	if (!service_backup_health(shared->protector->env.services,
				   &shared->bypass.backup_egress, &health))
		return faulty(fault,
			      "%s has no backup-egress block for the router that shares the address.",
			      addr_str(self));
	return !health.ok &&
	       faulty(fault, "Not all traffic would arrive, says %s: %s.",
		      addr_str(self), health.reason);
}

/* The PLRs take the cheaper of the two for the primary egress. */
static bool cost_fault(const struct shared_address *shared, char *fault)
{
	const struct addr *primary = &shared->bypass.primary_egress;
	const struct addr *backup = &shared->bypass.backup_egress;
	const struct addr *address = &shared->settings.address;
	const struct ted *ted = shared->protector->ted;

	return ted_holds(ted, primary, address) &&
	       ted_holds(ted, backup, address) &&
	       ted_igp_cost(ted, backup, address, backup) <=
		       ted_igp_cost(ted, primary, address, primary) &&
	       faulty(fault,
		      "Backup egress %s must advertise the address at a higher metric than %s. See \"show setup\" there.",
		      addr_str(backup), addr_str(primary));
}

static bool own_fault(const struct shared_address *shared, char *fault)
{
	const struct protector *protector = shared->protector;
	const struct addr *self = &protector->settings.router_id;
	const struct service_findings *own =
		service_own_findings(protector->env.services);
	const char *holder = world(protector, holder, &shared->settings.address);

	if (holder && holder[0])
		return faulty(fault,
			      "%s holds the address on %s, and so would attract traffic too early after a reboot. Delete it there: the agent adds it when it is ready.",
			      addr_str(self), holder);
	if (!shared->is_held)
		return faulty(fault,
			      "%s does not advertise the address yet, since it waits for its labels and its backup egress.",
			      addr_str(self));
	if (!ted_holds(protector->ted, self, &shared->settings.address))
		return faulty(fault,
			      "The IGP of %s does not advertise the address. See \"show setup\" there.",
			      addr_str(self));
	return !own->sites.ok &&
	       faulty(fault,
		      "The primary egress cannot deliver every service: %s.",
		      own->sites.reason);
}

bool primary_fault(const struct shared_address *shared, char *fault)
{
	return own_fault(shared, fault) || cost_fault(shared, fault) ||
	       mirror_fault(shared, fault) ||
	       links_fault(shared->protector, fault) ||
	       mpls_input_fault(shared->protector, fault);
}

enum takeover primary_takeover(const struct shared_address *shared)
{
	char fault[NOTE_FAULT_SIZE];

	if (!shared->is_held)
		return TAKEOVER_DONE;
	if (shared->leaving_since)
		return TAKEOVER_READY;
	if (!ted_holds(shared->protector->ted, &shared->bypass.backup_egress,
		       &shared->settings.address) ||
	    mirror_fault(shared, fault) ||
	    verdicts_flags(shared) & NOTE_BACKUP_FAULTY)
		return TAKEOVER_IMPOSSIBLE;
	return TAKEOVER_READY;
}

static void hold(struct shared_address *shared, bool holds)
{
	if (holds == shared->is_held || world(shared->protector, hold_address,
					      &shared->settings.address, holds))
		return;
	shared->is_held = holds;
	protector_log(shared->protector, LOG_NOTICE, "%s %s",
		      holds ? "advertising" : "withdrawing",
		      addr_str(&shared->settings.address));
}

void primary_run(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	const char *holder = world(protector, holder, &shared->settings.address);

	/* So it stays through a restart of the agent, but not through a reboot. */
	shared->is_held = holder;
	if (holder && holder[0])
		return;
	if (!world(protector, is_draining))
		shared->leaving_since = 0;
	else if (!shared->leaving_since &&
		 primary_takeover(shared) != TAKEOVER_IMPOSSIBLE)
		shared->leaving_since = now_of(protector);

	if (!shared->leaving_since)
		hold(shared,
		     shared->is_held ||
			     service_egress_ready(protector->env.services,
						  false));
	else if (task_due(&shared->task, shared->leaving_since + LEAVE_TIME))
		hold(shared, false);
}

void primary_withdraw(struct shared_address *shared)
{
	hold(shared, false);
}

bool backup_is_unsure(const struct shared_address *shared)
{
	return !shared->knows_sid || !shared->context;
}

bool backup_is_unsafe(const struct shared_address *shared, char *fault)
{
	const struct protector *protector = shared->protector;
	const struct addr *self = &protector->settings.router_id;
	const struct addr *address = &shared->settings.address;
	const char *holder = world(protector, holder, address);
	bool has_sid = is_real_label(shared->sid.label);

	if (holder)
		return faulty(fault,
			      "%s holds the address%s%s, so it may get the primary egress's labels with none on top. Delete it there: the agent gives it a route instead.",
			      addr_str(self), holder[0] ? " on " : "", holder);
	if (has_sid && !shared->sid.keeps_label)
		return faulty(fault,
			      "The SID of %s on %s needs no-php-flag, and no explicit-null. Until then that router does not advertise it.",
			      addr_str(address), addr_str(self));
	if (!has_sid &&
	    (!protector->n_bindings ||
	     ted_sid_label(protector->ted, &shared->bypass.primary_egress,
			   address) != LABEL_NONE))
		return faulty(fault,
			      "%s gives %s no SID%s, so it does not advertise it.",
			      addr_str(self), addr_str(address),
			      protector->n_bindings ? "" : " and runs no LDP");
	if (has_sid && world(protector, loopback_takes_labels))
		return faulty(fault,
			      "On %s, net.mpls.conf.lo.input must be 0. Without the module's entry, FRR's own route for the SID would lead into the wrong VPN.",
			      addr_str(self));
	if (has_sid && !shared->is_shadowed[ENTRY_SR])
		return faulty(fault,
			      "The module of %s has no entry for SID label %u.",
			      addr_str(self), shared->sid.label);
	return route_fault(shared, fault) || links_fault(protector, fault);
}

/* One that has the traffic keeps it. */
bool backup_stands_back(const struct shared_address *shared)
{
	return world(shared->protector, is_draining) &&
	       shared->primary_has_it &&
	       !(verdicts_flags(shared) & NOTE_REPAIRED);
}

static bool advertising_fault(const struct shared_address *shared, char *fault)
{
	const struct addr *self = &shared->protector->settings.router_id;

	if (backup_stands_back(shared))
		return faulty(fault, "Backup egress %s is drained.",
			      addr_str(self));
	if (!shared->knows_sid)
		return faulty(fault,
			      "The agent of %s cannot read the IGP's configuration.",
			      addr_str(self));
	if (backup_is_unsafe(shared, fault))
		return true;
	if (!ted_holds(shared->protector->ted, self, &shared->settings.address))
		return faulty(fault,
			      "The IGP of %s does not advertise the address. See \"show setup\" there. After a restart, isisd needs a \"redistribute\" line that has a route-map entered again.",
			      addr_str(self));
	return cost_fault(shared, fault) || shadows_fault(shared, fault);
}

bool backup_fault(struct protector *protector, const struct addr *primary_egress,
		  const struct shared_address *shared, char *fault)
{
	const struct context_label *label = context_label_of(protector,
							     primary_egress);
	const struct addr *self = &protector->settings.router_id;
	struct service_findings found;

	if (!label)
		return faulty(fault, "%s has no primary-egress block for %s.",
			      addr_str(self), addr_str(primary_egress));
	/* It can lead into the wrong VPN, so no other fault may hide it. */
	if (shared && !backup_is_unsure(shared) &&
	    backup_is_unsafe(shared, fault))
		return true;
	service_standby_findings(protector->env.services, primary_egress,
				 &found);
	if (!found.health.ok)
		return faulty(fault,
			      "Not all traffic would arrive, says %s: %s.",
			      addr_str(self), found.health.reason);
	if (!label->is_installed)
		return faulty(fault, "%s has no context label for %s.",
			      addr_str(self), addr_str(primary_egress));
	if (shared && advertising_fault(shared, fault))
		return true;
	/* A primary egress whose link is down lacks its sites, and that is no fault of ours. */
	return !found.sites.ok && !found.primary_lacks_sites &&
	       faulty(fault, "Not all traffic would arrive, says %s: %s.",
		      addr_str(self), found.sites.reason);
}

static void answer_as_backup(struct protector *protector,
			     const struct shared_address *shared,
			     const struct addr *fec, uint32_t context,
			     struct note *reply)
{
	const struct addr *primary = &reply->primary_egress;
	const struct context_label *label;

	if (!addr_equal(fec, primary) &&
	    (!shared || shared->role != PROTECTION_ROLE_BACKUP_EGRESS ||
	     !addr_equal(&shared->bypass.primary_egress, primary))) {
		faulty(reply->fault,
		       "%s needs \"protect-egress %s;\", and that shared-address in its primary-egress block for %s.",
		       addr_str(&reply->backup_egress), addr_str(fec),
		       addr_str(primary));
		return;
	}
	backup_fault(protector, primary, shared, reply->fault);
	label = context_label_of(protector, primary);
	if (!label || !label->is_installed ||
	    (shared && backup_stands_back(shared)))
		return;
	reply->label = label->entry.label;
	if (context == label->context)
		reply->flags |= NOTE_IN_CONTEXT;
}

static void answer_as_primary(const struct shared_address *shared,
			      const struct addr *fec, struct note *reply)
{
	struct service_health health;

	if (!shared || shared->role != PROTECTION_ROLE_PRIMARY_EGRESS) {
		/* Nothing holds its traffic back, so it gets it. */
		reply->flags |= NOTE_READY;
		if (!shared || !cost_fault(shared, reply->fault))
			faulty(reply->fault,
			       "%s needs \"protect-egress %s;\", and that address as an own-address.",
			       addr_str(&reply->primary_egress), addr_str(fec));
		return;
	}
	reply->flags |= NOTE_IS_PRIMARY;
	primary_fault(shared, reply->fault);
	if (shared->leaving_since)
		reply->flags |= NOTE_LEAVING;
	else if (shared->is_held)
		reply->flags |= NOTE_READY;
	if (primary_forbids(shared, &health))
		reply->flags |= NOTE_FORBIDS;
}

/* The module still has the context label, though this agent has not adopted it yet. */
static bool is_starting(struct protector *protector, const struct note *note)
{
	return inherited_entry_of(&protector->owner,
				  cookie_of_address(ENTRY_CONTEXT,
						    &note->primary_egress)) &&
	       context_label_of(protector, &note->primary_egress);
}

bool protector_answer(struct protector *protector, usec_t now,
		      const struct addr *fec, const struct addr *from,
		      uint32_t context, const struct note *request,
		      struct note *reply)
{
	struct shared_address *shared = shared_address_find(protector, fec);
	bool as_backup = request->flags & NOTE_TO_BACKUP;

	tasks_advance(protector->tasks, now);
	if (shared && shared->removed_at)
		shared = NULL;
	/* An agent that has just started would only take back what is still true. */
	if (!addr_equal(as_backup ? &request->backup_egress :
				    &request->primary_egress,
			&protector->settings.router_id) ||
	    (shared && shared->role == PROTECTION_ROLE_NONE))
		return false;
	*reply = (struct note){ .primary_egress = request->primary_egress,
				.backup_egress = request->backup_egress,
				.flags = request->flags & NOTE_TO_BACKUP };
	if (shared && request->flags & NOTE_VERDICT &&
	    addr_equal(&request->primary_egress, &shared->bypass.primary_egress))
		verdict_note(shared, from, request);
	if (as_backup)
		answer_as_backup(protector, shared, fec, context, reply);
	else
		answer_as_primary(shared, fec, reply);
	return !as_backup || reply->label || !is_starting(protector, reply);
}
