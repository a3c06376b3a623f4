// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The PLR of a shared address, which the backup egress is too (RFC 8679 section 5.10).
 *
 * Its primary next hops are those of FRR's route to the primary egress's own address.
 * The route to the shared address would be the same, but it is hidden wherever the
 * agent has a route of its own.
 *
 * A repair outlasts the IGP's convergence, in which FRR's new route may loop. It ends
 * when the primary egress answers a probe along that route.
 */
#include "protector/internal.h"

#define LOOPBACK_IFINDEX 1
/* While the primary egress may be back, or have another way. */
#define SEEK_INTERVAL (200 * MSEC)
/* For a primary egress that advertises the address, but whose agent says nothing. */
#define SILENT_WAIT (60 * SEC)

static const struct addr *primary_of(const struct shared_address *shared)
{
	return &shared->bypass.primary_egress;
}

static uint64_t cost_to_primary(const struct shared_address *shared,
				const struct addr *from)
{
	return ted_igp_cost(shared->protector->ted, from,
			    &shared->settings.address, primary_of(shared));
}

static void read_topology(struct shared_address *shared)
{
	const struct addr *self = &shared->protector->settings.router_id;
	const struct ted *ted = shared->protector->ted;
	uint64_t cost = cost_to_primary(shared, self);
	struct addr neighbor;

	shared->is_current = true;
	shared->primary_has_it = cost != UINT64_MAX;
	shared->is_on_the_way = false;
	for (size_t i = 0; shared->primary_has_it && !shared->is_on_the_way &&
			   shared->role == PROTECTION_ROLE_BACKUP_EGRESS &&
			   ted_neighbor_at(ted, self, i, &neighbor);
	     i++)
		shared->is_on_the_way = cost_to_primary(shared, &neighbor) ==
					cost + ted_igp_cost(ted, &neighbor,
							    self, NULL);
}

static void find_route(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	uint32_t label = LABEL_NONE;

	for (int source = 0; source < N_SHADOWS; source++) {
		label = label_at(protector, source,
				 &protector->settings.router_id,
				 primary_of(shared));
		if (is_real_label(label)) {
			shared->route_source = source;
			break;
		}
	}
	if (label == shared->route_label)
		return;
	shared->route.n_hops = 0;
	if (!is_real_label(label) ||
	    !world(protector, read_label, label, &shared->route))
		shared->route_label = label;
}

/*
 * With the neighbour's label for the shared address, the PLR further on protects the
 * packet. But a neighbour that prefers the backup egress might send it back.
 */
static uint32_t label_towards(const struct shared_address *shared,
			      const struct addr *neighbor, uint32_t own_label)
{
	const struct addr *address = &shared->settings.address;
	const struct protector *protector = shared->protector;
	uint32_t label = label_at(protector, shared->route_source, neighbor,
				  address);

	return is_real_label(label) &&
			       cost_to_primary(shared, neighbor) <
				       ted_igp_cost(protector->ted, neighbor,
						    address,
						    &shared->bypass
							     .backup_egress) ?
		       label :
		       own_label;
}

static struct hop *hop_for(struct shared_address *shared,
			   const struct label_hop *way)
{
	struct hop *hop;

	TAILQ_FOREACH(hop, &shared->hops, link)
		if (hop->way.ifindex == way->ifindex &&
		    addr_equal(&hop->way.gateway, &way->gateway))
			return hop;
	hop = zalloc(sizeof(*hop));
	if (!hop)
		return NULL;
	hop->watch.sound_since = NEVER;
	TAILQ_INSERT_TAIL(&shared->hops, hop, link);
	/* An answer that came another way says nothing of this one. */
	shared->repair_sequence = shared->bypass.sequence;
	shared->bypass.probe_at = 0;
	return hop;
}

static void follow_route(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	struct hop *hop;

	TAILQ_FOREACH(hop, &shared->hops, link)
		hop->is_wanted = false;
	for (size_t i = 0; i < shared->route.n_hops; i++) {
		const struct label_hop *way = &shared->route.hops[i];
		struct addr neighbor;

		hop = hop_for(shared, way);
		if (!hop)
			continue;
		hop->way = *way;
		if (ted_router_of(protector->ted, &way->gateway, &neighbor)) {
			hop->is_known = true;
			hop->is_direct = addr_equal(&neighbor,
						    primary_of(shared));
			if (!hop->is_direct)
				hop->way.label = label_towards(shared, &neighbor,
							       way->label);
		}
		hop->is_wanted =
			!next_hop_install(protector->env.fib, &hop->next_hop,
					  next_hop_through(way->ifindex,
							   &way->gateway,
							   LABEL_NONE,
							   LABEL_NONE));
	}
}

