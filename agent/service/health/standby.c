// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether a backup egress could deliver the services of a primary egress. */
#include <stdlib.h>

#include "base/alloc.h"
#include "service/health/health.h"

#define MAX_SITES (4U << 20)
#define LIST_COST 8 /* in sites, of an empty list */
#define INSPECT_BUDGET 64

struct site_array {
	struct vrf_route *at;
	size_t count;
};

/* The sites that the primary egress has in one service. */
struct site_list {
	RB_ENTRY(site_list) node;
	char name[SERVICE_NAME_SIZE];
	bool is_whole; /* so @sites counts */
	bool is_arriving; /* so @arriving has the start of a list */
	struct site_array sites;
	struct site_array arriving;
	/* The cover, by the routes that had this version. */
	uint64_t counted_for;
	uint32_t n_sites[N_SITE_CLASSES];
	uint32_t n_reached[N_SITE_CLASSES];
};

static int list_cmp(const struct site_list *a, const struct site_list *b)
{
	return strcmp(a->name, b->name);
}

STATIC_TREE(site_lists, site_list, node, list_cmp)

static struct site_list *list_from(struct primary_peer *primary,
				   const char *name)
{
	struct site_list key = {};

	snprintf(key.name, sizeof(key.name), "%s", name);
	return RB_NFIND(site_lists, &primary->site_lists, &key);
}

static struct site_list *list_find(struct primary_peer *primary,
				   const char *name)
{
	struct site_list *list = list_from(primary, name);

	return list && !strcmp(list->name, name) ? list : NULL;
}

static void array_clear(struct primary_peer *primary, struct site_array *array)
{
	primary->n_sites -= array->count;
	free(array->at);
	*array = (struct site_array){};
}

static bool array_add(struct primary_peer *primary, struct site_array *array,
		      const struct vrf_route *site)
{
	if (powerof2(array->count)) {
		struct vrf_route *grown = reallocarray(array->at,
						       MAX(2 * array->count, 1),
						       sizeof(*grown));

		if (!grown)
			return false;
		array->at = grown;
	}
	array->at[array->count++] = *site;
	primary->n_sites++;
	return true;
}

bool standby_take_sites(struct primary_peer *primary,
			const struct mirror_message *message)
{
	struct site_list *list = list_find(primary, message->binding.service);

	/* Labels matter more. Without its list, a service is judged by our own routes. */
	if (primary->n_sites > MAX_SITES) {
		if (list) {
			array_clear(primary, &list->sites);
			array_clear(primary, &list->arriving);
			list->is_whole = false;
			list->is_arriving = false;
			primary->peer.services->review_due = true;
		}
		return true;
	}
	if (!list) {
		list = zalloc(sizeof(*list));
		if (!list)
			return false;
		memcpy(list->name, message->binding.service, sizeof(list->name));
		RB_INSERT(site_lists, &primary->site_lists, list);
		primary->n_sites += LIST_COST;
	}
	if (message->flags & LIST_FIRST_PART) {
		array_clear(primary, &list->arriving);
		list->is_arriving = true;
	}
	if (!list->is_arriving)
		return true;
	for (size_t i = 0; i < message->n_sites; i++)
		if (!array_add(primary, &list->arriving, &message->sites[i]))
			return false;
	if (!(message->flags & LIST_LAST_PART))
		return true;
	array_clear(primary, &list->sites);
	list->sites = list->arriving;
	list->arriving = (struct site_array){};
	list->is_whole = true;
	list->is_arriving = false;
	list->counted_for = 0;
	primary->peer.services->review_due = true;
	return true;
}

void standby_forget_sites(struct primary_peer *primary)
{
	struct site_list *list, *next;

	RB_FOREACH_SAFE(list, site_lists, &primary->site_lists, next) {
		RB_REMOVE(site_lists, &primary->site_lists, list);
		free(list->sites.at);
		free(list->arriving.at);
		free(list);
	}
	primary->n_sites = 0;
}

static void count_cover(struct site_list *list, const struct vrf *vrf)
{
	if (list->counted_for == vrf->version)
		return;
	list->counted_for = vrf->version;
	memset(list->n_sites, 0, sizeof(list->n_sites));
	memset(list->n_reached, 0, sizeof(list->n_reached));
	for (size_t i = 0; i < list->sites.count; i++) {
		const struct vrf_route *site = &list->sites.at[i];

		list->n_sites[class_of(site)]++;
		list->n_reached[class_of(site)] += vrf_reaches(vrf,
							       &site->prefix);
	}
}

