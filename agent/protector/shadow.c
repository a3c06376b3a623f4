// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The entries of a shared address: one in front of each label that FRR has for it here,
 * and one that this router's own packets are routed into.
 */
#include "protector/internal.h"
#include "te/graph.h"

#define MAX_LEGS (2 * LABEL_ROUTE_MAX_HOPS)
/* After that long, ldpd may have restarted since it was last asked. */
#define LDP_ANSWER_LIFE (3 * SEC)
#define NULL_HOLD_DOWN (60 * SEC)

void shadows_init(struct shared_address *shared)
{
	const struct addr *subject = &shared->settings.address;

	for (int source = 0; source < N_SHADOWS; source++)
		shared->shadows[source].cookie = cookie_of_address(source,
								   subject);
	shared->ingress.cookie = cookie_of_address(ENTRY_INGRESS, subject);
}

/* The backup egress's agent may be dead, and then only the old entries know its label. */
static void adopt_context_label(struct shared_address *shared,
				const struct entry *entry)
{
	const struct inherited_entry *old =
		inherited_entry_of(&shared->protector->owner, entry->cookie);

	for (size_t i = 0; old && i < old->n_legs; i++)
		if (old->legs[i].side == SIDE_BACKUP && !shared->bypass.label &&
		    !shared->bypass.backup.heard_at &&
		    is_real_label(old->legs[i].label)) {
			shared->bypass.label = old->legs[i].label;
			shared->bypass.labelled_at = now_of(shared->protector);
		}
}

void shadows_adopt(struct shared_address *shared)
{
	for (int source = 0; source < N_SHADOWS; source++) {
		entry_adopt_shadow(&shared->protector->owner,
				   &shared->shadows[source]);
		adopt_context_label(shared, &shared->shadows[source]);
	}
}

/* The backup egress's label follows from its own configuration, before it advertises. */
static uint32_t label_to_shadow(const struct shared_address *shared,
				enum entry_role source)
{
	const struct protector *protector = shared->protector;

	if (source == ENTRY_SR &&
	    shared->role == PROTECTION_ROLE_BACKUP_EGRESS &&
	    is_real_label(shared->sid.label))
		return shared->sid.label;
	if (source == ENTRY_LDP && protector->ldp_answered < shared->ldp_doubt)
		return LABEL_NONE;
	return label_at(protector, source, &protector->settings.router_id,
			&shared->settings.address);
}

static size_t list_legs(const struct shared_address *shared, bool to_primary,
			struct fib_leg *legs)
{
	/* With a name and no index, it drops. */
	const struct fib_leg drop = { .action = LEG_DELIVER,
				      .device.name = "-",
				      .label = LABEL_NONE };
	size_t n = 0;

	if (!egress_plr_knows_primary(shared))
		return 0;
	for_each_hop(hop, shared) {
		if (shared->repaired_at || !(to_primary || hop->is_direct))
			continue;
		legs[n++] = hop_leg(hop);
		if (!hop->watch.group)
			continue;
		legs[n] = backup_leg(shared);
		legs[n - 1].group = hop->watch.group->id;
		legs[n].group = hop->watch.group->id;
		legs[n++].side = SIDE_BACKUP;
	}
	if (n)
		return n;
	if (egress_plr_has_backup(shared) &&
	    (shared->repaired_at || shared->context))
		legs[n++] = backup_leg(shared);
	/* FRR's own route would lead to the backup egress too. */
	else if (shared->bypass.primary.note.flags & NOTE_FORBIDS)
		legs[n++] = drop;
	return n;
}

static bool install(struct shared_address *shared, struct entry *entry,
		    bool to_primary, unsigned int flags, uint32_t witness)
{
	struct fib_owner *owner = &shared->protector->owner;
	struct fib_leg legs[MAX_LEGS];
	size_t n_legs = list_legs(shared, to_primary, legs);

	/* A neighbour's LDP label may get another meaning, and FRR's route would show that. */
	for_each_hop(hop, shared)
		if (to_primary && !hop->is_direct && !shared->repaired_at &&
		    shared->route_source == ENTRY_LDP &&
		    (flags || entry == &shared->ingress))
			witness = shared->route_label;
	if (n_legs)
		return !entry_install_as(owner, entry, legs, n_legs,
					 flags | ENTRY_BALANCES |
						 (witness ? ENTRY_IS_SHADOW : 0),
					 witness);
	entry_uninstall(owner, entry);
	return false;
}

