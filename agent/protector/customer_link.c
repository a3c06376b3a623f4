// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A primary egress as the PLR of its own links to customers (RFC 8679 section 6).
 *
 * An entry shadows each service label of the VRF. It delivers as the kernel would, and
 * has a leg for each link, which takes that link's packets once its group has switched.
 * They reach the backup egress under the context label, with the service label intact.
 * A context table leads into no LSP, so no packet comes back.
 */
#include "protector/internal.h"

/* Of one VRF. The module allows an entry 128 legs. */
#define MAX_LINKS 100
/*
 * By then BGP has withdrawn the link's routes everywhere. A repair also takes packets
 * that the VRF would send back into the backbone, so it should not last for ever.
 */
#define WITHDRAWAL_TIME (15 * SEC)

static const struct customer_link_settings *
settings_for(const struct protector *protector,
	     const struct interface_state *link)
{
	const struct customer_link_settings *best = NULL;

	for (size_t i = 0; i < protector->settings.n_links; i++) {
		const struct customer_link_settings *each =
			&protector->settings.links[i];

		if (!fnmatch(each->name, link->name, 0) &&
		    (!best || is_more_specific(each->name, best->name)))
			best = each;
	}
	return best;
}

static struct link_backup *backup_for(struct protector *protector,
				      const struct addr *backup_egress)
{
	const struct addr *self = &protector->settings.router_id;
	struct link_backup *backup;

	LIST_FOREACH(backup, &protector->link_backups, link)
		if (addr_equal(&backup->bypass.backup_egress, backup_egress))
			return backup;
	backup = zalloc(sizeof(*backup));
	if (!backup)
		return NULL;
	bypass_init(&backup->bypass, self, backup_egress);
	bypass_set_ends(&backup->bypass, self, backup_egress);
	LIST_INSERT_HEAD(&protector->link_backups, backup, link);
	return backup;
}

static struct customer_link *link_for(struct protector *protector, int ifindex)
{
	struct customer_link *link;

	TAILQ_FOREACH(link, &protector->links, link)
		if (link->ifindex == ifindex)
			return link;
	link = zalloc(sizeof(*link));
	if (!link)
		return NULL;
	link->ifindex = ifindex;
	link->watch.sound_since = NEVER;
	TAILQ_INSERT_TAIL(&protector->links, link, link);
	return link;
}

static void follow_link(struct protector *protector,
			const struct customer_link_state *state)
{
	const struct customer_link_settings *settings =
		settings_for(protector, state->interface);
	struct customer_link *link =
		settings ? link_for(protector, state->interface->ifindex) : NULL;
	struct peer_status peer;

	if (!link)
		return;
	protector->services_are_current &= link->vrf.ifindex ==
					   state->vrf->ifindex;
	link->is_wanted = true;
	link->vrf = *state->vrf;
	link->is_running = state->interface->running;
	memcpy(link->name, state->interface->name, sizeof(link->name));
	if (link->is_running && state->has_gateways)
		link->routed_at = now_of(protector);
	watch_link(protector, &link->watch, state->interface, &state->gateway,
		   settings->echo_interval);
	peer.address = settings->backup_egress;
	link->backup = NULL;
	if (addr_is_set(&peer.address) ||
	    services_next_peer(protector->env.services, PEER_BACKUP_EGRESS,
			       NULL, &peer))
		link->backup = backup_for(protector, &peer.address);
	if (link->backup)
		link->backup->is_wanted = true;
}

static void find_links(struct protector *protector)
{
	struct customer_link_state state;
	struct link_backup *backup;
	struct customer_link *link;

	TAILQ_FOREACH(link, &protector->links, link)
		link->is_wanted = false;
	LIST_FOREACH(backup, &protector->link_backups, link)
		backup->is_wanted = false;
	for (int after = 0; protector->settings.n_links &&
			    world(protector, next_customer_link, after, &state);
	     after = state.interface->ifindex)
		follow_link(protector, &state);
}