static void watch_hops(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	struct backbone_link link;

	for_each_hop(hop, shared)
		if (hop->is_direct &&
		    world(protector, link_towards, &hop->way.gateway, &link))
			watch_link(protector, &hop->watch, link.state,
				   &hop->way.gateway, link.echo_interval);
}

static void arm_hops(struct shared_address *shared)
{
	int backup_link = shared->context ? LOOPBACK_IFINDEX :
					    shared->bypass.next_hop.now.ifindex;

	for_each_hop(hop, shared)
		watch_arm(shared->protector, &hop->watch, hop->way.ifindex,
			  hop->is_direct && egress_plr_has_backup(shared) ?
				  backup_link :
				  0);
}

/* Why no packet should go to the primary egress, or NULL. */
static const char *cause_of_repair(const struct shared_address *shared)
{
	const struct answer *answer = &shared->bypass.primary;
	const char *cause = NULL;

	if (answer->note.flags & NOTE_LEAVING &&
	    is_fresh(shared->protector, answer->heard_at))
		return "the primary egress is drained";
	for_each_hop(hop, shared) {
		if (!watch_has_switched(&hop->watch))
			return shared->primary_has_it ?
				       NULL :
				       "the primary egress does not advertise the address";
		cause = hop->watch.group->cause;
	}
	/* An agent that has just started may only lack FRR's labels. */
	if (!cause && (shared->had_hops || !shared->primary_has_it))
		return "FRR has no labelled route to the primary egress";
	return cause;
}

static bool primary_is_back(const struct shared_address *shared)
{
	const struct answer *answer = &shared->bypass.primary;

	return is_fresh(shared->protector, answer->heard_at) &&
	       (int32_t)(answer->sequence - shared->repair_sequence) > 0 &&
	       answer->note.flags & NOTE_READY;
}

/* When the traffic may return to @hop, or NEVER. */
static usec_t return_at(const struct shared_address *shared,
			const struct hop *hop)
{
	const struct protector *protector = shared->protector;
	usec_t at = hop->is_direct ? watch_restore_at(protector, &hop->watch) :
				     0;

	if (at == NEVER || !shared->primary_has_it)
		return NEVER;
	if (primary_is_back(shared))
		return at;
	if (is_fresh(protector, shared->bypass.primary.heard_at))
		return NEVER;
	return MAX(at, shared->repaired_at) + SILENT_WAIT;
}

static void restore_hops(struct shared_address *shared)
{
	bool may_return = false;

	shared->restore_at = NEVER;
	for_each_hop(hop, shared) {
		usec_t at;

		if (!shared->repaired_at && !watch_has_switched(&hop->watch))
			continue;
		at = return_at(shared, hop);
		if (at == NEVER || !task_due(&shared->task, at)) {
			shared->restore_at = MIN(shared->restore_at, at);
			continue;
		}
		watch_restore(shared->protector, &hop->watch);
		may_return = true;
	}
	/* With nothing to repair with, any way is better than none. */
	if ((may_return || !egress_plr_has_backup(shared)) &&
	    !cause_of_repair(shared))
		shared->repaired_at = 0;
}

static void review_repair(struct shared_address *shared)
{
	const char *cause = cause_of_repair(shared);

	if (cause && !shared->repaired_at) {
		shared->repaired_at = now_of(shared->protector);
		shared->repair_sequence = shared->bypass.sequence;
		shared->bypass.probe_at = 0;
		snprintf(shared->cause, sizeof(shared->cause), "%s", cause);
	}
	restore_hops(shared);
	for_each_hop(hop, shared)
		shared->had_hops = true;
}

void egress_plr_run(struct shared_address *shared)
{
	struct protector *protector = shared->protector;

	if (shared->role == PROTECTION_ROLE_BACKUP_EGRESS) {
		const struct context_label *label =
			context_label_of(protector, primary_of(shared));

		shared->context = label ? label->context : 0;
	} else if (addr_is_set(&shared->bypass.backup_egress)) {
		bypass_compute(protector, &shared->bypass);
	}
	if (!shared->is_current)
		read_topology(shared);
	find_route(shared);
	follow_route(shared);
	watch_hops(shared);
	review_repair(shared);
	arm_hops(shared);
}

void egress_plr_retire_hops(struct shared_address *shared, bool all)
{
	struct protector *protector = shared->protector;
	struct hop *hop, *next;

	TAILQ_FOREACH_SAFE(hop, &shared->hops, link, next) {
		if (hop->is_wanted && !all)
			continue;
		watch_stop(protector, &hop->watch);
		if (!next_hop_uninstall(&protector->owner, &hop->next_hop) &&
		    !all)
			continue;
		TAILQ_REMOVE(&shared->hops, hop, link);
		free(hop);
	}
}

static bool is_last_hop(const struct shared_address *shared)
{
	for_each_hop(hop, shared)
		if (hop->is_direct)
			return true;
	return false;
}