/* ldpd installs no route for a label whose FEC leads into the agent's own route. */
static uint32_t find_witness(const struct shared_address *shared)
{
	const struct protector *protector = shared->protector;

	for (size_t i = 0; i < protector->n_bindings; i++) {
		uint32_t label = protector->bindings[i].local;

		if (label != shared->route_label &&
		    label != shared->shadows[ENTRY_LDP].label &&
		    is_real_label(label) &&
		    service_kernel_has_label(protector->env.services, label))
			return label;
	}
	return is_real_label(shared->route_label) ? shared->route_label : 0;
}

static bool install_shadow(struct shared_address *shared, enum entry_role source)
{
	bool is_backup = shared->role == PROTECTION_ROLE_BACKUP_EGRESS;
	struct fib_owner *owner = &shared->protector->owner;
	uint32_t label = label_to_shadow(shared, source);
	struct entry *entry = &shared->shadows[source];

	if (!is_real_label(label)) {
		entry_release(owner, entry);
		return false;
	}
	if (!entry_shadow(owner, entry, label))
		return false;
	if (source == ENTRY_LDP)
		shared->witness = shared->is_routed ? find_witness(shared) : 0;
	/*
	 * Traffic that has come to a backup egress off the way is not sent back. And there
	 * FRR's own route pops the SID, so the entry must outlive any change of that.
	 */
	return install(shared, entry, !is_backup || shared->is_on_the_way,
		       is_backup && source == ENTRY_SR ? 0 : ENTRY_IS_SHADOW,
		       source == ENTRY_LDP ? shared->witness : 0);
}

void shadows_install(struct shared_address *shared)
{
	for (int source = 0; source < N_SHADOWS; source++)
		shared->is_shadowed[source] = install_shadow(shared, source);
	if (label_to_shadow(shared, ENTRY_LDP) < LABEL_FIRST_UNRESERVED &&
	    shared->is_routed)
		shared->null_seen_at = now_of(shared->protector);
}

/*
 * ldpd takes itself for the egress of a route whose device is none of its interfaces, and
 * gives it implicit null. The primary egress's labels would then reach our own table.
 * To a route without a gateway it gives no label at all, which only costs the traffic.
 */
bool route_fault(const struct shared_address *shared, char *fault)
{
	const struct protector *protector = shared->protector;
	const struct addr *self = &protector->settings.router_id;

	if (protector->n_bindings && !protector->ldp_is_on_head)
		return faulty(fault,
			      "ldpd on %s needs the head-end device among its interfaces; see \"show setup\" there.",
			      addr_str(self));
	return shared->null_seen_at &&
	       now_of(protector) < shared->null_seen_at + NULL_HOLD_DOWN &&
	       faulty(fault, "ldpd on %s has given the address a null label.",
		      addr_str(self));
}

void shadows_route(struct shared_address *shared, bool is_wanted)
{
	struct prefix prefix = prefix_of_host(&shared->settings.address);
	struct protector *protector = shared->protector;
	struct entry *entry = &shared->ingress;

	if (is_wanted)
		entry_allocate(&protector->owner, entry);
	/* An earlier agent's route goes with its entry, and must not stay advertised. */
	else if (!entry->label &&
		 shared->role == PROTECTION_ROLE_BACKUP_EGRESS &&
		 inherited_entry_of(&protector->owner, entry->cookie) &&
		 entry_allocate(&protector->owner, entry))
		entry_release(&protector->owner, entry);
	/* Once it has a label it is kept up, since BGP's routes follow ours late. */
	is_wanted &= entry->label && install(shared, entry, true, 0, 0);
	if (is_wanted == shared->is_routed &&
	    shared->has_gateway == protector->ldp_is_on_head)
		return;
	shared->has_gateway = protector->ldp_is_on_head;
	if (is_wanted)
		is_wanted = !world(protector, add_route, &prefix, entry->label,
				   shared->has_gateway) ||
			    shared->is_routed;
	else if (shared->is_routed)
		fib_remove_route(&protector->owner, &prefix, entry->label);
	shared->is_routed = is_wanted;
}