/* Sites that only the primary egress has are normal, unless all are such. */
static void examine_cover(struct primary_peer *primary, struct site_list *list,
			  const struct vrf *vrf)
{
	struct service_findings *findings = &primary->findings;
	const struct addr *address = &primary->peer.address;

	count_cover(list, vrf);
	for (int class = SITES_IPV4; class <= SITES_IPV6; class ++)
		if (list->n_sites[class] && !list->n_reached[class])
			note_fault(&findings->sites,
				   "this router reaches none of the IPv%d sites that %s has in service %s: %s",
				   class == SITES_IPV6 ? 6 : 4,
				   addr_str(address), list->name,
				   vrf->all.forwards[class] ?
					   "it has no route of its own, or the customer's router does not answer" :
					   "IP forwarding is off");
	if (has_routed(list->n_sites) || list->n_reached[SITES_CONNECTED] ||
	    !findings->sites.ok)
		return;
	findings->primary_lacks_sites = list->sites.count ?
						has_routed(vrf->n_live) :
						vrf->n_sites;
	if (findings->primary_lacks_sites)
		note_fault(&findings->sites,
			   "%s has no working route to the sites that this router has in service %s",
			   addr_str(address), list->name);
	else if (list->sites.count)
		note_fault(&findings->sites,
			   "this router reaches none of the subnets that %s has in service %s",
			   addr_str(address), list->name);
}

static void examine_vrf(struct primary_peer *primary, const char *name,
			const struct link_id *link)
{
	struct service_health *health = &primary->findings.sites;
	const struct vrf *vrf = vrf_want(primary->peer.services, link, health);
	struct site_list *list = list_find(primary, name);
	bool reaches_any = false;

	if (!vrf)
		return;
	if (list && list->is_whole) {
		examine_cover(primary, list, vrf);
		return;
	}
	/* Only a stream tells which sites count. */
	for (size_t i = 0; i < vrf->n_sites && !reaches_any; i++)
		reaches_any = vrf_reaches(vrf, &vrf->sites[i].prefix) &&
			      (vrf->sites[i].kind == ROUTE_GATEWAY ||
			       !has_routed(vrf->n_known));
	if (!reaches_any)
		note_fault(health,
			   "this router reaches no site of service %s: it has no route of its own, the customer's router does not answer, or IP forwarding is off",
			   name);
}

/* One with no counterpart is a fault of the table, and is reported as that. */
static void examine(struct primary_peer *primary, const struct binding *binding,
		    bool is_tree)
{
	struct context_target target = primary_peer_resolve(primary, binding);
	struct service_findings *findings = &primary->findings;
	struct services *services = primary->peer.services;
	const struct link_id *link = link_by(index, services, target.ifindex);

	if (!link)
		return;
	if (link->is_down)
		note_fault(&findings->health,
			   "%s, which service %s leads to, is down", link->name,
			   binding->service);
	else if (link->kind == LINK_VRF && !is_tree)
		examine_vrf(primary, binding->service, link);
	else if (target.action == CONTEXT_NEIGHBOR &&
		 !services->env.contexts
			  ->neighbor_answers(services->env.contexts_arg,
					     link->ifindex, &target.neighbor))
		note_fault(&findings->sites,
			   "%s, which service %s leads to, does not answer",
			   addr_str(&target.neighbor), binding->service);
}

/* NULL unless the service leads to a VRF whose routes are known. */
static struct vrf *vrf_of(const struct primary_peer *primary,
			  const struct site_list *list)
{
	struct binding binding = binding_of(list->name, PAYLOAD_ANY_IP);
	struct vrf *vrf =
		vrf_find(primary->peer.services,
			 primary_peer_resolve(primary, &binding).ifindex);

	return vrf && vrf->version ? vrf : NULL;
}

/* Passes over the lists of services that have lost their labels or their VRFs. */
static struct site_list *list_after(struct primary_peer *primary,
				    const char *name)
{
	struct site_list *list = list_from(primary, name);

	while (list && (!strcmp(list->name, name) || !list->is_whole ||
			!vrf_of(primary, list)))
		list = RB_NEXT(site_lists, NULL, list);
	return list;
}

static bool lists_differ(const struct site_list *a, const struct site_list *b)
{
	return a->sites.count != b->sites.count ||
	       (a->sites.count &&
		memcmp(a->sites.at, b->sites.at,
		       a->sites.count * sizeof(*a->sites.at)) != 0);
}

/* Services with different sites are different VRFs on the primary egress. */
static void examine_merges(struct primary_peer *primary)
{
	const struct site_list *list;

	for (list = list_after(primary, ""); list;
	     list = list_after(primary, list->name))
		vrf_of(primary, list)->first_list = NULL;
	for (list = list_after(primary, ""); list;
	     list = list_after(primary, list->name)) {
		struct vrf *vrf = vrf_of(primary, list);

		if (!vrf->first_list)
			vrf->first_list = list;
		else if (lists_differ(list, vrf->first_list))
			note_fault(&primary->findings.health,
				   "services %s and %s are different VPNs on %s, and lead to one VRF here",
				   vrf->first_list->name, list->name,
				   addr_str(&primary->peer.address));
	}
}