bool egress_plr_is_bystander(const struct shared_address *shared)
{
	for_each_hop(hop, shared)
		if (hop->is_direct || !hop->is_known)
			return false;
	return shared->route.n_hops;
}

bool egress_plr_is_repairing(const struct shared_address *shared)
{
	for_each_hop(hop, shared)
		if (watch_has_switched(&hop->watch) ||
		    watch_is_forced(&hop->watch))
			return true;
	return shared->repaired_at && egress_plr_has_backup(shared);
}

static bool hop_fault(const struct shared_address *shared,
		      const struct hop *hop, char *fault)
{
	struct backbone_link link;

	if (!world(shared->protector, link_towards, &hop->way.gateway, &link))
		return faulty(fault,
			      "No interface has the subnet of next hop %s.",
			      addr_str(&hop->way.gateway));
	return watch_fault(&hop->watch, link.state->name, fault);
}

bool egress_plr_fault(const struct shared_address *shared, char *fault)
{
	const struct protector *protector = shared->protector;
	const struct answer *answer = &shared->bypass.primary;

	if (!egress_plr_knows_primary(shared) &&
	    is_fresh(protector, answer->heard_at) && answer->note.fault[0])
		return faulty(fault, "%s", answer->note.fault);
	for_each_hop(hop, shared)
		if (!hop->is_known)
			return faulty(fault,
				      "The topology lacks the link to next hop %s. Give both its ends link-params.",
				      addr_str(&hop->way.gateway));
	if (!shared->route.n_hops && !shared->repaired_at)
		return faulty(fault,
			      "FRR has no labelled route to %s, which needs a node SID or an LDP label.",
			      addr_str(primary_of(shared)));
	if (!is_last_hop(shared) && !shared->repaired_at)
		return faulty(fault,
			      "FRR's label for %s does not lead straight to that router, so this one is not its PLR.",
			      addr_str(primary_of(shared)));
	if (links_fault(protector, fault) || shadows_fault(shared, fault))
		return true;
	if (!addr_is_set(&shared->bypass.backup_egress))
		return faulty(fault,
			      "Only %s advertises the address. Run \"rsvpctl check\" on its backup egress.",
			      addr_str(primary_of(shared)));
	if (shared->role == PROTECTION_ROLE_PLR ?
		    bypass_fault(protector, &shared->bypass, fault) :
		    backup_fault(shared->protector, primary_of(shared), shared,
				 fault))
		return true;
	if (!is_fresh(protector, answer->heard_at))
		return faulty(fault,
			      "Primary egress %s answers no probe. See that rsvpted runs there, and that an interface statement names each of its links.",
			      addr_str(primary_of(shared)));
	if (answer->note.fault[0])
		return faulty(fault, "%s", answer->note.fault);
	for_each_hop(hop, shared)
		if (hop->is_direct && hop_fault(shared, hop, fault))
			return true;
	return false;
}

/* A neighbour whose route goes another way has no fault to report. */
static struct note verdict_of(const struct shared_address *shared)
{
	struct note note = { .flags = NOTE_VERDICT };
	char fault[NOTE_FAULT_SIZE];

	if (egress_plr_is_repairing(shared))
		note.flags |= NOTE_REPAIRED;
	else if (!egress_plr_is_bystander(shared))
		egress_plr_fault(shared, note.fault);
	if (shared->role == PROTECTION_ROLE_PLR ?
		    bypass_fault(shared->protector, &shared->bypass, fault) :
		    backup_fault(shared->protector, primary_of(shared), shared,
				 fault))
		note.flags |= NOTE_BACKUP_FAULTY;
	return note;
}

void egress_plr_probe(struct shared_address *shared)
{
	struct protector *protector = shared->protector;
	struct fib_leg legs[LABEL_ROUTE_MAX_HOPS + 1];
	struct bypass *bypass = &shared->bypass;
	size_t n_legs = 0, n_hops;
	struct note note;

	for_each_hop(hop, shared)
		legs[n_legs++] = hop_leg(hop);
	n_hops = n_legs;
	if (shared->context)
		legs[n_legs++] = backup_leg(shared);
	bypass_offer_legs(protector, bypass, legs, n_legs);
	if (!task_due(&shared->task, bypass->probe_at))
		return;
	bypass->probe_at = now_of(protector) +
			   (shared->repaired_at && n_hops &&
					    shared->primary_has_it &&
					    !primary_is_back(shared) ?
				    SEEK_INTERVAL :
				    TICK);
	task_at(&shared->task, bypass->probe_at);
	note = verdict_of(shared);
	if (n_hops)
		bypass_probe_primary(protector, bypass,
				     legs[shared->n_rounds++ % n_hops].next_hop,
				     note);
	if (shared->context)
		verdict_note(shared, &protector->settings.router_id, &note);
	else
		bypass_probe(protector, bypass, note);
}