static void run_backup(struct protector *protector, struct bypass *bypass)
{
	struct fib_leg leg;

	bypass_compute(protector, bypass);
	bypass_offer_legs(protector, bypass, &leg, 0);
	if (!task_due(&protector->links_task, bypass->probe_at))
		return;
	bypass->probe_at = now_of(protector) + TICK;
	bypass_probe(protector, bypass, (struct note){});
}

static bool may_use_backup(const struct protector *protector,
			   const struct customer_link *link)
{
	struct service_health health;

	return link->backup && bypass_is_usable(&link->backup->bypass) &&
	       service_backup_is_safe(protector->env.services,
				      &link->backup->bypass.backup_egress, 0,
				      false, &health);
}

static void arm_link(struct protector *protector, struct customer_link *link)
{
	struct watch *watch = &link->watch;
	usec_t restore_at = watch_restore_at(protector, watch);

	if (watch_has_switched(watch) && !link->is_repaired)
		protector_log(protector, LOG_WARNING,
			      "customer link %s is repaired: %s", link->name,
			      watch->group->cause);
	link->is_repaired = watch_has_switched(watch);
	if (link->is_repaired &&
	    (restore_at == NEVER ?
		     now_of(protector) >=
			     MAX(link->routed_at, watch->group->switched_at) +
				     WITHDRAWAL_TIME :
		     task_due(&protector->links_task, restore_at))) {
		protector_log(protector, LOG_NOTICE,
			      "the repair of customer link %s is over",
			      link->name);
		watch_restore(protector, watch);
		link->is_repaired = false;
	}
	/* A link that is dead already has no traffic to repair. */
	if (watch->group || restore_at != NEVER)
		watch_arm(protector, watch, link->ifindex,
			  may_use_backup(protector, link) ?
				  link->backup->bypass.next_hop.now.ifindex :
				  0);
}

static void want_shadow(struct protector *protector, uint32_t label, int vrf)
{
	uint64_t cookie = cookie_of_entry(ENTRY_SERVICE, label);
	struct service_shadow *shadow;

	LIST_FOREACH(shadow, &protector->service_shadows, link)
		if (shadow->label == label)
			break;
	if (!shadow) {
		shadow = zalloc(sizeof(*shadow));
		if (!shadow)
			return;
		shadow->label = label;
		shadow->entry.cookie = cookie;
		LIST_INSERT_HEAD(&protector->service_shadows, shadow, link);
		entry_adopt_shadow(&protector->owner, &shadow->entry);
	}
	shadow->vrf = vrf;
}

/* Only a label that the backup egress would forward: one that is pinned, and mirrored. */
static void find_services(struct protector *protector)
{
	struct label_status status = {};
	struct service_shadow *shadow;
	struct customer_link *link;

	protector->services_are_current = true;
	LIST_FOREACH(shadow, &protector->service_shadows, link)
		shadow->vrf = 0;
	while (!TAILQ_EMPTY(&protector->links) &&
	       services_next_export(protector->env.services, status.label,
				    &status)) {
		int vrf = service_vrf_of_label(protector->env.services,
					       status.label);

		if (!vrf || strcmp(status.state, "active") != 0)
			continue;
		TAILQ_FOREACH(link, &protector->links, link)
			if (link->is_wanted && link->vrf.ifindex == vrf)
				break;
		if (link)
			want_shadow(protector, status.label, vrf);
	}
}

static void install_shadow(struct protector *protector,
			   struct service_shadow *shadow)
{
	struct fib_leg legs[1 + MAX_LINKS] = { { .action = LEG_DELIVER,
						 .label = LABEL_NONE } };
	struct customer_link *links[MAX_LINKS], *link;
	size_t n = 0;