size_t standby_review(struct primary_peer *primary)
{
	struct binding binding = binding_of(primary->settings->default_service,
					    PAYLOAD_ANY_IP);
	struct service_findings *findings = &primary->findings;
	bool has_service = false;
	size_t count = 0;

	findings->is_by_hand = primary->settings->mode == MIRROR_OFF;
	findings->has_default = binding.kind == BINDING_SERVICE;
	if (findings->has_default)
		examine(primary, &binding, true);
	for (struct context_label *entry = context_label_from(primary, 0);
	     entry; entry = context_label_next(entry), count++) {
		if (context_label_is_contradicted(primary, entry) &&
		    !findings->is_contradicted) {
			findings->is_contradicted = true;
			service_health_set(&findings->health, TROUBLE_UNMAPPED,
					   "label %u is dropped, since %s has it for service %s and it is bound to another by hand",
					   entry->label,
					   addr_str(&primary->peer.address),
					   entry->binding.service);
		}
		if (!context_label_binding(primary, entry, &binding) ||
		    binding.kind != BINDING_SERVICE ||
		    ((entry->state == BINDING_STALE || entry->exempt) &&
		     !context_label_by_hand(primary, entry, &binding)))
			continue;
		if (!configured_service(primary->settings, binding.service) &&
		    link_by(name, primary->peer.services, binding.service) &&
		    primary_peer_disagrees(primary, &binding, NULL,
					   entry->definition))
			note_fault(&findings->health,
				   "service %s is dropped, since its VRF exports other route targets here than on %s",
				   binding.service,
				   addr_str(&primary->peer.address));
		has_service = true;
		findings->digest += label_digest(entry->label);
		if (!entry->is_leaf || !primary->lists_trees)
			examine(primary, &binding, entry->is_leaf);
	}
	examine_merges(primary);
	trees_review_standby(primary);
	if (!findings->is_by_hand)
		findings->digest = 0;
	if (!has_service && !findings->has_default)
		note_fault(&findings->sites,
			   "this router would deliver nothing: it has no label of a service of %s, and no default-service",
			   addr_str(&primary->peer.address));
	return count;
}

void standby_inspect(struct primary_peer *primary)
{
	const struct services_env *env = &primary->peer.services->env;

	for (int i = 0; i < INSPECT_BUDGET && primary->table; i++) {
		struct context_label *entry =
			context_label_from(primary, primary->last_inspected + 1);

		primary->last_inspected = entry ? entry->label : 0;
		if (!entry)
			return;
		if (!entry->in_kernel ||
		    env->contexts->has_entry(env->contexts_arg,
					     primary->table->id, entry->label,
					     &entry->written))
			continue;
		mirror_peer_log(&primary->peer, LOG_WARNING,
				"something else has changed label %u in the module; writing it again",
				entry->label);
		/* No target has this cookie. */
		entry->written.cookie = 0;
		context_label_update(primary, entry);
	}
}

bool services_next_cover(struct services *services, struct cover_status *status)
{
	struct primary_peer *primary, *best = NULL;
	struct site_list *found = NULL;
	const struct link_id *link;
	const struct vrf *vrf;

	TAILQ_FOREACH(primary, &services->primaries, node) {
		int order = addr_cmp(&primary->peer.address,
				     &status->primary_egress);
		struct site_list *list =
			list_after(primary, order ? "" : status->service);

		if (order >= 0 && list &&
		    (!best || addr_cmp(&primary->peer.address,
				       &best->peer.address) < 0)) {
			best = primary;
			found = list;
		}
	}
	vrf = best ? vrf_of(best, found) : NULL;
	link = vrf ? link_by(index, services, vrf->all.ifindex) : NULL;
	if (!link)
		return false;
	count_cover(found, vrf);
	*status = (struct cover_status){ .primary_egress = best->peer.address,
					 .prefixes = found->sites.count };
	memcpy(status->service, found->name, sizeof(status->service));
	memcpy(status->vrf, link->name, sizeof(status->vrf));
	for (int class = 0; class < N_SITE_CLASSES; class ++)
		status->reached += found->n_reached[class];
	return true;
}

bool services_next_unreached(struct services *services,
			     const struct cover_status *cover, uint64_t *index,
			     struct prefix *prefix)
{
	struct primary_peer *primary =
		primary_peer_find(services, &cover->primary_egress);
	const struct site_list *list =
		primary ? list_find(primary, cover->service) : NULL;
	const struct vrf *vrf = list ? vrf_of(primary, list) : NULL;

	while (vrf && *index < list->sites.count) {
		*prefix = list->sites.at[(*index)++].prefix;
		if (!vrf_reaches(vrf, prefix))
			return true;
	}
	return false;
}