/* ldpd may have restarted, and given the label to another FEC. */
bool shadows_label_changed(struct shared_address *shared, uint32_t label,
			   bool is_new)
{
	struct protector *protector = shared->protector;
	struct entry *ldp = &shared->shadows[ENTRY_LDP];

	if (label != ldp->label && label != shared->shadows[ENTRY_SR].label &&
	    label != shared->witness && label != shared->route_label)
		return false;
	/* Until they are set again, the module would delete them at our death. */
	entry_doubt(&shared->shadows[ENTRY_SR]);
	entry_doubt(ldp);
	entry_doubt(&shared->ingress);
	protector->ldp_question += protector->n_bindings || ldp->label;
	/* An inherited entry cannot be set again yet, and may push an outdated label. */
	if (label == shared->route_label && shared->route_source == ENTRY_LDP &&
	    !egress_plr_knows_primary(shared))
		entry_release(&protector->owner, ldp);
	if (label == ldp->label &&
	    (is_new || now_of(protector) >=
			       protector->ldp_answered_at + LDP_ANSWER_LIFE)) {
		shared->ldp_doubt = protector->ldp_question;
		entry_release(&protector->owner, ldp);
	}
	return true;
}

bool shadows_fault(const struct shared_address *shared, char *fault)
{
	const struct addr *self = &shared->protector->settings.router_id;
	bool has_label = false;

	for (int source = 0; source < N_SHADOWS; source++) {
		uint32_t label = label_to_shadow(shared, source);

		if (is_real_label(label) && !shared->is_shadowed[source] &&
		    egress_plr_knows_primary(shared))
			return faulty(fault,
				      "The module of %s has no entry for FRR's label %u.",
				      addr_str(self), label);
		has_label |= is_real_label(label);
	}
	if (is_ingress(shared) && route_fault(shared, fault))
		return true;
	if (is_ingress(shared) && egress_plr_has_backup(shared) &&
	    !shared->is_routed)
		return faulty(fault,
			      "%s cannot route its own packets for the address into the module; see its log.",
			      addr_str(self));
	return !has_label &&
	       faulty(fault,
		      "Neither LDP nor segment routing gives the address a label on %s. A SID needs the same index on both egresses.",
		      addr_str(self));
}

/* The first link of the topology that is @wrong, or NULL. */
static const char *find_link(const struct protector *protector,
			     bool (*wrong)(const struct backbone_link *link))
{
	const struct ted *ted = protector->ted;
	uint32_t index = ted_find_router(ted, &protector->settings.router_id);
	struct backbone_link link;

	for (size_t i = 0;
	     index != TED_NO_ROUTER && i < ted->routers[index].n_links; i++)
		if (world(protector, link_towards,
			  &ted->links[ted->routers[index].first_link + i].local,
			  &link) &&
		    wrong(&link))
			return link.state->name;
	return NULL;
}

static bool is_disabled(const struct backbone_link *link)
{
	return !link->is_enabled;
}

static bool lacks_mpls_input(const struct backbone_link *link)
{
	return link->state->lacks_mpls_input;
}

bool links_fault(const struct protector *protector, char *fault)
{
	const struct addr *self = &protector->settings.router_id;
	const char *link = find_link(protector, is_disabled);

	if (ted_find_router(protector->ted, self) == TED_NO_ROUTER)
		return faulty(fault,
			      "The topology of %s lacks that router; see \"show ted\" there.",
			      addr_str(self));
	return link &&
	       faulty(fault, "No interface statement on %s names its link %s.",
		      addr_str(self), link);
}

bool mpls_input_fault(const struct protector *protector, char *fault)
{
	const char *link = find_link(protector, lacks_mpls_input);

	return link &&
	       faulty(fault,
		      "%s drops labelled packets, since net.mpls.conf.%s.input is 0.",
		      addr_str(&protector->settings.router_id), link);
}

void shadows_release(struct shared_address *shared)
{
	struct fib_owner *owner = &shared->protector->owner;
	struct prefix prefix = prefix_of_host(&shared->settings.address);

	if (shared->is_routed)
		fib_remove_route(owner, &prefix, shared->ingress.label);
	shared->is_routed = false;
	entry_release(owner, &shared->ingress);
	for (int source = 0; source < N_SHADOWS; source++)
		entry_release(owner, &shared->shadows[source]);
}