	TAILQ_FOREACH(link, &protector->links, link) {
		if (!link->is_wanted || link->vrf.ifindex != shadow->vrf ||
		    !link->watch.group || n == MAX_LINKS)
			continue;
		links[n++] = link;
		legs[0].device = service_link(protector->env.services,
					      link->vrf.name);
		legs[n] = (struct fib_leg){
			.action = LEG_FORWARD,
			.next_hop = link->backup->to_context.now.id,
			.label = shadow->label,
			.group = link->watch.group->id,
			.side = SIDE_BACKUP,
			.instead_of = link->ifindex,
		};
	}
	if (!n)
		entry_uninstall(&protector->owner, &shadow->entry);
	else if (entry_shadow(&protector->owner, &shadow->entry, shadow->label) &&
		 !entry_install_as(&protector->owner, &shadow->entry, legs,
				   n + 1, ENTRY_IS_SHADOW, 0))
		while (n--)
			links[n]->n_labels++;
}

/* Each kind of object goes before those that it refers to. */
static void sweep(struct protector *protector, bool all)
{
	struct service_shadow *shadow, *next_shadow;
	struct link_backup *backup, *next_backup;
	struct customer_link *link, *next_link;

	LIST_FOREACH_SAFE(shadow, &protector->service_shadows, link,
			  next_shadow) {
		if (shadow->vrf && !all)
			continue;
		entry_release(&protector->owner, &shadow->entry);
		LIST_REMOVE(shadow, link);
		free(shadow);
	}
	TAILQ_FOREACH_SAFE(link, &protector->links, link, next_link) {
		if (link->is_wanted && !all)
			continue;
		watch_stop(protector, &link->watch);
		TAILQ_REMOVE(&protector->links, link, link);
		free(link);
		protector->services_are_current = false;
	}
	LIST_FOREACH_SAFE(backup, &protector->link_backups, link, next_backup) {
		if (backup->is_wanted && !all)
			continue;
		bypass_release(protector, &backup->bypass);
		next_hop_uninstall(&protector->owner, &backup->to_context);
		LIST_REMOVE(backup, link);
		free(backup);
	}
}

/* A leg has room for one label, and the service's takes that. */
static void lead_to_context(struct protector *protector,
			    struct link_backup *backup)
{
	struct bypass *bypass = &backup->bypass;
	struct fib_next_hop way = bypass->next_hop.now;

	if (!bypass_is_usable(bypass))
		return;
	way.labels[way.n_labels++] = bypass->label;
	if (next_hop_install(protector->env.fib, &backup->to_context, way))
		bypass->problem = "the module refused its next hop";
}

void customer_links_run(void *owner, struct task *task)
{
	struct protector *protector = owner;
	struct service_shadow *shadow;
	struct link_backup *backup;
	struct customer_link *link;

	find_links(protector);
	LIST_FOREACH(backup, &protector->link_backups, link) {
		if (!backup->is_wanted)
			continue;
		run_backup(protector, &backup->bypass);
		lead_to_context(protector, backup);
	}
	TAILQ_FOREACH(link, &protector->links, link) {
		link->n_labels = 0;
		if (link->is_wanted)
			arm_link(protector, link);
	}
	if (!protector->services_are_current)
		find_services(protector);
	LIST_FOREACH(shadow, &protector->service_shadows, link)
		install_shadow(protector, shadow);
	sweep(protector, false);
	if (protector->settings.n_links)
		task_at(task, now_of(protector) + TICK);
}

/* The label may lead to another VRF now. Without its shadow, it is the kernel's again. */
void customer_links_label_changed(struct protector *protector, uint32_t label)
{
	struct service_shadow *shadow;

	LIST_FOREACH(shadow, &protector->service_shadows, link) {
		if (shadow->label != label)
			continue;
		if (service_vrf_of_label(protector->env.services, label) ==
		    shadow->vrf)
			entry_doubt(&shadow->entry);
		else
			entry_release(&protector->owner, &shadow->entry);
		protector->services_are_current = false;
		task_wake(&protector->links_task);
	}
}

void customer_links_free(struct protector *protector)
{
	sweep(protector, true);
	task_cancel(&protector->links_task);
}
